"""The test jig: one unit after another, each stored before its verdict is given."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from antbench.analysis.production.yields import Tally, tally
from antbench.config.bench import BenchFile
from antbench.config.plan import Plan, load_plan
from antbench.config.serials import checked_text
from antbench.errors import AntbenchError, Cancelled, InputError
from antbench.files.output import PathLike, check_writable, write_file
from antbench.instruments.bench import Bench
from antbench.interaction import Operator
from antbench.jobs.jig_attempts import Attempts
from antbench.jobs.jig_records import AttemptLog, new_run
from antbench.measure.commands import Commands, Function
from antbench.measure.plan_check import check_plan
from antbench.measure.record import Attempt, Record
from antbench.report.junit import junit_xml
from antbench.store.database import Database
from antbench.store.history import load_history
from antbench.store.queries import Selection


@dataclass(frozen=True)
class RunSummary:
    """How the serials given to `Jig.run` ended."""

    passed: int
    failed: int
    errors: int
    refused: int
    failed_follow_ups: int = 0


def check_jig(
    plan: PathLike | Plan,
    *,
    bench: PathLike | BenchFile = "sim",
    commands: Mapping[str, Function] | None = None,
) -> Plan:
    """Check a plan as `Jig` would, without touching an instrument or a database.

    Args:
        plan: The plan file.
        bench: The bench file that the plan must fit, or "sim".
        commands: Functions in place of programs, by the name of a command step or of an event such
            as `on_pass`.

    Returns:
        The `Plan`, which `Jig` takes too.

    Raises:
        InputError: The plan, a target or the bench file is wrong, or they do not fit together.

    Example:
        >>> antbench.check_jig("examples/line/plan.toml").name
        '2.44 GHz patch'
    """
    loaded = load_plan(plan)
    check_plan(loaded, Bench(bench))
    Commands(loaded, commands or {}, Operator())
    return loaded


class Jig:
    """Test one unit after another against a plan, and store each record before its verdict.

    Args:
        plan: The plan file. It is checked in full before any instrument is touched.
        bench: A bench file, "sim", or a `Bench` that is open already.
        db: The SQLite file, which is made if it is absent, or a postgresql:// URL.
        lot: The lot that the units are stored under.
        station: This station's name. The default is the computer's.
        operator_name: The operator's name. The default is the login.
        variant: The plan's variant, where the serial does not tell it.
        new_shift: Measure the standard antenna and the golden unit even if they are not due.
        operator: Who follows prompts and answers questions.
        new_baseline: As `new_shift`, but without comparing their readings with earlier ones.
        on_caution: "warn" or "incomplete", in place of each target's own rule.
        commands: Functions in place of programs, by the name of a command step or of an event such
            as `on_pass`.

    Returns:
        A jig for a `with` block. One thread at a time may test, but any thread may use `recent`,
        `stop_reason` and `running_yield`.

    Raises:
        InputError: The plan or the bench file is wrong, or the database is too new.
        StationError: The database cannot be opened.

    Example:
        >>> with antbench.Jig("examples/line/plan.toml", bench="sim", db="line.db") as jig:
        ...     jig.test("SN1").outcome
        'pass'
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
        new_baseline: bool = False,
        on_caution: str | None = None,
        commands: Mapping[str, Function] | None = None,
    ) -> None:
        self.plan = load_plan(plan).with_on_caution(on_caution)
        self._chosen = None if variant is None else self.plan.variant_named(variant).name
        with contextlib.ExitStack() as exits:
            if not isinstance(bench, Bench):
                bench = exits.enter_context(Bench(bench, operator))
            check_plan(self.plan, bench)
            self._commands = Commands(self.plan, commands or {}, bench.operator)
            run = new_run(self.plan, bench, lot, station, operator_name)
            database = exits.enter_context(Database(db, write=True))
            self._bench, self._ledger = bench, AttemptLog(database, run, self.plan, bench)
            self._exits = exits.pop_all()
        self._attempts = Attempts(self.plan, bench, self._ledger, self._commands)
        if new_shift or new_baseline:
            self._attempts.check_station_anew(new_baseline)
        self._failed_in_a_row: set[str] = set()
        self._errors_in_a_row = 0
        self._follow_up_faults: list[tuple[str, str]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._exits.close()

    @property
    def recent(self) -> tuple[Record, ...]:
        """The last attempts of this run, newest first."""
        return tuple(self._ledger.holds.marked(tuple(self._attempts.recent)))

    @property
    def stop_reason(self) -> str | None:
        return str(stop) if (stop := self._attempts.stop) else None

    def running_yield(self) -> Tally:
        """Of this run's attempts, and of the units that had their first verdict in it."""
        this_run = Selection(run=self._ledger.run.id, simulated=self._bench.simulated)
        return tally(load_history(self._ledger.database, this_run))

    def resume(self, *, new_baseline: bool = False) -> None:
        """Carry on after a stop. The instruments, the standard and the golden unit are checked.

        With `new_baseline` their readings are not compared with their own history.
        """
        self._attempts.station.disconnect()
        self._attempts.stop = None
        self._attempts.check_station_anew(new_baseline)
        self._failed_in_a_row, self._errors_in_a_row = set(), 0

    def prepare(self) -> None:
        """Connect, and measure the standard and the golden unit if due. `test` does so too."""
        self._attempts.raise_if_stopped()
        names = self.plan.variants if self._chosen is None else [self._chosen]
        try:
            self._attempts.prepare([self.plan.variants[name] for name in names])
        finally:
            self._report_follow_ups()

    def test(self, serial: str, *, on_record: Callable[[Record], None] | None = None) -> Record:
        """Test the unit in the fixture, with the plan's retries, and return its last record.

        A refused serial is an InputError, and a record that cannot be stored a StationError.
        A fault while measuring is a record with the outcome `error`. `on_record` gets the record
        before the commands on pass, fail or error are run.
        """
        self._attempts.raise_if_stopped()
        try:
            record = self._last_attempt(checked_text(serial, "serial"))
            try:
                if on_record:
                    on_record(record)
            finally:
                self._commands.follow_verdict(record)
        finally:
            self._report_follow_ups()
        return record

    def run(
        self,
        serials: Iterable[str],
        *,
        junit: PathLike | None = None,
        on_record: Callable[[Record], None] | None = None,
        on_refusal: Callable[[str], None] | None = None,
    ) -> RunSummary:
        """Test each serial. A refused one is a warning; a stop or an abort is raised."""
        if junit and check_writable(junit, overwrite=True).suffix.lower() != ".xml":
            raise InputError(f"A JUnit file's name ends in .xml, and {junit} does not.")
        counts: Counter[str] = Counter()
        cases: list[Attempt] = []
        problems: list[tuple[str, str]] = []

        def take(record: Record) -> None:
            counts[record.outcome] += 1
            if junit:
                cases.append(record.line())
            if on_record:
                on_record(record)

        try:
            for serial in serials:
                try:
                    record = self.test(serial, on_record=take)
                except InputError as error:
                    if on_refusal:
                        on_refusal(serial)
                    self._bench.operator.warn(str(error))
                    problems.append((serial, str(error)))
                    counts["refused"] += 1
                    continue
                problems += self._follow_up_faults
                counts["follow-up"] += len(self._follow_up_faults)
                self._attempts.raise_if_stopped()
                if record.outcome == "aborted":
                    raise Cancelled(record.reason)
        except BaseException as error:
            problems.append(("the run", str(error) or "Interrupted."))
            raise
        finally:
            if junit:
                marked = self._ledger.holds.marked(cases)
                write_file(junit, junit_xml(self.plan.name, marked, problems), overwrite=True)
        return RunSummary(*(counts[k] for k in ("pass", "fail", "error", "refused", "follow-up")))

    def _last_attempt(self, serial: str) -> Record:
        attempts, retry = self._attempts, self.plan.file.retry
        if not serial:
            raise InputError("The serial is empty.")
        if (golden := self.plan.file.golden) and serial == golden.serial:
            return attempts.of_golden(instruction=None)
        variant = self.plan.variant_of(serial, self._chosen)
        if self._has_no_retries_left(serial):
            raise InputError(
                f"'{serial}' has failed as often as the plan allows ({retry.max_failures}), so it "
                "was not tested."
            )
        retries = {"error": retry.on_error, "fail": retry.on_fail}
        record = attempts.of_unit(serial, variant, None)
        while retries.get(record.outcome) and not (
            attempts.stop or self._commands.interrupted or self._has_no_retries_left(serial)
        ):
            retries[record.outcome] -= 1
            self._bench.operator.tell(f"{serial}: {record.reason.rstrip('.')}. Trying again.")
            reseat = f"Reseat {serial}." if record.outcome == "fail" else None
            record = attempts.of_unit(serial, variant, reseat)
        self._count_toward_stop(record)
        return record

    def _report_follow_ups(self) -> None:
        commands = self._commands
        self._follow_up_faults, commands.faults = commands.faults, []
        if commands.interrupted:
            self._attempts.stop, commands.interrupted = Cancelled("Interrupted."), False
        for _, message in self._follow_up_faults:
            self._bench.operator.warn(message)
            if self.plan.file.stop.failed_follow_up:
                self._attempts.halt(message)

    def _has_no_retries_left(self, serial: str) -> bool:
        most = self.plan.file.retry.max_failures
        if most is None:
            return False
        # Only the instruments can tell a simulator behind a real address.
        with contextlib.suppress(AntbenchError):
            self._attempts.station.connect(self.plan.variant_of(serial, self._chosen))
        return self._ledger.failures_since_pass(serial) >= most

    def _count_toward_stop(self, record: Record) -> None:
        """Failures count by unit: one bad antenna tried thrice says nothing of the station."""
        stop, halt = self.plan.file.stop, self._attempts.halt
        self._errors_in_a_row = self._errors_in_a_row + 1 if record.outcome == "error" else 0
        if record.outcome == "pass":
            self._failed_in_a_row.clear()
        elif record.outcome == "fail" and stop.consecutive_failures:
            self._failed_in_a_row.add(record.serial)
        if (count := len(self._failed_in_a_row)) == stop.consecutive_failures:
            halt(f"{count} units failed in a row. Check the fixture, the cables and the lot.")
        if (count := self._errors_in_a_row) == stop.consecutive_errors:
            halt(f"{count} tests in a row ended in an error. The last: {record.reason}")
