"""Free space and copper."""

import math

from antbench.units import SPEED_OF_LIGHT_M_PER_S

MU0_H_PER_M = 4e-7 * math.pi
ETA0_OHM = MU0_H_PER_M * SPEED_OF_LIGHT_M_PER_S
COPPER_S_PER_M = 5.8e7


def surface_resistance(frequency_hz: float) -> float:
    """Rs = √(π f μ / σ) of smooth copper, in ohm."""
    return math.sqrt(math.pi * frequency_hz * MU0_H_PER_M / COPPER_S_PER_M)


def skin_depth(frequency_hz: float) -> float:
    return 1 / (COPPER_S_PER_M * surface_resistance(frequency_hz))


def wavenumber(frequency_hz: float) -> float:
    """In free space, in rad/m."""
    return 2 * math.pi * frequency_hz / SPEED_OF_LIGHT_M_PER_S
