"""What an inset feed's notch does to the working mode.

A notch is too large for perturbation theory alone. The four constants here were fitted to 16
openEMS runs of all three shapes: εr from 2.1 to 6.5, gaps from 0.4 to 1.9 heights, and notches up
to 0.4 of the patch's breadth.
"""

from functools import lru_cache

import numpy as np

from antbench.design.constants import MU0_H_PER_M
from antbench.design.patch.cavity import gradient
from antbench.design.patch.model import Patch
from antbench.design.shapes.shape import Shape

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_REMOVED_LINE_WIDTHS = 1.8
_SECOND_ORDER = 0.77
_BRIDGED_HEIGHTS = 0.86
_INDUCTANCE_PER_GAP = 2.3


def notch_shift(patch: Patch, cavity: Shape) -> float:
    """The share by which the notch raises the resonance.

    Slater's perturbation is the electric less the magnetic energy that the notch removes. A second
    term grows with the notch's share of the patch's breadth.
    """
    feed, edge_m = patch.feed, -patch.shape.centre_m
    if feed.kind != "inset":
        return 0.0
    electric, magnetic = _energy_per_width(cavity, edge_m, edge_m + patch.feed_size_m)
    first = _REMOVED_LINE_WIDTHS * feed.size("width_m") * (electric - magnetic)
    return first + _SECOND_ORDER * feed.notch_width_m**2 / patch.shape.breadth_m * electric


@lru_cache(maxsize=64)
def _energy_per_width(cavity: Shape, start_m: float, end_m: float) -> tuple[float, float]:
    """The electric and the magnetic share of the mode's energy in a strip along the axis."""
    mode, half_m = cavity.lowest_modes[0], (end_m - start_m) / 2
    x_m = start_m + half_m * (1 + _NODES)
    weights = half_m * _WEIGHTS / (2 * cavity.square_integral(*mode))
    electric = cavity.field(*mode, x_m, 0.0) ** 2
    magnetic = (gradient(cavity, *mode, x_m, 0.0)[0] / cavity.wavenumber(*mode)) ** 2
    return float(weights @ electric), float(weights @ magnetic)


def joint_position(patch: Patch) -> float:
    """Where the line seems to join. Fringing bridges a narrow gap, and a wide one acts as depth."""
    depth_m, gap_m = patch.feed.size("inset_m"), patch.feed.size("inset_gap_m")
    x_m = depth_m + gap_m - _BRIDGED_HEIGHTS * patch.substrate.height_m
    return min(max(x_m, 0.0), 2 * depth_m, patch.shape.centre_m)


def joint_inductance(patch: Patch) -> float:
    """In henry. The line's current has to go around the ends of the gaps."""
    gap_m = min(patch.feed.size("inset_gap_m"), patch.feed.size("inset_m") / 2)
    return _INDUCTANCE_PER_GAP * MU0_H_PER_M * patch.total_height_m * gap_m / patch.shape.breadth_m
