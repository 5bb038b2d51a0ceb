"""A calibration kit's file. What it leaves out is ideal."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from msgspec import field, structs

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.reflection import standards
from antbench.analysis.reflection.cable.echoes import SPEED_OF_LIGHT_M_PER_S
from antbench.analysis.reflection.reference_plane import renormalise
from antbench.config.loader import FilePath, Number, Resistance, TomlTable, load_toml, typed_as
from antbench.config.quantities import DELAY
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.units import METRES_PER_UNIT

CoefficientUnit = Literal["per Hz", "per GHz"]
# Data sheets print C0 in fF and L0 in pH. The other three are in 1e-27 F/Hz, 1e-36 F/Hz² and so on,
# or in fF/GHz, fF/GHz² and so on, which are 1000 times as large.
_FARADS = (1e-15, 1e-27, 1e-36, 1e-45)
_HENRIES = (1e-12, 1e-24, 1e-33, 1e-42)
_SMALLEST_PRINTED = 1e-6
# Per Hz, a first coefficient is some hundreds. One below this, with a smaller second, is per GHz.
_LARGEST_PER_GHZ = 10.0
_IN_AIR = {unit: metres / SPEED_OF_LIGHT_M_PER_S for unit, metres in METRES_PER_UNIT.items()}
_Offset = Annotated[float, typed_as(replace(DELAY, units={**DELAY.units, **_IN_AIR}))]
_Coefficients = Number | tuple[Number, ...]


class Offset(TomlTable, frozen=True):
    delay_s: _Offset = field(default=0.0, name="delay")
    """One way: a time, or an electrical length."""
    loss_gohm_per_s: Number = field(default=0.0, name="loss")
    z0_ohm: Resistance = field(default=standards.SYSTEM_Z0_OHM, name="z0")

    def __post_init__(self) -> None:
        if not 0 <= self.loss_gohm_per_s < 1e3:
            raise ValueError("loss is in GΩ/s, as data sheets print it: for example 2.2")

    def line(self, frequency_hz: FloatArray) -> tuple[ComplexArray, ComplexArray]:
        loss = self.loss_gohm_per_s * 1e9
        return standards.offset_line(frequency_hz, self.delay_s, loss, self.z0_ohm)


class Reflect(Offset, frozen=True):
    file: FilePath | None = None
    """Measured S11, in place of the model."""

    def gamma(self, frequency_hz: FloatArray) -> ComplexArray:
        if self.file is None:
            return standards.through_line(self.line(frequency_hz), self._termination(frequency_hz))
        from antbench.files.sweep.read import read_trace

        return renormalise(read_trace(self.file), standards.SYSTEM_Z0_OHM).at(frequency_hz)

    def _termination(self, frequency_hz: FloatArray) -> ComplexArray:
        raise NotImplementedError


class Open(Reflect, frozen=True):
    c: _Coefficients = ()

    def _termination(self, frequency_hz: FloatArray) -> ComplexArray:
        return standards.open_gamma(frequency_hz, _in_si(self.c, _FARADS, "open.c"))


class Short(Reflect, frozen=True):
    inductance: _Coefficients = field(default=(), name="l")

    def _termination(self, frequency_hz: FloatArray) -> ComplexArray:
        return standards.short_gamma(frequency_hz, _in_si(self.inductance, _HENRIES, "short.l"))


class Load(Reflect, frozen=True):
    resistance_ohm: Resistance = field(default=standards.SYSTEM_Z0_OHM, name="resistance")
    inductance: _Coefficients = field(default=(), name="l")
    c: _Coefficients = ()

    def _termination(self, frequency_hz: FloatArray) -> ComplexArray:
        henries, farads = (
            _in_si(self.inductance, _HENRIES, "load.l"),
            _in_si(self.c, _FARADS, "load.c"),
        )
        return standards.load_gamma(frequency_hz, self.resistance_ohm, henries, farads)


class CalKit(TomlTable, frozen=True):
    name: str = ""
    open: Open = field(default_factory=Open)
    short: Short = field(default_factory=Short)
    load: Load = field(default_factory=Load)
    through: Offset = field(default_factory=Offset)
    coefficients: CoefficientUnit | None = None
    """Follows from their size when left out."""


def load_kit(path: PathLike | CalKit | None) -> CalKit:
    """The kit, with its coefficients per Hz."""
    return kit_and_warnings(path)[0]


def kit_and_warnings(path: PathLike | CalKit | None) -> tuple[CalKit, tuple[str, ...]]:
    if path is None:
        return CalKit(name="ideal"), ()
    kit = path if isinstance(path, CalKit) else load_toml(path, CalKit)
    if not isinstance(path, CalKit):
        kit = structs.replace(kit, name=kit.name or Path(path).name)
    stated = (kit.open.c, kit.short.inductance, kit.load.c, kit.load.inductance)
    slopes = [(*_listed(each)[1:], 0.0) for each in stated if any(_listed(each)[1:])]
    is_small = all(
        abs(first) < _LARGEST_PER_GHZ and abs(second) < 1 for first, second, *_ in slopes
    )
    if kit.coefficients == "per Hz" or not (kit.coefficients or (slopes and is_small)):
        return kit, ()
    open_c, short_l, load_c, load_l = (
        (*_listed(each)[:1], *(1e3 * value for value in _listed(each)[1:])) for each in stated
    )
    converted = structs.replace(
        kit,
        open=structs.replace(kit.open, c=open_c),
        short=structs.replace(kit.short, inductance=short_l),
        load=structs.replace(kit.load, c=load_c, inductance=load_l),
        coefficients="per Hz",
    )
    warning = (
        f"The coefficients of {kit.name} are so small that they are taken as per GHz (fF/GHz, "
        'pH/GHz). State it in the kit file: coefficients = "per GHz", or "per Hz".'
    )
    return converted, () if kit.coefficients else (warning,)


def _listed(printed: float | tuple[float, ...]) -> tuple[float, ...]:
    return printed if isinstance(printed, tuple) else (printed,)


def _in_si(typed: float | tuple[float, ...], units: tuple[float, ...], key: str) -> list[float]:
    printed = _listed(typed)
    if len(printed) > len(units) or any(0 < abs(value) < _SMALLEST_PRINTED for value in printed):
        scales = ", ".join(f"{unit:g}" for unit in units)
        raise InputError(
            f"The kit's {key} takes up to four numbers as data sheets print them, in units of "
            f"{scales}."
        )
    return [value * unit for value, unit in zip(printed or (0.0,), units, strict=False)]
