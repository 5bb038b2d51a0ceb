"""Passes that a failed check of the station puts in doubt.

They are worked out from the records and never stored, so a central database agrees with its
stations, and older records are covered too.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from antbench.measure.record import STANDARD_SERIAL, Record
from antbench.store.database import Database
from antbench.store.schema import IS_GOLDEN, attempts, runs

_STATION = (runs.c.product, runs.c.station, attempts.c.simulated)
_VERDICTS = (
    sa.select(*_STATION, *attempts.c["id", "sorted_at", "outcome", "variant", "run_id"])
    .join_from(attempts, runs)
    .where(attempts.c.outcome.in_(("pass", "fail")))
)
# Each is written so that an index finds it.
_IS_CHECK: dict[str, Any] = {
    "golden": IS_GOLDEN,
    "standard": sa.and_(attempts.c.serial == STANDARD_SERIAL, attempts.c.kind == "standard"),
}


def held_ids(connection: sa.Connection, among: sa.ColumnElement[bool]) -> set[int]:
    """`among` is a condition on `attempts` joined with `runs`."""
    query = sa.select(attempts.c.id).join_from(attempts, runs).where(among)
    spans = [span for kind in _IS_CHECK for _, span in _spans(connection, kind, sa.true())]
    return {key for span in spans for key in connection.scalars(query.where(span))}


def held_by(database: Database, failed: Record) -> list[tuple[str, datetime]]:
    """The serial and the time of each pass between this check and the good one before it."""
    here = _at((failed.product, failed.station, failed.simulated))
    is_it = sa.and_(runs.c.uuid == failed.run.id, attempts.c.number == failed.number)
    query = sa.select(*attempts.c["serial", "finished_at"]).join_from(attempts, runs)
    with database.reading() as connection:
        own = connection.scalar(query.with_only_columns(attempts.c.id).where(is_it))
        spans = [span for key, span in _spans(connection, failed.kind, here) if key == own]
        found = connection.execute(query.where(sa.or_(sa.false(), *spans)).order_by(attempts.c.id))
        return [(serial, finished_at) for serial, finished_at in found]


def _at(station: Sequence[object]) -> sa.ColumnElement[bool]:
    return sa.and_(*(column == value for column, value in zip(_STATION, station, strict=True)))


def _spans(
    connection: sa.Connection, kind: str, where: sa.ColumnElement[bool]
) -> Iterator[tuple[int, sa.ColumnElement[bool]]]:
    """For each failed check, the passes since the good one before it.

    Once by time, and once in the order stored: a clock may be set back, and a station's files may
    reach the central database in any order.
    """
    series: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    for row in connection.execute(_VERDICTS.where(_IS_CHECK[kind], where)):
        # Each variant's link has a standard reading of its own.
        series[*row[: len(_STATION)], row.variant if kind == "standard" else ""].append(row)
    for (*station, _), rows in series.items():
        passes = sa.and_(_at(station), attempts.c.kind == "unit", attempts.c.outcome == "pass")
        for order in ("id", "sorted_at"):
            for good, failed in _good_and_failed(sorted(rows, key=lambda r: getattr(r, order))):
                between = attempts.c[order].between(getattr(good, order), getattr(failed, order))
                yield failed.id, sa.and_(passes, between)


def _good_and_failed(checks: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """A run's own good check counts first, since two benches on one computer share its name."""
    last, last_of_run = None, {}
    for check in checks:
        if check.outcome == "pass":
            last = last_of_run[check.run_id] = check
        elif last:
            yield last_of_run.get(check.run_id, last), check
