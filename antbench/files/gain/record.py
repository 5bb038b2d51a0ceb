"""A saved gain: the result as `--json` prints it, with every raw reading behind it.

A run that ended early leaves the same file with its readings and `"complete": false`.
"""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np

from antbench.analysis.curve import UNSTATED_FREQUENCY
from antbench.analysis.gain.readings import LINK_TITLES, LevelUnit, Reading, Readings, Reflection
from antbench.analysis.gain.result import GainResult
from antbench.analysis.trace import Origin, Trace
from antbench.errors import InputError
from antbench.files.csv_text import to_csv
from antbench.files.json_text import to_json, to_plain
from antbench.files.output import PathLike, check_writable, write_file
from antbench.files.text import decode, read_bytes

FORMAT = "antbench gain"
VERSION = 2
"""Version 1 has no distances in its links, and is still written where none has any."""
T = TypeVar("T")


class _Link(msgspec.Struct):
    frequency_hz: list[float] | None
    level_db: list[list[float]]
    phase_deg: list[list[float]] | None
    unit: LevelUnit | None
    noise_floor_db: float | None
    origin: Origin
    warnings: tuple[str, ...]
    distance_m: tuple[float, ...] | None = None


class _Sweep(msgspec.Struct):
    frequency_hz: list[float]
    gamma: list[tuple[float, float]]
    has_phase: bool
    z0_ohm: float | None
    origin: Origin


class _Raw(msgspec.Struct):
    links: dict[str, _Link] = {}
    reflections: dict[str, _Sweep | float] = {}


def check_record_path(path: PathLike, *, overwrite: bool) -> Path:
    if Path(path).suffix.lower() != ".json":
        raise InputError(
            f"A saved gain's name ends in .json, and {path} does not. --csv writes a table, and "
            "--report a report."
        )
    return check_writable(path, overwrite=overwrite)


def write_record(path: PathLike, content: GainResult | Readings, *, overwrite: bool) -> Path:
    complete = isinstance(content, GainResult)
    readings = content.readings if isinstance(content, GainResult) else content
    document = {
        "format": FORMAT,
        "version": VERSION if any(link.distance_m for link in readings.links.values()) else 1,
        "complete": complete,
        **(to_plain(content) if complete else {}),
        "links": {name: _plain_link(link) for name, link in readings.links.items()},
        "reflections": {name: _plain_s11(s11) for name, s11 in readings.reflections.items()},
    }
    target = check_record_path(path, overwrite=overwrite)
    return write_file(target, to_json(document, indent=None) + "\n", overwrite=overwrite)


def gain_csv(result: GainResult) -> str:
    """A table that can serve as a standard's gain."""
    header = ["frequency_hz", "realized_gain_dbi", "expanded_uncertainty_db"]
    header += ["gain_dbi", "gain_uncertainty_db"]
    rows = [
        [*(getattr(point, name) for name in header), result.simulated] for point in result.points
    ]
    return to_csv([*header, "simulated"], rows)


def is_record(source: object) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    start = read_bytes(source)[:64].translate(None, b"\0\xef\xbb\xbf\xff\xfe")
    return start.lstrip().startswith(b"{")


def read_result(path: PathLike) -> GainResult:
    """Also reads what `--json` printed, which has no readings."""
    document = _document(path)
    if document.get("complete") is False:
        raise InputError(
            f"{path} holds the readings of a run that ended early, and no gain. Name it as a "
            "reading to `antbench gain compute` or `gain absolute`."
        )
    result = _converted(document, GainResult, path)
    frequencies = [point.frequency_hz or 0.0 for point in result.points]
    if not frequencies or np.any(np.diff(frequencies) <= 0):
        raise _damaged(path, "its frequencies do not rise")
    return replace(result, readings=_readings(document, path))


def is_finished(path: PathLike) -> bool:
    return _document(path).get("complete") is not False


def read_readings(path: PathLike) -> Readings:
    return _readings(_document(path), path)


def _document(path: PathLike) -> dict[str, Any]:
    try:
        document = msgspec.json.decode(
            decode(read_bytes(path), str(path)).text, type=dict[str, Any]
        )
    except msgspec.DecodeError as error:
        raise _damaged(path, error) from error
    if document.get("format", FORMAT) != FORMAT:
        raise _damaged(path, f"it is marked '{document['format']}'")
    if document.get("version", VERSION) not in range(1, VERSION + 1):
        raise InputError(
            f"{path} is a version {document['version']} gain result, and this antbench reads "
            f"up to version {VERSION}. Upgrade antbench."
        )
    return document


def _converted(document: dict[str, Any], kind: type[T], path: PathLike) -> T:
    try:
        return msgspec.convert(document, kind)
    except msgspec.ValidationError as error:
        raise _damaged(path, error) from error


def _damaged(path: PathLike, reason: object) -> InputError:
    return InputError(f"{path} is not a whole result of `antbench gain` ({reason}).")


def _readings(document: dict[str, Any], path: PathLike) -> Readings:
    raw = _converted(document, _Raw, path)
    try:
        return Readings(
            {name: _link(link) for name, link in raw.links.items() if name in LINK_TITLES},
            {name: _s11(s11) for name, s11 in raw.reflections.items()},
        )
    except ValueError as error:
        raise _damaged(path, "its readings differ in length or order") from error


def _plain_link(link: Reading) -> dict[str, Any]:
    return {**to_plain(link), **({} if link.has_frequency else {"frequency_hz": None})}


def _plain_s11(s11: Reflection) -> object:
    if not isinstance(s11, Trace):
        return s11
    kept = ("frequency_hz", "has_phase", "z0_ohm", "origin")
    return {**{name: getattr(s11, name) for name in kept}, "gamma": s11.values}


def _axis(frequency_hz: list[float]) -> np.typing.NDArray[np.float64]:
    if not frequency_hz or np.any(np.diff(frequency_hz) <= 0):
        raise ValueError("frequencies must rise")
    return np.array(frequency_hz)


def _link(link: _Link) -> Reading:
    hertz = UNSTATED_FREQUENCY if link.frequency_hz is None else _axis(link.frequency_hz)
    shape = (max(len(link.level_db), 1), len(hertz))
    phase_deg = None if link.phase_deg is None else np.reshape(link.phase_deg, shape)
    level_db = np.reshape(link.level_db, shape)
    if link.distance_m and (len(link.distance_m) != shape[0] or min(link.distance_m) <= 0):
        raise ValueError("each repeat needs a distance")
    rest = link.unit, link.noise_floor_db, link.origin, link.warnings, link.distance_m
    return Reading(hertz, level_db, phase_deg, *rest)


def _s11(s11: _Sweep | float) -> Reflection:
    if not isinstance(s11, _Sweep):
        return s11
    hertz = _axis(s11.frequency_hz)
    gamma = np.reshape(s11.gamma, (len(hertz), 2)) @ np.array([1, 1j])
    return Trace(hertz, gamma, s11.has_phase, s11.z0_ohm, origin=s11.origin)
