"""Which column is the frequency axis, by its values as well as its header."""

import re

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.files.frequency_units import HERTZ
from antbench.files.sweep.columns.notes import noted_axis_unit
from antbench.files.sweep.guessed.column_meaning import meaning_of
from antbench.files.table.frequency_column import is_frequency
from antbench.files.table.model import Column, DataBlock
from antbench.files.table.words import in_english

_OTHER_AXIS = re.compile(r"time|angle|theta|phi|azim|elev|dist|power|length|temp", re.IGNORECASE)
_COUNTER = re.compile(r"#|n[or]?\.?|index|point|pnt|id", re.IGNORECASE)
# A digitised curve steps back now and then; a column of results does so all the time.
_MAX_SHARE_BACKWARD = 0.2
_MIN_ROWS_JUDGED = 8


def find_axis(block: DataBlock) -> Column | None:
    if named := list(filter(is_frequency, block.numeric)):
        return next(filter(varies, named), named[0])
    columns = [column for column in block.numeric if not _COUNTER.fullmatch(column.name)]
    if len(columns) > 2 and is_counter(columns[0]) and _is_even_sweep(columns[1]):
        del columns[0]
    if not columns or _OTHER_AXIS.search(in_english(columns[0].name)) or columns[0].unit:
        return None
    is_other = (
        meaning_of(columns[0].header).ports or (noted_axis_unit(block) or "hz").lower() not in HERTZ
    )
    return None if is_other or not could_be_swept(columns[0]) else columns[0]


def varies(column: Column) -> bool:
    values = _finite(column)
    return bool(values.size and values.min() < values.max())


def is_counter(column: Column) -> bool:
    values = column.values
    counts = values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))
    return bool(_COUNTER.fullmatch(column.name)) or counts


def could_be_swept(column: Column) -> bool:
    """Not negative, and in order or on a grid: shuffled rows and repeated sweeps still are."""
    values = _finite(column)
    if not values.size or values.min() < 0:
        return False
    steps = np.diff(values)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if len(values) < _MIN_ROWS_JUDGED or min(rises, falls) <= _MAX_SHARE_BACKWARD * len(steps):
        return True
    grid, visits = np.unique(values, return_counts=True)
    return _is_even(grid) or (visits.min() > 1 and visits.min() == visits.max())


def _is_even_sweep(column: Column) -> bool:
    return column.values[0] > 1 and not column.unit and _is_even(column.values)


def _is_even(values: FloatArray) -> bool:
    steps = np.diff(values)
    if len(steps) < 2 or not np.all(steps > 0):
        return False
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.05) >= 0.8)


def _finite(column: Column) -> FloatArray:
    return column.values[np.isfinite(column.values)]
