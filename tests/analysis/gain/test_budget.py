"""Each term against a search of the worst case, or against GTC's model of the whole link."""

import numpy as np
import pytest
from GTC import log10, type_a, type_b, ureal
from pytest import approx

from antbench.analysis.curve import Curve
from antbench.analysis.gain.methods import solve_gain
from antbench.analysis.gain.readings import RangeConditions, Reading, Readings
from antbench.analysis.trace import Origin, Trace
from antbench.errors import InputError
from antbench.jobs.gain import absolute_gain, compute_gain
from tests.support.boards import worst_gamma_error

F = np.array([2.44e9])
TWO_F = np.array([2.4e9, 2.5e9])
ANY_PHASE = np.exp(2j * np.pi * np.arange(72) / 72)
AT_2_M = {"distance": 2, "freq": 2.44e9}


def limit_db(result, term):
    return next(line.limit_db for line in result.budget if line.term == term)


def without_length_db(result):
    """The terms of the range's length are checked against physics, in test_range_length.py."""
    length = ("Range length", "Multiple reflections")
    return np.linalg.norm([e.contribution_db for e in result.budget if e.term not in length])


def mismatch_db(gamma):
    return -10 * np.log10(1 - gamma**2)


def amplitude_error_db(limit):
    """A wave of this relative size and of any phase."""
    return 20 * log10(1 + ureal(0, type_b.arcsine(limit)))


def rectangular(limit):
    return ureal(0, type_b.uniform(limit))


def link_errors_db():
    """Linearity, alignment, drift, stray signal and distance, at their documented defaults."""
    in_db = rectangular(0.1) + rectangular(0.1) + rectangular(0.05)
    return in_db + amplitude_error_db(10**-1.5) + 20 * log10(1 + rectangular(0.01) / 2)


@pytest.mark.parametrize(
    ("term", "gamma"), [("Mismatch, test antenna", 0.4j), ("Mismatch, standard", -0.08)]
)
def test_what_is_left_of_a_corrected_mismatch_is_the_worst_that_s11_errors_do(term, gamma):
    receiver = 0.15 + 0.1j
    s11 = {"test_s11": 0.4j, "standard_s11": -0.08 + 0j, "receiver_s11": receiver}
    result = compute_gain(
        -42, -38, 8, freq=F, **{k: Trace(F, np.array([v])) for k, v in s11.items()}
    )
    antennas = gamma + worst_gamma_error(abs(gamma)) * ANY_PHASE[:, None]
    receivers = receiver + worst_gamma_error(abs(receiver)) * ANY_PHASE
    left_db = 20 * np.log10(np.abs((1 - antennas * receivers) / (1 - gamma * receiver)))
    assert limit_db(result, term) == approx(np.abs(left_db).max(), rel=0.06)


def test_gain_is_less_certain_than_realized_gain_by_the_error_of_s11():
    point = compute_gain(-42, -38, 8, test_s11=0.6).peak
    error_db = mismatch_db(0.6 + worst_gamma_error(0.6)) - mismatch_db(0.6)
    expected = ureal(0, point.expanded_uncertainty_db / 2) + rectangular(error_db)
    assert point.gain_uncertainty_db == approx(2 * expected.u)


@pytest.mark.parametrize(
    ("s11", "expected_db"),
    [(None, mismatch_db(0.1)), (0.3, mismatch_db(0.3 + worst_gamma_error(0.3)) - mismatch_db(0.3))],
)
def test_an_ieee_standard_adds_what_is_unknown_of_its_mismatch_loss(s11, expected_db):
    result = compute_gain(-42, -38, 8, standard_gain_kind="ieee", standard_s11=s11)
    assert limit_db(result, "Standard's mismatch loss") == approx(expected_db)


def test_an_ieee_standard_needs_its_s11_at_every_frequency():
    links = {name: Reading(TWO_F, np.full((1, 2), -40.0)) for name in ("test", "standard")}
    s11 = Trace(np.array([2.3e9, 2.45e9]), np.array([0.1, 0.1 + 0j]))
    with pytest.raises(InputError, match="its S11 is needed"):
        solve_gain(
            "comparison",
            Readings(links, {"standard": s11}),
            RangeConditions(Curve.constant(8.0), "ieee"),
        )


def test_each_corrected_cable_adds_its_own_error():
    plain = compute_gain(-42, -38, 8)
    cabled = compute_gain(-42, -38, 8, test_cable_loss="1dB", standard_cable_loss="2dB")
    expected = ureal(0, plain.combined_uncertainty_db) + rectangular(0.1) - rectangular(0.1)
    assert cabled.combined_uncertainty_db == approx(expected.u)


def test_the_two_antenna_budget_against_gtc():
    pair, through = [-36.1, -35.9, -36.05], [-3.0, -3.04, -2.98]
    result = absolute_gain(pair=pair, through=through, **AT_2_M)
    link = type_a.estimate(pair) + link_errors_db() + rectangular(0.1)
    link += amplitude_error_db(0.2 * 0.1) + amplitude_error_db(0.2 * 0.1)
    gain = (link - type_a.estimate(through) - amplitude_error_db(0.1 * 0.1)) / 2
    assert without_length_db(result) == approx(gain.u, rel=0.01)


def test_the_three_antenna_budget_against_gtc():
    links = {"ab": [-37.3, -37.1, -37.25], "ac": [-34.1, -34.2], "bc": [-31.2, -31.3, -31.1]}
    result = absolute_gain(**links, **AT_2_M)
    # Antenna A stays on its cable. B and C are connected anew for each link.
    of_a, cables = amplitude_error_db(0.02), rectangular(0.1)
    ab, ac, bc = (
        type_a.estimate(repeats) + link_errors_db() + cables + amplitude_error_db(0.02)
        for repeats in links.values()
    )
    gain = ((ab + of_a) + (ac + of_a) - (bc + amplitude_error_db(0.02))) / 2
    assert without_length_db(result) == approx(gain.u, rel=0.01)


def test_the_antenna_whose_gain_it_is_weighs_most_in_a_three_antenna_budget():
    result = absolute_gain(ab=-37, ac=-34, bc=-31, **AT_2_M)
    weights = [line.sensitivity for line in result.budget if line.term.startswith("Mismatch")]
    assert weights == approx([0.5 + 0.5, np.hypot(0.5, 0.5), np.hypot(0.5, 0.5)])


def test_the_scatter_of_partial_gains_against_gtc():
    aligned, crossed, standard = [-46.3, -45.8, -46.0], [-49.9, -48.2, -49.0], [-38.1, -37.8]
    result = compute_gain(aligned, standard, 8, test_cross=crossed)
    power = 10 ** (type_a.estimate(aligned) / 10) + 10 ** (type_a.estimate(crossed) / 10)
    gain = 8 + 10 * log10(power) - type_a.estimate(standard)
    assert result.peak.realized_gain_dbi == approx(gain.x)
    assert limit_db(result, "Repeatability, measured") == approx(gain.u)


def test_the_reading_with_the_fewest_repeats_sets_the_degrees_of_freedom():
    """Two readings 0.46 dB apart leave about 11 effective degrees of freedom."""
    result = compute_gain([-41.77, -42.23], [-38.0] * 9, 8)
    assert any("more repeats" in warning for warning in result.warnings)


def test_the_budget_is_that_of_the_peak_and_the_drift_is_the_largest():
    def reading(*levels_db, simulated=False):
        return Reading(TWO_F, np.array([levels_db], float), origin=Origin(simulated=simulated))

    links = {
        "standard": reading(-38, -38),
        "test": reading(-45, -42, simulated=True),
        "standard_again": reading(-37.9, -38.4),
    }
    result = solve_gain("comparison", Readings(links), RangeConditions(Curve.constant(8.0)))
    assert (result.budget_frequency_hz, result.drift_db) == approx((2.5e9, -0.4))
    assert limit_db(result, "Drift") == approx(0.2)
    assert result.simulated, "one simulated reading makes the result simulated"


def test_friis_needs_the_frequency():
    with pytest.raises(InputError, match="needs the frequency"):
        absolute_gain(pair="-36dB", distance="2m")
