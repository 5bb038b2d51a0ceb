"""The path between the two antennas of the simulated range."""

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.config.bench import BenchFile
from antbench.instruments.roles import Position, Setup
from antbench.instruments.sim.antennas import Antennas
from antbench.units import SPEED_OF_LIGHT_M_PER_S


class Link:
    def __init__(self, bench: BenchFile, antennas: Antennas, random: np.random.Generator) -> None:
        self._antennas = antennas
        self._distance_m = bench.range.distance_m or 2.0

    def cable_loss_db(self, frequency_hz: float) -> float:
        """Of both cables of the generator and meter path."""
        return float(1.5 * np.sqrt(frequency_hz / 1e9))

    def transmission(
        self, frequency_hz: FloatArray, setup: Setup, position: Position
    ) -> ComplexArray:
        """Friis. Azimuth is the mounted antenna's θ; roll and the second axis are its φ."""
        mounted = self._antennas.get(setup.mounted, setup.serial)
        phi_deg = setup.roll_deg + position.elevation_deg
        along, across = mounted.field(frequency_hz, position.azimuth_deg, phi_deg)
        source, _ = self._antennas.get(setup.source, setup.serial).field(frequency_hz, 0, 0)
        roll = np.radians(setup.source_roll_deg)
        wavelengths = self._distance_m * frequency_hz / SPEED_OF_LIGHT_M_PER_S
        path = np.exp(-2j * np.pi * wavelengths) / (4 * np.pi * wavelengths)
        return np.asarray(source * (along * np.cos(roll) + across * np.sin(roll)) * path)
