"""Small least-squares fits that run on every sweep.

scipy's `least_squares` takes ten times as long on problems this small, and 0.4 s to import.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import ComplexArray, FloatArray

Samples = TypeVar("Samples", FloatArray, ComplexArray)
Errors = Callable[[FloatArray], ComplexArray | FloatArray]
"""From parameters of shape (parameter, trial, 1) to errors of shape (trial, sample)."""

_NUDGE = 1e-6
# What a model misses is smooth, and so averages out no better than this many samples would.
_INDEPENDENT_SAMPLES = 6


@dataclass(frozen=True, eq=False)
class Solution:
    values: FloatArray
    rms: float
    normal: FloatArray
    """JᵀJ, per sample."""
    samples: int

    def uncertainties(self, noise: float) -> FloatArray:
        """Standard, of each value, where `noise` is the part of `rms` that is random."""
        misfit_squared = max(self.rms**2 - noise**2, 0.0)
        variance = misfit_squared / _INDEPENDENT_SAMPLES + noise**2 / self.samples
        scale = np.sqrt(np.diag(self.normal)) + 1e-30
        scaled = self.normal / np.outer(scale, scale) + 1e-13 * np.eye(len(scale))
        return np.asarray(np.sqrt(np.abs(np.diag(np.linalg.inv(scaled))) * variance) / scale)


def least_squares(
    errors: Errors, start: ArrayLike, *, tolerance: float = 1e-3, max_steps: int = 30
) -> Solution:
    """Levenberg-Marquardt, for parameters of the order of 1."""
    values = np.asarray(start, dtype=np.float64)
    identity = np.eye(len(values))
    nudges = _NUDGE * np.eye(len(values), len(values) + 1, 1)

    def linearised(at: FloatArray) -> tuple[float, FloatArray, FloatArray, int]:
        found = errors((at[:, None] + nudges)[:, :, None])
        rows = np.ascontiguousarray(found).view(np.float64)
        slopes = (rows[1:] - rows[0]) / _NUDGE
        return float(rows[0] @ rows[0]), slopes @ slopes.T, slopes @ rows[0], found.shape[1]

    with np.errstate(all="ignore"):
        cost, normal, gradient, count = linearised(values)
        damping = 1e-7
        for _ in range(max_steps):
            damped = normal + identity * (damping * normal.diagonal() + 1e-12)
            try:
                step = np.linalg.solve(damped, -gradient)
            except np.linalg.LinAlgError:
                break
            if not -(step @ gradient) > tolerance * cost + 1e-18:
                break
            tried = linearised(values + step)
            if tried[0] < cost:
                values, (cost, normal, gradient, _) = values + step, tried
                damping /= 5
            else:
                damping = max(10 * damping, 1e-5)
    if not (math.isfinite(cost) and np.isfinite(normal).all()):
        return Solution(values, math.inf, identity, count)
    return Solution(values, math.sqrt(cost / count), normal / count, count)


def binned(samples: Samples, max_count: int) -> Samples:
    """The means of equal runs, which keep the benefit of many samples against noise."""
    run = -(-len(samples) // max_count)
    if run == 1:
        return samples
    spare = len(samples) % run
    kept = samples[spare // 2 : len(samples) - spare + spare // 2]
    return np.asarray(kept.reshape(-1, run).sum(axis=1) / run)
