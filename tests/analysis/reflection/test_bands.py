import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

from antbench.analysis.reflection.bands import Band, Criterion, find_bands, find_resonances
from antbench.analysis.reflection.summary import summarise
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from tests.support.sweeps import db_trace, patch_gamma

DENSE_HZ = np.linspace(2e9, 3e9, 4001)


def test_golden_band():
    band = Band.between(2.4e9, 2.4835e9, 10)
    assert band.ratio == pytest.approx(1.03479, abs=1e-5)
    assert band.fractional_bandwidth_pct == pytest.approx(3.4197, abs=1e-4)
    assert not band.broadband


def test_an_octave_is_broadband():
    assert Band.between(1e9, 2e9, 10).broadband
    assert not Band.between(1e9, 1.999e9, 10).broadband


def test_golden_criteria():
    assert Criterion.of(highest_vswr=2).return_loss_db == pytest.approx(9.542, abs=1e-3)
    assert Criterion.of().vswr == pytest.approx(1.925, abs=1e-3)


@pytest.mark.parametrize("limits", [(-10, None), (None, 1), (10, 2)])
def test_senseless_criteria_are_refused(limits):
    with pytest.raises(InputError, match="limit"):
        Criterion.of(*limits)


@pytest.mark.parametrize(("criterion", "percent"), [((None, 2), 2.357), ((10, None), 2.222)])
def test_golden_bandwidth_of_a_matched_resonator(criterion, percent):
    trace = Trace(DENSE_HZ, patch_gamma(DENSE_HZ, peak_ohm=50, q=30))
    (band,) = find_bands(trace, Criterion.of(*criterion))
    assert band.fractional_bandwidth_pct == pytest.approx(percent, abs=1e-3)


def test_edges_are_linear_in_db_and_an_open_band_has_no_width():
    closed, open_band = find_bands(db_trace([1, 2, 3, 4], [-5, -25, -5, -15]), Criterion.of())
    assert (closed.f_low_hz, closed.f_high_hz) == pytest.approx((1.25, 2.75))
    assert open_band == Band(pytest.approx(3.5), None, None, None, None, None, None, True, 1)


@pytest.mark.parametrize("level", [3, 6, 10, 12.5, 14, 17])
def test_a_sample_on_the_limit_is_matched(level):
    trace = db_trace([1, 2, 3, 4], [-1, -level, -level, -1])
    analysis = summarise(trace, Criterion.of(level), ranges_hz=[(2, 3)])
    assert analysis.bands[0].bandwidth_hz == pytest.approx(1)
    assert analysis.worst_cases[0].meets_criterion


@given(st.lists(st.integers(-30, 0), min_size=2, max_size=40))
def test_bands_hold_exactly_the_matched_samples(levels):
    trace = db_trace(np.arange(1, len(levels) + 1), levels)
    spans = [band.edges_within(trace) for band in find_bands(trace, Criterion.of(10.5))]
    inside = [sum(low <= f <= high for low, high in spans) for f in trace.frequency_hz]
    assert inside == [int(level < -10.5) for level in levels]


@pytest.mark.parametrize("seed", range(20))
def test_resonances_are_the_prominent_dips_that_scipy_finds(seed):
    random, x = np.random.default_rng(seed), np.linspace(0, 1, 1500)
    waves = [np.sin(random.uniform(5, 150) * x + random.uniform(0, 6)) for _ in range(5)]
    magnitude = 0.5 + 0.06 * np.sum(waves, axis=0) + random.normal(0, 1e-3, len(x))
    expected, _ = find_peaks(-magnitude, prominence=0.05)
    assert find_resonances(Trace(x + 1, magnitude + 0j)) == expected.tolist()


def test_noise_makes_no_resonances():
    noise = np.random.default_rng(1).normal(0, 0.02, 2 * len(DENSE_HZ)).view(complex)
    (index,) = find_resonances(Trace(DENSE_HZ, patch_gamma(DENSE_HZ) + noise))
    assert DENSE_HZ[index] == pytest.approx(2.44e9, rel=0.01)


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        ([-1, -20, -1], "Only 1 point lies in the band"),
        ([-1, -11, -12], "runs off the sweep"),
        ([-1, -2, -3], "best match is at the end"),
        ([0.2, -3, -1], "above 1 at 1 of 3 points"),
    ],
)
def test_doubts_are_warnings(levels, words):
    assert words in " ".join(summarise(db_trace([1, 2, 3], levels)).warnings)


def test_no_band_is_a_result():
    analysis = summarise(db_trace([1, 2, 3], [-1, -6, -1]))
    assert (analysis.bands, analysis.main_band, analysis.warnings) == ((), None, ())
    assert analysis.resonances == (analysis.best_match,)


def test_one_point_is_no_band_that_runs_off_the_sweep():
    (warning,) = summarise(db_trace([2.44e9], [-17])).warnings
    assert "one frequency" in warning


def test_rounding_past_0_db_is_not_blamed_on_the_calibration():
    assert not summarise(db_trace([1, 2, 3], [0.0001, -6, -1])).warnings


def test_no_resonance_is_sought_below_0_hz():
    assert not summarise(db_trace([0, 1, 2], [-6, -3, -1])).warnings
