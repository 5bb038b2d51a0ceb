"""The report of any job's result."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from antbench.analysis.gain.result import GainResult
from antbench.analysis.pattern.polarisation import PolarisationResult
from antbench.analysis.pattern.result import PatternResult
from antbench.analysis.production.gauge import GaugeStudy
from antbench.analysis.production.yields import Stats
from antbench.analysis.reflection.calibration import Calibration
from antbench.analysis.reflection.lot import Lot
from antbench.analysis.reflection.summary import Analysis, summarise
from antbench.analysis.reflection.wheeler import Efficiency
from antbench.analysis.trace import Trace
from antbench.design.diagnosis.comparison import Comparison, Comparisons
from antbench.design.results import LineDesign, MatchDesign, PatchDesign
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.instruments.discovery import AttachedInstruments
from antbench.measure.bench_check import BenchCheck
from antbench.measure.outcomes import Attempts, Rejudgement, Synced
from antbench.measure.record import Attempt, Record
from antbench.measure.selftest.checklist import SelfTest
from antbench.measure.sweep import Sweep
from antbench.report import save
from antbench.report.calibration import calibration_report
from antbench.report.compare import compare_report
from antbench.report.design import design_report
from antbench.report.document import Note, Report
from antbench.report.efficiency import efficiency_report
from antbench.report.gain import gain_report
from antbench.report.gauge import gauge_report
from antbench.report.instruments import attached_report, bench_check_report, selftest_report
from antbench.report.line import line_report
from antbench.report.match import match_report
from antbench.report.pattern import pattern_report
from antbench.report.polarisation import polarisation_report
from antbench.report.reflection import analysis_report
from antbench.report.results import list_report, rejudge_report, synced_report
from antbench.report.stats import stats_report
from antbench.report.sweep import sweep_report, transmission_plot
from antbench.report.unit import unit_report
from antbench.units import format_span


def _trace_report(trace: Trace) -> Report:
    if trace.is_reflection:
        return analysis_report(summarise(trace))
    span = format_span(trace.frequency_hz[0], trace.frequency_hz[-1])
    return Report(
        f"{trace.parameter} of {trace.origin.name}",
        summary=[Note(f"{len(trace.values)} points from {span}."), transmission_plot(trace)],
        warnings=trace.warnings,
        simulated=trace.origin.simulated,
    )


_BUILDERS: dict[type, Callable[[Any], Report]] = {
    Analysis: analysis_report,
    AttachedInstruments: attached_report,
    Attempt: lambda attempt: list_report([attempt]),
    Attempts: list_report,
    BenchCheck: bench_check_report,
    Comparison: lambda one: compare_report(one.alone()),
    GaugeStudy: gauge_report,
    SelfTest: selftest_report,
    Synced: synced_report,
    Trace: _trace_report,
    Calibration: calibration_report,
    Comparisons: compare_report,
    PatchDesign: design_report,
    Efficiency: efficiency_report,
    GainResult: gain_report,
    LineDesign: line_report,
    Lot: analysis_report,
    MatchDesign: match_report,
    PatternResult: pattern_report,
    PolarisationResult: polarisation_report,
    Record: unit_report,
    Rejudgement: rejudge_report,
    Stats: stats_report,
    Sweep: sweep_report,
}


def save_report(result: object, path: PathLike) -> Path:
    """Write the full report of a result, with its plots, as one file.

    Args:
        result: The result of any job. A list of analyses is overlaid.
        path: The file to write. Its name ends in .html or .pdf. An older file is replaced.

    Returns:
        The path of the file.

    Raises:
        InputError: The object is not a result, or the file cannot be written.

    Example:
        >>> antbench.save_report(antbench.analyze("examples/patch.s1p"), "patch.html").name
        'patch.html'
    """
    return save.save_report(report_of(result), path)


def save_plots(result: object, folder: PathLike, plot_format: str = "png") -> list[Path]:
    """Write each plot of a result's report as a file of its own.

    Args:
        result: The result of any job. A list of analyses is overlaid.
        folder: The folder to write in. It is made if needed, and older plots are replaced.
        plot_format: The kind of file: "png", "svg" or "pdf".

    Returns:
        The paths of the files.

    Raises:
        InputError: The object is not a result, the format is unknown, or a file cannot be written.

    Example:
        >>> antbench.save_plots(antbench.analyze("examples/patch.s1p"), "plots", "svg")[0].name
        'return-loss.svg'
    """
    return save.save_plots(report_of(result), folder, plot_format)


def report_of(result: object) -> Report:
    if isinstance(result, list | tuple) and result and all(isinstance(r, Analysis) for r in result):
        return analysis_report(result)
    for kind in type(result).__mro__:
        if kind in _BUILDERS:
            return _BUILDERS[kind](result)
    raise InputError(f"A {type(result).__name__} has no report. Pass the result of a job.")
