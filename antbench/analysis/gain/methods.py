"""From readings to a gain with its budget and its warnings, by any of the three methods."""

import math

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.gain.budget import comparison_terms, friis_terms, mismatch_loss_term
from antbench.analysis.gain.estimates import Estimate, by_comparison, by_friis, weighted_sum
from antbench.analysis.gain.evidence import (
    NEGLIGIBLE_DB,
    FrequencySelection,
    GainEvidence,
    gather_evidence,
    standard_curve,
)
from antbench.analysis.gain.far_field import in_far_field, range_length_db
from antbench.analysis.gain.range_length import MOST_HIDDEN_DB, Gains
from antbench.analysis.gain.readings import RangeConditions, Readings
from antbench.analysis.gain.result import Extrapolation, GainPoint, GainResult, Method
from antbench.analysis.gain.warnings import gain_warnings
from antbench.analysis.reflection.gamma import mismatch_loss_db
from antbench.analysis.trace import Origin
from antbench.analysis.uncertainty import COVERAGE_FACTOR, Term, combined_db, expanded_db
from antbench.errors import InputError

_EXTRAPOLATION_PASSES = 4
_HIDDEN_GAIN_PASSES = 3
_SETTLED_DB = 0.1


def solve_gain(
    method: Method,
    readings: Readings,
    conditions: RangeConditions,
    selection: FrequencySelection = None,
) -> GainResult:
    gathered, notices = gather_evidence(readings, conditions, selection)
    gains_dbi = None
    for _ in range(_EXTRAPOLATION_PASSES):
        evidence = in_far_field(gathered, gains_dbi)
        estimates = [by_comparison(evidence)] if method == "comparison" else by_friis(evidence)
        gains_dbi = _directive_gains(evidence, estimates)
        if not any(far.is_extrapolated for far in evidence.far_field.values()):
            break
        if np.isnan(evidence.frequency_hz[0]):
            raise InputError("An extrapolation needs the frequency. Give it with --freq.")
    largest_dbi = _with_hidden_gain(evidence, estimates)
    test, *others = estimates
    terms = _terms(evidence, test, largest_dbi)
    standard = conditions.standard_gain if method == "comparison" else None
    sources = [*readings.sources, *conditions.cable_losses.values(), *filter(None, [standard])]
    inherited = [_with_file_name(text, each.origin) for each in sources for text in each.warnings]
    points, peak = _points(evidence, test, terms), int(test.realized_dbi.argmax())
    warnings = gain_warnings(evidence, test.realized_dbi, largest_dbi, terms)
    drift_db = evidence.drift_db("standard" if standard else "through")
    return GainResult(
        method=method,
        points=points,
        budget=tuple(term.line(peak) for term in terms),
        budget_frequency_hz=points[peak].frequency_hz,
        combined_uncertainty_db=float(combined_db(terms)[peak]),
        coverage_factor=COVERAGE_FACTOR,
        other_antennas={
            other.antenna: _points(evidence, other, _terms(evidence, other, largest_dbi))
            for other in others
        },
        standard_gain_file=standard.origin.file if standard else None,
        standard_gain_kind=conditions.standard_gain_kind if standard else None,
        distance_m=evidence.conditions.distance_m,
        drift_db=None if drift_db is None else float(max(drift_db, key=abs)),
        gates=evidence.gates,
        warnings=tuple(dict.fromkeys([*notices, *warnings, *inherited])),
        simulated=any(source.origin.simulated for source in sources),
        readings=readings,
        extrapolations=_extrapolations(evidence, peak),
        phase_centres_m={
            antenna: depth_m
            for antenna in largest_dbi
            if (depth_m := conditions.phase_centre_m(antenna)) is not None
        },
    )


def _directive_gains(evidence: GainEvidence, estimates: list[Estimate]) -> dict[str, FloatArray]:
    """Of every antenna, as near to its directivity as is known. The source is taken to be like the
    standard."""
    gains_dbi = {each.antenna: each.realized_dbi for each in estimates}
    if (standard_dbi := estimates[0].standard_dbi) is not None:
        gains_dbi |= {"standard": standard_dbi, "source": standard_dbi}
    return {
        antenna: gain_dbi
        + np.minimum(np.nan_to_num(mismatch_loss_db(evidence.gamma_mag(antenna))), 10)
        for antenna, gain_dbi in gains_dbi.items()
    }


def _with_hidden_gain(evidence: GainEvidence, estimates: list[Estimate]) -> Gains:
    """A short range reads low, so an antenna may be larger than its reading shows."""
    read_dbi = largest_dbi = _directive_gains(evidence, estimates)
    if not evidence.far_field or np.isnan(evidence.frequency_hz[0]):
        return read_dbi
    for _ in range(_HIDDEN_GAIN_PASSES):
        hidden_db = {
            e.antenna: range_length_db(evidence, e.weights, largest_dbi) for e in estimates
        }
        largest_dbi = read_dbi | {
            antenna: read_dbi[antenna] + np.minimum(each_db, MOST_HIDDEN_DB)
            for antenna, each_db in hidden_db.items()
        }
        if max(each_db.max() for each_db in hidden_db.values()) < _SETTLED_DB:
            break
    return largest_dbi


def _terms(evidence: GainEvidence, estimate: Estimate, gains_dbi: Gains) -> list[Term]:
    if estimate.standard_dbi is None:
        return friis_terms(evidence, estimate.antenna, estimate.weights, gains_dbi)
    standard = standard_curve(evidence.conditions)
    return comparison_terms(evidence, standard, estimate.weights, gains_dbi)


def _extrapolations(evidence: GainEvidence, index: int) -> dict[str, Extrapolation]:
    return {
        link: Extrapolation(
            tuple(far.distance_m.tolist()),
            float(np.asarray(far.depth_m)[index]),
            None if far.misfit_db is None else float(far.misfit_db[index]),
        )
        for link, far in evidence.far_field.items()
        if far.is_extrapolated
    }


def _with_file_name(warning: str, origin: Origin) -> str:
    return f"{origin.file}: {warning}" if origin.file and origin.file not in warning else warning


def _points(evidence: GainEvidence, estimate: Estimate, terms: list[Term]) -> tuple[GainPoint, ...]:
    realized_dbi, partials = estimate.realized_dbi, estimate.partials_dbi
    standard_dbi, uncertainty_db = estimate.standard_dbi, expanded_db(terms)
    gamma = evidence.gamma_mag(estimate.antenna)
    gain_dbi = realized_dbi + mismatch_loss_db(gamma)
    wider_db = expanded_db(
        [*terms, mismatch_loss_term(gamma, evidence.s11_residuals(estimate.antenna))]
    )
    as_read_db = sum(weight * evidence.levels[n].db for n, weight in estimate.weights.items())
    range_db = weighted_sum(evidence, estimate.weights) - as_read_db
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
            range_correction_db=float(range_db[at]),
        )
        for at, hertz in enumerate(evidence.frequency_hz.tolist())
    )


def _partial_gains(aligned_dbi: float, crossed_dbi: float) -> tuple[float, float | None]:
    was_read = crossed_dbi > aligned_dbi - NEGLIGIBLE_DB
    return float(aligned_dbi), float(crossed_dbi) if was_read else None
