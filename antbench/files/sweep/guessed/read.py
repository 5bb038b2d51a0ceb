"""The traces in a table: an analyser's or a simulator's export, or one that a person typed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files.frequency_units import HERTZ, to_hertz
from antbench.files.sweep.candidates import Candidate, TraceKind, parameter_name
from antbench.files.sweep.guessed.column_groups import ColumnGroup, find_groups
from antbench.files.sweep.guessed.column_values import implied_reference, linear_values
from antbench.files.sweep.guessed.vendors import (
    design_variables,
    noted_axis_unit,
    notes_for,
    stated_reference,
)
from antbench.files.sweep.networks import with_reference
from antbench.files.sweep.origin_notes import read_origin
from antbench.files.table.frequency_column import is_frequency
from antbench.files.table.model import DataBlock, DataTable


def table_candidates(table: DataTable, kind: TraceKind, freq_unit: str | None) -> list[Candidate]:
    if table.main.find("^criterion_return_loss_db$"):
        raise InputError(f"{table.name} holds the results of a lot, not a sweep. Leave it out.")
    groups = find_groups(table)
    # Markers and single readings stand above the trace in some exports.
    groups = [group for group in groups if not group.block.find("marker")] or groups
    groups = [group for group in groups if len(group.block.lines) > 1] or groups
    if not groups:
        headers = ", ".join(c.header[:60] or "(no header)" for c in table.main.columns[:8])
        raise InputError(
            f"{table.name} holds no S-parameter magnitude against frequency. Its columns are: "
            f"{headers}. Export the trace, or head the columns like `Frequency (MHz), S11 (dB)`."
        )
    return [
        Candidate(
            f"{label} {variation}".strip(),
            group.ports,
            partial(_load, table, group, rows, kind, freq_unit),
        )
        for group, label in zip(groups, _labels(groups), strict=True)
        for variation, rows in _variations(group)
    ]


def _labels(groups: Sequence[ColumnGroup]) -> Iterator[str]:
    """With what tells a block from others that have the same headers."""
    repeats = Counter(group.label for group in groups)
    in_block = Counter((group.label, group.block) for group in groups)
    seen = Counter[tuple[str, DataBlock]]()
    variables = [design_variables(group.block) for group in groups]
    shared = frozenset.intersection(*variables)
    for group, own in zip(groups, variables, strict=True):
        block = group.block
        if in_block[group.label, block] > 1:
            seen[group.label, block] += 1
            yield f"{group.label} ({seen[group.label, block]} of {in_block[group.label, block]})"
        elif own - shared:
            yield " ".join([group.label, *sorted(own - shared)])
        elif repeats[group.label] > 1:
            sheet = f"sheet {block.sheet}, " if block.sheet else ""
            yield f"{group.label} ({sheet}line {block.lines[0]})"
        else:
            yield group.label


def _variations(group: ColumnGroup) -> Iterator[tuple[str, NDArray[np.intp]]]:
    """The rows of each sweep, where other columns name a variant or a board."""
    axis, columns = group.axis, group.block.columns
    rows: dict[tuple[str, ...], list[int]] = {}
    labels = []
    if np.any(np.diff(axis.values) <= 0):
        before = columns[: columns.index(axis)]
        naming = before if not any(map(is_frequency, before)) else ()
        naming += tuple(column for column in columns[len(before) :] if not column.is_numeric)
        labels = [c for c in naming if 1 < len(set(c.cells)) <= len(c.cells) / 2 and all(c.cells)]
    for index, key in enumerate(zip(*(column.cells for column in labels), strict=True)):
        rows.setdefault(key, []).append(index)
    for key, indices in rows.items():
        named = (f"{c.name}={cell}{c.unit}" for c, cell in zip(labels, key, strict=True))
        yield " ".join(named), np.array(indices)
    if not rows:
        # Beside a longer trace, a shorter one ends in empty cells.
        has_value = ~np.isnan(next(iter(group.parts.values())))
        yield "", np.flatnonzero(has_value | [bool(cell) for cell in axis.cells])


def _load(
    table: DataTable,
    group: ColumnGroup,
    rows: NDArray[np.intp],
    kind: TraceKind,
    freq_unit: str | None,
) -> Trace:
    block, axis = group.block, group.axis
    parts = {part: values[rows] for part, values in group.parts.items()}
    reference = stated_reference(block)
    reference = None if reference is None else reference[rows]
    values = linear_values(parts, kind == "reflection", reference, f"{table.name}: '{group.label}'")
    unit = axis.unit if axis.unit.lower() in HERTZ else noted_axis_unit(block)
    frequency_hz, unit_warnings = to_hertz(axis.values[rows], unit, freq_unit, table.name)
    parameter = parameter_name(*group.ports or (1, 1))
    origin = read_origin(notes_for(block, table.blocks[0]), parameter, table.name)
    if block.is_simulated:
        origin = replace(origin, simulated=True)
    if reference is None:
        reference = implied_reference(parts, values)
    trace = Trace(
        frequency_hz,
        values.linear,
        values.has_phase,
        parameter=parameter,
        origin=origin,
        warnings=(*table.warnings, *unit_warnings, *group.warnings, *values.warnings),
    )
    return trace if reference is None else with_reference(trace, reference)
