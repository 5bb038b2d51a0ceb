"""The impedance at the connector: the cavity's modes, seen through the feed."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.design.constants import ETA0_OHM, MU0_H_PER_M
from antbench.design.lines.microstrip import Line, line_of_width, stripline
from antbench.design.patch.constraints import fork_setback
from antbench.design.patch.inset import joint_position, notch_shift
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
        return Circuit(frequency_hz, seen, 0.0, ((line, patch.margin_m + feed.size("inset_m")),))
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
    feed, substrate, layer_m = patch.feed, patch.substrate, patch.substrate.height_m
    line = line_of_width(feed.size("width_m"), substrate, layer_m)
    sections: tuple[LineSection, ...] = ((line, patch.margin_m),)
    strip, branches, x_m, y_m = stripline(line.width_m, substrate), 1, 0.0, 0.0
    if feed.fork_spacing_m is not None:
        branch = line_of_width(feed.size("fork_width_m"), substrate, layer_m)
        strip, branches, y_m = stripline(branch.width_m, substrate), 2, feed.fork_spacing_m / 2
        pair = Line(2 * branch.width_m, branch.z0_ohm / 2, branch.eps_eff, substrate)
        setback_m, x_m = fork_setback(patch), patch.shape.chord(y_m)[0]
        pair_m = setback_m + x_m + y_m - line.width_m / 2
        sections = ((pair, pair_m), (line, patch.margin_m - setback_m))
    fringe_m = 2 * layer_m * math.log(2) / math.pi
    stub_m = feed.size("overlap_m") - x_m + fringe_m
    stub_ohm = strip.z0_ohm / branches / np.tanh(strip.propagation(frequency_hz) * stub_m)
    seen = cavity_impedance(patch, frequency_hz, model, x_m, y_m, strip.width_m + 2 * fringe_m)
    return Circuit(frequency_hz, seen / 4, np.asarray(stub_ohm), sections)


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
    coupling[working] *= patch.coupling_factor
    modal[working] *= (1 + notch_shift(patch, cavity)) ** 2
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
