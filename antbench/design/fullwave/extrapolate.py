"""From S11 on two meshes to S11 on cells of no size.

The error is proportional to the cell, so the exact value lies as far beyond the fine mesh's as
that lies beyond the coarse one's. The dip moves by about its own width between meshes, so the
curves cannot be subtracted as they are: the shift and the turn of phase are split off first.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.trace import Trace
from antbench.design.solve import find_minimum

_LARGEST_SHIFT = 0.05


@dataclass(frozen=True, eq=False)
class Extrapolation:
    trace: Trace
    shift: float
    """The fine mesh's frequencies over the coarse one's, less 1."""
    reshaping: float
    """The largest difference in S11 between the meshes that shift and turn do not explain."""


def extrapolate(coarse: Trace, fine: Trace) -> Extrapolation:
    axis = fine.frequency_hz
    middle = axis[_inside(axis, 1 - _LARGEST_SHIFT) & _inside(axis, 1 + _LARGEST_SHIFT)]

    def mismatch(ratio: float) -> float:
        wanted = _sample(fine, middle)
        return float(
            np.linalg.norm(wanted - _phase_aligned(_sample(coarse, middle / ratio), wanted))
        )

    # A sharp dip makes a narrow valley, which a search of the whole range would step over.
    ratios, step = np.linspace(1 - _LARGEST_SHIFT, 1 + _LARGEST_SHIFT, 101, retstep=True)
    near = min(ratios.tolist(), key=mismatch)
    ratio = find_minimum(mismatch, near - float(step), near + float(step))

    frequency = axis[_inside(axis, 1 / ratio**2)]
    on_fine, on_coarse = _sample(fine, frequency / ratio), _sample(coarse, frequency / ratio**2)
    change = on_fine - _phase_aligned(on_coarse, on_fine)
    values = (on_fine + change) * _phase_rotation(on_coarse, on_fine)
    passive = values / np.maximum(np.abs(values), 1.0)
    trace = replace(fine, frequency_hz=frequency, values=passive)
    return Extrapolation(trace, ratio - 1, float(np.abs(change).max()))


def _inside(axis: FloatArray, factor: float) -> NDArray[np.bool_]:
    return np.asarray((axis * factor >= axis[0]) & (axis * factor <= axis[-1]))


def _sample(trace: Trace, frequency_hz: FloatArray) -> ComplexArray:
    return np.asarray(np.interp(frequency_hz, trace.frequency_hz, trace.values))


def _phase_rotation(values: ComplexArray, toward: ComplexArray) -> complex:
    return complex(np.exp(1j * np.angle(np.vdot(values, toward))))


def _phase_aligned(values: ComplexArray, toward: ComplexArray) -> ComplexArray:
    return values * _phase_rotation(values, toward)
