"""What the walls' magnetic current radiates, on an endless ground and on the real board.

Lengths here are in radians: metres times the free-space wavenumber. θ is measured from the
board's normal (+z) and φ from the feed's axis (+x). The E-plane is φ = 0, the H-plane φ = 90°.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.design.patch.cavity import wall_currents
from antbench.design.patch.ground_plane import PlateCurrents, plate_currents
from antbench.design.shapes.shape import Shape

# A larger board is solved as this one: its edges are then too far away to shape the main beam.
LARGEST_BOARD_WAVELENGTHS = 3.0


def _directions(lowest_cosine: float, count: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """θ, φ and solid angle of a quadrature over a cap, for a pattern that is even in φ."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    half_span = (1 - lowest_cosine) / 2
    theta = np.arccos(lowest_cosine + half_span * (nodes + 1))
    phi = (np.arange(count) + 0.5) * np.pi / count
    solid_angle = np.repeat(weights * half_span * 2 * np.pi / count, count)
    return np.repeat(theta, count), np.tile(phi, count), solid_angle


_UPPER_HALF = _directions(0.0, 10)


def _wall_field(
    points: FloatArray, currents: FloatArray, theta: FloatArray, phi: FloatArray
) -> tuple[ComplexArray, ComplexArray]:
    """The θ and φ parts of -r̂ × ∫ M exp(j r̂·r') dl."""
    toward = np.column_stack((np.cos(phi), np.sin(phi)))
    x, y = (np.exp(1j * (np.sin(theta)[:, None] * toward) @ points.T) @ currents).T
    return y * np.cos(phi) - x * np.sin(phi), -np.cos(theta) * (x * np.cos(phi) + y * np.sin(phi))


def half_space_integral(points: FloatArray, currents: FloatArray) -> float:
    """∫ |r̂ × ∫ M exp(j r̂·r') dl|² dΩ above the ground."""
    theta, phi, solid_angle = _UPPER_HALF
    e_theta, e_phi = _wall_field(points, currents, theta, phi)
    return float((np.abs(e_theta) ** 2 + np.abs(e_phi) ** 2) @ solid_angle)


@dataclass(frozen=True, eq=False)
class Radiator:
    """The working mode's wall current, and the current that it drives in the board's ground."""

    points: FloatArray
    currents: FloatArray
    plate: PlateCurrents

    def field(self, theta_rad: ArrayLike, phi_rad: ArrayLike) -> tuple[ComplexArray, ComplexArray]:
        """Eθ and Eφ, scaled so that |Eθ|² + |Eφ|² is the directivity. The angles broadcast."""
        theta, phi = np.broadcast_arrays(np.asarray(theta_rad, float), np.asarray(phi_rad, float))
        e_theta, e_phi = self._unscaled(theta.ravel(), phi.ravel())
        return self._scale * e_theta.reshape(theta.shape), self._scale * e_phi.reshape(theta.shape)

    def _unscaled(self, theta: FloatArray, phi: FloatArray) -> tuple[ComplexArray, ComplexArray]:
        e_theta, e_phi = _wall_field(self.points, self.currents, theta, phi)
        cosine, sine = np.cos(phi), np.sin(phi)
        x, y = self.plate.transform(np.sin(theta) * cosine, np.sin(theta) * sine)
        return e_theta + np.cos(theta) * (x * cosine + y * sine), e_phi + y * cosine - x * sine

    @cached_property
    def _scale(self) -> complex:
        """It also makes the broadside field real."""
        theta, phi, solid_angle = _directions(-1.0, 24)
        e_theta, e_phi = self._unscaled(theta, phi)
        mean = (np.abs(e_theta) ** 2 + np.abs(e_phi) ** 2) @ solid_angle / (4 * np.pi)
        broadside = complex(self._unscaled(np.zeros(1), np.zeros(1))[0][0])
        return abs(broadside) / broadside / math.sqrt(mean)


@lru_cache(maxsize=64)
def radiator(cavity: Shape, board: float) -> Radiator:
    """For a cavity in the middle of a square `board`."""
    smallest = 1.2 * max(cavity.breadth_m, cavity.extent_m)
    board = min(max(board, smallest), 2 * math.pi * LARGEST_BOARD_WAVELENGTHS)
    mode = cavity.lowest_modes[0]
    plate = plate_currents(board, *wall_currents(cavity, *mode, 192))
    return Radiator(*wall_currents(cavity, *mode, 36), plate)
