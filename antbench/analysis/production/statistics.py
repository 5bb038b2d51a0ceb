"""Production statistics: yield, Pareto, process capability, control limits and drift."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import FloatArray

Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]

D2_OF_PAIRS = 2 / math.sqrt(math.pi)
"""The mean range of two normal values, in standard deviations: 1.128."""
RUN_LENGTH = 9
TREND_LENGTH = 6
DRIFT_SIGNIFICANCE = 0.005
_SHARE_BEYOND_3_SIGMA = math.erfc(3 / math.sqrt(2))
_MAX_BINS = 40


@dataclass(frozen=True)
class Yield:
    """Units are serials that have a verdict. Errors and aborted attempts are no verdict."""

    units: int
    first_pass: int
    final_pass: int
    first_pass_yield_pct: float | None
    final_yield_pct: float | None


@dataclass(frozen=True)
class ParetoBar:
    name: str
    count: int
    share_pct: float
    cumulative_pct: float


@dataclass(frozen=True)
class Capability:
    """Cp = (high - low) / 6σ, Cpl = (mean - low) / 3σ, Cpu = (high - mean) / 3σ, and Cpk is the
    lesser of those two that exist. Pp and Ppk take the overall σ for the short-term one."""

    mean: float
    minimum: float
    maximum: float
    sigma_within: float | None
    """The mean moving range / 1.128."""
    sigma_overall: float | None
    cp: float | None
    cpl: float | None
    cpu: float | None
    cpk: float | None
    pp: float | None
    ppk: float | None


@dataclass(frozen=True)
class Histogram:
    edges: tuple[float, ...]
    counts: tuple[int, ...]


@dataclass(frozen=True)
class Signal:
    """How often a control chart rule fired, beside how often a steady process trips it."""

    rule: Literal["beyond_limits", "run", "trend"]
    count: int
    expected_by_chance: float


@dataclass(frozen=True)
class Shift:
    """The level changed, starting with the value at `index`."""

    index: int
    median_before: float
    median_after: float
    p_value: float


def yield_of(first_passed: Flags, last_passed: Flags) -> Yield:
    units, first, final = len(first_passed), int(first_passed.sum()), int(last_passed.sum())
    if not units:
        return Yield(0, 0, 0, None, None)
    return Yield(units, first, final, 100 * first / units, 100 * final / units)


def first_and_last(unit: Indices) -> tuple[Indices, Indices]:
    """Where each distinct number first and last stands, in order of first appearance."""
    first = np.unique(unit, return_index=True)[1]
    last = len(unit) - 1 - np.unique(unit[::-1], return_index=True)[1]
    order = np.argsort(first)
    return first[order], last[order]


def pareto(counts: Mapping[str, int]) -> tuple[ParetoBar, ...]:
    ranked = sorted((item for item in counts.items() if item[1]), key=lambda i: (-i[1], i[0]))
    total, so_far, bars = sum(counts.values()), 0, []
    for name, count in ranked:
        so_far += count
        bars.append(ParetoBar(name, count, 100 * count / total, 100 * so_far / total))
    return tuple(bars)


def capability(values: FloatArray, low: float | None, high: float | None) -> Capability:
    """Of finite values in the order of testing. An index is None where there is no spread."""
    mean = float(values.mean())
    within = overall = None
    if np.ptp(values) > 0:
        within = float(np.abs(np.diff(values)).mean() / D2_OF_PAIRS)
        overall = float(values.std(ddof=1))

    def indices(sigma: float | None) -> tuple[float | None, ...]:
        if not sigma:
            return None, None, None, None
        lower = None if low is None else (mean - low) / (3 * sigma)
        upper = None if high is None else (high - mean) / (3 * sigma)
        sides = [side for side in (lower, upper) if side is not None]
        return sum(sides) / 2 if len(sides) == 2 else None, lower, upper, min(sides, default=None)

    cp, cpl, cpu, cpk = indices(within)
    pp, _, _, ppk = indices(overall)
    lowest, highest = float(values.min()), float(values.max())
    return Capability(mean, lowest, highest, within, overall, cp, cpl, cpu, cpk, pp, ppk)


def histogram(values: FloatArray) -> Histogram:
    bins = min(_MAX_BINS, math.ceil(2 * len(values) ** (1 / 3)))
    low, high = float(values.min()), float(values.max())
    if high - low <= 1e-9 * abs(high):
        pad = 1e-3 * abs(high) or 0.5
        low, high, bins = low - pad, high + pad, 1
    counts, edges = np.histogram(values, bins, (low, high))
    return Histogram(tuple(edges.tolist()), tuple(counts.tolist()))


def rule_breaks(values: FloatArray, sigma: float) -> dict[str, Flags]:
    """For each rule of an individuals chart, the points at which it fires, once an episode.

    Runs are counted about the median, since about the mean a skewed figure would trip the rule.
    """
    side = np.sign(values - np.median(values))
    step = np.sign(np.diff(values, prepend=values[0]))
    return {
        "beyond_limits": np.abs(values - values.mean()) > 3 * sigma,
        "run": _streak(side) == RUN_LENGTH,
        "trend": _streak(step) == TREND_LENGTH - 1,
    }


def signals(values: FloatArray, sigma: float) -> tuple[Signal, ...]:
    fired = {rule: int(flags.sum()) for rule, flags in rule_breaks(values, sigma).items()}
    count = len(values)
    runs = max(0, count - RUN_LENGTH + 1) * 0.5**RUN_LENGTH
    trend_starts = 2 * (1 / math.factorial(TREND_LENGTH) - 1 / math.factorial(TREND_LENGTH + 1))
    return (
        Signal("beyond_limits", fired["beyond_limits"], count * _SHARE_BEYOND_3_SIGMA),
        Signal("run", fired["run"], runs),
        Signal("trend", fired["trend"], max(0, count - TREND_LENGTH + 1) * trend_starts),
    )


def find_shift(values: FloatArray) -> Shift | None:
    """Pettitt's test on ranks: K = max |2 Σ rank - t (n + 1)|, p ≈ 2 exp(-6 K² / (n³ + n²)).

    Chart rules fire by chance in any long series. This keeps its rate of false alarms at any
    length and for any distribution, and answers to a slow drift as well as to a step.
    """
    count = len(values)
    _, group, sizes = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(sizes) - (sizes - 1) / 2)[group]
    excursion = np.abs(np.cumsum(2 * ranks - (count + 1)))
    p_value = 2 * math.exp(-6 * float(excursion.max()) ** 2 / (count**3 + count**2))
    if p_value >= DRIFT_SIGNIFICANCE:
        return None
    index = int(excursion.argmax()) + 1
    return Shift(index, float(np.median(values[:index])), float(np.median(values[index:])), p_value)


def _streak(signs: FloatArray) -> Indices:
    """How many equal signs end at each place. Zeros make no streak."""
    place = np.arange(len(signs))
    changed = np.concatenate(([True], signs[1:] != signs[:-1]))
    return np.where(signs == 0, 0, place - np.maximum.accumulate(place * changed) + 1)
