"""Ripple in a trace without phase: evenly spaced waves on the magnitude."""

from dataclasses import dataclass, replace

import numpy as np

from antbench.analysis.arrays import FloatArray, median, noise_rms
from antbench.analysis.reflection.bands import find_dips
from antbench.analysis.reflection.cable.echoes import MAX_ECHO, MIN_ECHO, longest_feed_s
from antbench.analysis.trace import Trace

_MIN_WAVES = 3
_MAX_IRREGULARITY = 0.2
# Waves in a small part of the sweep are the pass band of a matching network.
_MIN_SHARE_OF_SWEEP = 0.2
# A wave spends as long below its middle as above. A row of resonances is mostly above.
_MIN_SHARE_BELOW = 0.36


@dataclass(frozen=True)
class ScalarRipple:
    period_hz: float
    reflection: float
    """Of the echo that would make it."""

    @property
    def delay_s(self) -> float:
        """One way, between the two reflections."""
        return 0.5 / self.period_hz

    def removed_from(self, trace: Trace) -> Trace:
        """Over a period, |ρ + x|² averages to |ρ|² + |x|²."""
        frequency_hz, power = trace.frequency_hz, np.abs(trace.values) ** 2
        areas = np.diff(frequency_hz) * (power[1:] + power[:-1]) / 2
        total, half_hz = np.append(0.0, np.cumsum(areas)), self.period_hz / 2
        centre_hz = np.clip(frequency_hz, frequency_hz[0] + half_hz, frequency_hz[-1] - half_hz)
        low, high = (
            np.interp(centre_hz + side, frequency_hz, total) for side in (-half_hz, half_hz)
        )
        mean = (high - low) / self.period_hz
        own = np.sqrt(mean - min(self.reflection**2, 0.99 * mean.min()))
        return replace(trace, values=own.astype(np.complex128))


def find_scalar_ripple(trace: Trace) -> ScalarRipple | None:
    magnitude, frequency_hz = np.abs(trace.values), trace.frequency_hz
    troughs = find_dips(magnitude, max(MIN_ECHO / 2, 8 * noise_rms(magnitude)))
    if len(troughs) < _MIN_WAVES:
        return None
    spacing_hz = np.diff(frequency_hz[troughs])
    period_hz = median(spacing_hz)
    is_even = np.abs(spacing_hz / period_hz - 1) < _MAX_IRREGULARITY
    centre_hz = float(frequency_hz[0] + frequency_hz[-1]) / 2
    if is_even.mean() < 0.6 or 0.5 / period_hz < 2 * longest_feed_s(centre_hz):
        return None
    if spacing_hz[is_even].sum() < _MIN_SHARE_OF_SWEEP * np.ptp(frequency_hz):
        return None
    waves = np.array(
        [_wave(magnitude[troughs[at] : troughs[at + 1] + 1]) for at in np.flatnonzero(is_even)]
    )
    height, share_below = median(waves[:, 0]), median(waves[:, 1])
    if share_below < _MIN_SHARE_BELOW or height > 2 * MAX_ECHO:
        return None
    return ScalarRipple(float(spacing_hz[is_even].mean()), height / 2)


def _wave(magnitude: FloatArray) -> tuple[float, float]:
    """From one trough to the next: its height, and the share of it below the middle in power."""
    power = magnitude**2
    above = power - np.linspace(power[0], power[-1], len(power))
    height = float(np.max(magnitude - np.linspace(magnitude[0], magnitude[-1], len(power))))
    return height, float(np.mean(above[1:] < above.max() / 2))
