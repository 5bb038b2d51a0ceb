"""The limits of a unit that may have several antennas."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from antbench.analysis.verdict.limits import Limits


@dataclass(frozen=True)
class UnitLimits:
    shared: Limits
    """The plan's own: for gain, pattern, and each sweep without a target."""
    sweeps: Mapping[str, Limits | None] = field(default_factory=dict)
    """Each sweep's own, by its name. A plan's only sweep may have none, and no name."""

    def of_sweep(self, name: str) -> Limits:
        return self.sweeps.get(name) or self.shared

    def snapshot(self) -> dict[str, Any]:
        named = {name: own and own.snapshot() for name, own in self.sweeps.items() if name}
        return self.shared.snapshot() | ({"sweeps": named} if named else {})

    @classmethod
    def from_snapshot(cls, snapshot: dict[str, Any]) -> Self:
        named = snapshot.get("sweeps", {})
        sweeps = {name: own and Limits.from_snapshot(own) for name, own in named.items()}
        return cls(Limits.from_snapshot(snapshot), sweeps)


def check_name(step: str, name: str) -> str:
    """As `wifi.return_loss`, so that each step has its own statistics."""
    return f"{step}.{name}" if step else name
