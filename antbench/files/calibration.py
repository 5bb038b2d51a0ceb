"""A saved calibration: JSON, with each complex term as [re, im] pairs."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import msgspec
import numpy as np

from antbench.analysis.arrays import ComplexArray
from antbench.analysis.reflection.calibration import Calibration, ErrorTerms
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files.json_text import to_json
from antbench.files.output import PathLike, write_file
from antbench.files.saver_calibration import is_saver_calibration, saver_calibration
from antbench.files.text import read_text

FORMAT = "antbench calibration"
VERSION = 1
_Pairs = list[tuple[float, float]]


class _Header(msgspec.Struct):
    format: str
    version: int


class _Terms(msgspec.Struct):
    frequency_hz: list[float]
    directivity: _Pairs
    source_match: _Pairs
    reflection_tracking: _Pairs
    transmission_tracking: _Pairs | None


class _Content(msgspec.Struct):
    port: int
    kit: str
    origin: Origin
    terms: _Terms


def write_calibration(path: PathLike, calibration: Calibration, *, overwrite: bool) -> Path:
    content = {name: getattr(calibration, name) for name in _Content.__struct_fields__}
    text = to_json({"format": FORMAT, "version": VERSION, **content}, indent=None)
    return write_file(path, text + "\n", overwrite=overwrite)


def read_calibration(path: PathLike) -> Calibration:
    text = read_text(path).text
    if is_saver_calibration(text):
        return saver_calibration(text, Path(path))
    try:
        header = msgspec.json.decode(text, type=_Header)
        if header.format != FORMAT:
            raise ValueError(f"it is marked '{header.format}'")
        if header.version == VERSION:
            return _calibration(msgspec.json.decode(text, type=_Content), str(path))
    except (msgspec.DecodeError, ValueError) as error:
        raise InputError(
            f"{path} is not a whole file from `antbench calibrate` or NanoVNA-Saver ({error})."
        ) from error
    raise InputError(
        f"{path} is a version {header.version} calibration, and this antbench reads version "
        f"{VERSION}. Upgrade antbench."
    )


def _calibration(content: _Content, name: str) -> Calibration:
    stored = content.terms
    axis = np.array(stored.frequency_hz)
    if len(axis) < 2 or np.any(np.diff(axis) <= 0):
        raise ValueError("its frequencies do not rise")
    if datetime.fromisoformat(content.origin.taken_at or "no date").tzinfo is None:
        raise ValueError("its date has no time zone")

    def term(pairs: _Pairs) -> ComplexArray:
        if len(pairs) != len(axis):
            raise ValueError("its terms differ in length")
        return np.asarray(np.array(pairs) @ np.array([1, 1j]))

    through = stored.transmission_tracking
    terms = ErrorTerms(
        axis,
        term(stored.directivity),
        term(stored.source_match),
        term(stored.reflection_tracking),
        None if through is None else term(through),
    )
    return Calibration.of(terms, replace(content.origin, file=name), content.port, content.kit)
