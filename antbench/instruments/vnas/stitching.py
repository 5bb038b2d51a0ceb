"""Sweeps for the analysers that take whole hertz and only so many points at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError
from antbench.instruments.vnas.checks import Grid
from antbench.units import format_frequency, format_span

# One sweep with points to spare is quicker than several, up to about this many times too many.
_MAX_OVERSAMPLING = 5


@dataclass(frozen=True, eq=False)
class Window:
    """One sweep of the instrument, and which of its points are wanted."""

    start_hz: int
    stop_hz: int
    points: int
    kept: slice

    @classmethod
    def whole(cls, grid: Grid) -> Self:
        return cls(round(grid.start_hz), round(grid.stop_hz), grid.points, slice(None))

    def fits(self, axis: FloatArray) -> bool:
        """A firmware may round its step, and so each point by as many hertz as there are points."""
        even = np.linspace(self.start_hz, self.stop_hz, self.points)
        return len(axis) == self.points and bool(np.all(np.abs(axis - even) <= self.points))


def check_reach(label: str, start_hz: float, stop_hz: float, limits: tuple[float, float]) -> None:
    """These models do not clamp: they return noise under the frequency that was asked for."""
    if start_hz < limits[0] or stop_hz > limits[1]:
        beyond = format_frequency(start_hz if start_hz < limits[0] else stop_hz)
        raise InputError(f"{label} covers {format_span(*limits)}, so it cannot measure {beyond}.")


def whole_hertz(start_hz: float, stop_hz: float, points: int) -> NDArray[np.int64]:
    if round(start_hz) == round(stop_hz):
        return np.array([round(start_hz)])
    if round(stop_hz) - round(start_hz) < points - 1:
        raise InputError(f"{points} points would lie less than 1 Hz apart. Ask for fewer.")
    return np.rint(np.linspace(round(start_hz), round(stop_hz), points)).astype(np.int64)


def segments(points: int, most: int) -> Iterator[tuple[int, int, int]]:
    """First point, the point after the last, and how many leading ones to throw away.

    The first reading after a jump may not have settled, which shows as a spike at each seam. So
    a segment starts on the last point of the one before.
    """
    yield 0, min(points, most), 0
    for first in range(most, points, most - 1):
        yield first - 1, min(points, first + most - 1), 1


def windows(start_hz: float, stop_hz: float, points: int, counts: Sequence[int]) -> list[Window]:
    """Sweeps that hold the wanted frequencies, on an instrument that takes only these `counts` of
    points, which rise. None leaves the span. One frequency is kept as often as it is measured."""
    axis = whole_hertz(start_hz, stop_hz, points)
    first_hz, last_hz, steps = int(axis[0]), int(axis[-1]), len(axis) - 1
    if not steps:
        return [Window(first_hz, last_hz, counts[0], slice(None))]
    for count in counts:
        if (count - 1) % steps == 0 and count <= max(counts[0], _MAX_OVERSAMPLING * points):
            return [Window(first_hz, last_hz, count, slice(0, None, (count - 1) // steps))]
    every = math.ceil((counts[0] - 1) / steps)
    fine = np.rint(np.linspace(first_hz, last_hz, steps * every + 1))
    plan = []
    for first, end, unsettled in segments(len(fine), max(c for c in counts if c <= len(fine))):
        count = next(each for each in counts if each >= end - first)
        # A short last part reaches back into the one before.
        begin, first_kept = end - count, math.ceil((first + unsettled) / every) * every
        kept = slice(first_kept - begin, None, every)
        plan.append(Window(int(fine[begin]), int(fine[end - 1]), count, kept))
    return plan
