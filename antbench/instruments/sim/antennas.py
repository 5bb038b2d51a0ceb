"""The antennas of the simulated bench. Boresight is +z, and the E-plane is φ = 0."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.config.simulation import Simulation

Field = tuple[ComplexArray, ComplexArray]


@dataclass(frozen=True)
class Antenna:
    reflection: Callable[[FloatArray], ComplexArray]
    field: Callable[[FloatArray, float, float], Field]
    """E_θ and E_φ at (hertz, θ, φ in degrees), scaled so that |E_θ|² + |E_φ|² is the realized
    gain. θ may be negative or past 180°, as a turntable's angle is."""

    def realized_gain_dbi(self, frequency_hz: FloatArray) -> FloatArray:
        """On boresight."""
        e_theta, e_phi = self.field(frequency_hz, 0.0, 0.0)
        return np.asarray(10 * np.log10(np.abs(e_theta) ** 2 + np.abs(e_phi) ** 2))


def horn(realized_gain_dbi: Callable[[FloatArray], FloatArray], gamma_mag: float) -> Antenna:
    """A linearly polarised wideband horn."""

    def field(frequency_hz: FloatArray, theta_deg: float, phi_deg: float) -> Field:
        shape = 0.05 + 0.95 * ((1 + np.cos(np.radians(theta_deg))) / 2) ** 4
        co_polar = (10 ** (realized_gain_dbi(frequency_hz) / 20) * shape).astype(np.complex128)
        return co_polar * np.cos(np.radians(phi_deg)), -co_polar * np.sin(np.radians(phi_deg))

    return Antenna(lambda hz: np.asarray(gamma_mag * np.exp(-2j * np.pi * hz * 1.3e-9)), field)


class Antennas:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation

    def get(self, name: str, serial: str = "") -> Antenna:
        """`test`, `standard` or `source`."""
        if name != "test":
            gain = {"standard": 8.0, "source": 10.0}[name]
            return horn(lambda hertz: np.full(len(hertz), gain), 0.1)
        true_dbi = self._simulation.realized_gain_dbi
        beam = horn(lambda hertz: np.full(len(hertz), 3.4 if true_dbi is None else true_dbi), 0)

        def reflection(hertz: FloatArray) -> ComplexArray:
            z = 45 / (1 + 25j * (hertz / 2.44e9 - 2.44e9 / hertz))
            return np.asarray((z - 50) / (z + 50))

        return Antenna(reflection, beam.field)
