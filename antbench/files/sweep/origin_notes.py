"""A trace's origin in a file's comments: our own record, or what an analyser wrote."""

import json
import re
from collections.abc import Sequence
from typing import Any, get_args

from antbench.analysis.trace import CorrectionState, Origin
from antbench.errors import InputError
from antbench.files.json_text import to_plain
from antbench.files.sweep.solvers import solver_named

FORMAT_VERSION = 1
_ANTBENCH_COMMENT = re.compile(r"antbench[ _]([\w ]+?)\s*:\s*(.*)", re.IGNORECASE)
_FIELD_TYPES = {
    "instrument": str,
    "taken_at": str,
    "simulated": bool,
    "settings": dict,
    "solver": str,
}
_MAKER = re.compile(
    r"keysight|agilent|hewlett|rohde|copper mountain|\bCMT\b|planar|anritsu|siglent|rigol|nanovna"
    r"|librevna|antscope|picovna|\bHFSS\b|\bCST\b|optenni|momentum|openems|\bZ[VN][A-Z]\b",
    re.IGNORECASE,
)
_MAKER_KEY = re.compile(r"^(?:NAME |S11MeasurementInstrumentation:\s*)")
_SETTING = re.compile(
    r"(model|machine module|serial|date|timestamp)\b[\s:,;=]+(\S.*)", re.IGNORECASE
)
_CORRECTION_OF_ALL = re.compile(r"(?:correction\d*|cal)\b[\s:,;=]+(on|off)\b(\W?)", re.IGNORECASE)
_CORRECTION_WARNINGS = {
    "off": "Error correction was off in this sweep, so the figures include the cable and the "
    "analyser's own errors, which no bound allows for. Calibrate and measure again.",
    "doubtful": "The analyser marked its calibration as doubtful for this sweep.",
}
_MAX_NOTES = 200


def origin_comments(origin: Origin) -> list[str]:
    """Values are JSON, in ASCII, so that no text can end its comment line."""
    record = {"format": FORMAT_VERSION, **to_plain(origin)}
    del record["file"]
    if not origin.solver:
        del record["solver"]
    return [f"! antbench {key}: {json.dumps(value)}" for key, value in record.items()]


def read_origin(notes: Sequence[str], parameter: str, name: str) -> Origin:
    lines = [note[:10_000].strip('!#%" \t') for note in notes[:_MAX_NOTES]]
    ours = {
        found[1].lower(): found[2]
        for note in notes[:_MAX_NOTES]
        if (found := _antbench_comment(note))
    }
    return (
        _antbench_origin(ours, name) if "format" in ours else _vendor_origin(lines, parameter, name)
    )


def correction_warnings(origin: Origin) -> tuple[str, ...]:
    if note := origin.correction_note:
        return (f"Error correction was {note}. The bounds hold only for a full calibration.",)
    warning = _CORRECTION_WARNINGS.get(origin.correction)
    return (warning,) if warning else ()


def _antbench_comment(note: str) -> re.Match[str] | None:
    return _ANTBENCH_COMMENT.match(note.lstrip("! \t"))


def _antbench_origin(record: dict[str, str], name: str) -> Origin:
    if record["format"].strip() != str(FORMAT_VERSION):
        raise InputError(
            f"{name} is in antbench's format {record['format'][:20]}, and this antbench reads "
            f"format {FORMAT_VERSION}. Upgrade antbench."
        )
    fields: dict[str, Any] = {}
    for key in record.keys() & {*_FIELD_TYPES, "correction"}:
        try:
            value = json.loads(record[key])
        except (ValueError, RecursionError):
            value = ...
        if value is None:
            continue
        if not (isinstance(value, _FIELD_TYPES[key]) if key in _FIELD_TYPES else _is_state(value)):
            raise InputError(f"{name}: the comment 'antbench {key}' is damaged. Fix or delete it.")
        fields[key] = value
    if fields.get("simulated") and fields.get("instrument", "").startswith("openEMS"):
        fields.setdefault("solver", "openEMS")
    return Origin(file=name, **fields)


def _is_state(value: object) -> bool:
    return value in get_args(CorrectionState)


def _vendor_origin(lines: Sequence[str], parameter: str, name: str) -> Origin:
    stated = {
        found[1].lower(): found[2].strip(",; ")[:100]
        for line in reversed(lines)
        if (found := _SETTING.match(line))
    }
    maker = next((line for line in lines if _MAKER.search(line)), "")
    maker = _MAKER_KEY.sub("", maker)[:100]
    identity = [maker, *(stated.get(key, "") for key in ("model", "machine module", "serial"))]
    parts = [
        part for index, part in enumerate(identity) if part and (not index or part not in maker)
    ]
    # Analysers' dates have no time zone and no common form, so they are passed on as text.
    date = stated.get("date") or stated.get("timestamp")
    correction = _correction(lines, parameter)
    return Origin(
        file=name,
        instrument=", ".join(parts) or None,
        correction=correction,
        settings={"date_in_file": date} if date else {},
        solver=solver_named(lines) if correction == "unknown" else None,
    )


def _correction(lines: Sequence[str], parameter: str) -> CorrectionState:
    """From S11(Off), S11(ON U), S11:SOLT1(ON), S11:NONE(--), CORRECTION1 ON* or CAL=ON."""
    of_parameter = re.compile(rf"\b{parameter}(?::[\w/]+)?\((off|--|on|full|c\b)([^)]*)", re.I)
    for line in reversed(lines):
        if found := of_parameter.search(line) or _CORRECTION_OF_ALL.match(line):
            if found[1].lower() in ("off", "--"):
                return "off"
            return "doubtful" if "?" in found[2] else "interpolated" if "*" in found[2] else "on"
    return "unknown"
