"""The inductors and capacitors that can be bought."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.design.lines.ladders import Position

ESeries = Literal["E6", "E12", "E24", "E48", "E96"]
E_SERIES: tuple[ESeries, ...] = get_args(ESeries)
Component = Literal["inductor", "capacitor"]

# IEC 60063. Up to E24 some values stray from 10^(i/n), for historical reasons.
_E24 = (
    *(10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30),
    *(33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91),
)
_DECADES: dict[Component, range] = {"inductor": range(-10, -2), "capacitor": range(-13, -5)}
_USUAL_TOLERANCE = 0.05
_TIGHTEST: dict[Component, float] = {"inductor": 0.1e-9, "capacitor": 0.1e-12}
# About those of a 0402 part on its pads.
_STRAY_H, _STRAY_F = 0.4e-9, 0.06e-12
_NOTABLE_STRAY_SHARE = 0.25


@dataclass(frozen=True)
class Part:
    position: Position
    component: Component
    inductance_h: float | None
    capacitance_f: float | None
    """The value to buy. One of the two is None."""
    ideal_inductance_h: float | None
    ideal_capacitance_f: float | None
    """The value that matches exactly at the design frequency, if no part has loss."""
    q: float
    tolerance_pct: float
    remark: str | None
    """Why the real part may act otherwise."""

    @property
    def value(self) -> float:
        return self.inductance_h or self.capacitance_f or 0.0


@dataclass(frozen=True)
class Stock:
    series: ESeries = "E24"
    inductor_q: float = 50.0
    capacitor_q: float = 200.0
    tolerance: float | None = None
    """A fraction. None stands for 5 %, but no tighter than 0.1 nH or 0.1 pF."""

    def values(self, component: Component) -> FloatArray:
        """In henry or farad, rising."""
        count = int(self.series[1:])
        if count <= len(_E24):
            digits = [value / 10 for value in _E24[:: len(_E24) // count]]
        else:
            digits = [round(10 ** (step / count), 2) for step in range(count)]
        return np.array([float(f"{d}e{power}") for power in _DECADES[component] for d in digits])

    def tolerances(self, component: Component, values: FloatArray) -> FloatArray:
        if self.tolerance is not None:
            return np.full_like(values, self.tolerance)
        return np.clip(_TIGHTEST[component] / values, _USUAL_TOLERANCE, 0.5)

    def part(
        self, position: Position, component: Component, value: float, ideal: float, at_hz: float
    ) -> Part:
        is_inductor = component == "inductor"
        return Part(
            position=position,
            component=component,
            inductance_h=value if is_inductor else None,
            capacitance_f=None if is_inductor else value,
            ideal_inductance_h=ideal if is_inductor else None,
            ideal_capacitance_f=None if is_inductor else ideal,
            q=self.inductor_q if is_inductor else self.capacitor_q,
            tolerance_pct=100 * float(self.tolerances(component, np.array([value]))[0]),
            remark=_remark(component, value, at_hz),
        )


def _remark(component: Component, value: float, frequency_hz: float) -> str | None:
    same, opposite = (_STRAY_H, _STRAY_F) if component == "inductor" else (_STRAY_F, _STRAY_H)
    if same > 2 * _NOTABLE_STRAY_SHARE * value:
        return "no larger than its pads and via"
    if (2 * math.pi * frequency_hz) ** 2 * value * opposite > _NOTABLE_STRAY_SHARE:
        return "near its self-resonance"
    return None
