"""What follows from a cavity's Ez, whatever its shape. The origin is the centroid."""

import math

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.design.constants import ETA0_OHM
from antbench.design.shapes.shape import Shape


def gradient(
    cavity: Shape, m: int, n: int, x_m: ArrayLike, y_m: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    """∂Ez/∂x and ∂Ez/∂y."""
    x, y, step = np.asarray(x_m), np.asarray(y_m), 1e-5 * cavity.size_m
    along_x = cavity.field(m, n, x + step, y) - cavity.field(m, n, x - step, y)
    along_y = cavity.field(m, n, x, y + step) - cavity.field(m, n, x, y - step)
    return along_x / (2 * step), along_y / (2 * step)


def magnetic_field(
    cavity: Shape, eps_r: float, m: int, n: int, x_m: ArrayLike, y_m: ArrayLike
) -> tuple[ComplexArray, ComplexArray]:
    """Hx = (j/ωμ) ∂Ez/∂y and Hy = (-j/ωμ) ∂Ez/∂x at the mode's resonance, in A/m."""
    along_x, along_y = gradient(cavity, m, n, x_m, y_m)
    omega_mu = cavity.wavenumber(m, n) * ETA0_OHM / math.sqrt(eps_r)
    return np.asarray(1j * along_y / omega_mu), np.asarray(-1j * along_x / omega_mu)


def corners(cavity: Shape) -> FloatArray:
    """Counter-clockwise, as rows of x and y."""
    return np.asarray(np.array(cavity.outline()) - (cavity.centre_m, 0.0))


def wall_currents(cavity: Shape, m: int, n: int, count: int) -> tuple[FloatArray, FloatArray]:
    """At least `count` points on the walls, and the magnetic current Ez dl at each."""
    start = corners(cavity)
    walls, each = np.roll(start, -1, axis=0) - start, math.ceil(count / len(start))
    shares = (np.arange(each) + 0.5) / each
    points = (start[:, None] + shares[:, None] * walls[:, None]).reshape(-1, 2)
    field = cavity.field(m, n, points[:, 0], points[:, 1])
    return points, field[:, None] * np.repeat(walls / each, each, axis=0)


def rounded(cavity: Shape, digits: int) -> Shape:
    """So that nearly equal cavities share one entry of a cache."""
    return cavity.with_sizes(**{name: round(size, digits) for name, size in cavity.sizes.items()})
