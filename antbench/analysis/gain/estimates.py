"""The sum of each method: by comparison with a standard, or by Friis from two or three antennas."""

from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.gain.budget import mismatch_loss_term
from antbench.analysis.gain.evidence import (
    GainEvidence,
    standard_curve,
    stated_distance_m,
)
from antbench.analysis.gain.far_field import Weights
from antbench.analysis.gain.formulas import path_loss_db, re_reflection_db, total_of_partials_dbi
from antbench.analysis.reflection.gamma import mismatch_loss_db
from antbench.errors import InputError


@dataclass(frozen=True, eq=False)
class Estimate:
    antenna: str
    realized_dbi: FloatArray
    weights: Weights
    cable_loss_db: FloatArray
    standard_dbi: FloatArray | None = None
    partials_dbi: tuple[FloatArray, FloatArray] | None = None


def _standard_realized_dbi(evidence: GainEvidence) -> FloatArray:
    conditions, known = evidence.conditions, evidence.readings.reflections
    gain_dbi = standard_curve(conditions).at(evidence.frequency_hz)
    if conditions.standard_gain_kind == "realized" or "standard" not in known:
        return gain_dbi
    gamma = evidence.gamma_mag("standard")
    if np.isnan(mismatch_loss_term(gamma, conditions.residuals).limit_db).any():
        raise InputError(
            "The standard's gain leaves out its mismatch, so its S11 is needed, well below 0 dB, "
            "at every frequency. Check that S11, or choose frequencies with --freq."
        )
    return gain_dbi - mismatch_loss_db(gamma)


def by_comparison(evidence: GainEvidence) -> Estimate:
    """Substitution, or gain transfer: realized Gt = realized Gs + Pt - Ps."""
    hertz, levels, readings = evidence.frequency_hz, evidence.levels, evidence.readings
    standard_dbi = _standard_realized_dbi(evidence)
    cables_db = evidence.cable_loss_db("test") - evidence.cable_loss_db("standard")
    shift_db = standard_dbi + cables_db
    if evidence.corrects_re_reflection:
        receiver = readings.gamma("receiver", hertz)
        shift_db += re_reflection_db(readings.gamma("standard", hertz), receiver)
        shift_db -= re_reflection_db(readings.gamma("test", hertz), receiver)

    reference = _reference_weights(evidence, "standard", -1.0)
    weights: dict[str, float | FloatArray] = {"test": 1.0, **reference}
    total_dbi = shift_db + weighted_sum(evidence, weights)
    partials = None
    if "test_cross" in levels:
        crossed = {"standard_cross": -1.0} if "standard_cross" in levels else reference
        crossed = {"test_cross": 1.0, **crossed}
        partials = total_dbi, shift_db + weighted_sum(evidence, crossed)
        total_dbi = total_of_partials_dbi(*partials)
        share = 10 ** ((partials[0] - total_dbi) / 10)
        weights = {
            name: share * weights.get(name, 0.0) + (1 - share) * crossed.get(name, 0.0)
            for name in (*weights, *crossed)
        }
    return Estimate("test", total_dbi, weights, cables_db, standard_dbi, partials)


def by_friis(evidence: GainEvidence) -> list[Estimate]:
    """Each link gives the sum of two gains, K = S21 + path loss; Ga = (Kab + Kac - Kbc) / 2."""
    hertz, conditions = evidence.frequency_hz, evidence.conditions
    if np.isnan(hertz[0]):
        raise InputError("This method needs the frequency. Give it with --freq.")
    cables_db = (evidence.cable_loss_db("links") - evidence.cable_loss_db("through")) / 2
    shift_db = path_loss_db(hertz, stated_distance_m(conditions)) / 2 + cables_db
    through = _reference_weights(evidence, "through", -0.5)

    def estimate(antenna: str, links: dict[str, float]) -> Estimate:
        weights = links | through
        return Estimate(antenna, shift_db + weighted_sum(evidence, weights), weights, cables_db)

    if "pair" in evidence.levels:
        return [estimate("test", {"pair": 0.5})]
    return [
        estimate(own, {link: 0.5 if own in link else -0.5 for link in ("ab", "ac", "bc")})
        for own in "abc"
    ]


def _reference_weights(evidence: GainEvidence, name: str, total: float) -> dict[str, float]:
    """A reference that was read first and last counts as the mean of the two."""
    taken = [each for each in (name, f"{name}_again") if each in evidence.levels]
    return {each: total / len(taken) for each in taken}


def weighted_sum(evidence: GainEvidence, weights: Weights) -> FloatArray:
    return np.asarray(sum(weight * evidence.level_db(name) for name, weight in weights.items()))
