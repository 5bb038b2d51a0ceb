"""Keeping reads inside one folder, for files that come from the web page and may name others."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from antbench.errors import InputError
from antbench.files.output import PathLike

_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


@contextlib.contextmanager
def reading_only_in(folder: Path) -> Iterator[None]:
    token = _folder.set(folder.resolve())
    try:
        yield
    finally:
        _folder.reset(token)


def is_confined() -> bool:
    return _folder.get() is not None


def check_readable(path: PathLike) -> None:
    folder = _folder.get()
    if folder is None:
        return
    # Resolving a Windows network path would already contact its host.
    named = Path(path).absolute()
    if named.drive != folder.drive or not named.resolve().is_relative_to(folder):
        raise InputError(f"{path} is outside the data folder. Copy it there first.")
