"""The record, in a sweep's settings, of the cable that was taken out of it."""

from dataclasses import dataclass
from typing import Self

from antbench.analysis.trace import Settings, Trace

CABLE_REFUSED_KEY = "cable_not_removed"
"""In a sweep's settings: why the bench's `cable = "auto"` could not be applied."""


@dataclass(frozen=True)
class Removal:
    """What has been taken out of a sweep."""

    loss_db: float = 0.0
    """One way, at the sweep's centre."""
    delay_s: float = 0.0
    scale_error: float = 0.0
    """What the removal may have left wrong, as a share of Γ."""
    offset_error: float = 0.0
    """And in Γ itself."""
    phase_error_deg: float = 0.0

    @classmethod
    def of(cls, trace: Trace) -> Self:
        if "cable_" not in "".join(trace.origin.settings):
            return cls()
        stored = ((name, trace.origin.settings.get(f"cable_{name}")) for name in vars(cls()))
        return cls(**{name: value for name, value in stored if isinstance(value, float | int)})

    def added_to(self, trace: Trace) -> Settings:
        before = vars(Removal.of(trace))
        sums = {f"cable_{name}": before[name] + value for name, value in vars(self).items()}
        return {**trace.origin.settings, **{key: value for key, value in sums.items() if value}}
