import contextlib
import math
import sqlite3
import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from antbench.errors import InputError, StationError
from antbench.files.json_text import to_plain
from antbench.store import schema
from antbench.store.append import append
from antbench.store.database import MIGRATIONS, Database
from antbench.store.location import locate
from antbench.store.queries import Selection, find_attempts, find_ids, load_records
from tests.support.postgres import PASSWORD
from tests.support.records import AWKWARD_SERIALS, make_record, make_run, store


def records_in(db):
    with Database(db) as database:
        return list(load_records(database, find_ids(database, Selection())))


def test_migrations_build_the_schema_that_the_code_uses(db):
    assert ScriptDirectory(str(MIGRATIONS)).get_current_head() == schema.REVISION
    with Database(db, write=True) as database, database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_a_record_comes_back_in_every_digit(db):
    run = make_run(lot="007", plan={"name": "Ж", "start": 2.4000000001e9})
    given = [make_record(run, serial, 10 / 3, points=401) for serial in AWKWARD_SERIALS]
    stored, read = store(db, *given), records_in(db)
    assert to_plain(read) == to_plain(stored)
    assert [record.serial for record in read] == list(AWKWARD_SERIALS)
    assert np.array_equal(read[0].trace.values, given[0].trace.values)


def test_an_infinite_value_is_kept(db):
    record = make_record(make_run(), "A")
    store(db, replace(record, checks=(replace(record.checks[0], value=math.inf),)))
    assert records_in(db)[0].checks[0].value == math.inf


def test_a_retest_is_a_new_attempt_even_when_the_clock_was_set_back(db):
    run = make_run()
    stored = store(
        db,
        make_record(run, "A", 5, minute=60),
        make_record(run, "A", 15, minute=0),
        make_record(make_run(product="other"), "A", minute=70),
        make_record(run, "A", minute=80, simulated=True),
    )
    assert [each.attempt for each in stored] == [1, 2, 1, 1]
    read = [(each.attempt, each.outcome) for each in records_in(db)]
    assert read == [(1, "fail"), (2, "pass"), (1, "pass"), (1, "pass")]


def test_the_database_itself_refuses_to_change_a_record(db):
    store(db, make_record(make_run(), "A"))
    with Database(db, write=True) as database:
        for table in schema.metadata.tables.values():
            key = table.primary_key.columns[0]
            for change in (table.delete(), table.update().values({key: key})):
                with pytest.raises(StationError, match="append only"), database.writing() as c:
                    c.execute(change)


def test_a_record_that_fails_at_its_last_table_leaves_nothing(db):
    with pytest.raises((StationError, ValueError)):
        store(db, make_record(make_run(), "A", calibration={"not JSON": math.nan}))
    with Database(db) as database, database.reading() as connection:
        assert not any(connection.execute(t.select()).all() for t in schema.metadata.sorted_tables)


def test_stations_may_share_one_new_database(db):
    def station(name):
        run = make_run(station=name)
        store(db, *(make_record(run, f"U{n}") for n in range(10)))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(station, "ABCD"))
    assert sorted(each.attempt for each in records_in(db)) == sorted([1, 2, 3, 4] * 10)


def test_a_newer_database_is_refused_even_by_a_station_that_has_it_open(db):
    with Database(db, write=True) as database:
        with database.writing() as connection:
            connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
        with pytest.raises(InputError, match="newer antbench"):
            append(database, make_record(make_run(), "A"))
    for write in (False, True):
        with pytest.raises(InputError, match="newer antbench"):
            Database(db, write=write)


@pytest.mark.parametrize(
    ("script", "complaint"),
    [
        ("CREATE TABLE invoices (x)", "another program's data"),
        ("CREATE TABLE alembic_version (version_num)", "another program's data"),
        (
            "CREATE TABLE runs (x); CREATE TABLE alembic_version (version_num);"
            "INSERT INTO alembic_version VALUES ('9999')",
            "newer antbench",
        ),
        (None, "not a results database"),
    ],
)
def test_a_refused_file_is_untouched(tmp_path, script, complaint):
    path = tmp_path / "theirs.db"
    if script:
        with contextlib.closing(sqlite3.connect(path)) as connection:
            connection.executescript(script)
    else:
        path.write_text("name = 'a plan'\n" * 20, encoding="utf-8")
    before = path.read_bytes()
    with pytest.raises(InputError, match=complaint):
        Database(path, write=True)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_reading_creates_nothing(tmp_path):
    with pytest.raises(InputError, match="no database"):
        Database(tmp_path / "typo.db")
    (empty := tmp_path / "empty.db").touch()
    with Database(empty) as database:
        assert find_attempts(database, Selection()) == []
    assert [(path, path.stat().st_size) for path in tmp_path.iterdir()] == [(empty, 0)]


def test_commits_wait_for_the_disk(tmp_path):
    path = tmp_path / "odd name #1 100%.db"
    with Database(path, write=True) as database, database.reading() as connection:
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    "typed",
    [
        "postgresql://jig:se@cret@127.0.0.1/line",
        "postgresql://jig:cret@127.0.0.1:port/line",
        "postgresql:/jig:cret@127.0.0.1/line",
        "mysql://jig:cret@127.0.0.1/line",
        "jig:cret@127.0.0.1/line",
        "host=127.0.0.1 password=cret",
        "postgresql://jig:cret/line",
    ],
)
def test_a_mistyped_url_is_not_repeated(typed):
    with pytest.raises(InputError) as caught:
        locate(typed)
    assert "cret" not in str(caught.value)


@pytest.mark.parametrize("name", ["results.db", r"C:\line@2\results.db", "C:/a@b/r.db", "a@b.db"])
def test_file_names_are_files(name):
    assert locate(name).path is not None


def test_the_password_is_in_no_error_and_no_traceback(server):
    wrong = f"{PASSWORD}-wrong"
    in_query = f"postgresql://jig@127.0.0.1:{server.port}/postgres?password={wrong}"
    for url in (server.url("postgres", wrong), server.url("absent"), in_query):
        with pytest.raises(StationError, match=r"jig@127\.0\.0\.1") as caught:
            Database(url)
        assert PASSWORD not in "".join(traceback.format_exception(caught.value))
        assert PASSWORD not in repr(locate(url))
