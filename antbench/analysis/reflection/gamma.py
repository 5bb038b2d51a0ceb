"""Port quantities: Γ, impedance, VSWR and return loss, and how well they are known."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import ComplexArray, FloatArray, amplitude_db
from antbench.analysis.removed_cable import Removal
from antbench.analysis.trace import Trace
from antbench.errors import InputError


def gamma_from_impedance(impedance_ohm: ArrayLike, z0_ohm: ArrayLike) -> ComplexArray:
    """Γ = (Z - Z0) / (Z + Z0)."""
    impedance, z0 = np.asarray(impedance_ohm, dtype=np.complex128), np.asarray(z0_ohm)
    return np.asarray((impedance - z0) / (impedance + z0))


def impedance_from_gamma(gamma: ArrayLike, z0_ohm: ArrayLike) -> ComplexArray:
    """Z = Z0 (1 + Γ) / (1 - Γ) in ohm; not finite for a perfect open."""
    reflection = np.asarray(gamma, dtype=np.complex128)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.asarray(z0_ohm) * (1 + reflection) / (1 - reflection))


def impedance_of(trace: Trace) -> ComplexArray:
    """At each sample, whichever kind of wave its Γ is of."""
    return _impedance(trace.values, trace.reference_ohm, trace.power_waves)


def impedance_at(trace: Trace, frequency_hz: FloatArray) -> ComplexArray:
    reference_ohm = np.interp(frequency_hz, trace.frequency_hz, trace.reference_ohm)
    return _impedance(trace.at(frequency_hz), reference_ohm, trace.power_waves)


def impedance_note(z0_ohm: float) -> str:
    """The warning of a trace whose file gives the impedance itself."""
    return f"S11 is worked out from R and X, against {z0_ohm:g} Ω."


def _impedance(gamma: ArrayLike, z0_ohm: ArrayLike, power_waves: bool) -> ComplexArray:
    """With power waves, Z = (Z0* + Z0 Γ) / (1 - Γ)."""
    if not power_waves:
        return impedance_from_gamma(gamma, z0_ohm)
    reference = np.asarray(z0_ohm, dtype=np.complex128)
    return np.asarray(impedance_from_gamma(gamma, reference.real) - 1j * reference.imag)


def vswr(gamma: ArrayLike) -> FloatArray:
    """(1 + |Γ|) / (1 - |Γ|), and infinite from |Γ| = 1 up."""
    magnitude = np.abs(gamma)
    # 0 dB at an angle comes back a rounding error short of 1.
    if not (is_total := magnitude > 1 - 1e-14).any():
        return np.asarray((1 + magnitude) / (1 - magnitude), dtype=np.float64)
    shortfall = np.where(is_total, 0.0, 1 - magnitude)
    with np.errstate(divide="ignore"):
        return np.asarray((1 + magnitude) / shortfall, dtype=np.float64)


def gamma_from_vswr(ratio: ArrayLike) -> FloatArray:
    """|Γ| = (VSWR - 1) / (VSWR + 1)."""
    return np.asarray(1 - 2 / (np.asarray(ratio, dtype=np.float64) + 1))


def return_loss_db(gamma: ArrayLike) -> FloatArray:
    """-20 log10 |Γ|: positive for a passive load."""
    return 0.0 - amplitude_db(gamma)


@dataclass(frozen=True)
class Residuals:
    """The errors, as linear magnitudes, that calibration leaves in a reflection reading."""

    directivity: float = 0.01
    tracking: float = 0.005
    source_match: float = 0.02
    assumed: bool = True
    """Whether any of the three is a typical value, not one that the user stated."""

    @classmethod
    def from_db(
        cls, directivity_db: float | None, source_match_db: float | None, tracking_db: float | None
    ) -> Self:
        """As a data sheet gives them, such as 40 dB, 34 dB and ±0.04 dB. Signs do not matter."""
        stated = {
            name: 10 ** (-abs(level) / 20)
            for name, level in (("directivity", directivity_db), ("source_match", source_match_db))
            if level is not None
        }
        if tracking_db is not None:
            stated["tracking"] = 10 ** (abs(tracking_db) / 20) - 1
        if any(error > 0.5 for error in stated.values()):
            raise InputError(
                "Give the residual errors in dB, as a data sheet does: directivity and source "
                "match near 40dB, tracking near 0.05dB."
            )
        return cls(**stated, assumed=len(stated) < 3)

    def for_trace(self, trace: Trace) -> Self:
        """A solver has none. Taking a cable's loss out enlarges the directivity's error."""
        if trace.origin.solver and self.assumed:
            return replace(self, directivity=0.0, tracking=0.0, source_match=0.0)
        cable = Removal.of(trace)
        if not (cable.loss_db or cable.scale_error):
            return self
        directivity = self.directivity * 10 ** (max(cable.loss_db, 0.0) / 10) + cable.offset_error
        return replace(self, directivity=directivity, tracking=self.tracking + cable.scale_error)

    def gamma_error(self, gamma_mag: float) -> float:
        """Worst case: D + T |Γ| + S |Γ|²."""
        return self.directivity + self.tracking * gamma_mag + self.source_match * gamma_mag**2

    def return_loss_bounds_db(
        self, gamma_mag: float, interpolation_error: float = 0.0
    ) -> tuple[float, float | None]:
        """Lowest and highest true return loss. There is no highest once the error reaches |Γ|."""
        error = self.gamma_error(gamma_mag) + interpolation_error
        highest = float(return_loss_db(gamma_mag - error)) if gamma_mag > error else None
        return float(return_loss_db(gamma_mag + error)), highest


@dataclass(frozen=True)
class Match:
    """The port figures at one frequency. Those that need phase are None without it."""

    frequency_hz: float
    s11_db: float
    return_loss_db: float
    gamma_mag: float
    gamma: complex | None
    vswr: float
    impedance_ohm: complex | None
    return_loss_bounds_db: tuple[float, float | None]
    impedance_mag_ohm: float | None = None
    impedance_uncertainty_ohm: float | None = None
    """The farthest that the true impedance may lie from it; None where there is no bound."""


def match_at_sample(trace: Trace, index: int, residuals: Residuals) -> Match:
    frequency_hz = float(trace.frequency_hz[index])
    return _match(trace, frequency_hz, complex(trace.values[index]), residuals)


def match_at(trace: Trace, frequency_hz: float, residuals: Residuals) -> Match:
    values, errors = trace.with_errors_at(frequency_hz)
    return _match(trace, frequency_hz, complex(values[0]), residuals, float(errors[0]))


def worst_match(trace: Trace, low_hz: float, high_hz: float, residuals: Residuals) -> Match:
    """The highest reflection over a range, its interpolated ends included."""
    candidates = [match_at(trace, end, residuals) for end in (low_hz, high_hz)]
    inside = np.flatnonzero((trace.frequency_hz >= low_hz) & (trace.frequency_hz <= high_hz))
    if inside.size:
        highest = int(inside[np.argmax(trace.db[inside])])
        candidates.insert(0, match_at_sample(trace, highest, residuals))
    return max(candidates, key=lambda match: match.gamma_mag)


def _match(
    trace: Trace, frequency_hz: float, gamma: complex, residuals: Residuals, between: float = 0.0
) -> Match:
    impedance = uncertainty_ohm = None
    error = residuals.gamma_error(abs(gamma)) + between
    if trace.has_phase and gamma != 1:
        z0 = complex(
            trace.z0_ohm or np.interp(frequency_hz, trace.frequency_hz, trace.reference_ohm)
        )
        impedance = complex(_impedance(gamma, z0, trace.power_waves))
        turn_rad = math.radians(min(Removal.of(trace).phase_error_deg, 180.0))
        reach, to_open = error + 2 * abs(gamma) * math.sin(turn_rad / 2), abs(1 - gamma)
        if reach < to_open:
            scale_ohm = z0.real if trace.power_waves else abs(z0)
            uncertainty_ohm = 2 * scale_ohm * reach / (to_open * (to_open - reach))
    s11_db = float(amplitude_db(gamma))
    return Match(
        frequency_hz=frequency_hz,
        s11_db=s11_db,
        return_loss_db=0.0 - s11_db,
        gamma_mag=abs(gamma),
        gamma=gamma if trace.has_phase else None,
        vswr=float(vswr(gamma)),
        impedance_ohm=impedance,
        return_loss_bounds_db=residuals.return_loss_bounds_db(abs(gamma), between),
        impedance_mag_ohm=None if impedance is None else abs(impedance),
        impedance_uncertainty_ohm=uncertainty_ohm,
    )


def mismatch_loss_db(gamma: ArrayLike) -> FloatArray:
    """Gain less realized gain: -10 log10(1 - |Γ|²). NaN from |Γ| = 1 up."""
    accepted = 1 - np.abs(gamma) ** 2
    return np.asarray(0.0 - 10 * np.log10(np.where(accepted > 0, accepted, np.nan)))
