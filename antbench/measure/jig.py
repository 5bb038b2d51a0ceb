"""The steps of a plan, carried out on one unit."""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

from antbench.analysis.arrays import FLOOR_DB
from antbench.analysis.gain.readings import Reading
from antbench.analysis.trace import Origin
from antbench.analysis.verdict.limits import Limits
from antbench.config.plan import Plan, Step, Variant
from antbench.config.range_conditions import range_conditions, range_reflections
from antbench.errors import StationError
from antbench.files.json_text import to_plain
from antbench.instruments.bench import Bench
from antbench.instruments.roles import Setup
from antbench.measure import findings
from antbench.measure.gain import Reference, no_signal, take_reading, take_reference
from antbench.measure.pattern import measure_cuts
from antbench.measure.plan_check import link_frequencies, roles_of, scan_of, sweep_settings
from antbench.measure.receiver import Receiver, open_receiver
from antbench.measure.record import Measurement, pack_trace
from antbench.measure.turntable import Turntable
from antbench.units import format_number

_SET_THE_LEVEL = ("level_dbm", "power_dbm", "calibration", "calibrated_at")


class LineStopped(StationError):
    """No unit may be tested until someone has looked at the station."""


class EmptyFixture(StationError):
    """Nothing seems to be connected."""


class StandardOutdated(StationError):
    """The link is not set as it was when the standard antenna was read."""


@dataclass
class AttemptData:
    """Grows step by step, so that an attempt that breaks off keeps what it had."""

    started_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    measurements: list[Measurement] = field(default_factory=list)
    instruments: dict[str, Any] = field(default_factory=dict)
    calibration: dict[str, Any] = field(default_factory=dict)


class JigStation:
    """A bench that runs a plan. Instruments stay open from one unit to the next."""

    def __init__(self, plan: Plan, bench: Bench) -> None:
        self._file, self._bench = plan.file, bench
        self._turns = any(variant.step("pattern") for variant in plan.variants.values())
        self._zeroed_meter: object = None

    def connect(self, variant: Variant) -> None:
        for step in variant.steps:
            for role in roles_of(step, self._bench):
                self._bench.instrument(role)

    def disconnect(self) -> None:
        """An instrument that failed may be in any state. Its next use opens it again."""
        self._bench.release_all()

    def read_standard(self, step: Step, limits: Limits, evidence: AttemptData) -> Reference:
        self._face_boresight()
        reference = take_reference(self._bench, self._receiver(step, limits, zero=False))
        evidence.measurements.append(findings.pack_reading("standard", reference.reading))
        self._end_step(step, evidence)
        return reference

    def recall_standard(self, stored: Measurement) -> Reference:
        file = self._bench.file
        reading = findings.unpack_reading(stored)
        return Reference(reading, range_conditions(file), range_reflections(file))

    def measure(
        self, serial: str, variant: Variant, standard: Reference | None, evidence: AttemptData
    ) -> None:
        """Of the unit that is in the fixture. RF is off afterwards."""
        limits, found = variant.target.limits, evidence.measurements
        self._bench.arrange(Setup(serial=serial), None)
        for step in variant.steps:
            self._bench.operator.check_cancelled()
            if step.kind == "sweep":
                self._sweep(step, evidence)
            elif step.kind == "prompt":
                self._prompt(step, evidence)
            elif step.kind == "pattern":
                self._pattern(step, limits, evidence)
            elif standard is not None:
                self._gain(step, limits, standard, evidence)
            self._end_step(step, evidence)
            skips = self._file.stop.skip_after_failure
            if skips and findings.judge_findings(limits, found).verdict == "fail":
                return

    def _end_step(self, step: Step, evidence: AttemptData) -> None:
        self._note_instruments(step, evidence)
        self._bench.rf_off()

    def _note_instruments(self, step: Step, evidence: AttemptData) -> None:
        for role in roles_of(step, self._bench):
            used = self._bench.instrument(role)
            noted = {"identity": used.identity, "settings": to_plain(used.settings())}
            evidence.instruments.setdefault(role, noted)

    def _sweep(self, step: Step, evidence: AttemptData) -> None:
        self._bench.vna.configure(sweep_settings(step))
        trace = self._bench.vna.sweep()["S11"]
        evidence.measurements.append(pack_trace(trace))
        self._note_instruments(step, evidence)
        dated = trace.origin.settings.get("calibrated_at") or None
        evidence.calibration = {"correction": trace.origin.correction, "calibrated_at": dated}
        self._check_calibration(trace.origin)
        best_db = -float(trace.db.min())
        if best_db < self._file.fixture.empty_return_loss_db:
            self._suspect_empty(f"return loss reaches only {format_number(best_db, 'dB')}")

    def _check_calibration(self, origin: Origin) -> None:
        stop, cure = self._file.stop, "Calibrate over the plan's sweep."
        if stop.uncalibrated and origin.correction in ("off", "doubtful"):
            raise LineStopped(f"The analyser's calibration is {origin.correction}. {cure}")
        if stop.calibration_age_s is None:
            return
        try:
            made = datetime.fromisoformat(str(origin.settings.get("calibrated_at"))).astimezone()
        except ValueError:
            raise LineStopped(
                "The plan limits the calibration's age, but this analyser gives no date for it. "
                "Use `antbench calibrate`, or remove stop.calibration_age."
            ) from None
        age_h = (datetime.now(UTC) - made).total_seconds() / 3600
        limit_h = stop.calibration_age_s / 3600
        if age_h > limit_h:
            raise LineStopped(
                f"The calibration is {age_h:.1f} h old, and the plan allows {limit_h:g} h. {cure}"
            )
        if age_h < -limit_h:
            raise LineStopped(f"The calibration is dated {made:%Y-%m-%d %H:%M}. Check the clocks.")

    def _suspect_empty(self, sign: str) -> None:
        policy, finding = self._file.fixture.when_empty, f"The fixture looks empty: {sign}."
        if policy == "judge":
            return
        self._bench.rf_off()
        if policy == "error" or not self._answer(f"{finding} Is the unit seated and connected?"):
            raise EmptyFixture(f"{finding} Seat the unit; if it is seated, check its feed.")

    def _prompt(self, step: Step, evidence: AttemptData) -> None:
        if step.question is None:
            self._bench.arrange(self._bench.setup, step.message)
        else:
            yes = self._answer(step.question)
            evidence.measurements.append(findings.pack_answer(step.name or "", step.question, yes))

    def _answer(self, question: str) -> bool:
        operator = self._bench.operator
        if self._bench.file.simulation is not None:
            operator.rehearse(f"{question} Yes.")
            return True
        while (answer := operator.ask(f"{question} [y/n]").lower()) not in ("y", "yes", "n", "no"):
            operator.tell("Answer y or n.")
        return answer.startswith("y")

    def _receiver(self, step: Step, limits: Limits, *, zero: bool = True) -> Receiver:
        receiver = open_receiver(self._bench, link_frequencies(step, limits), step.via)
        if receiver.via == "meter" and self._zeroed_meter is not self._bench.meter:
            if zero:
                receiver.zero()
            self._zeroed_meter = self._bench.meter
        return receiver

    def _face_boresight(self) -> None:
        """A pattern that broke off has left the table anywhere."""
        if self._turns:
            table = Turntable(self._bench)
            with table.stopping_on_failure():
                table.move_to(0.0)

    def _gain(self, step: Step, limits: Limits, standard: Reference, evidence: AttemptData) -> None:
        self._face_boresight()
        reading = take_reading(self._bench, self._receiver(step, limits), step.repeats or 1)
        if _link_state(reading) != _link_state(standard.reading):
            raise StandardOutdated(
                "An instrument or its level changed since the standard was read."
            )
        if reading.level_db.min() <= FLOOR_DB:
            raise no_signal("unit")
        reading = replace(reading, noise_floor_db=standard.reading.noise_floor_db)
        result = standard.gain_of(reading, findings.s11_of(evidence.measurements))
        evidence.measurements.append(findings.pack_gain(result, reading, standard.reading))
        peak_dbi = result.peak.realized_gain_dbi
        if peak_dbi < self._file.fixture.empty_gain_dbi:
            self._suspect_empty(f"gain reaches only {format_number(peak_dbi, 'dBi')}")

    def _pattern(self, step: Step, limits: Limits, evidence: AttemptData) -> None:
        pattern = measure_cuts(self._bench, scan_of(step, limits), self._receiver(step, limits))
        evidence.measurements.extend(findings.pack_cuts(pattern))


def _link_state(reading: Reading) -> tuple[object, ...]:
    origin = reading.origin
    settings = (origin.settings.get(key) for key in _SET_THE_LEVEL)
    return (origin.instrument, origin.correction, reading.unit, *settings)
