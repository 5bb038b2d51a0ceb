"""Faults of known size, made from a circuit or by scaling, and what is said of them."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from antbench.analysis.trace import Trace
from antbench.design.diagnosis.diagnosis import coupling_to_correct
from antbench.design.laminates import FR4
from antbench.design.patch.first_guess import first_guess
from antbench.design.patch.predict import best_match, predict
from tests.support.boards import levels, made, resonator, target_of
from tests.support.diagnosing import PLAIN, designed, diagnosed, with_patch
from tests.support.judging import AT


def said(diagnosis):
    return " ".join((*diagnosis.findings, *diagnosis.advice))


def like_the_design(shift=0.0, q_ratio=1.0, coupling=1.0):
    """The diagnosis of a bare resonator, with the probe design's frequency and Q as a scale."""
    target = designed("probe")
    predicted = predict(target.patch)
    trace = resonator(predicted.frequency_hz * (1 + shift), predicted.q * q_ratio, 50 * coupling)
    return diagnosed(trace, target)


def two_bands(low_hz, high_hz):
    axis = np.linspace(1e9, 6e9, 5001)
    gammas = [resonator(hertz, frequency_hz=axis).values for hertz in (low_hz, high_hz)]
    return Trace(axis, gammas[0] * gammas[1], z0_ohm=50.0)


@pytest.mark.parametrize(("etched_m", "way"), [(0.5e-3, "long"), (-0.5e-3, "short")])
def test_an_etching_error_is_found_with_its_size_and_sign(etched_m, way):
    target = designed("probe")
    diagnosis = diagnosed(made(target.patch.resized(target.patch.side_m + etched_m)), target)
    assert diagnosis.correction.size_error_m == approx(etched_m, abs=0.01e-3)
    assert f"too {way}" in said(diagnosis)
    assert "Next board: etch a side" in said(diagnosis)


def test_a_board_as_designed_agrees_with_its_prediction():
    diagnosis = like_the_design()
    assert diagnosis.eps_r == approx(4.4, abs=0.002)
    assert "agrees with the prediction" in said(diagnosis)
    assert not re.search("would explain|Q is|feed as made", said(diagnosis))
    assert diagnosis.advice[0].startswith("No change is needed.")


@pytest.mark.parametrize(("offset", "is_named"), [(0.001, False), (0.003, True), (-0.003, True)])
def test_a_design_that_misses_its_own_target_is_named(offset, is_named):
    target = designed("probe")
    wanted_hz = best_match(target.patch)[0] * (1 + offset)
    moved = replace(target, limits=replace(target.limits, frequency_hz=wanted_hz))
    diagnosis = diagnosed(made(target.patch), moved)
    assert ("The design itself" in said(diagnosis)) == is_named


def test_a_board_on_its_target_gets_no_trim():
    target = designed("probe")
    assert "This board" not in said(diagnosed(resonator(2.44e9, 35), target))
    assert diagnosed(resonator(), target_of(PLAIN)).advice == ("No change is needed.",)


@pytest.mark.parametrize(
    ("eps_r", "is_outside"), [(3.9, True), (4.1, False), (4.7, False), (4.95, True)]
)
def test_the_laminate_is_blamed_only_beyond_its_tolerance_and_the_models_error(eps_r, is_outside):
    """εr 4.4 ± 0.2, and an error of 2 % in frequency is about 0.19 more."""
    target = designed("probe")
    diagnosis = diagnosed(made(target.patch, eps_r), target)
    assert ("check the laminate" in said(diagnosis)) == is_outside
    assert np.array(diagnosis.eps_r_range) / eps_r == approx([0.951, 1.051], abs=0.004)


@pytest.mark.parametrize(
    ("q_ratio", "words"), [(0.6, "If that is loss"), (0.8, None), (1.3, None), (1.6, "narrower")]
)
def test_q_is_remarked_on_beyond_the_models_error(q_ratio, words):
    remarks = [
        text for text in like_the_design(q_ratio=q_ratio).findings if text.startswith("Q is")
    ]
    assert len(remarks) == bool(words)
    assert all(words in text for text in remarks)


def test_the_feed_is_blamed_only_where_it_differs_from_the_prediction():
    weak = designed("probe").patch.with_feed(offset_m=7.5e-3)
    as_predicted = diagnosed(made(weak), with_patch(weak))
    assert as_predicted.coupling < 0.5
    assert "Move the probe" in said(as_predicted)
    assert "feed as made" not in said(as_predicted)
    assert "feed as made" in said(like_the_design(coupling=0.5))


@pytest.mark.parametrize("coupling", [0.55, 1.9])
def test_a_moved_probe_undoes_the_measured_error_in_coupling(coupling):
    """Along the axis the TM10 field is 1 + 2 cos(π d/H), at d from the apex of a cavity H high."""
    patch = designed("probe").patch
    height_m = 299792458 / (np.sqrt(3 * 4.4) * 2.44e9)

    def resistance(offset_m):
        from_apex = 2 / 3 - (offset_m - patch.shape.extent_m / 3) / height_m
        return (1 + 2 * np.cos(np.pi * from_apex)) ** 2

    moved_m = like_the_design(coupling=coupling).corrected_feed.offset_m
    assert coupling * resistance(moved_m) / resistance(patch.feed.offset_m) == approx(1, abs=0.12)


def test_a_probe_near_the_apex_is_moved_there_and_stays_on_the_patch():
    patch = first_guess(replace(FR4.substrate, height_m=0.8e-3), "probe", frequency_hz=915e6)
    trace = resonator(915e6, predict(patch).q, 25, np.linspace(850e6, 980e6, 801))
    target = with_patch(patch)
    target = replace(target, limits=target_of('frequency = "915 MHz"\nvswr = 1.5').limits)
    assert (
        patch.feed.offset_m
        < diagnosed(trace, target).corrected_feed.offset_m
        < patch.shape.extent_m
    )


def test_a_feed_that_is_at_its_best_is_not_moved():
    patch = first_guess(replace(FR4.substrate, height_m=0.4e-3), "proximity", frequency_hz=2.44e9)
    diagnosis = diagnosed(made(patch), with_patch(patch))
    assert diagnosis.coupling < 0.5
    assert diagnosis.corrected_feed.overlap_m == approx(patch.feed.overlap_m)
    assert "no other is much better" in said(diagnosis)


@pytest.mark.parametrize(
    ("limit", "highest"),
    [
        ("return_loss = 6", 1.671),
        ("return_loss = 18", 1.222),
        ("vswr = 1.5", 1.4),
        ("vswr = 3", 1.671),
    ],
)
def test_the_feed_is_left_alone_while_the_dip_has_its_margin(limit, highest):
    """At the dip β is the VSWR or its inverse. 12 dB is a VSWR of 1.671, and 20 dB one of 1.222."""
    limits = target_of(AT + limit).limits
    couplings = [0.99 / highest, 1.01 / highest, 0.99 * highest, 1.01 * highest]
    corrected = [coupling_to_correct(each, limits) for each in couplings]
    assert corrected == [couplings[0], None, None, couplings[3]]


def test_no_change_is_called_unneeded_when_the_diagnosis_is_withheld():
    diagnosis = diagnosed(levels([2.3e9, 2.44e9, 2.6e9], 20.0), target_of(PLAIN))
    assert (bool(diagnosis.withheld), diagnosis.advice) == (True, ())


def test_a_shift_that_no_patch_on_this_board_undoes_is_withheld():
    patch = replace(designed("probe").patch, board_m=0.046)
    diagnosis = diagnosed(
        resonator(2.69e9, 35, 55, np.linspace(2.3e9, 3e9, 701)), with_patch(patch)
    )
    assert "Design it anew" in diagnosis.withheld


@pytest.mark.parametrize("second_hz", [2.8e9, 5.2e9])
def test_each_failing_band_gets_its_own_change_of_length(second_hz):
    target = target_of(f'{PLAIN}\n[[band]]\nfrequency = "{second_hz} Hz"\nreturn_loss = 10')
    advice = diagnosed(two_bands(2.44e9 * 0.98, second_hz * 1.03), target).advice
    assert any("In the band" in text and "3 % longer" in text for text in advice)
    assert any("In the band" not in text and "2 % shorter" in text for text in advice)
    assert not any("No change" in text for text in advice)


@pytest.mark.parametrize(("second_hz", "is_another"), [(2.5e9, False), (5.2e9, True)])
def test_a_second_limit_near_the_same_dip_is_no_other_band(second_hz, is_another):
    target = target_of(f'{PLAIN}\n[[band]]\nfrequency = "{second_hz} Hz"\nreturn_loss = 10')
    trace = resonator(frequency_hz=np.linspace(1e9, 6e9, 5001))
    assert ("In the band" in said(diagnosed(trace, target))) == is_another


@pytest.mark.parametrize(
    ("shift", "words"), [(-0.02, "This board: cut"), (0.02, "This board: add")]
)
def test_a_low_board_is_cut_and_a_high_one_is_lengthened(shift, words):
    assert words in like_the_design(shift).advice[-1]
