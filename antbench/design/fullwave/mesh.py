"""The grid of the half model, y ≥ 0: a coarse one, and the same one with its cells halved.

Lines lie on every upright metal edge. On a triangle the x and y lines also cross on the slanted
edge, which makes that edge a regular staircase. Both meshes then hold the same antenna, and their
error is proportional to the size of the cells. Extrapolation relies on that.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.design.fullwave.curve import Rows, rows_of
from antbench.design.layout.geometry import Geometry, build_geometry, notch
from antbench.design.patch.model import Patch
from antbench.design.patch.resonance import resonant_cavity
from antbench.design.shapes.shape import Point, Shape
from antbench.errors import InputError
from antbench.units import SPEED_OF_LIGHT_M_PER_S

COARSE_CELLS = 24
# About 2 GB of memory.
_MAX_CELLS = 15_000_000
_ASPECT = math.sqrt(3)
_CELLS_PER_WAVELENGTH = 20
_AIR_MARGIN_WAVELENGTHS = 0.35
# A cell may grow by this part of its distance from a smaller one.
_GROWTH = 0.35
# The smallest cell sets the time step. These shares of a patch cell keep slivers from doing so.
_MERGED_BELOW = 1 / 6
_UNSPLIT_BELOW = 1 / 4


@dataclass(frozen=True, eq=False)
class Mesh:
    """Lines in metres."""

    x: FloatArray
    y: FloatArray
    z: FloatArray
    cells_along_height: int
    """Nominal, from the patch's fed edge to its far end."""
    coarse: "Mesh | None" = None
    """The mesh that this one refines."""

    @property
    def cells(self) -> int:
        return (len(self.x) - 1) * (len(self.y) - 1) * (len(self.z) - 1)

    @property
    def time_step_s(self) -> float:
        """Just inside Courant's limit for the smallest cells, in air."""
        inverse = math.hypot(*(1 / np.diff(lines).min() for lines in (self.x, self.y, self.z)))
        return 0.99 / (SPEED_OF_LIGHT_M_PER_S * inverse)

    def snap(self, point: Point) -> Point:
        """The nearest node that the coarse mesh has too; mirrored where y is negative."""
        mesh, (x, y) = self.coarse or self, point
        return nearest_line(mesh.x, x), math.copysign(nearest_line(mesh.y, abs(y)), y)


def mesh_pair(patch: Patch, frequency_hz: float, cells: int = COARSE_CELLS) -> tuple[Mesh, Mesh]:
    """The coarse mesh, with about `cells` along the patch, and the fine one."""
    geometry = build_geometry(patch)
    wavelength = SPEED_OF_LIGHT_M_PER_S / frequency_hz
    in_air = wavelength / _CELLS_PER_WAVELENGTH
    on_board = in_air / math.sqrt(patch.substrate.eps_r)
    margin, cell = _AIR_MARGIN_WAVELENGTHS * wavelength, _cell(patch.shape, cells)
    aspect = _ASPECT if is_tapered(patch.shape) else 1.0
    back, front = -patch.margin_m, patch.board_m - patch.margin_m
    along = _Axis(back, front, margin, on_board, in_air, aspect * cell)
    across = _Axis(0.0, patch.board_m / 2, margin, on_board, in_air, cell)
    height = _layer_cell(patch, frequency_hz, cells)
    upward = _Axis(0.0, patch.total_height_m, margin, height, in_air, height)

    if is_tapered(patch.shape):
        x, y = _tapered_plane(patch, geometry, along, across)
    else:
        rows = None if is_upright(patch.shape) else rows_of(patch.shape, cells)
        x, y = _plane(patch, geometry, along, across, rows)
    levels = dict.fromkeys((layer.z_m for layer in geometry.copper), height)
    z = upward.lines(levels | {-margin: in_air, upward.high + margin: in_air})
    coarse = Mesh(x, y, z, cells)
    fine = Mesh(along.halved(x), across.halved(y), upward.halved(z), 2 * cells, coarse)
    if fine.cells > _MAX_CELLS:
        raise InputError(
            f"This board needs {fine.cells / 1e6:.0f} million cells, and a full-wave check takes "
            f"{_MAX_CELLS / 1e6:.0f} million at most. Use a smaller board."
        )
    return coarse, fine


def is_tapered(shape: Shape) -> bool:
    """Whether it narrows from its fed edge to a point, along straight edges."""
    return len(shape.outline()) == 3


def is_upright(shape: Shape) -> bool:
    return shape.chord(shape.breadth_m / 2) == shape.chord(0.0)


def _cell(shape: Shape, cells: int) -> float:
    """The width of a cell at the patch's edge."""
    return shape.extent_m / _ASPECT / cells


def _layer_cell(patch: Patch, frequency_hz: float, cells: int) -> float:
    """About as high as a patch cell is wide, and a whole number of them to a layer.

    The width follows from the frequency, so that tuning the size never changes that number.
    """
    layer = patch.substrate
    width_m = _cell(resonant_cavity(type(patch.shape), frequency_hz, layer.eps_r), cells)
    return layer.height_m / math.ceil(0.85 * layer.height_m / width_m)


@dataclass(frozen=True)
class _Axis:
    """Where the board lies along one axis, and the cell sizes for each stretch."""

    low: float
    high: float
    margin: float
    on_board: float
    in_air: float
    on_patch: float

    def lines(self, sizes: dict[float, float], largest: float = math.inf) -> FloatArray:
        """A line on each key of `sizes`, with cells growing away from the size given there."""
        fixed = np.array(sorted(sizes))
        gaps = np.concatenate(([np.inf], np.diff(fixed), [np.inf]))
        tightest = np.maximum(np.minimum(gaps[:-1], gaps[1:]), _UNSPLIT_BELOW * self.on_patch)
        seeds = np.minimum([sizes[place] for place in fixed], tightest)

        def size(at: FloatArray) -> FloatArray:
            grown = (seeds + _GROWTH * np.abs(at[:, None] - fixed)).min(axis=1)
            limit = np.where((at >= self.low) & (at <= self.high), self.on_board, self.in_air)
            return np.asarray(np.minimum(grown, np.minimum(limit, largest)))

        return np.concatenate([fixed[:1], *(_fill(a, b, size) for a, b in pairwise(fixed))])

    def halved(self, lines: FloatArray) -> FloatArray:
        """Cells far out in the air stay whole: they cost time and add little error."""
        middles, widths = (lines[:-1] + lines[1:]) / 2, np.diff(lines)
        is_far = ((middles < self.low) | (middles > self.high)) & (widths > 0.6 * self.in_air)
        is_sliver = widths < _UNSPLIT_BELOW * self.on_patch
        return np.union1d(lines, middles[~is_far & ~is_sliver])


def _fill(low: float, high: float, size: Callable[[FloatArray], FloatArray]) -> FloatArray:
    """The lines after `low`, up to exactly `high`, that follow the wanted cell size."""
    places = np.linspace(low, high, 401)
    passed = np.cumsum(np.diff(places) / size((places[:-1] + places[1:]) / 2))
    count = max(1, math.ceil(passed[-1] - 0.5))
    inner = np.interp(np.arange(1, count) * passed[-1] / count, passed, places[1:])
    return np.append(inner, high)


def _feed_corners(patch: Patch, geometry: Geometry) -> list[Point]:
    tracks = [shape for layer in geometry.copper[1:] for shape in layer.polygons]
    tracks.remove(geometry.layer("patch").polygons[0])
    return [*(point for track in tracks for point in track), *notch(patch)[1:2]]


def _plane(
    patch: Patch, geometry: Geometry, along: _Axis, across: _Axis, rows: Rows | None
) -> tuple[FloatArray, FloatArray]:
    """Cells grow away from upright edges. A curve has such an edge at each of its `rows`."""
    shape, cell, points = patch.shape, across.on_patch, _feed_corners(patch, geometry)
    near, far, side = 0.0, shape.extent_m, shape.breadth_m / 2
    if rows:
        (near, far), side, cell = rows.ends_m[0].tolist(), rows.breadth_m / 2, rows.step_m
    wanted_x = [geometry.port.x_m, *(x for x, _ in points)]
    edges_x = _distinct([near, far, along.low], wanted_x, lambda _: cell / 4)
    edges_y = _distinct(
        [0.0, side], [abs(y) for _, y in points], lambda y: min(_MERGED_BELOW * cell, y / 10)
    )
    if rows:
        edges_x = _distinct(edges_x, np.arange(near, far, cell).tolist(), lambda _: cell / 3)
        edges_y = _distinct(edges_y, np.arange(0, side, cell).tolist(), lambda _: cell / 3)
    behind = {x: cell for x in edges_x if x <= near} | {along.low - along.margin: along.in_air}
    behind[along.low] = along.on_board if geometry.port.x_m > along.low else 2 * cell
    x = (
        along.lines(behind)[:-1],
        along.lines({x: cell for x in edges_x if near <= x <= far}, 3 * cell)[:-1],
        along.lines({far: cell} | _outward(along)),
    )
    y = (
        across.lines(dict.fromkeys(edges_y, cell), 3 * cell)[:-1],
        across.lines({max(edges_y): cell} | _outward(across)),
    )
    return np.concatenate(x), np.concatenate(y)


def _tapered_plane(
    patch: Patch, geometry: Geometry, along: _Axis, across: _Axis
) -> tuple[FloatArray, FloatArray]:
    corner, apex, cell = patch.shape.breadth_m / 2, patch.shape.extent_m, across.on_patch
    points = _feed_corners(patch, geometry)
    feed_x = [geometry.port.x_m, *(x for x, _ in points)]
    mirrored = [(apex - x) / _ASPECT for x in feed_x if 0 < x < apex]
    # Track edges come first, and a narrow track keeps its own, since width sets its impedance.
    wanted_y = [abs(y) for _, y in points] + mirrored
    edges_y = _distinct([0.0, corner], wanted_y, lambda y: min(_MERGED_BELOW * cell, y / 10))
    inner_y = across.lines({y: cell for y in edges_y if y <= corner}, largest=cell)
    inner_x = apex * (1 - inner_y[::-1] / corner)

    beside = dict.fromkeys((y for y in edges_y if y > corner), cell)
    wanted_x = [x for x in feed_x if x < 0]
    behind = _distinct([0.0, along.low], wanted_x, lambda _: _MERGED_BELOW * along.on_patch)
    behind_sizes = dict.fromkeys(behind, along.on_patch)
    if geometry.port.x_m > along.low:
        behind_sizes[along.low] = along.on_board
    first_x, last_x = np.diff(inner_x)[[0, -1]]
    x = (
        along.lines(behind_sizes | {along.low - along.margin: along.in_air, 0.0: first_x}),
        inner_x[1:-1],
        along.lines({apex: last_x} | _outward(along)),
    )
    y = (inner_y[:-1], across.lines({corner: first_x / _ASPECT} | beside | _outward(across)))
    return np.concatenate(x), np.concatenate(y)


def _outward(axis: _Axis) -> dict[float, float]:
    return {axis.high: axis.on_board, axis.high + axis.margin: axis.in_air}


def _distinct(kept: list[float], wanted: list[float], gap: Callable[[float], float]) -> list[float]:
    """`kept`, and each wanted place that lies more than its `gap` from all earlier ones."""
    places = list(kept)
    for place in wanted:
        if min(abs(place - other) for other in places) > gap(place):
            places.append(place)
    return places


def nearest_line(lines: FloatArray, place: float) -> float:
    return float(lines[np.argmin(np.abs(lines - place))])
