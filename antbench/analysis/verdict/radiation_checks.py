"""The checks of what is radiated: gain, the figures of a pattern, and axial ratio."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import covers
from antbench.analysis.curve import Curve
from antbench.analysis.gain.budget import mismatch_loss_term
from antbench.analysis.pattern.cut_figures import CutFigures
from antbench.analysis.pattern.errors import Bounds
from antbench.analysis.pattern.polarisation import Ellipse, PolarisationPoint
from antbench.analysis.reflection.gamma import mismatch_loss_db
from antbench.analysis.trace import Trace
from antbench.analysis.uncertainty import Term, expanded_db
from antbench.analysis.verdict.limits import GainLimit, Limits, PatternLimit
from antbench.analysis.verdict.verdicts import (
    Check,
    Verdict,
    check_value,
    not_measured,
    unjudged,
    worst_check,
)
from antbench.units import format_frequency

# A measurement this near to a limit's frequency counts. A pattern changes slowly, and the axial
# ratio of a patch fast.
_PATTERN_FREQUENCY_TOLERANCE = 0.01
_AXIAL_RATIO_FREQUENCY_TOLERANCE = 0.001
_KEYS = {
    "beamwidth": "hpbw_deg",
    "front_to_back": "front_to_back_db",
    "side_lobe_level": "side_lobe_level_db",
}


def check_gain(limit: GainLimit, gain: Curve | None, s11: Trace | None, limits: Limits) -> Check:
    if gain is None:
        return not_measured(limit, "dBi")
    ends = (limit.f_low_hz, limit.f_high_hz)
    measured = np.array([]) if gain.frequency_hz is None else gain.frequency_hz
    seen = {hz for hz in ends if gain.covers(hz)}
    frequency = np.array(sorted({*seen, *measured[(measured > ends[0]) & (measured < ends[1])]}))
    if not frequency.size:
        return unjudged(limit, "dBi", f"no gain was measured at {format_frequency(ends[0])}")
    value = gain.at(frequency)
    stated = gain.uncertainty_at(frequency)
    if stated is None and "gain" in limits.uncertainties:
        stated = np.full(len(frequency), limits.uncertainties["gain"])
    if not limit.realized:
        if s11 is None or not covers(s11.frequency_hz, frequency):
            return unjudged(limit, "dBi", "gain needs S11 at its frequencies, to remove mismatch")
        gamma = np.abs(s11.at(frequency))
        mismatch = mismatch_loss_term(gamma, limits.residuals.for_trace(s11))
        if np.isnan(mismatch.limit_db).any():
            return unjudged(limit, "dBi", "|Γ| reaches 1 within its error, so gain is unknown")
        value = value + mismatch_loss_db(gamma)
        if stated is not None:
            stated = expanded_db([Term("Realized gain", stated, "normal"), mismatch])
    where = "worst at" if len(frequency) > 1 else "at"
    check = worst_check(
        check_value(
            limit,
            "dBi",
            float(value[index]),
            None if stated is None else float(stated[index]),
            limits.decision,
            f"{where} {format_frequency(hz)}",
            hz,
        )
        for index, hz in enumerate(frequency.tolist())
    )
    if seen != set(ends) or (gain.frequency_hz is None and ends[0] < ends[1]):
        return check.unproven("the gain was not measured over the whole band")
    return check


def check_pattern(
    limit: PatternLimit,
    cuts: Sequence[CutFigures],
    ellipses: Sequence[PolarisationPoint],
    limits: Limits,
) -> Check:
    """The worst of the cuts that the limit applies to."""
    unit = "deg" if limit.figure == "beamwidth" else "dB"
    if limit.figure == "axial_ratio" and ellipses:
        return _check_axial_ratio(limit, [(each.frequency_hz, each) for each in ellipses], limits)
    if not cuts:
        return not_measured(limit, unit)
    named = [cut for cut in cuts if limit.cut is None or _is_named(cut, limit.cut)]
    if not named:
        known = ", ".join(dict.fromkeys(cut.name for cut in cuts))
        return unjudged(limit, unit, f"no cut is named {limit.cut}; there are {known}")
    if limit.figure == "axial_ratio":
        ratios = [(c.frequency_hz, c.polarisation) for c in named if c.polarisation]
        return _check_axial_ratio(limit, ratios, limits)
    in_band = [
        cut for cut in named if _is_in_band(cut.frequency_hz, limit, _PATTERN_FREQUENCY_TOLERANCE)
    ]
    if not in_band:
        return unjudged(limit, unit, f"no pattern was taken at {format_frequency(limit.f_low_hz)}")
    return worst_check(_check_cut(limit, unit, cut, limits) for cut in in_band)


def _check_cut(limit: PatternLimit, unit: str, cut: CutFigures, limits: Limits) -> Check:
    value = {
        "beamwidth": cut.hpbw_deg or (360.0 if cut.full_circle else None),
        "front_to_back": cut.front_to_back_db,
        "side_lobe_level": cut.side_lobe_level_db,
    }[limit.figure]
    is_about_lobes = limit.figure == "side_lobe_level"
    if value is None:
        if is_about_lobes and cut.shape == "directional" and cut.full_circle:
            return _check_no_lobe(limit, cut, limits)
        return unjudged(limit, unit, f"{cut.name} does not show it")
    bounds, where = cut.bounds.get(_KEYS[limit.figure]), f"in {cut.name}"
    is_assumed = cut.errors is None or cut.errors.assumed
    check = _check_bounded(limit, unit, value, bounds, is_assumed, limits, where, cut.frequency_hz)
    if is_about_lobes and not cut.full_circle:
        return check.unproven(f"{cut.name} is not a full circle")
    return check


def _check_no_lobe(limit: PatternLimit, cut: CutFigures, limits: Limits) -> Check:
    hidden_db = cut.bounds.get("side_lobe_level_db", (None, None))[1]
    is_guarded = limits.decision.rule != "simple" and limit.maximum is not None
    if is_guarded and hidden_db is not None and hidden_db > (limit.maximum or 0.0):
        return unjudged(limit, "dB", f"the steps of {cut.name} may hide a lobe; take finer ones")
    verdict: Verdict = "pass" if limit.minimum is None else "fail"
    return unjudged(limit, "dB", f"{cut.name} has no side lobe", verdict)


def _check_bounded(
    limit: PatternLimit,
    unit: str,
    value: float,
    bounds: Bounds | None,
    is_assumed: bool,
    limits: Limits,
    where: str,
    frequency_hz: float | None,
) -> Check:
    """Bounds are lopsided, so each side of the limit gets its own guard band. The target's own
    figure goes before one that rests on defaults."""
    stated = limits.uncertainties.get(limit.figure)
    if bounds is None or (stated is not None and is_assumed):
        return check_value(limit, unit, value, stated, limits.decision, where, frequency_hz)
    sides = []
    for side, sign in ((replace(limit, maximum=None), -1), (replace(limit, minimum=None), 1)):
        if (end := side.maximum if sign > 0 else side.minimum) is not None:
            bound = bounds[end > value or (end == value and sign > 0)]
            reach = max(math.inf if bound is None else abs(bound - value), stated or 0.0)
            sides.append(
                check_value(side, unit, value, reach, limits.decision, where, frequency_hz)
            )
    return replace(worst_check(sides), minimum=limit.minimum, maximum=limit.maximum)


def _check_axial_ratio(
    limit: PatternLimit, ratios: Sequence[tuple[float | None, Ellipse]], limits: Limits
) -> Check:
    if not ratios:
        return unjudged(limit, "dB", "it needs a turning probe, or a pattern with phase")
    low_hz, high_hz = limit.f_low_hz or 0.0, limit.f_high_hz or 0.0
    taken = sorted(hz for hz, _ in ratios if hz)
    below = [hz for hz in taken if hz <= low_hz * (1 + _AXIAL_RATIO_FREQUENCY_TOLERANCE)][-1:]
    above = [hz for hz in taken if hz >= high_hz * (1 - _AXIAL_RATIO_FREQUENCY_TOLERANCE)][:1]
    is_spanned = bool(below and above)
    # Nothing is interpolated: the readings on either side of the limit's ends must meet it too.
    counted = [
        (hz, ellipse)
        for hz, ellipse in ratios
        if _is_in_band(hz, limit, _AXIAL_RATIO_FREQUENCY_TOLERANCE)
        or (is_spanned and hz in below + above)
    ]
    if not counted:
        return unjudged(limit, "dB", f"it was not measured at {format_frequency(low_hz)}")
    check = worst_check(_check_ellipse(limit, *each, limits) for each in counted)
    if low_hz < high_hz and not is_spanned:
        return check.unproven("it was not measured over the whole band")
    return check


def _check_ellipse(
    limit: PatternLimit, frequency_hz: float | None, ellipse: Ellipse, limits: Limits
) -> Check:
    where = f"at {format_frequency(frequency_hz)}" if frequency_hz else ""
    ratio_db, bounds = ellipse.axial_ratio_db, ellipse.axial_ratio_bounds_db
    is_assumed = ellipse.errors_are_assumed
    check = _check_bounded(limit, "dB", ratio_db, bounds, is_assumed, limits, where, frequency_hz)
    if ellipse.axial_ratio_is_lower_bound and limit.maximum is not None:
        return check.unproven("noise hides the minor axis, so it may be higher")
    return check


def _is_named(cut: CutFigures, wanted: str) -> bool:
    """By whole words, so that `E` finds `E-plane` and `yagi_eplane.csv`, and not `H-plane`."""

    def words(name: str) -> str:
        return " ".join(["", *re.findall(r"[^\W_]+", name.lower().replace("plane", " ")), ""])

    return words(wanted) in words(cut.name) + words(cut.plane or "")


def _is_in_band(frequency_hz: float | None, limit: PatternLimit, nearness: float) -> bool:
    if frequency_hz is None or limit.f_low_hz is None or limit.f_high_hz is None:
        return True
    return limit.f_low_hz * (1 - nearness) <= frequency_hz <= limit.f_high_hz * (1 + nearness)
