"""The grid of the half model, y ≥ 0: a coarse one, and the same one with its cells halved.

Lines lie on every metal edge, and the x and y lines cross on the patch's slanted edge, which
makes that edge a regular staircase. Both meshes then hold the same antenna, and their error is
proportional to the size of the cells. Extrapolation relies on that.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.design.laminates import Substrate
from antbench.design.layout.geometry import Geometry, Point, Polygon, build_geometry
from antbench.design.patch.model import Patch
from antbench.design.patch.triangle import resonant_effective_side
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
    """Nominal, from the patch's base to its apex."""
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
        return _nearest(mesh.x, x), math.copysign(_nearest(mesh.y, abs(y)), y)

    def outline(self, polygon: Polygon) -> Polygon:
        """The outline that stands for `polygon` on this mesh.

        A staircase acts larger than the triangle it follows, by nearly one step. So the triangle's
        slanted edges are drawn through the nodes one step inside.
        """
        corners = tuple(map(self.snap, polygon))
        if len(corners) != 3:
            return corners
        (base, _), (apex, _), (_, corner) = corners
        x, y = self.x[(self.x >= base) & (self.x < apex)], self.y[self.y < corner]
        upper = list(zip(x[::-1].tolist(), y.tolist(), strict=True))
        return (*((x, -y) for x, y in upper[:0:-1]), *upper)


def mesh_pair(patch: Patch, frequency_hz: float, cells: int = COARSE_CELLS) -> tuple[Mesh, Mesh]:
    """The coarse mesh, with about `cells` from base to apex, and the fine one."""
    geometry = build_geometry(patch)
    wavelength = SPEED_OF_LIGHT_M_PER_S / frequency_hz
    in_air = wavelength / _CELLS_PER_WAVELENGTH
    on_board = in_air / math.sqrt(patch.substrate.eps_r)
    margin, cell = _AIR_MARGIN_WAVELENGTHS * wavelength, patch.side_m / 2 / cells
    back, front = -patch.margin_m, patch.board_m - patch.margin_m
    along = _Axis(back, front, margin, on_board, in_air, _ASPECT * cell)
    across = _Axis(0.0, patch.board_m / 2, margin, on_board, in_air, cell)
    height = _layer_cell(patch.substrate, frequency_hz, cells)
    upward = _Axis(0.0, patch.total_height_m, margin, height, in_air, height)

    x, y = _in_plane(patch, geometry, along, across)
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


def _layer_cell(layer: Substrate, frequency_hz: float, cells: int) -> float:
    """About as high as a patch cell is wide, and a whole number of them to a layer.

    The width follows from the frequency, so that tuning the side never changes that number.
    """
    width_m = resonant_effective_side(frequency_hz, layer.eps_r) / 2 / cells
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


def _in_plane(
    patch: Patch, geometry: Geometry, along: _Axis, across: _Axis
) -> tuple[FloatArray, FloatArray]:
    corner, apex, cell = patch.side_m / 2, patch.apex_m, across.on_patch
    points = [p for layer in geometry.copper[1:] for shape in layer.polygons for p in shape]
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


def _nearest(lines: FloatArray, place: float) -> float:
    return float(lines[np.argmin(np.abs(lines - place))])
