"""The page's guided runs: calibration, gain and pattern. Each is saved in the data folder."""

from collections.abc import Callable
from pathlib import Path

from antbench.config.antenna_range import is_value
from antbench.config.cal_kit import load_kit
from antbench.files.confinement import reading_only_in
from antbench.files.json_text import to_plain
from antbench.instruments.bench import Bench
from antbench.jobs.calibrate import calibrate
from antbench.jobs.gain_measure import measure_gain
from antbench.jobs.pattern import measure_pattern
from antbench.measure.pattern import PatternPoint
from antbench.report.calibration import calibration_report
from antbench.report.document import Report
from antbench.report.gain import gain_report
from antbench.report.pattern import pattern_report
from antbench.web import forms
from antbench.web.bench_worker import BenchWorker
from antbench.web.controls import LiveControls
from antbench.web.folder import DataFolder
from antbench.web.report_cache import ReportCache
from antbench.web.run import GuidedRun


class GuidedJobs:
    def __init__(
        self, worker: BenchWorker, controls: LiveControls, folder: DataFolder, reports: ReportCache
    ) -> None:
        self._controls = controls
        self._worker, self._folder, self._reports = worker, folder, reports

    def calibrate(self, form: forms.Calibrate) -> None:
        options = form.options
        if form.kit:
            with reading_only_in(self._folder.root):
                options["kit"] = load_kit(self._folder.existing(form.kit))

        def measure(bench: Bench, run: GuidedRun, out: Path) -> Report:
            calibration = calibrate(bench, out=out, **options)
            self._controls.choose_calibration(forms.File(file=self._folder.name_of(out)))
            self._controls.fit_sweep_to(form)
            run.note("This calibration is now in use.")
            return calibration_report(calibration)

        self._begin("calibration", form, ".json", measure)

    def gain(self, form: forms.Gain) -> None:
        options = form.options
        if form.standard_gain and not is_value(form.standard_gain):
            options["standard_gain"] = self._folder.existing(form.standard_gain)

        def measure(bench: Bench, run: GuidedRun, out: Path) -> Report:
            return gain_report(measure_gain(bench, out=out, **options))

        self._begin("gain", form, ".json", measure)

    def pattern(self, form: forms.Pattern) -> None:
        def measure(bench: Bench, run: GuidedRun, out: Path) -> Report:
            cuts: dict[str, list[object]] = {}

            def plot(point: PatternPoint) -> None:
                middle = point.level_db[len(point.level_db) // 2]
                cuts.setdefault(point.cut, []).append(to_plain((point.angle_deg, middle)))
                run.show(cuts=cuts, unit=point.unit, seconds_left=point.seconds_left)

            return pattern_report(measure_pattern(bench, out=out, on_point=plot, **form.options))

        self._begin("pattern", form, "", measure)

    def _begin(
        self,
        kind: str,
        form: forms.Start,
        suffix: str,
        measure: Callable[[Bench, GuidedRun, Path], Report],
    ) -> None:
        def work(bench: Bench, run: GuidedRun) -> None:
            out = self._folder.stamped(kind, suffix)
            try:
                run.show(report=self._reports.put(measure(bench, run, out)))
            finally:
                # What a stopped run had measured is there too.
                saved = (path for path in (out, *sorted(out.glob("[!.]*"))) if path.is_file())
                run.show(files=[self._folder.name_of(path) for path in saved])

        self._worker.begin(kind, form.id, kind.capitalize(), work)
