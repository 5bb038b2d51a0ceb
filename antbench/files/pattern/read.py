"""A pattern from whatever holds one. Known formats come first, told from the content."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from antbench.analysis.gain.readings import Gate
from antbench.analysis.pattern.gating import gate_pattern
from antbench.analysis.pattern.model import RELATIVE, Cut, Pattern, Sphere
from antbench.analysis.pattern.polarisation import ProbeTurn
from antbench.analysis.pattern.scan import assemble_pattern
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.files.pattern.checks import with_levels_checked
from antbench.files.pattern.folder import POINTS_FILE, SESSION_FILE, read_folder
from antbench.files.pattern.formats.cst_source import is_cst_source, read_cst_source
from antbench.files.pattern.formats.cst_text import is_cst_text, read_cst_text
from antbench.files.pattern.formats.edx import is_edx, read_edx
from antbench.files.pattern.formats.emquest import is_emquest, read_emquest
from antbench.files.pattern.formats.feko import is_feko, read_feko
from antbench.files.pattern.formats.grasp import is_grasp, read_grasp
from antbench.files.pattern.formats.hfss_ffd import is_hfss_ffd, read_hfss_ffd
from antbench.files.pattern.formats.mininec import is_mininec, read_mininec
from antbench.files.pattern.formats.nec import is_nec, read_nec
from antbench.files.pattern.formats.nsma import is_nsma, read_nsma
from antbench.files.pattern.formats.radio_mobile import is_radio_mobile, read_radio_mobile
from antbench.files.pattern.formats.satimo import is_satimo, read_satimo
from antbench.files.pattern.guessed.read import table_origin, table_pattern
from antbench.files.pattern.guessed.series import read_series
from antbench.files.pattern.guessed.values import may_be_angles
from antbench.files.pattern.msi import is_msi, read_msi
from antbench.files.pattern.options import TableOptions
from antbench.files.pattern.series import GAIN
from antbench.files.pattern.sweep_folder import read_sweep_folder, sweeps_in
from antbench.files.table.bare import bare_table
from antbench.files.table.model import DataTable
from antbench.files.table.read import NoTableError, text_table, workbook_table
from antbench.files.table.spreadsheet import read_sheets
from antbench.files.text import decode, input_name, is_workbook, plain_signs, read_bytes


class _Format(NamedTuple):
    claims: Callable[[str], bool]
    read: Callable[[str, str], Pattern]
    is_table: bool = False
    """Whether the user may choose among its columns, as in any table."""


_FORMATS = (
    _Format(is_cst_text, read_cst_text, is_table=True),
    _Format(is_cst_source, read_cst_source, is_table=True),
    _Format(is_feko, read_feko, is_table=True),
    _Format(is_satimo, read_satimo, is_table=True),
    _Format(is_nec, read_nec),
    _Format(is_mininec, read_mininec),
    _Format(is_nsma, read_nsma),
    _Format(is_edx, read_edx),
    _Format(is_emquest, read_emquest),
    _Format(is_grasp, read_grasp),
    _Format(is_hfss_ffd, read_hfss_ffd),
)
_RADIO_MOBILE = _Format(bool, read_radio_mobile)
_TOUCHSTONE = re.compile(r"^[ \t]*#[ \t]*[kmg]?hz[ \t]+[syz][ \t]+(?:db|ma|ri)\b", re.I | re.M)
_TWO_NUMBERS = re.compile(r"\d\t-?\d")
_CutOrSphere = TypeVar("_CutOrSphere", Cut, Sphere)


def read_pattern(
    path: PathLike, options: TableOptions | None = None, gate: Gate | None = None
) -> Pattern:
    name, options = input_name(path), options or TableOptions()
    is_folder = Path(path).is_dir()
    if Path(path).name in (SESSION_FILE, POINTS_FILE) and not is_folder:
        return _measured(Path(path).parent, options, gate)
    if is_folder and ((Path(path) / SESSION_FILE).exists() or not sweeps_in(path)):
        return _measured(path, options, gate)
    # What overflows or is undefined becomes infinite or NaN, and the readers report those.
    with np.errstate(all="ignore"):
        if is_folder:
            _refuse_options(
                replace(_unused(options), axis_start_deg=None, axis_step_deg=None), name
            )
            pattern = _with_unit(read_sweep_folder(path, options), options)
        else:
            pattern = _of_file(read_bytes(path), name, options)
        return with_levels_checked(gate_pattern(pattern, gate) if gate else pattern)


def _of_file(data: bytes, name: str, options: TableOptions) -> Pattern:
    if is_workbook(data):
        return _of_workbook(data, name, options) or table_pattern(_table(data, name), options)
    text = decode(data, name)
    if is_msi(text.text):
        _refuse_options(options, name)
        return read_msi(text, name)
    if _TOUCHSTONE.search(text.text, 0, 100_000):
        raise InputError(
            f"{name} is a Touchstone sweep, not a pattern. Use `antbench analyze`, or name the "
            "folder that holds one .s2p file for each angle."
        )
    return _of_known_format(text.text, name, options) or table_pattern(_table(data, name), options)


def _of_workbook(data: bytes, name: str, options: TableOptions) -> Pattern | None:
    """Chamber programs put their text export on sheets, such as one for each frequency."""
    sheets = read_sheets(data, name).items()
    texts = {
        title: "\n".join("\t".join(row.cells) or row.text for row in rows) for title, rows in sheets
    }
    read = {
        title: pattern
        for title, text in texts.items()
        if (pattern := _of_known_format(text + "\n", name, options))
    }
    if not read:
        return None
    found = list(read.values())
    cuts = [
        replace(cut, name=f"{title} {cut.name}") if len(read) > 1 else cut
        for title, pattern in read.items()
        for cut in pattern.cuts
    ]
    warnings = [warning for pattern in found for warning in pattern.warnings]
    if others := [
        f"'{title}'"
        for title, text in texts.items()
        if title not in read and _TWO_NUMBERS.search(text)
    ]:
        warnings.append(f"Not read, of its sheets: {', '.join(others[:5])}.")
    spheres = tuple(sphere for pattern in found for sphere in pattern.spheres)
    return Pattern(tuple(cuts), spheres, found[0].origin, tuple(dict.fromkeys(warnings)))


def _of_known_format(text: str, name: str, options: TableOptions) -> Pattern | None:
    if options.columns is not None or options.gives_angles:
        return None
    plain = plain_signs(text)
    known = next((each for each in _FORMATS if each.claims(plain)), None)
    known = known or (_RADIO_MOBILE if is_radio_mobile(plain, name) else None)
    if known is None or (known.is_table and _unused(options) != TableOptions()):
        return None
    _refuse_options(_unused(options), name)
    return _with_unit(known.read(plain, name), options)


def _unused(options: TableOptions) -> TableOptions:
    """The options that mean nothing for a known format."""
    return replace(options, freq_unit=None, unit=None if options.unit == "dBi" else options.unit)


def _with_unit(pattern: Pattern, options: TableOptions) -> Pattern:
    """`--unit dBi` says that levels with no stated reference are gains."""

    def as_gain(part: _CutOrSphere) -> _CutOrSphere:
        return replace(part, scale=GAIN) if options.unit and part.scale == RELATIVE else part

    cuts, spheres = tuple(map(as_gain, pattern.cuts)), tuple(map(as_gain, pattern.spheres))
    return replace(pattern, cuts=cuts, spheres=spheres)


def _table(data: bytes, name: str) -> DataTable:
    try:
        table = (
            workbook_table(data, name)
            if is_workbook(data)
            else text_table(decode(data, name), name)
        )
    except NoTableError:
        if bare := bare_table(data, name):
            return bare
        raise InputError(
            f"{name} holds no table of numbers, and is in no format that antbench knows. A pattern "
            "has a row for each angle, such as `angle (deg), level (dB)`."
        ) from None
    # `-21,37` is one level with a decimal comma, unless the numbers before the commas are angles.
    first, *others = table.main.numeric
    is_split = len(others) == 1 and not may_be_angles(first.values)
    return ((len(table.main.lines) == 1 or is_split) and bare_table(data, name)) or table


def _measured(folder: PathLike, options: TableOptions, gate: Gate | None) -> Pattern:
    progress = read_folder(folder)
    _refuse_options(options, os.fspath(folder))
    pattern = assemble_pattern(progress, gate)
    if not pattern.cuts:
        raise InputError(f"{folder} holds no cut yet. Go on with `pattern measure --resume`.")
    return pattern


def _refuse_options(options: TableOptions, name: str) -> None:
    if options != TableOptions():
        raise InputError(f"{name} states its own columns and units. Leave out those options.")


def read_probe_turns(
    path: PathLike, options: TableOptions
) -> tuple[list[ProbeTurn], Origin, tuple[str, ...]]:
    """A table of the probe's angle, the level and perhaps phase and frequency; with warnings."""
    table = _table(read_bytes(path), input_name(path))
    all_series, warnings = read_series(table, options)
    turns = []
    for series in all_series:
        moving = [axis for axis in series.axes if len(set(axis.grid_deg)) > 1] or series.axes[:1]
        if len(moving) > 1 or len(series.level_db) > 1:
            raise InputError(
                f"{table.name} holds a radiation pattern, not the turn of a probe. `antbench "
                "pattern analyze` gives its polarisation where it has both components' phases."
            )
        ((part, level_db),) = series.level_db.items()
        phase_deg = series.phase_deg.get(part)
        if phase_deg is not None and not (abs(phase_deg) < 1e9).all():
            phase_deg = None
            warnings.append("Some phases are missing, so none is used.")
        turns.append(ProbeTurn(moving[0].angle_deg, level_db, phase_deg, series.frequency_hz))
    if not turns or len({turn.frequency_hz for turn in turns}) < len(turns):
        raise InputError(
            f"{table.name} must hold one turn of the probe at each frequency. Choose its levels "
            "with --level-column."
        )
    return turns, table_origin(table), tuple(dict.fromkeys(warnings))
