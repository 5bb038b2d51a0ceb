"""Measurements in their stored form, and their verdict.

The jig judges the stored form too, so judging it again under the same limits cannot differ.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from antbench.analysis.curve import Curve
from antbench.analysis.gain.readings import Reading
from antbench.analysis.gain.result import GainResult
from antbench.analysis.pattern.cut_figures import cut_figures
from antbench.analysis.pattern.model import Cut, Pattern, Scale, make_cut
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
from antbench.files.json_text import to_plain
from antbench.measure.record import Measurement, Outcome, unpack_trace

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
        details = {name: getattr(cut, name) for name in ("name", "plane", "frequency_hz", "scale")}
        details |= {"origin": pattern.origin, "warnings": (*pattern.warnings, *cut.warnings)}
        arrays = {"angle_deg": cut.angle_deg, "level_db": cut.level_db}
        yield Measurement("cut", to_plain(details), arrays)


def pack_answer(name: str, question: str, yes: bool) -> Measurement:
    return Measurement("answer", {"name": name, "question": question, "yes": yes})


def s11_of(measurements: Sequence[Measurement]) -> Trace | None:
    return next(map(unpack_trace, _of_kind(measurements, "sweep")), None)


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
        )
        for each in _of_kind(measurements, "cut")
    ]


def _of_kind(measurements: Sequence[Measurement], kind: str) -> Iterator[Measurement]:
    return (each for each in measurements if each.kind == kind)


def judge_findings(limits: Limits, measurements: Sequence[Measurement]) -> Judgement:
    """As `compare` would, with a check added for each question that the operator answered."""
    cuts = [cut_figures(cut) for cut in cuts_of(measurements)]
    judged = judge(limits, s11_of(measurements), gain_of(measurements), cuts)
    answers = [_answer_check(each) for each in _of_kind(measurements, "answer")]
    warnings = (warning for cut in cuts for warning in cut.warnings)
    return with_checks(replace(judged, warnings=(*judged.warnings, *warnings)), answers)


def with_checks(judgement: Judgement, checks: Sequence[Check]) -> Judgement:
    verdict = overall_verdict((judgement.verdict, *(check.verdict for check in checks)))
    return replace(judgement, verdict=verdict, checks=(*judgement.checks, *checks))


def _answer_check(answer: Measurement) -> Check:
    """Yes is 1, against a minimum of 1."""
    name, question, yes = (answer.details[key] for key in ("name", "question", "yes"))
    reason = f"{question} {'Yes' if yes else 'No'}"
    return check_value(
        Limit(name=name, minimum=1.0), YES_OR_NO, float(yes), None, Decision(), reason
    )


def golden_check(trace: Trace, reference: Trace, tolerance: float) -> Check:
    """The largest change in |Γ|. Phase is left out, since it turns with every remating."""
    limit = Limit(name=GOLDEN_CHECK, maximum=tolerance)
    low_hz, high_hz = reference.frequency_hz[[0, -1]]
    shared = trace.frequency_hz[(trace.frequency_hz >= low_hz) & (trace.frequency_hz <= high_hz)]
    if not shared.size:
        return unjudged(limit, "", "the reference lies outside the sweep")
    change = np.abs(np.abs(trace.at(shared)) - np.abs(reference.at(shared)))
    worst = int(change.argmax())
    reason, at_hz = "change in |Γ| from its reference", float(shared[worst])
    return check_value(limit, "", float(change[worst]), None, Decision(), reason, at_hz)


def outcome_of(judgement: Judgement) -> Outcome:
    """A limit that could not be judged is the station's shortcoming, not the antenna's."""
    if judgement.verdict == "incomplete":
        return "error"
    return "pass" if judgement.passed else "fail"
