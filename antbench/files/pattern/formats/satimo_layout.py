"""The three ways in which SatEnv lays out its axes and layers, each as one column of values."""

import math
import re

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.files import size_limits
from antbench.files.frequency_units import HERTZ
from antbench.files.pattern.formats.numbers import (
    NUMBER,
    Line,
    check_announced,
    damaged,
    filled_lines,
    number_rows,
    numbers_in,
)

Layers = dict[str, FloatArray]
"""Axes and layers by their names, in lower case and without spaces, dots and units."""
_FIXED = re.compile(rf"(\w+) ?= ?({NUMBER}) ?(?:\((.{{0,10}})\))?")
_UNIT = re.compile(r"[(\[]([kmg]?hz|deg\w*|rad\w*|°)[)\]]", re.IGNORECASE)
_HEADER = re.compile(r'"?(?:Frequency|Phi|Theta|Azimuth|Elevation)\b[^=\t,;]*[\t,;]', re.IGNORECASE)


def _key(title: str) -> str:
    return re.sub(r'[\s."]', "", _UNIT.sub("", title)).lower()


def _in_hertz(values: FloatArray, title: str) -> FloatArray:
    unit = _UNIT.search(title)
    return values * HERTZ.get(unit[1].lower(), 1) if unit else values


def list_or_matrix(text: str, name: str) -> Layers:
    """Lines such as `Frequency=2450(MHz)` fix an axis for the table that follows."""
    fixed: dict[str, float] = {}
    tables: list[tuple[dict[str, float], str, list[Line]]] = []
    for number, line in filled_lines(text, name):
        if _HEADER.match(line):
            tables.append((dict(fixed), line, []))
        elif line[0].isalpha() and (settings := _FIXED.findall(line[:200])):
            for title, value, unit in settings:
                stated = float(value.replace(",", ".")) * HERTZ.get(unit.lower(), 1)
                fixed[_key(title)] = math.radians(stated) if unit[:1] in ("d", "°") else stated
        elif tables and not line.isdecimal():
            tables[-1][2].append((number, line))
    parts = []
    for held, header, lines in tables:
        separator = next(each for each in "\t;," if each in header)
        titles = header.split(separator)
        rows = number_rows(lines, len(titles), name)
        layers = _matrix(titles, rows, name) if "=" in header else _list(titles, rows)
        count = len(next(iter(layers.values())))
        parts.append({**{key: np.full(count, value) for key, value in held.items()}, **layers})
    if len({frozenset(part) for part in parts}) != 1:
        raise damaged(name, "its tables do not all have the same columns")
    joined = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    size_limits.check_points(len(next(iter(joined.values()))), name)
    if not all(np.isfinite(values).all() for values in joined.values()):
        raise damaged(name, "an axis is fixed at no number")
    return joined


def _list(titles: list[str], rows: FloatArray) -> Layers:
    return {_key(t): _in_hertz(values, t) for t, values in zip(titles, rows.T, strict=True)}


def _matrix(titles: list[str], rows: FloatArray, name: str) -> Layers:
    """The layers stand side by side. Each starts with its name and the first value of an axis
    that is not named."""
    starts = [index for index, title in enumerate(titles) if "=" in title]
    across = numbers_in("\t".join(t.rpartition("=")[2] for t in titles[1:]), len(titles) - 1)
    width = (len(titles) - 1) // len(starts)
    if across is None or starts != list(range(1, len(titles), width or 1)):
        raise damaged(name, "the layers of its matrix differ in width")
    down = _key(titles[0])
    other = (
        "frequency" if across[0] >= 1e6 else "phi" if down in ("theta", "elevation") else "theta"
    )
    layers = {_key(titles[at].partition("=")[0]): rows[:, at : at + width].ravel() for at in starts}
    return {
        down: np.repeat(_in_hertz(rows[:, 0], titles[0]), width),
        other: np.tile(across[:width], len(rows)),
        **layers,
    }


def trx(text: str, name: str) -> Layers:
    """After the version come four counts: of axes, stored layers, derived layers and properties.
    Each axis and layer then takes two lines, and the last axis changes fastest in the rows."""
    lines = filled_lines(text, name)
    counts = number_rows(lines[1:5], 1, name).ravel()
    if len(counts) < 4 or (counts % 1).any() or counts.min() < 0 or not counts[:2].all():
        raise damaged(name, "its first lines are not the counts of a .trx file")
    axis_count, stored, derived, properties = map(int, counts)
    first = 5 + properties
    body = first + 2 * (axis_count + stored + derived)
    rows = number_rows(lines[body:], stored, name)
    titles = [_key(title) for _, title in lines[first:body:2]]
    axes = [_axis(line, len(rows), name) for line in lines[first + 1 : body : 2][:axis_count]]
    if axis_count > 10:
        raise damaged(name, f"it announces {axis_count} axes")
    check_announced(len(rows), math.prod(map(len, axes)), "rows", name)
    columns = [*(grid.ravel() for grid in np.meshgrid(*axes, indexing="ij")), *rows.T]
    return dict(zip(titles, columns, strict=False))


def _axis(line: Line, most: int, name: str) -> FloatArray:
    """A code for the unit, the count, the first and the last value, then LIN or LIST and values."""
    found = re.fullmatch(r"(.*?\s)(LIN|LIST)\b(.*)", line[1])
    if not found:
        raise damaged(name, f"line {line[0]} should describe an axis")
    _, count, start, stop = number_rows([(line[0], found[1])], 4, name)[0]
    if not 1 <= count <= most:
        raise damaged(name, f"the axis on line {line[0]} has more points than the file has rows")
    if found[2] == "LIN":
        return np.linspace(start, stop, int(count))
    return number_rows(
        [(line[0], found[3] + " ?" * (not found[3].strip()))], int(count), name
    ).ravel()
