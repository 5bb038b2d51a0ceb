"""No announced unit is lost, and none is half stored."""

import contextlib
import json
import os
import sqlite3
import subprocess
import sys
import threading

import pytest
import sqlalchemy as sa

from antbench.errors import StationError
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from antbench.jobs.jig import Jig
from antbench.jobs.results import list_results
from antbench.store import database
from tests.support import killer
from tests.support.jig import bench_at, whole_records, write_plan
from tests.support.people import Person

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX processes and files")


@pytest.fixture
def db(tmp_path):
    return tmp_path / "line.db"


@pytest.fixture
def jig(tmp_path, db, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_S", 0.2)
    with Jig(write_plan(tmp_path), bench="sim", db=db) as opened:
        yield opened


@posix_only
@pytest.mark.timeout(900)
def test_200_kills_at_random_moments(tmp_path):
    plan = write_plan(tmp_path)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", killer.__file__, "200"]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment)
    announced = json.loads(printed.splitlines()[-1])
    assert len(announced["line.db"]) > 100
    for name, serials in announced.items():
        with Jig(plan, bench="sim", db=tmp_path / name) as jig:
            assert jig.test("afterwards").outcome == "pass"
        stored = [serial for serial, _ in whole_records(tmp_path / name)]
        assert len(set(stored)) == len(stored)
        assert set(serials) <= set(stored)


@posix_only
def test_a_disk_that_takes_no_more(tmp_path, db):
    """The operating system refuses the write, part of the way through a commit."""
    write_plan(tmp_path)
    limited = (
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000));"
        "from antbench.cli.main import main; main()"
    )
    arguments = ["jig", "run", "plan.toml", "--bench", "sim", "--db", db, "--json"]
    serials = "\n".join(map(str, range(100)))
    ended = subprocess.run(
        [sys.executable, "-Bc", limited, *arguments],
        input=serials,
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    announced = [json.loads(line)["serial"] for line in ended.stdout.splitlines()]
    assert ended.returncode == 3
    assert f"'{len(announced)}' is NOT recorded" in ended.stderr
    assert announced
    assert [serial for serial, _ in whole_records(db)] == announced


def test_the_line_goes_on_once_a_full_disk_has_room(jig, db):
    pages = [1]

    def limit_size(connection):
        connection.connection.dbapi_connection.execute(f"PRAGMA max_page_count = {pages[0]}")

    announced = []
    sa.event.listen(sa.Engine, "begin", limit_size)
    try:
        with pytest.raises(StationError, match="Free some space"):
            jig.run(map(str, range(50)), on_record=announced.append)
        pages[0] = 100_000
        announced.append(jig.test("later"))
    finally:
        sa.event.remove(sa.Engine, "begin", limit_size)
    assert whole_records(db) == [(each.serial, "pass") for each in announced]


def test_a_locked_database_gives_no_verdict(jig, db):
    jig.test("A")
    with contextlib.closing(sqlite3.connect(db)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StationError, match=r"locked.*'B' is NOT recorded"):
            jig.test("B")
        assert [each.serial for each in list_results(db)] == ["A"]
    assert [each.serial for each in jig.recent] == ["A"]
    assert jig.test("B").attempt == 1
    assert whole_records(db) == [("A", "pass"), ("B", "pass")]


def test_a_short_lock_is_waited_for(tmp_path, db):
    with (
        Jig(write_plan(tmp_path), bench="sim", db=db) as jig,
        contextlib.closing(sqlite3.connect(db, check_same_thread=False)) as other,
    ):
        jig.test("A")
        other.execute("BEGIN IMMEDIATE")
        (release := threading.Timer(0.5, other.rollback)).start()
        assert jig.test("B").outcome == "pass"
        release.join()


def test_a_reader_does_not_hold_up_the_line(jig, db):
    with contextlib.closing(sqlite3.connect(db)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM attempts").fetchall()
        assert jig.test("A").outcome == "pass"


@posix_only
def test_a_deleted_database_gives_no_verdict(jig, db):
    jig.test("A")
    db.unlink()
    with pytest.raises(StationError, match="NOT recorded"):
        jig.test("B")


def test_an_analyser_lost_in_mid_unit_is_an_error_and_is_found_again(tmp_path, db):
    device, plan = make_device("vna", "pna", World()), write_plan(tmp_path)
    with contextlib.ExitStack() as exits:
        server = exits.enter_context(serve(device))
        jig = Jig(plan, bench=bench_at(tmp_path, server), db=db, operator=Person())
        with jig:
            jig.test("A")
            server.fault_from_bytes = 400
            device.faults.add("unplug")
            lost = jig.test("B")
            server.stop()
            exits.enter_context(serve(device, int(server.resource.split("::")[2])))
            jig.test("B")
            tally = jig.running_yield()
    assert server.resource in lost.reason
    assert lost.simulated
    assert whole_records(db) == [("A", "pass"), ("B", "error"), ("B", "pass")]
    assert (tally.units, tally.first_pass, tally.failed, tally.errors) == (2, 2, 0, 1)
