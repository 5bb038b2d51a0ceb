"""Following a reflection's path in the complex plane from one sample to the next."""

import math

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, median

# No passive load keeps turning anticlockwise, so a step beyond this is a clockwise one, aliased.
_MAX_ANTICLOCKWISE_RAD = math.radians(45)
# Across a step this much longer than its neighbours, they say nothing of the path.
_MAX_STEP_RATIO = 3.0


def phase_slope(frequency_hz: FloatArray, values: ComplexArray) -> float:
    """The usual turn of the phase in rad/Hz: negative behind a line."""
    turns, steps_hz = values[1:] * values[:-1].conj(), np.diff(frequency_hz)
    usual_rad = float(np.angle(turns.sum()))
    if steps_hz.max() > 1.01 * steps_hz.min():
        return median(np.angle(turns) / steps_hz)
    usual_rad += median(np.angle(turns * np.exp(-1j * usual_rad)))
    if usual_rad > _MAX_ANTICLOCKWISE_RAD:
        usual_rad -= 2 * math.pi
    return usual_rad / float(steps_hz.mean())


def follow_locus(
    frequency_hz: FloatArray, values: ComplexArray, wanted_hz: FloatArray
) -> tuple[ComplexArray, FloatArray]:
    """Values between four or more samples, and their errors: infinite where there is no telling.

    A curve is laid through the first three of the four nearest samples, and another through the
    last three. Their distance is the error. A resonance suits arcs of circles, a line suits
    curves that turn with it, and noise suits parabolas, so the pair that agrees best is taken.
    """
    above = np.clip(np.searchsorted(frequency_hz, wanted_hz), 1, len(values) - 1)
    nearest = np.clip(above - 2, 0, len(values) - 4) + np.arange(4)[:, None]
    step_hz = frequency_hz[above] - frequency_hz[above - 1]
    offset_hz, samples = frequency_hz[nearest] - wanted_hz, values[nearest]
    turned = samples * np.exp(-1j * phase_slope(frequency_hz, values) * offset_hz)
    x, both = offset_hz / step_hz, np.stack((samples, turned), axis=1)
    with np.errstate(all="ignore"):
        first, last = (
            np.concatenate((_parabola(x[part], both[part]), _arc(x[part], both[part])))
            for part in (slice(0, 3), slice(1, 4))
        )
        errors = np.nan_to_num(np.abs(first - last), nan=np.inf, posinf=np.inf)
        best = errors.argmin(axis=0), np.arange(len(wanted_hz))
        # With these weights two parabolas make the cubic through all four samples.
        found = (x[3] * first[best] - x[0] * last[best]) / (x[3] - x[0])
    is_gap = np.diff(x, axis=0).min(axis=0) * _MAX_STEP_RATIO < 1
    return found, np.where(is_gap, np.inf, errors[best])


def _parabola(x: FloatArray, y: ComplexArray) -> ComplexArray:
    """At x = 0, by Newton's divided differences."""
    near, far = (y[1] - y[0]) / (x[1] - x[0]), (y[2] - y[0]) / (x[2] - x[0])
    return np.asarray(y[0] - x[0] * (near - x[1] * (far - near) / (x[2] - x[1])))


def _arc(x: FloatArray, y: ComplexArray) -> ComplexArray:
    """(a + bx) / (1 + cx) at x = 0, by Thiele's continued fraction."""
    near, far = (x[1] - x[0]) / (y[1] - y[0]), (x[2] - x[0]) / (y[2] - y[0])
    return np.asarray(y[0] - x[0] / (near - x[1] * (far - near) / (x[2] - x[1])))
