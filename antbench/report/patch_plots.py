"""Plots of a predicted patch: its match, patterns and cavity fields."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from antbench.analysis.reflection.gamma import impedance_from_gamma
from antbench.design.patch import cavity
from antbench.design.patch.predict import directivity_dbi
from antbench.design.results import PatchDesign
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

    toward = ", apex at 90°" if plane == "E" else ""
    title = f"{plane}-plane gain (dBi){toward}"
    return Plot(f"{plane.lower()}-plane", title, draw, _HALF_PAGE)


def field_plot(design: PatchDesign, m: int, n: int) -> Plot:
    def draw(figure: "Figure") -> None:
        axes, side_m = figure.subplots(), design.effective_side_m
        x, y = _triangle_grid(side_m, 48)
        field = cavity.electric_field(side_m, m, n, x, y) / 3
        levels = np.linspace(-1.0001, 1.0001, 41)
        shading = axes.tricontourf(x * 1e3, y * 1e3, field, levels, cmap="RdBu_r")
        figure.colorbar(shading, label="Ez over its peak", ticks=[-1, -0.5, 0, 0.5, 1])
        x, y = _triangle_grid(0.88 * side_m, 10)
        hx, hy = cavity.magnetic_field(side_m, design.substrate.eps_r, m, n, x, y)
        axes.quiver(x * 1e3, y * 1e3, hx.imag, hy.imag, pivot="middle", width=0.005)
        axes.set(aspect="equal", xlabel="x from the centroid (mm)", ylabel="y (mm)")
        axes.grid(False)

    return Plot(f"tm{m}{n}", f"TM{m}{n}: Ez (colour) and H (arrows)", draw, _HALF_PAGE)


def _triangle_grid(side_m: float, steps: int) -> Any:
    i, j = np.tril_indices(steps + 1)
    return (np.column_stack((steps - i, i - j, j)) / steps @ cavity.corners(side_m)).T
