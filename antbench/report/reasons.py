"""Why a unit did not pass, in one line for the operator."""

from antbench.analysis.verdicts import Check, Judgement
from antbench.measure.findings import YES_OR_NO, outcome_of
from antbench.measure.record import FAILING
from antbench.report.checks import format_value


def reason_of(judgement: Judgement) -> str:
    """The checks that decided it, in a line; empty for a plain pass."""
    if judgement.verdict == "pass":
        return ""
    failed = outcome_of(judgement) == "fail"
    deciding = FAILING if failed else (judgement.verdict,)
    reasons = [_explained(check) for check in judgement.checks if check.verdict in deciding]
    return "; ".join(reasons) or judgement.reason


def _explained(check: Check) -> str:
    if check.value is None or check.margin is None or check.unit == YES_OR_NO:
        return f"{check.name}: {check.reason}"
    value, limit = (format_value(number, check.unit) for number in (check.value, check.limit))
    if check.margin >= 0:
        return f"{check.name} {value} is within its guard band of {limit}"
    return f"{check.name} {value} is {'below' if check.value < check.limit else 'above'} {limit}"
