"""Measurements against a target: the verdict, why it is so, and the corrected target."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack, get_args

from antbench.analysis.curve import Curve
from antbench.analysis.pattern.cut_figures import CutFigures
from antbench.analysis.pattern.polarisation import PolarisationResult
from antbench.analysis.pattern.result import PatternResult
from antbench.analysis.reflection.lot import RefusedFile
from antbench.analysis.reflection.multiport import Ports
from antbench.analysis.reflection.summary import trace_warnings
from antbench.analysis.trace import Trace
from antbench.analysis.verdict.judge import against_reference, judge
from antbench.analysis.verdict.limits import Limits, OnCaution, ReflectionLimit, Rule
from antbench.analysis.verdict.verdicts import PASSING, Judgement
from antbench.config.choices import choose
from antbench.config.target import Target, TargetSource, load_target
from antbench.config.target_text import corrected_target
from antbench.design.diagnosis.baseline import Baseline
from antbench.design.diagnosis.comparison import Comparison, Comparisons
from antbench.design.diagnosis.diagnosis import Diagnosis, diagnose
from antbench.design.diagnosis.lot_shift import lot_shift
from antbench.errors import InputError
from antbench.files.output import PathLike, check_writable, write_file
from antbench.files.paths import expand_paths
from antbench.files.sweep.in_memory import listed_sweeps
from antbench.files.sweep.read import TraceSource
from antbench.interaction import Operator
from antbench.jobs.analyze import MAX_TRACES_KEPT
from antbench.jobs.lots import map_files
from antbench.jobs.simulated_sweep import read_simulated, simulation_of
from antbench.jobs.sweep_reader import SweepFileOptions, SweepReader, check_option_names

if TYPE_CHECKING:
    from antbench.config.antenna_range import GainSource

PatternSource = PathLike | PatternResult


@dataclass(frozen=True)
class _Radiation:
    gain: Curve | None
    patterns: tuple[PatternResult, ...]
    polarisation: PolarisationResult | None

    @property
    def given(self) -> list[Curve | PatternResult | PolarisationResult]:
        return [each for each in (self.gain, *self.patterns, self.polarisation) if each]

    @property
    def cuts(self) -> tuple[CutFigures, ...]:
        return tuple(cut for pattern in self.patterns for cut in pattern.cuts)

    def judged_with(self, s11: Trace | None, ports: Ports | None, limits: Limits) -> Judgement:
        ellipses = self.polarisation.points if self.polarisation else ()
        return judge(limits, s11, self.gain, self.cuts, ellipses, ports)

    def unused(self, limits: Limits) -> Iterator[str]:
        has_ratio = any(limit.figure == "axial_ratio" for limit in limits.patterns)
        for kind, given, is_limited in (
            ("gain", self.gain, limits.gains),
            ("pattern", self.patterns, limits.patterns),
            ("polarisation", self.polarisation, has_ratio),
        ):
            if given and not is_limited:
                yield f"The target sets no limit on the {kind}, so it is not judged."


@dataclass(frozen=True)
class _Comparer:
    """All that is the same for each file. It pickles, so other processes can run it."""

    target: str
    limits: Limits
    design: Baseline | None
    radiation: _Radiation
    read: SweepReader
    simulated: Trace | None

    def __call__(self, source: "TraceSource | None") -> Comparison:
        limits, s11, ports = self.limits, None, None
        if source is not None:
            s11, ports = self.read.with_ports(source, wanted=bool(limits.ports or limits.couplings))
            s11 = _without_ports_judged(s11, limits)
            ports = {pair: s11 if t.parameter == s11.parameter else t for pair, t in ports.items()}
        judged = self.radiation.judged_with(s11, ports, limits)
        if port := _port_to_diagnose(limits, judged):
            s11, limits = (ports or {}).get((port, port), s11), limits.of_port(port)
        used = s11 and against_reference(s11, limits.z0_ohm)
        diagnosis = Diagnosis(withheld="A diagnosis needs a sweep of S11.")
        if port and s11 and s11.parameter != f"S{port}{port}":
            diagnosis = Diagnosis(withheld=f"The file holds no sweep of port {port}.")
        elif used:
            names = {limit.name for limit in limits.each}
            own = replace(judged, checks=tuple(c for c in judged.checks if c.name in names))
            diagnosis = diagnose(used, limits, self.design, own)
        simulation = None
        if s11 and self.simulated:
            simulation = simulation_of(used or s11, self.simulated, limits.frequency_hz)
        if not limits.each:
            judged = replace(judged, verdict="skipped")
        origins = [each.origin for each in (s11, *self.radiation.given) if each]
        warnings = [*trace_warnings(s11, list(filter(None, [limits.s11_span_hz])))] if s11 else []
        warnings += [warning for each in self.radiation.given for warning in each.warnings]
        return Comparison(
            file=origins[0].file or origins[0].instrument or "measurement",
            target=self.target,
            verdict=judged.verdict,
            reason=judged.reason if limits.each else "There is no target, so nothing is judged.",
            decision=limits.decision,
            checks=judged.checks,
            diagnosis=diagnosis,
            warnings=(*warnings, *judged.warnings),
            simulated=any(origin.simulated for origin in origins),
            trace=used or s11,
            cautions=judged.cautions,
            parameter=s11.parameter if s11 else None,
            simulation=simulation,
        )


def _without_ports_judged(trace: Trace, limits: Limits) -> Trace:
    """A target that names its ports has passed the others over by choice."""
    return replace(trace, other_ports=()) if limits.ports and trace.other_ports else trace


def _port_to_diagnose(limits: Limits, judged: Judgement) -> int | None:
    """The first that does not pass, or else the first."""
    held_up = (
        limit.port
        for limit, check in zip(limits.each, judged.checks, strict=True)
        if isinstance(limit, ReflectionLimit) and check.verdict not in PASSING
    )
    return next(filter(None, (*held_up, *limits.ports)), None)


def compare(
    sources: "TraceSource | Iterable[TraceSource]",
    target: TargetSource | None = None,
    *,
    gain: "GainSource | None" = None,
    pattern: PatternSource | Iterable[PatternSource] = (),
    polarisation: PathLike | PolarisationResult | None = None,
    trace: str | None = None,
    freq_unit: str | None = None,
    decision: Rule | None = None,
    out: PathLike | None = None,
    force: bool = False,
    operator: Operator | None = None,
    processes: int = 1,
    on_caution: OnCaution | None = None,
    simulated: "TraceSource | None" = None,
    simulated_trace: str | None = None,
    simulated_columns: str | None = None,
    **options: Unpack[SweepFileOptions],
) -> Comparisons:
    """Judge measurements against a target or a simulation, and say what to change.

    Args:
        sources: One sweep, or several as a lot, in any form that `analyze_lot` takes. Give an
            empty list to judge only gain, pattern or polarisation.
        target: The limits: a target file, or a dict with the same keys.
        gain: The realized gain of this one antenna: a result, a file or a value such as "4dBi".
        pattern: Its patterns, as results or files.
        polarisation: Its polarisation, as a result or the file of a probe's turn.
        decision: How uncertainty counts, in place of the target's rule: "simple", "guarded" or
            "conditional".
        on_caution: With "incomplete", a sweep that draws a caution cannot pass. With "warn", it
            can. This replaces the target's own choice.
        simulated: A solver's sweep of the antenna, to compare each sweep with.
        simulated_trace: Which of several traces in that file to read.
        simulated_columns: What each column of that file is.
        out: Write the corrected target for the next board to this .toml file.
        force: Replace that file if it exists.
        operator: Who is told of the progress, and may stop the job.
        processes: How many cores to use on files. With more than one, a script needs the guard
            `if __name__ == "__main__":`.
        trace: Which of several traces to read: "S22", "Sdd11", its number or part of its name.
        freq_unit: The frequency unit, such as "MHz", of data that state none.
        calibration: A calibration that corrects a raw sweep: a file from `calibrate`, or
            NanoVNA-Saver's .cal.
        cable: The cable to take out: its two-port, a sweep with its end open or shorted, or "auto".
        cable_end: Whether that sweep's end was "open" or "short", if the sweep does not show it.
        cable_loss: The one-way loss of a cable to take out, at the sweep's centre, such as "3dB".
        port_extension: The one-way delay of a line to take out, such as "120ps".
        columns: What each column of a table is, as in "freq:GHz,-,re,im".
        axis_start: The first frequency of a table that holds only levels.
        axis_step: The step between the frequencies of such a table.

    Returns:
        `Comparisons`, with `passed`, `compared` and `refused`. A failed antenna is a result, and
        so is a file that cannot be read.

    Raises:
        InputError: The target or an option cannot be used, or there is nothing to compare.

    Example:
        >>> found = antbench.compare("examples/patch.s1p", {"band": "wifi2.4", "vswr": 2})
        >>> found.compared[0].verdict
        'pass'
    """
    goal, sweeps = _target_or_none(target, simulated, out), listed_sweeps(sources)
    solved = None
    if (simulated := goal.simulated if simulated is None else simulated) is not None:
        solved = read_simulated(simulated, simulated_trace, simulated_columns, freq_unit)
    if out is not None:
        _check_output_path(goal, out, force)
    check_option_names(options, SweepFileOptions.__annotations__)
    has_ports = goal.limits.ports or goal.limits.couplings
    read = SweepReader.of(trace, freq_unit, options, goal.limits.z0_ohm if has_ports else None)
    if are_files := bool(sweeps) and all(isinstance(each, str | os.PathLike) for each in sweeps):
        sweeps = expand_paths(sweeps)
    radiation = _radiation(gain, _listed(pattern), polarisation, freq_unit)
    if not (sweeps or radiation.given):
        raise InputError("Name what to compare: a sweep, or --gain or --pattern.")
    if solved and not sweeps and goal.simulated is None:
        raise InputError("Name the measured sweep to compare with the simulation.")
    if radiation.given and len(sweeps) > 1:
        raise InputError(
            f"Gain, pattern and polarisation belong to one antenna, and {len(sweeps)} sweeps "
            "were given. Compare each antenna by itself."
        )
    limits = _with_decision_rule(goal.limits, decision)
    if on_caution:
        limits = replace(limits, on_caution=choose(on_caution, get_args(OnCaution), "on_caution"))
    comparer = _Comparer(goal.name, limits, goal.design, radiation, read, solved)
    if are_files:
        found = map_files(comparer, sweeps, operator, "Comparing", processes)
    else:
        found = map(comparer, sweeps or [None])
    whole = _to_comparisons(list(_with_sampled_traces(found, len(sweeps))), comparer)
    whole = replace(
        whole, warnings=(*goal.warnings, *(solved.warnings if solved else ()), *whole.warnings)
    )
    return whole if out is None else _with_corrected_target(whole, goal, Path(out), force)


def _target_or_none(
    target: TargetSource | None, simulated: "TraceSource | None", out: PathLike | None
) -> Target:
    """With no target, one that limits nothing."""
    if target is not None:
        return load_target(target)
    if simulated is None:
        raise InputError("Say what to compare with: --target FILE, --simulated FILE, or both.")
    if out is not None:
        raise InputError("--out corrects a target's [design], so it needs --target.")
    return Target("the simulation", "", Limits(), None, "")


def _listed(given: PatternSource | Iterable[PatternSource]) -> list[PatternSource]:
    return [given] if isinstance(given, str | os.PathLike | PatternResult) else list(given)


def _check_output_path(target: Target, out: PathLike, force: bool) -> None:
    if target.design is None:
        raise InputError(f"{target.file} has no [design] table, so there is no patch to correct.")
    if Path(out).suffix.lower() != ".toml":
        raise InputError(f"The corrected target is a .toml file, such as next.toml, not {out}.")
    check_writable(out, overwrite=force)


def _with_decision_rule(limits: Limits, rule: Rule | None) -> Limits:
    if rule is None:
        return limits
    if rule not in get_args(Rule):
        raise InputError(f"'{rule}' is no decision rule. Use {', '.join(get_args(Rule))}.")
    return replace(limits, decision=replace(limits.decision, rule=rule))


def _radiation(
    gain: "GainSource | None",
    patterns: Sequence[PatternSource],
    polarisation: PathLike | PolarisationResult | None,
    freq_unit: str | None,
) -> _Radiation:
    curve, results = None, [each for each in patterns if isinstance(each, PatternResult)]
    if gain is not None:
        from antbench.config.antenna_range import gain_curve

        curve = gain_curve(gain, freq_unit)
    if paths := [each for each in patterns if not isinstance(each, PatternResult)]:
        from antbench.jobs.pattern import analyze_pattern

        results.append(analyze_pattern(paths))
    if not isinstance(polarisation, PolarisationResult | None):
        from antbench.jobs.polarisation import analyze_polarisation

        polarisation = analyze_polarisation(polarisation)
    return _Radiation(curve, tuple(results), polarisation)


def _with_sampled_traces(
    results: Iterable[Comparison | RefusedFile], count: int
) -> Iterator[Comparison | RefusedFile]:
    keep_every, compared = math.ceil(count / MAX_TRACES_KEPT) or 1, 0
    for result in results:
        if isinstance(result, Comparison):
            yield _without_traces(result) if compared % keep_every else result
            compared += 1
        else:
            yield result


def _without_traces(result: Comparison) -> Comparison:
    simulation = result.simulation and replace(result.simulation, trace=None)
    return replace(result, trace=None, simulation=simulation)


def _to_comparisons(results: list[Comparison | RefusedFile], comparer: _Comparer) -> Comparisons:
    diagnoses = [(each.file, each.diagnosis) for each in results if isinstance(each, Comparison)]
    has_lot = len(diagnoses) > 1 and comparer.limits.each
    lot = lot_shift(diagnoses, comparer.limits, comparer.design) if has_lot else None
    setting = Comparisons(
        results=(),
        target=comparer.target,
        lot=None,
        corrected_target=None,
        warnings=tuple(comparer.radiation.unused(comparer.limits)),
        limits=comparer.limits,
        design=comparer.design,
        gain=comparer.radiation.gain,
        cuts=comparer.radiation.cuts,
    )
    placed = (
        replace(each, lot=lot, setting=setting) if isinstance(each, Comparison) else each
        for each in results
    )
    return replace(setting, results=tuple(placed), lot=lot)


def _with_corrected_target(
    whole: Comparisons, target: Target, out: Path, force: bool
) -> Comparisons:
    own = (each.diagnosis.correction for each in whole.compared)
    correction = whole.lot.correction if whole.lot else next(filter(None, own), None)
    if correction is None or target.design is None:
        warning = f"{out} is not written, because there is no diagnosis to correct the design by."
        return replace(whole, warnings=(*whole.warnings, warning))
    text = corrected_target(target, target.design, correction.patch, out)
    return replace(whole, corrected_target=write_file(out, text, overwrite=force))
