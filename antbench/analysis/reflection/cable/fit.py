"""A resonance, the line before it and a mismatch at the near end, fitted together.

Γ = (ρ + y) / (1 + k ρ* y), where y is the resonance's circle behind a line whose loss grows as √f.
A lossless adapter, or a change of cable impedance, has k = 1. ρ may grow with frequency.
"""

import math
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.fitting import least_squares
from antbench.analysis.reflection.cable.echoes import MAX_ECHO, Echo
from antbench.analysis.reflection.calibration import ErrorTerms
from antbench.analysis.reflection.circle import Circle, FitWindow, best_linear_fit, fit_circle
from antbench.analysis.reflection.dip import Dip
from antbench.analysis.reflection.resonance_fit import (
    MAX_WINDOW_FRACTION,
    dip_extent,
    window_around,
)
from antbench.analysis.trace import Trace

_MAX_POINTS = 120
_MIN_POINTS = 12
_HALF_WIDTHS = (1e9, 6.0, 3.0, 1.5)
_TRIED_SLOPES_RAD = np.arange(-5.0, 4.0, 0.3)
# An error in Γ that costs as much as k = 0, or as an adapter one radian from where it was seen.
_PRIOR = 0.002
_SIGMAS = 3.0


@dataclass(frozen=True, eq=False)
class LineFit:
    circle: Circle
    """The resonance as it would read through the line alone."""
    echo: Echo | None = None
    echo_uncertainty: float = 0.0
    bounce: complex = 1.0
    """k."""

    def adapter_terms(self, frequency_hz: FloatArray) -> ErrorTerms:
        return adapter_terms(frequency_hz, self.echo or Echo(0.0, 0.0), self.bounce)


def adapter_terms(frequency_hz: FloatArray, echo: Echo, bounce: complex = 1.0) -> ErrorTerms:
    near = echo.at(frequency_hz)
    return ErrorTerms(frequency_hz, near, -bounce * near.conj(), 1 - bounce * np.abs(near) ** 2)


def fit_line(
    trace: Trace, smooth: Trace, dip: Dip, echo: Echo | None, shortest_s: float
) -> LineFit | None:
    """Over the widest range around the dip that one resonance explains; None if none does.

    `smooth` is the trace without the `echo` of its delay profile, and `dip` is found in it.
    A mismatch counts only if it lies `shortest_s` or more before the antenna.
    """
    half_width, tried = max(dip_extent(smooth, dip, 1.0)), set()
    for count in _HALF_WIDTHS:
        reach = min(count * half_width, MAX_WINDOW_FRACTION)
        window = window_around(trace, dip.frequency_hz, reach, reach)
        without_echo = window_around(smooth, dip.frequency_hz, reach, reach)
        if window is None or without_echo is None or len(window.gamma) in tried:
            continue
        tried.add(len(window.gamma))
        plain = fit_circle(window)
        found = _fit_with_echo(plain, window, without_echo.mean_slope_rad, echo)
        if found and found.circle.is_good and _shows_echo(found, plain, shortest_s):
            return found
        if plain.is_good and echo is None:
            return LineFit(plain)
    return None


def _shows_echo(found: LineFit, plain: Circle, shortest_s: float) -> bool:
    """Over a short line a mismatch is part of the antenna, and takes up any flaw of the model."""
    circle, echo = found.circle, found.echo
    if echo is None or not _SIGMAS * found.echo_uncertainty < abs(echo.reflection) <= MAX_ECHO:
        return False
    misfit_squared = circle.rms_residual**2 - circle.noise**2
    is_better = plain.rms_residual**2 - min(plain.noise, circle.noise) ** 2 > 4 * misfit_squared
    is_far = circle.delay_s - echo.delay_s > shortest_s
    return is_better and is_far and circle.floor < 1.05


def _fit_with_echo(
    plain: Circle, whole: FitWindow, slope_rad: float, echo: Echo | None
) -> LineFit | None:
    count = len(whole.gamma)
    if count < _MIN_POINTS:
        return None
    stride = max(1, min(count // _MAX_POINTS, int(count / (2 * abs(slope_rad) + 1))))
    window = FitWindow(whole.centre_hz, whole.relative[::stride], whole.gamma[::stride])
    t, u, gamma = window.offset, window.detuning, window.gamma
    echo_slope = echo.delay_s / window.delay_s(1.0) if echo else 0.0
    slopes = slope_rad + _TRIED_SLOPES_RAD
    if echo is None:
        slopes = np.union1d(slopes[slopes > 0.2], np.arange(0.3, 9.0, 0.3))
    line = np.exp(-1j * slopes[:, None] * t)
    near = np.broadcast_to(np.exp(-1j * echo_slope * t), line.shape)
    best, (a, b, rho, _, c) = best_linear_fit(window, np.stack((line, line * u, near, near * u), 1))
    c = c or 1e-9
    start = np.array([b / c, (a - b / c) / c, -1 / c, rho, 1.0]).view(np.float64)
    loss_slope, weight = np.sqrt(window.relative) - 1, _PRIOR * math.sqrt(len(t))

    def misses(values: FloatArray) -> ComplexArray:
        detuned, residue, pole, rho, bounce = values[0:10:2] + 1j * values[1:10:2]
        line = np.exp(np.log(np.abs(detuned)) * loss_slope - 1j * values[10] * t)
        far = line * (detuned + residue / (u - pole))
        near = rho * (1 + values[12] * (window.relative - 1)) * np.exp(-1j * values[11] * t)
        return np.asarray((near + far) / (1 + bounce * near.conj() * far) - gamma)

    def errors(values: FloatArray) -> ComplexArray:
        priors = (values[8] + 1j * values[9] - 1, values[11] - echo_slope, 0.3 * values[12])
        return np.concatenate((misses(values), *(weight * each for each in priors)), axis=1)

    starts = [[*start, slopes[best], echo_slope, 0.5]]
    if echo is None:
        # Over a short line the linear fit cannot tell the echo from the antenna.
        alone = np.array([plain.detuned, plain.residue, plain.pole, 0.01, 1.0]).view(np.float64)
        starts += [[*alone, longer * plain.slope_rad, 0.0, 0.5] for longer in (1.0, 1.5)]
    tries = [least_squares(errors, each, tolerance=3e-3) for each in starts]
    found = min(tries, key=lambda solution: solution.rms)
    if not math.isfinite(found.rms):
        return None
    detuned, residue, pole, rho, bounce = found.values[:10].view(np.complex128).tolist()
    left = misses(found.values)
    noise = window.noise_in(left)
    spread = found.uncertainties(noise)
    circle = Circle(
        window=window,
        detuned=detuned,
        residue=residue,
        pole=pole if pole.imag else complex(pole.real, -1e-9),
        slope_rad=float(found.values[10]),
        rms_residual=float(np.sqrt(np.mean(np.abs(left) ** 2))),
        noise=noise,
        floor_uncertainty=math.hypot(spread[0], spread[1]),
        slope_uncertainty_rad=float(spread[10]),
    )
    delay_s = window.delay_s(float(found.values[11]))
    at_zero = complex(rho * np.exp(4j * np.pi * window.centre_hz * delay_s))
    echo = Echo(delay_s, at_zero, window.centre_hz, float(found.values[12]) / window.centre_hz)
    return LineFit(circle, echo, math.hypot(spread[6], spread[7]), bounce)
