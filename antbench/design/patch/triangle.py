"""Resonances of the equilateral patch. `height_m` is always from patch to ground."""

import math
from typing import Literal

from antbench.design.patch.model import Patch
from antbench.design.solve import find_root
from antbench.errors import InputError
from antbench.units import SPEED_OF_LIGHT_M_PER_S, format_frequency, format_length

ResonanceModel = Literal["garg-long", "textbook"]
DEFAULT_MODEL: ResonanceModel = "garg-long"
LOWEST_MODES = ((1, 0), (1, 1), (2, 0), (2, 1), (3, 0))
# A patch narrower than this many heights is no cavity, and the fringing formulas turn over.
_MIN_HEIGHTS_PER_SIDE = 2.0


def effective_side(
    side_m: float, eps_r: float, height_m: float, model: ResonanceModel = DEFAULT_MODEL
) -> float:
    """The side of the magnetic-walled cavity that stands in for the patch and its fringing.

    textbook: a + h/√εr. garg-long: a √(1 + 2h/(π εr r) (ln(π r/2h) + 1.7726)), where r is the
    radius of the disc of equal area.
    """
    if side_m < _MIN_HEIGHTS_PER_SIDE * height_m:
        raise InputError(
            f"A side of {format_length(side_m)} is too small for a patch "
            f"{format_length(height_m)} above ground. Use a thinner substrate or a larger side."
        )
    if model == "textbook":
        return side_m + height_m / math.sqrt(eps_r)
    radius_m = side_m * math.sqrt(math.sqrt(3) / (4 * math.pi))
    fringe = math.log(math.pi * radius_m / (2 * height_m)) + 1.7726
    return side_m * math.sqrt(1 + 2 * height_m / (math.pi * eps_r * radius_m) * fringe)


def mode_frequency(effective_side_m: float, eps_r: float, m: int = 1, n: int = 0) -> float:
    """f = 2c √(m² + mn + n²) / (3 a_eff √εr)."""
    order = math.sqrt(m * m + m * n + n * n)
    return 2 * SPEED_OF_LIGHT_M_PER_S * order / (3 * effective_side_m * math.sqrt(eps_r))


def resonant_effective_side(frequency_hz: float, eps_r: float) -> float:
    """a_eff = 2c / (3 f √εr)."""
    return mode_frequency(1.0, eps_r) / frequency_hz


def frequency_from_side(
    side_m: float, eps_r: float, height_m: float, model: ResonanceModel = DEFAULT_MODEL
) -> float:
    """The TM10 resonance, in hertz."""
    return mode_frequency(effective_side(side_m, eps_r, height_m, model), eps_r)


def side_from_frequency(
    frequency_hz: float, eps_r: float, height_m: float, model: ResonanceModel = DEFAULT_MODEL
) -> float:
    """The side to etch for a TM10 resonance, in metres."""
    wanted_m = resonant_effective_side(frequency_hz, eps_r)
    smallest_m = _MIN_HEIGHTS_PER_SIDE * height_m
    side_m = find_root(
        lambda side: effective_side(side, eps_r, height_m, model) - wanted_m,
        smallest_m,
        max(wanted_m, smallest_m),
    )
    if side_m is None:
        raise InputError(
            f"At {format_frequency(frequency_hz)}, {format_length(height_m)} from patch to ground "
            "is too thick for a patch. Use a thinner substrate."
        )
    return side_m


def resonance(patch: Patch, model: ResonanceModel = DEFAULT_MODEL) -> float:
    """The patch's TM10 resonance. Its feed moves the S11 minimum a little away from this."""
    return frequency_from_side(patch.side_m, patch.substrate.eps_r, patch.total_height_m, model)
