"""The report of `compare`: checks, diagnosis and advice for one antenna or a lot."""

from collections import Counter
from collections.abc import Iterator, Sequence

from antbench.analysis.reflection.circuit import CircuitFit
from antbench.analysis.reflection.resonance_fit import ResonanceFit
from antbench.analysis.verdict.verdicts import overall_verdict
from antbench.design.diagnosis.comparison import Comparison, Comparisons
from antbench.report import compare_plots as plots
from antbench.report.cautions import with_cautions, with_lot_cautions
from antbench.report.checks import VERDICT_TONES, checks_table
from antbench.report.distance_plot import distance_plots
from antbench.report.document import Block, Facts, Note, Report, Section, Table, VerdictBanner
from antbench.report.file_names import grouped_warnings, short_names
from antbench.report.reflection import origin_facts
from antbench.report.simulation import (
    lot_simulation_table,
    simulation_blocks,
    simulation_headline,
)
from antbench.units import format_frequency, format_length, format_number, format_span

_MAX_ROWS_IN_SUMMARY = 60
_MAX_DETAILED = 50


def compare_report(found: Comparisons) -> Report:
    return _one(found, found.compared[0]) if _is_single(found) else _lot(found)


def _is_single(found: Comparisons) -> bool:
    return len(found.results) == len(found.compared) == 1


def _one(found: Comparisons, one: Comparison) -> Report:
    diagnosis = one.diagnosis
    advice = [f"Withheld. {diagnosis.withheld}"] if diagnosis.withheld else []
    advice += diagnosis.advice
    summary: list[Block] = [checks_table(one.checks)] if one.checks else []
    banner = VerdictBanner(
        one.verdict.upper(), VERDICT_TONES[one.verdict], _detail(found, one.reason)
    )
    if one.simulation and not one.checks:
        banner = VerdictBanner(simulation_headline(one.simulation), "neutral", one.reason)
    sections = []
    if one.trace:
        of_port = f" of {one.parameter}" if len(found.limits.ports) > 1 else ""
        summary += _words(diagnosis.findings, advice, of_port) if one.checks else []
        summary += simulation_blocks(one.simulation) if one.simulation else []
        sections.append(Section("Design and measurement", plots.overlays(found, [one])))
        if one.cautions and (along_line := distance_plots(one.trace)):
            sections.append(Section("The cable", along_line))
        if diagnosis.fit:
            blocks: list[Block] = [
                _fit_facts(diagnosis.fit),
                *plots.fit_plots(one.trace, diagnosis.fit),
            ]
            sections.append(Section("Equivalent circuit", blocks))
    if radiation := plots.radiation_plots(found):
        sections.append(Section("Gain and pattern", radiation))
    origin = [origin_facts(one.trace.origin)] if one.trace else []
    return Report(
        title=f"{one.file}{_ports_text(found, [one])} against {found.target}",
        verdict=with_cautions(banner, one.cautions),
        summary=summary,
        sections=[*sections, Section("Basis", [*_basis(found), *origin])],
        warnings=(*one.warnings, *found.warnings),
        simulated=one.simulated,
    )


def _ports_text(found: Comparisons, compared: Sequence[Comparison]) -> str:
    named = [f"S{port}{port}" for port in found.limits.ports]
    named = named or list(dict.fromkeys(each.parameter for each in compared if each.parameter))
    return f" ({', '.join(named)})" if named else ""


def _detail(found: Comparisons, reason: str) -> str:
    rule = found.limits.decision
    sentence = reason[:1].upper() + reason[1:].rstrip(".") + "." if reason else ""
    return f"{sentence} {'' if rule.rule == 'simple' else rule.text}".strip()


def _words(findings: Sequence[str], advice: Sequence[str], of_port: str = "") -> list[Block]:
    parts = ((f"Diagnosis{of_port}", findings), ("What to do", advice))
    return [Table(("",), [[line] for line in lines], title) for title, lines in parts if lines]


def _lot(found: Comparisons) -> Report:
    compared, lot = found.compared, found.lot
    names = short_names([each.file for each in compared])
    table, is_short = _files_table(compared, names), len(compared) <= _MAX_ROWS_IN_SUMMARY
    summary: list[Block] = [table if is_short else Note("For each file use --json or --report.")]
    summary += _words(lot.findings, lot.advice) if lot else []
    sections = [Section("Design and measurement", plots.overlays(found, compared))]
    if simulations := [each.simulation for each in compared if each.simulation]:
        changes = lot_simulation_table(names, simulations)
        if is_short:
            summary = [*summary, changes] if found.limits.each else [changes]
        else:
            sections.append(Section("Simulation", [changes]))
    if not is_short:
        sections.append(Section("Files", [table]))
    if found.refused:
        rows = [(refused.file, refused.error) for refused in found.refused]
        sections.append(Section("Refused files", [Table(("File", "Reason"), rows)]))
    sections += [
        Section("Checks", list(_details(compared, names)) if found.limits.each else []),
        Section("Basis", _basis(found)),
    ]
    passed = sum(each.passed for each in compared)
    missed = Counter(
        check.name for each in compared for check in each.checks if "fail" in check.verdict
    )
    reasons = [f"{count} fail {name}" for name, count in missed.most_common()]
    reasons += [f"{len(found.refused)} could not be read"] if found.refused else []
    tone = (
        "bad"
        if found.refused
        else VERDICT_TONES[overall_verdict(each.verdict for each in compared)]
    )
    banner = VerdictBanner(
        f"{passed} of {len(found.results)} pass", tone, _detail(found, "; ".join(reasons))
    )
    if not found.limits.each:
        banner = VerdictBanner(f"{len(compared)} compared", "neutral", compared[0].reason)
    return Report(
        title=f"{len(found.results)} files{_ports_text(found, compared)} against {found.target}",
        verdict=with_lot_cautions(banner, names, [each.cautions for each in compared]),
        summary=summary,
        sections=[section for section in sections if section.blocks],
        warnings=[*grouped_warnings(names, [each.warnings for each in compared]), *found.warnings],
        simulated=found.simulated,
    )


def _files_table(compared: Sequence[Comparison], names: Sequence[str]) -> Table:
    rows = [
        (
            name,
            " ".join((each.verdict, *dict.fromkeys(f"({c.kind})" for c in each.cautions))),
            format_frequency(each.diagnosis.frequency_hz),
            format_number(each.diagnosis.frequency_error_pct, "%"),
            format_number(each.diagnosis.eps_r),
            format_number(each.diagnosis.q, decimals=1),
            format_number(each.diagnosis.coupling),
            ", ".join(c.name for c in each.checks if c.verdict not in ("pass", "skipped")),
        )
        for name, each in zip(names, compared, strict=True)
    ]
    header = ("File", "Verdict", "Resonance", "Error", "εr", "Q", "β", "Held up by")
    return Table(header, rows, tones=[VERDICT_TONES[each.verdict] for each in compared])


def _details(compared: Sequence[Comparison], names: Sequence[str]) -> Iterator[Block]:
    failures_first = sorted(zip(compared, names, strict=True), key=lambda pair: pair[0].passed)
    for each, name in failures_first[:_MAX_DETAILED]:
        yield checks_table(each.checks, name)
        if each.diagnosis.withheld:
            yield Note(f"No diagnosis. {each.diagnosis.withheld}")
    if len(compared) > _MAX_DETAILED:
        yield Note(f"These are {_MAX_DETAILED} files, failures first; --json gives them all.")


def _fit_facts(fit: ResonanceFit) -> Facts:
    rows = [
        ("Fitted over", format_span(fit.f_low_hz, fit.f_high_hz)),
        ("Residual in Γ", f"{fit.rms_residual:.4f} rms, {fit.max_residual:.4f} at most"),
        ("Quality of the fit", f"poor: {'; '.join(fit.doubts)}" if fit.doubts else "good"),
        ("Loaded Q", f"{fit.loaded_q:.3g}"),
    ]
    if isinstance(fit, CircuitFit):
        coupler = f"Lp {1e9 * (fit.inductance_h or 0):.3g} nH"
        if fit.capacitance_f:
            coupler = f"Cc {1e12 * fit.capacitance_f:.4g} pF"
        plane = f"{fit.delay_s * 1e12:z.0f} ps and {fit.line_loss_db:z.2f} dB past the trace's"
        values = f"R {fit.r_ohm:.4g} Ω, f0 {format_frequency(fit.f0_hz)}, in series with {coupler}"
        rows += [
            ("Unloaded Q", f"{fit.q:.3g}"),
            ("Coupling β", f"{fit.coupling:.2f}"),
            ("Reference plane", plane),
            ("At that plane only", values),
        ]
    return Facts(rows)


def _basis(found: Comparisons) -> list[Block]:
    limits, errors = found.limits, found.limits.residuals
    rows = [
        ("Decision rule", limits.decision.text),
        (
            "Error of Γ",
            f"{errors.directivity:.2g} + {errors.tracking:.2g} |Γ| + {errors.source_match:.2g} "
            f"|Γ|², {'assumed' if errors.assumed else 'as stated'}",
        ),
    ]
    if simulation := found.compared[0].simulation:
        rows = [*(rows if limits.each else []), ("Simulation", simulation.file)]
    if design := found.design:
        patch, layer = design.patch, design.patch.substrate
        described = (
            f"{patch.shape.description}, {patch.feed.kind} feed, εr {layer.eps_r:.4g}, "
            f"tan δ {layer.tan_delta:g}, {format_length(patch.total_height_m)} above ground"
        )
        predicted = f"{format_frequency(design.frequency_hz)} ({design.basis})"
        rows += [("Design", described), ("Predicted S11 minimum", predicted)]
    return [Facts(rows)]
