"""Readings for a gain, and a standard's reading that is taken once and used many times."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, FloatArray
from antbench.analysis.gain.evidence import standard_curve
from antbench.analysis.gain.gating import gate_reading
from antbench.analysis.gain.methods import solve_gain
from antbench.analysis.gain.readings import Gate, RangeConditions, Reading, Readings, Reflection
from antbench.analysis.gain.result import GainResult
from antbench.analysis.trace import Origin, Trace
from antbench.config.range_conditions import range_conditions, range_reflections
from antbench.errors import InputError, StationError
from antbench.instruments.bench import Bench
from antbench.instruments.roles import Setup
from antbench.measure.receiver import Receiver

DEFAULT_REPEATS = 5
_MAX_REPEATS = 1000
MOUNT_STANDARD = "Mount the standard antenna, aimed at the source and in its polarisation."


@dataclass(frozen=True, eq=False)
class Reference:
    """The standard's reading, with all else that turns another reading into a gain."""

    reading: Reading
    conditions: RangeConditions
    reflections: dict[str, Reflection]
    wanted_hz: FloatArray | None = None
    """Where the reading is a wider sweep, for a gate."""

    def gain_of(self, reading: Reading, s11: Reflection | None = None) -> GainResult:
        reflections = self.reflections | ({} if s11 is None else {"test": s11})
        readings = Readings({"standard": self.reading, "test": reading}, reflections)
        hertz = reading.frequency_hz if self.wanted_hz is None else self.wanted_hz
        return solve_gain("comparison", readings, self.conditions, hertz)

    @property
    def offset_db(self) -> FloatArray:
        """Added to a level, it gives the realized gain in dBi."""
        gains_dbi = [point.realized_gain_dbi for point in self._of_equal_antenna.points]
        if self.conditions.gate is None or self.wanted_hz is None:
            return np.asarray(gains_dbi - self.reading.level_db.mean(axis=0))
        gated, _ = gate_reading(self.reading, self.conditions.gate, "standard")
        return np.asarray(gains_dbi - gated.at(self.wanted_hz).db)

    @property
    def expanded_uncertainty_db(self) -> FloatArray:
        """Of a gain whose reading is about as strong as the standard's."""
        return np.array([point.expanded_uncertainty_db for point in self._of_equal_antenna.points])

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._of_equal_antenna.warnings

    @cached_property
    def _of_equal_antenna(self) -> GainResult:
        return self.gain_of(self.reading)


def take_reference(
    bench: Bench,
    receiver: Receiver,
    repeats: int | None = None,
    *,
    once_mounted: Callable[[], None] | None = None,
    gate: Gate | None = None,
    wanted_hz: FloatArray | None = None,
) -> Reference:
    """Zero the meter, have the standard mounted and read it. It stays mounted."""
    conditions = replace(range_conditions(bench.file), gate=gate)
    reflections = range_reflections(bench.file)
    hertz = receiver.frequency_hz if wanted_hz is None else wanted_hz
    check_coverage(conditions, hertz, comparison=True)
    zero(bench, receiver)
    bench.arrange(Setup(mounted="standard"), MOUNT_STANDARD)
    if once_mounted:
        once_mounted()
    reading = take_reading(bench, receiver, repeats, floor=True)
    if reading.level_db.min() <= FLOOR_DB:
        raise no_signal("standard")
    if s11 := corrected(receiver.s11):
        reflections.setdefault("standard", s11)
    return Reference(reading, conditions, reflections, wanted_hz)


def zero(bench: Bench, receiver: Receiver) -> None:
    if receiver.via == "meter" and not receiver.by_hand:
        bench.operator.tell("Zeroing the meter, with RF off.")
    receiver.zero()


def take_reading(
    bench: Bench,
    receiver: Receiver,
    repeats: int | None = 1,
    *,
    floor: bool = False,
    keep: Callable[[Reading], None] | None = None,
) -> Reading:
    """Of whatever is mounted. `keep` gets as much as was read, even when an error follows."""
    count = checked_repeats(repeats) or (1 if receiver.by_hand else DEFAULT_REPEATS)
    traces: list[Trace] = []
    levels_db: list[float] = []
    floor_db, size = None, len(receiver.frequency_hz)

    def count_level(level_db: float) -> None:
        levels_db.append(level_db)
        bench.operator.progress("Reading", len(levels_db), count * size)

    try:
        while len(traces) < count:
            traces.append(receiver.read(count_level))
            bench.operator.progress("Reading", len(traces) * size, count * size)
        floor_db = receiver.noise_floor_db(traces) if floor else None
    except BaseException:
        if keep and traces:
            keep(Reading.of_traces(traces, receiver.unit))
        elif keep and levels_db:
            begun = np.maximum([levels_db], FLOOR_DB)
            hertz, origin = (
                receiver.frequency_hz[: len(levels_db)],
                Origin(simulated=bench.simulated),
            )
            keep(Reading(hertz, begun, unit=receiver.unit, origin=origin))
        raise
    reading = replace(Reading.of_traces(traces, receiver.unit), noise_floor_db=floor_db)
    if keep:
        keep(reading)
    return reading


def checked_repeats(repeats: int | None) -> int | None:
    if repeats is not None and not 1 <= repeats <= _MAX_REPEATS:
        raise InputError(f"Take 1 to {_MAX_REPEATS} repeats, not {repeats}.")
    return repeats


def check_coverage(
    conditions: RangeConditions, frequency_hz: FloatArray, *, comparison: bool
) -> None:
    """A table that falls short must show before the first antenna is mounted."""
    for curve in conditions.cable_losses.values():
        curve.at(frequency_hz)
    if comparison:
        standard_curve(conditions).at(frequency_hz)


def corrected(s11: Trace | None) -> Trace | None:
    """An uncorrected S11 is the cable's as much as the antenna's."""
    return None if s11 is None or s11.origin.correction == "off" else s11


def no_signal(title: str) -> StationError:
    return StationError(
        f"The reading of the {title} is lost in the noise. Check the cables and the aim, or raise "
        "the level in the bench file."
    )
