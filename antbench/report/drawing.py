"""The dimensioned drawing of a patch, with its stack and the notes for a board house."""

import math
import textwrap
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from antbench.design.layout.boards import (
    FLANGE_INSET_M,
    Board,
    Disc,
    build_boards,
    has_flange,
    launch_width,
)
from antbench.design.layout.connectors import landing_text
from antbench.design.layout.geometry import build_geometry
from antbench.design.patch.constraints import fork_setback
from antbench.design.patch.model import Patch
from antbench.design.patch.validity import joint_shift
from antbench.design.results import PatchDesign
from antbench.design.shapes.shape import Point, Polygon
from antbench.report.document import Plot
from antbench.report.plotting import COLOURS, MUTED_COLOUR
from antbench.units import format_frequency, format_length

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COPPER, _LAMINATE, _BURIED = "#e3b077", "#edf3e4", COLOURS[0]
_TWO_BOARDS = (
    "Two boards. Lower: feed (dashed) on top, ground below. Upper: single-sided, patch on top, "
    "notched for the connector. "
)
_STACK_NOTES = {
    "glued": _TWO_BOARDS + "The feed's copper holds them 35 µm apart. Spread thin epoxy over the "
    "whole face, and let it set under a flat weight. Air left there raises the frequency by {air}.",
    "clamped": _TWO_BOARDS + "Screw them together without glue. The feed and the pads at the "
    "screws hold them 35 µm apart, and the design allows for that air.",
    "bonded": "One four-layer board: patch on layer 1, feed (dashed) on layer 2, no copper on "
    "layer 3, ground on layer 4. The heights in the section are after pressing, prepreg included. "
    "Use a prepreg of the laminate's εr, and add no copper fill.",
}


def drawing(design: PatchDesign) -> Plot:
    """An A4 sheet."""
    boards = build_boards(design.patch)

    def draw(figure: "Figure") -> None:
        panels = figure.subplot_mosaic(
            [["plan", "stack"], ["plan", "notes"]], width_ratios=(1.7, 1), height_ratios=(1, 3)
        )
        for axes in panels.values():
            axes.set_axis_off()
        _plan(panels["plan"], design.patch, boards)
        _stack(panels["stack"], design.patch)
        notes = (
            textwrap.fill(f"{number}. {note}", 62, subsequent_indent="    ", break_on_hyphens=False)
            for number, note in enumerate(_notes(design, boards), start=1)
        )
        panels["notes"].text(0, 1, "\n".join(notes), va="top", size=8.5, linespacing=1.5)

    kind = design.patch.shape.adjective.capitalize()
    title = f"{kind} patch for {format_frequency(design.frequency_hz)}, {design.feed.kind} feed"
    return Plot("drawing", title, draw, (11.69, 8.27))


def connector_text(patch: Patch) -> str:
    if not has_flange(patch):
        return landing_text(launch_width(patch), patch.substrate.height_m)
    return f"flange connector with a pin of {format_length(patch.feed.pin_diameter_m, 2)}"


def _notes(design: PatchDesign, boards: tuple[Board, ...]) -> list[str]:
    screw = format_length(boards[0].unplated[0].diameter_m, 1)
    layer, named = design.substrate, f"{design.substrate.name}, " if design.substrate.name else ""
    notes = [
        "Millimetres, seen from the patch's side. Not to scale.",
        f"Laminate: {named}{format_length(layer.height_m)} thick, with 35 µm of copper. The design "
        f"takes εr as {layer.eps_r:g} and tan δ as {layer.tan_delta:g}.",
        "No solder mask or print. Finish with OSP or immersion silver; nickel adds loss.",
        f"Do not alter the copper. Edges within ±{design.spread.etch_tolerance_m * 1e6:.0f} µm.",
        f"Four unplated holes of {screw}. Use nylon screws.",
    ]
    plated = f"{format_length(boards[0].plated[0].diameter_m, 1)} plated"
    connector = connector_text(design.patch)
    if has_flange(design.patch):
        notes.append(f"Solder a {connector} to the ground and the {plated} hole. Cut it flush.")
    else:
        notes.append(f"The pads with {plated} vias fit an {connector}.")
    if design.feed.stack:
        air = f"{100 * joint_shift(design.patch, 1.0):.1f} %"
        notes.append(_STACK_NOTES[design.feed.stack].format(air=air))
    origin = "come from closed forms; the feed's position is a first guess"
    if design.given and design.given.is_feed_solved:
        origin = "rest on an earlier simulation of this feed"
    if design.patch.coupling_factor != 1:
        origin = "are corrected from the measurement of an earlier board"
    if design.full_wave:
        origin = f"were {'tuned' if design.is_tuned else 'checked, not tuned,'} in a simulation"
    if design.tuning_fell_short:
        origin = "did NOT reach their match when tuned in a simulation"
    return [*notes, f"The sizes {origin}."]


def _fill(axes: "Axes", polygon: Polygon, **style: Any) -> None:
    axes.fill([x * 1e3 for x, _ in polygon], [y * 1e3 for _, y in polygon], **style)


def _plan(axes: "Axes", patch: Patch, boards: tuple[Board, ...]) -> None:
    from matplotlib.patches import Circle

    for board in boards:
        _fill(axes, board.outline, facecolor=_LAMINATE, edgecolor="black", linewidth=1)
    for polygon in boards[-1].top.polygons:
        _fill(axes, polygon, facecolor=_COPPER, edgecolor="black", linewidth=0.6)
    buried = boards[0].top if len(boards) > 1 else boards[0].inner
    for polygon in buried.polygons if buried else ():
        _fill(axes, polygon, facecolor=f"{_BURIED}30", edgecolor=_BURIED, linestyle="--", lw=0.8)
    for hole in (*boards[0].plated, *boards[0].unplated):
        centre, radius = (hole.x_m * 1e3, hole.y_m * 1e3), hole.diameter_m * 500
        axes.add_patch(Circle(centre, radius, facecolor="white", edgecolor="black", lw=0.6))
    _board_dimensions(axes, patch, boards[0].unplated)
    _feed_dimensions(axes, patch, max(hole.y_m for hole in boards[0].plated))
    axes.set_aspect("equal")


def _board_dimensions(axes: "Axes", patch: Patch, screws: tuple[Disc, ...]) -> None:
    left, half, step = -patch.margin_m, patch.board_m / 2, patch.board_m / 16
    right, shape = left + patch.board_m, patch.shape
    _across(axes, (left, -half), (right, -half), -half - 2 * step)
    _across(axes, (screws[0].x_m, screws[0].y_m), (screws[1].x_m, screws[1].y_m), -half - step)
    _upright(axes, (right, -half), (right, half), right + 2 * step)
    _upright(axes, (screws[1].x_m, screws[1].y_m), (screws[2].x_m, screws[2].y_m), right + step)
    top, (widest, _) = shape.breadth_m / 2, shape.chord(shape.breadth_m / 2)
    near, far = (
        (x, max(y for at, y in ((x, 0.0), *shape.outline()) if at == x))
        for x in (0, shape.extent_m)
    )
    _across(axes, (left, half), near, half + step)
    _across(axes, near, far, half + step, "length " * ("length" in shape.sizes))
    name = shape.breadth_name + " "
    _upright(axes, (widest, -top), (widest, top), shape.extent_m + step / 2, name)


def _feed_dimensions(axes: "Axes", patch: Patch, landing_y_m: float) -> None:
    feed, step = patch.feed, patch.board_m / 16
    below = -patch.shape.breadth_m / 2 - step
    base = (0.0, min([0.0, *(y for x, y in patch.shape.outline() if x == 0)]))
    if feed.kind == "probe":
        _across(axes, base, (feed.size("offset_m"), 0), below, "offset ")
        return
    on_line = (-0.72 * patch.margin_m, feed.size("width_m") / 2)
    if feed.kind == "edge":
        on_line = (-(patch.margin_m + feed.size("transformer_length_m")) / 2, on_line[1])
    if feed.stack == "bonded":
        _across(axes, (-patch.margin_m, 0), (FLANGE_INSET_M - patch.margin_m, 0), -2 * step)
        on_line = ((FLANGE_INSET_M - patch.margin_m) / 2, on_line[1])
    clear = (1.5 * step - patch.margin_m, landing_y_m + 1.2 * step)
    _callout(axes, on_line, step, "line", feed.width_m, clear)
    if feed.kind == "inset":
        end_m, gap_m = feed.size("inset_m"), feed.size("inset_gap_m")
        _across(axes, base, (end_m, -feed.notch_width_m / 2), below, "inset ")
        in_gap = (0.8 * end_m, (feed.notch_width_m - gap_m) / 2)
        _callout(axes, in_gap, step, "gap", gap_m, (0.0, patch.shape.breadth_m / 2))
        return
    if feed.kind == "edge":
        length_m, width_m = feed.size("transformer_length_m"), feed.size("transformer_width_m")
        _across(axes, (-length_m, 0), base, below)
        _callout(axes, (-0.4 * length_m, width_m / 2), step, "transformer", width_m)
        return
    end_m, branch_y_m = feed.size("overlap_m"), (feed.fork_spacing_m or 0.0) / 2
    _across(axes, base, (end_m, -branch_y_m), below, "overlap ")
    if branch_y_m:
        back_m = -fork_setback(patch)
        _across(axes, (back_m, -branch_y_m), base, below - step)
        _upright(axes, (back_m, -branch_y_m), (back_m, branch_y_m), end_m + step / 2)
        _callout(axes, (back_m, branch_y_m), step, "fork", feed.fork_width_m)


def _callout(
    axes: "Axes",
    at: Point,
    step_m: float,
    name: str,
    width_m: float | None,
    past: Point | None = None,
) -> None:
    """The text stands above `at`, and to the right of and above `past`."""
    x, y = at[0] * 1e3, at[1] * 1e3
    left, low = (past[0] * 1e3, past[1] * 1e3) if past else (-math.inf, y)
    place = (max(x - step_m * 300, left), max(y, low) + step_m * 1600)
    text = f"{name}\n{format_length(width_m).removesuffix(' mm')} wide"
    arrow = {"arrowstyle": "->", "linewidth": 0.6, "shrinkB": 0}
    axes.annotate(text, (x, y), place, arrowprops=arrow, ha="center")


def _across(axes: "Axes", first: Point, second: Point, y_m: float, name: str = "") -> None:
    _dimension(axes, (first, second), ((first[0], y_m), (second[0], y_m)), name, 0)


def _upright(axes: "Axes", first: Point, second: Point, x_m: float, name: str = "") -> None:
    _dimension(axes, (first, second), ((x_m, first[1]), (x_m, second[1])), name, 90)


def _dimension(axes: "Axes", features: Polygon, ends: Polygon, name: str, angle: int) -> None:
    for (x0, y0), (x1, y1) in zip(features, ends, strict=True):
        axes.plot([x0 * 1e3, x1 * 1e3], [y0 * 1e3, y1 * 1e3], color=MUTED_COLOUR, linewidth=0.4)
    (x0, y0), (x1, y1) = ((x * 1e3, y * 1e3) for x, y in ends)
    arrow = {"arrowstyle": "<->", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (x0, y0), (x1, y1), arrowprops=arrow, annotation_clip=False)
    axes.annotate(
        f"{name}{abs(x1 - x0) + abs(y1 - y0):.3f}",
        ((x0 + x1) / 2, (y0 + y1) / 2),
        (8, 0) if angle else (0, 8 if y0 > 0 else -9),
        textcoords="offset points",
        rotation=angle,
        ha="center",
        va="center",
    )


def _stack(axes: "Axes", patch: Patch) -> None:
    """The cut along y = 0."""
    geometry = build_geometry(patch)
    left, right = -patch.margin_m * 1e3, (patch.board_m - patch.margin_m) * 1e3
    for layer in geometry.dielectrics:
        low, high = layer.z_low_m * 1e3, layer.z_high_m * 1e3
        axes.fill_between([left, right], low, high, facecolor=_LAMINATE, edgecolor="black", lw=0.5)
        air = f" + {layer.air_m * 1e3:.3f} air" if layer.air_m else ""
        label = f"{layer.substrate.height_m * 1e3:.3f}{air} "
        axes.text(right, (low + high) / 2, label, ha="right", va="center")
    for copper in geometry.copper:
        xs, z = [x * 1e3 for shape in copper.polygons for x, _ in shape], copper.z_m * 1e3
        if copper.name == "feed" and patch.feed.stack == "bonded":
            xs = [left + FLANGE_INSET_M * 1e3, max(xs)]
        colour = _BURIED if copper.name == "feed" else _COPPER
        axes.plot([min(xs), max(xs)], [z, z], color=colour, linewidth=4, solid_capstyle="butt")
        axes.text(right, z, f"  {copper.name}", va="center")
    port = geometry.port
    if patch.feed.stack == "bonded":
        port = replace(port, x_m=port.x_m + FLANGE_INSET_M, z_high_m=patch.total_height_m)
    axes.plot([port.x_m * 1e3] * 2, [0, port.z_high_m * 1e3], color="black", linewidth=2)
    axes.text(port.x_m * 1e3, -patch.total_height_m * 120, "connector", va="top")
    axes.set_ylim(-patch.total_height_m * 600, patch.total_height_m * 1800)
