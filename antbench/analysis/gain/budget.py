"""The terms of a gain's uncertainty budget, at every frequency."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.curve import Curve
from antbench.analysis.gain.evidence import GainEvidence
from antbench.analysis.reflection.gamma import mismatch_loss_db
from antbench.analysis.uncertainty import Term
from antbench.units import DB_PER_NEPER

ASSUMED_DISTANCE_M = 2.0
Weights = Mapping[str, float | FloatArray]
"""How many dB the gain moves for each dB of a link's level, by link."""


def comparison_terms(evidence: GainEvidence, standard: Curve, weights: Weights) -> list[Term]:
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
        *_link_terms(evidence, "standard", 1.0),
    ]
    if conditions.cable_losses:
        terms.append(_cable_loss(evidence, math.sqrt(len(conditions.cable_losses))))
    return [*terms, *_reading_terms(evidence, weights), *limits.other]


def friis_terms(
    evidence: GainEvidence, weights: Weights, mismatches: Mapping[str, tuple[str, float]]
) -> list[Term]:
    """`mismatches` gives each antenna's title and sensitivity. Each link errs on its own."""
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
        *_link_terms(evidence, "through", math.sqrt(links) / 2),
        _cable_loss(evidence, 0.5),
        *_reading_terms(evidence, weights),
        *limits.other,
    ]


def mismatch_loss_term(evidence: GainEvidence, antenna: str) -> Term:
    """What the error of an S11 reading adds, in going between gain and realized gain."""
    gamma = evidence.gamma_mag(antenna)
    limit = mismatch_loss_db(gamma + evidence.gamma_error(gamma)) - mismatch_loss_db(gamma)
    return Term("Mismatch loss", limit, "rectangular", evidence.conditions.residuals.assumed)


def _standard_mismatch_loss(evidence: GainEvidence) -> Term:
    limits = evidence.conditions.limits
    term = replace(mismatch_loss_term(evidence, "standard"), name="Standard's mismatch loss")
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


def _link_terms(evidence: GainEvidence, reference: str, sensitivity: float) -> list[Term]:
    limits, distance_m = evidence.conditions.limits, evidence.conditions.distance_m
    stray_db = 20 * math.log10(1 + 10 ** (limits.stray_signal_db / 20))
    distance_db = DB_PER_NEPER * limits.distance_m / (distance_m or ASSUMED_DISTANCE_M)
    distance_assumed = limits.assumes("distance_m") or distance_m is None
    terms = [
        Term(
            "Receiver linearity", limits.linearity_db, "rectangular", limits.assumes("linearity_db")
        ),
        Term("Stray signal", stray_db, "U-shaped", limits.assumes("stray_signal_db")),
        Term("Distance", distance_db, "rectangular", distance_assumed),
        Term("Alignment", limits.alignment_db, "rectangular", limits.assumes("alignment_db")),
        _drift(evidence, reference),
    ]
    return [replace(term, sensitivity=sensitivity) for term in terms]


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
    levels = {name: evidence.levels[name] for name in weights}
    variances = [
        (weights[name] * level.standard_error_db) ** 2
        for name, level in levels.items()
        if level.standard_error_db is not None
    ]
    if variances:
        freedom = min(level.repeats - 1 for level in levels.values() if level.repeats > 1)
        scatter_db = np.sqrt(np.sum(variances, axis=0))
        terms.append(Term("Repeatability, measured", scatter_db, "type A", False, 1.0, freedom))
    if len(variances) < len(levels):
        assumed = limits.assumes("repeatability_db")
        terms.append(Term("Repeatability", limits.repeatability_db, "type A", assumed))
    biases = [
        np.abs(weights[name]) * 10 * np.log10(1 + 10 ** (-margin_db / 10))
        for name in weights
        if (margin_db := evidence.above_floor_db(name)) is not None
    ]
    if biases:
        terms.append(Term("Noise floor", np.max(biases, axis=0), "rectangular"))
    if evidence.gates:
        cut_db = max(gate.ringing_loss_db for gate in evidence.gates.values())
        terms.append(Term("Ringing cut by the gate", cut_db, "rectangular"))
    return terms
