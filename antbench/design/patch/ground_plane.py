"""The current in a small square ground, by the method of moments.

A magnetic current that lies on a thin plate acts on it as a voltage gap of half its strength.
The plate's answer narrows the E-plane beam and makes the back lobe, and an endless ground has
neither. Lengths are in radians, currents are multiplied by η0, and the laminate is left out.
"""

import math
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray

_CELLS_PER_WAVELENGTH = 8
_MIN_CELLS = 16


@dataclass(frozen=True, eq=False)
class PlateCurrents:
    """Rooftop currents on a grid. The first index runs along the current, the second across."""

    lines: FloatArray
    """The inner grid lines."""
    middles: FloatArray
    along_x: ComplexArray
    along_y: ComplexArray

    def transform(self, kx: FloatArray, ky: FloatArray) -> tuple[ComplexArray, ComplexArray]:
        """The x and y parts of ∫ J exp(j k·r) dA."""

        def part(currents: ComplexArray, along: FloatArray, across: FloatArray) -> ComplexArray:
            summed = np.exp(1j * np.outer(along, self.lines)) @ currents
            return np.asarray((summed * np.exp(1j * np.outer(across, self.middles))).sum(axis=1))

        return part(self.along_x, kx, ky), part(self.along_y, ky, kx)


def plate_currents(board: float, points: FloatArray, magnetic: FloatArray) -> PlateCurrents:
    """The answer to the magnetic current elements `magnetic` at `points`, just above the plate."""
    cells = max(_MIN_CELLS, math.ceil(_CELLS_PER_WAVELENGTH * board / (2 * math.pi)))
    step = board / cells
    middles = (np.arange(cells) + 0.5) * step - board / 2
    lines = middles[1:] - step / 2

    def voltages(along: FloatArray, across: FloatArray, gap: FloatArray) -> FloatArray:
        roof = np.maximum(1 - np.abs(along - lines[:, None]) / step, 0)
        share = np.maximum(1 - np.abs(across - middles[:, None]) / step, 0)
        return np.asarray(((roof * gap / 2) @ share.T).ravel() / step**2)

    x, y = points.T
    driven = np.concatenate((voltages(x, y, -magnetic[:, 1]), voltages(y, x, magnetic[:, 0])))
    along_x, along_y = np.linalg.solve(_impedances(cells, step), -driven).reshape(2, cells - 1, -1)
    return PlateCurrents(lines, middles, along_x, along_y)


def _impedances(cells: int, step: float) -> ComplexArray:
    """Between rooftops of unit moment: j times their vector, less their scalar, potential."""
    index = np.arange(cells)
    distance = step * np.hypot(index[:, None], index)
    distance[0, 0] = step / 2.9732  # the mean of 1/r between two points of a unit square
    green = np.exp(-1j * distance) / (4 * np.pi * distance)
    green[0, 0] = (1 / distance[0, 0] - 1j) / (4 * np.pi)
    apart = np.abs(index[:, None] - index)
    between = green[apart[:, None, :, None], apart[None, :, None, :]]
    size = cells * (cells - 1)
    charge_x = np.diff(between, axis=0) / step
    parallel = between[1:, :, 1:, :] - np.diff(charge_x, axis=2) / step
    crossed = -(np.diff(charge_x, axis=3) / step).transpose(0, 1, 3, 2)
    parallel, crossed = parallel.reshape(size, size), crossed.reshape(size, size)
    return np.asarray(1j * np.block([[parallel, crossed], [crossed.T, parallel]]))
