"""How far an analyser's own correction can be trusted, from the little that most of them tell."""

import re
from collections.abc import Mapping
from typing import Literal

from antbench.analysis.trace import CorrectionState
from antbench.instruments.roles import Parameter
from antbench.instruments.vnas.checks import Finding, Grid

Kind = Literal["none", "full", "one-port", "response", "reflection response", "through"]
"""A `response` is of whichever parameter was asked about."""

STATES: dict[Finding, CorrectionState] = {
    **{state: state for state in ("on", "interpolated", "doubtful", "off", "unknown")},
    "partial": "doubtful",
    "beyond screen": "doubtful",
    "saved": "unknown",
    "span untold": "unknown",
    "kind untold": "unknown",
    "both untold": "unknown",
}
NOTES: dict[Finding, str] = {
    "partial": "on, but not from an open, a short and a load",
    "beyond screen": "on, but swept beyond the span on the analyser's screen",
    "saved": "on, with the calibration that was last saved on the analyser",
    "span untold": "on, but its span is not known",
    "kind untold": "on, but its kind is not known",
    "both untold": "on, but its span and kind are not known",
}
"""What the state alone leaves unsaid. It is saved with the sweep."""
_LEAVE_RAW: dict[Parameter, tuple[Kind, ...]] = {
    "S11": ("none", "through"),
    "S21": ("none", "one-port", "reflection response"),
}


def kind_named(reply: str, patterns: Mapping[str, Kind]) -> Kind | None:
    fitting = (kind for pattern, kind in patterns.items() if re.match(pattern, reply, re.I))
    return next(fitting, None)


def judge_correction(
    parameter: Parameter,
    kind: Kind | None,
    swept: Grid,
    screen: Grid,
    stated_hz: tuple[float, ...] | None,
    told: CorrectionState | None = None,
) -> Finding:
    """For a correction that is switched on. `told` is the analyser's own view of the span, and
    `stated_hz` the span of a full calibration that the bench file vouches for."""
    if told == "off" or kind in _LEAVE_RAW[parameter]:
        return "off"
    if parameter == "S11" and kind in ("response", "reflection response"):
        return "partial"
    # The bounds of a full calibration are claimed for reflections only.
    knows_kind = bool(kind or stated_hz) or parameter == "S21"
    if told:
        return told if knows_kind or told not in ("on", "interpolated") else "kind untold"
    if stated_hz:
        return Grid(stated_hz[0], stated_hz[1], screen.points).correction_at(swept)
    if not screen.covers(swept):
        return "beyond screen"
    return "span untold" if knows_kind else "both untold"
