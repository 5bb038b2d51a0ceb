"""Which columns of a table hold angles."""

import math
import re
from dataclasses import dataclass, replace
from itertools import starmap

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError
from antbench.files.pattern.guessed.values import (
    UnclearTableError,
    counts_rows,
    is_flat,
    is_grid,
    may_be_angles,
)
from antbench.files.pattern.series import Axis, AxisKind, unrounded_deg
from antbench.files.table.frequency_column import is_frequency
from antbench.files.table.model import Column, DataBlock
from antbench.files.table.words import in_english

_KINDS: dict[AxisKind, str] = {
    "theta": r"theta|th|θ|zenith",
    "phi": r"phi|ph|φ|ϕ",
    "azimuth": r"azimuth|azi?m?|pan|bearing|heading",
    "elevation": r"elevation|elevazione|ele?v?",
    "angle": r"angles?|ang|deg|degrees?|pos|position|rotation|roll|angolo|grad(?:os|i)?",
}
# The columns that make a sphere, and what each then is.
_PAIRS: dict[tuple[AxisKind, AxisKind], tuple[AxisKind, AxisKind]] = {
    ("theta", "phi"): ("theta", "phi"),
    ("azimuth", "elevation"): ("azimuth", "elevation"),
    ("theta", "azimuth"): ("theta", "phi"),
    ("phi", "elevation"): ("azimuth", "elevation"),
}
_NOT_AN_AXIS = re.compile(
    r"step|count|phase|cang|ang_deg|arg\b|gain|level|power|tilt|abs ?\(|mag ?\(|db"
    r"|\b[eh][ _](?:theta|phi)|(?<![a-z])s\(?[12],?[12](?!\d)",
    re.IGNORECASE,
)
_READ_BACK = re.compile(r"actual|measured|read", re.IGNORECASE)
_TIME_NOTE = re.compile(r"x-unit\W+s\b", re.IGNORECASE)
_COUNTER_WORDS = {"step", "steps", "index", "no", "nr", "n", "id", "count", "point", "sample"}
_SECONDS = {"s": 1.0, "ms": 1e-3}
_JITTER_DEG = 0.5
_MAX_UNNAMED_CUTS = 10


@dataclass(frozen=True)
class Axes:
    axes: tuple[Axis, ...]
    used: tuple[Column, ...]
    warnings: tuple[str, ...] = ()


def words(column: Column) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", column.header.partition(" - ")[0])
    return re.findall(r"[^\W\d_]+", in_english(spaced).lower())


def is_counter(column: Column) -> bool:
    return counts_rows(column.values) and bool(_COUNTER_WORDS & set(words(column)))


def reads_back(column: Column) -> bool:
    return bool(_READ_BACK.search(column.header))


def choose_column(block: DataBlock, wanted: str, name: str) -> Column:
    """By its number, from 1, or its header."""
    if wanted.isdecimal() and 1 <= int(wanted) <= len(block.columns):
        if (column := block.columns[int(wanted) - 1]).is_numeric:
            return column
        raise InputError(f"Column {wanted} of {name} holds no numbers.")
    exact = [c for c in block.numeric if wanted.lower() in (c.header.lower(), c.name.lower())]
    fitting = exact or [c for c in block.numeric if wanted.lower() in c.header.lower()]
    if len(fitting) == 1:
        return fitting[0]
    listed = "; ".join(f"{n} {c.header}".strip() for n, c in enumerate(block.columns[:20], 1))
    raise InputError(f"{name} has no single column '{wanted}'. Give its number: {listed}.")


def find_axes(block: DataBlock, name: str, chosen: str | None, turn_time_s: float | None) -> Axes:
    by_kind: dict[AxisKind, list[Column]] = {}
    for column in block.numeric:
        if kind := kind_of(column):
            by_kind.setdefault(kind, []).append(column)
    by_kind = _without_cuts(by_kind)
    if sum(map(len, by_kind.values())) == len(block.numeric):
        by_kind = _without_levels(by_kind)
    used = tuple(column for columns in by_kind.values() for column in columns)
    if turn_time_s is not None:
        if used:
            raise InputError(f"{name} has angles of its own. Leave out --turn-time.")
        return _of_times(block, turn_time_s, name, chosen)
    if chosen is not None:
        column = choose_column(block, chosen, name)
        return Axes((axis_of(kind_of(column) or "angle", [column]),), (column, *used))
    for pair, kinds in _PAIRS.items():
        if all(kind in by_kind for kind in pair) and (pair == kinds or _form_a_grid(by_kind, pair)):
            return _named(dict(zip(kinds, (by_kind[kind] for kind in pair), strict=True)), used)
    if not by_kind:
        return _unnamed(block, name)
    kind = max(by_kind, key=lambda each: len(np.unique(by_kind[each][0].values)))
    if len(by_kind[kind]) > 1 and not any(reads_back(c) for c in by_kind[kind]):
        _refuse_differing(by_kind[kind], name)
    return _named({kind: by_kind[kind]}, used)


def _without_cuts(by_kind: dict[AxisKind, list[Column]]) -> dict[AxisKind, list[Column]]:
    """`Sim Phi90` beside `Theta` names the plane of a cut, and its values are no angles."""

    def is_cut(column: Column) -> bool:
        named = words(replace(column, header=column.name))
        is_bare = all(re.fullmatch("|".join(_KINDS.values()), word) for word in named)
        if (is_bare and not re.search(r"\d", column.name)) or reads_back(column):
            return False
        names_a_plane = re.search(r"(?i)(?:phi|theta|φ|θ|az|el)[ _-]?\d", column.name)
        if is_flat(column.values):
            return bool(names_a_plane)
        return not may_be_angles(column.values, evenly=bool(names_a_plane))

    kept = {kind: [c for c in columns if not is_cut(c)] for kind, columns in by_kind.items()}
    return {kind: columns for kind, columns in kept.items() if columns} or by_kind


def _without_levels(by_kind: dict[AxisKind, list[Column]]) -> dict[AxisKind, list[Column]]:
    """Where every header names an angle: `F(theta)` beside `theta` holds levels, and so do
    `azimuth` and `elevation` beside `angle`."""
    if len(by_kind) > 1:
        return {"angle": by_kind["angle"]} if "angle" in by_kind else by_kind
    return {kind: [first, *(c for c in rest if c.unit)] for kind, (first, *rest) in by_kind.items()}


def _form_a_grid(by_kind: dict[AxisKind, list[Column]], pair: tuple[AxisKind, AxisKind]) -> bool:
    return is_grid(*(by_kind[kind][0].values for kind in pair))


def _named(by_kind: dict[AxisKind, list[Column]], used: tuple[Column, ...]) -> Axes:
    """The axes in degrees, whether or not their columns state a unit."""
    firsts = [columns[0] for columns in by_kind.values()]
    warnings: tuple[str, ...] = ()
    if all(map(_may_be_radians, firsts)):
        warnings = (
            "The angles are read as degrees. If they are radians, head them `angle (rad)`.",
        )
        if any(map(spans_radians, firsts)):
            by_kind = {k: [replace(c, unit="rad") for c in each] for k, each in by_kind.items()}
            warnings = ("The angles have no unit and span π or 2π, so they are read as radians.",)
    return Axes(tuple(starmap(axis_of, by_kind.items())), used, warnings)


def kind_of(column: Column) -> AxisKind | None:
    if _NOT_AN_AXIS.search(in_english(column.header.partition(" - ")[0])) or "=" in column.header:
        return None
    for kind, spellings in _KINDS.items():
        if any(re.fullmatch(spellings, word) for word in words(column)):
            return kind
    return "angle" if column.unit.lower().startswith(("deg", "°", "º", "rad")) else None


def _refuse_differing(columns: list[Column], name: str) -> None:
    first = columns[0].values
    if not all(np.allclose(degrees(c), degrees(columns[0]), atol=2.0) for c in columns[1:]):
        raise UnclearTableError(
            f"{name} has {len(columns)} different angle columns over its {len(first)} rows."
        )


def degrees(column: Column) -> FloatArray:
    return np.degrees(column.values) if column.unit.lower().startswith("rad") else column.values


def axis_of(kind: AxisKind, columns: list[Column]) -> Axis:
    read_back = next((c for c in columns if reads_back(c)), columns[0])
    commanded = next((c for c in columns if c is not read_back), None)
    angle_deg = _unrounded_deg(read_back)
    return Axis(
        kind, angle_deg, _unrounded_deg(commanded) if commanded else _without_jitter(angle_deg)
    )


def _unrounded_deg(column: Column) -> FloatArray:
    return unrounded_deg(column.values) if column.unit.lower().startswith("rad") else column.values


def _without_jitter(angle_deg: FloatArray) -> FloatArray:
    values, index = np.unique(angle_deg, return_inverse=True)
    bunches = np.split(values, np.flatnonzero(~(np.diff(values) <= _JITTER_DEG / 2)) + 1)
    if any(np.ptp(bunch) > _JITTER_DEG for bunch in bunches):
        return angle_deg
    middles = [b[0] if len(b) == 1 else round(2 * float(np.median(b))) / 2 for b in bunches]
    return np.asarray(np.repeat(middles, [len(bunch) for bunch in bunches])[index], np.float64)


def _may_be_radians(column: Column) -> bool:
    stated = column.unit or "deg" in column.header.lower()
    return not stated and bool(np.nanmax(np.abs(column.values)) < 2 * math.pi + 0.1)


def spans_radians(column: Column) -> bool:
    """A narrow beam is cut from -3° to 3°, but nobody cuts 6.2 or 3.14 degrees."""
    is_round = not np.nanmax(column.values) % 0.25
    return not is_round and _spans(column.values, math.pi, 0.01)


def _spans(values: FloatArray, half_turn: float, slack: float) -> bool:
    """Whether they run, to within a step, over a whole or half turn from a usual start."""
    distinct = np.unique(values[np.isfinite(values)])
    low, high = distinct[[0, -1]]
    near = 1.001 * (high - low) / max(len(distinct) - 1, 1) + slack
    ends = half_turn * np.array([(0, 2), (-1, 1), (0, 1), (-0.5, 0.5)])
    return len(distinct) > 4 and bool((np.abs(ends - (low, high)).max(axis=1) <= near).any())


def _is_time(block: DataBlock) -> bool:
    first = block.numeric[0]
    named = first.unit in _SECONDS or {"time", "t", "seconds"} & set(words(first))
    return bool(named) or any(map(_TIME_NOTE.match, block.notes))


def _of_times(block: DataBlock, turn_time_s: float, name: str, chosen: str | None) -> Axes:
    column = block.numeric[0] if chosen is None else choose_column(block, chosen, name)
    if not turn_time_s or (chosen is None and column.header and not _is_time(block)):
        raise InputError(
            f"--turn-time needs a time above zero, and times in {name}'s first column."
        )
    return from_time(column, turn_time_s)


def from_time(column: Column, turn_time_s: float) -> Axes:
    seconds = (column.values - np.nanmin(column.values)) * _SECONDS.get(column.unit, 1.0)
    angle_deg = np.where(seconds < turn_time_s, 360 * seconds / turn_time_s, np.nan)
    warning = (
        f"Angles are made from time: 0° at the first reading and one steady turn in "
        f"{turn_time_s:g} s. Anything after that turn is left out."
    )
    return Axes((Axis("angle", angle_deg, angle_deg),), (column,), (warning,))


def _unnamed(block: DataBlock, name: str) -> Axes:
    first, second, *others = block.numeric
    low, high = np.nanmin(first.values), np.nanmax(first.values)
    if _is_time(block):
        raise InputError(
            f"{name} holds level against time ({low:.4g} to {high:.4g} s), not against angle. If "
            f"the antenna turned steadily, say how long one turn took: --turn-time "
            f"{high - low:.0f}s."
        )
    if is_frequency(first):
        raise InputError(
            f"{name} holds values against frequency ('{first.header}') and has no angle column, "
            "so it is not a pattern. `antbench gain compute` and `antbench analyze` read sweeps."
        )
    if others and _is_even(first.values) and _is_even(second.values):
        warning = "The first column counts the rows, and the second is read as degrees."
        return Axes((axis_of("angle", [second]),), (first, second), (warning,))
    if low == high or not may_be_angles(first.values, evenly=len(others) > _MAX_UNNAMED_CUTS):
        raise UnclearTableError(
            f"{name} names no angle, and its first column does not step as one."
        )
    if _may_be_radians(first) and spans_radians(first):
        return _named({"angle": [first]}, (first,))
    if -2 * math.pi < low < 0 < high < 2 * math.pi:
        raise UnclearTableError(
            f"{name}: its first column runs from {low:g} to {high:g}, in degrees or in radians."
        )
    if not (low >= -720 and high <= 720 and high - low >= (7 if low <= 0 else 85) and low <= 90):
        raise UnclearTableError(
            f"{name} has no angle column: its first runs from {low:g} to {high:g}, which looks "
            "like frequency. `antbench gain compute` and `antbench analyze` read sweeps."
        )
    is_turn = _spans(first.values, 180.0, 0.0)
    if is_counter(first) and not is_turn:
        raise UnclearTableError(f"{name} names no angle, and '{first.header}' counts its rows.")
    if first.header:
        two_angles = not (is_turn or is_frequency(second)) and is_grid(first.values, second.values)
    else:
        two_angles = not np.ptp(second.values) or is_grid(first.values, second.values)
    if others and two_angles:
        raise UnclearTableError(
            f"{name} names no angle, and its first two columns look like two angles."
        )
    is_plain = is_turn or not first.header
    warnings = () if is_plain else (f"The column '{first.header}' is read as degrees.",)
    return Axes((axis_of("angle", [first]),), (first,), warnings)


def _is_even(values: FloatArray) -> bool:
    return len(values) > 4 and bool(np.ptp(np.diff(values)) < 1e-9 < abs(values[1] - values[0]))
