"""The report of many analysed files: a row each, their statistics, and an overlay."""

import statistics
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from antbench.analysis.reflection.lot import Lot
from antbench.analysis.reflection.summary import Analysis
from antbench.report.cautions import with_lot_cautions
from antbench.report.document import Block, Note, Plot, Report, Section, Table, Tone, VerdictBanner
from antbench.report.file_names import grouped_warnings, short_names, some_names
from antbench.report.plotting import COLOURS, frequency_axis
from antbench.report.reflection_plots import LimitLine, reflection_plots
from antbench.report.reflection_words import band_span, band_width
from antbench.units import MISSING, format_frequency, format_number, format_span

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_ROWS_IN_SUMMARY = 60
_MAX_ROWS = 1000
_MAX_NAMED = 10
_MIN_FOR_STATISTICS = 3


def lot_report(lot: Lot) -> Report:
    analyses = lot.analyses
    labels = short_names([analysis.origin.name for analysis in analyses])
    summary: list[Block] = []
    sections = []
    if 0 < len(analyses) <= _MAX_ROWS_IN_SUMMARY:
        summary += _file_tables(analyses, labels)
    elif analyses:
        summary.append(Note("For each file's figures use --csv, --json or --report."))
    if len(analyses) >= _MIN_FOR_STATISTICS:
        summary.append(_statistics(analyses))
    if plots := _plots(lot, labels):
        sections.append(Section("Plots", plots))
    if lot.refused:
        refusals = [(refused.file, refused.error) for refused in lot.refused[:_MAX_ROWS]]
        sections.append(Section("Refused files", [Table(("File", "Reason"), refusals)]))
    if len(analyses) > _MAX_ROWS_IN_SUMMARY:
        sections.append(Section("Files", _file_tables(analyses, labels)))
    if analyses:
        sections.append(Section("Origin of the data", [_origins(analyses, labels)]))
    return Report(
        title=f"Reflection of {len(lot.results)} file{'s' * (len(lot.results) != 1)}",
        verdict=with_lot_cautions(_verdict(lot, labels), labels, [a.cautions for a in analyses]),
        summary=summary,
        sections=sections,
        warnings=_warnings(analyses, labels),
        simulated=lot.simulated,
    )


def _verdict(lot: Lot, labels: Sequence[str]) -> VerdictBanner:
    analyses = lot.analyses
    refused = f"Refused: {len(lot.refused)} of {len(lot.results)} files." if lot.refused else ""
    if not analyses:
        return VerdictBanner("No file could be read", "bad", refused)
    first = analyses[0]
    if first.worst_cases:
        spans = " and ".join(format_span(c.f_low_hz, c.f_high_hz) for c in first.worst_cases)
        claim = f"matched over {spans}"
    else:
        claim = "with a matched band"
    poor = [label for label, a in zip(labels, analyses, strict=True) if not _is_matched(a)]
    good = len(analyses) - len(poor)
    detail = f"Not matched: {some_names(poor, _MAX_NAMED)}. {refused}".strip() if poor else refused
    headline = f"{good} of {len(analyses)} {claim} ({first.criterion.name})"
    return VerdictBanner(headline, "good" if good == len(lot.results) else "doubtful", detail)


def _is_matched(analysis: Analysis) -> bool:
    cases = analysis.worst_cases
    return all(case.meets_criterion for case in cases) if cases else bool(analysis.bands)


def _file_tables(analyses: Sequence[Analysis], labels: Sequence[str]) -> list[Block]:
    shown = list(zip(labels, analyses, strict=True))[:_MAX_ROWS]
    header = ("File", "Best match", "Return loss", "VSWR", "Band around it", "Width")
    tones: list[Tone] = ["neutral" if _is_matched(a) else "bad" for _, a in shown]
    blocks: list[Block] = [Table(header, [[label, *_cells(a)] for label, a in shown], tones=tones)]
    if asked := _asked(analyses[0]):
        rows = [
            [label, *(format_number(v, "dB") for v in _asked(a).values())] for label, a in shown
        ]
        blocks.append(Table(["File", *asked], rows, "Return loss", tones))
    if len(analyses) > len(shown):
        blocks.append(Note(f"These are the first {len(shown)} files; --csv gives them all."))
    return blocks


def _cells(analysis: Analysis) -> list[str]:
    best, band = analysis.best_match, analysis.main_band
    more = f" (+{len(analysis.bands) - 1})" if len(analysis.bands) > 1 else ""
    return [
        format_frequency(best.frequency_hz),
        format_number(best.return_loss_db, "dB"),
        format_number(best.vswr),
        band_span(band) + more if band else "none",
        band_width(band) if band else MISSING,
    ]


def _asked(analysis: Analysis) -> dict[str, float]:
    """The return losses that --at and --band asked for."""
    return {f"at {format_frequency(m.frequency_hz, 9)}": m.return_loss_db for m in analysis.at} | {
        f"worst, {format_span(case.f_low_hz, case.f_high_hz)}": case.worst.return_loss_db
        for case in analysis.worst_cases
    }


def _statistics(analyses: Sequence[Analysis]) -> Table:
    def decibels(level: float | None) -> str:
        return format_number(level, "dB")

    def row(name: str, values: list[float], show: Callable[[float | None], str]) -> list[str]:
        deviation = statistics.stdev(values) if len(values) > 1 else None
        figures = (min(values), statistics.fmean(values), max(values), deviation)
        return [name, str(len(values)), *map(show, figures)]

    widths = [band.bandwidth_hz for a in analyses if (band := a.main_band) and band.bandwidth_hz]
    asked = [_asked(analysis) for analysis in analyses]
    rows = [
        row("Best match", [a.best_match.frequency_hz for a in analyses], format_frequency),
        row("Return loss there", [a.best_match.return_loss_db for a in analyses], decibels),
        *([row("Bandwidth", widths, format_frequency)] if widths else []),
        *(row(f"Return loss {key}", [each[key] for each in asked], decibels) for key in asked[0]),
    ]
    return Table(("", "Files", "Lowest", "Mean", "Highest", "Std. dev."), rows, "Spread")


def _plots(lot: Lot, labels: Sequence[str]) -> list[Plot]:
    analyses = lot.analyses
    traces = [(label, a.trace) for label, a in zip(labels, analyses, strict=True) if a.trace]
    if not traces:
        return []
    criterion = analyses[0].criterion
    limits = [
        LimitLine(case.f_low_hz, case.f_high_hz, criterion.return_loss_db)
        for case in analyses[0].worst_cases
    ]
    plots = reflection_plots(traces, criterion, limits, lot.spread)
    return [*plots, _histogram(analyses)] if len(analyses) > len(COLOURS) else plots


def _histogram(analyses: Sequence[Analysis]) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        frequencies = [analysis.best_match.frequency_hz for analysis in analyses]
        size = frequency_axis(axes, max(frequencies))
        axes.hist([f / size for f in frequencies], bins="sturges", edgecolor="white")
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        axes.set_ylabel("Files")

    return Plot("best-match", "Frequency of the best match", draw, (8.0, 2.4))


def _origins(analyses: Sequence[Analysis], labels: Sequence[str]) -> Table:
    files: dict[tuple[str, ...], list[str]] = {}
    for label, analysis in zip(labels, analyses, strict=True):
        origin = analysis.origin
        key = (
            (origin.instrument or "not stated") + (" (simulated)" if origin.simulated else ""),
            origin.correction_note or origin.correction.replace("unknown", "not stated"),
            f"{format_span(analysis.f_start_hz, analysis.f_stop_hz)}, {analysis.points} points",
            f"{analysis.z0_ohm:g} Ω" if analysis.z0_ohm else MISSING,
        )
        files.setdefault(key, []).append(label)
    rows = [[some_names(names), *key] for key, names in files.items()][:_MAX_ROWS]
    return Table(("Files", "Instrument", "Correction", "Sweep", "Reference"), rows)


def _warnings(analyses: Sequence[Analysis], labels: Sequence[str]) -> list[str]:
    lines = list(grouped_warnings(labels, [analysis.warnings for analysis in analyses]))
    if len(references := sorted({a.z0_ohm for a in analyses if a.z0_ohm})) > 1:
        ohms = " and ".join(f"{ohm:g} Ω" for ohm in references)
        lines.insert(0, f"The files are against {ohms}. --z0 puts them on one reference.")
    return lines
