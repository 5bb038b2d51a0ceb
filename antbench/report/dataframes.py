"""A result as a flat pandas DataFrame. Its columns are the JSON keys, joined with dots."""

import dataclasses
import io
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any

import numpy as np
import pandas

from antbench.analysis.gain.result import GainResult
from antbench.analysis.pattern.polarisation import PolarisationResult
from antbench.analysis.pattern.result import PatternResult
from antbench.analysis.production.gauge import GaugeStudy
from antbench.analysis.production.yields import Stats
from antbench.analysis.reflection.calibration import Calibration
from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.reflection.lot import Lot
from antbench.analysis.reflection.summary import Analysis
from antbench.analysis.trace import Trace
from antbench.design.diagnosis.comparison import Comparison, Comparisons
from antbench.design.results import MatchDesign
from antbench.errors import InputError
from antbench.files.analysis_csv import lot_table, points_table
from antbench.files.json_text import json_keys, to_plain
from antbench.files.pattern.csv_export import cuts_csv, spheres_csv
from antbench.instruments.discovery import AttachedInstruments
from antbench.measure.bench_check import BenchCheck
from antbench.measure.outcomes import Rejudgement
from antbench.measure.record import Record
from antbench.measure.selftest.checklist import SelfTest

_SUMMARY = "summary"
_POINTS = "points"
_MAIN_TABLES: dict[type, str] = {
    Analysis: _POINTS,
    AttachedInstruments: "instruments",
    BenchCheck: "instruments",
    Comparison: "checks",
    Comparisons: "results",
    GainResult: _POINTS,
    GaugeStudy: "figures",
    Lot: "results",
    MatchDesign: "networks",
    PatternResult: _POINTS,
    PolarisationResult: _POINTS,
    Record: "checks",
    Rejudgement: "results",
    SelfTest: "instruments",
    Stats: "figures",
    Trace: _POINTS,
    Calibration: _POINTS,
}


def dataframe_of(result: Any, table: str | None) -> pandas.DataFrame:
    if isinstance(result, tuple):
        return _rows(result)
    main = next((name for kind, name in _MAIN_TABLES.items() if isinstance(result, kind)), _SUMMARY)
    lists = _lists_in(result)
    table = table or main
    if table == _SUMMARY:
        return _rows([result])
    if table == _POINTS == main and table not in lists:
        return _points(result)
    if table == "results" and isinstance(result, Lot):
        return _table(*lot_table(result.results))
    if table == "checks" and isinstance(result, Comparisons):
        each_file = (_rows(one.checks, one).assign(file=one.file) for one in result.compared)
        return pandas.concat([pandas.DataFrame(columns=["file"]), *each_file], ignore_index=True)
    if table not in lists:
        known = [main, _SUMMARY, *lists, *["checks"] * isinstance(result, Comparisons)]
        raise InputError(
            f"This result has no table '{table}'. Choose from: {', '.join(dict.fromkeys(known))}."
        )
    return _rows(lists[table], result)


def _lists_in(result: Any) -> dict[str, tuple[Any, ...]]:
    return {name: value for name, value in _shown_fields(result) if isinstance(value, tuple)}


def _shown_fields(value: Any) -> Iterator[tuple[str, Any]]:
    kind: type = type(value)
    return ((name, getattr(value, name)) for name in json_keys(kind))


def _rows(items: Iterable[Any], whole: object = None) -> pandas.DataFrame:
    """A table travels without its result, so it says if it is simulated."""
    frame = pandas.DataFrame([dict(_cells("", item)) for item in items])
    if hasattr(whole, "simulated") and "simulated" not in frame:
        frame["simulated"] = whole.simulated
    return frame


def _cells(name: str, value: Any) -> Iterator[tuple[str, object]]:
    """Lists of records and long arrays are tables of their own, and are left out."""
    inside = f"{name}." if name else ""
    if isinstance(value, Mapping) or dataclasses.is_dataclass(value):
        parts = value.items() if isinstance(value, Mapping) else _shown_fields(value)
        for key, part in parts:
            yield from _cells(f"{inside}{key}", part)
    elif isinstance(value, complex):
        yield from ((f"{inside}real", value.real), (f"{inside}imag", value.imag))
    elif not isinstance(value, tuple | list | np.ndarray):
        yield name or "value", value if isinstance(value, float | datetime) else to_plain(value)
    elif name.endswith(("warnings", "cautions")) or _are_all(value, str | Caution):
        yield name, " ".join(map(str, value))
    elif len(value) == 2 and _are_all(value, float | int | None):
        yield from ((f"{inside}0", value[0]), (f"{inside}1", value[1]))
    elif name in ("elements", "parts"):
        for place, part in enumerate(value):
            yield from _cells(f"{inside}{place}", part)


def _are_all(values: Any, kind: Any) -> bool:
    return bool(len(values)) and all(isinstance(each, kind) for each in values)


def _points(result: Analysis | Calibration | PatternResult | Trace) -> pandas.DataFrame:
    if isinstance(result, PatternResult):
        text = (cuts_csv if result.pattern.cuts else spheres_csv)(result.pattern)
        return pandas.read_csv(io.StringIO(text.removeprefix("\ufeff")))
    if isinstance(result, Calibration):
        terms = {k: v for k, v in vars(result.terms).items() if isinstance(v, np.ndarray)}
        points = (dict(zip(terms, row, strict=True)) for row in zip(*terms.values(), strict=True))
        return _rows(points, result)
    trace = result if isinstance(result, Trace) else result.trace
    if trace is None:
        raise InputError('A large lot keeps the figures only. Use to_dataframe("summary").')
    if not trace.is_reflection:
        return pandas.DataFrame({"frequency_hz": trace.frequency_hz} | _levels(trace))
    frame = _table(*points_table(trace))
    frame.attrs["z0_ohm"] = trace.z0_ohm
    s21 = getattr(result, "s21", None)
    return frame.assign(**_levels(s21.trace)) if s21 else frame


def _levels(trace: Trace) -> dict[str, Any]:
    name = trace.parameter.lower()
    phase = {f"{name}_phase_deg": np.angle(trace.values, deg=True)} if trace.has_phase else {}
    return {f"{name}_db": trace.db, **phase, "simulated": trace.origin.simulated}


def _table(header: list[str], rows: Iterable[list[object]]) -> pandas.DataFrame:
    return pandas.DataFrame(list(rows), columns=header)
