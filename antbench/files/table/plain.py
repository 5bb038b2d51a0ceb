"""Long tables of plain numbers, read at the speed of Touchstone.

The general reader takes the two ends of the file, and so settles the headers, the separator and
the ending. numpy reads the rows between, and must agree with it on the rows where they meet.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import overload

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.files.table.model import DataBlock
from antbench.files.table.rows import SPACES, split_cells

LINES_AT_EACH_END = 400


class _Cells(Sequence[str]):
    """A column's text, which is split from the lines only if someone asks for it."""

    def __init__(self, ends: Sequence[str], at: int, lines: list[str], separator: str, place: int):
        self._ends, self._at, self._lines = ends, at, lines
        self._separator, self._place = separator, place

    @cached_property
    def _all(self) -> list[str]:
        between = (split_cells(line, self._separator)[self._place] for line in self._lines)
        return [*self._ends[: self._at], *between, *self._ends[self._at :]]

    def __len__(self) -> int:
        return len(self._ends) + len(self._lines)

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[str]: ...
    def __getitem__(self, index: int | slice) -> str | Sequence[str]:
        is_near_top = isinstance(index, int) and 0 <= index < self._at
        return self._ends[index] if is_near_top else self._all[index]


def with_rows_between(block: DataBlock, lines: list[str], separator: str) -> DataBlock | None:
    """The block, read from the ends of `lines`, made whole. None unless the rows are all plain."""
    last_above, first_below = LINES_AT_EACH_END, len(lines) - LINES_AT_EACH_END + 1
    if last_above not in block.lines or first_below not in block.lines or block.empty_places:
        return None
    at = block.lines.index(first_below)
    rows = lines[last_above - 1 : first_below]
    grid = _grid(rows, separator)
    seam = np.array([column.values[at - 1 : at + 1] for column in block.columns]).T
    if grid is None or len(grid) != len(rows) or not np.array_equal(grid[[0, -1]], seam):
        return None
    between = rows[1:-1]
    columns = tuple(
        replace(
            column,
            values=np.concatenate([column.values[:at], grid[1:-1, place], column.values[at:]]),
            cells=_Cells(column.cells, at, between, separator, place),
        )
        for place, column in enumerate(block.columns)
    )
    numbers = (*block.lines[:at], *range(last_above + 1, first_below), *block.lines[at:])
    return replace(block, columns=columns, lines=numbers)


def _grid(rows: list[str], separator: str) -> FloatArray | None:
    if separator != SPACES and rows[0].rstrip(" ").endswith(separator):
        rows = [row.rstrip(separator + " ") for row in rows]
    if separator != "," and "," in rows[0]:
        text = "\n".join(rows)
        if "." in text:
            return None
        rows = text.replace(",", ".").split("\n")
    delimiter = None if separator == SPACES else separator
    quote = '"' if '"' in rows[0] else None
    try:
        return np.loadtxt(rows, delimiter=delimiter, comments=None, quotechar=quote, ndmin=2)
    except ValueError:
        return None
