"""Sending a station's records to a central database."""

import time
from collections.abc import Iterator

from antbench.config.quantities import DURATION, Typed
from antbench.errors import InputError, StationError
from antbench.files.output import PathLike
from antbench.interaction import Operator
from antbench.measure.outcomes import Synced
from antbench.store.database import Database
from antbench.store.location import locate
from antbench.store.sync import push

_SHORTEST_PAUSE_S = 0.1


def sync_results(db: PathLike, to: PathLike, *, operator: Operator | None = None) -> Synced:
    """Send the records that a central database lacks. It may be repeated or broken off.

    Args:
        db: The station's database, which is only read.
        to: The central database: a postgresql:// URL, or a SQLite file in a folder that exists.
        operator: Who is shown the progress.

    Returns:
        `Synced`, with how many records were sent and how many were there already.

    Raises:
        InputError: The two are the same, or one was written by a newer antbench.
        StationError: One of them cannot be reached.

    Example:
        >>> with antbench.Jig("examples/line/plan.toml", bench="sim", db="station.db") as jig:
        ...     _ = jig.run(["SN1", "SN2"])
        >>> antbench.sync_results("station.db", "central.db").sent
        2
    """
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
