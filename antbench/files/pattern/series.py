"""Readings against one or two angles: what every reader makes of its file."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import FLOOR_DB, ComplexArray, FloatArray, amplitude_db
from antbench.analysis.pattern.model import RELATIVE, Scale, floor_nulls, sum_db
from antbench.errors import InputError

AxisKind = Literal["theta", "phi", "azimuth", "elevation", "angle"]
# The first and second are any two that add up to the total, such as horizontal and vertical.
Component = Literal[
    "plain", "total", "co", "cross", "theta", "phi", "left", "right", "first", "second"
]
PAIRS: tuple[tuple[Component, Component], ...] = (
    ("co", "cross"),
    ("theta", "phi"),
    ("right", "left"),
    ("first", "second"),
)
GAIN = Scale("gain", "dBi")
REALIZED_GAIN = Scale("realized_gain", "dBi")
DIRECTIVITY = Scale("directivity", "dBi")
EIRP = Scale("eirp", "dBm")
_MAX_SERIES = 5000
# Radians typed to two decimals are this far from the angles that were meant.
_ROUNDED_RADIANS_DEG = 0.3


@dataclass(frozen=True, eq=False)
class Axis:
    kind: AxisKind
    angle_deg: FloatArray
    """As read back, where the table has that too."""
    grid_deg: FloatArray
    """As commanded, or with the read-back's jitter taken out."""

    @classmethod
    def exact(cls, kind: AxisKind, angle_deg: FloatArray) -> Self:
        rounded = angle_deg.round(6) + 0.0
        return cls(kind, rounded, rounded)


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    axes: tuple[Axis, ...]
    """One, or θ and φ, or azimuth and elevation."""
    level_db: dict[Component, FloatArray]
    phase_deg: dict[Component, FloatArray] = field(default_factory=dict)
    scale: Scale = RELATIVE
    frequency_hz: float | None = None

    def rows(self, wanted: NDArray[np.bool_] | NDArray[np.intp]) -> Self:
        return replace(
            self,
            axes=tuple(Axis(a.kind, a.angle_deg[wanted], a.grid_deg[wanted]) for a in self.axes),
            level_db={part: values[wanted] for part, values in self.level_db.items()},
            phase_deg={part: values[wanted] for part, values in self.phase_deg.items()},
        )


def theta_and_phi(theta_deg: FloatArray, phi_deg: FloatArray) -> tuple[Axis, Axis]:
    return Axis.exact("theta", theta_deg), Axis.exact("phi", phi_deg)


def field_series(axes: tuple[Axis, ...], e_theta: ComplexArray, e_phi: ComplexArray) -> Series:
    """From the two components of the field, whose squares are the levels."""
    fields: dict[Component, ComplexArray] = {"theta": e_theta, "phi": e_phi}
    return Series(
        "",
        axes,
        {part: floor_nulls(amplitude_db(values)) for part, values in fields.items()},
        {part: np.angle(values, deg=True) for part, values in fields.items()},
    )


def with_total(fields: Series, total_db: FloatArray, scale: Scale) -> Series:
    """A total on a scale of its own, shared between θ and φ as the fields are."""
    total_db = floor_nulls(total_db)
    fields_db = sum_db(fields.level_db["theta"], fields.level_db["phi"])
    if not (fields_db > FLOOR_DB).any():
        return replace(fields, level_db={"total": total_db}, phase_deg={}, scale=scale)
    levels = {
        part: floor_nulls(np.where(level_db <= FLOOR_DB, FLOOR_DB, level_db - fields_db + total_db))
        for part, level_db in fields.level_db.items()
    }
    return replace(fields, level_db={**levels, "total": total_db}, scale=scale)


def concatenated(group: list[Series]) -> Series:
    first = group[0]
    return replace(
        first,
        axes=tuple(
            Axis(
                axis.kind,
                np.concatenate([each.axes[index].angle_deg for each in group]),
                np.concatenate([each.axes[index].grid_deg for each in group]),
            )
            for index, axis in enumerate(first.axes)
        ),
        level_db={p: np.concatenate([s.level_db[p] for s in group]) for p in first.level_db},
        phase_deg={p: np.concatenate([s.phase_deg[p] for s in group]) for p in first.phase_deg},
    )


def unrounded_deg(radians: FloatArray) -> FloatArray:
    """In degrees, without the rounding that radians were written with."""
    angle_deg = np.degrees(radians)
    for decimals in (0, 1):
        rounded = angle_deg.round(decimals)
        near = np.nanmax(np.abs(rounded - angle_deg)) < _ROUNDED_RADIANS_DEG / 10**decimals
        if near and len(np.unique(rounded)) == len(np.unique(angle_deg)):
            return rounded
    return angle_deg


def check_count(cuts: int, name: str) -> None:
    if cuts > _MAX_SERIES:
        raise InputError(f"{name} holds more than {_MAX_SERIES} cuts. Export fewer.")
