"""From the port's voltage and current against time to S11.

A patch rings for far longer than it is worth simulating. Once the pulse has ended the signals are
a sum of damped oscillations, so these are fitted (the matrix pencil method) and the rest of the
Fourier sum is taken in closed form.
"""

import math
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.reflection.gamma import gamma_from_impedance
from antbench.design.fullwave.model import LONGEST_RUN_PERIODS, PULSE_PERIODS, SolverInput
from antbench.design.patch.model import SYSTEM_OHM

SETTLED = 0.002
"""S11 has settled when the last third of the ringing moves it by less than this."""
_CHECKPOINTS_PERIODS = (12, 16, 22, 32, 44, 60, 85, LONGEST_RUN_PERIODS)
_RINGING_FROM_PERIODS = PULSE_PERIODS + 1
_HALF_SPAN = 0.2
_POINTS = 1601
_NOISE_FLOOR = 1e-5
_MAX_POLES = 24
# No patch has a loaded Q near this. A run that shows one is unstable or lossless.
_HIGHEST_Q = 5000


@dataclass(frozen=True, eq=False)
class PortSignals:
    """Evenly sampled from time zero. The current is sampled `current_lag_s` after the voltage."""

    interval_s: float
    current_lag_s: float
    voltage: FloatArray
    current: FloatArray

    @property
    def duration_s(self) -> float:
        return self.interval_s * len(self.voltage)


@dataclass(frozen=True, eq=False)
class PortReflection:
    frequency_hz: FloatArray
    values: ComplexArray
    duration_s: float
    """How much of the signals it took."""
    drift: float
    """How far the last third of the ringing moved S11; infinite if the ringing does not decay."""


class RingDown:
    """Judges a growing record at fixed lengths, so the answer never depends on when it is read."""

    def __init__(self, model: SolverInput) -> None:
        self._model = model
        self._checkpoints_s = [periods / model.frequency_hz for periods in _CHECKPOINTS_PERIODS]

    @property
    def needed_s(self) -> float:
        """The length at which the record is next judged."""
        return self._checkpoints_s[0]

    def conclude(self, signals: PortSignals) -> PortReflection | None:
        """S11 once it has settled, or once the longest run is over; None while more is needed."""
        while signals.duration_s >= self.needed_s:
            reflection = _reflection(signals, self._model, self.needed_s)
            if reflection.drift < SETTLED or len(self._checkpoints_s) == 1:
                return reflection
            del self._checkpoints_s[0]
        return None


def _reflection(signals: PortSignals, model: SolverInput, duration_s: float) -> PortReflection:
    frequency = np.round(model.frequency_hz * (1 + np.linspace(-_HALF_SPAN, _HALF_SPAN, _POINTS)))
    start = math.ceil(_RINGING_FROM_PERIODS / model.frequency_hz / signals.interval_s)
    end = int(duration_s / signals.interval_s)
    record = np.stack((signals.voltage, SYSTEM_OHM * signals.current))[:, :end]
    if not (np.isfinite(record).all() and record.any(axis=1).all()):
        return PortReflection(frequency, np.ones(_POINTS, np.complex128), duration_s, math.inf)
    omega = 2 * np.pi * frequency

    def s11(length: int) -> tuple[ComplexArray, bool]:
        (voltage, current), decays = _spectra(record[:, :length], start, omega * signals.interval_s)
        impedance = SYSTEM_OHM * voltage / current * np.exp(1j * omega * signals.current_lag_s)
        impedance -= 1j * omega * model.excess_inductance_h
        return gamma_from_impedance(impedance, SYSTEM_OHM), decays

    # An unstable run can overflow, and shows that by not decaying.
    with np.errstate(all="ignore"):
        values, decays = s11(end)
        earlier, _ = s11(end - (end - start) // 3)
    drift = float(np.abs(values - earlier).max()) if decays else math.inf
    return PortReflection(frequency, values, duration_s, drift)


def _spectra(record: FloatArray, start: int, angle: FloatArray) -> tuple[ComplexArray, bool]:
    """Each row's Fourier sum to infinite time, at `angle` radians a sample, and if it decays."""
    scale, length = np.abs(record).max(), record.shape[1]
    # A long record is fitted near its end, where the fewest oscillations are left.
    ringing = record[:, max(start, length - 300) :]
    poles = _poles(ringing, _NOISE_FLOOR * scale)
    powers = poles ** np.arange(ringing.shape[1] + 1)[:, None]
    # Each oscillation scaled to its own peak, so that a growing one cannot swamp the others.
    powers /= np.abs(powers).max(axis=0, initial=0.0)
    amplitudes = np.linalg.lstsq(powers[:-1], ringing.T.astype(np.complex128))[0]
    next_sample = amplitudes.T * powers[-1]

    delay = np.exp(-1j * angle)
    tail = next_sample @ (delay**length / (1 - poles[:, None] * delay))
    head = np.polynomial.polynomial.polyval(delay, record.T)

    # The absorbing walls leave a faint, nearly constant remainder, which does no harm.
    is_strong = np.abs(next_sample).max(axis=0) > 0.01 * scale
    persists = np.abs(poles) > np.exp(-np.abs(np.angle(poles)) / (2 * _HIGHEST_Q))
    return head + tail, not (is_strong & persists).any()


def _poles(ringing: FloatArray, noise: float) -> ComplexArray:
    """The factors z of a sum of c zⁿ that all rows share."""
    width = ringing.shape[1] // 2
    windows = np.lib.stride_tricks.sliding_window_view(ringing, width, axis=1).reshape(-1, width)
    _, strengths, shapes = np.linalg.svd(windows, full_matrices=False)
    count = min(np.count_nonzero(strengths > noise * math.sqrt(width)), _MAX_POLES, width - 1)
    basis = shapes[:count].T
    return np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:]).astype(np.complex128)
