"""Rows as a file held them, made into a trace: finite, sorted, and each frequency once."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import FloatArray
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.frequency_units import HIGHEST_FREQUENCY_HZ
from antbench.files.sweep.candidates import Candidate
from antbench.units import format_frequency

# Analysers write -200 dB or zero for a parameter that they did not measure.
_FILLER_MAGNITUDE = 1.001e-10
# Others write a constant such as -100 dB.
_NOISE_FLOOR = 1e-4
# Below the rounding error of any model: -999 dB and the like.
_MARKER_MAGNITUDE = 1e-20
# In a full sweep, a zero at either end that its neighbour does not lead up to is padding.
_MIN_FOR_PADDING = 10
_GOOD_MATCH = 0.1
_LIKELY_HZ = (1e4, 3.3e11)
# SCPI instruments write 9.91e37 for "not a number".
_ABSURD_MAGNITUDE = 1e6


def tidy(raw: Trace) -> Trace:
    name = raw.origin.name
    size_limits.check_points(len(raw.values), name)
    trace = _in_order(_without_filler(_finite(raw)))
    low, high = trace.frequency_hz[[0, -1]]
    if low < 0 or high > HIGHEST_FREQUENCY_HZ:
        raise InputError(
            f"{name} has a frequency of {low if low < 0 else high:g} Hz, which cannot be. "
            "Check the frequency column and its unit."
        )
    if len(trace.values) == 1:
        rows = f"all {len(raw.values)} rows are" if len(raw.values) > 1 else "its only row is"
        raise InputError(
            f"{name} is a sweep of zero span: {rows} at one frequency, {format_frequency(low)}. "
            + (
                "Solve it at more frequencies."
                if raw.origin.solver
                else "Sweep with a start below the stop."
            )
        )
    if not _LIKELY_HZ[0] <= high <= _LIKELY_HZ[1]:
        return trace.warned(
            f"The sweep ends at {format_frequency(high)}: check the frequency unit."
        )
    return trace


def repeated_sweeps(raw: Trace, chosen: Candidate) -> list[Candidate]:
    """The sweeps, where most frequencies come several times with other values; else nothing."""
    frequency = raw.frequency_hz
    if np.all(frequency[1:] > frequency[:-1]):
        return []
    order = np.argsort(frequency, kind="stable")
    _, first, counts = np.unique(frequency[order], return_index=True, return_counts=True)
    differs = raw.values[order][first] != raw.values[order][first + counts - 1]
    if len(first) < 2 or np.count_nonzero(differs & (counts > 1)) <= len(first) / 2:
        return []
    visit = np.arange(len(order)) - np.repeat(first, counts)
    return [
        Candidate(
            f"{chosen.label} sweep {n + 1}", chosen.ports, partial(_visit, raw, order, visit, n)
        )
        for n in range(counts.max())
    ]


def _visit(raw: Trace, order: NDArray[np.intp], visit: NDArray[np.intp], number: int) -> Trace:
    return keep_rows(raw, order[visit == number])


def keep_rows(trace: Trace, rows: NDArray[np.intp] | NDArray[np.bool_]) -> Trace:
    varying = trace.varying_z0_ohm
    return replace(
        trace,
        frequency_hz=trace.frequency_hz[rows],
        values=trace.values[rows],
        varying_z0_ohm=None if varying is None else varying[rows],
    )


def _finite(trace: Trace) -> Trace:
    usable = np.isfinite(trace.frequency_hz) & (np.abs(trace.values) < _ABSURD_MAGNITUDE)
    if not usable.any():
        raise InputError(
            f"{trace.origin.name} holds no usable {trace.parameter}: no row has both a frequency "
            "and a value. Export it again."
        )
    return _dropping(trace, ~usable, "no usable number (NaN, empty or text)")


def _without_filler(trace: Trace) -> Trace:
    magnitude = np.abs(trace.values)
    filler = magnitude <= _FILLER_MAGNITUDE
    is_constant_floor = magnitude[0] < _NOISE_FLOOR and np.ptp(magnitude) < 1e-6 * magnitude[0]
    # Zeros in a column of dB, of return loss or of ohms. An ideal open or short has its phase.
    is_all_zeros = not trace.has_phase and np.all(magnitude == 1)
    if filler.all() or is_all_zeros or (is_constant_floor and len(magnitude) > 1):
        level = "zero" if is_all_zeros or magnitude.max() < 1e-15 else f"{trace.db.max():.0f} dB"
        raise InputError(
            f"{trace.parameter} in {trace.origin.name} was not measured: every row holds the "
            f"filler value {level}. Measure it, or choose another trace with --trace."
        )
    if len(magnitude) > 2 and magnitude[0] <= 0.01 and np.all(trace.values == magnitude[0]):
        return trace.warned(
            f"{trace.parameter} is {trace.db[0]:.0f} dB in every row, which may be a filler."
        )
    if magnitude.min() >= _NOISE_FLOOR:
        return trace
    unmeasured = _unmeasured(trace, magnitude, filler)
    trace = _dropping(trace, unmeasured, "a filler value (such as zero or -200 dB)")
    if np.any(filler & ~unmeasured) and not trace.origin.solver:
        return trace.warned(f"{trace.parameter} is exactly zero at a point, which may be a filler.")
    return trace


def _unmeasured(
    trace: Trace, magnitude: FloatArray, filler: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """A lone zero may be the exact match of a model; a run is a sweep that was not finished."""
    is_floor = (magnitude < _NOISE_FLOOR) & (trace.values == magnitude)
    pairs = (filler[1:] & filler[:-1]) | (is_floor[1:] & (trace.values[1:] == trace.values[:-1]))
    unmeasured: NDArray[np.bool_] = np.append(pairs, False) | np.append(False, pairs)
    unmeasured |= np.abs(magnitude - 1e-10) < 1e-13
    unmeasured |= (magnitude > 0) & (magnitude < _MARKER_MAGNITUDE)
    if len(magnitude) > _MIN_FOR_PADDING:
        unmeasured[[0, -1]] |= filler[[0, -1]] & (magnitude[[1, -2]] > _GOOD_MATCH)
    return unmeasured


def _dropping(trace: Trace, unwanted: NDArray[np.bool_], what: str) -> Trace:
    if not unwanted.any():
        return trace
    count, first_hz = np.count_nonzero(unwanted), trace.frequency_hz[unwanted][0]
    place = f" at {format_frequency(first_hz)}" if np.isfinite(first_hz) else ""
    rows = f"1 row{place} is" if count == 1 else f"{count} rows, the first{place or ' one'}, are"
    return keep_rows(trace, ~unwanted).warned(f"{rows} left out for holding {what}.")


def _in_order(trace: Trace) -> Trace:
    steps = np.diff(trace.frequency_hz)
    if np.all(steps > 0):
        return trace
    if np.any(steps < 0):
        trace = keep_rows(trace, np.argsort(trace.frequency_hz, kind="stable"))
        trace = trace.warned("The rows were out of order and are sorted by frequency.")
    repeats = np.append(False, np.diff(trace.frequency_hz) == 0)
    if not repeats.any():
        return trace
    gap = np.abs(np.diff(trace.values))[repeats[1:]].max()
    differing = f" Their values differ by up to {gap:.2g} (linear)." if gap else ""
    return keep_rows(trace, ~repeats).warned(
        f"Repeated frequencies: {np.count_nonzero(repeats)}, from "
        f"{format_frequency(trace.frequency_hz[repeats][0])}. The first row of each is kept."
        + differing
    )
