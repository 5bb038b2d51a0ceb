"""Microstrip lines, open or buried: width, impedance, wavelength and loss. Copper is thin."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.design.constants import surface_resistance
from antbench.design.laminates import Substrate
from antbench.design.lines.buried import buried_strip
from antbench.design.solve import find_root
from antbench.errors import InputError
from antbench.units import DB_PER_NEPER, SPEED_OF_LIGHT_M_PER_S

# Width over height: what can be asked for at all, and where the formulas hold to 0.5 %.
_POSSIBLE_ASPECT = (1e-3, 100.0)
ACCURATE_ASPECT = (0.1, 10.0)
NARROWEST_TRACK_M = 0.15e-3


@dataclass(frozen=True)
class Line:
    width_m: float
    z0_ohm: float
    eps_eff: float
    substrate: Substrate

    def wavelength(self, frequency_hz: float) -> float:
        return SPEED_OF_LIGHT_M_PER_S / (frequency_hz * math.sqrt(self.eps_eff))

    def dielectric_loss_db_per_m(self, frequency_hz: float) -> float:
        """27.3 (εeff - 1)/(εr - 1) · εr/√εeff · tan δ / λ0."""
        eps_r = self.substrate.eps_r
        filling = (self.eps_eff - 1) / (eps_r - 1) if eps_r > 1 else 1.0
        per_wavelength = math.pi * filling * eps_r / math.sqrt(self.eps_eff)
        nepers = per_wavelength * self.substrate.tan_delta * frequency_hz / SPEED_OF_LIGHT_M_PER_S
        return DB_PER_NEPER * nepers

    def conductor_loss_db_per_m(self, frequency_hz: float) -> float:
        """8.686 Rs / (W Z0). It takes the current as uniform, which overstates the loss."""
        return DB_PER_NEPER * surface_resistance(frequency_hz) / (self.width_m * self.z0_ohm)

    def radiation_resistance_ohm(self, frequency_hz: float) -> float:
        """240 π² (h/λ0)² F of an open end, which radiates Rr/Z0 of the incident power."""
        eps, root = self.eps_eff, math.sqrt(self.eps_eff)
        form = (eps + 1) / eps
        if root > 1:
            form -= (eps - 1) ** 2 / (2 * eps * root) * math.log((root + 1) / (root - 1))
        thickness = self.substrate.height_m * frequency_hz / SPEED_OF_LIGHT_M_PER_S
        return 240 * math.pi**2 * thickness**2 * form

    def open_end_extension(self) -> float:
        """How much longer an open line looks than it is, in metres (Hammerstad)."""
        height_m, eps = self.substrate.height_m, self.eps_eff
        aspect = self.width_m / height_m
        return 0.412 * height_m * (eps + 0.3) * (aspect + 0.264) / ((eps - 0.258) * (aspect + 0.8))

    def dispersed(self, frequency_hz: float) -> Self:
        """This open line with the εeff that it has at a frequency (Kirschning and Jansen)."""
        eps_r, aspect = self.substrate.eps_r, self.width_m / self.substrate.height_m
        ghz_mm = frequency_hz * self.substrate.height_m * 1e-6
        p1 = 0.27488 + (0.6315 + 0.525 / (1 + 0.0157 * ghz_mm) ** 20) * aspect
        p1 -= 0.065683 * math.exp(-8.7513 * aspect)
        p2 = 0.33622 * (1 - math.exp(-0.03442 * eps_r))
        p3 = 0.0363 * math.exp(-4.6 * aspect) * (1 - math.exp(-((ghz_mm / 38.7) ** 4.97)))
        p4 = 1 + 2.751 * (1 - math.exp(-((eps_r / 15.916) ** 8)))
        growth = p1 * p2 * ((0.1844 + p3 * p4) * ghz_mm) ** 1.5763
        return replace(self, eps_eff=eps_r - (eps_r - self.eps_eff) / (1 + growth))

    def propagation(self, frequency_hz: FloatArray) -> ComplexArray:
        """α + jβ, per metre."""
        loss_db = self.dielectric_loss_db_per_m(1.0) * frequency_hz
        loss_db += self.conductor_loss_db_per_m(1.0) * np.sqrt(frequency_hz)
        phase = 2 * np.pi * frequency_hz / self.wavelength(1.0)
        return np.asarray(loss_db / DB_PER_NEPER + 1j * phase, dtype=np.complex128)

    def carry(
        self,
        voltage: ComplexArray,
        current: ComplexArray,
        length_m: float,
        frequency_hz: FloatArray,
    ) -> tuple[ComplexArray, ComplexArray]:
        """Voltage and current `length_m` nearer to the source."""
        angle = self.propagation(frequency_hz) * length_m
        return (
            voltage * np.cosh(angle) + current * self.z0_ohm * np.sinh(angle),
            current * np.cosh(angle) + voltage / self.z0_ohm * np.sinh(angle),
        )

    def input_impedance(
        self, load_ohm: ArrayLike, length_m: float, frequency_hz: FloatArray
    ) -> ComplexArray:
        load, turn = np.asarray(load_ohm), np.tanh(self.propagation(frequency_hz) * length_m)
        return np.asarray(self.z0_ohm * (load + self.z0_ohm * turn) / (self.z0_ohm + load * turn))


@lru_cache(maxsize=256)
def line_of_width(width_m: float, substrate: Substrate, cover_m: float = 0.0) -> Line:
    """Analysis. `cover_m` of the same laminate lies on a buried line."""
    eps_r, aspect = substrate.eps_r, width_m / substrate.height_m
    if cover_m:
        return Line(width_m, *buried_strip(width_m, eps_r, substrate.height_m, cover_m), substrate)
    shape = (1 + 12 / aspect) ** -0.5 + 0.04 * max(1 - aspect, 0) ** 2
    eps_eff = (eps_r + 1) / 2 + (eps_r - 1) / 2 * shape
    if aspect <= 1:
        in_air_ohm = 60 * math.log(8 / aspect + aspect / 4)
    else:
        in_air_ohm = 120 * math.pi / (aspect + 1.393 + 0.667 * math.log(aspect + 1.444))
    return Line(width_m, in_air_ohm / math.sqrt(eps_eff), eps_eff, substrate)


@lru_cache(maxsize=256)
def line_of_impedance(z0_ohm: float, substrate: Substrate, cover_m: float = 0.0) -> Line:
    """Synthesis."""
    eps_r, height_m = substrate.eps_r, substrate.height_m

    def excess_ohm(aspect: float) -> float:
        return line_of_width(aspect * height_m, substrate, cover_m).z0_ohm - z0_ohm

    aspect = find_root(excess_ohm, *_POSSIBLE_ASPECT)
    if aspect is None:
        highest, lowest = (z0_ohm + excess_ohm(limit) for limit in _POSSIBLE_ASPECT)
        raise InputError(
            f"No line on this substrate has {z0_ohm:.4g} Ω: "
            f"its lines lie between {lowest:.1f} and {highest:.0f} Ω."
        )
    if not cover_m:
        aspect = narrow_aspect(z0_ohm, eps_r) if aspect < 3 else math.inf
        aspect = aspect if aspect <= 2 else wide_aspect(z0_ohm, eps_r)
    return replace(line_of_width(aspect * height_m, substrate, cover_m), z0_ohm=z0_ohm)


def narrow_aspect(z0_ohm: float, eps_r: float) -> float:
    """W/h of an open line, where that is at most 2."""
    a = z0_ohm / 60 * math.sqrt((eps_r + 1) / 2) + (eps_r - 1) / (eps_r + 1) * (0.23 + 0.11 / eps_r)
    return 8 * math.exp(a) / (math.exp(2 * a) - 2)


def wide_aspect(z0_ohm: float, eps_r: float) -> float:
    """W/h of an open line, where that is at least 2."""
    b = 60 * math.pi**2 / (z0_ohm * math.sqrt(eps_r))
    fringe = (eps_r - 1) / (2 * eps_r) * (math.log(b - 1) + 0.39 - 0.61 / eps_r)
    return 2 / math.pi * (b - 1 - math.log(2 * b - 1) + fringe)


def stripline(width_m: float, substrate: Substrate) -> Line:
    """A strip midway between two planes, one layer from each: Z0 = 30π/√εr · K(k)/K(k')."""
    angle = math.pi * width_m / (4 * substrate.height_m)
    ratio = _arithmetic_geometric_mean(1 / math.cosh(angle)) / _arithmetic_geometric_mean(
        math.tanh(angle)
    )
    z0_ohm = 30 * math.pi / math.sqrt(substrate.eps_r) * ratio
    return Line(width_m, z0_ohm, substrate.eps_r, substrate)


def _arithmetic_geometric_mean(value: float) -> float:
    """The arithmetic-geometric mean of 1 and `value`, which is π / 2K(√(1 - value²))."""
    other = 1.0
    for _ in range(12):
        value, other = math.sqrt(value * other), (value + other) / 2
    return value
