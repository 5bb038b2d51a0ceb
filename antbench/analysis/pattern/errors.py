"""What a range does to a pattern's readings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PatternErrors:
    """The defaults suit an ordinary lab."""

    stray_signal_db: float = -30.0
    """All echoes together, against the direct signal, as the main beam would receive them."""
    angle_deg: float | None = None
    """How far any angle may be off. None for one step, up to 1°."""
    linearity_db: float = 0.1
    noise_floor_db: float | None = None
    """On the pattern's own scale."""
    noise_adds_as_power: bool = False
    """True for a power meter. In a VNA or a spectrum analyser it adds as a vector."""
    gain_db: float | None = None
    """The expanded uncertainty of a gain or an EIRP near the peak."""
    assumed: bool = True
    """False once the stray signal and the angle error are both stated."""
