"""One-port (SOL) and enhanced-response correction, and the checks that catch a wrong standard."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from antbench.analysis.arrays import (
    FREQUENCY_TOLERANCE,
    ComplexArray,
    FloatArray,
    amplitude_db,
    covers,
    interpolate,
)
from antbench.analysis.trace import ASSUMED_Z0_OHM, NOT_IN_JSON, Origin, Trace
from antbench.errors import InputError
from antbench.result import Result
from antbench.units import format_span

REFLECTS = ("open", "short", "load")
CALIBRATION_STEP_KEY = "calibration_phase_step_deg"
"""In the settings of a sweep that lies between a calibration's points."""
# Even behind 10 dB of cable, two different standards read further apart than this.
_SAME_READING = 0.05
# A load swapped with an open or a short solves to a source match of about 3.
_IMPOSSIBLE_SOURCE_MATCH = 0.9
_THROUGH_ABOVE_LEAKAGE_DB = 15.0
# A bare type N connector ends 17 ps from its reference plane, and smaller ones nearer.
_BARE_END_S = 20e-12
_BARE_END_DEG = 10.0


@dataclass(frozen=True, eq=False)
class ErrorTerms:
    """Raw Γ = directivity + tracking Γ / (1 - source_match Γ)."""

    frequency_hz: FloatArray
    directivity: ComplexArray
    source_match: ComplexArray
    reflection_tracking: ComplexArray
    transmission_tracking: ComplexArray | None = None

    def correct_reflection(self, raw: ComplexArray) -> ComplexArray:
        beyond = raw - self.directivity
        return np.asarray(beyond / (self.reflection_tracking + self.source_match * beyond))

    def correct_transmission(self, raw: ComplexArray, gamma: ComplexArray) -> ComplexArray:
        """`gamma` is the corrected S11. The receiving port's own mismatch is not removed."""
        if self.transmission_tracking is None:
            raise InputError("The calibration has no through. Run `antbench calibrate --through`.")
        return np.asarray(raw * (1 - self.source_match * gamma) / self.transmission_tracking)

    def on(self, frequency_hz: FloatArray) -> "ErrorTerms":
        """The terms on another axis inside the calibrated span."""

        def linear(values: FloatArray) -> FloatArray:
            return interpolate(self.frequency_hz, values, frequency_hz, "The calibration")

        def small(term: ComplexArray) -> ComplexArray:
            return np.asarray(linear(term.real) + 1j * linear(term.imag))

        def turning(term: ComplexArray) -> ComplexArray:
            return np.asarray(linear(np.abs(term)) * np.exp(1j * linear(np.unwrap(np.angle(term)))))

        through = self.transmission_tracking
        return ErrorTerms(
            frequency_hz,
            small(self.directivity),
            small(self.source_match),
            turning(self.reflection_tracking),
            None if through is None else turning(through),
        )

    @property
    def phase_step_deg(self) -> float:
        """How far tracking turns from one point to the next; interpolation needs it small."""
        terms = (self.reflection_tracking, self.transmission_tracking)
        steps = (np.angle(term[1:] / term[:-1]) for term in terms if term is not None)
        return max(float(np.degrees(np.percentile(np.abs(step), 90))) for step in steps)


@dataclass(frozen=True)
class Calibration(Result):
    """The error terms that `calibrate` found."""

    points: int
    f_start_hz: float
    f_stop_hz: float
    through: bool
    port: int
    kit: str
    simulated: bool
    origin: Origin
    """Of the raw sweeps: instrument, date, settings, and the state of its own correction."""
    terms: ErrorTerms = field(repr=False, metadata=NOT_IN_JSON)
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, terms: ErrorTerms, origin: Origin, port: int, kit: str) -> "Calibration":
        axis, through = terms.frequency_hz, terms.transmission_tracking is not None
        span = float(axis[0]), float(axis[-1])
        return cls(len(axis), *span, through, port, kit, origin.simulated, origin, terms)

    def for_sweep(self, raw: Trace, name: str) -> tuple[ErrorTerms, Origin]:
        """The terms on a raw sweep's frequencies, and its origin once they are applied."""
        axis, own_hz = raw.frequency_hz, self.terms.frequency_hz
        settings = {
            **raw.origin.settings,
            "calibration": name,
            "calibration_kit": self.kit,
            "calibrated_at": self.origin.taken_at or "",
        }
        nearest_hz = own_hz[
            np.minimum(np.searchsorted(own_hz, axis * (1 - FREQUENCY_TOLERANCE)), len(own_hz) - 1)
        ]
        if np.allclose(axis, nearest_hz, rtol=FREQUENCY_TOLERANCE, atol=0):
            terms = self.terms if len(axis) == len(own_hz) else self.terms.on(axis)
            return terms, replace(raw.origin, correction="on", settings=settings)
        settings[CALIBRATION_STEP_KEY] = round(self.terms.phase_step_deg, 1)
        return self.terms.on(axis), replace(
            raw.origin, correction="interpolated", settings=settings
        )

    def applied_to(self, raw: Trace) -> Trace:
        """A saved reflection, corrected."""
        name, sweep = self.origin.file or "the calibration", raw.origin
        if not raw.has_phase:
            raise InputError(f"{sweep.name} holds no phase, so it cannot be calibrated.")
        if earlier := sweep.settings.get("calibration"):
            raise InputError(
                f"{sweep.name} is already corrected with {earlier}. Leave out --calibration."
            )
        if not covers(self.terms.frequency_hz, raw.frequency_hz):
            raise InputError(
                f"{name} covers {format_span(self.f_start_hz, self.f_stop_hz)}, and {sweep.name} "
                f"{format_span(raw.frequency_hz[0], raw.frequency_hz[-1])}. "
                "Calibrate over the same span."
            )
        if {sweep.is_corrected, self.origin.is_corrected} == {True, False}:
            was, now = ("off", "on") if sweep.is_corrected else ("on", "off")
            raise InputError(
                f"The analyser's own correction was {was} for {name} and "
                f"{now} for {sweep.name}. It must be the same for both."
            )
        terms, origin = self.for_sweep(raw, name.replace("\\", "/").rpartition("/")[2])
        warnings = [
            each for each in raw.warnings if not each.startswith("Error correction was off")
        ]
        if (
            None not in (sweep.instrument, self.origin.instrument)
            and sweep.instrument != self.origin.instrument
        ):
            warnings.append(
                f"{name} was made on {self.origin.instrument}, the sweep on {sweep.instrument}."
            )
        return replace(
            raw,
            values=terms.correct_reflection(raw.values),
            z0_ohm=ASSUMED_Z0_OHM,
            origin=origin,
            warnings=(*warnings, *self.warnings),
        )


def find_repeated_standard(raw: ComplexArray, earlier: Mapping[str, ComplexArray]) -> str | None:
    """The name of an earlier standard that gave the same reading."""
    for name, other in earlier.items():
        size = max(np.median(np.abs(raw)), np.median(np.abs(other)))
        if np.median(np.abs(raw - other)) <= _SAME_READING * size:
            return name
    return None


def passes_signal(through: ComplexArray, leakage: ComplexArray) -> bool:
    return bool(
        np.median(amplitude_db(through) - amplitude_db(leakage)) > _THROUGH_ABOVE_LEAKAGE_DB
    )


def solve_one_port(
    frequency_hz: FloatArray, raw: Mapping[str, ComplexArray], ideal: Mapping[str, ComplexArray]
) -> ErrorTerms:
    import skrf

    axis = skrf.Frequency.from_f(frequency_hz, unit="Hz")
    measured, ideals = (
        [skrf.Network(frequency=axis, s=values[name], name=name) for name in REFLECTS]
        for values in (raw, ideal)
    )
    terms = skrf.calibration.OnePort(measured=measured, ideals=ideals).coefs
    return ErrorTerms(
        frequency_hz, terms["directivity"], terms["source match"], terms["reflection tracking"]
    )


def transmission_tracking(
    terms: ErrorTerms, raw_s11: ComplexArray, raw_s21: ComplexArray, ideal_s21: ComplexArray
) -> ComplexArray:
    gamma = terms.correct_reflection(raw_s11)
    return np.asarray(raw_s21 * (1 - terms.source_match * gamma) / ideal_s21)


def solve_saved(
    frequency_hz: FloatArray, raw: Mapping[str, ComplexArray], ideal: Mapping[str, ComplexArray]
) -> ErrorTerms:
    """As `solve_one_port`, for readings that nobody can take again."""
    for count, name in enumerate(REFLECTS):
        if twin := find_repeated_standard(
            raw[name], {other: raw[other] for other in REFLECTS[:count]}
        ):
            raise InputError(f"The {name} and the {twin} read alike. Check which file is which.")
    terms = solve_one_port(frequency_hz, raw, ideal)
    if problem := find_swapped_load(terms):
        raise InputError(f"{problem} Check which file is which.")
    return terms


def find_swapped_load(terms: ErrorTerms) -> str | None:
    if np.median(np.abs(terms.source_match)) < _IMPOSSIBLE_SOURCE_MATCH:
        return None
    return "The load seems to have been swapped with the open or the short."


def find_swapped_standard(terms: ErrorTerms, raw_bare_port: ComplexArray) -> str | None:
    """What was swapped, if anything.

    Open and short swapped give a calibration that agrees with itself, so it takes a fourth
    reading to see it: a bare connector is close to an open.
    """
    if problem := find_swapped_load(terms):
        return problem
    bare = terms.correct_reflection(raw_bare_port)
    if not 0.7 < np.median(np.abs(bare)) < 1.3:
        return (
            f"The bare port reads |Γ| = {np.median(np.abs(bare)):.2f} where it should be near 1: "
            "something was connected to it, or a standard is damaged."
        )
    lowest_tenth = bare[: max(1, len(bare) // 10)]
    if np.median(lowest_tenth.real) < -0.5:
        return (
            "The bare port reads as a short: the open and the short seem to have been swapped, "
            "or they have offsets that need a kit file (--kit)."
        )
    return None


def offset_warning(terms: ErrorTerms, raw_bare_port: ComplexArray) -> str | None:
    """Standards that are longer or shorter than their models move the reference plane."""
    phase = np.unwrap(np.angle(terms.correct_reflection(raw_bare_port)))
    delay_s = abs(np.median(phase / (4 * np.pi * terms.frequency_hz)))
    if delay_s < _BARE_END_S or np.degrees(abs(np.median(phase))) < _BARE_END_DEG:
        return None
    return (
        f"The bare cable end reads {delay_s * 1e12:.0f} ps away from the calibration's plane. "
        "Unless an adapter explains that, the open was not on, or the standards' offsets are not "
        "those of the kit (--kit), and what is measured with this calibration will be wrong."
    )
