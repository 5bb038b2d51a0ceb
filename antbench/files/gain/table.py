"""Gains, losses and received powers against frequency, from typed tables."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.curve import Curve
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files.frequency_units import HIGHEST_FREQUENCY_HZ, to_hertz
from antbench.files.gain.certificates import certificate_table
from antbench.files.gain.columns import (
    GainColumns,
    described_columns,
    describes_gain,
    expanded_db,
    guessed_columns,
    is_uncertainty,
    likeliest_gains,
    stated_unit,
    titled_quantity,
)
from antbench.files.gain.folded import unfolded
from antbench.files.gain.record import is_record, read_result
from antbench.files.gain.spikes import spike_checks
from antbench.files.output import PathLike
from antbench.files.sweep.columns.notes import noted_axis_unit
from antbench.files.sweep.origin_notes import read_origin
from antbench.files.table.bare import bare_table
from antbench.files.table.column_flag import SKIP, Role, columns_flag, first_rows, refusal
from antbench.files.table.frequency_column import frequency_column, is_frequency
from antbench.files.table.model import Column, DataBlock, DataTable
from antbench.files.table.read import NoTableError, text_table, workbook_table
from antbench.files.table.sideways import with_short_blocks_turned
from antbench.files.table.words import in_english
from antbench.files.text import decode, input_name, is_workbook, read_bytes
from antbench.units import format_frequency, format_span

__all__ = [
    "assumed_unit_warning",
    "axis_and_values",
    "describes_gain",
    "likely_frequency_unit",
    "read_gain",
    "refuse_angles",
    "sorted_rows",
]

_ANGLE = re.compile(r"\W*(?:angle|theta|phi|azim|elev|deg|[θφ°])", re.IGNORECASE)
_PLAUSIBLE_DBI = (-100, 80)
_HIGHEST_BARE_GHZ = 120
_HIGHEST_BARE_MHZ = 1e6


def read_gain(
    path: PathLike,
    freq_unit: str | None = None,
    *,
    columns: str | None = None,
    axis_start_hz: float | None = None,
    axis_step_hz: float | None = None,
) -> Curve:
    """A saved result's realized gain, a certificate, or a table: frequency, gain or antenna
    factor, and optionally U at k = 2."""
    if is_record(path):
        return read_result(path).curve(input_name(path))
    data, name = read_bytes(path), input_name(path)
    # `8,15` is one gain where the user gives the frequencies, and else two cells.
    bare = bare_table(data, name) if axis_step_hz and "," not in (columns or "") else None
    table = bare or with_short_blocks_turned(_gain_table(data, name, columns is not None))
    # What overflows or is undefined becomes infinite or NaN, and those rows are reported.
    with np.errstate(all="ignore"):
        axis = _given_axis(table, axis_start_hz, axis_step_hz)
        if columns is None:
            table = replace(table, blocks=tuple(map(unfolded, table.blocks)))
            chosen = _guessed(table, axis, freq_unit)
        else:
            chosen = described_columns(columns, table.main, axis, table.name)
        return _curve(table, chosen, freq_unit, is_described=columns is not None)


def _gain_table(data: bytes, name: str, is_described: bool) -> DataTable:
    try:
        if is_workbook(data):
            return workbook_table(data, name)
        text = decode(data, name)
        table = certificate_table(text, name, is_described) or text_table(text, name)
    except NoTableError:
        if bare := bare_table(data, name):
            return bare
        raise InputError(
            f"{name} holds no table of numbers. A gain table has a row for each frequency, such "
            "as `Frequency (GHz), Gain (dBi)`."
        ) from None
    is_one_row = len(table.main.lines) == 1 and not table.main.columns[0].header
    return (is_one_row and len(table.main.columns) > 3 and bare_table(data, name)) or table


def _given_axis(table: DataTable, start_hz: float | None, step_hz: float | None) -> Column | None:
    block = table.main
    if start_hz is None and step_hz is None:
        if len(block.numeric) > 1:
            return None
        raise InputError(
            f"{table.name} holds {len(block.lines)} values and no frequencies. Its first rows "
            f"are:\n{first_rows(block)}\nSay where they start, and their step, as in:\n"
            "  --axis-start 1GHz --axis-step 100MHz"
        )
    if not (start_hz and step_hz):
        raise InputError("Give both --axis-start and --axis-step, such as 1GHz and 100MHz.")
    if frequency_column(block):
        raise InputError(
            f"{table.name} has its frequencies. Leave out --axis-start and --axis-step."
        )
    hertz = start_hz + step_hz * np.arange(len(block.lines), dtype=np.float64)
    return Column("Frequency (Hz)", "Frequency", "Hz", hertz, ("0",) * len(hertz))


def _guessed(table: DataTable, given: Column | None, freq_unit: str | None) -> GainColumns:
    block, name = table.main, table.name
    axis, others = (given, list(block.numeric)) if given else axis_and_values(block)
    if not given:
        refuse_angles(table, freq_unit)
    gains = likeliest_gains(others, axis)
    named = gains or others
    headers = ", ".join(f"'{column.header[:40]}'" for column in named[:5] if column.header)
    listed = f" ({headers}{', …' * (len(named) > 5)})" if headers else ""
    if not gains:
        raise InputError(
            f"{name} has no column that is the gain{listed}. Its first rows are:\n"
            f"{first_rows(block)}\nName the antenna's certificate, or say with --columns which "
            "column is `freq` and which is `gain` or `af`."
        )
    if len(gains) > 1:
        problem = f"{name} has several columns that could be the gain{listed}."
        raise _asking(table, problem, axis, gains, freq_unit)
    steps = np.diff(axis.values[np.isfinite(axis.values)])
    if not is_frequency(axis) and min((steps > 0).sum(), (steps < 0).sum()) > len(steps) / 5 + 1:
        problem = f"{name} names no frequency, and its first column does not run one way."
        raise _asking(table, problem, gains[0], [axis], freq_unit)
    if other := titled_quantity(gains[0], block):
        problem = f"{name} names no gain, and the lines above its table name {other}."
        raise _asking(table, problem, axis, gains, freq_unit)
    return guessed_columns(axis, gains[0], others, block, name)


def _asking(
    table: DataTable, problem: str, axis: Column, gains: list[Column], freq_unit: str | None
) -> InputError:
    """Of unnamed columns, the highest is likeliest to be the gain."""
    block = table.main
    plausible = [c for c in gains if np.nanmax(c.values) <= _PLAUSIBLE_DBI[1]] or gains
    gain = max(
        plausible, key=lambda c: "total" in c.header.lower() if c.header else np.nanmedian(c.values)
    )
    unit = stated_unit(gain, block) or "dBi"
    if np.nanmax(gain.values) > _PLAUSIBLE_DBI[1] and np.nanmin(gain.values) > 0:
        unit = "linear"
    guessed = (
        _stated_frequency_unit(axis, block)
        or freq_unit
        or likely_frequency_unit(np.nanmax(axis.values))
    )
    roles = {c: Role("u") for c in block.numeric if is_uncertainty(c)}
    roles = dict(list(roles.items())[:1])
    roles |= {
        axis: Role("freq", guessed),
        gain: Role("af") if unit == "dB/m" else Role("gain", unit),
    }
    flag = columns_flag([roles.get(column, SKIP) for column in block.columns])
    return refusal(
        block, problem, flag, "Write af for an antenna factor, and u for the uncertainty."
    )


def _curve(
    table: DataTable, chosen: GainColumns, freq_unit: str | None, is_described: bool
) -> Curve:
    values = [chosen.values_db, *([expanded_db(chosen.uncertainty)] if chosen.uncertainty else [])]
    hertz, (values_db, *rest), warnings = sorted_rows(table, chosen.frequency, values, freq_unit)
    kept, doubts = spike_checks(hertz, values_db, table.name)
    hertz, rest = hertz[kept], [column[kept] for column in rest]
    gain_dbi = chosen.gain_dbi(values_db[kept], hertz)
    if gain_dbi.min() < _PLAUSIBLE_DBI[0] or gain_dbi.max() > _PLAUSIBLE_DBI[1]:
        problem = f"{table.name}: {gain_dbi.min():g} to {gain_dbi.max():g} is not a gain in dBi."
        if is_described or chosen.frequency not in table.main.columns:
            raise InputError(f"{problem} Check which column is the gain, and the units.")
        axis, gain = chosen.frequency, chosen.gain
        is_swapped = not is_frequency(axis) and np.nanmax(axis.values) <= _PLAUSIBLE_DBI[1]
        raise _asking(
            table, problem, *((gain, [axis]) if is_swapped else (axis, [gain])), freq_unit
        )
    origin = Origin(
        file=table.name,
        simulated=table.main.is_simulated,
        solver=read_origin(table.main.notes, "S21", table.name).solver,
    )
    warnings += (*chosen.warnings, *doubts, *_other_block_warnings(table))
    return Curve(hertz, gain_dbi, rest[0] if rest else None, origin, warnings)


def _other_block_warnings(table: DataTable) -> tuple[str, ...]:
    """Such as a second polarisation or distance, or the next page of a certificate."""
    main = table.main
    others = [block for block in table.blocks if block is not main and len(block.lines) > 2]
    if not others:
        return ()

    def where(block: DataBlock) -> str:
        return f"line {block.lines[0]}" + f" of the sheet '{block.sheet}'" * bool(block.sheet)

    return (
        f"{table.name} holds {len(others) + 1} tables. The one at {where(main)} is read, and not "
        f"the one at {where(others[0])}. Keep only the one that you mean.",
    )


def refuse_angles(table: DataTable, freq_unit: str | None = None) -> None:
    """A pattern's first column is headed as an angle, goes below zero, or makes a turn."""
    axis, others = axis_and_values(table.main)
    values = np.unique(axis.values[np.isfinite(axis.values)])
    if is_frequency(axis) or len(values) < 3:
        return
    is_signed = -360 <= values[0] < 0 < values[-1] <= 360 and -values[0] > values[-1] / 20
    is_sure = _ANGLE.match(in_english(axis.header)) or is_signed
    if is_sure or (not freq_unit and _makes_a_turn(values, others)):
        raise InputError(
            f"{table.name} looks like a pattern: its first column runs from {values[0]:g} to "
            f"{values[-1]:g}, as angles do. `antbench pattern analyze` reads patterns. A gain "
            "needs values against frequency."
            + " If these are frequencies, add --freq-unit."
            * (not is_sure)
        )


def _makes_a_turn(values: FloatArray, others: list[Column]) -> bool:
    """From 0°, or from one step after it if the levels come round to where they began."""
    step = float(np.diff(values).max())
    if values[0] == 0:
        in_radians = values[-1] % 0.05 > 1e-6 and abs(values[-1] - 2 * np.pi) <= 1.01 * step < 0.8
        return bool(in_radians or any(0 <= end - values[-1] <= step < 46 for end in (90, 180, 360)))
    levels = others[0].values if others else values
    comes_round = abs(levels[0] - levels[-1]) < np.ptp(levels) / 4
    return bool(comes_round and values[0] <= step < 46 and 0 <= 360 - values[-1] <= step)


def likely_frequency_unit(highest: float) -> str:
    return "GHz" if highest <= _HIGHEST_BARE_GHZ else "MHz" if highest < _HIGHEST_BARE_MHZ else "Hz"


def assumed_unit_warning(name: str, unit: str, hertz: FloatArray) -> str:
    return (
        f"{name} states no frequency unit; {unit} is assumed, which gives "
        f"{format_span(hertz.min(), hertz.max())}."
    )


def axis_and_values(block: DataBlock) -> tuple[Column, list[Column]]:
    axis = frequency_column(block) or block.numeric[0]
    return axis, [column for column in block.numeric if column is not axis]


def sorted_rows(
    table: DataTable, axis: Column, columns: Sequence[FloatArray], freq_unit: str | None
) -> tuple[FloatArray, list[FloatArray], tuple[str, ...]]:
    """The whole rows by rising frequency, and warnings. A missing frequency unit is inferred."""
    if axis is axis_and_values(table.main)[0]:
        refuse_angles(table, freq_unit)
    whole = np.isfinite([axis.values, *columns]).all(axis=0) & (axis.values > 0)
    if not whole.any():
        raise InputError(f"{table.name} has no row with both a frequency and a value.")
    unit = _stated_frequency_unit(axis, table.main) or freq_unit
    assumed = likely_frequency_unit(axis.values[whole].max())
    hertz, _ = to_hertz(axis.values[whole], unit or assumed, None, table.name)
    if not 0 < hertz.min() <= hertz.max() <= HIGHEST_FREQUENCY_HZ:
        raise InputError(f"{table.name} has frequencies that no antenna has. Check their unit.")
    warnings = [*table.warnings]
    if not unit:
        warnings.append(assumed_unit_warning(table.name, assumed, hertz))
    if not whole.all():
        line = table.main.lines[int(np.argmin(whole))]
        warnings.append(
            f"{table.name}: {(~whole).sum()} of {len(whole)} rows lack a number and are left out, "
            f"the first on line {line}."
        )
    rows = np.unique(np.column_stack([hertz, *(column[whole] for column in columns)]), axis=0)
    if (repeated := rows[1:, 0][np.diff(rows[:, 0]) == 0]).size:
        raise InputError(
            f"{table.name} gives different values at {format_frequency(repeated[0], 7)}. "
            "Keep one row for each frequency."
        )
    return rows[:, 0].copy(), [column.copy() for column in rows.T[1:]], tuple(warnings)


def _stated_frequency_unit(axis: Column, block: DataBlock) -> str | None:
    said = f"{axis.unit} {axis.header} {noted_axis_unit(block)}"
    found = re.search(r"(?<![a-z])[kmg]?hz(?![a-z])", said, re.IGNORECASE)
    return found[0] if found else None
