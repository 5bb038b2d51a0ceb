"""A test plan: what the jig does with each unit, and when it stops the line."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, field
from msgspec.structs import replace

from antbench.analysis.trace import Trace
from antbench.config.loader import (
    Angle,
    Decibels,
    Duration,
    FilePath,
    Frequency,
    Gain,
    IfBandwidth,
    Number,
    Power,
    TomlTable,
    load_toml,
)
from antbench.config.serials import checked_text
from antbench.config.target import Target, load_target
from antbench.errors import InputError
from antbench.files.output import PathLike

StepKind = Literal["sweep", "gain", "pattern", "prompt"]
Count = Annotated[int, Meta(ge=1)]
Retries = Annotated[int, Meta(ge=0, le=10)]

SHIFT_S = 8 * 3600.0
_KEYS_OF_STEP: dict[StepKind, tuple[str, ...]] = {
    "sweep": ("start", "stop", "points", "if_bandwidth", "power", "averages"),
    "gain": ("frequencies", "via", "repeats", "standard_every"),
    "pattern": ("frequencies", "via", "step", "span", "planes", "continuous"),
    "prompt": ("message", "question", "name"),
}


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
    when_empty: Literal["error", "ask", "judge"] = "error"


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


@dataclass(frozen=True)
class Variant:
    name: str
    """Empty in a plan without variants."""
    target: Target
    steps: tuple[Step, ...]
    serial_pattern: re.Pattern[str] | None

    def takes(self, serial: str) -> bool:
        return self.serial_pattern is None or bool(self.serial_pattern.fullmatch(serial))

    def step(self, kind: StepKind) -> Step | None:
        return next((step for step in self.steps if step.kind == kind), None)


@dataclass(frozen=True, eq=False)
class Plan:
    path: str
    file: PlanFile
    variants: dict[str, Variant]
    golden_reference: Trace | None

    @property
    def name(self) -> str:
        return self.file.name

    def snapshot(self) -> dict[str, Any]:
        """In base units, with every default filled in."""
        plain: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(self.file))
        return plain

    def variant_named(self, name: str) -> Variant:
        if name not in self.variants:
            known = ", ".join(filter(None, self.variants)) or "none"
            raise InputError(f"{self.path} has no variant '{name}'. Its variants: {known}.")
        return self.variants[name]

    def variant_of(self, serial: str, chosen: str | None = None) -> Variant:
        """The variant that was chosen, or else the one whose pattern the serial fits."""
        offered = list(self.variants.values()) if chosen is None else [self.variant_named(chosen)]
        fitting = [variant for variant in offered if variant.takes(serial)]
        if len(fitting) > 1:
            names = " and ".join(variant.name for variant in fitting)
            raise InputError(f"The serial '{serial}' fits {names}. Choose one with --variant.")
        if not fitting:
            patterns = (v.serial_pattern.pattern for v in offered if v.serial_pattern)
            raise InputError(
                f"The serial '{serial}' does not fit {' or '.join(dict.fromkeys(patterns))}, so it "
                "was not tested. Check the label and scan it again."
            )
        return fitting[0]

    def golden_variant(self) -> Variant:
        named = self.file.golden and self.file.golden.variant
        return self.variant_named(named) if named else next(iter(self.variants.values()))


def load_plan(source: PathLike | Plan) -> Plan:
    """Read a plan with every file that it names."""
    if isinstance(source, Plan):
        return source
    if not Path(source).exists():
        raise InputError(f"There is no plan {source}. `antbench init DIR` writes one.")
    file = load_toml(source, PlanFile)
    try:
        file = _with_names_as_stored(file)
        tables = file.variants or {"": VariantTable()}
        variants = {name: _variant(name, table, file) for name, table in tables.items()}
        plan = Plan(str(source), file, variants, _golden_reference(file.golden))
        _check_golden(plan)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    return plan


def _with_names_as_stored(file: PlanFile) -> PlanFile:
    if not (name := checked_text(file.name, "name")):
        raise InputError("name is empty. Name the product.")
    golden = file.golden and replace(file.golden, serial=checked_text(file.golden.serial, "serial"))
    return replace(file, name=name, golden=golden)


def _variant(name: str, table: VariantTable, file: PlanFile) -> Variant:
    where = f"variants.{checked_text(name, 'variant')}." if name else ""
    target = table.target or file.target
    if target is None:
        raise InputError(f'{where}target is missing. Name the limits: target = "target.toml".')
    steps = file.steps if table.steps is None else table.steps
    _check_steps(steps, "steps" if table.steps is None else f"{where}steps")
    pattern = table.serial_pattern or file.serial_pattern
    try:
        return Variant(name, load_target(target), steps, re.compile(pattern) if pattern else None)
    except re.error as error:
        raise InputError(f"serial_pattern {pattern} is no regular expression: {error}.") from error


def _check_steps(steps: tuple[Step, ...], where: str) -> None:
    kinds = [step.kind for step in steps]
    if not set(kinds) - {"prompt"}:
        raise InputError(f'{where} measure nothing. Add [[{where}]] with kind = "sweep".')
    for index, step in enumerate(steps):
        place, own = f"{where}[{index}]", _KEYS_OF_STEP[step.kind]
        for key, value in msgspec.to_builtins(step).items():
            if key not in ("kind", *own):
                raise InputError(f"{place}: a {step.kind} has no '{key}'. It has {', '.join(own)}.")
            if value in ("", (), []):
                raise InputError(f"{place}.{key} is empty. Fill it in or remove it.")
        if step.kind != "prompt" and step.kind in kinds[:index]:
            raise InputError(f"{place} is a second {step.kind}. Let one cover all frequencies.")
        if step.kind == "prompt" and (step.message is None) == (step.question is None):
            raise InputError(f"{place}: a prompt has either a message or a question.")
        if (step.question is None) != (step.name is None):
            raise InputError(f"{place}: a question and a name for its check go together.")
        if (step.start_hz is None) != (step.stop_hz is None):
            raise InputError(f"{place}: give start and stop, or neither for the analyser's own.")


def _golden_reference(golden: Golden | None) -> Trace | None:
    if golden is None or golden.reference is None:
        return None
    from antbench.files.sweep.read import read_trace

    return read_trace(golden.reference)


def _check_golden(plan: Plan) -> None:
    golden = plan.file.golden
    if golden is None:
        return
    if not golden.serial:
        raise InputError("golden.serial is empty. Give the serial of a known good unit.")
    if len(plan.variants) > 1 and golden.variant is None:
        raise InputError(f"golden.variant is missing. Choose: {', '.join(plan.variants)}.")
    if not 0 < golden.tolerance < 1:
        raise InputError("golden.tolerance is a difference in |Γ|, between 0 and 1, such as 0.05.")
    if plan.golden_variant().step("sweep") is None and golden.reference:
        raise InputError("golden.reference needs a sweep step to compare with.")
