"""The jig's records on the page: search, a unit's history, statistics, exports and certificates."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from antbench.errors import InputError
from antbench.files.confinement import check_readable
from antbench.interaction import Operator
from antbench.jobs.results import result_stats, show_result
from antbench.jobs.results_export import export_results, file_stem, write_certificates
from antbench.jobs.selection import empty_notes, selection_of
from antbench.measure.record import Attempt
from antbench.report.results import HELD, local_time, reason_with_cautions, tone_of
from antbench.report.stats import stats_report
from antbench.report.unit import unit_report
from antbench.store.database import Database
from antbench.store.history import count_attempts
from antbench.store.location import locate
from antbench.store.queries import Selection, find_attempts, stored_names
from antbench.store.schema import attempts
from antbench.web.broadcaster import StateBroadcaster
from antbench.web.database_copy import copy_database
from antbench.web.folder import DataFolder, zipped
from antbench.web.records import forms
from antbench.web.records.listing import EXPORTS
from antbench.web.records.yield_plots import with_yield_plots
from antbench.web.report_cache import ReportCache

MAX_CERTIFICATES = 500
_MAX_NAMES = 200
_NAMED = ("product", "variant", "lot", "station", "operator")
_SUFFIXES = {"csv": ".csv", "json": ".json", "junit": ".xml", "touchstone": ""}
_PAGE_WORDS = {
    "--simulated shows": "The filter Simulated units shows",
    "--real shows": "The filter Real units shows",
    "`antbench results list --held` lists": "The outcome Held pass lists",
    "`antbench results list` marks": "The list of records marks",
    " `antbench results show SERIAL --report FILE` writes up any record.": "",
}


@dataclass(frozen=True)
class _PartOfSerial(Selection):
    def condition(self) -> sa.ColumnElement[bool]:
        others = Selection(**vars(self) | {"serial": None}).condition()
        return sa.and_(others, attempts.c.serial.icontains(self.serial, autoescape=True))


class _Notes(Operator):
    """Keeps a job's warnings for the answer, and shows its progress meanwhile."""

    def __init__(self, broadcaster: StateBroadcaster) -> None:
        self.warnings: list[str] = []
        self._broadcaster = broadcaster

    def warn(self, message: str) -> None:
        self.warnings.append(_in_page_words(message))

    def progress(self, task: str, done: int, total: int) -> None:
        self._broadcaster.publish("export", f"{task}: {done} of {total}")


class Results:
    def __init__(
        self,
        db: str | Path,
        folder: DataFolder,
        reports: ReportCache,
        broadcaster: StateBroadcaster,
    ) -> None:
        self._db, self._folder, self._reports, self._broadcaster = db, folder, reports, broadcaster

    def search(self, form: forms.FindResults) -> dict[str, Any]:
        """Newest first. A whole serial finds that unit; other text finds each that holds it."""
        filters: Any = {k: v for k, v in form.options.items() if k not in ("held", "last")}
        selection = selection_of(filters)
        if (path := locate(self._db).path) and not path.exists():
            return {"rows": [], "total": 0, "is_empty": True, "names": {}, "warnings": []}
        with Database(self._db) as database:
            whole = Selection(serial=selection.serial, kind=selection.kind)
            is_part = bool(selection.serial) and not count_attempts(database, whole)
            if is_part:
                selection = _PartOfSerial(**vars(selection))
            found = find_attempts(database, selection, form.last + 1, only_held=form.held)[::-1]
            is_empty = not (found or count_attempts(database, Selection(kind=None)))
            notes = () if found or is_empty else empty_notes(database, selection)
            return {
                "rows": [_row(each) for each in found[: form.last]],
                "has_more": len(found) > form.last,
                "total": None if form.held else count_attempts(database, selection),
                "is_part": is_part,
                "is_empty": is_empty,
                "names": {name: stored_names(database, name)[:_MAX_NAMES] for name in _NAMED},
                "warnings": notes,
            }

    def show(self, form: forms.ShowResult) -> dict[str, Any]:
        result = show_result(self._db, **form.options)
        return {
            "report": self._reports.put(unit_report(result)),
            "name": file_stem(result),
            "attempt": result.attempt,
            "history": [_row(each) for each in reversed(result.history)],
        }

    def stats(self, form: forms.Filters) -> dict[str, Any]:
        stats = result_stats(self._db, **form.options)
        stats = replace(stats, warnings=tuple(map(_in_page_words, stats.warnings)))
        report = with_yield_plots(stats_report(stats), stats)
        return {"report": self._reports.put(report), "name": "yield"}

    def export(self, form: forms.Export) -> dict[str, Any]:
        def write(out: Path, notes: Operator) -> Sequence[Path]:
            if form.format == "database":
                return [copy_database(self._database_file(), out / "results.db")]
            named = out / f"results{_SUFFIXES[form.format]}"
            return export_results(self._db, named, operator=notes, **form.options)

        return self._exported("sweeps" if form.format == "touchstone" else "results", write)

    def certificates(self, form: forms.Certificates) -> dict[str, Any]:
        filters: Any = {k: v for k, v in form.options.items() if k != "format"}
        with Database(self._db) as database:
            passes = count_attempts(database, replace(selection_of(filters), outcome="pass"))
        if passes > MAX_CERTIFICATES:
            raise InputError(
                f"{passes} passes are selected, and the page certifies up to {MAX_CERTIFICATES} "
                "at once. Select fewer, or use `antbench results certificate`."
            )

        def write(out: Path, notes: Operator) -> Sequence[Path]:
            return write_certificates(self._db, out, operator=notes, **form.options)

        return self._exported("certificates", write)

    def _database_file(self) -> Path:
        if (path := locate(self._db).path) is None:
            raise InputError("The records are on a PostgreSQL server. Export them as JSON.")
        if not path.is_file():
            raise InputError("There are no records yet.")
        return path

    def _exported(
        self, kind: str, write: Callable[[Path, Operator], Sequence[Path]]
    ) -> dict[str, Any]:
        """One file as it is, and several as an archive."""
        notes, exports = _Notes(self._broadcaster), DataFolder(self._folder.root / EXPORTS)
        check_readable(exports.root)
        try:
            with tempfile.TemporaryDirectory() as scratch:
                paths = write(Path(scratch), notes)
                is_one = len(paths) == 1
                content = paths[0].read_bytes() if is_one else zipped(paths)
        except InputError as error:
            raise InputError(_in_page_words(str(error))) from error
        finally:
            self._broadcaster.publish("export", None)
        stamped = exports.stamped(kind, paths[0].suffix if is_one else ".zip").name
        stored = exports.store(paths[0].name if is_one and kind != "results" else stamped, content)
        name = self._folder.name_of(stored)
        return {"file": name, "count": len(paths), "warnings": notes.warnings}


def _in_page_words(text: str) -> str:
    for of_command, of_page in _PAGE_WORDS.items():
        text = text.replace(of_command, of_page)
    return text


def _row(attempt: Attempt) -> dict[str, Any]:
    named = ("serial", "attempt", "kind", "simulated", *_NAMED)
    return {
        **{name: getattr(attempt, name) for name in named},
        "time": local_time(attempt.finished_at),
        "outcome": "held" if attempt.held else attempt.outcome,
        "reason": HELD if attempt.held else reason_with_cautions(attempt),
        "tone": tone_of(attempt),
    }
