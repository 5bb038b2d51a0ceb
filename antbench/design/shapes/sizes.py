"""The sizes of a patch as the fields of a result."""

from dataclasses import dataclass
from typing import Any

from antbench.design.shapes.shape import Shape


@dataclass(frozen=True, kw_only=True)
class Sizes:
    """Those that the shape does not have are None."""

    side_m: float | None = None
    length_m: float | None = None
    width_m: float | None = None
    radius_m: float | None = None

    @property
    def main_size(self) -> tuple[str, float]:
        """The name and value of the one that sets the resonance."""
        sizes = {"side": self.side_m, "length": self.length_m, "radius": self.radius_m}
        return next((name, size_m) for name, size_m in sizes.items() if size_m)


def size_fields(shape: Shape) -> dict[str, Any]:
    return {f"{name}_m": size_m for name, size_m in shape.sizes.items()}
