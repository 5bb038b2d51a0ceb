"""What a range of finite length does to a link, and how that is taken out again.

Each antenna is taken as a Gaussian beam whose waist, the phase centre, lies a depth p behind the
front from which distances are measured. Two such beams couple less than Friis says, by
((R + p₁ + p₂)² + (z₁ + z₂)²) / R², where z = Gλ/8π is a beam's Rayleigh length.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.gain.formulas import wavelength_m
from antbench.errors import InputError
from antbench.units import DB_PER_NEPER, DIPOLE_GAIN_DBI

# In Rayleigh lengths. The phase centre of an optimum horn lies about this deep, and the middle of
# a Yagi's boom about as far from its tip.
_DEEPEST_PHASE_CENTRE = 1.4
MIN_DISTANCE_RATIO = 1.5
"""Readings at distances closer together than this cannot be extrapolated, and are averaged."""
_FIT_STEPS = 12
MOST_HIDDEN_DB = 3.0
"""Beyond this the near field tells nothing of the gain, and the warning is certain."""
_HIDDEN_PASSES = 3
_LONGEST_RAYLEIGH = 1.75

_ANTENNAS = {
    "test": ("test", "source"),
    "standard": ("standard", "source"),
    "pair": ("test", "test"),
    **{link: (link[0], link[1]) for link in ("ab", "ac", "bc")},
}
Gains = Mapping[str, FloatArray]
"""In dBi, by antenna."""


@dataclass(frozen=True, eq=False)
class FarFieldLevel:
    """A link's level as Friis would have it at the reference distance."""

    db: FloatArray
    distance_m: FloatArray
    """At which it was read, rising."""
    weights: FloatArray
    """How far `db` moves for each dB of the reading at each distance; a row a distance."""
    depth_m: float | FloatArray = 0.0
    """p₁ + p₂, as stated or fitted."""
    rayleigh_m: float | FloatArray = 0.0
    """z₁ + z₂, where that was allowed for."""
    is_extrapolated: bool = False
    misfit_db: FloatArray | None = None
    """The standard deviation of the readings about the fit. It needs three distances."""


@dataclass(frozen=True)
class RangeLength:
    """How a pattern's range stands. Its standard is read before the antenna's gain is known."""

    distance_m: float
    size_m: float | None = None
    standard_dbi: float | None = None
    """The lowest over the band. None for relative levels."""
    knows_phase_centre: bool = False

    def hidden_db(self, frequency_hz: float, gain_dbi: float) -> float:
        """How much more of this gain than of the standard's the range may hide."""
        if self.standard_dbi is None or gain_dbi <= self.standard_dbi:
            return 0.0
        hertz, gains_dbi = np.array(frequency_hz), np.array([self.standard_dbi, gain_dbi])
        for _ in range(_HIDDEN_PASSES):
            depth_m = deepest_phase_centre_m(hertz, gains_dbi, self.size_m)
            standard_db, own_db = shortfall_db(
                np.array([self.distance_m]),
                0.0 if self.knows_phase_centre else depth_m,
                _LONGEST_RAYLEIGH * rayleigh_length_m(hertz, gains_dbi),
            )[0]
            gains_dbi[1] = gain_dbi + min(own_db - standard_db, MOST_HIDDEN_DB)
        return float(own_db - standard_db)


def setup_of(link: str) -> str:
    """The first reading of the same two antennas: `standard` for `standard_again`."""
    return link.partition("_")[0]


def antennas_of(link: str) -> tuple[str, ...]:
    """None for a through."""
    return _ANTENNAS.get(setup_of(link), ())


def rayleigh_length_m(frequency_hz: FloatArray, gain_dbi: FloatArray) -> FloatArray:
    return np.asarray(10 ** (gain_dbi / 10) * wavelength_m(frequency_hz) / (8 * np.pi))


def deepest_phase_centre_m(
    frequency_hz: FloatArray, gain_dbi: FloatArray, size_m: float | None
) -> FloatArray:
    """For an antenna of unknown kind. A wideband one is longer than its gain shows, so half of
    its size counts too, the more so the further its gain is above a dipole's."""
    directive = np.maximum(1 - 10 ** ((DIPOLE_GAIN_DBI - gain_dbi) / 10), 0.0)
    by_gain_m = _DEEPEST_PHASE_CENTRE * rayleigh_length_m(frequency_hz, gain_dbi)
    return np.asarray(np.maximum(by_gain_m, directive * (size_m or 0.0) / 2))


def shortfall_db(
    distance_m: FloatArray, depth_m: float | FloatArray, rayleigh_m: float | FloatArray
) -> FloatArray:
    """How far a link lies below Friis; a row for each distance."""
    distance = distance_m[:, None]
    return np.asarray(10 * np.log10(((distance + depth_m) ** 2 + rayleigh_m**2) / distance**2))


def averaged(
    level_db: FloatArray, distance_m: FloatArray, reference_m: float, depth_m: float
) -> FarFieldLevel:
    """From one distance, or several near each other, with the phase centres as stated."""
    if distance_m[0] + depth_m <= 0:
        raise InputError(
            "The phase centres lie further in front than the antennas are apart. A phase centre "
            "is given as its depth behind the point from which the distance is measured."
        )
    referred_db = _referred_db(level_db, distance_m, reference_m)
    far_db = (referred_db + shortfall_db(distance_m, depth_m, 0.0)).mean(axis=0)
    return FarFieldLevel(far_db, distance_m, np.full(level_db.shape, 1 / len(level_db)), depth_m)


def extrapolated(
    level_db: FloatArray, distance_m: FloatArray, reference_m: float, rayleigh_m: float | FloatArray
) -> FarFieldLevel:
    """The far-field level and the depth that fit all distances, by Gauss and Newton."""
    referred_db, distance = _referred_db(level_db, distance_m, reference_m), distance_m[:, None]
    depth_m = np.zeros(level_db.shape[1])
    for _ in range(_FIT_STEPS):
        corrected_db = referred_db + shortfall_db(distance_m, depth_m, rayleigh_m)
        slope = DB_PER_NEPER * (distance + depth_m) / ((distance + depth_m) ** 2 + rayleigh_m**2)
        spread = slope - slope.mean(axis=0)
        lever = spread / np.maximum(np.sum(spread**2, axis=0), 1e-12)
        step_m = np.clip(np.sum(lever * corrected_db, axis=0), -distance[0] / 2, distance[0] / 2)
        depth_m = np.maximum(depth_m - step_m, -distance[0] / 2)
    corrected_db = referred_db + shortfall_db(distance_m, depth_m, rayleigh_m)
    return FarFieldLevel(
        corrected_db.mean(axis=0),
        distance_m,
        1 / len(distance) - slope.mean(axis=0) * lever,
        depth_m,
        rayleigh_m,
        is_extrapolated=True,
        misfit_db=corrected_db.std(axis=0, ddof=2) if len(distance) > 2 else None,
    )


def _referred_db(level_db: FloatArray, distance_m: FloatArray, reference_m: float) -> FloatArray:
    return np.asarray(level_db + 20 * np.log10(distance_m[:, None] / reference_m))
