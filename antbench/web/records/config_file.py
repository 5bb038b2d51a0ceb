"""A target or plan file behind a form. Only the keys that were changed in the form are touched."""

import hashlib
import re
import threading
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from antbench.config.loader import FORMAT_VERSION, read_config
from antbench.config.toml_text import parse_document, usual_keys, with_paths_moved
from antbench.errors import InputError
from antbench.files.output import write_file
from antbench.web.folder import DataFolder
from antbench.web.records import forms

Table = dict[str, Any]
_LISTS = ("optional", "frequencies", "planes")
_NUMBERS = (
    *("vswr", "points", "averages", "repeats"),
    *("on_error", "on_fail", "max_failures", "consecutive_failures", "consecutive_errors"),
)
# Checking that a file is unchanged and replacing it are one step.
SAVING = threading.RLock()


@dataclass(frozen=True)
class ConfigFile:
    """With no path it is a new one."""

    path: Path | None = None
    text: str = ""

    @classmethod
    def opened(cls, folder: DataFolder, form: forms.Opened) -> "ConfigFile":
        if not form.file:
            return cls()
        path = folder.existing(form.file)
        opened = cls(path, read_config(path))
        if form.revision not in (None, opened.revision):
            raise InputError(
                f"{form.file} has changed since it was opened here. Discard your changes to see it."
            )
        return opened

    @property
    def revision(self) -> str:
        return hashlib.sha256(self.text.encode(errors="replace")).hexdigest()[:16]

    def document(self) -> Table:
        """A new copy, with each key in its usual spelling."""
        document: Table = usual_keys(parse_document(self.text, str(self.path)))
        return {"version": FORMAT_VERSION} | document

    def destination(self, folder: DataFolder, typed: str | None) -> Path:
        """Under its own name the opened file is replaced. No other file ever is."""
        name = folder.named(typed, ".toml")
        if not name:
            raise InputError("Give the file a name.")
        if self.path and self.path == folder.root / name:
            return self.path
        path = folder.safe(name)
        if path != folder.new(name):
            raise InputError(f"{path.name} exists. Choose another name, or open it to change it.")
        return path

    def write(self, folder: DataFolder, path: Path, text: str) -> list[str]:
        """Returns what the user should know. The form cannot keep comments, so a copy does."""
        notes: list[str] = []
        if path == self.path and parse_document(text, "") == self.document():
            return notes
        if path == self.path and _has_comments(self.text):
            copy = folder.store(f"{path.name}.bak", path.read_bytes())
            notes.append(f"The file with its comments is kept as {folder.name_of(copy)}.")
        write_file(path, text, overwrite=path == self.path)
        return notes


def toml_of(document: Table, old_folder: Path, new_folder: Path) -> str:
    """The document names files as seen from the old folder, and the text from the new one."""
    if old_folder != new_folder:
        document = with_paths_moved(document, old_folder, new_folder)
    return tomli_w.dumps(document)


def shown(table: Table, keys: Collection[str]) -> dict[str, Any]:
    """The form's fields, those of them that it cannot change, and the keys that it only keeps."""
    values = {key: _get(table, key) for key in keys}
    return {
        "fields": {key: _text(value) for key, value in values.items()},
        "locked": [key for key, value in values.items() if _is_table(value)],
        "kept": [key for key in _other_keys(table, keys) if key != "version"],
    }


def apply(table: Table, fields: forms.Fields, keys: Collection[str]) -> Table:
    """A field that is not sent, or reads as it did, leaves its key as it is."""
    for key, sent in fields.items():
        if key not in keys:
            raise InputError(f"The form has no field '{key[:40]}'. It has {', '.join(keys)}.")
        if (typed := sent.strip()) != _text(_get(table, key)).strip():
            _set(table, key, _value(key.rpartition(".")[2], typed) if typed else None)
    return table


def part_of(tables: list[Table], origin: int | None) -> Table:
    if origin is None:
        return {}
    if not 0 <= origin < len(tables):
        raise InputError("The form does not fit its file. Open the file again.")
    return dict(tables[origin])


def without_path(error: InputError, path: Path) -> str:
    """Beside a form, the file's name says nothing."""
    text = re.sub(rf"^{re.escape(str(path))}[:,] ", "", str(error))
    return re.sub(r"^it ", "It ", text)


def _get(table: Table, key: str) -> Any:
    outer, dot, inner = key.partition(".")
    return table.get(outer, {}).get(inner) if dot else table.get(key)


def _set(table: Table, key: str, value: Any) -> None:
    outer, dot, inner = key.partition(".")
    if dot:
        within = dict(table.get(outer, {}))
        _set(within, inner, value)
        _set(table, outer, within or None)
    elif value is None:
        table.pop(key, None)
    else:
        table[key] = value


def _other_keys(table: Table, keys: Collection[str]) -> Iterator[str]:
    for key, value in table.items():
        if any(each.startswith(f"{key}.") for each in keys):
            yield from (f"{key}.{inner}" for inner in value if f"{key}.{inner}" not in keys)
        elif key not in keys:
            yield key


def _is_table(value: Any) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and any(map(_is_table, value)))


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_text(each)}" for key, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _value(key: str, typed: str) -> Any:
    if key in _LISTS:
        # The comma in 2,44 GHz separates nothing.
        return [item.strip() for item in re.split(r";|(?<!\d),|,(?!\d)", typed) if item.strip()]
    if key in _NUMBERS and re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})?", typed):
        return float(typed) if "." in typed else int(typed)
    return typed == "true" if key == "skip_after_failure" and typed in ("true", "false") else typed


def _has_comments(text: str) -> bool:
    return "#" in re.sub(r"\"(?:[^\"\\\n]|\\.)*\"|'[^'\n]*'", "", text)
