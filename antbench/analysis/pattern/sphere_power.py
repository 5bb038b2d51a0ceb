"""The mean power over a sphere, with an estimate for any part that was not measured."""

import math
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.pattern.errors import Spread
from antbench.analysis.pattern.lobes import HALF_POWER_DB
from antbench.analysis.pattern.model import Sphere, gaps_after

MOST_MISSING = 0.3
# A beam of directivity D is about √(32000/D) degrees wide.
_BEAM_AREA_DEG2 = 32000.0
# A lobe in a missing part may stand this many times above the strongest level at its rim.
_ABOVE_THE_RIM = 2.0
_MAX_RIM_POINTS = 240
_CELLS_AT_ONCE = 4000
_MIN_LINES_TO_HALVE = 6


@dataclass(frozen=True)
class SpherePower:
    mean: float
    """∮ P sin θ dθ dφ / 4π."""
    spread_db: Spread
    """Of the mean, from the step and the missing part."""
    hidden_peak_db: float
    """How far above the highest reading a peak in the missing part may stand."""


@dataclass(frozen=True, eq=False)
class FullGrid:
    """The sphere's grid, continued through its gaps. The power is NaN where none was read."""

    theta_deg: FloatArray
    phi_deg: FloatArray
    power: FloatArray

    @property
    def weights(self) -> FloatArray:
        return np.outer(_theta_weights(self.theta_deg), _phi_weights(self.phi_deg))

    @property
    def missing(self) -> float:
        """As a share of all directions."""
        return float(self.weights[np.isnan(self.power)].sum())


def beamwidth_deg(directivity: float) -> float:
    return math.sqrt(_BEAM_AREA_DEG2 / directivity)


def full_grid(sphere: Sphere) -> FullGrid:
    meridian = np.unique(np.concatenate([sphere.theta_deg, -sphere.theta_deg]) % 360)
    added = _through_gaps(meridian)
    thetas = np.union1d(sphere.theta_deg, added[added <= 180])
    phis = np.union1d(sphere.phi_deg, _through_gaps(sphere.phi_deg))
    power = np.full((len(thetas), len(phis)), np.nan)
    rows, columns = thetas.searchsorted(sphere.theta_deg), phis.searchsorted(sphere.phi_deg)
    power[np.ix_(rows, columns)] = 10 ** (sphere.level_db / 10)
    return FullGrid(thetas, phis, power)


def sphere_power(grid: FullGrid) -> SpherePower | None:
    """None where too much is missing, or the main beam may lie in the missing part."""
    lost, weights = np.isnan(grid.power), grid.weights
    if not lost.any():
        mean = float((weights * grid.power).sum())
        step_db = _step_error_db(grid, grid.power)
        return SpherePower(mean, Spread(step_db, step_db), 0.0)
    if (missing := grid.missing) > MOST_MISSING:
        return None
    power, rim, widest_deg = _filled(grid)
    mean, peak = float((weights * power).sum()), float(power.max())
    rise_db = HALF_POWER_DB * (2 * widest_deg / beamwidth_deg(peak / mean)) ** 2
    # Beside a weak rim there may be a lobe, but no main beam.
    hidden_db = max(rise_db + 10 * math.log10(rim / peak), 0.0) if rim > peak / 2 else 0.0
    if hidden_db > HALF_POWER_DB:
        return None
    measured = float((weights * power)[~lost].sum())
    most = measured + missing * max(_ABOVE_THE_RIM * rim, mean)
    unknown = Spread(10 * math.log10(mean / measured), 10 * math.log10(most / mean))
    step_db = _step_error_db(grid, power)
    return SpherePower(mean, unknown & Spread(step_db, step_db), hidden_db)


def _through_gaps(angle_deg: FloatArray) -> FloatArray:
    steps = np.diff(angle_deg, append=angle_deg[0] + 360)
    gaps = gaps_after(angle_deg)
    usual = max(float(np.median(steps[~gaps])) if not gaps.all() else 15.0, 1.0)
    added = [
        np.linspace(start, start + width, max(round(width / usual), 2) + 1)[1:-1]
        for start, width in zip(angle_deg[gaps], steps[gaps], strict=True)
    ]
    return np.asarray(np.concatenate([[], *added]).round(3) % 360)


def _filled(grid: FullGrid) -> tuple[FloatArray, float, float]:
    """The power with each missing direction taken from the nearer parts of the rim, the highest
    power on that rim, and the angle from the rim to the most remote direction."""
    lost = np.isnan(grid.power)
    beside = np.roll(lost, 1, axis=1) | np.roll(lost, -1, axis=1)
    beside[1:] |= lost[:-1]
    beside[:-1] |= lost[1:]
    rim = beside & ~lost
    theta, phi = np.meshgrid(np.radians(grid.theta_deg), np.radians(grid.phi_deg), indexing="ij")
    ways = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
    stride = -(-int(rim.sum()) // _MAX_RIM_POINTS)
    rim_ways, rim_power = ways[rim][::stride], grid.power[rim][::stride]
    estimates, widest = [], 0.0
    for part in np.array_split(ways[lost], -(-int(lost.sum()) // _CELLS_AT_ONCE)):
        apart = np.arccos(np.clip(part @ rim_ways.T, -1, 1))
        nearness = 1 / (apart + 1e-3) ** 4
        estimates.append(nearness @ rim_power / nearness.sum(axis=1))
        widest = max(widest, float(apart.min(axis=1).max()))
    power = grid.power.copy()
    power[lost] = np.concatenate(estimates)
    return power, float(grid.power[rim].max()), math.degrees(widest)


def _step_error_db(grid: FullGrid, power: FloatArray) -> float:
    """What leaving out every second line changes. The error of the whole grid is smaller."""
    theta, phi = grid.theta_deg, grid.phi_deg
    rings, meridians = power @ _phi_weights(phi), _theta_weights(theta) @ power
    mean, changes = float(meridians @ _phi_weights(phi)), [0.0]
    for angles, means, weigh in ((theta, rings, _theta_weights), (phi, meridians, _phi_weights)):
        if len(angles) >= _MIN_LINES_TO_HALVE:
            halves = [weigh(angles[first::2]) @ means[first::2] for first in (0, 1)]
            changes.append(float(np.mean(np.abs(np.array(halves) - mean))))
    return 10 * math.log10(1 + math.hypot(*changes) / mean)


def _phi_weights(phi_deg: FloatArray) -> FloatArray:
    steps = np.diff(phi_deg, append=phi_deg[0] + 360)
    return np.asarray((steps + np.roll(steps, 1)) / 720)


def _theta_weights(theta_deg: FloatArray) -> FloatArray:
    """Clenshaw and Curtis's on an even grid from pole to pole, where they are exact for a smooth
    pattern. Otherwise each ring stands for the band that reaches halfway to the next."""
    theta = np.radians(theta_deg)
    if np.allclose(theta, np.linspace(0, np.pi, len(theta)), atol=1e-4):
        orders = np.arange(len(theta))
        means = np.zeros(len(theta))
        means[::2] = 1 / (1 - orders[::2] ** 2)
        return np.asarray(np.linalg.solve(np.cos(np.outer(orders, theta)), means), np.float64)
    edges = np.concatenate([[0], (theta[:-1] + theta[1:]) / 2, [np.pi]])
    return np.asarray(-np.diff(np.cos(edges)) / 2)
