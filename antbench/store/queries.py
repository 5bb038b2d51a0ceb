"""Reading records back."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.verdict.verdicts import Check
from antbench.measure.record import Attempt, Record, Run
from antbench.store import arrays
from antbench.store.database import Database, stamp
from antbench.store.holds import held_ids
from antbench.store.schema import attempts, checks, evidence, limits, runs

BATCH_SIZE = 250
_Query = sa.Select[*tuple[Any, ...]]
_LINE = [field.name for field in fields(Attempt) if not field.kw_only]
IN_ORDER = (attempts.c.sorted_at, attempts.c.id)


@dataclass(frozen=True)
class Selection:
    """Which attempts. None stands for any."""

    serial: str | None = None
    outcome: str | None = None
    kind: str | None = "unit"
    product: str | None = None
    variant: str | None = None
    lot: str | None = None
    station: str | None = None
    operator: str | None = None
    simulated: bool | None = None
    since: datetime | None = None
    until: datetime | None = None
    run: str | None = None

    def condition(self) -> sa.ColumnElement[bool]:
        """On `attempts` joined with `runs`."""
        terms = []
        for name, wanted in vars(self).items():
            if wanted is None:
                continue
            if name == "since":
                terms.append(attempts.c.finished_at >= wanted)
            elif name == "until":
                terms.append(attempts.c.finished_at < wanted)
            else:
                terms.append((runs.c.uuid if name == "run" else _column(name)) == wanted)
        return sa.and_(sa.true(), *terms)


def _column(name: str) -> sa.ColumnElement[Any]:
    return attempts.c[name] if name in attempts.c else runs.c[name]


def _attempt_number() -> sa.ColumnElement[int]:
    """Counted when read, because a retest may have been made at another station."""
    other, its_run = attempts.alias(), runs.alias()
    return (
        sa.select(sa.func.count())
        .join_from(other, its_run)
        .where(*(other.c[name] == attempts.c[name] for name in ("serial", "kind", "simulated")))
        .where(its_run.c.product == runs.c.product)
        .where(sa.tuple_(other.c.sorted_at, other.c.id) <= sa.tuple_(*IN_ORDER))
        .scalar_subquery()
        .label("attempt")
    )


def _attempt_lines(connection: sa.Connection) -> _Query:
    columns = (_attempt_number() if name == "attempt" else _column(name) for name in _LINE)
    query = sa.select(*columns, attempts.c.id, stored_cautions(connection).label("cautions"))
    return query.join_from(attempts, runs)


def stored_cautions(connection: sa.Connection) -> sa.ColumnElement[Any]:
    """A database of the first schema is read as it is, and has none."""
    return sa.null() if stamp(connection) == "0001" else attempts.c.cautions


def _line(row: sa.Row[Any], held: Container[int]) -> dict[str, Any]:
    cautions = tuple(Caution(**each) for each in row.cautions or ())
    return dict(zip(_LINE, row, strict=False), held=row.id in held, cautions=cautions)


def _chosen(query: _Query, selection: Selection, last: int | None) -> _Query:
    newest_first = (column.desc() for column in IN_ORDER)
    return query.where(selection.condition()).order_by(*newest_first).limit(last)


def find_attempts(
    database: Database, selection: Selection, last: int | None = None, *, only_held: bool = False
) -> list[Attempt]:
    """Oldest first."""
    with database.reading() as connection:
        held = held_ids(connection, selection.condition())
        query = _attempt_lines(connection)
        if only_held:
            query = query.where(attempts.c.id.between(min(held, default=0), max(held, default=0)))
        rows = connection.execute(_chosen(query, selection, None if only_held else last)).all()
    lines = [Attempt(**_line(row, held)) for row in rows if not only_held or row.id in held]
    return lines[:last][::-1]


def find_ids(database: Database, selection: Selection, last: int | None = None) -> list[int]:
    """Oldest first."""
    query = _chosen(sa.select(attempts.c.id).join_from(attempts, runs), selection, last)
    with database.reading() as connection:
        return list(connection.scalars(query))[::-1]


def find_outcomes(database: Database, selection: Selection) -> list[str]:
    """Oldest first."""
    query = _chosen(sa.select(attempts.c.outcome).join_from(attempts, runs), selection, None)
    with database.reading() as connection:
        return list(connection.scalars(query))[::-1]


def stored_names(database: Database, name: str) -> list[str]:
    """Each lot, station or the like that has a record, the newest first."""
    column = _column(name)
    query = sa.select(column).select_from(attempts.join(runs)).group_by(column)
    with database.reading() as connection:
        return list(connection.scalars(query.order_by(sa.func.max(attempts.c.id).desc())))


def load_records(database: Database, ids: Sequence[int], *, raw: bool = True) -> Iterator[Record]:
    """In the order given, a batch in memory at a time. Without `raw` they hold no measurements."""
    with database.reading() as connection:
        among = attempts.c.id.between(min(ids, default=0), max(ids, default=0))
        held = held_ids(connection, among)
    for start in range(0, len(ids), BATCH_SIZE):
        with database.reading() as connection:
            batch = _load(connection, ids[start : start + BATCH_SIZE], raw, held)
        yield from batch


def _load(connection: sa.Connection, ids: Sequence[int], raw: bool, held: set[int]) -> list[Record]:
    kept = [evidence.c.warnings, evidence.c.instruments, evidence.c.calibration]
    kept += [evidence.c.measurements, evidence.c.arrays] if raw else []
    query = (
        _attempt_lines(connection)
        .add_columns(*attempts.c["run_id", "number", "sorted_at"], *kept)
        .join(evidence)
        .where(attempts.c.id.in_(ids))
    )
    rows = {row.id: row for row in connection.execute(query)}
    their_runs = _load_runs(connection, {row.run_id for row in rows.values()})
    their_checks = _load_checks(connection, ids)
    return [
        Record(
            **_line(row, held),
            checks=tuple(their_checks[row.id]),
            warnings=tuple(row.warnings),
            instruments=row.instruments,
            calibration=row.calibration,
            measurements=arrays.decode(row.measurements, row.arrays) if raw else (),
            run=their_runs[row.run_id],
            number=row.number,
            sorted_at=row.sorted_at,
        )
        for row in map(rows.__getitem__, ids)
    ]


def _load_runs(connection: sa.Connection, ids: set[int]) -> dict[int, Run]:
    columns = (runs.c["uuid" if field.name == "id" else field.name] for field in fields(Run))
    query = sa.select(runs.c.id, *columns).where(runs.c.id.in_(ids))
    return {row[0]: Run(*row[1:]) for row in connection.execute(query)}


def _load_checks(connection: sa.Connection, ids: Sequence[int]) -> dict[int, list[Check]]:
    names = (field.name for field in fields(Check))
    columns = (checks.c[name] if name in checks.c else limits.c[name] for name in names)
    query = (
        sa.select(checks.c.attempt_id, *columns)
        .join_from(checks, limits)
        .where(checks.c.attempt_id.in_(ids))
        .order_by(checks.c.attempt_id, checks.c.position)
    )
    found = defaultdict(list)
    for row in connection.execute(query):
        found[row[0]].append(Check(*row[1:]))
    return found
