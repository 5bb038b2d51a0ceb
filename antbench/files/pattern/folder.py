"""The folder of a pattern measurement, which survives a crash with all but the point in flight.

`measurement.json` holds the format's version and the session, and is written once.
`points.jsonl` grows by a line for each point or warning as it is taken.
"""

import contextlib
import json
import os
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import msgspec

from antbench.analysis.pattern.model import Pattern
from antbench.analysis.pattern.scan import Progress, ScanPoint, Session
from antbench.errors import InputError, StationError
from antbench.files.json_text import to_json, to_plain
from antbench.files.output import PathLike, check_writable, write_file
from antbench.files.pattern.csv_export import cuts_csv, spheres_csv
from antbench.files.text import read_bytes

FORMAT = "antbench pattern"
FORMAT_VERSION = 2
# Only a gated measurement needs version 2. Any other stays open to earlier releases.
_UNGATED_VERSION = 1
SESSION_FILE = "measurement.json"
POINTS_FILE = "points.jsonl"
CUTS_FILE = "cuts.csv"
SPHERE_FILE = "sphere.csv"
_LOCK_FILE = ".lock"
# Points first: whatever is left of an interrupted removal is then still consistent.
_OUR_FILES = (POINTS_FILE, CUTS_FILE, SPHERE_FILE, SESSION_FILE)


def read_folder(path: PathLike) -> Progress:
    folder = Path(path)
    if not (folder / SESSION_FILE).is_file():
        raise InputError(
            f"{folder} has no {SESSION_FILE}, so `pattern measure` did not write it. Name a "
            "pattern file, or the folder of a measurement."
        )
    session = _read_session(folder / SESSION_FILE)
    progress = Progress(replace(session, origin=replace(session.origin, file=os.fspath(path))))
    log = folder / POINTS_FILE
    # What follows the last line end is a point that was being written.
    lines = log.read_bytes().split(b"\n")[:-1] if log.is_file() else []
    for number, line in enumerate(lines, start=1):
        if (entry := _entry(line, session)) is None:
            entry = f"Line {number} of {POINTS_FILE} is damaged and is left out."
        progress.add(entry)
    return progress


def _read_session(path: Path) -> Session:
    try:
        document = json.loads(read_bytes(path))
        if document["format"] != FORMAT:
            raise ValueError("it is another program's file")
        version = document["version"]
        if version in (_UNGATED_VERSION, FORMAT_VERSION):
            return _checked(msgspec.convert(document, Session))
    except (ValueError, KeyError, TypeError, RecursionError, msgspec.ValidationError) as error:
        raise InputError(f"{path} is damaged ({error}). Restore it from a copy.") from error
    raise InputError(
        f"{path} has version {str(version)[:20]}, and this antbench reads up to version "
        f"{FORMAT_VERSION}. Upgrade antbench."
    )


def _checked(session: Session) -> Session:
    scan = session.scan
    if len(scan.angle_deg) < 2 or not scan.frequency_hz or not scan.turns:
        raise ValueError("its scan is empty")
    if session.offset_db is not None and len(session.offset_db) != len(scan.frequency_hz):
        raise ValueError("it needs one offset for each frequency")
    if session.range_length and not session.range_length.distance_m > 0:
        raise ValueError("its range has no length")
    gating = session.gating
    if gating and gating.offset_db and len(gating.offset_db) != len(gating.frequency_hz or ()):
        raise ValueError("its gate needs one offset for each frequency")
    if gating and gating.frequency_hz == ():
        raise ValueError("its gate has no frequency")
    return session


def _entry(line: bytes, session: Session) -> ScanPoint | str | None:
    try:
        entry: ScanPoint | str = msgspec.json.decode(line, type=ScanPoint | str)
    except (msgspec.DecodeError, UnicodeDecodeError):
        return None
    scan = session.scan
    fits = isinstance(entry, str) or (
        0 <= entry.turn < len(scan.turns)
        and 0 <= entry.step < len(scan.angle_deg)
        and len(entry.level_db) == len(entry.phase_deg or entry.level_db) == len(scan.frequency_hz)
    )
    return entry if fits else None


class Folder:
    """A measurement folder that this process alone is writing. See `open_folder`."""

    def __init__(self, path: Path, stored: Progress | None, disk: Executor) -> None:
        self.path = path
        self.stored = stored
        """What is to be resumed."""
        self.appended = False
        self._disk = disk
        self._syncing: Future[None] | None = None

    def begin(self, session: Session) -> None:
        """Only now is an earlier measurement replaced."""
        with self._failures():
            for name in _OUR_FILES:
                (self.path / name).unlink(missing_ok=True)
        version = FORMAT_VERSION if session.gating else _UNGATED_VERSION
        document = {"format": FORMAT, "version": version, **to_plain(session)}
        write_file(self.path / SESSION_FILE, to_json(document) + "\n", overwrite=True)

    def append(self, entry: ScanPoint | str) -> None:
        """The line outlives this process at once, and a power cut before the next is written."""
        self.await_disk()
        with self._failures(), (self.path / POINTS_FILE).open("ab") as log:
            log.write(to_json(entry, indent=None).encode("ascii") + b"\n")
            log.flush()
            self._syncing = self._disk.submit(_sync, os.dup(log.fileno()))
        self.appended = True

    def await_disk(self) -> None:
        if self._syncing is not None:
            with self._failures():
                self._syncing.result()

    def drop_torn_line(self) -> None:
        if (log := self.path / POINTS_FILE).is_file():
            with self._failures():
                os.truncate(log, log.read_bytes().rfind(b"\n") + 1)

    def finish(self, pattern: Pattern) -> None:
        self.await_disk()
        write_file(self.path / CUTS_FILE, cuts_csv(pattern), overwrite=True)
        if pattern.spheres:
            write_file(self.path / SPHERE_FILE, spheres_csv(pattern), overwrite=True)

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StationError(f"Cannot write to {self.path}: {error.strerror}.") from error


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextlib.contextmanager
def open_folder(path: PathLike, *, resume: bool, force: bool) -> Iterator[Folder]:
    from filelock import FileLock, Timeout

    folder = Path(path)
    if resume and force:
        raise InputError("--resume continues a measurement and --force replaces it. Choose one.")
    check_writable(folder / SESSION_FILE, overwrite=True)
    lock = FileLock(folder / _LOCK_FILE, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"Another measurement is writing to {folder}.") from None
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from error
    try:
        taken = any((folder / name).exists() for name in _OUR_FILES)
        if taken and not (resume or force):
            raise InputError(
                f"{folder} holds a measurement. Continue it with --resume, replace it with "
                "--force, or choose another folder."
            )
        with ThreadPoolExecutor(1) as disk:
            yield Folder(folder, read_folder(path) if taken and resume else None, disk)
    finally:
        lock.release()
