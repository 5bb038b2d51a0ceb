"""Limits and measurements in, checks and a verdict out."""

from collections.abc import Sequence

import numpy as np

from antbench.analysis.curve import Curve
from antbench.analysis.pattern.cut_figures import CutFigures
from antbench.analysis.pattern.polarisation import PolarisationPoint
from antbench.analysis.reflection.reference_plane import renormalise
from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace
from antbench.analysis.verdict.limits import (
    BandwidthLimit,
    GainLimit,
    Limit,
    Limits,
    MatchLimit,
    PatternLimit,
    ResonanceLimit,
)
from antbench.analysis.verdict.match_checks import check_bandwidth, check_match, check_resonance
from antbench.analysis.verdict.radiation_checks import check_gain, check_pattern
from antbench.analysis.verdict.verdicts import Check, Judgement, overall_verdict


def judge(
    limits: Limits,
    s11: Trace | None = None,
    gain: Curve | None = None,
    cuts: Sequence[CutFigures] = (),
    ellipses: Sequence[PolarisationPoint] = (),
) -> Judgement:
    """`gain` is realized gain. A limit that was not measured, or not covered, does not pass."""
    trace = None if s11 is None else against_reference(s11, limits.z0_ohm)
    warnings = () if s11 is None else _reference_warnings(s11, trace, limits)

    def check(limit: Limit) -> Check:
        match limit:
            case ResonanceLimit():
                return check_resonance(limit, trace, limits)
            case MatchLimit():
                return check_match(limit, trace, limits)
            case BandwidthLimit():
                return check_bandwidth(limit, trace, limits)
            case GainLimit():
                return check_gain(limit, gain, trace, limits)
            case PatternLimit():
                return check_pattern(limit, cuts, ellipses, limits)
        raise TypeError(f"No check is written for {type(limit).__name__} '{limit.name}'.")

    checks = tuple(map(check, limits.each))
    return Judgement(overall_verdict(each.verdict for each in checks), checks, warnings)


def against_reference(trace: Trace, z0_ohm: float | None) -> Trace | None:
    """The trace against the target's impedance; None where it lacks the phase for that."""
    if z0_ohm is None or (trace.varying_z0_ohm is None and trace.z0_ohm in (None, z0_ohm)):
        return trace
    return renormalise(trace, z0_ohm) if trace.has_phase else None


def _reference_warnings(given: Trace, used: Trace | None, limits: Limits) -> tuple[str, ...]:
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
