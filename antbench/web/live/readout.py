"""The words beside the plots: the sweep's settings, its bands, and the verdict."""

from antbench.analysis.reflection.summary import Analysis
from antbench.analysis.removed_cable import Removal
from antbench.analysis.verdict.verdicts import Judgement
from antbench.report.checks import VERDICT_TONES, checks_table
from antbench.units import format_frequency, format_number, format_span
from antbench.web.live.sweep import ShownSweep
from antbench.web.live.wording import in_page_words

_MAX_BANDS_LISTED = 3


def sweep_text(shown: ShownSweep) -> str:
    analysis, cable = shown.analysis, Removal.of(shown.trace)
    parts = [format_span(analysis.f_start_hz, analysis.f_stop_hz), f"{analysis.points} points"]
    if analysis.points == 1:
        parts = [format_frequency(analysis.f_start_hz), "1 point"]
    read = settings_read_back(shown)
    if read.get("averages", "1") != "1":
        parts.append(f"{read['averages']} averages")
    if "if_bandwidth" in read:
        parts.append(f"IF {read['if_bandwidth']}")
    if cable.loss_db or cable.delay_s:
        parts.append("cable taken out")
    if shown.trace is not shown.antenna:
        parts.append(f"against {shown.trace.z0_ohm:g} Ω")
    return ", ".join(parts)


def settings_read_back(shown: ShownSweep) -> dict[str, str]:
    """By the names of the sweep's fields. An analyser may round what it is asked for."""
    analysis, settings = shown.analysis, shown.trace.origin.settings
    read = {
        "start": format_frequency(analysis.f_start_hz, 7),
        "stop": format_frequency(analysis.f_stop_hz, 7),
        "points": str(analysis.points),
    }
    if "averages" in settings:
        read["averages"] = f"{float(settings['averages']):g}"
    if "if_bandwidth_hz" in settings:
        read["if_bandwidth"] = format_frequency(float(settings["if_bandwidth_hz"]))
    return read


def band_figures(analysis: Analysis) -> list[tuple[str, str]]:
    rows = []
    for band in analysis.bands[:_MAX_BANDS_LISTED]:
        if band.f_low_hz is None or band.f_high_hz is None:
            rows.append(("Band", "runs off the sweep"))
        else:
            width = format_frequency(band.bandwidth_hz, 4)
            share = format_number(band.fractional_bandwidth_pct, "%")
            rows += [
                ("Band", format_span(band.f_low_hz, band.f_high_hz)),
                ("Width", f"{width}, {share}"),
            ]
    return [*(rows or [("Band", "none")]), ("Criterion", analysis.criterion.name)]


def verdict_table(judgement: Judgement, shown: ShownSweep) -> dict[str, object]:
    """A pass is not green while there is a reason to doubt the sweep."""
    checks = [check for check in judgement.checks if check.verdict != "skipped"]
    table, tone = checks_table(checks), VERDICT_TONES[judgement.verdict]
    columns = [table.header.index(name) for name in ("Check", "Value", "Limit", "Verdict")]
    is_doubtful = shown.trace.origin.correction in ("off", "doubtful") or not all(
        caution.expected for caution in judgement.cautions
    )
    undecided: dict[str, list[str]] = {}
    for check in checks:
        if check.verdict == "incomplete" and check.value is not None:
            undecided.setdefault(in_page_words(check.reason), []).append(check.name)
    return {
        "verdict": judgement.verdict,
        "tone": "doubtful" if tone == "good" and is_doubtful else tone,
        "rows": [[row[column].partition("\n")[0] for column in columns] for row in table.rows],
        "tones": table.tones,
        "reasons": [f"{', '.join(names)}: {reason}." for reason, names in undecided.items()],
    }
