"""The polarisation ellipse, from two complex components or from a turning linear probe.

Angles run from the first component towards the second: clockwise for someone who stands behind
the antenna and looks along its beam. The time factor is exp(+jωt), and the sense is IEEE's.
"""

import cmath
import math
from dataclasses import dataclass, field, replace
from typing import Literal, TypeVar

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, amplitude_db
from antbench.analysis.pattern.errors import RECTANGULAR, Bounds, LevelBand, PatternErrors, Spread
from antbench.analysis.trace import NOT_IN_JSON, Origin
from antbench.errors import InputError
from antbench.result import Result
from antbench.units import DB_PER_NEPER

CIRCULAR_UP_TO_DB = 3.0
LINEAR_FROM_DB = 20.0
# A perfect line has no finite axial ratio, and no bench can tell one from this.
HIGHEST_AXIAL_RATIO_DB = 80.0
# The axes of an ellipse rounder than this point wherever the noise puts them.
_NO_TILT_BELOW_DB = 0.1
_MIN_ANGLES = 4
_WIDEST_GAP_DEG = 61.0
_POOR_FIT = 0.1

PolarisationKind = Literal["linear", "elliptical", "circular"]
Sense = Literal["right", "left"]


@dataclass(frozen=True)
class Ellipse:
    kind: PolarisationKind
    axial_ratio_db: float
    axial_ratio_is_lower_bound: bool
    """The minor axis is too small to be told from zero."""
    tilt_deg: float | None
    """Of the major axis, above -90 and up to 90."""
    sense: Sense | None
    """None without phase, and for linear polarisation."""
    cross_polar_discrimination_db: float | None
    """Against the orthogonal line if linear, else against the opposite circular sense."""
    axial_ratio_uncertainty_db: float | None = field(default=None, kw_only=True)
    """The wider side of the bounds. None where the wave may be linear."""
    axial_ratio_bounds_db: Bounds | None = field(default=None, kw_only=True)
    """They hold the truth at about 95 %. None where the errors are unknown."""
    tilt_uncertainty_deg: float | None = field(default=None, kw_only=True)
    """None where the ellipse is too round for its axes to be found."""
    cross_polar_discrimination_uncertainty_db: float | None = field(default=None, kw_only=True)
    errors_are_assumed: bool = field(default=True, kw_only=True, metadata=NOT_IN_JSON)


_AnyEllipse = TypeVar("_AnyEllipse", bound=Ellipse)


@dataclass(frozen=True, eq=False)
class ProbeTurn:
    """What a linear probe received at each of its angles, at one frequency."""

    angle_deg: FloatArray
    level_db: FloatArray
    phase_deg: FloatArray | None = None
    frequency_hz: float | None = None


@dataclass(frozen=True)
class PolarisationPoint(Ellipse):
    frequency_hz: float | None = None
    misfit_pct: float | None = None
    """Root mean square of measured minus fitted amplitude, against the major axis."""
    major_axis_db: float = field(default=0.0, metadata=NOT_IN_JSON)
    turn: ProbeTurn | None = field(default=None, metadata=NOT_IN_JSON)

    def level_db(self, angle_deg: FloatArray) -> FloatArray:
        """What a linear probe receives from this ellipse."""
        turned = np.radians(angle_deg - (self.tilt_deg or 0.0))
        minor = 10 ** (-self.axial_ratio_db / 20)
        return self.major_axis_db + amplitude_db(np.hypot(np.cos(turned), minor * np.sin(turned)))


@dataclass(frozen=True)
class PolarisationResult(Result):
    """Axial ratio, tilt and sense at each frequency."""

    file: str | None
    points: tuple[PolarisationPoint, ...]
    """One a frequency."""
    origin: Origin
    warnings: tuple[str, ...]
    simulated: bool
    errors: PatternErrors | None = None
    """What the uncertainties rest on."""


def ellipse_of(first: complex, second: complex, noise: float = 0.0) -> Ellipse:
    """From E_θ and E_φ, or any such pair: E_R, E_L = (E_θ ± j E_φ)/√2, and
    AR = (|E_R| + |E_L|) / ||E_R| − |E_L||. `noise` is the rms error of each component."""
    right, left = first + 1j * second, first - 1j * second
    major, minor = abs(right) + abs(left), abs(abs(right) - abs(left))
    if not major:
        raise InputError("Both components are zero, so there is no polarisation.")
    tilt_deg = math.degrees(cmath.phase(right * left.conjugate())) / 2
    # Half of the noise power falls on the minor axis; `major` is twice the major one.
    uncertainty = 2 * (noise / math.sqrt(2)) / (major / 2)
    if minor / major < uncertainty:
        return _ellipse(min(minor / major + uncertainty, 1.0), tilt_deg, None, True)
    return _ellipse(minor / major, tilt_deg, "right" if abs(right) > abs(left) else "left")


def axial_ratios_db(components: ComplexArray) -> FloatArray:
    """Of each row of E_θ and E_φ. NaN where there is no field, or one is unknown."""
    right, left = (np.abs(components @ np.array([1, turn])) for turn in (1j, -1j))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio_db = 20 * np.log10((right + left) / np.abs(right - left))
    return np.asarray(np.minimum(ratio_db, HIGHEST_AXIAL_RATIO_DB))


def axial_ratio_spread(axial_ratio_db: float, field_error: float, scale_db: float) -> Spread:
    """Each axis errs on its own, by `field_error` of the whole field."""
    ratio = 10 ** (-axial_ratio_db / 20)
    error = field_error * (1 + ratio**2)
    below_db = 20 * math.log10(1 + error / ratio)
    above_db = -20 * math.log10(1 - error / ratio) if error < ratio else math.inf
    spread = Spread(below_db, above_db) & Spread(*[math.sqrt(2) * scale_db] * 2)
    return Spread(min(spread.below, axial_ratio_db), spread.above)


def with_uncertainty(
    ellipse: _AnyEllipse, band: LevelBand, errors: PatternErrors, further: Spread | None = None
) -> _AnyEllipse:
    """`further` is an independent error of the axial ratio."""
    ratio_db = ellipse.axial_ratio_db
    spread = axial_ratio_spread(ratio_db, band.vector, band.scale_db) & (further or Spread())
    above_db = math.inf if ellipse.axial_ratio_is_lower_bound else spread.above
    spread = Spread(min(spread.below, ratio_db), above_db)
    ellipse = replace(
        ellipse,
        axial_ratio_uncertainty_db=spread.uncertainty,
        axial_ratio_bounds_db=spread.bounds(ratio_db),
        errors_are_assumed=errors.assumed,
        tilt_uncertainty_deg=_tilt_uncertainty_deg(ellipse, band, errors),
    )
    value_db, ends_db = ellipse.cross_polar_discrimination_db, discrimination_bounds_db(ellipse)
    if value_db is None or ends_db is None or ends_db[0] is None or ends_db[1] is None:
        return ellipse
    widest_db = max(value_db - ends_db[0], ends_db[1] - value_db)
    return replace(ellipse, cross_polar_discrimination_uncertainty_db=widest_db)


def _tilt_uncertainty_deg(ellipse: Ellipse, band: LevelBand, errors: PatternErrors) -> float | None:
    """The tilt is half of the phase between the two circular components, so the weaker of them
    decides. None where the errors could cancel it."""
    ratio = 10 ** (-ellipse.axial_ratio_db / 20)
    error = math.hypot(band.vector, band.scale_db / DB_PER_NEPER) * math.sqrt(2 * (1 + ratio**2))
    if ellipse.tilt_deg is None or error >= 1 - ratio:
        return None
    turns_rad = [math.asin(error / size) for size in (1 - ratio, 1 + ratio)]
    return math.hypot(
        math.degrees(math.hypot(*turns_rad)) / 2, RECTANGULAR * errors.angle_limit_deg(math.inf)
    )


def discrimination_bounds_db(ellipse: Ellipse) -> Bounds | None:
    """They follow from those of the axial ratio."""
    bounds = ellipse.axial_ratio_bounds_db
    if bounds is None or ellipse.kind == "linear":
        return bounds
    roundest, thinnest = (0.0 if each is None else 10 ** (-each / 20) for each in bounds)
    return _between_senses_db(thinnest), _between_senses_db(roundest)


def _between_senses_db(minor_over_major: float) -> float | None:
    ratio = minor_over_major
    return 20 * math.log10((1 + ratio) / (1 - ratio)) if ratio < 1 else None


def summarise_polarisation(
    turns: list[ProbeTurn],
    origin: Origin,
    warnings: tuple[str, ...] = (),
    errors: PatternErrors | None = None,
) -> PolarisationResult:
    points = tuple(fit_probe_turn(turn) for turn in turns)
    if errors is not None:
        points = tuple(
            with_uncertainty(point, _band_of_fit(point, turn, errors), errors)
            for point, turn in zip(points, turns, strict=True)
        )
    worst = max(point.misfit_pct or 0.0 for point in points)
    if worst > 100 * _POOR_FIT:
        warnings += (
            f"The readings miss the best ellipse by {worst:.0f} % of its major axis, so its "
            "figures cannot be trusted. Check that the probe turns about the line between the "
            "antennas: a radiation pattern is not a probe's turn.",
        )
    return PolarisationResult(origin.file, points, origin, warnings, origin.simulated, errors)


def _band_of_fit(point: PolarisationPoint, turn: ProbeTurn, errors: PatternErrors) -> LevelBand:
    """The misfit shows the noise. About a third of the readings bear on each axis."""
    noise = 2 * (point.misfit_pct or 0.0) / 100 / math.sqrt(max(len(turn.angle_deg) / 3 - 1, 1))
    return replace(LevelBand.of(errors, turn.level_db, in_order=False), noise=noise)


def fit_probe_turn(turn: ProbeTurn) -> PolarisationPoint:
    """The ellipse that fits all readings. The deepest reading alone would miss a narrow null."""
    _check_angles(turn.angle_deg, _MIN_ANGLES if turn.phase_deg is None else 2)
    top_db = float(turn.level_db.max())
    amplitude = 10 ** ((turn.level_db - top_db) / 20)
    angle = np.radians(turn.angle_deg)
    if turn.phase_deg is None:
        ellipse, major, misfit = _fit_power(angle, amplitude**2)
    else:
        voltage = amplitude * np.exp(1j * np.radians(turn.phase_deg))
        ellipse, major, misfit = _fit_field(angle, voltage.astype(np.complex128))
    return PolarisationPoint(
        **vars(ellipse),
        frequency_hz=turn.frequency_hz,
        misfit_pct=100 * float(np.sqrt(np.mean(misfit**2))) / major if len(angle) > 2 else None,
        major_axis_db=top_db + 20 * math.log10(major),
        turn=turn,
    )


def _check_angles(angle_deg: FloatArray, fewest: int) -> None:
    lines = np.unique(np.round(angle_deg) % 180)
    widest = np.diff(lines, append=lines[0] + 180).max()
    if len(lines) < fewest or widest > (_WIDEST_GAP_DEG if fewest > 2 else 135):
        raise InputError(
            f"The probe's angles ({angle_deg.min():g}° to {angle_deg.max():g}°, {len(angle_deg)} "
            "readings) do not fix an ellipse. Turn it through 180° in steps of 45° or less, or "
            "measure phase as well at 0° and 90°."
        )


def _fit_field(angle: FloatArray, voltage: ComplexArray) -> tuple[Ellipse, float, FloatArray]:
    """V(ψ) = E₁ cos ψ + E₂ sin ψ."""
    basis = np.column_stack([np.cos(angle), np.sin(angle)])
    first, second = components = np.linalg.lstsq(basis, voltage)[0]
    major = (abs(first + 1j * second) + abs(first - 1j * second)) / 2
    if major < 1e-6:
        raise InputError("The phases fit no wave. Check that they are in degrees.")
    misfit = np.abs(basis @ components - voltage)
    noise = math.sqrt(np.sum(misfit**2) / max(len(angle) - 2, 1) / (len(angle) / 2))
    return ellipse_of(complex(first), complex(second), noise), float(major), misfit


def _fit_power(angle: FloatArray, power: FloatArray) -> tuple[Ellipse, float, FloatArray]:
    """P(ψ) = a + b cos 2ψ + c sin 2ψ. Errors are mostly a share of each reading, so the weights
    favour the low ones, which alone know the minor axis."""
    basis = np.column_stack([np.ones_like(angle), np.cos(2 * angle), np.sin(2 * angle)])
    expected = np.linalg.lstsq(basis, power)[0] @ basis.T
    expected = np.maximum(expected, power)
    weight = 1 / (expected + 0.1 * np.sqrt(expected) + 1e-6)
    solver = np.linalg.pinv(basis * weight[:, None])
    mean, cosine, sine = terms = solver @ (power * weight)
    fitted = basis @ terms
    scatter = math.sqrt(np.sum(((fitted - power) * weight) ** 2) / (len(power) - 3))
    swing, twice_tilt = cmath.polar(complex(cosine, sine))
    towards_minor = np.array([1, -math.cos(twice_tilt), -math.sin(twice_tilt)])
    uncertainty = 2 * scatter * float(np.linalg.norm(towards_minor @ solver))
    unresolved = bool(mean - swing < uncertainty)
    minor = max(mean - swing, 0.0) + uncertainty * unresolved
    ratio = min(math.sqrt(minor / (mean + swing)), 1.0)
    misfit = np.sqrt(np.maximum(fitted, 0)) - np.sqrt(power)
    ellipse = _ellipse(ratio, math.degrees(twice_tilt) / 2, None, unresolved)
    return ellipse, math.sqrt(mean + swing), misfit


def _ellipse(
    minor_over_major: float, tilt_deg: float, sense: Sense | None, unresolved: bool = False
) -> Ellipse:
    thinnest = 10 ** (-HIGHEST_AXIAL_RATIO_DB / 20)
    ratio = max(minor_over_major, thinnest)
    axial_ratio_db = abs(20 * math.log10(ratio))
    kind: PolarisationKind = (
        "circular" if axial_ratio_db <= CIRCULAR_UP_TO_DB + 1e-9 else "elliptical"
    )
    discrimination_db = _between_senses_db(ratio)
    if axial_ratio_db >= LINEAR_FROM_DB - 1e-9:
        kind, sense, discrimination_db = "linear", None, axial_ratio_db
    return Ellipse(
        kind,
        axial_ratio_db,
        unresolved or ratio == thinnest,
        None if axial_ratio_db < _NO_TILT_BELOW_DB else 90 - (90 - round(tilt_deg, 9)) % 180,
        sense,
        discrimination_db,
    )
