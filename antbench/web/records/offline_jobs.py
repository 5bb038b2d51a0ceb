"""The page's jobs that need no bench: analysing, comparing and designing."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from antbench.analysis.reflection.lot import RefusedFile
from antbench.design.patch.model import StackKind
from antbench.design.shapes.catalogue import SHAPES
from antbench.errors import InputError
from antbench.jobs.analyze import analyze_lot
from antbench.jobs.compare import compare
from antbench.jobs.design import FEED_OPTIONS, design_patch
from antbench.report.compare import compare_report
from antbench.report.design import design_report
from antbench.report.document import Report
from antbench.report.reflection import analysis_report
from antbench.web import forms
from antbench.web.folder import DataFolder, zipped
from antbench.web.records.forms import Design
from antbench.web.report_cache import ReportCache


class OfflineJobs:
    def __init__(self, folder: DataFolder, reports: ReportCache) -> None:
        self._folder, self._reports = folder, reports

    def analyze(self, form: forms.Analyze) -> dict[str, Any]:
        options = form.options
        lot = analyze_lot(self._paths(options.pop("files")), **options)
        return self._result(analysis_report(lot) if lot.analyses else None, lot.refused)

    def compare(self, form: forms.Compare) -> dict[str, Any]:
        if not form.target:
            raise InputError("Choose a target: drop its .toml file here, or save one under Design.")
        options: dict[str, Any] = form.options | {"target": self._folder.existing(form.target)}
        found = compare(self._paths(options.pop("files")), **options)
        return self._result(compare_report(found) if found.compared else None, found.refused)

    def design(self, form: Design) -> dict[str, Any]:
        options = form.options
        out = self._folder.stamped("design") if options.pop("save") else None
        if form.target:
            options["target"] = self._folder.existing(form.target)
        design = design_patch(out=out, **options)
        result = self._result(design_report(replace(design, files=())), ())
        if out is not None:
            archive = self._folder.store(f"{out.name}.zip", zipped(design.files))
            # Each board's archive holds its Gerber and drill files.
            chief = (path for path in design.files if path.suffix not in (".gbr", ".drl"))
            result["files"] = [self._folder.name_of(path) for path in (*chief, archive)]
        return result

    def _paths(self, names: Sequence[str]) -> list[Path]:
        if not names:
            raise InputError("Tick at least one file.")
        return [self._folder.existing(name) for name in names]

    def _result(self, report: Report | None, refused: Sequence[RefusedFile]) -> dict[str, Any]:
        errors = [each.error for each in refused]
        if report is None:
            raise InputError("\n".join(errors))
        return {"report": self._reports.put(report), "errors": errors, "files": []}


def design_choices() -> dict[str, Any]:
    """What the form offers, and which of its fields go with each."""
    return {
        "shapes": {
            name: {"sizes": shape.size_names(), "models": shape.models}
            for name, shape in SHAPES.items()
        },
        "feeds": FEED_OPTIONS,
        "stacks": get_args(StackKind),
    }
