"""What a gain is computed from: the readings of each link, and what is known of the range."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from antbench.analysis.arrays import (
    FLOOR_DB,
    FREQUENCY_TOLERANCE,
    ComplexArray,
    FloatArray,
    interpolate,
)
from antbench.analysis.curve import Curve
from antbench.analysis.reflection.gamma import Residuals
from antbench.analysis.trace import Origin, Trace
from antbench.analysis.uncertainty import Term

LevelUnit = Literal["dBm", "dB"]
GainKind = Literal["realized", "ieee"]
"""`ieee` gain leaves out the antenna's mismatch loss; `realized` gain includes it."""
ReceiverKind = Literal["power-meter", "spectrum-analyser", "vna"]
Reflection = Trace | float
"""An antenna's S11, or one |Γ| for every frequency."""

LINK_TITLES = {
    "standard": "standard",
    "test": "test antenna",
    "test_cross": "test antenna turned by 90°",
    "standard_cross": "standard turned by 90°",
    "standard_again": "standard at the end",
    "through": "through",
    "through_again": "through at the end",
    "pair": "pair",
    "ab": "link A to B",
    "ac": "link A to C",
    "bc": "link B to C",
}
"""By the names under which readings are stored."""
_ANTENNA_TITLES = {
    "test": "the test antenna",
    "standard": "the standard",
    "source": "the source",
    "receiver": "the receiver",
}


def antenna_title(antenna: str) -> str:
    return _ANTENNA_TITLES.get(antenna, f"antenna {antenna.upper()}")


@dataclass(frozen=True, eq=False)
class MeanLevel:
    """A reading's repeats, reduced. NaN where one of them was lost in the noise."""

    db: FloatArray
    standard_error_db: FloatArray | None
    repeats: int


@dataclass(frozen=True, eq=False)
class Reading:
    """One link as it was read, a row for each repeat."""

    frequency_hz: FloatArray
    level_db: FloatArray
    """FLOOR_DB where the signal was lost in the noise."""
    phase_deg: FloatArray | None = None
    unit: LevelUnit | None = None
    noise_floor_db: float | None = None
    origin: Origin = field(default_factory=Origin)
    warnings: tuple[str, ...] = ()
    distance_m: tuple[float, ...] | None = None
    """Of each row, where this link has distances of its own."""

    @classmethod
    def of_traces(cls, repeats: Sequence[Trace], unit: LevelUnit | None) -> Self:
        """The repeats share one frequency axis."""
        has_phase = all(trace.has_phase for trace in repeats)
        phase_deg = np.array([np.angle(trace.values, deg=True) for trace in repeats])
        return cls(
            frequency_hz=repeats[0].frequency_hz,
            level_db=np.array([trace.db for trace in repeats]),
            phase_deg=phase_deg if has_phase else None,
            unit=unit,
            origin=repeats[0].origin,
            warnings=tuple(dict.fromkeys(text for trace in repeats for text in trace.warnings)),
        )

    @property
    def has_frequency(self) -> bool:
        return not np.isnan(self.frequency_hz[0])

    def by_distance(self) -> dict[float, Self]:
        """The repeats at each of its own distances, nearest first."""
        parts = {}
        for distance_m in sorted(set(self.distance_m or ())):
            rows = np.equal(self.distance_m or (), distance_m)
            phase_deg = None if self.phase_deg is None else self.phase_deg[rows]
            parts[distance_m] = replace(
                self, level_db=self.level_db[rows], phase_deg=phase_deg, distance_m=None
            )
        return parts

    @property
    def values(self) -> ComplexArray:
        phase = np.radians(0.0 if self.phase_deg is None else self.phase_deg)
        return np.asarray(10 ** (self.level_db / 20) * np.exp(1j * phase))

    def at(self, frequency_hz: FloatArray) -> MeanLevel:
        rows = np.where(self.level_db > FLOOR_DB, self.level_db, np.nan)
        if self.has_frequency:
            what = self.origin.file or "The reading"
            wanted = _snap_to_samples(frequency_hz, self.frequency_hz)
            rows = np.array([interpolate(self.frequency_hz, row, wanted, what) for row in rows])
        count = len(rows)
        error = rows.std(axis=0, ddof=1) / np.sqrt(count) if count > 1 else None
        return MeanLevel(rows.mean(axis=0), error, count)


def is_power_meter(origin: Origin) -> bool:
    """Of the receivers that antbench drives, only a power meter averages and has no bandwidth."""
    settings = origin.settings
    has_bandwidth = any("bandwidth" in key for key in settings)
    return "level_dbm" in settings and "averages" in settings and not has_bandwidth


def _snap_to_samples(wanted_hz: FloatArray, samples_hz: FloatArray) -> FloatArray:
    """A rounding error away from a sample, a level must not depend on the next sample."""
    nearest = np.rint(np.interp(wanted_hz, samples_hz, np.arange(len(samples_hz)))).astype(int)
    same = np.isclose(samples_hz[nearest], wanted_hz, rtol=FREQUENCY_TOLERANCE, atol=0)
    return np.where(same, samples_hz[nearest], wanted_hz)


@dataclass(frozen=True)
class Readings:
    links: Mapping[str, Reading] = field(default_factory=dict)
    """By the names in LINK_TITLES, in the order taken."""
    reflections: Mapping[str, Reflection] = field(default_factory=dict)
    """By antenna: `test`, `standard`, `a`, `b`, `c`, and `receiver` for its cable's end."""

    @property
    def sources(self) -> list[Reading | Trace]:
        traces = [each for each in self.reflections.values() if isinstance(each, Trace)]
        return [*self.links.values(), *traces]

    def gamma(self, antenna: str, frequency_hz: FloatArray) -> ComplexArray:
        """NaN where it is not known."""
        known = self.reflections.get(antenna, np.nan)
        if not isinstance(known, Trace):
            return np.full(len(frequency_hz), known, dtype=np.complex128)
        gamma = np.full(len(frequency_hz), np.nan, dtype=np.complex128)
        swept = within(known.frequency_hz, frequency_hz)
        if frequency_hz[swept].size:
            gamma[swept] = known.at(frequency_hz[swept])
        return gamma

    def has_phase(self, antenna: str) -> bool:
        known = self.reflections.get(antenna)
        return isinstance(known, Trace) and known.has_phase


def within(axis_hz: FloatArray, frequency_hz: FloatArray) -> np.typing.NDArray[np.bool_]:
    low, high = axis_hz[0] * (1 - FREQUENCY_TOLERANCE), axis_hz[-1] * (1 + FREQUENCY_TOLERANCE)
    return np.asarray((frequency_hz >= low) & (frequency_hz <= high))


@dataclass(frozen=True)
class ErrorLimits:
    """How far each thing about the range may be off. The defaults suit an ordinary lab."""

    standard_gain_db: float = 0.5
    linearity_db: float = 0.1
    receiver_match: float = 0.1
    standard_match: float = 0.1
    test_match: float = 0.2
    stray_signal_db: float = -30.0
    distance_m: float = 0.01
    alignment_db: float = 0.1
    drift_db: float = 0.05
    repeatability_db: float = 0.05
    cable_loss_db: float = 0.1
    phase_centre_m: float | None = None
    """Of a stated phase centre. None for a fifth of its depth."""
    angle_deg: float | None = None
    """Of a pattern's angles. None for one step, up to 1°."""
    other: tuple[Term, ...] = ()
    stated: frozenset[str] = frozenset()
    """The fields that the user gave."""

    def assumes(self, *names: str) -> bool:
        return not self.stated.issuperset(names)


@dataclass(frozen=True)
class Gate:
    """The times to keep. Without a start, `stop_s` counts from each link's direct arrival."""

    stop_s: float
    start_s: float | None = None

    @property
    def length_s(self) -> float:
        return self.stop_s - (self.start_s or 0.0)


@dataclass(frozen=True)
class RangeConditions:
    """All that a gain depends on besides the readings."""

    standard_gain: Curve | None = None
    standard_gain_kind: GainKind = "realized"
    distance_m: float | None = None
    size_m: float | None = None
    noise_floor_db: float | None = None
    cable_losses: Mapping[str, Curve] = field(default_factory=dict)
    """By the readings that they are in: `test`, `standard`, `through`, or all antenna `links`."""
    gate: Gate | None = None
    limits: ErrorLimits = field(default_factory=ErrorLimits)
    residuals: Residuals = field(default_factory=Residuals)
    standard_distance_m: float | None = None
    """Where it is not that of the test antenna."""
    phase_centres_m: Mapping[str, float] = field(default_factory=dict)
    """Behind the point that distances count from: of `test`, `standard`, `source`, `b`, `c`."""
    height_m: float | None = None
    """Of the antennas above a floor that reflects."""
    receiver: ReceiverKind | None = None
    """What took readings that do not say so themselves."""

    def phase_centre_m(self, antenna: str) -> float | None:
        return self.phase_centres_m.get("test" if antenna == "a" else antenna)
