"""Board files as gerbonara reads them back, in millimetres."""

import math

from gerbonara.graphic_objects import Flash, Region
from matplotlib.path import Path as Outline


def regions(layer):
    return [shape.outline for shape in layer.objects if isinstance(shape, Region)]


def has_copper(layer, x, y):
    dark = False
    for shape in layer.objects:
        if isinstance(shape, Flash):
            covers = math.dist((x, y), (shape.x, shape.y)) < shape.aperture.diameter / 2
        else:
            covers = Outline(shape.outline).contains_point((x, y))
        dark = shape.polarity_dark if covers else dark
    return dark


def holes(drill):
    return sorted((hole.x, hole.y, hole.aperture.diameter) for hole in drill.objects)


def area(outline):
    corners = zip(outline, (*outline[1:], outline[0]), strict=True)
    return abs(sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in corners)) / 2


def crossings(outline, *, x=None, y=None):
    """Where a cut at this x, or at this y, meets the outline, in rising order."""
    points, at = (outline, x) if y is None else ([point[::-1] for point in outline], y)
    edges = zip(points, (*points[1:], points[0]), strict=True)
    return sorted(
        v0 + (v1 - v0) * (at - u0) / (u1 - u0)
        for (u0, v0), (u1, v1) in edges
        if (u0 < at) != (u1 < at)
    )
