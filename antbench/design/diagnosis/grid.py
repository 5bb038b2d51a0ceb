"""A slow, smooth function, computed only at whole coordinates and interpolated between them."""

import itertools
import math
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError


class Grid:
    """The nodes are fixed, so an answer never depends on what was asked before it.

    Where a node fails, or a value changes by more than its `largest_steps` across a cell, the
    function is not smooth. It is then computed at the point itself.
    """

    def __init__(
        self, function: Callable[..., Sequence[float]], largest_steps: Sequence[float]
    ) -> None:
        self._function, self._largest_steps = function, np.array(largest_steps)
        self._nodes: dict[tuple[int, ...], FloatArray] = {}

    def __call__(self, *point: float) -> list[float]:
        with suppress(InputError):
            corners = [dict(_neighbours(place)) for place in point]
            values = np.array([self._node(node) for node in itertools.product(*corners)])
            if (np.ptp(values, axis=0) <= self._largest_steps).all():
                weights = itertools.product(*(corner.values() for corner in corners))
                return list(map(float, [math.prod(each) for each in weights] @ values))
        return list(self._function(*point))

    def _node(self, node: tuple[int, ...]) -> FloatArray:
        if node not in self._nodes:
            self._nodes[node] = np.array(self._function(*node))
        return self._nodes[node]


def _neighbours(place: float) -> list[tuple[int, float]]:
    below, share = divmod(place, 1)
    return [(int(below), 1 - share), (int(below) + 1, share)] if share else [(int(below), 1.0)]
