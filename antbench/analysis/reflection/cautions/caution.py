"""A reason to think that a sweep does not show the antenna alone."""

from dataclasses import dataclass
from typing import Literal

CautionKind = Literal["cable_loss", "ripple", "no_antenna", "spike", "undersampled", "other_ports"]


@dataclass(frozen=True)
class Caution:
    kind: CautionKind
    message: str
    """What was seen, how far it could move the answer, and what to do."""
    expected: bool = False
    """Whether the target names it as one that the product is known to cause."""

    def __str__(self) -> str:
        return f"{self.kind}: {self.message}"
