"""Boards with known faults go through the model forward; the correction must find the way back."""

import math
import pickle
import random
from dataclasses import replace
from functools import cache

import pytest
from pytest import approx

from antbench.design.diagnosis import correction, inverse
from antbench.design.diagnosis.baseline import Baseline
from antbench.design.diagnosis.correction import correct, movable_range
from antbench.design.diagnosis.coupling_range import CouplingRange, coupling_range
from antbench.design.diagnosis.grid import Grid
from antbench.design.laminates import FR4, Substrate, find_laminate
from antbench.design.patch.first_guess import first_guess
from antbench.design.patch.model import Feed
from antbench.design.patch.predict import best_match, coupling
from antbench.design.shapes.catalogue import SHAPES
from antbench.errors import InputError
from tests.support.boards import target_of

F0 = 2.44e9
USUAL = CouplingRange(0.6, 1.67)


@cache
def design(shape="triangle", feed="probe", laminate="FR-4"):
    layer = find_laminate(laminate).substrate
    return Baseline(first_guess(layer, feed, shape=SHAPES[shape], frequency_hz=F0))


def measured(patch, eps_r, factor):
    made = replace(patch, substrate=replace(patch.substrate, eps_r=eps_r), coupling_factor=factor)
    return best_match(made)[0], coupling(made)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("feed", ["probe", "edge", "inset", "proximity"])
def test_the_fault_is_found_and_the_next_board_is_on_target(shape, feed):
    draw, first = random.Random(shape + feed), design(shape, feed, "RO4003C")
    eps_r, factor = 3.55 * draw.uniform(0.93, 1.07), draw.uniform(1.8, 2.2)
    # An edge feed's transformer is already about as narrow as can be etched.
    factor **= -1 if feed == "edge" else 1
    hertz, beta = measured(first.patch, eps_r, factor)
    found = correct(first, hertz, F0, beta, USUAL)
    assert found.eps_r == approx(eps_r, rel=4e-4)
    assert found.patch.coupling_factor == approx(factor, rel=0.01)
    assert measured(found.patch, eps_r, factor) == (approx(F0, rel=2e-4), approx(1, abs=0.1))


@pytest.mark.parametrize(
    ("beta", "is_moved"), [(0.58, True), (0.62, False), (1.6, False), (1.72, True)]
)
def test_the_feed_moves_only_outside_the_wanted_range(beta, is_moved):
    found = correct(design(), F0, F0, beta, USUAL)
    assert (found.feed_change_m is not None) == is_moved
    assert (found.patch.feed != design().patch.feed) == is_moved


def test_the_feed_moves_if_the_new_size_alone_would_spoil_the_match():
    """The probe keeps its distance from the edge, so a smaller patch brings the null up to it."""
    first = design("rectangle", "probe", "RT5880")
    kept, moved = (correct(first, 0.9 * F0, F0, 0.7, *wanted) for wanted in ((), (USUAL,)))
    assert coupling(kept.patch) < 0.6
    assert coupling(moved.patch) == approx(1, abs=0.1)


@pytest.mark.parametrize(("beta", "is_moved"), [(0.95, False), (0.9, True)])
def test_a_feed_is_not_moved_for_under_seven_percent(beta, is_moved):
    found = correct(design(), F0, F0, beta, CouplingRange(0.999, 1.001))
    assert (found.feed_change_m < 0) if is_moved else (found.feed_change_m == 0)


def test_of_two_overlaps_that_match_the_nearer_is_chosen():
    """The stub's reactance has the same size on both sides of its quarter wave."""
    patch = design("rectangle", "proximity", "RO4003C").patch
    for overlap_m, way in ((13e-3, -1), (19e-3, 1)):
        first = Baseline(patch.with_feed(overlap_m=overlap_m))
        found = correct(first, first.frequency_hz, F0, 2.0, USUAL)
        assert way * found.feed_change_m > 2e-3


@pytest.mark.parametrize(("beta", "factor"), [(0.05, 0.2), (0.3, 0.3), (4, 4), (9, 5)])
def test_the_coupling_factor_is_held_within_five_times(beta, factor):
    assert correct(design(), F0, F0, beta).patch.coupling_factor == approx(factor, rel=0.02)


def test_without_phase_the_earlier_coupling_factor_is_kept():
    first = Baseline(replace(design().patch, coupling_factor=1.3))
    found = correct(first, 0.98 * F0, F0, None, USUAL)
    assert (found.patch.coupling_factor, found.feed_change_m) == (1.3, None)


def test_where_a_feed_may_be_moved():
    probe, buried = (design("rectangle", feed).patch for feed in ("probe", "proximity"))
    length_m = probe.shape.length_m
    assert movable_range(probe) == approx((0.635e-3, length_m / 2))
    beyond = probe.with_feed(offset_m=0.7 * length_m)
    assert movable_range(beyond) == approx((length_m / 2, 0.95 * (length_m - 1.27e-3)))
    assert movable_range(buried) == approx((0, 0.95 * buried.shape.length_m))
    edge = design("rectangle", "edge").patch
    assert movable_range(edge) == approx((0.15e-3, 2 * edge.feed.width_m))


@pytest.mark.parametrize(("shape", "error"), [("triangle", 0.02), ("rectangle", 0.03)])
def test_the_range_of_permittivity_is_twice_the_error_in_frequency(shape, error):
    found = correct(design(shape), F0, F0)
    low, high = found.eps_r_range
    assert low * high == approx(4.4**2, rel=1e-3)
    # Etching and thickness add about 0.4 %, and some of the field is in air.
    assert math.log(high / 4.4) == approx(2.05 * (error + 0.004), rel=0.03)


def test_the_range_widens_outside_the_models_range():
    inside, outside = (
        Baseline(first_guess(FR4.substrate, frequency_hz=hertz)) for hertz in (F0, 5.8e9)
    )
    assert inside.model_error == 0.02
    # Full wave puts this patch, made on εr 4.4, at 5.592 GHz where the closed form has 5.8.
    low, high = correct(outside, 5.592e9, 5.8e9).eps_r_range
    assert low < 4.4 < high < 5.8


def test_air_cannot_be_thinner_than_air():
    air = Baseline(first_guess(Substrate(1.0, 3e-3, 0), Feed("probe"), frequency_hz=F0))
    assert correct(air, 1.02 * F0, F0) is None
    assert correct(air, 0.995 * F0, F0, 1.3).eps_r_range[0] == 1


def test_a_lot_shares_its_solutions_and_no_answer_depends_on_the_order(monkeypatch):
    draw, calls = random.Random(1), []
    lot = [(F0 * draw.gauss(0.98, 0.004), draw.gauss(0.9, 0.05)) for _ in range(200)]
    monkeypatch.setattr(inverse, "best_match", lambda *a: calls.append(a) or best_match(*a))

    def corrected(boards):
        correction._table.cache_clear()
        # Each chunk of a lot brings its own copy of the design to another process.
        copies = (pickle.loads(pickle.dumps(design())) for _ in boards)
        return [correct(each, hz, F0, b) for each, (hz, b) in zip(copies, boards, strict=True)]

    forward = corrected(lot)
    assert len(calls) < len(lot)
    assert corrected(lot[::-10]) == forward[::-10]


def test_a_grid_interpolates_a_plane_and_computes_at_a_jump_or_a_fault():
    asked = []

    def function(x, y):
        asked.append((x, y))
        if x > 8.5:
            raise InputError("Too far.")
        return [2 * x - y + 100 * (x > 4.5)]

    grid = Grid(function, [5])
    assert grid(-1.25, 0.5) + grid(-1.5, 0.25) == approx([-3, -3.25])
    assert len(asked) == 4
    assert grid(4.25, 0) + grid(8.25, 0) == approx([8.5, 116.5])


@pytest.mark.parametrize("share", [0.5, 0.8])
def test_a_band_that_needs_more_coupling_raises_the_aim(share):
    """At VSWR 2 the band is f/Q · √((β - 1/2)(2 - β)), and at most 0.75 f/Q."""
    width_hz = share * 0.75 * F0 / 30
    limits = target_of(f'frequency = "2.44 GHz"\nvswr = 2\nbandwidth = "{width_hz} Hz"').limits
    wanted = coupling_range(limits, 30)
    assert math.sqrt((wanted.low - 0.5) * (2 - wanted.low)) == approx(1.1 * share * 0.75)
    assert wanted.low < wanted.aim < wanted.high
    assert wanted.aim == approx(max(1, 1.1 * wanted.low))
