"""Pattern cuts on polar and Cartesian axes, and the sphere."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.pattern.cut_figures import CutFigures, cut_figures
from antbench.analysis.pattern.cut_spreads import band_db
from antbench.analysis.pattern.lobes import HALF_POWER_DB
from antbench.analysis.pattern.model import Cut, Sphere, wrap_deg
from antbench.analysis.pattern.polarisation import (
    CIRCULAR_UP_TO_DB,
    HIGHEST_AXIAL_RATIO_DB,
    LINEAR_FROM_DB,
)
from antbench.report.document import Plot
from antbench.report.plotting import COLOURS, MUTED_COLOUR

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POLAR_RANGE_DB = 40
_CARTESIAN_RANGE_DB = 60
_SPHERE_RANGE_DB = 30
_MARKED_UP_TO = 40
# More bands or marks than this hide the curves.
_MAX_BANDS = 3
_BAND: dict[str, Any] = {"alpha": 0.16, "linewidth": 0}


@dataclass(frozen=True)
class CutCurve:
    label: str
    cut: Cut
    """Its cross-polar levels are drawn too, dotted."""
    dashed: bool = False


@dataclass(frozen=True)
class _Stroke:
    angle_deg: FloatArray
    level_db: FloatArray
    style: dict[str, Any]
    band_db: tuple[FloatArray, FloatArray] | None = None
    beam: CutFigures | None = None
    """Whose peak and beamwidth are marked."""


def polar_plot(
    lines: Sequence[CutCurve],
    name: str = "pattern-polar",
    title: str = "Radiation pattern",
    *,
    normalise: bool = False,
) -> Plot:
    """0° is at the top and angles run clockwise. Lines in different units are normalised."""

    def draw(figure: "Figure") -> None:
        strokes, unit = _strokes(lines, normalise)
        bottom, top = _limits(strokes, _POLAR_RANGE_DB)
        axes: Any = figure.add_subplot(projection="polar")
        axes.set_theta_zero_location("N")
        axes.set_theta_direction(-1)
        labels = []
        for stroke in strokes:
            angle, label = np.radians(stroke.angle_deg), stroke.style["label"]
            if stroke.beam is not None:
                label += _mark_beam(axes, stroke, stroke.beam, bottom)
            labels.append(label)
            axes.plot(angle, np.maximum(stroke.level_db, bottom), **stroke.style | {"label": label})
            if stroke.band_db is not None:
                ends = np.clip(stroke.band_db, bottom, top)
                axes.fill_between(angle, *ends, color=stroke.style["color"], **_BAND)
        spokes = np.arange(0, 360, 30)
        axes.set_thetagrids(spokes, [f"{-angle:z.0f}°" for angle in wrap_deg(-spokes)])
        rings = np.arange(top, bottom, -10 if top - bottom > 20 else -5)
        axes.set_rgrids(rings, [f"{ring:g}" for ring in rings], angle=105, fontsize=7)
        axes.set_ylim(bottom, top)
        columns = 1 if max(map(len, labels)) > 28 else 2
        heading = f"Rings in {unit}"
        figure.legend(loc="outside lower center", ncols=columns, frameon=False, title=heading)

    return Plot(name, title, draw, (4.6, 5.0))


def _mark_beam(axes: Any, stroke: _Stroke, beam: CutFigures, bottom_db: float) -> str:
    """Mark the peak and the half-power directions, and return their figures for the legend."""
    colour, peak_db = stroke.style["color"], float(np.nanmax(stroke.level_db))
    axes.plot(np.radians(beam.peak_angle_deg), peak_db, "o", color=colour, markersize=5, zorder=3)
    text = f": peak {peak_db:z.1f} at {wrap_deg(beam.peak_angle_deg):z.0f}°"
    if beam.hpbw_deg is None:
        return text
    for edge in np.radians(np.array(beam.half_power_angles_deg, dtype=np.float64)):
        levels_db = [bottom_db, max(peak_db - HALF_POWER_DB, bottom_db)]
        style = {"linewidth": 0.7, "marker": "D", "markersize": 3, "markevery": [1]}
        axes.plot([edge, edge], levels_db, color=colour, **style)
    return f"{text}, beamwidth {beam.hpbw_deg:.1f}°"


def cartesian_plot(
    lines: Sequence[CutCurve],
    name: str = "pattern-cartesian",
    title: str = "Level against angle",
    *,
    normalise: bool = False,
) -> Plot:
    def draw(figure: "Figure") -> None:
        strokes, unit = _strokes(lines, normalise)
        axes = figure.add_subplot()
        for stroke in strokes:
            axes.plot(stroke.angle_deg, stroke.level_db, **stroke.style)
            if stroke.band_db is not None:
                colour = stroke.style["color"]
                axes.fill_between(stroke.angle_deg, *stroke.band_db, color=colour, **_BAND)
        angles = np.concatenate([wrap_deg(line.cut.angle_deg) for line in lines])
        reach = min(180, 30 * math.ceil(np.abs(angles).max() / 30) or 30)
        axes.set_xticks(np.arange(-reach, reach + 1, 30 if reach > 60 else 10))
        axes.set(xlim=(-reach, reach), xlabel="Angle (°)", ylabel=f"Level ({unit})")
        axes.set_ylim(*_limits(strokes, _CARTESIAN_RANGE_DB))
        columns = 2 if any(len(stroke.style["label"]) > 22 for stroke in strokes) else 4
        figure.legend(loc="outside lower center", ncols=columns, frameon=False)

    return Plot(name, title, draw)


def _strokes(lines: Sequence[CutCurve], normalise: bool) -> tuple[list[_Stroke], str]:
    units = {line.cut.scale.unit for line in lines}
    normalise = normalise or len(units) > 1
    strokes = []
    for index, line in enumerate(lines):
        shift_db = float(line.cut.level_db.max()) if normalise else 0.0
        # A legend leaves out a label that starts with an underscore.
        label = line.label.lstrip("_")[:40]
        style = {"color": COLOURS[index % len(COLOURS)], "linestyle": "--" if line.dashed else "-"}
        stroke = _stroke(line.cut, shift_db, style | {"label": label})
        if len(lines) <= _MAX_BANDS:
            band = band_db(line.cut, stroke.angle_deg)
            stroke = replace(stroke, band_db=band and (band[0] - shift_db, band[1] - shift_db))
        if len(lines) <= _MAX_BANDS or not index:
            stroke = replace(stroke, beam=cut_figures(replace(line.cut, errors=None)))
        strokes.append(stroke)
        if line.cut.cross is not None:
            style |= {"label": f"{label}, cross-polar", "linestyle": ":"}
            strokes.append(_stroke(line.cut.cross, shift_db, style))
    return strokes, "dB from each peak" if normalise else units.pop()


def _stroke(cut: Cut, shift_db: float, style: dict[str, Any]) -> _Stroke:
    """From -180° to 180°, broken at gaps, and fine enough for arcs to look round."""
    samples = wrap_deg(cut.angle_deg)
    angles = np.union1d(samples, np.arange(-180, 180.1, 0.5))
    if len(samples) <= _MARKED_UP_TO:
        marked = np.searchsorted(angles, samples).tolist()
        style = style | {"marker": ".", "markersize": 4, "markevery": marked}
    return _Stroke(angles, cut.at(angles) - shift_db, style)


def _limits(strokes: Sequence[_Stroke], widest_db: int) -> tuple[float, float]:
    levels = np.concatenate([stroke.level_db for stroke in strokes])
    top = 5 * math.ceil(np.nanmax(levels) / 5 + 0.02)
    depth = 10 * math.ceil((top - np.nanmin(levels)) / 10 + 0.1)
    return top - min(max(depth, 20), widest_db), top


def axial_ratio_plot(cuts: Sequence[CutFigures], name: str, title: str) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.add_subplot()
        for colour, cut in zip(COLOURS, cuts, strict=False):
            angle_deg, ratio_db, *band = _axial_ratios(cut)
            axes.plot(angle_deg, ratio_db, color=colour, label=cut.name.lstrip("_")[:40])
            if len(cuts) <= _MAX_BANDS:
                axes.fill_between(angle_deg, *band, color=colour, **_BAND)
        axes.axhline(CIRCULAR_UP_TO_DB, color=MUTED_COLOUR, linewidth=0.8, linestyle=":")
        axes.set_xticks(np.arange(-180, 181, 30))
        axes.set(xlim=(-180, 180), ylim=(0, LINEAR_FROM_DB))
        axes.set(xlabel="Angle (°)", ylabel="Axial ratio (dB)")
        figure.legend(loc="outside lower center", ncols=4, frameon=False)

    return Plot(name, title, draw)


def _axial_ratios(figures: CutFigures) -> FloatArray:
    """Rows of angles, ratios, and their lower and upper bounds; broken at the cut's gaps."""
    cut, ratios = figures.cut, figures.axial_ratio_against_angle
    assert ratios is not None
    bounds = ratios.axial_ratio_bounds_db or [(each, each) for each in ratios.axial_ratio_db]
    rows = [
        (angle, ratio_db, low_db, HIGHEST_AXIAL_RATIO_DB if high_db is None else high_db)
        for angle, ratio_db, (low_db, high_db) in zip(
            ratios.angle_deg, ratios.axial_ratio_db, bounds, strict=True
        )
    ]
    rows += [(angle + 1e-3, math.nan, math.nan, math.nan) for angle in cut.angle_deg[cut.gap_after]]
    table = np.array(rows)
    table[:, 0] = wrap_deg(table[:, 0])
    return np.asarray(table[table[:, 0].argsort()].T)


def sphere_plots(sphere: Sphere, name: str, title: str) -> list[Plot]:
    """The pattern as a solid, and as a map from which levels can be read."""
    peak_db = float(np.nanmax(sphere.level_db))
    bottom_db = peak_db - _SPHERE_RANGE_DB
    label = f"{'Level' if sphere.one_polarisation else 'Total level'} ({sphere.scale.unit})"

    def draw_solid(figure: "Figure") -> None:
        from matplotlib import cm, colors

        shades = cm.ScalarMappable(colors.Normalize(bottom_db, peak_db), "viridis")
        wraps = sphere.phi_deg[0] + 360 - sphere.phi_deg[-1] < 50
        columns = np.arange(len(sphere.phi_deg) + wraps) % len(sphere.phi_deg)
        levels = np.maximum(sphere.level_db[:, columns], bottom_db)
        radius = (levels - bottom_db) / _SPHERE_RANGE_DB
        theta, phi = np.radians(sphere.theta_deg)[:, None], np.radians(sphere.phi_deg[columns])
        across = radius * np.sin(theta)
        axes: Any = figure.add_subplot(projection="3d")
        solid = across * np.cos(phi), across * np.sin(phi), radius * np.cos(theta)
        axes.plot_surface(*solid, facecolors=shades.to_rgba(levels), linewidth=0.2, shade=False)
        axes.set(xticks=[], yticks=[], zticks=[])
        for setter, text in (
            (axes.set_xlabel, "x"),
            (axes.set_ylabel, "y"),
            (axes.set_zlabel, "z"),
        ):
            setter(text, labelpad=-12)
        axes.set_aspect("equal", adjustable="datalim")
        figure.colorbar(shades, ax=axes, label=label, shrink=0.7)

    def draw_map(figure: "Figure") -> None:
        axes = figure.add_subplot()
        mesh = axes.pcolormesh(
            sphere.phi_deg, sphere.theta_deg, sphere.level_db, vmin=bottom_db, rasterized=True
        )
        axes.set_xticks(range(0, 361, 90))
        axes.set_yticks(range(0, 181, 45))
        axes.set(xlabel="φ (°)", ylabel="θ (°)", ylim=(180, 0))
        figure.colorbar(mesh, label=label)

    size_in = (4.6, 3.9)
    return [
        Plot(name, title, draw_solid, size_in),
        Plot(f"{name}-map", f"{title}, unrolled", draw_map, size_in),
    ]
