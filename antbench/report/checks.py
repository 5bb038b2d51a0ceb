"""Checks and limits as people read them."""

import math
from collections.abc import Sequence

from antbench.analysis.reflection.gamma import gamma_from_vswr, return_loss_db
from antbench.analysis.verdict.limits import Limits
from antbench.analysis.verdict.verdicts import YES_OR_NO, Check, Verdict
from antbench.report.document import Table, Tone
from antbench.report.reflection_plots import LimitLine
from antbench.units import MISSING, format_frequency, format_number, frequency_unit

VERDICT_TONES: dict[Verdict, Tone] = {
    "pass": "good",
    "conditional pass": "doubtful",
    "conditional fail": "bad",
    "fail": "bad",
    "incomplete": "doubtful",
    "skipped": "neutral",
}
# The unit of a question that an operator answers.
# A sloping limit is drawn as this many level steps.
_STEPS_IN_SLOPE = 12
_MAX_DECIMALS = 4


def format_value(value: float | None, unit: str) -> str:
    if unit == "Hz":
        return format_frequency(value)
    if unit == YES_OR_NO and value is not None:
        return "yes" if value else "no"
    return format_number(value, "°", 1) if unit == "deg" else format_number(value, unit)


def checks_table(checks: Sequence[Check], title: str = "") -> Table:
    """A check's note stands under its value, so that the table fits 80 columns."""
    rows = [
        (check.name, _value_and_note(check), _limit(check), _margin(check), check.verdict)
        for check in checks
    ]
    header = ("Check", "Value", "Limit", "Margin", "Verdict")
    return Table(header, rows, title, [VERDICT_TONES[check.verdict] for check in checks])


def _unit(check: Check) -> tuple[str, float]:
    """What follows each of a check's numbers, and its size. GHz would bury a margin in zeros."""
    if check.unit == "Hz":
        unit, size = frequency_unit(min(check.limit, 1e6))
        return f" {unit}", size
    return "°" if check.unit == "deg" else f" {check.unit}".rstrip(), 1.0


def _decimals(check: Check) -> int:
    """Those that show two digits of the uncertainty."""
    if not (check.uncertainty and math.isfinite(check.uncertainty)):
        return 1 if check.unit in ("Hz", "deg") else 2
    rounded = float(f"{check.uncertainty / _unit(check)[1]:.2g}")
    return min(max(1 - math.floor(math.log10(rounded)), 0), _MAX_DECIMALS)


def _value_and_note(check: Check) -> str:
    if check.value is None:
        return check.reason or MISSING
    (unit, size), decimals = _unit(check), _decimals(check)
    numbers = [check.value, *filter(None, [check.uncertainty])]
    text = " ± ".join(format_number(number / size, "", decimals) for number in numbers) + unit
    if check.unit == YES_OR_NO:
        text = format_value(check.value, check.unit)
    return f"{text}\n({check.reason})" if check.reason else text


def _limit(check: Check) -> str:
    if check.unit == YES_OR_NO:
        return "yes"
    unit, size = _unit(check)
    if check.minimum is None or check.maximum is None:
        return f"{'≤' if check.minimum is None else '≥'} {check.limit / size:.6g}{unit}"
    return f"{check.minimum / size:.6g} to {check.maximum / size:.6g}{unit}"


def _margin(check: Check) -> str:
    if check.margin is None or check.unit == YES_OR_NO:
        return MISSING
    (unit, size), decimals = _unit(check), _decimals(check)
    margin = check.margin / size
    # A value that rounds onto its limit still shows on which side it lies.
    while decimals < _MAX_DECIMALS and margin and not round(margin, decimals):
        decimals += 1
    return "+" * (margin > 0) + format_number(margin, "", decimals) + unit.replace("dBi", "dB")


def limit_lines(limits: Limits) -> list[LimitLine]:
    """The match limits, in return loss, for the plots of a reflection."""
    lines = []
    for match in (each for each in limits.matches if each.poorest is not None):
        for low_hz, high_hz, first, last in match.segments:
            steps = 1 if first == last else _STEPS_IN_SLOPE
            step_hz = (high_hz - low_hz) / steps
            for step in range(steps):
                level = first + (last - first) * (step + 0.5) / steps
                if match.quantity == "vswr":
                    level = float(return_loss_db(gamma_from_vswr(level)))
                start_hz = low_hz + step * step_hz
                lines.append(LimitLine(start_hz, start_hz + step_hz, level))
    return lines
