"""The checks that a reflection trace can settle: resonance, match and bandwidth."""

from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import FREQUENCY_TOLERANCE, FloatArray, covered_span, covers
from antbench.analysis.reflection.bands import Band, Criterion, band_around, find_bands
from antbench.analysis.reflection.dip import find_dip
from antbench.analysis.reflection.gamma import Residuals, return_loss_db, vswr
from antbench.analysis.trace import Trace
from antbench.analysis.verdict.limits import BandwidthLimit, Limits, MatchLimit, ResonanceLimit
from antbench.analysis.verdict.verdicts import (
    Check,
    check_value,
    not_measured,
    unjudged,
    worst_check,
)
from antbench.units import format_frequency, format_span

# A step between samples is a hole once it exceeds this share of the frequency and half the band.
_WIDEST_STEP = 0.02
# A resonance sags further between two samples than the parabola through its flanks does.
_DIP_SHARPNESS = 1.5
_TOO_COARSE = "too few points lie there; sweep with more"


def _coverage_reason(trace: Trace) -> str:
    return f"the sweep covers only {format_span(trace.frequency_hz[0], trace.frequency_hz[-1])}"


def check_resonance(limit: ResonanceLimit, trace: Trace | None, limits: Limits) -> Check:
    if trace is None:
        return not_measured(limit, "Hz")
    window = [hz for hz in (limit.minimum, limit.maximum) if hz is not None]
    covered = covers(trace.frequency_hz, window)
    dip = find_dip(trace, limit.frequency_hz)
    if dip is None:
        if covered:
            return unjudged(limit, "Hz", "the sweep holds no resonance", "fail")
        return unjudged(limit, "Hz", _coverage_reason(trace))
    around = slice(dip.index - 1, dip.index + 2)
    step_hz = float(np.diff(trace.frequency_hz[around]).max())
    # A dip that climbs far within one step is no parabola, and may lie up to half a step away.
    sampling_error_hz = min(float(np.ptp(np.abs(trace.values[around]) ** 2)), 1.0) * step_hz / 2
    error_hz = dip.uncertainty_hz(limits.residuals)
    check = check_value(
        limit, "Hz", dip.frequency_hz, error_hz + sampling_error_hz, limits.decision
    )
    if not covered:
        return check.undecided(_coverage_reason(trace))
    if step_hz > max(window) - min(window):
        sampling_error_hz = step_hz
    elif sampling_error_hz < error_hz:
        return check
    if abs(check.margin or 0.0) < sampling_error_hz:
        reason = f"steps of {format_frequency(step_hz, 3)} are too coarse for the tolerance"
        return check.undecided(reason)
    return check


def _match_unit(limit: MatchLimit) -> str:
    return "dB" if limit.quantity == "return_loss" else ""


def check_match(limit: MatchLimit, trace: Trace | None, limits: Limits) -> Check:
    """The point with the smallest margin, among the samples and the ends of each segment."""
    if trace is None:
        return not_measured(limit, _match_unit(limit))
    frequency, bound = _points_on_line(limit, trace.frequency_hz)
    if not frequency.size:
        return unjudged(limit, _match_unit(limit), _coverage_reason(trace))
    if limit.best is None:
        return _check_poorest_match(limit, trace, frequency, bound, limits)
    is_loss = limit.quantity == "return_loss"
    below, above = replace(limit, maximum=None), replace(limit, minimum=None)
    sides = [_check_best_match(above if is_loss else below, trace, frequency, limits)]
    if limit.poorest is not None:
        usual = below if is_loss else above
        sides.append(_check_poorest_match(usual, trace, frequency, bound, limits))
    return replace(worst_check(sides), minimum=limit.minimum, maximum=limit.maximum)


def _check_best_match(
    limit: MatchLimit, trace: Trace, frequency: FloatArray, limits: Limits
) -> Check:
    gamma = trace.magnitude_at(frequency)
    at = int(np.argmin(gamma))
    figure = return_loss_db if limit.quantity == "return_loss" else vswr
    value, error = float(figure(gamma[at])), limits.residuals.gamma_error(float(gamma[at]))
    is_inside = (limit.minimum or 0.0) <= value <= (limit.maximum or np.inf)
    toward_limit = max(gamma[at] - error, 0.0) if is_inside else gamma[at] + error
    uncertainty = abs(float(figure(toward_limit)) - value) if np.isfinite(value) else 0.0
    where = f"{'best ' if np.ptp(frequency) else ''}at {format_frequency(frequency[at])}"
    check = check_value(
        limit, _match_unit(limit), value, uncertainty, limits.decision, where, float(frequency[at])
    )
    is_covered = covers(trace.frequency_hz, (limit.segments[0][0], limit.segments[-1][1]))
    return check if is_covered else check.unproven(_coverage_reason(trace))


def _check_poorest_match(
    limit: MatchLimit, trace: Trace, frequency: FloatArray, bound: FloatArray, limits: Limits
) -> Check:
    gamma = trace.magnitude_at(frequency)
    figure, sign = (return_loss_db, 1) if limit.quantity == "return_loss" else (vswr, -1)
    value, residuals = figure(gamma), limits.residuals
    margin = sign * (value - bound)
    error = residuals.gamma_error(gamma)  # type: ignore[arg-type]
    highest, fails = _highest_between_samples(trace, frequency), margin.min() < 0
    lowest = np.minimum(gamma, _lowest_between_samples(trace, frequency)) if fails else gamma
    toward_limit = np.where(margin >= 0, highest + error, np.maximum(lowest - error, 0.0))
    with np.errstate(invalid="ignore"):
        uncertainty = np.fmax(np.abs(figure(toward_limit) - value), 0.0)
    room = margin
    if limits.decision.rule != "simple" and not fails:
        room = margin - limits.decision.factor * uncertainty
    at = int(np.argmin(room))
    there = float(bound[at])
    check = check_value(
        replace(limit, minimum=there) if sign > 0 else replace(limit, maximum=there),
        _match_unit(limit),
        float(value[at]),
        float(uncertainty[at]),
        limits.decision,
        f"{'worst ' if np.ptp(frequency) else ''}at {format_frequency(frequency[at])}",
        float(frequency[at]),
    )
    if fails:
        may_pass = (lowest < gamma - error) & (sign * (figure(lowest) - bound) >= 0)
        if may_pass[margin < 0].all():
            return check.undecided(_TOO_COARSE)
    if not covers(trace.frequency_hz, (limit.segments[0][0], limit.segments[-1][1])):
        return check.unproven(_coverage_reason(trace))
    if hole := _sampling_gap(limit, trace.frequency_hz):
        return check.unproven(f"no sample lies from {format_span(*hole)}")
    is_loose = highest > gamma + error
    if is_loose.any() and (is_loose & (sign * (figure(highest) - bound) < 0)).any():
        return check.unproven(_TOO_COARSE)
    return check


def _highest_between_samples(trace: Trace, frequency_hz: FloatArray) -> FloatArray:
    """The most that |Γ| may be.

    Interpolating in dB overstates the return loss beside a dip; interpolating in power
    understates it.
    """
    power = np.interp(frequency_hz, trace.frequency_hz, np.abs(trace.values) ** 2)
    return np.asarray(np.sqrt(power))


def _lowest_between_samples(trace: Trace, frequency_hz: FloatArray) -> FloatArray:
    """The least that |Γ| may be. A line cuts across a dip's bottom; a parabola in power fits it."""
    swept_hz, power = trace.frequency_hz, np.abs(trace.values) ** 2
    level = np.interp(frequency_hz, swept_hz, power)
    if len(swept_hz) > 2:
        bend = np.pad(
            np.diff(np.diff(power) / np.diff(swept_hz)) / (swept_hz[2:] - swept_hz[:-2]), 1
        )
        above = np.clip(np.searchsorted(swept_hz, frequency_hz), 1, len(swept_hz) - 1)
        reach = (frequency_hz - swept_hz[above - 1]) * (swept_hz[above] - frequency_hz)
        level -= _DIP_SHARPNESS * np.maximum(bend[above - 1], bend[above]) * reach
    return np.asarray(np.sqrt(np.maximum(level, 0.0)))


def _points_on_line(limit: MatchLimit, swept_hz: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each swept frequency under the limit line, and the limit there."""
    low, high, at_low, at_high = np.array(limit.segments).T
    segment = np.searchsorted(low, swept_hz, side="left") - 1
    under = (segment >= 0) & (swept_hz < high[segment])
    inner, segment = swept_hz[under], segment[under]
    share = (inner - low[segment]) / (high - low)[segment]
    frequency = np.concatenate((inner, low, high))
    bound = np.concatenate((at_low[segment] + share * (at_high - at_low)[segment], at_low, at_high))
    first_hz, last_hz = covered_span(swept_hz)
    seen = (frequency >= first_hz) & (frequency <= last_hz)
    return frequency[seen], bound[seen]


def _sampling_gap(limit: MatchLimit, swept_hz: FloatArray) -> tuple[float, float] | None:
    """A step under the limit line that is wide enough to hide a mismatch."""
    (wide,) = (swept_hz[1:] - swept_hz[:-1] > _WIDEST_STEP * swept_hz[1:]).nonzero()
    if not wide.size:
        return None
    left, right = swept_hz[wide, None], swept_hz[wide + 1, None]
    low, high = np.array(limit.segments).T[:2]
    touches = (left < high * (1 - FREQUENCY_TOLERANCE)) & (right > low * (1 + FREQUENCY_TOLERANCE))
    hides = touches.any(axis=1) & (right - left > np.sum(high - low) / 2)[:, 0]
    first = wide[hides][:1]
    return (float(swept_hz[first[0]]), float(swept_hz[first[0] + 1])) if first.size else None


def check_bandwidth(limit: BandwidthLimit, trace: Trace | None, limits: Limits) -> Check:
    if trace is None:
        return not_measured(limit, "Hz")
    inside_hz, criterion = limit.frequency_hz, limit.criterion
    if not covers(trace.frequency_hz, inside_hz):
        return unjudged(limit, "Hz", _coverage_reason(trace))
    band = band_around(trace, inside_hz, criterion)
    if band is None and limit.follows_resonance and (dip := find_dip(trace, inside_hz)):
        inside_hz = float(trace.frequency_hz[dip.index])
        band = band_around(trace, inside_hz, criterion)
    if band is None:
        reason = f"no {criterion.name} at {format_frequency(inside_hz)}"
        return check_value(limit, "Hz", 0.0, 0.0, limits.decision, reason)
    low_hz, high_hz = band.edges_within(trace)
    width_hz, interpolation_error_hz = (
        high_hz - low_hz,
        _interpolation_error(trace, band, criterion),
    )
    error_hz = _width_uncertainty(trace, band, criterion, limits.residuals)
    uncertainty_hz = min(error_hz + interpolation_error_hz, width_hz)
    check = check_value(limit, "Hz", width_hz, uncertainty_hz, limits.decision, criterion.name)
    if interpolation_error_hz > error_hz and width_hz - interpolation_error_hz < (
        limit.minimum or 0.0
    ):
        check = check.unproven(_TOO_COARSE)
    if not band.open:
        return check
    if check.verdict == "pass" and limit.maximum is None:
        return replace(check, reason=f"{check.reason}; wider still beyond the sweep")
    if check.verdict == "fail" and check.limit == limit.maximum:
        return check
    return check.undecided("the band runs off the sweep")


def _interpolation_error(trace: Trace, band: Band, criterion: Criterion) -> float:
    """What the band would lose if its edges were interpolated in power."""
    level, lost_hz = 10 ** (-criterion.return_loss_db / 10), 0.0
    for edge_hz in filter(None, (band.f_low_hz, band.f_high_hz)):
        above = max(int(np.searchsorted(trace.frequency_hz, edge_hz)), 1)
        pair = sorted((above - 1, above), key=lambda index: abs(trace.values[index]))
        power = np.abs(trace.values[pair]) ** 2
        lost_hz += abs(edge_hz - float(np.interp(level, power, trace.frequency_hz[pair])))
    return lost_hz


def _width_uncertainty(
    trace: Trace, band: Band, criterion: Criterion, residuals: Residuals
) -> float:
    """What the band would lose if |Γ| were higher by its worst-case error."""
    gamma = 10 ** (-criterion.return_loss_db / 20)
    stricter = Criterion.of(float(return_loss_db(max(gamma - residuals.gamma_error(gamma), 0.0))))
    low_hz, high_hz = band.edges_within(trace)
    edges = [inner.edges_within(trace) for inner in find_bands(trace, stricter)]
    kept = [high - low for low, high in edges if low_hz <= low and high <= high_hz]
    return high_hz - low_hz - max(kept, default=0.0)
