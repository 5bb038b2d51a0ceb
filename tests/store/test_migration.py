"""From the first release's schema, with its records, on SQLite and PostgreSQL."""

import shutil

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from antbench.analysis.reflection.cautions.caution import Caution
from antbench.errors import InputError, StationError
from antbench.jobs.results import list_results, result_stats, show_result
from antbench.jobs.results_export import exported_text
from antbench.jobs.results_sync import sync_results
from antbench.store import database as module
from antbench.store.database import MIGRATIONS, Database, stamp
from antbench.store.schema import REVISION, metadata
from tests.release.interface import SAMPLES
from tests.support.records import make_record, make_run, store

CAUTIONS = (Caution("ripple", "A second reflection of |Γ| 0.2."),)


def first_columns(table):
    return [column for column in table.c if column.name != "cautions"]


def rows_of(db):
    with Database(db) as database, database.reading() as connection:
        tables = metadata.sorted_tables
        queries = (sa.select(*first_columns(t)).order_by(*t.primary_key) for t in tables)
        return stamp(connection), [connection.execute(query).all() for query in queries]


@pytest.fixture
def released(db, tmp_path):
    """The release's own file, or its rows in that release's tables on the server."""
    sample = shutil.copy(SAMPLES / "results.db", tmp_path / "results.db")
    if db == sample:
        return db
    engine = sa.create_engine(db.replace("postgresql", "postgresql+psycopg"))
    with engine.begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(MIGRATIONS))
        command.upgrade(config, "0001")
        for table, rows in zip(metadata.sorted_tables, rows_of(sample)[1], strict=True):
            keys = [column.key for column in first_columns(table)]
            connection.execute(table.insert(), [dict(zip(keys, row, strict=True)) for row in rows])
    engine.dispose()
    return db


def test_reading_changes_nothing_and_writing_keeps_every_row(released):
    exported = "".join(exported_text(released, "json"))
    assert result_stats(released).attempts == 3
    revision, before = rows_of(released)
    assert (revision, len(before[-1])) == ("0001", 3)
    with Database(released, write=True):
        assert rows_of(released) == (REVISION, before)
    assert "".join(exported_text(released, "json")) == exported
    store(released, make_record(make_run(), "NEW", cautions=CAUTIONS))
    assert show_result(released, "NEW").cautions == CAUTIONS
    with (
        Database(released, write=True) as database,
        pytest.raises(StationError, match="append"),
        database.writing() as connection,
    ):
        connection.exec_driver_sql("UPDATE attempts SET outcome = 'fail'")


def test_a_migration_that_breaks_off_leaves_the_first_schema(released, monkeypatch):
    before, migrate = rows_of(released), module._migrate

    def break_off(connection):
        migrate(connection)
        connection.exec_driver_sql("SELECT * FROM no_such_table")

    with monkeypatch.context() as patched:
        patched.setattr(module, "_migrate", break_off)
        with pytest.raises(StationError, match="was left as it is"):
            Database(released, write=True)
    assert rows_of(released) == before
    store(released, make_record(make_run(), "NEW"))


def test_old_and_new_stations_meet_in_one_central_database(db, tmp_path):
    old = shutil.copy(SAMPLES / "results.db", tmp_path / "old.db")
    store(new := tmp_path / "new.db", make_record(make_run(), "NEW", cautions=CAUTIONS))
    assert [sync_results(each, db).sent for each in (new, old)] == [1, len(rows_of(old)[1][-1])]
    assert rows_of(old)[0] == "0001"
    assert sorted(len(each.cautions) for each in list_results(db)) == [0, 0, 0, 1]
    assert list_results(db, serial="NEW")[0].cautions == CAUTIONS


def test_a_station_that_knows_only_the_first_schema_is_told_to_upgrade(db, tmp_path, monkeypatch):
    old = shutil.copy(SAMPLES / "results.db", tmp_path / "old.db")
    store(db, make_record(make_run(), "NEW"))
    before = rows_of(old), rows_of(db)
    without = shutil.ignore_patterns("v0002*")
    with monkeypatch.context() as patched:
        patched.setattr(module, "REVISION", "0001")
        patched.setattr(
            module, "MIGRATIONS", shutil.copytree(MIGRATIONS, tmp_path / "m", ignore=without)
        )
        with pytest.raises(InputError, match=r"schema 0002.*left as it is\. Upgrade antbench"):
            sync_results(old, db)
    assert (rows_of(old), rows_of(db)) == before
