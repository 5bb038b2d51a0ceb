"""A calibration kit's file. What it leaves out is ideal."""

from pathlib import Path

import numpy as np
from msgspec import field, structs

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.reflection import standards
from antbench.analysis.reflection.gamma import gamma_from_impedance
from antbench.analysis.reflection.reference_plane import renormalise
from antbench.config.loader import Delay, FilePath, Number, Resistance, TomlTable, load_toml
from antbench.errors import InputError
from antbench.files.output import PathLike

# The units in which data sheets print the four coefficients.
_FARADS = (1e-15, 1e-27, 1e-36, 1e-45)
_HENRIES = (1e-12, 1e-24, 1e-33, 1e-42)
_SMALLEST_PRINTED = 1e-6


class Offset(TomlTable, frozen=True):
    delay_s: Delay = field(default=0.0, name="delay")
    """One way."""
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
    c: tuple[Number, ...] = ()

    def _termination(self, frequency_hz: FloatArray) -> ComplexArray:
        return standards.open_gamma(frequency_hz, _in_si(self.c, _FARADS, "open.c"))


class Short(Reflect, frozen=True):
    inductance: tuple[Number, ...] = field(default=(), name="l")

    def _termination(self, frequency_hz: FloatArray) -> ComplexArray:
        return standards.short_gamma(frequency_hz, _in_si(self.inductance, _HENRIES, "short.l"))


class Load(Reflect, frozen=True):
    resistance_ohm: Resistance = field(default=standards.SYSTEM_Z0_OHM, name="resistance")

    def _termination(self, frequency_hz: FloatArray) -> ComplexArray:
        resistance = np.full(len(frequency_hz), self.resistance_ohm)
        return gamma_from_impedance(resistance, standards.SYSTEM_Z0_OHM)


class CalKit(TomlTable, frozen=True):
    name: str = ""
    open: Open = field(default_factory=Open)
    short: Short = field(default_factory=Short)
    load: Load = field(default_factory=Load)
    through: Offset = field(default_factory=Offset)


def load_kit(path: PathLike | CalKit | None) -> CalKit:
    if isinstance(path, CalKit):
        return path
    if path is None:
        return CalKit(name="ideal")
    kit = load_toml(path, CalKit)
    return structs.replace(kit, name=kit.name or Path(path).name)


def _in_si(printed: tuple[float, ...], units: tuple[float, ...], key: str) -> list[float]:
    if len(printed) > len(units) or any(0 < abs(value) < _SMALLEST_PRINTED for value in printed):
        scales = ", ".join(f"{unit:g}" for unit in units)
        raise InputError(
            f"The kit's {key} takes up to four numbers as data sheets print them, in units of "
            f"{scales}."
        )
    return [value * unit for value, unit in zip(printed or (0.0,), units, strict=False)]
