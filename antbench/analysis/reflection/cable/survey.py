"""What a sweep shows of the line before the antenna: its length, its loss and its echoes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from antbench.analysis.reflection.bands import find_resonances
from antbench.analysis.reflection.cable.echoes import (
    MIN_ECHO,
    Echo,
    Reflections,
    delay_profile,
    find_reflections,
    is_too_far_to_be_a_line,
    longest_feed_s,
    rim_delay_s,
)
from antbench.analysis.reflection.cable.fit import LineFit, adapter_terms, fit_line
from antbench.analysis.reflection.cable.scalar_ripple import find_scalar_ripple
from antbench.analysis.reflection.circle import Circle, fit_circle
from antbench.analysis.reflection.dip import Dip, find_dip
from antbench.analysis.reflection.resonance_fit import (
    MAX_WINDOW_FRACTION,
    MagnitudeCurve,
    dip_extent,
    fit_magnitude_curve,
    window_around,
)
from antbench.analysis.trace import Trace
from antbench.analysis.trace_cache import kept_with_trace

_HALF_WIDTHS = 2.5
# A real antenna differs from one resonance by about this much phase over its half width.
_MODEL_ERROR_RAD = 0.06
_STRAIGHT_PHASE_RAD = 0.1


@dataclass(frozen=True, eq=False)
class Survey:
    antenna: Trace
    """The trace without its echoes. The line's loss and delay are still in it."""
    dip: Dip | None
    """The deepest in that."""
    resonance: Circle | MagnitudeCurve | None = None
    """A fit to that dip, if one is good."""
    delay_s: float | None = None
    """One way, to the antenna; None where the sweep cannot tell."""
    delay_uncertainty_s: float = 0.0
    echoes: tuple[Echo, ...] = ()
    """The strongest first. Without phase, only its size and its distance from the antenna hold."""
    line_fit: LineFit | None = None

    @property
    def frequency_hz(self) -> float:
        axis = self.antenna.frequency_hz
        return self.dip.frequency_hz if self.dip else float(axis[0] + axis[-1]) / 2

    @property
    def has_cable(self) -> bool:
        """Whether the line is surely longer than an antenna's own feed."""
        shortest_s = abs(self.delay_s or 0.0) - self.delay_uncertainty_s
        return shortest_s > max(longest_feed_s(self.frequency_hz), self.delay_uncertainty_s / 2)


def survey(trace: Trace, *, always_fit: bool = False) -> Survey:
    """The slower fit of line and adapter runs only where there are signs of them, unless asked."""
    if not trace.has_phase:
        return _survey_magnitude(trace)
    seen, rim_s = _reflections(trace)
    found = _survey_smooth(_without(trace, seen.echoes), seen)
    feed_s = longest_feed_s(found.frequency_hz)
    is_suspect = seen.echoes or (found.delay_s or 0.0) > feed_s or found.resonance is None
    if found.dip is None or not (is_suspect or always_fit):
        return found
    early = [echo for echo in seen.echoes if echo.delay_s < seen.antenna_delay_s]
    others = tuple(echo for echo in seen.echoes if echo not in early[:1])
    rest = _without(trace, others)
    # Whoever asks for the fit says that there is a cable, so a shorter line is believed.
    shortest_s = feed_s / 3 if always_fit and found.resonance is None else feed_s
    fit = fit_line(rest, found.antenna, found.dip, next(iter(early), None), shortest_s)
    if fit is None or (fit.echo and is_too_far_to_be_a_line(fit.circle.delay_s, rim_s)):
        return found
    if fit.echo is None:
        return replace(found if found.resonance else _with_circle(found, fit.circle), line_fit=fit)
    values = fit.adapter_terms(trace.frequency_hz).correct_reflection(rest.values)
    antenna = replace(trace, values=values)
    whole = Survey(antenna, find_dip(antenna), echoes=(fit.echo, *others), line_fit=fit)
    return _with_circle(whole, fit.circle)


def shows_no_line(trace: Trace, frequency_hz: float) -> bool:
    """Whether `survey` can find no echo near this frequency. That is known without a fit."""
    if not trace.has_phase:
        return False
    seen, rim_s = _reflections(trace)
    return not seen.echoes and is_too_far_to_be_a_line(longest_feed_s(frequency_hz), abs(rim_s))


@kept_with_trace
def _reflections(trace: Trace) -> tuple[Reflections, float]:
    """With the delay at the rim."""
    profile, rim_s = delay_profile(trace), rim_delay_s(trace)
    return find_reflections(profile, rim_s) if profile else Reflections(0.0, False, ()), rim_s


def _without(trace: Trace, echoes: tuple[Echo, ...]) -> Trace:
    for echo in echoes:
        values = adapter_terms(trace.frequency_hz, echo).correct_reflection(trace.values)
        trace = replace(trace, values=values)
    return trace


def _survey_smooth(trace: Trace, seen: Reflections) -> Survey:
    found = Survey(trace, find_dip(trace), echoes=seen.echoes)
    if seen.is_resolved:
        found = replace(found, delay_s=seen.antenna_delay_s)
    if found.dip is None:
        return found if seen.is_resolved else replace(found, delay_s=_steady_delay_s(trace))
    extent = dip_extent(trace, found.dip, _HALF_WIDTHS)
    window = window_around(trace, found.dip.frequency_hz, *extent)
    if window and (circle := fit_circle(window)).is_good:
        return _with_circle(found, circle)
    return found


def _with_circle(found: Survey, circle: Circle) -> Survey:
    window = circle.window
    uncertainty_s = window.delay_s(3 * circle.slope_uncertainty_rad)
    uncertainty_s += _MODEL_ERROR_RAD / (4 * math.pi * circle.half_width_hz)
    if _has_neighbour(found):
        uncertainty_s += window.delay_s(1.0)
    if found.delay_s is not None and abs(found.delay_s - circle.delay_s) > 0.5 * abs(found.delay_s):
        return replace(found, resonance=circle)
    return replace(
        found, resonance=circle, delay_s=circle.delay_s, delay_uncertainty_s=uncertainty_s
    )


def _has_neighbour(found: Survey) -> bool:
    """A second resonance turns the phase as a line would."""
    places_hz = found.antenna.frequency_hz[find_resonances(found.antenna)]
    is_near = np.abs(places_hz / found.frequency_hz - 1) < MAX_WINDOW_FRACTION
    return int(np.count_nonzero(is_near)) > 1


def _steady_delay_s(trace: Trace) -> float | None:
    """Of a trace with no dip, whose phase turns evenly and further than a resonance's could."""
    if len(trace.values) < 4 or np.abs(trace.values).min() < MIN_ECHO:
        return None
    offset_hz, phase = trace.frequency_hz - trace.frequency_hz[0], np.unwrap(np.angle(trace.values))
    slope = float(phase[-1] - phase[0]) / float(offset_hz[-1])
    turned = abs(phase[-1] - phase[0])
    is_even = np.abs(phase - phase[0] - slope * offset_hz).max() < _STRAIGHT_PHASE_RAD * turned
    is_level = float(np.ptp(np.abs(trace.values))) < 0.02 * turned
    return -slope / (4 * math.pi) if is_even and (is_level or turned > 2 * math.pi) else None


def _survey_magnitude(trace: Trace) -> Survey:
    ripple = find_scalar_ripple(trace)
    if ripple and ripple.reflection < MIN_ECHO:
        ripple = None
    antenna = ripple.removed_from(trace) if ripple else trace
    found = Survey(antenna, find_dip(antenna))
    if ripple:
        return replace(found, delay_s=ripple.delay_s, echoes=(Echo(0.0, ripple.reflection),))
    if found.dip is None or _has_neighbour(found):
        return found
    extent = dip_extent(trace, found.dip, 2 * _HALF_WIDTHS)
    window = window_around(trace, found.dip.frequency_hz, *extent)
    if window and (curve := fit_magnitude_curve(window)).is_good:
        return replace(found, resonance=curve)
    return found
