"""What a swept receiver sees of the simulated range."""

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.instruments.sim.world import World

_NOISE_W_PER_HZ = 3e-18
_REFERENCE_ERROR = 5e-6
_INTERFERER = (350e3, 1e-6)


def spectrum_dbm(
    world: World, frequency_hz: FloatArray, rbw_hz: float, *, interferer: bool
) -> FloatArray:
    """One sweep through a Gaussian filter, whose reference is a little off the generator's."""
    signals = []
    if world.carrier:
        signals.append((world.carrier[0] * (1 + _REFERENCE_ERROR), world.received_watts()))
    if interferer:
        signals.append((float(frequency_hz.mean()) + _INTERFERER[0], _INTERFERER[1]))
    watts = _NOISE_W_PER_HZ * rbw_hz * world.noise.gamma(10, 0.1, len(frequency_hz))
    for centre_hz, signal_w in signals:
        offset = np.minimum(np.abs(frequency_hz - centre_hz) / (rbw_hz / 2), 20)
        watts = watts + signal_w * 0.5 ** (offset**2)
    return np.asarray(10 * np.log10(watts) + 30)
