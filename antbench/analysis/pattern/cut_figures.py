"""The figures of one pattern cut. Whatever its angles do not cover is None, never a guess."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from antbench.analysis.arrays import FLOOR_DB
from antbench.analysis.pattern.axial_ratio_cut import AxialRatioCut, axial_ratio_cut
from antbench.analysis.pattern.cut_spreads import MIN_STEPS_IN_BEAM, CutSpreads
from antbench.analysis.pattern.errors import Bounds, PatternErrors, Spread
from antbench.analysis.pattern.lobes import (
    HALF_POWER_DB,
    Flank,
    Lobe,
    flank,
    highest_behind,
    peak_index,
    side_lobes,
)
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

OMNIDIRECTIONAL_RIPPLE_DB = 6.0
_LONE_PEAK_DB = 15.0
_MAX_RIVALS = 3
_MAX_LOBES_BOUNDED = 50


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
    axial_ratio_against_angle: AxialRatioCut | None = None
    """None where the peak is linearly polarised."""
    peak_uncertainty_db: float | None = None
    """Each uncertainty is the wider side of `bounds`, and None where one side is open."""
    peak_angle_uncertainty_deg: float | None = None
    hpbw_uncertainty_deg: float | None = None
    half_power_angles_uncertainty_deg: tuple[float | None, float | None] = (None, None)
    front_to_back_uncertainty_db: float | None = None
    front_to_rear_uncertainty_db: float | None = None
    side_lobe_level_uncertainty_db: float | None = None
    ripple_uncertainty_db: float | None = None
    cross_polar_level_uncertainty_db: float | None = None
    cross_polar_discrimination_uncertainty_db: float | None = None
    bounds: dict[str, Bounds] = field(default_factory=dict, hash=False)
    """The interval that holds the truth at about 95 %, by the name of the figure."""
    errors: PatternErrors | None = None
    """What the uncertainties rest on."""


def cut_figures(cut: Cut) -> CutFigures:
    """With their uncertainties, where the cut says what its errors are."""
    top = peak_index(cut)
    figures = _figures_about(cut, top)
    if cut.errors is None:
        return figures
    return _with_uncertainties(figures, CutSpreads.of(cut, top, cut.errors))


def uncertainty_key(figure: str) -> str:
    """`hpbw_deg` has `hpbw_uncertainty_deg`."""
    stem, unit = figure.rsplit("_", 1)
    return f"{stem}_uncertainty_{unit}"


def _with_uncertainties(figures: CutFigures, own: CutSpreads) -> CutFigures:
    spreads = _spreads(figures, own)
    for top in own.rivals[:_MAX_RIVALS]:
        rival = _figures_about(figures.cut, top)
        for name, spread in _spreads(rival, replace(own, top=top)).items():
            if name in spreads and name != "peak_db":
                apart = getattr(rival, name) - getattr(figures, name)
                is_angle = name == "peak_angle_deg"
                spreads[name] |= spread.moved(float(wrap_deg(apart)) if is_angle else apart)
    if max(spreads["peak_angle_deg"].below, spreads["peak_angle_deg"].above) >= 180:
        spreads["peak_angle_deg"] = Spread(180.0, 180.0)
    stated: dict[str, Any] = {uncertainty_key(n): each.uncertainty for n, each in spreads.items()}
    lobes = tuple(
        replace(lobe, uncertainty_db=own.lobe(lobe).uncertainty) if n < _MAX_LOBES_BOUNDED else lobe
        for n, lobe in enumerate(figures.side_lobes)
    )
    bounds = {name: each.bounds(getattr(figures, name)) for name, each in spreads.items()}
    if not lobes and figures.shape == "directional" and own.hidden_lobe_db > FLOOR_DB:
        bounds["side_lobe_level_db"] = None, own.hidden_lobe_db
    return replace(
        figures,
        **stated,
        half_power_angles_uncertainty_deg=(own.edge(0).uncertainty, own.edge(1).uncertainty),
        side_lobes=lobes,
        polarisation=figures.polarisation and own.polarisation(figures.polarisation),
        axial_ratio_against_angle=(
            figures.axial_ratio_against_angle and axial_ratio_cut(figures.cut, own.top, own.band)
        ),
        bounds=bounds,
        errors=own.errors,
    )


def _spreads(figures: CutFigures, of: CutSpreads) -> dict[str, Spread]:
    cross = figures.cut.cross or figures.cut
    ways: dict[str, Callable[[], Spread]] = {
        "peak_db": lambda: of.peak(figures.quantity),
        "peak_angle_deg": lambda: of.peak_angle,
        "hpbw_deg": of.hpbw,
        "front_to_back_db": of.front_to_back,
        "front_to_rear_db": of.front_to_rear,
        "side_lobe_level_db": lambda: of.side_lobe_level(figures.side_lobes),
        "ripple_db": of.ripple,
        "cross_polar_level_db": lambda: of.cross_polar_level(cross),
        "cross_polar_discrimination_db": lambda: of.discrimination(cross),
    }
    return {name: way() for name, way in ways.items() if getattr(figures, name) is not None}


def _figures_about(cut: Cut, top: int) -> CutFigures:
    peak_db, peak_deg = float(cut.level_db[top]), float(cut.angle_deg[top])
    walks = flank(cut, top, -1), flank(cut, top, 1)
    left, right = (walk.half_power() for walk in walks)
    hpbw_deg = left[0] + right[0] if left and right else None
    back_db = float(cut.at(peak_deg + 180)[0])
    depth_db = peak_db - float(cut.level_db.min())
    directional = depth_db > OMNIDIRECTIONAL_RIPPLE_DB
    lobes = side_lobes(cut, top) if directional else ()
    cross_level_db, discrimination_db = _cross_polar(cut, top)
    ellipse = _polarisation(cut, top)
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
        front_to_rear_db=_db_below_peak(peak_db, highest_behind(cut, peak_deg)),
        side_lobe_level_db=lobes[0].level_db if lobes else None,
        side_lobes=lobes,
        ripple_db=_db_below_peak(peak_db, cut.level_db.min()) if cut.full_circle else None,
        shape="directional" if directional else "omnidirectional" if cut.full_circle else None,
        cross_polar_level_db=cross_level_db,
        cross_polar_discrimination_db=discrimination_db,
        polarisation=ellipse,
        warnings=(
            *cut.warnings,
            *_isolated_peak_warnings(peak_deg, walks),
            *_warnings(cut, walks, back_db, cross_level_db or 0.0),
        ),
        cut=cut,
        axial_ratio_against_angle=(
            axial_ratio_cut(cut, top) if ellipse and ellipse.kind != "linear" else None
        ),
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


def _polarisation(cut: Cut, top: int) -> Ellipse | None:
    if cut.components is None or not np.abs(cut.components[top]).sum() > 0:
        return None
    first, second = map(complex, cut.components[top])
    ellipse = ellipse_of(first, second, cut.component_noise)
    return ellipse if cut.components_have_tilt else replace(ellipse, tilt_deg=None)


def _isolated_peak_warnings(peak_deg: float, walks: tuple[Flank, Flank]) -> list[str]:
    beside_db = max((walk.level_db[1] for walk in walks if len(walk.level_db) > 1), default=0.0)
    if beside_db > -_LONE_PEAK_DB:
        return []
    return [
        f"The peak is one reading, at {peak_deg:zg}°, more than {_LONE_PEAK_DB:g} dB above those "
        "beside it. If it is a slip, such as a lost minus sign, every figure is wrong."
    ]


def _warnings(cut: Cut, walks: tuple[Flank, Flank], back_db: float, cross_db: float) -> list[str]:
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
        if width < MIN_STEPS_IN_BEAM * step:
            warnings.append(f"Steps of {step:.3g}° are coarse for this beam: its width is rough.")
        elif any(_ends_in_null(walk) for walk in walks):
            warnings.append(f"The beam ends at a null, so its width is known only to {step:.3g}°.")
    if back_db <= FLOOR_DB + 1:
        warnings.append("There is no signal opposite the peak, so front-to-back has no value.")
    if cross_db > 0:
        warnings.append("The cross-polar level is above the co-polar one. Are they swapped?")
    return warnings


def _ends_in_null(walk: Flank) -> bool:
    return bool(walk.level_db[walk.level_db <= -HALF_POWER_DB][0] < FLOOR_DB / 2)
