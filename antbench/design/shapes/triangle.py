"""The equilateral triangle, fed at the middle of its base."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import FloatArray
from antbench.design.laminates import Substrate
from antbench.design.shapes.fringing import disc_growth
from antbench.design.shapes.shape import TEXTBOOK, Orders, Polygon, Shape

_M, _N = np.tril_indices(60)
_RESONANT = 28


@dataclass(frozen=True)
class Triangle(Shape):
    side_m: float

    name, adjective, near, far = "triangle", "triangular", "base", "apex"
    breadth_name = "side"
    models = ("garg-long", TEXTBOOK)
    lowest_modes = ((1, 0), (1, 1), (2, 0), (2, 1), (3, 0))
    smallest_heights = 2.0
    trim_edges = "each of the two edges that meet at the apex"
    trim_per_size = math.sqrt(3) / 4

    @classmethod
    def usual(cls, eps_r: float) -> Self:
        return cls(1.0)

    @property
    def breadth_m(self) -> float:
        return self.side_m

    @property
    def centre_m(self) -> float:
        return self.extent_m / 3

    def chord(self, y_m: float) -> tuple[float, float]:
        return 0.0, (self.side_m - 2 * y_m) * math.sqrt(3) / 2

    def outline(self) -> Polygon:
        return (0.0, -self.side_m / 2), (self.extent_m, 0.0), (0.0, self.side_m / 2)

    def grown(self, by_m: float) -> Self:
        return self.resized(self.side_m + 2 * math.sqrt(3) * by_m)

    def cavity(self, stack: Substrate, model: str | None) -> Self:
        """textbook: a + h/√εr. garg-long: it grows as the disc of equal area does."""
        if model == TEXTBOOK:
            return self.resized(self.side_m + stack.height_m / math.sqrt(stack.eps_r))
        return self.scaled(disc_growth(self.side_m * math.sqrt(3**0.5 / (4 * math.pi)), stack))

    def thickest_m(self, wavelength_m: float) -> float:
        return 0.1 * self.side_m

    def resonant_modes(self) -> tuple[Orders, Orders]:
        return _M[:_RESONANT], _N[:_RESONANT]

    def wavenumber(self, m: ArrayLike, n: ArrayLike) -> FloatArray:
        """k = 4π/(3a) √(m² + mn + n²)."""
        m, n = np.asarray(m), np.asarray(n)
        return np.asarray(4 * np.pi / (3 * self.side_m) * np.sqrt(m * m + m * n + n * n))

    def field(
        self, m: ArrayLike, n: ArrayLike, x_m: ArrayLike, y_m: ArrayLike, width_m: float = 0.0
    ) -> FloatArray:
        """3 V/m at the apex."""
        m, n = np.asarray(m), np.asarray(n)
        third = -m - n
        u = 2 * np.pi * (1 / 3 - np.asarray(x_m) / (math.sqrt(3) * self.side_m))
        v, spread = 2 * np.pi * np.asarray(y_m) / (3 * self.side_m), width_m / (3 * self.side_m)
        pairs = ((third, m - n), (m, n - third), (n, third - m))
        return np.asarray(
            sum(np.cos(p * u) * np.cos(q * v) * np.sinc(q * spread) for p, q in pairs)
        )

    def square_integral(self, m: ArrayLike, n: ArrayLike) -> FloatArray:
        """For m ≥ n ≥ 0."""
        m, n = np.asarray(m), np.asarray(n)
        mean = np.where(m == 0, 9.0, np.where((n == 0) | (n == m), 1.5, 0.75))
        return np.asarray(mean * math.sqrt(3) / 4 * self.side_m**2)

    def static_sum(self, x_m: float, y_m: float, width_m: float) -> float:
        m, n = _M[1:], _N[1:]
        return float(np.sum(self.coupling(m, n, x_m, y_m, width_m) / self.wavenumber(m, n) ** 2))
