"""A curved patch as rows of square cells, which both meshes share.

Rounding a curve anew on each mesh moves the resonance by up to 1 % at random, which
extrapolation would double. These rows scale with the patch, and keep its area.
"""

import math
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.design.shapes.shape import Shape

_STEPS_PER_CELL = 1.5


@dataclass(frozen=True, eq=False)
class Rows:
    step_m: float
    ends_m: FloatArray
    """The first and last x of each row, from y = 0 outward."""

    @property
    def breadth_m(self) -> float:
        return 2 * len(self.ends_m) * self.step_m


def rows_of(shape: Shape, cells: int) -> Rows:
    step_m = shape.extent_m / (2 * round(_STEPS_PER_CELL * cells / 2))
    middles_m = np.arange(step_m / 2, shape.breadth_m / 2, step_m)
    ends = np.round((np.array([shape.chord(y) for y in middles_m]) - shape.centre_m) / step_m)
    ends = ends[ends[:, 1] > ends[:, 0]]
    x, y = np.array(shape.outline()).T
    area_m2 = (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
    step_m = math.sqrt(area_m2 / (2 * np.diff(ends).sum()))
    return Rows(step_m, shape.centre_m + ends * step_m)
