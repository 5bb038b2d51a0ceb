"""How far each figure of a cut may be from the truth: by stray signal, noise, angle and step."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, FloatArray
from antbench.analysis.pattern.errors import RECTANGULAR, LevelBand, PatternErrors, Spread
from antbench.analysis.pattern.lobes import (
    BACK_LOBE_WITHIN_DEG,
    HALF_POWER_DB,
    LOBE_PROMINENCE_DB,
    Flank,
    Lobe,
    flank,
    highest_behind,
    missed_crest_db,
    shoulder_db,
)
from antbench.analysis.pattern.model import Cut, wrap_deg
from antbench.analysis.pattern.polarisation import Ellipse, axial_ratios_db, with_uncertainty

_UNBOUNDED = Spread(math.inf, math.inf)
MIN_STEPS_IN_BEAM = 4
_COARSEST = 0.9
# An echo lifts a crest and deepens the dip beside it by this share of its band at each.
_RIPPLE_SHARE = 0.57


@dataclass(frozen=True)
class CutSpreads:
    """Each method gives the spread of the figure of that name, about the sample `top`."""

    cut: Cut
    top: int
    errors: PatternErrors
    band: LevelBand

    @classmethod
    def of(cls, cut: Cut, top: int, errors: PatternErrors) -> "CutSpreads":
        return cls(cut, top, errors, level_band(cut, errors))

    @cached_property
    def rivals(self) -> list[int]:
        """The tops of other lobes that may in truth be the highest."""
        levels, found = self.cut.level_db, []
        missed_db = HALF_POWER_DB * self._coarseness**2
        near = levels > self._peak_db - (self._peak & -self._peak).below - missed_db
        free = near & ~self._in_beam(self.top)
        while free.any():
            found.append(int(np.where(free, levels, -np.inf).argmax()))
            free &= ~self._in_beam(found[-1])
        return found

    def peak(self, quantity: str) -> Spread:
        if not (reference_db := self.errors.reference_db(quantity)):
            return self._peak
        # A gain's budget holds the stray signal and the linearity of a reading already.
        own = replace(self.band, stray=0.0, scale_db=0.0).spread(self._peak_db)
        whole = (own & Spread(reference_db, reference_db)) + Spread(0.0, self._missed_db(self.top))
        return whole | self._peak

    @cached_property
    def peak_angle(self) -> Spread:
        """Within the flat of the top, and no farther off than the middle of the beam suggests."""
        drop_db = self.band.spread(self._peak_db).below
        flat = [_last_above(walk, drop_db) or 180.0 for walk in self._flanks]
        spread = Spread(*(min(each, 180.0) for each in flat))
        left, right = (walk.half_power() for walk in self._flanks)
        if left and right:
            edges = [self.edge(side) for side in (0, 1)]
            middle_deg = math.hypot(*(max(each.below, each.above) for each in edges)) / 2
            reach_deg = abs(right[0] - left[0]) / 2 + middle_deg
            spread = Spread(min(spread.below, reach_deg), min(spread.above, reach_deg))
        half_step_deg = self._step_deg(self.top) / 2
        return spread & Spread(self._angle_deg, self._angle_deg) | Spread(*[half_step_deg] * 2)

    def edge(self, side: int, own_share: float = 1.0) -> Spread:
        """Of the distance from the peak to the half-power direction on the left (0) or right."""
        walk = self._flanks[side]
        if (found := walk.half_power()) is None:
            return _UNBOUNDED
        away_deg, step_deg = found
        own = self.band.spread(self._peak_db - HALF_POWER_DB)
        level = Spread(own.below * own_share, own.above * own_share) & -self._peak
        inner = walk.falls_to(min(level.below - HALF_POWER_DB, -1e-9))
        outer_deg = _last_above(walk, HALF_POWER_DB + level.above)
        angle_deg = self._angle_deg * own_share
        by_level = Spread(
            away_deg - inner[0] if inner else away_deg,
            math.inf if outer_deg is None else outer_deg - away_deg,
        )
        # A straight line in dB cuts inside a rounded beam.
        bent_deg = min(step_deg**2 / (4 * away_deg), step_deg)
        return (by_level & Spread(angle_deg, angle_deg)) + Spread(0.0, bent_deg)

    def hpbw(self) -> Spread:
        """The two edges err independently, but for the level of the peak, which they share."""
        left, right = (max(each.below, each.above) for each in map(self.edge, (0, 1)))
        share = math.hypot(left, right) / (left + right) if 0 < left + right < math.inf else 1.0
        return self.edge(0, share) + self.edge(1, share)

    def front_to_back(self) -> Spread:
        """If the peak lies elsewhere, so does the direction opposite it."""
        back_deg, turn = self._peak_deg + 180, self.peak_angle
        around_db = self.cut.at(back_deg + np.linspace(-turn.below, turn.above, 21))
        back_db = float(self.cut.at(back_deg)[0])
        if math.isnan(back_db):
            return _UNBOUNDED
        nearest = int(np.abs(wrap_deg(self.cut.angle_deg - back_deg)).argmin())
        turned = Spread(
            max(back_db - np.nanmin(around_db), 0.0), max(np.nanmax(around_db) - back_db, 0.0)
        )
        if self.cut.level_db[nearest] <= np.nanmin(around_db) + 1e-9:
            turned |= Spread(self._missed_depth_db(nearest), 0.0)
        between = Spread(self._unresolved_db, self._unresolved_db)
        return self._peak & -(self.band.spread(back_db) & (turned | between))

    def front_to_rear(self) -> Spread:
        turn_deg = min(max(self.peak_angle.below, self.peak_angle.above), 80.0)
        rear_db, *others_db = (
            highest_behind(self.cut, self._peak_deg, 90 + off) for off in (0, turn_deg, -turn_deg)
        )
        least_db, most_db = np.nan_to_num(others_db, nan=rear_db)
        turned = Spread(max(rear_db - least_db, 0.0), max(most_db - rear_db, 0.0))
        behind = np.abs(wrap_deg(self.cut.angle_deg - self._peak_deg)) > 90
        crest = int(np.where(behind, self.cut.level_db, -np.inf).argmax())
        missed = Spread(0.0, max(self._missed_db(crest), self._unresolved_db))
        return self._peak & -((self._highest(rear_db) & turned) + missed)

    def lobe(self, lobe: Lobe) -> Spread:
        crest = self._index(lobe)
        own = self._highest(float(self.cut.level_db[crest]))
        return (own + Spread(0.0, max(self._missed_db(crest), self._unresolved_db))) & -self._peak

    def side_lobe_level(self, lobes: tuple[Lobe, ...]) -> Spread:
        """Echoes raise ripples that pass for lobes, and fill the dips that mark true ones."""
        highest = lobes[0]
        sure = next(filter(self._is_sure, lobes), None)
        below_db = math.inf
        if sure is not None:
            below_db = highest.level_db - sure.level_db + self.lobe(sure).below
        above_db = max(self.lobe(highest).above, self.hidden_lobe_db - highest.level_db)
        return Spread(below_db, above_db)

    @cached_property
    def hidden_lobe_db(self) -> float:
        """The most that a lobe may reach which shows only as a shoulder of the main beam, since
        its dip fell between two samples. Against the peak, and -inf where there is none."""
        least_rise_db = LOBE_PROMINENCE_DB - 2 * self._unresolved_db - self.band.scale_db
        found = [shoulder_db(walk, least_rise_db) for walk in self._flanks]
        if (level_db := max(found)) == -math.inf:
            return level_db
        return level_db + self._unresolved_db + self.against_peak(self._peak_db + level_db).above

    def ripple(self) -> Spread:
        lowest = int(self.cut.level_db.argmin())
        own = self.band.spread(float(self.cut.level_db[lowest]))
        own |= Spread(0.0, self._among(float(self.cut.level_db[lowest])).above)
        is_coarse = self._coarseness > 1 / MIN_STEPS_IN_BEAM
        missed_db = math.inf if is_coarse else self._missed_depth_db(lowest)
        return self._peak & -(own + Spread(missed_db, 0.0))

    def against_peak(self, level_db: float) -> Spread:
        return self.band.spread(level_db) & -self._peak

    def cross_polar_level(self, cross: Cut) -> Spread:
        level_db = float(cross.level_db.max())
        return self._highest(level_db, cross) & -self._peak

    def discrimination(self, cross: Cut) -> Spread:
        """A cross-polar pattern often has a null at the peak, so the angle matters."""
        turn = self.peak_angle
        around_db = cross.at(self._peak_deg + np.linspace(-turn.below, turn.above, 21))
        on_peak_db = float(cross.at(self._peak_deg)[0])
        around_db = np.append(around_db, on_peak_db)
        turned = Spread(on_peak_db - np.nanmin(around_db), np.nanmax(around_db) - on_peak_db)
        return -(self.against_peak(on_peak_db) & turned)

    def polarisation(self, ellipse: Ellipse) -> Ellipse:
        """If the peak lies elsewhere, the axial ratio there counts."""
        turn, turned = self.peak_angle, Spread()
        if self.cut.components is not None:
            ratios = replace(self.cut, level_db=axial_ratios_db(self.cut.components))
            around_db = ratios.at(self._peak_deg + np.linspace(-turn.below, turn.above, 21))
            apart_db = np.nan_to_num(around_db - ratios.level_db[self.top])
            turned = Spread(max(-apart_db.min(), 0.0), max(apart_db.max(), 0.0))
        return with_uncertainty(ellipse, self.band, self.errors, turned)

    @property
    def _peak_db(self) -> float:
        return float(self.cut.level_db[self.top])

    @property
    def _peak_deg(self) -> float:
        return float(self.cut.angle_deg[self.top])

    @cached_property
    def _peak(self) -> Spread:
        """The highest of many noisy samples is too high, and all of them may miss the crest."""
        return self._highest(self._peak_db) + Spread(0.0, self._missed_db(self.top))

    def _highest(self, level_db: float, cut: Cut | None = None) -> Spread:
        return self.band.spread(level_db) | Spread(self._among(level_db, cut).below, 0.0)

    def _among(self, level_db: float, cut: Cut | None = None) -> Spread:
        """For a level that was picked out from all the readings that noise could have put there."""
        own = replace(self.band, stray=0.0, scale_db=0.0).spread(level_db)
        apart_db = (cut or self.cut).level_db - level_db
        count = int(((apart_db >= -2 * own.below) & (apart_db <= own.above)).sum())
        return self.band.among(count).spread(level_db)

    @cached_property
    def _coarseness(self) -> float:
        """The step over the beamwidth. 0 for a cut with no beam."""
        edges = [edge for walk in self._flanks if (edge := walk.half_power())]
        if not edges:
            return 0.0
        width_deg = 2 * float(np.mean([away_deg for away_deg, _ in edges]))
        return min(max(step_deg for _, step_deg in edges) / width_deg, _COARSEST)

    @property
    def _unresolved_db(self) -> float:
        """What a lesser lobe may do between two samples. It spans about a beamwidth from null to
        null, as half a period of a cosine."""
        return -20 * math.log10(math.cos(math.pi / 2 * self._coarseness))

    @cached_property
    def _flanks(self) -> tuple[Flank, Flank]:
        return flank(self.cut, self.top, -1), flank(self.cut, self.top, 1)

    @cached_property
    def _angle_deg(self) -> float:
        return RECTANGULAR * self.errors.angle_limit_deg(self._step_deg(self.top))

    def _index(self, lobe: Lobe) -> int:
        return int(np.searchsorted(self.cut.angle_deg, lobe.angle_deg))

    def _in_beam(self, top: int) -> np.typing.NDArray[np.bool_]:
        inside = np.zeros(len(self.cut.level_db), dtype=bool)
        for way in (-1, 1):
            count = int(np.cumprod(flank(self.cut, top, way).level_db > -HALF_POWER_DB).sum())
            inside[(top + way * np.arange(count)) % len(inside)] = True
        return inside

    def _beside(self, index: int) -> list[int]:
        count, gaps = len(self.cut.level_db), self.cut.gap_after
        return [(index - 1) % count] * (not gaps[index - 1]) + [(index + 1) % count] * (
            not gaps[index]
        )

    def _step_deg(self, index: int) -> float:
        apart_deg = wrap_deg(self.cut.angle_deg[self._beside(index)] - self.cut.angle_deg[index])
        return float(np.abs(apart_deg).max(initial=0.0))

    def _missed_db(self, crest: int) -> float:
        return missed_crest_db(self.cut.level_db[crest] - self.cut.level_db[self._beside(crest)])

    def _missed_depth_db(self, dip: int) -> float:
        """How far a dip may fall between samples. There the power follows a parabola."""
        beside_db = self.cut.level_db[self._beside(dip)] - self.cut.level_db[dip]
        rises = 10 ** (beside_db / 10) - 1
        if len(rises) < 2 or rises.min() < 0 or not rises.sum():
            return 0.0
        # The parabola is only roughly right, so twice its depth is allowed.
        left = 1 - 2 * float(np.ptp(rises) ** 2 / (8 * rises.sum()))
        return -10 * math.log10(left) if left > 0 else math.inf

    def _is_sure(self, lobe: Lobe) -> bool:
        """Whether no error could have made it, or parted it from the main or the back lobe."""
        crest = self._index(lobe)
        top_db = float(self.cut.level_db[crest])
        band = self.band.among(len(self.cut.level_db))
        band = replace(band, stray=_RIPPLE_SHARE * band.stray, scale_db=0.0)
        off_back_deg = wrap_deg(self._peak_deg + 180 - lobe.angle_deg)
        for way in (-1, 1):
            walk = flank(self.cut, crest, way)
            until = np.cumprod(walk.level_db <= 0).astype(bool)
            needed_db = LOBE_PROMINENCE_DB
            if 0 <= way * off_back_deg <= BACK_LOBE_WITHIN_DEG:
                until &= walk.away_deg <= abs(off_back_deg)
                needed_db = HALF_POWER_DB
            dip_db = top_db + float(walk.level_db[until].min())
            if top_db - band.spread(top_db).below - dip_db - band.spread(dip_db).above < needed_db:
                return False
        return True


def level_band(cut: Cut, errors: PatternErrors) -> LevelBand:
    """A cut of the weak polarisation receives its echoes in the strong one."""
    if cut.cross is not None and errors.main_beam_db is None:
        errors = replace(errors, main_beam_db=float(cut.cross.level_db.max()))
    return LevelBand.of(errors, cut.level_db)


def band_db(cut: Cut, angle_deg: FloatArray) -> tuple[FloatArray, FloatArray] | None:
    """The lowest and highest true level at these angles, without the error that all levels share.
    FLOOR_DB where the truth may be a null."""
    if cut.errors is None:
        return None
    step_deg = float(np.median(np.diff(cut.angle_deg))) if len(cut.angle_deg) > 1 else 0.0
    off_deg = RECTANGULAR * cut.errors.angle_limit_deg(step_deg)
    level_db = cut.at(angle_deg)
    turned_db = np.nan_to_num([cut.at(angle_deg + off) - level_db for off in (-off_deg, off_deg)])
    below_db, above_db = level_band(cut, cut.errors).spreads_db(level_db)
    return (
        np.maximum(level_db - np.hypot(below_db, np.minimum(turned_db.min(0), 0)), FLOOR_DB),
        level_db + np.hypot(above_db, np.maximum(turned_db.max(0), 0)),
    )


def _last_above(walk: Flank, drop_db: float) -> float | None:
    """Where the level falls by this much for good: ripple may take it there and back before."""
    if not math.isfinite(drop_db):
        return None
    drop_db = max(drop_db, 1e-9)
    margin_db = drop_db if drop_db < HALF_POWER_DB else drop_db - HALF_POWER_DB
    gone = np.flatnonzero(walk.level_db <= -drop_db - 2 * margin_db)
    start = np.flatnonzero(walk.level_db[: gone[0]] > -drop_db)[-1] if len(gone) else 0
    found = walk.falls_to(-drop_db, int(start))
    return found[0] if found else None
