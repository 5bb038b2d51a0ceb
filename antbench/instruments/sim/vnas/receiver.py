"""The measuring half of a simulated analyser, whatever protocol it speaks."""

from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.instruments.sim.world import World

PANEL_SWEEP = (2.0e9, 3.0e9, 401)
"""Start, stop and points as the last user left them, and calibrated them."""


@dataclass(frozen=True)
class Calibration:
    start_hz: float = PANEL_SWEEP[0]
    stop_hz: float = PANEL_SWEEP[1]
    points: int = PANEL_SWEEP[2]
    parameters: tuple[str, ...] = ("S11", "S21", "S12", "S22")

    def covers(self, axis: FloatArray) -> bool:
        return bool(self.start_hz <= axis[0] and axis[-1] <= self.stop_hz)

    def is_for(self, axis: FloatArray) -> bool:
        return (axis[0], axis[-1], len(axis)) == (self.start_hz, self.stop_hz, self.points)


def measure(
    world: World,
    parameter: str,
    axis: FloatArray,
    calibration: Calibration | None,
    if_bandwidth_hz: float,
    power_dbm: float = 0.0,
) -> ComplexArray:
    """One sweep. Outside the calibrated span the error terms stay in it."""

    def read(hertz: FloatArray, corrected: bool) -> ComplexArray:
        return world.analyser_reading(
            parameter,
            hertz,
            corrected=corrected,
            if_bandwidth_hz=if_bandwidth_hz,
            power_dbm=power_dbm,
        )

    if calibration is None or parameter not in calibration.parameters:
        return read(axis, False)
    values = read(axis, True)
    outside = (axis < calibration.start_hz) | (axis > calibration.stop_hz)
    if outside.any():
        values[outside] = read(axis[outside], False)
    return values


def left_over(points: int) -> ComplexArray:
    """A believable trace of whatever was connected before."""
    return np.asarray(0.5 * np.exp(-6j * np.linspace(0, 1, points)))
