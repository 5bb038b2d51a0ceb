"""The tuning view: how far the resonance has to go, and which way."""

import math

from antbench.analysis.arrays import covers
from antbench.analysis.reflection.gamma import match_at
from antbench.config.target import Target
from antbench.design.diagnosis.trim import LARGEST_SHIFT, ON_FREQUENCY, offset_text, trim_advice
from antbench.units import format_frequency, format_number, frequency_unit
from antbench.web.live.sweep import ShownSweep
from antbench.web.live.wording import in_page_words


def aims_of(target: Target | None) -> list[float]:
    """The frequencies that it makes sense to tune to: the target's own, then each band's."""
    if target is None:
        return []
    limits = target.limits
    aims = [limits.frequency_hz, *(each.frequency_hz for each in limits.resonances)]
    for match in limits.matches:
        low_hz, high_hz = match.segments[0][0], match.segments[-1][1]
        if not any(hertz and low_hz <= hertz <= high_hz for hertz in aims):
            aims.append((low_hz + high_hz) / 2)
    return list(dict.fromkeys(filter(None, aims)))


def tuning_of(shown: ShownSweep, aim_hz: float | None) -> dict[str, object]:
    """`go` is the way that the resonance must move. It is None where no advice can be given."""
    target, trace = shown.target, shown.trace
    own_hz = target.limits.frequency_hz if target else None
    # A patch's trim is worked out for its lowest mode, which is the target's.
    is_own = own_hz and aim_hz and abs(aim_hz / own_hz - 1) <= LARGEST_SHIFT
    trim = trim_advice(trace, aim_hz, target.patch if target and is_own else None)
    advice = in_page_words(trim.text)
    found: dict[str, object] = {"advice": advice, "action": advice, "aim_hz": aim_hz, "go": None}
    if aim_hz and covers(trace.frequency_hz, aim_hz):
        match = match_at(trace, aim_hz, shown.analysis.residuals)
        found["return_loss"] = format_number(match.return_loss_db, "dB", 1)
        found["vswr"] = format_number(match.vswr)
    if trim.resonance_hz:
        found["resonance"] = format_frequency(trim.resonance_hz)
    if not (aim_hz and trim.resonance_hz and trim.offset_hz is not None):
        return found
    low_hz, high_hz = _window_hz(target, aim_hz)
    is_on = abs(trim.offset_hz) <= ON_FREQUENCY * aim_hz
    is_within = low_hz <= trim.resonance_hz <= high_hz
    return found | {
        "action": advice.removeprefix(offset_text(trim.resonance_hz, aim_hz)).strip(),
        "go": "stay" if is_on and is_within else "down" if trim.offset_hz > 0 else "up",
        "distance": _distance_text(abs(trim.offset_hz), aim_hz),
        "offset_hz": trim.offset_hz,
        "offset_pct": trim.offset_pct,
        "is_within": is_within,
        "window_pct": [100 * (hertz / aim_hz - 1) for hertz in (low_hz, high_hz)],
    }


def _window_hz(target: Target | None, aim_hz: float) -> tuple[float, float]:
    for limit in target.limits.resonances if target else ():
        if limit.minimum and limit.maximum and math.isclose(limit.frequency_hz, aim_hz):
            return limit.minimum, limit.maximum
    return aim_hz * (1 - ON_FREQUENCY), aim_hz * (1 + ON_FREQUENCY)


def _distance_text(distance_hz: float, aim_hz: float) -> str:
    """In one unit and to one step for each aim, so that the large digits stand still."""
    step_hz = 10 ** math.floor(math.log10(aim_hz * ON_FREQUENCY / 5))
    unit, size = frequency_unit(100 * step_hz)
    return format_number(distance_hz / size, unit, max(round(math.log10(size / step_hz)), 0))
