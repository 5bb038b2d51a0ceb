"""TOML as people type it. A line is repaired only when it is not valid and has one meaning."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from antbench.errors import InputError

MAX_REPAIRS = 200
_QUOTED = re.compile(r'"([^"\n]*)"')
# 2.44 GHz, 4,4 or 2%: a number that TOML cannot hold, up to a comment or the next item.
_BARE_QUANTITY = re.compile(
    r"(=[ \t]*)([-+−]?\d[\d.]*(?:,\d+)?(?:[eE][-+]?\d+)?[ \t]*(?:[^\W\d_]+|[%°])?)"
    r"(?=[ \t]*(?:$|#|\}|,[ \t]*[^\W\d]))"
)
_TYPOGRAPHY = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "\xa0": " "})
# The keys directly under these are the user's own names.
_NAMED_TABLES = ("variants", "limits")
_PATH_KEYS = ("limit_table", "file", "simulated", "target", "calibration", "cable", "reference")
# In "data\new\table.csv" TOML has taken \n and \t for control characters, which no path holds.
_PATH_SEPARATORS = str.maketrans(
    {"\\": "/", "\b": "/b", "\t": "/t", "\n": "/n", "\f": "/f", "\r": "/r"}
)


def parse_document(text: str, name: str) -> dict[str, Any]:
    lines = text.split("\n")
    repaired: set[int] = set()
    while True:
        try:
            return tomllib.loads("\n".join(lines))
        except RecursionError as error:
            raise InputError(f"{name} is nested too deeply to be a config file.") from error
        except ValueError as error:
            place = re.search(r"at line (\d+)", str(error))
            index = int(place[1]) - 1 if place else len(lines) - 1
            if index in repaired or len(repaired) > MAX_REPAIRS:
                typed = text.split("\n")[index].strip()[:80]
                raise InputError(
                    f"{name}, line {index + 1} is not valid TOML: `{typed}` "
                    f"({str(error).partition(' (at ')[0]}). Write `key = value` once for each "
                    'key, with text in quotes, as in frequency = "2.44 GHz".'
                ) from error
            repaired.add(index)
            lines[index] = _repair(lines[index])


def usual_keys(value: Any, parent: str = "") -> Any:
    """A document with `Return-Loss` spelt as `return_loss`, and so on."""
    if isinstance(value, list):
        return [usual_keys(item) for item in value]
    if not isinstance(value, dict):
        return value
    if parent in _NAMED_TABLES:
        return {name: usual_keys(each) for name, each in value.items()}
    usual = {re.sub(r"[- ]", "_", key.strip().lower()): each for key, each in value.items()}
    return {key: usual_keys(each, key) for key, each in usual.items()}


def with_paths_moved(value: Any, old_folder: Path, new_folder: Path, key: str = "") -> Any:
    """A target's or a plan's document, with the files that it names as seen from the new folder."""
    if isinstance(value, dict):
        return {k: with_paths_moved(v, old_folder, new_folder, k) for k, v in value.items()}
    if isinstance(value, list):
        return [with_paths_moved(item, old_folder, new_folder) for item in value]
    if key not in _PATH_KEYS or not isinstance(value, str) or value.strip().lower() == "auto":
        return value
    typed = os.path.expanduser(value.strip().translate(_PATH_SEPARATORS))  # noqa: PTH111
    # Resolving a Windows network path would already contact its host.
    named = Path(os.path.normpath(old_folder.resolve() / typed))
    try:
        return Path(os.path.relpath(named, new_folder.resolve())).as_posix()
    except ValueError:  # Windows has no relative path to another drive.
        return named.as_posix()


def _repair(line: str) -> str:
    line = line.replace("\xa0", " ") if '"' in line else line.translate(_TYPOGRAPHY)
    # Odd places hold what stood in double quotes.
    pieces = _QUOTED.split(line)
    return "".join(
        _string(piece) if index % 2 else _BARE_QUANTITY.sub(_quantity, _lower_booleans(piece))
        for index, piece in enumerate(pieces)
    )


def _string(content: str) -> str:
    """A Windows path, such as "C:\\data\\horn.csv" with single backslashes, is taken as typed."""
    return (
        f'"{content}"' if _is_valid(f'"{content}"') else '"' + content.replace("\\", "\\\\") + '"'
    )


def _quantity(found: re.Match[str]) -> str:
    return found[0] if _is_valid(found[2]) else f'{found[1]}"{found[2].strip()}"'


def _lower_booleans(text: str) -> str:
    return re.sub(r"(?i)(=\s*)(true|false)\b", lambda found: found[0].lower(), text)


def _is_valid(value: str) -> bool:
    try:
        tomllib.loads(f"key = {value}")
    except ValueError:
        return False
    return True
