"""Ladders of inductors and capacitors. Reactances are over Z0, at the design frequency."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray

Position = Literal["series", "shunt"]
# A series reactance or a shunt susceptance this small moves Γ by less than 0.01.
_NEGLIGIBLE = 0.02


@dataclass(frozen=True)
class Ladder:
    """From the load to the source. A positive reactance is an inductor's."""

    positions: tuple[Position, ...]
    reactances: tuple[float, ...]

    @property
    def effects(self) -> list[float]:
        """How much each part does: the size of its series reactance or shunt susceptance."""
        parts = zip(self.positions, self.reactances, strict=True)
        return [abs(x) if position == "series" else 1 / abs(x) for position, x in parts]


def l_sections(load: complex, first: Position) -> list[Ladder]:
    """The exact matches whose part next to the load is `first`.

    In series, that part brings r + jx to r ± j√(r - r²), where the conductance is 1, and a shunt
    part cancels the susceptance. The other order does the same to the admittance.
    """
    seen = load if first == "series" else 1 / load
    if seen.real > 1:
        return []
    root = math.sqrt(seen.real * (1 - seen.real))
    return [
        _ladder((first, wanted - seen.imag), (other(first), wanted / seen.real))
        for wanted in dict.fromkeys((root, -root))
    ]


def three_part_sections(load: complex, first: Position, effect: float) -> list[Ladder]:
    """Pi or T: a first part of this signed reactance or susceptance, and then an L section."""
    moved = load + 1j * effect if first == "series" else 1 / (1 / load + 1j * effect)
    start = _ladder((first, effect))
    return [
        Ladder(start.positions + rest.positions, start.reactances + rest.reactances)
        for rest in l_sections(moved, other(first))
    ]


def other(position: Position) -> Position:
    return "shunt" if position == "series" else "series"


def _ladder(*parts: tuple[Position, float]) -> Ladder:
    kept = [(position, effect) for position, effect in parts if abs(effect) > _NEGLIGIBLE]
    return Ladder(
        tuple(position for position, _ in kept),
        tuple(effect if position == "series" else -1 / effect for position, effect in kept),
    )


@dataclass(frozen=True, eq=False)
class Termination:
    """The load over Z0 at frequencies over the design frequency, and the parts' unloaded Q."""

    load: ComplexArray
    frequency: FloatArray
    inductor_q: float
    capacitor_q: float

    def drive(
        self, positions: tuple[Position, ...], reactances: FloatArray
    ) -> tuple[ComplexArray, FloatArray]:
        """Γ at the source, and the share of its available power that reaches the load.

        The last axis of `reactances` holds the parts; that of the results holds the frequencies.
        """
        voltage, current = self.load, np.ones_like(self.load)
        for index, position in enumerate(positions):
            impedance = self.impedance(reactances[..., index, None])
            if position == "series":
                voltage = voltage + current * impedance
            else:
                current = current + voltage / impedance
        incident = voltage + current
        return (voltage - current) / incident, 4 * self.load.real / np.abs(incident) ** 2

    def impedance(self, reactance: FloatArray) -> ComplexArray:
        """Of a part, whose series resistance is |X| / Q at every frequency."""
        inductor = reactance * self.frequency * (1j + 1 / self.inductor_q)
        capacitor = reactance / self.frequency * (1j - 1 / self.capacitor_q)
        return np.asarray(np.where(reactance > 0, inductor, capacitor), dtype=complex)
