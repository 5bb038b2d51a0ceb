"""The steps of a plan, carried out on one unit."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from antbench.analysis.arrays import FLOOR_DB
from antbench.analysis.gain.readings import Reading
from antbench.analysis.trace import Origin, Trace
from antbench.analysis.verdict.limits import Limits
from antbench.config.bench import BenchFile
from antbench.config.plan import Plan, Variant
from antbench.config.plan_tables import Step
from antbench.config.range_conditions import range_conditions, range_reflections
from antbench.errors import InstrumentError
from antbench.files.json_text import to_plain
from antbench.instruments.bench import Bench
from antbench.instruments.roles import Parameter, Setup
from antbench.measure import findings
from antbench.measure.commands import Commands, UnitInfo
from antbench.measure.fixture import FixtureWatch, WrongUnit, answer_yes
from antbench.measure.gain import Reference, no_signal, take_reading, take_reference
from antbench.measure.pattern import measure_cuts
from antbench.measure.plan_check import (
    link_frequencies,
    roles_of,
    scan_of,
    sweep_settings,
)
from antbench.measure.receiver import Receiver, open_receiver
from antbench.measure.record import SWEPT, AttemptData, Measurement, Record, pack_trace
from antbench.measure.standard import (
    LineStopped,
    Standard,
    StandardDoubted,
    link_state,
    reads_alike,
)
from antbench.measure.station_state import StandardOutdated
from antbench.measure.sweep_ports import PortSweep, bench_for, own_port, port_sweeps
from antbench.measure.turntable import Turntable

_STALE = "may be stale"
_MIN_POINTS_TO_BE_STALE = 11
_CABLES_IN_ISOLATION = (
    "The cable is taken out of reflections only, so the isolation reads too high by the loss of "
    "both cables. Calibrate at the antennas, or raise the limit by that loss."
)


@dataclass(frozen=True)
class Mounted:
    """The unit in the fixture, and what its readings are compared with."""

    unit: UnitInfo
    variant: Variant
    standard: Standard | None
    previous: Record | None
    """The last attempt on this station that was judged."""
    check_station: Callable[[AttemptData], None]
    """Raises StationChanged."""


def _is_stale(trace: Trace, previous: Record | None) -> bool:
    if any(_STALE in warning for warning in trace.warnings):
        return True
    earlier = (
        (m.arrays["values"] for m in previous.measurements if m.kind in SWEPT) if previous else ()
    )
    is_long = len(trace.values) >= _MIN_POINTS_TO_BE_STALE
    return is_long and any(trace.values.tobytes() == each.tobytes() for each in earlier)


class JigStation:
    """A bench that runs a plan. Instruments stay open from one unit to the next."""

    def __init__(self, plan: Plan, bench: Bench, commands: Commands) -> None:
        self._file, self._bench, self._commands = plan.file, bench, commands
        self._fixture = FixtureWatch(plan.file.fixture, bench)
        self._turns = any(variant.step("pattern") for variant in plan.variants.values())
        self._zeroed_meter: object = None
        self._port_sweeps: dict[object, list[PortSweep]] = {}

    def connect(self, variant: Variant) -> None:
        for step in variant.steps:
            for role in roles_of(step, self._bench):
                self._bench.instrument(role)

    def disconnect(self) -> None:
        """An instrument that failed may be in any state. Its next use opens it again."""
        self._bench.release_all()

    def read_standard(self, unit: UnitInfo, variant: Variant, evidence: AttemptData) -> Reference:
        """The commands before the gain step run for it too, since they may set the RF path."""
        place = [step.kind for step in variant.steps].index("gain")
        step = variant.steps[place]

        def run_commands() -> None:
            self._commands.begin(unit)
            for earlier in variant.steps[:place]:
                if earlier.kind == "command":
                    self._commands.run_step(earlier)

        self._face_boresight()
        receiver = self._receiver(step, variant.limits.shared, zero=False)
        reference = take_reference(self._bench, receiver, once_mounted=run_commands)
        evidence.measurements.append(findings.pack_reading("standard", reference.reading))
        self._end_step(step, evidence)
        return reference

    def recall_standard(self, stored: Measurement) -> Reference:
        file = self._bench.file
        reading = findings.unpack_reading(stored)
        return Reference(reading, range_conditions(file), range_reflections(file))

    def measure(self, mounted: Mounted, evidence: AttemptData) -> None:
        """Of the unit that is in the fixture. RF is off afterwards."""
        steps, limits = mounted.variant.steps, mounted.variant.limits
        self._bench.arrange(Setup(serial=mounted.unit.serial), None)
        self._commands.begin(mounted.unit)
        evidence.warnings += (text for each in mounted.variant.targets for text in each.warnings)
        for done, step in enumerate(steps, 1):
            self._bench.operator.check_cancelled()
            self._carry_out(step, mounted, evidence)
            skips = self._file.stop.skip_after_failure and done < len(steps)
            if skips and findings.judge_findings(limits, evidence.measurements).verdict == "fail":
                judged = (s.name for s in steps[done:] if s.kind != "command" or s.limits)
                evidence.measurements.extend(map(findings.pack_skipped, filter(None, judged)))
                break
        if mounted.unit.kind == "unit":
            self._fixture.check_changed(mounted.unit.serial, evidence, mounted.previous)
        self._fixture.check_switched(steps, evidence)

    def _carry_out(self, step: Step, mounted: Mounted, evidence: AttemptData) -> None:
        if step.kind == "sweep":
            self._sweep(step, mounted, evidence)
        elif step.kind == "prompt":
            self._prompt(step, evidence)
        elif step.kind == "command":
            self._bench.rf_off()
            evidence.measurements.append(self._commands.run_step(step))
        elif step.kind == "pattern":
            self._pattern(step, mounted.variant.limits.shared, evidence)
        else:
            self._gain(step, mounted, evidence)

    def _end_step(self, step: Step, evidence: AttemptData) -> None:
        self._note_instruments(step, evidence)
        self._bench.rf_off()

    def _note_instruments(self, step: Step, evidence: AttemptData) -> None:
        for role in roles_of(step, self._bench):
            used = self._bench.instrument(role)
            noted = {"identity": used.identity, "settings": to_plain(used.settings())}
            evidence.instruments.setdefault(role, noted)

    def _sweep(self, step: Step, mounted: Mounted, evidence: AttemptData) -> None:
        limits, file = mounted.variant.limits.of_sweep(step.name or ""), self._bench.file
        key = mounted.variant.name, step.name, own_port(step, file)
        if key not in self._port_sweeps:
            self._port_sweeps[key] = port_sweeps(step, limits, file)
        for each in self._port_sweeps[key]:
            swept = self._sweep_port(step, each, mounted, evidence)
            origin = swept[0].trace.origin
            dated = origin.settings.get("calibrated_at") or None
            first = {"correction": origin.correction, "calibrated_at": dated}
            evidence.calibration = first | evidence.calibration
            for measurement in swept:
                self._check_calibration(measurement.trace.origin)
            mounted.check_station(evidence)
            if each.is_judged:
                self._fixture.check_sweep(swept[0], limits, evidence)

    def _sweep_port(
        self, step: Step, sweep: PortSweep, mounted: Mounted, evidence: AttemptData
    ) -> list[Measurement]:
        """The reflection comes first."""
        labels = {
            "step": step.name,
            "own_target": bool(step.target),
            "port": sweep.is_named and sweep.port,
            "other_port": sweep.port != own_port(step, self._bench.file),
        }
        swept, file = [], bench_for(step, sweep.port, self._bench.file)
        with self._analyser_of(file):
            traces = self._fresh_sweep(step, sweep.parameters, mounted.previous)
            for name in sweep.parameters:
                trace, kind = traces[name], "sweep" if name == "S11" else "transmission"
                if sweep.is_named or step.port:
                    trace = replace(trace, parameter=sweep.name_of(name))
                swept.append(pack_trace(trace, kind, **labels))
            evidence.measurements += swept
            self._end_step(step, evidence)
        vna = file.instruments.vna
        if "S21" in sweep.parameters and vna and (vna.cable or vna.cable_loss_db):
            evidence.warnings.append(_CABLES_IN_ISOLATION)
        return swept

    @contextlib.contextmanager
    def _analyser_of(self, wanted: BenchFile) -> Iterator[None]:
        """A driver is opened for one port and one calibration."""
        bench, usual = self._bench, self._bench.file
        if wanted is usual:
            yield
            return
        bench.release("vna")
        bench.file = wanted
        try:
            yield
        finally:
            try:
                bench.release("vna")
            finally:
                bench.file = usual
        # Closing it put its panel back, and perhaps its RF on.
        bench.vna.rf_off()

    def _fresh_sweep(
        self, step: Step, parameters: tuple[Parameter, ...], previous: Record | None
    ) -> dict[Parameter, Trace]:
        """An analyser that has stopped sweeping would give every unit the last one's verdict.

        A driver that was just opened does not know the last trace, so the last record is asked too.
        """
        self._bench.vna.configure(sweep_settings(step, parameters))
        for _ in range(2):
            traces = self._bench.vna.sweep()
            if self._file.fixture.when_unchanged == "judge":
                return traces
            if not _is_stale(traces[parameters[0]], previous):
                return traces
        raise InstrumentError(
            "The analyser gives the same trace again and again, in every digit, so it is not "
            'sweeping. Restart it. For a noiseless mock, set fixture.when_unchanged = "judge".'
        )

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

    def _prompt(self, step: Step, evidence: AttemptData) -> None:
        if step.question is None:
            self._bench.arrange(self._bench.setup, step.message)
        else:
            yes = answer_yes(self._bench, step.question)
            evidence.measurements.append(findings.pack_answer(step.name or "", step.question, yes))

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

    def _gain(self, step: Step, mounted: Mounted, evidence: AttemptData) -> None:
        assert mounted.standard is not None
        standard = mounted.standard.reference
        self._face_boresight()
        receiver = self._receiver(step, mounted.variant.limits.shared)
        reading = take_reading(self._bench, receiver, step.repeats or 1)
        self._end_step(step, evidence)
        if link_state(reading) != link_state(standard.reading):
            raise StandardOutdated(
                "An instrument or its level changed since the standard was read."
            )
        if reading.level_db.min() <= FLOOR_DB:
            raise no_signal("unit")
        reading = replace(reading, noise_floor_db=standard.reading.noise_floor_db)
        result = standard.gain_of(reading, findings.s11_of(evidence.measurements))
        evidence.measurements.append(findings.pack_gain(result, reading, standard.reading))
        self._fixture.check_gain(result.peak.realized_gain_dbi)
        self._check_standard_has_left(mounted.unit.serial, reading, mounted.standard)

    def _check_standard_has_left(self, serial: str, reading: Reading, standard: Standard) -> None:
        if not standard.in_use and reads_alike(standard.reference.reading, reading):
            finding = f"{serial} reads just as the standard antenna did"
            if not standard.confirmed:
                raise StandardDoubted(f"{finding}, so one of them was read in the other's place.")
            if not answer_yes(self._bench, f"{finding}. Is {serial} in the fixture?"):
                raise WrongUnit(f"{finding}. Take the standard out, and mount {serial}.")
        standard.in_use = True

    def _pattern(self, step: Step, limits: Limits, evidence: AttemptData) -> None:
        pattern = measure_cuts(self._bench, scan_of(step, limits), self._receiver(step, limits))
        evidence.measurements.extend(findings.pack_cuts(pattern))
        self._end_step(step, evidence)
