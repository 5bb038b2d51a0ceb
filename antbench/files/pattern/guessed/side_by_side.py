"""Cuts that stand side by side, each with an angle column of its own."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from antbench.errors import InputError
from antbench.files.pattern.guessed.angles import kind_of, reads_back
from antbench.files.pattern.guessed.described import ANGLES, VOCABULARY
from antbench.files.pattern.guessed.values import is_flat, is_grid, may_be_angles
from antbench.files.pattern.options import TableOptions
from antbench.files.table.column_flag import assign_columns, parse_columns
from antbench.files.table.model import Column, DataBlock

Part = tuple[str, DataBlock, TableOptions]
"""A cut's title, its columns, and the options for those."""


def side_by_side(block: DataBlock, name: str, options: TableOptions) -> list[Part]:
    """The whole block as one part, unless it has several sets of angles."""
    if options.columns is not None:
        return _described(block, name, options) or [("", block, options)]
    columns = list(block.numeric)
    is_chosen = options.angle_column or options.level_column or options.gives_angles
    starts = [] if is_chosen or len(columns) < 4 else _angle_places(columns)
    groups = [columns[start:end] for start, end in pairwise([*starts, len(columns)])]
    if len(groups) < 2 or min(map(len, groups)) < 2:
        return [("", block, options)]
    return [
        (t, _of_columns(block, g), options) for t, g in zip(_titles(groups), groups, strict=True)
    ]


def _angle_places(columns: list[Column]) -> list[int]:
    def moves(column: Column) -> bool:
        return not is_flat(column.values) and may_be_angles(column.values, evenly=not column.header)

    if not any(column.header for column in columns):
        fits = len(columns) % 2 == 0 and all(moves(c) != at % 2 for at, c in enumerate(columns))
        return list(range(0, len(columns), 2)) if fits else []
    places = [at for at, column in enumerate(columns) if kind_of(column)]
    angles = [columns[at] for at in places]
    if len(places) < 2 or not all(moves(c) and not reads_back(c) for c in angles):
        return []
    # Columns of the same angles are one axis, so that a cross-polar column finds its cut.
    are_same = all(
        kind_of(c) == kind_of(angles[0]) and np.array_equal(c.values, angles[0].values)
        for c in angles[1:]
    )
    return [] if are_same or is_grid(angles[0].values, angles[1].values) else places


def _described(block: DataBlock, name: str, options: TableOptions) -> list[Part]:
    roles = parse_columns(options.columns or "", VOCABULARY)
    kinds = [role.name for role in roles if role.name in ANGLES]
    if len(kinds) < 2 or len(set(kinds)) > 1:
        return []
    pairs = assign_columns(roles, block, name)
    starts = [at for at, (role, _) in enumerate(pairs) if role.name in ANGLES]
    groups = [pairs[start:end] for start, end in pairwise([0, *starts[1:], len(pairs)])]
    if min(map(len, groups)) < 2:
        raise InputError(f"--columns names {kinds[0]} several times. Put a level after each one.")
    columns = [[column for _, column in group] for group in groups]
    typed = [",".join(str(role) for role, _ in group) for group in groups]
    return [
        (title, _of_columns(block, own), replace(options, columns=words))
        for title, own, words in zip(_titles(columns), columns, typed, strict=True)
    ]


def _titles(groups: list[list[Column]]) -> list[str]:
    """The levels' names where those differ, or else the angles'."""
    for place in (-1, 0):
        names = [group[place].name for group in groups]
        if len(set(names)) == len(names) and (place == 0 or max(map(len, groups)) == 2):
            return names
    return [f"cut {number}" for number in range(1, len(groups) + 1)]


def _of_columns(block: DataBlock, columns: list[Column]) -> DataBlock:
    """Without the empty rows under a cut that is shorter than the others."""
    filled = np.any([~np.isnan(column.values) for column in columns], axis=0)
    end = len(filled) - int(filled[::-1].argmax())
    shortened = (replace(c, values=c.values[:end], cells=c.cells[:end]) for c in columns)
    return replace(block, columns=tuple(shortened), lines=block.lines[:end], empty_places=())
