"""The bench file: which instruments there are, and the range they stand on."""

from pathlib import Path
from typing import Annotated

from msgspec import Meta, field

from antbench.config.antenna_range import Range
from antbench.config.loader import (
    Angle,
    Duration,
    FilePath,
    IfBandwidth,
    Number,
    Power,
    Table,
    load_toml,
)
from antbench.config.simulation import Simulation
from antbench.errors import InputError
from antbench.files.output import PathLike

SIMULATED_BENCH = "sim"


class Connection(Table):
    resource: str = ""
    """A VISA resource or a serial port. Empty for a manual driver, or on a simulated bench."""
    driver: str | None = None
    """Follows from the instrument's identity when left out."""
    baud: int | None = None


class VnaConnection(Connection):
    port: Annotated[int, Meta(ge=1, le=9)] = 1
    """Where the antenna is. S21 runs from it to port 2, or to port 1 from any other."""
    binary: bool = True
    """False makes traces travel as text, for firmware that cannot send blocks."""
    if_bandwidth_hz: IfBandwidth | None = field(default=None, name="if_bandwidth")
    power_dbm: Power | None = field(default=None, name="power")
    averages: int | None = None
    calibration: FilePath | None = None
    """A file saved by `antbench calibrate`, applied to every sweep."""
    calibration_age_s: Duration = field(default=86400.0, name="calibration_age")
    """An older calibration gets a warning."""
    directivity: Number | None = None
    """The residual directivity after calibration, linear."""


class GeneratorConnection(Connection):
    level_dbm: Power | None = field(default=None, name="level")
    channel: int = 1


class MeterConnection(Connection):
    averages: int | None = None


class PositionerConnection(Connection):
    azimuth_limits_deg: tuple[Angle, Angle] | None = field(default=None, name="azimuth_limits")
    settle_s: Duration | None = field(default=None, name="settle")


class Instruments(Table):
    vna: VnaConnection | None = None
    generator: GeneratorConnection | None = None
    meter: MeterConnection | None = None
    positioner: PositionerConnection | None = None
    max_level_dbm: Power = field(default=10.0, name="max_level")
    """No command sets a source above this."""


class BenchFile(Table):
    instruments: Instruments = field(default_factory=Instruments)
    range: Range = field(default_factory=Range)
    simulation: Simulation | None = None


def load_bench(source: PathLike | BenchFile) -> BenchFile:
    """A bench file, or the simulated bench with its defaults for `sim`."""
    if isinstance(source, BenchFile):
        return source
    if str(source).lower() == SIMULATED_BENCH:
        return BenchFile(simulation=Simulation())
    if not Path(source).exists():
        raise InputError(
            f"There is no bench file {source}. `antbench init DIR` writes one, and "
            f"`--bench {SIMULATED_BENCH}` is the simulated bench."
        )
    bench = load_toml(source, BenchFile)
    named = bench.instruments
    connections = (named.vna, named.generator, named.meter, named.positioner)
    if bench.simulation and any(each and each.resource for each in connections):
        raise InputError(
            f"{source} has both a [simulation] table and real instruments. Remove [simulation] to "
            "measure, or the resources to simulate."
        )
    return bench
