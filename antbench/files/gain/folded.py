"""A certificate that saves paper by going on in further columns: `MHz, dBi, MHz, dBi`."""

from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from antbench.files.table.frequency_column import is_frequency
from antbench.files.table.model import DataBlock


def unfolded(block: DataBlock) -> DataBlock:
    """As one table, if the headers repeat and the frequencies of each part follow those before."""
    columns = block.columns
    width = next((at for at, c in enumerate(columns) if at and c.header == columns[0].header), 0)
    if width < 2 or len(columns) % width or not is_frequency(columns[0]):
        return block
    alike = [columns[at::width] for at in range(width)]
    if not all(c.is_numeric for c in alike[0]) or any(
        (c.header, c.unit) != (first.header, first.unit) for first, *rest in alike for c in rest
    ):
        return block
    if any(np.nanmax(a.values) >= np.nanmin(b.values) for a, b in pairwise(alike[0])):
        return block
    cells = [tuple(chain.from_iterable(column.cells for column in parts)) for parts in alike]
    # The last part may be shorter than the others.
    rows = [at for at, row in enumerate(zip(*cells, strict=True)) if any(row)]
    joined = (
        replace(
            parts[0],
            values=np.concatenate([column.values for column in parts])[rows],
            cells=tuple(own[at] for at in rows),
        )
        for parts, own in zip(alike, cells, strict=True)
    )
    lines = tuple(block.lines[at % len(block.lines)] for at in rows)
    return replace(block, columns=tuple(joined), lines=lines, empty_places=())
