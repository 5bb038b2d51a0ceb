"""Antennas on clean and untidy benches, from circuit equations alone. Nothing here is ours."""

import math
from dataclasses import dataclass, replace

import numpy as np

# dB/m at 1 GHz, and the velocity factor: RG-58, RG-316 and LMR-240.
CABLES = ((0.55, 0.66), (0.9, 0.695), (0.26, 0.84))
FAULTS = ("cable", "adapter", "open end", "spike", "coarse")


@dataclass(frozen=True)
class Antenna:
    f0_hz: float
    q: float
    coupling: float
    is_series: bool
    feed_loss_db: float
    """Both ways."""
    feed_delay_s: float

    @property
    def loaded_bandwidth_hz(self):
        return self.f0_hz * (1 + self.coupling) / self.q

    def gamma(self, frequency_hz):
        own = (1 + 1j * self.q * (frequency_hz / self.f0_hz - self.f0_hz / frequency_hz)) / (
            self.coupling
        )
        impedance = own if self.is_series else 1 / own
        feed = self.line(frequency_hz, self.feed_loss_db / 2, self.feed_delay_s)
        return feed * (impedance - 1) / (impedance + 1)

    def line(self, frequency_hz, loss_db, delay_s):
        loss = 10 ** (-loss_db * np.sqrt(frequency_hz / self.f0_hz) / 10)
        return loss * np.exp(-4j * np.pi * frequency_hz * delay_s)


@dataclass(frozen=True)
class Bench:
    antenna: Antenna
    target_hz: float
    tolerance_hz: float
    frequency_hz: np.ndarray
    gamma: np.ndarray
    has_phase: bool
    fault: str | None = None
    loss_db: float = 0.0
    delay_s: float = 0.0
    adapter: float = 0.0

    @property
    def target_text(self):
        return f"frequency = {self.target_hz}\ntolerance = {self.tolerance_hz}\nvswr = 2\n"

    @property
    def is_good(self):
        """Whether what is connected meets the target by itself."""
        is_tuned = abs(self.antenna.f0_hz - self.target_hz) <= self.tolerance_hz
        is_matched = abs(self.antenna.gamma(self.target_hz)) <= 1 / 3
        return self.fault != "open end" and is_tuned and is_matched


def log_uniform(random, low, high):
    return math.exp(random.uniform(math.log(low), math.log(high)))


def random_bench(random, fault=None):
    f0_hz = log_uniform(random, 100e6, 6e9)
    antenna = Antenna(
        f0_hz,
        q=log_uniform(random, 8, 60),
        coupling=log_uniform(random, 1 / 3, 3),
        is_series=random.random() < 0.5,
        feed_loss_db=random.uniform(0, 1),
        feed_delay_s=random.uniform(0, 0.5e-9),
    )
    width_hz = antenna.loaded_bandwidth_hz
    target_hz = f0_hz + random.normal(0, 0.15) * min(width_hz, 0.2 * f0_hz)
    half_hz = min(log_uniform(random, 1.5, 8) * width_hz, 0.5 * target_hz)
    points = int(random.choice([101, 201, 401, 1601]))
    if fault == "coarse":
        half_hz = 0.6 * target_hz
        points = max(round(2 * half_hz / (width_hz * random.uniform(0.4, 2))), 11)
    frequency_hz = np.linspace(target_hz - half_hz, target_hz + half_hz * 1.07, points)
    bench = Bench(
        antenna,
        target_hz,
        tolerance_hz=0.2 * width_hz,
        frequency_hz=frequency_hz,
        gamma=antenna.gamma(frequency_hz),
        has_phase=random.random() < 0.8,
        fault=fault,
    )
    if fault == "open end":
        bench = replace(bench, gamma=np.full(points, random.choice([1.0, -1.0]), dtype=complex))
    if fault in ("cable", "adapter", "open end"):
        bench = _behind_cable(bench, random)
    return replace(bench, gamma=_as_read(bench, random))


def _behind_cable(bench, random):
    db_per_m, velocity = CABLES[random.integers(len(CABLES))]
    loss_db = log_uniform(random, 0.1, 4)
    delay_s = loss_db / (db_per_m * math.sqrt(bench.antenna.f0_hz / 1e9)) / (velocity * 3e8)
    gamma = bench.gamma * bench.antenna.line(bench.frequency_hz, loss_db, delay_s)
    size = random.uniform(0.03, 0.2) if bench.fault == "adapter" else 0.0
    # A shunt susceptance, which grows with frequency as a connector's does.
    shunt = 2j * size / math.sqrt(1 - size**2) * bench.frequency_hz / bench.antenna.f0_hz
    admittance = (1 - gamma) / (1 + gamma) + random.choice([1, -1]) * shunt
    turn = bench.antenna.line(bench.frequency_hz, 0.0, random.uniform(0, 0.1e-9))
    gamma = turn * (1 - admittance) / (1 + admittance)
    return replace(bench, gamma=gamma, loss_db=loss_db, delay_s=delay_s, adapter=size)


def _as_read(bench, random):
    """With what a fair calibration leaves, and noise."""
    count = len(bench.gamma)
    directivity, source = (
        size * np.exp(2j * np.pi * (random.random() - bench.frequency_hz * 0.3e-9))
        for size in (random.uniform(0, 0.01), random.uniform(0, 0.015))
    )
    gamma = directivity + bench.gamma / (1 - source * bench.gamma)
    gamma = gamma + random.normal(0, log_uniform(random, 2e-4, 3e-3), (count, 2)) @ [1, 1j]
    if bench.fault == "spike":
        at = random.integers(count - 1)
        gamma[at : at + random.integers(1, 3)] *= random.uniform(0.02, 0.7)
    return gamma if bench.has_phase else np.abs(gamma) + 0j
