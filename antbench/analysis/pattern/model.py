"""Radiation patterns as data: cuts, spheres, and which angles they really cover."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from antbench.analysis.arrays import FLOOR_DB, ComplexArray, FloatArray
from antbench.analysis.gain.gating import GatedLink
from antbench.analysis.pattern.errors import PatternErrors
from antbench.analysis.trace import Origin
from antbench.errors import InputError

Plane = Literal["E", "H"]
PatternQuantity = Literal["realized_gain", "gain", "directivity", "eirp", "level"]
PatternUnit = Literal["dBi", "dBm", "dB"]

# Solvers write an exact null as -200 dB, -999.99 dB or -inf.
_NULL_FROM_DB = -200.0
SAME_ANGLE_DEG = 1e-3
_ALWAYS_BRIDGED_DEG = 2.0
_NEVER_BRIDGED_DEG = 47.0
# A step this many times its neighbours is a gap. One lost sample inside a cut is bridged, but a
# cut that ends a step short of the full turn was not measured there.
_GAP_INSIDE = 2.6
_GAP_AT_ENDS = 1.7


@dataclass(frozen=True)
class Scale:
    """What the levels are."""

    quantity: PatternQuantity = "level"
    unit: PatternUnit = "dB"


RELATIVE = Scale()


@dataclass(frozen=True, eq=False)
class Cut:
    """Levels along one circle. Build it with `make_cut`."""

    name: str
    angle_deg: FloatArray
    """Rising, over less than a full turn."""
    level_db: FloatArray
    """Co-polar, or the total. FLOOR_DB is an exact null."""
    plane: Plane | None = None
    frequency_hz: float | None = None
    scale: Scale = RELATIVE
    cross: "Cut | None" = None
    includes_cross: bool = False
    """Whether `level_db` is the total of the co- and cross-polar power."""
    components: ComplexArray | None = None
    """E_θ and E_φ, a row an angle; NaN where one is unknown."""
    warnings: tuple[str, ...] = ()
    component_noise: float = 0.0
    """The rms error of each of `components`, where it was measured."""
    phase_deg: FloatArray | None = None
    """Of each level, as a VNA read it. A time gate needs it."""
    errors: PatternErrors | None = None
    """None for a prediction, whose figures get no uncertainty."""
    components_have_tilt: bool = True
    """False where they were made from the two circular levels, without phase."""

    @cached_property
    def gap_after(self) -> NDArray[np.bool_]:
        return gaps_after(self.angle_deg)

    @property
    def full_circle(self) -> bool:
        return not self.gap_after.any()

    def at(self, angle_deg: ArrayLike) -> FloatArray:
        """Levels at any angles, linear in dB between samples; NaN where nothing was measured."""
        first = self.angle_deg[0]
        wanted = (np.atleast_1d(angle_deg) - first + SAME_ANGLE_DEG) % 360 + first - SAME_ANGLE_DEG
        angles = np.append(self.angle_deg, first + 360)
        levels = np.append(self.level_db, self.level_db[0])
        before = np.searchsorted(angles[:-1], wanted + 2 * SAME_ANGLE_DEG) - 1
        past = wanted - angles[before]
        on_sample = past <= SAME_ANGLE_DEG
        share = np.where(on_sample, 0.0, past / np.diff(angles)[before])
        low, high = levels[before], levels[before + 1]
        # A null has no place on a dB scale, so next to one the amplitude is interpolated.
        amplitude = (1 - share) * 10 ** (low / 20) + share * 10 ** (high / 20)
        beside_null = (np.minimum(low, high) <= FLOOR_DB) & ~on_sample
        between = np.where(beside_null, 20 * np.log10(amplitude), low + share * (high - low))
        return np.where(self.gap_after[before] & ~on_sample, np.nan, between)


@dataclass(frozen=True, eq=False)
class Sphere:
    """Total power on a grid: θ from the pole, 0 to 180, and φ around it, 0 up to 360."""

    theta_deg: FloatArray
    phi_deg: FloatArray
    level_db: FloatArray
    """A row for each θ; NaN where nothing was measured."""
    frequency_hz: float | None = None
    scale: Scale = RELATIVE
    one_polarisation: bool = False
    """True where the levels are not the total, which leaves the radiated power unknown."""
    errors: PatternErrors | None = None


@dataclass(frozen=True)
class PatternGate(GatedLink):
    removed_db: float
    """The most that the gate took out at any angle, against the peak: the range's stray signal."""


@dataclass(frozen=True, eq=False)
class Pattern:
    cuts: tuple[Cut, ...]
    spheres: tuple[Sphere, ...] = ()
    origin: Origin = field(default_factory=Origin)
    warnings: tuple[str, ...] = ()
    complete: bool = True
    """False for a measurement that was cut short."""
    expanded_uncertainty_db: float | None = None
    """Of a measured gain near the peak, k = 2; the largest over the frequencies."""
    smear_deg: float | None = None
    """The most that the table turned during one reading of a continuous cut."""
    gate: PatternGate | None = None


def wrap_deg(angle_deg: ArrayLike) -> FloatArray:
    """The same directions, from -180 up to 180."""
    return (np.asarray(angle_deg, dtype=np.float64) + 180) % 360 - 180


def gaps_after(angle_deg: FloatArray) -> NDArray[np.bool_]:
    """For each of the rising angles, whether the way on round the circle is unmeasured."""
    steps = np.diff(angle_deg, append=angle_deg[0] + 360)
    # Two each side, since angles that were read back can bunch.
    neighbours = np.max([np.roll(steps, shift) for shift in (-2, -1, 1, 2)], axis=0)
    allowed = neighbours * np.append(np.full(len(steps) - 1, _GAP_INSIDE), _GAP_AT_ENDS)
    return np.asarray(steps > np.clip(allowed, _ALWAYS_BRIDGED_DEG, _NEVER_BRIDGED_DEG))


def floor_nulls(level_db: ArrayLike) -> FloatArray:
    """Every way of writing an exact null becomes FLOOR_DB."""
    levels = np.asarray(level_db, dtype=np.float64)
    return np.where(levels <= _NULL_FROM_DB, FLOOR_DB, levels)


def power_db(power: ArrayLike) -> FloatArray:
    return floor_nulls(10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10))))


def sum_db(one_db: FloatArray, other_db: FloatArray) -> FloatArray:
    """Two partial levels added as powers."""
    return power_db(10 ** (one_db / 10) + 10 ** (other_db / 10))


def make_cut(
    name: str,
    angle_deg: ArrayLike,
    level_db: ArrayLike,
    *,
    plane: Plane | None = None,
    frequency_hz: float | None = None,
    scale: Scale = RELATIVE,
    cross: Cut | None = None,
    includes_cross: bool = False,
    components: ComplexArray | None = None,
    phase_deg: FloatArray | None = None,
    errors: PatternErrors | None = None,
) -> Cut:
    """A cut from readings in any order. Those of one direction are averaged as powers."""
    angles, levels = np.asarray(angle_deg, dtype=np.float64), floor_nulls(level_db)
    usable = np.isfinite(angles) & np.isfinite(levels)
    if not usable.any():
        raise InputError(f"The cut '{name}' has no reading.")
    angles, levels = angles[usable], levels[usable]
    beyond = angles - angles.min() >= 360 - SAME_ANGLE_DEG
    angles = np.where(beyond, angles - 360 * ((angles - angles.min() + 1e-3) // 360), angles)
    directions, first, group = np.unique(angles.round(3), return_index=True, return_inverse=True)
    merged = levels[first]
    counts = np.bincount(group)
    if counts.max() > 1:
        mean_db = power_db(np.bincount(group, 10 ** (levels / 10)) / counts)
        merged = np.where(np.abs(mean_db - merged) > 1e-9, mean_db, merged)
    return Cut(
        name,
        directions + 0.0,
        merged,
        plane,
        frequency_hz,
        scale,
        cross,
        includes_cross,
        None if components is None else components[usable][first],
        _disagreement(directions, levels, merged, group),
        phase_deg=None if phase_deg is None else phase_deg[usable][first],
        errors=errors,
    )


def _disagreement(
    directions: FloatArray, levels: FloatArray, merged: FloatArray, group: NDArray[np.intp]
) -> tuple[str, ...]:
    """Repeats are compared only where they are strong: a null never repeats."""
    highest, lowest = merged.copy(), merged.copy()
    np.maximum.at(highest, group, levels)
    np.minimum.at(lowest, group, levels)
    spread = np.where(highest > merged.max() - 15, highest - lowest, 0.0)
    if spread.max() <= 1.0:
        return ()
    return (
        f"Readings at {directions[spread.argmax()]:g}° differ by {spread.max():.1f} dB and were "
        "averaged. The level drifted, or these are several cuts.",
    )
