"""The report of one analysed sweep, or of a lot."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from antbench.analysis.reflection.bands import Band
from antbench.analysis.reflection.gamma import Match, Residuals
from antbench.analysis.reflection.lot import Lot, RefusedFile
from antbench.analysis.reflection.reference_plane import reference_text
from antbench.analysis.reflection.summary import MAX_BANDS_SHOWN, Analysis, shown_bands
from antbench.analysis.trace import ASSUMED_Z0_OHM, Origin
from antbench.report.cautions import with_cautions
from antbench.report.distance_plot import distance_plots
from antbench.report.document import Block, Facts, Note, Report, Section, Table, VerdictBanner
from antbench.report.reflection_plots import LimitLine, reflection_plots
from antbench.report.reflection_words import band_span, band_width
from antbench.units import MISSING, format_frequency, format_impedance, format_number, format_span

_MAX_ROWS_IN_SUMMARY = MAX_BANDS_SHOWN
_MAX_ZEROS_SHOWN = 3
_MAX_ROWS = 200
_CORRECTION = {
    "on": "on",
    "interpolated": "on, interpolated between calibrated points",
    "doubtful": "on, but marked doubtful by the analyser",
    "off": "OFF: the data are not calibrated",
    "unknown": "not stated",
}


def analysis_report(analyses: Analysis | Lot | Sequence[Analysis | RefusedFile]) -> Report:
    """One sweep in full; several as a table with their traces overlaid."""
    if isinstance(analyses, Analysis):
        return _single_report(analyses)
    lot = analyses if isinstance(analyses, Lot) else Lot(tuple(analyses))
    if len(lot.results) == len(lot.analyses) == 1:
        return _single_report(lot.analyses[0])
    from antbench.report.lot import lot_report

    return lot_report(lot)


def origin_facts(origin: Origin) -> Facts:
    if origin.solver:
        return Facts([("File", origin.name), ("Computed by", origin.solver)])
    rows = [
        ("File", origin.file),
        ("Instrument", origin.instrument or "not stated"),
        ("Taken at", origin.taken_at),
        ("Error correction", origin.correction_note or _CORRECTION[origin.correction]),
        ("Simulated", "yes" if origin.simulated else None),
        *(_setting(key, value) for key, value in origin.settings.items()),
    ]
    return Facts([(label, value) for label, value in rows if value])


def _setting(key: str, value: object) -> tuple[str, str]:
    name, _, suffix = key.rpartition("_")
    unit = {"hz": "Hz", "dbm": "dBm", "db": "dB", "s": "s", "ohm": "Ω", "deg": "°"}.get(suffix)
    text = ("no", "yes")[value] if isinstance(value, bool) else str(value)
    if name and unit and isinstance(value, float | int):
        key, text = name, format_frequency(value, 10) if unit == "Hz" else f"{value:g} {unit}"
    return key.replace("_", " ").capitalize().replace("If ", "IF "), text


def _single_report(analysis: Analysis) -> Report:
    criterion, sections = analysis.criterion, []
    if analysis.trace is not None:
        limits = [
            LimitLine(case.f_low_hz, case.f_high_hz, criterion.return_loss_db)
            for case in analysis.worst_cases
        ]
        traces = [(analysis.origin.name, analysis.trace)]
        sections.append(
            Section(
                "Plots",
                [
                    *reflection_plots(traces, criterion, limits),
                    *distance_plots(analysis.trace, analysis.velocity_factor),
                ],
            )
        )
    if max(len(analysis.bands), len(analysis.resonances)) > _MAX_ROWS_IN_SUMMARY:
        sections.append(Section("Bands and resonances", list(_tables(analysis, _MAX_ROWS))))
    sections.append(Section("Origin of the data", [_sweep_facts(analysis)]))
    return Report(
        title=f"{analysis.parameter} of {analysis.origin.name}",
        verdict=with_cautions(_verdict(analysis), analysis.cautions),
        summary=[
            *_tables(analysis, _MAX_ROWS_IN_SUMMARY),
            *_resonance_facts(analysis),
            *([_bounds_note(analysis.residuals, analysis.origin)] if _has_bounds(analysis) else []),
        ],
        sections=sections,
        warnings=analysis.warnings,
        simulated=analysis.simulated,
    )


def _verdict(analysis: Analysis) -> VerdictBanner:
    best, band, criterion = analysis.best_match, analysis.main_band, analysis.criterion.name
    reference_ohm = analysis.complex_z0_ohm or analysis.z0_ohm or ASSUMED_Z0_OHM
    against = (
        "" if reference_ohm == ASSUMED_Z0_OHM else f", against {reference_text(reference_ohm)}"
    )
    level = f"{analysis.parameter} {format_number(best.s11_db, 'dB')}"
    at = f"at {format_frequency(best.frequency_hz)}"
    if analysis.points == 1:
        headline = f"{'Matched' if band else 'Not matched'} {at} ({criterion})"
        return VerdictBanner(headline, "doubtful", f"One point: {level}{against}.")
    detail = (
        f"Best match: {level} {at}, of {analysis.points} points from "
        f"{format_span(analysis.f_start_hz, analysis.f_stop_hz)}{against}."
    )
    for case in analysis.worst_cases:
        if not case.meets_criterion:
            span = format_span(case.f_low_hz, case.f_high_hz)
            return VerdictBanner(f"Not matched over all of {span} ({criterion})", "bad", detail)
    if band is None:
        return VerdictBanner(f"No band: nowhere is {criterion}", "doubtful", detail)
    if band.open:
        headline = f"Matched {band_span(band)} ({criterion}); the band runs off the sweep"
        return VerdictBanner(headline, "doubtful", detail)
    width = format_number(band.fractional_bandwidth_pct, "%")
    return VerdictBanner(f"Matched from {band_span(band)}, {width} ({criterion})", "good", detail)


def _tables(analysis: Analysis, most: int) -> Iterator[Block]:
    best = analysis.best_match
    others = [match for match in analysis.resonances if match != best]
    deepest = sorted(others, key=lambda match: match.gamma_mag)[:most]
    rows = [
        ("Best", best),
        *(("Resonance", match) for match in sorted(deepest, key=lambda m: m.frequency_hz)),
        *(("At", match) for match in analysis.at),
    ]
    header = ["", "Frequency", "Return loss", "Bounds (dB)", "|Γ|", "VSWR", "Impedance"]
    cells = [[what, *_match_cells(match)] for what, match in rows]
    yield _without_empty_columns(Table(header, cells), analysis)
    if analysis.worst_cases:
        yield _without_empty_columns(_worst_cases(analysis), analysis)
    if analysis.points == 1:
        return
    widest = shown_bands(analysis.bands, most)
    yield Table(
        ("Band", "Centre", "Width", "Fraction", "fH/fL", "Class"),
        [_band_cells(band) for band in widest],
    )
    hidden = {"resonances": len(others) - len(deepest), "bands": len(analysis.bands) - len(widest)}
    if counts := [f"{count} lesser {what}" for what, count in hidden.items() if count]:
        yield Note(f"Not listed: {' and '.join(counts)}. --json gives them all.")


def _match_cells(match: Match) -> list[str]:
    return [
        format_frequency(match.frequency_hz),
        format_number(match.return_loss_db, "dB"),
        _bounds(match),
        format_number(match.gamma_mag, decimals=3),
        format_number(match.vswr),
        format_impedance(match.impedance_ohm),
    ]


def _has_bounds(analysis: Analysis) -> bool:
    return analysis.residuals.gamma_error(1.0) > 0


def _without_empty_columns(table: Table, analysis: Analysis) -> Table:
    is_empty = {"Impedance": not analysis.has_phase, "Bounds (dB)": not _has_bounds(analysis)}
    kept = [at for at, name in enumerate(table.header) if not is_empty.get(name)]
    header, *rows = ([row[at] for at in kept] for row in (table.header, *table.rows))
    return replace(table, header=header, rows=rows)


def _resonance_facts(analysis: Analysis) -> list[Facts]:
    rows = []
    for match in analysis.at or [analysis.best_match]:
        if match.impedance_mag_ohm is not None:
            error_ohm, text = match.impedance_uncertainty_ohm, f"{match.impedance_mag_ohm:.4g} Ω"
            if _has_bounds(analysis):
                text += (
                    "; Z has no bound"
                    if error_ohm is None
                    else f"; Z is within {_rounded(error_ohm):g} Ω"
                )
            rows.append((f"|Z| at {format_frequency(match.frequency_hz)}", text))
    if (band := analysis.main_band) and _has_bounds(analysis):
        edges = ((band.f_low_hz, band.f_low_bounds_hz), (band.f_high_hz, band.f_high_bounds_hz))
        if errors := [
            _edge_error(edge_hz, bounds) for edge_hz, bounds in edges if edge_hz and bounds
        ]:
            rows.append(("Band edges", " and ".join(errors)))
    if analysis.loaded_q:
        unloaded = f"{analysis.q:.3g} unloaded, " if analysis.q else ""
        rows.append(("Q", f"{unloaded}{analysis.loaded_q:.3g} loaded"))
    best_hz = analysis.best_match.frequency_hz
    zeros = sorted(analysis.zero_reactance, key=lambda zero: abs(zero.frequency_hz - best_hz))
    for zero in sorted(zeros[:_MAX_ZEROS_SHOWN], key=lambda zero: zero.frequency_hz):
        ohm = f"{_rounded(zero.resistance_ohm, 3):g} Ω"
        rows.append((f"X = 0 at {format_frequency(zero.frequency_hz)}", f"{ohm}, {zero.kind}"))
    return [Facts(rows)] if rows else []


def _rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def _edge_error(edge_hz: float, bounds_hz: tuple[float | None, float | None]) -> str:
    low_hz, high_hz = bounds_hz
    if low_hz is None or high_hz is None:
        return "not bounded"
    return f"± {format_frequency(_rounded(max(edge_hz - low_hz, high_hz - edge_hz)))}"


def _bounds(match: Match) -> str:
    low, high = match.return_loss_bounds_db
    return f"≥ {low:z.1f}" if high is None else f"{low:z.1f} to {high:z.1f}"


def _worst_cases(analysis: Analysis) -> Table:
    rows = [
        [
            format_span(case.f_low_hz, case.f_high_hz),
            *_match_cells(case.worst)[:3],
            format_number(case.worst.vswr),
            "yes" if case.meets_criterion else "no",
        ]
        for case in analysis.worst_cases
    ]
    return Table(
        ("Worst over", "Frequency", "Return loss", "Bounds (dB)", "VSWR", "Matched"),
        rows,
        tones=["good" if case.meets_criterion else "bad" for case in analysis.worst_cases],
    )


def _band_cells(band: Band) -> list[str]:
    return [
        band_span(band),
        format_frequency(band.f_center_hz),
        band_width(band),
        format_number(band.fractional_bandwidth_pct, "%"),
        format_number(band.ratio, decimals=3),
        {True: "broadband", False: "narrowband", None: MISSING}[band.broadband],
    ]


def _bounds_note(residuals: Residuals, origin: Origin) -> Note:
    stated = (
        f"directivity {-20 * math.log10(residuals.directivity or 1e-15):.0f} dB, source match "
        f"{-20 * math.log10(residuals.source_match or 1e-15):.0f} dB, tracking "
        f"{20 * math.log10(1 + residuals.tracking):.2g} dB"
    )
    if "cable_loss_db" in origin.settings:
        stated += ", as they are after the cable's removal"
    if residuals.assumed:
        return Note(
            f"Bounds rest on assumed residual errors: {stated}.\n"
            "State your analyser's with --directivity, --source-match and --tracking."
        )
    return Note(f"Bounds rest on the stated residual errors: {stated}.")


def _sweep_facts(analysis: Analysis) -> Facts:
    varies = analysis.trace is not None and analysis.trace.varying_z0_ohm is not None
    unstated = "the port's own" if varies else "not stated"
    if analysis.complex_z0_ohm:
        unstated = reference_text(analysis.complex_z0_ohm)
    sweep = [
        ("Sweep", format_span(analysis.f_start_hz, analysis.f_stop_hz)),
        ("Usable points", str(analysis.points)),
        ("Data", "magnitude and phase" if analysis.has_phase else "magnitude only"),
        ("Reference impedance", f"{analysis.z0_ohm:g} Ω" if analysis.z0_ohm else unstated),
    ]
    return Facts([*origin_facts(analysis.origin).rows, *sweep])
