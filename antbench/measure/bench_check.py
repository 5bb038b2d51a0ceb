"""Trying each instrument of a bench. No generator is switched on, and nothing moves."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from antbench.errors import AntbenchError, Cancelled, InputError
from antbench.instruments.bench import Bench
from antbench.instruments.roles import ROLES, OutOfRange, Role, SweepSettings
from antbench.instruments.vnas.analyser import NeedsSpan
from antbench.result import Result
from antbench.units import format_frequency, format_number, format_span

_TRIAL_HZ, _LOW_TRIAL_HZ = 1e9, 300e6
TrialOutcome = tuple[str, tuple[str, ...]]
"""What was seen, and warnings."""


@dataclass(frozen=True)
class InstrumentCheck:
    role: Role
    resource: str
    ok: bool
    detail: str
    """What it did, or what is wrong and how to fix it."""
    driver: str | None = None
    identity: str | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class BenchCheck(Result):
    """Whether each instrument answers, from `check_instruments`."""

    ok: bool
    instruments: tuple[InstrumentCheck, ...]
    warnings: tuple[str, ...]
    simulated: bool


def check_bench(bench: Bench) -> BenchCheck:
    roles = [role for role in ROLES if bench.has(role)]
    if not roles:
        raise InputError("The bench file names no instruments. Add them under [instruments].")
    bench.claim()
    # Side by side, so that several silent instruments cost one timeout.
    with ThreadPoolExecutor(1 if bench.file.simulation else len(roles)) as pool:
        failures = list(pool.map(lambda role: _open(bench, role), roles))
    checks = tuple(_check(bench, *pair) for pair in zip(roles, failures, strict=True))
    warnings = tuple(warning for check in checks for warning in check.warnings)
    return BenchCheck(all(check.ok for check in checks), checks, warnings, bench.simulated)


def _open(bench: Bench, role: Role) -> str | None:
    try:
        bench.instrument(role)
    except AntbenchError as error:
        return str(error)
    return None


def _check(bench: Bench, role: Role, failure: str | None) -> InstrumentCheck:
    connection = bench.connection(role)
    if failure:
        return InstrumentCheck(role, connection.resource, False, failure, connection.driver)
    driver, identity = bench.drivers[role], bench.instrument(role).identity
    check = InstrumentCheck(role, connection.resource, True, "by hand", driver.name, identity)
    if driver.link == "none":
        return check
    try:
        detail, warnings = _TRIALS[role](bench)
    except Cancelled:
        raise
    except AntbenchError as error:
        bench.release(role)
        return replace(check, ok=False, detail=str(error))
    return replace(check, detail=detail, warnings=warnings)


def _try_vna(bench: Bench) -> TrialOutcome:
    try:
        bench.vna.configure(SweepSettings())
    except NeedsSpan:
        bench.vna.configure(SweepSettings(_TRIAL_HZ, 1.1 * _TRIAL_HZ, 11))
    trace = bench.vna.sweep()["S11"]
    axis = trace.frequency_hz
    swept = f"swept {len(axis)} points, {format_span(axis[0], axis[-1])}"
    correction = trace.origin.correction_note or trace.origin.correction
    return f"{swept}, correction {correction}", trace.warnings


def _try_generator(bench: Bench) -> TrialOutcome:
    bench.generator.rf_off()
    return "RF confirmed off", ()


def _try_meter(bench: Bench) -> TrialOutcome:
    hertz = _TRIAL_HZ
    try:
        level_dbm = bench.meter.read_dbm(hertz)
    except OutOfRange:
        hertz = _LOW_TRIAL_HZ
        level_dbm = bench.meter.read_dbm(hertz)
    level = format_number(level_dbm, "dBm", 1) if level_dbm > -1e3 else "only noise"
    return f"reads {level} at {format_frequency(hertz)}", ()


def _try_positioner(bench: Bench) -> TrialOutcome:
    return f"stands at {format_number(bench.positioner.position().azimuth_deg, '°', 1)}", ()


_TRIALS: dict[Role, Callable[[Bench], TrialOutcome]] = {
    "vna": _try_vna,
    "generator": _try_generator,
    "meter": _try_meter,
    "positioner": _try_positioner,
}
