"""A pattern table as series of readings: one for each label, frequency and level column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import FloatArray, amplitude_db
from antbench.analysis.pattern.model import RELATIVE, Scale, floor_nulls
from antbench.errors import InputError
from antbench.files.pattern.guessed.angles import Axis, AxisKind, choose_column, find_axes
from antbench.files.pattern.guessed.levels import (
    Component,
    FixedVariables,
    LevelMeaning,
    Levels,
    level_columns,
    meaning_of,
    phase_deg,
    plane_named,
    read_levels,
)
from antbench.files.pattern.guessed.rows import check_count, find_labels, noted, row_groups
from antbench.files.table.model import DataBlock, DataTable

_STATED_UNIT = re.compile(r"y-unit\W+(dBm|dB)\b", re.IGNORECASE)
_MAX_DEG = 3600.0
_MAX_DB = 300.0
_HUGE = 1e38


@dataclass(frozen=True)
class TableOptions:
    """What the user says about a table that does not say it itself."""

    angle_column: str | None = None
    level_column: str | None = None
    unit: str | None = None
    freq_unit: str | None = None
    turn_time_s: float | None = None
    columns: str | None = None
    """What each column is, such as `angle:deg,-,level:dBm`."""
    axis_start_deg: float | None = None
    axis_step_deg: float | None = None
    """With the start, the angles of a file that holds only levels."""


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    axes: tuple[Axis, ...]
    level_db: dict[Component, FloatArray]
    phase_deg: dict[Component, FloatArray] = field(default_factory=dict)
    scale: Scale = RELATIVE
    frequency_hz: float | None = None

    def rows(self, wanted: NDArray[np.bool_]) -> Self:
        return replace(
            self,
            axes=tuple(Axis(a.kind, a.angle_deg[wanted], a.grid_deg[wanted]) for a in self.axes),
            level_db={part: values[wanted] for part, values in self.level_db.items()},
            phase_deg={part: values[wanted] for part, values in self.phase_deg.items()},
        )


def read_series(table: DataTable, options: TableOptions) -> tuple[list[Series], list[str]]:
    """The series and warnings. Only the main block must make sense."""
    found: list[Series] = []
    warnings = list(table.warnings)
    for block in table.blocks:
        if block is not table.main and len(block.lines) < 5:
            continue
        try:
            series = list(_of_block(_finite(block), table.name, options, warnings))
        except InputError as error:
            if block is table.main:
                raise
            warnings.append(f"The rows from line {block.lines[0]} are left out. {error}")
            continue
        title = _title(block) if len(table.blocks) > 1 else ""
        found += [replace(each, name=f"{title} {each.name}".strip()) for each in series]
    return _joined(found), warnings


def _finite(block: DataBlock) -> DataBlock:
    """-inf stays far below any level, and +inf is no reading."""

    def clipped(values: FloatArray) -> FloatArray:
        return np.where(values == np.inf, np.nan, np.clip(values, -_HUGE, _HUGE))

    return replace(
        block, columns=tuple(replace(c, values=clipped(c.values)) for c in block.columns)
    )


def _title(block: DataBlock) -> str:
    headed = any(column.header for column in block.columns)
    above = block.notes[: -1 if headed else None]
    return block.sheet or (above[-1].strip('#!%",;: \t')[:40] if above else "")


def _of_block(
    block: DataBlock, name: str, options: TableOptions, warnings: list[str]
) -> Iterator[Series]:
    if len(block.numeric) < 2:
        raise InputError(f"{name} needs a column of angles and a column of levels.")
    axes = find_axes(block, name, options.angle_column, options.turn_time_s)
    warnings += axes.warnings
    labels = find_labels(block, axes)
    if options.level_column is not None:
        meanings = [meaning_of(choose_column(block, options.level_column, name))]
    else:
        others = [c for c in block.numeric if c not in (*axes.used, *labels)]
        meanings = _likeliest([meaning_of(c) for c in level_columns(others)])
    if not any(meaning.form != "phase" for meaning in meanings):
        raise InputError(f"{name} has angles but no column of levels. Name it with --level-column.")
    unit = options.unit or noted(_STATED_UNIT, block)
    columns = list(_by_column(meanings, axes.axes, unit, name, warnings))
    if labels and len({series.name for series in columns}) > 1:
        warnings.append(f"The levels are those of '{columns[0].name}'; see --level-column.")
        columns = columns[:1]
    named = len({series.name for series in columns}) > 1
    groups = row_groups(block, labels, name, options.freq_unit)
    check_count(len(groups) * len(columns), name)
    placed = np.all([np.isfinite(axis.angle_deg) for axis in axes.axes], axis=0)
    for series in columns:
        _check_sizes(series, block, name)
        read = np.any([~np.isnan(values) for values in series.level_db.values()], axis=0)
        if options.turn_time_s is None and len(columns) == 1 and (lost := ~(placed & read)).any():
            warnings.append(
                f"{lost.sum()} of {len(lost)} rows lack an angle or a level and are left out, the "
                f"first on line {block.lines[lost.argmax()]}."
            )
        for (label, frequency_hz), rows in groups.items():
            if (usable := rows & placed & read).any():
                yield replace(
                    series.rows(usable),
                    name=f"{label} {series.name * (named or _names_a_plane(series))}".strip(),
                    frequency_hz=series.frequency_hz or frequency_hz,
                )


def _check_sizes(series: Series, block: DataBlock, name: str) -> None:
    checks = [
        *((np.abs(a.angle_deg), _MAX_DEG, "the angles are not degrees") for a in series.axes),
        *((each, _MAX_DB, "its level is no reading") for each in series.level_db.values()),
    ]
    for values, most, problem in checks:
        if (too_large := values > most).any():
            raise InputError(
                f"{name}, line {block.lines[too_large.argmax()]}: {problem}. Fix the line, or see "
                "--angle-column and --unit."
            )


def _names_a_plane(series: Series) -> bool:
    return "plane" in series.name.lower()


def _likeliest(meanings: list[LevelMeaning]) -> list[LevelMeaning]:
    """Without the columns that are not levels, or that repeat an unnamed one."""
    levels = [meaning for meaning in meanings if meaning.form == "level"]
    best = max((meaning.plausibility for meaning in levels), default=0)
    # Beside a solver's total, an unknown column is a component on some other pair of axes.
    has_total = any(meaning.part == "total" and "abs" in meaning.subject for meaning in levels)
    kept: list[LevelMeaning] = []
    for meaning in meanings:
        repeats = not meaning.subject and any(
            np.array_equal(meaning.column.values, other.column.values) for other in kept
        )
        is_level = meaning.form != "level" or meaning.plausibility == best
        if not repeats and (meaning.part != "plain" or (is_level and not has_total)):
            kept.append(meaning)
    return kept


def _by_column(
    meanings: list[LevelMeaning],
    axes: tuple[Axis, ...],
    unit: str | None,
    name: str,
    warnings: list[str],
) -> Iterator[Series]:
    """A series takes the columns that were held alike, until a part comes a second time."""
    bundles: dict[FixedVariables, list[list[LevelMeaning]]] = {}
    for meaning in sorted(meanings, key=lambda each: each.part == "cross" or each.form == "phase"):
        alike = bundles.setdefault(meaning.held, [])
        fitting = (bundle for bundle in alike if _fits(meaning, bundle))
        home = max(fitting, key=partial(_likeness, meaning), default=None)
        if home is None:
            alike.append(home := [])
        home.append(meaning)
    for held, alike in bundles.items():
        for bundle in alike:
            levels, phases = _parts(bundle, unit, name)
            if not levels:
                continue
            warnings += [warning for each in levels.values() for warning in each.warnings]
            first = bundle[0]
            title = first.column.name.partition(" - ")[0] or f"level {meanings.index(first) + 1}"
            yield Series(
                f"{title * (len(alike) > 1 or 'plane' in title.lower())} {held.others}".strip(),
                _with_fixed_angle(axes, held),
                {part: each.level_db for part, each in levels.items()},
                phases,
                next(iter(levels.values())).scale,
                held.frequency_hz,
            )


def _fits(meaning: LevelMeaning, bundle: list[LevelMeaning]) -> bool:
    planes = {plane_named(each.column.name) for each in (meaning, *bundle)} - {None}
    taken = any((other.part, other.form) == (meaning.part, meaning.form) for other in bundle)
    return len(planes) < 2 and not taken


def _likeness(meaning: LevelMeaning, bundle: list[LevelMeaning]) -> int:
    """How many words and numbers its header shares with those of the bundle."""
    own, *others = (set(re.findall(r"[^\W_]+", each.subject)) for each in (meaning, *bundle))
    return max(len(own & other) for other in others)


def _parts(
    bundle: list[LevelMeaning], unit: str | None, name: str
) -> tuple[dict[Component, Levels], dict[Component, FloatArray]]:
    columns = {(meaning.part, meaning.form): meaning for meaning in bundle}
    context = next((m.subject for m in bundle if m.part == "total" and "abs" in m.subject), "")
    levels = {m.part: read_levels(m, context, unit, name) for m in bundle if m.form == "level"}
    phases = {m.part: phase_deg(m) for m in bundle if m.form == "phase" and m.part in levels}
    only_complex = not levels
    for (part, form), real in columns.items():
        if form == "real" and (part, "imaginary") in columns:
            values = real.column.values + 1j * columns[part, "imaginary"].column.values
            if only_complex:
                levels[part] = Levels(floor_nulls(amplitude_db(values)), RELATIVE)
            if part in levels:
                phases[part] = np.angle(values, deg=True)
    return levels, phases


def _with_fixed_angle(axes: tuple[Axis, ...], held: FixedVariables) -> tuple[Axis, ...]:
    def fixed(kind: AxisKind, angle_deg: float) -> Axis:
        values = np.full(len(axes[0].angle_deg), angle_deg)
        return Axis(kind, values, values)

    if len(axes) == 1 and axes[0].kind == "theta" and held.phi_deg is not None:
        return axes[0], fixed("phi", held.phi_deg)
    if len(axes) == 1 and axes[0].kind == "phi" and held.theta_deg is not None:
        return fixed("theta", held.theta_deg), axes[0]
    return axes


def _joined(found: list[Series]) -> list[Series]:
    """Columns that differ only in the angle that was held are one series."""
    groups: dict[object, list[Series]] = {}
    for number, each in enumerate(found):
        key = each.name, each.frequency_hz, each.scale, *each.level_db, *each.phase_deg
        groups.setdefault(key if len(each.axes) == 2 else number, []).append(each)
    return [_concatenated(group) for group in groups.values()]


def _concatenated(group: list[Series]) -> Series:
    first = group[0]
    return replace(
        first,
        axes=tuple(
            Axis(
                axis.kind,
                np.concatenate([each.axes[index].angle_deg for each in group]),
                np.concatenate([each.axes[index].grid_deg for each in group]),
            )
            for index, axis in enumerate(first.axes)
        ),
        level_db={p: np.concatenate([s.level_db[p] for s in group]) for p in first.level_db},
        phase_deg={p: np.concatenate([s.phase_deg[p] for s in group]) for p in first.phase_deg},
    )
