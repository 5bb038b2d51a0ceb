"""How far the tolerances of laminate and etching move a patch's resonance."""

import math
from dataclasses import dataclass

from antbench.design.patch.model import Patch
from antbench.design.patch.triangle import ResonanceModel, frequency_from_side, resonance

DEFAULT_ETCH_TOLERANCE_M = 25e-6


@dataclass(frozen=True)
class FrequencySpread:
    """How far each tolerance, taken either way, moves the resonance."""

    eps_r_tolerance: float
    height_tolerance_m: float
    etch_tolerance_m: float
    """Of each copper edge."""
    from_eps_r_hz: float
    from_height_hz: float
    from_etch_hz: float
    combined_hz: float
    """Their root sum of squares."""
    worst_case_hz: float


def frequency_spread(
    patch: Patch, model: ResonanceModel, eps_r_tolerance: float, height_pct: float, etch_m: float
) -> FrequencySpread:
    side_m, eps_r, height_m = patch.side_m, patch.substrate.eps_r, patch.total_height_m
    # Moving all three edges of a triangle outward by e lengthens its side by 2√3 e.
    extremes = (
        (side_m, max(eps_r - eps_r_tolerance, 1.0), height_m),
        (side_m, eps_r + eps_r_tolerance, height_m),
        (side_m, eps_r, height_m * (1 - height_pct / 100)),
        (side_m + 2 * math.sqrt(3) * etch_m, eps_r, height_m),
    )
    nominal_hz = resonance(patch, model)
    lower, higher, *others = (abs(frequency_from_side(*e, model) - nominal_hz) for e in extremes)
    shifts = (max(lower, higher), others[0], others[1])
    layer_m = patch.substrate.height_m * height_pct / 100
    return FrequencySpread(
        eps_r_tolerance, layer_m, etch_m, *shifts, math.hypot(*shifts), sum(shifts)
    )
