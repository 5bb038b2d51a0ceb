"""A copy of a SQLite database that is in use. Its newest records are in a log beside the file."""

import contextlib
import sqlite3
from pathlib import Path

from antbench.errors import StationError

SIDE_FILES = ("-wal", "-shm", "-journal")


def is_in_use(path: Path) -> bool:
    """Told without opening it: on POSIX, closing any handle drops this process's locks on it."""
    return any(path.with_name(path.name + ending).exists() for ending in SIDE_FILES)


def copy_database(path: Path, copy: Path) -> Path:
    """All that was committed when the copy began, in one file."""
    try:
        with (
            contextlib.closing(sqlite3.connect(path)) as source,
            contextlib.closing(sqlite3.connect(copy)) as destination,
        ):
            source.backup(destination)
            destination.execute("PRAGMA journal_mode = DELETE")
    except sqlite3.Error as error:
        raise StationError(f"Cannot copy the database {path.name}: {error}.") from error
    return copy
