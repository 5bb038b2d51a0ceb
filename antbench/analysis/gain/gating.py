"""Time gating: keep the direct signal of a link and drop the echoes that follow it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, amplitude_db
from antbench.analysis.gain.readings import Gate, Reading
from antbench.errors import InputError
from antbench.units import format_frequency

# In cells of 1/span. Under a Hann window a pulse has faded three cells from its peak.
_PULSE_CELLS = 3
_TAPER_CELLS = 1
_GAP_CELLS = 4
_MIN_POINTS = 32
_OVERSAMPLING = 8
# Dividing the Hann window out again magnifies every error where it is below about a third.
_EDGE_SHARE = 0.2
_GATE_CELLS = 12
_ALIAS_FREE_S = 200e-9


@dataclass(frozen=True)
class GatedLink:
    arrival_s: float
    """Of the direct signal, through the cables too."""
    strongest_s: float
    start_s: float
    stop_s: float
    ringing_s: float
    """The time constant τ with which the link's response decays."""
    ringing_loss_db: float
    """What the gate takes off the peak of a resonance: -20 log10(1 - exp(-t/τ))."""
    f_low_hz: float
    f_high_hz: float
    """Nearer the ends of the sweep, gated values cannot be trusted."""

    @property
    def removes_after_s(self) -> float:
        """An echo that comes this long after the direct signal lies outside the gate."""
        return self.stop_s - self.arrival_s


def ringing_loss_db(kept_s: float, ringing_s: float) -> float:
    return float(-amplitude_db(1 - math.exp(-kept_s / ringing_s)))


def impulse_response(reading: Reading) -> tuple[FloatArray, FloatArray]:
    """Seconds from 0 to the alias-free time 1/step, and dB below the peak, under a Hann window."""
    count = len(reading.frequency_hz)
    windowed = reading.values[0] * np.hanning(count + 2)[1:-1]
    response = amplitude_db(np.fft.ifft(windowed, count * _OVERSAMPLING))
    _, period_s = _resolution_and_period_s(reading.frequency_hz)
    return np.linspace(0, period_s, len(response), endpoint=False), response - response.max()


def gate_reading(reading: Reading, gate: Gate, title: str) -> tuple[Reading, GatedLink]:
    """The reading without what lies outside the gate, cut to the frequencies that still hold."""
    _check_sweep(reading, title)
    hertz = reading.frequency_hz
    cell_s, period_s = _resolution_and_period_s(hertz)
    time_s, response_db = impulse_response(reading)
    strongest_s = float(time_s[response_db.argmax()])
    if gate.start_s is None:
        arrival_s = first_arrival_s(time_s, response_db, cell_s)
        # No echo comes early, but part of a dispersive antenna's own signal does.
        lead_s = min(gate.stop_s, period_s - gate.stop_s - (_GAP_CELLS + 1) * cell_s)
        start_s = arrival_s - max(lead_s, (_PULSE_CELLS + _TAPER_CELLS) * cell_s)
        stop_s = arrival_s + gate.stop_s
    else:
        start_s, stop_s = gate.start_s, gate.stop_s
        inside = (time_s - start_s) % period_s <= stop_s - start_s
        peak_s = time_s[np.where(inside, response_db, -np.inf).argmax()]
        arrival_s = start_s + (peak_s - start_s) % period_s
    _check_gate(arrival_s - start_s, stop_s - arrival_s, hertz, title)

    gated = np.array([_apply(hertz, row, start_s, stop_s) for row in reading.values])
    margin_hz = max(1 / (stop_s - start_s), _EDGE_SHARE / cell_s)
    trusted = (hertz >= hertz[0] + margin_hz) & (hertz <= hertz[-1] - margin_hz)
    ringing_s = _ringing_s(hertz, reading.values[0])
    link = GatedLink(
        arrival_s=float(arrival_s),
        start_s=float(start_s),
        stop_s=float(stop_s),
        ringing_s=ringing_s,
        ringing_loss_db=ringing_loss_db(stop_s - arrival_s, ringing_s),
        f_low_hz=float(hertz[trusted][0]),
        f_high_hz=float(hertz[trusted][-1]),
        strongest_s=strongest_s,
    )
    kept = gated[:, trusted]
    level_db, phase_deg = amplitude_db(kept), np.angle(kept, deg=True)
    return replace(
        reading, frequency_hz=hertz[trusted], level_db=level_db, phase_deg=phase_deg
    ), link


def sweep_for_gate(frequency_hz: FloatArray, gate: Gate) -> FloatArray:
    """Wide enough to resolve the gate and to lose its ends, fine enough that no echo aliases."""
    middle_hz = (frequency_hz[0] + frequency_hz[-1]) / 2
    span_hz = max(np.ptp(frequency_hz) / 0.55, _GATE_CELLS / gate.length_s)
    if span_hz > 1.9 * middle_hz:
        raise InputError(
            f"A gate of {gate.length_s * 1e9:g} ns over these frequencies needs a sweep that "
            "reaches below zero. Lengthen the gate, or measure a narrower range."
        )
    steps = 100 * math.ceil(span_hz * max(_ALIAS_FREE_S, 4 * gate.stop_s) / 100)
    return np.linspace(round(middle_hz - span_hz / 2), round(middle_hz + span_hz / 2), steps + 1)


def _resolution_and_period_s(hertz: FloatArray) -> tuple[float, float]:
    span_hz = float(hertz[-1] - hertz[0])
    return 1 / span_hz, (len(hertz) - 1) / span_hz


def is_even_sweep(hertz: FloatArray) -> bool:
    """Whether it has a time domain worth looking at."""
    steps = np.diff(hertz)
    return bool(len(hertz) >= _MIN_POINTS and np.ptp(steps) <= 0.01 * steps.mean())


def _check_sweep(reading: Reading, title: str) -> None:
    name = reading.origin.file or f"The reading of the {title}"
    if reading.phase_deg is None:
        raise InputError(f"{name} has no phase, and a gate needs it. Use a VNA's S21, or no gate.")
    if not is_even_sweep(reading.frequency_hz):
        raise InputError(
            f"{name} cannot be gated: that needs {_MIN_POINTS} or more evenly spaced points."
        )


def _check_gate(before_s: float, after_s: float, hertz: FloatArray, title: str) -> None:
    cell_s, period_s = _resolution_and_period_s(hertz)
    needed_s = _PULSE_CELLS * cell_s
    if min(before_s, after_s) < needed_s:
        raise InputError(
            f"The gate would cut the direct signal of the {title}. A span of "
            f"{format_frequency(1 / cell_s)} needs {needed_s * 1e9:.3g} ns on each side of its "
            f"arrival, and the gate leaves {before_s * 1e9:.3g} ns before and "
            f"{after_s * 1e9:.3g} ns after. Move or widen the gate, or sweep a wider span."
        )
    if before_s + after_s > period_s - _GAP_CELLS * cell_s:
        raise InputError(
            f"The gate is longer than the {period_s * 1e9:.3g} ns that steps of "
            f"{format_frequency(1 / period_s)} can tell apart. Shorten it, or sweep more points."
        )


def first_arrival_s(time_s: FloatArray, response_db: FloatArray, cell_s: float) -> float:
    """The first peak within 10 dB of the strongest, since an echo can exceed a weak direct path."""
    period_s = time_s[1] * len(time_s)
    peaks = (response_db >= np.roll(response_db, 1)) & (response_db >= np.roll(response_db, -1))
    strongest_s = time_s[response_db.argmax()]
    # The axis wraps, so "earlier" can only mean a little earlier.
    lead_s = (strongest_s - time_s[peaks & (response_db > -10)]) % period_s
    return float(strongest_s - lead_s[lead_s < max(period_s / 4, cell_s)].max())


def _apply(hertz: FloatArray, values: ComplexArray, start_s: float, stop_s: float) -> ComplexArray:
    import skrf
    from skrf.time import time_gate

    # scikit-rf's time axis is centred on zero, so the gate's middle is moved there.
    advance = np.exp(2j * np.pi * (hertz - hertz[0]) * (start_s + stop_s) / 2)
    half_s = (stop_s - start_s) / 2
    # A flat top leaves the antenna's ringing as it is; the default Kaiser gate would damp it.
    taper = min(_TAPER_CELLS / np.ptp(hertz) / half_s, 1.0)
    window = np.hanning(len(hertz) + 2)[1:-1]
    even = skrf.Frequency(hertz[0], hertz[-1], len(hertz), unit="Hz")
    network = skrf.Network(frequency=even, s=values * advance * window)
    gated = time_gate(
        network, -half_s, half_s, window=("tukey", taper), fft_window=None, t_unit="s"
    )
    return np.asarray(gated.s[:, 0, 0] / window / advance)


def _ringing_s(hertz: FloatArray, values: ComplexArray) -> float:
    """τ = 1/(πB), for the resonance whose area within 10 dB of its peak is that of this one.

    That area is B atan 3. Unlike the half-power width B itself, ripple hardly changes it.
    """
    power = np.abs(values) ** 2 / np.max(np.abs(values) ** 2)
    lobe_numbers = np.cumsum(power < 0.1)
    main_lobe = (lobe_numbers == lobe_numbers[power.argmax()]) & (power >= 0.1)
    area_hz = power[main_lobe].sum() * (hertz[1] - hertz[0])
    return float(math.atan(3) / (math.pi * area_hz))
