"""The terms of a gain's uncertainty budget, at every frequency."""

import math
from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.curve import Curve
from antbench.analysis.gain.evidence import GainEvidence
from antbench.analysis.gain.far_field import Weights
from antbench.analysis.gain.range_length import Gains
from antbench.analysis.gain.range_terms import range_terms
from antbench.analysis.gain.readings import MeanLevel, is_power_meter
from antbench.analysis.reflection.gamma import Residuals, mismatch_loss_db
from antbench.analysis.uncertainty import Term
from antbench.units import DB_PER_NEPER

_DEEPEST_FADE = 0.9


def comparison_terms(
    evidence: GainEvidence, standard: Curve, weights: Weights, gains_dbi: Gains
) -> list[Term]:
    limits, conditions = evidence.conditions.limits, evidence.conditions
    certified = standard.uncertainty_at(evidence.frequency_hz)
    if certified is None or not limits.assumes("standard_gain_db"):
        assumed = limits.assumes("standard_gain_db")
        terms = [Term("Standard's gain", limits.standard_gain_db, "normal", assumed)]
    else:
        terms = [Term("Standard's gain", certified, "normal")]
    if conditions.standard_gain_kind == "ieee":
        terms.append(_standard_mismatch_loss(evidence))
    terms += [
        _mismatch(evidence, "standard", "standard", "standard_match"),
        _mismatch(evidence, "test", "test antenna", "test_match"),
        *range_terms(evidence, weights, gains_dbi),
        _drift(evidence, "standard"),
    ]
    if conditions.cable_losses:
        terms.append(_cable_loss(evidence, math.sqrt(len(conditions.cable_losses))))
    return [*terms, *_reading_terms(evidence, weights), *limits.other]


def friis_terms(evidence: GainEvidence, own: str, weights: Weights, gains_dbi: Gains) -> list[Term]:
    """For the gain of the antenna `own`. Each link errs on its own."""
    two_halves = math.sqrt(0.5)
    # An antenna that stays on one cable repeats its error in both of its links.
    mismatches = {n: (f"antenna {n.upper()}", 1.0 if n == own else two_halves) for n in "abc"}
    if "pair" in weights:
        mismatches = {"test": ("both antennas", two_halves)}
    limits = evidence.conditions.limits
    links = sum(not name.startswith("through") for name in weights)
    terms = [
        replace(_mismatch(evidence, antenna, title, "test_match"), sensitivity=sensitivity)
        for antenna, (title, sensitivity) in mismatches.items()
    ]
    if "through" in weights:
        ripple = DB_PER_NEPER * limits.receiver_match**2
        assumed = limits.assumes("receiver_match")
        terms.append(Term("Mismatch, through", ripple, "U-shaped", assumed, 0.5))
    return [
        *terms,
        *range_terms(evidence, weights, gains_dbi),
        replace(_drift(evidence, "through"), sensitivity=math.sqrt(links) / 2),
        _cable_loss(evidence, 0.5),
        *_reading_terms(evidence, weights),
        *limits.other,
    ]


def mismatch_loss_term(gamma_mag: FloatArray, residuals: Residuals) -> Term:
    """What the error of an S11 reading adds, in going between gain and realized gain.

    NaN where that error allows a total reflection.
    """
    error = np.array([residuals.gamma_error(each) for each in gamma_mag])
    limit_db = mismatch_loss_db(gamma_mag + error) - mismatch_loss_db(gamma_mag)
    return Term("Mismatch loss", limit_db, "rectangular", residuals.assumed)


def _standard_mismatch_loss(evidence: GainEvidence) -> Term:
    limits = evidence.conditions.limits
    term = mismatch_loss_term(evidence.gamma_mag("standard"), evidence.s11_residuals("standard"))
    term = replace(term, name="Standard's mismatch loss")
    if "standard" in evidence.readings.reflections:
        return term
    unknown_db = float(mismatch_loss_db(limits.standard_match))
    return replace(term, limit_db=unknown_db, assumed=limits.assumes("standard_match"))


def _mismatch(evidence: GainEvidence, antenna: str, title: str, fallback: str) -> Term:
    """8.686 |Γ| |Γr|, or what is left of it after correcting with both phases."""
    limits, name = evidence.conditions.limits, f"Mismatch, {title}"
    gamma, receiver = evidence.gamma_mag(antenna), evidence.gamma_mag("receiver")
    if evidence.corrects_re_reflection:
        left = gamma * evidence.gamma_error(receiver) + receiver * evidence.gamma_error(gamma)
        return Term(name, DB_PER_NEPER * left, "U-shaped", evidence.conditions.residuals.assumed)
    assumed = np.isnan(gamma) & limits.assumes(fallback)
    assumed |= np.isnan(receiver) & limits.assumes("receiver_match")
    product = np.minimum(np.nan_to_num(gamma, nan=getattr(limits, fallback)), 1.0)
    product *= np.nan_to_num(receiver, nan=limits.receiver_match)
    return Term(name, DB_PER_NEPER * product, "U-shaped", assumed.astype(np.float64))


def _drift(evidence: GainEvidence, reference: str) -> Term:
    """The mean of two reference readings is half their difference from either."""
    limits, drift_db = evidence.conditions.limits, evidence.drift_db(reference)
    seen_db = np.zeros(len(evidence.frequency_hz)) if drift_db is None else np.abs(drift_db) / 2
    assumed = (seen_db <= limits.drift_db) & limits.assumes("drift_db")
    limit_db = np.maximum(seen_db, limits.drift_db)
    return Term("Drift", limit_db, "rectangular", assumed.astype(np.float64))


def _cable_loss(evidence: GainEvidence, sensitivity: float) -> Term:
    limits = evidence.conditions.limits
    assumed = limits.assumes("cable_loss_db")
    return Term("Cable loss", limits.cable_loss_db, "rectangular", assumed, sensitivity)


def _reading_terms(evidence: GainEvidence, weights: Weights) -> list[Term]:
    """What the readings themselves show: their scatter, the noise under them, the gate."""
    limits, terms = evidence.conditions.limits, []
    parts = [(weights[n] * share, level) for n in weights for share, level in evidence.parts(n)]
    variances = [
        (weight * level.standard_error_db) ** 2
        for weight, level in parts
        if level.standard_error_db is not None
    ]
    if variances:
        freedom = min(level.repeats - 1 for _, level in parts if level.repeats > 1)
        scatter_db = np.sqrt(np.sum(variances, axis=0))
        terms.append(Term("Repeatability, measured", scatter_db, "type A", False, 1.0, freedom))
    if len(variances) < len(parts):
        assumed = limits.assumes("repeatability_db")
        terms.append(Term("Repeatability", limits.repeatability_db, "type A", assumed))
    terms += _noise_floor(evidence, weights)
    if evidence.gates:
        cut_db = max(gate.ringing_loss_db for gate in evidence.gates.values())
        terms.append(Term("Ringing cut by the gate", cut_db, "rectangular"))
    return terms


def _noise_floor(evidence: GainEvidence, weights: Weights) -> list[Term]:
    """Noise raises a power meter's reading a little. In any other receiver it adds to the signal
    as a vector, which scatters the reading far more; so that is assumed unless it is known."""
    biases, variances = [], []
    for link in weights:
        if (floor_db := evidence.noise_floor_db(link)) is None:
            continue
        is_power = evidence.conditions.receiver == "power-meter" or is_power_meter(
            evidence.readings.links[link].origin
        )
        for share, level in evidence.parts(link):
            weight, noise = np.abs(weights[link] * share), 10 ** ((floor_db - level.db) / 20)
            biases.append(weight * 10 * np.log10(1 + noise**2))
            if not is_power:
                variances.append(weight**2 * _unseen_variance(noise, level))
    if not variances:
        return [Term("Noise floor", np.max(biases, axis=0), "rectangular")] if biases else []
    variance = np.sum(variances, axis=0) + np.max(biases, axis=0) ** 2 / 3
    return [Term("Noise floor", 2 * np.sqrt(variance), "normal")]


def _unseen_variance(noise: FloatArray, level: MeanLevel) -> FloatArray:
    """In dB², beyond what the scatter of the repeats has put in the budget already."""
    # Half of the noise power lies along the signal. Two standard deviations down cost more dB
    # than two up.
    fade = np.minimum(2 * noise / math.sqrt(2 * level.repeats), _DEEPEST_FADE)
    seen_db = 0.0 if level.standard_error_db is None else level.standard_error_db
    return np.asarray(np.maximum((10 * np.log10(1 - fade)) ** 2 - seen_db**2, 0.0))
