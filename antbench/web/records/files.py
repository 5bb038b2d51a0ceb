"""The Files view: whatever is ticked, as the report that fits it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from antbench.analysis.pattern.edits import join_patterns
from antbench.analysis.pattern.result import PatternResult
from antbench.analysis.reflection.lot import Lot
from antbench.errors import InputError
from antbench.files.sweep.read import read_trace
from antbench.jobs.analyze import analyze_lot
from antbench.jobs.compare import compare
from antbench.jobs.gain import load_gain
from antbench.jobs.pattern import analyze_pattern
from antbench.report.compare import compare_report
from antbench.report.document import Report
from antbench.report.gain import gain_report
from antbench.report.pattern import pattern_report
from antbench.report.reflection import analysis_report
from antbench.web.folder import DataFolder
from antbench.web.records import columns, forms
from antbench.web.records.listing import kind_of
from antbench.web.report_cache import ReportCache

_TOUCHSTONE_SUFFIXES = (".s1p", ".s2p", ".s3p", ".s4p", ".ts")
_NOT_FOR = {"sweep": {"unit", "turn_time"}, "pattern": {"trace"}}


@dataclass
class _Ticked:
    """The files by what they hold."""

    sweeps: dict[Path, dict[str, Any]] = field(default_factory=dict)
    """Each with what the user said of its columns."""
    patterns: dict[Path, PatternResult] = field(default_factory=dict)
    gains: list[Path] = field(default_factory=list)
    refused: dict[Path, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


class FileViewer:
    def __init__(self, folder: DataFolder, reports: ReportCache) -> None:
        self._folder, self._reports = folder, reports

    def preview(self, form: forms.Preview) -> dict[str, Any]:
        return columns.preview(self._folder.existing(form.file), form.kind)

    def show(self, form: forms.Show) -> dict[str, Any]:
        """A file that is refused is named in the answer, and the rest go on."""
        if not form.files:
            raise InputError("Tick at least one file.")
        ticked = self._sorted(form)
        report = self._compared(ticked, form) if form.target else _analysed(ticked, form)
        return {
            "report": report and self._reports.put(report),
            "refused": [self._refusal(path, error) for path, error in ticked.refused.items()],
            "notes": ticked.notes,
        }

    def _sorted(self, form: forms.Show) -> _Ticked:
        ticked = _Ticked()
        for name in dict.fromkeys(form.files):
            path, told = self._folder.existing(name), form.described.get(name)
            if told is None and form.kind and kind_of(path) == "data":
                told = forms.Description(kind=form.kind)
            kind = told.kind if told else kind_of(path)
            options = {k: v for k, v in (told.options if told else {}).items() if k != "kind"}
            if unfit := options.keys() & _NOT_FOR.get(kind, set()):
                raise InputError(f"{name} is read as a {kind}, which takes no {unfit.pop()}.")
            if kind == "gain":
                ticked.gains.append(path)
            elif kind == "pattern":
                try:
                    ticked.patterns[path] = analyze_pattern(path, **options)
                except InputError as error:
                    ticked.refused[path] = str(error)
            elif told:
                ticked.sweeps[path] = options
            else:
                _sort_by_content(path, form, ticked)
        return ticked

    def _compared(self, ticked: _Ticked, form: forms.Show) -> Report | None:
        if not (ticked.sweeps or ticked.gains or ticked.patterns):
            return None
        if len(ticked.gains) > 1:
            raise InputError("Tick one gain run: a gain belongs to one antenna.")
        reading: dict[str, Any] = {"trace": form.trace, "freq_unit": form.freq_unit}
        sources: list[Any] = list(ticked.sweeps)
        if any(ticked.sweeps.values()):
            sources = [read_trace(p, **reading | o) if o else p for p, o in ticked.sweeps.items()]
        found = compare(
            sources,
            self._folder.existing(form.target or ""),
            gain=ticked.gains[0] if ticked.gains else None,
            pattern=[_pattern(ticked, form)] if ticked.patterns else [],
            **reading,
        )
        ticked.refused |= {Path(each.file): each.error for each in found.refused}
        return compare_report(found) if found.compared else None

    def _refusal(self, path: Path, error: str) -> dict[str, Any]:
        has_table = kind_of(path) == "data" and columns.has_table(path)
        said = columns.without_rows(error) if has_table else error
        problem, traces = columns.traces_offered(said)
        return {
            "file": self._folder.name_of(path),
            "error": problem if traces else said,
            "has_table": has_table,
            "traces": traces,
        }


def _sort_by_content(path: Path, form: forms.Show, ticked: _Ticked) -> None:
    """What is no sweep may be a pattern. So may a solver's output at one frequency."""
    as_sweep = None
    try:
        is_plain = path.suffix.lower() in _TOUCHSTONE_SUFFIXES or path.is_dir()
        if is_plain or len(read_trace(path, trace=form.trace, freq_unit=form.freq_unit).db) > 1:
            ticked.sweeps[path] = {}
            return
    except InputError as error:
        as_sweep = str(error)
    try:
        pattern = analyze_pattern(path)
    except InputError as as_pattern:
        if as_sweep is None:
            ticked.sweeps[path] = {}
        else:
            is_likely = columns.likely_kind(path) == "pattern"
            ticked.refused[path] = str(as_pattern) if is_likely else as_sweep
        return
    if columns.could_be_a_sweep(path):
        ticked.refused[path] = f"{path} does not say whether it holds frequencies or angles."
    else:
        ticked.patterns[path] = pattern


def _analysed(ticked: _Ticked, form: forms.Show) -> Report | None:
    """Sweeps come first, then patterns, since one report shows one kind."""
    if ticked.sweeps and (lot := _lot(ticked, form)).analyses:
        report, left_out = analysis_report(lot), [*ticked.patterns, *ticked.gains]
    elif ticked.patterns:
        report, left_out = pattern_report(_pattern(ticked, form)), ticked.gains
    elif ticked.gains:
        report, left_out = gain_report(load_gain(ticked.gains[0])), ticked.gains[1:]
    else:
        return None
    if left_out:
        ticked.notes.append(
            f"Not in this report: {', '.join(map(str, left_out))}. A report shows sweeps, patterns "
            "or one gain run. To judge them together, compare them with a target."
        )
    return report


def _lot(ticked: _Ticked, form: forms.Show) -> Lot:
    shared: dict[str, Any] = {k: getattr(form, k) for k in ("trace", "freq_unit", "return_loss")}
    described = list(ticked.sweeps.values())
    if all(each == described[0] for each in described):
        lot = analyze_lot(list(ticked.sweeps), **shared | described[0])
    else:
        lots = (analyze_lot(path, **shared | own) for path, own in ticked.sweeps.items())
        lot = Lot(tuple(result for each in lots for result in each.results))
    ticked.refused |= {Path(each.file): each.error for each in lot.refused}
    return lot


def _pattern(ticked: _Ticked, form: forms.Show) -> PatternResult:
    first, *others = ticked.patterns.values()
    if not (others or form.freq or form.peak_gain):
        return first
    joined = join_patterns([each.pattern for each in ticked.patterns.values()])
    return analyze_pattern(joined, freq=form.freq, peak_gain=form.peak_gain)
