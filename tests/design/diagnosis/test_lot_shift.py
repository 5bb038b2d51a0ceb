from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from antbench.design.diagnosis.diagnosis import Diagnosis
from antbench.design.diagnosis.lot_shift import lot_shift
from antbench.jobs.compare import compare
from tests.support.boards import resonator, target_of
from tests.support.diagnosing import designed
from tests.support.judging import AT

LIMITS = target_of(AT + 'tolerance = "0.5 %"\nreturn_loss = 10').limits


def lot(errors_pct, coupling=1.0, design=None, others=()):
    boards = [
        (f"{n}.s1p", Diagnosis(target_hz=2.44e9, frequency_error_pct=error, coupling=coupling))
        for n, error in enumerate(errors_pct)
    ]
    return lot_shift([*boards, *others], LIMITS, design)


def test_the_shift_and_its_interval_against_scipy():
    errors = [-2.9, -2.0, -2.2, -1.3, -1.9]
    found, expected = lot(errors), stats.ttest_1samp(errors, 0).confidence_interval(0.95)
    half_width = found.shift_uncertainty_pct
    assert (found.shift_pct - half_width, found.shift_pct + half_width) == approx(tuple(expected))
    assert found.spread_pct == approx(np.std(errors, ddof=1))
    assert found.in_tolerance_once_centred == 3
    assert "no change of size removes the spread" in found.findings[-1]
    assert found.advice == ("Make the resonant length about 2.1 % shorter.",)


def test_a_tight_lot_is_all_within_tolerance_once_centred():
    found = lot([3.0, 3.4, 2.6])
    assert found.in_tolerance_once_centred == 3
    assert "spread" not in found.findings[-1]


def test_one_board_is_no_lot_and_two_are():
    assert lot([1.0]) is None
    assert lot([1.0, 1.1]).boards == 2


@pytest.mark.parametrize(
    ("errors", "left_out"),
    [
        # The median is 1 and the robust σ 0.297, so the limit is 1.48 away.
        ([0.8, 0.8, 1, 1.2, 2.4], ()),
        ([0.8, 0.8, 1, 1.2, 2.6], ("4.s1p",)),
        ([1, 1, 1, 1, 1.4], ()),
        ([1, 1, 1, 1, 1.6], ("4.s1p",)),
        ([1, 1, 1, 9], ()),
    ],
)
def test_an_outlier_is_over_5_robust_sigmas_and_half_a_percent_away(errors, left_out):
    assert lot(errors).left_out == left_out


def test_a_board_whose_diagnosis_was_withheld_does_not_count():
    withheld = Diagnosis(target_hz=2.44e9, frequency_error_pct=9.0, withheld="A poor fit.")
    found = lot([1.0, 1.2], others=[("poor.s1p", withheld)])
    assert found.shift_pct == approx(1.1)
    assert "poor.s1p" in " ".join(found.findings)


@pytest.mark.parametrize("errors", [[0.5, -0.1, 0.4], [0.04, 0.04, 0.041]])
def test_a_shift_within_its_interval_or_too_small_to_etch_calls_for_no_change(errors):
    (advice,) = lot(errors).advice
    assert "no shift" in advice


def test_a_lot_on_frequency_still_gets_its_feed_corrected():
    assert "Couple more" in lot([0.1, -0.1], coupling=0.5).advice[-1]
    design = designed("probe").design
    assert "toward the base" in lot([0.1, -0.1], coupling=0.55, design=design).advice[-1]


def test_a_lot_that_is_made_as_predicted_agrees_with_the_design():
    design = designed("probe").design
    error_pct = 100 * (design.frequency_hz / 2.44e9 - 1)
    found = lot([error_pct - 0.01, error_pct + 0.01], design=design)
    assert found.eps_r == approx(4.4, abs=0.002)
    assert "agrees with the prediction" in found.findings[-1]


def test_a_lot_too_far_off_for_its_board_gets_a_change_in_percent():
    design = designed("probe").design
    cramped = replace(design, patch=replace(design.patch, board_m=0.046))
    assert lot([10.0, 10.2], design=cramped).advice == (
        "Make the resonant length about 10 % longer.",
    )


def test_a_lot_is_diagnosed_in_every_band_even_where_some_boards_pass():
    hertz = np.linspace(2e9, 6e9, 2001)

    def board(low_pct, high_pct):
        low, high = (
            resonator(f0_hz * (1 + pct / 100), q=20, frequency_hz=hertz)
            for f0_hz, pct in ((2.44e9, low_pct), (5.5e9, high_pct))
        )
        return replace(low, values=low.values * high.values)

    bands = [{"frequency": f"{ghz} GHz", "tolerance": "1 %"} for ghz in (2.44, 5.5)]
    boards = [board(*errors) for errors in ((-0.6, 0.9), (-0.5, 1.2), (-0.4, 1.5))]
    found = compare(boards, {"band": bands}).lot
    (other,) = found.other_bands
    assert (found.shift_pct, other.shift_pct) == approx((-0.5, 1.2), abs=0.02)
    assert (other.target_hz, other.boards, other.spread_pct) == (5.5e9, 3, approx(0.3, abs=0.02))
    assert found.advice == (
        "In the band at 2.44 GHz: Make the resonant length about 0.5 % shorter.",
        "In the band at 5.5 GHz: Make the resonant length about 1.2 % longer.",
    )
