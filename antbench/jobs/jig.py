"""The test jig: one unit after another, each stored before its verdict is given."""

import contextlib
from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from antbench.analysis.production.yields import Tally, tally
from antbench.config.bench import BenchFile
from antbench.config.plan import Plan, Variant, load_plan
from antbench.config.serials import checked_text
from antbench.errors import AntbenchError, Cancelled, InputError, StationError
from antbench.files.output import PathLike, check_writable, write_file
from antbench.instruments.bench import Bench
from antbench.instruments.roles import Setup
from antbench.interaction import Operator
from antbench.jobs.jig_records import AttemptLog, NotRecorded, StandardReadings, is_due, new_run
from antbench.measure import findings
from antbench.measure.jig import (
    AttemptData,
    EmptyFixture,
    JigStation,
    LineStopped,
    StandardOutdated,
)
from antbench.measure.plan_check import check_plan
from antbench.measure.record import Attempt, MeasurementKind, Outcome, Record
from antbench.report.junit import junit_xml
from antbench.report.reasons import reason_of
from antbench.store.database import Database
from antbench.store.history import load_history
from antbench.store.queries import Selection

RECENT = 20


@dataclass(frozen=True)
class RunSummary:
    """How the serials given to `Jig.run` ended."""

    passed: int
    failed: int
    errors: int
    refused: int


def check_jig(plan: PathLike | Plan, *, bench: PathLike | BenchFile = "sim") -> Plan:
    """Check a plan as `Jig` would, touching no instrument and no database."""
    loaded = load_plan(plan)
    check_plan(loaded, Bench(bench))
    return loaded


class Jig:
    """Use it in a `with` block. Opening it checks the plan in full and touches no instrument.

    One thread at a time may test. `recent`, `stop_reason` and `running_yield` suit any thread.
    """

    def __init__(
        self,
        plan: PathLike | Plan,
        *,
        bench: PathLike | BenchFile | Bench,
        db: PathLike,
        lot: str = "",
        station: str | None = None,
        operator_name: str | None = None,
        variant: str | None = None,
        new_shift: bool = False,
        operator: Operator | None = None,
    ) -> None:
        self.plan = load_plan(plan)
        self._chosen = None if variant is None else self.plan.variant_named(variant).name
        with contextlib.ExitStack() as exits:
            if not isinstance(bench, Bench):
                bench = exits.enter_context(Bench(bench, operator))
            check_plan(self.plan, bench)
            run = new_run(self.plan, bench, lot, station, operator_name)
            database = exits.enter_context(Database(db, write=True))
            self._exits = exits.pop_all()
        self._bench, self._station = bench, JigStation(self.plan, bench)
        self._ledger = AttemptLog(database, run, bench)
        self._standards = StandardReadings(
            self.plan, self._station, self._ledger, recall=not new_shift
        )
        self._recent: deque[Record] = deque(maxlen=RECENT)
        self._recalls_golden = not new_shift
        self._golden_passed_at: datetime | None = None
        self._failed_in_a_row: set[str] = set()
        self._errors_in_a_row = 0
        self._stop: AntbenchError | None = None
        self._golden_mounted = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._exits.close()

    @property
    def recent(self) -> tuple[Record, ...]:
        """The last attempts of this run, newest first."""
        return tuple(self._recent)

    @property
    def stop_reason(self) -> str | None:
        return str(self._stop) if self._stop else None

    def running_yield(self) -> Tally:
        """Of this run's attempts, and of the units that had their first verdict in it."""
        this_run = Selection(run=self._ledger.run.id, simulated=self._bench.simulated)
        return tally(load_history(self._ledger.database, this_run))

    def resume(self) -> None:
        """Carry on after a stop. The instruments, the standard and the golden unit are checked."""
        self._station.disconnect()
        self._stop, self._golden_passed_at, self._recalls_golden = None, None, False
        self._failed_in_a_row, self._errors_in_a_row = set(), 0
        self._standards.forget()

    def prepare(self) -> None:
        """Connect, and measure the standard and the golden unit if due. `test` does so too."""
        self._raise_if_stopped()
        names = self.plan.variants if self._chosen is None else [self._chosen]
        try:
            for name in names:
                self._station.connect(self.plan.variants[name])
                self._standards.for_variant(self.plan.variants[name])
            self._check_golden_if_due()
        except BaseException:
            self._station.disconnect()
            raise
        self._bench.arrange(Setup(), None)
        self._golden_mounted = False

    def test(self, serial: str) -> Record:
        """Test the unit in the fixture, with the plan's retries, and return its last record.

        A refused serial is an InputError, and a record that cannot be stored a StationError.
        A fault while measuring is a record with the outcome `error`.
        """
        self._raise_if_stopped()
        serial, retry = checked_text(serial, "serial"), self.plan.file.retry
        if not serial:
            raise InputError("The serial is empty.")
        if (golden := self.plan.file.golden) and serial == golden.serial:
            return self._test_golden(serial, instruction=None)
        variant = self.plan.variant_of(serial, self._chosen)
        if self._has_no_retries_left(serial):
            raise InputError(
                f"'{serial}' has failed as often as the plan allows ({retry.max_failures}), so it "
                "was not tested."
            )
        retries = Counter({"error": retry.on_error, "fail": retry.on_fail})
        record = self._attempt("unit", serial, variant, None)
        while retries[record.outcome] and not self._stop and not self._has_no_retries_left(serial):
            retries[record.outcome] -= 1
            self._bench.operator.tell(f"{serial}: {record.reason.rstrip('.')}. Trying again.")
            reseat = f"Reseat {serial}." if record.outcome == "fail" else None
            record = self._attempt("unit", serial, variant, reseat)
        self._count_toward_stop(record)
        return record

    def run(
        self,
        serials: Iterable[str],
        *,
        junit: PathLike | None = None,
        on_record: Callable[[Record], None] | None = None,
    ) -> RunSummary:
        """Test each serial. A refused one is a warning; a stop or an abort is raised."""
        if junit and check_writable(junit, overwrite=True).suffix.lower() != ".xml":
            raise InputError(f"A JUnit file's name ends in .xml, and {junit} does not.")
        counts: Counter[str] = Counter()
        cases: list[Attempt] = []
        problems: list[tuple[str, str]] = []
        try:
            for serial in serials:
                if (record := self._test_or_refuse(serial, problems)) is None:
                    continue
                counts[record.outcome] += 1
                if junit:
                    cases.append(record.line())
                if on_record:
                    on_record(record)
                self._raise_if_stopped()
                if record.outcome == "aborted":
                    raise Cancelled(record.reason)
        except BaseException as error:
            problems.append(("the run", str(error) or "Interrupted."))
            raise
        finally:
            if junit:
                write_file(junit, junit_xml(self.plan.name, cases, problems), overwrite=True)
        return RunSummary(counts["pass"], counts["fail"], counts["error"], len(problems))

    def _test_or_refuse(self, serial: str, problems: list[tuple[str, str]]) -> Record | None:
        try:
            return self.test(serial)
        except InputError as error:
            self._bench.operator.warn(str(error))
            problems.append((serial, str(error)))
            return None

    def _raise_if_stopped(self) -> None:
        if self._stop:
            raise self._stop.with_traceback(None)

    def _halt(self, reason: str) -> None:
        self._stop = self._stop or LineStopped(f"The line is stopped. {reason}")

    def _has_no_retries_left(self, serial: str) -> bool:
        most = self.plan.file.retry.max_failures
        if most is None:
            return False
        # Only the instruments can tell a simulator behind a real address.
        with contextlib.suppress(AntbenchError):
            self._station.connect(self.plan.variant_of(serial, self._chosen))
        return self._ledger.failures_since_pass(serial) >= most

    def _count_toward_stop(self, record: Record) -> None:
        """Failures count by unit: one bad antenna tried thrice says nothing of the station."""
        stop = self.plan.file.stop
        self._errors_in_a_row = self._errors_in_a_row + 1 if record.outcome == "error" else 0
        if record.outcome == "pass":
            self._failed_in_a_row.clear()
        elif record.outcome == "fail" and stop.consecutive_failures:
            self._failed_in_a_row.add(record.serial)
        if (count := len(self._failed_in_a_row)) == stop.consecutive_failures:
            self._halt(f"{count} units failed in a row. Check the fixture, the cables and the lot.")
        if (count := self._errors_in_a_row) == stop.consecutive_errors:
            self._halt(f"{count} tests in a row ended in an error. The last: {record.reason}")

    def _attempt(
        self, kind: MeasurementKind, serial: str, variant: Variant, instruction: str | None
    ) -> Record:
        evidence, judgement = AttemptData(), None
        try:
            self._measure(kind, serial, variant, instruction, evidence)
        except (AntbenchError, KeyboardInterrupt) as error:
            # Stopped by the golden unit, before this one was touched.
            if error is self._stop or isinstance(error, NotRecorded):
                raise
            ending = self._ending_after(error)
        else:
            judgement = findings.judge_findings(variant.target.limits, evidence.measurements)
            golden, reference = self.plan.file.golden, self.plan.golden_reference
            trace = findings.s11_of(evidence.measurements) if kind == "golden" else None
            if golden and reference and trace:
                check = findings.golden_check(trace, reference, golden.tolerance)
                judgement = findings.with_checks(judgement, [check])
            ending = findings.outcome_of(judgement), reason_of(judgement)
        record = self._ledger.add(kind, serial, variant.name, ending, evidence, judgement)
        self._recent.appendleft(record)
        return record

    def _measure(
        self,
        kind: MeasurementKind,
        serial: str,
        variant: Variant,
        instruction: str | None,
        evidence: AttemptData,
    ) -> None:
        def mount_and_measure() -> None:
            standard = self._standards.for_variant(variant)
            if instruction or self._holds_station_check():
                self._bench.arrange(Setup(serial=serial), instruction or f"Mount {serial}.")
            self._golden_mounted = False
            self._station.measure(serial, variant, standard, evidence)

        self._station.connect(variant)
        if kind == "unit":
            self._check_golden_if_due()
        try:
            mount_and_measure()
        except StandardOutdated as error:
            self._bench.operator.tell(str(error))
            self._standards.forget()
            evidence.measurements.clear()
            mount_and_measure()

    def _holds_station_check(self) -> bool:
        """Whether the unit had to make way for the standard or the golden unit."""
        return self._golden_mounted or self._bench.setup.mounted == "standard"

    def _ending_after(self, error: BaseException) -> tuple[Outcome, str]:
        if not isinstance(error, EmptyFixture):
            self._station.disconnect()
        if isinstance(error, KeyboardInterrupt):
            # Ctrl-C is held back only until the record is stored.
            self._stop = Cancelled("Interrupted.")
            return "aborted", "Interrupted."
        if isinstance(error, Cancelled):
            return "aborted", str(error)
        if isinstance(error, LineStopped | InputError):
            self._halt(str(error))
        return "error", str(error)

    def _check_golden_if_due(self) -> None:
        if (golden := self.plan.file.golden) is None:
            return
        if self._golden_passed_at is None and self._recalls_golden:
            record = self._ledger.last_good_check("golden", self.plan.golden_variant().name)
            self._golden_passed_at = record.finished_at if record else None
        if self._golden_passed_at and not is_due(self._golden_passed_at, golden.every_s):
            return
        record = self._test_golden(golden.serial, f"Mount the golden unit, {golden.serial}.")
        self._golden_mounted = True
        self._raise_if_stopped()
        if record.outcome == "aborted":
            raise Cancelled(record.reason)
        if record.outcome == "error":
            raise StationError(f"The golden unit could not be checked. {record.reason}")
        self._bench.operator.tell("The golden unit passed.")

    def _test_golden(self, serial: str, instruction: str | None) -> Record:
        record = self._attempt("golden", serial, self.plan.golden_variant(), instruction)
        self._golden_passed_at = record.finished_at if record.outcome == "pass" else None
        if record.outcome == "fail":
            self._halt(f"The golden unit failed: {record.reason}. Check the fixture and calibrate.")
        return record
