"""Adding records. Writers take turns, so they look before they insert and count their own keys."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
import sqlalchemy as sa

from antbench.measure.record import FAILING, Record, Run
from antbench.store import arrays
from antbench.store.database import Database
from antbench.store.prepared import Prepared
from antbench.store.schema import attempts, checks, evidence, limits, runs

DatabaseRow = dict[str, Any]

_LAST_ID = {
    table: Prepared(sa.select(sa.func.max(table.c.id))) for table in (runs, attempts, limits)
}
_INSERT = {table: Prepared(table.insert()) for table in (runs, limits, attempts, checks, evidence)}
_RUN = Prepared(
    sa.select(
        runs.c.id,
        sa.select(sa.func.max(attempts.c.number))
        .where(attempts.c.run_id == runs.c.id)
        .scalar_subquery(),
    ).where(runs.c.uuid == sa.bindparam("uuid"))
)
_LIMITS = Prepared(sa.select(limits).where(limits.c.product == sa.bindparam("product")))
_EARLIER = Prepared(
    sa.select(sa.func.count(), sa.func.max(attempts.c.sorted_at))
    .join_from(attempts, runs)
    .where(*(attempts.c[name] == sa.bindparam(name) for name in ("serial", "kind", "simulated")))
    .where(runs.c.product == sa.bindparam("product"))
)


def append(database: Database, record: Record) -> Record:
    """Store a new record durably, and return it with its attempt and its place in the run."""
    unit = {name: getattr(record, name) for name in ("serial", "kind", "simulated", "product")}
    with database.writing() as connection:
        batch = _Batch(connection)
        ((earlier, latest),) = _EARLIER.rows(connection, **unit)
        not_before = latest + timedelta(microseconds=1) if latest else record.finished_at
        stored = replace(
            record,
            attempt=earlier + 1,
            number=batch.records_of(record.run) + 1,
            sorted_at=max(record.finished_at, not_before),
        )
        batch.add(stored)
        batch.insert()
    return stored


def append_copies(database: Database, records: Sequence[Record]) -> int:
    """Store numbered records from elsewhere, given in their runs' order; return how many were new.

    A run grows only at its end, so its length says which of its records are here already.
    """
    added = 0
    with database.writing() as connection:
        batch = _Batch(connection)
        for record in records:
            if record.number == batch.records_of(record.run) + 1:
                batch.add(record)
                added += 1
        batch.insert()
    return added


class _Batch:
    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection
        self._rows: dict[sa.Table, list[DatabaseRow]] = {table: [] for table in _INSERT}
        self._last_ids: dict[sa.Table, int] = {}
        self._run_ids: dict[str, int] = {}
        self._run_lengths: dict[str, int] = {}
        self._limit_ids: dict[str, dict[tuple[Any, ...], int]] = {}

    def records_of(self, run: Run) -> int:
        if run.id not in self._run_ids:
            found = next(iter(_RUN.rows(self._connection, uuid=run.id)), None)
            key, length = found or (self._new(runs, _row(runs, run) | {"uuid": run.id}), 0)
            self._run_ids[run.id], self._run_lengths[run.id] = key, length or 0
        return self._run_lengths[run.id]

    def add(self, record: Record) -> None:
        self._run_lengths[record.run.id] = record.number
        sloping = record.run.sloping_limits(record.variant)
        limit_ids, packed, of_unit = [], [], _row(limits, record)
        for check in record.checks:
            limit, value = of_unit | _row(limits, check), check.value
            if check.name in sloping:
                limit, value = limit | {"minimum": None, "maximum": None}, check.margin
            limit_ids.append(self._limit_id(limit))
            if check.verdict != "skipped":
                packed.append((limit_ids[-1], check.verdict in FAILING, value))
        own = {
            "run_id": self._run_ids[record.run.id],
            "cautions": [vars(each) for each in record.cautions] or None,
            "packed_checks": np.array(packed, arrays.PACKED_CHECK).tobytes(),
        }
        key = self._new(attempts, _row(attempts, record) | own)
        for position, (check, limit_id) in enumerate(zip(record.checks, limit_ids, strict=True)):
            place = {"attempt_id": key, "position": position, "limit_id": limit_id}
            self._rows[checks].append(_row(checks, check) | place)
        described, block = arrays.encode(record.measurements)
        raw = {"attempt_id": key, "measurements": described, "arrays": block}
        self._rows[evidence].append(_row(evidence, record) | raw)

    def insert(self) -> None:
        for table, rows in self._rows.items():
            if rows:
                _INSERT[table].run_for_each(self._connection, rows)

    def _new(self, table: sa.Table, row: DatabaseRow) -> int:
        if table not in self._last_ids:
            self._last_ids[table] = _LAST_ID[table].rows(self._connection)[0][0] or 0
        self._last_ids[table] += 1
        self._rows[table].append(row | {"id": self._last_ids[table]})
        return self._last_ids[table]

    def _limit_id(self, limit: DatabaseRow) -> int:
        product = limit["product"]
        if product not in self._limit_ids:
            found = _LIMITS.rows(self._connection, product=product)
            self._limit_ids[product] = {row[1:]: row[0] for row in found}
        known, key = self._limit_ids[product], tuple(limit[name] for name in _NAMES[limits][1:])
        if key not in known:
            known[key] = self._new(limits, limit)
        return known[key]


_NAMES = {table: table.c.keys() for table in _INSERT}


def _row(table: sa.Table, source: object) -> DatabaseRow:
    """The fields of `source` that are columns of `table`."""
    fields = vars(source)
    return {name: fields[name] for name in _NAMES[table] if name in fields}
