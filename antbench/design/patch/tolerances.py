"""How far the tolerances of laminate and etching move a patch's resonance."""

import math
from dataclasses import dataclass, replace

from antbench.design.patch.model import Patch
from antbench.design.patch.resonance import ResonanceModel, bare_frequency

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
    shape, layer = patch.shape, patch.substrate

    def shift_hz(etched_m: float = 0.0, **changes: float) -> float:
        stack = replace(patch, substrate=replace(layer, **changes)).stack
        nominal_hz = bare_frequency(shape, patch.stack, model)
        return abs(bare_frequency(shape.grown(etched_m), stack, model) - nominal_hz)

    permittivities = (max(layer.eps_r - eps_r_tolerance, 1.0), layer.eps_r + eps_r_tolerance)
    shifts = (
        max(shift_hz(eps_r=eps_r) for eps_r in permittivities),
        shift_hz(height_m=layer.height_m * (1 - height_pct / 100)),
        shift_hz(etch_m),
    )
    layer_m = patch.substrate.height_m * height_pct / 100
    return FrequencySpread(
        eps_r_tolerance, layer_m, etch_m, *shifts, math.hypot(*shifts), sum(shifts)
    )
