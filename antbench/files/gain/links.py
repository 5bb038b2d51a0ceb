"""A link's reading, or a cable's loss, from a file or a scikit-rf Network."""

import os
import re
from dataclasses import replace
from functools import partial

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, FloatArray
from antbench.analysis.curve import Curve
from antbench.analysis.gain.readings import LINK_TITLES, Reading
from antbench.analysis.trace import Origin, Trace
from antbench.errors import InputError
from antbench.files.gain.record import is_record, read_readings
from antbench.files.gain.table import (
    assumed_unit_warning,
    axis_and_values,
    likely_frequency_unit,
    refuse_angles,
    sorted_rows,
)
from antbench.files.sweep.origin_notes import correction_warnings
from antbench.files.sweep.read import TraceSource, read_transmission
from antbench.files.sweep.touchstone.read import ports_in_name
from antbench.files.table.model import Column, DataTable
from antbench.files.table.read import read_table
from antbench.units import DBM_AT_ONE, DBM_AT_ZERO, power_unit

_DECIBEL_UNIT = re.compile(r"db[a-zµμ]+(?![a-zµμ/])", re.IGNORECASE)
_LINK_WORDS = {
    "test": r"test|(?<![a-z])(?:[ad]ut|p_?t)(?![a-z])",
    "standard": r"standard|std|sgh|ref|horn|(?<![a-z])p_?s(?![a-z])",
    "through": r"through|thru",
    **{name: rf"(?<![a-z]){name}(?![a-z])" for name in ("pair", "ab", "ac", "bc")},
}
_SUFFIX_WORDS = {"_cross": r"cross|x[-_ ]?pol", "_again": r"again|(?<![a-z])(?:end|after|last)"}
_RECEIVED = re.compile(r"(?<![a-z])(?:p_?r|rx)(?![a-z])|receiv", re.IGNORECASE)
_LOSS = re.compile(r"loss|atten|(?<![a-z])il(?![a-z])", re.IGNORECASE)
_PER_LENGTH = re.compile(r"(?:/|per )\s*\d*\s*(?:k?m|ft|feet|met(?:er|re)s?)\b", re.IGNORECASE)
_NOT_IN_DB = re.compile(r"(?<![a-z])(?:mag|lin|abs|ratio)|\|", re.IGNORECASE)


def read_link(
    source: TraceSource,
    link: str,
    *,
    trace: str | None,
    freq_unit: str | None,
    is_ratio: bool,
    columns: str | None = None,
) -> Reading:
    """S21, a table of received power, or the reading called `link` in a saved gain result.

    `is_ratio` is for a comparison, which neither calibration nor the frequency unit changes.
    """
    if isinstance(source, str | os.PathLike) and is_record(source):
        links = read_readings(source).links
        if link not in links:
            held = ", ".join(LINK_TITLES[name] for name in links) or "none"
            raise InputError(f"{source} has no reading of the {LINK_TITLES[link]}. It has: {held}.")
        return links[link]
    table = None if columns else _as_table(source)
    if table:
        refuse_angles(table, freq_unit)
        axis, values = axis_and_values(table.main)
        if powers := [column for column in values if _power_unit(column)]:
            column = _choose(powers, link, trace, table.name)
            floored_dbm = np.maximum(_in_dbm(column), FLOOR_DB)
            hertz, (dbm,), warnings = sorted_rows(table, axis, [floored_dbm], freq_unit)
            if not trace and {link, _link_of(column)} == {"test", "standard"}:
                warning = f"'{column.header}' is read as the {LINK_TITLES[link]}. Is that meant?"
                warnings += (f"{table.name}: {warning}",)
            return Reading(hertz, dbm[None], None, "dBm", None, Origin(file=table.name), warnings)
        named = _named_for(link, values)
        if not trace and len(named) == 1 and len(set(map(_link_of, values)) - {None}) > 1:
            trace = named[0].header
    swept = _transmission(source, trace, freq_unit, is_ratio, columns)
    return Reading.of_traces([swept], "dB" if swept.has_phase else None)


def read_loss(source: TraceSource, freq_unit: str | None = None) -> Curve:
    """A cable's S21, or a table of its loss. Either sign means a loss."""
    table = _as_table(source)
    if table and (column := _loss_column(table)):
        axis = axis_and_values(table.main)[0]
        hertz, (loss_db,), warnings = sorted_rows(table, axis, [column.values], freq_unit)
        sign = np.sign(np.median(loss_db))
        return Curve(hertz, sign * loss_db, None, Origin(file=table.name), warnings)
    swept = read_transmission(source, freq_unit=freq_unit)
    return Curve(swept.frequency_hz, -swept.db, None, swept.origin, swept.warnings)


def _loss_column(table: DataTable) -> Column | None:
    """None for a table that only the trace reader can tell the format of."""
    columns = axis_and_values(table.main)[1]
    losses = [c for c in columns if _LOSS.search(c.header) and "return" not in c.header.lower()]
    if len(possible := losses or columns) != 1:
        return None
    label = f"{possible[0].header} {possible[0].unit}"
    if _PER_LENGTH.search(label) or re.search(r"db[im]|swr|return|s11|s22", label, re.IGNORECASE):
        raise InputError(
            f"{table.name}: '{possible[0].header}' is not the loss of a whole cable. Give its "
            "S21, or a column headed `Loss (dB)`."
        )
    return None if _NOT_IN_DB.search(label) and "db" not in label.lower() else possible[0]


def _transmission(
    source: TraceSource,
    trace: str | None,
    freq_unit: str | None,
    is_ratio: bool,
    columns: str | None = None,
) -> Trace:
    read = partial(read_transmission, source, trace=trace, columns=columns)
    try:
        swept = read(freq_unit=freq_unit)
    except InputError:
        if freq_unit or not is_ratio:
            raise
        bare = read(freq_unit="Hz")
        unit = likely_frequency_unit(bare.frequency_hz[-1])
        swept = read(freq_unit=unit)
        warning = assumed_unit_warning(swept.origin.name, unit, swept.frequency_hz)
        swept = swept.warned(f"{warning} --freq-unit sets another.")
    irrelevant = correction_warnings(swept.origin) if is_ratio else ()
    return replace(swept, warnings=tuple(text for text in swept.warnings if text not in irrelevant))


def _as_table(source: TraceSource) -> DataTable | None:
    """None for what the trace reader must judge, and explain if it is unreadable."""
    if not isinstance(source, str | os.PathLike) or ports_in_name(os.fspath(source)):
        return None
    try:
        return read_table(source)
    except InputError:
        return None


def _power_unit(column: Column) -> str | None:
    """A unit in decibels may stand anywhere in the header."""
    written = (*_DECIBEL_UNIT.findall(column.header), column.unit)
    return next(filter(None, map(power_unit, written)), None)


def _in_dbm(column: Column) -> FloatArray:
    unit = _power_unit(column) or ""
    if unit in DBM_AT_ZERO:
        return column.values + DBM_AT_ZERO[unit]
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(np.maximum(column.values, 0)) + DBM_AT_ONE[unit])


def _link_of(column: Column) -> str | None:
    def first(words: dict[str, str]) -> str:
        return next((key for key in words if re.search(words[key], column.header.lower())), "")

    name = first(_LINK_WORDS)
    return name + first(_SUFFIX_WORDS) if name else None


def _named_for(link: str, columns: list[Column]) -> list[Column]:
    """One lab sheet often holds a column for each link. Beside a Pr, Pt is what was sent."""
    if any(_RECEIVED.search(column.header) for column in columns):
        columns = [c for c in columns if not re.match(r"p_?t(?![a-z])", c.header, re.IGNORECASE)]
    return [column for column in columns if _link_of(column) == link]


def _choose(columns: list[Column], link: str, trace: str | None, name: str) -> Column:
    if len(columns) == 1:
        return columns[0]
    named = _named_for(link, columns)
    if trace:
        named = [column for column in columns if trace.lower() in column.header.lower()]
    if len(named) != 1:
        headers = ", ".join(f"'{column.header}'" for column in columns)
        words = link.replace("_", " ")
        raise InputError(
            f"{name} has several columns of power ({headers}). Put '{words}' in "
            f"the header of the one for the {LINK_TITLES[link]}, or choose one with --trace."
        )
    return named[0]
