"""Folders and wildcards as lists of files. Windows shells leave that to the program."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from antbench.errors import InputError
from antbench.files.analysis_csv import is_lot_export
from antbench.files.output import PathLike

# What lies beside the sweeps in a folder. A file that is named outright is always tried.
_NOT_DATA = re.compile(
    r"^[.~]|^(?:thumbs\.db|desktop\.ini|readme.*|licen[cs]e.*)$|\.(?:html?|pdf|png|jpe?g|gif|bmp"
    r"|svg|md|docx?|pptx?|json|toml|ya?ml|py|ipynb|m|db|sqlite|zip|log|bak|lnk)$",
    re.IGNORECASE,
)


def expand_paths(paths: PathLike | Iterable[PathLike]) -> list[str]:
    """Each file once, in the order given; a folder's or a pattern's in natural order.

    A folder gives the files directly in it, and `lots/**/*.s1p` goes down through folders.
    What matches nothing is passed on as it is, so that reading it reports it.
    """
    named = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not all(isinstance(each, str | os.PathLike) for each in named):
        raise InputError("A lot is given as paths. Analyse scikit-rf Networks one at a time.")
    files: dict[str, str] = {}
    for path in [os.fspath(each) for each in named]:
        for file in _expand(path) or [path]:
            files.setdefault(identity(file), file)
    if not files:
        raise InputError("Name at least one file or folder to read.")
    return list(files.values())


def identity(path: PathLike) -> str:
    """The same for two spellings of one path."""
    return os.path.normcase(os.path.abspath(path))  # noqa: PTH100


def _expand(path: str) -> list[str]:
    # These os.path tests, unlike pathlib's, say no to a name that the system cannot hold.
    if os.path.isdir(path):  # noqa: PTH112
        return _files_in(path)
    if os.path.lexists(path) or not re.search(r"[*?\[]", path):
        return []
    pattern = os.path.expanduser(path)  # noqa: PTH111
    # Brackets are likelier to be part of a folder's name than a set of characters.
    literal_brackets = pattern.replace("[", "[[]")
    found = glob.glob(literal_brackets, recursive=True) or glob.glob(pattern, recursive=True)  # noqa: PTH207
    return [
        file
        for match in sorted(found, key=_natural)
        for file in (_files_in(match) if Path(match).is_dir() else [match])
        if not is_lot_export(file)
    ]


def _files_in(folder: str) -> list[str]:
    try:
        with os.scandir(folder) as entries:
            files = [e.path for e in entries if e.is_file() and not _NOT_DATA.search(e.name)]
    except OSError as error:
        raise InputError(f"Cannot list the folder {folder}: {error.strerror}.") from error
    return sorted((file for file in files if not is_lot_export(file)), key=_natural)


def _natural(path: str) -> list[str]:
    """board2 before board10."""
    return [re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), path.casefold()), path]
