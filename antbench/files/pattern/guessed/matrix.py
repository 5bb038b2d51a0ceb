"""A matrix of levels, θ by φ or angle by frequency, as three columns: rows, columns and cells."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.files import size_limits
from antbench.files.frequency_units import HERTZ
from antbench.files.gain.table import assumed_unit_warning, likely_frequency_unit
from antbench.files.pattern.guessed.angles import kind_of
from antbench.files.pattern.guessed.values import may_be_angles
from antbench.files.table.column_flag import Role
from antbench.files.table.frequency_column import is_frequency
from antbench.files.table.model import Column, DataBlock
from antbench.files.table.words import in_english, in_latin_units

_HEADED_NUMBER = re.compile(r"(?:(?<![a-z\d])-)?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?", re.IGNORECASE)
_ANGLE_NAMES = {
    "theta": r"theta|θ|th",
    "phi": r"phi|φ|ϕ|ph",
    "azimuth": r"az(?:imuth)?",
    "elevation": r"el(?:evation|ev)?",
}
_ANY_ANGLE = "|".join(f"(?P<{kind}>{word})" for kind, word in _ANGLE_NAMES.items())
_ANGLE_NAME = re.compile(rf"(?<![a-z])(?:{_ANY_ANGLE})(?![a-z])")
_PARTNERS = {"theta": "phi", "phi": "theta", "azimuth": "elevation", "elevation": "azimuth"}
_LEVEL_WORDS = re.compile(
    r"reali[sz]ed|gain|directivity|normali[sz]ed|attenuation|ei?rp|power|linear|db[a-zµμ]{0,2}(?:/m)?"
)
_MIN_PLANES = 6
_MAX_CORNER_WORDS = 4
_LEAST_SPAN_DEG = 150.0
_POLE_WITHIN_DB = 0.5
_STEERED_DB = 10.0


@dataclass(frozen=True, eq=False)
class Matrix:
    block: DataBlock
    """The rows' headings, then a column for each of `across`."""
    across: FloatArray
    heading: str = ""
    """What the headers say besides their numbers."""

    @property
    def down(self) -> FloatArray:
        return self.block.numeric[0].values

    @property
    def cells(self) -> FloatArray:
        return np.column_stack([column.values for column in self.block.numeric[1:]])


@dataclass(frozen=True)
class MatrixRoles:
    down: Role
    across: Role
    is_sure: bool = True
    warnings: tuple[str, ...] = ()


def find_matrix(block: DataBlock) -> Matrix | None:
    first, *others = block.numeric
    if len(others) < 2:
        return None
    if any(column.header for column in others):
        return _under_headers(block, others)
    # The first row has a number in its corner, or starts one cell early.
    top = np.array([column.values[0] for column in block.numeric])
    across = top[:-1] if np.isnan(top[-1]) else top[1:]
    if len(across) < _MIN_PLANES - 2 or len(block.lines) < 4 or not np.isfinite(across).all():
        return None
    steps = np.diff(across)
    if not (np.ptp(steps) < 0.02 * abs(steps[0]) and (np.diff(first.values[1:]) != 0).all()):
        return None
    if not may_be_angles(first.values[1:]):
        return None
    columns = (replace(c, values=c.values[1:], cells=c.cells[1:]) for c in block.numeric)
    return Matrix(replace(block, columns=tuple(columns), lines=block.lines[1:]), across)


def _under_headers(block: DataBlock, columns: list[Column]) -> Matrix | None:
    """Headers that are the same but for one number, such as `0, 10` or `phi=0, phi=10`."""
    numbers = [_HEADED_NUMBER.findall(column.header[:200]) for column in columns]
    forms = {_HEADED_NUMBER.sub(" ", column.header) for column in columns}
    if len(forms) > 1 or len(set(map(len, numbers))) > 1 or " - " in columns[0].header:
        return None
    moving = [written for written in zip(*numbers, strict=True) if len(set(written)) > 1]
    if len(moving) != 1 or len(set(moving[0])) < len(columns):
        return None
    across = np.array([float(each.replace(",", ".")) for each in moving[0]])
    return Matrix(block, across, _plain(forms.pop())) if np.abs(across).max() < 1e15 else None


def _plain(text: str) -> str:
    return in_english(in_latin_units(text)).lower().strip()


def _corner(matrix: Matrix) -> str:
    """A corner such as `Theta\\Phi` may also be typed on the line above."""
    block = matrix.block
    own = _plain(block.numeric[0].header)
    return own or next(filter(_is_corner, map(_plain, block.notes[:-3:-1])), "")


def _is_corner(note: str) -> bool:
    """A sentence that names one angle does not say whether the rows or the columns hold it."""
    kinds = {found.lastgroup for found in _ANGLE_NAME.finditer(note)}
    return len(kinds) > 1 or (bool(kinds) and len(note.split()) <= _MAX_CORNER_WORDS)


def matrix_roles(matrix: Matrix, name: str, freq_unit: str | None) -> MatrixRoles | None:
    """None where each column is better read as a cut of its own."""
    down, across, corner = matrix.down[np.isfinite(matrix.down)], matrix.across, _corner(matrix)
    first, heading = matrix.block.numeric[0], matrix.heading
    is_worded = bool(re.search(r"[^\W\d_]", _LEVEL_WORDS.sub("", heading)))
    says_angle = bool(_ANGLE_NAME.search(heading) or re.search("deg|°|angle", heading))
    turns = (says_angle or not is_worded) and np.abs(across).max() <= 360 and np.ptp(across) >= 3
    if is_frequency(first) and not re.match(r"\W*(?:angle|theta|phi|az|el)", corner):
        return _with_frequencies(down, corner, name, freq_unit, False) if turns else None
    if not corner and turns and across.min() <= 0 < down.min() and not 20 < down.max() <= 360:
        return _with_frequencies(down, corner, name, freq_unit, False)
    if not is_worded and across.min() > 0 and not _ANGLE_NAME.search(corner, 2):
        # Small whole numbers are likelier runs, channels or distances.
        is_count = (
            across.max() < 100
            and not (across % 1).any()
            and not (freq_unit or re.search("hz|freq", corner))
        )
        is_plane = (
            across.max() <= 360 and not (across % 5).any() and not re.search("hz|freq", corner)
        )
        if not (is_count or is_plane or len(set(_ANGLE_NAME.findall(corner))) > 1):
            return _with_frequencies(across, corner, name, freq_unit, True, kind_of(first))
    return _two_angles(matrix, corner) if turns else None


def _with_frequencies(
    values: FloatArray,
    corner: str,
    name: str,
    freq_unit: str | None,
    are_across: bool,
    kind: str | None = None,
) -> MatrixRoles:
    stated = re.search(r"(?<![a-z])[kmg]?hz", corner)
    unit = stated[0] if stated else freq_unit or likely_frequency_unit(values.max())
    warnings: tuple[str, ...] = ()
    if not (stated or freq_unit):
        assumed = assumed_unit_warning("It", unit, values * HERTZ[unit.lower()])
        warnings = (
            f"Its {'columns' if are_across else 'rows'} are read as frequencies. {assumed}",
        )
    angle = Role(kind or "angle", "rad" if "rad" in corner else "deg")
    down, across = (angle, Role("freq", unit)) if are_across else (Role("freq", unit), angle)
    return MatrixRoles(down, across, True, warnings)


def _two_angles(matrix: Matrix, corner: str) -> MatrixRoles | None:
    down, across = matrix.down, matrix.across
    highest = max(np.nanmax(np.abs(down)), np.abs(across).max())
    unit = "rad" if "rad" in corner or (highest < 2 * math.pi + 0.01 and highest % 0.25) else "deg"
    if unit == "rad":
        down, across = np.degrees(down), np.degrees(across)
    named = [found.lastgroup or "" for found in _ANGLE_NAME.finditer(corner)]
    named += [found.lastgroup or "" for found in _ANGLE_NAME.finditer(matrix.heading)][-1:]
    named = list(dict.fromkeys(named)) if corner else []
    is_wide = len(across) >= _MIN_PLANES and np.ptp(across) >= _LEAST_SPAN_DEG
    both_named = len(named) == 2 and _PARTNERS[named[0]] == named[1]
    if not (is_wide or (both_named and not matrix.heading)):
        return None
    shown = _shown_by_values(matrix, down, across)
    if named and (len(named) == 1 or both_named):
        kinds = named[0], _PARTNERS[named[0]]
        # Under `Theta` alone, numbers may also be the directions that a beam was steered to.
        on_axis_db = matrix.cells[down == 0]
        if named == ["theta"] and on_axis_db.size and np.ptp(on_axis_db) > _STEERED_DB:
            return None
        if both_named and not matrix.heading and shown == kinds[::-1]:
            warning = f"Its corner names {kinds[0]} first, but the values show that the rows are"
            return MatrixRoles(
                Role(shown[0], unit), Role(shown[1], unit), True, (f"{warning} {shown[0]}.",)
            )
        return MatrixRoles(Role(kinds[0], unit), Role(kinds[1], unit))
    if shown:
        warning = f"It is read as a matrix with a row for each {shown[0]} and a column for each"
        return MatrixRoles(
            Role(shown[0], unit), Role(shown[1], unit), True, (f"{warning} {shown[1]}.",)
        )
    return None if corner else MatrixRoles(Role("theta", unit), Role("phi", unit), False)


def _shown_by_values(
    matrix: Matrix, down: FloatArray, across: FloatArray
) -> tuple[str, str] | None:
    """One axis must go round the circle. θ = 0° is a pole, where φ makes no difference."""
    spans = np.nanmax(down) - np.nanmin(down), np.ptp(across)
    if not min(spans) < 181 < 270 < max(spans):
        return None
    narrow, wide = (down, across) if spans[0] < spans[1] else (across, down)
    cells = matrix.cells if spans[0] < spans[1] else matrix.cells.T

    def is_pole(line: FloatArray) -> bool:
        return bool(line.size and np.ptp(line) <= min(_POLE_WITHIN_DB, 0.02 * np.ptp(cells)))

    narrow_has_pole = is_pole(cells[np.abs(narrow) < 0.01])
    wide_has_pole = is_pole(cells[:, np.abs(wide) < 0.01])
    if wide_has_pole and not narrow_has_pole and np.nanmin(narrow) >= 0:
        kinds = "phi", "theta"
    elif np.nanmin(narrow) < -45 and np.nanmax(np.abs(narrow)) < 91 and not wide_has_pole:
        kinds = "elevation", "azimuth"
    elif np.nanmin(narrow) >= 0 and (narrow_has_pole or np.nanmin(wide) >= 0) and not wide_has_pole:
        kinds = "theta", "phi"
    else:
        return None
    return kinds if spans[0] < spans[1] else (kinds[1], kinds[0])


def unpivoted(matrix: Matrix, name: str) -> DataBlock:
    block, count = matrix.block, len(matrix.across)
    first, *columns = block.numeric
    size_limits.check_points(len(block.lines) * count, name)
    above = " ".join(_plain(text[:300]) for text in (block.sheet, *block.notes[-3:]))
    said = _LEVEL_WORDS.findall(f"{matrix.heading} {_corner(matrix)} {columns[0].unit.lower()}")
    header = " ".join(dict.fromkeys(said or _LEVEL_WORDS.findall(above)))

    def column(title: str, values: FloatArray, cells: Sequence[str]) -> Column:
        return Column(title, title, "", values, cells)

    cells = tuple(chain.from_iterable(each.cells for each in columns))
    long = (
        column("", np.tile(first.values, count), tuple(first.cells) * count),
        column("", np.repeat(matrix.across, len(block.lines)), ("0",) * len(cells)),
        column(header, matrix.cells.T.ravel(), cells),
    )
    return replace(block, columns=long, lines=tuple(block.lines) * count, empty_places=())
