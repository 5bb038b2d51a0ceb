"""The resonance that a target means, placed between the samples."""

import math
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.reflection.bands import find_resonances
from antbench.analysis.reflection.gamma import Residuals, vswr
from antbench.analysis.trace import Trace
from antbench.analysis.trace_cache import kept_with_trace

_NEIGHBOURHOOD = 0.2
_CLEAR_DIP_DB = -10.0
# In a sweep too narrow to show the shoulders, |Γ| must still climb this much to either end.
_MIN_RISE = 0.015
# The parabola is fitted over the first of these shares of the dip's depth in power that it suits.
_FIT_DEPTH_FRACTIONS = (0.04, 0.01, 0.0025, 0.0)
_MAX_RESIDUAL_FRACTION = 0.08


@dataclass(frozen=True)
class Dip:
    index: int
    """Of its lowest sample."""
    frequency_hz: float
    gamma_mag: float
    steepness_per_hz: float
    """s in |Γ|² = |Γmin|² + s² (f - fmin)²."""

    def uncertainty_hz(self, residuals: Residuals) -> float:
        """How far an error d in Γ can move the minimum: d √VSWR / s."""
        ratio = float(vswr(min(self.gamma_mag, 0.99)))
        return residuals.gamma_error(self.gamma_mag) * math.sqrt(ratio) / self.steepness_per_hz


def find_dip(trace: Trace, near_hz: float | None = None) -> Dip | None:
    """The dip nearest to a frequency, passing over ripple beside a deep one; else the deepest."""
    found = np.array(find_resonances(trace) or _lone_minimum(trace), dtype=np.intp)
    if not found.size:
        return None
    depth_db = trace.db[found]
    if near_hz is None:
        return interpolate_dip(trace, int(found[np.argmin(depth_db)]))
    distance = np.abs(trace.frequency_hz[found] / near_hz - 1)
    rivals_db = depth_db[distance <= distance.min() + _NEIGHBOURHOOD]
    distance[depth_db > max(_CLEAR_DIP_DB, min(rivals_db.min(), 0.0) / 2)] = np.inf
    return interpolate_dip(trace, int(found[np.argmin(distance)]))


def _lone_minimum(trace: Trace) -> list[int]:
    magnitude = np.abs(trace.values)
    lowest = int(np.argmin(magnitude))
    if not 0 < lowest < len(magnitude) - 1 or magnitude[lowest] > 0.7:
        return []
    roughness = float(np.median(np.abs(np.diff(magnitude, 2))))
    rise = min(magnitude[0], magnitude[-1]) - magnitude[lowest]
    return [lowest] if rise > max(_MIN_RISE, 4 * roughness) else []


@kept_with_trace
def interpolate_dip(trace: Trace, index: int) -> Dip:
    """The vertex of a parabola through |Γ|², which noise moves far less than the lowest sample."""
    power, lowest_hz = np.abs(trace.values) ** 2, float(trace.frequency_hz[index])
    gamma_mag = math.sqrt(power[index])
    for share in _FIT_DEPTH_FRACTIONS:
        rise = share * max(1 - power[index], 0.0)
        walls = np.flatnonzero((power > power[index] + rise) | (power < power[index]))
        first = int(walls[walls < index].max(initial=0))
        last = int(walls[walls > index].min(initial=len(power) - 1))
        offset_hz = trace.frequency_hz[first : last + 1] - lowest_hz
        if parabola := _parabola(offset_hz, power[first : last + 1]):
            return Dip(index, lowest_hz + parabola[0], gamma_mag, parabola[1])
    return Dip(
        index, lowest_hz, gamma_mag, math.sqrt(_FIT_DEPTH_FRACTIONS[0]) / float(np.ptp(offset_hz))
    )


def _parabola(offset_hz: FloatArray, power: FloatArray) -> tuple[float, float] | None:
    """Its vertex and steepness; None where it misses by more than noise, as over ripple."""
    width_hz = float(offset_hz[-1] - offset_hz[0])
    terms = np.vander(offset_hz / width_hz, 3)
    if len(power) < 3:
        return None
    solution = np.linalg.solve(terms.T @ terms, power @ terms)
    (curve, slope, _), error = solution.tolist(), terms @ solution - power
    # The errors of a fit with a constant term have no mean.
    spread = math.sqrt(error @ error / len(error))
    is_close = spread <= _MAX_RESIDUAL_FRACTION * curve / 4
    if curve <= 0 or (not is_close and spread > 2 * np.diff(error, 2).std() / math.sqrt(6)):
        return None
    vertex_hz = -slope / (2 * curve) * width_hz
    is_inside = offset_hz[0] < vertex_hz < offset_hz[-1]
    return (vertex_hz, math.sqrt(curve) / width_hz) if is_inside else None
