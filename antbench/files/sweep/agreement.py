"""Candidates whose values agree are one trace, given in several forms or twice."""

from collections.abc import Sequence

import numpy as np

from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files.sweep.candidates import Candidate

_MAX_COMPARED = 16
# What rounding a VSWR to two decimals, or dB or degrees to one, does to Γ.
_ROUNDING = 0.003
_RELATIVE_ROUNDING = 0.006
_SAME = 1e-6
# The forms that lose least to rounding.
_FINEST = ("re", "db", "loss")


def as_one_trace(candidates: Sequence[Candidate]) -> Candidate | None:
    """The fullest of them, if all the others say the same."""
    if not 0 < len(candidates) <= _MAX_COMPARED:
        return None
    has_phase = {c: bool((trace := _loaded(c)) and trace.has_phase) for c in candidates}
    ranked = sorted(
        candidates, key=lambda c: (not has_phase[c], *(f not in c.forms for f in _FINEST))
    )
    # Readings of one column, as VSWR and as return loss, prove nothing about each other.
    places = [candidate.place for candidate in candidates]
    settled = (c for c in ranked if c.place is None or places.count(c.place) == 1)
    best = next(settled, None)
    return best if best and not differing(best, candidates) else None


def differing(chosen: Candidate, others: Sequence[Candidate]) -> list[Candidate]:
    """Those that say something else. A column agrees if one of its readings does."""
    others = [other for other in others if other is not chosen]
    trace = _loaded(chosen) if 0 < len(others) <= _MAX_COMPARED else None
    if trace is None:
        return others
    same = [c for c in others if _agree(trace, _loaded(c), c.forms == chosen.forms)]
    places = {candidate.place for candidate in same} - {None}
    return [other for other in others if other not in same and other.place not in places]


def _loaded(candidate: Candidate) -> Trace | None:
    try:
        return candidate.load()
    except InputError:
        return None


def _agree(first: Trace, second: Trace | None, is_same_form: bool) -> bool:
    """Only a change of form excuses a difference: two boards may be very much alike."""
    if second is None or first.frequency_hz.shape != second.frequency_hz.shape:
        return False
    if not np.allclose(first.frequency_hz, second.frequency_hz, rtol=1e-9, equal_nan=True):
        return False
    pair = [first.values, second.values]
    ours, theirs = pair if first.has_phase and second.has_phase else np.abs(pair)
    allowed = _SAME if is_same_form else _ROUNDING + _RELATIVE_ROUNDING * np.abs(ours)
    compared = np.isfinite(ours) & np.isfinite(theirs)
    return bool(compared.mean() > 0.5 and np.all((np.abs(ours - theirs) <= allowed)[compared]))
