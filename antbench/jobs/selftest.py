"""Proving the drivers of a bench against its instruments, and replaying such a proof."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast, get_args

from antbench.config.bench import REPLAY, BenchFile
from antbench.config.quantities import FREQUENCY, POWER, Typed
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.instruments.bench import Bench
from antbench.instruments.catalogue import driver_named
from antbench.instruments.generators.carrier import check_level
from antbench.instruments.links import recording
from antbench.instruments.roles import ROLES, Role
from antbench.interaction import Operator
from antbench.measure.selftest.checklist import Options, SelfTest, Standard
from antbench.measure.selftest.panel import Witness
from antbench.measure.selftest.recording import (
    append_outcomes,
    header_notes,
    outcomes_of,
    read_recorded_test,
)
from antbench.measure.selftest.run import run_selftest


def selftest_instruments(
    bench: PathLike | BenchFile,
    *,
    role: str | Sequence[str] = (),
    standard: str | Sequence[str] = (),
    cabled: bool = False,
    move: bool = False,
    freq: Typed | None = None,
    level: Typed | None = None,
    record: PathLike | None = None,
    force: bool = False,
    operator: Operator | None = None,
) -> SelfTest:
    """Run each role's contract against its instrument, and record the traffic for a report.

    Args:
        bench: A bench file, or `sim`.
        role: The instruments to test. By default all that are not worked by hand.
        standard: `open`, `short`, `load` or `through`. The first is on the analyser now, and the
            operator is asked for each further one.
        cabled: Whether a cable joins the generator to the meter.
        move: Whether the positioner may turn by 30°.
        freq: Where to test. By default 300 MHz, or an analyser's own span.
        level: The sources' level. By default -10 dBm for an analyser and -20 dBm for a generator,
            or the bench file's if that is lower.
        record: The recording, which holds no address or serial number. By default
            `selftest.jsonl`, or the next free name like it.
        force: Whether `record` may replace a file.
        operator: Takes notices and warnings, and changes the standards.

    Returns:
        Each check of each instrument, with what was seen, and the recording's path. An instrument
        that fails or is absent is a failed check, and raises nothing.

    Raises:
        InputError: The bench file or an option is wrong, or `record` exists.
        StationError: Another antbench program is using the bench.

    Example:
        >>> antbench.selftest_instruments("sim", standard="load", cabled=True).ok
        True
    """
    standards = cast(tuple[Standard, ...], _chosen(standard, get_args(Standard), "standard"))
    options = Options(standards, cabled, move, FREQUENCY.optional(freq), POWER.optional(level))
    witness = Witness(operator or Operator())
    with contextlib.ExitStack() as stack:
        # The recording is closed last, so that it holds the switching off after an interruption.
        recordings = stack.enter_context(contextlib.ExitStack())
        opened = stack.enter_context(Bench(bench, witness))
        roles = _roles(opened, _chosen(role, tuple(ROLES), "role"))
        _check_options(opened, roles, options)
        path = _recording_path(opened, roles, record)
        if path:
            recordings.enter_context(_recorded(path, force, opened, roles, options))
        written_before = _stamp(path)
        result = _run(opened, witness, roles, options)
    if path is None or _stamp(path) == written_before:
        return result
    append_outcomes(path, result.instruments)
    return replace(result, recording=str(path))


def replay_selftest(path: PathLike, *, operator: Operator | None = None) -> SelfTest:
    """Run a self-test again from its recording. A warning names each check that now ends otherwise.

    Args:
        path: The recording that `selftest_instruments` wrote.
        operator: Takes notices and warnings.

    Returns:
        The checks as they end with today's drivers, marked as simulated.

    Raises:
        InputError: The file cannot be read, or no self-test wrote it.

    Example:
        >>> recording = antbench.selftest_instruments("sim", role="meter").recording
        >>> antbench.replay_selftest(recording).warnings
        ()
    """
    recorded = read_recorded_test(Path(path))
    witness = _Unattended(operator or Operator())
    with Bench(recorded.bench, witness) as opened:
        result = _run(opened, witness, _roles(opened, ()), recorded.options)
    if recorded.outcomes is None:
        return replace(result, warnings=("The recorded test was cut short, so its replay is too.",))
    now = outcomes_of(result.instruments)
    changes = (
        f"{name} was recorded as {then}, and is now {now.get(name, 'not reached')}."
        for name, then in recorded.outcomes.items()
        if now.get(name) != then
    )
    return replace(result, warnings=tuple(changes))


class _Unattended(Witness):
    def instruct(self, message: str) -> None:
        """It was done when the recording was made."""


def _run(bench: Bench, witness: Witness, roles: Sequence[Role], options: Options) -> SelfTest:
    instruments = run_selftest(bench, witness, roles, options)
    return SelfTest(all(each.ok for each in instruments), instruments, None, (), bench.simulated)


def _chosen(typed: str | Sequence[str], known: tuple[str, ...], what: str) -> tuple[str, ...]:
    names = [name.lower() for name in ([typed] if isinstance(typed, str) else typed)]
    if unknown := next((name for name in names if name not in known), None):
        raise InputError(f"There is no {what} '{unknown}'. Choose from: {', '.join(known)}.")
    return tuple(dict.fromkeys(names))


def _roles(bench: Bench, named: Sequence[str]) -> list[Role]:
    roles = []
    for role in ROLES:
        if role in named or (not named and bench.has(role)):
            driver = driver_named(role, bench.connection(role))
            if not (driver and driver.link == "none"):
                roles.append(role)
            elif named:
                raise InputError(f"The {role} is worked by hand, so it has no driver to test.")
    if not roles:
        raise InputError("The bench has no instrument with a driver. Add one under [instruments].")
    return roles


def _check_options(bench: Bench, roles: Sequence[Role], options: Options) -> None:
    needs = (
        ("--standard", options.standards, ("vna",)),
        ("--cabled", options.cabled, ("generator", "meter")),
        ("--move", options.move, ("positioner",)),
    )
    for flag, is_given, needed in needs:
        if is_given and not set(needed) <= set(roles):
            raise InputError(f"{flag} needs a {' and a '.join(needed)} among what is tested.")
    if options.level_dbm is not None:
        check_level(options.level_dbm, bench.file.instruments.max_level_dbm)


def _recording_path(bench: Bench, roles: Sequence[Role], named: PathLike | None) -> Path | None:
    resources = [bench.connection(role).resource for role in roles]
    played = [Path(each.removeprefix(REPLAY)) for each in resources if each.startswith(REPLAY)]
    if named is not None:
        if Path(named).resolve() in (each.resolve() for each in played):
            raise InputError(f"{named} is being replayed. Record to another file.")
        return Path(named)
    if len(played) == len(roles):
        return None
    paths = (Path(f"selftest{f'-{n}' * (n > 1)}.jsonl") for n in itertools.count(1))
    return next(path for path in paths if not path.exists())


@contextlib.contextmanager
def _recorded(
    path: Path, force: bool, bench: Bench, roles: Sequence[Role], options: Options
) -> Iterator[None]:
    connections = {role: bench.connection(role) for role in roles}
    notes = header_notes(connections, bench.file.instruments.max_level_dbm, options)
    with recording.record(path, force=force, anonymous=True, notes=notes):
        before = _stamp(path)
        try:
            yield
        except BaseException as error:
            if _stamp(path) != before:
                error.add_note(f"The traffic so far is in {path}.")
            raise


def _stamp(path: Path | None) -> int | None:
    """No file is written while no instrument can be reached."""
    return path.stat().st_mtime_ns if path and path.exists() else None
