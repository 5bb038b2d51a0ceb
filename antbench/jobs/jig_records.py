"""One run of the jig in the database: what it adds, and what it needs to know of earlier runs."""

import getpass
import socket
import uuid
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import msgspec

from antbench.analysis.verdict.verdicts import Judgement
from antbench.config.plan import Plan
from antbench.config.serials import checked_text
from antbench.errors import AntbenchError, StationError
from antbench.instruments.bench import Bench
from antbench.jobs.jig_holds import Holds
from antbench.measure.commands import UnitInfo
from antbench.measure.record import AttemptData, MeasurementKind, Outcome, Record, Run
from antbench.measure.station_state import FILES, BenchFiles
from antbench.store.append import append
from antbench.store.database import Database
from antbench.store.queries import Selection, find_ids, find_outcomes, load_records
from antbench.version import __version__

_LOADED_AT_ONCE = 20


def new_run(plan: Plan, bench: Bench, lot: str, station: str | None, operator: str | None) -> Run:
    return Run(
        id=str(uuid.uuid4()),
        started_at=datetime.now(UTC),
        product=plan.name,
        lot=checked_text(lot, "lot"),
        station=checked_text(station or socket.gethostname(), "station"),
        operator=checked_text(_login() if operator is None else operator, "operator's name"),
        software_version=__version__,
        plan=plan.snapshot(),
        limits={name: each.limits.snapshot() for name, each in plan.variants.items()},
        bench=_snapshot(bench),
    )


def _snapshot(bench: Bench) -> dict[str, Any]:
    plain: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(bench.file))
    return plain


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return ""


class NotRecorded(StationError):
    """The database did not take a record, so there is no verdict."""


class AttemptLog:
    def __init__(self, database: Database, run: Run, plan: Plan, bench: Bench) -> None:
        self.database, self.run, self._plan, self._bench = database, run, plan, bench
        self._bench_file, self._files = bench.file, BenchFiles(plan, bench.file)
        self._digest = self._files.digest()
        self.holds = Holds(database)
        self._judged: list[Record | None] = []

    def follow_bench(self) -> bool:
        """Whether the bench file, or a file that it names, has changed since the last call.

        The page can choose another calibration at any time. That starts another run.
        """
        changed = self._bench.file != self._bench_file
        if changed:
            self._bench_file = self._bench.file
            self._files = BenchFiles(self._plan, self._bench_file)
            self.run = replace(
                self.run,
                id=str(uuid.uuid4()),
                started_at=datetime.now(UTC),
                bench=_snapshot(self._bench),
            )
        before, self._digest = self._digest, self._files.digest()
        return changed or before != self._digest

    def new_evidence(self) -> AttemptData:
        return AttemptData(calibration={FILES: self._digest})

    def restart(self, evidence: AttemptData) -> None:
        vars(evidence).update(vars(self.new_evidence()))

    def unit(self, kind: MeasurementKind, serial: str, variant: str) -> UnitInfo:
        return UnitInfo.of(self.run, kind, serial, variant, self._bench.simulated)

    def add(
        self,
        kind: MeasurementKind,
        serial: str,
        variant: str,
        ending: tuple[Outcome, str],
        evidence: AttemptData,
        judgement: Judgement | None = None,
    ) -> Record:
        """Returns only once the record is on the disk."""
        run, (outcome, reason) = self.run, ending
        warnings = [text for m in evidence.measurements for text in m.details.get("warnings", ())]
        warnings += evidence.warnings
        record = Record(
            serial=serial,
            outcome=outcome,
            # An error may quote an instrument's bytes, and PostgreSQL takes no NUL.
            reason=reason.replace("\0", "\\0").encode(errors="backslashreplace").decode(),
            attempt=0,
            kind=kind,
            product=run.product,
            variant=variant,
            lot=run.lot,
            station=run.station,
            operator=run.operator,
            started_at=evidence.started_at,
            finished_at=datetime.now(UTC),
            simulated=self._bench.simulated,
            cautions=judgement.cautions if judgement else tuple(evidence.cautions),
            checks=judgement.checks if judgement else (),
            warnings=tuple(dict.fromkeys((*warnings, *(judgement.warnings if judgement else ())))),
            instruments=evidence.instruments,
            calibration=evidence.calibration,
            measurements=tuple(evidence.measurements),
            run=run,
        )
        try:
            stored = append(self.database, record)
        except AntbenchError as error:
            raise NotRecorded(f"{error} '{serial}' is NOT recorded: test it again.") from None
        if stored.checks:
            self._judged = [stored]
        return stored

    def failures_since_pass(self, serial: str) -> int:
        unit = Selection(serial=serial, product=self.run.product, simulated=self._bench.simulated)
        failures = 0
        for outcome in find_outcomes(self.database, unit):
            failures = 0 if outcome == "pass" else failures + (outcome == "fail")
        return failures

    def last_judged(self) -> Record | None:
        """What this station last measured in full, golden unit included, in any run."""
        if not self._judged:
            self._judged = [next((each for each in self.latest(None) if each.checks), None)]
        return self._judged[0]

    def latest(
        self, kind: MeasurementKind | None, variant: str | None = None, outcome: str | None = None
    ) -> Iterator[Record]:
        """This station's, newest first. They are loaded a few at a time, as they are asked for."""
        here = Selection(
            kind=kind,
            outcome=outcome,
            product=self.run.product,
            variant=variant,
            station=self.run.station,
            simulated=self._bench.simulated,
        )
        seen: set[int] = set()
        while ids := set(find_ids(self.database, here, len(seen) + _LOADED_AT_ONCE)) - seen:
            yield from load_records(self.database, sorted(ids, reverse=True))
            seen |= ids

    def last_good_check(self, kind: MeasurementKind, variant: str) -> Record | None:
        """This station's latest of that kind, if it passed with today's plan, limits and bench."""
        record = next(self.latest(kind, variant), None)
        if record is None or record.outcome != "pass":
            return None
        then, run = record.run, self.run
        same = (then.plan, then.limits, then.bench) == (run.plan, run.limits, run.bench)
        return record if same and record.calibration.get(FILES) == self._digest else None


def is_due(last: datetime, every_s: float) -> bool:
    """Due too when the clock was set back, since the age is then unknown."""
    return not 0 <= (datetime.now(UTC) - last).total_seconds() < every_s
