"""Reflection against delay, in which a connector and the antenna stand apart."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, median
from antbench.analysis.locus import phase_slope
from antbench.analysis.trace import Trace

SPEED_OF_LIGHT_M_PER_S = 299_792_458.0
USUAL_VELOCITY_FACTOR = 0.66
"""Of coax with a solid polyethylene core, such as RG-58."""
MIN_ECHO = 0.03
"""A smaller reflection is what any calibration leaves."""
MAX_ECHO = 0.4
"""A larger one is the antenna's own."""
MIN_RESOLVED_CYCLES = 2.5

_MIN_POINTS = 16
_LONGEST_FEED_S = 1.5e-9
_LONGEST_FEED_WAVELENGTHS = 0.5
# Delays repeat every 1 / step. This share of them is taken as lying before the reference plane.
_EARLY_SHARE = 0.125
_RIM = 0.8
# Ripple of |Γ| 0.2 moves the group delay by up to a third of the line's.
_MIN_SHARE_AT_RIM = 0.45


def longest_feed_s(frequency_hz: float) -> float:
    """The one-way delay up to which a line may be the antenna's own feed or matching section."""
    return max(_LONGEST_FEED_S, _LONGEST_FEED_WAVELENGTHS / max(frequency_hz, 1.0))


def line_length_m(delay_s: float, velocity_factor: float = USUAL_VELOCITY_FACTOR) -> float:
    return delay_s * velocity_factor * SPEED_OF_LIGHT_M_PER_S


@dataclass(frozen=True)
class Echo:
    delay_s: float
    """One way, from the reference plane."""
    reflection: complex
    """With the phase that it would have at 0 Hz."""
    centre_hz: float = 0.0
    growth_per_hz: float = 0.0
    """A connector reflects more as the frequency rises: by this share for each hertz."""

    def at(self, frequency_hz: FloatArray) -> ComplexArray:
        size = self.reflection * (1 + self.growth_per_hz * (frequency_hz - self.centre_hz))
        return np.asarray(size * np.exp(-4j * np.pi * frequency_hz * self.delay_s))


@dataclass(frozen=True, eq=False)
class DelayProfile:
    """The Hann-windowed transform of a sweep, scaled so that a constant Γ peaks at |Γ|."""

    frequency_hz: FloatArray
    windowed: ComplexArray
    oversampling: int

    @cached_property
    def magnitude(self) -> FloatArray:
        size = 2 ** math.ceil(math.log2(self.oversampling * len(self.windowed)))
        found = np.abs(np.fft.ifft(self.windowed, size, norm="forward"))
        early = round(_EARLY_SHARE * size)
        return np.concatenate((found[-early:], found[:-early]))

    @property
    def resolution_s(self) -> float:
        """The one-way delay that puts one cycle of ripple across the sweep."""
        return 0.5 / float(self.frequency_hz[-1] - self.frequency_hz[0])

    @cached_property
    def per_cycle(self) -> float:
        """Points of the profile in that delay."""
        return len(self.magnitude) / (len(self.windowed) - 1)

    def delay_s(self, index: float) -> float:
        return (index - round(_EARLY_SHARE * len(self.magnitude))) * self.step_s

    @property
    def step_s(self) -> float:
        return self.resolution_s / self.per_cycle

    def echo(self, index: int) -> Echo:
        before, top, after = np.log(self.magnitude.take([index - 1, index, index + 1], mode="wrap"))
        bend = before - 2 * top + after
        delay_s = self.delay_s(index + (0.5 * float((before - after) / bend) if bend < 0 else 0.0))
        turned = self.windowed @ np.exp(4j * np.pi * self.frequency_hz * delay_s)
        return Echo(delay_s, complex(turned))

    def beside(self, index: int, cycles: tuple[float, ...]) -> FloatArray:
        places = [index + round(each * self.per_cycle) for each in cycles]
        return self.magnitude.take(places, mode="wrap")


@dataclass(frozen=True)
class Reflections:
    antenna_delay_s: float
    """One way, to where the antenna's reflection begins."""
    is_resolved: bool
    """Whether the sweep is wide enough to tell that delay from the antenna's own ringing."""
    echoes: tuple[Echo, ...]
    """The strongest first."""


def delay_profile(trace: Trace, oversampling: int = 2) -> DelayProfile | None:
    """None without phase, or with too few evenly spread samples."""
    frequency_hz, values = trace.frequency_hz, trace.values
    if not trace.has_phase or len(values) < _MIN_POINTS:
        return None
    steps_hz = np.diff(frequency_hz)
    if steps_hz.max() > 1.01 * steps_hz.min():
        count = round(float(frequency_hz[-1] - frequency_hz[0]) / np.sort(steps_hz)[-3]) + 1
        if not _MIN_POINTS <= count <= 4 * len(values):
            return None
        even_hz = np.linspace(frequency_hz[0], frequency_hz[-1], count)
        turn = 1j * phase_slope(frequency_hz, values)
        slow = np.interp(even_hz, frequency_hz, values * np.exp(-turn * frequency_hz))
        frequency_hz, values = even_hz, slow * np.exp(turn * even_hz)
    return DelayProfile(frequency_hz, values * _window(len(values)), oversampling)


@lru_cache(maxsize=4)
def _window(count: int) -> FloatArray:
    weights = np.hanning(count)
    return np.asarray(weights / weights.sum())


def rim_delay_s(trace: Trace) -> float:
    """The one-way group delay where |Γ| is highest; infinite if that is not near the rim.

    Away from its resonances an antenna turns the phase little, so a line before it shows there.
    """
    magnitude, steps_hz = np.abs(trace.values), np.diff(trace.frequency_hz)
    if not len(steps_hz) or magnitude.max() < _RIM:
        return math.inf
    is_high = np.minimum(magnitude[1:], magnitude[:-1]) > 0.9 * magnitude.max()
    if not is_high.any():
        return math.inf
    turn = np.angle(np.sum((trace.values[:-1] * trace.values[1:].conj())[is_high])) / math.tau
    return float(((turn + _EARLY_SHARE) % 1 - _EARLY_SHARE) / (2 * steps_hz[is_high].mean()))


def is_too_far_to_be_a_line(delay_s: float, rim_s: float) -> bool:
    """Two coupled resonances ring on after their first reflection, as if from a line's far end."""
    return delay_s > 0 and rim_s < _MIN_SHARE_AT_RIM * delay_s


def find_reflections(profile: DelayProfile, rim_s: float) -> Reflections:
    level, centre_hz = profile.magnitude, float(profile.frequency_hz[len(profile.windowed) // 2])
    feed_s, strongest = longest_feed_s(centre_hz), int(np.argmax(level))
    apart = max(MIN_RESOLVED_CYCLES * profile.per_cycle, feed_s / profile.step_s)
    high = np.flatnonzero(level[1:-1] >= 0.8 * MIN_ECHO) + 1
    peaks = high[(level[high] > level[high - 1]) & (level[high] >= level[high + 1])].tolist()
    if len(peaks) > 1:
        noise = 6 * median(level)
        peaks = [peak for peak in peaks if level[peak] > noise]
    antenna = strongest
    # Near a good match, an adapter at the analyser reflects more than the antenna does.
    later = [
        peak
        for peak in peaks
        if peak - strongest >= apart and not is_too_far_to_be_a_line(profile.delay_s(peak), rim_s)
    ]
    is_at_plane = abs(profile.delay_s(strongest)) < max(feed_s, profile.resolution_s / 2)
    if later and is_at_plane and _is_early_echo(profile, strongest):
        antenna = max(later, key=lambda peak: level[peak])
    found = [peak for peak in peaks if antenna - peak >= apart and _is_early_echo(profile, peak)]
    if is_too_far_to_be_a_line(profile.delay_s(antenna), rim_s):
        found = []
    # The harmonics of a long wire echo too, but not within half of the lowest frequency.
    late = max(1.5 * apart, 1 / (max(float(profile.frequency_hz[0]), 1.0) * profile.step_s))
    found += [p for p in peaks if p - antenna >= late and _is_late_echo(profile, p, antenna)]
    # An echo that grows across the sweep has shoulders.
    beside = MIN_RESOLVED_CYCLES * profile.per_cycle
    peaks = [
        p
        for p in peaks
        if not any(abs(p - q) < beside and level[p] < 0.3 * level[q] for q in found)
    ]
    found = [peak for peak in found if peak in peaks]
    front = next(
        (peak for peak in peaks if peak not in found and level[peak] > 0.3 * level[antenna]),
        antenna,
    )
    delay_s = profile.delay_s(front)
    echoes = sorted(map(profile.echo, found), key=lambda echo: -abs(echo.reflection))
    is_resolved = abs(delay_s) >= MIN_RESOLVED_CYCLES * profile.resolution_s
    return Reflections(delay_s, is_resolved and level[front] >= MIN_ECHO, tuple(echoes))


def _is_early_echo(profile: DelayProfile, peak: int) -> bool:
    """A connector's reflection is as narrow as the sweep allows. An antenna rings on."""
    height = profile.magnitude[peak]
    before, after = profile.beside(peak, (-2.0, -1.6)), profile.beside(peak, (1.3, 1.6, 2.0))
    is_side_lobe = height < 0.045 * profile.beside(peak, (2.0, 2.5, 3.0)).max()
    is_narrow = before.min() < 0.3 * height and after.min() < 0.5 * height
    return bool(height <= MAX_ECHO and is_narrow and not is_side_lobe)


def _is_late_echo(profile: DelayProfile, peak: int, antenna: int) -> bool:
    height, around = profile.magnitude[peak], profile.beside(peak, (-3.0, -2.3, 2.3, 3.0))
    return bool(4 * around.max() < height < 0.5 * profile.magnitude[antenna])
