"""The one place where an input file's bytes become text."""

from dataclasses import dataclass
from pathlib import Path

from antbench.errors import InputError
from antbench.files.output import PathLike


@dataclass(frozen=True)
class Text:
    text: str
    warnings: tuple[str, ...] = ()


def read_text(path: PathLike) -> Text:
    try:
        return Text(Path(path).read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not a text file.") from error
