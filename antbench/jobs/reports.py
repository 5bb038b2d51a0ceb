"""The report of any job's result."""

from pathlib import Path
from typing import Any

from antbench.analysis.gain.result import GainResult
from antbench.analysis.pattern.polarisation import PolarisationResult
from antbench.analysis.pattern.result import PatternResult
from antbench.analysis.production.yields import Stats
from antbench.analysis.reflection.calibration import Calibration
from antbench.analysis.reflection.lot import Lot
from antbench.analysis.reflection.summary import Analysis
from antbench.analysis.reflection.wheeler import Efficiency
from antbench.design.diagnosis.comparison import Comparisons
from antbench.design.results import LineDesign, MatchDesign, PatchDesign
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.measure.outcomes import Rejudgement
from antbench.measure.record import Record
from antbench.measure.sweep import Sweep
from antbench.report import save
from antbench.report.calibration import calibration_report
from antbench.report.compare import compare_report
from antbench.report.design import design_report
from antbench.report.document import Report
from antbench.report.efficiency import efficiency_report
from antbench.report.gain import gain_report
from antbench.report.line import line_report
from antbench.report.match import match_report
from antbench.report.pattern import pattern_report
from antbench.report.polarisation import polarisation_report
from antbench.report.reflection import analysis_report
from antbench.report.results import rejudge_report
from antbench.report.stats import stats_report
from antbench.report.sweep import sweep_report
from antbench.report.unit import unit_report

_BUILDERS: dict[type, Any] = {
    Analysis: analysis_report,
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
    """Write a result's report: HTML or PDF, as the name ends. A list of analyses is overlaid."""
    return save.save_report(_report_of(result), path)


def save_plots(result: object, folder: PathLike, plot_format: str = "png") -> list[Path]:
    """Write each plot of a result's report as `png`, `svg` or `pdf`."""
    return save.save_plots(_report_of(result), folder, plot_format)


def _report_of(result: object) -> Report:
    if isinstance(result, list | tuple) and result and all(isinstance(r, Analysis) for r in result):
        return analysis_report(result)
    for kind in type(result).__mro__:
        if kind in _BUILDERS:
            report: Report = _BUILDERS[kind](result)
            return report
    raise InputError(f"A {type(result).__name__} has no report. Pass the result of a job.")
