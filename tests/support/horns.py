"""Pyramidal horns as apertures with a TE10 field and a curved phase. Lengths are in wavelengths."""

from dataclasses import dataclass

import numpy as np

_POINTS = 160


@dataclass(frozen=True)
class Horn:
    width: float
    height: float
    h_slant: float
    e_slant: float

    @property
    def size(self):
        return float(np.hypot(self.width, self.height))

    def planes(self):
        """Across the width and the height: places, and the field times √dx, of unit power."""
        share = (np.arange(_POINTS) + 0.5) / _POINTS - 0.5
        for side, slant, taper in (
            (self.width, self.h_slant, np.cos(np.pi * share)),
            (self.height, self.e_slant, np.ones(_POINTS)),
        ):
            field = taper * np.exp(-1j * np.pi * (side * share) ** 2 / slant)
            yield side * share, field / np.linalg.norm(field) * np.sqrt(side / _POINTS)

    @property
    def gamma_and_realized_gain_dbi(self):
        areas = [abs(field.sum()) ** 2 for _, field in self.planes()]
        return 0j, float(10 * np.log10(4 * np.pi * np.prod(areas)))

    def cut(self, plane):
        """The complex field at each degree from 0° to 359°, with a peak of 1."""
        place, aperture = list(self.planes())["HE".index(plane)]
        angle = np.radians(np.arange(360))
        field = np.exp(2j * np.pi * np.outer(np.sin(angle), place)) @ aperture
        field *= (1.1 + np.cos(angle)) / 2
        return field / np.abs(field).max()


def horn(random, least_dbi=14.0, most_dbi=24.0):
    """From two thirds of an optimum horn's length to twice it."""
    area = 10 ** (random.uniform(least_dbi, most_dbi) / 10) / (4 * np.pi * 0.51)
    ratio, stretch = random.uniform(1.15, 1.45), np.exp(random.uniform(-0.4, 0.7))
    width, height = np.sqrt(area * ratio), np.sqrt(area / ratio)
    return Horn(width, height, stretch * width**2 / 3, stretch * height**2 / 2)


def link(near, far, distance):
    """The S-matrix of two horns whose apertures are this far apart, by Fresnel's integral."""
    s21 = 1j * np.exp(-2j * np.pi * distance) / distance
    for (here, one), (there, other) in zip(near.planes(), far.planes(), strict=True):
        s21 *= one @ np.exp(-1j * np.pi * np.subtract.outer(here, there) ** 2 / distance) @ other
    return np.array([[0, s21], [s21, 0]])
