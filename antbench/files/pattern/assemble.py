"""Cuts and spheres from series of readings."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.pattern.edits import pair_cross_polar
from antbench.analysis.pattern.model import (
    Cut,
    Pattern,
    Plane,
    Sphere,
    make_cut,
    sum_db,
    wrap_deg,
)
from antbench.analysis.pattern.sphere import make_sphere
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.pattern.checks import reconciled, with_pole_checked
from antbench.files.pattern.polarisations import SUMMED, is_one_polarisation, sphere_totals
from antbench.files.pattern.series import PAIRS, Axis, Component, Series, check_count

# Of two components, the weaker is the cross-polar one only where it is clearly weaker.
_CROSS_POLAR_BELOW_DB = 10.0
_MIN_IN_A_CUT = 3
_MIN_IN_A_LINE = 5
_MIN_LINES_IN_A_SPHERE = 4
_MAX_PLANES_LISTED = 5
_MAX_DEG = 3600.0
_MAX_DB = 1000.0
_PLANE = re.compile(r"(?<![a-z])([eh])[-_ ]?plane|^([eh])(?:[-_ ](?:co|cross|x[-_ ]?pol)\S*)?$")


def assemble(found: Sequence[Series], origin: Origin, warnings: Iterable[str] = ()) -> Pattern:
    name = origin.name
    check_count(len(found), name)
    cuts: list[Cut] = []
    spheres: list[Sphere] = []
    doubts: list[str] = []
    said, left_out = list(warnings), []
    for whole in found:
        _check_sizes(whole, name)
    totals = sphere_totals(found)
    for whole in found:
        series, contradictions = reconciled(_upright(whole))
        doubts += contradictions
        series = series.rows(~np.isnan(_main_db(series)))
        if not len(series.axes[0].angle_deg):
            continue
        if len(series.axes) == 1:
            own = [_cut(series, series.name or PurePath(name).stem, series.axes[0].angle_deg)]
        else:
            is_sphere = _is_sphere(series)
            own = list(_cuts_of_two_axes(series, is_sphere, name))
            if is_sphere and (summed := totals.get(whole, series)):
                spheres.append(_sphere(_upright(summed), name, said))
                said += [SUMMED] * (summed is not series)
        own = [cut for cut in own if len(cut.angle_deg) >= _MIN_IN_A_CUT]
        left_out += [] if own else [series]
        cuts += own
    if not cuts:
        raise InputError(
            f"{name} has no cut of {_MIN_IN_A_CUT} or more angles. A pattern has a row "
            "for each angle, such as `angle (deg), level (dB)`."
        )
    said += [*doubts[:1], *_left_out_warnings(left_out)]
    return Pattern(pair_cross_polar(cuts), tuple(spheres), origin, tuple(dict.fromkeys(said)))


def plane_named(name: str) -> Plane | None:
    found = _PLANE.search(name.lower())
    return None if not found else "E" if (found[1] or found[2]) == "e" else "H"


def _left_out_warnings(left_out: list[Series]) -> list[str]:
    if not left_out:
        return []
    called = f"'{left_out[0].name}'" if left_out[0].name else "One set of readings"
    more = f", as are {len(left_out) - 1} more" * (len(left_out) > 1)
    return [f"{called} has too few angles for a cut and is left out{more}."]


def _check_sizes(series: Series, name: str) -> None:
    is_odd = any(not (np.abs(axis.angle_deg) <= _MAX_DEG).all() for axis in series.axes)
    if is_odd or any((each > _MAX_DB).any() for each in series.level_db.values()):
        raise InputError(f"{name} holds numbers that are no angles or levels. Export it again.")


def _upright(series: Series) -> Series:
    """4nec2 covers the sphere with θ from -180° to 0°, which is +θ in the opposite half plane."""
    if len(series.axes) < 2 or series.axes[0].kind != "theta" or not len(series.axes[0].grid_deg):
        return series
    theta, phi = series.axes
    if theta.grid_deg.max() > 0 or not np.ptp(theta.grid_deg) or np.ptp(phi.grid_deg) <= 180:
        return series
    axes = (
        Axis("theta", 0.0 - theta.angle_deg, 0.0 - theta.grid_deg),
        Axis("phi", (phi.angle_deg + 180) % 360, (phi.grid_deg + 180) % 360),
    )
    return replace(series, axes=axes)


def _total_db(series: Series) -> FloatArray:
    levels = series.level_db
    if "total" in levels:
        return levels["total"]
    if "plain" in levels:
        plain, cross = levels["plain"], levels.get("cross")
        return plain if cross is None or "co" in levels else sum_db(plain, cross)
    pair = next((pair for pair in PAIRS if set(pair) <= levels.keys()), None)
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

    def phase_of(values: FloatArray) -> FloatArray | None:
        return next((series.phase_deg.get(p) for p in levels if levels[p] is values), None)

    cross = None
    if cross_db is not None and np.isfinite(cross_db).any():
        cross = make_cut(name, angle_deg, cross_db, phase_deg=phase_of(cross_db))
    components = _components(series)
    cut = make_cut(
        name,
        angle_deg,
        level_db,
        plane=plane_named(name),
        frequency_hz=series.frequency_hz,
        scale=series.scale,
        cross=cross,
        phase_deg=phase_of(level_db),
        includes_cross=co_db is None,
        components=_of_circular_levels(series) if components is None else components,
    )
    return replace(cut, components_have_tilt=components is not None)


def _weaker_component(levels: dict[Component, FloatArray], peak: int) -> FloatArray | None:
    for pair in PAIRS[:-1]:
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


def _of_circular_levels(series: Series) -> ComplexArray | None:
    """The two senses give the axial ratio without any phase, though not the tilt."""
    if not {"right", "left"} <= series.level_db.keys():
        return None
    right, left = 10 ** (series.level_db["right"] / 20), 10 ** (series.level_db["left"] / 20)
    return np.asarray(np.column_stack([right + left, -1j * (right - left)]) / np.sqrt(2))


def _lines(held: Axis, fewest: int = _MIN_IN_A_LINE) -> list[float]:
    """The values at which this axis was held while the other moved."""
    values, counts = np.unique(held.grid_deg, return_counts=True)
    return [float(value) for value in values[counts >= fewest]]


def _is_sphere(series: Series) -> bool:
    lines = min(len(_lines(axis)) for axis in series.axes)
    return lines >= _MIN_LINES_IN_A_SPHERE and not np.isnan(_total_db(series)).all()


def _sphere(series: Series, name: str, warnings: list[str]) -> Sphere:
    first, second = (axis.grid_deg for axis in series.axes)
    size_limits.check_points(len(np.unique(first)) * len(np.unique(second)) // 4, name)
    theta, phi = (first, second) if series.axes[0].kind == "theta" else (90 - second, first)
    sphere = make_sphere(theta, phi, _total_db(series), series.frequency_hz, series.scale)
    if is_one_polarisation(series):
        return replace(sphere, one_polarisation=True)
    sphere, doubts = with_pole_checked(sphere, theta, _total_db(series))
    warnings += doubts
    return sphere


def _cuts_of_two_axes(series: Series, is_sphere: bool, name: str) -> Iterator[Cut]:
    first, second = series.axes
    if is_sphere:
        held_second, held_first = _principal(series)
    elif np.ptp(first.grid_deg) and np.ptp(second.grid_deg):
        held_second, held_first = _lines(second), _lines(first)
        if not (held_second or held_first) and _is_whole_grid(first, second):
            held_second = _lines(second, _MIN_IN_A_CUT)
            held_first = [] if held_second else _lines(first, _MIN_IN_A_CUT)
    else:
        held_second, held_first = _lines(second, 2)[:1], _lines(first, 2)[:1]
    halves = first.kind == "theta" and first.grid_deg.min() >= 0 and first.grid_deg.max() <= 180
    if halves:
        held_second = list({value % 180: value for value in _far_first(held_second)}.values())
    check_count(len(held_first) + len(held_second), name)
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


def _is_whole_grid(first: Axis, second: Axis) -> bool:
    return len(set(first.grid_deg)) * len(set(second.grid_deg)) == len(first.grid_deg)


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
    ring = abs(through_first) if abs(through_first) in first.grid_deg else through_first
    return planes, [ring] if abs(abs(ring) - 90) < 45 else []
