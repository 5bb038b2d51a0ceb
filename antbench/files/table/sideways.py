"""A table with no headers whose points run across the page."""

from dataclasses import replace

import numpy as np

from antbench.files.table.model import Column, DataBlock, DataTable

_MIN_POINTS = 10
_MAX_SHORT_ROWS = 3


def turned(block: DataBlock) -> DataBlock | None:
    """With its rows as columns, if it is far wider than long and its first row is an axis."""
    points = block.numeric
    if not 1 < len(block.lines) < len(points) / 2 or len(points) < _MIN_POINTS:
        return None
    grid = np.array([column.values for column in points])
    if not np.all(np.diff(grid[:, 0]) > 0) or sum(bool(c.header) for c in points) > 1:
        return None
    titles = next((column.cells for column in block.columns if not column.is_numeric), None)
    columns = tuple(
        Column(title, title, "", grid[:, row], tuple(column.cells[row] for column in points))
        for row, title in enumerate(titles or [""] * len(block.lines))
    )
    return DataBlock(columns, block.notes, (block.lines[0],) * len(points), block.sheet)


def with_short_blocks_turned(table: DataTable) -> DataTable:
    """A block of more rows may be a matrix, and stays as it is."""
    blocks = ((len(b.lines) <= _MAX_SHORT_ROWS and turned(b)) or b for b in table.blocks)
    return replace(table, blocks=tuple(blocks))
