"""The terms of a gain's budget that come from the range: its length, its echoes, its set-up."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.gain.echoes import floor_delay_s, floor_echo, swing_db
from antbench.analysis.gain.evidence import GainEvidence
from antbench.analysis.gain.far_field import Weights, range_length_db
from antbench.analysis.gain.formulas import path_loss_db
from antbench.analysis.gain.range_length import FarFieldLevel, Gains, antennas_of, setup_of
from antbench.analysis.uncertainty import Term
from antbench.units import DB_PER_NEPER

ASSUMED_DISTANCE_M = 2.0
RANGE_LENGTH = "Range length"
FLOOR = "Floor reflection"


@dataclass(frozen=True, eq=False)
class _Placing:
    """Two antennas at one distance. Each placing errs on its own."""

    link: str
    distance_m: float
    weight: FloatArray


def range_terms(evidence: GainEvidence, weights: Weights, gains_dbi: Gains) -> list[Term]:
    limits, reference_m = evidence.conditions.limits, evidence.conditions.distance_m
    placings = list(_placings(evidence, weights))
    each = _root_sum([placing.weight for placing in placings])
    distance_m = reference_m or ASSUMED_DISTANCE_M
    nearer = _root_sum([p.weight * distance_m / p.distance_m for p in placings])
    distance_db = DB_PER_NEPER * limits.distance_m / distance_m
    distance_assumed = limits.assumes("distance_m") or reference_m is None
    assumes = limits.assumes
    terms = [
        Term(
            "Receiver linearity", limits.linearity_db, "rectangular", assumes("linearity_db"), each
        ),
        _stray_signal(evidence, each),
        Term("Distance", distance_db, "rectangular", distance_assumed, nearer),
        Term("Alignment", limits.alignment_db, "rectangular", assumes("alignment_db"), each),
    ]
    if reference_m is not None and not np.isnan(evidence.frequency_hz[0]):
        terms += _length_terms(evidence, weights, placings, gains_dbi)
    return [*terms, *_misfit(evidence, weights), *_floor(evidence, placings, gains_dbi)]


def _placings(evidence: GainEvidence, weights: Weights) -> Iterator[_Placing]:
    shape = len(evidence.frequency_hz)
    for link in dict.fromkeys(setup_of(name) for name in weights if antennas_of(name)):
        weight = np.zeros(shape) + sum(weights[n] for n in weights if setup_of(n) == link)
        far = evidence.far_field.get(link)
        if far is None:
            yield _Placing(link, ASSUMED_DISTANCE_M, weight)
        elif far.is_extrapolated:
            for distance_m, share in zip(far.distance_m[[0, -1]], _end_shares(far), strict=True):
                yield _Placing(link, float(distance_m), weight * share)
        else:
            yield _Placing(link, float(far.distance_m[0]), weight)


def _end_shares(far: FarFieldLevel) -> tuple[FloatArray, FloatArray]:
    """Echoes change slowly along a range, so readings between the ends do not average them out."""
    near_m, far_m = (distance_m + np.asarray(far.depth_m) for distance_m in far.distance_m[[0, -1]])
    return near_m / (far_m - near_m), far_m / (far_m - near_m)


def _root_sum(parts: list[FloatArray]) -> FloatArray:
    return np.asarray(np.sqrt(np.sum(np.square(parts), axis=0)))


def _stray_signal(evidence: GainEvidence, sensitivity: FloatArray) -> Term:
    limits = evidence.conditions.limits
    level_db = max([limits.stray_signal_db, *(e.level_db for e in evidence.echoes.values())])
    assumed = limits.assumes("stray_signal_db") and level_db == limits.stray_signal_db
    limit_db = float(swing_db(10 ** (level_db / 20)))
    return Term("Stray signal", limit_db, "U-shaped", assumed, sensitivity)


def _length_terms(
    evidence: GainEvidence, weights: Weights, placings: list[_Placing], gains_dbi: Gains
) -> list[Term]:
    conditions = evidence.conditions
    assumed = any(
        conditions.phase_centre_m(antenna) is None
        for placing in placings
        for antenna in antennas_of(placing.link)
        if antenna != "source" and not evidence.far_field[placing.link].is_extrapolated
    )
    # An antenna scatters about as much as it receives, so a wave that goes there and back again
    # is weaker by the link's own loss.
    bounces_db = []
    for placing in placings:
        link_db = sum(gains_dbi[antenna] for antenna in antennas_of(placing.link))
        link_db = link_db - path_loss_db(evidence.frequency_hz, placing.distance_m)
        bounces_db.append(placing.weight * swing_db(10 ** (np.minimum(link_db, -10) / 10)))
    return [
        Term(RANGE_LENGTH, range_length_db(evidence, weights, gains_dbi), "rectangular", assumed),
        Term("Multiple reflections", _root_sum(bounces_db), "U-shaped"),
    ]


def _misfit(evidence: GainEvidence, weights: Weights) -> Iterator[Term]:
    """As far as the stray signal does not explain it."""
    explained_db = _stray_signal(evidence, np.ones(1)).contribution_db
    parts = [
        weights[link]
        * np.hypot(*_end_shares(far))
        * np.sqrt(np.maximum(far.misfit_db**2 - explained_db**2, 0.0))
        for link, far in evidence.far_field.items()
        if far.misfit_db is not None and link in weights
    ]
    if parts:
        yield Term("Extrapolation misfit", _root_sum(parts), "type A")


def _floor(evidence: GainEvidence, placings: list[_Placing], gains_dbi: Gains) -> Iterator[Term]:
    height_m, parts = evidence.conditions.height_m, []
    if height_m is None:
        return
    for placing in placings:
        gate = evidence.gates.get(placing.link)
        if gate and floor_delay_s(placing.distance_m, height_m) > gate.removes_after_s:
            continue
        gains = [gains_dbi[antenna] for antenna in antennas_of(placing.link)]
        parts.append(placing.weight * swing_db(floor_echo(placing.distance_m, height_m, gains)))
    if parts:
        yield Term(FLOOR, _root_sum(parts), "U-shaped")
