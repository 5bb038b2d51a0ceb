from dataclasses import replace

import numpy as np
import pytest
from GTC import type_b, ureal
from pytest import approx

from antbench.analysis.curve import Curve
from antbench.analysis.pattern.cut_figures import cut_figures
from antbench.analysis.pattern.errors import PatternErrors
from antbench.analysis.pattern.model import make_cut
from antbench.jobs.gain import compute_gain
from tests.support.boards import SWEEP_HZ, levels, worst_gamma_error
from tests.support.judging import AT, BAND, beam, ellipse, judged, only
from tests.support.patterns import beam_db

BEAM = AT + "beamwidth = { min = 70 }"


@pytest.mark.parametrize("gamma", [0.2, 0.8])
def test_the_uncertainty_of_gain_includes_that_of_s11_as_gtc_finds(gamma):
    realized = Curve(None, np.array([3.0]), np.array([0.2]))
    check = only(AT + "gain = 2", levels(SWEEP_HZ, -20 * np.log10(gamma)), realized)
    loss_db, most_db = -10 * np.log10(1 - np.square([gamma, gamma + worst_gamma_error(gamma)]))
    expected = ureal(3, 0.1) + ureal(loss_db, type_b.uniform(most_db - loss_db))
    assert (check.value, check.uncertainty) == approx((expected.x, 2 * expected.u))


@pytest.mark.parametrize("gamma", [0.2, 0.8])
def test_a_limit_sees_the_uncertainty_that_the_gain_result_states(gamma):
    result = compute_gain(-42, -38, 8, test_s11=gamma)
    check = only(AT + "gain = 2", levels(SWEEP_HZ, -20 * np.log10(gamma)), result.curve())
    assert check.uncertainty == approx(result.peak.gain_uncertainty_db)


def test_total_reflection_anywhere_in_the_band_leaves_gain_unjudged():
    s11 = levels(SWEEP_HZ, np.where(SWEEP_HZ > 2.45e9, -0.1, 20.0))
    check = only(BAND + "gain = 2", s11, Curve(np.array([2.4e9, 2.5e9]), np.array([5.0, 5.0])))
    assert (check.verdict, "reaches 1" in check.reason) == ("incomplete", True)


def test_gain_at_other_frequencies_is_not_judged():
    elsewhere = Curve(np.array([5e9, 6e9]), np.array([9.0, 9.0]))
    assert only(AT + "realized_gain = 2", gain=elsewhere).verdict == "incomplete"


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(("offset", "verdict"), [(0.009, "pass"), (0.011, "incomplete")])
def test_a_pattern_counts_within_1_percent_of_the_frequency(side, offset, verdict):
    assert only(BEAM, cuts=[beam(90, "E", 2.44e9 * (1 + side * offset))]).verdict == verdict


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(("offset", "verdict"), [(0.0009, "pass"), (0.0011, "incomplete")])
def test_an_axial_ratio_counts_within_a_tenth_of_that(side, offset, verdict):
    taken = [ellipse(1, 2.44e9 * (1 + side * offset))]
    assert only(AT + "axial_ratio = 3", ellipses=taken).verdict == verdict


def test_a_pattern_that_states_no_frequency_counts():
    assert only(BEAM, cuts=[beam(90, "E")]).verdict == "pass"


def test_an_axial_ratio_is_the_worst_inside_the_band_or_on_either_side_of_it():
    inside = [ellipse(1, 2.42e9), ellipse(5, 2.44e9), ellipse(1, 2.46e9)]
    assert only(BAND + "axial_ratio = 3", ellipses=inside).value == approx(5)
    around = [ellipse(9, 2.3e9), ellipse(2, 2.4e9), ellipse(1, 2.5e9), ellipse(9, 2.6e9)]
    assert only(AT + "axial_ratio = 3", ellipses=around).value == approx(2)
    assert only(BAND + "axial_ratio = 3", ellipses=around).verdict == "pass"


def test_a_probes_ellipses_settle_only_the_axial_ratio():
    found = judged(BEAM + "\naxial_ratio = 3", cuts=[beam(90, "E")], ellipses=[ellipse(1, 2.44e9)])
    assert [check.value for check in found.checks] == approx([90, 1], abs=0.1)


def test_a_cut_is_found_by_its_plane_and_a_missing_one_is_named():
    text, cut = 'beamwidth = { cut = "E", min = 70 }', beam(90, "E")
    assert only(text, cuts=[replace(cut, name="run 7")]).verdict == "pass"
    assert "there are H-plane" in only(text, cuts=[beam(90, "H")]).reason


def test_an_omnidirectional_cut_is_a_whole_turn_wide():
    ring = cut_figures(make_cut("ring", np.arange(0.0, 360, 10), np.zeros(36)))
    assert only(BEAM, cuts=[ring]).value == 360


def test_half_a_circle_can_pass_a_beamwidth_but_no_side_lobe_level():
    """A uniform line source has its first side lobe at -13.26 dB."""
    angle = np.arange(-90.0, 91)
    level_db = 20 * np.log10(np.abs(np.sinc(angle / 30)) + 1e-9)
    half = [cut_figures(make_cut("half", angle, level_db))]
    width, lobes = judged("beamwidth = { min = 20 }\nside_lobe_level = -10", cuts=half).checks
    assert (width.verdict, lobes.verdict) == ("pass", "incomplete")
    assert lobes.value == approx(-13.26, abs=0.01)


GUARDED = 'decision = "guarded"\n'


def measured_beam(step_deg=1, level_db=beam_db, **errors):
    angle = np.arange(-180.0, 180, step_deg)
    return cut_figures(make_cut("cut", angle, level_db(angle), errors=PatternErrors(**errors)))


def test_a_guard_band_is_the_bound_on_the_side_of_the_limit():
    cut = measured_beam()
    low_db, high_db = cut.bounds["front_to_back_db"]
    assert high_db - 25 > 2 * (25 - low_db)
    for least_db, verdict in ((low_db - 0.1, "pass"), (low_db + 0.1, "fail")):
        check = only(f"{AT}front_to_back = {least_db}\n{GUARDED}", cuts=[cut])
        assert (check.verdict, check.uncertainty) == (verdict, approx(25 - low_db))


def test_the_farther_end_of_a_limit_may_lie_in_its_guard_band():
    cut = measured_beam(20, stray_signal_db=-80, angle_deg=0)
    low_deg, high_deg = cut.bounds["hpbw_deg"]
    assert cut.hpbw_deg - low_deg + 0.1 < high_deg - 0.1 - cut.hpbw_deg
    text = f"{AT}beamwidth = {{ min = {low_deg - 0.1}, max = {high_deg - 0.1} }}\n{GUARDED}"
    check = only(text, cuts=[cut])
    assert (check.verdict, check.limit, check.minimum) == ("fail", high_deg - 0.1, low_deg - 0.1)


def test_the_targets_uncertainty_goes_before_assumed_errors_but_not_before_stated_ones():
    text = f"{AT}beamwidth = {{ min = 58 }}\n{GUARDED}[uncertainty]\nbeamwidth = 1\n"
    assert only(text, cuts=[measured_beam()]).verdict == "pass"
    assert only(text, cuts=[measured_beam(assumed=False)]).verdict == "fail"


def test_a_shoulder_in_coarse_steps_may_be_a_side_lobe():
    def shouldered_db(angle):
        return np.interp(np.abs(angle), [0, 15, 30, 45, 60, 180], [0, -2, -11, -11.5, -20, -40])

    cut, text = measured_beam(15, shouldered_db), f"{AT}side_lobe_level = -15\n"
    assert only(text, cuts=[cut]).verdict == "pass"
    assert only(text + GUARDED, cuts=[cut]).verdict == "incomplete"


def test_an_axial_ratio_that_noise_hides_passes_no_maximum():
    hidden = replace(ellipse(12, 2.44e9), axial_ratio_is_lower_bound=True)
    assert only(AT + "axial_ratio = 15", ellipses=[hidden]).verdict == "incomplete"
    assert only(AT + "axial_ratio = 3", ellipses=[hidden]).verdict == "fail"
