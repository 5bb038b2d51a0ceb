"""The boards to order: the antenna's geometry with a connector landing and alignment holes."""

import math
from dataclasses import dataclass

from antbench.design.layout.contours import merge
from antbench.design.layout.geometry import CopperName, Geometry, Polygon, build_geometry, rectangle
from antbench.design.lines.microstrip import line_of_impedance
from antbench.design.patch.constraints import fork_setback
from antbench.design.patch.model import SYSTEM_OHM, Patch
from antbench.errors import InputError
from antbench.units import format_length

BOARD_NAMES = ("antenna", "lower", "upper")
# Copper stays this far from a routed edge or an unplated hole.
CLEARANCE_M = 0.3e-3
# An edge-launch SMA has ground legs about 4 mm long, from 3.7 to 4.8 mm either side of its pin.
LANDING_LENGTH_M = 5e-3
_PAD_INNER_M, _PAD_WIDTH_M, _MIN_PAD_GAP_M = 3.2e-3, 2.2e-3, 0.8e-3
_NOTCH_PLAY_M = 1e-3
_VIA_M = 0.6e-3
_PIN_PLAY_M, _ANNULAR_RING_M = 0.13e-3, 0.25e-3
# The bore of a 50 Ω PTFE connector over its pin.
_BORE_PER_PIN = 3.25


@dataclass(frozen=True)
class Disc:
    x_m: float
    y_m: float
    diameter_m: float

    def grown(self, by_m: float) -> "Disc":
        return Disc(self.x_m, self.y_m, self.diameter_m + 2 * by_m)


@dataclass(frozen=True)
class Artwork:
    """One side's copper, seen from the top: polygons, less the clearances, plus the pads."""

    name: CopperName
    polygons: tuple[Polygon, ...]
    clearances: tuple[Disc, ...] = ()
    pads: tuple[Disc, ...] = ()


@dataclass(frozen=True)
class Board:
    name: str
    outline: Polygon
    top: Artwork
    bottom: Artwork | None
    plated: tuple[Disc, ...]
    unplated: tuple[Disc, ...]


def build_boards(patch: Patch) -> tuple[Board, ...]:
    """One board, or for a proximity feed two that are screwed together, the lower one first."""
    geometry, screws = build_geometry(patch), _screws(patch)
    inset_m = CLEARANCE_M - patch.margin_m
    span_m = patch.board_m - 2 * CLEARANCE_M
    plane = (rectangle(inset_m, inset_m + span_m, span_m),)
    around_screws = tuple(screw.grown(CLEARANCE_M) for screw in screws)
    top = geometry.layer("patch").polygons
    if patch.feed.kind == "probe":
        pin_m = geometry.port.width_m
        hole = Disc(geometry.port.x_m, 0.0, round(pin_m + _PIN_PLAY_M, 4))
        pad = hole.grown(_ANNULAR_RING_M)
        bore = Disc(hole.x_m, 0.0, max(_BORE_PER_PIN * pin_m, pad.diameter_m + 2 * CLEARANCE_M))
        ground = Artwork("ground", plane, (*around_screws, bore), (pad,))
        face = Artwork("patch", top, pads=(pad,))
        return (Board("antenna", geometry.outline, face, ground, (hole,), screws),)
    ground = Artwork("ground", plane, around_screws)
    landing, vias, landing_width_m = _landing(patch)
    if patch.feed.kind == "edge":
        face = Artwork("patch", _joined(top, landing, inset_m))
        return (Board("antenna", geometry.outline, face, ground, vias, screws),)
    feed = Artwork("feed", _joined(geometry.layer("feed").polygons, landing, inset_m))
    notched = _notched(geometry, landing_width_m + _NOTCH_PLAY_M)
    return (
        Board("lower", geometry.outline, feed, ground, vias, screws),
        Board("upper", notched, Artwork("patch", top), None, (), screws),
    )


def _joined(
    copper: tuple[Polygon, ...], landing: tuple[Polygon, ...], inset_m: float
) -> tuple[Polygon, ...]:
    return merge(tuple((max(x, inset_m), y) for x, y in shape) for shape in (*copper, *landing))


def _landing(patch: Patch) -> tuple[tuple[Polygon, ...], tuple[Disc, ...], float]:
    """The copper and vias under an edge-launch connector, and their overall width."""
    feed, edge_m = patch.feed, -patch.margin_m
    clear_m = 2 * patch.total_height_m if feed.fork_spacing_m is None else 2 * fork_setback(patch)
    _check_room(patch, LANDING_LENGTH_M + _NOTCH_PLAY_M + clear_m - patch.margin_m, "the connector")
    copper: list[Polygon] = []
    line_m = feed.size("width_m")
    if feed.kind == "proximity":
        # In the upper board's notch the line is open to the air, and 50 Ω is wider there.
        line_m = line_of_impedance(SYSTEM_OHM, patch.substrate).width_m
        copper.append(rectangle(edge_m, edge_m + LANDING_LENGTH_M + _NOTCH_PLAY_M, line_m))
    widest_m = max(line_m, feed.transformer_width_m or 0.0)
    middle_m = max(_PAD_INNER_M, widest_m / 2 + _MIN_PAD_GAP_M) + _PAD_WIDTH_M / 2
    vias: list[Disc] = []
    for y_m in (-middle_m, middle_m):
        copper.append(rectangle(edge_m, edge_m + LANDING_LENGTH_M, _PAD_WIDTH_M, y_m))
        vias += [Disc(edge_m + share * LANDING_LENGTH_M, y_m, _VIA_M) for share in (0.3, 0.55, 0.8)]
    width_m = 2 * middle_m + _PAD_WIDTH_M
    _check_room(patch, width_m / 2 + 2 * _screw_size(patch)[1] - patch.board_m / 2, "the connector")
    return tuple(copper), tuple(vias), width_m


def _notched(geometry: Geometry, width_m: float) -> Polygon:
    edge_m = geometry.port.x_m
    notch = rectangle(edge_m, edge_m + LANDING_LENGTH_M + _NOTCH_PLAY_M, width_m)
    return (*geometry.outline, *reversed(notch))


def _screw_size(patch: Patch) -> tuple[float, float]:
    """The hole for M3, or on a small board M2, and its distance from the edges."""
    return (3.2e-3, 5e-3) if patch.board_m >= 50e-3 else (2.2e-3, 3e-3)


def _screws(patch: Patch) -> tuple[Disc, ...]:
    diameter_m, inset_m = _screw_size(patch)
    reach_m, centroid_m = patch.board_m / 2 - inset_m, patch.apex_m / 3
    _check_room(patch, (2 * centroid_m + diameter_m) / math.sqrt(2) - reach_m, "alignment holes")
    corners = rectangle(centroid_m - reach_m, centroid_m + reach_m, 2 * reach_m)
    return tuple(Disc(x, y, diameter_m) for x, y in corners)


def _check_room(patch: Patch, lacking_m: float, what: str) -> None:
    if lacking_m > 0:
        needed_m = math.ceil((patch.board_m + 2 * lacking_m) * 1e3) / 1e3
        raise InputError(
            f"A board of {format_length(patch.board_m, 1)} has no room for {what}. "
            f"Use a --board of at least {format_length(needed_m, 0)}."
        )
