"""Groups of columns as the traces that a table offers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import ComplexArray
from antbench.analysis.trace import Trace
from antbench.files.frequency_units import HERTZ, to_hertz
from antbench.files.sweep.candidates import Ask, Candidate, ReadOptions, parameter_name
from antbench.files.sweep.columns.group import MAGNITUDES, UNHEADED, ColumnGroup
from antbench.files.sweep.columns.notes import (
    design_variables,
    noted_axis_unit,
    notes_for,
    reference_column,
    stated_reference,
)
from antbench.files.sweep.columns.values import (
    UnclearValuesError,
    extent,
    implied_reference,
    linear_values,
)
from antbench.files.sweep.networks import with_reference
from antbench.files.sweep.origin_notes import read_origin
from antbench.files.sweep.solvers import says_measured
from antbench.files.table.frequency_column import is_frequency
from antbench.files.table.model import Column, DataBlock, DataTable

# -160 dB and a VSWR of 100: beyond these, the numbers are likelier counts or ohms.
_LOWEST_PLAUSIBLE = 1e-8
_WORST_PLAUSIBLE_MATCH = 0.98


@dataclass(frozen=True)
class TableSource:
    table: DataTable
    options: ReadOptions
    solver: str | None
    ask: Ask


def group_candidates(groups: Sequence[ColumnGroup], source: TableSource) -> list[Candidate]:
    return [
        Candidate(
            f"{label} {variation}".strip(),
            group.ports,
            partial(_load, source, group, rows),
            forms=frozenset(map(str, group.parts)),
            place=(id(group.columns[0]), variation),
            is_unheaded=group.label.startswith(UNHEADED),
            is_setting=is_setting,
            is_plausible=partial(_is_plausible, group, source.options),
            ask=source.ask,
        )
        for group, label, is_setting in zip(
            groups, _labels(groups), map(_is_setting, groups), strict=True
        )
        for variation, rows in _variations(group)
    ]


def variant_columns(group: ColumnGroup) -> tuple[Column, ...]:
    """The columns that name a variant or a board, where the frequencies repeat."""
    axis, columns = group.axis, group.block.columns
    if group.variants is not None or not np.any(np.diff(axis.values) <= 0):
        return group.variants or ()
    before = columns[: [column.cells is axis.cells for column in columns].index(True)]
    naming = before if not any(map(is_frequency, before)) else ()
    naming += tuple(column for column in columns[len(before) :] if not column.is_numeric)
    return tuple(c for c in naming if 1 < len(set(c.cells)) <= len(c.cells) / 2 and all(c.cells))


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
    """The rows of each sweep."""
    labels = variant_columns(group)
    rows: dict[tuple[str, ...], list[int]] = {}
    for index, key in enumerate(zip(*(column.cells for column in labels), strict=True)):
        rows.setdefault(key, []).append(index)
    for key, indices in rows.items():
        named = (f"{c.name}={cell}{c.unit}" for c, cell in zip(labels, key, strict=True))
        yield " ".join(named), np.array(indices)
    if not rows:
        # Beside a longer trace, a shorter one ends in empty cells.
        is_row = ~np.isnan(next(iter(group.parts.values())))
        if not is_row.all():
            is_row |= [bool(cell) for cell in group.axis.cells]
        yield "", np.flatnonzero(is_row)


def _reference(group: ColumnGroup) -> ComplexArray | None:
    if "z0" in group.parts:
        return np.asarray(group.parts["z0"] + 1j * group.parts.get("z0_im", 0))
    stated = stated_reference(group.block)
    # A level beside the complex values is often the one that was renormalised.
    is_level = group.parts.keys() <= MAGNITUDES
    return reference_column(group.block) if stated is None and not is_level else stated


def _is_plausible(group: ColumnGroup, options: ReadOptions) -> bool:
    """Whether values that name no parameter could be a sweep. An even ramp is another axis."""
    steps = np.diff(next(iter(group.parts.values())))
    if len(steps) > 2 and np.allclose(steps, steps[0], rtol=1e-6, atol=0):
        return False
    is_reflection = options.kind == "reflection"
    try:
        values = linear_values(group.parts, is_reflection, None, is_measured=False)
    except UnclearValuesError:
        return False
    magnitude = np.abs(values.linear[np.isfinite(values.linear)])
    if not magnitude.size or np.median(magnitude) < _LOWEST_PLAUSIBLE:
        return False
    return "vswr" not in group.parts or bool(magnitude.min() < _WORST_PLAUSIBLE_MATCH)


def _is_setting(group: ColumnGroup) -> bool:
    """A column that names no parameter and holds one value."""
    is_unnamed = group.label.startswith(UNHEADED) or (group.ports is None and None in group.parts)
    is_unnamed &= len(group.block.lines) > 2
    return is_unnamed and all(low == high for low, high in map(extent, group.parts.values()))


def _load(source: TableSource, group: ColumnGroup, rows: NDArray[np.intp]) -> Trace:
    table, block, axis = source.table, group.block, group.axis
    parts = {part: values[rows] for part, values in group.parts.items()}
    reference = _reference(group)
    reference = None if reference is None else reference[rows]
    parameter = parameter_name(*group.ports or (1, 1))
    origin = read_origin(notes_for(block, table.blocks[0]), parameter, table.name)
    origin = replace(
        origin,
        simulated=origin.simulated or block.is_simulated,
        # Solvers also plot curves that were imported.
        solver=None if says_measured(group.label) else origin.solver or source.solver,
    )
    try:
        is_reflection = source.options.kind == "reflection"
        values = linear_values(parts, is_reflection, reference, is_measured=not origin.solver)
    except UnclearValuesError as error:
        raise source.ask(f"{table.name}: '{group.label}' {error.problem}", error.advice) from None
    unit = axis.unit if axis.unit.lower() in HERTZ else noted_axis_unit(block)
    freq_unit = source.options.freq_unit
    frequency_hz, unit_warnings = to_hertz(axis.values[rows], unit, freq_unit, table.name)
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
