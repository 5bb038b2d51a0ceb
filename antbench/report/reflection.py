"""The report of one analysed sweep, or of a lot."""

import math
from collections.abc import Iterator, Sequence

from antbench.analysis.reflection.bands import Band
from antbench.analysis.reflection.gamma import Match, Residuals
from antbench.analysis.reflection.lot import Lot, RefusedFile
from antbench.analysis.reflection.summary import Analysis
from antbench.analysis.trace import ASSUMED_Z0_OHM, Origin
from antbench.report.document import Block, Facts, Note, Report, Section, Table, VerdictBanner
from antbench.report.reflection_plots import LimitLine, reflection_plots
from antbench.report.reflection_words import band_span, band_width
from antbench.units import MISSING, format_frequency, format_impedance, format_number, format_span

_MAX_ROWS_IN_SUMMARY = 8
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
    rows = [
        ("File", origin.file),
        ("Instrument", origin.instrument or "not stated"),
        ("Taken at", origin.taken_at),
        ("Error correction", _CORRECTION[origin.correction]),
        ("Simulated", "yes" if origin.simulated else None),
        *(_setting(key, value) for key, value in origin.settings.items()),
    ]
    return Facts([(label, value) for label, value in rows if value])


def _setting(key: str, value: object) -> tuple[str, str]:
    name, _, suffix = key.rpartition("_")
    unit = {"hz": "Hz", "dbm": "dBm", "db": "dB", "s": "s", "ohm": "Ω"}.get(suffix)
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
        sections.append(Section("Plots", reflection_plots(traces, criterion, limits)))
    if max(len(analysis.bands), len(analysis.resonances)) > _MAX_ROWS_IN_SUMMARY:
        sections.append(Section("Bands and resonances", list(_tables(analysis, _MAX_ROWS))))
    sections.append(Section("Origin of the data", [_sweep_facts(analysis)]))
    return Report(
        title=f"{analysis.parameter} of {analysis.origin.name}",
        verdict=_verdict(analysis),
        summary=[*_tables(analysis, _MAX_ROWS_IN_SUMMARY), _bounds_note(analysis.residuals)],
        sections=sections,
        warnings=analysis.warnings,
        simulated=analysis.simulated,
    )


def _verdict(analysis: Analysis) -> VerdictBanner:
    best, band, criterion = analysis.best_match, analysis.main_band, analysis.criterion.name
    against = (
        "" if analysis.z0_ohm in (None, ASSUMED_Z0_OHM) else f", against {analysis.z0_ohm:g} Ω"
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
    columns = len(header) - (not analysis.has_phase)
    yield Table(header[:columns], [[what, *_match_cells(match)][:columns] for what, match in rows])
    if analysis.worst_cases:
        yield _worst_cases(analysis)
    if analysis.points == 1:
        return
    widest = set(sorted(analysis.bands, key=lambda band: -band.points)[:most])
    yield Table(
        ("Band", "Centre", "Width", "Fraction", "fH/fL", "Class"),
        [_band_cells(band) for band in analysis.bands if band in widest],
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


def _bounds_note(residuals: Residuals) -> Note:
    stated = (
        f"directivity {-20 * math.log10(residuals.directivity or 1e-15):.0f} dB, source match "
        f"{-20 * math.log10(residuals.source_match or 1e-15):.0f} dB, tracking "
        f"{20 * math.log10(1 + residuals.tracking):.2g} dB"
    )
    if residuals.assumed:
        return Note(
            f"Bounds rest on assumed residual errors: {stated}.\n"
            "State your analyser's with --directivity, --source-match and --tracking."
        )
    return Note(f"Bounds rest on the stated residual errors: {stated}.")


def _sweep_facts(analysis: Analysis) -> Facts:
    varies = analysis.trace is not None and analysis.trace.varying_z0_ohm is not None
    unstated = "the port's own" if varies else "not stated"
    sweep = [
        ("Sweep", format_span(analysis.f_start_hz, analysis.f_stop_hz)),
        ("Usable points", str(analysis.points)),
        ("Data", "magnitude and phase" if analysis.has_phase else "magnitude only"),
        ("Reference impedance", f"{analysis.z0_ohm:g} Ω" if analysis.z0_ohm else unstated),
    ]
    return Facts([*origin_facts(analysis.origin).rows, *sweep])
