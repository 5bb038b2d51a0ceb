"""SMA connectors: the landing for one at a board's edge, and which parts fit it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from antbench.design.laminates import Substrate
from antbench.units import SPEED_OF_LIGHT_M_PER_S, format_frequency, format_length

LANDING_LENGTH_M = 5e-3
_PADS_M = (2.3e-3, 5.4e-3)
_MIN_PAD_GAP_M, _MIN_PAD_WIDTH_M = 0.6e-3, 2.2e-3
_MIN_LEG_GAP_M = 0.3e-3
# Of the laminate. The parts below straddle 1.57 mm, and solder bridges a little less.
_FITTING_HEIGHTS_M = (1.2e-3, 1.65e-3)
_HIGHEST_SMA_HZ = 18e9
# In wavelengths in the laminate. Past this the step from pin to line is no longer small.
_THICKEST_LAUNCH = 0.08


@dataclass(frozen=True)
class EdgeConnector:
    name: str
    legs_m: tuple[float, float]
    """From the pin to the inner and outer edge of a ground leg."""


# The sizes are those of the parts' footprints in KiCad's library.
EDGE_CONNECTORS = (
    EdgeConnector("Amphenol 132289", (3.81e-3, 5.08e-3)),
    EdgeConnector("Molex 73251-1153", (3.75e-3, 4.76e-3)),
    EdgeConnector("Samtec SMA-J-P-H-ST-EM1", (2.365e-3, 3.175e-3)),
)


def ground_pads(line_m: float) -> tuple[float, float]:
    """From the middle of a line this wide to the inner and outer edge of each ground pad."""
    inner_m = max(_PADS_M[0], line_m / 2 + _MIN_PAD_GAP_M)
    return inner_m, max(_PADS_M[1], inner_m + _MIN_PAD_WIDTH_M)


def fitting_connectors(line_m: float, height_m: float) -> tuple[str, ...]:
    """Those whose legs clear the line, and lie at least half on the pads."""
    if not _FITTING_HEIGHTS_M[0] <= height_m <= _FITTING_HEIGHTS_M[1]:
        return ()
    return tuple(
        part.name
        for part in EDGE_CONNECTORS
        if part.legs_m[0] >= line_m / 2 + _MIN_LEG_GAP_M
        and sum(part.legs_m) / 2 >= ground_pads(line_m)[0]
    )


def landing_text(line_m: float, height_m: float) -> str:
    """What to order for this landing."""
    if names := fitting_connectors(line_m, height_m):
        return f"edge-launch SMA: {', '.join(names)}"
    inner, outer = (format_length(edge_m, 1) for edge_m in ground_pads(line_m))
    return (
        f"edge-launch SMA for a board of {format_length(height_m, 2)}, with ground legs between "
        f"{inner} and {outer} from its pin"
    )


def sma_warnings(frequency_hz: float) -> Iterator[str]:
    if frequency_hz > _HIGHEST_SMA_HZ:
        yield (
            f"Most SMA connectors are rated to {format_frequency(_HIGHEST_SMA_HZ)}. Use a 2.92 mm "
            "or smaller connector, and redraw the landing to its data sheet."
        )


def launch_warnings(line_m: float, layer: Substrate, frequency_hz: float) -> Iterator[str]:
    yield from sma_warnings(frequency_hz)
    thickest_m = _thickest_launch(layer, frequency_hz)
    if layer.height_m > thickest_m:
        yield (
            f"At {format_frequency(frequency_hz)} an edge-launch SMA on "
            f"{format_length(layer.height_m, 2)} of laminate has a reflection of its own, which no "
            f"model here includes. Use a --height of at most {format_length(thickest_m, 2)}."
        )
    if line_m / 2 + _MIN_LEG_GAP_M > max(part.legs_m[0] for part in EDGE_CONNECTORS):
        yield (
            f"The line is {format_length(line_m, 1)} wide, so the ground legs of an edge-launch "
            "SMA would touch it. Use a thinner substrate."
        )


def flange_warnings(layer: Substrate, frequency_hz: float) -> Iterator[str]:
    """For a pin that passes through a buried line, and on through a second layer."""
    yield from sma_warnings(frequency_hz)
    thickest_m = _thickest_launch(layer, frequency_hz) / 2
    if layer.height_m > thickest_m:
        yield (
            f"At {format_frequency(frequency_hz)} the connector's plated hole has a reflection of "
            f"its own, which no model here includes. Use a --height of at most "
            f"{format_length(thickest_m, 2)}, or --stack glued."
        )


def _thickest_launch(layer: Substrate, frequency_hz: float) -> float:
    return _THICKEST_LAUNCH * SPEED_OF_LIGHT_M_PER_S / (frequency_hz * math.sqrt(layer.eps_r))
