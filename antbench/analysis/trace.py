"""One S-parameter against frequency, and where it came from."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from antbench.analysis.arrays import ComplexArray, FloatArray, amplitude_db, interpolate
from antbench.analysis.locus import follow_locus
from antbench.result import Result

ASSUMED_Z0_OHM = 50.0
_NULL_STEP_DB = 30.0
_ROUNDING = 1e-6
# Marks a result's field that JSON leaves out: `trace: Trace = field(metadata=NOT_IN_JSON)`.
NOT_IN_JSON = {"json": False}

CorrectionState = Literal["on", "interpolated", "doubtful", "off", "unknown"]
BEST_TO_WORST: tuple[CorrectionState, ...] = ("on", "interpolated", "unknown", "doubtful", "off")
Settings = Mapping[str, str | float | int | bool]
CORRECTION_NOTE_KEY = "correction_note"
"""Among an origin's settings: why a correction that is switched on is not called "on"."""


@dataclass(frozen=True)
class Origin:
    """What a reader needs in order to trust, or repeat, a measurement."""

    file: str | None = None
    instrument: str | None = None
    taken_at: str | None = None
    """ISO 8601, with its UTC offset."""
    correction: CorrectionState = "unknown"
    simulated: bool = False
    settings: Settings = field(default_factory=dict)
    """As read back from the instrument; keys end in their unit."""
    solver: str | None = None
    """The field solver that computed it. Such a trace has no analyser, cable or calibration."""

    @property
    def correction_note(self) -> str:
        """Empty once a later calibration has settled the matter."""
        is_unsure = self.correction in ("unknown", "doubtful")
        return str(self.settings.get(CORRECTION_NOTE_KEY, "")) if is_unsure else ""

    @property
    def is_corrected(self) -> bool | None:
        """Whether any correction was switched on, however good. None if that is not known."""
        if self.correction == "unknown":
            return True if self.correction_note else None
        return self.correction != "off"

    @property
    def name(self) -> str:
        return self.file or self.instrument or "the trace"


@dataclass(frozen=True, eq=False)
class Trace(Result):
    """Finite values on a strictly rising frequency axis."""

    frequency_hz: FloatArray
    values: ComplexArray
    """Linear. Without phase they hold the magnitude."""
    has_phase: bool = True
    z0_ohm: float | None = None
    """None when the source states no reference impedance, or one that varies."""
    parameter: str = "S11"
    origin: Origin = field(default_factory=Origin)
    warnings: tuple[str, ...] = ()
    varying_z0_ohm: ComplexArray | None = None
    """The reference at each frequency, where it varies or is complex."""
    power_waves: bool = False
    """Whether Γ = (Z - Z0*) / (Z + Z0), which is zero at a conjugate match."""
    measured_z0_ohm: float | None = None
    """The reference before it was renormalised, and so that of any cable in it."""
    other_ports: tuple[str, ...] = ()
    """Reflections that were measured with this one, and passed over without a choice."""

    @cached_property
    def db(self) -> FloatArray:
        return amplitude_db(self.values)

    @property
    def reference_ohm(self) -> ComplexArray:
        """The reference impedance at each frequency; ASSUMED_Z0_OHM where none is stated."""
        if self.varying_z0_ohm is not None:
            return self.varying_z0_ohm
        return np.full(len(self.values), self.z0_ohm or ASSUMED_Z0_OHM, dtype=np.complex128)

    def warned(self, *warnings: str) -> Self:
        return replace(self, warnings=(*self.warnings, *warnings))

    @property
    def is_reflection(self) -> bool:
        return bool(re.fullmatch(r"S(?:dd|cc)?(\d+),?\1", self.parameter))

    def keeping(self, rows: NDArray[np.bool_]) -> Self:
        varying = None if self.varying_z0_ohm is None else self.varying_z0_ohm[rows]
        frequency_hz, values = self.frequency_hz[rows], self.values[rows]
        return replace(self, frequency_hz=frequency_hz, values=values, varying_z0_ohm=varying)

    def at(self, frequency_hz: ArrayLike) -> ComplexArray:
        """Values between samples; a frequency outside the sweep is an InputError."""
        return self.with_errors_at(frequency_hz)[0]

    def with_errors_at(self, frequency_hz: ArrayLike) -> tuple[ComplexArray, FloatArray]:
        """Values between samples, and how far interpolation may have put each from the truth.

        A reflection follows its complex locus. Where the samples show no clear one, magnitude and
        phase are interpolated apart, since a straight line would overstate the return loss.
        """
        wanted = np.atleast_1d(np.asarray(frequency_hz, dtype=np.float64))
        axis = self.frequency_hz
        above = np.minimum(axis.searchsorted(wanted), len(axis) - 1)
        values, errors = self.values[above].astype(np.complex128), np.zeros(len(wanted))
        if (axis[above] == wanted).all():
            return values, errors
        magnitude = self._magnitude_between(wanted)
        between = np.flatnonzero((axis[above] > wanted) & (above > 0))
        if not between.size:
            return values, errors
        wanted, magnitude, above = wanted[between], magnitude[between], above[between]
        before, after = self.values[above - 1], self.values[above]
        share = (wanted - axis[above - 1]) / (axis[above] - axis[above - 1])
        phase = np.angle(before) + share * np.angle(after * before.conj())
        found = magnitude * np.exp(1j * phase)
        power = (1 - share) * np.abs(before) ** 2 + share * np.abs(after) ** 2
        error = np.abs(np.sqrt(power) - magnitude)
        if self.has_phase and self.is_reflection and len(axis) >= 4:
            on_locus, locus_error = follow_locus(axis, self.values, wanted)
            apart = np.abs(on_locus - found)
            is_passive = np.abs(on_locus) <= np.maximum(1.0, np.sqrt(power)) + _ROUNDING
            is_clear = is_passive & (apart > 2 * locus_error + _ROUNDING)
            found = np.where(is_clear, on_locus, found)
            unclear = np.where(np.isfinite(locus_error), np.minimum(apart + locus_error, 1), error)
            error = np.where(is_clear, locus_error, unclear)
        values[between], errors[between] = found, error
        return values, errors

    def magnitude_at(self, frequency_hz: ArrayLike) -> FloatArray:
        return np.abs(self.at(frequency_hz))

    def _magnitude_between(self, frequency_hz: ArrayLike) -> FloatArray:
        """Linear in dB, as for band edges. Beside a model's deep null that would overstate
        the return loss, so there the magnitude itself is interpolated."""
        magnitude = 10 ** (self._between(self.db, frequency_hz) / 20)
        if (is_steep := np.abs(np.diff(self.db)) > _NULL_STEP_DB).any():
            step = np.searchsorted(self.frequency_hz[1:-1], np.asarray(frequency_hz, dtype=float))
            linear = self._between(np.abs(self.values), frequency_hz)
            magnitude = np.where(is_steep[step], linear, magnitude)
        return magnitude

    def _between(self, samples: FloatArray, frequency_hz: ArrayLike) -> FloatArray:
        what = f"The sweep of {self.origin.name}"
        return interpolate(self.frequency_hz, samples, frequency_hz, what)
