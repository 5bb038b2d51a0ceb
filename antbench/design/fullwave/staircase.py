"""The outline that stands for the patch on a mesh."""

from itertools import pairwise

from antbench.design.fullwave.curve import rows_of
from antbench.design.fullwave.mesh import Mesh, is_tapered, is_upright, nearest_line
from antbench.design.layout.geometry import notch, notched
from antbench.design.patch.model import Patch
from antbench.design.shapes.shape import Point, Polygon, Shape


def patch_outline(patch: Patch, mesh: Mesh) -> Polygon:
    shape, cut = patch.shape, tuple(map(mesh.snap, notch(patch)))
    if is_upright(shape):
        return notched(tuple(map(mesh.snap, shape.outline())), cut, shape.centre_m)
    if is_tapered(shape):
        return notched(_regular_steps(shape, mesh), cut, shape.centre_m)
    return _rows(shape, mesh.coarse or mesh, cut[1] if cut else (0.0, 0.0))


def _regular_steps(shape: Shape, mesh: Mesh) -> Polygon:
    """Through the nodes one step inside the slanted edges.

    A staircase acts larger than the edge that it follows. Drawing it inside brings both meshes
    nearer to their common limit, and does not change the limit.
    """
    (base, _), (apex, _), (_, corner) = map(mesh.snap, shape.outline())
    x, y = mesh.x[(mesh.x >= base) & (mesh.x < apex)], mesh.y[mesh.y < corner]
    upper = list(zip(x[::-1].tolist(), y.tolist(), strict=True))
    return (*((x, -y) for x, y in upper[:0:-1]), *upper)


def _rows(shape: Shape, mesh: Mesh, notch_corner: Point) -> Polygon:
    rows, (depth_m, notch_y_m) = rows_of(shape, mesh.cells_along_height), notch_corner
    near: list[Point] = []
    far: list[Point] = []
    for low, high in pairwise(mesh.y.tolist()):
        if (row := int((low + high) / 2 / rows.step_m)) >= len(rows.ends_m):
            break
        start_m, end_m = (nearest_line(mesh.x, x) for x in rows.ends_m[row])
        near += [(depth_m if high <= notch_y_m else start_m, y) for y in (low, high)]
        far += [(end_m, y) for y in (low, high)]
    upper = tuple(dict.fromkeys((*far, *reversed(near))))
    return (*((x, -y) for x, y in upper[-2:0:-1]), *upper)
