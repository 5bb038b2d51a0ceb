"""The statistics of a line: yield, what fails, and how each figure behaves."""

from collections import Counter
from collections.abc import Sequence

from antbench.analysis.production.yields import FigureStats, Stats, Tally, YieldGroup
from antbench.analysis.verdict.verdicts import YES_OR_NO
from antbench.report.checks import format_value
from antbench.report.document import Block, Facts, Note, Report, Section, Table, Tone, VerdictBanner
from antbench.report.stats_plots import control_plot, histogram_plot, pareto_plot
from antbench.units import MISSING, format_frequency, format_number

CAPABLE_CPK = 1.33
_GROUPS_IN_SUMMARY = 12
_RULES = {
    "beyond_limits": "Beyond the control limits",
    "run": "Nine in a row on one side of the median",
    "trend": "Six in a row rising or falling",
}


def percent(share_pct: float | None) -> str:
    """Never rounded up to 100 % while a unit has failed."""
    if share_pct is not None and 99.9 < share_pct < 100:
        return f"{min(share_pct, 99.999):.3f} %"
    return format_number(share_pct, "%", 1)


def yield_line(tally: Tally) -> str:
    first, final = percent(tally.first_pass_yield_pct), percent(tally.final_yield_pct)
    return f"First-pass yield {first}, final yield {final}, of {_counted(tally.units, 'unit')}"


def attempts_line(tally: Tally) -> str:
    return (
        f"{_counted(tally.attempts, 'attempt')}: {tally.passed} passed, {tally.failed} failed, "
        f"{_counted(tally.errors, 'error')}, {tally.aborted} aborted."
    )


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def stats_report(stats: Stats) -> Report:
    scope = [(by.capitalize(), name) for by, name in stats.scope.items()]
    summary: list[Block] = [Facts(scope)] if scope else []
    sections = []
    if len(stats.groups) > _GROUPS_IN_SUMMARY:
        lowest = sorted(stats.groups, key=lambda group: group.first_pass_yield_pct or 0.0)
        summary.append(_groups_table(lowest[:_GROUPS_IN_SUMMARY], "The lowest yields"))
        sections.append(Section("Yield", [_groups_table(stats.groups, "")]))
    elif stats.groups:
        summary.append(_groups_table(stats.groups, "Yield"))
    if stats.pareto:
        rows = [(bar.name, str(bar.count), percent(bar.share_pct)) for bar in stats.pareto]
        summary.append(Table(("Check", "Failures", "Share"), rows, "Failures at the first test"))
        sections.append(Section("Failures", [pareto_plot(stats.pareto)]))
    measured = [
        figure for figure in stats.figures if figure.capability and figure.unit != YES_OR_NO
    ]
    if measured:
        summary.append(_capability_table(measured))
    summary += [Note(note) for figure in measured if (note := _drift_note(figure))]
    headline = (
        yield_line(stats) if stats.units else "No unit had its first verdict in this selection"
    )
    return Report(
        title="Yield and capability",
        verdict=VerdictBanner(headline, "neutral", attempts_line(stats)),
        summary=summary,
        sections=[*sections, *map(_figure_section, measured)],
        warnings=stats.warnings,
        simulated=stats.simulated,
    )


def _groups_table(groups: Sequence[YieldGroup], title: str) -> Table:
    rows = [
        (
            f"{group.by} {group.name or '(none)'}",
            str(group.units),
            percent(group.first_pass_yield_pct),
            percent(group.final_yield_pct),
        )
        for group in groups
    ]
    return Table(("Of", "Units", "First pass", "Final"), rows, title)


def _capability_table(figures: Sequence[FigureStats]) -> Table:
    rows: list[Sequence[str]] = []
    tones: list[Tone] = []
    named = Counter((figure.product, figure.variant, figure.name) for figure in figures)
    for figure in figures:
        if found := figure.capability:
            spread = format_spread(found.sigma_overall, figure.unit)
            indices = (format_number(index) for index in (found.cp, found.cpk, found.ppk))
            mean, drift = format_value(found.mean, figure.unit), "DRIFT" if figure.drift else ""
            changed = named[figure.product, figure.variant, figure.name] > 1
            label = f"{figure.label}: {_limits(figure)}" if changed else figure.label
            rows.append((label, str(figure.count), mean, spread, *indices, drift))
            weak = found.cpk is not None and min(found.cpk, found.ppk or 0.0) < CAPABLE_CPK
            tones.append("doubtful" if weak or figure.drift else "neutral")
    header = ("Figure", "Units", "Mean", "σ overall", "Cp", "Cpk", "Ppk", "")
    return Table(header, rows, "Capability at the first test", tones)


def _limits(figure: FigureStats) -> str:
    sides = (("≥", figure.minimum), ("≤", figure.maximum))
    return ", ".join(f"{s} {format_value(at, figure.unit)}" for s, at in sides if at is not None)


def format_spread(sigma: float | None, unit: str) -> str:
    if sigma is None:
        return MISSING
    if unit == "Hz":
        return format_frequency(float(f"{sigma:.3g}"))
    return f"{sigma:.3g}{'°' if unit == 'deg' else ' ' + unit.replace('dBi', 'dB')}".strip()


def _drift_note(figure: FigureStats) -> str | None:
    if figure.drift is None:
        return None
    shift = figure.drift.shift
    change = shift.median_after - shift.median_before
    moved = "rose" if change > 0 else "fell"
    return (
        f"{figure.label} {moved} by {format_spread(abs(change), figure.unit)} "
        f"around {figure.drift.from_serial} (unit {shift.index + 1})."
    )


def _figure_facts(figure: FigureStats) -> Facts:
    def span(low: float, high: float) -> str:
        return f"{format_value(low, figure.unit)} to {format_value(high, figure.unit)}"

    rows = [("Limits", _limits(figure))]
    if found := figure.capability:
        rows += [
            ("Values", span(found.minimum, found.maximum)),
            ("σ within, for Cp and Cpk", format_spread(found.sigma_within, figure.unit)),
            ("σ overall, for Ppk", format_spread(found.sigma_overall, figure.unit)),
        ]
    if figure.control_limits:
        rows.append(("Control limits", span(*figure.control_limits)))
    return Facts(rows)


def _figure_section(figure: FigureStats) -> Section:
    blocks: list[Block] = [histogram_plot(figure), _figure_facts(figure)]
    if figure.control_limits:
        rows = [
            (_RULES[signal.rule], str(signal.count), f"{signal.expected_by_chance:.1f}")
            for signal in figure.signals
        ]
        blocks += [control_plot(figure), Table(("Rule", "Times", "Expected by chance"), rows)]
    return Section(figure.label, blocks)
