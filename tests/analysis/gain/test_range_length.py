"""The range's length and its echoes, against links from Fresnel's integral and from nec2c."""

import numpy as np
import pytest
from pytest import approx

from antbench.analysis.gain.echoes import swing_db
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.jobs.gain import absolute_gain, compute_gain
from tests.support import horns
from tests.support.cases import cases_in, misses
from tests.support.ranges import KINDS, METHODS, trial

WAVELENGTH_M = 0.0299792458
HORN = horns.Horn(*np.array([0.194, 0.144, 0.343, 0.320]) / WAVELENGTH_M)
SMALL = horns.Horn(3, 2.3, 3, 2.6)
TRUE_DBI = HORN.gamma_and_realized_gain_dbi[1]
AT_10_GHZ = {"freq": "10GHz", "cable_loss": "0dB"}


def s21(metres, near=HORN, far=HORN):
    return f"{20 * np.log10(abs(horns.link(near, far, metres / WAVELENGTH_M)[0, 1]))}dB"


def warned(result, words):
    return any(words in text for text in result.warnings)


def test_the_horns_couple_as_a_separate_sum_has_it():
    assert approx(22.39, abs=0.05) == TRUE_DBI
    assert float(s21(4)[:-2]) == approx(-20.60, abs=0.1)


@pytest.mark.parametrize("metres", [0.5, 1, 2, 4, 10, 30])
def test_a_pair_of_horns_holds_its_gain_at_any_distance(metres):
    result = absolute_gain(pair=s21(metres), distance=metres, **AT_10_GHZ)
    assert abs(result.peak.realized_gain_dbi - TRUE_DBI) < result.peak.expanded_uncertainty_db
    assert warned(result, "far field") == (metres < 4)


def test_the_far_field_warning_allows_for_the_gain_that_the_range_hides():
    """The 20.5 dBi that it reads would have their far field from 0.68 m."""
    assert warned(absolute_gain(pair=s21(1), distance=1, **AT_10_GHZ), "too short")


def test_readings_at_several_distances_extrapolate_to_the_far_field():
    distances = [2, 1, 4, 1.5]
    result = absolute_gain(pair=[s21(m) for m in distances], distance=distances, **AT_10_GHZ)
    assert result.peak.realized_gain_dbi == approx(TRUE_DBI, abs=0.15)
    assert result.extrapolations["pair"].distances_m == (1, 1.5, 2, 4)
    assert not result.warnings


def test_a_comparison_extrapolates_each_of_its_links():
    distances, standard_dbi = [1, 2, 3], SMALL.gamma_and_realized_gain_dbi[1]
    test, standard = ([s21(m, each, SMALL) for m in distances] for each in (HORN, SMALL))
    result = compute_gain(test, standard, standard_dbi, distance=distances, freq="10GHz")
    assert result.peak.realized_gain_dbi == approx(TRUE_DBI, abs=0.15)


def test_a_phase_centre_lengthens_the_path_and_narrows_the_interval():
    plain = absolute_gain(pair=s21(4), distance=4, **AT_10_GHZ).peak
    placed = absolute_gain(pair=s21(4), distance=4, phase_centre="20cm", **AT_10_GHZ).peak
    assert placed.range_correction_db == approx(10 * np.log10(4.4 / 4))
    assert placed.realized_gain_dbi == approx(TRUE_DBI, abs=0.1)
    assert placed.expanded_uncertainty_db < plain.expanded_uncertainty_db / 2


def test_each_link_may_have_its_own_distance():
    moved = compute_gain(-42, -44, 8, distance="2m", standard_distance="4m")
    assert moved.peak.realized_gain_dbi == approx(10 - 6.021, abs=1e-3)
    even = absolute_gain(ab=-50, ac=-48, bc=-46, distance=2, **AT_10_GHZ).peak
    uneven = absolute_gain(ab=-50, ac=-48, bc=-66, distance=2, bc_distance=20, **AT_10_GHZ).peak
    assert uneven.realized_gain_dbi == approx(even.realized_gain_dbi)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"pair": [-20, -14], "distance": [1, 2]}, "order of the readings"),
        ({"pair": [-14, -20, -23], "distance": [1, 2]}, "2 distances and 3"),
        ({"pair": -20, "distance": 1, "phase_centre": "-0.6m"}, "further in front"),
        ({"pair": -20, "distance": 1, "b_phase_centre": "1cm"}, "no B or C"),
    ],
)
def test_a_geometry_that_cannot_be_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        absolute_gain(**options, **AT_10_GHZ)


@pytest.mark.parametrize("size", [0.03, 0.3, 0.9])
def test_an_echo_weighs_as_its_rms_over_all_phases(size):
    errors_db = 20 * np.log10(np.abs(1 + size * np.exp(2j * np.pi * np.arange(999) / 999)))
    assert swing_db(size) / 2**0.5 == approx(errors_db.std(), rel=0.002)


def test_a_sweep_shows_the_floor_without_being_told():
    hertz = np.linspace(2e9, 3e9, 201)

    def link(echo):
        paths = np.exp(-2j * np.pi * np.outer(hertz, [10e-9, 19e-9])) @ [0.01, 0.01 * echo]
        return absolute_gain(pair=Trace(hertz, paths, parameter="S21"), distance=3, cable_loss=0)

    clean, echoing = link(0.0), link(0.3)
    assert warned(echoing, "echo of -10 dB") and not clean.warnings
    for true, read in zip(clean.points, echoing.points, strict=True):
        assert abs(read.realized_gain_dbi - true.realized_gain_dbi) < read.expanded_uncertainty_db


def test_the_sums_of_the_shared_cases(shared):
    folder = shared / "cases/range"
    sums = [
        c for c in cases_in(folder) if not any((folder / w).is_file() for w in c["args"].split())
    ]
    assert len(sums) >= 4
    assert {case["args"]: found for case in sums if (found := misses(case))} == {}


def test_a_vnas_noise_weighs_far_more_than_a_meters():
    def noise_db(**options):
        result = compute_gain("-59dB", "-40dB", 10, noise_floor="-80dB", **options)
        return next(line.contribution_db for line in result.budget if line.term == "Noise floor")

    noise = np.random.default_rng(1).normal(0, 10 ** (-21 / 20) / 2**0.5, (9999, 2)) @ [1, 1j]
    scatter_db = np.std(20 * np.log10(np.abs(1 + noise)))
    assert noise_db() == noise_db(receiver="vna") == approx(scatter_db, rel=0.1)
    assert noise_db(receiver="power-meter") < 0.03


def test_below_1_ghz_and_between_dipoles_the_floor_must_be_described():
    def at(freq, **options):
        return absolute_gain(pair=-34, distance=5, freq=freq, cable_loss=0, **options)

    assert warned(at("433MHz"), "the floor or ground usually reflects")
    assert not at("1.3GHz").warnings
    assert warned(absolute_gain(pair=-42, distance=2, freq="2.44GHz", cable_loss=0), "low gain")
    assert not warned(at("433MHz", height="2m"), "usually")
    stated = at("433MHz", stray_signal="-20dB")
    (line,) = (line for line in stated.budget if line.term == "Stray signal")
    assert (line.limit_db, line.assumed) == (approx(0.869, abs=0.002), False)
    assert not stated.warnings


def test_an_amplified_range_is_no_lost_minus_sign():
    assert not compute_gain("3dB", "7dB", 8).warnings
    assert not absolute_gain(pair="4dB", through="40dB", distance=2, freq="2.44GHz").warnings
    assert warned(compute_gain("42dBm", "-38dBm", 8), "minus sign")


@pytest.mark.parametrize("name", [name for name in KINDS if KINDS[name].tells_height])
def test_the_interval_holds_or_a_warning_says_why(name, program):
    """A few trials of what benchmarks/gain_coverage.py counts."""
    if KINDS[name].antennas != "horns":
        program("nec2c")
    trials = [trial(KINDS[name], method, seed) for method in METHODS for seed in (2000, 2001)]
    assert sum(each.is_covered or each.is_warned for each in trials) >= len(trials) - 1
    assert not KINDS[name].is_good or max(each.uncertainty_db for each in trials) < 1
