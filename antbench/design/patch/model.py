"""A patch as it is built: the one description that every model starts from."""

from dataclasses import dataclass, replace
from typing import Literal

from antbench.design.laminates import Substrate
from antbench.design.shapes.shape import Shape
from antbench.errors import InputError

FeedKind = Literal["proximity", "probe", "edge", "inset"]
StackKind = Literal["glued", "clamped", "bonded"]

SYSTEM_OHM = 50.0
SMA_PIN_DIAMETER_M = 1.27e-3
COPPER_THICKNESS_M = 35e-6
# The size of each feed that sets its coupling.
FEED_SIZES = {
    "proximity": "overlap_m",
    "probe": "offset_m",
    "edge": "transformer_width_m",
    "inset": "inset_m",
}


@dataclass(frozen=True)
class Feed:
    """Positions are measured from the patch's fed edge, toward its far end."""

    kind: FeedKind
    width_m: float | None = None
    """Of the feed line; None for a probe."""
    overlap_m: float | None = None
    """Proximity: the position of the buried line's open end."""
    offset_m: float | None = None
    """Probe: its position."""
    transformer_width_m: float | None = None
    """Edge: the quarter-wave section between the line and the patch."""
    transformer_length_m: float | None = None
    fork_spacing_m: float | None = None
    """Proximity with a fork: between the centres of its two branches."""
    fork_width_m: float | None = None
    """Of each branch."""
    probe_diameter_m: float | None = None
    """None stands for an SMA pin."""
    inset_m: float | None = None
    """Inset: the depth of the notch, at whose end the line joins the patch."""
    inset_gap_m: float | None = None
    """On each side of the line."""
    stack: StackKind | None = None
    """Proximity: how the two layers are joined."""

    def size(self, name: str) -> float:
        """A dimension that this kind of feed cannot do without."""
        value: float | None = getattr(self, name)
        if value is None:
            raise InputError(f"The {self.kind} feed needs its {name.removesuffix('_m')}.")
        return value

    @property
    def pin_diameter_m(self) -> float:
        return self.probe_diameter_m or SMA_PIN_DIAMETER_M

    @property
    def notch_width_m(self) -> float:
        return self.size("width_m") + 2 * self.size("inset_gap_m")


@dataclass(frozen=True)
class Patch:
    """The feed comes along y = 0, and meets the patch's edge at x = 0."""

    shape: Shape
    substrate: Substrate
    feed: Feed
    board_m: float
    """Side of the square board and ground, centred on the patch's centroid."""
    coupling_factor: float = 1.0
    """The working mode's resistance as measured on an earlier board, over the model's."""

    @property
    def side_m(self) -> float | None:
        """None unless it is a triangle."""
        return self.shape.sizes.get("side")

    @property
    def stack(self) -> Substrate:
        """All that lies between patch and ground, as one layer."""
        layer = self.substrate
        if self.feed.kind != "proximity":
            return layer
        both = replace(layer, height_m=2 * layer.height_m)
        return both.with_gap(self.air_gap_m, 1.0) if self.air_gap_m else both

    @property
    def air_gap_m(self) -> float:
        """Clamped boards stand apart by the thickness of the feed line."""
        return COPPER_THICKNESS_M if self.feed.stack == "clamped" else 0.0

    @property
    def total_height_m(self) -> float:
        """From patch to ground."""
        return self.stack.height_m

    @property
    def margin_m(self) -> float:
        """From the board's edge, where a feed line starts, to the patch."""
        return self.board_m / 2 - self.shape.centre_m

    @property
    def feed_size_m(self) -> float:
        """The one in FEED_SIZES."""
        return self.feed.size(FEED_SIZES[self.feed.kind])

    def resized(self, size_m: float) -> "Patch":
        return replace(self, shape=self.shape.resized(size_m))

    def with_feed(self, **sizes_m: float) -> "Patch":
        return replace(self, feed=replace(self.feed, **sizes_m))  # type: ignore[arg-type]

    def with_feed_size(self, size_m: float) -> "Patch":
        return self.with_feed(**{FEED_SIZES[self.feed.kind]: size_m})
