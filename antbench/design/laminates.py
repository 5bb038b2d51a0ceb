"""Common laminates, and how far their tolerances move a patch."""

import math
import re
from dataclasses import dataclass, field

from antbench.analysis.trace import NOT_IN_JSON
from antbench.design.patch.model import Patch, Substrate
from antbench.design.patch.triangle import Model, frequency_from_side, resonance
from antbench.errors import InputError
from antbench.units import format_length

DEFAULT_ETCH_TOLERANCE_M = 25e-6


@dataclass(frozen=True)
class Laminate:
    name: str
    substrate: Substrate
    """With the permittivity meant for microstrip design, not the lower one of process control."""
    eps_r_tolerance: float
    height_tolerance_pct: float


FR4 = Laminate("FR-4", Substrate(4.4, 1.6e-3, 0.02), 0.2, 10)
LAMINATES = (
    FR4,
    Laminate("RO4003C", Substrate(3.55, 1.524e-3, 0.0027), 0.05, 7),
    Laminate("RO4350B", Substrate(3.66, 1.524e-3, 0.0037), 0.05, 7),
    Laminate("RO3003", Substrate(3.0, 1.524e-3, 0.001), 0.04, 5),
    Laminate("RO3006", Substrate(6.5, 1.28e-3, 0.002), 0.15, 5),
    Laminate("RO3010", Substrate(11.2, 1.28e-3, 0.0022), 0.3, 5),
    Laminate("RT5870", Substrate(2.33, 1.575e-3, 0.0012), 0.02, 3),
    Laminate("RT5880", Substrate(2.2, 1.575e-3, 0.0009), 0.02, 3),
)


def find_laminate(name: str) -> Laminate:
    """By any usual spelling: `fr4`, `Rogers 4350B`, `RT/duroid 5880`."""
    for laminate in LAMINATES:
        if _essence(laminate.name) == _essence(name):
            return laminate
    known = ", ".join(laminate.name for laminate in LAMINATES)
    raise InputError(
        f"'{name}' is not a known substrate. Choose from {known}, "
        "or give --er, --height and --tand."
    )


def _essence(name: str) -> str:
    return re.sub(r"rogers|duroid|\br[ot]|(?<=\d)[bc]$|\W|_", "", name.strip().lower())


@dataclass(frozen=True)
class SubstrateChoice:
    name: str | None
    """None for one that is known only by its figures."""
    eps_r: float
    height_m: float
    """Of one layer."""
    tan_delta: float
    assumed: tuple[str, ...]
    """The options that were taken from FR-4 because nothing was said."""
    laminate: Laminate = field(metadata=NOT_IN_JSON, repr=False)

    @property
    def layer(self) -> Substrate:
        return Substrate(self.eps_r, self.height_m, self.tan_delta)

    @property
    def description(self) -> str:
        figures = f"εr {self.eps_r:g}, tan δ {self.tan_delta:g}, {format_length(self.height_m)}"
        default = " (the default)" if "er" in self.assumed else ""
        return f"{self.name}{default}: {figures}" if self.name else figures

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.name:
            return ()
        taken = {"height": format_length(self.height_m), "tand": f"{self.tan_delta:g}"}
        return tuple(
            f"No --{option} was given, so FR-4's {taken[option]} is assumed."
            for option in self.assumed
        )


@dataclass(frozen=True)
class Spread:
    """How far each tolerance, taken either way, moves the resonance."""

    eps_r_tolerance: float
    height_tolerance_m: float
    etch_tolerance_m: float
    """Of each copper edge."""
    from_eps_r_hz: float
    from_height_hz: float
    from_etch_hz: float
    combined_hz: float
    """Their root sum of squares."""
    worst_case_hz: float


def frequency_spread(
    patch: Patch, model: Model, eps_r_tolerance: float, height_pct: float, etch_m: float
) -> Spread:
    side_m, eps_r, height_m = patch.side_m, patch.substrate.eps_r, patch.total_height_m
    # Moving all three edges of a triangle outward by e lengthens its side by 2√3 e.
    extremes = (
        (side_m, max(eps_r - eps_r_tolerance, 1.0), height_m),
        (side_m, eps_r + eps_r_tolerance, height_m),
        (side_m, eps_r, height_m * (1 - height_pct / 100)),
        (side_m + 2 * math.sqrt(3) * etch_m, eps_r, height_m),
    )
    nominal_hz = resonance(patch, model)
    lower, higher, *others = (abs(frequency_from_side(*e, model) - nominal_hz) for e in extremes)
    shifts = (max(lower, higher), others[0], others[1])
    layer_m = patch.substrate.height_m * height_pct / 100
    return Spread(eps_r_tolerance, layer_m, etch_m, *shifts, math.hypot(*shifts), sum(shifts))
