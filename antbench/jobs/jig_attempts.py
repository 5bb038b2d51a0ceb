"""One attempt at a unit, on a station that has first been checked if that is due."""

from collections import deque
from collections.abc import Iterable

from antbench.config.plan import Plan, Variant
from antbench.errors import AntbenchError, Cancelled, InputError, StationError
from antbench.instruments.bench import Bench
from antbench.instruments.roles import Setup
from antbench.jobs.jig_golden import GoldenUnit
from antbench.jobs.jig_records import AttemptLog, NotRecorded
from antbench.jobs.jig_standard import StandardReadings
from antbench.measure import findings
from antbench.measure.commands import Commands
from antbench.measure.fixture import WrongUnit
from antbench.measure.jig import JigStation, Mounted
from antbench.measure.programs import CommandFailed
from antbench.measure.record import AttemptData, MeasurementKind, Outcome, Record
from antbench.measure.standard import LineStopped, StandardDoubted
from antbench.measure.station_state import StandardOutdated, StationChanged
from antbench.report.reasons import reason_of

RECENT = 20
_MOST_RESTARTS = 2


class Attempts:
    def __init__(self, plan: Plan, bench: Bench, ledger: AttemptLog, commands: Commands) -> None:
        self._plan, self._bench, self._ledger, self._commands = plan, bench, ledger, commands
        self.station = JigStation(plan, bench, commands)
        self.golden = GoldenUnit(plan, ledger, bench.operator)
        self._standards = StandardReadings(plan, self.station, ledger, commands)
        self.recent: deque[Record] = deque(maxlen=RECENT)
        self.stop: AntbenchError | None = None
        self._golden_mounted = False

    def raise_if_stopped(self) -> None:
        if self.stop:
            raise self.stop.with_traceback(None)

    def halt(self, reason: str) -> None:
        self.stop = self.stop or LineStopped(f"The line is stopped. {reason}")

    def check_station_anew(self, new_baseline: bool = False) -> None:
        self._standards.forget(new_baseline)
        self.golden.forget(new_baseline)

    def prepare(self, variants: Iterable[Variant]) -> None:
        try:
            for variant in variants:
                self._connect(variant)
                self._standards.for_variant(variant)
            self._check_golden_if_due()
        except BaseException:
            self.station.disconnect()
            raise
        finally:
            self._commands.end()
        self._bench.arrange(Setup(), None)
        self._golden_mounted = False

    def of_unit(self, serial: str, variant: Variant, instruction: str | None) -> Record:
        return self._attempt("unit", serial, variant, instruction)

    def of_golden(self, instruction: str | None) -> Record:
        record = self._attempt(
            "golden", self.golden.serial, self._plan.golden_variant(), instruction
        )
        self.golden.note(record)
        if record.outcome == "fail":
            self.halt(self.golden.failure(record))
        return record

    def _attempt(
        self, kind: MeasurementKind, serial: str, variant: Variant, instruction: str | None
    ) -> Record:
        evidence, judgement, record = AttemptData(), None, None
        try:
            try:
                self._measure(kind, serial, variant, instruction, evidence)
            except (AntbenchError, KeyboardInterrupt) as error:
                # Stopped by the golden unit, before this one was touched.
                if error is self.stop or isinstance(error, NotRecorded):
                    raise
                ending = self._ending_after(error, variant)
            else:
                judgement = findings.judge_findings(variant.limits, evidence.measurements)
                if kind == "golden":
                    judgement = findings.with_checks(judgement, self.golden.differences(evidence))
                ending = findings.outcome_of(judgement), reason_of(judgement)
            record = self._ledger.add(kind, serial, variant.name, ending, evidence, judgement)
            self.recent.appendleft(record)
        finally:
            self._commands.end(record)
        return record

    def _measure(
        self,
        kind: MeasurementKind,
        serial: str,
        variant: Variant,
        instruction: str | None,
        evidence: AttemptData,
    ) -> None:
        """A change of the station that shows only in mid-unit starts the unit again."""

        def check_station(so_far: AttemptData) -> None:
            if kind == "unit":
                self.golden.check_state(so_far, variant.name)

        for restarts_left in reversed(range(_MOST_RESTARTS + 1)):
            self._connect(variant)
            self._ledger.restart(evidence)
            if kind == "unit":
                self._check_golden_if_due()
            standard = self._standards.for_variant(variant)
            if instruction or self._holds_station_check():
                self._bench.arrange(Setup(serial=serial), instruction or f"Mount {serial}.")
            self._golden_mounted = False
            unit, previous = self._ledger.unit(kind, serial, variant.name), self._ledger.last_judged
            mounted = Mounted(unit, variant, standard, previous(), check_station)
            try:
                self.station.measure(mounted, evidence)
                return
            except StationChanged as error:
                self.golden.forget()
                if isinstance(error, StandardOutdated):
                    self._standards.forget()
                if not restarts_left:
                    raise
                self._bench.operator.tell(str(error))
                self._commands.end()

    def _connect(self, variant: Variant) -> None:
        if self._ledger.follow_bench():
            # The open analyser still holds the calibration that it was opened with.
            self.station.disconnect()
            self.check_station_anew()
        self.station.connect(variant)

    def _holds_station_check(self) -> bool:
        """Whether the unit had to make way for the standard or the golden unit."""
        return self._golden_mounted or self._bench.setup.mounted == "standard"

    def _ending_after(self, error: BaseException, variant: Variant) -> tuple[Outcome, str]:
        if not isinstance(error, WrongUnit | CommandFailed):
            self.station.disconnect()
        if isinstance(error, KeyboardInterrupt):
            # Ctrl-C is held back only until the record is stored.
            self.stop = Cancelled("Interrupted.")
            return "aborted", "Interrupted."
        if isinstance(error, Cancelled):
            return "aborted", str(error)
        if isinstance(error, StandardDoubted):
            self._standards.withdraw(variant, str(error))
        if isinstance(error, LineStopped | InputError):
            self.halt(str(error))
        return "error", str(error)

    def _check_golden_if_due(self) -> None:
        opened = self._bench.opened
        if not self.golden.is_due({role: each.identity for role, each in opened.items()}):
            return
        record = self.of_golden(f"Mount the golden unit, {self.golden.serial}.")
        self._golden_mounted = True
        self.raise_if_stopped()
        if record.outcome == "aborted":
            raise Cancelled(record.reason)
        if record.outcome == "error":
            raise StationError(f"The golden unit could not be checked. {record.reason}")
        self._bench.operator.tell("The golden unit passed.")
