"""From what a board did to the permittivity that explains it, and the patch to make next."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from antbench.analysis.reflection.gamma import vswr
from antbench.design.diagnosis.baseline import Baseline
from antbench.design.laminates import FR4
from antbench.design.lines.microstrip import NARROWEST_TRACK_M
from antbench.design.patch.constraints import check_fit, longest_overlap, offset_range
from antbench.design.patch.first_guess import with_feed
from antbench.design.patch.model import FEED_SIZES, Patch
from antbench.design.patch.predict import best_match, reflection
from antbench.design.patch.tolerances import DEFAULT_ETCH_TOLERANCE_M, frequency_spread
from antbench.design.patch.triangle import ResonanceModel
from antbench.design.solve import find_minimum
from antbench.errors import InputError

# A feed is moved only if that lowers the VSWR at the dip by this factor.
_MIN_VSWR_IMPROVEMENT = 1.15


@dataclass(frozen=True)
class Correction:
    eps_r: float
    eps_r_range: tuple[float, float]
    side_error_m: float
    """The error in the etched side that would shift the frequency as much."""
    patch: Patch
    """For the next board, on the permittivity that was found."""
    feed_change_m: float | None
    """Of the size in FEED_SIZES; 0 if no move helps, and None if none was called for."""


def correct(
    design: Baseline, measured_hz: float, wanted_hz: float, coupling: float | None = None
) -> Correction | None:
    """With `coupling`, the measured β, the feed is moved too. None if no patch would do."""
    patch = design.patch

    def on(eps_r: float) -> Patch:
        return replace(patch, substrate=replace(patch.substrate, eps_r=max(eps_r, 1.0)))

    def side_for(variant: Patch, hertz: float) -> float:
        def frequency(side_m: float) -> float:
            return design.frequency_of(replace(variant, side_m=side_m))

        return _solve_for_frequency(frequency, variant.side_m, -1.0, hertz)[0]

    with suppress(InputError):
        eps_r, exponent = _solve_for_frequency(
            lambda value: design.frequency_of(on(value)), patch.substrate.eps_r, -0.5, measured_hz
        )
        built = on(round(eps_r, 3))
        refed = built if coupling is None else _with_critical_feed(built, design.model, coupling)
        corrected = replace(refed, side_m=round(side_for(refed, wanted_hz), 6))
        check_fit(corrected)
        factor, size = (1 + other_errors(design)) ** (-1 / exponent), FEED_SIZES[patch.feed.kind]
        return Correction(
            eps_r,
            (max(eps_r / factor, 1.0), eps_r * factor),
            side_for(patch, measured_hz) - patch.side_m,
            corrected,
            None if coupling is None else refed.feed.size(size) - patch.feed.size(size),
        )
    return None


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


def _coupling(patch: Patch, model: ResonanceModel) -> float:
    """β from the dip's depth. Over-coupled, Γ circles the origin, so its phase falls there."""
    dip_hz, depth = best_match(patch, model)
    below, above = reflection(patch, dip_hz * np.array([0.9999, 1.0001]), model)
    ratio = float(vswr(min(depth, 0.999)))
    return ratio if np.angle(above * below.conjugate()) < 0 else 1 / ratio


def _with_critical_feed(patch: Patch, model: ResonanceModel, measured: float) -> Patch:
    """The nearest feed at which the model's coupling, scaled to the measured one, is critical."""
    name = FEED_SIZES[patch.feed.kind]
    now_m, (low_m, high_m) = patch.feed.size(name), _feed_range(patch)
    scale = measured / _coupling(patch, model)

    def mismatch(size_m: float) -> float:
        return abs(math.log(scale * _coupling(with_feed(patch, **{name: size_m}), model)))

    def cost(size_m: float) -> float:
        return mismatch(size_m) + 0.3 * abs(size_m - now_m) / (high_m - low_m)

    best_m = min(max(round(find_minimum(cost, low_m, high_m), 5), low_m), high_m)
    if mismatch(now_m) - mismatch(best_m) < math.log(_MIN_VSWR_IMPROVEMENT):
        return patch
    return with_feed(patch, **{name: best_m})


def _feed_range(patch: Patch) -> tuple[float, float]:
    feed = patch.feed
    if feed.kind == "proximity":
        return 0.0, 0.95 * longest_overlap(patch)
    if feed.kind == "edge":
        width_m = feed.size("transformer_width_m")
        return min(NARROWEST_TRACK_M, width_m), 2 * max(feed.size("width_m"), width_m)
    (nearest_m, farthest_m), centroid_m = offset_range(patch), patch.apex_m / 3
    is_near_base = feed.size("offset_m") < centroid_m
    return (nearest_m, centroid_m) if is_near_base else (centroid_m, 0.95 * farthest_m)
