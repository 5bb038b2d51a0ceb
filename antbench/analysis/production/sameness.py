"""Whether two sweeps are of one antenna that nobody touched in between."""

import numpy as np

from antbench.analysis.trace import Trace

_MIN_POINTS = 21
_DRIFT = 2e-4
"""The rms change in Γ that a bench may show from one sweep to the next."""
_MOST_NOISE = 0.02
_SIGMAS = 3.0


def is_same_antenna(first: Trace, second: Trace) -> bool:
    """Their difference d is then noise, which neighbouring points do not share.

    So |mean(d[i]·d*[i+1])| estimates the power of any true difference, within noise power / √n.
    """
    is_same_axis = first.frequency_hz.tobytes() == second.frequency_hz.tobytes()
    if len(first.values) < _MIN_POINTS or not is_same_axis:
        return False
    difference = first.values - second.values
    count = len(difference) - 1
    shared = abs(np.vdot(difference[1:], difference[:-1])) / count
    noise = np.vdot(difference, difference).real / (count + 1) - shared
    return bool(noise < _MOST_NOISE**2 and shared <= _DRIFT**2 + _SIGMAS * noise / count**0.5)
