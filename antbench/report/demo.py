"""The demo's story, told with the reports of the jobs that it ran."""

from dataclasses import dataclass, replace

from antbench.analysis.gain.result import GainResult
from antbench.analysis.pattern.result import PatternResult
from antbench.analysis.reflection.summary import Analysis
from antbench.design.diagnosis.comparison import Comparisons
from antbench.design.results import PatchDesign
from antbench.report.checks import VERDICT_TONES, checks_table, limit_lines
from antbench.report.compare import compare_report
from antbench.report.document import Block, Note, Report, Section, Table, VerdictBanner
from antbench.report.drawing import drawing
from antbench.report.gain import gain_sections, gain_verdict
from antbench.report.pattern import pattern_report, pattern_sections
from antbench.report.reflection import origin_facts
from antbench.report.reflection_plots import reflection_plots
from antbench.units import MISSING, format_frequency, format_impedance, format_length, format_number


@dataclass(frozen=True)
class Demo:
    design: PatchDesign
    delivered_eps_r: float
    first: Analysis
    first_comparison: Comparisons
    second: Analysis
    gain: GainResult
    pattern: PatternResult
    second_comparison: Comparisons


def demo_report(demo: Demo) -> Report:
    first, second = demo.first_comparison.compared[0], demo.second_comparison.compared[0]
    wanted, designed = format_frequency(demo.design.frequency_hz), demo.design.substrate.eps_r
    story = (
        f"The patch was designed for {wanted} on εr {designed:g}, but the simulator makes its "
        f"boards on εr {demo.delivered_eps_r:g}. From the first board's sweep the diagnosis finds "
        f"εr {format_number(first.diagnosis.eps_r)} and corrects the side."
    )
    boards = {"First board": demo.first.trace, "Corrected board": demo.second.trace}
    traces = [(name, trace) for name, trace in boards.items() if trace]
    limits = limit_lines(demo.second_comparison.limits)
    gain = gain_verdict(demo.gain)
    return Report(
        title=f"A {wanted} triangular patch: design, measure, correct",
        verdict=VerdictBanner(
            f"First board: {first.verdict.upper()}. Corrected board: {second.verdict.upper()}.",
            VERDICT_TONES[second.verdict],
            story,
        ),
        summary=[_boards(demo), checks_table(second.checks, "The corrected board")],
        sections=[
            Section("Both boards", reflection_plots(traces, demo.second.criterion, limits)),
            Section("Why the first board failed", compare_report(demo.first_comparison).summary),
            *_led_by(Note(f"{gain.headline}. {gain.detail}"), gain_sections(demo.gain)[:2]),
            *_led_by(pattern_report(demo.pattern).summary[0], pattern_sections(demo.pattern)),
            Section("The first design", [drawing(demo.design)]),
            Section("Origin of the sweeps", [origin_facts(demo.second.origin)]),
        ],
        warnings=tuple(dict.fromkeys((*first.warnings, *second.warnings))),
        simulated=second.simulated,
    )


def _led_by(block: Block, sections: list[Section]) -> list[Section]:
    return [replace(sections[0], blocks=[block, *sections[0].blocks]), *sections[1:]]


def _boards(demo: Demo) -> Table:
    def column(analysis: Analysis, side_m: float | None) -> list[str]:
        best, band = analysis.best_match, analysis.main_band
        width = band and format_frequency(band.bandwidth_hz, 4)
        return [
            format_length(side_m),
            format_frequency(best.frequency_hz),
            format_number(best.return_loss_db, "dB"),
            format_number(best.gamma_mag, decimals=3),
            format_number(best.vswr),
            format_impedance(best.impedance_ohm),
            f"{width}, {format_number(band.fractional_bandwidth_pct, '%')}" if band else MISSING,
        ]

    labels = ("Side", "Best match", "Return loss", "|Γ|", "VSWR", "Impedance", "10 dB bandwidth")
    corrected_m = demo.first_comparison.compared[0].diagnosis.corrected_side_m
    columns = column(demo.first, demo.design.side_m), column(demo.second, corrected_m)
    return Table(("", "First board", "Corrected board"), list(zip(labels, *columns, strict=True)))
