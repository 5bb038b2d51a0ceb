"""A pattern table as series of readings: one for each label, frequency and level column."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError
from antbench.files.pattern.filler import without_filler
from antbench.files.pattern.guessed.blocks import block_layout
from antbench.files.pattern.guessed.bundles import column_series
from antbench.files.pattern.guessed.layout import Layout
from antbench.files.pattern.guessed.meaning import frequency_in
from antbench.files.pattern.guessed.rows import noted, row_groups
from antbench.files.pattern.guessed.side_by_side import side_by_side
from antbench.files.pattern.guessed.suggestion import bare_flags, suggested_flags
from antbench.files.pattern.guessed.values import UnclearTableError
from antbench.files.pattern.options import TableOptions
from antbench.files.pattern.polarisations import is_one_polarisation
from antbench.files.pattern.series import Series, check_count, concatenated
from antbench.files.table.column_flag import first_rows, refusal
from antbench.files.table.model import DataBlock, DataTable
from antbench.files.table.sideways import with_short_blocks_turned

__all__ = ["TableOptions", "read_series"]

# From Rohde & Schwarz and from EZNEC.
_STATED_UNIT = re.compile(r"(?:y-unit\W+|Reference = 0 (?=dBi))(dB[mi]?)\b", re.IGNORECASE)
_MIN_ROWS = 5
_MAX_DEG = 3600.0
_MAX_DB = 300.0
_HUGE = 1e38


def read_series(table: DataTable, options: TableOptions) -> tuple[list[Series], list[str]]:
    """The series and warnings. Only the main block must make sense."""
    found: list[Series] = []
    table = with_short_blocks_turned(table)
    warnings, main = list(table.warnings), table.main
    left_out: list[tuple[DataBlock, str]] = []
    for block in table.blocks:
        if block is not main and len(block.lines) < _MIN_ROWS and not _is_like(block, main):
            # A few rows of another shape are settings or totals.
            is_named_by_row = not block.columns[0].is_numeric and main.columns[0].is_numeric
            is_as_wide = len(block.numeric) == len(main.numeric)
            if len(block.lines) > 2 and is_as_wide and not is_named_by_row:
                left_out.append((block, "They are too few for a cut."))
            continue
        try:
            series, said = _of_parts(_finite(block), table.name, options)
        except InputError as error:
            if block is main:
                raise
            left_out.append((block, str(error).partition(" Its first rows")[0]))
            continue
        warnings += said
        title = _title(block) if len(table.blocks) > 1 else ""
        found += [
            replace(
                each,
                name=f"{title} {each.name}".strip(),
                frequency_hz=each.frequency_hz or frequency_in(title),
            )
            for each in series
        ]
        check_count(len(found), table.name)
    return _joined(found), warnings + _left_out_warnings(left_out)


def _is_like(block: DataBlock, main: DataBlock) -> bool:
    headers = [column.header for column in block.columns]
    return any(headers) and headers == [column.header for column in main.columns]


def _left_out_warnings(left_out: list[tuple[DataBlock, str]]) -> list[str]:
    if not left_out:
        return []
    block, reason = left_out[0]
    where = f"line {block.lines[0]}" + f" of the sheet '{block.sheet}'" * bool(block.sheet)
    more = f", as are {len(left_out) - 1} more blocks" * (len(left_out) > 1)
    return [f"The rows from {where} are left out{more}. {reason}"]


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


def _of_parts(block: DataBlock, name: str, options: TableOptions) -> tuple[list[Series], list[str]]:
    found, warnings = [], []
    parts = side_by_side(block, name, options)
    for title, part, own in parts:
        series, said = _of_block(part, name, own, block if len(parts) > 1 else None)
        found += [
            replace(each, name=each.name if title in each.name else f"{title} {each.name}".strip())
            for each in series
        ]
        warnings += said
    return found, warnings


def _of_block(
    block: DataBlock, name: str, options: TableOptions, whole: DataBlock | None
) -> tuple[list[Series], list[str]]:
    """`whole` is the block that this one is a part of, since a refusal must describe that."""
    if not block.numeric:
        raise InputError(f"{name} needs a column of angles and a column of levels.")
    suggest = None
    try:
        rows, layout, suggest = block_layout(block, name, options)
        warnings = [*layout.axes.warnings, *layout.warnings]
        return list(_series(rows, layout, name, options, warnings)), warnings
    except UnclearTableError as error:
        if whole:
            flags = suggested_flags(whole)
        elif suggest:
            flags = suggest()
        else:
            flags = bare_flags(block, options) if options.gives_angles else suggested_flags(block)
        if options.columns and flags.endswith((f" {options.columns}", f"={options.columns}")):
            rows_shown = first_rows(whole or block)
            raise InputError(
                f"{error} Compare --columns with its first rows:\n{rows_shown}"
            ) from None
        raise refusal(whole or block, str(error), flags, error.advice) from None


def _series(
    block: DataBlock, layout: Layout, name: str, options: TableOptions, warnings: list[str]
) -> Iterator[Series]:
    axes, unit = layout.axes.axes, options.unit or noted(_STATED_UNIT, block)
    columns = list(column_series(layout.meanings, axes, unit, name, warnings))
    if not columns:
        raise UnclearTableError(f"{name} has angles but no column of levels.")
    if layout.labels and not options.columns and len({series.name for series in columns}) > 1:
        warnings.append(f"The levels are those of '{columns[0].name}'; see --level-column.")
        columns = columns[:1]
    named = len({series.name for series in columns}) > 1
    groups = row_groups(block, layout.labels, layout.frequencies, name, options.freq_unit)
    check_count(len(groups) * len(columns), name)
    placed = np.all([np.isfinite(axis.angle_deg) for axis in axes], axis=0)
    for series in columns:
        _check_sizes(series, block, name)
        read = np.any([~np.isnan(values) for values in series.level_db.values()], axis=0)
        if options.turn_time_s is None and len(columns) == 1 and (lost := ~(placed & read)).any():
            warnings.append(
                f"{lost.sum()} of {len(lost)} readings lack an angle or a level and are left out, "
                f"the first on line {block.lines[int(lost.argmax())]}."
            )
        usable = placed & read
        for (label, frequency_hz), rows in groups.items():
            if usable[rows].any():
                own = series.rows(rows[usable[rows]])
                yield replace(
                    without_filler(own, warnings),
                    name=f"{label} {series.name * (named or _is_telling(series))}".strip(),
                    frequency_hz=series.frequency_hz or frequency_hz,
                )


def _check_sizes(series: Series, block: DataBlock, name: str) -> None:
    checks = [
        *((np.abs(a.angle_deg), _MAX_DEG, "the angles are not degrees") for a in series.axes),
        *((each, _MAX_DB, "its level is no reading") for each in series.level_db.values()),
    ]
    for values, most, problem in checks:
        if (too_large := values > most).any():
            where = f"{name}, line {block.lines[int(too_large.argmax())]}: {problem}."
            if too_large.mean() < 0.1:
                raise InputError(f"{where} Fix or delete the line.")
            raise UnclearTableError(where)


def _is_telling(series: Series) -> bool:
    """Whether its name matters even where it is the only series."""
    return "plane" in series.name.lower() or (len(series.axes) == 2 and is_one_polarisation(series))


def _joined(found: list[Series]) -> list[Series]:
    """Columns that differ only in the angle that was held are one series."""
    groups: dict[object, list[Series]] = {}
    for number, each in enumerate(found):
        kinds = tuple(axis.kind for axis in each.axes)
        key = each.name, each.frequency_hz, each.scale, kinds, (*each.level_db,), (*each.phase_deg,)
        groups.setdefault(key if len(each.axes) == 2 else number, []).append(each)
    return [concatenated(group) for group in groups.values()]
