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
from antbench.analysis.fitting import least_squares
from antbench.analysis.reflection.circle import Circle, FitWindow, fit_circle
from antbench.analysis.reflection.reference_plane import renormalise
from antbench.analysis.reflection.resonance_fit import (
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
_NEGLIGIBLE_RESIDUAL = 0.003
_TRIED_PLANES_RAD = np.arange(-7, 7, 0.2)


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


def _reflection(values: _Parameters | FloatArray, frequency: FloatArray) -> ComplexArray:
    """Of one set of parameters, or of many along the second axis."""
    f0, log_r, log_q, reactance, round_trip, turn_rad = values
    coupler = np.where(reactance < 0, reactance / frequency, reactance * frequency)
    detuning = frequency / f0 - f0 / frequency
    # Z = jX + R / D, with numerator and denominator of Γ multiplied by D.
    divisor = 1 + 1j * np.exp(log_q) * detuning
    scaled = 1j * coupler * divisor + np.exp(log_r)
    line = round_trip * np.exp(-1j * turn_rad * frequency)
    return np.asarray(line * (scaled - divisor) / (scaled + divisor))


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
    circle = fit_circle(window, as_start=True)
    starts = _initial_guesses(circle, turn_rad)
    if not starts.size:
        raise InputError(
            f"The dip of {trace.origin.name} at {format_frequency(window.centre_hz)} does not turn "
            "as one resonance does. Two may overlap, or the calibration or phase may be wrong."
        )

    def fitted(kind: Coupler) -> CircuitFit:
        low, high = _REACTANCE_RANGE[kind]
        is_kind = (low <= starts[3]) & (starts[3] <= high)
        fitting = starts[:, is_kind] if is_kind.any() else starts
        # Planes half a wavelength apart fit almost alike, so a second is tried unless the
        # first is as good as a free circle.
        apart = np.flatnonzero(np.abs(fitting[5] - fitting[5, 0]) > math.pi)
        tries = []
        for index in (0, *apart[:1]):
            start = _Parameters(*fitting[:, index].tolist())
            tries.append(_least_squares_fit(start, circle.window, kind, held))
            if tries[0][0] < max(1.5 * circle.rms_residual, _NEGLIGIBLE_RESIDUAL):
                break
        best = min(tries, key=lambda found: found[0])[1]
        return _to_circuit_fit(best, window, trace.z0_ohm or ASSUMED_Z0_OHM)

    fit = fitted(coupler or "capacitor")
    if coupler is None and fit.doubts and not (other := fitted("inductor")).doubts:
        return other
    return fit


def _initial_guesses(circle: Circle, turn_rad: float | None) -> FloatArray:
    """The circuits that draw the circle from a range of planes, in columns, the best first."""
    window, pole = circle.window, circle.pole
    planes = circle.slope_rad / window.reach + _TRIED_PLANES_RAD
    turns = planes if turn_rad is None else np.array([turn_rad])
    step = 0.1 * abs(pole)
    with np.errstate(all="ignore"):
        drawn = (
            circle.detuned + circle.residue / (np.array([[0.0], [step]]) - pole)
        ) / circle.floor
        gamma = drawn * np.exp(1j * turns)
        reactance = np.tan((math.pi - np.angle(circle.detuned) - turns) / 2)
        at_centre, beside = 1 / ((1 + gamma) / (1 - gamma) - 1j * reactance)
        conductance, rise = at_centre.real, (beside - at_centre).imag / (step * window.reach)
        f0, floor = 1 - at_centre.imag / rise, np.full(len(turns), circle.floor)
        log_q = np.log(rise / (2 * conductance))
        guesses = np.array([f0, -np.log(conductance), log_q, reactance, floor, turns])
    guesses = guesses[:, (conductance > 0) & (rise > 0) & (f0 > 0.5) & (f0 < 2)]
    misses = _reflection(guesses[:, :, None], window.relative[::3]) - window.gamma[::3]
    return np.asarray(guesses[:, np.argsort((np.abs(misses) ** 2).sum(axis=1))])


def _least_squares_fit(
    start: _Parameters, window: FitWindow, kind: Coupler, held: dict[str, float]
) -> tuple[float, _Parameters]:
    """The residual, and the values that leave it."""
    min_x, max_x = _REACTANCE_RANGE[kind]
    low = np.array([0.4, -10, -3, min_x, 0.01, -np.inf])
    high = np.array([2.5, 15, 15, max_x, 3, np.inf])
    for name, value in held.items():
        low[_Parameters._fields.index(name)] = high[_Parameters._fields.index(name)] = value

    def errors(values: FloatArray) -> ComplexArray:
        allowed = np.minimum(np.maximum(values, low[:, None, None]), high[:, None, None])
        return _reflection(allowed, window.relative) - window.gamma

    found = least_squares(errors, np.clip(start, low, high), max_steps=40)
    return found.rms, _Parameters(*np.clip(found.values, low, high).tolist())


def _to_circuit_fit(values: _Parameters, window: FitWindow, z0_ohm: float) -> CircuitFit:
    omega, x = 2 * math.pi * window.centre_hz, values.reactance
    ends = window.relative[0], window.relative[-1]
    for _ in range(2):
        fine = np.linspace(*ends, 81)
        curve = np.abs(_reflection(values, fine)) / values.round_trip
        best = int(np.argmin(curve))
        ends = fine[max(best - 1, 0)], fine[min(best + 1, 80)]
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
        f_low_hz=float(window.relative[0]) * window.centre_hz,
        f_high_hz=float(window.relative[-1]) * window.centre_hz,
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
    radius = min(values.round_trip, 1.0) * coupling / (1 + coupling)
    return replace(fit, doubts=(*fit_warnings(fit, window, radius), *_line_warnings(fit)))


def _line_warnings(fit: CircuitFit) -> Iterator[str]:
    if fit.line_loss_db > _MAX_LINE_LOSS_DB:
        yield f"the fit needs {fit.line_loss_db:.1f} dB of loss in front of the resonance"
    if fit.line_loss_db < -_MAX_LINE_GAIN_DB:
        yield "the fit needs |Γ| above 1 off resonance"
