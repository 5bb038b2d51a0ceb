"""The [range] table of a bench file, and its values as a gain calculation takes them."""

import os
import re
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias

import msgspec
from msgspec import field

from antbench.analysis.curve import Curve
from antbench.analysis.gain.readings import ErrorLimits, GainKind, Reflection
from antbench.analysis.gain.result import GainResult
from antbench.analysis.reflection.gamma import gamma_from_vswr
from antbench.analysis.uncertainty import Term
from antbench.config.loader import FilePath, GainOrFile, TomlTable, typed_as
from antbench.config.quantities import (
    ANGLE,
    DECIBELS,
    DISTANCE,
    GAIN,
    NUMBER,
    VSWR,
    Quantity,
    Typed,
)
from antbench.errors import InputError
from antbench.files.output import PathLike

if TYPE_CHECKING:
    from antbench.files.sweep.read import TraceSource

GainSource: TypeAlias = Typed | PathLike | GainResult | Curve
ValueOrFile: TypeAlias = "Typed | TraceSource"

SPACING = replace(DISTANCE, allowed=(1e-3, 1e4))
SIZE = replace(DISTANCE, name="a size", example="113mm", plausible_bare=(0, 2), allowed=(0, 200))
PHASE_CENTRE = replace(
    DISTANCE,
    name="a phase centre's depth",
    example="35mm",
    allowed=(-100, 100),
    plausible_bare=(0, 1),
    likely_units=("mm", "cm"),
)
HEIGHT = replace(DISTANCE, name="a height", example="1.5m", allowed=(0.01, 1e3))
ANGLE_ERROR = replace(ANGLE, name="an angle's error", example="0.5deg", allowed=(0, 20))
LOSS = Quantity("a loss", "1.5dB", {"dB": 1.0}, (0, 100))
ERROR_LIMIT = Quantity("a limit", "0.1dB", {"dB": 1.0}, (0, 10))
STRAY_SIGNAL = Quantity("a level below the direct signal", "-30dB", {"dB": 1.0}, (-300, -3))
_DISTANCE_ERROR = replace(
    DISTANCE, example="10mm", plausible_bare=(0, 0.2), likely_units=("mm", "cm")
)


def gamma_magnitude(typed: Typed) -> float:
    """|Γ| from `0.2`, from S11 or return loss as `-14dB` or `14dB`, or from a VSWR as `1.5:1`."""
    text = str(typed).strip().lower()
    if ":" in text:
        return float(gamma_from_vswr(VSWR(text)))
    if text.endswith("db") or NUMBER(typed) < 0:
        return float(10 ** (-abs(DECIBELS(typed)) / 20))
    if NUMBER(typed) >= 1:
        raise InputError(f"'{typed}' needs a unit: {typed}dB of return loss, or VSWR {typed}:1?")
    return NUMBER(typed)


ErrorLimit = Annotated[float, typed_as(ERROR_LIMIT)]
Gamma = Annotated[float, msgspec.Meta(extra={"quantity": gamma_magnitude})]
GammaOrFile = Annotated[
    float | str, msgspec.Meta(extra={"quantity": gamma_magnitude, "path": True})
]
Spacing = Annotated[float, typed_as(SPACING)]
Depth = Annotated[float, typed_as(PHASE_CENTRE)]
LossOrFile = Annotated[float | str, msgspec.Meta(extra={"quantity": LOSS, "path": True})]


class OtherTerm(TomlTable, frozen=True):
    name: str
    limit_db: ErrorLimit = field(name="limit")
    distribution: Literal["normal", "rectangular", "U-shaped"] = "rectangular"


class Uncertainty(TomlTable, frozen=True):
    """What is left out takes a default, and the budget marks it as assumed."""

    standard_gain_db: ErrorLimit | None = field(default=None, name="standard_gain")
    linearity_db: ErrorLimit | None = field(default=None, name="linearity")
    receiver_match: Gamma | None = None
    standard_match: Gamma | None = None
    test_match: Gamma | None = None
    stray_signal_db: Annotated[float, typed_as(STRAY_SIGNAL)] | None = field(
        default=None, name="stray_signal"
    )
    distance_m: Annotated[float, typed_as(_DISTANCE_ERROR)] | None = field(
        default=None, name="distance"
    )
    alignment_db: ErrorLimit | None = field(default=None, name="alignment")
    drift_db: ErrorLimit | None = field(default=None, name="drift")
    repeatability_db: ErrorLimit | None = field(default=None, name="repeatability")
    cable_loss_db: ErrorLimit | None = field(default=None, name="cable_loss")
    phase_centre_m: Annotated[float, typed_as(_DISTANCE_ERROR)] | None = field(
        default=None, name="phase_centre"
    )
    angle_deg: Annotated[float, typed_as(ANGLE_ERROR)] | None = field(default=None, name="angle")
    other: tuple[OtherTerm, ...] = ()

    def limits(self, defaults: ErrorLimits) -> ErrorLimits:
        given = {name: v for name, v in msgspec.structs.asdict(self).items() if v is not None}
        given["other"] = tuple(Term(t.name, t.limit_db, t.distribution) for t in self.other)
        return replace(defaults, **given, stated=frozenset(given))


class Range(TomlTable, frozen=True):
    distance_m: Spacing | None = field(default=None, name="distance")
    standard_gain: GainOrFile | None = None
    """dBi, or a table against frequency."""
    standard_gain_kind: GainKind = "realized"
    standard_s11: GammaOrFile | None = None
    receiver_s11: FilePath | None = None
    """Seen from the end of the cable that the antennas are mounted on."""
    size_m: Annotated[float, typed_as(SIZE)] | None = field(default=None, name="size")
    """The largest dimension of the largest antenna, its ground plane included."""
    test_cable_loss: LossOrFile | None = None
    """Of a cable or adapter that only the test antenna has."""
    standard_cable_loss: LossOrFile | None = None
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    standard_distance_m: Spacing | None = field(default=None, name="standard_distance")
    phase_centre_m: Depth | None = field(default=None, name="phase_centre")
    """Of the test antenna, behind the point from which the distance is measured."""
    standard_phase_centre_m: Depth | None = field(default=None, name="standard_phase_centre")
    source_phase_centre_m: Depth | None = field(default=None, name="source_phase_centre")
    height_m: Annotated[float, typed_as(HEIGHT)] | None = field(default=None, name="height")
    """Of the antennas above a floor that reflects."""

    def phase_centres_m(self) -> dict[str, float]:
        depths_m = self.phase_centre_m, self.standard_phase_centre_m, self.source_phase_centre_m
        stated = zip(("test", "standard", "source"), depths_m, strict=True)
        return {antenna: depth_m for antenna, depth_m in stated if depth_m is not None}


def is_value(source: object) -> bool:
    """Whether this is a number, with or without a unit, rather than a file or a Network."""
    if not isinstance(source, str):
        return isinstance(source, int | float) or type(source).__module__ == "numpy"
    starts_with_number = re.match(r"\s*[-+−–]?[.,]?\d", source)
    like_a_path = re.search(r"\.[a-df-z]\w*$|[/\\]", source, re.IGNORECASE)
    return bool(starts_with_number) and not like_a_path and not os.path.isfile(source)  # noqa: PTH113


def gain_curve(
    source: GainSource,
    freq_unit: str | None = None,
    *,
    columns: str | None = None,
    axis_hz: tuple[float | None, float | None] = (None, None),
) -> Curve:
    """From a value such as `8dBi`, a table, or a gain result, saved or at hand."""
    from antbench.files.gain.table import read_gain

    if isinstance(source, Curve):
        return source
    if isinstance(source, GainResult):
        return source.curve()
    if isinstance(source, str | os.PathLike) and not is_value(source):
        return read_gain(
            source, freq_unit, columns=columns, axis_start_hz=axis_hz[0], axis_step_hz=axis_hz[1]
        )
    return Curve.constant(GAIN(str(source)))


def loss_curve(source: ValueOrFile, freq_unit: str | None = None) -> Curve:
    from antbench.files.gain.links import read_loss

    if isinstance(source, float) or is_value(source):
        return Curve.constant(LOSS(str(source)))
    return read_loss(source, freq_unit)


def reflection(
    source: ValueOrFile, antenna: str, trace: str | None = None, freq_unit: str | None = None
) -> Reflection:
    """From a typed value, a sweep, or the S11 of this antenna in a saved gain result."""
    from antbench.files.gain.record import is_record, read_readings
    from antbench.files.sweep.read import read_trace

    if isinstance(source, float) or is_value(source):
        return gamma_magnitude(str(source))
    if not (isinstance(source, str | os.PathLike) and is_record(source)):
        return read_trace(source, trace=trace, freq_unit=freq_unit)
    saved = read_readings(source).reflections
    if antenna not in saved:
        raise InputError(f"{source} holds no S11 for '{antenna}'.")
    return saved[antenna]
