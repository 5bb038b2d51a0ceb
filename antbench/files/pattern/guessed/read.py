"""Cuts and spheres from a table: a typed one, a turntable's log, or CST's or HFSS's export."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.pattern.edits import pair_cross_polar
from antbench.analysis.pattern.model import Cut, Pattern, Sphere, make_cut, sum_db, wrap_deg
from antbench.analysis.pattern.sphere import make_sphere
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files.pattern.guessed.angles import Axis
from antbench.files.pattern.guessed.levels import Component, plane_named
from antbench.files.pattern.guessed.series import Series, TableOptions, read_series
from antbench.files.sweep.origin_notes import read_origin
from antbench.files.table.model import DataTable

_PAIRS: tuple[tuple[Component, Component], ...] = (
    ("co", "cross"),
    ("theta", "phi"),
    ("right", "left"),
)
# Of two components, the weaker is the cross-polar one only where it is clearly weaker.
_CROSS_POLAR_BELOW_DB = 10.0
_MIN_IN_A_CUT = 3
_MIN_IN_A_LINE = 5
_MIN_LINES_IN_A_SPHERE = 4
_MAX_PLANES_LISTED = 5
_A_POLARISATION = re.compile(
    r"(?<![a-z])(?:(?:[hvx]|co|cross)(?:pol)?|hor|ver|horiz\w*|vert\w*|theta|phi|[lr]hcp)(?![a-z=])"
)


def table_pattern(table: DataTable, options: TableOptions) -> Pattern:
    all_series, warnings = read_series(table, options)
    stem = PurePath(table.name).stem
    cuts: list[Cut] = []
    spheres: list[Sphere] = []
    for whole in all_series:
        series = whole.rows(~np.isnan(_main_db(whole)))
        if not len(series.axes[0].angle_deg):
            continue
        if len(series.axes) == 1:
            cuts.append(_cut(series, series.name or stem, series.axes[0].angle_deg))
            continue
        sphere = _sphere(series)
        spheres += [sphere] if sphere else []
        cuts += _cuts_of_two_axes(series, sphere is not None)
    cuts = [cut for cut in cuts if len(cut.angle_deg) >= _MIN_IN_A_CUT]
    if not cuts:
        raise InputError(
            f"{table.name} has no cut of {_MIN_IN_A_CUT} or more angles. A pattern has a row "
            "for each angle, such as `angle (deg), level (dB)`."
        )
    return Pattern(
        pair_cross_polar(cuts), tuple(spheres), table_origin(table), tuple(dict.fromkeys(warnings))
    )


def table_origin(table: DataTable) -> Origin:
    origin = read_origin(table.blocks[0].notes, "S21", table.name)
    return replace(origin, simulated=origin.simulated or table.main.is_simulated)


def _total_db(series: Series) -> FloatArray:
    levels = series.level_db
    if "total" in levels:
        return levels["total"]
    if "plain" in levels:
        plain, cross = levels["plain"], levels.get("cross")
        return plain if cross is None or "co" in levels else sum_db(plain, cross)
    pair = next((pair for pair in _PAIRS if set(pair) <= levels.keys()), None)
    return sum_db(levels[pair[0]], levels[pair[1]]) if pair else next(iter(levels.values()))


def _co_db(series: Series) -> FloatArray | None:
    levels = series.level_db
    if "total" in levels:
        return None
    return levels.get("co", levels.get("plain") if "cross" in levels else None)


def _main_db(series: Series) -> FloatArray:
    co_db = _co_db(series)
    return _total_db(series) if co_db is None else co_db


def _cut(series: Series, name: str, angle_deg: FloatArray) -> Cut:
    levels, co_db, level_db = series.level_db, _co_db(series), _main_db(series)
    cross_db = levels.get("cross") if len(levels) > 1 else None
    # A solver's "co-polar" lies along a fixed axis, which need not be the antenna's.
    if co_db is None and (cross_db is None or "co" in levels):
        cross_db = _weaker_component(levels, int(level_db.argmax()))
    has_cross = cross_db is not None and bool(np.isfinite(cross_db).any())
    return make_cut(
        name,
        angle_deg,
        level_db,
        plane=plane_named(name),
        frequency_hz=series.frequency_hz,
        scale=series.scale,
        cross=make_cut(name, angle_deg, cross_db) if has_cross and cross_db is not None else None,
        includes_cross=co_db is None,
        components=_components(series),
    )


def _weaker_component(levels: dict[Component, FloatArray], peak: int) -> FloatArray | None:
    for pair in _PAIRS:
        if set(pair) <= levels.keys():
            weak, strong = sorted((levels[part] for part in pair), key=lambda each: each[peak])
            if strong[peak] - weak[peak] >= _CROSS_POLAR_BELOW_DB:
                return weak
    return None


def _components(series: Series) -> ComplexArray | None:
    parts: tuple[Component, Component] = ("theta", "phi")
    if not set(parts) <= series.phase_deg.keys():
        return None
    fields = [
        10 ** (series.level_db[part] / 20) * np.exp(1j * np.radians(series.phase_deg[part]))
        for part in parts
    ]
    return np.asarray(np.column_stack(fields), dtype=np.complex128)


def _lines(held: Axis, fewest: int = _MIN_IN_A_LINE) -> list[float]:
    """The values at which this axis was held while the other moved."""
    values, counts = np.unique(held.grid_deg, return_counts=True)
    return [float(value) for value in values[counts >= fewest]]


def _sphere(series: Series) -> Sphere | None:
    if np.isnan(_total_db(series)).all():
        return None
    if min(len(_lines(axis)) for axis in series.axes) < _MIN_LINES_IN_A_SPHERE:
        return None
    first, second = (axis.grid_deg for axis in series.axes)
    theta, phi = (first, second) if series.axes[0].kind == "theta" else (90 - second, first)
    sphere = make_sphere(theta, phi, _total_db(series), series.frequency_hz, series.scale)
    return replace(sphere, one_polarisation=_is_one_polarisation(series))


def _is_one_polarisation(series: Series) -> bool:
    parts = series.level_db.keys()
    if parts == {"plain"}:
        return bool(_A_POLARISATION.search(series.name.lower()))
    return not (parts & {"total", "plain"} or any(parts >= set(pair) for pair in _PAIRS))


def _cuts_of_two_axes(series: Series, is_sphere: bool) -> Iterator[Cut]:
    first, second = series.axes
    if is_sphere:
        held_second, held_first = _principal(series)
    elif np.ptp(first.grid_deg) and np.ptp(second.grid_deg):
        held_second, held_first = _lines(second), _lines(first)
    else:
        held_second, held_first = _lines(second, 2)[:1], _lines(first, 2)[:1]
    halves = first.kind == "theta" and first.grid_deg.min() >= 0 and first.grid_deg.max() <= 180
    if halves:
        held_second = list({value % 180: value for value in _far_first(held_second)}.values())
    alone = len(held_first) + len(held_second) == 1

    def named(held: Axis, value: float) -> str:
        return series.name if alone and series.name else f"{series.name} {held.kind}={value:zg}"

    for value in sorted(held_second):
        away = np.abs(wrap_deg(second.grid_deg - value))
        rows = (away < 1e-6) | (halves & (away > 180 - 1e-6))
        angle_deg = np.where(away > 90, -first.angle_deg, first.angle_deg)
        yield _cut(series.rows(rows), named(second, value).strip(), angle_deg[rows])
    for value in held_first:
        # Great circles that span half a turn of φ hold the other half at -θ.
        folds = first.kind == "theta" and np.ptp(second.grid_deg) <= 180 and value % 180 != 0
        opposite = folds & (np.abs(wrap_deg(first.grid_deg + value)) < 1e-6)
        rows = (first.grid_deg == value) | opposite
        angle_deg = second.angle_deg + 180 * opposite
        yield _cut(series.rows(rows), named(first, value).strip(), angle_deg[rows])


def _far_first(phi_deg: list[float]) -> list[float]:
    """So that of the two halves of a plane, the one from 0° up to 180° gives its name."""
    return sorted(phi_deg, key=lambda value: 0 <= value < 180)


def _principal(series: Series) -> tuple[list[float], list[float]]:
    """The cuts of a sphere worth listing: through the peak, and at φ = 0° and 90°."""
    first, second = series.axes
    total_db = _main_db(series)
    on_peak = total_db >= total_db.max() - 1e-6
    peak = int(np.where(on_peak, np.abs(second.grid_deg), np.inf).argmin())
    through_first, through_second = float(first.grid_deg[peak]), float(second.grid_deg[peak])
    if first.kind != "theta":
        return [through_second], [through_first]
    planes = _lines(second)
    if len(planes) > _MAX_PLANES_LISTED:
        main = [value for value in (0.0, 90.0) if value in planes]
        holds_peak = (on_peak & np.isin(second.grid_deg % 180, main)).any()
        planes = main if holds_peak else [*main, through_second]
    return planes, [abs(through_first)] if abs(abs(through_first) - 90) < 45 else []
