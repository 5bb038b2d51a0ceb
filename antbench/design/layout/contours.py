"""Joining a layer's overlapping shapes into the contours that a mill or a cutter follows."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from antbench.design.shapes.shape import Point, Polygon


def merge(polygons: Iterable[Polygon]) -> tuple[Polygon, ...]:
    """The union of upright rectangles, and of a patch that they meet only along upright edges.

    The rectangles are cut into the cells of one grid. An edge between two shapes is then walked
    once each way and cancels, which leaves the boundary.
    """
    shapes = [tuple((round(x, 9), round(y, 9)) for x, y in polygon) for polygon in polygons]
    corners = [point for shape in shapes if _is_rectangle(shape) for point in shape]
    xs, ys = (sorted({point[axis] for point in corners}) for axis in (0, 1))
    pieces = {piece for shape in shapes for piece in _pieces(shape, xs, ys)}
    edges = {edge for piece in pieces for edge in pairwise((*piece, piece[0]))}
    edges = {(start, end) for start, end in edges if start != end}
    onward = {start: end for start, end in edges if (end, start) not in edges}
    contours = []
    while onward:
        loop = [min(onward)]
        while (point := onward.pop(loop[-1])) != loop[0]:
            loop.append(point)
        contours.append(_corners(loop))
    return tuple(contours)


def _is_rectangle(shape: Polygon) -> bool:
    return len(shape) == 4 and all(len(set(values)) <= 2 for values in zip(*shape, strict=True))


def _pieces(shape: Polygon, xs: Sequence[float], ys: Sequence[float]) -> Iterator[Polygon]:
    if not _is_rectangle(shape):
        points = []
        for (x0, y0), (x1, y1) in pairwise((*shape, shape[0])):
            between = [y for y in ys if x0 == x1 and min(y0, y1) < y < max(y0, y1)]
            points += [(x0, y) for y in (y0, *sorted(between, reverse=y1 < y0))]
        yield tuple(points)
        return
    (left, bottom), (right, top) = min(shape), max(shape)
    rows = [y for y in ys if bottom <= y <= top]
    for x0, x1 in pairwise(x for x in xs if left <= x <= right):
        for y0, y1 in pairwise(rows):
            yield ((x0, y0), (x1, y0), (x1, y1), (x0, y1))


def _corners(loop: list[Point]) -> Polygon:
    around = zip([loop[-1], *loop[:-1]], loop, [*loop[1:], loop[0]], strict=True)
    return tuple(b for a, b, c in around if not (a[0] == b[0] == c[0] or a[1] == b[1] == c[1]))
