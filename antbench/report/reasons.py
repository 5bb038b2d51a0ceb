"""Why a unit did not pass, in one line for the operator."""

from antbench.analysis.verdict.verdicts import YES_OR_NO, Check, Judgement
from antbench.measure.findings import outcome_of
from antbench.measure.record import FAILING
from antbench.report.checks import format_value
from antbench.units import format_frequency, format_number

_MAX_EXTRA_DIGITS = 6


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
    value, limit = _with_enough_digits(check.value, check.limit, check.unit)
    if check.margin >= 0:
        return f"{check.name} {value} is within its guard band of {limit}"
    return f"{check.name} {value} is {'below' if check.value < check.limit else 'above'} {limit}"


def _with_enough_digits(value: float, limit: float, unit: str) -> list[str]:
    """With more digits where the usual ones would say that 2.00 is above 2.00."""
    texts = [format_value(number, unit) for number in (value, limit)]
    for extra in range(1, _MAX_EXTRA_DIGITS + 1):
        if texts[0] != texts[1] or value == limit:
            break
        texts = [
            format_frequency(number, 5 + extra)
            if unit == "Hz"
            else format_number(number, unit.replace("deg", "°"), 2 + extra)
            for number in (value, limit)
        ]
    return texts
