"""TOML as people type it. A line is repaired only when it is not valid and has one meaning."""

import re
import tomllib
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
