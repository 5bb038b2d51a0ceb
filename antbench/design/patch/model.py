"""A triangular patch as it is built: the one description that every model starts from."""

import math
from dataclasses import dataclass
from typing import Literal

from antbench.design.laminates import Substrate
from antbench.errors import InputError

FeedKind = Literal["proximity", "probe", "edge"]

SYSTEM_OHM = 50.0
SMA_PIN_DIAMETER_M = 1.27e-3
# The size of each feed that sets its coupling.
FEED_SIZES = {"proximity": "overlap_m", "probe": "offset_m", "edge": "transformer_width_m"}


@dataclass(frozen=True)
class Feed:
    kind: FeedKind
    width_m: float | None = None
    """Of the feed line; None for a probe."""
    overlap_m: float | None = None
    """Proximity: how far the buried line's open end lies past the patch's base."""
    offset_m: float | None = None
    """Probe: its distance from the base, toward the apex."""
    transformer_width_m: float | None = None
    """Edge: the quarter-wave section between the line and the patch."""
    transformer_length_m: float | None = None
    fork_spacing_m: float | None = None
    """Proximity with a fork: between the centres of its two branches."""
    fork_width_m: float | None = None
    """Of each branch."""
    probe_diameter_m: float | None = None
    """None stands for an SMA pin."""

    def size(self, name: str) -> float:
        """A dimension that this kind of feed cannot do without."""
        value: float | None = getattr(self, name)
        if value is None:
            raise InputError(f"The {self.kind} feed needs its {name.removesuffix('_m')}.")
        return value

    @property
    def pin_diameter_m(self) -> float:
        return self.probe_diameter_m or SMA_PIN_DIAMETER_M


@dataclass(frozen=True)
class Patch:
    """The base lies on x = 0, the apex on +x, and the feed comes along y = 0."""

    side_m: float
    substrate: Substrate
    feed: Feed
    board_m: float
    """Side of the square board and ground, centred on the patch's centroid."""

    @property
    def total_height_m(self) -> float:
        """From patch to ground. A proximity feed lies between two layers."""
        return self.substrate.height_m * (2 if self.feed.kind == "proximity" else 1)

    @property
    def apex_m(self) -> float:
        """From the base to the apex."""
        return self.side_m * math.sqrt(3) / 2

    @property
    def margin_m(self) -> float:
        """From the board's edge, where a feed line starts, to the base."""
        return self.board_m / 2 - self.apex_m / 3
