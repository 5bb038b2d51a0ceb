"""The impedance at the connector: the cavity's modes, seen through the feed."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.design.constants import ETA0_OHM, MU0_H_PER_M
from antbench.design.lines.microstrip import Line, line_of_width, stripline
from antbench.design.patch.constraints import fork_setback
from antbench.design.patch.inset import joint_inductance, joint_position, notch_shift
from antbench.design.patch.losses import mode_losses
from antbench.design.patch.model import Patch
from antbench.design.patch.resonance import ResonanceModel, cavity_of
from antbench.design.shapes.shape import Shape
from antbench.units import SPEED_OF_LIGHT_M_PER_S

# A flat strip of this many diameters has the inductance of a round pin.
_STRIP_PER_DIAMETER = math.exp(1.5) / 2

LineSection = tuple[Line, float]
"""A line and its length."""


@dataclass(frozen=True, eq=False)
class Circuit:
    """The antenna at some frequencies: an impedance at the patch, and the lines that lead to it."""

    frequency_hz: FloatArray
    patch_ohm: ComplexArray
    stub_ohm: ComplexArray | float
    """In series with the patch."""
    sections: tuple[LineSection, ...]
    """From the patch to the connector."""

    def input_impedance(self) -> ComplexArray:
        impedance = self.patch_ohm + self.stub_ohm
        for line, length_m in self.sections:
            impedance = line.input_impedance(impedance, length_m, self.frequency_hz)
        return impedance

    def feed_efficiency(self) -> FloatArray:
        """The part of the accepted power that reaches the patch."""
        voltage = self.patch_ohm + self.stub_ohm
        current = np.ones_like(voltage)
        for line, length_m in self.sections:
            voltage, current = line.carry(voltage, current, length_m, self.frequency_hz)
        return np.asarray(self.patch_ohm.real / (voltage * current.conj()).real)


def circuit(patch: Patch, frequency_hz: FloatArray, model: ResonanceModel) -> Circuit:
    feed = patch.feed
    if feed.kind == "proximity":
        return _proximity(patch, frequency_hz, model)
    if feed.kind == "probe":
        width_m = _STRIP_PER_DIAMETER * feed.pin_diameter_m
        seen = cavity_impedance(patch, frequency_hz, model, feed.size("offset_m"), 0.0, width_m)
        return Circuit(frequency_hz, seen, 0.0, ())
    line = line_of_width(feed.size("width_m"), patch.substrate)
    if feed.kind == "inset":
        x_m = joint_position(patch)
        seen = cavity_impedance(patch, frequency_hz, model, x_m, 0.0, _field_width(line))
        joint_ohm = 2j * np.pi * frequency_hz * joint_inductance(patch)
        run_m = patch.margin_m + feed.size("inset_m")
        return Circuit(frequency_hz, seen, np.asarray(joint_ohm), ((line, run_m),))
    transformer = line_of_width(feed.size("transformer_width_m"), patch.substrate)
    length_m = feed.size("transformer_length_m")
    seen = cavity_impedance(patch, frequency_hz, model, 0.0, 0.0, _field_width(transformer))
    sections = ((transformer, length_m), (line, patch.margin_m - length_m))
    return Circuit(frequency_hz, seen, 0.0, sections)


def _proximity(patch: Patch, frequency_hz: FloatArray, model: ResonanceModel) -> Circuit:
    """Under the patch the line is an open stripline stub, whose wave leaves the cavity's alone.

    The two meet only at the edge. There half of the line's current returns on the patch, and the
    line floats at half of the patch's voltage: a 2:1 transformer in series with the stub.
    """
    feed, substrate = patch.feed, patch.substrate
    line = line_of_width(feed.size("width_m"), substrate, substrate.height_m)
    if feed.fork_spacing_m is not None:
        return _fork(patch, frequency_hz, model, line)
    cavity_ohm, stub_ohm = _under_patch(patch, frequency_hz, model, line.width_m, 0.0)
    return Circuit(frequency_hz, cavity_ohm / 4, stub_ohm, ((line, patch.margin_m),))


def _under_patch(
    patch: Patch, frequency_hz: FloatArray, model: ResonanceModel, width_m: float, y_m: float
) -> tuple[ComplexArray, ComplexArray]:
    """The cavity's impedance where a buried strip passes its edge, and that of the strip's stub."""
    strip, x_m = stripline(width_m, patch.substrate), patch.shape.chord(y_m)[0]
    fringe_m = 2 * patch.substrate.height_m * math.log(2) / math.pi
    stub_m = patch.feed.size("overlap_m") - x_m + fringe_m
    return (
        cavity_impedance(patch, frequency_hz, model, x_m, y_m, width_m + 2 * fringe_m),
        np.asarray(strip.z0_ohm / np.tanh(strip.propagation(frequency_hz) * stub_m)),
    )


def _fork(patch: Patch, frequency_hz: FloatArray, model: ResonanceModel, line: Line) -> Circuit:
    """Two stubs in parallel, behind a crossbar that lies in the patch's fringing field.

    So the line reaches half of the patch's voltage in two steps: one at the junction, and the rest
    at the edge. The current differs between the two places, which weakens the coupling.
    """
    substrate, y_m = patch.substrate, patch.feed.size("fork_spacing_m") / 2
    branch = line_of_width(patch.feed.size("fork_width_m"), substrate, substrate.height_m)
    pair = Line(2 * branch.width_m, branch.z0_ohm / 2, branch.eps_eff, substrate)
    setback_m, x_m = fork_setback(patch), patch.shape.chord(y_m)[0]
    # The current cuts the corners, which saves about half a layer's height.
    pair_m = setback_m + x_m + y_m - (line.width_m + substrate.height_m) / 2
    cavity_ohm, stub_ohm = _under_patch(patch, frequency_hz, model, branch.width_m, y_m)
    # The crossbar's share of the voltage beside it: electrostatics, and a fifth more by full wave.
    floating = 1.2 * (0.1 + 0.08 / substrate.eps_r)
    cavity, edge_m = cavity_of(patch.shape, patch.stack, model), -patch.shape.centre_m
    on_axis, at_branch = cavity.field(*cavity.lowest_modes[0], [edge_m, edge_m + x_m], [0.0, y_m])
    at_junction, at_edge = floating * float(on_axis / at_branch), 0.5 - floating

    # With 1 A into the stubs, all else is linear in the patch's voltage.
    one = np.ones_like(cavity_ohm)
    voltage, current = pair.carry(stub_ohm / 2, one, pair_m, frequency_hz)
    voltage_per_volt, current_per_volt = pair.carry(at_edge * one, 0 * one, pair_m, frequency_hz)
    drive = (at_edge + at_junction * current) / (1 - at_junction * current_per_volt * cavity_ohm)
    voltage += (voltage_per_volt + at_junction) * cavity_ohm * drive
    current += current_per_volt * cavity_ohm * drive
    patch_ohm = cavity_ohm * np.abs(drive / current) ** 2
    sections = ((line, patch.margin_m - setback_m),)
    return Circuit(frequency_hz, patch_ohm, voltage / current - patch_ohm, sections)


def _field_width(line: Line) -> float:
    """Of the parallel-plate guide with this line's impedance and speed."""
    return ETA0_OHM * line.substrate.height_m / (line.z0_ohm * math.sqrt(line.eps_eff))


def cavity_impedance(
    patch: Patch,
    frequency_hz: FloatArray,
    model: ResonanceModel,
    x_m: float,
    y_m: float,
    width_m: float,
) -> ComplexArray:
    """Z = jωμh Σ ψ² / (kmn² - k² (1 - j/Q)), for a current shared by strips at (x, ±y)."""
    stack = patch.stack
    cavity = cavity_of(patch.shape, stack, model)
    coupling, modal, rest = _modes(cavity, x_m - patch.shape.centre_m, y_m, width_m)
    working = _lowest_places(cavity)[0]
    coupling, modal = coupling.copy(), modal.copy()
    # A notch raises the resonance, and leaves the resistance there as it was.
    raised = 1 + notch_shift(patch, cavity)
    coupling[working] *= patch.coupling_factor * raised
    modal[working] *= raised**2
    omega = 2 * np.pi * frequency_hz
    driven = stack.eps_r * (omega[:, None] / SPEED_OF_LIGHT_M_PER_S) ** 2
    resonant = 1 / (modal - driven * (1 - 1j * _damping(patch, model, cavity, len(modal))))
    return np.asarray(1j * omega * MU0_H_PER_M * stack.height_m * (resonant @ coupling + rest))


@lru_cache(maxsize=16)
def _modes(
    cavity: Shape, x_m: float, y_m: float, width_m: float
) -> tuple[FloatArray, FloatArray, float]:
    """ψ² and k² of each resonant mode. The rest lie so far above that they are one Σ ψ²/k²."""
    m, n = cavity.resonant_modes()
    coupling, modal = cavity.coupling(m, n, x_m, y_m, width_m), cavity.wavenumber(m, n) ** 2
    rest = cavity.static_sum(x_m, y_m, width_m) - float(np.sum(coupling[1:] / modal[1:]))
    return coupling, modal, rest


@lru_cache(maxsize=16)
def _lowest_places(cavity: Shape) -> tuple[int, ...]:
    modes = list(zip(*(order.tolist() for order in cavity.resonant_modes()), strict=True))
    return tuple(map(modes.index, cavity.lowest_modes))


def _damping(patch: Patch, model: ResonanceModel, cavity: Shape, count: int) -> FloatArray:
    """1/Q of each resonant mode. Those above the lowest five take the fifth's."""
    losses = [mode_losses(patch, model, mode) for mode in cavity.lowest_modes]
    damping = np.full(count, losses[-1].total)
    damping[0] = losses[0].dielectric
    damping[list(_lowest_places(cavity))] = [loss.total for loss in losses]
    return damping
