"""Joining a layer's overlapping shapes into the contours that a mill or a cutter follows."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from antbench.design.layout.geometry import Point, Polygon


def merge(polygons: Iterable[Polygon]) -> tuple[Polygon, ...]:
    """The union of upright rectangles, and of a triangle that they meet only along its base.

    The rectangles are cut into the cells of one grid. An edge between two shapes is then walked
    once each way and cancels, which leaves the boundary.
    """
    shapes = [tuple((round(x, 9), round(y, 9)) for x, y in polygon) for polygon in polygons]
    xs, ys = (sorted({point[axis] for shape in shapes for point in shape}) for axis in (0, 1))
    pieces = {piece for shape in shapes for piece in _pieces(shape, xs, ys)}
    edges = {edge for piece in pieces for edge in pairwise((*piece, piece[0]))}
    onward = {start: end for start, end in edges if (end, start) not in edges}
    contours = []
    while onward:
        loop = [min(onward)]
        while (point := onward.pop(loop[-1])) != loop[0]:
            loop.append(point)
        contours.append(_corners(loop))
    return tuple(contours)


def _pieces(shape: Polygon, xs: Sequence[float], ys: Sequence[float]) -> Iterator[Polygon]:
    (left, bottom), (right, top) = (
        (pick(x for x, _ in shape), pick(y for _, y in shape)) for pick in (min, max)
    )
    rows = [y for y in ys if bottom <= y <= top]
    if len(shape) == 3:
        yield (max(shape), *((left, y) for y in reversed(rows)))
        return
    for x0, x1 in pairwise(x for x in xs if left <= x <= right):
        for y0, y1 in pairwise(rows):
            yield ((x0, y0), (x1, y0), (x1, y1), (x0, y1))


def _corners(loop: list[Point]) -> Polygon:
    around = zip([loop[-1], *loop[:-1]], loop, [*loop[1:], loop[0]], strict=True)
    return tuple(b for a, b, c in around if not (a[0] == b[0] == c[0] or a[1] == b[1] == c[1]))
