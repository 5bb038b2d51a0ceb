"""The reflection of coaxial calibration standards, from the figures on a kit's data sheet."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.polynomial import polyval

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.reflection.gamma import gamma_from_impedance

SYSTEM_Z0_OHM = 50.0


def open_gamma(frequency_hz: FloatArray, capacitance: Sequence[float]) -> ComplexArray:
    """An open end of C = C0 + C1 f + C2 f² + C3 f³ farad."""
    admittance = 2j * np.pi * frequency_hz * polyval(frequency_hz, capacitance) * SYSTEM_Z0_OHM
    return np.asarray((1 - admittance) / (1 + admittance))


def short_gamma(frequency_hz: FloatArray, inductance: Sequence[float]) -> ComplexArray:
    """A short of L = L0 + L1 f + L2 f² + L3 f³ henry."""
    impedance = 2j * np.pi * frequency_hz * polyval(frequency_hz, inductance)
    return gamma_from_impedance(impedance, SYSTEM_Z0_OHM)


def load_gamma(
    frequency_hz: FloatArray,
    resistance_ohm: float,
    inductance: Sequence[float],
    capacitance: Sequence[float],
) -> ComplexArray:
    """Z = jωL + R / (1 + jωRC), with L and C as for a short and an open."""
    omega = 2j * np.pi * frequency_hz
    resistor = resistance_ohm / (1 + omega * resistance_ohm * polyval(frequency_hz, capacitance))
    return gamma_from_impedance(omega * polyval(frequency_hz, inductance) + resistor, SYSTEM_Z0_OHM)


def offset_line(
    frequency_hz: FloatArray, delay_s: float, loss_ohm_per_s: float, z0_ohm: float
) -> tuple[ComplexArray, ComplexArray]:
    """S11 and S21 of a standard's offset, whose loss is stated at 1 GHz and grows as √f.

    αl = loss delay / (2 Z0), γl = αl + j (ω delay + αl), Zc = Z0 + (1 - j) loss / (2 ω).
    """
    omega = 2 * np.pi * frequency_hz
    loss = loss_ohm_per_s * np.sqrt(frequency_hz / 1e9)
    passed = np.exp(-((1 + 1j) * loss * delay_s / (2 * z0_ohm) + 1j * omega * delay_s))
    step = gamma_from_impedance(z0_ohm + (1 - 1j) * loss / (2 * omega), SYSTEM_Z0_OHM)
    echoes = 1 - (step * passed) ** 2
    return step * (1 - passed**2) / echoes, passed * (1 - step**2) / echoes


def through_line(line: tuple[ComplexArray, ComplexArray], gamma: ComplexArray) -> ComplexArray:
    """The reflection of a termination seen through a symmetrical line."""
    s11, s21 = line
    return np.asarray(s11 + s21**2 * gamma / (1 - s11 * gamma))
