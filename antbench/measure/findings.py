"""Measurements in their stored form, and their verdict.

The jig judges the stored form too, so judging it again under the same limits cannot differ.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from antbench.analysis.curve import Curve
from antbench.analysis.gain.readings import Reading
from antbench.analysis.gain.result import GainResult
from antbench.analysis.pattern.cut_figures import cut_figures
from antbench.analysis.pattern.errors import PatternErrors
from antbench.analysis.pattern.model import Cut, Pattern, Scale, make_cut
from antbench.analysis.production.unit_limits import UnitLimits, check_name
from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.multiport import Ports, renormalise_ports
from antbench.analysis.trace import Origin, Trace
from antbench.analysis.verdict.judge import judge
from antbench.analysis.verdict.limits import Decision, Limit, Limits
from antbench.analysis.verdict.verdicts import (
    YES_OR_NO,
    Check,
    Judgement,
    check_value,
    overall_verdict,
    unjudged,
)
from antbench.config.plan_tables import ValueLimit
from antbench.files.json_text import to_plain
from antbench.measure.record import ANTENNA_CHECK, SWEPT, Measurement, Outcome

GOLDEN_CHECK = "golden_difference"


def pack_reading(kind: str, reading: Reading) -> Measurement:
    """The levels of all repeats stand one after another."""
    details = {name: getattr(reading, name) for name in ("unit", "noise_floor_db", "origin")}
    arrays = {"frequency_hz": reading.frequency_hz, "level_db": reading.level_db.ravel()}
    if reading.phase_deg is not None:
        arrays["phase_deg"] = reading.phase_deg.ravel()
    return Measurement(kind, to_plain(details | {"warnings": reading.warnings}), arrays)


def unpack_reading(measurement: Measurement) -> Reading:
    details, arrays = measurement.details, measurement.arrays
    shape = (-1, len(arrays["frequency_hz"]))
    return Reading(
        frequency_hz=arrays["frequency_hz"],
        level_db=arrays["level_db"].reshape(shape),
        phase_deg=arrays["phase_deg"].reshape(shape) if "phase_deg" in arrays else None,
        unit=details["unit"],
        noise_floor_db=details["noise_floor_db"],
        origin=Origin(**details["origin"]),
        warnings=tuple(details["warnings"]),
    )


def pack_gain(result: GainResult, reading: Reading, standard: Reading) -> Measurement:
    raw, curve = pack_reading("gain", reading), result.curve()
    details = {
        "warnings": result.warnings,
        "budget": result.budget,
        "standard_taken_at": standard.origin.taken_at,
    }
    arrays = {
        "standard_level_db": standard.level_db.mean(axis=0),
        "realized_gain_dbi": curve.values_db,
        "expanded_uncertainty_db": np.asarray(curve.uncertainty_db),
    }
    return Measurement("gain", {**raw.details, **to_plain(details)}, {**raw.arrays, **arrays})


def pack_cuts(pattern: Pattern) -> Iterator[Measurement]:
    for cut in pattern.cuts:
        kept = ("name", "plane", "frequency_hz", "scale", "errors")
        details = {name: getattr(cut, name) for name in kept}
        details |= {"origin": pattern.origin, "warnings": (*pattern.warnings, *cut.warnings)}
        arrays = {"angle_deg": cut.angle_deg, "level_db": cut.level_db}
        yield Measurement("cut", to_plain(details), arrays)


def pack_answer(name: str, question: str, yes: bool) -> Measurement:
    return Measurement("answer", {"name": name, "question": question, "yes": yes})


def pack_no_antenna(step: str, question: str) -> Measurement:
    return pack_answer(check_name(step, ANTENNA_CHECK), question, False)


def pack_values(
    step: str, values: Mapping[str, float], limits: Mapping[str, ValueLimit]
) -> Measurement:
    """What a command gave, each value with the plan's limits on it."""
    rows = [
        {"name": name, "value": value, "min": limit.min, "max": limit.max, "unit": limit.unit}
        for name, value in values.items()
        if (limit := limits[name])
    ]
    return Measurement("values", {"name": step, "values": rows})


def pack_skipped(step: str) -> Measurement:
    """Without it, looser limits would let a unit pass whose later steps were never made."""
    return Measurement("skipped", {"name": step})


def s11_of(measurements: Sequence[Measurement]) -> Trace | None:
    """Of the antenna that the plan's own target is for: the last before its gain was read."""
    kinds = [each.kind for each in measurements]
    gain_at = kinds.index("gain") if "gain" in kinds else len(kinds)
    ordered = [*measurements[:gain_at][::-1], *measurements[gain_at:]]
    shared = (each for each in _of_kind(ordered, "sweep") if not each.details.get("own_target"))
    return next((each.trace for each in shared if not each.details.get("other_port")), None)


def gain_of(measurements: Sequence[Measurement]) -> Curve | None:
    columns = ("frequency_hz", "realized_gain_dbi", "expanded_uncertainty_db")
    for each in _of_kind(measurements, "gain"):
        frequency_hz, gain_dbi, uncertainty_db = (each.arrays[name] for name in columns)
        return Curve(frequency_hz, gain_dbi, uncertainty_db)
    return None


def cuts_of(measurements: Sequence[Measurement]) -> list[Cut]:
    return [
        make_cut(
            each.details["name"],
            each.arrays["angle_deg"],
            each.arrays["level_db"],
            plane=each.details["plane"],
            frequency_hz=each.details["frequency_hz"],
            scale=Scale(**each.details["scale"]),
            errors=PatternErrors(**errors) if (errors := each.details.get("errors")) else None,
        )
        for each in _of_kind(measurements, "cut")
    ]


def _of_kind(measurements: Sequence[Measurement], kind: str) -> Iterator[Measurement]:
    return (each for each in measurements if each.kind == kind)


def judge_findings(limits: Limits | UnitLimits, measurements: Sequence[Measurement]) -> Judgement:
    """As `compare` would, sweep by sweep, and then what was answered and what commands gave."""
    unit = limits if isinstance(limits, UnitLimits) else UnitLimits(limits)
    steps = dict.fromkeys(each.step for each in measurements if each.kind in SWEPT)
    parts = [_judge_sweep(unit, step, measurements) for step in steps]
    all_have_their_own = bool(steps) and all(map(unit.sweeps.get, steps))
    is_unused = all_have_their_own or not steps
    if unit.shared.gains or unit.shared.patterns or (is_unused and unit.shared.each):
        rest = unit.shared if is_unused else radiation_limits(unit.shared)
        cuts = [cut_figures(cut) for cut in cuts_of(measurements)]
        judged = judge(rest, s11_of(measurements), gain_of(measurements), cuts)
        warnings = (warning for cut in cuts for warning in cut.warnings)
        parts.append(replace(judged, warnings=(*judged.warnings, *warnings), cautions=()))
    counting = [part for part in parts if any(c.verdict != "skipped" for c in part.checks)]
    whole = Judgement(
        overall_verdict(part.verdict for part in counting),
        tuple(check for part in parts for check in part.checks),
        tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        tuple(caution for part in parts for caution in part.cautions),
    )
    return with_checks(whole, [check for each in measurements for check in _own_checks(each)])


def radiation_limits(limits: Limits) -> Limits:
    return _only(limits, gains=limits.gains, patterns=limits.patterns)


def sweep_limits(limits: Limits) -> Limits:
    has_others = limits.gains or limits.patterns
    return replace(limits, gains=(), patterns=()) if has_others else limits


def _only(limits: Limits, **kept: Any) -> Limits:
    groups = (name for name, value in vars(limits).items() if _holds_limits(value))
    emptied: dict[str, Any] = dict.fromkeys(groups, ())
    return replace(limits, **(emptied | kept))


def _holds_limits(value: object) -> bool:
    return isinstance(value, tuple) and any(isinstance(item, Limit) for item in value)


def _judge_sweep(unit: UnitLimits, step: str, measurements: Sequence[Measurement]) -> Judgement:
    limits = sweep_limits(unit.of_sweep(step))
    swept = [each for each in measurements if each.kind in SWEPT and each.step == step]
    ports: Ports = {_pair(each.trace): each.trace for each in swept}
    if len(ports) > 1 and limits.z0_ohm not in (None, swept[0].trace.z0_ohm):
        ports = renormalise_ports(ports, limits.z0_ohm or 0.0) or ports
    own = (each for each in _of_kind(swept, "sweep") if not each.details.get("other_port"))
    judged = judge(limits, next((ports[_pair(each.trace)] for each in own), None), ports=ports)
    if not step:
        return judged
    checks = (replace(check, name=check_name(step, check.name)) for check in judged.checks)
    cautions = (replace(each, message=f"{step}: {each.message}") for each in judged.cautions)
    return replace(judged, checks=tuple(checks), cautions=tuple(cautions))


def _pair(trace: Trace) -> tuple[int, int]:
    return int(trace.parameter[1]), int(trace.parameter[2])


def cautions_of(trace: Trace, limits: Limits, label: str) -> list[Caution]:
    """Those that `judge` gives, for an attempt that ends before it is judged."""
    prefix = f"{label}: " if label else ""
    return [
        Caution(each.kind, prefix + each.message, each.kind in limits.expected_cautions)
        for each in examine(trace).cautions
    ]


def with_checks(judgement: Judgement, checks: Sequence[Check]) -> Judgement:
    verdict = overall_verdict((judgement.verdict, *(check.verdict for check in checks)))
    return replace(judgement, verdict=verdict, checks=(*judgement.checks, *checks))


def _own_checks(measurement: Measurement) -> Iterator[Check]:
    """Those whose limits are stored with the measurement. Yes is 1, against a minimum of 1."""
    details = measurement.details
    if measurement.kind == "answer":
        limit, yes = Limit(name=details["name"], minimum=1.0), details["yes"]
        reason = f"{details['question']} {'Yes' if yes else 'No'}"
        yield check_value(limit, YES_OR_NO, float(yes), None, Decision(), reason)
    elif measurement.kind == "skipped":
        yield unjudged(Limit(name=details["name"], minimum=1.0), YES_OR_NO, "the step was left out")
    elif measurement.kind == "values":
        for row in details["values"]:
            name = check_name(details["name"], row["name"])
            limit = Limit(name=name, minimum=row["min"], maximum=row["max"])
            yield check_value(limit, row["unit"], row["value"], None, Decision())


def golden_check(
    trace: Trace, reference: Trace, tolerance: float, step: str = "", basis: str = "its reference"
) -> Check:
    """The largest change in |Γ|. Phase is left out, since it turns with every remating."""
    limit = Limit(name=check_name(step, GOLDEN_CHECK), maximum=tolerance)
    low_hz, high_hz = reference.frequency_hz[[0, -1]]
    shared = trace.frequency_hz[(trace.frequency_hz >= low_hz) & (trace.frequency_hz <= high_hz)]
    if not shared.size:
        return unjudged(limit, "", "the reference lies outside the sweep")
    change = np.abs(np.abs(trace.at(shared)) - np.abs(reference.at(shared)))
    worst = int(change.argmax())
    reason, at_hz = f"change in |Γ| from {basis}", float(shared[worst])
    return check_value(limit, "", float(change[worst]), None, Decision(), reason, at_hz)


def outcome_of(judgement: Judgement) -> Outcome:
    """A limit that could not be judged is the station's shortcoming, not the antenna's."""
    if judgement.verdict == "incomplete":
        return "error"
    return "pass" if judgement.passed else "fail"
