"""Questions to a results database, which is a SQLite file or a PostgreSQL URL."""

from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Literal, Unpack

from antbench.analysis.production.gauge import GaugeStudy
from antbench.analysis.production.repeats import study_gauge
from antbench.analysis.production.unit_limits import UnitLimits
from antbench.analysis.production.yields import Stats, summarise_line
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.interaction import Operator
from antbench.jobs.selection import (
    Filters,
    SharedFilters,
    empty_notes,
    real_or_simulated,
    selection_of,
)
from antbench.measure.outcomes import Attempts, Rejudged, Rejudgement, UnitResult
from antbench.measure.record import Record
from antbench.store.database import Database
from antbench.store.history import count_cautions, count_held, load_history
from antbench.store.queries import Selection, find_attempts, find_ids, load_records

if TYPE_CHECKING:
    from antbench.config.target import Target, TargetSource


def list_results(
    db: PathLike,
    *,
    last: int | None = None,
    held: bool = False,
    operator: Operator | None = None,
    **filters: Unpack[Filters],
) -> Attempts:
    """List the stored attempts, oldest first.

    Args:
        db: The SQLite file, or a postgresql:// URL.
        last: List only this many of the newest.
        held: List only the passes that a failed check of the station put in doubt.
        operator: Who is warned if nothing is selected.
        serial: Select only this unit.
        outcome: Select only "pass", "fail", "error" or "aborted".
        kind: Select the "golden" or "standard" checks in place of each "unit".
        product: Select only this product, as its plan names it.
        variant: Select only this variant.
        lot: Select only this lot.
        station: Select only this station.
        operator_name: Select only this operator.
        simulated: Select only simulated records, or with False only real ones.
        since: Start at a local time such as "2026-03-01 06:00", or at an age such as "8h".
        until: End at such a time or age, or at the end of a date.

    Returns:
        An `Attempt` for each, without its measurements.

    Raises:
        InputError: The database does not exist or is too new, or a filter cannot be used.
        StationError: The database cannot be reached or read.

    Example:
        >>> with antbench.Jig("examples/line/plan.toml", bench="sim", db="list.db") as jig:
        ...     _ = jig.run(["SN1", "SN2"])
        >>> [(each.serial, each.outcome) for each in antbench.list_results("list.db")]
        [('SN1', 'pass'), ('SN2', 'pass')]
    """
    if last is not None and last < 1:
        raise InputError(f"--last is 1 or more, not {last}.")
    _check_operator(operator)
    with Database(db) as database:
        selection = selection_of(filters)
        found = Attempts(find_attempts(database, selection, last, only_held=held))
        if not found:
            warn_if_empty(database, selection, operator)
    return found


def warn_if_empty(database: Database, selection: Selection, operator: Operator | None) -> None:
    if operator:
        for note in empty_notes(database, selection):
            operator.warn(note)


def _check_operator(operator: object) -> None:
    if isinstance(operator, str):
        raise TypeError("The filter for an operator's name is operator_name.")


def show_result(
    db: PathLike,
    serial: str | None = None,
    *,
    attempt: int | None = None,
    **filters: Unpack[SharedFilters],
) -> UnitResult:
    """Give one record in full, with its measurements and the unit's other attempts.

    Args:
        db: The SQLite file, or a postgresql:// URL.
        serial: The unit. Without it, the last record of all is given.
        attempt: The attempt's number. The default is the unit's last.
        outcome: Select only "pass", "fail", "error" or "aborted".
        kind: Select the "golden" or "standard" checks in place of each "unit".
        product: Select only this product, as its plan names it.
        variant: Select only this variant.
        lot: Select only this lot.
        station: Select only this station.
        operator_name: Select only this operator.
        simulated: Select only simulated records, or with False only real ones.
        since: Start at a local time such as "2026-03-01 06:00", or at an age such as "8h".
        until: End at such a time or age, or at the end of a date.

    Returns:
        A `UnitResult`.

    Raises:
        InputError: There is no such record, or the serial belongs to several products.
        StationError: The database cannot be reached or read.

    Example:
        >>> with antbench.Jig("examples/line/plan.toml", bench="sim", db="show.db") as jig:
        ...     _ = jig.run(["SN1", "SN2"])
        >>> antbench.show_result("show.db", "SN1").outcome
        'pass'
    """
    selection = selection_of({**filters, "serial": serial})
    with Database(db) as database:
        if serial is None:
            if attempt is not None:
                raise InputError("--attempt needs a serial.")
            ids = find_ids(database, selection, last=1)
        else:
            ids = _attempts_of_one_unit(database, selection, attempt)
            if not ids and not filters.get("kind"):
                ids = _attempts_of_one_unit(database, replace(selection, kind="golden"), attempt)
        if not ids:
            what = "record" if serial is None else f"record of '{serial}'"
            raise InputError(f"{database.name} holds no such {what}. See `antbench results list`.")
        return with_history(database, next(load_records(database, ids[-1:])))


def _attempts_of_one_unit(
    database: Database, selection: Selection, number: int | None
) -> list[int]:
    selection, _ = real_or_simulated(database, selection)
    records = list(load_records(database, ids := find_ids(database, selection), raw=False))
    if len(products := sorted({record.product for record in records})) > 1:
        raise InputError(
            f"'{selection.serial}' is a serial of {' and of '.join(products)}. Add --product."
        )
    return [key for key, each in zip(ids, records, strict=True) if number in (None, each.attempt)]


def with_history(database: Database, record: Record) -> UnitResult:
    unit = {name: getattr(record, name) for name in ("serial", "kind", "product", "simulated")}
    return UnitResult(**vars(record), history=tuple(find_attempts(database, Selection(**unit))))


def result_stats(db: PathLike, **filters: Unpack[Filters]) -> Stats:
    """Give the yield, the failures, and the capability and drift of each figure.

    Args:
        db: The SQLite file, or a postgresql:// URL.
        serial: Select only this unit.
        outcome: This filter is refused, because one outcome alone would mislead.
        kind: Select the "golden" or "standard" checks in place of each "unit".
        product: Select only this product, as its plan names it.
        variant: Select only this variant.
        lot: Select only this lot.
        station: Select only this station.
        operator_name: Select only this operator.
        simulated: Select only simulated records, or with False only real ones.
        since: Start at a local time such as "2026-03-01 06:00", or at an age such as "8h".
        until: End at such a time or age, or at the end of a date.

    Returns:
        `Stats` of real units or of simulated ones, never of both.

    Raises:
        InputError: The database does not exist or is too new, or a filter cannot be used.
        StationError: The database cannot be reached or read.

    Example:
        >>> with antbench.Jig("examples/line/plan.toml", bench="sim", db="stats.db") as jig:
        ...     _ = jig.run(["SN1", "SN2"])
        >>> antbench.result_stats("stats.db").first_pass_yield_pct
        100.0
    """
    if filters.get("outcome") is not None:
        raise InputError("Statistics of one outcome would mislead, so they take no such filter.")
    with Database(db) as database:
        selection, notes = real_or_simulated(database, selection_of(filters))
        history, held = load_history(database, selection), count_held(database, selection)
        cautions = count_cautions(database, selection)
        if not history.selected.any():
            notes += empty_notes(database, selection)
    stats = summarise_line(history, simulated=bool(selection.simulated))
    if held:
        notes += (
            f"{held} of the passes are held, because the station failed its next check, so the "
            "yield may be too high. `antbench results list --held` lists them.",
        )
    if cautions:
        counts = ", ".join(f"{count} with {kind}" for kind, count in cautions.items())
        notes += (f"Some passes drew a caution: {counts}. `antbench results list` marks them.",)
    scope, warnings = stats.scope | _named(selection), (*notes, *stats.warnings)
    return replace(stats, scope=scope, warnings=warnings, held=held, cautions=cautions)


def gauge_study(
    db: PathLike, *, by: Literal["operator", "station"] = "operator", **filters: Unpack[Filters]
) -> GaugeStudy:
    """Study the gauge R&R of each figure, from units that were measured several times.

    Args:
        db: The SQLite file, or a postgresql:// URL.
        by: Whether reproducibility compares each "operator" or each "station".
        serial: Select only this unit.
        outcome: This filter is refused, because one outcome alone would mislead.
        kind: Select the "golden" or "standard" checks in place of each "unit".
        product: Select only this product, as its plan names it.
        variant: Select only this variant.
        lot: Select only this lot.
        station: Select only this station.
        operator_name: Select only this operator.
        simulated: Select only simulated records, or with False only real ones.
        since: Start at a local time such as "2026-03-01 06:00", or at an age such as "8h".
        until: End at such a time or age, or at the end of a date.

    Returns:
        A `GaugeStudy`, with the ANOVA, %GRR and distinct categories of each figure.

    Raises:
        InputError: Fewer than two units were measured twice by every operator.
        StationError: The database cannot be reached or read.

    Example:
        >>> with antbench.Jig("examples/line/plan.toml", bench="sim", db="gauge.db") as jig:
        ...     _ = jig.run(["SN1", "SN2", "SN3"] * 2)
        >>> antbench.gauge_study("gauge.db").figures[0].tries
        2
    """
    if by not in ("operator", "station"):
        raise InputError(f"A gauge study is by operator or by station, not by '{by}'.")
    if filters.get("outcome") is not None:
        raise InputError("A study of one outcome would mislead, so it takes no such filter.")
    with Database(db) as database:
        selection, notes = real_or_simulated(database, selection_of(filters))
        if empty := empty_notes(database, selection):
            raise InputError(empty[0])
        study = study_gauge(
            load_history(database, selection), by, simulated=bool(selection.simulated)
        )
    return replace(study, warnings=(*notes, *study.warnings))


def _named(selection: Selection) -> dict[str, str]:
    """What a report must say of its selection, or it would pass for the whole line's."""
    return {
        name: value.astimezone().isoformat(timespec="seconds")
        if isinstance(value, datetime)
        else value
        for name, value in vars(selection).items()
        if value is not None and name != "simulated" and (name, value) != ("kind", "unit")
    }


def rejudge_results(
    db: PathLike,
    target: "TargetSource",
    *,
    step: str | None = None,
    **filters: Unpack[Filters],
) -> Rejudgement:
    """Judge stored measurements under other limits, and change no record.

    Args:
        db: The SQLite file, or a postgresql:// URL.
        target: The target that takes the place of the plan's own.
        step: The name of the sweep step whose target is replaced instead.
        serial: Select only this unit.
        outcome: Select only "pass", "fail", "error" or "aborted".
        kind: Select the "golden" or "standard" checks in place of each "unit".
        product: Select only this product, as its plan names it.
        variant: Select only this variant.
        lot: Select only this lot.
        station: Select only this station.
        operator_name: Select only this operator.
        simulated: Select only simulated records, or with False only real ones.
        since: Start at a local time such as "2026-03-01 06:00", or at an age such as "8h".
        until: End at such a time or age, or at the end of a date.

    Returns:
        A `Rejudgement`, with the recorded and the new outcome of each attempt.

    Raises:
        InputError: The target cannot be read, or no selected record has a verdict.
        StationError: The database cannot be reached or read.

    Example:
        >>> with antbench.Jig("examples/line/plan.toml", bench="sim", db="again.db") as jig:
        ...     _ = jig.run(["SN1", "SN2"])
        >>> antbench.rejudge_results("again.db", "examples/line/target.toml").passed
        2
    """
    from antbench.config.target import load_target
    from antbench.measure import findings
    from antbench.report.reasons import reason_of

    loaded, results, sorts = load_target(target), [], set()
    with Database(db) as database:
        selection, notes = real_or_simulated(database, selection_of(filters))
        for record in load_records(database, find_ids(database, selection)):
            # The others have a trace of an empty fixture, an uncalibrated one, or none.
            if record.checks:
                limits = _with_target(record, loaded, step)
                judged = findings.judge_findings(limits, record.measurements)
                now = findings.outcome_of(judged), reason_of(judged), judged.checks
                unit = record.serial, record.attempt, record.product
                sorts.add((record.product, record.variant))
                results.append(Rejudged(*unit, record.outcome, *now))
        if not results:
            empty = "".join(empty_notes(database, selection))
            raise InputError(
                f"{database.name} holds no such record with a verdict. {empty}".strip()
            )
    if len(sorts) > 1:
        notes += ("Several products or variants are under one target. See --product, --variant.",)
    return Rejudgement(
        target=loaded.file,
        results=tuple(results),
        passed_before=sum(each.recorded_outcome == "pass" for each in results),
        passed=sum(each.outcome == "pass" for each in results),
        warnings=notes,
        simulated=bool(selection.simulated),
    )


def _with_target(record: Record, target: "Target", step: str | None) -> UnitLimits:
    stored = UnitLimits.from_snapshot(record.run.limits[record.variant])
    if step is not None and step in stored.sweeps:
        return replace(stored, sweeps={**stored.sweeps, step: target.limits})
    all_have_their_own = stored.sweeps and all(stored.sweeps.values())
    if step is not None or (all_have_their_own and "s11" in target.limits.required):
        names = ", ".join(stored.sweeps) or "none"
        raise InputError(f"Name the sweep to judge with --step. Those of {record.serial}: {names}.")
    return replace(stored, shared=target.limits)
