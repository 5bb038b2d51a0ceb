"""The samples around one dip, and what a fit to them must satisfy to be believed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from antbench.analysis.arrays import FloatArray, noise_rms
from antbench.analysis.fitting import binned, least_squares
from antbench.analysis.reflection.bands import find_resonances
from antbench.analysis.reflection.circle import POOR_RESIDUAL, FitWindow
from antbench.analysis.reflection.dip import Dip, find_dip
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.units import format_frequency

_MIN_POINTS = 7
_MAX_POINTS = 64
_WINDOW_HALF_WIDTHS = 1.5
MAX_WINDOW_FRACTION = 0.25
LOWEST_LOADED_Q = 1.8
_HIGHEST_FLOOR = 1.1
_MIN_POINTS_IN_RESONANCE = 4
_MIN_SHARE_SWEPT = 0.25


@dataclass(frozen=True)
class ResonanceFit:
    match_hz: float
    """The minimum of the fitted |Γ|."""
    loaded_q: float
    rms_residual: float
    """Of Γ, linear."""
    max_residual: float
    f_low_hz: float
    """The range that was fitted."""
    f_high_hz: float
    doubts: tuple[str, ...]
    """Why the fit should not be relied on; empty for a good one."""


def fit_window(trace: Trace, near_hz: float | None, span_hz: float | None = None) -> FitWindow:
    """One and a half times the dip's width at half depth, short of the crest before the next."""
    dip = find_dip(trace, near_hz)
    if dip is None:
        raise InputError(f"{trace.origin.name} shows no resonance. Sweep wider.")
    if span_hz is None:
        low, high = dip_extent(trace, dip, _WINDOW_HALF_WIDTHS)
    else:
        low = high = span_hz / 2 / dip.frequency_hz
    if (window := window_around(trace, dip.frequency_hz, low, high)) is None:
        raise InputError(
            f"Too few points of {trace.origin.name} lie on the resonance at "
            f"{format_frequency(dip.frequency_hz)} to fit it. Sweep it with more points."
        )
    return window


def window_around(trace: Trace, centre_hz: float, low: float, high: float) -> FitWindow | None:
    """The samples from a share `low` below the centre to `high` above; None if they are few."""
    offset = trace.frequency_hz / centre_hz - 1
    kept = np.flatnonzero((offset >= -low) & (offset <= high) & (offset > -1))
    if len(kept) < _MIN_POINTS:
        return None
    return FitWindow(centre_hz, offset[kept] + 1, trace.values[kept])


def dip_extent(trace: Trace, dip: Dip, half_widths: float) -> tuple[float, float]:
    """How far a dip reaches below and above its frequency, as shares of that."""
    offset = trace.frequency_hz / dip.frequency_hz - 1
    power, others, index = np.abs(trace.values) ** 2, find_resonances(trace), dip.index
    below = max((other for other in others if other < index), default=0)
    above = min((other for other in others if other > index), default=len(power) - 1)
    down, up = slice(below, index + 1), slice(index, above + 1)
    return (
        _window_extent(power[down][::-1], -offset[down][::-1], half_widths),
        _window_extent(power[up], offset[up], half_widths),
    )


def _window_extent(power: FloatArray, distance: FloatArray, half_widths: float) -> float:
    """How far to go along one side of a dip, which starts at index 0."""
    crest = int(np.argmax(np.where(distance <= MAX_WINDOW_FRACTION, power, 0.0)))
    # A sweep that ends on the slope shows no shoulder; a lossless one would lie at 1.
    is_cut_short = crest == len(power) - 1
    shoulder = (1 + power[crest]) / 2 if is_cut_short else power[crest]
    past_half = np.flatnonzero(power[: crest + 1] >= (power[0] + shoulder) / 2)
    half = int(past_half[0]) if past_half.size else crest
    return float(min(half_widths * distance[half], distance[crest]))


def fit_warnings(fit: ResonanceFit, window: FitWindow, radius: float) -> Iterator[str]:
    if fit.rms_residual > POOR_RESIDUAL * radius:
        yield (
            f"one resonance misses the trace by {fit.rms_residual:.3f} rms in Γ, where "
            f"{POOR_RESIDUAL * radius:.3f} would do"
        )
    if fit.loaded_q < LOWEST_LOADED_Q:
        yield f"the match is too broad for one resonance (loaded Q {fit.loaded_q:.1f})"
        return
    widths = (window.relative * window.centre_hz / fit.match_hz - 1) * fit.loaded_q
    if np.count_nonzero(np.abs(widths) <= 0.5) < _MIN_POINTS_IN_RESONANCE:
        yield "too few points lie on the resonance"
    if min(-widths[0], widths[-1]) < _MIN_SHARE_SWEPT / 2:
        yield "too little of the resonance is seen, as the sweep ends or another dip begins"


@dataclass(frozen=True)
class MagnitudeCurve:
    """|Γ|² = (g² + A² x²) / (1 + x²), with x = QL (f/f0 - f0/f), and a loss that grows as √f."""

    match_hz: float
    loaded_q: float
    lowest: float
    """g."""
    floor: float
    """A: |Γ| far from the resonance."""
    floor_uncertainty: float
    rms_residual: float
    max_residual: float
    noise: float

    @property
    def depth(self) -> float:
        return self.floor - self.lowest

    @property
    def radius(self) -> float:
        """The magnitude shows only one of the two directions in which Γ can miss."""
        return self.depth / 2 / math.sqrt(2)

    @property
    def is_good(self) -> bool:
        allowed = math.hypot(POOR_RESIDUAL * self.radius, 1.3 * self.noise)
        return self.radius > 0 and self.rms_residual < allowed


def fit_magnitude_curve(window: FitWindow) -> MagnitudeCurve:
    reach, magnitude = window.reach, np.abs(window.gamma)

    def curve(values: Any, relative: FloatArray) -> FloatArray:
        shift, log_q, lowest_power, floor = values
        loss_slope = np.clip(floor, 0.05, 1.0) ** (np.sqrt(relative) - 1)
        ratio = relative / (1 + reach * shift)
        x = np.exp(log_q) * (ratio - 1 / ratio)
        shoulder = floor * x
        return np.asarray(loss_slope * np.sqrt((np.abs(lowest_power) + shoulder**2) / (1 + x**2)))

    few_relative, few = binned(window.relative, _MAX_POINTS), binned(magnitude, _MAX_POINTS)
    start = [0.0, math.log(_WINDOW_HALF_WIDTHS / (2 * reach)), magnitude.min() ** 2 + 1e-6, 1.0]
    found = least_squares(lambda values: curve(values, few_relative) - few, start)
    if abs(found.values[3]) > _HIGHEST_FLOOR:
        # The shoulders are not seen, and the best fit takes them beyond what a passive load has.
        held = least_squares(lambda v: curve([*v, _HIGHEST_FLOOR], few_relative) - few, start[:3])
        found = replace(found, values=np.append(held.values, _HIGHEST_FLOOR))
    shift, log_q, lowest_power, floor = found.values.tolist()
    with np.errstate(all="ignore"):
        misses = np.nan_to_num(curve(found.values, window.relative) - magnitude, nan=1.0)
        few_noise = noise_rms(curve(found.values, few_relative) - few)
    return MagnitudeCurve(
        match_hz=(1 + reach * shift) * window.centre_hz,
        loaded_q=math.exp(min(log_q, 30.0)),
        lowest=math.sqrt(abs(lowest_power)),
        floor=abs(floor),
        floor_uncertainty=float(found.uncertainties(few_noise)[3]),
        rms_residual=float(np.sqrt(np.mean(misses**2))),
        max_residual=float(np.abs(misses).max()),
        noise=noise_rms(misses),
    )


def fit_magnitude(trace: Trace, near_hz: float | None = None) -> ResonanceFit:
    """For a trace without phase.

    Under- and over-coupling give the same curve, so this tells neither them nor the unloaded Q.
    """
    window = fit_window(trace, near_hz)
    curve = fit_magnitude_curve(window)
    fit = ResonanceFit(
        match_hz=curve.match_hz,
        loaded_q=curve.loaded_q,
        rms_residual=curve.rms_residual,
        max_residual=curve.max_residual,
        f_low_hz=float(window.relative[0]) * window.centre_hz,
        f_high_hz=float(window.relative[-1]) * window.centre_hz,
        doubts=(),
    )
    return replace(fit, doubts=tuple(fit_warnings(fit, window, curve.radius)))
