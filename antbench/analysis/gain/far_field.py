"""A gain's links brought to the far field, and how much of the range's length stays unknown."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.gain.evidence import GainEvidence
from antbench.analysis.gain.range_length import (
    MIN_DISTANCE_RATIO,
    FarFieldLevel,
    Gains,
    antennas_of,
    averaged,
    deepest_phase_centre_m,
    extrapolated,
    rayleigh_length_m,
    shortfall_db,
)
from antbench.analysis.gain.readings import LINK_TITLES
from antbench.errors import InputError

Weights = Mapping[str, float | FloatArray]
"""How many dB the gain moves for each dB of a link's level, by link."""
# The mean of a square over an even spread is its mean at these two shares of the half-width.
_GAUSS_NODES = (-1 / math.sqrt(3), 1 / math.sqrt(3))
# A real aperture's beam is no Gaussian: its Rayleigh length is about this much longer.
_RAYLEIGH_FACTOR, _RAYLEIGH_SPREAD = 1.25, 0.5
_STATED_DEPTH_SHARE = 0.2


def in_far_field(evidence: GainEvidence, gains_dbi: Gains | None) -> GainEvidence:
    """An extrapolation depends a little on the gains, so it is repeated as they become known."""
    reference_m = evidence.conditions.distance_m
    if reference_m is None:
        return evidence
    far_field = {}
    for link, by_distance in evidence.by_distance.items():
        distance_m = np.array(list(by_distance))
        level_db = np.array([level.db for level in by_distance.values()])
        if distance_m[-1] < MIN_DISTANCE_RATIO * distance_m[0]:
            depth_m = sum(evidence.conditions.phase_centre_m(a) or 0.0 for a in antennas_of(link))
            far_field[link] = averaged(level_db, distance_m, reference_m, depth_m)
            continue
        if not link.endswith("_cross") and np.median(level_db[-1] - level_db[0]) >= 0:
            raise InputError(
                f"The {LINK_TITLES[link]} reads no weaker at {distance_m[-1]:g} m than at "
                f"{distance_m[0]:g} m. Give the distances in the order of the readings. If they "
                "are, an echo is too strong to extrapolate."
            )
        rayleigh_m = 0.0 if gains_dbi is None else _rayleigh_m(evidence, link, gains_dbi)
        far_field[link] = extrapolated(level_db, distance_m, reference_m, rayleigh_m)
    return replace(evidence, far_field=far_field)


def range_length_db(evidence: GainEvidence, weights: Weights, gains_dbi: Gains) -> FloatArray:
    """The limit of a rectangular term as large, in rms, as the error of phase centres that lie
    anywhere they may. Like errors of two links cancel, as they do on the range."""
    links = {link: evidence.far_field[link] for link in weights if link in evidence.far_field}
    antennas = sorted({antenna for link in links for antenna in antennas_of(link)})
    depths_m = [_likely_depths_m(evidence, antenna, gains_dbi[antenna]) for antenna in antennas]
    nominal_m = {link: _rayleigh_m(evidence, link, gains_dbi) for link in links}
    errors_db = []
    for node, chosen in itertools.product(_GAUSS_NODES, itertools.product(*depths_m)):
        depth_m = dict(zip(antennas, chosen, strict=True))
        stretch = 1 + node * _RAYLEIGH_SPREAD / _RAYLEIGH_FACTOR
        error_db = np.zeros(len(evidence.frequency_hz))
        for link, far in links.items():
            near, other = antennas_of(link)
            both_m = depth_m[near] + depth_m[other]
            error_db += weights[link] * _missed_db(far, both_m, stretch * nominal_m[link])
        errors_db.append(error_db)
    return np.asarray(np.sqrt(3 * np.mean(np.square(errors_db), axis=0)))


def _missed_db(far: FarFieldLevel, depth_m: FloatArray, rayleigh_m: FloatArray) -> FloatArray:
    """What the far-field level lacks if these are the truth. A fit finds the depth by itself."""
    true_db = shortfall_db(
        far.distance_m, far.depth_m if far.is_extrapolated else depth_m, rayleigh_m
    )
    allowed_db = shortfall_db(far.distance_m, far.depth_m, far.rayleigh_m)
    return np.asarray(np.sum(far.weights * (true_db - allowed_db), axis=0))


def _likely_depths_m(
    evidence: GainEvidence, antenna: str, gain_dbi: FloatArray
) -> list[FloatArray]:
    conditions = evidence.conditions
    stated_m, limit_m = conditions.phase_centre_m(antenna), conditions.limits.phase_centre_m
    if stated_m is None:
        middle_m = deepest_phase_centre_m(evidence.frequency_hz, gain_dbi, conditions.size_m) / 2
        return [middle_m * (1 + node) for node in _GAUSS_NODES]
    within_m = _STATED_DEPTH_SHARE * abs(stated_m) if limit_m is None else limit_m
    depths_m = {stated_m + node * within_m for node in _GAUSS_NODES}
    return [np.full(len(gain_dbi), depth_m) for depth_m in sorted(depths_m)]


def _rayleigh_m(evidence: GainEvidence, link: str, gains_dbi: Gains) -> FloatArray:
    lengths_m = [rayleigh_length_m(evidence.frequency_hz, gains_dbi[a]) for a in antennas_of(link)]
    return np.asarray(_RAYLEIGH_FACTOR * np.sum(lengths_m, axis=0))
