"""A test plan: what the jig does with each unit, and when it stops the line."""

import dataclasses
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, get_args

import msgspec
from msgspec.structs import replace

from antbench.analysis.production.unit_limits import UnitLimits
from antbench.analysis.trace import Trace
from antbench.analysis.verdict.limits import Limits, OnCaution
from antbench.config.choices import choose
from antbench.config.loader import load_toml
from antbench.config.plan_commands import check_follow_ups, command_lines, find_program
from antbench.config.plan_steps import check_steps
from antbench.config.plan_tables import Golden, PlanFile, Step, StepKind, VariantTable
from antbench.config.serials import checked_text
from antbench.config.target import Target, load_target
from antbench.errors import InputError
from antbench.files.output import PathLike


@dataclass(frozen=True)
class Variant:
    name: str
    """Empty in a plan without variants."""
    target: Target | None
    """None where every sweep has its own."""
    steps: tuple[Step, ...]
    serial_pattern: re.Pattern[str] | None
    sweep_targets: dict[str, Target]
    """Of the named sweeps that have their own."""

    @cached_property
    def limits(self) -> UnitLimits:
        own = {name: target.limits for name, target in self.sweep_targets.items()}
        sweeps = {step.name or "": own.get(step.name or "") for step in self.sweeps}
        return UnitLimits(self.target.limits if self.target else Limits(), sweeps)

    @property
    def targets(self) -> list[Target]:
        return [*filter(None, [self.target]), *self.sweep_targets.values()]

    @property
    def sweeps(self) -> list[Step]:
        return [step for step in self.steps if step.kind == "sweep"]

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
    folder: Path
    """Where its commands run."""
    programs: dict[str, str | None]
    """Each program that a command names, and where it was found."""

    @property
    def name(self) -> str:
        return self.file.name

    def snapshot(self) -> dict[str, Any]:
        """In base units, with every default filled in."""
        plain: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(self.file))
        return plain

    def with_on_caution(self, rule: str | None) -> "Plan":
        """With this in place of every target's own `on_caution`."""
        if rule is None:
            return self

        chosen: OnCaution = choose(rule, get_args(OnCaution), "on_caution")

        def changed(target: Target) -> Target:
            limits = dataclasses.replace(target.limits, on_caution=chosen)
            return dataclasses.replace(target, limits=limits)

        variants = {
            name: dataclasses.replace(
                each,
                target=each.target and changed(each.target),
                sweep_targets={step: changed(own) for step, own in each.sweep_targets.items()},
            )
            for name, each in self.variants.items()
        }
        return dataclasses.replace(self, variants=variants)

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
    if str(source) != "-" and not Path(source).exists():
        raise InputError(f"There is no plan {source}. `antbench init DIR` writes one.")
    file = load_toml(source, PlanFile)
    try:
        file = _with_names_as_stored(file)
        tables = file.variants or {"": VariantTable()}
        variants = {name: _variant(name, table, file) for name, table in tables.items()}
        check_follow_ups(file)
        folder = Path(source).absolute().parent
        programs = {argv[0]: find_program(argv[0], folder) for argv in command_lines(file)}
        plan = Plan(str(source), file, variants, _golden_reference(file.golden), folder, programs)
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
    steps = file.steps if table.steps is None else table.steps
    radiates = any(step.kind in ("gain", "pattern") for step in steps)
    if target is None and (radiates or not all(s.target for s in steps if s.kind == "sweep")):
        raise InputError(f'{where}target is missing. Name the limits: target = "target.toml".')
    check_steps(steps, "steps" if table.steps is None else f"{where}steps")
    own = {step.name or "": load_target(step.target) for step in steps if step.target}
    pattern = table.serial_pattern or file.serial_pattern
    try:
        compiled = re.compile(pattern) if pattern else None
    except re.error as error:
        raise InputError(f"serial_pattern {pattern} is no regular expression: {error}.") from error
    return Variant(name, load_target(target) if target else None, steps, compiled, own)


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
