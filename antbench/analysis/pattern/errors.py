"""What a range does to a pattern's readings, and the band in which the true levels lie."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import FLOOR_DB, FloatArray
from antbench.analysis.uncertainty import COVERAGE_FACTOR, DIVISORS
from antbench.units import DB_PER_NEPER

ASSUMED_GAIN_UNCERTAINTY_DB = 1.0
RECTANGULAR = COVERAGE_FACTOR / DIVISORS["rectangular"]
"""Turns a limit into an expanded uncertainty."""
_U_SHAPED = COVERAGE_FACTOR / DIVISORS["U-shaped"]
_LARGEST_ASSUMED_ANGLE_DEG = 1.0
# A circle of this many times the rms noise holds 95 % of its vectors.
_NOISE_RADIUS = 1.75
_METER_SCATTER = 1.5
_ROUNDED_TO_DB = (1.0, 0.5, 0.25, 0.2, 0.1)
_MIN_ROUNDED = 6
# Fourth differences leave almost nothing of a well-sampled beam, and √70 times its scatter.
_DIFFERENCE_ORDER, _DIFFERENCE_GAIN = 4, math.sqrt(70)
_MEDIAN_OF_NORMAL = 0.6745
_MIN_FOR_SCATTER = 12
_MIN_FOR_NOISE, _LONG_CUT = 7, 36
# Noise alone scatters a magnitude this many times less than noise on a signal does.
_RAYLEIGH_GAIN = 1.53
_STRONG_WITHIN_DB = 6.0


@dataclass(frozen=True)
class PatternErrors:
    """The defaults suit an ordinary lab."""

    stray_signal_db: float = -30.0
    """All echoes together, against the direct signal, as the main beam would receive them."""
    angle_deg: float | None = None
    """How far any angle may be off. None for one step, up to 1°."""
    linearity_db: float = 0.1
    noise_floor_db: float | None = None
    """On the pattern's own scale."""
    noise_adds_as_power: bool = False
    """True for a power meter. In a VNA or a spectrum analyser it adds as a vector."""
    gain_db: float | None = None
    """The expanded uncertainty of a gain or an EIRP near the peak."""
    assumed: bool = True
    """False once the stray signal and the angle error are both stated."""
    main_beam_db: float | None = None
    """The antenna's peak, where that lies outside this cut."""

    def with_stated(self, stated: dict[str, Any]) -> Self:
        """With some fields as the user gave them."""
        errors = replace(self, **stated)
        is_known = "stray_signal_db" in stated and errors.angle_deg is not None
        return replace(errors, assumed=self.assumed and not is_known)

    def shifted(self, by_db: float) -> Self:
        """For levels that were given another reference, whose uncertainty is unknown."""
        floor_db, beam_db = (
            None if each is None else each + by_db
            for each in (self.noise_floor_db, self.main_beam_db)
        )
        return replace(self, noise_floor_db=floor_db, main_beam_db=beam_db, gain_db=None)

    def angle_limit_deg(self, step_deg: float) -> float:
        if self.angle_deg is None:
            return min(step_deg, _LARGEST_ASSUMED_ANGLE_DEG)
        return self.angle_deg

    def reference_db(self, quantity: str) -> float:
        """The expanded uncertainty that all levels share. Relative levels have none."""
        if quantity in ("level", "directivity"):
            return 0.0
        return ASSUMED_GAIN_UNCERTAINTY_DB if self.gain_db is None else self.gain_db


@dataclass(frozen=True)
class Spread:
    """How far below and above a figure the truth may lie, at about 95 %. Either may be infinite."""

    below: float = 0.0
    above: float = 0.0

    def __and__(self, other: "Spread") -> "Spread":
        """With an independent error."""
        return Spread(math.hypot(self.below, other.below), math.hypot(self.above, other.above))

    def __add__(self, other: "Spread") -> "Spread":
        """With an error that is sure to be there."""
        return Spread(self.below + other.below, self.above + other.above)

    def __or__(self, other: "Spread") -> "Spread":
        """Whichever of the two holds."""
        return Spread(max(self.below, other.below), max(self.above, other.above))

    def __neg__(self) -> "Spread":
        return Spread(self.above, self.below)

    def moved(self, by: float) -> "Spread":
        """The same interval about a figure that is lower by this much."""
        return Spread(max(self.below - by, 0.0), max(self.above + by, 0.0))

    @property
    def uncertainty(self) -> float | None:
        """The wider side. None where one side has no bound."""
        widest = max(self.below, self.above)
        return widest if math.isfinite(widest) else None

    def bounds(self, value: float) -> "Bounds":
        return (
            value - self.below if math.isfinite(self.below) else None,
            value + self.above if math.isfinite(self.above) else None,
        )


Bounds = tuple[float | None, float | None]
"""The lowest and the highest true value. None where there is no bound."""


@dataclass(frozen=True)
class LevelBand:
    """Echoes and noise add the same field at every angle, so the band widens as the level falls."""

    peak_db: float
    stray: float
    """This and the noise are expanded uncertainties, as fields against the peak."""
    noise: float
    meter_noise: float
    """As a power against the peak."""
    scale_db: float
    """Of the errors that are the same number of dB at every level."""

    @classmethod
    def of(cls, errors: PatternErrors, level_db: FloatArray, *, in_order: bool = True) -> Self:
        """Levels that follow each other `in_order` of angle also show their own scatter."""
        peak_db = float(np.nanmax(level_db))
        beam_db = peak_db if errors.main_beam_db is None else max(peak_db, errors.main_beam_db)
        stray = _U_SHAPED * 10 ** ((errors.stray_signal_db + beam_db - peak_db) / 20)
        noise = meter_noise = 0.0
        if errors.noise_floor_db is None:
            noise = _NOISE_RADIUS * _noise_seen(level_db - peak_db) if in_order else 0.0
        elif errors.noise_adds_as_power:
            meter_noise = _METER_SCATTER * 10 ** ((errors.noise_floor_db - peak_db) / 10)
        else:
            noise = _NOISE_RADIUS * 10 ** ((errors.noise_floor_db - peak_db) / 20)
        seen_db = COVERAGE_FACTOR * _scatter_db(level_db - peak_db) if in_order else 0.0
        unexplained_db = math.sqrt(max(seen_db**2 - (DB_PER_NEPER * noise) ** 2, 0.0))
        reading_db = max(RECTANGULAR * _resolution_db(level_db) / 2, unexplained_db)
        scale_db = math.hypot(RECTANGULAR * errors.linearity_db, reading_db)
        return cls(peak_db, stray, noise, meter_noise, scale_db)

    @property
    def field(self) -> float:
        return math.hypot(self.stray, self.noise)

    @property
    def vector(self) -> float:
        """Of a field with two components. An echo spreads over both and over their phases, so its
        own size bounds what it does to any one figure."""
        return math.hypot(self.stray / _U_SHAPED, self.noise)

    def among(self, count: int) -> Self:
        """For the highest or the lowest of this many readings, which noise has had as many
        chances to move."""
        luck = math.sqrt(1 + math.log(max(count, 1)) / _NOISE_RADIUS**2)
        return replace(self, noise=self.noise * luck, meter_noise=self.meter_noise * luck)

    def spreads_db(self, level_db: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Below and above each level. Below is infinite where the truth may be a null."""
        read = 10 ** ((np.asarray(level_db, dtype=np.float64) - self.peak_db) / 20)
        low = np.maximum(np.sqrt(np.maximum(read**2 - self.meter_noise, 0.0)) - self.field, 0.0)
        high = np.sqrt(read**2 + self.meter_noise) + self.field
        with np.errstate(divide="ignore"):
            below_db, above_db = 20 * np.log10(read / low), 20 * np.log10(high / read)
        return np.hypot(below_db, self.scale_db), np.hypot(above_db, self.scale_db)

    def spread(self, level_db: float) -> Spread:
        return Spread(*map(float, self.spreads_db(level_db)))


def _resolution_db(level_db: FloatArray) -> float:
    """The step to which the readings were rounded, as when they are copied from a display."""
    levels = level_db[level_db > FLOOR_DB]
    if len(levels) < _MIN_ROUNDED or not np.ptp(levels):
        return 0.0
    apart = levels - levels.max()
    fits = (s for s in _ROUNDED_TO_DB if np.abs(apart / s - np.rint(apart / s)).max() < 1e-4)
    return next(fits, 0.0)


def _noise_seen(level_db: FloatArray) -> float:
    """The rms noise field, from the roughness of the whole cut. Half of it shows in a level, and
    less where the noise is all that is read. In coarse steps the lobes would pass for noise."""
    strong = int((level_db > -_STRONG_WITHIN_DB).sum())
    if strong < (_MIN_FOR_NOISE if len(level_db) >= _LONG_CUT else _MIN_FOR_SCATTER):
        return 0.0
    field = 10 ** (level_db / 20)
    noise = math.sqrt(2) * _deviation(np.diff(field, _DIFFERENCE_ORDER))
    return noise * (1 + (_RAYLEIGH_GAIN - 1) * float(np.mean(field < 2 * noise)))


def _scatter_db(level_db: FloatArray) -> float:
    """The standard deviation of the strong readings about a smooth curve."""
    strong = level_db > -_STRONG_WITHIN_DB
    if strong.sum() < _MIN_FOR_SCATTER:
        return 0.0
    inside = np.convolve(~strong, np.ones(_DIFFERENCE_ORDER + 1), "valid") == 0
    return _deviation(np.diff(level_db, _DIFFERENCE_ORDER)[inside]) if inside.any() else 0.0


def _deviation(differences: FloatArray) -> float:
    return float(np.median(np.abs(differences))) / _MEDIAN_OF_NORMAL / _DIFFERENCE_GAIN
