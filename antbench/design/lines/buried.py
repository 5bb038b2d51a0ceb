"""A thin strip inside a grounded slab, solved as the electrostatic problem that it is.

The slab's two faces mirror the strip's charge into a row of images. The charge is a series of
Chebyshev polynomials over √(1 - x²), which has the right edge singularity, so a few terms do.
"""

import math

import numpy as np

from antbench.design.constants import ETA0_OHM

_TERMS = 10
_NODES = 96


def buried_strip(
    width_m: float, eps_r: float, height_m: float, cover_m: float
) -> tuple[float, float]:
    """Z0 and εeff of a strip `height_m` above ground, under `cover_m` of the same laminate."""
    height, slab = 2 * height_m / width_m, 2 * (height_m + cover_m) / width_m
    filled, empty = _capacitance(eps_r, height, slab), _capacitance(1.0, height, slab)
    return ETA0_OHM / math.sqrt(filled * empty), filled / empty


def _capacitance(eps_r: float, height: float, slab: float) -> float:
    """C/ε0 of the strip from x = -1 to 1."""
    mirror = (1 - eps_r) / (1 + eps_r)
    reach = math.ceil(math.log(1e-6) / math.log(max(-mirror, 1e-3)))
    order = np.arange(-reach, reach + 1)
    others = order[order != 0]
    depths = np.concatenate((2 * slab * others, 2 * slab * order - 2 * height))
    charges = np.concatenate((mirror ** np.abs(others), -(mirror ** np.abs(order))))

    degrees = 2 * np.arange(_TERMS)
    tested = (np.arange(_TERMS) + 0.5) * np.pi / (2 * _TERMS)
    nodes = (np.arange(_NODES) + 0.5) * np.pi / _NODES
    apart = np.cos(tested)[:, None] - np.cos(nodes)
    images = -0.5 * np.log(apart[..., None] ** 2 + depths**2) @ charges
    potential = images @ np.cos(np.outer(nodes, degrees)) / _NODES
    # The strip's own logarithm integrates in closed form.
    potential[:, 0] += math.log(2)
    potential[:, 1:] += np.cos(np.outer(tested, degrees[1:])) / degrees[1:]
    return 2 * math.pi * eps_r * float(np.linalg.solve(potential, np.ones(_TERMS))[0])
