"""One resonance behind a matched line, as a circle: Γ = exp(-jst) (d + r / (u - p)).

t is the frequency's offset and u = (f/fc - fc/f) / 2 its detuning, both scaled so that the fitted
range is about -1 to 1. Far from the resonance |Γ| is |d|, which is 1 for an antenna alone.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, noise_rms
from antbench.analysis.fitting import binned, least_squares

_MAX_POINTS = 48
# Across the range, a resonance adds between one turn and minus half a turn to the line's phase.
_TRIED_SLOPES_RAD = np.linspace(-1.1 * math.pi, 0.6 * math.pi, 18)
# Of the circle's radius.
POOR_RESIDUAL = 0.08
_MAX_NOISE_OVER_MAGNITUDES = 4.0
_SMALL_NOISE = 0.005


@dataclass(frozen=True, eq=False)
class FitWindow:
    centre_hz: float
    relative: FloatArray
    """Each frequency over the centre."""
    gamma: ComplexArray

    @cached_property
    def reach(self) -> float:
        """Half the range, over the centre."""
        return float(self.relative[-1] - self.relative[0]) / 2

    @cached_property
    def offset(self) -> FloatArray:
        return (self.relative - 1) / self.reach

    @cached_property
    def detuning(self) -> FloatArray:
        return (self.relative - 1 / self.relative) / (2 * self.reach)

    def delay_s(self, slope_rad: float) -> float:
        """One way, of a line that turns the phase so far from the centre to the end."""
        return slope_rad / (4 * math.pi * self.centre_hz * self.reach)

    def reduced(self, max_points: int, slope_rad: float = 0.0) -> "FitWindow":
        """Fewer samples. Those behind a line are averaged in a frame that turns with it."""
        if len(self.gamma) <= max_points:
            return self
        relative, turn = binned(self.relative, max_points), 1j * slope_rad / self.reach
        gamma = binned(self.gamma * np.exp(turn * (self.relative - 1)), max_points)
        # The mean of a run lies inside the curve, by this share of the second difference.
        bend = np.diff(gamma, 2) * (1 - 1 / math.ceil(len(self.gamma) / max_points) ** 2) / 24
        gamma -= np.concatenate((bend[:1], bend, bend[-1:]))
        return FitWindow(self.centre_hz, relative, gamma * np.exp(-turn * (relative - 1)))

    def noise_in(self, misses: ComplexArray) -> float:
        """Behind a long line a misfit turns so fast that it looks like noise. |Γ| does not turn."""
        most = max(_MAX_NOISE_OVER_MAGNITUDES * noise_rms(np.abs(self.gamma)), _SMALL_NOISE)
        return min(noise_rms(misses), most)

    @cached_property
    def mean_slope_rad(self) -> float:
        """The phase that is lost from the centre to the end, line and resonance together."""
        return -float(np.angle(self.gamma[1:] * self.gamma[:-1].conj()).sum()) / 2


@dataclass(frozen=True, eq=False)
class Circle:
    window: FitWindow
    detuned: complex
    residue: complex
    pole: complex
    slope_rad: float
    rms_residual: float
    noise: float
    floor_uncertainty: float
    """Standard, of |d|."""
    slope_uncertainty_rad: float

    @property
    def floor(self) -> float:
        return abs(self.detuned)

    @property
    def delay_s(self) -> float:
        return self.window.delay_s(self.slope_rad)

    @property
    def radius(self) -> float:
        return abs(self.residue) / (2 * abs(self.pole.imag) + 1e-30)

    @property
    def loaded_q(self) -> float:
        return 1 / (2 * self.pole.imag * self.window.reach)

    @property
    def half_width_hz(self) -> float:
        return self.window.centre_hz / (2 * self.loaded_q)

    @property
    def coupling(self) -> float:
        """β. The circle of an over-coupled antenna holds the origin."""
        centre = abs(self.detuned + 0.5j * self.residue / self.pole.imag)
        nearest = (self.radius - centre) / (self.radius + centre)
        return (1 + nearest) / max(1 - nearest, 1e-9)

    @property
    def depth(self) -> float:
        """How far |Γ| falls at the dip."""
        return 2 * self.floor / (1 + max(self.coupling, 1 / max(self.coupling, 1e-9)))

    @property
    def is_good(self) -> bool:
        """Whether it turns as a passive resonance does, and follows the samples."""
        # A fit that has gone astray draws a huge circle, beside which any residual looks small.
        radius = min(self.radius, float(np.abs(self.window.gamma).max()))
        allowed = math.hypot(POOR_RESIDUAL * radius, 1.3 * self.noise)
        is_clear = self.radius > 4 * self.noise
        return self.pole.imag > 0 and self.rms_residual < allowed and is_clear


def fit_circle(whole: FitWindow, *, as_start: bool = False) -> Circle:
    """A linear fit for each of a range of lines, then least squares from the best.

    A circle that serves only `as_start` of another fit stops sooner, and gets no uncertainties.
    """
    window = whole.reduced(_MAX_POINTS, whole.mean_slope_rad)
    t, u, gamma = window.offset, window.detuning, window.gamma
    slopes = window.mean_slope_rad + _TRIED_SLOPES_RAD
    line = np.exp(-1j * slopes[:, None] * t)
    best, (a, b, c) = best_linear_fit(window, np.stack((line, line * u), axis=1))
    c = c or 1e-9
    start = np.array([b / c, (a - b / c) / c, -1 / c]).view(np.float64)

    def errors(values: FloatArray) -> ComplexArray:
        detuned, residue, pole = values[0:6:2] + 1j * values[1:6:2]
        return np.asarray(np.exp(-1j * values[6] * t) * (detuned + residue / (u - pole)) - gamma)

    found = least_squares(errors, [*start, slopes[best]], tolerance=0.1 if as_start else 0.01)
    detuned, residue, pole = found.values[:6].view(np.complex128).tolist()
    noise, spread, along = 0.0, np.zeros(len(found.values)), detuned / (abs(detuned) or 1)
    if not as_start:
        noise = window.noise_in(errors(found.values)) if math.isfinite(found.rms) else 0.0
        spread = found.uncertainties(noise)
    return Circle(
        window=window,
        detuned=detuned,
        residue=residue,
        pole=pole if pole.imag else complex(pole.real, -1e-9),
        slope_rad=float(found.values[6]),
        rms_residual=found.rms,
        noise=noise,
        floor_uncertainty=abs(along.real * spread[0]) + abs(along.imag * spread[1]),
        slope_uncertainty_rad=float(spread[6]),
    )


def best_linear_fit(window: FitWindow, terms: ComplexArray) -> tuple[int, list[complex]]:
    """Γ (1 + c u) as a sum of `terms`, of shape (trial, term, sample).

    Gives the trial that fits best, with its coefficients and then c.
    """
    u, gamma = window.detuning, window.gamma
    design = np.concatenate((terms, np.broadcast_to(-u * gamma, (len(terms), 1, len(u)))), axis=1)
    adjoint = design.conj()
    normal = adjoint @ design.transpose(0, 2, 1) + 1e-10 * np.eye(design.shape[1])
    solved = np.linalg.solve(normal, (adjoint @ gamma)[:, :, None])
    misses = (solved * design).sum(axis=1) - gamma
    with np.errstate(all="ignore"):
        cost = (np.abs(misses / (1 + solved[:, -1] * u)) ** 2).sum(axis=1)
    best = int(np.fmin(cost, np.inf).argmin())
    return best, solved[best, :, 0].tolist()
