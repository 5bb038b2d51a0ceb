"""One-dimensional searches. scipy has them too, but takes longer to import than a design takes."""

import math
from collections.abc import Callable

import numpy as np

_GOLDEN = (math.sqrt(5) - 1) / 2


def find_root(function: Callable[[float], float], low: float, high: float) -> float | None:
    """Where `function` crosses zero between two positive bounds; None if their signs agree."""
    rises = function(low) < 0
    if rises == (function(high) < 0):
        return None
    while high / low > 1 + 1e-13:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if (function(middle) < 0) == rises else (low, middle)
    return math.sqrt(low * high)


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
