"""The circle. TMmn has m periods around the rim, and its k is the nth root of Jm'(ka) = 0."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import FloatArray
from antbench.design.laminates import Substrate
from antbench.design.shapes.fringing import disc_growth
from antbench.design.shapes.shape import TEXTBOOK, Orders, Polygon, Shape

_CORNERS = 360
_HIGHEST_M, _HIGHEST_N, _HIGHEST_ROOT = 10, 4, 12.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


@dataclass(frozen=True)
class Circle(Shape):
    radius_m: float

    name, adjective, near, far = "circle", "circular", "fed edge", "far edge"
    breadth_name = "diameter"
    models = ("shen-long", TEXTBOOK)
    lowest_modes = ((1, 1), (2, 1), (0, 1), (3, 1), (4, 1))
    smallest_heights = 0.8
    trim_edges = "the quarter of the rim opposite the feed"
    # That quarter holds 54 % of ∫ (E² - H²) around the rim.
    trim_per_size = 1.84

    @classmethod
    def usual(cls, eps_r: float) -> Self:
        return cls(1.0)

    @property
    def breadth_m(self) -> float:
        return 2 * self.radius_m

    @property
    def centre_m(self) -> float:
        return self.radius_m

    def chord(self, y_m: float) -> tuple[float, float]:
        half_m = math.sqrt(max(self.radius_m**2 - y_m**2, 0.0))
        return self.radius_m - half_m, self.radius_m + half_m

    def outline(self) -> Polygon:
        angles = ((corner + 0.5) * 2 * math.pi / _CORNERS for corner in range(_CORNERS))
        radius_m = self.radius_m
        return tuple((radius_m * (1 - math.cos(a)), -radius_m * math.sin(a)) for a in angles)

    def grown(self, by_m: float) -> Self:
        return self.resized(self.radius_m + by_m)

    def cavity(self, stack: Substrate, model: str | None) -> Self:
        return self.scaled(disc_growth(self.radius_m, stack))

    def thickest_m(self, wavelength_m: float) -> float:
        return 0.25 * self.radius_m

    def resonant_modes(self) -> tuple[Orders, Orders]:
        m, n = np.nonzero((_roots() > 0) & (_roots() < _HIGHEST_ROOT))
        return np.insert(m, 0, 0), np.insert(n, 0, 0)

    def wavenumber(self, m: ArrayLike, n: ArrayLike) -> FloatArray:
        return np.asarray(_roots()[np.asarray(m), np.asarray(n)] / self.radius_m)

    def field(
        self, m: ArrayLike, n: ArrayLike, x_m: ArrayLike, y_m: ArrayLike, width_m: float = 0.0
    ) -> FloatArray:
        from scipy.special import jv

        if width_m:
            along = [self.field(m, n, x_m, np.asarray(y_m) + u * width_m / 2) for u in _NODES]
            return np.asarray(np.average(along, axis=0, weights=_WEIGHTS))
        m, place = np.asarray(m), np.asarray(x_m) + 1j * np.asarray(y_m)
        return np.asarray(jv(m, self.wavenumber(m, n) * abs(place)) * np.cos(m * np.angle(place)))

    def square_integral(self, m: ArrayLike, n: ArrayLike) -> FloatArray:
        m, root = np.asarray(m), self.wavenumber(m, n) * self.radius_m
        mean = np.where(m == 0, 1.0, (1 - (m / np.maximum(root, 1)) ** 2) / 2)
        return np.asarray(np.pi * mean * (self.radius_m * self.field(m, n, self.radius_m, 0)) ** 2)

    def static_sum(self, x_m: float, y_m: float, width_m: float) -> float:
        """From the unit disc's Green's function for walls without a normal slope:

        G = (|z|² + |w|²)/4π - (ln|z - w| + ln|1 - z w*|)/2π - 3/8π.
        """
        strip = (x_m + 1j * (y_m + _NODES * width_m / 2)) / self.radius_m
        # The ends of a wide strip may lie past the curved wall.
        strip /= np.maximum(np.abs(strip) / 0.995, 1)
        share = _WEIGHTS / 2

        def mean_log(values: ArrayLike) -> float:
            return float(share @ np.log(np.abs(values)) @ share)

        direct = math.log(width_m / self.radius_m) - 1.5
        if y_m:
            direct = (direct + mean_log(strip[:, None] - strip.conj())) / 2
        image = sum(mean_log(1 - strip[:, None] * other) for other in (strip, strip.conj())) / 2
        return (float(share @ np.abs(strip) ** 2) - direct - image - 0.75) / (2 * math.pi)


@cache
def _roots() -> FloatArray:
    """ka by m and n, with 0 for n = 0."""
    from scipy.special import jnp_zeros

    return np.array([[0.0, *jnp_zeros(m, _HIGHEST_N)] for m in range(_HIGHEST_M + 1)])
