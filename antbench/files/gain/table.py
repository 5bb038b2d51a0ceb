"""Gains, losses and received powers against frequency, from typed tables."""

import os
import re
from collections.abc import Sequence

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.curve import Curve
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files.frequency_units import HERTZ, to_hertz
from antbench.files.gain.record import is_record, read_result
from antbench.files.output import PathLike
from antbench.files.table.frequency_column import frequency_column
from antbench.files.table.model import Column, DataBlock, DataTable
from antbench.files.table.read import read_table
from antbench.units import DIPOLE_GAIN_DBI, format_frequency, format_span

_UNCERTAINTY = re.compile(
    r"uncert|^u(?![a-z])|(?:±|\+/-)(?!\s*\d)|toleran|accura|error"
    r"|unsicher|incert|onzeker|погреш|неопред|不确定",
    re.IGNORECASE,
)
_NOT_A_GAIN = re.compile(
    r"factor|(?<![a-z])ac?f(?![a-z])|db/m|db\(1/m|s\d\d|swr|return|loss|atten|db[mw]|beam|deg",
    re.IGNORECASE,
)
# HFSS gives a ratio empty brackets. `Abs. gain` and `linear polarisation` are no ratios.
_LINEAR = re.compile(
    r"numeric|(?<![a-z])(?:(?:num|lin|linear|ratio)(?![a-z]|\.?[ -]pol)|abs ?\()|\[ *\]"
)
_GAIN_WORD = re.compile(r"gain|gewinn|ganancia|ganho|guadagno|增益|^g\b")
_PLAUSIBLE_DBI = (-100, 80)
_HIGHEST_BARE_GHZ = 120
_HIGHEST_BARE_MHZ = 1e6


def describes_gain(columns: str) -> bool:
    """Whether this `--columns` is for a gain table, and not for a file of readings."""
    return bool(re.search(r"(?:^|,)\s*(?:gain|af)\s*(?:[:,]|$)", columns, re.IGNORECASE))


def read_gain(
    path: PathLike,
    freq_unit: str | None = None,
    *,
    columns: str | None = None,
    axis_start_hz: float | None = None,
    axis_step_hz: float | None = None,
) -> Curve:
    """A saved result's realized gain, or a table: frequency, gain, and optionally U at k = 2."""
    if is_record(path):
        return read_result(path).curve(os.fspath(path))
    table = read_table(path)
    axis, others = axis_and_values(table.main)
    gain = _gain_column([c for c in others if not _UNCERTAINTY.search(c.header)], table.name)
    uncertainty = next((c for c in others if _UNCERTAINTY.search(c.header)), None)
    values = [_in_dbi(gain, table.main), *([_expanded_db(uncertainty)] if uncertainty else [])]
    hertz, (gain_dbi, *rest), warnings = sorted_rows(table, axis, values, freq_unit)
    if gain_dbi.min() < _PLAUSIBLE_DBI[0] or gain_dbi.max() > _PLAUSIBLE_DBI[1]:
        raise InputError(
            f"{table.name}: {gain_dbi.min():g} to {gain_dbi.max():g} is not a gain in dBi. "
            "Head the columns as `Frequency (GHz), Gain (dBi)`."
        )
    if not _states_unit(gain, table.main):
        called = f"the column '{gain.header}'" if gain.header else "its second column"
        warnings += (f"{table.name}: {called} names no unit of gain, and is read as dBi.",)
    if "dbic" in _label(gain):
        warnings += (
            f"{table.name}: its gains are in dBic, and hold for a source of the same circular "
            "polarisation. With a linear source they are 3 dB too high, and so is the result.",
        )
    origin = Origin(file=table.name, simulated=table.main.is_simulated)
    return Curve(hertz, gain_dbi, rest[0] if rest else None, origin, warnings)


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
    whole = np.isfinite([axis.values, *columns]).all(axis=0) & (axis.values > 0)
    if not whole.any():
        raise InputError(f"{table.name} has no row with both a frequency and a value.")
    unit = axis.unit if axis.unit.lower() in HERTZ else _unit_in_name(axis) or freq_unit
    assumed = likely_frequency_unit(axis.values[whole].max())
    hertz, _ = to_hertz(axis.values[whole], unit or assumed, None, table.name)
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


def _unit_in_name(axis: Column) -> str | None:
    found = re.search(r"(?<![a-z])[kmg]?hz(?![a-z])", axis.header, re.IGNORECASE)
    return found[0] if found else None


def _label(column: Column) -> str:
    """Without the variables that HFSS says were held fixed."""
    return f"{re.sub(r' - .*=.*', '', column.header)} {column.unit}".lower()


def _gain_column(columns: list[Column], name: str) -> Column:
    possible = [c for c in columns if not _NOT_A_GAIN.search(_label(c))]
    possible = possible or [c for c in columns if re.search("db[id]", _label(c))]
    for pattern in (r"gain|dbi|dbd|^g\b", r"reali[sz]ed", r"db"):
        matching = [c for c in possible if re.search(pattern, _label(c))]
        possible = matching or possible
    if len(possible) != 1:
        headers = ", ".join(f"'{column.header}'" for column in columns if column.header)
        raise InputError(
            f"{name} has {'several columns that could be' if possible else 'no column that is'} "
            f"the gain{f' ({headers})' if headers else ''}. Keep one, headed `Gain (dBi)`."
        )
    return possible[0]


def _expanded_db(uncertainty: Column) -> FloatArray:
    label, values = _label(uncertainty), np.abs(uncertainty.values)
    in_db = 10 * np.log10(1 + values / 100) if uncertainty.unit == "%" else values
    return np.asarray(
        in_db * (2 if re.search(r"k ?= ?1\b|standard unc|1 ?(σ|sigma)", label) else 1)
    )


def _states_unit(gain: Column, block: DataBlock) -> bool:
    label = _label(gain)
    is_gain_in_db = _GAIN_WORD.search(label) and "db" in label
    noted = re.search("db[id]", " ".join((label, *block.notes)).lower())
    return bool(is_gain_in_db or noted or _LINEAR.search(label))


def _in_dbi(gain: Column, block: DataBlock) -> FloatArray:
    label = _label(gain)
    if "db" not in label and _LINEAR.search(label):
        return 10 * np.log10(np.where(gain.values > 0, gain.values, np.nan))
    if not re.search("db[id]", label):
        label = " ".join(block.notes).lower()
    return gain.values + (DIPOLE_GAIN_DBI if "dbd" in label and "dbi" not in label else 0.0)
