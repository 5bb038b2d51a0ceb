"""The samples around one dip, and what a fit to them must satisfy to be believed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.reflection.bands import find_resonances
from antbench.analysis.reflection.dip import find_dip
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.units import format_frequency

_MIN_POINTS = 7
_MAX_POINTS = 801
_WINDOW_HALF_WIDTHS = 1.5
_MAX_WINDOW_FRACTION = 0.25
# Of the resonance circle's radius.
_POOR_RESIDUAL = 0.08
_LOWEST_LOADED_Q = 3.0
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


@dataclass(frozen=True, eq=False)
class FitWindow:
    centre_hz: float
    relative: FloatArray
    """Each frequency over the centre."""
    gamma: ComplexArray


def fit_window(trace: Trace, near_hz: float | None, span_hz: float | None = None) -> FitWindow:
    """One and a half times the dip's width at half depth, short of the crest before the next."""
    dip = find_dip(trace, near_hz)
    if dip is None:
        raise InputError(f"{trace.origin.name} shows no resonance. Sweep wider.")
    offset = trace.frequency_hz / dip.frequency_hz - 1
    if span_hz is None:
        power, others = np.abs(trace.values) ** 2, find_resonances(trace)
        below = max((index for index in others if index < dip.index), default=0)
        above = min((index for index in others if index > dip.index), default=len(power) - 1)
        low = _window_extent(
            power[below : dip.index + 1][::-1], -offset[below : dip.index + 1][::-1]
        )
        high = _window_extent(power[dip.index : above + 1], offset[dip.index : above + 1])
    else:
        low = high = span_hz / 2 / dip.frequency_hz
    kept = np.flatnonzero((offset >= -low) & (offset <= high) & (offset > -1))
    if len(kept) < _MIN_POINTS:
        raise InputError(
            f"Too few points of {trace.origin.name} lie on the resonance at "
            f"{format_frequency(dip.frequency_hz)} to fit it. Sweep it with more points."
        )
    kept = kept[:: math.ceil(len(kept) / _MAX_POINTS)]
    return FitWindow(dip.frequency_hz, offset[kept] + 1, trace.values[kept])


def _window_extent(power: FloatArray, distance: FloatArray) -> float:
    """How far to go along one side of a dip, which starts at index 0."""
    crest = int(np.argmax(np.where(distance <= _MAX_WINDOW_FRACTION, power, 0.0)))
    # A sweep that ends on the slope shows no shoulder; a lossless one would lie at 1.
    is_cut_short = crest == len(power) - 1
    shoulder = (1 + power[crest]) / 2 if is_cut_short else power[crest]
    past_half = np.flatnonzero(power[: crest + 1] >= (power[0] + shoulder) / 2)
    half = int(past_half[0]) if past_half.size else crest
    return float(min(_WINDOW_HALF_WIDTHS * distance[half], distance[crest]))


def fit_warnings(fit: ResonanceFit, window: FitWindow, radius: float) -> Iterator[str]:
    if fit.rms_residual > _POOR_RESIDUAL * radius:
        yield (
            f"one resonance misses the trace by {fit.rms_residual:.3f} rms in Γ, where "
            f"{_POOR_RESIDUAL * radius:.3f} would do"
        )
    if fit.loaded_q < _LOWEST_LOADED_Q:
        yield f"the match is too broad for one resonance (loaded Q {fit.loaded_q:.1f})"
        return
    widths = (window.relative * window.centre_hz / fit.match_hz - 1) * fit.loaded_q
    if np.count_nonzero(np.abs(widths) <= 0.5) < _MIN_POINTS_IN_RESONANCE:
        yield "too few points lie on the resonance"
    if min(-widths[0], widths[-1]) < _MIN_SHARE_SWEPT / 2:
        yield "too little of the resonance is seen, as the sweep ends or another dip begins"


def fit_magnitude(trace: Trace, near_hz: float | None = None) -> ResonanceFit:
    """For a trace without phase: |Γ|² = (g² + A² x²) / (1 + x²), x = QL (f/f0 - f0/f).

    Under- and over-coupling give the same curve, so this tells neither them nor the unloaded Q.
    """
    from scipy.optimize import least_squares

    window = fit_window(trace, near_hz)
    frequency, magnitude = window.relative, np.abs(window.gamma)

    def errors(values: FloatArray) -> FloatArray:
        f0, loaded_q, floor, shoulder = values
        x = loaded_q * (frequency / f0 - f0 / frequency)
        return np.asarray(np.sqrt((floor**2 + (shoulder * x) ** 2) / (1 + x**2)) - magnitude)

    guess = [1.0, _WINDOW_HALF_WIDTHS / np.ptp(frequency), min(magnitude.min(), 1) + 1e-3, 1.0]
    bounds = ([0.5, 0.1, 0.0, 0.0], [2.0, np.inf, 1.1, 1.1])
    found = least_squares(errors, guess, bounds=bounds, x_scale="jac", max_nfev=100)
    f0, loaded_q, floor, shoulder = found.x.tolist()
    fit = ResonanceFit(
        match_hz=f0 * window.centre_hz,
        loaded_q=loaded_q,
        rms_residual=float(np.sqrt(np.mean(found.fun**2))),
        max_residual=float(np.abs(found.fun).max()),
        f_low_hz=float(frequency[0]) * window.centre_hz,
        f_high_hz=float(frequency[-1]) * window.centre_hz,
        doubts=(),
    )
    # The magnitude shows only one of the two directions in which Γ can miss.
    radius = (shoulder - floor) / 2 / math.sqrt(2)
    return replace(fit, doubts=tuple(fit_warnings(fit, window, radius)))
