"""A limit line from a table: its corner points, or one segment a row."""

import re
from itertools import pairwise
from typing import Literal

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.verdict.limits import MatchLimit, Segment
from antbench.errors import InputError
from antbench.files.frequency_units import to_hertz
from antbench.files.output import PathLike
from antbench.files.table.model import Column
from antbench.files.table.read import read_table

_LEVEL = re.compile(r"(?P<vswr>swr)|(?P<loss>return.?loss|\brl(?![a-z]))|s\W?1\W?1", re.IGNORECASE)
_LAYOUTS = (
    "Head its columns `Frequency (MHz), Return loss (dB)` for corner points, or `Start (MHz), "
    "Stop (MHz), Return loss (dB)` for segments; `VSWR` or `S11 (dB)` may be the last."
)


def read_limit_table(path: PathLike, limit_name: str) -> MatchLimit:
    table = read_table(path)
    name, block = table.name, table.main
    # A row that was left out would loosen the limit unseen.
    lost = [warning for warning in table.warnings if re.search("left out|cut off", warning)]
    if lost or len(table.blocks) > 1:
        problem = lost[0] if lost else "It holds more than one table."
        raise InputError(f"{name} cannot serve as a limit. {problem}")
    levels = [column for column in block.numeric if _LEVEL.search(column.header)]
    axes = [column for column in block.numeric if column not in levels]
    if not 1 <= len(levels) <= len(axes) <= 2:
        raise InputError(f"{name} is no limit table. {_LAYOUTS}")
    empty = np.flatnonzero(~np.isfinite([column.values for column in block.numeric]).all(axis=0))
    if empty.size:
        raise InputError(f"{name}, line {block.lines[empty[0]]}: a number is missing.")
    (quantity, first), (other, last) = _level(levels[0], name), _level(levels[-1], name)
    if quantity != other:
        raise InputError(f"{name} limits both return loss and VSWR. Keep one of them.")
    start, stop = _hertz(axes[0], name), _hertz(axes[-1], name)
    rows = np.column_stack((start, stop, first, last))
    if len(axes) == 1 and len(rows) > 1:
        rows = np.column_stack((start[:-1], start[1:], first[:-1], first[1:]))
    segments: list[Segment] = sorted(map(tuple, rows.tolist()), key=lambda row: row[:2])
    if np.any(rows[:, 0] > rows[:, 1]) or any(a[1] > b[0] for a, b in pairwise(segments)):
        raise InputError(f"{name}: frequencies must rise, and segments must not overlap.")
    return MatchLimit(
        name=limit_name,
        minimum=float(rows[:, 2:].min()) if quantity == "return_loss" else None,
        maximum=float(rows[:, 2:].max()) if quantity == "vswr" else None,
        quantity=quantity,
        segments=tuple(segments),
    )


def _hertz(column: Column, name: str) -> FloatArray:
    try:
        return to_hertz(column.values, column.unit, None, name)[0]
    except InputError as error:
        raise InputError(f"{name} states no frequency unit. {_LAYOUTS}") from error


def _level(column: Column, name: str) -> tuple[Literal["return_loss", "vswr"], FloatArray]:
    found, values = _LEVEL.search(column.header), column.values
    kind = found.lastgroup if found else None
    if kind == "vswr" and values.min() > 1:
        return "vswr", values
    if kind == "loss" and values.min() >= 0:
        return "return_loss", values
    if kind is None and values.max() <= 0:
        return "return_loss", 0.0 - values
    raise InputError(
        f"{name}: '{column.header}' holds an impossible limit. Return loss is positive, S11 in dB "
        "negative, and VSWR above 1."
    )
