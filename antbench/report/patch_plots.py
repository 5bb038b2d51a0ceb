"""Plots of a predicted patch: its match, patterns and cavity fields."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from antbench.analysis.reflection.gamma import impedance_from_gamma
from antbench.design.patch import cavity
from antbench.design.patch.predict import directivity_dbi
from antbench.design.patch.resonance import cavity_of
from antbench.design.results import PatchDesign
from antbench.design.shapes.shape import Shape
from antbench.report.document import Plot
from antbench.report.plotting import LIMIT_COLOUR, MUTED_COLOUR, frequency_axis

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HALF_PAGE = (4.6, 3.8)
_PATTERN_RANGE_DB = 30


def s11_plot(design: PatchDesign) -> Plot:
    def draw(figure: "Figure") -> None:
        axes, trace = figure.subplots(), design.trace
        unit = frequency_axis(axes, trace.frequency_hz[-1])
        axes.plot(trace.frequency_hz / unit, trace.db)
        axes.axhline(-10, color=LIMIT_COLOUR, linewidth=0.8, linestyle="--")
        dip_hz, spread_hz = design.predicted.frequency_hz, design.spread.combined_hz
        low, high = dip_hz - spread_hz, dip_hz + spread_hz
        label = "Tolerance of the dip"
        axes.axvspan(low / unit, high / unit, color=MUTED_COLOUR, alpha=0.12, label=label)
        axes.set(ylabel="S11 (dB)", ylim=(max(min(trace.db.min() - 2, -15), -40), 0))
        axes.legend(loc="lower left")

    return Plot("s11", "Predicted S11", draw, _HALF_PAGE)


def impedance_plot(design: PatchDesign) -> Plot:
    def draw(figure: "Figure") -> None:
        axes, trace = figure.subplots(), design.trace
        frequency = trace.frequency_hz / frequency_axis(axes, trace.frequency_hz[-1])
        impedance = impedance_from_gamma(trace.values, trace.reference_ohm)
        axes.plot(frequency, impedance.real, label="Resistance")
        axes.plot(frequency, impedance.imag, label="Reactance")
        axes.set_ylabel("Impedance (Ω)")
        axes.legend()

    return Plot("impedance", "Predicted impedance at the connector", draw, _HALF_PAGE)


def pattern_plot(design: PatchDesign, plane: str) -> Plot:
    """`plane` is E or H."""

    def draw(figure: "Figure") -> None:
        axes: Any = figure.add_subplot(projection="polar")
        theta = np.radians(np.arange(-180, 181))
        level = directivity_dbi(design.patch, theta, 0.0 if plane == "E" else math.pi / 2)
        level += 10 * math.log10(design.predicted.efficiency)
        top = 5 * math.ceil(level.max() / 5)
        axes.plot(theta, np.maximum(level, top - _PATTERN_RANGE_DB))
        axes.set(theta_zero_location="N", theta_direction=-1, thetalim=(-math.pi, math.pi))
        axes.set_thetagrids(range(-150, 181, 30))
        axes.set(rlim=(top - _PATTERN_RANGE_DB, top), rticks=range(top - 20, top + 1, 10))
        axes.set_rlabel_position(105)

    toward = f", {design.patch.shape.far} at 90°" if plane == "E" else ""
    title = f"{plane}-plane gain (dBi){toward}"
    return Plot(f"{plane.lower()}-plane", title, draw, _HALF_PAGE)


def field_plot(design: PatchDesign, m: int, n: int) -> Plot:
    def draw(figure: "Figure") -> None:
        axes, stack = figure.subplots(), design.patch.stack
        walls = cavity_of(design.patch.shape, stack, design.model)
        x, y = _grid(walls, 61)
        field = walls.field(m, n, x, y)
        field /= np.abs(field).max()
        levels = np.linspace(-1.0001, 1.0001, 41)
        shading = axes.tricontourf(x * 1e3, y * 1e3, field, levels, cmap="RdBu_r")
        figure.colorbar(shading, label="Ez over its peak", ticks=[-1, -0.5, 0, 0.5, 1])
        x, y = _arrow_places(walls)
        hx, hy = cavity.magnetic_field(walls, stack.eps_r, m, n, x, y)
        axes.quiver(x * 1e3, y * 1e3, hx.imag, hy.imag, pivot="middle", width=0.005)
        axes.set(aspect="equal", xlabel="x from the centroid (mm)", ylabel="y (mm)")
        axes.grid(False)

    return Plot(f"tm{m}{n}", f"TM{m}{n}: Ez (colour) and H (arrows)", draw, _HALF_PAGE)


def _grid(shape: Shape, steps: int) -> Any:
    """Points all over the shape and on its edge, from its centroid."""
    rows = shape.breadth_m / 2 * np.sin(np.linspace(-np.pi / 2, np.pi / 2, steps))
    points = [(x, y) for y in rows for x in np.linspace(*shape.chord(abs(y)), steps)]
    return np.unique(np.round(np.array(points) - (shape.centre_m, 0), 9), axis=0).T


def _arrow_places(shape: Shape) -> Any:
    places, inner = np.arange(-8, 9) * shape.breadth_m / 11, shape.scaled(0.9)
    rows = [(y, *inner.chord(abs(y))) for y in places if abs(y) < inner.breadth_m / 2]
    inside = [(x, y) for y, low, high in rows for x in places if low < x + inner.centre_m < high]
    return np.array(inside).reshape(-1, 2).T
