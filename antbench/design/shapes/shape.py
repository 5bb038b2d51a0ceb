"""What a shape of patch must tell the models, the board files and the solver."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from antbench.analysis.arrays import FloatArray
from antbench.design.laminates import Substrate
from antbench.units import format_length

Point = tuple[float, float]
Polygon = tuple[Point, ...]
"""Counter-clockwise; the first point is not repeated."""
Orders = NDArray[np.intp]
TEXTBOOK = "textbook"


@dataclass(frozen=True)
class Shape(ABC):
    """A convex patch that is symmetric about y = 0. The feed comes along +x and meets it at x = 0.

    Its fields are its sizes in metres. The first sets the resonance, and is the one that is tuned.
    """

    name: ClassVar[str]
    adjective: ClassVar[str]
    breadth_name: ClassVar[str]
    """The word for its size across the feed."""
    near: ClassVar[str]
    """The word for the edge at the feed."""
    far: ClassVar[str]
    """The word for the end opposite."""
    models: ClassVar[tuple[str, ...]]
    """Of the fringing field. The first is the default."""
    lowest_modes: ClassVar[tuple[tuple[int, int], ...]]
    """The first five that a symmetric feed excites. The patch works in the first."""
    smallest_heights: ClassVar[float]
    """A patch smaller than this many heights is no cavity, and the fringing formulas turn over."""
    frequency_error: ClassVar[float] = 0.02
    """Of the default model, up to the height that `thickest_m` gives."""
    trim_edges: ClassVar[str]
    trim_per_size: ClassVar[float]
    """The strip along `trim_edges` that tunes as much as a unit change of size."""

    @classmethod
    @cache
    def size_names(cls) -> tuple[str, ...]:
        """As options and keys spell them, such as `side`."""
        return tuple(field.name.removesuffix("_m") for field in fields(cls))

    @property
    def sizes(self) -> dict[str, float]:
        return {name: getattr(self, f"{name}_m") for name in self.size_names()}

    @property
    def size_name(self) -> str:
        return self.size_names()[0]

    @property
    def size_m(self) -> float:
        return self.sizes[self.size_name]

    @property
    def description(self) -> str:
        return ", ".join(f"{name} {format_length(size_m)}" for name, size_m in self.sizes.items())

    def with_sizes(self, **sizes_m: float) -> Self:
        return replace(self, **{f"{name}_m": size_m for name, size_m in sizes_m.items()})

    def resized(self, size_m: float) -> Self:
        return self.with_sizes(**{self.size_name: size_m})

    def scaled(self, factor: float) -> Self:
        return self.with_sizes(**{name: factor * size for name, size in self.sizes.items()})

    @classmethod
    @abstractmethod
    def usual(cls, eps_r: float) -> Self:
        """One of the usual proportions on this laminate, of size 1."""

    @property
    def extent_m(self) -> float:
        """Along the feed's axis."""
        return self.chord(0.0)[1]

    @property
    @abstractmethod
    def breadth_m(self) -> float:
        """Across the feed's axis."""

    @property
    @abstractmethod
    def centre_m(self) -> float:
        """The x of the centroid, where the working mode has its null."""

    @abstractmethod
    def chord(self, y_m: float) -> tuple[float, float]:
        """The x at which the copper begins and ends, at 0 ≤ y ≤ half the breadth."""

    @abstractmethod
    def outline(self) -> Polygon:
        """Its closing edge is the one that the feed crosses."""

    @abstractmethod
    def grown(self, by_m: float) -> Self:
        """With every edge moved outward."""

    @abstractmethod
    def cavity(self, stack: Substrate, model: str | None) -> Self:
        """The magnetic-walled cavity, filled with εr, that stands in for patch and fringing."""

    @abstractmethod
    def thickest_m(self, wavelength_m: float) -> float:
        """The greatest height above ground at which the default model holds."""

    # The rest describes this shape as a cavity, with the origin at its centroid.

    @abstractmethod
    def resonant_modes(self) -> tuple[Orders, Orders]:
        """m and n of the even modes that are low enough to matter singly. (0, 0) is the first."""

    @abstractmethod
    def wavenumber(self, m: ArrayLike, n: ArrayLike) -> FloatArray:
        """Of TMmn, in rad/m."""

    @abstractmethod
    def field(
        self, m: ArrayLike, n: ArrayLike, x_m: ArrayLike, y_m: ArrayLike, width_m: float = 0.0
    ) -> FloatArray:
        """Ez of TMmn, averaged over `width_m` along y if that is given."""

    @abstractmethod
    def square_integral(self, m: ArrayLike, n: ArrayLike) -> FloatArray:
        """∫ Ez² dA."""

    @abstractmethod
    def static_sum(self, x_m: float, y_m: float, width_m: float) -> float:
        """Σ ψ²/k² over all modes but (0, 0), for strips at (x, ±y): their inductance over μh."""

    def coupling(self, m: Orders, n: Orders, x_m: float, y_m: float, width_m: float) -> FloatArray:
        """ψ² of each mode, with ψ normalised over the cavity."""
        return self.field(m, n, x_m, y_m, width_m) ** 2 / self.square_integral(m, n)
