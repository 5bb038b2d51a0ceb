"""The axial ratio against angle, with its bounds and the width over which it is circular."""

import math
from dataclasses import dataclass, replace

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.pattern.errors import RECTANGULAR, Bounds, LevelBand, Spread
from antbench.analysis.pattern.lobes import flank
from antbench.analysis.pattern.model import Cut, wrap_deg
from antbench.analysis.pattern.polarisation import (
    CIRCULAR_UP_TO_DB,
    HIGHEST_AXIAL_RATIO_DB,
    axial_ratio_spread,
    axial_ratios_db,
)


@dataclass(frozen=True)
class AxialRatioCut:
    """At the angles where both components were read."""

    angle_deg: tuple[float, ...]
    axial_ratio_db: tuple[float, ...]
    beamwidth_deg: float | None
    """Of the directions around the peak in which it stays within 3 dB."""
    axial_ratio_bounds_db: tuple[Bounds, ...] | None = None
    """One for each angle. This and the next two are None where the errors are unknown."""
    beamwidth_uncertainty_deg: float | None = None
    beamwidth_bounds_deg: Bounds | None = None


def axial_ratio_cut(cut: Cut, top: int, band: LevelBand | None = None) -> AxialRatioCut | None:
    if cut.components is None:
        return None
    ratio_db = axial_ratios_db(cut.components)
    known = np.isfinite(ratio_db)
    width_deg = _circular_width_deg(cut, top, ratio_db)
    angles, ratios = (tuple(each[known].tolist()) for each in (cut.angle_deg, ratio_db))
    found = AxialRatioCut(angles, ratios, width_deg or None)
    if band is None or cut.errors is None:
        return found
    weaker = 10 ** ((band.peak_db - cut.level_db[known]) / 20)
    spreads = [
        axial_ratio_spread(each_db, band.vector * times, band.scale_db)
        for each_db, times in zip(ratios, weaker.tolist(), strict=True)
    ]
    bounds = tuple(each.bounds(each_db) for each, each_db in zip(spreads, ratios, strict=True))
    found = replace(found, axial_ratio_bounds_db=bounds)
    if not width_deg:
        return found
    least_db, most_db = ratio_db.copy(), ratio_db.copy()
    least_db[known] -= [each.below for each in spreads]
    # A weak direction has no useful bound, but it cannot move an edge that lies well before it.
    step_deg = float(np.median(np.diff(cut.angle_deg)))
    near = np.abs(wrap_deg(cut.angle_deg - cut.angle_deg[top])) <= width_deg / 2 + step_deg
    least_db = np.maximum(least_db, ratio_db - np.nanmax((ratio_db - least_db)[near]))
    most_db[known] += [min(each.above, HIGHEST_AXIAL_RATIO_DB) for each in spreads]
    narrowest_deg = _circular_width_deg(cut, top, most_db) or 0.0
    widest_deg = _circular_width_deg(cut, top, least_db) or math.inf
    edges_deg = math.hypot(
        math.sqrt(2) * RECTANGULAR * cut.errors.angle_limit_deg(step_deg), step_deg / 2
    )
    spread = Spread(width_deg - narrowest_deg, widest_deg - width_deg) & Spread(
        edges_deg, edges_deg
    )
    above_deg = min(spread.above, 360 - width_deg) if cut.full_circle else spread.above
    spread = Spread(min(spread.below, width_deg), above_deg)
    return replace(
        found,
        beamwidth_uncertainty_deg=spread.uncertainty,
        beamwidth_bounds_deg=spread.bounds(width_deg),
    )


def _circular_width_deg(cut: Cut, top: int, ratio_db: FloatArray) -> float | None:
    """0 where the peak itself is not circular, and None where an edge was not measured."""
    if not ratio_db[top] < CIRCULAR_UP_TO_DB:
        return 0.0
    upside_down = replace(cut, level_db=-ratio_db)
    walks = [flank(upside_down, top, way) for way in (-1, 1)]
    left, right = (walk.falls_to(ratio_db[top] - CIRCULAR_UP_TO_DB) for walk in walks)
    if left and right and np.isfinite(left[0] + right[0]):
        return left[0] + right[0]
    return 360.0 if cut.full_circle and np.isfinite(ratio_db).all() else None
