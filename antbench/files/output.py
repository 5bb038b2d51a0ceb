"""Writing files so that a crash leaves the old one or the new one, never half of either."""

import os
from collections.abc import Iterable
from pathlib import Path

from antbench.errors import InputError

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike, *, overwrite: bool) -> Path:
    """Refuse an unusable output path. Call it before a measurement, so that none is wasted."""
    target = Path(path)
    try:
        if target.is_dir():
            raise InputError(f"{target} is a folder. Give the name of a file.")
        if target.exists() and not target.is_file():
            raise InputError(f"{target} is a device or a pipe. Give the name of a file.")
        if target.exists() and not overwrite:
            raise InputError(f"{target} exists. Choose another name, or replace it with --force.")
        folder = next(parent for parent in target.absolute().parents if parent.exists())
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}.") from error
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write {target}: {folder} is not a folder that you can write to.")
    return target


def write_file(path: PathLike, content: str | bytes | Iterable[str], *, overwrite: bool) -> Path:
    """Write atomically and durably, making folders as needed. Text is UTF-8."""
    target = check_writable(path, overwrite=overwrite)
    pieces: Iterable[str | bytes] = [content] if isinstance(content, str | bytes) else content
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as stream:
                stream.writelines(map(_encoded, pieces))
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}.") from error
    return target


def _encoded(piece: str | bytes) -> bytes:
    return piece.encode("utf-8", "backslashreplace") if isinstance(piece, str) else piece
