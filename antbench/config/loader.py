"""TOML files into msgspec structs, with errors that name the file and the key."""

import difflib
import os
import re
from pathlib import Path, PureWindowsPath
from typing import Annotated, Any, TypeVar

import msgspec
from msgspec import inspect

from antbench.config import quantities
from antbench.config.toml_text import parse_document
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.files.text import read_text

T = TypeVar("T")
FORMAT_VERSION = 1
_TEXT_TYPES = (inspect.StrType, inspect.LiteralType)
_PLAIN_TYPES = (inspect.FloatType, inspect.IntType, inspect.BoolType)
# In "data\new\table.csv" TOML has taken \n and \t for control characters, which no path holds.
_PATH_SEPARATORS = str.maketrans(
    {"\\": "/", "\b": "/b", "\t": "/t", "\n": "/n", "\f": "/f", "\r": "/r"}
)


class TomlTable(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A TOML table. Name a field for its unit and its key for people:

    frequency_hz: Frequency = msgspec.field(name="frequency")
    """


def typed_as(quantity: quantities.Quantity) -> msgspec.Meta:
    return msgspec.Meta(extra={"quantity": quantity})


Frequency = Annotated[float, typed_as(quantities.FREQUENCY)]
IfBandwidth = Annotated[float, typed_as(quantities.IF_BANDWIDTH)]
Length = Annotated[float, typed_as(quantities.LENGTH)]
Distance = Annotated[float, typed_as(quantities.DISTANCE)]
Power = Annotated[float, typed_as(quantities.POWER)]
Gain = Annotated[float, typed_as(quantities.GAIN)]
Decibels = Annotated[float, typed_as(quantities.DECIBELS)]
Angle = Annotated[float, typed_as(quantities.ANGLE)]
Duration = Annotated[float, typed_as(quantities.DURATION)]
Delay = Annotated[float, typed_as(quantities.DELAY)]
Resistance = Annotated[float, typed_as(quantities.RESISTANCE)]
Percent = Annotated[float, typed_as(quantities.PERCENT)]
Number = Annotated[float, typed_as(quantities.NUMBER)]
Permittivity = Annotated[float, typed_as(quantities.PERMITTIVITY)]
Vswr = Annotated[float, typed_as(quantities.VSWR)]
FilePath = Annotated[str, msgspec.Meta(extra={"path": True})]
"""Typed relative to the file that holds it; loaded as a path that can be opened."""
FilePathOrAuto = Annotated[str, msgspec.Meta(extra={"path": True, "word": "auto"})]
GainOrFile = Annotated[float | str, msgspec.Meta(extra={"quantity": quantities.GAIN, "path": True})]


def load_toml(path: PathLike, kind: type[T]) -> T:
    """Read a config file. Its `version` key, 1 when absent, is checked and not passed on."""
    source = Path(path)
    return parse_toml(read_config(source), kind, source)


def read_config(path: PathLike) -> str:
    """The file's text. A lone accent can be read without UTF-8; a word in another script cannot."""
    content = read_text(path)
    is_guessed = bool(content.warnings)
    for number, line in enumerate(content.text.split("\n"), start=1):
        if is_guessed and re.search(r"[^\x00-\x7f]{2}|\ufffd", line.partition("#")[0]):
            raise InputError(
                f"{path}, line {number} is in a code page that cannot be told from the file. "
                "Save the file as UTF-8."
            )
    return content.text


def parse_toml(text: str, kind: type[T], source: Path) -> T:
    document = parse_document(text, str(source))
    for key in [key for key in document if key.lower() == "version"]:
        if str(version := document.pop(key)) not in (f"{FORMAT_VERSION}", f"{FORMAT_VERSION}.0"):
            raise InputError(
                f"{source} has version = {version!r}, and this antbench reads version "
                f"{FORMAT_VERSION}. Upgrade antbench."
            )
    try:
        return msgspec.convert(_tidy(document, inspect.type_info(kind), "", source.parent), kind)
    except (InputError, msgspec.ValidationError) as error:
        raise InputError(f"{source}: {str(error).replace('`$.', '`')}") from error


def _tidy(value: Any, wanted: inspect.Type, where: str, folder: Path) -> Any:
    """Settle letter case, units and paths, and leave the checking of types to msgspec."""
    match wanted:
        case inspect.Metadata(extra=extra) if extra and not isinstance(value, dict | list):
            return _annotated_value(value, extra, where, folder)
        case inspect.Metadata():
            return _tidy(value, wanted.type, where, folder)
        case inspect.UnionType():
            takes_text = any(isinstance(choice, _TEXT_TYPES) for choice in wanted.types)
            for choice in wanted.types:
                if not (takes_text and isinstance(choice, _PLAIN_TYPES)):
                    value = _tidy(value, choice, where, folder)
        case inspect.StructType() if isinstance(value, dict):
            return _table(value, wanted, where, folder)
        case inspect.CollectionType() if isinstance(value, list):
            return [
                _tidy(item, wanted.item_type, f"{where}[{index}]", folder)
                for index, item in enumerate(value)
            ]
        case inspect.DictType() if isinstance(value, dict):
            return {
                key: _tidy(item, wanted.value_type, f"{where}.{key}", folder)
                for key, item in value.items()
            }
        case inspect.FloatType() if isinstance(value, str):
            return _annotated_value(value, {"quantity": quantities.NUMBER}, where, folder)
        case inspect.IntType() if re.fullmatch(r"\s*[+-]?[0-9]{1,18}(?:\.0)?\s*", str(value)):
            return int(str(value).strip().removesuffix(".0"))
        case inspect.BoolType() if isinstance(value, str):
            return _choose(value, ["true", "false"], f"{where}: value") == "true"
        case inspect.LiteralType() if isinstance(value, str):
            return _choose(value, [str(choice) for choice in wanted.values], f"{where}: value")
    return value


def _table(
    table: dict[str, Any], wanted: inspect.StructType, where: str, folder: Path
) -> dict[str, Any]:
    fields = {field.encode_name: field for field in wanted.fields}
    prefix = f"{where}." if where else ""
    tidied: dict[str, Any] = {}
    for typed_key, value in table.items():
        key = _choose(typed_key, list(fields), f"[{where}] key" if where else "key")
        if key in tidied:
            raise InputError(f"{prefix}{key} is given twice.")
        tidied[key] = _tidy(value, fields[key].type, prefix + key, folder)
    for key, field in fields.items():
        if field.required and key not in tidied:
            raise InputError(f"{prefix}{key} is missing.")
    return tidied


def _choose(typed: str, choices: list[str], what: str) -> str:
    def plain(word: str) -> str:
        return re.sub(r"[-_ ]", "_", word.strip().lower())

    by_plain = {plain(choice): choice for choice in choices}
    if plain(typed) in by_plain:
        return by_plain[plain(typed)]
    nearest = difflib.get_close_matches(plain(typed), by_plain, n=1)
    hint = f"Did you mean '{by_plain[nearest[0]]}'? " if nearest else ""
    raise InputError(f"{what} '{typed}' is unknown. {hint}Known: {', '.join(choices)}.")


def _annotated_value(value: Any, extra: dict[str, Any], where: str, folder: Path) -> Any:
    if str(value).strip().lower() == extra.get("word"):
        return extra["word"]
    may_be_path = extra.get("path") and isinstance(value, str)
    if "quantity" in extra:
        try:
            return extra["quantity"](value)
        except InputError as error:
            if not (may_be_path and re.search(r"\.[a-z]\w*$|[/\\]", value, re.IGNORECASE)):
                raise InputError(f"{where}: {error}") from error
    return _path(value, folder) if may_be_path else value


def _path(typed: str, folder: Path) -> str:
    path = typed.strip().translate(_PATH_SEPARATORS)
    if PureWindowsPath(path).drive:
        return str(Path(path))
    # Unlike Path.expanduser, this leaves an unknown ~name as it is.
    return str(folder / os.path.expanduser(path))  # noqa: PTH111
