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
# Whole-hertz steps can end a sweep short of its stop, by a share of a step that changes nothing.
_NEGLIGIBLE_STEP = 0.02
_NEGLIGIBLE_SHARE = 1e-4


def amplitude_db(values: ArrayLike) -> FloatArray:
    """20 log10 |values|, floored at FLOOR_DB."""
    floored = np.maximum(np.abs(values), 10 ** (FLOOR_DB / 20))
    return np.asarray(20 * np.log10(floored), dtype=np.float64)


def median(values: FloatArray) -> float:
    """The upper one of an even count. np.median takes several times as long."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def noise_rms(values: FloatArray | ComplexArray) -> float:
    """From the median third difference, which a smooth curve hardly moves."""
    if len(values) < 4:
        return 0.0
    median_per_rms = 0.8326 if np.iscomplexobj(values) else 0.6745
    return median(np.abs(np.diff(values, 3))) / (median_per_rms * 20**0.5)


def covered_span(frequency_hz: FloatArray) -> tuple[float, float]:
    """The ends of a rising axis, each moved out by a negligible amount."""

    def slack(end_hz: float, next_hz: float) -> float:
        of_step = min(_NEGLIGIBLE_STEP * abs(next_hz - end_hz), _NEGLIGIBLE_SHARE * end_hz)
        return max(of_step, FREQUENCY_TOLERANCE * end_hz)

    first, last = frequency_hz[:2].tolist(), frequency_hz[-2:].tolist()
    return first[0] - slack(first[0], first[-1]), last[-1] + slack(last[-1], last[0])


def covers(frequency_hz: FloatArray, wanted_hz: ArrayLike) -> bool:
    """Whether the rising axis `frequency_hz` spans every wanted frequency."""
    wanted, (low_hz, high_hz) = np.asarray(wanted_hz, dtype=np.float64), covered_span(frequency_hz)
    return bool(wanted.min() >= low_hz and wanted.max() <= high_hz)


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
