"""From what a board did to the permittivity and coupling that explain it, and the next patch."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from antbench.design.diagnosis.baseline import Baseline
from antbench.design.diagnosis.coupling_range import ANY_COUPLING, CouplingRange
from antbench.design.laminates import FR4
from antbench.design.patch.constraints import check_fit, feed_range, with_feed_in_range
from antbench.design.patch.model import Patch
from antbench.design.patch.predict import coupling
from antbench.design.patch.resonance import ResonanceModel
from antbench.design.patch.tolerances import DEFAULT_ETCH_TOLERANCE_M, frequency_spread
from antbench.design.solve import find_minimum
from antbench.errors import InputError

# A feed is moved only if that brings β nearer to its aim by this factor.
_MIN_IMPROVEMENT = 1.07
_FACTOR_RANGE = (0.2, 5.0)
# Of the feed's range. The rest is left for the next change of size.
_FARTHEST_SHARE = 0.95


@dataclass(frozen=True)
class Correction:
    eps_r: float
    eps_r_range: tuple[float, float]
    size_error_m: float
    """The error in the etched size that would shift the frequency as much."""
    patch: Patch
    """For the next board, with the permittivity and coupling that were found."""
    feed_change_m: float | None
    """Of the size in FEED_SIZES; 0 if no move helps, and None if none was called for."""


def correct(
    design: Baseline,
    measured_hz: float,
    wanted_hz: float,
    measured_coupling: float | None = None,
    wanted: CouplingRange = ANY_COUPLING,
) -> Correction | None:
    """The feed is moved unless β is as `wanted` on both boards. None if no patch would do."""
    patch = design.patch
    with suppress(InputError):
        built, exponent = _as_built(design, measured_hz, measured_coupling)
        eps_r, change_m = built.substrate.eps_r, None
        corrected = _sized(design, built, wanted_hz)
        couplings = (
            (measured_coupling, coupling(corrected, design.model)) if measured_coupling else ()
        )
        if not all(map(wanted.holds, couplings)):
            # The feed and the size each move what the other is set by.
            for _ in range(2):
                refed = _with_coupling(corrected, design.model, wanted.aim)
                corrected = _sized(design, refed, wanted_hz)
            change_m = corrected.feed_size_m - patch.feed_size_m
        check_fit(corrected)
        factor = (1 + other_errors(design)) ** (-1 / exponent)
        unetched = replace(built, substrate=patch.substrate)
        return Correction(
            eps_r,
            (max(eps_r / factor, 1.0), eps_r * factor),
            _sized(design, unetched, measured_hz).shape.size_m - patch.shape.size_m,
            corrected,
            change_m,
        )
    return None


def _as_built(
    design: Baseline, measured_hz: float, measured_coupling: float | None
) -> tuple[Patch, float]:
    """The patch whose model does what the board did, and the exponent of εr in its frequency."""
    patch = design.patch

    def on(eps_r: float) -> Patch:
        return replace(patch, substrate=replace(patch.substrate, eps_r=max(eps_r, 1.0)))

    exponent = -0.5
    for is_last in (False, False, True) if measured_coupling else (True,):
        eps_r, exponent = _solve_for_frequency(
            lambda value: design.frequency_of(on(value)),
            patch.substrate.eps_r,
            exponent,
            measured_hz,
        )
        patch = on(round(eps_r, 4))
        if measured_coupling and not is_last:
            factor = patch.coupling_factor * measured_coupling / coupling(patch, design.model)
            factor = min(max(factor, _FACTOR_RANGE[0]), _FACTOR_RANGE[1])
            patch = replace(patch, coupling_factor=round(factor, 3))
    return patch, exponent


def _sized(design: Baseline, patch: Patch, frequency_hz: float) -> Patch:
    """The feed stays where it is, unless the patch shrinks past it."""

    def resized(size_m: float) -> Patch:
        moved = patch.resized(size_m)
        is_past = moved.feed_size_m > feed_range(moved)[1]
        return with_feed_in_range(moved, moved.feed_size_m) if is_past else moved

    size_m, _ = _solve_for_frequency(
        lambda size_m: design.frequency_of(resized(size_m)), patch.shape.size_m, -1.0, frequency_hz
    )
    return resized(round(size_m, 6))


def other_errors(design: Baseline) -> float:
    """The share of frequency that model, etching and thickness may account for, as an RSS."""
    spread = frequency_spread(
        design.patch, design.model, 0.0, FR4.height_tolerance_pct, DEFAULT_ETCH_TOLERANCE_M
    )
    return math.hypot(design.model_error, spread.combined_hz / design.frequency_hz)


def _solve_for_frequency(
    frequency_of: Callable[[float], float], value: float, exponent: float, wanted_hz: float
) -> tuple[float, float]:
    """The value that gives a frequency, by secants on f ∝ value^exponent, and that exponent."""
    found_hz = frequency_of(value)
    for _ in range(8):
        miss = math.log(wanted_hz / found_hz)
        if abs(miss) < 3e-6:
            return value, exponent
        step = miss / exponent
        value, before_hz = value * math.exp(step), found_hz
        found_hz = frequency_of(value)
        if abs(step) > 1e-3:
            exponent = min(math.log(found_hz / before_hz) / step, -0.1)
    raise InputError("The model does not reach that frequency.")


def _with_coupling(patch: Patch, model: ResonanceModel, aim: float) -> Patch:
    """With the nearest feed at which the model has this β."""
    now_m, (low_m, high_m) = patch.feed_size_m, movable_range(patch)

    def mismatch(size_m: float) -> float:
        return abs(math.log(coupling(patch.with_feed_size(size_m), model) / aim))

    def cost(size_m: float) -> float:
        return mismatch(size_m) + 0.3 * abs(size_m - now_m) / (high_m - low_m)

    best_m = min(max(round(find_minimum(cost, low_m, high_m), 5), low_m), high_m)
    if mismatch(now_m) - mismatch(best_m) < math.log(_MIN_IMPROVEMENT):
        return patch
    return patch.with_feed_size(best_m)


def movable_range(patch: Patch) -> tuple[float, float]:
    """Where a correction may put the feed. A probe stays on its side of the mode's null."""
    (low_m, high_m), centre_m = feed_range(patch), patch.shape.centre_m
    if patch.feed.kind == "edge":
        return low_m, high_m
    if patch.feed.kind != "probe":
        return low_m, _FARTHEST_SHARE * high_m
    return (
        (low_m, centre_m) if patch.feed_size_m < centre_m else (centre_m, _FARTHEST_SHARE * high_m)
    )
