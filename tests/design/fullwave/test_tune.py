"""The stand-in's antenna is not the one that steers: its laminate and its feed's effect differ."""

import numpy as np
import pytest

from antbench.design.fullwave.solver import Solver
from antbench.design.fullwave.tune import tune_patch
from antbench.design.laminates import Substrate
from antbench.design.patch.first_guess import first_guess
from antbench.design.patch.model import Feed
from antbench.design.patch.predict import predict, reflection
from antbench.design.shapes.catalogue import SHAPES
from tests.support.full_wave import F0, FR4, on_laminate, stand_in

LOW_LOSS = Substrate(3.55, 1.524e-3, 0.0027)


def distorted(size, factor):
    def truth(patch):
        moved = patch.with_feed(**{size: factor * getattr(patch.feed, size)})
        return on_laminate(eps_r=1.05 * patch.substrate.eps_r)(moved)

    return truth


@pytest.mark.parametrize(
    ("substrate", "feed", "truth"),
    [
        (FR4, "proximity", distorted("overlap_m", 0.6)),
        (FR4, Feed("proximity", overlap_m=3e-3), distorted("overlap_m", 1.1)),
        (LOW_LOSS, "proximity", distorted("overlap_m", 0.7)),
        (FR4, "probe", distorted("offset_m", 1.4)),
        (LOW_LOSS, Feed("probe", offset_m=1e-3), distorted("offset_m", 0.9)),
        (FR4, Feed("probe", offset_m=9.5e-3), on_laminate(eps_r=4.5)),
        (FR4, "probe", on_laminate(tan_delta=0.06)),
        (FR4, "edge", distorted("transformer_width_m", 1.6)),
    ],
)
def test_few_runs_centre_the_match_and_make_it_deep(monkeypatch, substrate, feed, truth):
    runs = stand_in(monkeypatch, truth)
    start = first_guess(substrate, feed, frequency_hz=F0)
    assert abs(reflection(truth(start), F0)[0]) > 0.3
    patch, result = tune_patch(start, F0, Solver())

    true = predict(truth(patch))
    assert 20 * np.log10(abs(reflection(truth(patch), F0)[0])) < -15
    assert true.frequency_hz == pytest.approx(F0, abs=0.06 * true.matched_bandwidth_hz)
    assert result.tuning.met and not result.warnings
    last = result.tuning.steps[-1]
    assert last.confirmed and last.side_m == patch.side_m
    assert runs.count(48) <= 3 and runs.count(24) <= 7


def test_a_tuned_patch_is_left_as_it_is(monkeypatch):
    runs = stand_in(monkeypatch)
    patch = first_guess(FR4, "probe", frequency_hz=F0)
    patch = patch.resized(patch.side_m * predict(patch).frequency_hz / F0)
    assert tune_patch(patch, F0, Solver())[0] == patch
    assert runs == [24, 48]


def test_a_match_out_of_reach_is_centred_and_reported_as_not_met(monkeypatch):
    runs = stand_in(monkeypatch, on_laminate(tan_delta=0.06, eps_r=4.6))
    _, result = tune_patch(first_guess(FR4, frequency_hz=F0), F0, Solver())
    assert not result.tuning.met
    assert result.frequency_hz == pytest.approx(F0, rel=0.003)
    assert "did not reach a match of 15 dB" in result.warnings[-1]
    assert "--fork" in result.warnings[-1]
    assert runs.count(48) <= 3


@pytest.mark.parametrize(
    ("shape", "feed", "size"), [("rectangle", "inset", "inset_m"), ("circle", "probe", "offset_m")]
)
def test_other_shapes_are_tuned_by_their_own_size(monkeypatch, shape, feed, size):
    truth = distorted(size, 0.7)
    stand_in(monkeypatch, truth)
    start = first_guess(FR4, feed, shape=SHAPES[shape], frequency_hz=F0)
    patch, result = tune_patch(start, F0, Solver())
    assert result.tuning.met and abs(reflection(truth(patch), F0)[0]) < 0.18
    assert result.tuning.steps[-1].main_size == (patch.shape.size_name, patch.shape.size_m)
