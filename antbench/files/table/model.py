"""A table as it was read: blocks of rows, and their columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from antbench.analysis.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    """As written; empty where there is none."""
    name: str
    """The header without its unit."""
    unit: str
    """From the header, a row of units or the cells, as written; empty where none is stated."""
    values: FloatArray
    """NaN where a cell holds no number."""
    cells: Sequence[str]

    @cached_property
    def is_numeric(self) -> bool:
        numbers = int(np.count_nonzero(~np.isnan(self.values)))
        # Only a column with many gaps needs its text looked at.
        empty = 0 if 2 * numbers >= len(self.cells) else self.cells.count("")
        return numbers > 0 and 2 * numbers >= len(self.cells) - empty


@dataclass(frozen=True, eq=False)
class DataBlock:
    """Rows of numbers under one set of headers."""

    columns: tuple[Column, ...]
    notes: tuple[str, ...]
    """The lines between the block before and this one."""
    lines: Sequence[int]
    """Where each row stands in the file."""
    sheet: str = ""
    empty_places: tuple[int, ...] = ()
    """Where wholly empty columns stood, counted from 0. They are not among `columns`."""

    @cached_property
    def numeric(self) -> tuple[Column, ...]:
        return tuple(column for column in self.columns if column.is_numeric)

    @property
    def is_simulated(self) -> bool:
        """Whether its `simulated` column says so of any row."""
        marks = self.find("^simulated$")
        return marks is not None and any(cell.lower() in ("true", "yes") for cell in marks.cells)

    def find(self, pattern: str) -> Column | None:
        """The first column whose header holds this regular expression, in any letter case."""
        matching = (c for c in self.columns if re.search(pattern, c.header, re.IGNORECASE))
        return next(matching, None)


@dataclass(frozen=True, eq=False)
class DataTable:
    name: str
    blocks: tuple[DataBlock, ...]
    """At least one."""
    warnings: tuple[str, ...]

    @property
    def main(self) -> DataBlock:
        return max(self.blocks, key=lambda block: len(block.lines))
