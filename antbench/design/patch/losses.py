"""Where a cavity mode's energy goes: into space, the laminate and the copper."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from antbench.design.constants import skin_depth, wavenumber
from antbench.design.laminates import Substrate
from antbench.design.patch.cavity import rounded, wall_currents
from antbench.design.patch.model import Patch
from antbench.design.patch.radiation import half_space_integral
from antbench.design.patch.resonance import (
    ResonanceModel,
    bare_frequency,
    cavity_of,
    mode_frequency,
)
from antbench.design.shapes.shape import Shape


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


def mode_losses(
    patch: Patch, model: ResonanceModel = None, mode: tuple[int, int] | None = None
) -> Losses:
    """Of the working mode, unless another is named."""
    return _losses(patch.shape, patch.stack, model, mode or patch.shape.lowest_modes[0])


@lru_cache(maxsize=256)
def _losses(shape: Shape, stack: Substrate, model: ResonanceModel, mode: tuple[int, int]) -> Losses:
    eps_r, height_m, cavity = stack.eps_r, stack.height_m, cavity_of(shape, stack, model)
    frequency_hz = mode_frequency(cavity, eps_r, mode)
    thickness = wavenumber(frequency_hz) * height_m
    unit = rounded(cavity.scaled(1 / cavity.size_m), 4)
    space_wave = thickness * _space_wave_per_thickness(unit, eps_r, *mode)
    # Jackson and Alexopoulos: the powers that a short current on a thin slab gives to each wave.
    launched = 0.75 * math.pi * thickness * (1 - 1 / eps_r) ** 3 / (1 - 1 / eps_r + 0.4 / eps_r**2)
    # The share of the field that lies in the laminate is also that by which f² follows 1/εr.
    denser = replace(stack, eps_r=eps_r * 1.0001)
    filling = 2e4 * (bare_frequency(shape, stack) / bare_frequency(shape, denser) - 1)
    return Losses(
        space_wave=space_wave,
        surface_wave=space_wave * launched,
        dielectric=filling * stack.tan_delta,
        conductor=skin_depth(frequency_hz) / height_m,
    )


@lru_cache(maxsize=256)
def _space_wave_per_thickness(cavity: Shape, eps_r: float, m: int, n: int) -> float:
    """P/(ωW) over k0 h, for the wall currents on an endless ground. The scale cancels."""
    k0 = float(cavity.wavenumber(m, n)) / math.sqrt(eps_r)
    points, currents = wall_currents(cavity, m, n, 36 * max(m, n))
    stored = eps_r * float(cavity.square_integral(m, n))
    return half_space_integral(k0 * points, currents) / (4 * np.pi**2 * stored)
