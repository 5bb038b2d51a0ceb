"""Many files in one report: short names, and each warning once."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

_MAX_WARNINGS = 40


def short_names(names: Sequence[str]) -> list[str]:
    """The names without the folder that all share."""
    shared = os.path.commonprefix(names)  # noqa: RUF071
    start = max(shared.rfind("/"), shared.rfind(os.sep)) + 1
    return [name[start:] or Path(name).name for name in names]


def some_names(names: Sequence[str], most: int = 3) -> str:
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[: most - 2])} and {len(names) - most + 2} more"


def grouped_warnings(names: Sequence[str], warnings: Iterable[Sequence[str]]) -> list[str]:
    """Each warning once, with the files that it concerns."""
    files: dict[str, list[str]] = {}
    for name, of_file in zip(names, warnings, strict=True):
        for warning in of_file:
            files.setdefault(warning, []).append(name)
    lines = [f"{some_names(concerned)}: {warning}" for warning, concerned in files.items()]
    if len(lines) > _MAX_WARNINGS:
        lines[_MAX_WARNINGS:] = [f"{len(lines) - _MAX_WARNINGS} more warnings are in --json."]
    return lines
