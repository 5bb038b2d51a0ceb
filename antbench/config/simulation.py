"""The [simulation] table of a bench file: the truth about a simulated bench."""

from typing import Annotated

from msgspec import Meta, field

from antbench.config.loader import (
    Decibels,
    Delay,
    FilePath,
    Gain,
    Length,
    Percent,
    Permittivity,
    TomlTable,
)


class Simulation(TomlTable, frozen=True):
    seed: Annotated[int, Meta(ge=0)] = 1
    """Draws the noise and this bench's hidden errors."""
    antenna: FilePath | None = None
    """A file whose S11 is replayed in place of the modelled patch's."""
    realized_gain_dbi: Gain | None = field(default=None, name="realized_gain")
    """The test antenna's true boresight value, at every frequency."""
    design: FilePath | None = None
    """A target file whose patch is built, in place of the default 2.44 GHz one."""
    eps_r: Permittivity | None = field(default=None, name="er")
    """The laminate that the patch is really made on."""
    side_m: Length | None = field(default=None, name="side")
    """The side, length, width or radius that was really etched."""
    length_m: Length | None = field(default=None, name="length")
    width_m: Length | None = field(default=None, name="width")
    radius_m: Length | None = field(default=None, name="radius")
    cable_loss_db: Decibels = field(default=0.0, name="cable_loss")
    """One way at 2.44 GHz, of a cable between the calibrated plane and the antenna."""
    cable_delay_s: Delay = field(default=0.0, name="cable_delay")
    adapter: Annotated[float, Meta(ge=0, lt=1)] = 0.0
    """The |Γ| of an adapter at that cable's near end."""
    spread_pct: Percent = field(default=0.3, name="spread")
    """Standard deviation of permittivity between units with different serial numbers."""
    calibrated: bool = True
    """Whether the analyser starts with its own correction on."""
    timed: bool = False
    """Whether sweeps, readings and moves take as long as real ones."""
