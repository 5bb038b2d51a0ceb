"""A patch as copper, laminate and a port: what the board files and the solver both build.

Metres. The ground lies at z = 0, the patch's base on x = 0 and its apex on +x. Everything is
symmetric about y = 0.
"""

import math
from dataclasses import dataclass
from typing import Literal

from antbench.design.patch.model import Patch, Substrate
from antbench.errors import InputError
from antbench.units import format_length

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


def fork_setback(patch: Patch) -> float:
    """From the base back to the middle of the fork's crossbar, which is clear of the fringing."""
    return patch.total_height_m + patch.feed.size("fork_width_m") / 2


def longest_overlap(patch: Patch) -> float:
    """The overlap at which the outer corner of the line's end reaches the patch's slanted edge."""
    feed = patch.feed
    span_m = (
        feed.size("width_m")
        if feed.fork_spacing_m is None
        else feed.fork_spacing_m + feed.size("fork_width_m")
    )
    return (patch.side_m - span_m) * math.sqrt(3) / 2


def offset_range(patch: Patch) -> tuple[float, float]:
    """The offsets between which the whole probe lies on the patch."""
    return patch.feed.pin_diameter_m / 2, patch.apex_m - patch.feed.pin_diameter_m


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


def check_fit(patch: Patch) -> None:
    """Refuse a patch whose parts do not fit together."""
    feed = patch.feed
    _check_range("The board", patch.board_m, 4 * patch.apex_m / 3, math.inf, "to hold the patch")
    if feed.kind == "probe":
        _check_range("The probe's diameter", feed.pin_diameter_m, 0, patch.side_m / 3, "to fit")
        low_m, high_m = offset_range(patch)
        _check_range("The offset", feed.size("offset_m"), low_m, high_m, "to land on the patch")
        return
    if feed.size("width_m") >= patch.side_m:
        raise InputError(
            f"The feed line, {format_length(feed.width_m)} wide, is wider than the patch. "
            "Use a thinner substrate or a probe feed."
        )
    if feed.kind == "edge":
        needed_m = 2 * (feed.size("transformer_length_m") + patch.apex_m / 3)
        _check_range("The board", patch.board_m, needed_m, math.inf, "to hold the transformer")
        return
    if feed.fork_spacing_m is not None:
        branch_m = feed.size("fork_width_m")
        low_m, high_m = feed.size("width_m") + branch_m, 0.9 * patch.side_m - branch_m
        _check_range("The fork's spacing", feed.fork_spacing_m, low_m, high_m, "to fit the base")
        needed_m = 2 * (fork_setback(patch) + branch_m + patch.apex_m / 3)
        _check_range("The board", patch.board_m, needed_m, math.inf, "to hold the fork")
    reason = "to end under the patch"
    _check_range("The overlap", feed.size("overlap_m"), 0.0, longest_overlap(patch), reason)


def _check_range(what: str, value_m: float, low_m: float, high_m: float, reason: str) -> None:
    if not low_m <= value_m <= high_m:
        limit = f"at least {format_length(low_m)}"
        if value_m > high_m:
            limit = f"at most {format_length(high_m)}"
        raise InputError(f"{what} is {format_length(value_m)}, but must be {limit} {reason}.")
