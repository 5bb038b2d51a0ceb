"""The couplings at which one resonance meets a target's limits, with a margin."""

import math
from dataclasses import dataclass

from antbench.analysis.reflection.gamma import vswr
from antbench.analysis.verdict.limits import Limits

# The feed is left alone while the dip is this deep, and deeper than every limit by the margin.
_DEEP_ENOUGH_DB = 12.0
_DEPTH_MARGIN_DB = 2.0
_WIDTH_MARGIN = 1.1
# Of the widest band that any coupling gives. Nearer to that, the range closes to a point.
_MAX_WIDTH_SHARE = 0.95


@dataclass(frozen=True)
class CouplingRange:
    low: float
    high: float

    def holds(self, coupling: float) -> bool:
        return self.low <= coupling <= self.high

    @property
    def aim(self) -> float:
        """Critical coupling, unless the band needs more."""
        return max(1.0, min(1.1 * self.low, math.sqrt(self.low * self.high)))


ANY_COUPLING = CouplingRange(0.0, math.inf)


def coupling_range(limits: Limits, q: float | None = None) -> CouplingRange:
    """At the dip, β is the VSWR or its inverse. With `q`, the first band's width counts too."""
    poorest = [(match.quantity, match.poorest) for match in limits.matches if match.poorest]
    asked = [level for quantity, level in poorest if quantity == "return_loss"]
    asked += [width.criterion.return_loss_db for width in limits.bandwidths]
    depth_db = max([_DEEP_ENOUGH_DB, *(level + _DEPTH_MARGIN_DB for level in asked)])
    allowed = [float(vswr(10 ** (-depth_db / 20)))]
    allowed += [1 + 0.8 * (level - 1) for quantity, level in poorest if quantity == "vswr"]
    low, high = 1 / min(allowed), min(allowed)
    for width in limits.bandwidths:
        if q and width.minimum and width.frequency_hz == limits.frequency_hz:
            # At a VSWR s the band is f/Q · √((β - 1/s)(s - β)): a half circle over β.
            s = width.criterion.vswr
            middle, widest = (s + 1 / s) / 2, (s - 1 / s) / 2
            needed = _WIDTH_MARGIN * width.minimum * q / width.frequency_hz
            reach = math.sqrt(widest**2 - min(needed, _MAX_WIDTH_SHARE * widest) ** 2)
            low, high = min(max(low, middle - reach), high), min(high, middle + reach)
    return CouplingRange(low, high)
