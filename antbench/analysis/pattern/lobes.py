"""The parts of a cut: its peak, the flanks of its main beam, and its other lobes."""

import math
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, FloatArray
from antbench.analysis.pattern.model import Cut, wrap_deg

HALF_POWER_DB = 10 * math.log10(2)
# A bump that stands less than this above the dips on either side is ripple, not a lobe.
LOBE_PROMINENCE_DB = 1.0
BACK_LOBE_WITHIN_DEG = 45.0
# A crest between two samples is never taken to stand higher than this above them.
_MOST_MISSED_DB = 6.0


@dataclass(frozen=True)
class Lobe:
    angle_deg: float
    level_db: float
    """Against the peak."""
    uncertainty_db: float | None = None


@dataclass(frozen=True)
class Flank:
    """The samples met on leaving the peak one way, up to a gap or all the way round."""

    away_deg: FloatArray
    level_db: FloatArray
    """Against the peak."""

    def half_power(self) -> tuple[float, float] | None:
        """How far away the level first falls to half, and the step in which it does."""
        return self.falls_to(-HALF_POWER_DB)

    def falls_to(self, level_db: float, start: int = 0) -> tuple[float, float] | None:
        """The same for any level below that of the sample `start`, counting from there."""
        below = start + np.flatnonzero(self.level_db[start:] <= level_db)
        if not len(below):
            return None
        near, far = self.away_deg[below[0] - 1 : below[0] + 1]
        high, low = self.level_db[below[0] - 1 : below[0] + 1]
        if low < FLOOR_DB / 2:
            share = 1 - 10 ** ((level_db - high) / 20)
        else:
            share = (high - level_db) / (high - low)
        return float(near + share * (far - near)), float(far - near)


def peak_index(cut: Cut) -> int:
    """Rounding leaves flat tops: 0° if it is on one, else the middle of the one nearest 0°."""
    highest = np.flatnonzero(cut.level_db >= cut.level_db.max() - 1e-9)
    nearest = int(highest[np.abs(wrap_deg(cut.angle_deg[highest])).argmin()])
    if len(highest) == len(cut.level_db) or not cut.angle_deg[nearest] % 360:
        return nearest
    left, right = (
        int(np.cumprod(flank(cut, nearest, way).level_db > -2e-9).sum()) for way in (-1, 1)
    )
    return (nearest + int((right - left) / 2)) % len(cut.level_db)


def missed_crest_db(drops_db: FloatArray) -> float:
    """How far a parabola rises above a sample whose two neighbours are this much lower."""
    if len(drops_db) < 2 or not drops_db.min() >= 0 or not drops_db.sum():
        return 0.0
    return min(float(np.ptp(drops_db) ** 2 / (8 * drops_db.sum())), _MOST_MISSED_DB)


def flank(cut: Cut, start: int, way: int) -> Flank:
    count = len(cut.angle_deg)
    order = (start + way * np.arange(count + 1)) % count
    blocked = np.flatnonzero(cut.gap_after[order[:-1] if way > 0 else order[1:]])
    away = (way * (cut.angle_deg[order] - cut.angle_deg[start])) % 360
    away[-1] = 360
    end = blocked[0] + 1 if len(blocked) else count + 1
    return Flank(away[:end], cut.level_db[order[:end]] - cut.level_db[start])


def highest_behind(cut: Cut, peak_deg: float, from_deg: float = 90.0) -> float:
    """Of the levels `from_deg` or more from the peak. NaN unless all of them were measured."""
    behind = np.abs(wrap_deg(cut.angle_deg - peak_deg)) > from_deg
    sides = cut.at([peak_deg - from_deg, peak_deg + from_deg])
    if (cut.gap_after & (behind | np.roll(behind, -1))).any() or not behind.any():
        return math.nan
    return float(np.max([*sides, *cut.level_db[behind]]))


def side_lobes(cut: Cut, top: int) -> tuple[Lobe, ...]:
    """Highest first."""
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
            is_back = off_back_deg[crest] <= BACK_LOBE_WITHIN_DEG and _in_one_lobe(
                level_db, crest, int(off_back_deg.argmin()), level_db[crest]
            )
            if not (is_main or is_back):
                lobes.append(Lobe(float(cut.angle_deg[arc[crest]]), float(level_db[crest])))
    return tuple(sorted(lobes, key=lambda lobe: -lobe.level_db))


def shoulder_db(walk: Flank, least_rise_db: float) -> float:
    """The highest level at which the main beam's fall eases into a rise of at least this much,
    which may be negative. -inf where it reaches a true dip first."""
    level_db = walk.level_db[walk.away_deg <= 180 - BACK_LOBE_WITHIN_DEG]
    lowest_db = np.minimum.accumulate(level_db)
    rise_db = level_db[2:] - lowest_db[1:-1]
    on_skirt = np.cumprod(rise_db < LOBE_PROMINENCE_DB).astype(bool)
    eases = (rise_db > 0) | (np.diff(level_db, 2) > 0)
    found = on_skirt & eases & (lowest_db[1:-1] < -HALF_POWER_DB) & (rise_db >= least_rise_db)
    return float(level_db[2:][found].max(initial=-math.inf))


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
