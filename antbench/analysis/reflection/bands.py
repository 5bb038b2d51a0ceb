"""Matched bands and resonances of a reflection trace."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import FloatArray, covers, median
from antbench.analysis.reflection.gamma import Residuals, gamma_from_vswr, return_loss_db, vswr
from antbench.analysis.trace import Trace
from antbench.analysis.trace_cache import kept_with_trace
from antbench.errors import InputError

BROADBAND_RATIO = 2.0
# A dip is a resonance when |Γ| climbs this much on both sides, and clear of the noise.
RESONANCE_RISE = 0.05
RESONANCE_RISE_IN_NOISE_SIGMAS = 10.0
_BLOCK_SAMPLES = 16
# A noisy trace that lies on the criterion can hold thousands of bands.
_MAX_BOUNDED = 200
# A value typed as exactly the limit must survive its trip from dB to linear and back.
_ROUNDING_DB = 1e-9


@dataclass(frozen=True)
class Criterion:
    """What counts as matched."""

    name: str
    return_loss_db: float
    vswr: float

    @classmethod
    def of(cls, return_loss: float | None = None, highest_vswr: float | None = None) -> Self:
        """From one of the two limits; return loss ≥ 10 dB when neither is given."""
        if highest_vswr is None:
            level = 10.0 if return_loss is None else return_loss
            if not level > 0:
                raise InputError(
                    f"A return loss limit is positive (10 dB for an S11 of -10 dB), not {level:g}."
                )
            return cls(f"return loss ≥ {level:g} dB", level, float(vswr(10 ** (-level / 20))))
        if return_loss is not None:
            raise InputError("Give a return loss limit or a VSWR limit, not both.")
        if not highest_vswr > 1:
            raise InputError(f"A VSWR limit is above 1, such as 2, not {highest_vswr:g}.")
        level = float(return_loss_db(gamma_from_vswr(highest_vswr)))
        return cls(f"VSWR ≤ {highest_vswr:g}", level, highest_vswr)

    def is_met_by(self, return_loss: float) -> bool:
        return return_loss >= self.return_loss_db - _ROUNDING_DB


@dataclass(frozen=True)
class Band:
    """A run of matched samples. An edge outside the sweep is None, as is all that needs it."""

    f_low_hz: float | None
    f_high_hz: float | None
    f_center_hz: float | None
    bandwidth_hz: float | None
    fractional_bandwidth_pct: float | None
    """100 (fH - fL) / fc, with fc = (fH + fL) / 2."""
    ratio: float | None
    """fH / fL."""
    broadband: bool | None
    """fH / fL ≥ 2."""
    open: bool
    points: int
    f_low_bounds_hz: tuple[float | None, float | None] | None = None
    """Where the true edge may lie, the lower end first. An end beyond the sweep is None."""
    f_high_bounds_hz: tuple[float | None, float | None] | None = None

    @classmethod
    def between(cls, low_hz: float | None, high_hz: float | None, points: int) -> Self:
        if low_hz is None or high_hz is None:
            return cls(low_hz, high_hz, None, None, None, None, None, True, points)
        center, width, ratio = (low_hz + high_hz) / 2, high_hz - low_hz, high_hz / low_hz
        percent, broadband = 100 * width / center, ratio >= BROADBAND_RATIO
        return cls(low_hz, high_hz, center, width, percent, ratio, broadband, False, points)

    def holds(self, frequency_hz: float) -> bool:
        """For a frequency inside the sweep."""
        return (self.f_low_hz or 0.0) <= frequency_hz <= (self.f_high_hz or np.inf)

    def edges_within(self, trace: Trace) -> tuple[float, float]:
        """The part of the band that the sweep saw."""
        return (
            float(trace.frequency_hz[0]) if self.f_low_hz is None else self.f_low_hz,
            float(trace.frequency_hz[-1]) if self.f_high_hz is None else self.f_high_hz,
        )


def find_bands(trace: Trace, criterion: Criterion) -> tuple[Band, ...]:
    """Every run of samples that meets the criterion, with edges linear in dB against frequency."""
    frequency, db, limit = trace.frequency_hz, trace.db, -criterion.return_loss_db
    matched = np.concatenate(([False], db <= limit + _ROUNDING_DB, [False]))
    runs = np.flatnonzero(matched[1:] != matched[:-1]).reshape(-1, 2)

    def edge(inside: int, outside: int) -> float | None:
        if not 0 <= outside < len(db):
            return None
        share = max(0.0, (limit - db[inside]) / (db[outside] - db[inside]))
        return float(frequency[inside] + share * (frequency[outside] - frequency[inside]))

    return tuple(
        Band.between(edge(first, first - 1), edge(end - 1, end), end - first)
        for first, end in runs.tolist()
    )


def with_edge_bounds(
    trace: Trace, bands: Sequence[Band], criterion: Criterion, residuals: Residuals
) -> tuple[Band, ...]:
    """How far each edge moves if |Γ| is wrong by its worst-case error, or bends between samples."""
    level, magnitude = 10 ** (-criterion.return_loss_db / 20), np.abs(trace.values)
    error, axis = residuals.gamma_error(level), trace.frequency_hz

    def crossings_hz(inside: int, outside: int, gamma: float) -> list[float]:
        near, far = float(magnitude[inside]) + 1e-15, float(magnitude[outside]) + 1e-15
        shares = (
            math.log(gamma / near) / math.log(far / near),
            (gamma**2 - near**2) / (far**2 - near**2),
        )
        return [float(axis[inside] + share * (axis[outside] - axis[inside])) for share in shares]

    def bounds(
        edge_hz: float | None, outward: int, points: int
    ) -> tuple[float | None, float | None] | None:
        if edge_hz is None:
            return None
        inside = int(np.searchsorted(axis, edge_hz, side="right" if outward > 0 else "left")) - (
            outward > 0
        )
        beyond, within = magnitude[inside::outward], magnitude[inside::-outward][:points]
        outer = inner = None
        if (poor := np.flatnonzero(beyond > level + error + 1e-9)).size:
            at = inside + outward * int(poor[0])
            outer = outward * max(
                outward * hz for hz in crossings_hz(at - outward, at, level + error)
            )
        if (good := np.flatnonzero(within < level - error - 1e-9)).size:
            at = inside - outward * int(good[0])
            inner = outward * min(
                outward * hz for hz in crossings_hz(at, at + outward, level - error)
            )
        return (inner, outer) if outward > 0 else (outer, inner)

    return tuple(
        replace(
            band,
            f_low_bounds_hz=bounds(band.f_low_hz, -1, band.points),
            f_high_bounds_hz=bounds(band.f_high_hz, 1, band.points),
        )
        if count < _MAX_BOUNDED
        else band
        for count, band in enumerate(bands)
    )


def band_around(
    trace: Trace, frequency_hz: float, criterion: Criterion | None = None
) -> Band | None:
    """The band that holds a swept frequency; at 10 dB return loss unless a criterion is given."""
    if not covers(trace.frequency_hz, frequency_hz):
        return None
    bands = find_bands(trace, criterion or Criterion.of())
    return next((band for band in bands if band.holds(frequency_hz)), None)


@kept_with_trace
def find_resonances(trace: Trace) -> list[int]:
    """The index of each dip's lowest sample. A slope that runs off the sweep is no dip."""
    magnitude = np.abs(trace.values)
    if len(magnitude) < 3:
        return []
    rise = max(RESONANCE_RISE, RESONANCE_RISE_IN_NOISE_SIGMAS * _noise_sigma(magnitude))
    return find_dips(magnitude, rise)


def find_dips(magnitude: FloatArray, rise: float) -> list[int]:
    """The index of each minimum from which the values climb by `rise` on both sides."""
    turns = _turning_points(magnitude, rise)
    dips: list[int] = []
    crest, trough, trough_index = float(magnitude[0]), np.inf, None
    for index, level in zip(turns.tolist(), magnitude[turns].tolist(), strict=True):
        if trough_index is not None and level >= trough + rise:
            dips.append(trough_index)
            crest, trough, trough_index = level, np.inf, None
        elif level <= crest - rise and level < trough:
            trough, trough_index = level, index
        if level > crest:
            crest = level
    return dips


def _turning_points(values: FloatArray, rise: float) -> NDArray[np.intp]:
    """The samples that can matter: of a stretch that moves less than `rise`, only its extremes."""
    stretches = values[: len(values) - len(values) % _BLOCK_SAMPLES].reshape(-1, _BLOCK_SAMPLES)
    starts = np.arange(0, stretches.size, _BLOCK_SAMPLES)
    lowest, highest = starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)
    kept = np.ones(len(values), dtype=bool)
    kept[: stretches.size] = np.repeat(values[highest] - values[lowest] >= rise, _BLOCK_SAMPLES)
    kept[lowest] = kept[highest] = True
    return np.flatnonzero(kept)


def _noise_sigma(values: FloatArray) -> float:
    """From the median second difference, which a smooth curve hardly moves."""
    too_few_to_tell_noise_from_shape = len(values) < 50
    if too_few_to_tell_noise_from_shape:
        return 0.0
    return median(np.abs(np.diff(values, 2))) / (0.6745 * 6**0.5)
