"""A link's reading, or a cable's loss, from a file or a scikit-rf Network."""

import os
import re
from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, FloatArray
from antbench.analysis.curve import Curve
from antbench.analysis.gain_readings import LINK_TITLES, Reading
from antbench.analysis.trace import Origin, Trace
from antbench.errors import InputError
from antbench.files.gain_record import is_record, read_readings
from antbench.files.gain_table import (
    assumed_unit_warning,
    axis_and_values,
    likely_frequency_unit,
    sorted_rows,
)
from antbench.files.origin_notes import correction_warnings
from antbench.files.table import Column, Table, read_table
from antbench.files.touchstone import ports_in_name
from antbench.files.traces import Source, read_transmission

_DBM_OF_ONE = {"w": 30.0, "mw": 0.0, "uw": -30.0, "µw": -30.0, "μw": -30.0, "nw": -60.0}
_HEADER_WORDS = {"test": r"test|[ad]ut|\bp_?t\b", "standard": r"standard|std|ref|horn|\bp_?s\b"}


def read_link(
    source: Source, link: str, *, trace: str | None, freq_unit: str | None, is_ratio: bool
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
    table = _as_table(source)
    if table and (powers := [c for c in axis_and_values(table.main)[1] if _is_power(c)]):
        column = _choose(powers, link, trace, table.name)
        axis = axis_and_values(table.main)[0]
        hertz, (dbm,), warnings = sorted_rows(table, axis, [_in_dbm(column)], freq_unit)
        level_db = np.maximum(dbm, FLOOR_DB)[None]
        return Reading(hertz, level_db, None, "dBm", None, Origin(file=table.name), warnings)
    swept = _transmission(source, trace, freq_unit, is_ratio)
    return Reading.of_traces([swept], "dB" if swept.has_phase else None)


def read_loss(source: Source, freq_unit: str | None = None) -> Curve:
    """A cable's S21, or a table of its loss. Either sign means a loss."""
    table = _as_table(source)
    if table and len(table.main.numeric) == 2:
        axis, (column,) = axis_and_values(table.main)
        hertz, (loss_db,), warnings = sorted_rows(table, axis, [column.values], freq_unit)
        sign = np.sign(np.median(loss_db))
        return Curve(hertz, sign * loss_db, None, Origin(file=table.name), warnings)
    swept = read_transmission(source, freq_unit=freq_unit)
    return Curve(swept.frequency_hz, -swept.db, None, swept.origin, swept.warnings)


def _transmission(
    source: Source, trace: str | None, freq_unit: str | None, is_ratio: bool
) -> Trace:
    try:
        swept = read_transmission(source, trace=trace, freq_unit=freq_unit)
    except InputError:
        if freq_unit or not is_ratio:
            raise
        bare = read_transmission(source, trace=trace, freq_unit="Hz")
        unit = likely_frequency_unit(bare.frequency_hz[-1])
        swept = read_transmission(source, trace=trace, freq_unit=unit)
        warning = assumed_unit_warning(swept.origin.name, unit, swept.frequency_hz)
        swept = swept.warned(f"{warning} --freq-unit sets another.")
    moot = correction_warnings(swept.origin) if is_ratio else ()
    return replace(swept, warnings=tuple(text for text in swept.warnings if text not in moot))


def _as_table(source: Source) -> Table | None:
    """None for what the trace reader must judge, and explain if it is unreadable."""
    if not isinstance(source, str | os.PathLike) or ports_in_name(os.fspath(source)):
        return None
    try:
        return read_table(source)
    except InputError:
        return None


def _is_power(column: Column) -> bool:
    return "dbm" in f"{column.header} {column.unit}".lower() or column.unit.lower() in _DBM_OF_ONE


def _in_dbm(column: Column) -> FloatArray:
    if column.unit.lower() not in _DBM_OF_ONE:
        return column.values
    with np.errstate(divide="ignore"):
        level_db = 10 * np.log10(np.maximum(column.values, 0))
    return np.asarray(level_db + _DBM_OF_ONE[column.unit.lower()])


def _choose(columns: list[Column], link: str, trace: str | None, name: str) -> Column:
    """One lab sheet often holds both the standard's and the test antenna's column."""
    if len(columns) == 1:
        return columns[0]
    pattern = re.escape(trace) if trace else _HEADER_WORDS.get(link, rf"\b{link}\b")
    named = [column for column in columns if re.search(pattern, column.header, re.IGNORECASE)]
    if len(named) != 1:
        headers = ", ".join(f"'{column.header}'" for column in columns)
        raise InputError(
            f"{name} has several columns of power ({headers}). Put the word '{link}' in the "
            f"header of the {LINK_TITLES[link]}'s, or choose one with --trace."
        )
    return named[0]
