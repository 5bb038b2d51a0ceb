"""From what a board did to the permittivity and coupling that explain it, and the next patch.

Solving the model backward takes a hundred times as long as looking it up. So it is solved on a
grid of measured frequency, measured β and feed size, which all the boards of a lot share.
"""

import math
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.design.diagnosis.baseline import Baseline
from antbench.design.diagnosis.coupling_range import ANY_COUPLING, CouplingRange
from antbench.design.diagnosis.grid import Grid
from antbench.design.diagnosis.inverse import as_built, sized, with_permittivity, with_size
from antbench.design.patch.constraints import check_fit, feed_range
from antbench.design.patch.model import Patch
from antbench.design.patch.predict import best_match, coupling
from antbench.design.patch.resonance import ResonanceModel, bare_frequency
from antbench.errors import InputError

# A feed is moved only if that brings β nearer to its aim by this factor.
_MIN_IMPROVEMENT = 1.07
# In ln β, for a move across the feed's whole range. Of two equal places the nearer is chosen.
_COST_OF_MOVING = 0.3
# Of the feed's range. The rest is left for the next change of size.
_FARTHEST_SHARE = 0.95
# The grid, in ln f, in ln β, and across the feed's range.
_FREQUENCY_STEP, _COUPLING_STEP, _FEED_STEPS = 0.02, 0.1, 96


@dataclass(frozen=True)
class Correction:
    eps_r: float
    eps_r_range: tuple[float, float]
    size_error_m: float
    """The error in the etched size that would shift the frequency as much."""
    patch: Patch
    """For the next board, with the permittivity and coupling that were found."""
    feed_change_m: float | None
    """Of the size in FEED_SIZES; 0 if no move helps, and None if none was called for."""


def correct(
    design: Baseline,
    measured_hz: float,
    wanted_hz: float,
    measured_coupling: float | None = None,
    wanted: CouplingRange = ANY_COUPLING,
) -> Correction | None:
    """The feed is moved unless β is as `wanted` on both boards. None if no patch would do."""
    ratio = design.full_wave_ratio
    try:
        table = _table(design.patch, design.model, wanted_hz / ratio, bool(measured_coupling))
        return table.correct(measured_hz / ratio, measured_coupling, wanted, design.other_errors)
    except InputError:
        return None


class _Table:
    """One design's corrections, by the closed form. A board is a row and a column of the grid."""

    def __init__(
        self, patch: Patch, model: ResonanceModel, wanted_hz: float, has_coupling: bool
    ) -> None:
        self._patch, self._model, self._wanted_hz = patch, model, wanted_hz
        self._frequency_hz = best_match(patch, model)[0]
        self._coupling = coupling(patch, model) if has_coupling else None
        low_m, high_m = movable_range(patch)
        self._feed_step_m = (high_m - low_m) / _FEED_STEPS
        self._exponent = _exponent(patch, model)
        self._built = lru_cache(maxsize=1024)(self._as_built)
        self._curves = cache(self._coupling_curve)
        size_step, coupling_step = 2 * _FREQUENCY_STEP, 6 * _COUPLING_STEP
        self._causes = Grid(self._cause, (2 * size_step, coupling_step, size_step))
        self._cures = Grid(self._cure, (size_step, coupling_step))

    def correct(
        self, measured_hz: float, measured: float | None, wanted: CouplingRange, error: float
    ) -> Correction:
        row = math.log(measured_hz / self._frequency_hz) / _FREQUENCY_STEP
        column = math.log((measured or 1) / (self._coupling or 1)) / _COUPLING_STEP
        eps_r, factor, etched_m = map(math.exp, self._causes(row, column))
        size_m, next_coupling = map(math.exp, self._cures(row, column, 0))
        before, moved_m = self._patch, None
        if measured and not (wanted.holds(measured) and wanted.holds(next_coupling)):
            moved_m = self._best_move(row, column, wanted.aim, next_coupling)
            size_m = math.exp(self._cures(row, column, moved_m / self._feed_step_m)[0])
        patch = with_permittivity(before, round(eps_r, 4))
        patch = replace(patch, coupling_factor=round(factor, 3))
        reach = (1 + error) ** (-1 / self._exponent)
        patch = patch.with_feed_size(before.feed_size_m + (moved_m or 0.0))
        patch = with_size(patch, round(size_m, 6))
        check_fit(patch)
        eps_r = patch.substrate.eps_r
        return Correction(
            eps_r,
            (max(eps_r / reach, 1.0), eps_r * reach),
            round(etched_m - before.shape.size_m, 6),
            patch,
            None if moved_m is None else patch.feed_size_m - before.feed_size_m,
        )

    def _measured_hz(self, row: float) -> float:
        return self._frequency_hz * math.exp(row * _FREQUENCY_STEP)

    def _as_built(self, row: float, column: float) -> Patch:
        measured = self._coupling and self._coupling * math.exp(column * _COUPLING_STEP)
        return as_built(self._patch, self._model, self._measured_hz(row), measured)

    def _cause(self, row: float, column: float) -> list[float]:
        """The logarithms of εr and the coupling factor, and of the size in place of that εr."""
        built = self._built(row, column)
        unetched = replace(built, substrate=self._patch.substrate)
        size_m = sized(unetched, self._model, self._measured_hz(row)).shape.size_m
        return list(map(math.log, (built.substrate.eps_r, built.coupling_factor, size_m)))

    def _next(self, row: float, column: float, feed_steps: float) -> Patch:
        feed_m = self._patch.feed_size_m + feed_steps * self._feed_step_m
        return sized(self._built(row, column).with_feed_size(feed_m), self._model, self._wanted_hz)

    def _cure(self, row: float, column: float, feed_steps: float) -> list[float]:
        """The logarithms of the next board's size and β."""
        patch = self._next(row, column, feed_steps)
        return [math.log(patch.shape.size_m), math.log(coupling(patch, self._model))]

    def _coupling_curve(self, row: int, column: int) -> tuple[FloatArray, FloatArray]:
        """Feed sizes, and what each would add to the next board's ln β."""
        patch = self._next(row, column, 0)
        ends_m = movable_range(patch)
        sizes_m = np.union1d(np.linspace(*ends_m, _FEED_STEPS // 3), [patch.feed_size_m])
        found = [coupling(patch.with_feed_size(size_m), self._model) for size_m in sizes_m.tolist()]
        fine_m = np.linspace(*ends_m, 1000)
        # β falls to zero as the square of the distance from a null, so its root is the straighter.
        roots = np.interp(fine_m, sizes_m, np.sqrt(np.divide(found, coupling(patch, self._model))))
        return fine_m, 2 * np.log(roots)

    def _best_move(self, row: float, column: float, aim: float, unmoved: float) -> float:
        """A moved feed calls for another size, which changes β again. So there are two tries."""

        def miss(move_m: float) -> float:
            return self._cures(row, column, move_m / self._feed_step_m)[1] - math.log(aim)

        first_m = self._feed_move(round(row), round(column), aim / unmoved)
        if not first_m or abs(missed := miss(first_m)) < math.log(_MIN_IMPROVEMENT):
            return first_m
        second_m = self._feed_move(round(row), round(column), aim / unmoved / math.exp(missed))
        return second_m if abs(miss(second_m)) < abs(missed) else first_m

    def _feed_move(self, row: int, column: int, ratio: float) -> float:
        """To the nearest place where β is larger by this ratio; 0 if none is much better."""
        (sizes_m, gains), now_m = self._curves(row, column), self._patch.feed_size_m
        misses, low_m, high_m = np.abs(gains - math.log(ratio)), sizes_m[0], sizes_m[-1]
        best = np.argmin(misses + _COST_OF_MOVING * np.abs(sizes_m - now_m) / (high_m - low_m))
        if abs(math.log(ratio)) - misses[best] < math.log(_MIN_IMPROVEMENT):
            return 0.0
        return float(min(max(round(sizes_m[best], 5), low_m), high_m) - now_m)


_table = lru_cache(maxsize=8)(_Table)


def _exponent(patch: Patch, model: ResonanceModel) -> float:
    """Of εr in the frequency. It is a little above -1/2, since some of the field is in air."""
    denser = with_permittivity(patch, 1.01 * patch.substrate.eps_r)
    before_hz, after_hz = (bare_frequency(patch.shape, p.stack, model) for p in (patch, denser))
    return math.log(after_hz / before_hz) / math.log(1.01)


def movable_range(patch: Patch) -> tuple[float, float]:
    """Where a correction may put the feed. A probe stays on its side of the mode's null."""
    (low_m, high_m), centre_m = feed_range(patch), patch.shape.centre_m
    if patch.feed.kind == "edge":
        return low_m, high_m
    if patch.feed.kind != "probe":
        return low_m, _FARTHEST_SHARE * high_m
    return (
        (low_m, centre_m) if patch.feed_size_m < centre_m else (centre_m, _FARTHEST_SHARE * high_m)
    )
