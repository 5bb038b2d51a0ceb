"""An open database: its version, its transactions, and its faults in plain words."""

import contextlib
import json
import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Self

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from antbench.errors import AntbenchError, InputError, StationError
from antbench.files.output import PathLike, check_writable
from antbench.store.location import Location, locate
from antbench.store.prepared import Prepared
from antbench.store.schema import REVISION, metadata

LOCK_WAIT_S = 10.0
MIGRATIONS = Path(__file__).with_name("migrations")
_WRITER_LOCK = int.from_bytes(b"antbench")
_BEGIN = Prepared(sa.text("BEGIN IMMEDIATE"))
_STAMP = Prepared(sa.text("SELECT version_num FROM alembic_version"))
_SERVER_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
    "client_encoding": "utf8",
    "application_name": "antbench",
}
_json = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode
_ADVICE = {
    "SQLITE_BUSY": "Another program is writing to it: close that, or let it finish.",
    "SQLITE_FULL": "Free some space on that disk.",
    "SQLITE_IOERR": "Check that the disk is connected and not full.",
    "SQLITE_READONLY": "You need the right to write to the file and to its folder.",
    "SQLITE_CANTOPEN": "Check the path, and your rights to the file and to its folder.",
    "SQLITE_CORRUPT": "Keep a copy of the damaged file, and carry on with a new one.",
}


class Database:
    """SQLite or PostgreSQL. Only with `write` is it created, or an older one migrated.

    A reader leaves it as it is, so that looking never locks out a station that has not upgraded.
    """

    def __init__(self, database: PathLike, *, write: bool = False) -> None:
        self.location = locate(database)
        path = self.location.path
        if path and write:
            check_writable(path, overwrite=True).parent.mkdir(parents=True, exist_ok=True)
        elif path and not path.is_file():
            raise InputError(f"There is no database {self.name}. `antbench jig run` makes one.")
        self._writer: sa.Connection | None = None
        self._writer_lock = threading.Lock()
        self._engine = _sqlite(path, write) if path else _postgresql(self.location)
        try:
            self._bring_up_to_date(write)
            self._file = path.stat() if path else None
        except BaseException:
            self.close()
            raise

    @property
    def name(self) -> str:
        return self.location.name

    def close(self) -> None:
        self._drop_writer()
        self._engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @contextlib.contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except SQLAlchemyError as error:
            # The cause is dropped because a traceback would print it unfiltered.
            raise self._explained(error) from None

    @contextlib.contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """The only writer until the block ends, and then all of it is on the disk, or none."""
        with self._locked() as connection:
            self._refuse_unknown(stamp(connection))
            yield connection
        self._check_file_is_still_there()

    @contextlib.contextmanager
    def _locked(self) -> Iterator[sa.Connection]:
        with self._kept_open() if self.location.path else self.reading() as connection:
            if self.location.path:
                _BEGIN.rows(connection)
            else:
                # The second setting frees the lock of a station that drops off the network.
                connection.exec_driver_sql(
                    "SET LOCAL lock_timeout = '60s'; "
                    "SET LOCAL idle_in_transaction_session_timeout = '30s'; "
                    f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})"
                )
            yield connection
            connection.commit()

    @contextlib.contextmanager
    def _kept_open(self) -> Iterator[sa.Connection]:
        """A file needs no pool to reconnect it, and the pool costs as much as the inserts."""
        with self._writer_lock:
            try:
                self._writer = self._writer or self._engine.connect()
                yield self._writer
            except BaseException as error:
                self._drop_writer()
                if isinstance(error, SQLAlchemyError):
                    raise self._explained(error) from None
                raise

    def _drop_writer(self) -> None:
        """Closing it takes back what it has not committed."""
        writer, self._writer = self._writer, None
        if writer:
            with contextlib.suppress(SQLAlchemyError):
                writer.close()

    def _bring_up_to_date(self, write: bool) -> None:
        with self.reading() as connection:
            revision = self._revision(connection)
        if revision is None and not write:
            # Nothing was ever stored, and looking must not create anything.
            self._engine.dispose()
            self._engine = sa.create_engine("sqlite://", poolclass=sa.StaticPool)
            metadata.create_all(self._engine)
            with self.reading() as connection:
                connection.exec_driver_sql("CREATE TABLE alembic_version (version_num)")
            return
        if write and self.location.path:
            self._use_write_ahead_log()
        if write and revision != REVISION:
            try:
                with self._locked() as connection:
                    self._revision(connection)
                    _migrate(connection)
            except StationError as error:
                if revision is None:
                    raise
                raise StationError(
                    f"{error} It needs a migration from schema {revision} to {REVISION}, and was "
                    "left as it is. Write to it once as its owner, such as with `results sync`."
                ) from None

    def _revision(self, connection: sa.Connection) -> str | None:
        """None for an empty database. One that is newer, or not ours, is refused."""
        tables = set(sa.inspect(connection).get_table_names())
        if not tables:
            return None
        if "alembic_version" not in tables or not tables & set(metadata.tables):
            raise InputError(
                f"{self.name} holds another program's data, and was left as it is. "
                "Give antbench a database of its own."
            )
        revision = stamp(connection)
        self._refuse_unknown(revision)
        return revision

    def _refuse_unknown(self, revision: str | None) -> None:
        if revision != REVISION and not any(MIGRATIONS.glob(f"versions/v{_digits(revision)}_*.py")):
            raise InputError(
                f"{self.name} was written by a newer antbench (schema {revision}; this one knows "
                f"up to {REVISION}), and was left as it is. Upgrade antbench."
            )

    def _use_write_ahead_log(self) -> None:
        """With it a reader never holds up the line. SQLite does not wait for this one lock."""
        deadline = time.monotonic() + LOCK_WAIT_S
        with self.reading() as connection:
            while True:
                try:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL").all()
                    return
                except DBAPIError as error:
                    if _sqlite_code(error) != "SQLITE_BUSY" or time.monotonic() > deadline:
                        raise
                    time.sleep(0.02)

    def _check_file_is_still_there(self) -> None:
        """POSIX lets a program go on writing to a deleted file, which nobody could read."""
        if self.location.path and self._file:
            with contextlib.suppress(OSError):
                if os.path.samestat(self._file, self.location.path.stat()):
                    return
            raise StationError(f"{self.name} was moved or deleted while in use. Start again.")

    def _explained(self, error: SQLAlchemyError) -> AntbenchError:
        cause = str(error.orig if isinstance(error, DBAPIError) else error)
        said = self.location.without_password(" ".join(cause.split())).rstrip(".?")
        code = _sqlite_code(error)
        if code == "SQLITE_NOTADB":
            return InputError(f"{self.name} is not a results database, and was left as it is.")
        advice = _ADVICE.get(code, "" if self.location.path else "Check the server and the URL.")
        return StationError(f"The database {self.name} failed: {said}. {advice}".strip())


def _digits(revision: str | None) -> str:
    return revision if revision and revision.isdigit() else "none"


def stamp(connection: sa.Connection) -> str | None:
    return next((row[0] for row in _STAMP.rows(connection)), None)


def _sqlite_code(error: SQLAlchemyError) -> str:
    extended: str = getattr(getattr(error, "orig", None), "sqlite_errorname", "")
    return "_".join(extended.split("_")[:2])


def _migrate(connection: sa.Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, "head")


def _sqlite(path: Path, write: bool) -> sa.Engine:
    # An archive in a read-only folder has no room for the log's index, and needs none.
    archived = not (write or os.access(path.parent, os.W_OK) or Path(f"{path}-wal").exists())

    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{path.as_uri()}?immutable=1" if archived else path,
            timeout=LOCK_WAIT_S,
            isolation_level=None,
            check_same_thread=False,
            uri=archived,
        )
        try:
            # On macOS only fullfsync reaches the platter.
            for pragma in ("synchronous = FULL", "fullfsync = ON", "foreign_keys = ON"):
                connection.execute(f"PRAGMA {pragma}")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    return sa.create_engine(
        "sqlite://", creator=connect, poolclass=sa.QueuePool, json_serializer=_json
    )


def _postgresql(location: Location) -> sa.Engine:
    url = location.url.set(query=_SERVER_DEFAULTS | dict(location.url.query))
    try:
        return sa.create_engine(url, pool_pre_ping=True, json_serializer=_json)
    except ImportError:
        raise InputError('PostgreSQL needs a driver: pip install "psycopg[binary]"') from None
