"""Questions to a results database, which is a SQLite file or a PostgreSQL URL."""

import re
import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, TypedDict, Unpack, get_args

from antbench.analysis.production.yields import Stats, summarise_line
from antbench.config.quantities import DURATION, Typed
from antbench.config.serials import checked_text
from antbench.errors import InputError, StationError
from antbench.files.output import PathLike
from antbench.interaction import Operator
from antbench.measure.outcomes import Rejudged, Rejudgement, Synced, UnitResult
from antbench.measure.record import Attempt, MeasurementKind, Outcome, Record
from antbench.store.database import Database
from antbench.store.history import count_attempts, load_history
from antbench.store.location import locate
from antbench.store.queries import Selection, find_attempts, find_ids, load_records
from antbench.store.sync import push

if TYPE_CHECKING:
    from antbench.config.target import Target

_SHORTEST_PAUSE_S = 0.1


class SharedFilters(TypedDict, total=False):
    """Which attempts. Each is optional, and None stands for any."""

    outcome: Outcome | None
    kind: MeasurementKind
    product: str | None
    variant: str | None
    lot: str | None
    station: str | None
    operator_name: str | None
    simulated: bool | None
    since: str | datetime | None
    """A local date or time such as `2026-03-01 06:00`, or an age such as `8h`."""
    until: str | datetime | None
    """A date includes the whole of that day."""


class Filters(SharedFilters, total=False):
    serial: str | None


def list_results(
    db: PathLike, *, last: int | None = None, **filters: Unpack[Filters]
) -> tuple[Attempt, ...]:
    """Oldest first; with `last`, only that many of the newest."""
    if last is not None and last < 1:
        raise InputError(f"--last is 1 or more, not {last}.")
    with Database(db) as database:
        return tuple(find_attempts(database, selection_of(filters), last))


def show_result(
    db: PathLike,
    serial: str | None = None,
    *,
    attempt: int | None = None,
    **filters: Unpack[SharedFilters],
) -> UnitResult:
    """A unit's last record, or the attempt named. With no serial, the last one stored."""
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
    """Yield, failures, capability and drift, of real units or of simulated ones, never both."""
    if filters.get("outcome") is not None:
        raise InputError("Statistics of one outcome would mislead, so they take no such filter.")
    with Database(db) as database:
        selection, notes = real_or_simulated(database, selection_of(filters))
        history = load_history(database, selection)
    stats = summarise_line(history, simulated=bool(selection.simulated))
    return replace(stats, scope=stats.scope | _named(selection), warnings=(*notes, *stats.warnings))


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
    db: PathLike, target: "PathLike | Target", **filters: Unpack[Filters]
) -> Rejudgement:
    """What each judged attempt would have come to under other limits. No record changes."""
    from antbench.config.target import load_target
    from antbench.measure import findings
    from antbench.report.reasons import reason_of

    loaded, results, sorts = load_target(target), [], set()
    with Database(db) as database:
        selection, notes = real_or_simulated(database, selection_of(filters))
        for record in load_records(database, find_ids(database, selection)):
            # The others have a trace of an empty fixture, an uncalibrated one, or none.
            if record.checks:
                judged = findings.judge_findings(loaded.limits, record.measurements)
                now = findings.outcome_of(judged), reason_of(judged), judged.checks
                unit = record.serial, record.attempt, record.product
                sorts.add((record.product, record.variant))
                results.append(Rejudged(*unit, record.outcome, *now))
        if not results:
            raise InputError(f"{database.name} holds no such record with a verdict.")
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


def sync_results(db: PathLike, to: PathLike, *, operator: Operator | None = None) -> Synced:
    """Send the records that `to` lacks. It may be repeated, or broken off, at any moment."""
    # A share that is not mounted, or a URL without its scheme, must not become a local file.
    if (path := locate(to).path) and not path.parent.is_dir():
        raise StationError(
            f"There is no folder {path.parent} for the central database. Make or mount it, or "
            "give a URL such as postgresql://user@host/name."
        )
    with Database(db) as source, Database(to, write=True) as destination:
        if source.location.url == destination.location.url:
            raise InputError(f"--db and --to are both {source.name}.")
        return Synced(destination.name, *push(source, destination, operator or Operator()))


def keep_syncing(
    db: PathLike, to: PathLike, *, every: Typed, operator: Operator | None = None
) -> Iterator[Synced]:
    """Sync for ever. Yields after a round that sent something, or that ended an outage."""
    operator, pause_s = operator or Operator(), max(DURATION(every), _SHORTEST_PAUSE_S)
    working: bool | None = None
    while True:
        try:
            synced = sync_results(db, to, operator=operator)
        except StationError as error:
            if working is not False:
                operator.warn(f"{error} The records are safe here, and will be sent when it works.")
            working = False
        else:
            if synced.sent or not working:
                yield synced
            working = True
        operator.check_cancelled()
        time.sleep(pause_s)


def real_or_simulated(
    database: Database, selection: Selection
) -> tuple[Selection, tuple[str, ...]]:
    """Real units if there are any, else the simulated ones, and a warning of what is left out."""
    if selection.simulated is not None:
        return selection, ()
    real, simulated = (replace(selection, simulated=flag) for flag in (False, True))
    if not (left_out := count_attempts(database, simulated)):
        return real, ()
    if count_attempts(database, real, judged=True):
        return real, (f"{left_out} simulated records are left out. --simulated shows those alone.",)
    left_out = count_attempts(database, real)
    note = f"{left_out} real records, none with a verdict, are left out. --real shows those alone."
    return simulated, (note,) if left_out else ()


def selection_of(filters: Filters) -> Selection:
    if unknown := filters.keys() - Filters.__optional_keys__:
        raise TypeError(f"There is no filter '{unknown.pop()}'.")
    for name, choices in (("outcome", get_args(Outcome)), ("kind", get_args(MeasurementKind))):
        if filters.get(name) not in (None, *choices):
            raise InputError(f"The {name} is one of {', '.join(choices)}.")

    def text(name: str) -> str | None:
        given = filters.get(name)
        return None if given is None else checked_text(given, name)

    return Selection(
        serial=text("serial"),
        outcome=filters.get("outcome"),
        kind=filters.get("kind") or "unit",
        product=text("product"),
        variant=text("variant"),
        lot=text("lot"),
        station=text("station"),
        operator=text("operator_name"),
        simulated=filters.get("simulated"),
        since=_moment(filters.get("since"), timedelta(0)),
        until=_moment(filters.get("until"), timedelta(days=1)),
    )


def _moment(typed: str | datetime | None, into_day: timedelta) -> datetime | None:
    if not isinstance(typed, str):
        return typed and typed.astimezone()
    text = typed.strip()
    try:
        if re.fullmatch(r"[\d.,]+\s*[a-z]+", text, re.IGNORECASE):
            return datetime.now(UTC) - timedelta(seconds=DURATION(text))
        whole_day = len(text) <= len("2026-03-01")
        return (datetime.fromisoformat(text) + into_day * whole_day).astimezone()
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f"'{typed}' is not a time. Write 2026-03-01, '2026-03-01 06:00', or an age such as 8h."
        ) from None
