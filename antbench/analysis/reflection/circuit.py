"""One resonance as a circuit: a parallel RLC behind a series coupler and a length of line.

Z = jX + R / (1 + jQ (f/f0 - f0/f)), with X = -1/ωCc for a capacitor or ωLp for a probe, and
Γ = A exp(-2jωτ) (Z - Z0) / (Z + Z0).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.reflection.reference_plane import renormalise
from antbench.analysis.reflection.resonance_fit import (
    FitWindow,
    ResonanceFit,
    fit_warnings,
    fit_window,
)
from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace
from antbench.errors import InputError
from antbench.units import format_frequency

Coupler = Literal["capacitor", "inductor"]

# In Z0. An inductor larger than any probe's would store the resonator's energy and halve its Q.
_REACTANCE_RANGE = {"capacitor": (-30.0, -1e-3), "inductor": (1e-3, 3.0)}
_MAX_LINE_LOSS_DB = 2.5
_MAX_LINE_GAIN_DB = 0.4


@dataclass(frozen=True)
class CircuitFit(ResonanceFit):
    """`q`, `coupling` and `match_hz` hold at any plane; the other values go with `delay_s`."""

    q: float
    """Unloaded."""
    coupling: float
    """β, the power lost to the feed over that lost in the antenna: above 1 is over-coupled."""
    f0_hz: float
    r_ohm: float
    capacitance_f: float | None
    inductance_h: float | None
    delay_s: float
    """One way, from the trace's reference plane to the circuit's."""
    line_loss_db: float
    """One way."""
    z0_ohm: float

    def reflection(self, frequency_hz: ArrayLike) -> ComplexArray:
        frequency = np.asarray(frequency_hz, dtype=np.float64)
        omega = 2 * np.pi * frequency
        coupler = (
            -1 / (omega * self.capacitance_f)
            if self.capacitance_f
            else omega * (self.inductance_h or 0.0)
        )
        detuning = frequency / self.f0_hz - self.f0_hz / frequency
        impedance = 1j * coupler + self.r_ohm / (1 + 1j * self.q * detuning)
        line = 10 ** (-self.line_loss_db / 10) * np.exp(-2j * omega * self.delay_s)
        return np.asarray(line * (impedance - self.z0_ohm) / (impedance + self.z0_ohm))


class _Parameters(NamedTuple):
    """In units of Z0 and of the window's centre frequency."""

    f0: float
    log_r: float
    log_q: float
    reactance: float
    round_trip: float
    turn_rad: float
    """2ωτ."""


def _reflection(values: _Parameters, frequency: FloatArray) -> ComplexArray:
    f0, log_r, log_q, reactance, round_trip, turn_rad = values
    coupler = reactance / frequency if reactance < 0 else reactance * frequency
    detuning = frequency / f0 - f0 / frequency
    impedance = 1j * coupler + math.exp(log_r) / (1 + 1j * math.exp(log_q) * detuning)
    line = round_trip * np.exp(-1j * turn_rad * frequency)
    return np.asarray(line * (impedance - 1) / (impedance + 1))


def fit_circuit(
    trace: Trace,
    near_hz: float | None = None,
    *,
    coupler: Coupler | None = None,
    delay_s: float | None = None,
    line_loss_db: float | None = None,
    span_hz: float | None = None,
) -> CircuitFit:
    """Least squares in complex Γ around the dip nearest to `near_hz`, or the deepest.

    The line's one-way delay and loss are fitted too, unless they are given. A free plane
    mimics either coupler, so unless one is named the capacitor stands wherever it fits.
    """
    if not trace.has_phase:
        raise InputError(f"{trace.origin.name} holds no phase, which a circuit fit needs.")
    if trace.varying_z0_ohm is not None:
        trace = renormalise(trace, ASSUMED_Z0_OHM)
    window = fit_window(trace, near_hz, span_hz)
    turn_rad = None if delay_s is None else 4 * math.pi * window.centre_hz * delay_s
    held = {} if turn_rad is None else {"turn_rad": turn_rad}
    if line_loss_db is not None:
        held["round_trip"] = 10 ** (-line_loss_db / 10)
    starts = sorted(
        _initial_guesses(window, turn_rad), key=lambda values: _residual_norm(values, window)
    )
    if not starts:
        raise InputError(
            f"The dip of {trace.origin.name} at {format_frequency(window.centre_hz)} does not turn "
            "as one resonance does. Two may overlap, or the calibration or phase may be wrong."
        )

    def fitted(kind: Coupler) -> CircuitFit:
        low, high = _REACTANCE_RANGE[kind]
        fitting = [start for start in starts if low <= start.reactance <= high] or starts
        # Planes half a wavelength apart fit almost alike, so each gets its own try.
        apart = [s for s in fitting if abs(s.turn_rad - fitting[0].turn_rad) > math.pi]
        tries = [
            _least_squares_fit(start, window, kind, held) for start in (fitting[0], *apart[:1])
        ]
        best = min(tries, key=lambda values: _residual_norm(values, window))
        return _to_circuit_fit(best, window, trace.z0_ohm or ASSUMED_Z0_OHM)

    fit = fitted(coupler or "capacitor")
    if coupler is None and fit.doubts and not (other := fitted("inductor")).doubts:
        return other
    return fit


def _residual_norm(values: _Parameters, window: FitWindow) -> float:
    return float(np.linalg.norm(_reflection(values, window.relative) - window.gamma))


def _circle(window: FitWindow, slope_rad: float) -> tuple[float, ComplexArray]:
    """Γ = (a + b t) / (1 + c t) after a line's phase slope is taken out: its misfit and a, b, c."""
    t = window.relative - 1
    gamma = window.gamma * np.exp(1j * slope_rad * t)
    terms = np.column_stack((np.ones_like(t), t, -t * gamma))
    a, b, c = solution = np.linalg.lstsq(terms, gamma)[0]
    return float(np.linalg.norm((a + b * t) / (1 + c * t) - gamma)), solution


def _phase_slope(window: FitWindow) -> float:
    """The line's share of the phase that turns across the window."""
    gamma, t = window.gamma, window.relative - 1
    steps = gamma[1:] * gamma[:-1].conj()
    # Weighted toward the shoulders, where |Γ| is large and the resonance turns it least.
    typical = -float(np.average(np.angle(steps) / np.diff(t), weights=np.abs(steps) ** 2))
    best, reach = typical, 2 * math.pi / float(np.ptp(t))
    for count in (41, 9, 9):
        slopes = np.linspace(best - reach, best + reach, count).tolist()
        best = min(slopes, key=lambda slope: _circle(window, slope)[0])
        reach = slopes[1] - slopes[0]
    return best


def _initial_guesses(window: FitWindow, turn_rad: float | None) -> Iterator[_Parameters]:
    """The circuit that draws the same circle, seen from each of a range of planes."""
    slope = _phase_slope(window) if turn_rad is None else turn_rad
    a, b, c = _circle(window, slope)[1].tolist()
    if not (b and c):
        return
    detuned, t = b / c, np.array([0.0, 0.1 / abs(c)])
    circle = (a + b * t) / (1 + c * t) / abs(detuned)
    turns = [slope] if turn_rad is not None else (slope + np.arange(-7, 7, 0.2)).tolist()
    for turn in turns:
        gamma = circle * np.exp(1j * turn)
        reactance = math.tan((math.pi - np.angle(detuned) - turn) / 2)
        admittance = 1 / ((1 + gamma) / (1 - gamma) - 1j * reactance)
        conductance, rise = admittance[0].real, np.diff(admittance.imag)[0] / t[1]
        if conductance > 0 and rise > 0:
            f0, q = 1 - admittance[0].imag / rise, rise / (2 * conductance)
            if 0.5 < f0 < 2:
                yield _Parameters(
                    f0, -math.log(conductance), math.log(q), reactance, abs(detuned), turn
                )


def _least_squares_fit(
    start: _Parameters, window: FitWindow, kind: Coupler, held: dict[str, float]
) -> _Parameters:
    from scipy.optimize import least_squares

    least_x, most_x = _REACTANCE_RANGE[kind]
    low, high = [0.4, -10, -3, least_x, 0.01, -np.inf], [2.5, 15, 15, most_x, 3, np.inf]
    guess = np.clip(start._replace(**held), low, high)
    is_free = [name not in held for name in _Parameters._fields]

    def values_of(free: FloatArray) -> _Parameters:
        values = guess.copy()
        values[is_free] = free
        return _Parameters(*values.clip(low, high).tolist())

    def errors(free: FloatArray) -> FloatArray:
        return (_reflection(values_of(free), window.relative) - window.gamma).view(np.float64)

    found = least_squares(errors, guess[is_free], method="lm", ftol=1e-4, max_nfev=200)
    return values_of(found.x)


def _to_circuit_fit(values: _Parameters, window: FitWindow, z0_ohm: float) -> CircuitFit:
    omega, x = 2 * math.pi * window.centre_hz, values.reactance
    fine = np.linspace(window.relative[0], window.relative[-1], 2001)
    curve = np.abs(_reflection(values, fine)) / values.round_trip
    best = int(np.argmin(curve))
    match, depth = float(fine[best]), float(curve[best])
    r, q = math.exp(values.log_r), math.exp(values.log_q)
    is_over = r > 1 + (x / match if x < 0 else x * match) ** 2
    coupling = ((1 + depth) / max(1 - depth, 1e-9)) ** (1 if is_over else -1)
    error = np.abs(_reflection(values, window.relative) - window.gamma)
    fit = CircuitFit(
        match_hz=match * window.centre_hz,
        loaded_q=q / (1 + coupling),
        rms_residual=float(np.sqrt(np.mean(error**2))),
        max_residual=float(error.max()),
        f_low_hz=float(fine[0]) * window.centre_hz,
        f_high_hz=float(fine[-1]) * window.centre_hz,
        doubts=(),
        q=q,
        coupling=coupling,
        f0_hz=values.f0 * window.centre_hz,
        r_ohm=r * z0_ohm,
        capacitance_f=-1 / (omega * x * z0_ohm) if x < 0 else None,
        inductance_h=x * z0_ohm / omega if x > 0 else None,
        delay_s=values.turn_rad / (2 * omega),
        line_loss_db=-10 * math.log10(values.round_trip),
        z0_ohm=z0_ohm,
    )
    radius = values.round_trip * coupling / (1 + coupling)
    return replace(fit, doubts=(*fit_warnings(fit, window, radius), *_line_warnings(fit)))


def _line_warnings(fit: CircuitFit) -> Iterator[str]:
    if fit.line_loss_db > _MAX_LINE_LOSS_DB:
        yield f"the fit needs {fit.line_loss_db:.1f} dB of loss in front of the resonance"
    if fit.line_loss_db < -_MAX_LINE_GAIN_DB:
        yield "the fit needs |Γ| above 1 off resonance"
