"""Limits and measurements in, checks and a verdict out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from antbench.analysis.curve import Curve
from antbench.analysis.pattern.cut_figures import CutFigures
from antbench.analysis.pattern.polarisation import PolarisationPoint
from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.multiport import Ports
from antbench.analysis.reflection.reference_plane import renormalise
from antbench.analysis.removed_cable import CABLE_REFUSED_KEY
from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace
from antbench.analysis.verdict.coupling_checks import check_coupling
from antbench.analysis.verdict.examined_checks import check_reflection
from antbench.analysis.verdict.limits import (
    CouplingLimit,
    GainLimit,
    Limit,
    Limits,
    PatternLimit,
    ReflectionLimit,
)
from antbench.analysis.verdict.radiation_checks import check_gain, check_pattern
from antbench.analysis.verdict.verdicts import PASSING, Check, Judgement, overall_verdict


def judge(
    limits: Limits,
    s11: Trace | None = None,
    gain: Curve | None = None,
    cuts: Sequence[CutFigures] = (),
    ellipses: Sequence[PolarisationPoint] = (),
    ports: Ports | None = None,
) -> Judgement:
    """`gain` is realized gain. A limit that was not measured, or not covered, does not pass.

    `ports` serves the limits that name a port, or lie between two.
    """
    trace = None if s11 is None else against_reference(s11, limits.z0_ohm)
    warnings = () if s11 is None else _reference_warnings(s11, trace, limits)
    judged = {None: trace} | {n: _reflection(n, trace, ports or {}, limits) for n in limits.ports}

    def check(limit: Limit) -> Check:
        match limit:
            case ReflectionLimit():
                own = judged[limit.port]
                errors = limits.residuals.for_trace(own) if own else limits.residuals
                seen = limits if errors is limits.residuals else replace(limits, residuals=errors)
                return _held_by_cautions(check_reflection(limit, own, seen), own, limits)
            case CouplingLimit():
                found = check_coupling(limit, ports or {}, limits)
                for port in limit.pair:
                    found = _held_by_cautions(found, judged.get(port), limits)
                return found
            case GainLimit():
                found = check_gain(limit, gain, trace, limits)
                return found if limit.realized else _held_by_cautions(found, trace, limits)
            case PatternLimit():
                return check_pattern(limit, cuts, ellipses, limits)
        raise TypeError(f"No check is written for {type(limit).__name__} '{limit.name}'.")

    checks = tuple(map(check, limits.each))
    used = [judged[limit.port] for limit in limits.each if isinstance(limit, ReflectionLimit)]
    cautions = tuple(_cautions(list(dict.fromkeys(filter(None, used or [trace]))), limits))
    return Judgement(overall_verdict(each.verdict for each in checks), checks, warnings, cautions)


def _reflection(port: int, given: Trace | None, ports: Ports, limits: Limits) -> Trace | None:
    if given and given.parameter == f"S{port}{port}":
        return given
    own = ports.get((port, port))
    return own and against_reference(own, limits.z0_ohm)


def _cautions(traces: Sequence[Trace], limits: Limits) -> Iterator[Caution]:
    for trace in traces:
        label = f"{trace.parameter}: " if len(traces) > 1 else ""
        for caution in examine(trace).cautions:
            is_expected = caution.kind in limits.expected_cautions
            yield Caution(caution.kind, label + caution.message, is_expected)


def _held_by_cautions(check: Check, trace: Trace | None, limits: Limits) -> Check:
    if trace is None or check.verdict not in PASSING:
        return check
    if CABLE_REFUSED_KEY in trace.origin.settings:
        return check.undecided("the bench's cable could not be taken out")
    if limits.on_caution != "incomplete":
        return check
    kinds = dict.fromkeys(caution.kind for caution in examine(trace).cautions)
    unexpected = ", ".join(kind for kind in kinds if kind not in limits.expected_cautions)
    return (
        check.undecided(f"it would pass, but for the caution {unexpected}") if unexpected else check
    )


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
