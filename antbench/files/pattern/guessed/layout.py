"""The role of each column of a pattern table, guessed from its header and its values."""

import re
from dataclasses import dataclass, replace

import numpy as np

from antbench.errors import InputError
from antbench.files.pattern.guessed.angles import Axes, choose_column, find_axes, kind_of
from antbench.files.pattern.guessed.meaning import (
    LevelMeaning,
    holds_frequencies,
    level_columns,
    meaning_of,
)
from antbench.files.pattern.guessed.rows import find_labels
from antbench.files.pattern.guessed.values import (
    UnclearTableError,
    are_real_and_imaginary,
    counts_rows,
    is_flat,
    phase_unit,
    repeats_linearly,
)
from antbench.files.pattern.options import TableOptions
from antbench.files.table.column_flag import first_rows
from antbench.files.table.model import Column, DataBlock
from antbench.files.table.words import in_english

_BOOKKEEPING = re.compile(
    r"(?<![a-z])(?:time|timestamp|date|index|no|nr|id|count|step|point|sample)s?(?![a-z])|^#$"
)
_MAX_LISTED = 5
_EZNEC_NULL_DB = -99.99


@dataclass(frozen=True)
class Layout:
    axes: Axes
    meanings: list[LevelMeaning]
    labels: dict[Column, str]
    """The columns that tell cuts apart, each with what leads its cells in a cut's name."""
    frequencies: Column | None
    warnings: tuple[str, ...] = ()


def guessed_layout(block: DataBlock, name: str, options: TableOptions) -> Layout:
    axes = find_axes(block, name, options.angle_column, options.turn_time_s)
    labels = find_labels(block, axes)
    frequencies = next(filter(holds_frequencies, block.numeric), None)
    if options.level_column is not None:
        meanings = [meaning_of(choose_column(block, options.level_column, name))]
        if meanings[0].form != "level" or meanings[0].column in axes.used:
            raise UnclearTableError(f"{name}: column '{options.level_column}' holds no levels.")
        return Layout(axes, meanings, labels, frequencies)
    others = [c for c in block.numeric if c not in (*axes.used, *labels)]
    meanings = [meaning_of(column) for column in level_columns(others)]
    if options.unit is None:
        meanings = _told_by_values(meanings, block, name)
    kept = _likeliest(meanings)
    if all(meaning.form == "phase" for meaning in kept):
        raise InputError(
            f"{name} has angles but no column of levels. Its first rows are:\n{first_rows(block)}\n"
            "Name the file that holds the levels, or say with --columns which column does."
        )
    used = (*(meaning.column for meaning in kept), *labels)
    # Of several angle columns, one that moves and is not an axis would mix different cuts.
    spare = [
        c for c in axes.used if kind_of(c) and options.angle_column is None and _is_spare(c, axes)
    ]
    unread = [c for c in (*spare, *others) if c not in used and _is_worth_a_word(c, kept)]
    return Layout(axes, kept, labels, frequencies, _unread_warnings(unread, kept, block))


def _is_spare(column: Column, axes: Axes) -> bool:
    return (
        len(axes.axes) == 1
        and kind_of(column) != axes.axes[0].kind
        and bool(np.ptp(column.values) > 2)
    )


def _told_by_values(
    meanings: list[LevelMeaning], block: DataBlock, name: str
) -> list[LevelMeaning]:
    """Where the header does not say, a phase or a complex number is still no level."""
    unknown = [m for m in meanings if m.form == "level" and not m.plausibility]
    unheaded = [m.column.values for m in unknown if not m.column.header]
    if any(map(are_real_and_imaginary, unheaded, unheaded[1:])):
        raise UnclearTableError(f"{name} has columns that look like real and imaginary parts.")
    told = []
    for meaning in meanings:
        if meaning in unknown and (unit := phase_unit(meaning.column.values)):
            meaning = replace(meaning, form="phase", unit=unit)  # noqa: PLW2901
        told.append(meaning)
    if unknown and all(meaning.form == "phase" for meaning in told):
        values = unknown[0].column.values
        raise InputError(
            f"{name}: its values run from {np.nanmin(values):.4g} to {np.nanmax(values):.4g} as a "
            f"phase does, and a pattern needs levels. Its first rows are:\n{first_rows(block)}\n"
            "Name the file that holds the levels."
        )
    return told


def _likeliest(meanings: list[LevelMeaning]) -> list[LevelMeaning]:
    """Without the columns that are not levels, that repeat another, or that are filler."""
    levels = [meaning for meaning in meanings if meaning.form == "level"]
    best = max((meaning.plausibility for meaning in levels), default=0)
    # Beside a solver's total, an unknown column is a component on some other pair of axes.
    has_total = any(meaning.part == "total" and "abs" in meaning.subject for meaning in levels)
    moving = [m.column.values for m in levels if not is_flat(m.column.values)]
    in_db = [values for values in moving[:_MAX_LISTED] if np.nanmin(values) < 0]
    kept: list[LevelMeaning] = []
    for meaning in meanings:
        values = meaning.column.values
        if meaning.part == "plain" and moving and (values == _EZNEC_NULL_DB).all():
            continue
        if meaning.form == "level" and not meaning.subject:
            is_filler = moving and is_flat(values) and not -200 < np.nanmax(values) < 0
            if is_filler or any(np.array_equal(values, other.column.values) for other in kept):
                continue
        if not meaning.in_db and any(repeats_linearly(values, each) for each in in_db):
            continue
        is_level = meaning.form != "level" or meaning.plausibility == best
        if meaning.part != "plain" or (is_level and not has_total):
            kept.append(meaning)
    return kept


def _is_worth_a_word(column: Column, kept: list[LevelMeaning]) -> bool:
    """Not a counter, a clock, a setting that stays the same, or a level again in another form."""
    values = column.values
    if holds_frequencies(column) or is_flat(values) or counts_rows(values):
        return False
    if (
        _BOOKKEEPING.search(in_english(column.header).lower())
        or "ax.ratio" in column.header.lower()
    ):
        return False
    levels = [m.column.values for m in kept[:_MAX_LISTED] if m.form == "level"]
    return not any(
        np.array_equal(values, each) or repeats_linearly(values, each) for each in levels
    )


def _unread_warnings(
    unread: list[Column], kept: list[LevelMeaning], block: DataBlock
) -> tuple[str, ...]:
    def listed(columns: list[Column]) -> str:
        names = [
            f"'{c.header[:40]}'" if c.header else f"column {block.columns.index(c) + 1}"
            for c in columns[:_MAX_LISTED]
        ]
        return ", ".join(names) + f" and {len(columns) - len(names)} more" * (
            len(columns) > len(names)
        )

    phases = [m.column for m in kept if m.form == "phase" and m.unit]
    warnings = [f"Read as a phase, and not as a level: {listed(phases)}."] * bool(phases)
    warnings += [f"Not read: {listed(unread)}. --columns chooses other columns."] * bool(unread)
    return tuple(warnings)
