"""The report of a Wheeler-cap measurement."""

import math
from typing import TYPE_CHECKING

import numpy as np

from antbench.analysis.reflection.wheeler import CapState, Efficiency
from antbench.report.document import Plot, Report, Section, Table, VerdictBanner
from antbench.report.plotting import frequency_axis
from antbench.report.reflection import origin_facts
from antbench.report.reflection_plots import return_loss_plot, smith_plot
from antbench.units import format_frequency, format_number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def efficiency_report(result: Efficiency) -> Report:
    states = {"Free": result.free, "Capped": result.capped}
    detail = f"That is {10 * math.log10(result.efficiency_pct / 100):.2f} dB. U is at k = 2."
    if result.efficiency_by_q_pct is not None:
        detail += f" The ratio of the Qs gives {result.efficiency_by_q_pct:.1f} %."
    if result.method == "impedance":
        detail += (
            f" With no resonance to fit, the antenna is taken as a {result.resonance} circuit at "
            "the reference plane."
        )
    traces = [(name, each.trace) for name, each in states.items() if each.trace]
    sections = [Section(name, [origin_facts(trace.origin)]) for name, trace in traces]
    if traces:
        sections.insert(0, Section("Sweeps", [return_loss_plot(traces), smith_plot(traces)]))
    if len(result.points) > 1:
        sections.insert(0, Section("Against frequency", [_efficiency_plot(result)]))
    value = f"{result.efficiency_pct:.1f} % ± {result.expanded_uncertainty_pct:.1f} points"
    at = f" at {format_frequency(result.frequency_hz)}" if result.frequency_hz else ""
    return Report(
        title="Efficiency by Wheeler cap",
        verdict=VerdictBanner(f"Radiation efficiency {value}{at}", detail=detail),
        summary=[_state_table(states)],
        sections=sections,
        warnings=result.warnings,
        simulated=result.simulated or any(trace.origin.solver for _, trace in traces),
    )


def _state_table(states: dict[str, CapState]) -> Table:
    impedances = [
        (name, format_number(ohm.real, "Ω"), format_number(ohm.imag, "Ω", 1))
        for name, each in states.items()
        if (ohm := each.impedance_ohm) is not None
    ]
    if impedances:
        return Table(("", "Resistance", "Reactance"), impedances)
    rows = [
        (name, format_frequency(each.frequency_hz), f"{each.coupling:.3f}", format_number(each.q))
        for name, each in states.items()
    ]
    return Table(("", "Resonance", "Coupling, β", "Unloaded Q"), rows)


def _efficiency_plot(result: Efficiency) -> Plot:
    def draw(figure: "Figure") -> None:
        rows = [
            (p.frequency_hz, p.efficiency_pct, p.expanded_uncertainty_pct) for p in result.points
        ]
        hertz, share_pct, within_pct = np.array(rows, dtype=np.float64).T
        axes = figure.add_subplot()
        size = frequency_axis(axes, hertz[-1])
        axes.plot(hertz / size, share_pct)
        ends_pct = share_pct - within_pct, share_pct + within_pct
        axes.fill_between(hertz / size, *ends_pct, alpha=0.16, linewidth=0)
        axes.plot((result.frequency_hz or 0.0) / size, result.efficiency_pct, "o")
        axes.set(ylim=(0, 100), ylabel="Radiation efficiency (%)")

    return Plot("efficiency-frequency", "Radiation efficiency against frequency", draw)
