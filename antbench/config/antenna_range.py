"""The [range] table of a bench file."""

from msgspec import field

from antbench.config.loader import Distance, GainOrFile, Table


class Range(Table):
    distance_m: Distance | None = field(default=None, name="distance")
    standard_gain: GainOrFile | None = None
    """dBi, or a table against frequency."""
