"""Checks and limits as people read them."""

from collections.abc import Sequence

from antbench.analysis.limits import Limits
from antbench.analysis.reflection import gamma_from_vswr, return_loss_db
from antbench.analysis.verdicts import Check, Verdict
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
_YES_OR_NO = "yes"
# A sloping limit is drawn as this many level steps.
_STEPS_IN_SLOPE = 12


def format_value(value: float | None, unit: str) -> str:
    if unit == "Hz":
        return format_frequency(value)
    if unit == _YES_OR_NO and value is not None:
        return "yes" if value else "no"
    return format_number(value, "°", 1) if unit == "deg" else format_number(value, unit)


def _difference(value: float | None, unit: str) -> str:
    if value is not None and unit == "Hz":
        return format_frequency(float(f"{value:.3g}"))
    return format_value(value, "dB" if unit == "dBi" else unit)


def _limit(check: Check) -> str:
    if check.unit == _YES_OR_NO:
        return "yes"
    if check.minimum is None or check.maximum is None:
        return f"{'≤' if check.minimum is None else '≥'} {format_value(check.limit, check.unit)}"
    unit, size = frequency_unit(check.maximum) if check.unit == "Hz" else (check.unit, 1.0)
    ends = f"{check.minimum / size:.6g} to {check.maximum / size:.6g}"
    return f"{ends}°" if unit == "deg" else f"{ends} {unit}"


def checks_table(checks: Sequence[Check], title: str = "") -> Table:
    rows = [
        (
            check.name,
            format_value(check.value, check.unit),
            _difference(check.uncertainty, check.unit),
            _limit(check),
            MISSING
            if check.margin is None or check.unit == _YES_OR_NO
            else "+" * (check.margin > 0) + _difference(check.margin, check.unit),
            check.verdict,
            check.reason,
        )
        for check in checks
    ]
    header = ("Check", "Value", "±", "Limit", "Margin", "Verdict", "Note")
    return Table(header, rows, title, [VERDICT_TONES[check.verdict] for check in checks])


def limit_lines(limits: Limits) -> list[LimitLine]:
    """The match limits, in return loss, for the plots of a reflection."""
    lines = []
    for match in limits.matches:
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
