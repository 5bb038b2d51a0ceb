"""Whether each step of a plan has the keys that its kind needs, and no others."""

import re

import msgspec

from antbench.config.cable import Cable
from antbench.config.plan_commands import NAME, check_command_line
from antbench.config.plan_tables import FOLLOW_UPS, Step, StepKind
from antbench.errors import InputError

_KEYS_OF_STEP: dict[StepKind, tuple[str, ...]] = {
    "sweep": (
        *("start", "stop", "points", "if_bandwidth", "power", "averages"),
        *("name", "port", "target", "calibration"),
        *("cable", "cable_end", "cable_loss", "port_extension"),
    ),
    "gain": ("frequencies", "via", "repeats", "standard_every", "standard_tolerance"),
    "pattern": ("frequencies", "via", "step", "span", "planes", "continuous"),
    "prompt": ("message", "question", "name"),
    "command": ("name", "run", "timeout", "limits"),
}


def check_steps(steps: tuple[Step, ...], where: str) -> None:
    if not {step.kind for step in steps} - {"prompt", "command"}:
        raise InputError(f'{where} measure nothing. Add [[{where}]] with kind = "sweep".')
    for index, step in enumerate(steps):
        place, own = f"{where}[{index}]", _KEYS_OF_STEP[step.kind]
        for key, value in msgspec.to_builtins(step).items():
            if key not in ("kind", *own):
                raise InputError(f"{place}: a {step.kind} has no '{key}'. It has {', '.join(own)}.")
            if value in ("", (), [], {}):
                raise InputError(f"{place}.{key} is empty. Fill it in or remove it.")
        _check_among(step, steps[:index], place)
        try:
            _check_alone(step)
        except InputError as error:
            raise InputError(f"{place}: {error}") from error


def _check_among(step: Step, earlier: tuple[Step, ...], place: str) -> None:
    alike = [each for each in earlier if each.kind == step.kind]
    if step.kind in ("gain", "pattern") and alike:
        raise InputError(f"{place} is a second {step.kind}. Let one cover all frequencies.")
    if step.kind == "sweep" and alike and not (step.name and alike[0].name):
        raise InputError(f'{place} is a second sweep. Give each a name, as in name = "wifi".')
    if step.name and step.name in (each.name for each in earlier):
        raise InputError(f"{place}: two steps are named '{step.name}'. Give one another name.")


def _check_alone(step: Step) -> None:
    if step.kind == "prompt":
        if (step.message is None) == (step.question is None):
            raise InputError("a prompt has either a message or a question.")
        if (step.question is None) != (step.name is None):
            raise InputError("a question and a name for its check go together.")
    elif step.name and not re.fullmatch(NAME, step.name):
        raise InputError(f"the name '{step.name}' may hold only letters, digits, _ and -.")
    if (step.start_hz is None) != (step.stop_hz is None):
        raise InputError("give start and stop, or neither for the analyser's own.")
    if step.target and not step.name:
        raise InputError('a sweep with its own target needs a name, as in name = "wifi".')
    if step.standard_tolerance_db is not None and step.standard_tolerance_db <= 0:
        raise InputError('standard_tolerance is above zero, such as "1 dB".')
    Cable.of(step.cable, step.cable_end, step.cable_loss_db, step.port_extension_s)
    if step.kind == "command":
        _check_command(step)


def _check_command(step: Step) -> None:
    if not step.name or step.name in FOLLOW_UPS:
        raise InputError('a command needs a name of its own, as in name = "clamp".')
    check_command_line(step.run, step.timeout_s)
    for name, limit in (step.limits or {}).items():
        if not re.fullmatch(NAME, name):
            raise InputError(f"the name '{name}' may hold only letters, digits, _ and -.")
        if limit.min is None and limit.max is None:
            raise InputError(f"limits.{name} needs min, max or both.")
        if limit.min is not None and limit.max is not None and limit.min > limit.max:
            raise InputError(f"limits.{name} has its min above its max.")
