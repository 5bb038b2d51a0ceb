"""Directivity, efficiency and total radiated power from the power over a whole sphere."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.pattern.errors import Bounds, LevelBand, PatternErrors, Spread
from antbench.analysis.pattern.lobes import missed_crest_db
from antbench.analysis.pattern.model import (
    RELATIVE,
    PatternQuantity,
    PatternUnit,
    Scale,
    Sphere,
    floor_nulls,
    power_db,
)
from antbench.analysis.pattern.sphere_power import (
    MOST_MISSING,
    SpherePower,
    beamwidth_deg,
    full_grid,
    sphere_power,
)
from antbench.analysis.trace import NOT_IN_JSON

_DOUBTFUL_DB = 1.0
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
    """The peak over the mean power. It needs most of the sphere, in both polarisations."""
    radiation_efficiency: float | None
    """Radiated over accepted power: the mean of a gain pattern."""
    total_efficiency: float | None
    """Radiated over incident power, mismatch included: the mean of a realized gain pattern."""
    warnings: tuple[str, ...] = field(metadata=NOT_IN_JSON)
    sphere: Sphere = field(metadata=NOT_IN_JSON)
    trp_dbm: float | None = None
    """Total radiated power: the mean of an EIRP pattern."""
    missing_pct: float = 0.0
    """The share of all directions that was not measured."""
    peak_uncertainty_db: float | None = None
    """Each uncertainty is the wider side of `bounds`."""
    directivity_uncertainty_db: float | None = None
    radiation_efficiency_uncertainty: float | None = None
    total_efficiency_uncertainty: float | None = None
    trp_uncertainty_db: float | None = None
    bounds: dict[str, Bounds] = field(default_factory=dict, hash=False)
    """The interval that holds the truth at about 95 %, by the name of the figure."""
    errors: PatternErrors | None = None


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
    top = np.unravel_index(np.nanargmax(sphere.level_db.round(9)), sphere.level_db.shape)
    row, column = map(int, top)
    peak_db, quantity = float(sphere.level_db[row, column]), sphere.scale.quantity
    grid = full_grid(sphere)
    power = None if sphere.one_polarisation else sphere_power(grid)
    mean = power.mean if power else None
    mean_db = None if mean is None else 10 * math.log10(mean)
    efficiency = mean if sphere.scale.unit == "dBi" else None
    figures = SphereFigures(
        frequency_hz=sphere.frequency_hz,
        quantity=quantity,
        unit=sphere.scale.unit,
        points=int(np.isfinite(sphere.level_db).sum()),
        full_sphere=not np.isnan(grid.power).any(),
        peak_db=peak_db,
        peak_theta_deg=float(sphere.theta_deg[row]),
        peak_phi_deg=float(sphere.phi_deg[column]),
        directivity_dbi=None if mean_db is None else peak_db - mean_db,
        radiation_efficiency=efficiency if quantity == "gain" else None,
        total_efficiency=efficiency if quantity == "realized_gain" else None,
        warnings=(),
        sphere=sphere,
        trp_dbm=mean_db if quantity == "eirp" else None,
        missing_pct=100 * grid.missing,
        errors=sphere.errors,
    )
    figures = replace(figures, warnings=_warnings(figures, power, efficiency))
    if sphere.errors is None and (figures.full_sphere or power is None):
        return figures
    return _with_uncertainties(figures, power, _missed_peak_db(sphere, row, column))


def _with_uncertainties(
    figures: SphereFigures, power: SpherePower | None, missed_db: float
) -> SphereFigures:
    """A prediction has only those of its step and its missing part."""
    errors, peak_db = figures.sphere.errors, figures.peak_db
    band, reference_db = LevelBand(peak_db, 0.0, 0.0, 0.0, 0.0), 0.0
    if errors is not None:
        band = LevelBand.of(errors, figures.sphere.level_db, in_order=False)
        reference_db = errors.reference_db(figures.quantity)
    reference = Spread(reference_db, reference_db)
    unseen = Spread(0.0, missed_db + (power.hidden_peak_db if power else 0.0))
    # A gain's budget holds the stray signal and the linearity of a reading already.
    noise = replace(band, stray=0.0, scale_db=0.0).spread(peak_db)
    peak = ((noise & reference) | band.spread(peak_db)) + unseen
    stated: dict[str, Any] = {"peak_uncertainty_db": peak.uncertainty}
    bounds = {"peak_db": peak.bounds(peak_db)}
    if power is None or figures.directivity_dbi is None:
        return replace(figures, **stated, bounds=bounds)
    # Noise adds its power in every direction, in each of two polarisations.
    raised = (band.noise**2 + band.meter_noise) * 10 ** (figures.directivity_dbi / 10)
    floor = Spread(-10 * math.log10(1 - raised) if raised < 1 else math.inf, 0.0)
    echoes = replace(band, noise=0.0, meter_noise=0.0).spread(peak_db)
    directivity = (band.spread(peak_db) + unseen) & -((power.spread_db & echoes) + floor)
    mean = (power.spread_db & (reference | echoes)) + floor
    stated["directivity_uncertainty_db"] = directivity.uncertainty
    bounds["directivity_dbi"] = directivity.bounds(figures.directivity_dbi)
    if figures.trp_dbm is not None:
        stated["trp_uncertainty_db"] = mean.uncertainty
        bounds["trp_dbm"] = mean.bounds(figures.trp_dbm)
    for name in ("radiation_efficiency", "total_efficiency"):
        if (share := getattr(figures, name)) is not None:
            low, high = share * 10 ** (-mean.below / 10), share * 10 ** (mean.above / 10)
            stated[f"{name}_uncertainty"] = max(share - low, high - share)
            bounds[name] = low, high
    return replace(figures, **stated, bounds=bounds)


def _missed_peak_db(sphere: Sphere, row: int, column: int) -> float:
    """How far the peak may stand above the highest sample, between the lines of the grid."""
    drops_db = sphere.level_db[row, column] - sphere.level_db
    if sphere.theta_deg[row] % 180 == 0:
        ring_db = drops_db[abs(row - 1)] if len(drops_db) > 1 else np.zeros(1)
        half_turn = np.roll(ring_db, len(ring_db) // 2)
        return max(map(missed_crest_db, np.column_stack([ring_db, half_turn])))
    along_db = drops_db[[row - 1, row + 1], column] if 0 < row < len(drops_db) - 1 else np.zeros(0)
    around_db = drops_db[row].take([column - 1, column + 1], mode="wrap")
    return missed_crest_db(along_db) + missed_crest_db(around_db)


def _warnings(
    figures: SphereFigures, power: SpherePower | None, mean: float | None
) -> tuple[str, ...]:
    sphere, missing = figures.sphere, f"{figures.missing_pct:.2g} % of it is missing"
    if sphere.one_polarisation:
        return (
            "It holds one polarisation, so there is no directivity or efficiency. Give the total, "
            "or two columns headed as `Gain theta (dBi)` and `Gain phi (dBi)`.",
        )
    if power is None or figures.directivity_dbi is None:
        if figures.missing_pct > 100 * MOST_MISSING:
            return ("Part of it is missing, so there is no directivity or efficiency.",)
        return (
            f"{missing}, and the main beam may lie there, so there is no directivity or "
            "efficiency. Mount the antenna with its beam away from that part.",
        )
    warnings = []
    width_deg = beamwidth_deg(10 ** (figures.directivity_dbi / 10))
    step = max(np.median(np.diff(each)) for each in (sphere.theta_deg, sphere.phi_deg))
    if figures.full_sphere:
        step = max(np.diff(sphere.theta_deg).max(), np.diff(sphere.phi_deg).max())
    if step > width_deg / 2:
        warnings.append(f"Steps of {step:g}° are coarse for this beam: its directivity is rough.")
    elif not figures.full_sphere and power.spread_db.above > _DOUBTFUL_DB:
        warnings.append(
            f"{missing}, beside strong levels. That part is estimated from its rim, and the "
            f"radiated power may be up to {power.spread_db.above:.1f} dB higher."
        )
    if mean is not None and mean > _IMPOSSIBLE_EFFICIENCY:
        warnings.append(
            f"Its mean is {mean:.2f} times isotropic, and no antenna's is above 1. Check the "
            "reference gain and the unit."
        )
    return tuple(warnings)
