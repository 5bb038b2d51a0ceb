"""Pictures of matching networks: S11, a schematic, a Smith chart and a board."""

from typing import TYPE_CHECKING, Any

import numpy as np

from antbench.analysis.arrays import amplitude_db
from antbench.design.layout.boards import Board
from antbench.design.lines.lumped import LumpedNetwork
from antbench.design.lines.networks import Network
from antbench.design.lines.parts import Part
from antbench.design.results import MatchDesign
from antbench.report.document import Plot
from antbench.report.plotting import (
    COLOURS,
    GOOD_COLOUR,
    LIMIT_COLOUR,
    MUTED_COLOUR,
    frequency_axis,
)
from antbench.report.reflection_plots import draw_smith_grid
from antbench.units import format_impedance, format_part_value

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIRE: dict[str, Any] = {"color": "black", "linewidth": 1.3}
_COPPER_COLOUR, _LAMINATE_COLOUR = "#c8803c", "#e8eddc"


def s11_plot(result: MatchDesign, named: dict[str, Network]) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        frequency = _draw_load(axes, result)
        for name, network in named.items():
            axes.plot(frequency, network.trace.db, label=name)
        figure.legend(loc="outside right upper")

    return Plot("match", "Predicted S11", draw)


def lumped_plot(result: MatchDesign, name: str, network: LumpedNetwork) -> Plot:
    def draw(figure: "Figure") -> None:
        panels = figure.subplot_mosaic("cs;ts", width_ratios=(1.25, 1), height_ratios=(1, 1.5))
        _draw_schematic(panels["c"], result, network)
        _draw_path(panels["s"], network)
        axes, spread = panels["t"], amplitude_db(network.spread)
        frequency = _draw_load(axes, result)
        axes.plot(frequency, network.trace.db, label="matched")
        low, high = spread.min(axis=0), spread.max(axis=0)
        axes.fill_between(frequency, low, high, alpha=0.25, linewidth=0, label="part tolerances")
        axes.legend(loc="lower left")

    title = f"{name}: the circuit, its S11, and what each part does"
    return Plot(f"network-{name.replace(' ', '-')}", title, draw, (8.0, 4.2))


def board_plot(board: Board) -> Plot:
    def draw(figure: "Figure") -> None:
        from matplotlib.patches import Circle

        axes, corner = figure.subplots(), np.array(min(board.outline))
        axes.fill(*((board.outline - corner) * 1e3).T, color=_LAMINATE_COLOUR)
        for polygon in board.top.polygons:
            axes.fill(*((polygon - corner) * 1e3).T, color=_COPPER_COLOUR, linewidth=0)
        for discs, colour in ((board.top.pads, _COPPER_COLOUR), (board.plated, "black")):
            for disc in discs:
                x, y = ((disc.x_m, disc.y_m) - corner) * 1e3
                axes.add_patch(Circle((x, y), disc.diameter_m * 500, color=colour, linewidth=0))
        axes.set(aspect="equal", xlabel="From the source to the load (mm)", ylabel="mm")

    return Plot(f"board-{board.name}", f"The top of board {board.name}", draw, (4.0, 3.4))


def _draw_load(axes: "Axes", result: MatchDesign) -> Any:
    load = result.load_trace
    unit = frequency_axis(axes, load.frequency_hz[-1])
    axes.plot(load.frequency_hz / unit, load.db, ":", color=MUTED_COLOUR, label="load alone")
    axes.axhline(-10, color=LIMIT_COLOUR, linewidth=0.8, linestyle="--")
    if result.band_hz:
        low, high = np.array(result.band_hz) / unit
        axes.axvspan(low, high, color=GOOD_COLOUR, alpha=0.08, linewidth=0)
    axes.set(ylabel="S11 (dB)", ylim=(-40, 0))
    return load.frequency_hz / unit


def _draw_path(axes: "Axes", network: LumpedNetwork) -> None:
    draw_smith_grid(axes)
    for colour, part, arc in zip(COLOURS, network.parts, network.path, strict=False):
        label = f"{part.position} {format_part_value(part.value, part.component)}"
        axes.plot(arc.real, arc.imag, color=colour, label=label)
    for gamma, marker, label in ((network.path[0, 0], "s", "load"), (arc[-1], "o", "matched")):
        axes.plot(gamma.real, gamma.imag, marker, color="black", markersize=4, label=label)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)


def _draw_schematic(axes: "Axes", result: MatchDesign, network: LumpedNetwork) -> None:
    x = 0.5
    axes.plot([0, x], [0, 0], **_WIRE)
    for colour, part in zip(
        COLOURS[len(network.parts) - 1 :: -1], network.parts[::-1], strict=True
    ):
        label = format_part_value(part.value, part.component)
        if part.position == "series":
            _draw_part(axes, part, x, 1.2)
            axes.text(x + 0.6, 0.28, label, ha="center", color=colour)
        else:
            axes.plot([x, x + 1.2], [0, 0], **_WIRE)
            axes.plot(x + 0.3, 0, "o", color="black", markersize=3.5)
            _draw_part(axes, part, x + 0.3, -1.2j)
            axes.text(x + 0.56, -0.6, label, va="center", color=colour)
            for drop, half in ((1.2, 0.2), (1.28, 0.12), (1.36, 0.04)):
                axes.plot([x + 0.3 - half, x + 0.3 + half], [-drop, -drop], **_WIRE)
        x += 1.2
    axes.plot([x, x + 0.2], [0, 0], **_WIRE)
    axes.plot([0, x + 0.2], [0, 0], "o", color="black", markerfacecolor="white")
    axes.text(-0.15, 0, f"Source\n{result.z0_ohm:g} Ω", ha="right", va="center")
    axes.text(x + 0.35, 0, f"Load\n{format_impedance(result.load_ohm)}", va="center")
    axes.set(aspect="equal", xlim=(-1, x + 2), ylim=(-1.45, 0.6))
    axes.set_axis_off()


def _draw_part(axes: "Axes", part: Part, start: complex, run: complex) -> None:
    """Symbols are drawn from 0 to 1 in the complex plane, and then turned and moved."""
    strokes: list[Any] = [
        [0, 0.45],
        [0.55, 1],
        [0.45 - 0.17j, 0.45 + 0.17j],
        [0.55 - 0.17j, 0.55 + 0.17j],
    ]
    if part.component == "inductor":
        turn = 0.08 * np.exp(1j * np.linspace(np.pi, 0, 20))
        strokes = [np.concatenate([[0], *(0.26 + 0.16 * n + turn for n in range(4)), [1]])]
    for stroke in strokes:
        points = start + run * np.array(stroke, dtype=complex)
        axes.plot(points.real, points.imag, **_WIRE)
