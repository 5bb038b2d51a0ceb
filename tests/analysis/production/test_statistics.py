import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from antbench.analysis.production import statistics

# Mean 50.81 and mean moving range 16.9 / 9, so the limits are 50.81 ± 3 × 1.8778 / 1.128.
SERIES = np.array([49.6, 47.6, 49.9, 51.3, 47.8, 51.2, 52.6, 52.4, 53.6, 52.1])


def test_control_limits_worked_out_on_paper():
    found = statistics.capability(SERIES, None, None)
    limits = [found.mean + side * 3 * found.sigma_within for side in (-1, 1)]
    assert limits == pytest.approx([45.8159, 55.8041], abs=0.002)
    assert found.cpk is None


def test_capability_of_values_worked_out_on_paper():
    values = np.array([14.0, 16.0, 18.0])
    both = statistics.capability(values, 8, 20)
    assert (both.pp, both.ppk) == pytest.approx((1.0, 2 / 3))
    assert (both.cp, both.cpl, both.cpu) == pytest.approx((1.128, 1.504, 0.752), abs=1e-3)
    assert both.cpk == both.cpu
    lower, upper = statistics.capability(values, 8, None), statistics.capability(values, None, 13)
    assert (lower.cp, lower.cpu, lower.cpk) == (None, None, both.cpl)
    assert upper.ppk == pytest.approx(-0.5)


def test_drift_lowers_ppk_and_not_cpk():
    noise = np.random.default_rng(1).normal(0, 1, 20_000)
    found = statistics.capability(noise + np.linspace(-3, 3, len(noise)), -6, 6)
    assert (found.cpk, found.ppk) == pytest.approx((2.0, 1.0), rel=0.03)


@pytest.mark.parametrize("values", [[2.44e9], [0.1] * 50, [0.0, 0.0]])
def test_no_spread_gives_no_index(values):
    values = np.array(values)
    assert statistics.capability(values, 0, 3e9).cpk is None
    assert statistics.histogram(values).counts == (len(values),)
    assert statistics.find_shift(values) is None


@given(st.lists(st.floats(-1e10, 1e10, allow_subnormal=False), min_size=1, max_size=200))
def test_a_histogram_holds_every_value(values):
    found = statistics.histogram(np.array(values))
    assert sum(found.counts) == len(values)
    assert found.edges[0] <= min(values) <= max(values) <= found.edges[-1]


@given(st.lists(st.integers(0, 9), max_size=40))
def test_first_and_last_agree_with_a_search(units):
    first, last = statistics.first_and_last(np.array(units, dtype=np.int64))
    distinct = list(dict.fromkeys(units))
    assert first.tolist() == [units.index(unit) for unit in distinct]
    assert last.tolist() == [len(units) - 1 - units[::-1].index(unit) for unit in distinct]


def test_pareto_ranks_and_accumulates():
    bars = statistics.pareto({"gain": 1, "vswr": 0, "frequency": 3})
    assert [tuple(vars(bar).values()) for bar in bars] == [
        ("frequency", 3, 75, 75),
        ("gain", 1, 25, 100),
    ]


def test_each_rule_fires_once_where_it_is_completed():
    values = np.array([0.1, -0.1] * 20)
    values[4:14] = [0.3, 0.2] * 5
    values[19:25] = np.linspace(-0.9, -0.4, 6)
    values[25], values[33] = -0.5, 9.0
    fired = statistics.rule_breaks(values, 1.0)
    assert {rule: np.flatnonzero(flags).tolist() for rule, flags in fired.items()} == {
        "beyond_limits": [33],
        "run": [12],
        "trend": [24],
    }


def test_a_steady_process_trips_the_rules_as_often_as_is_said():
    values = np.random.default_rng(2).normal(size=500_000)
    for signal in statistics.signals(values, 1.0):
        assert signal.count == pytest.approx(signal.expected_by_chance, rel=0.1)


@pytest.mark.parametrize("count", [50, 2000])
def test_a_steady_skewed_process_is_seldom_said_to_drift(count):
    series = np.random.default_rng(3).lognormal(size=(600, count))
    assert sum(statistics.find_shift(values) is not None for values in series) <= 7


def test_a_step_is_found_with_its_place_and_mann_whitney_s_statistic():
    values = np.random.default_rng(4).normal(size=300).round(1)
    values[200:] += 1.0
    shift = statistics.find_shift(values)
    assert shift.index == pytest.approx(200, abs=12)
    assert shift.median_after - shift.median_before == pytest.approx(1.0, abs=0.3)
    before, after = values[: shift.index], values[shift.index :]
    k = 2 * stats.mannwhitneyu(before, after).statistic - len(before) * len(after)
    assert np.log(shift.p_value / 2) == pytest.approx(-6 * k**2 / (300**3 + 300**2))


def test_a_slow_drift_is_found():
    values = np.random.default_rng(5).normal(size=500) + np.linspace(0, 1, 500)
    assert statistics.find_shift(values) is not None
