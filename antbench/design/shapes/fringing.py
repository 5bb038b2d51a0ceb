"""The fringing field of a disc, which the triangle borrows."""

import math

from antbench.design.laminates import Substrate


def disc_growth(radius_m: float, stack: Substrate) -> float:
    """Effective over real radius: √(1 + 2h/(π εr r) (ln(π r/2h) + 1.7726))."""
    thinness = math.pi * radius_m / (2 * stack.height_m)
    return math.sqrt(1 + (math.log(thinness) + 1.7726) / (stack.eps_r * thinness))
