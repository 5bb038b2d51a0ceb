"""TICRA's cuts (.cut): for each, a title, `V_INI V_INC V_NUM C ICOMP ICUT NCOMP`, and the fields.

GRASP scales a far field so that |E|² is the gain.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, amplitude_db
from antbench.analysis.pattern.model import Pattern, floor_nulls, power_db
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.frequency_units import HERTZ
from antbench.files.pattern.assemble import assemble
from antbench.files.pattern.formats.numbers import (
    HEAD,
    check_announced,
    complex_columns,
    damaged,
    filled_lines,
    number_rows,
    numbers_in,
)
from antbench.files.pattern.series import (
    GAIN,
    Component,
    Series,
    check_count,
    concatenated,
    field_series,
    theta_and_phi,
)

_THETA_PHI, _CIRCULAR, _LUDWIG_3, _MAJOR_MINOR, _POWER = 1, 2, 3, 4, 9
_POLAR, _CONICAL = 1, 2
_FREQUENCY = re.compile(r"(?<![\d.])(\d{1,12}(?:\.\d{0,20})?(?:e[+-]?\d\d?)?) *([kmg]?hz)", re.I)
_ON_AXIS_WITHIN_DB = 0.05


def is_grasp(text: str) -> bool:
    lines = [line.strip(" \t,;") for line in text[:HEAD].split("\n") if line.strip(" \t,;")]
    return any(
        (cut := _description(line)) and numbers_in(following, 2 * int(cut[6]))
        for line, following in pairwise(lines[:4])
    )


def _description(line: str) -> list[float] | None:
    cut = numbers_in(line, 7)
    if cut is None or not (cut[2] >= 1 and cut[2].is_integer() and np.isfinite(cut).all()):
        return None
    fits = abs(cut[4]) in range(1, 10) and cut[5] in (_POLAR, _CONICAL) and cut[6] in (2, 3)
    return cut if fits else None


def read_grasp(text: str, name: str) -> Pattern:
    lines = filled_lines(text, name)
    size_limits.check_points(len(lines), name)
    # Cuts come again for each frequency or beam, which the format does not name.
    sets: list[dict[float, Series]] = []
    titles: list[str] = []
    index, last_kind = 0, None
    while index < len(lines):
        (number, line), index = lines[index], index + 1
        if (cut := _description(line)) is None:
            if titles and (sets or len(titles) > 1):
                raise damaged(name, f"line {number} should describe a cut")
            titles.append(line)
            continue
        start, step, count, held, polarisation, kind, components = cut
        _check_readable(abs(polarisation), components, name)
        rows = number_rows(lines[index : index + int(count)], 4, name)
        check_announced(len(rows), count, "points in a cut", name)
        moving, fixed = start + step * np.arange(len(rows)), np.full(len(rows), held)
        theta_deg, phi_deg = (moving, fixed) if kind == _POLAR else (fixed, moving)
        first, second = complex_columns(rows)
        series = _series(theta_deg, phi_deg, abs(polarisation), first, second)
        stated = _FREQUENCY.search(" ".join(titles)[:HEAD])
        hertz = round(float(stated[1]) * HERTZ[stated[2].lower()], 3) if stated else None
        if (polarisation, kind, hertz) != last_kind or held in sets[-1]:
            sets.append({})
        sets[-1][held] = replace(series, scale=GAIN, frequency_hz=hertz or None)
        index, titles, last_kind = index + len(rows), [], (polarisation, kind, hertz)
    check_count(len(sets), name)
    return _pattern([concatenated(list(cuts.values())) for cuts in sets], name)


def _check_readable(polarisation: float, components: float, name: str) -> None:
    if components == 3:
        raise InputError(f"{name} holds a near field. Export the cuts as a far field.")
    if _MAJOR_MINOR < polarisation < _POWER:
        raise InputError(
            f"{name} holds the ratio of two polarisations (XPD), which is no pattern. Export the "
            "cuts with linear, circular or theta_phi polarisation."
        )


def _series(
    theta_deg: FloatArray,
    phi_deg: FloatArray,
    polarisation: float,
    first: ComplexArray,
    second: ComplexArray,
) -> Series:
    axes = theta_and_phi(theta_deg, phi_deg)
    total_db = power_db(np.abs(first) ** 2 + (polarisation != _POWER) * np.abs(second) ** 2)
    if polarisation in (_MAJOR_MINOR, _POWER):
        return Series("", axes, {"total": total_db})
    e_theta, e_phi = first, second
    given: dict[Component, ComplexArray] = {}
    if polarisation != _THETA_PHI:
        co, cross = first, second
        given = {"co": first, "cross": second}
        if polarisation == _CIRCULAR:
            co, cross = (first + second) / np.sqrt(2), (first - second) / (1j * np.sqrt(2))
            given = {"right": first, "left": second}
        cos, sin = np.cos(np.radians(phi_deg)), np.sin(np.radians(phi_deg))
        e_theta, e_phi = co * cos + cross * sin, cross * cos - co * sin
    series = field_series(axes, e_theta, e_phi)
    levels = {part: floor_nulls(amplitude_db(values)) for part, values in given.items()}
    return replace(series, level_db={**series.level_db, **levels, "total": total_db})


def _pattern(sets: list[Series], name: str) -> Pattern:
    warnings = []
    if len({each.frequency_hz for each in sets}) < len(sets):
        sets = [replace(each, name=f"set {number}") for number, each in enumerate(sets, start=1)]
    if any(map(_is_half, sets)):
        sets = [_mirrored(each) if _is_half(each) else each for each in sets]
        warnings.append(
            "Its cuts start on the axis and go one way, so they are mirrored. The figures hold "
            "for a beam that is symmetric."
        )
    return assemble(sets, Origin(name, solver="GRASP"), warnings)


def _is_half(series: Series) -> bool:
    """Whether no plane has its other half, and the beam is on the axis."""
    theta_deg, phi_deg = (axis.grid_deg for axis in series.axes)
    total_db, planes = series.level_db["total"], np.unique(phi_deg % 360)
    if theta_deg.min() != 0 or not 0 < theta_deg.max() <= 180:
        return False
    on_axis = total_db[theta_deg == 0].min() >= total_db.max() - _ON_AXIS_WITHIN_DB
    return bool(on_axis and np.ptp(planes) < 180)


def _mirrored(series: Series) -> Series:
    other = series.rows(series.axes[0].grid_deg % 180 > 0)
    axes = theta_and_phi(-other.axes[0].grid_deg, other.axes[1].grid_deg)
    return concatenated([series, replace(other, axes=axes)])
