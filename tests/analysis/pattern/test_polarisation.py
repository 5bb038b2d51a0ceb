import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from antbench.analysis.pattern.polarisation import (
    ProbeTurn,
    ellipse_of,
    fit_probe_turn,
    summarise_polarisation,
)
from antbench.analysis.trace import Origin
from antbench.errors import InputError

PROBE = np.arange(0.0, 180, 15)


def wave(axial_ratio_db, tilt_deg, right_handed=True):
    minor = 10 ** (-axial_ratio_db / 20) * (-1j if right_handed else 1j)
    cos, sin = np.cos(np.radians(tilt_deg)), np.sin(np.radians(tilt_deg))
    return cos - minor * sin, sin + minor * cos


def probed(field, angle_deg=PROBE, *, phase=False, noise_db=0.0, seed=0):
    voltage = field[0] * np.cos(np.radians(angle_deg)) + field[1] * np.sin(np.radians(angle_deg))
    level_db = 20 * np.log10(np.abs(voltage) + 1e-15) - 40
    level_db += np.random.default_rng(seed).normal(0, noise_db, len(angle_deg))
    return ProbeTurn(angle_deg, level_db, np.angle(voltage, deg=True) if phase else None)


@given(st.floats(0.2, 1), st.floats(0.2, 1), st.floats(15, 165), st.sampled_from([-1, 1]))
def test_ellipse_is_the_one_that_the_field_traces_in_time(first, size, lag_deg, sign):
    second = size * np.exp(1j * sign * np.radians(lag_deg))
    cycle = np.exp(1j * np.linspace(0, 2 * np.pi, 20001))
    x, y = (first * cycle).real, (second * cycle).real
    radius = np.hypot(x, y)
    ellipse = ellipse_of(first, second)
    assert ellipse.axial_ratio_db == pytest.approx(
        20 * np.log10(radius.max() / radius.min()), abs=0.01
    )
    if ellipse.axial_ratio_db > 0.5:
        tilt_deg = np.degrees(np.arctan2(y, x))[radius.argmax()]
        assert np.sin(np.radians(ellipse.tilt_deg - tilt_deg)) == pytest.approx(0, abs=0.002)
    # With the thumb along z, the fingers of a right hand go from x to y.
    x_towards_y = x[0] * y[1] - y[0] * x[1] > 0
    assert ellipse.sense == (
        None if ellipse.kind == "linear" else "right" if x_towards_y else "left"
    )


def test_kinds_and_golden_discrimination():
    at_3_db = ellipse_of(*wave(3, 0))
    assert at_3_db.kind == "circular"
    assert at_3_db.cross_polar_discrimination_db == pytest.approx(15.34, abs=0.005)
    assert ellipse_of(*wave(10, 0)).kind == "elliptical"
    circle, line = ellipse_of(1, -1j), ellipse_of(0, 1)
    assert (circle.axial_ratio_db, circle.sense, circle.tilt_deg) == (0, "right", None)
    assert (line.kind, line.tilt_deg, line.axial_ratio_is_lower_bound) == ("linear", 90, True)


@given(st.floats(0.5, 35), st.floats(-89, 89), st.booleans(), st.booleans())
def test_probe_recovers_the_wave_between_its_angles(axial_ratio_db, tilt_deg, right, phase):
    found = fit_probe_turn(probed(wave(axial_ratio_db, tilt_deg, right), phase=phase))
    assert found.axial_ratio_db == pytest.approx(axial_ratio_db, abs=0.01)
    assert found.tilt_deg == pytest.approx(tilt_deg, abs=0.01)
    has_sense = phase and found.kind != "linear"
    assert found.sense == (("right" if right else "left") if has_sense else None)


def test_noisy_probe_does_not_invent_a_minor_axis():
    fits = [fit_probe_turn(probed(wave(60, 7), noise_db=0.2, seed=seed)) for seed in range(200)]
    assert {fit.kind for fit in fits} == {"linear"}
    assert np.mean([fit.axial_ratio_is_lower_bound for fit in fits]) > 0.9
    rounder = [fit_probe_turn(probed(wave(15, 7), noise_db=0.2, seed=seed)) for seed in range(200)]
    errors_db = np.array([fit.axial_ratio_db - 15 for fit in rounder])
    assert abs(errors_db.mean()) < 0.05 and errors_db.std() < 2 * 0.2


def test_two_amplitudes_are_refused_and_two_phases_are_enough():
    two = np.array([0.0, 90])
    with pytest.raises(InputError, match="do not fix an ellipse"):
        fit_probe_turn(probed(wave(6, 30), two))
    assert fit_probe_turn(probed(wave(6, 30), two, phase=True)).axial_ratio_db == pytest.approx(6)


def test_a_radiation_pattern_is_not_taken_for_an_ellipse():
    angle = np.arange(0.0, 360, 10)
    turn = ProbeTurn(angle, 10 * np.cos(np.radians(angle)))
    assert "cannot be trusted" in summarise_polarisation([turn], Origin()).warnings[0]
