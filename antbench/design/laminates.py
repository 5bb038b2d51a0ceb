"""A layer of laminate, and the common laminates by name."""

import re
from dataclasses import dataclass, field

from antbench.analysis.trace import NOT_IN_JSON
from antbench.errors import InputError
from antbench.units import format_length


@dataclass(frozen=True)
class Substrate:
    """One layer of laminate."""

    eps_r: float
    height_m: float
    tan_delta: float

    def with_gap(self, gap_m: float, eps_r: float) -> "Substrate":
        """This and a thin lossless layer as one: their capacitances lie in series."""
        own, gap = self.height_m / self.eps_r, gap_m / eps_r
        height_m = self.height_m + gap_m
        return Substrate(height_m / (own + gap), height_m, self.tan_delta * own / (own + gap))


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
    Laminate("RO3006", Substrate(6.5, 1.27e-3, 0.002), 0.15, 5),
    Laminate("RO3010", Substrate(11.2, 1.27e-3, 0.0022), 0.3, 5),
    Laminate("RT5870", Substrate(2.33, 1.575e-3, 0.0012), 0.02, 3),
    Laminate("RT5880", Substrate(2.2, 1.575e-3, 0.0009), 0.02, 3),
)


def find_laminate(name: str) -> Laminate:
    """By any usual spelling: `fr4`, `Rogers 4350B`, `RT/duroid 5880`."""
    for laminate in LAMINATES:
        if _normalised_name(laminate.name) == _normalised_name(name):
            return laminate
    known = ", ".join(laminate.name for laminate in LAMINATES)
    raise InputError(
        f"'{name}' is not a known substrate. Choose from {known}, "
        "or give --er, --height and --tand."
    )


def _normalised_name(name: str) -> str:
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
