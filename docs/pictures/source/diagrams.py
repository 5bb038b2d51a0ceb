"""Drawings of set-ups and shapes. Each function fills one figure."""

import numpy as np
from matplotlib.patches import Arc, Circle, FancyBboxPatch, Polygon

import antbench
from antbench.design.layout.geometry import build_geometry
from antbench.report.plotting import COLOURS, MUTED_COLOUR

BLUE, ORANGE, GREEN = COLOURS[:3]
COPPER, LAMINATE = "#e0a36b", "#e7f0e2"


def canvas(axes, x_range, y_range):
    axes.set(xlim=x_range, ylim=y_range, aspect="equal")
    axes.axis("off")
    return axes


def label(axes, x, y, text, **style):
    axes.text(x, y, text, **{"ha": "center", "va": "center"} | style)


def arrow(axes, start, end, style="->", colour="black"):
    line = {"arrowstyle": style, "color": colour, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=line)


def dimension(axes, start, end, name, shift):
    arrow(axes, start, end, "<->", BLUE)
    label(axes, *(np.add(start, end) / 2 + shift), name, color=BLUE)


def box(axes, x, y, text, width=2.2):
    corner = (x - width / 2, y - 0.45)
    axes.add_patch(FancyBboxPatch(corner, width, 0.9, "round,pad=0.05", fc="#eff6ff", ec=BLUE))
    label(axes, x, y, text)


def horn(axes, x, y, facing):
    corners = [(-0.9, 0.1), (0, 0.45), (0, -0.45), (-0.9, -0.1)]
    axes.add_patch(Polygon([(x + facing * u, y + v) for u, v in corners], fc="#d1d5db", ec="black"))


def board(axes, x, y):
    axes.plot([x, x], [y - 0.5, y + 0.5], color=GREEN, lw=4, solid_capstyle="butt")
    axes.plot([x - 0.08] * 2, [y - 0.25, y + 0.25], color=COPPER, lw=3, solid_capstyle="butt")


def cable(axes, *points):
    axes.plot(*np.transpose(points), color="black", lw=2, zorder=0)


def _patch(axes, shape, feed):
    """Draws it in millimetres, with the feed from the left."""
    design = antbench.design_patch(freq="2.44GHz", shape=shape, feed=feed)
    geometry = build_geometry(design.patch)
    outline = 1e3 * np.array(geometry.outline)
    axes.add_patch(Polygon(outline, fc=LAMINATE, ec=MUTED_COLOUR))
    for layer in geometry.copper[:0:-1]:
        is_buried = layer.name == "feed"
        style = {"fc": "none", "ec": "black", "ls": "--"} if is_buried else {"fc": COPPER}
        for polygon in layer.polygons:
            axes.add_patch(Polygon(1e3 * np.array(polygon), **style))
    low, high = outline.min(axis=0), outline.max(axis=0)
    canvas(axes, (low[0] - 1, high[0] + 1), (low[1] - 12, high[1] + 1))
    dimension(axes, (low[0], low[1] - 3), (high[0], low[1] - 3), "board", (0, -4))
    axes.set_title(f"{shape}, {feed} feed")
    return design


def patches(figure):
    first, second, third = figure.subplots(1, 3)
    design = _patch(first, "triangle", "proximity")
    side, overlap = 1e3 * design.side_m, 1e3 * design.feed.overlap_m
    dimension(first, (1.5, side / 2 + 2.6), (side * 0.866 + 1.5, 2.6), "side", (4, 5))
    dimension(first, (0, -4), (overlap, -4), "overlap", (2.5, -4))
    label(first, -12, 8, "buried\nline")

    design = _patch(second, "rectangle", "inset")
    length, width = 1e3 * design.length_m, 1e3 * design.width_m
    dimension(second, (0, width / 2 + 3), (length, width / 2 + 3), "length", (0, 4))
    dimension(second, (length + 3, -width / 2), (length + 3, width / 2), "width", (9, 0))
    dimension(second, (0, -6), (1e3 * design.feed.inset_m, -6), "inset", (3, -4))

    design = _patch(third, "circle", "probe")
    radius, offset = 1e3 * design.radius_m, 1e3 * design.feed.offset_m
    third.add_patch(Circle((offset, 0), 0.9, fc="black"))
    dimension(third, (radius, 0), (radius, radius), "radius", (8, -3))
    dimension(third, (0, -3), (offset, -3), "offset", (5, -4))


def reference_plane(figure):
    axes = canvas(figure.subplots(), (-1.3, 11.5), (-1.9, 3.9))
    for y, end, words in (
        (2.6, 4.6, "Good: the sweep is the antenna's own."),
        (-0.6, 9.6, ""),
    ):
        box(axes, 0, y, "Analyser")
        cable(axes, (1, y), (end + 0.15, y))
        label(axes, 2.7, y + 0.3, "test cable")
        axes.plot([4.4, 4.4], [y - 0.8, y + 0.8], color=BLUE, ls="--")
        label(axes, 4.4, y + 1.05, "reference plane: calibrate here", color=BLUE)
        board(axes, end + 0.2, y)
        label(axes, 5.5, y, words, ha="left", color=GREEN)
    axes.plot([4.55, 5.1], [-0.6, -0.6], color=ORANGE, lw=9, solid_capstyle="butt")
    label(axes, 5.2, -1.35, "adapter:\nripple", color=ORANGE)
    label(axes, 7.6, -1.35, "extra cable:\nloss and delay", color=ORANGE)
    label(axes, 10.7, -0.6, "antenna")


def gain_setup(figure):
    axes = canvas(figure.subplots(), (-1.3, 14.3), (-1.7, 2.6))
    box(axes, 0, 0, "Signal\ngenerator")
    box(axes, 13, 0, "Power\nmeter")
    cable(axes, (1, 0), (2.4, 0))
    horn(axes, 3.2, 0, 1)
    label(axes, 2.7, 0.9, "source\nantenna")
    for radius in (1.0, 2.0, 3.0):
        axes.add_patch(Arc((3.2, 0), 2 * radius, 2 * radius, theta1=-16, theta2=16, color=BLUE))
    horn(axes, 9.4, 0, -1)
    cable(axes, (10.2, 0), (12, 0))
    label(axes, 9.2, 0, "1. standard\nantenna ", ha="right")
    board(axes, 9.5, 1.9)
    label(axes, 9.2, 1.9, "2. your antenna, in the same\nplace, on the same cable", ha="right")
    arrow(axes, (9.5, 1.3), (9.5, 0.6))
    dimension(axes, (3.2, -1.1), (9.4, -1.1), "distance", (0, -0.35))


def angles(figure):
    cut, sphere = (canvas(axes, (-2.1, 2.1), (-1.5, 1.7)) for axes in figure.subplots(1, 2))
    cut.set_title("A cut, as it is plotted")
    turn = np.radians(np.arange(361))
    beam = 0.12 + 0.85 * ((1 + np.cos(turn)) / 2) ** 3
    cut.plot(np.sin(turn), np.cos(turn), color=MUTED_COLOUR, lw=0.8)
    cut.fill(beam * np.sin(turn), beam * np.cos(turn), color=BLUE, alpha=0.2)
    cut.plot([-0.3, 0.3], [0, 0], color=GREEN, lw=4)
    for text, x, y in (("90°", 1.25, 0), ("180°", 0, -1.2), ("−90°", -1.3, 0)):
        label(cut, x, y, text)
    label(cut, 0, 1.35, "0°: boresight,\nfacing the source")
    arrow(cut, (0.75, 0.85), (1.03, 0.48), colour=ORANGE)

    sphere.set_title("A sphere")
    for end, name, shift in (
        ((0, 1.3), "z: boresight", (0, 0.15)),
        ((-1.0, -0.8), "x: E-plane, φ = 0°", (0, -0.2)),
        ((1.4, 0), "y: H-plane,\nφ = 90°", (0.25, 0.3)),
    ):
        arrow(sphere, (0, 0), end)
        label(sphere, *np.add(end, shift), name)
    arrow(sphere, (0, 0), (0.7, 0.8), colour=ORANGE)
    sphere.plot([0, 0.7, 0.7], [0, -0.5, 0.8], color=ORANGE, ls=":", lw=1)
    sphere.add_patch(Arc((0, 0), 1.1, 1.1, theta1=49, theta2=90, color=ORANGE))
    sphere.add_patch(Arc((0, 0), 0.7, 0.7, theta1=219, theta2=324, color=ORANGE))
    label(sphere, 0.25, 0.68, "θ", color=ORANGE)
    label(sphere, 0, -0.52, "φ", color=ORANGE)
