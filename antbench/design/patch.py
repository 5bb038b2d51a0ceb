"""A triangular patch as it is built: the one description that every model starts from."""

from dataclasses import dataclass
from typing import Literal

FeedKind = Literal["proximity", "probe", "edge"]


@dataclass(frozen=True)
class Substrate:
    """One layer of laminate."""

    eps_r: float
    height_m: float
    tan_delta: float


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
