"""Results as strict JSON. A result's field names are its keys."""

import dataclasses
import functools
import json
import math
import os
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

_PLAIN = {str, int, bool, type(None)}
_NUMPY = (np.ndarray, np.generic)


@functools.cache
def json_keys(kind: Any) -> tuple[str, ...]:
    return tuple(each.name for each in dataclasses.fields(kind) if each.metadata.get("json", True))


def to_plain(value: object) -> Any:
    """Lists, dicts and scalars only: None for what is not finite, [re, im] for a complex."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, _NUMPY):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, complex):
        return [value.real, value.imag] if math.isfinite(abs(value)) else None
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    if dataclasses.is_dataclass(value):
        kind: type = type(value)
        return {name: to_plain(getattr(value, name)) for name in json_keys(kind)}
    if isinstance(value, Mapping):
        return {str(key): to_plain(item) for key, item in value.items()}
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


def to_json(value: object, *, indent: int | None = 2) -> str:
    """Give the text that `--json` prints for a result.

    Args:
        value: A result, or a list of them. `analyze` and `compare` print their `.results`.
        indent: How many spaces to indent by. None gives one line.

    Returns:
        Strict JSON: null stands for what is not finite, and [real, imaginary] for a complex number.

    Raises:
        TypeError: The value is not a result, and has no JSON form.

    Example:
        >>> antbench.to_json(antbench.analyze("examples/patch.s1p").points)
        '61'
    """
    if indent and value and isinstance(value, list | tuple):
        # Item by item, since encoding a large lot at once takes several times its memory.
        items = (_indented(item, indent, quickly=len(value) > 20) for item in value)
        return "[\n" + ",\n".join(items) + "\n]"
    return json.dumps(to_plain(value), indent=indent, allow_nan=False)


def _indented(item: object, indent: int, *, quickly: bool) -> str:
    # msgspec refuses the lone surrogates that stand for a file name's undecodable bytes.
    if quickly and "\\ud" not in (compact := to_json(item, indent=None)):
        # `json` indents in Python, and takes four times as long.
        from msgspec.json import format as formatted

        text = formatted(compact, indent=indent)
    else:
        text = to_json(item, indent=indent)
    return " " * indent + text.replace("\n", "\n" + " " * indent)
