"""The Wheeler cap away from any resonance: the cap takes the radiation out of Re Z or Re Y.

A small monopole or loop is a series circuit, with η = 1 - R capped / R free. A parallel one has
η = 1 - G capped / G free. Negating Γ turns the second into the first.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, noise_rms
from antbench.analysis.reflection.gamma import Residuals
from antbench.analysis.uncertainty import COVERAGE_FACTOR, DIVISORS

Resonance = Literal["parallel", "series"]
_MOST_AVERAGED_EACH_SIDE = 5
_AVERAGED_WITHIN = 0.005
# The parallel circuit is chosen only if it leaves less than this of the series one's misfit.
_CLEARLY_BETTER = 0.5


@dataclass(frozen=True, eq=False)
class CapLosses:
    """At each frequency, as shares of the power that the free antenna accepts."""

    lost: FloatArray
    """NaN where a sweep shows no resistance."""
    uncertainty: FloatArray
    """Expanded, of all causes."""
    by_analyser: FloatArray
    """The limit of what the errors of S11 do."""
    by_reactance: FloatArray
    """How much of `lost` rests on the cap's change of the reactance."""


def circuit_of(free: complex, capped: complex) -> Resonance:
    """The one in which the cap changes only the real part. From the two Γ."""

    def misfit(sign: int) -> float:
        own, other = _impedance(sign * np.array([free, capped]))
        expected = complex(other.real, own.imag)
        return abs((expected - 1) / (expected + 1) - sign * capped)

    return "parallel" if misfit(-1) < _CLEARLY_BETTER * misfit(1) else "series"


def cap_losses(
    frequency_hz: FloatArray,
    free: ComplexArray,
    capped: ComplexArray,
    circuit: Resonance,
    residuals: Residuals,
) -> CapLosses:
    """From the two Γ on one axis, at the antenna's feed."""
    gammas = np.array([free, capped]) * (1 if circuit == "series" else -1)
    impedances = _impedance(gammas)
    reach = _averaged_each_side(frequency_hz)
    resistances = np.array([_averaged(each.real, reach) for each in impedances])
    resistances[resistances <= 0] = np.nan
    lost = resistances[1] / resistances[0]
    # d ln R / dΓ of each sweep.
    slopes = (impedances + 1) ** 2 * (0.5 / resistances)
    # One calibration serves both sweeps, so each of its three errors acts on both at once.
    sizes = residuals.directivity, residuals.tracking, residuals.source_match
    by_analyser = lost * sum(
        size * np.abs(np.diff(slopes * gammas**order, axis=0)[0])
        for order, size in enumerate(sizes)
    )
    noises = np.array([[noise_rms(each)] for each in gammas]) / np.sqrt(2 * (2 * reach + 1))
    by_noise = lost * np.hypot(*np.abs(slopes) * noises)
    # The same ratio from the two |Γ| alone, as if the reactance had stayed.
    kept = np.abs((impedances[1].real + 1j * impedances[0].imag + 1) / (impedances[1] + 1)) ** 2
    by_reactance = lost * np.abs(kept - 1)
    limits = np.hypot(by_analyser, by_reactance) / DIVISORS["rectangular"]
    uncertainty = COVERAGE_FACTOR * np.hypot(limits, by_noise)
    # An error that reaches the whole free resistance leaves any efficiency possible.
    reaching = np.abs(slopes[0]) * sum(s * np.abs(free) ** n for n, s in enumerate(sizes))
    uncertainty = uncertainty / np.maximum(1 - reaching / math.sqrt(3), 1e-9)
    widest = np.maximum(lost, 1 - lost)
    return CapLosses(lost, np.minimum(uncertainty, widest), by_analyser, by_reactance)


def _impedance(gamma: ComplexArray) -> ComplexArray:
    """In units of the reference."""
    return np.asarray((1 + gamma) / np.where(gamma == 1, 1e-12, 1 - gamma))


def _averaged_each_side(frequency_hz: FloatArray) -> np.typing.NDArray[np.intp]:
    """A small resistance is easily lost in the noise, and it changes slowly."""
    own = np.arange(len(frequency_hz))
    below = own - frequency_hz.searchsorted(frequency_hz * (1 - _AVERAGED_WITHIN))
    above = frequency_hz.searchsorted(frequency_hz * (1 + _AVERAGED_WITHIN), "right") - 1 - own
    return np.asarray(np.minimum(np.minimum(below, above), _MOST_AVERAGED_EACH_SIDE))


def _averaged(values: FloatArray, reach: np.typing.NDArray[np.intp]) -> FloatArray:
    offsets = np.arange(-_MOST_AVERAGED_EACH_SIDE, _MOST_AVERAGED_EACH_SIDE + 1)
    beside = values.take(np.arange(len(values))[:, None] + offsets, mode="clip")
    return np.asarray(beside.mean(axis=1, where=np.abs(offsets) <= reach[:, None]))
