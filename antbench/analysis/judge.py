"""Limits and measurements in, checks and a verdict out."""

import re
from collections.abc import Sequence

import numpy as np

from antbench.analysis.arrays import covers
from antbench.analysis.curve import Curve
from antbench.analysis.cut_figures import CutFigures
from antbench.analysis.limits import GainLimit, Limits, PatternLimit
from antbench.analysis.match_checks import (
    check_bandwidth,
    check_match,
    check_resonance,
    match_unit,
)
from antbench.analysis.reference_plane import renormalise
from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace
from antbench.analysis.verdicts import (
    Check,
    Judgement,
    Verdict,
    check_value,
    not_measured,
    overall,
    unjudged,
    worst_check,
)
from antbench.units import format_frequency

# A pattern changes slowly, so one taken this near to a limit's frequency counts.
_PATTERN_NEARNESS = 0.01


def judge(
    limits: Limits,
    s11: Trace | None = None,
    gain: Curve | None = None,
    cuts: Sequence[CutFigures] = (),
) -> Judgement:
    """`gain` is realized gain. A limit that was not measured, or not covered, does not pass."""
    trace = None if s11 is None else against_reference(s11, limits.z0_ohm)
    warnings = () if s11 is None else _reference_doubts(s11, trace, limits)
    checks = (
        *_s11_checks(limits, trace),
        *(_check_gain(limit, gain, trace, limits) for limit in limits.gains),
        *(_check_pattern(limit, cuts, limits) for limit in limits.patterns),
    )
    return Judgement(overall(check.verdict for check in checks), checks, warnings)


def against_reference(trace: Trace, z0_ohm: float | None) -> Trace | None:
    """The trace against the target's impedance; None where it lacks the phase for that."""
    if z0_ohm is None or (trace.varying_z0_ohm is None and trace.z0_ohm in (None, z0_ohm)):
        return trace
    return renormalise(trace, z0_ohm) if trace.has_phase else None


def _reference_doubts(given: Trace, used: Trace | None, limits: Limits) -> tuple[str, ...]:
    if used is None:
        return (
            f"The trace is not against the target's {limits.z0_ohm:g} Ω and has no phase to "
            "convert it, so it is not used.",
        )
    if limits.z0_ohm is None and np.any(given.reference_ohm != ASSUMED_Z0_OHM):
        own = f"{given.z0_ohm:g} Ω" if given.z0_ohm else "port impedance"
        return (
            f"The match is judged against the trace's own {own}. Set `impedance` to change it.",
        )
    return used.warnings[len(given.warnings) :]


def _s11_checks(limits: Limits, trace: Trace | None) -> list[Check]:
    if trace is None:
        return [
            *(not_measured(limit, "Hz") for limit in limits.resonances),
            *(not_measured(limit, match_unit(limit)) for limit in limits.matches),
            *(not_measured(limit, "Hz") for limit in limits.bandwidths),
        ]
    return [
        *(check_resonance(limit, trace, limits) for limit in limits.resonances),
        *(check_match(limit, trace, limits) for limit in limits.matches),
        *(check_bandwidth(limit, trace, limits) for limit in limits.bandwidths),
    ]


def _check_gain(limit: GainLimit, gain: Curve | None, s11: Trace | None, limits: Limits) -> Check:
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
        if gamma.max() >= 1:
            return unjudged(limit, "dBi", "|Γ| reaches 1, so the mismatch cannot be removed")
        value = value - 10 * np.log10(1 - gamma**2)
        if stated is not None:
            error = np.array([limits.residuals.gamma_error(each) for each in gamma])
            stated = np.hypot(stated, 20 / np.log(10) * gamma * error / (1 - gamma**2))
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


def _check_pattern(limit: PatternLimit, cuts: Sequence[CutFigures], limits: Limits) -> Check:
    unit = "deg" if limit.figure == "beamwidth" else "dB"
    if not cuts:
        return not_measured(limit, unit)
    named = [cut for cut in cuts if limit.cut is None or _is_named(cut, limit.cut)]
    if not named:
        known = ", ".join(cut.name for cut in cuts)
        return unjudged(limit, unit, f"no cut is named {limit.cut}; there are {known}")
    in_band = [cut for cut in named if _is_in_band(cut, limit)]
    if not in_band:
        return unjudged(limit, unit, f"no pattern was taken at {format_frequency(limit.f_low_hz)}")
    return worst_check(_check_cut(limit, unit, cut, limits) for cut in in_band)


def _check_cut(limit: PatternLimit, unit: str, cut: CutFigures, limits: Limits) -> Check:
    value = {
        "beamwidth": cut.hpbw_deg or (360.0 if cut.full_circle else None),
        "front_to_back": cut.front_to_back_db,
        "side_lobe_level": cut.side_lobe_level_db,
        "axial_ratio": cut.polarisation.axial_ratio_db if cut.polarisation else None,
    }[limit.figure]
    is_about_lobes = limit.figure == "side_lobe_level"
    if value is None:
        if is_about_lobes and cut.shape == "directional" and cut.full_circle:
            verdict: Verdict = "pass" if limit.minimum is None else "fail"
            return unjudged(limit, unit, f"{cut.name} has no side lobe", verdict)
        return unjudged(limit, unit, f"{cut.name} does not show it")
    uncertainty, where = limits.uncertainties.get(limit.figure), f"in {cut.name}"
    check = check_value(limit, unit, value, uncertainty, limits.decision, where, cut.frequency_hz)
    if is_about_lobes and not cut.full_circle:
        return check.unproven(f"{cut.name} is not a full circle")
    return check


def _is_named(cut: CutFigures, wanted: str) -> bool:
    """By whole words, so that `E` finds `E-plane` and `yagi_eplane.csv`, and not `H-plane`."""

    def words(name: str) -> str:
        return " ".join(["", *re.findall(r"[^\W_]+", name.lower().replace("plane", " ")), ""])

    return words(wanted) in words(cut.name) + words(cut.plane or "")


def _is_in_band(cut: CutFigures, limit: PatternLimit) -> bool:
    if cut.frequency_hz is None or limit.f_low_hz is None or limit.f_high_hz is None:
        return True
    slack_hz = _PATTERN_NEARNESS * cut.frequency_hz
    return limit.f_low_hz - slack_hz <= cut.frequency_hz <= limit.f_high_hz + slack_hz
