"""What the cavity model expects of a patch: match, efficiency, gain and far field."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import ComplexArray, FloatArray, amplitude_db
from antbench.analysis.pattern.cut_figures import cut_figures
from antbench.analysis.pattern.model import make_cut
from antbench.analysis.reflection.bands import band_around
from antbench.analysis.reflection.gamma import gamma_from_impedance, mismatch_loss_db, vswr
from antbench.analysis.trace import Origin, Trace
from antbench.design.constants import wavenumber
from antbench.design.patch.cavity import rounded
from antbench.design.patch.impedance import circuit
from antbench.design.patch.losses import mode_losses
from antbench.design.patch.model import SYSTEM_OHM, Patch
from antbench.design.patch.radiation import radiator
from antbench.design.patch.resonance import ResonanceModel, cavity_of, resonance

# Up to this β, the way that Γ turns tells over- from under-coupling for certain.
_MAX_CERTAIN_COUPLING = 2.0


@dataclass(frozen=True)
class Prediction:
    """At the S11 minimum. Bands are for a return loss of 10 dB, and None if it is not reached."""

    frequency_hz: float
    s11_db: float
    impedance_ohm: complex
    f_low_hz: float | None
    f_high_hz: float | None
    bandwidth_hz: float | None
    matched_bandwidth_hz: float
    """What a perfect match would give: 2 f / 3Q."""
    q: float
    """Unloaded."""
    efficiency: float
    """Radiated over accepted power, the feed's loss included."""
    directivity_dbi: float
    gain_dbi: float
    realized_gain_dbi: float
    hpbw_e_plane_deg: float | None
    hpbw_h_plane_deg: float | None
    front_to_back_db: float


def _axis(frequency_hz: ArrayLike) -> FloatArray:
    return np.atleast_1d(np.asarray(frequency_hz, dtype=np.float64))


def reflection(patch: Patch, frequency_hz: ArrayLike, model: ResonanceModel = None) -> ComplexArray:
    """Γ at the connector, against 50 Ω."""
    # A sweep may start at 0 Hz, where the patch is an open circuit.
    frequency = np.maximum(_axis(frequency_hz), 1.0)
    return gamma_from_impedance(circuit(patch, frequency, model).input_impedance(), SYSTEM_OHM)


def sweep_around(patch: Patch, model: ResonanceModel = None, points: int = 601) -> FloatArray:
    """Frequencies that show the whole dip."""
    half_span = min(4 * mode_losses(patch, model).total, 0.3)
    return resonance(patch, model) * np.linspace(1 - half_span, 1 + half_span, points)


def predict_s11(
    patch: Patch, frequency_hz: ArrayLike | None = None, model: ResonanceModel = None
) -> Trace:
    """S11 at the connector; around the resonance unless frequencies are given."""
    frequency = sweep_around(patch, model) if frequency_hz is None else _axis(frequency_hz)
    origin = Origin(instrument="cavity model", simulated=True)
    return Trace(frequency, reflection(patch, frequency, model), z0_ohm=SYSTEM_OHM, origin=origin)


def best_match(patch: Patch, model: ResonanceModel = None) -> tuple[float, float]:
    """The frequency of the working mode's dip, and |Γ| there."""
    frequency = sweep_around(patch, model, 41)
    for _ in range(4):
        magnitude = np.abs(reflection(patch, frequency, model))
        best = int(np.argmin(magnitude))
        found = float(frequency[best]), float(magnitude[best])
        frequency = np.linspace(frequency[max(best - 1, 0)], frequency[min(best + 1, 40)], 41)
    return found


def coupling(patch: Patch, model: ResonanceModel = None) -> float:
    """β without the 50 Ω line, whose loss a circuit fit also leaves out."""

    def at_feed(variant: Patch, frequency: FloatArray) -> ComplexArray:
        found = circuit(variant, frequency, model)
        impedance = replace(found, sections=found.sections[:-1]).input_impedance()
        return gamma_from_impedance(impedance, SYSTEM_OHM)

    frequency = whole = sweep_around(patch, model, 41)
    for _ in range(2):
        best = int(np.argmin(np.abs(at_feed(patch, frequency))))
        frequency = np.linspace(frequency[max(best - 1, 0)], frequency[min(best + 1, 40)], 41)
    gamma = at_feed(patch, frequency)
    if (beta := coupling_of(gamma)) < _MAX_CERTAIN_COUPLING:
        return beta
    # A faint dip on a long stub turns clockwise too, but less coupling would not deepen it.
    weaker = at_feed(replace(patch, coupling_factor=patch.coupling_factor / beta), whole)
    return beta if np.abs(weaker).min() < 0.9 * np.abs(gamma).min() else 1 / beta


def coupling_of(gamma: ComplexArray) -> float:
    """β from the nearest approach to the origin, which is clockwise if the feed is over-coupled."""
    nearest = int(np.argmin(np.abs(gamma[:-1])))
    ratio = float(vswr(min(abs(gamma[nearest]), 0.999)))
    return ratio if np.angle(gamma[nearest + 1] * gamma[nearest].conj()) < 0 else 1 / ratio


def efficiency(patch: Patch, frequency_hz: ArrayLike, model: ResonanceModel = None) -> FloatArray:
    """Radiated over accepted power, near the resonance."""
    feed = circuit(patch, np.maximum(_axis(frequency_hz), 1.0), model).feed_efficiency()
    return feed * mode_losses(patch, model).efficiency


def far_field(
    patch: Patch, theta_rad: ArrayLike, phi_rad: ArrayLike
) -> tuple[ComplexArray, ComplexArray]:
    """Eθ and Eφ at the resonance, scaled so that |Eθ|² + |Eφ|² is the directivity.

    θ is measured from the board's normal and φ from the feed's axis: the E-plane is φ = 0. The
    angles broadcast, and θ may be negative.
    """
    k0 = wavenumber(resonance(patch))
    cavity = rounded(cavity_of(patch.shape, patch.stack).scaled(k0), 3)
    return radiator(cavity, round(k0 * patch.board_m, 3)).field(theta_rad, phi_rad)


def directivity_dbi(
    patch: Patch, theta_rad: ArrayLike = 0.0, phi_rad: ArrayLike = 0.0
) -> FloatArray:
    """Broadside, unless a direction is given."""
    e_theta, e_phi = far_field(patch, theta_rad, phi_rad)
    return amplitude_db(np.hypot(np.abs(e_theta), np.abs(e_phi)))


def predict(patch: Patch, model: ResonanceModel = None) -> Prediction:
    frequency_hz, gamma = best_match(patch, model)
    band = band_around(predict_s11(patch, model=model), frequency_hz)
    q = 1 / mode_losses(patch, model).total
    radiated = float(efficiency(patch, frequency_hz, model)[0])
    front, back = directivity_dbi(patch, [0.0, math.pi]).tolist()
    gain_dbi = front + 10 * math.log10(radiated)
    return Prediction(
        frequency_hz=frequency_hz,
        s11_db=float(amplitude_db(gamma)),
        impedance_ohm=complex(circuit(patch, _axis(frequency_hz), model).input_impedance()[0]),
        f_low_hz=band.f_low_hz if band else None,
        f_high_hz=band.f_high_hz if band else None,
        bandwidth_hz=band.bandwidth_hz if band else None,
        matched_bandwidth_hz=2 * frequency_hz / (3 * q),
        q=q,
        efficiency=radiated,
        directivity_dbi=front,
        gain_dbi=gain_dbi,
        realized_gain_dbi=gain_dbi - float(mismatch_loss_db(gamma)),
        hpbw_e_plane_deg=_beamwidth(patch, 0.0),
        hpbw_h_plane_deg=_beamwidth(patch, math.pi / 2),
        front_to_back_db=front - back,
    )


def _beamwidth(patch: Patch, phi_rad: float) -> float | None:
    theta_deg = np.arange(-180.0, 180.0)
    level_dbi = directivity_dbi(patch, np.radians(theta_deg), phi_rad)
    return cut_figures(make_cut("predicted", theta_deg, level_dbi)).hpbw_deg
