"""Choosing the next geometry to simulate.

A circuit fit reduces each run to two numbers: where the match lies, and the coupling β, which is
1 for a perfect match. The cavity model knows well how both change with the geometry, though not
their exact values. So it is shifted onto the runs so far, and the next geometry is its optimum.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from antbench.analysis.circuit import fit_circuit
from antbench.analysis.trace import Trace
from antbench.design.first_guess import with_feed
from antbench.design.geometry import longest_overlap, offset_range
from antbench.design.microstrip import NARROWEST_TRACK_M
from antbench.design.patch import Patch
from antbench.design.predict import best_match, predict_s11
from antbench.design.solve import find_minimum
from antbench.design.triangle import resonance, side_from_frequency
from antbench.errors import InputError

WANTED_RETURN_LOSS_DB = 15.0
WANTED_GAMMA = 10 ** (-WANTED_RETURN_LOSS_DB / 20)
# The feed is left alone from 22 dB on, which leaves room for the mesh's and the board's errors.
_AMPLE_GAMMA = 0.08
_WORTHWHILE_GAMMA = 0.01
_NEARBY_SHARE = 0.2
_ADJUSTED = {"proximity": "overlap_m", "probe": "offset_m", "edge": "transformer_width_m"}


@dataclass(frozen=True)
class Trial:
    patch: Patch
    match_hz: float
    log_coupling: float
    q: float

    @classmethod
    def of(cls, patch: Patch, trace: Trace, match_hz: float) -> "Trial":
        fit = fit_circuit(trace, match_hz)
        return cls(patch, match_hz, math.log(fit.coupling), fit.q)

    def detuning(self, frequency_hz: float) -> float:
        """From the match to `frequency_hz`, in widths of a perfect match's 10 dB band, 2f / 3Q."""
        return abs(self.match_hz / frequency_hz - 1) * 1.5 * self.q


def next_patch(trials: Sequence[Trial], frequency_hz: float, tolerance: float) -> Patch | None:
    """None once the last trial is detuned by less than `tolerance` and its feed is at its best."""
    last = trials[-1]
    moved = _with_better_feed(trials)
    if moved == last.patch and last.detuning(frequency_hz) <= tolerance:
        return None
    expected_hz = last.match_hz * best_match(moved)[0] / best_match(last.patch)[0]
    wanted_hz = resonance(moved) * frequency_hz / expected_hz
    side_m = side_from_frequency(wanted_hz, moved.substrate.eps_r, moved.total_height_m)
    resized = replace(moved, side_m=_rounded(side_m, 5))
    scale = 1.0 if moved.feed.kind == "edge" else side_m / moved.side_m
    low_m, high_m = _feed_range(resized)
    return _placed(resized, min(max(_rounded(_feed_size(moved) * scale, 4), low_m), high_m))


def _with_better_feed(trials: Sequence[Trial]) -> Patch:
    patch, gamma = trials[-1].patch, _depth(trials[-1].log_coupling)
    if gamma <= _AMPLE_GAMMA:
        return patch
    error, now_m = _model_error(trials), _feed_size(patch)

    def expected(size_m: float) -> float:
        return _depth(_modelled_log_coupling(_placed(patch, size_m)) + error(size_m))

    low_m, high_m = _feed_range(patch)
    reach_m = _NEARBY_SHARE * (high_m - low_m)
    best_m = find_minimum(expected, max(low_m, now_m - reach_m), min(high_m, now_m + reach_m))
    if expected(best_m) > WANTED_GAMMA:
        best_m = min(best_m, find_minimum(expected, low_m, high_m), key=expected)
    return _placed(patch, best_m) if expected(best_m) < gamma - _WORTHWHILE_GAMMA else patch


def _model_error(trials: Sequence[Trial]) -> Callable[[float], float]:
    """What the model's ln β lacks, against the feed's size: a line through two nearby trials."""

    def error(trial: Trial) -> float:
        modelled = _modelled_log_coupling(trial.patch)
        return trial.log_coupling - modelled if math.isfinite(modelled) else 0.0

    last = trials[-1]
    low_m, high_m = _feed_range(last.patch)
    now_m, now, reach_m = _feed_size(last.patch), error(last), _NEARBY_SHARE * (high_m - low_m)
    slope = 0.0
    for trial in reversed(trials):
        apart_m = _feed_size(trial.patch) - now_m
        if reach_m / 10 < abs(apart_m) < 2 * reach_m:
            slope = (error(trial) - now) / apart_m
            break
    return lambda size_m: now + slope * min(max(size_m - now_m, -reach_m), reach_m)


def _modelled_log_coupling(patch: Patch) -> float:
    try:
        return math.log(fit_circuit(predict_s11(patch)).coupling)
    except InputError:
        # No dip: the feed sits where the mode has no field.
        return -math.inf


def _depth(log_coupling: float) -> float:
    """|Γ| at the match: |β - 1| / (β + 1)."""
    return abs(math.tanh(log_coupling / 2))


def _feed_size(patch: Patch) -> float:
    return patch.feed.size(_ADJUSTED[patch.feed.kind])


def _placed(patch: Patch, size_m: float) -> Patch:
    return with_feed(patch, **{_ADJUSTED[patch.feed.kind]: size_m})


def _feed_range(patch: Patch) -> tuple[float, float]:
    if patch.feed.kind == "proximity":
        return 0.0, longest_overlap(patch)
    if patch.feed.kind == "probe":
        return offset_range(patch)
    return NARROWEST_TRACK_M, max(2 * patch.feed.size("width_m"), _feed_size(patch))


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
