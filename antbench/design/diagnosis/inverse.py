"""The closed form solved backward: the patch that gives a frequency and a coupling."""

import math
from collections.abc import Callable
from dataclasses import replace

from antbench.design.patch.constraints import feed_range, with_feed_in_range
from antbench.design.patch.model import Patch
from antbench.design.patch.predict import best_match, coupling
from antbench.design.patch.resonance import ResonanceModel, bare_frequency
from antbench.errors import InputError

# Beyond this the feed is broken, not merely different from its model.
_FACTOR_RANGE = (0.2, 5.0)
_MAX_STEPS = 8


def as_built(
    patch: Patch, model: ResonanceModel, frequency_hz: float, measured_coupling: float | None
) -> Patch:
    """With the permittivity and coupling factor at which its model does what the board did."""

    def frequency_on(eps_r: float) -> float:
        return best_match(with_permittivity(patch, eps_r), model)[0]

    exponent = -0.5
    for _ in range(_MAX_STEPS):
        eps_r, exponent = _solve(frequency_on, patch.substrate.eps_r, exponent, frequency_hz)
        found = patch = with_permittivity(patch, eps_r)
        if measured_coupling is None:
            break
        factor = patch.coupling_factor * measured_coupling / coupling(patch, model)
        factor = min(max(factor, _FACTOR_RANGE[0]), _FACTOR_RANGE[1])
        if abs(factor / patch.coupling_factor - 1) < 1e-3:
            break
        patch = replace(patch, coupling_factor=factor)
    return found


def sized(patch: Patch, model: ResonanceModel, frequency_hz: float) -> Patch:
    """With the size that puts its match on that frequency."""

    def frequency_at(size_m: float) -> float:
        return best_match(with_size(patch, size_m), model)[0]

    return with_size(patch, _solve(frequency_at, patch.shape.size_m, -1.0, frequency_hz)[0])


def trimmed_size(patch: Patch, ratio: float) -> float:
    """The size at which its bare resonance is lower by this ratio."""
    shape, stack = patch.shape, patch.stack

    def frequency_at(size_m: float) -> float:
        return bare_frequency(shape.resized(size_m), stack)

    return _solve(frequency_at, shape.size_m, -1.0, bare_frequency(shape, stack) / ratio)[0]


def with_permittivity(patch: Patch, eps_r: float) -> Patch:
    return replace(patch, substrate=replace(patch.substrate, eps_r=max(eps_r, 1.0)))


def with_size(patch: Patch, size_m: float) -> Patch:
    """The feed stays where it is, unless the patch shrinks past it."""
    moved = patch.resized(size_m)
    is_past = moved.feed_size_m > feed_range(moved)[1]
    return with_feed_in_range(moved, moved.feed_size_m) if is_past else moved


def _solve(
    frequency_of: Callable[[float], float], value: float, exponent: float, wanted_hz: float
) -> tuple[float, float]:
    """The value that gives a frequency, by secants on f ∝ value^exponent, and that exponent."""
    found_hz = frequency_of(value)
    for _ in range(_MAX_STEPS):
        miss = math.log(wanted_hz / found_hz)
        if abs(miss) < 3e-6:
            return value, exponent
        step = miss / exponent
        value, before_hz = value * math.exp(step), found_hz
        found_hz = frequency_of(value)
        if abs(step) > 1e-3:
            exponent = min(math.log(found_hz / before_hz) / step, -0.1)
    raise InputError("The model does not reach that frequency.")
