"""A plan's commands: steps that work a fixture or read a value, and what follows a record."""

import json
import math
import numbers
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from antbench.config.plan import Plan
from antbench.config.plan_commands import NAME
from antbench.config.plan_tables import FOLLOW_UPS, FollowUp, Step, ValueLimit
from antbench.errors import Cancelled, InputError
from antbench.interaction import Operator
from antbench.measure import findings
from antbench.measure.programs import CommandFailed, run_program
from antbench.measure.record import Measurement, MeasurementKind, Record, Run

DEFAULT_TIMEOUT_S = 30.0
_PRINTED_VALUE = re.compile(rf"^[ \t]*({NAME})[ \t]*[=:](.*)$", re.MULTILINE)
# "1,234" is left to fail as a unit: it could be a thousand times another number.
_NUMBER_AND_UNIT = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.ASCII)
_EVENT_OF = {"pass": "on_pass", "fail": "on_fail", "error": "on_error", "aborted": "on_error"}


@dataclass(frozen=True)
class UnitInfo:
    """What a command is told. A program finds it in ANTBENCH_SERIAL and so on."""

    serial: str
    kind: MeasurementKind
    product: str
    variant: str
    lot: str
    station: str
    operator: str
    simulated: bool
    record: Record | None = None
    """Once it is stored."""

    @classmethod
    def of(
        cls, run: Run, kind: MeasurementKind, serial: str, variant: str, simulated: bool
    ) -> "UnitInfo":
        return cls(
            serial, kind, run.product, variant, run.lot, run.station, run.operator, simulated
        )

    def variables(self) -> dict[str, str]:
        told = {name: value for name, value in vars(self).items() if name != "record"}
        told["simulated"] = int(self.simulated)
        told |= {key: getattr(self.record, key, "") for key in ("outcome", "reason", "attempt")}
        return {f"ANTBENCH_{name.upper()}": str(value) for name, value in told.items()}


Function = Callable[[UnitInfo], object]


class Commands:
    def __init__(self, plan: Plan, functions: Mapping[str, Function], operator: Operator) -> None:
        """A function takes the place of the `run` of the step, or follow-up, of its name."""
        self._plan, self._functions, self._operator = plan, dict(functions), operator
        self._in_fixture: UnitInfo | None = None
        self.faults: list[tuple[str, str]] = []
        """Follow-ups that failed, as subject and message, until the caller takes them."""
        self.interrupted = False
        try:
            self._check()
        except InputError as error:
            raise InputError(f"{plan.path}: {error}") from error

    def begin(self, unit: UnitInfo) -> None:
        self._in_fixture = unit

    def run_step(self, step: Step) -> Measurement:
        unit, name, limits = self._in_fixture, step.name or "", step.limits or {}
        assert unit is not None
        try:
            if name in self._functions:
                given = _returned_values(self._call(name, unit))
            else:
                given = _printed_values(self._run(step, unit, self._operator.check_cancelled))
            judged = {} if unit.kind == "standard" else limits
            values = {key: _one_number(key, limit, given) for key, limit in judged.items()}
        except CommandFailed as error:
            raise CommandFailed(f"The command '{name}' {str(error).rstrip('.')}.") from error
        return findings.pack_values(name, values, limits)

    def end(self, record: Record | None = None) -> None:
        """Run `after_each`, once for every `begin`, whether or not a record came of it."""
        unit, self._in_fixture = self._in_fixture, None
        if unit:
            self._follow("after_each", unit, record)

    def follow_verdict(self, record: Record) -> None:
        if record.kind == "unit":
            unit = UnitInfo.of(record.run, "unit", record.serial, record.variant, record.simulated)
            self._follow(_EVENT_OF[record.outcome], unit, record)

    def _follow(self, event: str, unit: UnitInfo, record: Record | None) -> None:
        """Raises nothing, since the verdict is stored and must still be announced."""
        actions: list[Callable[[UnitInfo], object]] = (
            [partial(self._call, event)]
            if event in self._functions
            else [partial(self._run, each) for each in self._plan.file.follow_ups(event)]
        )
        for action in actions:
            try:
                action(replace(unit, record=record))
            except (CommandFailed, Cancelled, KeyboardInterrupt) as error:
                failed = isinstance(error, CommandFailed)
                self.interrupted |= not failed
                what = str(error).rstrip(".") if failed else "was interrupted"
                stands = f" The stored outcome, {record.outcome}, stands." if record else ""
                message = f"The {event} command for {unit.serial} {what}.{stands}"
                self.faults.append((f"{unit.serial} {event}", message))
                if not failed:
                    return

    def _run(
        self, command: Step | FollowUp, unit: UnitInfo, meanwhile: Callable[[], None] = lambda: None
    ) -> str:
        program, *arguments = command.run or ()
        return run_program(
            [self._plan.programs[program] or "", *arguments],
            folder=self._plan.folder,
            variables=unit.variables(),
            given=f"{unit.record.to_json()}\n" if unit.record else "",
            timeout_s=command.timeout_s or DEFAULT_TIMEOUT_S,
            meanwhile=meanwhile,
        )

    def _call(self, name: str, unit: UnitInfo) -> object:
        try:
            result = self._functions[name](unit)
        except Cancelled:
            raise
        except (Exception, SystemExit) as error:
            raise CommandFailed(f"raised {type(error).__name__}: {error}") from error
        if result is False:
            raise CommandFailed("returned False")
        return result

    def _check(self) -> None:
        plan = self._plan
        steps = [s for each in plan.variants.values() for s in each.steps if s.kind == "command"]
        named: list[tuple[str, Step | FollowUp]] = [(step.name or "", step) for step in steps]
        known = dict.fromkeys([*(name for name, _ in named), *FOLLOW_UPS])
        for name, function in self._functions.items():
            if name not in known:
                raise InputError(f"it has no command '{name}'. Known: {', '.join(known)}.")
            if not callable(function):
                raise InputError(f"the command '{name}' needs a function, not {function!r}.")
        named += [(event, each) for event in FOLLOW_UPS for each in plan.file.follow_ups(event)]
        for name, command in named:
            if name in self._functions:
                continue
            if not command.run:
                raise InputError(f'the command \'{name}\' needs run = ["program", "argument"].')
            if not plan.programs[command.run[0]]:
                raise InputError(
                    f"the command '{name}' names the program '{command.run[0]}', which is not "
                    "found or may not be run. Write one beside the plan as './name', and each "
                    "argument as an item of its own: there is no shell."
                )


def _returned_values(result: object) -> list[tuple[str, object]]:
    if isinstance(result, Mapping):
        return list(result.items())
    if result is None or result is True:
        return []
    # An exit code, say, must not be taken for success.
    raise CommandFailed(f"returned {result!r:.60}, and not None or a dict of values")


def _printed_values(printed: str) -> list[tuple[str, object]]:
    """Lines such as `current = 0.25 A`, or JSON objects: one in all, or one a line."""

    def in_json(text: str) -> Iterator[tuple[str, object]]:
        if text.lstrip().startswith("{"):
            try:
                yield from json.loads(text, object_pairs_hook=list)
            except (ValueError, RecursionError):
                return

    pairs = list(in_json(printed)) or [p for line in printed.splitlines() for p in in_json(line)]
    return [*pairs, *_PRINTED_VALUE.findall(printed)]


def _one_number(name: str, limit: ValueLimit, given: list[tuple[str, object]]) -> float:
    found = {_number(name, limit, value) for key, value in given if key == name}
    if not found:
        raise CommandFailed(f"gave no value for '{name}'. It should print a line {name}=NUMBER")
    if len(found) > 1:
        raise CommandFailed(f"gave {len(found)} different values for '{name}'")
    return found.pop()


def _number(name: str, limit: ValueLimit, value: object) -> float:
    match = _NUMBER_AND_UNIT.fullmatch(str(value).strip())
    is_plain = isinstance(value, str | numbers.Number)
    if is_plain and match and match[2] in ("", limit.unit) and math.isfinite(float(match[1])):
        return float(match[1])
    wanted = f"a number in {limit.unit}" if limit.unit else "a plain number"
    raise CommandFailed(f"gave {str(value).strip()!r:.60} for '{name}', which is not {wanted}")
