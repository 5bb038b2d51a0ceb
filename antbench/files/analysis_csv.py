"""Results of `analyze` as CSV: one row a file, or one row a frequency."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from antbench.analysis.reflection.gamma import (
    Match,
    impedance_of,
    mismatch_loss_db,
    return_loss_db,
    vswr,
)
from antbench.analysis.reflection.lot import RefusedFile
from antbench.analysis.reflection.summary import Analysis
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files.csv_text import to_csv
from antbench.files.output import PathLike, check_writable, write_file

_SWEEP = ("parameter", "points", "f_start_hz", "f_stop_hz", "z0_ohm")
_MATCH = ("frequency_hz", "s11_db", "return_loss_db", "gamma_mag", "vswr")
_BAND = (
    *("f_low_hz", "f_high_hz", "f_center_hz", "bandwidth_hz", "fractional_bandwidth_pct"),
    *("ratio", "broadband"),
)
_IMPEDANCE = ("resistance_ohm", "reactance_ohm")
_LOT_START = ("file", *_SWEEP)
_LOT_HEADER = ",".join(_LOT_START)
_POINTS = (*_MATCH, "phase_deg", *_IMPEDANCE, "mismatch_loss_db", "simulated")


def check_export_path(path: PathLike, *, force: bool) -> Path:
    """An earlier export may be replaced. Any other file could be a measurement."""
    if Path(path).suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"The export is CSV, which a spreadsheet opens. Name it .csv, not {path}.")
    return check_writable(path, overwrite=force or is_export(path))


def is_export(path: PathLike) -> bool:
    """Whether the file is an earlier export, or empty."""
    line = _first_line(path)
    return line is not None and (not line or line.startswith((_LOT_HEADER, ",".join(_POINTS))))


def is_lot_export(path: str) -> bool:
    """Its columns of frequency and S11 make it look like a sweep."""
    return path.lower().endswith(".csv") and (_first_line(path) or "").startswith(_LOT_HEADER)


def _first_line(path: PathLike) -> str | None:
    try:
        with Path(path).open("rb") as stream:
            return stream.readline(1000).decode("utf-8-sig", "replace")
    except OSError:
        return None


def write_lot_csv(
    path: PathLike, results: Sequence[Analysis | RefusedFile], *, force: bool = False
) -> Path:
    """The best match and the band around it. An open edge, like all that is unknown, is empty."""
    text = to_csv(*lot_table(results))
    return write_file(check_export_path(path, force=force), text, overwrite=True)


def lot_table(
    results: Sequence[Analysis | RefusedFile],
) -> tuple[list[str], Iterator[list[object]]]:
    first = next((_figures(result) for result in results if isinstance(result, Analysis)), {})
    header = [*_LOT_START, *(key for key in first if key not in _LOT_START), "error"]
    # Scripts that count columns find the released ones where they were.
    header.sort(key=lambda key: key in ("q", "cautions"))
    rows = (_figures(r) if isinstance(r, Analysis) else vars(r) for r in results)
    return header, ([row.get(key) for key in header] for row in rows)


def _figures(analysis: Analysis) -> dict[str, object]:
    band = analysis.main_band
    row: dict[str, object] = {key: getattr(analysis, key) for key in _LOT_START}
    row |= _match(analysis.best_match)
    row |= {"criterion_return_loss_db": analysis.criterion.return_loss_db}
    row |= {"bands": len(analysis.bands)} | {key: getattr(band, key, None) for key in _BAND}
    for match in analysis.at:
        figures = _match(match)
        del figures["frequency_hz"]
        row |= {f"at_{match.frequency_hz:.0f}_hz_{key}": value for key, value in figures.items()}
    for case in analysis.worst_cases:
        prefix = f"worst_{case.f_low_hz:.0f}_to_{case.f_high_hz:.0f}_hz"
        row |= {f"{prefix}_{key}": getattr(case.worst, key) for key in ("return_loss_db", "vswr")}
    row |= {"simulated": analysis.simulated, "warnings": " ".join(analysis.warnings)}
    return row | {"q": analysis.q, "cautions": " ".join(map(str, analysis.cautions))}


def _match(match: Match) -> dict[str, object]:
    ohm = match.impedance_ohm
    parts = (None, None) if ohm is None else (ohm.real, ohm.imag)
    return {key: getattr(match, key) for key in _MATCH} | dict(zip(_IMPEDANCE, parts, strict=True))


def write_points_csv(path: PathLike, trace: Trace, *, force: bool = False) -> Path:
    """The derived values at each frequency. Those that need phase are empty without it."""
    text = to_csv(*points_table(trace))
    return write_file(check_export_path(path, force=force), text, overwrite=True)


def points_table(trace: Trace) -> tuple[list[str], Iterator[list[object]]]:
    gamma, magnitude = trace.values, np.abs(trace.values)
    known = 1.0 if trace.has_phase else np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        impedance = impedance_of(trace) * known
    loss_db = np.where(magnitude == 1, np.inf, mismatch_loss_db(gamma))
    columns = (
        *(trace.frequency_hz, trace.db, return_loss_db(gamma), magnitude, vswr(gamma)),
        *(np.angle(gamma, deg=True) * known, impedance.real, impedance.imag, loss_db),
    )
    rows = np.column_stack(columns)
    return list(_POINTS), ([*row.tolist(), trace.origin.simulated] for row in rows)
