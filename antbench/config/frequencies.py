"""The frequencies that `--freq` and `--points` name."""

from collections.abc import Iterable

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.config.quantities import FREQUENCY, Typed, parse_range
from antbench.errors import InputError

Frequencies = Typed | Iterable[Typed]
"""`2.44GHz`, a range such as `2.4:2.5GHz`, or several of either."""
DEFAULT_POINTS = 11
_MAX_POINTS = 100_001


def listed(freq: Frequencies) -> list[Typed]:
    return list(freq) if isinstance(freq, Iterable) and not isinstance(freq, str) else [freq]


def is_range(typed: Typed) -> bool:
    return isinstance(typed, str) and ":" in typed


def parse_frequencies(freq: Frequencies, points: int | None = None) -> FloatArray:
    """Rising, with none twice. Each range gets `points` evenly spaced frequencies."""
    entries = listed(freq)
    if points is not None and points != 1 and not any(map(is_range, entries)):
        raise InputError("--points divides a range. Give one, as in --freq 2.4GHz:2.5GHz.")
    count = DEFAULT_POINTS if points is None else points
    hertz: list[float] = []
    for entry in entries:
        if not is_range(entry):
            hertz.append(FREQUENCY(entry))
        elif 2 <= count <= _MAX_POINTS:
            hertz.extend(np.linspace(*parse_range(str(entry), FREQUENCY), count).round(3))
        else:
            raise InputError(f"A range takes 2 to {_MAX_POINTS} points, not {count}.")
    if not hertz or min(hertz) <= 0:
        raise InputError("Give a frequency above zero, as in --freq 2.44GHz.")
    return np.unique(hertz)
