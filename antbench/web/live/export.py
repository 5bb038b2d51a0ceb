"""Saving the last live sweep: as Touchstone, as CSV, or with its report."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from antbench.analysis.trace import Trace
from antbench.files.analysis_csv import write_points_csv
from antbench.files.csv_text import to_csv
from antbench.files.output import write_file
from antbench.files.sweep.touchstone.write import write_touchstone
from antbench.jobs.compare import compare
from antbench.jobs.sweep import for_one_file
from antbench.measure.sweep import Sweep
from antbench.report.compare import compare_report
from antbench.report.document import Report
from antbench.report.save import save_report
from antbench.report.sweep import sweep_report
from antbench.web import forms
from antbench.web.folder import DataFolder
from antbench.web.live.sweep import ShownSweep
from antbench.web.live.view import LiveView
from antbench.web.report_cache import ReportCache

_OWN_ENDING = re.compile(r"\.(s[12]p|csv|html|png)$", re.IGNORECASE)


class LiveExport:
    def __init__(self, live: LiveView, folder: DataFolder, reports: ReportCache) -> None:
        self._live, self._folder, self._reports = live, folder, reports

    def touchstone(self, form: forms.Save) -> dict[str, object]:
        """As measured, like `antbench sweep --out`: a cable can be taken out again, or better."""
        shown = self._live.last_sweep()
        return self._answer(shown, self._write_sweep(shown, form.name))

    def csv(self, form: forms.Save) -> dict[str, object]:
        """As shown."""
        shown = self._live.last_sweep()
        paths = [write_points_csv(self._path(form.name, ".csv"), shown.trace)]
        if s21 := shown.measured.s21:
            path = self._folder.new(f"{paths[0].stem}-s21.csv")
            paths.append(write_file(path, _transmission_csv(s21), overwrite=False))
        return self._answer(shown, *paths)

    def report(self, form: forms.Save) -> dict[str, object]:
        """With the sweep that it is about."""
        shown = self._live.last_sweep()
        sweep = self._write_sweep(shown, form.name)
        report = self._report_of(shown, sweep)
        page = save_report(report, self._folder.new(f"{sweep.stem}.html"))
        return self._answer(shown, page, sweep) | {"report": self._reports.put(report)}

    def _report_of(self, shown: ShownSweep, saved: Path) -> Report:
        name, overlay = self._folder.name_of(saved), self._live.overlay
        simulated = overlay.trace if overlay else None
        if shown.target is None and simulated is None:
            return sweep_report(Sweep.of(replace(shown.analysis, file=name), shown.measured.s21))
        antenna = replace(shown.antenna, origin=replace(shown.antenna.origin, file=name))
        target = shown.target and replace(shown.target, simulated=None)
        return compare_report(
            compare(saved if shown.judges_s21 else antenna, target, simulated=simulated)
        )

    def _write_sweep(self, shown: ShownSweep, name: str | None) -> Path:
        traces = [each for each in (shown.measured.s11, shown.measured.s21) if each]
        path = self._path(name, f".s{len(traces)}p")
        return write_touchstone(path, for_one_file(traces), overwrite=False)

    def _path(self, typed: str | None, suffix: str) -> Path:
        name = self._folder.named(_OWN_ENDING.sub("", (typed or "").strip()), suffix)
        return self._folder.new(name) if name else self._folder.stamped("sweep", suffix)

    def _answer(self, shown: ShownSweep, *paths: Path) -> dict[str, object]:
        names = [self._folder.name_of(path) for path in paths]
        keeps_cable = shown.cable_notes and any(path.suffix in (".s1p", ".s2p") for path in paths)
        note = "The Touchstone file is as measured, with the cable in it." if keeps_cable else None
        return {"file": names[0], "files": names, "note": note}


def _transmission_csv(s21: Trace) -> str:
    rows = np.column_stack((s21.frequency_hz, s21.db, np.angle(s21.values, deg=True))).tolist()
    header = ("frequency_hz", "s21_db", "s21_phase_deg", "simulated")
    return to_csv(header, ([*row, s21.origin.simulated] for row in rows))
