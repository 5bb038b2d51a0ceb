"""An antenna bench: design a patch, measure it, judge it and learn what to change."""

import importlib
from typing import TYPE_CHECKING

from antbench.version import __version__

if TYPE_CHECKING:
    from antbench.analysis.gain.result import GainResult
    from antbench.analysis.pattern.polarisation import PolarisationResult
    from antbench.analysis.pattern.result import PatternResult
    from antbench.analysis.production.gauge import GaugeStudy
    from antbench.analysis.production.yields import Stats
    from antbench.analysis.reflection.calibration import Calibration
    from antbench.analysis.reflection.lot import Lot, RefusedFile
    from antbench.analysis.reflection.summary import Analysis
    from antbench.analysis.reflection.wheeler import Efficiency
    from antbench.analysis.trace import Trace
    from antbench.design.diagnosis.comparison import Comparison, Comparisons
    from antbench.design.results import LineDesign, MatchDesign, PatchDesign
    from antbench.errors import AntbenchError, Cancelled, InputError, InstrumentError, StationError
    from antbench.files.json_text import to_json
    from antbench.files.sweep.networks import to_network
    from antbench.files.sweep.read import read_trace
    from antbench.instruments.bench import Bench
    from antbench.instruments.discovery import AttachedInstruments
    from antbench.interaction import Operator
    from antbench.jobs.analyze import analyze, analyze_lot
    from antbench.jobs.calibrate import calibrate
    from antbench.jobs.compare import compare
    from antbench.jobs.design import design_patch
    from antbench.jobs.efficiency import wheeler_efficiency
    from antbench.jobs.gain import absolute_gain, compute_gain, load_gain
    from antbench.jobs.gain_measure import measure_gain
    from antbench.jobs.instruments import check_instruments, list_instruments
    from antbench.jobs.jig import Jig, check_jig
    from antbench.jobs.line import design_line
    from antbench.jobs.match import design_match
    from antbench.jobs.pattern import analyze_pattern, export_pattern, measure_pattern
    from antbench.jobs.polarisation import (
        analyze_polarisation,
        measure_polarisation,
        polarisation_of,
    )
    from antbench.jobs.reports import save_plots, save_report
    from antbench.jobs.results import (
        gauge_study,
        list_results,
        rejudge_results,
        result_stats,
        show_result,
    )
    from antbench.jobs.results_export import export_results, write_certificates
    from antbench.jobs.results_sync import sync_results
    from antbench.jobs.selftest import replay_selftest, selftest_instruments
    from antbench.jobs.sweep import sweep
    from antbench.measure.bench_check import BenchCheck
    from antbench.measure.outcomes import Attempts, Rejudgement, Synced, UnitResult
    from antbench.measure.record import Attempt, Record
    from antbench.measure.selftest.checklist import SelfTest
    from antbench.measure.sweep import Sweep
    from antbench.result import Result

__all__ = [
    "Analysis",
    "AntbenchError",
    "AttachedInstruments",
    "Attempt",
    "Attempts",
    "Bench",
    "BenchCheck",
    "Calibration",
    "Cancelled",
    "Comparison",
    "Comparisons",
    "Efficiency",
    "GainResult",
    "GaugeStudy",
    "InputError",
    "InstrumentError",
    "Jig",
    "LineDesign",
    "Lot",
    "MatchDesign",
    "Operator",
    "PatchDesign",
    "PatternResult",
    "PolarisationResult",
    "Record",
    "RefusedFile",
    "Rejudgement",
    "Result",
    "SelfTest",
    "StationError",
    "Stats",
    "Sweep",
    "Synced",
    "Trace",
    "UnitResult",
    "__version__",
    "absolute_gain",
    "analyze",
    "analyze_lot",
    "analyze_pattern",
    "analyze_polarisation",
    "calibrate",
    "check_instruments",
    "check_jig",
    "compare",
    "compute_gain",
    "design_line",
    "design_match",
    "design_patch",
    "export_pattern",
    "export_results",
    "gauge_study",
    "list_instruments",
    "list_results",
    "load_gain",
    "measure_gain",
    "measure_pattern",
    "measure_polarisation",
    "polarisation_of",
    "read_trace",
    "rejudge_results",
    "replay_selftest",
    "result_stats",
    "save_plots",
    "save_report",
    "selftest_instruments",
    "show_result",
    "sweep",
    "sync_results",
    "to_json",
    "to_network",
    "wheeler_efficiency",
    "write_certificates",
]

# Each name is imported when first used, so that no command pays for another's libraries.
_MODULES = {
    "errors": ("AntbenchError", "Cancelled", "InputError", "InstrumentError", "StationError"),
    "files.json_text": ("to_json",),
    "files.sweep.networks": ("to_network",),
    "files.sweep.read": ("read_trace",),
    "instruments.bench": ("Bench",),
    "interaction": ("Operator",),
    "jobs.analyze": ("analyze", "analyze_lot"),
    "jobs.calibrate": ("calibrate",),
    "jobs.compare": ("compare",),
    "jobs.design": ("design_patch",),
    "jobs.efficiency": ("wheeler_efficiency",),
    "jobs.gain": ("absolute_gain", "compute_gain", "load_gain"),
    "jobs.gain_measure": ("measure_gain",),
    "jobs.instruments": ("check_instruments", "list_instruments"),
    "jobs.jig": ("Jig", "check_jig"),
    "jobs.line": ("design_line",),
    "jobs.match": ("design_match",),
    "jobs.pattern": ("analyze_pattern", "export_pattern", "measure_pattern"),
    "jobs.polarisation": ("analyze_polarisation", "measure_polarisation", "polarisation_of"),
    "jobs.reports": ("save_plots", "save_report"),
    "jobs.results": (
        "gauge_study",
        "list_results",
        "rejudge_results",
        "result_stats",
        "show_result",
    ),
    "jobs.results_sync": ("sync_results",),
    "jobs.results_export": ("export_results", "write_certificates"),
    "jobs.selftest": ("replay_selftest", "selftest_instruments"),
    "jobs.sweep": ("sweep",),
    "analysis.gain.result": ("GainResult",),
    "analysis.pattern.polarisation": ("PolarisationResult",),
    "analysis.pattern.result": ("PatternResult",),
    "analysis.production.gauge": ("GaugeStudy",),
    "analysis.production.yields": ("Stats",),
    "analysis.reflection.calibration": ("Calibration",),
    "analysis.reflection.lot": ("Lot", "RefusedFile"),
    "analysis.reflection.summary": ("Analysis",),
    "analysis.reflection.wheeler": ("Efficiency",),
    "analysis.trace": ("Trace",),
    "design.diagnosis.comparison": ("Comparison", "Comparisons"),
    "design.results": ("LineDesign", "MatchDesign", "PatchDesign"),
    "instruments.discovery": ("AttachedInstruments",),
    "measure.bench_check": ("BenchCheck",),
    "measure.outcomes": ("Attempts", "Rejudgement", "Synced", "UnitResult"),
    "measure.record": ("Attempt", "Record"),
    "measure.selftest.checklist": ("SelfTest",),
    "measure.sweep": ("Sweep",),
    "result": ("Result",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module 'antbench' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
