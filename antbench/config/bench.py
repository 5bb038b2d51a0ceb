"""The bench file: which instruments there are, and the range they stand on."""

from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta, field, structs
from msgspec.structs import asdict, replace

from antbench.analysis.reflection.gamma import Residuals
from antbench.config.antenna_range import Range
from antbench.config.cable import Cable
from antbench.config.loader import (
    Angle,
    Decibels,
    Delay,
    Duration,
    FilePath,
    FilePathOrAuto,
    Frequency,
    IfBandwidth,
    Number,
    Power,
    TomlTable,
    load_toml,
)
from antbench.config.simulation import Simulation
from antbench.config.table_texts import TableText, table_text
from antbench.errors import InputError
from antbench.files.output import PathLike

SIMULATED_BENCH = "sim"
REPLAY = "replay:"
"""Starts a resource that names a recording."""
_TEXT_KEYS = (
    *("move", "move_back", "done", "position", "position_reply", "stop", "setup"),
    "steps_per_degree",
)


class Connection(TomlTable, frozen=True):
    resource: str = ""
    """A VISA resource or a serial port. Empty for a manual driver, or on a simulated bench."""
    driver: str | None = None
    """Follows from the instrument's identity when left out."""
    baud: int | None = None


class VnaConnection(Connection, frozen=True):
    port: Annotated[int, Meta(ge=1, le=9)] = 1
    """Where the antenna is. S21 runs from it to port 2, or to port 1 from any other."""
    binary: bool = True
    """False makes traces travel as text, for firmware that cannot send blocks."""
    if_bandwidth_hz: IfBandwidth | None = field(default=None, name="if_bandwidth")
    power_dbm: Power | None = field(default=None, name="power")
    averages: int | None = None
    sweep_timeout_s: Duration = field(default=0.0, name="sweep_timeout")
    """For a sweep that takes longer than its settings suggest, as with other channels running."""
    calibration: FilePath | None = None
    """A file saved by `antbench calibrate`, applied to every sweep."""
    calibration_age_s: Duration = field(default=86400.0, name="calibration_age")
    """An older calibration gets a warning."""
    calibrated_span_hz: tuple[Frequency, ...] | None = field(default=None, name="calibrated_span")
    """What the analyser's own calibration covers, for the models that cannot tell."""
    cable: FilePathOrAuto | None = None
    """With the next three: what to take out of every reflection, as the options of those names."""
    cable_end: Literal["open", "short"] | None = None
    cable_loss_db: Decibels | None = field(default=None, name="cable_loss")
    port_extension_s: Delay | None = field(default=None, name="port_extension")
    directivity_db: Decibels | None = field(default=None, name="directivity")
    source_match_db: Decibels | None = field(default=None, name="source_match")
    tracking_db: Decibels | None = field(default=None, name="tracking")
    """The three errors that its calibration leaves."""

    def __post_init__(self) -> None:
        self.residuals()
        self.named_cable()
        span = self.calibrated_span_hz
        if span is not None and (len(span) != 2 or span[0] >= span[1]):
            raise ValueError(
                'calibrated_span is two frequencies, the lower first: ["2 GHz", "3 GHz"]'
            )

    def named_cable(self) -> Cable:
        return Cable.of(self.cable, self.cable_end, self.cable_loss_db, self.port_extension_s)

    def residuals(self) -> Residuals:
        return Residuals.from_db(self.directivity_db, self.source_match_db, self.tracking_db)


class GeneratorConnection(Connection, frozen=True):
    level_dbm: Power | None = field(default=None, name="level")
    channel: int = 1


class MeterConnection(Connection, frozen=True):
    averages: int | None = None


class PositionerConnection(Connection, frozen=True):
    azimuth_limits_deg: tuple[Angle, ...] | None = field(default=None, name="azimuth_limits")
    """Lowest and highest, on the controller's own scale."""
    boresight_deg: Angle = field(default=0.0, name="boresight")
    """The controller's azimuth when the antenna faces the source."""
    second_axis: Literal["roll", "elevation"] | None = None
    """What the controller's second axis does. Left out, that axis is never moved."""
    second_limits_deg: tuple[Angle, ...] | None = field(default=None, name="second_axis_limits")
    settle_s: Duration = field(default=0.2, name="settle")
    """From the end of a move to the reading."""
    tolerance_deg: Angle = field(default=1.0, name="tolerance")
    stall_s: Duration = field(default=3.0, name="stall")
    """A table that gets no further for this long has stalled."""
    speed_deg_per_s: Number | None = field(default=None, name="degrees_per_second")
    """For GRBL and a simulated table; for the text driver, it bounds the wait for a move."""
    home: bool | str = False
    """Before the first move: true for GRBL's $H, or the text driver's line."""
    move: str | None = None
    """This and the rest are for the text driver."""
    move_back: str | None = None
    done: str | None = None
    position: str | None = None
    position_reply: str | None = None
    stop: str | None = None
    setup: tuple[str, ...] = ()
    steps_per_degree: Number | None = None
    line_end: str = "\n"
    startup_s: Duration | None = field(default=None, name="startup")

    def __post_init__(self) -> None:
        if self.resource and self.driver is None:
            raise ValueError(
                'A positioner cannot be asked what it is. Add driver = "rotctld", "gs232", "grbl" '
                'or "text"'
            )
        for limits in (self.azimuth_limits_deg, self.second_limits_deg):
            if limits is not None and (len(limits) != 2 or limits[0] >= limits[1]):
                raise ValueError('Limits are two angles, the lower first: ["-90 deg", "90 deg"]')
        speed = 1.0 if self.speed_deg_per_s is None else self.speed_deg_per_s
        if min(self.tolerance_deg, self.stall_s, speed) <= 0:
            raise ValueError("tolerance, stall and degrees_per_second must be above zero")
        driver = (self.driver or "").lower()
        if driver == "text":
            self._check_texts()
        elif driver in ("", "rotctld", "gs232", "grbl", "manual"):
            if given := next((key for key in _TEXT_KEYS if getattr(self, key)), None):
                raise ValueError(f'{given} is for driver = "text"')
            if self.home and (driver != "grbl" or self.home is not True):
                raise ValueError('home is true for driver = "grbl", or a line for driver = "text"')

    def text(self, key: str) -> TableText:
        """One of the text driver's lines. A position is a bare number unless the file says more."""
        typed = getattr(self, key) or ""
        if key == "position_reply" and not typed:
            typed = "{steps}" if self.text("move").in_steps else "{degrees}"
        return table_text(key, typed)

    def _check_texts(self) -> None:
        texts = {key: self.text(key) for key in ("move", "move_back", "done", "position_reply")}
        move, back, _, reply = texts.values()
        if not move.field:
            raise ValueError('The text driver needs the line that moves, as in move = "GO {steps}"')
        if not (self.done or self.position):
            raise ValueError(
                "Nothing shows that a move has ended. Add the line that the table then sends, as "
                'in done = "OK", or the one that asks where it is, as in position = "POS?"'
            )
        if self.move_back and not (move.is_relative and back.field == move.field):
            raise ValueError("move and move_back both need {relative_steps} or {relative_degrees}")
        if self.position_reply and not (self.position and reply.field in ("steps", "degrees")):
            raise ValueError("position_reply needs {steps} or {degrees} in it, and `position`")
        counts_steps = any(text.in_steps for text in texts.values())
        if counts_steps != bool(self.steps_per_degree):
            raise ValueError("steps_per_degree, other than 0, goes with a line that holds {steps}")
        if self.home is True or (self.home and not self.done):
            raise ValueError('home is the line to send, as in home = "HOME", and needs `done`')
        if self.second_axis:
            raise ValueError("The text driver moves one axis. Remove second_axis")
        sent = (self.move, self.move_back, self.position, self.stop, self.home, self.line_end)
        if not all(str(line).isascii() for line in (*sent, *self.setup)):
            raise ValueError("The lines for a turntable must be plain ASCII")
        if "\\" in self.line_end:
            raise ValueError('line_end needs double quotes, as in line_end = "\\r"')


class Instruments(TomlTable, frozen=True):
    vna: VnaConnection | None = None
    generator: GeneratorConnection | None = None
    meter: MeterConnection | None = None
    positioner: PositionerConnection | None = None
    max_level_dbm: Power = field(default=10.0, name="max_level")
    """No command sets a source above this."""

    def connections(self) -> dict[str, Connection]:
        """Those that the file names, by role."""
        return {role: each for role, each in asdict(self).items() if isinstance(each, Connection)}


class BenchFile(TomlTable, frozen=True):
    instruments: Instruments = field(default_factory=Instruments)
    range: Range = field(default_factory=Range)
    simulation: Simulation | None = None

    def with_vna(self, **changes: object) -> "BenchFile":
        vna = structs.replace(self.instruments.vna or VnaConnection(), **changes)
        return structs.replace(self, instruments=structs.replace(self.instruments, vna=vna))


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
    if bench.simulation and any(each.resource for each in named.connections().values()):
        raise InputError(
            f"{source} has both a [simulation] table and real instruments. Remove [simulation] to "
            "measure, or the resources to simulate."
        )
    return replace(bench, instruments=_with_recordings_in(Path(source).parent, named))


def _with_recordings_in(folder: Path, named: Instruments) -> Instruments:
    """Like every path in a bench file, a recording's is relative to that file."""
    moved = {
        role: replace(each, resource=f"{REPLAY}{folder / each.resource.removeprefix(REPLAY)}")
        for role, each in named.connections().items()
        if each.resource.startswith(REPLAY)
    }
    return replace(named, **moved)
