"""The tables and keys of a plan file."""

from typing import Annotated, Literal

from msgspec import Meta, field

from antbench.config.loader import (
    Angle,
    Decibels,
    Delay,
    Duration,
    FilePath,
    FilePathOrAuto,
    Frequency,
    Gain,
    IfBandwidth,
    Number,
    Power,
    TomlTable,
)

StepKind = Literal["sweep", "gain", "pattern", "prompt", "command"]
FixturePolicy = Literal["error", "ask", "judge"]
Count = Annotated[int, Meta(ge=1)]
Retries = Annotated[int, Meta(ge=0, le=10)]

SHIFT_S = 8 * 3600.0
FOLLOW_UPS = ("after_each", "on_pass", "on_fail", "on_error")


class ValueLimit(TomlTable, frozen=True, omit_defaults=True):
    """On a value that a command prints."""

    min: Number | None = None
    max: Number | None = None
    unit: str = ""


class FollowUp(TomlTable, frozen=True, omit_defaults=True):
    """A command that runs once a record is stored."""

    run: tuple[str, ...]
    timeout_s: Duration | None = field(default=None, name="timeout")


class Step(TomlTable, frozen=True, omit_defaults=True):
    kind: StepKind
    start_hz: Frequency | None = field(default=None, name="start")
    stop_hz: Frequency | None = field(default=None, name="stop")
    points: Count | None = None
    if_bandwidth_hz: IfBandwidth | None = field(default=None, name="if_bandwidth")
    power_dbm: Power | None = field(default=None, name="power")
    averages: Count | None = None
    frequencies_hz: tuple[Frequency, ...] | None = field(default=None, name="frequencies")
    via: Literal["meter", "vna"] | None = None
    repeats: Annotated[int, Meta(ge=1, le=1000)] | None = None
    standard_every_s: Duration | None = field(default=None, name="standard_every")
    step_deg: Angle | None = field(default=None, name="step")
    span_deg: tuple[Angle, Angle] | None = field(default=None, name="span")
    planes: tuple[Literal["E", "H"], ...] | None = None
    continuous: bool | None = None
    message: str | None = None
    question: str | None = None
    """Answered with yes or no; no fails the unit."""
    name: str | None = None
    port: Annotated[int, Meta(ge=1, le=9)] | None = None
    target: FilePath | None = None
    calibration: FilePath | None = None
    cable: FilePathOrAuto | None = None
    cable_end: Literal["open", "short"] | None = None
    cable_loss_db: Decibels | None = field(default=None, name="cable_loss")
    port_extension_s: Delay | None = field(default=None, name="port_extension")
    standard_tolerance_db: Decibels | None = field(default=None, name="standard_tolerance")
    run: tuple[str, ...] | None = None
    timeout_s: Duration | None = field(default=None, name="timeout")
    limits: dict[str, ValueLimit] | None = None


class VariantTable(TomlTable, frozen=True, omit_defaults=True):
    """What it leaves out is as in the rest of the plan."""

    target: FilePath | None = None
    serial_pattern: str | None = None
    steps: tuple[Step, ...] | None = None


class Retry(TomlTable, frozen=True):
    on_error: Retries = 0
    on_fail: Retries = 0
    max_failures: Count | None = None
    """A serial that has failed this often, and not passed since, is refused."""


class Stop(TomlTable, frozen=True):
    consecutive_failures: Count | None = None
    consecutive_errors: Count | None = None
    calibration_age_s: Duration | None = field(default=None, name="calibration_age")
    uncalibrated: bool = True
    skip_after_failure: bool = False
    failed_follow_up: bool = False


class Golden(TomlTable, frozen=True):
    serial: str
    every_s: Duration = field(default=SHIFT_S, name="every")
    variant: str | None = None
    reference: FilePath | None = None
    tolerance: Number = 0.05
    """The largest difference in |Γ| from the reference."""


class Fixture(TomlTable, frozen=True):
    empty_return_loss_db: Decibels = field(default=1.0, name="empty_return_loss")
    empty_gain_dbi: Gain = field(default=-30.0, name="empty_gain")
    when_empty: FixturePolicy = "error"
    when_load: FixturePolicy | None = None
    """For what looks like a 50 Ω load. None is as `when_empty`."""
    when_unchanged: Literal["error", "ask", "warn", "judge"] | None = None
    """For a sweep that is, within noise, that of the unit or the antenna before.

    None asks where the instruments are real and someone can answer, and else warns.
    """


class PlanFile(TomlTable, frozen=True):
    name: str
    target: FilePath | None = None
    serial_pattern: str | None = None
    steps: tuple[Step, ...] = ()
    variants: dict[str, VariantTable] = field(default_factory=dict)
    retry: Retry = field(default_factory=Retry)
    stop: Stop = field(default_factory=Stop)
    golden: Golden | None = None
    fixture: Fixture = field(default_factory=Fixture)
    after_each: FollowUp | tuple[FollowUp, ...] = ()
    on_pass: FollowUp | tuple[FollowUp, ...] = ()
    on_fail: FollowUp | tuple[FollowUp, ...] = ()
    on_error: FollowUp | tuple[FollowUp, ...] = ()

    def follow_ups(self, event: str) -> tuple[FollowUp, ...]:
        stated: FollowUp | tuple[FollowUp, ...] = getattr(self, event)
        return stated if isinstance(stated, tuple) else (stated,)
