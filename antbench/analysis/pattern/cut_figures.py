"""The figures of one pattern cut. Whatever its angles do not cover is None, never a guess."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, FloatArray
from antbench.analysis.pattern.model import (
    SAME_ANGLE_DEG,
    Cut,
    PatternQuantity,
    PatternUnit,
    Plane,
    power_db,
    wrap_deg,
)
from antbench.analysis.pattern.polarisation import Ellipse, ellipse_of
from antbench.analysis.trace import NOT_IN_JSON

HALF_POWER_DB = 10 * math.log10(2)
OMNIDIRECTIONAL_RIPPLE_DB = 6.0
# A bump that stands less than this above the dips on either side is ripple, not a lobe.
LOBE_PROMINENCE_DB = 1.0
_BACK_LOBE_WITHIN_DEG = 45.0
_MIN_STEPS_IN_BEAM = 4
_LONE_PEAK_DB = 15.0


@dataclass(frozen=True)
class Lobe:
    angle_deg: float
    level_db: float
    """Against the peak."""


@dataclass(frozen=True)
class CutFigures:
    name: str
    plane: Plane | None
    frequency_hz: float | None
    quantity: PatternQuantity
    unit: PatternUnit
    points: int
    full_circle: bool
    peak_db: float
    """The highest sample, in `unit`."""
    peak_angle_deg: float
    hpbw_deg: float | None
    half_power_angles_deg: tuple[float | None, float | None]
    front_to_back_db: float | None
    """Against the direction exactly opposite the peak."""
    front_to_rear_db: float | None
    """Against the highest level in the half circle behind the peak."""
    side_lobe_level_db: float | None
    """The highest lobe other than the main and the back lobe, against the peak."""
    side_lobes: tuple[Lobe, ...]
    """Highest first."""
    ripple_db: float | None
    """Highest minus lowest level of a full circle."""
    shape: Literal["directional", "omnidirectional"] | None
    cross_polar_level_db: float | None
    """The highest cross-polar level, against the co-polar peak."""
    cross_polar_discrimination_db: float | None
    """Co-polar minus cross-polar level in the direction of the peak."""
    polarisation: Ellipse | None
    """At the peak, with its tilt from the θ direction: the plane of a turntable's cut."""
    warnings: tuple[str, ...] = field(metadata=NOT_IN_JSON)
    cut: Cut = field(metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class _Flank:
    """The samples met on leaving the peak one way, up to a gap or all the way round."""

    away_deg: FloatArray
    level_db: FloatArray
    """Against the peak."""

    def half_power(self) -> tuple[float, float] | None:
        """How far away the level first falls to half, and the step in which it does."""
        below = np.flatnonzero(self.level_db <= -HALF_POWER_DB)
        if not len(below):
            return None
        near, far = self.away_deg[below[0] - 1 : below[0] + 1]
        high, low = self.level_db[below[0] - 1 : below[0] + 1]
        if low < FLOOR_DB / 2:
            share = 1 - 10 ** ((-HALF_POWER_DB - high) / 20)
        else:
            share = (high + HALF_POWER_DB) / (high - low)
        return float(near + share * (far - near)), float(far - near)


def cut_figures(cut: Cut) -> CutFigures:
    top = _peak_index(cut)
    peak_db, peak_deg = float(cut.level_db[top]), float(cut.angle_deg[top])
    walks = _flank(cut, top, -1), _flank(cut, top, 1)
    left, right = (walk.half_power() for walk in walks)
    hpbw_deg = left[0] + right[0] if left and right else None
    back_db = float(cut.at(peak_deg + 180)[0])
    depth_db = peak_db - float(cut.level_db.min())
    directional = depth_db > OMNIDIRECTIONAL_RIPPLE_DB
    lobes = _side_lobes(cut, top) if directional else ()
    cross_level_db, discrimination_db = _cross_polar(cut, top)
    return CutFigures(
        name=cut.name,
        plane=cut.plane,
        frequency_hz=cut.frequency_hz,
        quantity=cut.scale.quantity,
        unit=cut.scale.unit,
        points=len(cut.angle_deg),
        full_circle=cut.full_circle,
        peak_db=peak_db,
        peak_angle_deg=peak_deg,
        hpbw_deg=hpbw_deg,
        half_power_angles_deg=(
            peak_deg - left[0] if left else None,
            peak_deg + right[0] if right else None,
        ),
        front_to_back_db=_db_below_peak(peak_db, back_db),
        front_to_rear_db=_db_below_peak(peak_db, _highest_behind(cut, peak_deg)),
        side_lobe_level_db=lobes[0].level_db if lobes else None,
        side_lobes=lobes,
        ripple_db=_db_below_peak(peak_db, cut.level_db.min()) if cut.full_circle else None,
        shape="directional" if directional else "omnidirectional" if cut.full_circle else None,
        cross_polar_level_db=cross_level_db,
        cross_polar_discrimination_db=discrimination_db,
        polarisation=_polarisation(cut, top),
        warnings=(
            *cut.warnings,
            *_isolated_peak_warnings(peak_deg, walks),
            *_warnings(cut, walks, back_db, cross_level_db or 0.0),
        ),
        cut=cut,
    )


def _db_below_peak(peak_db: float, level_db: float) -> float | None:
    """None against a null, as against what was not measured."""
    return float(peak_db - level_db) if level_db > FLOOR_DB + 1 else None


def _cross_polar(cut: Cut, top: int) -> tuple[float | None, float | None]:
    if cut.cross is None:
        return None, None
    co_db, on_peak_db = float(cut.level_db[top]), float(cut.cross.at(cut.angle_deg[top])[0])
    if cut.includes_cross:
        co_db = float(power_db(10 ** (co_db / 10) - 10 ** (on_peak_db / 10)))
    below_db = _db_below_peak(co_db, cut.cross.level_db.max())
    return None if below_db is None else -below_db, _db_below_peak(co_db, on_peak_db)


def _peak_index(cut: Cut) -> int:
    """Rounding leaves flat tops: 0° if it is on one, else the middle of the one nearest 0°."""
    highest = np.flatnonzero(cut.level_db >= cut.level_db.max() - 1e-9)
    nearest = int(highest[np.abs(wrap_deg(cut.angle_deg[highest])).argmin()])
    if len(highest) == len(cut.level_db) or not cut.angle_deg[nearest] % 360:
        return nearest
    left, right = (
        int(np.cumprod(_flank(cut, nearest, way).level_db > -2e-9).sum()) for way in (-1, 1)
    )
    return (nearest + int((right - left) / 2)) % len(cut.level_db)


def _flank(cut: Cut, start: int, way: int) -> _Flank:
    count = len(cut.angle_deg)
    order = (start + way * np.arange(count + 1)) % count
    blocked = np.flatnonzero(cut.gap_after[order[:-1] if way > 0 else order[1:]])
    away = (way * (cut.angle_deg[order] - cut.angle_deg[start])) % 360
    away[-1] = 360
    end = blocked[0] + 1 if len(blocked) else count + 1
    return _Flank(away[:end], cut.level_db[order[:end]] - cut.level_db[start])


def _highest_behind(cut: Cut, peak_deg: float) -> float:
    behind = np.abs(wrap_deg(cut.angle_deg - peak_deg)) > 90
    sides = cut.at([peak_deg - 90, peak_deg + 90])
    if (cut.gap_after & (behind | np.roll(behind, -1))).any() or not behind.any():
        return math.nan
    return float(np.max([*sides, *cut.level_db[behind]]))


def _side_lobes(cut: Cut, top: int) -> tuple[Lobe, ...]:
    count = len(cut.angle_deg)
    # A full circle is opened at its peak, and any other cut at its gaps.
    first = top if cut.full_circle else int(cut.gap_after.argmax()) + 1
    order = (first + np.arange(count + cut.full_circle)) % count
    lobes = []
    for arc in np.split(order, np.flatnonzero(cut.gap_after[order[:-1]]) + 1):
        level_db = cut.level_db[arc] - cut.level_db[top]
        off_back_deg = np.abs(wrap_deg(cut.angle_deg[arc] - cut.angle_deg[top] - 180))
        tops = np.flatnonzero(arc == top).tolist()
        for crest in _local_maxima(level_db):
            is_main = any(_in_one_lobe(level_db, crest, end, 0.0) for end in tops)
            is_back = off_back_deg[crest] <= _BACK_LOBE_WITHIN_DEG and _in_one_lobe(
                level_db, crest, int(off_back_deg.argmin()), level_db[crest]
            )
            if not (is_main or is_back):
                lobes.append(Lobe(float(cut.angle_deg[arc[crest]]), float(level_db[crest])))
    return tuple(sorted(lobes, key=lambda lobe: -lobe.level_db))


def _local_maxima(level_db: FloatArray) -> list[int]:
    """The maxima that the level both climbs to and falls from by LOBE_PROMINENCE_DB."""
    crests, climbing, extreme = [], False, 0
    levels = level_db.tolist()
    for index, level in enumerate(levels):
        gained = (level - levels[extreme]) * (1 if climbing else -1)
        if gained > 0:
            extreme = index
        elif gained <= -LOBE_PROMINENCE_DB:
            if climbing:
                crests.append(extreme)
            climbing, extreme = not climbing, index
    return crests


def _in_one_lobe(level_db: FloatArray, one: int, other: int, top_db: float) -> bool:
    """Whether the level stays above half of `top_db` from one sample to the other."""
    low, high = sorted((one, other))
    return bool(level_db[low : high + 1].min() > top_db - HALF_POWER_DB)


def _polarisation(cut: Cut, top: int) -> Ellipse | None:
    if cut.components is None or not np.abs(cut.components[top]).sum() > 0:
        return None
    first, second = map(complex, cut.components[top])
    return ellipse_of(first, second, cut.component_noise)


def _isolated_peak_warnings(peak_deg: float, walks: tuple[_Flank, _Flank]) -> list[str]:
    beside_db = max((walk.level_db[1] for walk in walks if len(walk.level_db) > 1), default=0.0)
    if beside_db > -_LONE_PEAK_DB:
        return []
    return [
        f"The peak is one reading, at {peak_deg:zg}°, more than {_LONE_PEAK_DB:g} dB above those "
        "beside it. If it is a slip, such as a lost minus sign, every figure is wrong."
    ]


def _warnings(cut: Cut, walks: tuple[_Flank, _Flank], back_db: float, cross_db: float) -> list[str]:
    warnings = []
    edges = [edge for walk in walks if (edge := walk.half_power())]
    if not cut.full_circle:
        steps = np.diff(cut.angle_deg, append=cut.angle_deg[0] + 360)
        covered = 360 - steps[cut.gap_after].sum()
        warnings.append(
            f"It covers {covered:.0f}° of the circle, and the figures are of that part."
        )
    if any(walk.level_db.min() > -SAME_ANGLE_DEG for walk in walks) and not cut.full_circle:
        warnings.append("The highest reading is at an end, so the true peak may lie beyond it.")
    if len(edges) == 2:
        width, step = edges[0][0] + edges[1][0], max(edges[0][1], edges[1][1])
        if width < _MIN_STEPS_IN_BEAM * step:
            warnings.append(f"Steps of {step:.3g}° are coarse for this beam: its width is rough.")
        elif any(_ends_in_null(walk) for walk in walks):
            warnings.append(f"The beam ends at a null, so its width is known only to {step:.3g}°.")
    if back_db <= FLOOR_DB + 1:
        warnings.append("There is no signal opposite the peak, so front-to-back has no value.")
    if cross_db > 0:
        warnings.append("The cross-polar level is above the co-polar one. Are they swapped?")
    return warnings


def _ends_in_null(walk: _Flank) -> bool:
    return bool(walk.level_db[walk.level_db <= -HALF_POWER_DB][0] < FLOOR_DB / 2)
