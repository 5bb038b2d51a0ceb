"""`-` in place of a file to write. Its content goes to stdout, and all else to stderr."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

_OWNER = "antbench.stdout_owner"
_STAND_IN = "antbench.stdout_file"


def claim_stdout(ctx: click.Context, param: click.Parameter) -> None:
    owner = ctx.meta.setdefault(_OWNER, param.opts[0])
    if owner != param.opts[0]:
        ctx.fail(f"{owner} and {param.opts[0]} cannot both go to standard output.")


def without_stand_in(message: str) -> str:
    ctx = click.get_current_context(silent=True)
    stand_in = ctx and ctx.meta.get(_STAND_IN)
    return message.replace(str(stand_in), "standard output") if stand_in else message


class FileToWrite(click.Path):
    """For `-` the job writes a temporary file with this ending, so it needs no second way out.

    A file that names other files relative to itself is written `in_place`, in the working folder.
    """

    def __init__(self, suffix: str, *, in_place: bool = False) -> None:
        super().__init__(path_type=Path)
        self.name, self._suffix, self._in_place = "file", suffix, in_place

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value != "-" or param is None or ctx is None:
            return super().convert(value, param, ctx)
        import tempfile

        claim_stdout(ctx, param)
        # A command's own context is never closed if a later option is wrong.
        root = ctx.find_root()
        if self._in_place:
            stand_in = Path(f".{os.urandom(6).hex()}{self._suffix}")
        else:
            stand_in = Path(root.with_resource(tempfile.TemporaryDirectory()), f"out{self._suffix}")
        ctx.meta[_STAND_IN] = stand_in
        root.with_resource(_copied_to_stdout(stand_in))
        return stand_in


class FolderToWrite(click.Path):
    def __init__(self) -> None:
        super().__init__(path_type=Path)
        self.name = "dir"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value == "-":
            self.fail("A folder cannot go to standard output. Give its name.", param, ctx)
        return super().convert(value, param, ctx)


@contextlib.contextmanager
def _copied_to_stdout(file: Path) -> Iterator[None]:
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        if file.exists():
            content = file.read_bytes()
            file.unlink()
            with contextlib.suppress(BrokenPipeError):
                click.echo(content, nl=False)
