"""Whether a plan can settle its limits on a bench, found out before an instrument is touched."""

import numpy as np

from antbench.analysis.arrays import FloatArray, covers
from antbench.analysis.pattern.scan import Scan
from antbench.analysis.production.unit_limits import check_name
from antbench.analysis.verdict.limits import Limits, PatternLimit
from antbench.config.bench import BenchFile, VnaConnection
from antbench.config.plan import Plan, Variant
from antbench.config.plan_tables import Step
from antbench.config.range_conditions import bench_range, range_conditions, range_reflections
from antbench.config.target import Target
from antbench.errors import InputError
from antbench.instruments.bench import Bench
from antbench.instruments.catalogue import driver_named
from antbench.instruments.roles import Parameter, Role, SweepSettings
from antbench.instruments.vnas.checks import check_request
from antbench.measure.findings import GOLDEN_CHECK
from antbench.measure.gain import check_coverage
from antbench.measure.record import ANTENNA_CHECK
from antbench.measure.scan import plan_scan
from antbench.measure.sweep_ports import bench_for, port_sweeps
from antbench.units import format_frequency, format_span

DEFAULT_STEP_DEG = 10.0
_POINTS_IN_GAIN_BAND = 5
_NEAR = 0.01
_STEP_FOR = {"s11": "sweep", "ports": "sweep", "gain": "gain", "pattern": "pattern"}


def sweep_settings(step: Step, parameters: tuple[Parameter, ...] = ("S11",)) -> SweepSettings:
    return SweepSettings(
        step.start_hz,
        step.stop_hz,
        step.points,
        step.if_bandwidth_hz,
        step.power_dbm,
        step.averages,
        parameters,
    )


def link_frequencies(step: Step, limits: Limits) -> FloatArray:
    """Of a gain or pattern step: as it says, or else where its limits apply."""
    if step.frequencies_hz:
        hertz = list(step.frequencies_hz)
    elif step.kind == "gain":
        ends = [(limit.f_low_hz, limit.f_high_hz) for limit in limits.gains]
        hertz = [hz for low, high in ends for hz in np.linspace(low, high, _POINTS_IN_GAIN_BAND)]
    else:
        hertz = [
            (p.f_low_hz + p.f_high_hz) / 2 for p in limits.patterns if p.f_low_hz and p.f_high_hz
        ]
    hertz = hertz or [limits.frequency_hz or 0.0]
    if min(hertz) <= 0:
        raise InputError(f'the {step.kind} step needs frequencies, as in ["2.44 GHz"].')
    return np.unique(np.round(hertz, 3))


def scan_of(step: Step, limits: Limits) -> Scan:
    return plan_scan(
        link_frequencies(step, limits),
        step_deg=DEFAULT_STEP_DEG if step.step_deg is None else step.step_deg,
        planes=step.planes or ("E",),
        span_deg=step.span_deg,
        continuous=bool(step.continuous),
    )


def roles_of(step: Step, bench: Bench) -> tuple[Role, ...]:
    if step.kind in ("prompt", "command", "sweep"):
        return ("vna",) if step.kind == "sweep" else ()
    by_meter = step.via == "meter" if step.via else bench.has("generator") and bench.has("meter")
    link: tuple[Role, ...] = ("generator", "meter") if by_meter else ("vna",)
    return (*link, "positioner") if step.kind == "pattern" else link


def check_plan(plan: Plan, bench: Bench) -> None:
    for variant in plan.variants.values():
        try:
            _check_limits_are_measured(variant)
            _check_names(variant)
            for step in variant.steps:
                _check_bench(step, variant.limits.shared, bench)
            _check_ports(variant, bench.file)
            _check_gain_port(variant, bench.file)
            if plan.file.stop.calibration_age_s is not None and not variant.step("sweep"):
                raise InputError("stop.calibration_age needs a sweep step.")
        except InputError as error:
            where = f", variant {variant.name}" if variant.name else ""
            raise InputError(f"{plan.path}{where}: {error}") from error


def _check_names(variant: Variant) -> None:
    names = [GOLDEN_CHECK, *(limit.name for limit in variant.limits.shared.each)]
    for step in variant.steps:
        if step.kind == "sweep" and step.name:
            limits = variant.limits.of_sweep(step.name)
            own = [GOLDEN_CHECK, ANTENNA_CHECK, *(limit.name for limit in limits.each)]
        else:
            own = list(step.limits or ())
        added = [check_name(step.name or "", name) for name in own]
        for name in filter(None, added if step.kind != "prompt" else [step.name]):
            if name in names:
                raise InputError(f"two checks are named '{name}'. Give the step another name.")
            names.append(name)


def _check_ports(variant: Variant, bench: BenchFile) -> None:
    """An antenna that is not connected is isolated best of all, so something must show it."""
    seen = set()
    for step in variant.sweeps:
        for each in port_sweeps(step, variant.limits.of_sweep(step.name or ""), bench):
            bench_for(step, each.port, bench)
            seen |= {each.port} if each.is_judged else set()
    # Behind a switch, a port does not tell which antenna is meant.
    if variant.step("command") and len(variant.sweeps) > 2:
        return
    for step in variant.sweeps:
        for limit in variant.limits.of_sweep(step.name or "").couplings:
            is_bounded = limit.quantity == "isolation" and limit.maximum is not None
            if not is_bounded and (unseen := sorted(set(limit.pair) - seen)):
                raise InputError(
                    f"{limit.name} would pass with no antenna on port {unseen[0]}. Limit that "
                    f"port's match too, as with ports = {list(limit.pair)} and a return_loss in "
                    'the target, or give both sides: isolation = { min = "15 dB", max = "50 dB" }.'
                )


def _check_gain_port(variant: Variant, bench: BenchFile) -> None:
    """Gain is corrected with the match of the antenna whose gain it is."""
    if not (gain := variant.step("gain")):
        return
    place = variant.steps.index(gain)
    ordered = (*variant.steps[:place][::-1], *variant.steps[place:])
    sweep = next((s for s in ordered if s.kind == "sweep" and not s.target), None)
    port = (bench.instruments.vna or VnaConnection()).port
    if sweep and sweep.port not in (None, port):
        raise InputError(
            f"the gain step reads the antenna on port {port}, but the plan's target is also for "
            f"the sweep on port {sweep.port}. Give that sweep a target of its own."
        )


def _check_limits_are_measured(variant: Variant) -> None:
    for step in variant.sweeps:
        if own := variant.sweep_targets.get(step.name or ""):
            _check_target_is_measured(own, [step], own=True)
    if variant.target:
        steps = [step for step in variant.steps if not step.target]
        _check_target_is_measured(variant.target, steps, own=False)


def _check_target_is_measured(target: Target, steps: list[Step], *, own: bool) -> None:
    limits, file = target.limits, target.file
    by_kind = {step.kind: step for step in steps}
    for source in sorted(limits.required):
        if (kind := _STEP_FOR[source]) not in by_kind:
            cure = "Move them to the plan's target" if own else "Add one"
            raise InputError(
                f"the limits in {file} need a {kind} step, so no unit could pass. {cure}, or "
                "list those limits as `optional` in the target."
            )
    if not any(_STEP_FOR[limit.needs] in by_kind for limit in limits.each):
        raise InputError(f"no limit in {file} applies to what the steps measure.")
    for step in steps:
        if step.kind == "sweep":
            _check_sweep_covers(step, limits, file, with_gain="gain" in by_kind)
    if gain := by_kind.get("gain"):
        _check_covers("gain", link_frequencies(gain, limits), limits.gain_frequencies_hz, file)
    if pattern := by_kind.get("pattern"):
        for limit in limits.patterns:
            _check_cuts_show(limit, pattern, link_frequencies(pattern, limits), file)


def _check_sweep_covers(step: Step, limits: Limits, file: str, *, with_gain: bool) -> None:
    needed = list(limits.s11_span_hz or ())
    if with_gain:
        needed += [hz for g in limits.gains if not g.realized for hz in (g.f_low_hz, g.f_high_hz)]
    if step.start_hz is not None and step.stop_hz is not None and step.start_hz <= step.stop_hz:
        _check_covers("sweep", np.array([step.start_hz, step.stop_hz]), tuple(needed), file)


def _check_covers(kind: str, measured_hz: FloatArray, needed: tuple[float, ...], file: str) -> None:
    if needed and not covers(measured_hz, needed):
        raise InputError(
            f"the {kind} step covers {format_span(measured_hz[0], measured_hz[-1])}, but the "
            f"limits in {file} need {format_span(min(needed), max(needed))}."
        )


def _check_cuts_show(limit: PatternLimit, step: Step, hertz: FloatArray, file: str) -> None:
    if limit.figure == "axial_ratio":
        raise InputError(
            f"a pattern step takes co-polar cuts, which show no {limit.name} ({file})."
        )
    low_hz, high_hz = limit.f_low_hz or 0.0, limit.f_high_hz or np.inf
    if not np.any((hertz >= low_hz * (1 - _NEAR)) & (hertz <= high_hz * (1 + _NEAR))):
        raise InputError(f"{limit.name} in {file} needs a pattern at {format_frequency(low_hz)}.")
    plane = (limit.cut or "").upper().replace("PLANE", "").strip(" -_")
    if plane and plane not in (step.planes or ("E",)):
        raise InputError(f"{file} limits the cut '{limit.cut}', which is not among the planes.")


def _check_bench(step: Step, limits: Limits, bench: Bench) -> None:
    for role in roles_of(step, bench):
        if not bench.has(role):
            raise InputError(f"the {step.kind} step needs a {role}, and the bench file has none.")
        if bench.file.simulation is None:
            driver_named(role, bench.connection(role))
    if step.kind == "sweep":
        check_request(sweep_settings(step), bench.file.instruments.max_level_dbm)
    elif step.kind == "pattern":
        scan_of(step, limits)
    elif step.kind == "gain":
        if bench_range(bench.file).standard_gain is None:
            raise InputError("the gain step needs standard_gain under [range] in the bench file.")
        range_reflections(bench.file)
        hertz = link_frequencies(step, limits)
        check_coverage(range_conditions(bench.file), hertz, comparison=True)
