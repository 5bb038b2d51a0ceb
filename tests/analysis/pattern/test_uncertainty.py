"""The bounds of a pattern's figures: against sums by hand, and against patterns from nec2c."""

import numpy as np
import pytest
from pytest import approx

from antbench.analysis.pattern.cut_figures import cut_figures, uncertainty_key
from antbench.analysis.pattern.cut_spreads import band_db
from antbench.analysis.pattern.errors import PatternErrors
from antbench.analysis.pattern.model import make_cut, power_db
from antbench.errors import InputError
from antbench.jobs.pattern import analyze_pattern
from tests.support import pattern_ranges as ranges
from tests.support.patterns import beam_db, table

ANGLE = np.arange(-180, 180.0)
FLAWLESS = {"stray_signal_db": -200, "angle_deg": 0, "linearity_db": 0}


def aperture_db(angle_deg, wavelengths=4.2):
    """An evenly lit aperture, whose first side lobe is at -13.3 dB, with a back lobe at -20 dB."""
    angle = np.radians(angle_deg)
    return power_db((np.sinc(wavelengths * np.sin(angle)) * (0.55 + 0.45 * np.cos(angle))) ** 2)


def figures(level_db, angles=ANGLE, **errors):
    return cut_figures(make_cut("cut", angles, level_db, errors=PatternErrors(**errors)))


def test_every_figure_of_a_file_has_its_uncertainty(run_json, tmp_path):
    columns = ANGLE, aperture_db(ANGLE), aperture_db(ANGLE - 3) - 15
    table(tmp_path / "cut.csv", "angle,co-polar (dB),cross-polar (dB)", *columns)
    (cut,) = run_json("pattern", "analyze", "cut.csv")["cuts"]
    assert cut["errors"]["assumed"] and cut["bounds"].keys() >= {*ranges.FIGURES}
    for name, (low, high) in cut["bounds"].items():
        if name != "ripple_db":
            assert low < cut[name] < high
            assert cut[uncertainty_key(name)] == approx(max(cut[name] - low, high - cut[name]))
    assert cut["ripple_uncertainty_db"] is None and cut["bounds"]["ripple_db"][1] is None
    assert all(cut["half_power_angles_uncertainty_deg"]) and cut["side_lobes"][0]["uncertainty_db"]


def test_the_band_widens_in_nulls_as_a_constant_field_would():
    cut = figures(
        aperture_db(ANGLE), **FLAWLESS | {"stray_signal_db": -40}, noise_floor_db=-200
    ).cut
    low_db, high_db = band_db(cut, ANGLE)
    field, stray = 10 ** (cut.level_db / 20), 0.01 * 2**0.5
    assert high_db == approx(20 * np.log10(field + stray), abs=0.02)
    assert low_db[field > 2 * stray] == approx(
        20 * np.log10(field[field > 2 * stray] - stray), abs=0.02
    )
    assert (low_db[field < stray] < -200).all()


def test_an_angle_error_alone_gives_the_beamwidth_two_rectangular_edges():
    found = figures(beam_db(ANGLE), **FLAWLESS | {"angle_deg": 2})
    assert found.hpbw_uncertainty_deg == approx(2 * np.hypot(2, 2) / 3**0.5, abs=0.05)


@pytest.mark.parametrize(
    "worse", [{"stray_signal": "-20dB"}, {"angle_error": "4deg"}, {"noise_floor": "-25dB"}]
)
def test_each_stated_error_widens_the_beamwidths_interval(tmp_path, worse):
    path = table(tmp_path / "cut.csv", "angle,level (dB)", ANGLE, beam_db(ANGLE))
    usual, wider = (analyze_pattern(path, **each).cuts[0] for each in ({}, worse))
    assert wider.hpbw_deg == usual.hpbw_deg
    assert wider.hpbw_uncertainty_deg > 1.3 * usual.hpbw_uncertainty_deg


def test_a_coarse_step_widens_it_on_the_side_where_the_truth_lies():
    angle = np.arange(-180, 180.0, 20)
    found = figures(beam_db(angle), angle, **FLAWLESS)
    assert found.hpbw_deg < 59 and 60 < found.bounds["hpbw_deg"][1] < 67


def test_a_gain_has_the_uncertainty_of_its_reference_and_a_level_has_not(tmp_path):
    path = table(tmp_path / "cut.csv", "angle,level (dB)", ANGLE, beam_db(ANGLE))
    assert analyze_pattern(path).cuts[0].peak_uncertainty_db < 0.45
    assert analyze_pattern(path, peak_gain=8).cuts[0].peak_uncertainty_db == approx(1, abs=0.01)
    stated = analyze_pattern(path, peak_gain=8, gain_uncertainty="0.6dB")
    assert stated.cuts[0].peak_uncertainty_db == approx(0.6, abs=0.01)
    with pytest.raises(InputError, match="no reference"):
        analyze_pattern(path, gain_uncertainty="0.6dB")
    with pytest.raises(InputError, match="above the peak"):
        analyze_pattern(path, noise_floor="3dB")


def test_a_back_lobe_under_the_stray_signal_has_only_a_least_ratio():
    found = figures(beam_db(ANGLE, floor_db=-35))
    low, high = found.bounds["front_to_back_db"]
    assert (found.front_to_back_uncertainty_db, high) == (None, None) and 23 < low < 25


def test_either_lobe_of_a_dipole_may_be_the_peak():
    found = figures(power_db(np.cos(np.radians(ANGLE)) ** 2) - np.abs(ANGLE) / 1800)
    assert found.peak_angle_uncertainty_deg == 180


def test_a_lobe_that_noise_made_has_no_lower_bound():
    noise = np.random.default_rng(3).normal(0, 0.02, (360, 2)) @ [1, 1j]
    found = figures(power_db(np.abs(10 ** (beam_db(ANGLE, floor_db=-60) / 20) + noise) ** 2))
    assert found.side_lobes and found.bounds["side_lobe_level_db"][0] is None


def test_a_lobe_whose_dip_falls_between_samples_is_allowed_for():
    angle = np.arange(-180, 180.0, 7.2)
    found = figures(aperture_db(angle, 3.1), angle, stray_signal_db=-60)
    true_db = cut_figures(make_cut("true", ANGLE, aperture_db(ANGLE, 3.1))).side_lobe_level_db
    assert found.side_lobe_level_db < true_db < found.bounds["side_lobe_level_db"][1]


def test_the_axial_ratio_against_angle_and_its_bounds():
    """Crossed short dipoles in quadrature: the axial ratio is 1/cos θ, and 3 dB at ±44.9°."""
    angle = np.arange(-80, 81.0)
    taper = np.cos(np.radians(angle / 2))[:, None]
    fields = np.column_stack([np.cos(np.radians(angle)), np.full(len(angle), -1j)]) * taper
    level_db = power_db(np.sum(np.abs(fields) ** 2, axis=1))
    found = cut_figures(make_cut("cp", angle, level_db, components=fields, errors=PatternErrors()))
    ratios = found.axial_ratio_against_angle
    assert ratios.axial_ratio_db == approx(-20 * np.log10(np.cos(np.radians(angle))), abs=1e-6)
    assert ratios.beamwidth_deg == approx(89.86, abs=0.05)
    low_deg, high_deg = ratios.beamwidth_bounds_deg
    assert 70 < low_deg < 86 and 94 < high_deg < 110
    widths_db = np.ptp(np.array(ratios.axial_ratio_bounds_db), axis=1)
    assert widths_db[0] > 2 * widths_db[50]
    assert found.polarisation.sense == "right" and found.polarisation.tilt_uncertainty_deg is None


TRIALS = {
    **{name: (ranges.cut_trial, kind) for name, kind in ranges.CUT_RANGES.items()},
    "crossed, circular": (ranges.crossed_trial, True),
    "crossed, linear": (ranges.crossed_trial, False),
    "probe with phase": (ranges.probe_trial, True),
    "probe without phase": (ranges.probe_trial, False),
    **{name: (ranges.sphere_trial, kept) for name, kept in ranges.SPHERE_RANGES.items()},
}


@pytest.mark.parametrize("name", TRIALS)
def test_the_bounds_hold_the_truth(name, program):
    """A few trials of what benchmarks/pattern_coverage.py counts."""
    program("nec2c")
    trial, kind = TRIALS[name]
    seeds = range(2000, 2010)
    readings = [each for seed in seeds for each in trial(kind, seed).values()]
    assert readings and np.mean([each.is_covered for each in readings]) >= 0.93
