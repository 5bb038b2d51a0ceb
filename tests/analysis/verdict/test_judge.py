import json
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from antbench.analysis.curve import Curve
from antbench.analysis.verdict.judge import judge
from antbench.analysis.verdict.limits import Decision, Limit, Limits
from antbench.analysis.verdict.verdicts import decide
from antbench.errors import InputError
from tests.support.boards import SWEEP_HZ, levels, resonator, target_of, through_cable
from tests.support.judging import AT, BAND, beam, ellipse, judged, only


@pytest.mark.parametrize(
    ("value", "verdicts"),
    [
        (10.5, ("pass", "pass", "pass")),
        (10.2, ("pass", "fail", "conditional pass")),
        (10.0, ("pass", "fail", "conditional pass")),
        (9.8, ("fail", "fail", "conditional fail")),
        (9.5, ("fail", "fail", "fail")),
    ],
)
def test_golden_guard_bands(value, verdicts):
    rules = ("simple", "guarded", "conditional")
    assert tuple(decide(value - 10, 0.4, Decision(rule)) for rule in rules) == verdicts


@pytest.mark.parametrize(("limit", "toward_db"), [(5, 10 - 9.63), (15, 10.38 - 10)])
def test_return_loss_carries_its_golden_uncertainty_toward_the_limit(limit, toward_db):
    check = only(f"{AT}return_loss = {limit}", levels(SWEEP_HZ, 10.0))
    assert (check.value, check.margin) == pytest.approx((10, 10 - limit))
    assert check.uncertainty == pytest.approx(toward_db, abs=0.006)


@pytest.mark.parametrize(
    ("limit", "level_db", "verdict"),
    [
        ("return_loss = 10", 10.0, "pass"),
        ("return_loss = 10", 9.999, "fail"),
        ("vswr = 2", 9.55, "pass"),
        ("vswr = 2", 9.54, "fail"),
        ("vswr = 2", -0.5, "fail"),
        ('vswr = 2\ndecision = "guarded"', 9.7, "fail"),
        ('vswr = 2\ndecision = "guarded"\nguard_factor = 0.3', 9.7, "pass"),
        ('vswr = 2\ndecision = "guarded"\n[uncertainty]\ndirectivity = "60 dB"', 9.7, "pass"),
        ('vswr = 2\ndecision = "conditional"', 9.7, "conditional pass"),
        ('vswr = 2\ndecision = "conditional"', 9.4, "conditional fail"),
        ('vswr = 2\ndecision = "conditional"', -0.01, "fail"),
    ],
)
def test_a_level_against_its_limit(limit, level_db, verdict):
    assert judged(BAND + limit, levels(SWEEP_HZ, level_db)).verdict == verdict


@given(st.integers(0, 400), st.integers(0, 400))
def test_no_part_of_a_sweep_passes_what_it_does_not_cover(one, other):
    part = SWEEP_HZ[min(one, other) : max(one, other) + 1]
    trace = resonator(frequency_hz=part)
    is_covered = part[0] <= 2.42e9 and part[-1] >= 2.46e9
    assert only(BAND + "return_loss = 10", trace).verdict == ("incomplete", "pass")[int(is_covered)]
    assert (
        only(AT + 'tolerance = "20 MHz"', trace).verdict == ("incomplete", "pass")[int(is_covered)]
    )


def test_the_covered_part_of_a_band_can_fail_it():
    assert only(BAND + "vswr = 2", levels(np.linspace(2.44e9, 2.5e9, 61), 5.0)).verdict == "fail"


def test_one_bad_sample_inside_a_band_fails_it():
    trace = levels(SWEEP_HZ, np.where(SWEEP_HZ == 2.45e9, 8.0, 20.0))
    check = only(BAND + "return_loss = 10", trace)
    assert (check.verdict, check.frequency_hz) == ("fail", 2.45e9)


def test_a_hole_in_the_sweep_is_not_bridged():
    trace = levels([2.0e9, 2.01e9, 2.9e9, 2.91e9], 20.0)
    assert only(BAND + "vswr = 2", trace).verdict == "incomplete"
    assert only(AT + "vswr = 2", trace).verdict == "incomplete"
    assert only(AT + "vswr = 2", levels([2.0e9, 2.44e9, 2.9e9], 20.0)).verdict == "pass"


def test_frequency_against_its_tolerance():
    check = only(AT + 'tolerance = "0.5 %"', resonator(2.425e9))
    assert (check.verdict, check.limit) == ("fail", pytest.approx(2.4278e9))
    assert check.margin == pytest.approx(-2.8e6, abs=0.1e6)
    assert only(AT + 'tolerance = "±16 MHz"', resonator(2.425e9)).verdict == "pass"


@pytest.mark.parametrize("level_db", [0.2, 6.0, 35.0])
def test_noise_is_no_resonance(level_db):
    for seed in range(10):
        trace = through_cable(levels(SWEEP_HZ, level_db), noise=0.004, seed=seed)
        assert only(AT + 'tolerance = "8 %"', trace).verdict == "fail"


def test_the_frequency_uncertainty_bounds_what_a_directivity_error_does():
    trace, text = resonator(r_ohm=80), AT + 'tolerance = "1 %"'
    errors = 0.01 * np.exp(2j * np.pi * np.arange(16) / 16)
    moved = [only(text, replace(trace, values=trace.values + e)).value - 2.44e9 for e in errors]
    assert 0.6 < max(np.abs(moved)) / only(text, trace).uncertainty <= 1


@pytest.mark.parametrize(
    ("text", "share"),
    [
        ('bandwidth = "1 %"', 0.02222),
        ('bandwidth = "1 %"\nvswr = 2', 0.02357),
        ('bandwidth = { min = "1 %", vswr = 2 }\nreturn_loss = 20', 0.02357),
    ],
)
def test_golden_bandwidths_at_the_stated_criterion(text, share):
    check = judged(AT + text, resonator()).checks[-1]
    assert check.value == pytest.approx(share * 2.44e9, rel=1e-3)


def test_a_band_elsewhere_counts_only_when_another_limit_judges_its_place():
    assert judged(AT + 'bandwidth = "40 MHz"', resonator(2.3e9)).verdict == "fail"
    both = judged(AT + 'bandwidth = "40 MHz"\ntolerance = "1 %"', resonator(2.3e9))
    assert [check.verdict for check in both.checks] == ["fail", "pass"]


def test_a_band_that_runs_off_the_sweep_passes_only_on_what_was_seen():
    trace = resonator(frequency_hz=np.linspace(2.43e9, 2.5e9, 71))
    assert only(AT + 'bandwidth = "30 MHz"', trace).verdict == "pass"
    assert only(AT + 'bandwidth = "50 MHz"', trace).verdict == "incomplete"
    assert only(AT + 'bandwidth = { max = "50 MHz" }', trace).verdict == "incomplete"


def test_another_reference_impedance_is_converted_or_not_used():
    matched_to_75 = replace(resonator(), z0_ohm=75.0)
    text = AT + 'vswr = 1.2\nimpedance = "50 ohm"'
    assert only(text, matched_to_75).value == pytest.approx(1.5, abs=0.01)
    assert judged(text, replace(matched_to_75, has_phase=False)).verdict == "incomplete"
    assert "own 75 Ω" in judged(AT + "vswr = 1.2", matched_to_75).warnings[0]


def test_what_is_not_measured_prevents_a_pass_unless_optional():
    text = AT + 'vswr = 2\nrealized_gain = "3 dBi"\n'
    optional = text + 'optional = ["realized_gain"]'
    assert judged(text, resonator()).verdict == "incomplete"
    assert judged(optional, resonator()).verdict == "pass"
    assert judged(optional, resonator(), Curve.constant(2.0)).reason == "fail: realized_gain"
    assert judged(AT + 'vswr = 2\noptional = ["vswr"]').verdict == "incomplete"


def test_gain_is_realized_gain_with_the_mismatch_removed():
    third = levels(SWEEP_HZ, 20 * np.log10(3))
    found = judged(AT + "gain = 4\nrealized_gain = 4", third, Curve.constant(3.956))
    assert [check.value for check in found.checks] == pytest.approx([4.468, 3.956], abs=1e-3)
    assert [check.verdict for check in found.checks] == ["pass", "fail"]
    assert only(AT + "gain = 1", gain=Curve.constant(3.956)).verdict == "incomplete"


def test_gain_over_a_band():
    def gain(*points):
        hertz, dbi = np.array(points).T
        return Curve(hertz, dbi, np.full(len(points), 0.7))

    text = BAND + 'realized_gain = "2 dBi"\n'
    dented = only(text, gain=gain((2.4e9, 3), (2.44e9, 1), (2.5e9, 3)))
    assert (dented.verdict, dented.value, dented.frequency_hz) == ("fail", 1, 2.44e9)
    assert only(text, gain=gain((2.43e9, 3), (2.5e9, 3))).verdict == "incomplete"
    assert only(text, gain=Curve.constant(3)).verdict == "incomplete"
    level = gain((2.4e9, 2.5), (2.5e9, 2.5))
    assert only(text, gain=level).verdict == "pass"
    assert only(text + 'decision = "guarded"', gain=level).verdict == "fail"


def test_a_guard_band_is_not_dropped_for_want_of_an_uncertainty():
    text = AT + 'realized_gain = 2\ndecision = "guarded"\n'
    assert only(text, gain=Curve.constant(9)).verdict == "incomplete"
    assert only(text + "[uncertainty]\ngain = 1", gain=Curve.constant(9)).verdict == "pass"


def test_pattern_limits_take_the_worst_cut_or_the_named_one():
    cuts = [beam(90, "E"), beam(60, "H")]
    worst = only("beamwidth = { min = 70 }", cuts=cuts)
    assert (worst.verdict, worst.value) == ("fail", pytest.approx(60, abs=0.1))
    each = judged('beamwidth = [{ cut = "E", min = 70 }, { cut = "h-plane", max = 70 }]', cuts=cuts)
    assert each.verdict == "pass"
    assert only('beamwidth = { cut = "H", min = 70 }', cuts=cuts[:1]).verdict == "incomplete"
    assert only(AT + "beamwidth = { min = 70 }", cuts=[beam(90, "E", 5e9)]).verdict == "incomplete"


def test_part_of_a_circle_settles_neither_lobes_nor_the_back():
    half = [beam(60, "E", angles=np.arange(-90.0, 91))]
    found = judged("front_to_back = 10\nside_lobe_level = -10", cuts=half)
    assert [check.verdict for check in found.checks] == ["incomplete", "incomplete"]
    assert only("side_lobe_level = -10", cuts=[beam(60, "E")]).verdict == "pass"


def test_axial_ratio():
    swept = [ellipse(2.5, 2.42e9), ellipse(1, 2.44e9), ellipse(4, 2.46e9)]
    assert only(AT + "axial_ratio = 3", ellipses=swept).value == pytest.approx(1)
    assert only(BAND + "axial_ratio = 3", ellipses=swept).verdict == "fail"
    assert only(BAND + "axial_ratio = 3", ellipses=swept[:2]).verdict == "incomplete"
    assert only(AT + "axial_ratio = 3", cuts=[beam(90, "E")]).verdict == "incomplete"


def test_a_snapshot_loads_back_and_a_newer_one_is_refused():
    limits = target_of(
        AT
        + 'tolerance = "1 %"\nbandwidth = "1 %"\ngain = 2\naxial_ratio = 3\noptional = ["gain"]\n'
        f'decision = "guarded"\n[uncertainty]\ngain = 1\n[[band]]\n{BAND}vswr = 2'
    ).limits
    stored = json.loads(json.dumps(limits.snapshot(), allow_nan=False))
    assert Limits.from_snapshot(stored) == limits
    assert limits.required == {"s11", "pattern"}
    assert limits.s11_span_hz == pytest.approx((2.4156e9, 2.4644e9))
    with pytest.raises(InputError, match="Upgrade"):
        Limits.from_snapshot(stored | {"version": 3})


def test_a_coarse_sweep_does_not_pass_what_lies_between_its_samples():
    """The truth is 8.5 dB and 8.1 MHz; a line in dB through the samples gives 22 dB and 17 MHz."""
    trace = resonator(2.435e9, 200, 51, np.arange(2.205e9, 2.7e9, 10e6))
    match, width = judged(AT + 'return_loss = 10\nbandwidth = "12 MHz"', trace).checks
    assert (match.verdict, width.verdict) == ("incomplete", "incomplete")
    assert match.value - match.uncertainty < 8.5
    assert width.value - width.uncertainty < 8.1e6


@pytest.mark.parametrize(("limit_db", "verdict"), [(15, "incomplete"), (22, "fail")])
def test_a_coarse_sweep_does_not_fail_what_may_pass_between_its_samples(limit_db, verdict):
    """The truth is 16.9 dB; a line in dB through the samples gives under 15 dB."""
    trace = resonator(2.44e9, 27, 37.5, np.arange(2.0025e9, 3e9, 25e6))
    check = only(AT + f"return_loss = {limit_db}", trace)
    assert (check.verdict, check.value) == (verdict, pytest.approx(16.9, abs=0.3))
    assert check.value + check.uncertainty > 16.9


def test_return_loss_beside_an_exact_null_is_that_of_the_circuit():
    trace = resonator(2.439e9, 25, 50, np.arange(2.339e9, 2.54e9, 2e6))
    true_db = -resonator(2.439e9, 25, 50, np.array([2.44e9])).db[0]
    assert only(AT + "return_loss = 10", trace).value == pytest.approx(true_db, abs=0.05)


def test_the_frequency_uncertainty_holds_a_dip_between_coarse_samples():
    limits, rng = target_of(AT + 'tolerance = "6 MHz"').limits, np.random.default_rng(1)
    for f0_hz, q in rng.uniform((2.43e9, 40), (2.45e9, 250), (100, 2)):
        (check,) = judge(limits, resonator(f0_hz, q, 55, np.arange(2.2e9, 2.7e9, 10e6))).checks
        assert abs(check.value - f0_hz) < check.uncertainty


def test_an_incomplete_check_still_shows_the_worst_value():
    text = 'decision = "guarded"\nbeamwidth = { min = "60 deg" }'
    check = only(text, cuts=[beam(90, "E"), beam(70, "H")])
    assert (check.verdict, check.value) == ("incomplete", pytest.approx(70, abs=0.1))


@dataclass(frozen=True, kw_only=True)
class IsolationLimit(Limit):
    pass


def test_a_kind_of_limit_with_no_check_is_never_passed_over():
    @dataclass(frozen=True, kw_only=True)
    class MoreLimits(Limits):
        isolations: tuple[IsolationLimit, ...] = ()

    met = target_of(AT + "vswr = 2").limits
    limits = MoreLimits(**vars(met), isolations=(IsolationLimit(name="isolation", minimum=20),))
    assert judge(met, resonator()).passed
    with pytest.raises(TypeError, match="IsolationLimit"):
        judge(limits, resonator())


def test_a_kind_of_limit_with_no_field_is_never_dropped():
    with pytest.raises(TypeError, match="IsolationLimit"):
        Limits().with_limits([IsolationLimit(name="isolation", minimum=20)])


def test_limits_without_their_measurement_are_incomplete_in_their_own_units():
    text = 'tolerance = "1 %"\nreturn_loss = 10\nvswr = 2\nbandwidth = "1 %"\ngain = 2\n'
    checks = judged(AT + text + "beamwidth = { max = 90 }\nfront_to_back = 10").checks
    assert {check.verdict for check in checks} == {"incomplete"}
    assert [check.unit for check in checks] == ["Hz", "dB", "", "Hz", "dBi", "deg", "dB"]
    assert [check.limit for check in checks[1:]] == pytest.approx([10, 2, 24.4e6, 2, 90, 10])


def test_a_trace_against_50_ohm_or_the_targets_impedance_draws_no_warning():
    assert judged(AT + "vswr = 2", resonator()).warnings == ()
    assert (
        judged(AT + 'vswr = 2\nimpedance = "75 ohm"', replace(resonator(), z0_ohm=75.0)).warnings
        == ()
    )


def test_only_ieee_gain_needs_s11_too():
    def required(text):
        return target_of(AT + text).limits.required

    assert required("realized_gain = 2") == {"gain"}
    assert required("realized_gain = 2\ngain = 2") == {"gain", "s11"}
    assert required('realized_gain = 2\ngain = 2\noptional = ["gain"]') == {"gain"}


def test_a_sweep_must_span_the_bandwidth():
    span_hz = target_of(AT + 'bandwidth = "40 MHz"').limits.s11_span_hz
    assert span_hz == pytest.approx((2.42e9, 2.46e9))


@pytest.mark.parametrize(
    ("decision", "words"),
    [
        (Decision("simple"), "on or inside its limit passes"),
        (Decision("guarded"), "must clear its limit by its uncertainty"),
        (Decision("conditional", 0.5), "than 0.5 times its uncertainty is conditional"),
    ],
)
def test_a_report_states_the_rule_that_was_used(decision, words):
    assert words in decision.text


def test_only_a_value_that_meets_its_limit_is_said_to_fail_by_the_guard_band():
    text = AT + 'return_loss = 10\ndecision = "guarded"'
    reasons = [only(text, levels(SWEEP_HZ, level_db)).reason for level_db in (9.9, 10.1, 11)]
    assert ["guard band" in reason for reason in reasons] == [False, True, False]


def test_the_reason_names_what_failed_beside_what_was_skipped():
    text = AT + 'vswr = 2\nrealized_gain = 3\noptional = ["realized_gain", "vswr"]'
    assert judged(text, levels(SWEEP_HZ, 5.0)).reason == "fail: vswr"
    assert "No limit" in judged(text).reason


def test_a_reading_that_is_no_number_is_not_judged():
    check = only(AT + "realized_gain = 2", gain=Curve.constant(np.nan))
    assert (check.verdict, check.value) == ("incomplete", None)
