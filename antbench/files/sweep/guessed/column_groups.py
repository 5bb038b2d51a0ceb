"""Sorting a table's columns into traces, by their headers, their neighbours and their values."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.files.sweep.candidates import parameter_name
from antbench.files.sweep.columns.group import UNHEADED, ColumnGroup, ValueForm
from antbench.files.sweep.columns.notes import design_variables, full_header
from antbench.files.sweep.columns.values import unnamed_pair
from antbench.files.sweep.guessed.axis import find_axis, varies
from antbench.files.sweep.guessed.column_meaning import (
    ColumnMeaning,
    is_in_ohms,
    meaning_of,
    meaning_of_notes,
    meaning_of_titles,
    names_reflection,
    ports_in,
)
from antbench.files.table.frequency_column import is_frequency, is_named_frequency
from antbench.files.table.headers import names_an_axis
from antbench.files.table.model import Column, DataBlock, DataTable

_ANGLES = {"deg", "rad", "phase"}
_SECOND_PARTS = {"im", "x", *_ANGLES}
_REFLECTION_PARTS = {"vswr", "r", "x"}
_FORM_NAMES = {"re": "real and imaginary", "mag": "magnitude and angle", "db": "dB and angle"}
_GROUPS_SEARCHED = 32
_HEADER_ROWS = 3
_NOTHING_NOTED = ColumnMeaning(None, None, "")
# Above every |Γ| and every passive level in dB.
_MIN_OHMS = 1.2
_MIN_REFERENCE_OHMS = 10


def find_groups(table: DataTable) -> list[ColumnGroup]:
    groups: list[ColumnGroup] = []
    for block in table.blocks:
        for group in _block_groups(block):
            earlier = (e for e in groups[-_GROUPS_SEARCHED:] if _is_other_half(group, e))
            if first_half := next(earlier, None):
                first_half.parts |= group.parts
                first_half.columns += group.columns
            else:
                groups.append(group)
    usable = [group for group in groups if group.gives_magnitude]
    return [reading for group in usable for reading in _readings(group)]


def _is_other_half(group: ColumnGroup, earlier: ColumnGroup) -> bool:
    """CST and the FieldFox write a trace's phase, or its imaginary part, as a block of its own."""
    return (
        group.block is not earlier.block
        and group.parts.keys() <= _SECOND_PARTS - earlier.parts.keys()
        and (group.ports, group.rest) == (earlier.ports, earlier.rest)
        and design_variables(group.block) == design_variables(earlier.block)
        and np.array_equal(group.axis.values, earlier.axis.values, equal_nan=True)
    )


def _readings(group: ColumnGroup) -> Iterator[ColumnGroup]:
    """Bare values from 1 up may be VSWR or return loss, so the user chooses between the two."""
    values = group.parts.get(None)
    is_reflection = group.ports is None or group.ports[0] == group.ports[1]
    if values is None or len(group.parts) > 1 or not is_reflection or np.any(values < 1):
        yield group
    else:
        yield replace(group, label=f"{group.label} as VSWR", parts={"vswr": values})
        yield replace(group, label=f"{group.label} as return loss", parts={"loss": values})


def _block_groups(block: DataBlock) -> list[ColumnGroup]:
    axis = find_axis(block)
    if axis is None:
        return []
    meanings, groups = _meanings(block), list[ColumnGroup]()
    noted = meaning_of_notes(block.notes)
    is_named_by_a_column = _is_named_by_a_column(noted, block, meanings)
    # Unnamed columns before the frequency are counters or settings, unless it comes last.
    takes_unnamed = axis is block.numeric[-1]
    for column, label, meaning in meanings:
        if column is axis or (is_frequency(column) and not (meaning.ports and meaning.part)):
            if column is axis or _starts_new_axis(column, axis, groups):
                axis, takes_unnamed = column, True
        elif meaning.part != "other" and (takes_unnamed or meaning.ports or meaning.part):
            # The title does not apply to unheaded numbers beside a headed table.
            is_aside = bool(axis.header and not column.header) and any(g.ports for g in groups)
            is_aside |= is_named_by_a_column and not (meaning.part or meaning.ports)
            new = ColumnGroup(label, meaning.ports, meaning.rest, block, axis)
            _place(groups, new, meaning, column, _NOTHING_NOTED if is_aside else noted)
    _add_bare_reference(block, groups)
    if any(group.ports for group in groups):
        return groups
    titled = meaning_of_titles([note for note in block.notes if not _is_header_row(note, block)])
    titled = titled or _hinted(block)
    if titled is None:
        return groups
    return [_under_title(group, titled) for group in groups if titled.part != "other"]


def _is_named_by_a_column(
    noted: ColumnMeaning, block: DataBlock, meanings: list[tuple[Column, str, ColumnMeaning]]
) -> bool:
    """An `S11` that only heads one column says nothing of a mere label beside it."""
    if noted.ports is None or noted.ports[0] != noted.ports[1]:
        return False
    titles = [note for note in block.notes if not _is_header_row(note, block)]
    named = (meaning.ports and meaning.part for _, _, meaning in meanings)
    return any(named) and meaning_of_notes(titles).ports is None


def _add_bare_reference(block: DataBlock, groups: list[ColumnGroup]) -> None:
    """CST's automatic export has no header: frequency, Γ in parts, and its reference in parts."""
    if len(block.columns) != 5 or any(column.header for column in block.columns) or not groups:
        return
    real, imaginary = block.columns[3:]
    ohm, first = float(real.values[0]), groups[0]
    is_fixed = ohm >= _MIN_REFERENCE_OHMS and np.all(real.values == ohm)
    is_pair = first.parts.keys() == {"re", "im"} and first.columns == list(block.columns[1:3])
    if is_pair and is_fixed and not np.any(imaginary.values):
        first.add("z0", real)
        first.warnings += (f"Column 4 is read as the reference impedance, {ohm:.4g} Ω.",)
        del groups[1:]


def _hinted(block: DataBlock) -> ColumnMeaning | None:
    """The quantity, but never the form, from headers that fit no columns or a sheet's name."""
    is_unheaded = not any(column.header for column in block.columns)
    for lines in (block.notes[-_HEADER_ROWS:] if is_unheaded else (), [block.sheet]):
        if ports := ports_in(lines):
            return ColumnMeaning(ports, None, parameter_name(*ports))
    if is_unheaded and len(block.numeric) == 2:
        headers = (
            note for note in block.notes[-_HEADER_ROWS:] if names_an_axis([note.strip('#"')])
        )
        if other := next((m for m in map(meaning_of, headers) if m.part == "other"), None):
            return other
    named = meaning_of_titles([block.sheet])
    return named if named is None or named.part == "other" else replace(named, part=None)


def _is_header_row(note: str, block: DataBlock) -> bool:
    names = [column.name for column in block.columns if column.name]
    return len(names) > 1 and all(name in note for name in names)


def _under_title(group: ColumnGroup, title: ColumnMeaning) -> ColumnGroup:
    """A trace whose columns name no parameter, as the quantity in the table's title."""
    parts = dict(group.parts)
    # A loss is in dB, so a column that says only `dB` does not overrule it.
    unsettled: ValueForm | None = "db" if title.part == "loss" and "db" in parts else None
    if unsettled in parts:
        parts[title.part] = parts.pop(unsettled)
    return replace(
        group,
        label=f"{title.rest}: {group.label}",
        ports=title.ports,
        parts=parts,
        warnings=(*group.warnings, f"'{group.label}' is read as {title.rest}, as the title says."),
    )


def _meanings(block: DataBlock) -> list[tuple[Column, str, ColumnMeaning]]:
    """The numeric columns, each with its label and what it holds in view of its neighbour."""
    found: list[tuple[Column, str, ColumnMeaning]] = []
    for number, column in enumerate(block.columns, start=1):
        if not column.is_numeric:
            continue
        header = full_header(column, block)
        meaning = meaning_of(header, column.unit)
        if found:
            before, label, earlier = found[-1]
            if earlier.part == "other" and meaning.part in _ANGLES and not meaning.ports:
                # The phase of the column before it, such as |Z|, and not that of Γ.
                meaning = replace(meaning, part="other")
            elif earlier.part != "x" and _is_smith_pair(before, column):
                found[-1] = before, label, replace(earlier, part="r")
                meaning = replace(meaning, part="x")
        found.append((column, header or f"{UNHEADED}{number}", meaning))
    return found


def _is_smith_pair(first: Column, second: Column) -> bool:
    """An analyser that shows R + jX saves both under the same header."""
    if first.header != second.header or not np.any(second.values < 0):
        return False
    is_ena = first.header.lower() == "formatted data"
    return is_in_ohms(first.header) or (is_ena and float(np.median(first.values)) > _MIN_OHMS)


def _starts_new_axis(column: Column, axis: Column, groups: list[ColumnGroup]) -> bool:
    """Whether a further column in hertz is the axis of those after it, and not a bandwidth."""
    if not varies(column):
        return False
    if is_named_frequency(column) or not is_named_frequency(axis):
        return True
    is_axis_used = bool(groups) and groups[-1].axis is axis
    return is_axis_used and bool(np.all(np.diff(column.values[~np.isnan(column.values)]) > 0))


def _place(
    groups: list[ColumnGroup],
    new: ColumnGroup,
    meaning: ColumnMeaning,
    column: Column,
    noted: ColumnMeaning,
) -> None:
    """Add the column to the trace that it belongs to, or else as `new`."""
    part = meaning.part
    last = groups[-1] if groups and groups[-1].axis is new.axis else None
    is_twin = (
        last and part is None and new.ports in (None, last.ports) and new.rest in ("", last.rest)
    )
    if last and is_twin and _completes(last, column.values):
        last.columns.append(column)
        return
    part = part or noted.part
    if new.ports is None and (part in _REFLECTION_PARTS or names_reflection(new.label)):
        known = (last.ports if last else None) or noted.ports
        new.ports = known if known and known[0] == known[1] else (1, 1)
    fitting = [
        group
        for group in groups[-_GROUPS_SEARCHED:]
        if group.axis is new.axis and part not in group.parts and new.ports in (None, group.ports)
    ]
    same = [group for group in fitting if group.rest == new.rest]
    if same and (new.ports or part in _SECOND_PARTS or not new.label.startswith(UNHEADED)):
        same[-1].add(part, column, meaning.scale)
    elif (
        part in _SECOND_PARTS | _REFLECTION_PARTS
        and not new.rest
        and fitting
        and fitting[-1] is last
    ):
        fitting[-1].add(part, column, meaning.scale)
    else:
        new.ports = new.ports or noted.ports
        new.add(part, column, meaning.scale)
        groups.append(new)


def _completes(group: ColumnGroup, second: FloatArray) -> bool:
    """Take a column that names no form as the other half of the one before it, if it is that."""
    if len(group.parts) > 1:
        return False
    # Keysight and Copper Mountain pad a trace that has one value a point with zeros.
    if not np.any(np.nan_to_num(second)):
        return True
    ((first_part, first),) = group.parts.items()
    pair = unnamed_pair(first, second)
    if pair is None or first_part not in (None, pair[0]):
        return False
    group.parts = {pair[0]: first, pair[1]: second}
    group.warnings = (f"The file names no format; the values are read as {_FORM_NAMES[pair[0]]}.",)
    return True
