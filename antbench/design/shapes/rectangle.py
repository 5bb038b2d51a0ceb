"""The rectangle, fed at the middle of one of its two radiating edges."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import FloatArray
from antbench.design.laminates import Substrate
from antbench.design.lines.microstrip import Line, line_of_width
from antbench.design.shapes.shape import TEXTBOOK, Orders, Polygon, Shape
from antbench.units import SPEED_OF_LIGHT_M_PER_S

_M, _N = (order.ravel() for order in np.meshgrid(np.arange(6), np.arange(0, 10, 2)))
_ACROSS = np.arange(2, 400, 2)


@dataclass(frozen=True)
class Rectangle(Shape):
    length_m: float
    width_m: float

    name, adjective, near, far = "rectangle", "rectangular", "fed edge", "far edge"
    breadth_name = "width"
    models = ("kirschning-jansen", TEXTBOOK)
    lowest_modes = ((1, 0), (0, 2), (1, 2), (2, 0), (2, 2))
    smallest_heights = 0.8
    frequency_error = 0.03
    trim_edges = "the edge opposite the feed"
    trim_per_size = 1.0

    @classmethod
    def usual(cls, eps_r: float) -> Self:
        """W = (λ0/2) √(2/(εr + 1)), for a length of half a wavelength in the laminate."""
        return cls(1.0, math.sqrt(2 * eps_r / (eps_r + 1)))

    @property
    def breadth_m(self) -> float:
        return self.width_m

    @property
    def centre_m(self) -> float:
        return self.length_m / 2

    def chord(self, y_m: float) -> tuple[float, float]:
        return 0.0, self.length_m

    def outline(self) -> Polygon:
        half_m = self.width_m / 2
        return (0.0, -half_m), (self.length_m, -half_m), (self.length_m, half_m), (0.0, half_m)

    def grown(self, by_m: float) -> Self:
        return replace(self, length_m=self.length_m + 2 * by_m, width_m=self.width_m + 2 * by_m)

    def cavity(self, stack: Substrate, model: str | None) -> Self:
        return replace(
            self,
            length_m=_filled_length(self.length_m, self.width_m, stack, model),
            width_m=_filled_length(self.width_m, self.length_m, stack, model),
        )

    def thickest_m(self, wavelength_m: float) -> float:
        return min(0.05 * wavelength_m, 0.25 * self.length_m)

    def resonant_modes(self) -> tuple[Orders, Orders]:
        return _M, _N

    def wavenumber(self, m: ArrayLike, n: ArrayLike) -> FloatArray:
        along, across = np.asarray(m) / self.length_m, np.asarray(n) / self.width_m
        return np.asarray(np.pi * np.hypot(along, across))

    def field(
        self, m: ArrayLike, n: ArrayLike, x_m: ArrayLike, y_m: ArrayLike, width_m: float = 0.0
    ) -> FloatArray:
        m, n = np.asarray(m), np.asarray(n)
        along = np.cos(np.pi * m * (0.5 - np.asarray(x_m) / self.length_m))
        across = np.cos(np.pi * n * np.asarray(y_m) / self.width_m)
        return np.asarray(along * across * np.sinc(n * width_m / (2 * self.width_m)))

    def square_integral(self, m: ArrayLike, n: ArrayLike) -> FloatArray:
        mean = np.where(np.asarray(m) == 0, 1.0, 0.5) * np.where(np.asarray(n) == 0, 1.0, 0.5)
        return np.asarray(mean * self.length_m * self.width_m)

    def static_sum(self, x_m: float, y_m: float, width_m: float) -> float:
        """The sum over m is taken in closed form."""
        length_m, k = self.length_m, np.pi * _ACROSS / self.width_m
        images = (1 + np.exp(-k * (length_m + 2 * x_m))) * (1 + np.exp(-k * (length_m - 2 * x_m)))
        along = images / (2 * k * (1 - np.exp(-2 * k * length_m)))
        across = 2 * self.field(0, _ACROSS, 0.0, y_m, width_m) ** 2
        return float(length_m / 12 + x_m**2 / length_m + across @ along) / self.width_m


def _filled_length(length_m: float, width_m: float, stack: Substrate, model: str | None) -> float:
    """(L + 2ΔL) √(εeff/εr): the patch as a wide line that is open at both ends."""
    line = line_of_width(width_m, stack)
    open_m = length_m + 2 * (line.open_end_extension() if model == TEXTBOOK else _open_end(line))
    if model != TEXTBOOK:
        line = line.dispersed(SPEED_OF_LIGHT_M_PER_S / (2 * open_m * math.sqrt(line.eps_eff)))
    return open_m * math.sqrt(line.eps_eff / stack.eps_r)


def _open_end(line: Line) -> float:
    """ΔL by Kirschning, Jansen and Koster, which holds for wide lines too."""
    eps_r, aspect = line.substrate.eps_r, line.width_m / line.substrate.height_m
    eps, wide = line.eps_eff**0.81, aspect**0.8544
    first = 0.434907 * (eps + 0.26) / (eps - 0.189) * (wide + 0.236) / (wide + 0.87)
    second = 1 + aspect**0.371 / (2.358 * eps_r + 1)
    third = 1 + 0.5274 * math.atan(0.084 * aspect ** (1.9413 / second)) / line.eps_eff**0.9236
    fourth = 1 + 0.0377 * math.atan(0.067 * aspect**1.456) * (6 - 5 * math.exp(0.036 * (1 - eps_r)))
    fifth = 1 - 0.218 * math.exp(-7.5 * aspect)
    return float(line.substrate.height_m * first * third * fifth / fourth)
