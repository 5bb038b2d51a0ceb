"""Directivity and efficiency from the power over a whole sphere."""

import math
from dataclasses import dataclass, field

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.pattern.model import (
    RELATIVE,
    PatternQuantity,
    PatternUnit,
    Scale,
    Sphere,
    floor_nulls,
    gaps_after,
    power_db,
)
from antbench.analysis.trace import NOT_IN_JSON

# A beam of directivity D is about √(32000/D) degrees wide.
_BEAM_AREA_DEG2 = 32000.0
_IMPOSSIBLE_EFFICIENCY = 1.05


@dataclass(frozen=True)
class SphereFigures:
    frequency_hz: float | None
    quantity: PatternQuantity
    unit: PatternUnit
    points: int
    full_sphere: bool
    peak_db: float
    peak_theta_deg: float
    peak_phi_deg: float
    directivity_dbi: float | None
    """The peak over the mean power. It needs the whole sphere, in both polarisations."""
    radiation_efficiency: float | None
    """Radiated over accepted power: the mean of a gain pattern."""
    total_efficiency: float | None
    """Radiated over incident power, mismatch included: the mean of a realized gain pattern."""
    warnings: tuple[str, ...] = field(metadata=NOT_IN_JSON)
    sphere: Sphere = field(metadata=NOT_IN_JSON)


def make_sphere(
    theta_deg: FloatArray,
    phi_deg: FloatArray,
    level_db: FloatArray,
    frequency_hz: float | None = None,
    scale: Scale = RELATIVE,
) -> Sphere:
    """A grid from readings in any order, where θ may be negative or past 180°."""
    usable = ~np.isnan(level_db)
    around = theta_deg[usable].round(3) % 360
    theta = np.minimum(around, 360 - around).round(3)
    phi = ((phi_deg[usable] + 180 * (around > 180)).round(3) % 360).round(3)
    thetas, row = np.unique(theta, return_inverse=True)
    phis, column = np.unique(phi, return_inverse=True)
    power, count = np.zeros((2, len(thetas), len(phis)))
    np.add.at(power, (row, column), 10 ** (floor_nulls(level_db[usable]) / 10))
    np.add.at(count, (row, column), 1)
    # A pole is one direction, whatever its φ.
    poles = thetas % 180 == 0
    power[poles], count[poles] = (each[poles].sum(1, keepdims=True) for each in (power, count))
    levels = np.where(count > 0, power_db(power / np.maximum(count, 1)), np.nan)
    return Sphere(thetas, phis, levels, frequency_hz, scale)


def sphere_figures(sphere: Sphere) -> SphereFigures:
    row, column = np.unravel_index(np.nanargmax(sphere.level_db.round(9)), sphere.level_db.shape)
    peak_db = float(sphere.level_db[row, column])
    is_whole = _is_whole(sphere)
    mean = _mean_power(sphere) if is_whole and not sphere.one_polarisation else None
    directivity_dbi = None if mean is None else peak_db - 10 * math.log10(mean)
    efficiency = mean if sphere.scale.unit == "dBi" else None
    return SphereFigures(
        frequency_hz=sphere.frequency_hz,
        quantity=sphere.scale.quantity,
        unit=sphere.scale.unit,
        points=int(np.isfinite(sphere.level_db).sum()),
        full_sphere=is_whole,
        peak_db=peak_db,
        peak_theta_deg=float(sphere.theta_deg[row]),
        peak_phi_deg=float(sphere.phi_deg[column]),
        directivity_dbi=directivity_dbi,
        radiation_efficiency=efficiency if sphere.scale.quantity == "gain" else None,
        total_efficiency=efficiency if sphere.scale.quantity == "realized_gain" else None,
        warnings=_warnings(sphere, directivity_dbi, efficiency),
        sphere=sphere,
    )


def _is_whole(sphere: Sphere) -> bool:
    meridian = np.unique(np.concatenate([sphere.theta_deg, -sphere.theta_deg]) % 360)
    gaps = gaps_after(meridian).any() or gaps_after(sphere.phi_deg).any()
    return not (gaps or np.isnan(sphere.level_db).any())


def _mean_power(sphere: Sphere) -> float:
    """∮ P sin θ dθ dφ / 4π."""
    steps = np.diff(sphere.phi_deg, append=sphere.phi_deg[0] + 360)
    phi_weights = (steps + np.roll(steps, 1)) / 720
    return float(_theta_weights(sphere.theta_deg) @ 10 ** (sphere.level_db / 10) @ phi_weights)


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


def _warnings(sphere: Sphere, directivity_dbi: float | None, mean: float | None) -> tuple[str, ...]:
    if sphere.one_polarisation:
        return (
            "It holds one polarisation, so there is no directivity or efficiency. Give the total, "
            "or two columns headed as `Gain theta (dBi)` and `Gain phi (dBi)`.",
        )
    if directivity_dbi is None:
        return ("Part of it is missing, so there is no directivity or efficiency.",)
    warnings = []
    step = max(np.diff(sphere.theta_deg).max(), np.diff(sphere.phi_deg).max())
    if step > math.sqrt(_BEAM_AREA_DEG2 / 10 ** (directivity_dbi / 10)) / 2:
        warnings.append(f"Steps of {step:g}° are coarse for this beam: its directivity is rough.")
    if mean is not None and mean > _IMPOSSIBLE_EFFICIENCY:
        warnings.append(
            f"Its mean is {mean:.2f} times isotropic, and no antenna's is above 1. Check the "
            "reference gain and the unit."
        )
    return tuple(warnings)
