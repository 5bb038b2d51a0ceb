"""Choosing the next geometry to simulate.

A circuit fit reduces each run to two numbers: where the match lies, and the coupling β, which is
1 for a perfect match. The cavity model knows well how both change with the geometry, though not
their exact values. So it is shifted onto the runs so far, and the next geometry is its optimum.
"""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from antbench.analysis.reflection.circuit import fit_circuit
from antbench.analysis.trace import Trace
from antbench.design.patch.constraints import feed_range, feed_size_on, with_feed_in_range
from antbench.design.patch.first_guess import size_to_shift
from antbench.design.patch.losses import mode_losses
from antbench.design.patch.model import Patch
from antbench.design.patch.predict import best_match, coupling, coupling_of
from antbench.design.solve import find_minimum
from antbench.errors import InputError

WANTED_RETURN_LOSS_DB = 15.0
WANTED_GAMMA = 10 ** (-WANTED_RETURN_LOSS_DB / 20)
# The feed is left alone from 22 dB on, which leaves room for the mesh's and the board's errors.
_AMPLE_GAMMA = 0.08
_WORTHWHILE_GAMMA = 0.01
_NEARBY_SHARE = 0.2


@dataclass(frozen=True)
class Trial:
    patch: Patch
    match_hz: float
    log_coupling: float
    q: float

    @classmethod
    def of(cls, patch: Patch, trace: Trace, match_hz: float) -> "Trial":
        try:
            fit = fit_circuit(trace, match_hz)
        except InputError:
            # A faint dip defeats the fit, yet still tells which way to go.
            near = np.abs(trace.frequency_hz / match_hz - 1) < 0.02
            q = 1 / mode_losses(patch).total
            return cls(patch, match_hz, math.log(coupling_of(trace.values[near])), q)
        return cls(patch, match_hz, math.log(fit.coupling), fit.q)

    @property
    def gamma(self) -> float:
        return _depth(self.log_coupling)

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
    size_m = _rounded(size_to_shift(moved, expected_hz / frequency_hz), 5)
    return with_feed_in_range(moved.resized(size_m), _rounded(feed_size_on(moved, size_m), 4))


def _with_better_feed(trials: Sequence[Trial]) -> Patch:
    patch, gamma = trials[-1].patch, trials[-1].gamma
    if gamma <= _AMPLE_GAMMA:
        return patch
    low_m, high_m = feed_range(patch)
    now_m, reach_m = patch.feed_size_m, _NEARBY_SHARE * (high_m - low_m)
    errors = _model_errors(trials, reach_m / 10)

    def expected(size_m: float) -> float:
        modelled = _modelled_log_coupling(patch.with_feed_size(size_m))
        return _depth(modelled + _interpolated(errors, size_m, reach_m))

    best_m = find_minimum(expected, max(low_m, now_m - reach_m), min(high_m, now_m + reach_m))
    if expected(best_m) > WANTED_GAMMA:
        best_m = min(best_m, find_minimum(expected, low_m, high_m), key=expected)
    if expected(best_m) < gamma - _WORTHWHILE_GAMMA:
        return patch.with_feed_size(best_m)
    if gamma > WANTED_GAMMA - _WORTHWHILE_GAMMA:
        # The model may have the best place wrong, so look to either side before giving up.
        for step_m in (reach_m / 2, -reach_m / 2):
            is_known = any(0 < (size_m - now_m) / step_m < 4 for size_m in errors)
            if not is_known and low_m <= now_m + step_m <= high_m:
                return patch.with_feed_size(now_m + step_m)
    return patch


def _model_errors(trials: Sequence[Trial], apart_m: float) -> dict[float, float]:
    """What the model's ln β lacks, by the feed's size on the last patch. Later trials prevail."""
    errors: dict[float, float] = {}
    for trial in reversed(trials):
        size_m = feed_size_on(trial.patch, trials[-1].patch.shape.size_m)
        if all(abs(size_m - other_m) > apart_m for other_m in errors):
            errors[size_m] = trial.log_coupling - _modelled_log_coupling(trial.patch)
    return errors


def _interpolated(errors: dict[float, float], size_m: float, reach_m: float) -> float:
    """Straight between the points, and onward for `reach_m` past the outermost."""
    if len(errors) == 1:
        return next(iter(errors.values()))
    sizes_m = sorted(errors)
    index = min(max(bisect(sizes_m, size_m), 1), len(sizes_m) - 1)
    low_m, high_m = sizes_m[index - 1 : index + 1]
    share = (min(max(size_m, low_m - reach_m), high_m + reach_m) - low_m) / (high_m - low_m)
    return errors[low_m] + share * (errors[high_m] - errors[low_m])


def _modelled_log_coupling(patch: Patch) -> float:
    return math.log(coupling(patch))


def _depth(log_coupling: float) -> float:
    """|Γ| at the match: |β - 1| / (β + 1)."""
    return abs(math.tanh(log_coupling / 2))


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
