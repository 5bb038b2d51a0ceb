"""A matching network or a divider as a board, with a connector landing at each port.

The source is at the left edge, x = 0. The right edge is the plane of the load.
"""

import math
from dataclasses import dataclass

import numpy as np

from antbench.design.laminates import Substrate
from antbench.design.layout.boards import CLEARANCE_M, Artwork, Board, Disc, edge_landing
from antbench.design.layout.connectors import LANDING_LENGTH_M, ground_pads
from antbench.design.layout.contours import merge
from antbench.design.layout.geometry import rectangle
from antbench.design.lines.microstrip import Line
from antbench.design.lines.networks import Element, Network
from antbench.design.shapes.shape import Point, Polygon
from antbench.errors import InputError

RESISTOR_GAP_M = 0.8e-3
"""Between the pads of a 0603 part."""
_PORT_PITCH_M = 16e-3
_ARC_POINTS = 60
_HENRY_PER_M = 2e-7
_VIA_LIMITS_M = (0.3e-3, 1.5e-3)
_VIA_RING_M = 0.2e-3


@dataclass(frozen=True)
class _Port:
    x_m: float
    y_m: float
    line_m: float


def clear_run(feed: Line) -> float:
    """From a board's edge to the nearest middle of a stub that stays clear of the landing."""
    return LANDING_LENGTH_M + 2 * feed.substrate.height_m + feed.width_m / 2


def network_board(name: str, network: Network, feed: Line, frequency_hz: float) -> Board:
    """`feed` is a line of the source's impedance."""
    if network.kind == "wilkinson":
        return _divider(name, network.elements[0], feed)
    x_m, side = clear_run(feed), 1
    runs, stubs, shorts = [rectangle(CLEARANCE_M, x_m, feed.width_m)], [], []
    for element in reversed(network.elements):
        if element.role in ("line", "transformer"):
            runs.append(rectangle(x_m, x_m + element.length_m, element.width_m))
            x_m += element.length_m
            continue
        half_m, reach_m = element.width_m / 2, feed.width_m / 2 + element.cut_length_m
        if element.role == "shorted stub":
            via_m = round(float(np.clip(half_m, *_VIA_LIMITS_M)), 4)
            reach_m -= min(_via_length(via_m, element.line, frequency_hz), element.length_m)
            shorts.append(Disc(x_m, side * reach_m, via_m))
            reach_m += via_m / 2 + _VIA_RING_M
        stubs.append(rectangle(x_m - half_m, x_m + half_m, reach_m, side * reach_m / 2))
        # Two stubs on one side would couple.
        side = -side
    widest_m = max(2 * run[2][1] for run in runs if run[1][0] > x_m - LANDING_LENGTH_M)
    kept = (tuple((min(x, x_m - CLEARANCE_M), y) for x, y in shape) for shape in (*runs, *stubs))
    ports = (_Port(0.0, 0.0, feed.width_m), _Port(x_m, 0.0, widest_m))
    return _board(name, merge(kept), ports, tuple(shorts), feed.substrate)


def _via_length(diameter_m: float, line: Line, frequency_hz: float) -> float:
    """The length of shorted line that has a via's reactance. L is Goldfarb and Pucel's formula."""
    h, r = line.substrate.height_m, diameter_m / 2
    slant = math.hypot(h, r)
    inductance_h = _HENRY_PER_M * (h * math.log((h + slant) / r) + 1.5 * (r - slant))
    angle = math.atan(2 * math.pi * frequency_hz * max(inductance_h, 0.0) / line.z0_ohm)
    return angle / (2 * math.pi) * line.wavelength(frequency_hz)


def _divider(name: str, arm: Element, feed: Line) -> Board:
    """The arms make a ring, so that they meet at the resistor and do not couple on the way."""
    gap_m, line_m = RESISTOR_GAP_M / 2, feed.width_m
    radius_m = arm.length_m / math.pi
    for _ in range(20):
        low, high = _joint(radius_m + arm.width_m / 2, line_m)
        radius_m = arm.length_m / (math.pi - (low + high) / 2)
    outer_m, inner_m = radius_m + arm.width_m / 2, radius_m - arm.width_m / 2
    if inner_m < max(2 * gap_m, feed.substrate.height_m) or outer_m < line_m:
        raise _too_small()
    centre_m = clear_run(feed) + outer_m

    def arc(size_m: float, start: float, end: float) -> list[Point]:
        angles = np.linspace(start, end, _ARC_POINTS)
        return [(centre_m + size_m * math.cos(a), size_m * math.sin(a)) for a in angles]

    outside = arc(outer_m, math.pi - math.asin(line_m / 2 / outer_m), high)
    pad = arc(outer_m, low, low)[0]
    pitch_m = max(_PORT_PITCH_M, 2 * ground_pads(line_m)[1] + 2e-3, 2 * outside[-1][1] + line_m)
    top_m, bottom_m = (pitch_m + line_m) / 2, (pitch_m - line_m) / 2
    bend_m = pad[0] + bottom_m - pad[1]
    length_m = bend_m + clear_run(feed)
    upper = [
        (CLEARANCE_M, line_m / 2),
        *outside,
        (outside[-1][0] + top_m - outside[-1][1], top_m),
        (length_m - CLEARANCE_M, top_m),
        (length_m - CLEARANCE_M, bottom_m),
        (bend_m, bottom_m),
        pad,
        *arc(inner_m, math.asin(gap_m / inner_m), math.pi),
    ]
    copper = (*((x, -y) for x, y in upper[:-1]), *reversed(upper))
    outputs = (_Port(length_m, sign * pitch_m / 2, line_m) for sign in (1, -1))
    return _board(name, (copper,), (_Port(0.0, 0.0, line_m), *outputs), (), feed.substrate)


def _joint(outer_m: float, line_m: float) -> tuple[float, float]:
    """The angles between which an output, leaving at 45°, meets the ring's outer edge."""
    low = math.asin(min(RESISTOR_GAP_M / 2 / outer_m, 1.0))
    sine = math.sin(math.pi / 4 - low) - line_m / outer_m
    if sine < -0.5:
        raise _too_small()
    return low, math.pi / 4 - math.asin(sine)


def _too_small() -> InputError:
    return InputError(
        "The divider's arms are too short for lines this wide, so it cannot be laid out. "
        "Use a thinner substrate."
    )


def _board(
    name: str,
    copper: tuple[Polygon, ...],
    ports: tuple[_Port, ...],
    shorts: tuple[Disc, ...],
    substrate: Substrate,
) -> Board:
    length_m, vias = ports[-1].x_m, list(shorts)
    for port in ports:
        pads, holes = edge_landing(0.0, port.line_m)
        inward = -1 if port.x_m else 1
        for pad in pads:
            xs, ys = zip(*pad, strict=True)
            left_m, right_m = sorted(port.x_m + inward * x for x in (CLEARANCE_M, max(xs)))
            middle_m = port.y_m + (max(ys) + min(ys)) / 2
            copper += (rectangle(left_m, right_m, max(ys) - min(ys), middle_m),)
        vias += [Disc(port.x_m + inward * h.x_m, port.y_m + h.y_m, h.diameter_m) for h in holes]
    heights = [y for shape in copper for _, y in shape]
    # The fields reach about three laminate heights past the copper.
    width_m = max(heights) - min(heights) + 2 * max(3 * substrate.height_m, 2e-3)
    middle_m = (max(heights) + min(heights)) / 2
    plane = rectangle(CLEARANCE_M, length_m - CLEARANCE_M, width_m - 2 * CLEARANCE_M, middle_m)
    return Board(
        name,
        rectangle(0.0, length_m, width_m, middle_m),
        Artwork("feed", copper, pads=tuple(via.grown(_VIA_RING_M) for via in shorts)),
        Artwork("ground", (plane,)),
        tuple(vias),
        (),
    )
