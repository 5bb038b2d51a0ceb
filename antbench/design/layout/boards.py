"""The boards to order: the antenna's geometry with a connector landing and alignment holes."""

import math
from dataclasses import dataclass

from antbench.design.layout.connectors import LANDING_LENGTH_M, ground_pads
from antbench.design.layout.contours import merge
from antbench.design.layout.geometry import CopperName, Geometry, build_geometry, rectangle
from antbench.design.lines.microstrip import line_of_impedance
from antbench.design.patch.constraints import fork_setback
from antbench.design.patch.model import SYSTEM_OHM, Patch
from antbench.design.shapes.shape import Polygon
from antbench.errors import InputError
from antbench.units import format_length

BOARD_NAMES = ("antenna", "lower", "upper")
# Copper stays this far from a routed edge or an unplated hole.
CLEARANCE_M = 0.3e-3
_NOTCH_PLAY_M = 1e-3
_VIA_M = 0.6e-3
_PIN_PLAY_M, _ANNULAR_RING_M = 0.13e-3, 0.25e-3
# The bore of a 50 Ω PTFE connector over its pin.
_BORE_PER_PIN = 3.25
# From the board's edge to the pin of a flange connector, whose flange is 12.7 mm square.
FLANGE_INSET_M = 7e-3
_SPACER_M = 2e-3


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
    inner: Artwork | None = None
    """Layer 2 of a four-layer board, whose layer 3 is empty."""


class NoRoomError(InputError):
    """The board is too small for its connector or its holes."""


def build_boards(patch: Patch) -> tuple[Board, ...]:
    """One board, or for a proximity feed that is not bonded two, the lower one first."""
    geometry, screws = build_geometry(patch), _screws(patch)
    inset_m = CLEARANCE_M - patch.margin_m
    span_m = patch.board_m - 2 * CLEARANCE_M
    plane = (rectangle(inset_m, inset_m + span_m, span_m),)
    ground = Artwork("ground", plane, tuple(screw.grown(CLEARANCE_M) for screw in screws))
    top = geometry.layer("patch").polygons
    if has_flange(patch):
        return (_flanged(patch, geometry, ground, screws),)
    landing, vias, landing_width_m = _landing(patch)
    if patch.feed.kind != "proximity":
        face = Artwork("patch", _joined(top, landing, inset_m))
        return (Board("antenna", geometry.outline, face, ground, vias, screws),)
    copper = _joined(geometry.layer("feed").polygons, landing, inset_m)
    if patch.feed.stack == "clamped":
        copper += _spacers(patch, screws)
    notched = _notched(geometry, landing_width_m + _NOTCH_PLAY_M)
    return (
        Board("lower", geometry.outline, Artwork("feed", copper), ground, vias, screws),
        Board("upper", notched, Artwork("patch", top), None, (), screws),
    )


def has_room(patch: Patch) -> bool:
    try:
        build_boards(patch)
    except NoRoomError:
        return False
    return True


def has_flange(patch: Patch) -> bool:
    """Whether the connector stands on the ground, and not at the board's edge."""
    return patch.feed.kind == "probe" or patch.feed.stack == "bonded"


def launch_width(patch: Patch) -> float:
    """Of the line under an edge-launch connector."""
    if patch.feed.kind == "proximity":
        # In the upper board's notch the line is open to the air, and 50 Ω is wider there.
        return line_of_impedance(SYSTEM_OHM, patch.substrate).width_m
    is_near = patch.margin_m - (patch.feed.transformer_length_m or 0.0) < LANDING_LENGTH_M
    return max(patch.feed.size("width_m"), is_near * (patch.feed.transformer_width_m or 0.0))


def _flanged(patch: Patch, geometry: Geometry, ground: Artwork, screws: tuple[Disc, ...]) -> Board:
    """A pin comes up through the ground, to the patch or to the buried line."""
    is_probe, pin_m = patch.feed.kind == "probe", patch.feed.pin_diameter_m
    x_m = geometry.port.x_m + (0.0 if is_probe else FLANGE_INSET_M)
    hole = Disc(x_m, 0.0, round(pin_m + _PIN_PLAY_M, 4))
    pad, line = hole.grown(_ANNULAR_RING_M), None
    bore = Disc(x_m, 0.0, max(_BORE_PER_PIN * pin_m, pad.diameter_m + 2 * CLEARANCE_M))
    ground = Artwork("ground", ground.polygons, (*ground.clearances, bore), (pad,))
    face = Artwork("patch", geometry.layer("patch").polygons, pads=(pad,))
    if not is_probe:
        _check_room(patch, x_m + pad.diameter_m / 2 + _kept_clear(patch), "the connector")
        line = Artwork("feed", _joined(geometry.layer("feed").polygons, (), x_m), pads=(pad,))
    return Board("antenna", geometry.outline, face, ground, (hole,), screws, line)


def _joined(
    copper: tuple[Polygon, ...], landing: tuple[Polygon, ...], inset_m: float
) -> tuple[Polygon, ...]:
    return merge(tuple((max(x, inset_m), y) for x, y in shape) for shape in (*copper, *landing))


def _kept_clear(patch: Patch) -> float:
    """In front of the patch."""
    return 2 * (patch.total_height_m if patch.feed.fork_spacing_m is None else fork_setback(patch))


def edge_landing(edge_m: float, line_m: float) -> tuple[tuple[Polygon, ...], tuple[Disc, ...]]:
    """The ground pads and their vias, for a line on y = 0 that starts at x = `edge_m`."""
    inner_m, outer_m = ground_pads(line_m)
    pads: list[Polygon] = []
    vias: list[Disc] = []
    for y_m in (-(inner_m + outer_m) / 2, (inner_m + outer_m) / 2):
        pads.append(rectangle(edge_m, edge_m + LANDING_LENGTH_M, outer_m - inner_m, y_m))
        vias += [Disc(edge_m + share * LANDING_LENGTH_M, y_m, _VIA_M) for share in (0.3, 0.55, 0.8)]
    return tuple(pads), tuple(vias)


def _landing(patch: Patch) -> tuple[tuple[Polygon, ...], tuple[Disc, ...], float]:
    """The copper and vias under an edge-launch connector, and their overall width."""
    edge_m, line_m = -patch.margin_m, launch_width(patch)
    end_m = edge_m + LANDING_LENGTH_M + _NOTCH_PLAY_M
    _check_room(patch, end_m + _kept_clear(patch), "the connector")
    copper, vias = edge_landing(edge_m, line_m)
    if patch.feed.kind == "proximity":
        copper += (rectangle(edge_m, end_m, line_m),)
    half_m = ground_pads(line_m)[1]
    _check_room(patch, half_m + 2 * _screw_size(patch)[1] - patch.board_m / 2, "the connector")
    return copper, vias, 2 * half_m


def _spacers(patch: Patch, screws: tuple[Disc, ...]) -> tuple[Polygon, ...]:
    """Copper on both sides of each screw, as thick as the line, keeps clamped boards parallel."""
    diameter_m, inset_m = _screw_size(patch)
    near_m = diameter_m / 2 + CLEARANCE_M
    width_m = min(_SPACER_M, inset_m - near_m - CLEARANCE_M)
    return tuple(
        rectangle(screw.x_m - near_m, screw.x_m + near_m, width_m, screw.y_m + away_m)
        for screw in screws
        for away_m in (-near_m - width_m / 2, near_m + width_m / 2)
    )


def _notched(geometry: Geometry, width_m: float) -> Polygon:
    edge_m = geometry.port.x_m
    notch = rectangle(edge_m, edge_m + LANDING_LENGTH_M + _NOTCH_PLAY_M, width_m)
    return (*geometry.outline, *reversed(notch))


def _screw_size(patch: Patch) -> tuple[float, float]:
    """The hole for M3, or on a small board M2, and its distance from the edges."""
    return (3.2e-3, 5e-3) if patch.board_m >= 50e-3 else (2.2e-3, 3e-3)


def _screws(patch: Patch) -> tuple[Disc, ...]:
    diameter_m, inset_m = _screw_size(patch)
    reach_m, centroid_m = patch.board_m / 2 - inset_m, patch.shape.centre_m
    farthest_m = max(math.hypot(x - centroid_m, y) for x, y in patch.shape.outline())
    _check_room(patch, (farthest_m + diameter_m) / math.sqrt(2) - reach_m, "alignment holes")
    corners = rectangle(centroid_m - reach_m, centroid_m + reach_m, 2 * reach_m)
    return tuple(Disc(x, y, diameter_m) for x, y in corners)


def _check_room(patch: Patch, lacking_m: float, what: str) -> None:
    if lacking_m > 0:
        needed_m = math.ceil((patch.board_m + 2 * lacking_m) * 1e3) / 1e3
        raise NoRoomError(
            f"A board of {format_length(patch.board_m, 1)} has no room for {what}. "
            f"Use a --board of at least {format_length(needed_m, 0)}."
        )
