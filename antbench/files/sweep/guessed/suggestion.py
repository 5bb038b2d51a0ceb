"""The refusal of a table, with `--columns` filled in from what its values look like."""

import re
from itertools import pairwise

import numpy as np

from antbench.errors import InputError
from antbench.files.frequency_units import HERTZ, likely_unit
from antbench.files.sweep.candidates import ReadOptions
from antbench.files.sweep.columns.notes import noted_axis_unit
from antbench.files.sweep.columns.stated import VOCABULARY
from antbench.files.sweep.columns.values import extent, unnamed_pair
from antbench.files.sweep.guessed.axis import could_be_swept, find_axis, is_counter, varies
from antbench.files.sweep.guessed.column_meaning import meaning_of
from antbench.files.table.column_flag import SKIP, columns_flag, refusal, roles_on_offer
from antbench.files.table.model import Column, DataBlock, DataTable
from antbench.files.table.sideways import turned
from antbench.files.table.words import in_english

_LONE_UNIT = re.compile(r"\W*([kMGT]?Hz)\W*", re.IGNORECASE)
_IMPEDANCE_MAGNITUDE = re.compile(r"\|z|z.?mag|(?:mag|abs)\W*z|impedance|^z(?:in)?\b", re.I)
_ANGLE = re.compile("phase|ang|arg|theta|deg|θ", re.IGNORECASE)
_NO_AXIS = (
    "It has no column of frequencies. Put the first frequency for START, such as 2.4GHz, and the "
    "step for STEP, such as 1MHz."
)


def ask_for_columns(
    table: DataTable, options: ReadOptions, problem: str, advice: str = ""
) -> InputError:
    block = turned(table.main) or table.main
    axis = None if options.gives_axis else _likeliest_axis(block)
    others = [column for column in block.numeric if column is not axis]
    roles = _likeliest_trace([c for c in others if varies(c) and not is_counter(c)] or others)
    if axis:
        roles[axis] = f"freq:{_unit(axis, block, options.freq_unit)}"
    flags = columns_flag([roles.get(column, SKIP) for column in block.columns])
    if axis is None and not options.gives_axis:
        flags, advice = f"{flags} --axis-start START --axis-step STEP", _NO_AXIS
    return refusal(block, problem, flags, f"{roles_on_offer(VOCABULARY)} {advice}".strip())


def _likeliest_axis(block: DataBlock) -> Column | None:
    if len(block.numeric) < 2:
        return None
    rising = (c for c in block.numeric if could_be_swept(c) and _mostly_rises(c))
    unnamed = [column for column in rising if not (column.unit or is_counter(column))]
    return find_axis(block) or next(iter(unnamed), None)


def _mostly_rises(column: Column) -> bool:
    steps = np.diff(column.values)
    return bool(np.count_nonzero(steps > 0) > 0.8 * len(steps))


def _unit(axis: Column, block: DataBlock, freq_unit: str | None) -> str:
    noted = (found[1] for note in block.notes[-5:] if (found := _LONE_UNIT.fullmatch(note[:50])))
    stated = (axis.unit, noted_axis_unit(block), freq_unit or "", *noted)
    unit = next((unit for unit in stated if unit.lower() in HERTZ), None)
    return unit or likely_unit(extent(axis.values)[1])


def _likeliest_trace(columns: list[Column]) -> dict[Column, str]:
    """Columns that are headed as another quantity come last."""
    forms = {column: meaning_of(column.header, column.unit).part for column in columns}
    for first, second in pairwise(columns):
        is_angle = _ANGLE.search(in_english(second.header))
        if is_angle and _IMPEDANCE_MAGNITUDE.search(in_english(first.header)):
            return {first: "z", second: "rad" if "rad" in second.header.lower() else "deg"}
    columns = [column for column in columns if forms[column] != "other"] or columns
    for first, second in pairwise(columns):
        if pair := unnamed_pair(first.values, second.values):
            return dict(zip((first, second), pair, strict=True))
    singles = {column: _likeliest_form(column) for column in columns}
    for first, second in pairwise(columns):
        low, high = extent(second.values)
        is_named_pair = (forms[first], forms[second]) in (("re", "im"), ("r", "x"))
        if singles[first] in ("rl", "vswr") and (is_named_pair or low < -5 < 5 < high):
            wraps = -180 <= low < -150 and 150 < high <= 180
            return {first: singles[first], second: "deg"} if wraps else {first: "r", second: "x"}
    best = min(columns, key=lambda column: ("db", "mag", "vswr", "rl", "").index(singles[column]))
    return {best: singles[best] or "db"}


def _likeliest_form(column: Column) -> str:
    """Empty if the values are like no form of a reflection."""
    values = column.values[np.isfinite(column.values)]
    low, high = extent(values)
    if not values.size or (low < -1 and high > 3):
        return ""
    if np.median(values) < 0:
        return "db"
    if high <= 1.2:
        return "mag"
    # A match is a dip in VSWR and a peak in return loss.
    dips = values[0] + values[-1] > 2 * np.median(values) or values.argmax() in (0, len(values) - 1)
    return "vswr" if low >= 1 and dips and column.unit.lower() != "db" else "rl"
