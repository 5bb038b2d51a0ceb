"""One-dimensional searches. scipy has them too, but takes longer to import than a design takes."""

import math
from collections.abc import Callable

import numpy as np

_GOLDEN = (math.sqrt(5) - 1) / 2


def find_root(function: Callable[[float], float], low: float, high: float) -> float | None:
    """Where `function` crosses zero between two positive bounds; None if their signs agree."""
    at_far, at_near = function(low), function(high)
    if (at_far < 0) == (at_near < 0):
        return None
    # False position on a log scale. Halving the value at an end that stays keeps both ends moving.
    far, near = math.log(low), math.log(high)
    while at_near and abs(near - far) > 1e-13:
        step = (far - near) * at_near / (at_near - at_far)
        place = near + math.copysign(max(abs(step), 5e-14), far - near)
        value = function(math.exp(place))
        far, at_far = (near, at_near) if (value < 0) != (at_near < 0) else (far, at_far / 2)
        near, at_near = place, value
    return math.exp(near)


def find_minimum(function: Callable[[float], float], low: float, high: float) -> float:
    """The lowest point of a coarse scan, refined by golden section to 0.01 % of the range."""
    grid = np.linspace(low, high, 13).tolist()
    best = int(np.argmin([function(x) for x in grid]))
    low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    near = low + _GOLDEN * (high - low)
    at_near = function(near)
    for _ in range(16):
        far = low + high - near
        at_far = function(far)
        if at_far < at_near:
            near, far, at_near = far, near, at_far
        low, high = (far, high) if far < near else (low, far)
    return float(near)
