"""From readings to gain: by comparison with a standard, or by Friis from two or three antennas."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.gain.budget import comparison_terms, friis_terms, mismatch_loss_term
from antbench.analysis.gain.evidence import (
    NEGLIGIBLE_DB,
    FrequencySelection,
    GainEvidence,
    gather_evidence,
    standard_curve,
    stated_distance_m,
)
from antbench.analysis.gain.formulas import path_loss_db, re_reflection_db, total_of_partials_dbi
from antbench.analysis.gain.readings import RangeConditions, Readings
from antbench.analysis.gain.result import GainPoint, GainResult, Method
from antbench.analysis.gain.warnings import gain_warnings
from antbench.analysis.reflection.gamma import mismatch_loss_db
from antbench.analysis.trace import Origin
from antbench.analysis.uncertainty import COVERAGE_FACTOR, Term, combined_db, expanded_db
from antbench.errors import InputError


@dataclass(frozen=True, eq=False)
class _Estimate:
    antenna: str
    realized_dbi: FloatArray
    terms: list[Term]
    cable_loss_db: FloatArray
    standard_dbi: FloatArray | None = None
    partials_dbi: tuple[FloatArray, FloatArray] | None = None


def solve_gain(
    method: Method,
    readings: Readings,
    conditions: RangeConditions,
    selection: FrequencySelection = None,
) -> GainResult:
    evidence, notices = gather_evidence(readings, conditions, selection)
    estimates = [_by_comparison(evidence)] if method == "comparison" else _by_friis(evidence)
    test, *others = estimates
    gains_dbi = [estimate.realized_dbi for estimate in estimates]
    standard = conditions.standard_gain if method == "comparison" else None
    if standard:
        gains_dbi.append(standard.at(evidence.frequency_hz))
    sources = [*readings.sources, *conditions.cable_losses.values(), *filter(None, [standard])]
    inherited = [_with_file_name(text, each.origin) for each in sources for text in each.warnings]
    points, peak = _points(evidence, test), int(test.realized_dbi.argmax())
    drift_db = evidence.drift_db("standard" if standard else "through")
    return GainResult(
        method=method,
        points=points,
        budget=tuple(term.line(peak) for term in test.terms),
        budget_frequency_hz=points[peak].frequency_hz,
        combined_uncertainty_db=float(combined_db(test.terms)[peak]),
        coverage_factor=COVERAGE_FACTOR,
        other_antennas={other.antenna: _points(evidence, other) for other in others},
        standard_gain_file=standard.origin.file if standard else None,
        standard_gain_kind=conditions.standard_gain_kind if standard else None,
        distance_m=conditions.distance_m,
        drift_db=None if drift_db is None else float(max(drift_db, key=abs)),
        gates=evidence.gates,
        warnings=tuple(
            dict.fromkeys([*notices, *gain_warnings(evidence, gains_dbi, test.terms), *inherited])
        ),
        simulated=any(source.origin.simulated for source in sources),
        readings=readings,
    )


def _with_file_name(warning: str, origin: Origin) -> str:
    return f"{origin.file}: {warning}" if origin.file and origin.file not in warning else warning


def _standard_realized_dbi(evidence: GainEvidence) -> FloatArray:
    conditions, known = evidence.conditions, evidence.readings.reflections
    gain_dbi = standard_curve(conditions).at(evidence.frequency_hz)
    if conditions.standard_gain_kind == "realized" or "standard" not in known:
        return gain_dbi
    if np.isnan(mismatch_loss_term(evidence, "standard").limit_db).any():
        raise InputError(
            "The standard's gain leaves out its mismatch, so its S11 is needed, well below 0 dB, "
            "at every frequency. Check that S11, or choose frequencies with --freq."
        )
    return gain_dbi - mismatch_loss_db(evidence.gamma_mag("standard"))


def _by_comparison(evidence: GainEvidence) -> _Estimate:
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
    total_dbi = shift_db + _weighted_sum(evidence, weights)
    partials = None
    if "test_cross" in levels:
        crossed = {"standard_cross": -1.0} if "standard_cross" in levels else reference
        crossed = {"test_cross": 1.0, **crossed}
        partials = total_dbi, shift_db + _weighted_sum(evidence, crossed)
        total_dbi = total_of_partials_dbi(*partials)
        share = 10 ** ((partials[0] - total_dbi) / 10)
        weights = {
            name: share * weights.get(name, 0.0) + (1 - share) * crossed.get(name, 0.0)
            for name in (*weights, *crossed)
        }
    terms = comparison_terms(evidence, standard_curve(evidence.conditions), weights)
    return _Estimate("test", total_dbi, terms, cables_db, standard_dbi, partials)


def _by_friis(evidence: GainEvidence) -> list[_Estimate]:
    """Each link gives the sum of two gains, K = S21 + path loss; Ga = (Kab + Kac - Kbc) / 2."""
    hertz, conditions = evidence.frequency_hz, evidence.conditions
    if np.isnan(hertz[0]):
        raise InputError("This method needs the frequency. Give it with --freq.")
    cables_db = (evidence.cable_loss_db("links") - evidence.cable_loss_db("through")) / 2
    shift_db = path_loss_db(hertz, stated_distance_m(conditions)) / 2 + cables_db
    through = _reference_weights(evidence, "through", -0.5)

    def estimate(
        antenna: str, links: dict[str, float], mismatches: dict[str, tuple[str, float]]
    ) -> _Estimate:
        weights = links | through
        gain_dbi = shift_db + _weighted_sum(evidence, weights)
        return _Estimate(antenna, gain_dbi, friis_terms(evidence, weights, mismatches), cables_db)

    two_halves = math.sqrt(0.5)
    if "pair" in evidence.levels:
        return [estimate("test", {"pair": 0.5}, {"test": ("both antennas", two_halves)})]
    return [
        estimate(
            own,
            {link: 0.5 if own in link else -0.5 for link in ("ab", "ac", "bc")},
            # An antenna that stays on one cable repeats its error in both of its links.
            {
                name: (f"antenna {name.upper()}", 1.0 if name == own else two_halves)
                for name in "abc"
            },
        )
        for own in "abc"
    ]


def _reference_weights(evidence: GainEvidence, name: str, total: float) -> dict[str, float]:
    """A reference that was read first and last counts as the mean of the two."""
    taken = [each for each in (name, f"{name}_again") if each in evidence.levels]
    return {each: total / len(taken) for each in taken}


def _weighted_sum(evidence: GainEvidence, weights: Mapping[str, float | FloatArray]) -> FloatArray:
    return np.asarray(sum(weight * evidence.levels[name].db for name, weight in weights.items()))


def _points(evidence: GainEvidence, estimate: _Estimate) -> tuple[GainPoint, ...]:
    realized_dbi, partials = estimate.realized_dbi, estimate.partials_dbi
    standard_dbi, uncertainty_db = estimate.standard_dbi, expanded_db(estimate.terms)
    gain_dbi = realized_dbi + mismatch_loss_db(evidence.gamma_mag(estimate.antenna))
    wider_db = expanded_db([*estimate.terms, mismatch_loss_term(evidence, estimate.antenna)])
    return tuple(
        GainPoint(
            frequency_hz=None if math.isnan(hertz) else hertz,
            realized_gain_dbi=float(realized_dbi[at]),
            expanded_uncertainty_db=float(uncertainty_db[at]),
            gain_dbi=None if math.isnan(wider_db[at]) else float(gain_dbi[at]),
            gain_uncertainty_db=None if math.isnan(wider_db[at]) else float(wider_db[at]),
            partial_gains_dbi=partials and _partial_gains(partials[0][at], partials[1][at]),
            standard_gain_dbi=None if standard_dbi is None else float(standard_dbi[at]),
            cable_loss_db=float(estimate.cable_loss_db[at]),
        )
        for at, hertz in enumerate(evidence.frequency_hz.tolist())
    )


def _partial_gains(aligned_dbi: float, crossed_dbi: float) -> tuple[float, float | None]:
    was_read = crossed_dbi > aligned_dbi - NEGLIGIBLE_DB
    return float(aligned_dbi), float(crossed_dbi) if was_read else None
