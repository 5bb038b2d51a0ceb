"""The state that simulated devices share, and what is physically true of it."""

import time
from collections.abc import Callable
from functools import cached_property

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.config.bench import BenchFile
from antbench.config.simulation import Simulation
from antbench.instruments.roles import Position, Setup
from antbench.instruments.sim.antennas import Antennas
from antbench.instruments.sim.error_terms import STANDARDS, TrueErrorTerms
from antbench.instruments.sim.link import Link

# A calibration kit's through is perfect. The adapter that joins a range's cables is not.
_NO_ANTENNA = STANDARDS | {"adapter": 0.0}
_CABLE_LOSS_AT_HZ = 2.44e9


class World:
    def __init__(self, bench: BenchFile | None = None) -> None:
        self.bench = bench or BenchFile()
        self.simulation = self.bench.simulation or Simulation()
        self.setup = Setup()
        self.position: Callable[[], Position] = lambda: Position(0.0)
        """Where the table truly is now. A simulated positioner replaces this."""
        self.carrier: tuple[float, float] | None = None
        """The generator's hertz and dBm while its RF is on."""
        self.noise = np.random.default_rng([self.simulation.seed, 0])
        self.antennas = Antennas(self.simulation)
        self.error_terms = TrueErrorTerms(np.random.default_rng([self.simulation.seed, 1]))
        self._skipped_s = 0.0
        # A file that the bench names is refused now, and not as a fault in the middle of a sweep.
        self.reflection(np.array([1e9]))

    @cached_property
    def link(self) -> Link:
        return Link(self.bench, self.antennas, np.random.default_rng([self.simulation.seed, 2]))

    def now(self) -> float:
        """Seconds on this world's clock."""
        return time.monotonic() + self._skipped_s

    def wait(self, seconds: float) -> None:
        """Let time pass: really on a timed bench, else by moving the clock."""
        if self.simulation.timed:
            time.sleep(max(seconds, 0.0))
        else:
            self._skipped_s += max(seconds, 0.0)

    def reflection(self, frequency_hz: FloatArray) -> ComplexArray:
        """The true Γ of what is mounted."""
        if self.setup.mounted in _NO_ANTENNA:
            return np.full(len(frequency_hz), _NO_ANTENNA[self.setup.mounted], dtype=np.complex128)
        own = self.antennas.get(self.setup.mounted, self.setup.serial).reflection(frequency_hz)
        near, far = self.simulation.adapter, own * self._extra_cable(frequency_hz) ** 2
        return np.asarray((near + far) / (1 + near * far))

    def _extra_cable(self, frequency_hz: FloatArray) -> ComplexArray:
        """Its S21. It belongs to the antenna's side, so no calibration takes it out."""
        loss_db = self.simulation.cable_loss_db * np.sqrt(frequency_hz / _CABLE_LOSS_AT_HZ)
        turn = np.exp(-2j * np.pi * frequency_hz * self.simulation.cable_delay_s)
        return np.asarray(10 ** (-loss_db / 20) * turn)

    def transmission(self, frequency_hz: FloatArray) -> ComplexArray:
        """The true S21 between the two antenna connectors."""
        if self.setup.mounted == "adapter":
            return self.link.through(frequency_hz, self.setup)
        if self.setup.mounted in STANDARDS:
            through = self.setup.mounted == "through"
            return np.full(len(frequency_hz), through, dtype=np.complex128)
        link = self.link.transmission(frequency_hz, self.setup, self.position())
        return np.asarray(
            link * self._extra_cable(frequency_hz) * np.sqrt(1 - self.simulation.adapter**2)
        )

    def analyser_reading(
        self,
        parameter: str,
        frequency_hz: FloatArray,
        *,
        corrected: bool,
        if_bandwidth_hz: float = 1e3,
        power_dbm: float = 0.0,
    ) -> ComplexArray:
        """One unaveraged sweep, now, with its noise, and its error terms unless corrected."""
        if parameter[1] == parameter[2]:
            values = self.reflection(frequency_hz)
            if not corrected:
                values = self.error_terms.raw_reflection(frequency_hz, values)
        else:
            values = self.transmission(frequency_hz)
            if not corrected:
                reflection = self.reflection(frequency_hz)
                values = self.error_terms.raw_transmission(frequency_hz, values, reflection)
        sigma = 10 ** ((-125 - power_dbm) / 20) * np.sqrt(if_bandwidth_hz / 2)
        real, imaginary = self.noise.normal(0, sigma, (2, len(values)))
        return np.asarray(values + real + 1j * imaginary, dtype=np.complex128)

    def received_watts(self) -> float:
        """What a perfect, noiseless meter would read now."""
        if self.carrier is None:
            return 0.0
        frequency_hz, level_dbm = self.carrier
        s21 = self.transmission(np.array([frequency_hz]))[0]
        cable_loss_db = self.link.cable_loss_db(frequency_hz)
        return float(1e-3 * 10 ** ((level_dbm - cable_loss_db) / 10) * abs(s21) ** 2)
