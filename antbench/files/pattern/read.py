"""A pattern from whatever holds one. The format is told from the content."""

import os
import re
from pathlib import Path

from antbench.analysis.pattern.model import Pattern
from antbench.analysis.pattern.polarisation import ProbeTurn
from antbench.analysis.pattern.scan import assemble_pattern
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.files.pattern.folder import POINTS_FILE, SESSION_FILE, read_folder
from antbench.files.pattern.guessed.read import table_origin, table_pattern
from antbench.files.pattern.guessed.series import TableOptions, read_series
from antbench.files.pattern.msi import is_msi, read_msi
from antbench.files.table.read import read_table, text_table, workbook_table
from antbench.files.text import decode, is_workbook, read_bytes

_TOUCHSTONE = re.compile(r"^[ \t]*#[ \t]*[kmg]?hz[ \t]+[syz][ \t]+(?:db|ma|ri)\b", re.I | re.M)


def read_pattern(path: PathLike, options: TableOptions | None = None) -> Pattern:
    name, options = os.fspath(path), options or TableOptions()
    if Path(path).is_dir():
        return _measured(path, options)
    if Path(path).name in (SESSION_FILE, POINTS_FILE):
        return _measured(Path(path).parent, options)
    data = read_bytes(path)
    if is_workbook(data):
        return table_pattern(workbook_table(data, name), options)
    text = decode(data, name)
    if is_msi(text.text):
        _refuse_options(options, name)
        return read_msi(text, name)
    if _TOUCHSTONE.search(text.text, 0, 100_000):
        raise InputError(f"{name} is a Touchstone sweep, not a pattern. Use `antbench analyze`.")
    return table_pattern(text_table(text, name), options)


def _measured(folder: PathLike, options: TableOptions) -> Pattern:
    progress = read_folder(folder)
    _refuse_options(options, os.fspath(folder))
    pattern = assemble_pattern(progress)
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
    table = read_table(path)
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
