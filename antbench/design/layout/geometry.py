"""A patch as copper, laminate and a port: what the board files and the solver both build.

Metres. The ground lies at z = 0, the patch's base on x = 0 and its apex on +x. Everything is
symmetric about y = 0.
"""

from dataclasses import dataclass
from typing import Literal

from antbench.design.laminates import Substrate
from antbench.design.patch.constraints import check_fit, fork_setback
from antbench.design.patch.model import Patch

Point = tuple[float, float]
Polygon = tuple[Point, ...]
"""Counter-clockwise; the first point is not repeated."""
CopperName = Literal["ground", "feed", "patch"]


@dataclass(frozen=True)
class Copper:
    """Polygons of one layer may touch or overlap. All but the triangle are upright rectangles."""

    name: CopperName
    z_m: float
    polygons: tuple[Polygon, ...]


@dataclass(frozen=True)
class Dielectric:
    """It fills the outline."""

    z_low_m: float
    z_high_m: float
    substrate: Substrate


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
    """From the ground up. An edge feed is part of the layer `patch`, after the triangle."""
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
    triangle = ((0.0, -patch.side_m / 2), (patch.apex_m, 0.0), (0.0, patch.side_m / 2))
    ground = Copper("ground", 0.0, (outline,))
    lower = Dielectric(0.0, layer_m, patch.substrate)
    if feed.kind == "probe":
        port = Port(feed.size("offset_m"), 0.0, top_m, feed.pin_diameter_m)
        return Geometry(outline, (lower,), (ground, Copper("patch", top_m, (triangle,))), port)
    port = Port(edge_m, 0.0, layer_m, feed.size("width_m"))
    if feed.kind == "edge":
        step_m = -feed.size("transformer_length_m")
        transformer = rectangle(step_m, 0.0, feed.size("transformer_width_m"))
        top = Copper(
            "patch", top_m, (triangle, transformer, rectangle(edge_m, step_m, port.width_m))
        )
        return Geometry(outline, (lower,), (ground, top), port)
    buried = Copper("feed", layer_m, _buried_line(patch))
    upper = Dielectric(layer_m, top_m, patch.substrate)
    copper = (ground, buried, Copper("patch", top_m, (triangle,)))
    return Geometry(outline, (lower, upper), copper, port)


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
