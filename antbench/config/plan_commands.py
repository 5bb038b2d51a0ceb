"""The programs that a plan names."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from antbench.config.plan_tables import FOLLOW_UPS, PlanFile
from antbench.config.toml_text import parse_document
from antbench.errors import InputError
from antbench.files.text import decode

NAME = r"[\w-]+"


def command_lines(file: PlanFile) -> Iterator[tuple[str, ...]]:
    for steps in (file.steps, *(table.steps or () for table in file.variants.values())):
        yield from (step.run for step in steps if step.run)
    yield from (each.run for event in FOLLOW_UPS for each in file.follow_ups(event))


def check_follow_ups(file: PlanFile) -> None:
    for event in FOLLOW_UPS:
        for each in file.follow_ups(event):
            try:
                check_command_line(each.run, each.timeout_s)
            except InputError as error:
                raise InputError(f"{event}: {error}") from error


def check_command_line(argv: tuple[str, ...] | None, timeout_s: float | None) -> None:
    if argv is not None and (not argv or not argv[0].strip() or "\0" in "".join(argv)):
        raise InputError('run is a program and its arguments, as in ["clamp", "--close"].')
    if timeout_s is not None and timeout_s <= 0:
        raise InputError('timeout is above zero, such as "30 s".')


def find_program(name: str, folder: Path) -> str | None:
    """A path is relative to the plan, and a bare name is looked for on PATH.

    It is settled when the plan is read, since the page later works in a folder of uploads.
    """
    path = name.replace("\\", "/")
    found = shutil.which(str(folder / Path(path).expanduser()) if "/" in path else name)
    return found and str(Path(found).absolute())


def refuse_commands(content: bytes) -> None:
    """For an upload under any name, which someone might later run as a plan."""
    if _holds_command(content):
        raise InputError(
            "This file is a plan that runs programs, which the page does not take. Put it on the "
            "station, outside the data folder, and name it with --plan."
        )


def _holds_command(content: bytes) -> bool:
    try:
        pending: list[object] = [parse_document(decode(content, "").text, "")]
    except InputError:
        return False
    while pending:
        item = pending.pop()
        if isinstance(item, dict):
            if any(key.strip().lower() == "run" for key in item):
                return True
            pending += item.values()
        elif isinstance(item, list):
            pending += item
    return False
