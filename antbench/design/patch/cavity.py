"""The fields in a triangular cavity with magnetic side walls.

The origin is the centroid, and as everywhere the apex points along +x. Only the modes that are
even in y appear, since every feed is symmetric.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.design.constants import ETA0_OHM


def mode_wavenumber(side_m: float, m: ArrayLike, n: ArrayLike) -> FloatArray:
    """k = 4π/(3a) √(m² + mn + n²), in rad/m."""
    m, n = np.asarray(m), np.asarray(n)
    return np.asarray(4 * np.pi / (3 * side_m) * np.sqrt(m * m + m * n + n * n))


def _terms(side_m: float, m: ArrayLike, n: ArrayLike, x_m: ArrayLike) -> list[list[FloatArray]]:
    """Each of the three products cos(phase) cos(ky y), as phase, its slope along x, and ky."""
    m, n = np.asarray(m), np.asarray(n)
    third = -m - n
    slope = -2 * np.pi / (math.sqrt(3) * side_m)
    u = slope * np.asarray(x_m) + 2 * np.pi / 3
    pairs = ((third, m - n), (m, n - third), (n, third - m))
    return [[p * u, p * slope, q * 2 * np.pi / (3 * side_m)] for p, q in pairs]


def electric_field(
    side_m: float, m: ArrayLike, n: ArrayLike, x_m: ArrayLike, y_m: ArrayLike, width_m: float = 0.0
) -> FloatArray:
    """Ez of TMmn, 3 V/m at the apex; averaged over `width_m` along y if that is given."""
    parts = [
        np.cos(phase) * np.cos(ky * np.asarray(y_m)) * np.sinc(ky * width_m / (2 * np.pi))
        for phase, _, ky in _terms(side_m, m, n, x_m)
    ]
    return np.asarray(sum(parts))


def magnetic_field(
    side_m: float, eps_r: float, m: int, n: int, x_m: ArrayLike, y_m: ArrayLike
) -> tuple[ComplexArray, ComplexArray]:
    """Hx = (j/ωμ) ∂Ez/∂y and Hy = (-j/ωμ) ∂Ez/∂x at the mode's resonance, in A/m."""
    y, terms = np.asarray(y_m), _terms(side_m, m, n, x_m)
    along_x = sum(-kx * np.sin(phase) * np.cos(ky * y) for phase, kx, ky in terms)
    along_y = sum(-ky * np.cos(phase) * np.sin(ky * y) for phase, _, ky in terms)
    omega_mu = mode_wavenumber(side_m, m, n) * ETA0_OHM / math.sqrt(eps_r)
    return np.asarray(1j * along_y / omega_mu), np.asarray(-1j * along_x / omega_mu)


def square_integral(side_m: float, m: ArrayLike, n: ArrayLike) -> FloatArray:
    """∫ Ez² dA over the triangle, for m ≥ n ≥ 0."""
    m, n = np.asarray(m), np.asarray(n)
    mean = np.where(m == 0, 9.0, np.where((n == 0) | (n == m), 1.5, 0.75))
    return np.asarray(mean * math.sqrt(3) / 4 * side_m**2)


def corners(side_m: float) -> FloatArray:
    """Counter-clockwise from the apex, as rows of x and y."""
    angles = 2 * np.pi / 3 * np.arange(3)
    return np.asarray(side_m / math.sqrt(3) * np.column_stack((np.cos(angles), np.sin(angles))))


def wall_currents(side_m: float, m: int, n: int, count: int) -> tuple[FloatArray, FloatArray]:
    """`count` points on each wall, and the magnetic current Ez dl at each, as rows of x and y."""
    start = corners(side_m)
    walls = np.roll(start, -1, axis=0) - start
    shares = (np.arange(count) + 0.5) / count
    points = (start[:, None] + shares[:, None] * walls[:, None]).reshape(-1, 2)
    field = electric_field(side_m, m, n, points[:, 0], points[:, 1])
    return points, field[:, None] * np.repeat(walls / count, count, axis=0)
