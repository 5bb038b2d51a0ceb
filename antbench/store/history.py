"""Whole columns of the database, for statistics."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import sqlalchemy as sa

from antbench.analysis.production import Figure, History, Values
from antbench.store.database import Database
from antbench.store.queries import IN_ORDER, Selection
from antbench.store.schema import attempts, checks, limits, runs

_FAILED = ("fail", "conditional fail")


def count_attempts(database: Database, selection: Selection, *, judged: bool = False) -> int:
    query = sa.select(sa.func.count()).join_from(attempts, runs).where(selection.condition())
    with database.reading() as connection:
        verdicts = attempts.c.outcome.in_(("pass", "fail"))
        return connection.scalar(query.where(verdicts) if judged else query) or 0


def load_history(database: Database, selection: Selection) -> History:
    """`selection` must say whether it means simulated units."""
    same_sort = Selection(kind=selection.kind, simulated=selection.simulated)
    query = (
        sa.select(*attempts.c["id", "serial", "outcome", "variant", "run_id"])
        .where(same_sort.condition())
        .order_by(*IN_ORDER)
    )
    chosen = sa.select(attempts.c.id).join_from(attempts, runs).where(selection.condition())
    narrowed = selection != same_sort
    with database.reading() as connection:
        if narrowed:
            serials = chosen.with_only_columns(attempts.c.serial).correlate(None)
            query = query.where(attempts.c.serial.in_(serials))
        rows = connection.execute(query).all()
        ids, serial, outcome, variant, run = zip(*rows, strict=True) if rows else ((),) * 5
        selected = np.isin(ids, connection.scalars(chosen).all()) if narrowed else np.ones(len(ids))
        named = sa.select(*runs.c["id", "product", "lot", "station"])
        between = runs.c.id.between(min(run, default=0), max(run, default=0))
        their_runs = connection.execute(named.where(between)).all()

    def label(name: str) -> list[str]:
        return list(map({row.id: getattr(row, name) for row in their_runs}.__getitem__, run))

    labels = {"product": label("product"), "variant": variant}
    labels |= {"lot": label("lot"), "station": label("station")}
    return History(
        np.array(ids, np.int64), serial, np.array(outcome, "U7"), selected.astype(bool), labels
    )


def load_values(database: Database, history: History) -> Values:
    """The checks of at least the selected attempts."""
    ids = history.id[history.selected].tolist()
    with database.reading() as connection:
        figures = {row[0]: Figure(*row[1:]) for row in connection.execute(sa.select(limits))}
        sloping = [key for key, figure in figures.items() if _slopes(figure)]
        # Each number fetched costs more than all the arithmetic on it, so three travel as one.
        slots = max(figures, default=0) + 1
        failed = sa.case((checks.c.verdict.in_(_FAILED), 1), else_=0)
        query: sa.Select[Any] = sa.select(
            (checks.c.attempt_id * slots + checks.c.limit_id) * 2 + failed,
            sa.case((checks.c.limit_id.in_(sloping), checks.c.margin), else_=checks.c.value),
        ).where(
            checks.c.attempt_id.between(min(ids, default=0), max(ids, default=0)),
            checks.c.verdict != "skipped",
        )
        # The driver's own rows, since SQLAlchemy's would take twice as long.
        with connection.execute(query) as result:
            numbers = np.fromiter(chain.from_iterable(result.cursor), np.float64)  # type: ignore[arg-type]
    keys, flags = np.divmod(numbers[::2].astype(np.int64), 2)
    for key in sloping:
        figures[key] = replace(figures[key], name=f"{figures[key].name} margin", minimum=0.0)
    return Values(keys // slots, keys % slots, numbers[1::2], flags.astype(bool), figures)


def _slopes(figure: Figure) -> bool:
    return figure.minimum is None and figure.maximum is None
