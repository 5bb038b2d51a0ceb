"""The best guess at a pattern table's columns, as flags that a refusal can offer."""

import math
import re
from itertools import combinations, permutations

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.files.frequency_units import HERTZ
from antbench.files.gain.table import likely_frequency_unit
from antbench.files.pattern.checks import HIGHEST_LEVEL
from antbench.files.pattern.guessed.angles import is_counter, kind_of
from antbench.files.pattern.guessed.levels import stated_unit
from antbench.files.pattern.guessed.meaning import holds_frequencies, may_be_level, meaning_of
from antbench.files.pattern.guessed.values import (
    are_real_and_imaginary,
    counts_rows,
    is_flat,
    is_grid,
    may_be_angles,
    phase_unit,
)
from antbench.files.pattern.options import TableOptions
from antbench.files.table.column_flag import SKIP, Role, columns_flag
from antbench.files.table.model import Column, DataBlock

_MAX_COLUMNS_TRIED = 12
_NOTES_SEARCHED = 10
_SAYS_FIELD = re.compile(r"voltage|relative field|E ?/ ?E_?max", re.IGNORECASE)
_MAX_RADIANS = 2 * math.pi + 0.1


def suggested_flags(block: DataBlock) -> str:
    columns = list(block.numeric[:_MAX_COLUMNS_TRIED])
    roles = _sphere_roles(columns) or _angle_roles(columns) or _scattered_angle_role(columns)
    if sum(role.name == "angle" for role in roles.values()) > 1:
        roles |= {column: level_role(column) for column in columns[1::2]}
        return columns_flag([roles.get(column, SKIP) for column in block.columns])
    return _columns_flag(block, roles) if roles else bare_flags(block)


def bare_flags(block: DataBlock, options: TableOptions | None = None) -> str:
    """For a table with no angles. A start and a step that the user gave are kept."""
    axis, first = _axis_flags(block), block.numeric[0]
    if options and options.axis_step_deg:
        start_deg, step_deg = options.axis_start_deg or 0, options.axis_step_deg
        axis = f"--axis-start={start_deg:g}deg --axis-step={step_deg:g}deg"
    if len(block.numeric) > _MAX_COLUMNS_TRIED and not first.header:
        return f"{axis} --unit {likely_unit(np.concatenate([c.values for c in block.numeric]))}"
    is_plain = len(block.numeric) == 1 and not first.header and np.nanmin(first.values) < 0
    return axis if is_plain else f"{axis} {_columns_flag(block, {})}"


def _columns_flag(block: DataBlock, angles: dict[Column, Role]) -> str:
    others = [column for column in block.numeric[:_MAX_COLUMNS_TRIED] if column not in angles]
    roles = dict(angles)
    has_frequency = any(role.name == "freq" for role in roles.values())
    if (
        len(others) > 1
        and not has_frequency
        and (column := next(filter(holds_frequencies, others), None))
    ):
        is_stated = column.unit.lower() in HERTZ
        roles[column] = Role(
            "freq", "" if is_stated else likely_frequency_unit(np.nanmax(column.values))
        )
    levels = _level_roles([column for column in others if column not in roles])
    if any(_SAYS_FIELD.search(note[:200]) for note in block.notes[-_NOTES_SEARCHED:]):
        levels = {
            c: Role(r.name, "voltage") if r.unit == "linear" else r for c, r in levels.items()
        }
    roles |= levels
    return columns_flag([roles.get(column, SKIP) for column in block.columns])


def _axis_flags(block: DataBlock) -> str:
    """A whole turn, with or without its last angle; or a sphere, if the table is that wide."""
    rows, columns = len(block.lines), len(block.numeric)
    if columns > _MAX_COLUMNS_TRIED and 1.8 < max(rows, columns) / min(rows, columns) < 2.1:
        return f"--axis-start 0deg --axis-step {180 / (min(rows, columns) - 1):.6g}deg"
    step_deg = 360 / (rows - 1 if rows > 1 and 3600 % rows and not 3600 % (rows - 1) else rows)
    levels = next((c for c in block.numeric if not is_counter(c)), block.numeric[0])
    peaks_midway = 0.4 < np.nanargmax(levels.values) / rows < 0.6
    return f"--axis-start{'=-180' if peaks_midway else ' 0'}deg --axis-step {step_deg:.6g}deg"


def _possible_angles(columns: list[Column]) -> list[Column]:
    possible = (c for c in columns if not (holds_frequencies(c) or is_counter(c)))
    return [c for c in possible if np.nanmax(np.abs(c.values)) <= 3600]


def _sphere_roles(columns: list[Column]) -> dict[Column, Role]:
    """Of the columns that form a grid, two are angles. A third is a frequency or a setting."""
    stepping = [c for c in _possible_angles(columns) if may_be_angles(c.values, evenly=True)]
    stepping.sort(key=lambda c: (not kind_of(c), np.nanmin(c.values) > 0, -len(set(c.cells))))
    pair = next((p for p in combinations(stepping, 2) if is_grid(p[0].values, p[1].values)), None)
    if pair is None or len(columns) < 3:
        return {}
    first, second = sorted(pair, key=columns.index)
    roles = _pair_roles(first, second, is_held=False)
    directions = np.unique(first.values + 1j * second.values, return_inverse=True)[1]
    for third in columns[:-1]:
        if not holds_frequencies(third) and is_grid(directions.astype(float), third.values):
            is_frequency = np.nanmin(third.values) > 0 and not third.header
            unit = likely_frequency_unit(np.nanmax(third.values))
            return roles | {third: Role("freq", unit) if is_frequency else Role("label")}
    return roles


def _scattered_angle_role(columns: list[Column]) -> dict[Column, Role]:
    """Points that were picked from a polar plot are in no order, but follow the angle."""
    for angles, levels in permutations(columns if len(columns) == 2 else (), 2):
        low, high = np.nanmin(angles.values), np.nanmax(angles.values)
        is_turn = (0 <= low < 30 or -180 <= low < -150) and 300 < high - low <= 360
        steps = np.abs(np.diff(levels.values[np.argsort(angles.values)]))
        if is_turn and np.median(steps) < np.nanstd(levels.values) / 4:
            return {angles: Role("angle", "deg")}
    return {}


def _angle_roles(columns: list[Column]) -> dict[Column, Role]:
    possible = _possible_angles(columns)
    moving = [c for c in possible if not is_flat(c.values)]
    even = [c for c in moving if may_be_angles(c.values, evenly=True)]
    even.sort(key=lambda c: (not kind_of(c), counts_rows(c.values)))
    angles = even or [c for c in moving if kind_of(c)]
    if not angles or len(columns) < 2:
        return {}
    first = angles[0]
    for second in possible if len(columns) > 2 else ():
        if is_flat(second.values) and abs(columns.index(second) - columns.index(first)) == 1:
            return _pair_roles(first, second, is_held=True)
    # Further angles, each before its own levels, are cuts that stand side by side.
    repeats = [c for c in angles if columns.index(c) % 2 == 0] if first is columns[0] else []
    is_repeated = len(columns) == 2 * len(repeats)
    return {
        column: Role("angle", "rad" if _may_be_radians(column) else "deg")
        for column in (repeats if is_repeated else [first])
    }


def _may_be_radians(column: Column) -> bool:
    highest = float(np.nanmax(np.abs(column.values)))
    if column.unit:
        return column.unit.lower().startswith("rad") and highest < _MAX_RADIANS
    return bool(highest < _MAX_RADIANS and highest % 0.25)


def _pair_roles(first: Column, second: Column, is_held: bool) -> dict[Column, Role]:
    in_radians = _may_be_radians(first) and np.nanmax(np.abs(second.values)) < _MAX_RADIANS
    names = _pair_names(first, second, is_held)
    return {
        column: Role(name, "rad" if in_radians else "deg")
        for column, name in zip((first, second), names, strict=True)
    }


def _pair_names(first: Column, second: Column, is_held: bool) -> tuple[str, str]:
    """θ spans half a turn from 0°, and an elevation half a turn from -90°."""
    if is_held:
        return ("phi", "theta") if kind_of(second) == "theta" else ("theta", "phi")
    spans = [np.nanmax(c.values) - np.nanmin(c.values) for c in (first, second)]
    narrow = first if spans[0] <= spans[1] else second
    if np.nanmin(narrow.values) < 0:
        return ("elevation", "azimuth") if narrow is first else ("azimuth", "elevation")
    is_great_circle = np.nanmin((second if narrow is first else first).values) < 0 and (
        np.nanmax(narrow.values) < 0.999 * max(spans) / 2
    )
    return ("theta", "phi") if (narrow is first) != is_great_circle else ("phi", "theta")


def _level_roles(columns: list[Column]) -> dict[Column, Role]:
    possible = [c for c in columns if may_be_level(c) and not is_flat(c.values)] or columns[:1]
    values = [column.values for column in possible]
    signed = [np.nanmin(each) < 0 < np.nanmax(each) and not phase_unit(each) for each in values]
    is_unheaded = not any(column.header for column in possible)
    if is_unheaded and len(values) == 4 and all(signed):
        names = "re-theta", "im-theta", "re-phi", "im-phi"
        return dict(zip(possible, map(Role, names), strict=True))
    if len(values) > 1 and are_real_and_imaginary(values[0], values[1]):
        return {possible[0]: Role("re"), possible[1]: Role("im")}
    levels = [
        c
        for c in possible
        if meaning_of(c).form == "level"
        and not (phase_unit(c.values) or kind_of(c))
        and not (np.nanmax(c.values) > 1 and may_be_angles(c.values, evenly=True))
    ]
    return {c: level_role(c) for c in levels or possible}


def level_role(column: Column) -> Role:
    unit = stated_unit(meaning_of(column))
    if unit in ("dBi", "dBd") and np.nanmax(column.values) > HIGHEST_LEVEL["dBi"]:
        unit = None
    return Role("level", unit or likely_unit(column.values))


def likely_unit(values: FloatArray) -> str:
    low, high = np.nanmin(values), np.nanmax(values)
    if low < 0:
        return "dB"
    if low == 0 and values[0] == 0 and 10 < high < 100:
        return "attenuation"
    return "linear" if low < high / 10 or high > 150 else "dB"
