"""What an inset feed's notch does to the working mode."""

from functools import lru_cache

import numpy as np

from antbench.design.patch.cavity import gradient
from antbench.design.patch.model import Patch
from antbench.design.shapes.shape import Shape

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


def notch_shift(patch: Patch, cavity: Shape) -> float:
    """The share by which the notch raises the resonance."""
    if patch.feed.kind != "inset":
        return 0.0
    edge_m = -patch.shape.centre_m
    return patch.feed.notch_width_m * _shift_per_width(cavity, edge_m, edge_m + patch.feed_size_m)


@lru_cache(maxsize=64)
def _shift_per_width(cavity: Shape, start_m: float, end_m: float) -> float:
    """Slater's perturbation: the electric less the magnetic energy that the notch removes."""
    mode, half_m = cavity.lowest_modes[0], (end_m - start_m) / 2
    x_m = start_m + half_m * (1 + _NODES)
    electric = cavity.field(*mode, x_m, 0.0) ** 2
    magnetic = (gradient(cavity, *mode, x_m, 0.0)[0] / cavity.wavenumber(*mode)) ** 2
    return float(half_m * _WEIGHTS @ (electric - magnetic) / (2 * cavity.square_integral(*mode)))


def joint_position(patch: Patch) -> float:
    return patch.feed.size("inset_m")
