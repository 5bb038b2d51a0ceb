"""Whole columns of the database, for statistics."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import sqlalchemy as sa

from antbench.analysis.production.yields import Checks, Figure, History, Labels
from antbench.store.arrays import PACKED_CHECK
from antbench.store.database import Database
from antbench.store.holds import held_ids
from antbench.store.queries import BATCH_SIZE, IN_ORDER, Selection, stored_cautions
from antbench.store.schema import attempts, checks, limits, runs


def count_attempts(database: Database, selection: Selection, *, judged: bool = False) -> int:
    query = sa.select(sa.func.count()).join_from(attempts, runs).where(selection.condition())
    with database.reading() as connection:
        verdicts = attempts.c.outcome.in_(("pass", "fail"))
        return connection.scalar(query.where(verdicts) if judged else query) or 0


def count_held(database: Database, selection: Selection) -> int:
    with database.reading() as connection:
        return len(held_ids(connection, selection.condition()))


def count_cautions(database: Database, selection: Selection) -> dict[str, int]:
    """How many passes drew each kind that their target does not expect."""
    with database.reading() as connection:
        cautions = stored_cautions(connection)
        query = sa.select(cautions).select_from(attempts.join(runs)).where(cautions.is_not(None))
        stored = connection.scalars(query.where(replace(selection, outcome="pass").condition()))
        kinds = ({each["kind"] for each in own if not each["expected"]} for own in stored)
        return dict(Counter(kind for own in kinds for kind in sorted(own)).most_common())


def load_history(database: Database, selection: Selection) -> History:
    """`selection` must say whether it means simulated units."""
    same_sort = Selection(kind=selection.kind, simulated=selection.simulated)
    wanted = attempts.c["id", "serial", "outcome", "variant", "run_id", "packed_checks"]
    query = sa.select(*wanted).where(same_sort.condition()).order_by(*IN_ORDER)
    if selection != same_sort:
        chosen = selection.condition()
        serials = sa.select(attempts.c.serial).join(runs).where(chosen).correlate(None)
        query = query.add_columns(chosen).join(runs).where(attempts.c.serial.in_(serials))
    with database.reading() as connection:
        ids, serial, outcome, variant, run, packed, *selected = _columns(connection, query)
        between = runs.c.id.between(min(run, default=0), max(run, default=0))
        named = sa.select(*runs.c["id", "product", "lot", "station", "operator"]).where(between)
        run_ids, *of_runs = _columns(connection, named.order_by(runs.c.id))
        figures = {row[0]: _figure(*row[1:]) for row in connection.execute(sa.select(limits))}
        bounds_only = _bounds_only(connection, min(ids, default=0), max(ids, default=0))
    place = np.searchsorted(run_ids, run)
    product, lot, station, operator = (Labels.of(names).taken(place) for names in of_runs)
    checked = np.frombuffer(b"".join(packed), PACKED_CHECK)
    counts = np.fromiter(map(len, packed), np.int64) // PACKED_CHECK.itemsize
    owner = np.repeat(np.arange(len(packed)), counts)
    value, is_bound = checked["value"], np.zeros(len(checked), bool)
    if bounds_only[0]:
        step = max(figures) + 1
        own = np.array(ids)[owner] * step + checked["limit_id"]
        is_bound = np.isin(own, np.array(bounds_only[0]) * step + bounds_only[1])
        value = np.where(is_bound, np.nan, value)
    return History(
        serial=Labels.of(serial),
        outcome=Labels.of(outcome),
        selected=np.array(selected[0], bool) if selected else np.ones(len(serial), bool),
        labels={"product": product, "variant": Labels.of(variant), "lot": lot, "station": station},
        of_run={"station": station, "operator": operator},
        checks=Checks(owner, checked["limit_id"], value, checked["failed"], is_bound, figures),
    )


def _bounds_only(connection: sa.Connection, first: int, last: int) -> list[list[Any]]:
    """The attempt and the limit of each check whose value is only as much as the sweep showed."""
    unseen = sa.or_(checks.c.verdict == "incomplete", checks.c.reason.like("%beyond the sweep%"))
    query = sa.select(*checks.c["attempt_id", "limit_id"]).where(
        checks.c.attempt_id.between(first, last), checks.c.value.is_not(None), unseen
    )
    return _columns(connection, query)


def _columns(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> list[list[Any]]:
    """Of text, integers and bytes, from the driver's own rows, which come sooner."""
    columns: list[list[Any]] = [[] for _ in query.selected_columns]
    with connection.execute(query) as result:
        while result.cursor and (rows := result.cursor.fetchmany(BATCH_SIZE)):
            for column, values in zip(columns, zip(*rows, strict=True), strict=True):
                column.extend(values)
    return columns


def _figure(*stored: Any) -> Figure:
    """Under a limit line that slopes, what is kept for statistics is the margin."""
    figure = Figure(*stored)
    if figure.minimum is None and figure.maximum is None:
        return replace(figure, name=f"{figure.name} margin", minimum=0.0)
    return figure
