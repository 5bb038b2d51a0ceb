"""The checks of a reflection, made so that no spike, ripple null or hidden dip decides them."""

from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.cautions.samples import NarrowDip
from antbench.analysis.reflection.cautions.sampling import fine_sweep_text
from antbench.analysis.trace import Trace
from antbench.analysis.verdict.limits import (
    BandwidthLimit,
    Limits,
    MatchLimit,
    ReflectionLimit,
    ResonanceLimit,
)
from antbench.analysis.verdict.match_checks import check_bandwidth, check_match, check_resonance
from antbench.analysis.verdict.verdicts import Check, worst_check

# How far from a dip that lies between samples they say nothing sure.
_UNSURE_STEPS = 1.5


def check_reflection(limit: ReflectionLimit, trace: Trace | None, limits: Limits) -> Check:
    if trace is None:
        return _check(limit, None, limits)
    examined = examine(trace)
    if isinstance(limit, ResonanceLimit):
        check = _check(limit, examined.antenna, limits)
    else:
        check = _check(limit, trace, limits)
        if examined.has("spike"):
            check = worst_check((check, _check(limit, examined.trace, limits)))
    for dip in examined.narrow_dips:
        if _may_turn_on(dip, limit, check):
            return check.undecided(f"the steps are too long; sweep {fine_sweep_text(dip)}")
    return check


def _check(limit: ReflectionLimit, trace: Trace | None, limits: Limits) -> Check:
    match limit:
        case ResonanceLimit():
            return check_resonance(limit, trace, limits)
        case MatchLimit():
            return check_match(limit, trace, limits)
        case BandwidthLimit():
            return check_bandwidth(limit, trace, limits)
    raise TypeError(f"No check is written for {type(limit).__name__} '{limit.name}'.")


def _may_turn_on(dip: NarrowDip, limit: ReflectionLimit, check: Check) -> bool:
    """Whether a finer sweep of this dip could change the verdict."""
    reach_hz = _UNSURE_STEPS * dip.step_hz
    low_hz, high_hz = dip.frequency_hz - reach_hz, dip.frequency_hz + reach_hz
    match limit:
        case ResonanceLimit(minimum=lowest, maximum=highest) if lowest and highest:
            slack_hz = dip.step_hz / 2
            is_near = lowest - slack_hz < dip.frequency_hz < highest + slack_hz
            return is_near and check.verdict != "pass"
        case MatchLimit(segments=segments):
            if check.verdict == "fail":
                return low_hz <= segments[0][0] and segments[-1][1] <= high_hz
            return any(low <= high_hz and high >= low_hz for low, high, _, _ in segments)
        case BandwidthLimit():
            is_far_too_narrow = check.verdict == "fail" and (limit.minimum or 0.0) > 2 * reach_hz
            return low_hz <= limit.frequency_hz <= high_hz and not is_far_too_narrow
    return False
