"""One run of the jig in the database: what it adds, and what it needs to know of earlier runs."""

import getpass
import socket
import uuid
from datetime import UTC, datetime

import msgspec

from antbench.analysis.verdict.verdicts import Judgement
from antbench.config.plan import SHIFT_S, Plan, Variant
from antbench.config.serials import checked_text
from antbench.errors import AntbenchError, StationError
from antbench.instruments.bench import Bench
from antbench.measure.gain import Reference
from antbench.measure.jig import AttemptData, JigStation
from antbench.measure.plan_check import link_frequencies
from antbench.measure.record import MeasurementKind, Outcome, Record, Run
from antbench.store.append import append
from antbench.store.database import Database
from antbench.store.queries import Selection, find_attempts, latest_record
from antbench.version import __version__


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
        limits={name: each.target.limits.snapshot() for name, each in plan.variants.items()},
        bench=msgspec.json.decode(msgspec.json.encode(bench.file)),
    )


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return ""


class NotRecorded(StationError):
    """The database did not take a record, so there is no verdict."""


class AttemptLog:
    def __init__(self, database: Database, run: Run, bench: Bench) -> None:
        self.database, self.run, self._bench = database, run, bench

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
            checks=judgement.checks if judgement else (),
            warnings=tuple(dict.fromkeys((*warnings, *(judgement.warnings if judgement else ())))),
            instruments=evidence.instruments,
            calibration=evidence.calibration,
            measurements=tuple(evidence.measurements),
            run=run,
        )
        try:
            return append(self.database, record)
        except AntbenchError as error:
            raise NotRecorded(f"{error} '{serial}' is NOT recorded: test it again.") from None

    def failures_since_pass(self, serial: str) -> int:
        unit = Selection(serial=serial, product=self.run.product, simulated=self._bench.simulated)
        failures = 0
        for attempt in find_attempts(self.database, unit):
            failures = 0 if attempt.outcome == "pass" else failures + (attempt.outcome == "fail")
        return failures

    def last_good_check(self, kind: MeasurementKind, variant: str) -> Record | None:
        """This station's latest of that kind, if it passed with today's plan, limits and bench."""
        run = self.run
        here = Selection(
            kind=kind,
            product=run.product,
            variant=variant,
            station=run.station,
            simulated=self._bench.simulated,
        )
        record = latest_record(self.database, here)
        if record is None or record.outcome != "pass":
            return None
        then = record.run
        same = (then.plan, then.limits, then.bench) == (run.plan, run.limits, run.bench)
        return record if same else None


class StandardReadings:
    """The standard antenna's reading, taken once a shift. It outlasts a run, in the database."""

    def __init__(
        self, plan: Plan, station: JigStation, ledger: AttemptLog, *, recall: bool
    ) -> None:
        self._station, self._ledger, self._recall = station, ledger, recall
        self._held: dict[str, tuple[datetime, Reference]] = {}
        # Variants that read the same link share the reading of the first of them.
        first_on_link: dict[object, str] = {}
        self._owner: dict[str, str] = {}
        for name, variant in plan.variants.items():
            if step := variant.step("gain"):
                link = step.via, link_frequencies(step, variant.target.limits).tobytes()
                self._owner[name] = first_on_link.setdefault(link, name)

    def forget(self) -> None:
        self._held.clear()
        self._recall = False

    def for_variant(self, variant: Variant) -> Reference | None:
        """Measured now if it is due. None for a variant without a gain step."""
        if (step := variant.step("gain")) is None:
            return None
        owner = self._owner[variant.name]
        may_recall = self._recall and owner not in self._held
        if may_recall and (record := self._ledger.last_good_check("standard", owner)):
            recalled = self._station.recall_standard(record.measurements[0])
            self._held[owner] = record.finished_at, recalled
        every_s = SHIFT_S if step.standard_every_s is None else step.standard_every_s
        if owner not in self._held or is_due(self._held[owner][0], every_s):
            evidence = AttemptData()
            read = self._station.read_standard(step, variant.target.limits, evidence)
            record = self._ledger.add("standard", "standard", owner, ("pass", ""), evidence)
            self._held[owner] = record.finished_at, read
        return self._held[owner][1]


def is_due(last: datetime, every_s: float) -> bool:
    """Due too when the clock was set back, since the age is then unknown."""
    return not 0 <= (datetime.now(UTC) - last).total_seconds() < every_s
