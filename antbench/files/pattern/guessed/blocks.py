"""How one block of a table is read: as the user describes it, as a matrix, or by guessing."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from antbench.errors import InputError
from antbench.files.pattern.guessed.angles import kind_of
from antbench.files.pattern.guessed.described import ANGLES, VOCABULARY, described_layout
from antbench.files.pattern.guessed.layout import Layout, guessed_layout
from antbench.files.pattern.guessed.matrix import Matrix, find_matrix, matrix_roles, unpivoted
from antbench.files.pattern.guessed.suggestion import bare_flags, level_role, suggested_flags
from antbench.files.pattern.options import TableOptions
from antbench.files.table.column_flag import (
    Role,
    assign_columns,
    columns_flag,
    first_rows,
    parse_columns,
    refusal,
)
from antbench.files.table.model import Column, DataBlock

_MATRIX_ADVICE = "For a matrix, the three words name its rows, its columns and its cells."
_MIN_PLANES = 6

Reading = tuple[DataBlock, Layout, Callable[[], str]]
"""The rows to read, their layout, and the flags to suggest if their levels are unclear."""


def block_layout(block: DataBlock, name: str, options: TableOptions) -> Reading:
    roles = parse_columns(options.columns, VOCABULARY) if options.columns is not None else None
    if roles and (options.angle_column or options.level_column):
        raise InputError(
            "--columns names every column. Leave out --angle-column and --level-column."
        )
    if options.gives_angles:
        return _with_given_angles(block, roles, name, options)
    if len(block.numeric) < 2:
        raise InputError(
            f"{name} holds {len(block.lines)} levels and no angles. Its first rows are:\n"
            f"{first_rows(block)}\nSay where the angles start, and their step. Check this guess "
            f"before you use it:\n  {bare_flags(block)}"
        )
    is_chosen = options.angle_column or options.level_column or options.turn_time_s
    matrix = None if is_chosen else find_matrix(block)
    if roles:
        names_a_matrix = len(roles) == 3 and all(r.name in (*ANGLES, "freq") for r in roles[:2])
        if matrix and names_a_matrix:
            return _of_matrix(matrix, roles, name, options)
        layout = described_layout(assign_columns(roles, block, name), name, options)
        return block, layout, partial(suggested_flags, block)
    if matrix and (told := matrix_roles(matrix, name, options.freq_unit)):
        rows, layout, suggest = _of_matrix(
            matrix, [told.down, told.across, Role("level")], name, options
        )
        if not told.is_sure:
            problem = f"{name} is a matrix, and does not say which angle its rows are."
            raise refusal(block, problem, suggest(), _MATRIX_ADVICE)
        return rows, replace(layout, warnings=told.warnings), suggest
    return block, guessed_layout(block, name, options), partial(suggested_flags, block)


def _of_matrix(matrix: Matrix, roles: list[Role], name: str, options: TableOptions) -> Reading:
    rows = unpivoted(matrix, name)
    layout = described_layout(assign_columns(roles, rows, name), name, options)
    return rows, layout, lambda: columns_flag([*roles[:2], level_role(rows.columns[2])])


def _with_given_angles(
    block: DataBlock, roles: list[Role] | None, name: str, options: TableOptions
) -> Reading:
    has_own = (
        any(role.name in ANGLES for role in roles)
        if roles
        else any(map(kind_of, block.numeric[:-1]))
    )
    if has_own or options.angle_column or options.turn_time_s:
        raise InputError(f"{name} has angles of its own. Leave out --axis-start and --axis-step.")
    angle_deg = options.angles_deg(len(block.lines))
    angles = Column("angle (deg)", "angle", "deg", angle_deg, ("0",) * len(angle_deg))
    rows = replace(block, columns=(angles, *block.columns))
    suggest = partial(bare_flags, block, options)
    if roles:
        pairs = [(Role("angle"), angles), *assign_columns(roles, block, name)]
        return rows, described_layout(pairs, name, options), suggest
    across = options.angles_deg(len(block.numeric))
    spans = sorted([np.ptp(angle_deg), np.ptp(across)])
    step = abs(options.axis_step_deg or 0)
    if (
        len(across) >= _MIN_PLANES
        and abs(spans[0] - 180) < 0.01
        and 359.99 - step < spans[1] < 360.01
    ):
        kinds = ["theta", "phi"] if len(angle_deg) < len(across) else ["phi", "theta"]
        sphere = _of_matrix(Matrix(rows, across), [*map(Role, kinds), Role("level")], name, options)
        return sphere[0], sphere[1], suggest
    chosen = options.level_column
    shifted = str(int(chosen) + 1) if chosen and chosen.isdecimal() else chosen
    return (
        rows,
        guessed_layout(rows, name, replace(options, angle_column="1", level_column=shifted)),
        suggest,
    )
