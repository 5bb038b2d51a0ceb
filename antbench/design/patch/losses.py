"""Where a cavity mode's energy goes: into space, the laminate and the copper."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from antbench.design.constants import skin_depth, wavenumber
from antbench.design.patch import cavity
from antbench.design.patch.model import Patch
from antbench.design.patch.radiation import half_space_integral
from antbench.design.patch.triangle import ResonanceModel, effective_side, mode_frequency


@dataclass(frozen=True)
class Losses:
    """Each is 1/Q of one mechanism."""

    space_wave: float
    surface_wave: float
    dielectric: float
    conductor: float

    @property
    def total(self) -> float:
        return self.space_wave + self.surface_wave + self.dielectric + self.conductor

    @property
    def efficiency(self) -> float:
        """The surface wave counts as radiated: on a small board it leaves at the edges."""
        return (self.space_wave + self.surface_wave) / self.total


def mode_losses(patch: Patch, model: ResonanceModel, m: int = 1, n: int = 0) -> Losses:
    eps_r, height_m = patch.substrate.eps_r, patch.total_height_m
    side_m = effective_side(patch.side_m, eps_r, height_m, model)
    frequency_hz = mode_frequency(side_m, eps_r, m, n)
    thickness = wavenumber(frequency_hz) * height_m
    space_wave = thickness * _space_wave_per_thickness(eps_r, m, n)
    # Jackson and Alexopoulos: the powers that a short current on a thin slab gives to each wave.
    launched = 0.75 * math.pi * thickness * (1 - 1 / eps_r) ** 3 / (1 - 1 / eps_r + 0.4 / eps_r**2)
    # The part of the capacitance that grows with εr; the rest of the field is in the air.
    filling = (patch.side_m / effective_side(patch.side_m, eps_r, height_m, "garg-long")) ** 2
    return Losses(
        space_wave=space_wave,
        surface_wave=space_wave * launched,
        dielectric=filling * patch.substrate.tan_delta,
        conductor=skin_depth(frequency_hz) / height_m,
    )


@lru_cache(maxsize=256)
def _space_wave_per_thickness(eps_r: float, m: int, n: int) -> float:
    """P/(ωW) over k0 h, for the wall currents on an endless ground. The side cancels."""
    k0 = float(cavity.mode_wavenumber(1.0, m, n)) / math.sqrt(eps_r)
    points, currents = cavity.wall_currents(1.0, m, n, 12 * m)
    stored = eps_r * float(cavity.square_integral(1.0, m, n))
    return half_space_integral(k0 * points, currents) / (4 * np.pi**2 * stored)
