"""Passes that a failed golden unit puts in doubt.

They are worked out from the records and never stored, so a central database agrees with its
stations, and older records are covered too.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from antbench.measure.record import Record
from antbench.store.database import Database
from antbench.store.schema import IS_GOLDEN, attempts, runs

_STATION = (runs.c.product, runs.c.station, attempts.c.simulated)
_VERDICTS = (
    sa.select(*_STATION, *attempts.c["id", "sorted_at", "outcome"])
    .join_from(attempts, runs)
    .where(IS_GOLDEN, attempts.c.outcome.in_(("pass", "fail")))
)


def held_ids(connection: sa.Connection, among: sa.ColumnElement[bool]) -> set[int]:
    """`among` is a condition on `attempts` joined with `runs`."""
    query = sa.select(attempts.c.id).join_from(attempts, runs).where(among)
    spans = dict(_spans(connection, sa.true()))
    return {key for span in spans.values() for key in connection.scalars(query.where(span))}


def held_by_last_failure(database: Database, golden: Record) -> list[tuple[str, datetime]]:
    """The serial and the time of each pass since that station's last good check."""
    here = _at((golden.product, golden.station, golden.simulated))
    query = sa.select(*attempts.c["serial", "finished_at"]).join_from(attempts, runs)
    with database.reading() as connection:
        newest = connection.scalar(
            _VERDICTS.with_only_columns(sa.func.max(attempts.c.id)).where(here)
        )
        spans = [span for key, span in _spans(connection, here) if key[0] == newest]
        found = connection.execute(query.where(sa.or_(sa.false(), *spans)).order_by(attempts.c.id))
        return [(serial, finished_at) for serial, finished_at in found]


def _at(station: Sequence[object]) -> sa.ColumnElement[bool]:
    return sa.and_(*(column == value for column, value in zip(_STATION, station, strict=True)))


def _spans(
    connection: sa.Connection, where: sa.ColumnElement[bool]
) -> Iterator[tuple[tuple[int, str], sa.ColumnElement[bool]]]:
    """For each failed check, the passes since the good one before it.

    Once by time, and once in the order stored: a clock may be set back, and a station's files may
    reach the central database in any order.
    """
    by_station: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    for row in connection.execute(_VERDICTS.where(where)):
        by_station[tuple(row[: len(_STATION)])].append(row)
    for station, rows in by_station.items():
        passes = sa.and_(_at(station), attempts.c.kind == "unit", attempts.c.outcome == "pass")
        for order in ("id", "sorted_at"):
            good = None
            for row in sorted(rows, key=lambda row: getattr(row, order)):
                if row.outcome == "pass":
                    good = row
                elif good:
                    between = attempts.c[order].between(getattr(good, order), getattr(row, order))
                    yield (row.id, order), sa.and_(passes, between)
