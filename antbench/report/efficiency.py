"""The report of a Wheeler-cap measurement."""

import math

from antbench.analysis.reflection.wheeler import Efficiency
from antbench.report.document import Report, Section, Table, VerdictBanner
from antbench.report.reflection import origin_facts
from antbench.report.reflection_plots import return_loss_plot, smith_plot
from antbench.units import format_frequency, format_number


def efficiency_report(result: Efficiency) -> Report:
    loadings = {"Free": result.free, "Capped": result.capped}
    rows = [
        (name, format_frequency(each.frequency_hz), f"{each.coupling:.3f}", format_number(each.q))
        for name, each in loadings.items()
    ]
    detail = f"That is {10 * math.log10(result.efficiency_pct / 100):.2f} dB. U is at k = 2."
    if result.efficiency_by_q_pct is not None:
        detail += f" The ratio of the Qs gives {result.efficiency_by_q_pct:.1f} %."
    traces = [(name, each.trace) for name, each in loadings.items() if each.trace]
    sections = [Section(name, [origin_facts(trace.origin)]) for name, trace in traces]
    if traces:
        sections.insert(0, Section("Sweeps", [return_loss_plot(traces), smith_plot(traces)]))
    value = f"{result.efficiency_pct:.1f} % ± {result.expanded_uncertainty_pct:.1f} points"
    return Report(
        title="Efficiency by Wheeler cap",
        verdict=VerdictBanner(f"Radiation efficiency {value}", detail=detail),
        summary=[Table(("", "Resonance", "Coupling, β", "Unloaded Q"), rows)],
        sections=sections,
        warnings=result.warnings,
        simulated=result.simulated,
    )
