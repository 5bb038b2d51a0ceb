"""The data folder: the only place where the page reads and writes."""

import io
import itertools
import os
import re
import threading
import unicodedata
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path, PurePosixPath

from antbench.errors import InputError
from antbench.files.output import write_file
from antbench.web.database_copy import SIDE_FILES, is_in_use

MAX_FILES_LISTED = 2000
_LONGEST_NAME = 120
# What Windows forbids in a name, and what a wildcard or a command line would act on.
_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*\[\]]|^[.~\s]|[.\s]$')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


class DataFolder:
    def __init__(self, root: Path) -> None:
        self.root = root
        self._naming = threading.Lock()

    def existing(self, name: str) -> Path:
        """A file or folder to read, by its listed name."""
        path = self.locate(name)
        if is_in_use(path):
            raise InputError(f"{name} is a database that is in use. Results shows its records.")
        return path

    def locate(self, name: str) -> Path:
        """A link that leads out of the folder is not in it."""
        parts = PurePosixPath(name).parts
        path = self.root.joinpath(*parts)
        plain = parts and not any(
            part in ("..", "/") or re.search(r"[\\:\0]", part) for part in parts
        )
        plain = plain and not path.name.endswith(SIDE_FILES)
        if not (plain and os.path.exists(path) and self._holds(path)):  # noqa: PTH110
            raise InputError(f"There is no '{name}' in the data folder.")
        return path

    def new(self, name: str) -> Path:
        """A path that nothing has yet: a name in use gets a number."""
        return next(path for path in self._numbered(name) if not os.path.lexists(path))

    def safe(self, name: str) -> Path:
        """The path for that name, whether it is in use or not."""
        return next(self._numbered(name))

    @staticmethod
    def named(typed: str | None, suffix: str) -> str:
        """The name that a user typed, with its ending; empty if none was typed."""
        name = (typed or "").strip()
        return name + suffix * bool(name and Path(name).suffix.lower() != suffix)

    def stamped(self, kind: str, suffix: str = "") -> Path:
        return self.new(f"{kind}-{datetime.now():%Y%m%d-%H%M%S}{suffix}")

    def store(self, name: str, content: bytes) -> Path:
        """Keep an upload. It never replaces a file, and the same one twice is kept once."""
        with self._naming:
            for path in self._numbered(name):
                if not os.path.lexists(path):
                    return write_file(path, content, overwrite=False)
                alike = self._holds(path) and path.is_file() and path.stat().st_size == len(content)
                if alike and not is_in_use(path) and path.read_bytes() == content:
                    return path
        raise AssertionError("the numbers never end")

    def name_of(self, path: Path | str) -> str:
        return Path(path).relative_to(self.root).as_posix()

    def names(self) -> list[str]:
        """Newest first."""
        found = (
            path
            for pattern in ("[!.]*", "[!.]*/[!.]*")
            for path in self.root.glob(pattern)
            if not path.name.endswith(SIDE_FILES) and path.is_file() and self._holds(path)
        )
        newest = sorted(found, key=lambda path: path.stat().st_mtime, reverse=True)
        names = (self.name_of(path) for path in newest[:MAX_FILES_LISTED])
        # A name that is not Unicode cannot be sent, and would cost the whole list.
        return [name for name in names if not re.search("[\ud800-\udfff]", name)]

    def _holds(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.root.resolve())

    def _numbered(self, name: str) -> Iterator[Path]:
        safe = _UNSAFE.sub("_", unicodedata.normalize("NFC", name))
        if not safe or len(safe.encode(errors="replace")) > _LONGEST_NAME:
            raise InputError(f"A file's name has 1 to {_LONGEST_NAME} characters.")
        # SQLite would take such a file for part of the database beside it.
        safe += "_" * safe.lower().endswith(SIDE_FILES)
        path = self.root / (f"_{safe}" if _DEVICE.match(safe) else safe)
        yield path
        yield from (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))


def zipped(paths: Sequence[Path]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            archive.write(path, path.name)
    return content.getvalue()
