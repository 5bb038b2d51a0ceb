"""Copying a station's records to a central database.

Nothing remembers what was sent: the destination is asked what it has. So the source is only read,
a broken transfer resumes by itself, and a server restored from a backup is filled again.
"""

import sqlalchemy as sa

from antbench.interaction import Operator
from antbench.store.append import append_copies
from antbench.store.database import Database
from antbench.store.queries import BATCH_SIZE, load_records
from antbench.store.schema import attempts, runs

_LAST_NUMBER = (
    sa.select(sa.func.max(attempts.c.number))
    .where(attempts.c.run_id == runs.c.id)
    .scalar_subquery()
)


def push(source: Database, destination: Database, operator: Operator) -> tuple[int, int]:
    """Return how many records were sent, and how many were there already."""
    missing, total = _missing(source, destination)
    sent = 0
    for start in range(0, len(missing), BATCH_SIZE):
        operator.check_cancelled()
        ids = missing[start : start + BATCH_SIZE]
        sent += append_copies(destination, list(load_records(source, ids)))
        operator.progress("Sending records", start + len(ids), len(missing))
    return sent, total - sent


def _missing(source: Database, destination: Database) -> tuple[list[int], int]:
    missing: list[int] = []
    with source.reading() as here, destination.reading() as there:
        local = here.execute(sa.select(runs.c.id, runs.c.uuid, _LAST_NUMBER.label("length"))).all()
        for start in range(0, len(local), BATCH_SIZE):
            some = local[start : start + BATCH_SIZE]
            known = runs.c.uuid.in_([run.uuid for run in some])
            found = there.execute(sa.select(runs.c.uuid, _LAST_NUMBER).where(known))
            lengths = {row[0]: row[1] for row in found}
            for key, uuid, length in some:
                if (held := lengths.get(uuid, 0)) < length:
                    unsent = attempts.c.number.between(held + 1, length)
                    query = sa.select(attempts.c.id).where(attempts.c.run_id == key, unsent)
                    missing += here.scalars(query)
    return sorted(missing), sum(run.length for run in local)
