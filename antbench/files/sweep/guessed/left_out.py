"""Naming the columns and blocks of a table that no trace uses."""

import re
from collections.abc import Iterator, Sequence

from antbench.files.sweep.columns.group import UNHEADED, ColumnGroup
from antbench.files.sweep.columns.offer import variant_columns
from antbench.files.sweep.guessed.axis import is_counter, varies
from antbench.files.table.frequency_column import is_frequency
from antbench.files.table.model import Column, DataBlock, DataTable
from antbench.files.table.words import in_english

# Analysers add these, which follow from the reflection and so hold nothing new.
_DERIVED = re.compile(
    r"(?<![a-z])(?:[zy](?:in|mag)?|[rxlc][sp]|q|theta)(?![a-z])|imp(?:edance|\.)|admittance|mismatch"
    r"|capacitance|inductance|quality|delay",
    re.IGNORECASE,
)
# Fewer rows than this are settings or markers.
_MIN_ROWS = 5
_MAX_NAMED = 4


def left_out_warnings(table: DataTable, groups: Sequence[ColumnGroup]) -> Iterator[str]:
    used = {column for group in groups for column in group.columns}
    blocks = {block for block in table.blocks if not used.isdisjoint(block.columns)}
    names = [
        column.header[:40] or f"{UNHEADED}{block.columns.index(column) + 1}"
        for block in table.blocks
        if block in blocks
        for column in unused_columns(block, groups)
    ]
    if names:
        yield f"Columns that are not used: {_listed(names)}."
    places = [
        f"sheet {block.sheet}, row {block.lines[0]}" if block.sheet else f"line {block.lines[0]}"
        for block in table.blocks
        if block not in blocks and len(block.lines) >= _MIN_ROWS and not block.find("marker")
    ]
    if places:
        yield f"Other tables in the file hold no sweep and are not used: {_listed(places)}."


def unused_columns(block: DataBlock, groups: Sequence[ColumnGroup]) -> list[Column]:
    """Those that say something of their own: no counter, constant or other form of a trace."""
    own = [group for group in groups if group.block is block]
    used = {column for group in groups for column in group.columns}
    for group in {id(group.axis): group for group in own}.values():
        # A reader that gives the axis its unit works on a copy.
        axes = (column for column in block.columns if column.cells is group.axis.cells)
        used |= {*axes, *variant_columns(group)}
    unused, is_derived = [], False
    for column in block.numeric:
        header = in_english(column.header)
        is_angle = is_derived and bool(re.search("phase|ang", header, re.IGNORECASE))
        is_derived = is_angle or bool(_DERIVED.search(header))
        is_axis = is_frequency(column) and column is block.numeric[0]
        if not (column in used or is_derived or is_axis or is_counter(column)) and varies(column):
            unused.append(column)
    return unused


def _listed(names: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - _MAX_NAMED
    return "; ".join(distinct[:_MAX_NAMED]) + (f"; and {more} more" if more > 0 else "")
