"""What the values of a column show it to be, whatever its header says."""

import math

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError

_MOSTLY = 0.8


class UnclearTableError(InputError):
    """The user must say what the columns are. The reader adds the first rows and a guess."""

    def __init__(self, problem: str, advice: str = "") -> None:
        super().__init__(problem)
        self.advice = advice


def is_grid(first: FloatArray, second: FloatArray) -> bool:
    """Whether both vary, and most values of one come with most values of the other."""
    counts = len(np.unique(first)), len(np.unique(second))
    if min(counts) < 2 or math.prod(counts) > 1.2 * len(first):
        return False
    return math.prod(counts) <= 1.2 * len(np.unique(first + 1j * second))


def may_be_angles(values: FloatArray, evenly: bool = False) -> bool:
    """Angles are round, come in even steps, or at least run one way. Levels do none of these."""
    known = values[np.isfinite(values)]
    distinct, counts = np.unique(known, return_counts=True)
    if len(distinct) < 3 or not (distinct % 5).any():
        return True
    steps = np.diff(known)
    moves = steps[steps != 0]
    if _are_even(np.diff(distinct)) and np.mean(counts <= 2 * np.median(counts)) > 0.95:
        return bool(counts.min() >= np.median(counts) / 2 or _are_even(np.abs(steps)))
    one_way = max(np.mean(moves > 0), np.mean(moves < 0)) >= 0.9
    return _are_even(np.abs(steps)) or bool(one_way and not evenly)


def _are_even(steps: FloatArray) -> bool:
    usual = np.median(steps)
    return bool(usual > 0 and np.mean(np.abs(steps - usual) <= 0.3 * usual) >= _MOSTLY)


def phase_unit(values: FloatArray) -> str | None:
    """`deg` or `rad` for values that wrap round as a phase does, or swing as no level can."""
    known = values[np.isfinite(values)]
    if len(known) < 3:
        return None
    low, high, jump = known.min(), known.max(), np.abs(np.diff(known)).max()
    if -180.5 <= low < 0 and high <= 180.5 and (jump > 250 or (high > 70 and high - low > 150)):
        return "deg"
    if 0 <= low < 30 and 330 < high <= 360.5 and jump > 300:
        return "deg"
    # A coarse pattern of ±3 dB can jump as far, but does not stop at π.
    wraps = jump > 5.6 and np.median(np.abs(np.diff(known))) < 1
    return "rad" if wraps and max(-low, high) < math.pi + 0.01 else None


def are_real_and_imaginary(first: FloatArray, second: FloatArray) -> bool:
    """Both swing about zero by less than 1, which two patterns in dB hardly do."""
    return all(-1 <= np.nanmin(each) < 0 < np.nanmax(each) <= 1 for each in (first, second))


def repeats_linearly(values: FloatArray, level_db: FloatArray) -> bool:
    """Whether these are the same levels as a power or a field ratio."""
    strong = np.isfinite(level_db) & (values > np.nanmax(values) / 10)
    if np.nanmin(values) < 0 or strong.sum() < 3 or np.ptp(level_db[strong]) < 1:
        return False
    return any(np.ptp(n * np.log10(values[strong]) - level_db[strong]) < 0.3 for n in (10, 20))


def is_flat(values: FloatArray) -> bool:
    return not np.nanmax(values) > np.nanmin(values)


def counts_rows(values: FloatArray) -> bool:
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())
