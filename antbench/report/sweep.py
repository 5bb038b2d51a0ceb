"""A sweep's report: that of its S11, with how it was taken and its S21."""

from dataclasses import replace
from typing import TYPE_CHECKING

from antbench.analysis.trace import Origin, Trace
from antbench.measure.sweep import Sweep
from antbench.report.document import Facts, Plot, Report, Section
from antbench.report.plotting import frequency_axis
from antbench.report.reflection import analysis_report
from antbench.units import format_frequency, format_number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def sweep_report(sweep: Sweep) -> Report:
    report = analysis_report(sweep)
    rows = [("Instrument", sweep.origin.instrument or ""), ("Settings", _settings(sweep.origin))]
    sections = list(report.sections)
    if s21 := sweep.s21:
        peak = f"{format_number(s21.peak_db, 'dB')} at {format_frequency(s21.peak_frequency_hz)}"
        rows.insert(0, ("Highest S21", peak))
        sections.insert(1, Section("Transmission", [transmission_plot(s21.trace)]))
    return replace(report, summary=[*report.summary, Facts(rows)], sections=sections)


def _settings(origin: Origin) -> str:
    parts, settings = [f"correction {origin.correction_note or origin.correction}"], origin.settings
    if "if_bandwidth_hz" in settings:
        parts.append(f"IF bandwidth {format_frequency(float(settings['if_bandwidth_hz']))}")
    if "power_dbm" in settings:
        parts.append(f"{float(settings['power_dbm']):g} dBm")
    if settings.get("averages", 1) != 1:
        parts.append(f"{settings['averages']} averages")
    return ", ".join(parts)


def transmission_plot(trace: Trace) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        size = frequency_axis(axes, float(trace.frequency_hz[-1]))
        axes.plot(trace.frequency_hz / size, trace.db, marker="o" if len(trace.db) == 1 else "")
        axes.set_ylabel(f"{trace.parameter} (dB)")

    return Plot("s21", "Transmission", draw)
