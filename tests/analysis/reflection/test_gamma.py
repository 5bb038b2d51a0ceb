import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from antbench.analysis.reflection.gamma import (
    Residuals,
    gamma_from_impedance,
    impedance_from_gamma,
    match_at,
    return_loss_db,
    vswr,
    worst_match,
)
from antbench.analysis.reflection.reference_plane import extend_port, renormalise
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from tests.support.sweeps import FREQUENCY_HZ, GAMMA, db_trace, patch_impedance

PATCH = Trace(FREQUENCY_HZ, GAMMA, z0_ohm=50.0)


def network(z0=50):
    return skrf.Network(f=FREQUENCY_HZ, f_unit="Hz", s=GAMMA, z0=z0)


def test_golden_load():
    gamma = gamma_from_impedance(40 + 15j, 50)
    assert gamma == pytest.approx(-0.08108 + 0.18018j, abs=1e-5)
    assert abs(gamma) == pytest.approx(0.19758, abs=1e-5)
    assert vswr(gamma) == pytest.approx(1.49247, abs=1e-5)
    assert return_loss_db(gamma) == pytest.approx(14.085, abs=1e-3)
    assert impedance_from_gamma(gamma, 50) == pytest.approx(40 + 15j)


@pytest.mark.parametrize(
    ("return_loss", "bounds"), [(10, (9.63, 10.38)), (20, (19.12, 20.98)), (30, (27.58, 33.37))]
)
def test_golden_bounds(return_loss, bounds):
    gamma = 10 ** (-return_loss / 20)
    assert Residuals().return_loss_bounds_db(gamma) == pytest.approx(bounds, abs=0.006)


def test_a_reading_below_the_directivity_has_no_upper_bound():
    assert Residuals().return_loss_bounds_db(0.005) == (pytest.approx(36.46, abs=0.01), None)


def test_residuals_from_a_data_sheet():
    stated = Residuals.from_db(46, -40, 0.0864)
    assert (stated.directivity, stated.source_match, stated.tracking) == pytest.approx(
        (0.005, 0.01, 0.01), rel=3e-3
    )
    assert not stated.assumed
    assert Residuals.from_db(46, None, None).assumed
    with pytest.raises(InputError, match="in dB"):
        Residuals.from_db(0.01, None, None)


@given(st.complex_numbers(max_magnitude=3))
def test_vswr_is_never_below_one(gamma):
    ratio = vswr(gamma)
    assert ratio >= 1
    assert np.isinf(ratio) == (np.abs(gamma) >= 1)


def test_figures_agree_with_scikit_rf():
    np.testing.assert_allclose(vswr(GAMMA), network().s_vswr[:, 0, 0])
    np.testing.assert_allclose(impedance_from_gamma(GAMMA, 50), network().z[:, 0, 0])


def test_an_open_circuit_has_no_impedance():
    match = match_at(Trace(FREQUENCY_HZ, np.ones(31, complex)), 2.4e9, Residuals())
    assert (match.impedance_ohm, match.vswr) == (None, np.inf)


def test_between_samples_the_circuit_is_followed():
    match = match_at(PATCH, 2.385e9, Residuals())
    assert match.impedance_ohm == pytest.approx(patch_impedance(2.385e9), rel=5e-3)


def test_fast_phase_does_not_overstate_the_return_loss():
    trace = Trace(np.array([1e9, 2e9]), np.array([0.5, -0.5 + 0.01j]))
    assert match_at(trace, 1.5e9, Residuals()).gamma_mag == pytest.approx(0.5, abs=1e-3)


def test_nothing_is_extrapolated():
    with pytest.raises(InputError, match=r"2\.3 GHz to 2\.6 GHz, which leaves out 2\.7 GHz"):
        match_at(PATCH, 2.7e9, Residuals())


@pytest.mark.parametrize(
    ("ends", "frequency", "level"),
    [((1.5, 4), 3, 8), ((1.25, 2.5), 1.25, 8.75), ((3.2, 3.4), 3.2, 10.4)],
)
def test_worst_case_looks_at_samples_and_ends(ends, frequency, level):
    worst = worst_match(db_trace([1, 2, 3, 4], [-5, -20, -8, -20]), *ends, Residuals())
    assert (worst.frequency_hz, worst.return_loss_db) == pytest.approx((frequency, level))


def test_renormalising_agrees_with_scikit_rf():
    expected = network()
    expected.renormalize(75)
    moved = renormalise(PATCH, 75)
    np.testing.assert_allclose(moved.values, expected.s[:, 0, 0], atol=1e-9)
    assert (moved.z0_ohm, moved.warnings) == (75, ("Renormalised from 50 Ω to 75 Ω.",))


def test_port_extension_removes_a_line_made_by_scikit_rf():
    load = network()
    air = skrf.media.DefinedGammaZ0(load.frequency, gamma=2j * np.pi * FREQUENCY_HZ / 299_792_458)
    seen = air.line(0.1, "m") ** load
    moved = extend_port(Trace(FREQUENCY_HZ, seen.s[:, 0, 0]), 0.1 / 299_792_458)
    np.testing.assert_allclose(moved.values, GAMMA, atol=1e-7)


@pytest.mark.parametrize("move", [renormalise, extend_port])
def test_the_plane_cannot_move_without_phase(move):
    with pytest.raises(InputError, match="no phase"):
        move(db_trace([1, 2], [-5, -20]), 75)


def test_a_null_does_not_overstate_the_return_loss_beside_it():
    frequency_hz = np.linspace(2.3e9, 2.6e9, 61)
    trace = Trace(frequency_hz, 1j * (frequency_hz - 2.45e9) / 1e9)
    np.testing.assert_allclose(abs(trace.at([2.4475e9, 2.45e9, 2.451e9])), [0.0025, 0, 0.001])


def test_a_total_reflection_at_any_angle_has_an_infinite_vswr():
    assert np.all(np.isinf(vswr(np.exp(1j * np.linspace(0, 6, 200)))))
