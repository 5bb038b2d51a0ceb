"""Port quantities: Γ, impedance, VSWR and return loss, and how well they are known."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import ComplexArray, FloatArray, amplitude_db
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


def vswr(gamma: ArrayLike) -> FloatArray:
    """(1 + |Γ|) / (1 - |Γ|), and infinite from |Γ| = 1 up."""
    magnitude = np.abs(gamma)
    # 0 dB at an angle comes back a rounding error short of 1.
    shortfall = np.where(magnitude > 1 - 1e-14, 0.0, 1 - magnitude)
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

    def gamma_error(self, gamma_mag: float) -> float:
        """Worst case: D + T |Γ| + S |Γ|²."""
        return self.directivity + self.tracking * gamma_mag + self.source_match * gamma_mag**2

    def return_loss_bounds_db(self, gamma_mag: float) -> tuple[float, float | None]:
        """Lowest and highest true return loss. There is no highest once the error reaches |Γ|."""
        error = self.gamma_error(gamma_mag)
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


def match_at_sample(trace: Trace, index: int, residuals: Residuals) -> Match:
    frequency_hz = float(trace.frequency_hz[index])
    return _match(trace, frequency_hz, complex(trace.values[index]), residuals)


def match_at(trace: Trace, frequency_hz: float, residuals: Residuals) -> Match:
    return _match(trace, frequency_hz, complex(trace.at(frequency_hz)[0]), residuals)


def worst_match(trace: Trace, low_hz: float, high_hz: float, residuals: Residuals) -> Match:
    """The highest reflection over a range, its interpolated ends included."""
    candidates = [match_at(trace, end, residuals) for end in (low_hz, high_hz)]
    inside = np.flatnonzero((trace.frequency_hz >= low_hz) & (trace.frequency_hz <= high_hz))
    if inside.size:
        highest = int(inside[np.argmax(trace.db[inside])])
        candidates.insert(0, match_at_sample(trace, highest, residuals))
    return max(candidates, key=lambda match: match.gamma_mag)


def _match(trace: Trace, frequency_hz: float, gamma: complex, residuals: Residuals) -> Match:
    impedance = None
    if trace.has_phase:
        z0 = np.interp(frequency_hz, trace.frequency_hz, trace.reference_ohm)
        impedance = complex(impedance_from_gamma(gamma, z0))
    return Match(
        frequency_hz=frequency_hz,
        s11_db=float(amplitude_db(gamma)),
        return_loss_db=float(return_loss_db(gamma)),
        gamma_mag=abs(gamma),
        gamma=gamma if trace.has_phase else None,
        vswr=float(vswr(gamma)),
        impedance_ohm=impedance if impedance is None or math.isfinite(abs(impedance)) else None,
        return_loss_bounds_db=residuals.return_loss_bounds_db(abs(gamma)),
    )


def mismatch_loss_db(gamma: ArrayLike) -> FloatArray:
    """Gain less realized gain: -10 log10(1 - |Γ|²). NaN from |Γ| = 1 up."""
    accepted = 1 - np.abs(gamma) ** 2
    return np.asarray(0.0 - 10 * np.log10(np.where(accepted > 0, accepted, np.nan)))
