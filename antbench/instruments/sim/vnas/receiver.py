"""The measuring half of a simulated analyser, whatever protocol it speaks."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.instruments.sim.world import World

SLOW_SWEEP_S = 8.0
"""Longer than a driver's default timeout."""
PANEL_SWEEP = (2.0e9, 3.0e9, 401)
"""Start, stop and points as the last user left them, and calibrated them."""
CALIBRATION_FAULTS = ("uncalibrated", "narrow-calibration", "response-calibration")


@dataclass(frozen=True)
class PanelCalibration:
    """It reaches over every frequency, so that a simulated antenna can be anywhere, unless it is
    `narrow`: then only over its own sweep, as a real one does."""

    start_hz: float = PANEL_SWEEP[0]
    stop_hz: float = PANEL_SWEEP[1]
    points: int = PANEL_SWEEP[2]
    parameters: tuple[str, ...] = ("S11", "S21", "S12", "S22")
    narrow: bool = False
    kind: Literal["full", "response", "open-short"] = "full"
    """Which standards its reflections had: all three, an open alone, or no load."""

    def misses(self, axis: FloatArray) -> NDArray[np.bool_]:
        return np.asarray(((axis < self.start_hz) | (axis > self.stop_hz)) & self.narrow)

    def is_for(self, axis: FloatArray) -> bool:
        return (axis[0], axis[-1], len(axis)) == (self.start_hz, self.stop_hz, self.points)

    def under(self, faults: set[str]) -> "PanelCalibration | None":
        if "uncalibrated" in faults:
            return None
        made = replace(self, kind="response") if "response-calibration" in faults else self
        return replace(made, narrow=True) if "narrow-calibration" in faults else made


def measure(
    world: World,
    parameter: str,
    axis: FloatArray,
    calibration: PanelCalibration | None,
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
    if calibration.kind != "full" and parameter[1] == parameter[2]:
        return _partly_corrected(world, axis, read(axis, False), calibration.kind)
    values = read(axis, True)
    outside = calibration.misses(axis)
    if outside.any():
        values[outside] = read(axis[outside], False)
    return values


def _partly_corrected(world: World, axis: FloatArray, raw: ComplexArray, kind: str) -> ComplexArray:
    """Without a load the directivity is taken as zero, and without a short the source match."""
    ones = np.ones(len(axis), dtype=np.complex128)
    of_open, of_short = (world.error_terms.raw_reflection(axis, sign * ones) for sign in (1, -1))
    source_match = (of_open + of_short) / (of_open - of_short) if kind == "open-short" else 0
    return np.asarray(raw / (of_open * (1 - source_match) + source_match * raw))


def stale_trace(points: int) -> ComplexArray:
    """A believable trace of whatever was connected before."""
    return np.asarray(0.5 * np.exp(-6j * np.linspace(0, 1, points)))
