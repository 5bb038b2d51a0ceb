"""Samples that leave the locus: a spike, or a dip that is narrower than the steps.

The two differ in their neighbours. A resonance bends the locus on both sides, as 1 / (f - f0),
however narrow it is. A spike leaves them where they were.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import ComplexArray, FloatArray, median
from antbench.analysis.locus import phase_slope
from antbench.analysis.trace import Trace

_MIN_POINTS = 11
_MIN_BEND = 0.02
_MIN_SPIKE = 0.04
_NOISE_SIGMAS = 6.0
_NEIGHBOURS = 4
_NOISE_NEIGHBOURS = 15
_MAX_EXAMINED = 30
# Half the loaded bandwidth, in steps. Below this a dip holds under three samples.
_MIN_HALF_WIDTH_STEPS = 1.5
# Of how far the samples move.
_MAX_MISFIT = 0.06
_MIN_DIAMETER = 0.15
# A notch in a trace that stays below this |Γ| changes nothing that is judged.
_WELL_MATCHED = 1 / 3
# With no dip that deep between the samples, a fast turn of the locus hides nothing.
_MIN_HIDDEN = 0.03
_MEDIAN_BEND_PER_SIGMA = 0.6745 * math.sqrt(70) / 6

_Values = ComplexArray | FloatArray


@dataclass(frozen=True)
class Spike:
    indices: tuple[int, ...]
    size: float
    """How far Γ lies off the locus."""


@dataclass(frozen=True)
class NarrowDip:
    frequency_hz: float
    width_hz: float
    """The loaded bandwidth."""
    step_hz: float
    lowest_sample: float
    lowest: float
    """|Γ| at the bottom, as far as the flanks tell."""
    may_be_spike: bool = False


@dataclass(frozen=True)
class _Curve:
    """A ratio of polynomials in steps from a sample, highest power first."""

    numerator: _Values
    denominator: _Values

    def __call__(self, x: FloatArray) -> _Values:
        return np.asarray(np.polyval(self.numerator, x) / np.polyval(self.denominator, x))

    def rms(self, x: FloatArray, y: _Values) -> float:
        spare = max(len(x) - len(self.numerator) - len(self.denominator) + 1, 1)
        return math.sqrt(float(np.sum(np.abs(self(x) - y) ** 2)) / spare)


def find_stray_samples(trace: Trace) -> tuple[list[Spike], list[NarrowDip]]:
    spikes: list[Spike] = []
    dips: list[NarrowDip] = []
    if len(trace.values) < _MIN_POINTS or _bends(trace.values).max() < _MIN_BEND:
        return spikes, dips
    values: _Values = np.abs(trace.values)
    if trace.has_phase:
        turn = phase_slope(trace.frequency_hz, trace.values) * trace.frequency_hz
        values = trace.values * np.exp(-1j * turn)
    bends = _bends(values)
    left, is_kept = bends.copy(), np.ones(len(values), dtype=bool)
    for _ in range(_MAX_EXAMINED):
        if left[index := int(np.argmax(left))] < _MIN_BEND:
            break
        around = bends[max(index - _NOISE_NEIGHBOURS, 0) : index + _NOISE_NEIGHBOURS + 1]
        noise = min(median(around), 2 * float(np.quantile(around, 0.25))) / _MEDIAN_BEND_PER_SIGMA
        left[max(index - 4, 0) : index + 5] = 0
        if bends[index] < 0.5 * _NOISE_SIGMAS * noise:
            continue
        with np.errstate(all="ignore"):
            found = _Neighbourhood(trace.frequency_hz, values, is_kept, index, noise).explained()
        if isinstance(found, Spike):
            spikes.append(found)
            is_kept[list(found.indices)] = False
        elif found and all(abs(found.frequency_hz - d.frequency_hz) > found.step_hz for d in dips):
            dips.append(found)
    return sorted(spikes, key=lambda spike: spike.indices), dips


def _bends(values: _Values) -> FloatArray:
    """How far each sample lies from the cubic through two on each side, or four at an end."""
    fourth = np.abs(np.diff(values, 4))
    return np.concatenate(
        (fourth[:1] / 5.9, fourth[:1] / 6, fourth / 6, fourth[-1:] / 6, fourth[-1:] / 5.9)
    )


@dataclass(frozen=True, eq=False)
class _Neighbourhood:
    frequency_hz: FloatArray
    values: _Values
    is_kept: NDArray[np.bool_]
    index: int
    noise: float

    @property
    def step_hz(self) -> float:
        return float(np.diff(self.frequency_hz[max(self.index - 1, 0) : self.index + 2]).max())

    def explained(self) -> Spike | NarrowDip | None:
        at, count = self.index, len(self.values)
        # A pair of stray samples bends the locus most at the samples beside it.
        runs = [(at,), (at + 1, at + 2), (at - 2, at - 1), (at, at + 1), (at - 1, at)]
        if min(at, count - 1 - at) < 3:
            inward = 1 if at < 3 else -1
            end = 0 if at < 3 else count - 1
            runs = [(end,), (end + inward,), (end + 2 * inward,), (end, end + inward), *runs]
        runs = [tuple(sorted(run)) for run in runs if min(run) >= 0 and max(run) < count]
        for run in runs:
            if spike := self._spike(run, rational=False):
                return spike
        if dip := self._narrow_dip():
            return dip
        return next(filter(None, (self._spike(run, rational=True) for run in runs)), None)

    def _samples(self, rows: list[int] | NDArray[np.intp]) -> tuple[FloatArray, _Values]:
        x = (self.frequency_hz[rows] - self.frequency_hz[self.index]) / self.step_hz
        return x, self.values[rows]

    def _nearest(self, run: tuple[int, ...]) -> list[int]:
        reach = range(max(run[0] - 2 * _NEIGHBOURS, 0), run[-1] + 2 * _NEIGHBOURS + 1)
        rows = [r for r in reach if r < len(self.values) and r not in run and self.is_kept[r]]
        return sorted(sorted(rows, key=lambda r: abs(r - sum(run) / len(run)))[: 2 * _NEIGHBOURS])

    def _spike(self, run: tuple[int, ...], *, rational: bool) -> Spike | None:
        rows = self._nearest(run)
        is_inside = rows[0] < run[0] and run[-1] < rows[-1]
        x, y = self._samples(rows)
        power = 2 if rational and not np.iscomplexobj(y) else 1
        curve = _resonance(x, y**power) if rational else _polynomial(x, y, 3 if is_inside else 2)
        if rational and not (is_inside and _is_broad(curve)):
            return None
        stray_x, stray = self._samples(list(run))
        predicted = np.abs(curve(stray_x)) ** 0.5 if power == 2 else curve(stray_x)
        sizes, rms = np.abs(stray - predicted), curve.rms(x, y**power)
        size = float(sizes.max())
        is_smooth = rms < 2 * self.noise + (0.02 if rational else 0.004) * size
        needed = _NOISE_SIGMAS * max(rms, self.noise) * (1 if is_inside else 2)
        stands_out = size > _MIN_SPIKE and sizes.min() > needed
        return Spike(run, size) if is_smooth and stands_out else None

    def _narrow_dip(self) -> NarrowDip | None:
        x, y = self._samples(sorted([self.index, *self._nearest((self.index,))]))
        power = 1 if np.iscomplexobj(y) else 2
        curve, rows = _resonance(x, y**power), x != 0
        pole = _nearest_pole(curve)
        if abs(pole.real) > 2 or abs(pole.imag) > _MIN_HALF_WIDTH_STEPS:
            return None
        # A spike fits a pole too, but no better than a polynomial fits its neighbours alone.
        without = _polynomial(x[rows], y[rows] ** power, 3).rms(x[rows], y[rows] ** power)
        if not (x[0] < pole.real < x[-1] and curve.rms(x, y**power) < 0.35 * without):
            return None
        if curve.rms(x, y**power) > _MAX_MISFIT * np.abs(y - y[0]).max() + 3 * self.noise:
            return None
        # A step in level, as where an analyser changes band, never climbs back.
        if power == 2 and min(abs(y[0]), abs(y[-1])) - np.abs(y).min() <= 2 * self.noise:
            return None
        half_width = max(abs(pole.imag), 1e-3)
        across = pole.real + half_width * np.tan(np.linspace(-1.4, 1.4, 57))
        drawn = curve(across[(across >= x[0]) & (across <= x[-1])])
        magnitude = np.abs(drawn) if power == 1 else np.sqrt(np.maximum(drawn.real, 0.0))
        lowest, lowest_sample = float(magnitude.min()), float(np.abs(y).min())
        if max(magnitude.max(), np.abs(y).max()) < _WELL_MATCHED:
            return None
        diameter = float(np.abs(drawn - drawn[0]).max())
        if not (diameter > _MIN_DIAMETER and lowest_sample - lowest > _MIN_HIDDEN):
            return None
        centre_hz = float(self.frequency_hz[self.index]) + pole.real * self.step_hz
        return NarrowDip(
            centre_hz, 2 * half_width * self.step_hz, self.step_hz, lowest_sample, lowest
        )


def _solve(terms: NDArray[Any], wanted: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(np.linalg.lstsq(terms, wanted)[0])


def _polynomial(x: FloatArray, y: _Values, degree: int) -> _Curve:
    return _Curve(_solve(np.vander(x, degree + 1), y), np.ones(1))


def _resonance(x: FloatArray, y: _Values) -> _Curve:
    """One pole on a sloping background. In power, which is real, the pole has a mirror image."""
    poles = 1 if np.iscomplexobj(y) else 2
    powers = np.vander(x, poles + 1)
    terms = np.column_stack((np.vander(x, poles + 2), -y[:, None] * powers[:, 1:]))
    weights, denominator = np.ones(len(x)), np.ones(1)
    for _ in range(3):
        solved = _solve(terms * weights[:, None], y * powers[:, 0] * weights)
        denominator = np.append(1.0, solved[poles + 2 :])
        weights = 1 / np.maximum(np.abs(np.polyval(denominator, x)), 0.1)
    return _Curve(solved[: poles + 2], denominator)


def _nearest_pole(curve: _Curve) -> complex:
    return complex(min(np.roots(curve.denominator), key=abs))


def _is_broad(curve: _Curve) -> bool:
    pole = _nearest_pole(curve)
    return abs(pole.imag) > _MIN_HALF_WIDTH_STEPS or abs(pole.real) > _NEIGHBOURS + 1
