"""A whole gain measurement: the operator is led from one link to the next."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, FloatArray, covers
from antbench.analysis.gain.evidence import stated_distance_m
from antbench.analysis.gain.gating import sweep_for_gate
from antbench.analysis.gain.methods import solve_gain
from antbench.analysis.gain.range_warnings import distance_warning
from antbench.analysis.gain.readings import (
    LINK_TITLES,
    Gate,
    RangeConditions,
    Reading,
    Readings,
    Reflection,
    antenna_title,
)
from antbench.analysis.gain.result import GainResult, Method
from antbench.analysis.trace import Trace
from antbench.errors import InputError, InstrumentError
from antbench.instruments.bench import Bench
from antbench.instruments.roles import Setup, SweepSettings
from antbench.measure.gain import (
    MOUNT_STANDARD,
    check_coverage,
    corrected,
    no_signal,
    take_reading,
    zero,
)
from antbench.measure.receiver import Receiver, Via, open_receiver, sweep_at
from antbench.units import format_length

_COARSEST_S11_STEP = 0.0025


@dataclass(frozen=True)
class _Step:
    link: str
    setup: Setup
    instruction: str
    antenna: str | None = None
    """Whose S11 a VNA sees meanwhile."""


_STANDARD = _Step("standard", Setup("standard"), MOUNT_STANDARD, "standard")
_THROUGH = _Step("through", Setup("adapter"), "Join the two antenna cables with an adapter.")
_TEST = _Step("test", Setup(), "Put the test antenna in the standard's place, aimed alike.", "test")
_CROSS = _Step(
    "test_cross", Setup(roll_deg=90), "Turn the test antenna by 90° about its boresight."
)
_STEPS: dict[Method, tuple[_Step, ...]] = {
    "comparison": (_STANDARD, _TEST),
    "two-antenna": (
        _THROUGH,
        _Step("pair", Setup("test", "test"), "Mount the two like antennas, face to face.", "test"),
    ),
    "three-antenna": (
        _THROUGH,
        _Step("ab", Setup("test", "source"), "Mount antenna A here and B at the far end.", "a"),
        _Step("ac", Setup("test", "standard"), "At the far end, put antenna C in B's place."),
        _Step("bc", Setup("source", "standard"), "At this end, put antenna B in A's place.", "b"),
    ),
}
_AGAIN = {
    "standard": "Mount the standard again, to check for drift.",
    "through": "Join the two cables again, to check for drift.",
}
_WIRING = {
    "meter": "The generator feeds the far antenna. Mount the others on the meter's cable.",
    "vna": "The far antenna is on the analyser's second port. Mount the others on its first.",
}


@dataclass(frozen=True)
class Procedure:
    method: Method
    frequency_hz: FloatArray
    via: Via | None
    repeats: int | None
    circular: bool
    recheck: bool
    s11: bool

    def steps(self) -> list[_Step]:
        if self.method not in _STEPS:
            raise InputError(f"The method is one of {', '.join(_STEPS)}, not '{self.method}'.")
        if self.circular and self.method != "comparison":
            raise InputError("Partial gains are measured by comparison. Leave out --method.")
        first, *rest = _STEPS[self.method]
        again = _Step(f"{first.link}_again", first.setup, _AGAIN[first.link])
        return [first, *rest, *[_CROSS] * self.circular, *[again] * self.recheck]


@dataclass
class ReadingLog:
    """Holds each reading from the moment it is taken, whatever happens afterwards."""

    on_entry: Callable[[str, Reading], None]
    reflections: dict[str, Reflection]
    links: dict[str, Reading] = field(default_factory=dict)

    @property
    def readings(self) -> Readings:
        return Readings(dict(self.links), dict(self.reflections))

    def keeper(self, link: str) -> Callable[[Reading], None]:
        def keep(reading: Reading) -> None:
            self.links[link] = reading
            self.on_entry(link, reading)

        return keep


def run_gain(
    bench: Bench, procedure: Procedure, conditions: RangeConditions, reading_log: ReadingLog
) -> GainResult:
    steps, hertz = procedure.steps(), procedure.frequency_hz
    check_coverage(conditions, hertz, comparison=procedure.method == "comparison")
    if procedure.method != "comparison":
        stated_distance_m(conditions)
    for text in distance_warning(hertz, conditions.distance_m, conditions.size_m, hertz * 0):
        bench.operator.tell(text)
    receiver = _receiver(bench, procedure, conditions.gate)
    sweeps: dict[str, Trace | None] = {}
    if receiver.via == "meter" and procedure.s11 and bench.has("vna"):
        sweeps = _sweep_antennas(bench, procedure, conditions, reading_log)
    bench.operator.tell(_WIRING[receiver.via])
    zero(bench, receiver)
    for step in steps:
        _arrange(bench, step, conditions)
        keep = reading_log.keeper(step.link)
        reading = take_reading(bench, receiver, procedure.repeats, floor=True, keep=keep)
        if step.link != _CROSS.link and (reading.level_db <= FLOOR_DB).any(axis=0).all():
            raise no_signal(LINK_TITLES[step.link])
        if receiver.s11 and step.antenna and step.antenna not in reading_log.reflections:
            sweeps[step.antenna] = _note_s11(reading_log, step.antenna, receiver.s11)
    bench.rf_off()
    result = solve_gain(procedure.method, reading_log.readings, conditions, hertz)
    if None in sweeps.values():
        unused = "The analyser's correction is off, so its S11 is not used. Calibrate to get gain "
        return replace(result, warnings=(*result.warnings, f"{unused}as well as realized gain."))
    return result


def _arrange(bench: Bench, step: _Step, conditions: RangeConditions) -> None:
    loss, own_m = conditions.cable_losses.get("through"), conditions.standard_distance_m
    is_own = step.link.startswith("standard")
    if own_m and conditions.distance_m and (is_own or step is _TEST):
        metres = format_length(own_m if is_own else conditions.distance_m)
        step = replace(step, instruction=f"{step.instruction} Set it {metres} from the source.")
    if loss and step.setup == _THROUGH.setup:
        instruction = f"{step.instruction} Put in the part whose loss you gave for the through."
        bench.arrange(replace(step.setup, adapter_loss=loss), instruction)
    else:
        bench.arrange(step.setup, step.instruction)


def _receiver(bench: Bench, procedure: Procedure, gate: Gate | None) -> Receiver:
    if gate is None:
        return open_receiver(bench, procedure.frequency_hz, procedure.via, with_s11=procedure.s11)
    if procedure.via == "meter" or not bench.has("vna"):
        raise InputError("A gate needs phase, which only a VNA reads. Use one, or no gate.")
    sweep_hz = sweep_for_gate(procedure.frequency_hz, gate)
    return open_receiver(bench, sweep_hz, "vna", with_s11=procedure.s11)


def _sweep_antennas(
    bench: Bench, procedure: Procedure, conditions: RangeConditions, reading_log: ReadingLog
) -> dict[str, Trace | None]:
    """S11 on the bench's VNA, for a link that a meter reads."""
    wanted = {"a" if procedure.method == "three-antenna" else "test": "test"}
    if procedure.method == "comparison" and conditions.standard_gain_kind == "ieee":
        wanted["standard"] = "standard"
    sweeps = {}
    for antenna, mounted in wanted.items():
        if antenna not in reading_log.reflections:
            try:
                bench.instrument("vna")
                instruction = f"Connect {antenna_title(antenna)} to the analyser, for its S11."
                bench.arrange(Setup(mounted), instruction)
                s11 = _sweep_s11(bench, procedure.frequency_hz)
            except InstrumentError as error:
                error.add_note("The analyser is only wanted for S11; --no-s11 goes without.")
                raise
            sweeps[antenna] = _note_s11(reading_log, antenna, s11)
    return sweeps


def _sweep_s11(bench: Bench, frequency_hz: FloatArray) -> Trace:
    """The sweep that the analyser is set to is the calibrated one, so it is used if it can be."""
    # An analyser without a panel has no such sweep, and refuses.
    with contextlib.suppress(InputError):
        bench.vna.configure(SweepSettings())
        trace = bench.vna.sweep()["S11"]
        step = np.diff(trace.frequency_hz).max(initial=0) / frequency_hz[0]
        if covers(trace.frequency_hz, frequency_hz) and step <= _COARSEST_S11_STEP:
            return trace
    return sweep_at(bench, frequency_hz, ("S11",))["S11"]


def _note_s11(reading_log: ReadingLog, antenna: str, s11: Trace) -> Trace | None:
    if usable := corrected(s11):
        reading_log.reflections[antenna] = usable
    return usable
