from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from antbench.analysis.verdict.judge import judge
from antbench.analysis.verdict.limits import Decision, Limits, MatchLimit
from tests.support.boards import SWEEP_HZ, levels, resonator, worst_gamma_error
from tests.support.judging import AT, BAND, only

FINE_HZ = np.linspace(2.2e9, 2.7e9, 5001)


def with_segments(*segments):
    line = MatchLimit(name="mask", minimum=10.0, quantity="return_loss", segments=segments)
    return Limits(matches=(line,))


def steps_of(step_hz, through_hz=2.44e9):
    return through_hz + step_hz * np.arange(-20, 21)


def matched_width_hz(gamma, q=30):
    """A matched resonator has |Γ| = x / √(1 + x²), with x = Q (f - f0) / f0."""
    return 2 * 2.44e9 / q * gamma / np.sqrt(1 - gamma**2)


@pytest.mark.parametrize(
    ("f0_hz", "tolerance", "verdict"),
    [
        (2.444e9, "30 MHz", "pass"),
        (2.444e9, "5.2 MHz", "incomplete"),
        (2.444e9, "2 MHz", "incomplete"),
        (2.484e9, "2 MHz", "fail"),
        (2.484e9, "30 MHz", "fail"),
    ],
)
def test_coarse_steps_settle_a_frequency_only_far_from_its_limit(f0_hz, tolerance, verdict):
    trace = resonator(f0_hz, 200, 55, steps_of(10e6))
    assert only(AT + f'tolerance = "{tolerance}"', trace).verdict == verdict


def test_steps_wider_than_the_tolerance_settle_nothing_even_on_a_broad_dip():
    trace = resonator(2.44e9, 10, 55, steps_of(10e6))
    assert only(AT + 'tolerance = "4 MHz"', trace).verdict == "incomplete"
    assert only(AT + 'tolerance = "6 MHz"', trace).verdict == "pass"


def test_fine_steps_settle_a_frequency_near_its_limit():
    text = AT + 'tolerance = "10 MHz"'
    assert only(text, resonator(2.4498e9, frequency_hz=FINE_HZ)).verdict == "pass"
    assert only(text, resonator(2.4502e9, frequency_hz=FINE_HZ)).verdict == "fail"


def test_the_wider_step_beside_a_dip_is_the_one_that_counts():
    axis = np.concatenate([np.arange(2.3e9, 2.4405e9, 1e6), np.arange(2.46e9, 2.6e9, 20e6)])
    assert (
        only(AT + 'tolerance = "5 MHz"', resonator(2.447e9, 60, 55, axis)).verdict == "incomplete"
    )


def test_under_a_guard_band_the_point_nearest_to_its_own_guard_band_decides():
    """The error of S11 is worth 2.4 dB at 30 dB, and 0.4 dB at 10 dB."""
    limits = with_segments((2.42e9, 2.43e9, 10.0, 10.0), (2.45e9, 2.46e9, 29.0, 29.0))
    trace = levels(SWEEP_HZ, np.where(SWEEP_HZ < 2.44e9, 10.6, 30.0))
    (guarded,) = judge(replace(limits, decision=Decision("guarded")), trace).checks
    (simple,) = judge(limits, trace).checks
    assert (guarded.verdict, guarded.value) == ("fail", approx(30))
    assert (simple.verdict, simple.value) == ("pass", approx(10.6))


def test_one_measured_failure_fails_a_band_whose_end_is_uncertain():
    """The true return loss is 16.9 dB at 2.44 GHz, between samples, and 9 dB at the next."""
    trace = resonator(2.44e9, 27, 37.5, np.arange(2.0025e9, 3e9, 25e6))
    text = 'start = "2.44 GHz"\nstop = "2.4775 GHz"\nreturn_loss = 15'
    assert only(text, trace).verdict == "fail"


@pytest.mark.parametrize(
    ("limit", "verdict"),
    [("return_loss = 10", "incomplete"), ("vswr = 2", "incomplete"), ("return_loss = 5", "pass")],
)
def test_a_band_that_ends_on_a_coarse_flank_passes_only_what_is_certain(limit, verdict):
    """The truth at 2.44 GHz is 8.9 dB; a line in dB through the samples gives 12.6 dB."""
    trace = resonator(2.435e9, 200, 60, np.arange(2.205e9, 2.7e9, 10e6))
    check = only(f'start = "2.435 GHz"\nstop = "2.44 GHz"\n{limit}', trace)
    assert (check.verdict, check.frequency_hz) == (verdict, 2.44e9)


def test_a_sloping_limit_line_is_straight_between_its_corners():
    trace = levels(SWEEP_HZ, np.where(SWEEP_HZ == 2.45e9, 17.0, 30.0))
    (check,) = judge(with_segments((2.42e9, 2.46e9, 10.0, 20.0)), trace).checks
    assert (check.verdict, check.limit) == ("fail", approx(17.5))


def test_a_gap_under_one_of_two_segments_prevents_a_pass_and_is_named():
    limits = with_segments((2.0e9, 2.04e9, 10.0, 10.0), (2.42e9, 2.46e9, 10.0, 10.0))
    trace = levels([1.99e9, 2.01e9, 2.03e9, 2.05e9, 2.41e9, 2.47e9], 20.0)
    (check,) = judge(limits, trace).checks
    assert (check.verdict, check.reason) == (
        "incomplete",
        "no sample lies from 2.41 GHz to 2.47 GHz",
    )


def test_wide_steps_pass_a_band_that_is_many_steps_wide():
    trace = levels(np.linspace(1e9, 2e9, 11), 20.0)
    assert only('start = "1 GHz"\nstop = "2 GHz"\nvswr = 2', trace).verdict == "pass"


def test_a_wider_band_elsewhere_does_not_change_the_uncertainty_of_this_one():
    alone = resonator(frequency_hz=FINE_HZ)
    both = replace(alone, values=np.where(FINE_HZ > 2.55e9, 0.1, alone.values))
    text = AT + 'bandwidth = "40 MHz"'
    assert only(text, both).uncertainty == approx(only(text, alone).uncertainty)


@pytest.mark.parametrize(("step", "verdict"), [(0.019, "pass"), (0.022, "incomplete")])
def test_a_step_over_2_percent_of_the_frequency_may_hide_a_mismatch(step, verdict):
    trace = levels(2.44e9 * (1 + step * np.array([-1.5, -0.5, 0.5, 1.5])), 20.0)
    assert only(BAND + "vswr = 2", trace).verdict == verdict


def test_the_uncertainty_of_a_bandwidth_is_what_the_worst_error_takes_from_it():
    check = only(AT + 'bandwidth = "40 MHz"', resonator(frequency_hz=FINE_HZ))
    gamma = 10**-0.5
    narrowed_hz = matched_width_hz(gamma - worst_gamma_error(gamma))
    assert check.value == approx(matched_width_hz(gamma), rel=1e-3)
    assert check.uncertainty == approx(matched_width_hz(gamma) - narrowed_hz, rel=0.01)
    assert "beyond the sweep" not in check.reason


def test_a_band_that_an_error_could_split_keeps_only_its_wider_part():
    return_loss_db = np.interp(
        FINE_HZ,
        np.array([2.4, 2.4001, 2.4199, 2.42, 2.4201, 2.4799, 2.48]) * 1e9,
        [0, 20, 20, 10.1, 20, 20, 0],
    )
    check = only(AT + 'bandwidth = "40 MHz"', levels(FINE_HZ, return_loss_db))
    assert (check.value, check.uncertainty) == approx((80e6, 20e6), abs=0.3e6)


def test_a_narrow_band_inside_the_sweep_fails():
    assert only(AT + 'bandwidth = "60 MHz"', resonator()).verdict == "fail"


def test_a_band_that_is_too_wide_already_fails_though_it_runs_off_the_sweep():
    trace = resonator(frequency_hz=np.linspace(2.43e9, 2.5e9, 71))
    assert only(AT + 'bandwidth = { max = "30 MHz" }', trace).verdict == "fail"


def test_a_sweep_elsewhere_does_not_fail_a_bandwidth():
    trace = resonator(frequency_hz=np.linspace(1e9, 2e9, 101))
    assert only(AT + 'bandwidth = "30 MHz"', trace).verdict == "incomplete"


def test_coarse_steps_pass_a_bandwidth_that_is_wide_enough_either_way():
    trace = resonator(2.435e9, 200, 51, np.arange(2.205e9, 2.7e9, 10e6))
    assert only('frequency = "2.435 GHz"\nbandwidth = "2 MHz"', trace).verdict == "pass"
