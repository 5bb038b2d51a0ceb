"""Array types, decibels, and interpolation that never extrapolates."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from antbench.errors import InputError
from antbench.units import format_frequency, format_span

FloatArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]

# Keeps an exact zero finite, so that it can be interpolated and written as JSON.
FLOOR_DB = -300.0
# Frequencies that went through text or another unit differ in their last digits.
FREQUENCY_TOLERANCE = 1e-9


def amplitude_db(values: ArrayLike) -> FloatArray:
    """20 log10 |values|, floored at FLOOR_DB."""
    floored = np.maximum(np.abs(values), 10 ** (FLOOR_DB / 20))
    return np.asarray(20 * np.log10(floored), dtype=np.float64)


def covers(frequency_hz: FloatArray, wanted_hz: ArrayLike) -> bool:
    """Whether the rising axis `frequency_hz` spans every wanted frequency."""
    wanted = np.asarray(wanted_hz, dtype=np.float64)
    return bool(
        wanted.min() >= frequency_hz[0] * (1 - FREQUENCY_TOLERANCE)
        and wanted.max() <= frequency_hz[-1] * (1 + FREQUENCY_TOLERANCE)
    )


def interpolate(
    frequency_hz: FloatArray, values: FloatArray, wanted_hz: ArrayLike, what: str
) -> FloatArray:
    """Linear interpolation. `what` names the data in the refusal to extrapolate."""
    wanted = np.atleast_1d(np.asarray(wanted_hz, dtype=np.float64))
    if not covers(frequency_hz, wanted):
        outside = wanted.max() if covers(frequency_hz, wanted.min()) else wanted.min()
        raise InputError(
            f"{what} covers {format_span(frequency_hz[0], frequency_hz[-1])}, which leaves out "
            f"{format_frequency(outside, 7)}. Choose frequencies inside it, or use wider data."
        )
    return np.interp(wanted, frequency_hz, values)


def from_pair(first: FloatArray, second: FloatArray, form: str) -> ComplexArray:
    """From `ri` (real, imaginary), `ma` (magnitude, degrees) or `db` (dB, degrees)."""
    with np.errstate(over="ignore", invalid="ignore"):
        if form == "ri":
            return np.asarray(first + 1j * second, dtype=np.complex128)
        magnitude = 10 ** (first / 20) if form == "db" else first
        return np.asarray(magnitude * np.exp(1j * np.radians(second)), dtype=np.complex128)
