"""Pattern cuts on polar and Cartesian axes, and the sphere."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.pattern.model import Cut, Sphere, wrap_deg
from antbench.report.document import Plot
from antbench.report.plotting import COLOURS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POLAR_RANGE_DB = 40
_CARTESIAN_RANGE_DB = 60
_SPHERE_RANGE_DB = 30
_MARKED_UP_TO = 40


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
        for stroke in strokes:
            axes.plot(
                np.radians(stroke.angle_deg), np.maximum(stroke.level_db, bottom), **stroke.style
            )
        spokes = np.arange(0, 360, 30)
        axes.set_thetagrids(spokes, [f"{-angle:z.0f}°" for angle in wrap_deg(-spokes)])
        rings = np.arange(top, bottom, -10 if top - bottom > 20 else -5)
        axes.set_rgrids(rings, [f"{ring:g}" for ring in rings], angle=105, fontsize=7)
        axes.set_ylim(bottom, top)
        columns = 1 if any(len(stroke.style["label"]) > 28 for stroke in strokes) else 2
        heading = f"Rings in {unit}"
        figure.legend(loc="outside lower center", ncols=columns, frameon=False, title=heading)

    return Plot(name, title, draw, (4.6, 5.0))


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
        strokes.append(_stroke(line.cut, shift_db, style | {"label": label}))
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
