import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from antbench.errors import Cancelled, InputError, StationError
from antbench.files.json_text import to_plain
from antbench.interaction import Operator
from antbench.jobs.jig import Jig
from antbench.jobs.results import list_results, result_stats, show_result
from antbench.jobs.results_sync import sync_results
from antbench.store import sync
from tests.support.jig import TARGET, write_plan
from tests.support.postgres import PASSWORD, running_server
from tests.support.records import AWKWARD_SERIALS, make_record, make_run, store


def station_file(path, count, **run_fields):
    run = make_run(**run_fields)
    store(path, *(make_record(run, f"{path.stem}-{n}", minute=n) for n in range(count)))
    return path


def test_only_new_records_are_sent_and_the_station_is_only_read(db, tmp_path):
    local, run = tmp_path / "station.db", make_run()
    store(local, *(make_record(run, serial) for serial in AWKWARD_SERIALS))
    before = local.read_bytes()
    assert [sync_results(local, db).sent for _ in range(2)] == [8, 0]
    assert local.read_bytes() == before
    store(local, make_record(run, "later", minute=5))
    synced = sync_results(local, db)
    assert (synced.sent, synced.already_there) == (1, 8)
    for serial in AWKWARD_SERIALS:
        assert to_plain(show_result(db, serial)) == to_plain(show_result(local, serial))


def test_a_broken_transfer_resumes(db, tmp_path, monkeypatch):
    class StopsAfterOneBatch(Operator):
        def progress(self, task, done, total):
            raise Cancelled

    monkeypatch.setattr(sync, "BATCH_SIZE", 4)
    local = station_file(tmp_path / "a.db", 10)
    with pytest.raises(Cancelled):
        sync_results(local, db, operator=StopsAfterOneBatch())
    assert sync_results(local, db).sent == 6
    assert list_results(db) == list_results(local)


def test_a_copied_file_and_syncs_side_by_side_double_nothing(db, tmp_path, monkeypatch):
    monkeypatch.setattr(sync, "BATCH_SIZE", 3)
    first = station_file(tmp_path / "a.db", 20)
    second = station_file(shutil.copy(first, tmp_path / "b.db"), 5)
    with ThreadPoolExecutor(4) as pool:
        done = list(pool.map(lambda path: sync_results(path, db), [first, second] * 2))
    assert sum(each.sent for each in done) == len(list_results(db)) == 25


def test_a_retest_at_another_station_is_a_second_attempt(db, tmp_path):
    store(tmp_path / "rework.db", make_record(make_run(station="rework"), "A", 15, minute=30))
    store(tmp_path / "line.db", make_record(make_run(station="line"), "A", 5))
    for name in ("rework.db", "line.db"):
        sync_results(tmp_path / name, db)
    assert [(each.attempt, each.station) for each in list_results(db)] == [
        (1, "line"),
        (2, "rework"),
    ]
    stats = result_stats(db)
    assert (stats.units, stats.first_pass, stats.final_pass) == (1, 0, 1)


def test_a_database_is_not_synced_to_itself(tmp_path):
    with pytest.raises(InputError, match="both"):
        sync_results(station_file(tmp_path / "a.db", 1), tmp_path / "a.db")


def test_every_command_reads_from_the_server_and_none_shows_the_password(server, run, tmp_path):
    url, plan = server.new_database(), write_plan(tmp_path)
    run("jig", "run", plan, "--bench", "sim", "--db", "a.db", stdin="A\nB\nC\n")
    shown = [run("results", "sync", "--db", "a.db", "--to", url).output]
    (tmp_path / "new.toml").write_text(TARGET, encoding="utf-8")
    for command in (
        ["list"],
        ["show", "B"],
        ["export"],
        ["stats", "--since", "1h"],
        ["rejudge", "--target", "new.toml"],
    ):
        here, there = (run("results", *command, "--json", "--db", db) for db in ("a.db", url))
        assert json.loads(there.stdout) == json.loads(here.stdout)
        shown.append(there.output)
    run("results", "certificate", "--db", url, "--serial", "A", "--out", "A.html")
    run("jig", "run", plan, "--bench", "sim", "--db", url, "--serial", "D", "--junit", "D.xml")
    shown += [(tmp_path / name).read_text(encoding="utf-8") for name in ("A.html", "D.xml")]
    shown.append(run("results", "export", "--db", url, "--json").output)
    shown.append(run("results", "show", "absent", "--db", url, code=2).output)
    shown.append(run("results", "list", "--db", "a.db", url, code=2).output)
    assert PASSWORD not in "".join(shown)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_four_stations_with_the_server_stopped_midway(program, tmp_path):
    """Each station's `sync --every` runs beside its jig, and the server dies under them."""
    plan, names = write_plan(tmp_path), "ABCD"
    with running_server(program) as server, contextlib.ExitStack() as exits:
        url, jigs = server.new_database(), {}
        for name in names:
            local = station_file(tmp_path / f"{name}.db", 300, station=name)
            jigs[name] = exits.enter_context(Jig(plan, bench="sim", db=local, station=name))
        for name in names:
            command = ["results", "sync", "--db", f"{name}.db", "--every", "0.2s"]
            syncing = subprocess.Popen(
                [sys.executable, "-m", "antbench", *command],
                cwd=tmp_path,
                env=os.environ | {"ANTBENCH_SYNC_TO": url},
                stdout=exits.enter_context((tmp_path / f"{name}.log").open("wb")),
                stderr=subprocess.STDOUT,
            )
            exits.enter_context(syncing)
            exits.callback(syncing.terminate)

        def test_units(numbers):
            def at_station(name):
                return [jigs[name].test(f"{name}{number}").outcome for number in numbers]

            with ThreadPoolExecutor(4) as pool:
                assert list(pool.map(at_station, names)) == [["pass"] * len(numbers)] * 4

        def logs():
            return [(tmp_path / f"{name}.log").read_text(errors="replace") for name in names]

        test_units(range(3))
        wait_until(lambda: list_results(url, last=1))
        server.crash()
        test_units(range(3, 8))
        with pytest.raises(StationError):
            list_results(url)
        wait_until(lambda: all("records are safe here" in log for log in logs()))
        server.start()
        test_units(range(8, 10))
        expected = [each for name in names for each in list_results(tmp_path / f"{name}.db")]
        wait_until(lambda: len(list_results(url)) >= len(expected))
        assert len(expected) == 4 * 310
        assert sorted(list_results(url), key=repr) == sorted(expected, key=repr)
        assert PASSWORD not in "".join(logs())
