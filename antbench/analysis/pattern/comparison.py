"""Measured cuts against simulated ones: paired, aligned, and their differences."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.pattern.cut_figures import CutFigures, cut_figures
from antbench.analysis.pattern.cut_spreads import band_db
from antbench.analysis.pattern.lobes import flank, peak_index
from antbench.analysis.pattern.model import Cut, make_cut, wrap_deg
from antbench.analysis.trace import NOT_IN_JSON
from antbench.errors import InputError
from antbench.units import format_frequency

MAIN_BEAM_DB = 10.0
_SAME_FREQUENCY = 0.01
_NEAR_FREQUENCY = 0.1
_MIN_OVERLAP = 0.5
_COMPARED_ANGLES = 360
# Another turn or the mirror image is chosen only if it leaves less than this of the misfit.
_CLEARLY_BETTER = 0.5
_NO_MISFIT = 1e-4
_MIN_RIPPLE_TO_ALIGN_DB = 3.0
_QUANTITIES = {
    "realized_gain": "realized gain",
    "gain": "gain without mismatch loss",
    "directivity": "directivity",
}


@dataclass(frozen=True)
class CutComparison:
    """Each difference is measured minus simulated."""

    name: str
    frequency_hz: float | None
    simulated_name: str
    simulated_frequency_hz: float | None
    paired_by: Literal["plane", "name", "shape", "only cut"]
    shift_deg: float
    """Added to the simulated angles, after any mirroring, to align them with the measured ones."""
    mirrored: bool
    peak_difference_db: float | None
    """None unless both are gains, or both EIRPs."""
    hpbw_difference_deg: float | None
    front_to_back_difference_db: float | None
    side_lobe_level_difference_db: float | None
    main_beam_rms_db: float
    """Of the two shapes, each against its peak, within 10 dB of the simulated peak."""
    main_beam_largest_db: float
    main_beam_within_band_pct: float | None
    """Of those angles, the share at which the simulated shape lies in the measurement's band."""
    outside_uncertainty: tuple[str, ...]
    """The figures whose simulated value lies outside the measured bounds."""
    measured: CutFigures = field(metadata=NOT_IN_JSON)
    simulated: CutFigures = field(metadata=NOT_IN_JSON)
    """Aligned."""


@dataclass(frozen=True)
class _Alignment:
    misfit: float
    shift_deg: float
    mirrored: bool


def compare_cuts(
    measured: Sequence[CutFigures], simulated: Sequence[Cut], name: str
) -> tuple[tuple[CutComparison, ...], tuple[str, ...]]:
    """With warnings. Of a swept pattern, only the frequencies that were simulated are compared."""
    comparisons, warnings = [], []
    for own_hz, other_hz in _paired_frequencies(measured, simulated, name):
        if own_hz and other_hz and abs(other_hz / own_hz - 1) > _SAME_FREQUENCY:
            warnings.append(
                f"The pattern at {format_frequency(own_hz)} is compared with a simulation at "
                f"{format_frequency(other_hz)}."
            )
        offered = [cut for cut in simulated if cut.frequency_hz == other_hz]
        for figures in (each for each in measured if each.frequency_hz == own_hz):
            if found := _compare(figures, offered):
                comparisons.append(found)
            else:
                warnings.append(
                    f"{figures.name}: {name} has no cut of this plane and these angles."
                )
    if not comparisons:
        raise InputError(f"{warnings[-1]} Simulate the cut that was measured.")
    for each in comparisons:
        kinds = [_QUANTITIES.get(one.quantity) for one in (each.measured, each.simulated)]
        if all(kinds) and kinds[0] != kinds[1]:
            warnings.append(
                f"The measured levels are {kinds[0]} and the simulated ones {kinds[1]}, so the "
                "difference of the peaks includes the antenna's losses."
            )
    return tuple(comparisons), tuple(dict.fromkeys(warnings))


def _paired_frequencies(
    measured: Sequence[CutFigures], simulated: Sequence[Cut], name: str
) -> list[tuple[float | None, float | None]]:
    own, other = ({cut.frequency_hz for cut in cuts} for cuts in (measured, simulated))
    own_hz, other_hz = (sorted(filter(None, each)) for each in (own, other))
    if not (own_hz and other_hz):
        if len(own) > 1 or len(other) > 1:
            raise InputError(
                f"Of {name} and the measurement, one holds several frequencies and the other "
                "states none. Choose one with --freq."
            )
        return [(own.pop(), other.pop())]

    def nearest(among: list[float], hertz: float) -> float:
        return min(among, key=lambda each: abs(each - hertz))

    mutual = [
        (hertz, near_hz)
        for hertz in own_hz
        if nearest(own_hz, near_hz := nearest(other_hz, hertz)) == hertz
    ]
    best = min(mutual, key=lambda pair: abs(pair[1] / pair[0] - 1))
    if abs(best[1] / best[0] - 1) > _NEAR_FREQUENCY:
        raise InputError(
            f"{name} was simulated at {format_frequency(best[1])}, and the nearest measurement is "
            f"at {format_frequency(best[0])}. Simulate at that frequency."
        )
    return [p for p in mutual if p == best or abs(p[1] / p[0] - 1) <= _SAME_FREQUENCY]


def _compare(measured: CutFigures, offered: list[Cut]) -> CutComparison | None:
    paired_by: Literal["plane", "name", "shape", "only cut"] = "plane"
    if not (cuts := [cut for cut in offered if cut.plane and cut.plane == measured.plane]):
        offered = [cut for cut in offered if not (cut.plane and measured.plane)]
        paired_by, cuts = "name", [cut for cut in offered if _label(cut) == _label(measured.cut)]
    if not cuts:
        paired_by, cuts = "shape" if len(offered) > 1 else "only cut", offered
    fits = [(fit, cut) for cut in cuts if (fit := _align(measured.cut, cut))]
    if not fits:
        return None
    fit, cut = min(fits, key=lambda pair: pair[0].misfit)
    angle_deg = cut.angle_deg * (-1 if fit.mirrored else 1) + fit.shift_deg
    turned = make_cut(cut.name, angle_deg, cut.level_db, plane=cut.plane, scale=cut.scale)
    simulated = cut_figures(replace(turned, frequency_hz=cut.frequency_hz))
    angles = _main_beam_deg(measured.cut, simulated.cut)
    if not len(angles):
        return None
    shape_db = simulated.cut.at(angles) - simulated.peak_db + measured.peak_db
    apart_db = measured.cut.at(angles) - shape_db
    band = band_db(measured.cut, angles)
    is_absolute = measured.unit == simulated.unit and "level" not in (
        measured.quantity,
        simulated.quantity,
    )
    names = ["peak_db"] * is_absolute + ["hpbw_deg", "front_to_back_db", "side_lobe_level_db"]
    values = {n: (getattr(measured, n), getattr(simulated, n)) for n in names}
    apart = {n: own - other for n, (own, other) in values.items() if None not in (own, other)}
    return CutComparison(
        name=measured.name,
        frequency_hz=measured.frequency_hz,
        simulated_name=cut.name,
        simulated_frequency_hz=cut.frequency_hz,
        paired_by=paired_by,
        shift_deg=fit.shift_deg,
        mirrored=fit.mirrored,
        peak_difference_db=apart.get("peak_db"),
        hpbw_difference_deg=apart.get("hpbw_deg"),
        front_to_back_difference_db=apart.get("front_to_back_db"),
        side_lobe_level_difference_db=apart.get("side_lobe_level_db"),
        main_beam_rms_db=float(np.sqrt(np.mean(apart_db**2))),
        main_beam_largest_db=float(max(apart_db, key=abs)),
        main_beam_within_band_pct=band and _share_within_pct(shape_db, *band),
        outside_uncertainty=tuple(n for n in apart if _is_outside(values[n][1], measured, n)),
        measured=measured,
        simulated=simulated,
    )


def _share_within_pct(shape_db: FloatArray, low_db: FloatArray, high_db: FloatArray) -> float:
    """The measured peak errs too, so the shape may move by as much as the band allows there."""
    top = int(shape_db.argmax())
    moves_db = np.linspace(low_db[top], high_db[top], 21)[:, None] - shape_db[top]
    inside = (shape_db + moves_db >= low_db) & (shape_db + moves_db <= high_db)
    return float(100 * inside.mean(axis=1).max())


def _is_outside(value: float, measured: CutFigures, figure: str) -> bool:
    low, high = measured.bounds.get(figure, (None, None))
    return (low is not None and value < low) or (high is not None and value > high)


def _label(cut: Cut) -> str:
    return re.sub(r"deg|[^a-z0-9-]", "", cut.name.lower())


def _main_beam_deg(measured: Cut, simulated: Cut) -> FloatArray:
    """The measured angles in the simulated main beam."""
    top = peak_index(simulated)
    reach_deg = [
        found[0] if (found := flank(simulated, top, way).falls_to(-MAIN_BEAM_DB)) else 360.0
        for way in (-1, 1)
    ]
    past_deg = (measured.angle_deg - simulated.angle_deg[top]) % 360
    inside = (past_deg <= reach_deg[1]) | (360 - past_deg <= reach_deg[0])
    return np.asarray(measured.angle_deg[inside & np.isfinite(simulated.at(measured.angle_deg))])


def _align(measured: Cut, simulated: Cut) -> _Alignment | None:
    """Fields are compared, not dB, so the main beam decides and the nulls do not."""
    stride = math.ceil(len(measured.angle_deg) / _COMPARED_ANGLES)
    angle_deg = measured.angle_deg[::stride]
    own = 10 ** ((measured.level_db[::stride] - measured.level_db.max()) / 20)

    def misfits(shifts_deg: FloatArray, way: int) -> FloatArray:
        level_db = simulated.at((way * (angle_deg - shifts_deg[:, None])).ravel())
        other = 10 ** ((level_db - simulated.level_db.max()) / 20).reshape(-1, len(own))
        known = np.isfinite(other)
        other, power = np.nan_to_num(other), known @ own**2
        with np.errstate(divide="ignore", invalid="ignore"):
            left = 1 - (other @ own) ** 2 / (power * np.sum(other**2, axis=1))
        has_beam = (power >= _MIN_OVERLAP * power.max()) & (other.max(axis=1) > 0.5)
        return np.where(has_beam & (known.sum(axis=1) >= 3), np.maximum(left, 0.0), np.inf)

    def best(around_deg: float, reach_deg: float, way: int) -> _Alignment:
        for step_deg in (1.0, 0.05):
            shifts_deg = around_deg + np.arange(-reach_deg, reach_deg + step_deg / 2, step_deg)
            found = misfits(shifts_deg, way)
            around_deg, reach_deg = float(shifts_deg[found.argmin()]), 1.0
        return _Alignment(float(found.min()), round(float(wrap_deg(around_deg)), 2) + 0.0, way < 0)

    if min(np.ptp(cut.level_db) for cut in (measured, simulated)) < _MIN_RIPPLE_TO_ALIGN_DB:
        chosen = _Alignment(float(misfits(np.zeros(1), 1)[0]), 0.0, False)
    else:
        chosen = best(0.0, 180.0, 1)
        twin = best(float(wrap_deg(chosen.shift_deg + 180)), 5.0, 1)
        if abs(twin.shift_deg) < abs(chosen.shift_deg) and not _is_better(chosen, twin):
            chosen = twin
        if _is_better(mirror := best(0.0, 180.0, -1), chosen):
            chosen = mirror
    return chosen if math.isfinite(chosen.misfit) else None


def _is_better(one: _Alignment, other: _Alignment) -> bool:
    return one.misfit + _NO_MISFIT < _CLEARLY_BETTER * other.misfit
