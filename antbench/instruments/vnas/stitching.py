"""Sweeps for the analysers that take whole hertz and only so many points at a time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from antbench.errors import InputError
from antbench.units import format_frequency, format_span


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
