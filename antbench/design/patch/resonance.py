"""Resonances of a patch, from the cavity that stands in for it."""

import math
from functools import lru_cache

from antbench.design.laminates import Substrate
from antbench.design.patch.inset import notch_shift
from antbench.design.patch.model import Patch
from antbench.design.shapes.shape import Shape
from antbench.design.solve import find_root
from antbench.errors import InputError
from antbench.units import SPEED_OF_LIGHT_M_PER_S, format_frequency, format_length

ResonanceModel = str | None
"""One of a shape's `models`; None for its default."""


@lru_cache(maxsize=256)
def cavity_of(shape: Shape, stack: Substrate, model: ResonanceModel = None) -> Shape:
    for name, size_m in shape.sizes.items():
        if size_m < shape.smallest_heights * stack.height_m:
            raise InputError(
                f"A {name} of {format_length(size_m)} is too small for a patch "
                f"{format_length(stack.height_m)} above ground. Use a thinner substrate or a "
                f"larger {name}."
            )
    return shape.cavity(stack, model)


def mode_frequency(cavity: Shape, eps_r: float, mode: tuple[int, int] | None = None) -> float:
    """f = k c / (2π √εr), of the working mode unless another is named."""
    wavenumber = float(cavity.wavenumber(*(mode or cavity.lowest_modes[0])))
    return wavenumber * SPEED_OF_LIGHT_M_PER_S / (2 * math.pi * math.sqrt(eps_r))


def resonant_cavity(kind: type[Shape], frequency_hz: float, eps_r: float) -> Shape:
    """Of the usual proportions."""
    usual = kind.usual(eps_r)
    return usual.scaled(mode_frequency(usual, eps_r) / frequency_hz)


def bare_frequency(shape: Shape, stack: Substrate, model: ResonanceModel = None) -> float:
    """The resonance without any feed."""
    return mode_frequency(cavity_of(shape, stack, model), stack.eps_r)


def size_for_frequency(
    shape: Shape, stack: Substrate, frequency_hz: float, model: ResonanceModel = None
) -> float:
    """The size to etch for that bare resonance. The shape's other sizes are kept."""
    smallest_m = shape.smallest_heights * stack.height_m
    cavity_m = resonant_cavity(type(shape), frequency_hz, stack.eps_r).size_m

    def excess_hz(size_m: float) -> float:
        cavity = shape.resized(size_m).cavity(stack, model)
        return mode_frequency(cavity, stack.eps_r) - frequency_hz

    size_m = find_root(excess_hz, smallest_m, max(2 * cavity_m, smallest_m))
    if size_m is None:
        raise InputError(
            f"At {format_frequency(frequency_hz)}, {format_length(stack.height_m)} from patch to "
            "ground is too thick for a patch. Use a thinner substrate."
        )
    return size_m


def resonance(patch: Patch, model: ResonanceModel = None) -> float:
    """With an inset's notch. The feed moves the S11 minimum a little away from this."""
    cavity = cavity_of(patch.shape, patch.stack, model)
    return mode_frequency(cavity, patch.stack.eps_r) * (1 + notch_shift(patch, cavity))
