"""A patch as copper, laminate and a port: what the board files and the solver both build.

Metres. The ground lies at z = 0, and the feed meets the patch's edge at x = 0. Everything is
symmetric about y = 0.
"""

from dataclasses import dataclass
from typing import Literal

from antbench.design.laminates import Substrate
from antbench.design.patch.constraints import check_fit, fork_setback
from antbench.design.patch.model import Patch
from antbench.design.shapes.shape import Polygon

CopperName = Literal["ground", "feed", "patch"]


@dataclass(frozen=True)
class Copper:
    """Polygons of one layer may touch or overlap. All but the patch are upright rectangles."""

    name: CopperName
    z_m: float
    polygons: tuple[Polygon, ...]


@dataclass(frozen=True)
class Dielectric:
    """It fills the outline."""

    z_low_m: float
    z_high_m: float
    substrate: Substrate
    air_m: float = 0.0
    """So much of its height, at the bottom, is air."""


@dataclass(frozen=True)
class Port:
    """A 50 Ω port that stands on the ground and reaches up to the line or the patch."""

    x_m: float
    y_m: float
    z_high_m: float
    width_m: float
    """The line's width, or the probe's diameter."""


@dataclass(frozen=True)
class Geometry:
    outline: Polygon
    dielectrics: tuple[Dielectric, ...]
    copper: tuple[Copper, ...]
    """From the ground up. An edge or inset feed is part of the layer `patch`, after the patch."""
    port: Port

    def layer(self, name: CopperName) -> Copper:
        return next(layer for layer in self.copper if layer.name == name)


def rectangle(x_low: float, x_high: float, width: float, y_middle: float = 0.0) -> Polygon:
    y_low, y_high = y_middle - width / 2, y_middle + width / 2
    return ((x_low, y_low), (x_high, y_low), (x_high, y_high), (x_low, y_high))


def build_geometry(patch: Patch) -> Geometry:
    check_fit(patch)
    feed, layer_m, top_m = patch.feed, patch.substrate.height_m, patch.total_height_m
    edge_m = -patch.margin_m
    outline = rectangle(edge_m, edge_m + patch.board_m, patch.board_m)
    top: tuple[Polygon, ...] = (notched(patch.shape.outline(), notch(patch), patch.shape.centre_m),)
    ground = Copper("ground", 0.0, (outline,))
    lower = Dielectric(0.0, layer_m, patch.substrate)
    if feed.kind == "probe":
        port = Port(feed.size("offset_m"), 0.0, top_m, feed.pin_diameter_m)
        return Geometry(outline, (lower,), (ground, Copper("patch", top_m, top)), port)
    port = Port(edge_m, 0.0, layer_m, feed.size("width_m"))
    if feed.kind != "proximity":
        joint_m = line_end_m = notch(patch)[1][0]
        if feed.kind == "edge":
            line_end_m = -feed.size("transformer_length_m")
            top += (rectangle(line_end_m, joint_m, feed.size("transformer_width_m")),)
        top += (rectangle(edge_m, line_end_m, port.width_m),)
        return Geometry(outline, (lower,), (ground, Copper("patch", top_m, top)), port)
    buried = Copper("feed", layer_m, _buried_line(patch))
    upper = Dielectric(layer_m, top_m, patch.substrate, patch.air_gap_m)
    copper = (ground, buried, Copper("patch", top_m, top))
    return Geometry(outline, (lower, upper), copper, port)


def notch(patch: Patch) -> Polygon:
    """The corners that a line on the patch's layer cuts from it, from +y to -y.

    An edge feed's notch is only as deep as makes the joint straight.
    """
    feed = patch.feed
    if feed.kind not in ("edge", "inset"):
        return ()
    half_m = (feed.notch_width_m if feed.kind == "inset" else feed.size("transformer_width_m")) / 2
    mouth_m = patch.shape.chord(half_m)[0]
    end_m = max(feed.inset_m or 0.0, mouth_m)
    return (mouth_m, half_m), (end_m, half_m), (end_m, -half_m), (mouth_m, -half_m)


def notched(outline: Polygon, cut: Polygon, centre_m: float) -> Polygon:
    half_m = cut[0][1] if cut else -1.0
    kept = ((x, y) for x, y in outline if x > centre_m or abs(y) > half_m)
    return tuple(dict.fromkeys((*kept, *cut)))


def _buried_line(patch: Patch) -> tuple[Polygon, ...]:
    feed = patch.feed
    width_m, end_m = feed.size("width_m"), feed.size("overlap_m")
    if feed.fork_spacing_m is None:
        return (rectangle(-patch.margin_m, end_m, width_m),)
    branch_m, spacing_m = feed.size("fork_width_m"), feed.fork_spacing_m
    back_m = -fork_setback(patch) - branch_m / 2
    return (
        rectangle(-patch.margin_m, back_m + branch_m, width_m),
        rectangle(back_m, back_m + branch_m, spacing_m + branch_m),
        rectangle(back_m, end_m, branch_m, -spacing_m / 2),
        rectangle(back_m, end_m, branch_m, spacing_m / 2),
    )
