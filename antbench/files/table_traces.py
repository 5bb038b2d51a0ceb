"""The traces in a table: an analyser's or a simulator's export, or one that a person typed."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import FloatArray
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files.candidates import Candidate, Kind, parameter_name
from antbench.files.column_meaning import (
    Meaning,
    Part,
    Ports,
    meaning_of,
    meaning_of_notes,
    names_reflection,
)
from antbench.files.column_values import gives_magnitude, linear_values, unnamed_pair
from antbench.files.frequency_column import frequency_column, is_frequency, to_hertz
from antbench.files.origin_notes import read_origin
from antbench.files.table import Block, Column, Table
from antbench.files.table_cells import HERTZ

_OTHER_AXIS = re.compile(r"time|angle|theta|phi|azim|elev|dist|power|length", re.IGNORECASE)
_COUNTER = re.compile(r"#|n[or]?\.?|index|point|id", re.IGNORECASE)
_AXIS_UNIT_NOTE = re.compile(r"\W*(?:x.?(?:axis.?)?unit|freq\w*.?unit)\W+(\w+)", re.IGNORECASE)
_Z0_NOTE = re.compile(
    r"\W*(?:z0|zo|(?:ref\w*\.?|system|port) ?(?:impedance|z0))\b\D{1,8}(\d{1,4}(?:\.\d+)?)", re.I
)
_SECOND_PARTS = ("im", "deg", "rad", "x")
_REFLECTION_PARTS = ("vswr", "r", "x")
_FORM_NAMES = {"re": "real and imaginary", "mag": "magnitude and angle", "db": "dB and angle"}


@dataclass
class _Group:
    """The columns that give one trace, perhaps in several forms."""

    label: str
    ports: Ports | None
    rest: str
    axis: Column
    parts: dict[Part | None, FloatArray] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def table_candidates(table: Table, kind: Kind, freq_unit: str | None) -> list[Candidate]:
    found = [(block, group) for block in table.blocks for group in _groups(block)]
    # A list of markers stands above the trace in some exports.
    found = [pair for pair in found if not pair[0].find("marker")] or found
    found = [pair for pair in found if len(pair[0].lines) > 1] or found
    if not found:
        headers = ", ".join(c.header or "(no header)" for c in table.main.columns[:8])
        raise InputError(
            f"{table.name} holds no S-parameter against frequency. Its columns are: {headers}. "
            "Export the trace, or head the columns like `Frequency (MHz), S11 (dB)`."
        )
    repeats = Counter(group.label for _, group in found)
    offered = []
    for block, group in found:
        label = group.label + (f" {_place(block)}" if repeats[group.label] > 1 else "")
        for variation, rows in _variations(block, group.axis):
            load = partial(_load, table, block, group, rows, kind, freq_unit)
            offered.append(Candidate(f"{label} {variation}".strip(), group.ports, load))
    return offered


def _place(block: Block) -> str:
    """What tells this block from others with the same headers."""
    return f"({f'sheet {block.sheet}, ' if block.sheet else ''}line {block.lines[0]})"


def _axis(block: Block) -> Column | None:
    if column := frequency_column(block):
        return column
    first = next((c for c in block.numeric if not _COUNTER.fullmatch(c.name)), None)
    if first is None or _OTHER_AXIS.search(first.name) or first.unit:
        return None
    noted_unit = _noted(_AXIS_UNIT_NOTE, block)
    is_other = meaning_of(first.header).ports or (noted_unit and noted_unit.lower() not in HERTZ)
    return None if is_other else first


def _noted(pattern: re.Pattern[str], block: Block) -> str:
    return next((found[1] for note in block.notes[-200:] if (found := pattern.match(note))), "")


def _groups(block: Block) -> list[_Group]:
    axis = _axis(block)
    if axis is None:
        return []
    noted, groups = meaning_of_notes(block.notes), list[_Group]()
    has_passed_axis = False
    for number, column in enumerate(block.columns, start=1):
        meaning = meaning_of(column.header, column.unit)
        if column is axis or (is_frequency(column) and not meaning.ports and column.is_numeric):
            axis, has_passed_axis = column, True
        elif column.is_numeric and (has_passed_axis or meaning.ports or meaning.part):
            if meaning.part != "other":
                _add(groups, column, number, meaning, noted, axis)
    return [
        group for group in groups if gives_magnitude(group.parts) and "other" not in group.parts
    ]


def _add(
    groups: list[_Group],
    column: Column,
    number: int,
    meaning: Meaning,
    noted: Meaning,
    axis: Column,
) -> None:
    part, ports = meaning.part, meaning.ports
    last = groups[-1] if groups and groups[-1].axis is axis else None
    if last and ports in (None, last.ports) and part is None:
        is_twin = meaning.rest in ("", last.rest)
        if is_twin and _completes(last, column.values):
            return
    part = part or noted.part
    if ports is None and (part in _REFLECTION_PARTS or names_reflection(column.header)):
        known = (last.ports if last else None) or noted.ports
        ports = known if known and known[0] == known[1] else (1, 1)
    fitting = [
        group
        for group in groups[-32:]
        if group.axis is axis and part not in group.parts and ports in (None, group.ports)
    ]
    same = [group for group in fitting if group.rest == meaning.rest]
    if part in _SECOND_PARTS and (same or (fitting and fitting[-1] is last)):
        (same or fitting)[-1].parts[part] = column.values
    elif same and ports:
        same[-1].parts[part] = column.values
    else:
        label = column.header or f"column {number}"
        groups.append(
            _Group(label, ports or noted.ports, meaning.rest, axis, {part: column.values})
        )


def _completes(group: _Group, second: FloatArray) -> bool:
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


def _variations(block: Block, axis: Column) -> Iterator[tuple[str, NDArray[np.intp]]]:
    """The rows of each sweep, where columns before the frequency name a variant or a board."""
    before = block.columns[: block.columns.index(axis)]
    labels = [c for c in before if 1 < len(set(c.cells)) <= len(c.cells) / 2 and all(c.cells)]
    rows: dict[tuple[str, ...], list[int]] = {}
    if labels and not any(map(is_frequency, before)) and np.any(np.diff(axis.values) <= 0):
        for index, key in enumerate(zip(*(column.cells for column in labels), strict=True)):
            rows.setdefault(key, []).append(index)
    for key, indices in rows.items():
        named = (f"{c.name}={cell}{c.unit}" for c, cell in zip(labels, key, strict=True))
        yield " ".join(named), np.array(indices)
    if not rows:
        # Beside a longer trace, a shorter one ends in empty cells.
        yield "", np.flatnonzero([bool(cell) for cell in axis.cells])


def _load(
    table: Table,
    block: Block,
    group: _Group,
    rows: NDArray[np.intp],
    kind: Kind,
    freq_unit: str | None,
) -> Trace:
    unit = group.axis.unit if group.axis.unit.lower() in HERTZ else _noted(_AXIS_UNIT_NOTE, block)
    parts = {part: values[rows] for part, values in group.parts.items()}
    values = linear_values(parts, kind == "reflection", f"{table.name}: '{group.label}'")
    frequency_hz, unit_warnings = to_hertz(group.axis.values[rows], unit, freq_unit, table.name)
    parameter = parameter_name(*group.ports or (1, 1))
    notes = block.notes if block is table.blocks[0] else _with_file_notes(table, block)
    trace = Trace(
        frequency_hz,
        values.linear,
        values.has_phase,
        parameter=parameter,
        origin=read_origin(notes, parameter, table.name),
        warnings=(*table.warnings, *unit_warnings, *group.warnings, *values.warnings),
    )
    z0_ohm = float(_noted(_Z0_NOTE, block) or 0)
    return replace(trace, z0_ohm=z0_ohm) if z0_ohm and "r" not in parts else trace


def _with_file_notes(table: Table, block: Block) -> tuple[str, ...]:
    """The first block's notes name the instrument, but its correction state is its own."""
    shared = (note for note in table.blocks[0].notes if "CORRECTION" not in note)
    return (*shared, *block.notes)
