"""A value against its limit, and many such checks as one verdict."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.verdict.limits import Decision, Limit

Verdict = Literal["fail", "conditional fail", "incomplete", "conditional pass", "pass", "skipped"]
_WORST_FIRST = ("fail", "conditional fail", "incomplete", "conditional pass", "pass", "skipped")
YES_OR_NO = "yes"
"""The unit of a check that the operator answers."""
PASSING = ("pass", "conditional pass")
# A value typed as exactly the limit must survive its trip from dB to linear and back.
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Check:
    name: str
    value: float | None
    limit: float
    """The bound that the value is nearest to, or beyond."""
    minimum: float | None
    maximum: float | None
    unit: str
    margin: float | None
    """Positive inside the limit."""
    uncertainty: float | None
    """Expanded; toward the limit where it is asymmetric."""
    verdict: Verdict
    reason: str
    frequency_hz: float | None = None

    def unproven(self, reason: str) -> "Check":
        """For a measurement that saw only part of the limit: it can fail it, but not pass it."""
        if self.verdict == "fail":
            return self
        return self.undecided(reason)

    def undecided(self, reason: str) -> "Check":
        return replace(self, verdict="incomplete", margin=None, reason=reason)


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    checks: tuple[Check, ...]
    warnings: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()

    @property
    def passed(self) -> bool:
        return self.verdict in PASSING

    @property
    def reason(self) -> str:
        """The checks that prevent a plain pass."""
        if all(check.verdict == "skipped" for check in self.checks):
            return "No limit of the target applies to what was measured."
        held_up = [check for check in self.checks if check.verdict not in ("pass", "skipped")]
        names = {v: [check.name for check in held_up if check.verdict == v] for v in _WORST_FIRST}
        return "; ".join(f"{v}: {', '.join(found)}" for v, found in names.items() if found)


def decide(margin: float, uncertainty: float, decision: Decision) -> Verdict:
    """Guard-banded acceptance, in the manner of ILAC G8."""
    guard = 0.0 if decision.rule == "simple" else decision.factor * uncertainty
    if margin >= guard - _ROUNDING:
        return "pass"
    if decision.rule == "conditional" and math.isfinite(margin) and margin >= -guard - _ROUNDING:
        return "conditional pass" if margin >= -_ROUNDING else "conditional fail"
    return "fail"


def check_value(
    limit: Limit,
    unit: str,
    value: float,
    uncertainty: float | None,
    decision: Decision,
    reason: str = "",
    frequency_hz: float | None = None,
) -> Check:
    if math.isnan(value):
        return unjudged(limit, unit, "the reading is not a number")
    low, high = limit.minimum, limit.maximum
    margin, bound = _nearest_bound(value, low, high)
    verdict = decide(margin, uncertainty or 0.0, decision)
    if verdict == "fail" and margin >= 0:
        reason = ", ".join(filter(None, (reason, "inside the guard band")))
    check = Check(
        limit.name,
        value,
        bound,
        low,
        high,
        unit,
        margin,
        uncertainty,
        verdict,
        reason,
        frequency_hz,
    )
    if uncertainty is None and decision.rule != "simple":
        return check.unproven("state its [uncertainty]")
    return check


def _nearest_bound(value: float, low: float | None, high: float | None) -> tuple[float, float]:
    """The least margin, and the bound that leaves it."""
    sides = [] if low is None else [(value - low, low)]
    return min(sides if high is None else [*sides, (high - value, high)])


def unjudged(limit: Limit, unit: str, reason: str, verdict: Verdict = "incomplete") -> Check:
    """A check with no value."""
    bound = (limit.maximum or 0.0) if limit.minimum is None else limit.minimum
    low, high = limit.minimum, limit.maximum
    return Check(limit.name, None, bound, low, high, unit, None, None, verdict, reason)


def not_measured(limit: Limit, unit: str) -> Check:
    return unjudged(limit, unit, "not measured", "skipped" if limit.optional else "incomplete")


def worst_check(checks: Iterable[Check]) -> Check:
    return min(checks, key=lambda c: (_WORST_FIRST.index(c.verdict), _margin(c)))


def _margin(check: Check) -> float:
    """The margin, also of a check that shows none because it is incomplete."""
    if check.value is None:
        return 0.0
    return _nearest_bound(check.value, check.minimum, check.maximum)[0]


def overall_verdict(verdicts: Iterable[Verdict]) -> Verdict:
    """The worst of them. With nothing judged there is no pass."""
    worst: Verdict = min(verdicts, key=_WORST_FIRST.index, default="skipped")
    return "incomplete" if worst == "skipped" else worst
