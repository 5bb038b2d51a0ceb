"""A small plan with its target, and a look into the database from outside."""

import contextlib
import sqlite3

TARGET = 'frequency = "2.44 GHz"\ntolerance = "30 MHz"\nreturn_loss = "8 dB"\n'
SWEEP = '{ kind = "sweep", start = "2.3 GHz", stop = "2.6 GHz", points = 61 }'


def write_plan(folder, rest="", *, steps=SWEEP, target=TARGET):
    (folder / "target.toml").write_text(target, encoding="utf-8")
    plan = folder / "plan.toml"
    plan.write_text(f'name = "patch"\ntarget = "target.toml"\nsteps = [{steps}]\n{rest}', "utf-8")
    return plan


def write_bench(folder, text):
    (folder / "bench.toml").write_text(text, encoding="utf-8")
    return folder / "bench.toml"


def bench_at(folder, server):
    return write_bench(folder, f"[instruments]\nvna = {{ resource = '{server.resource}' }}")


def whole_records(path, checks=2):
    """Serial and outcome of each attempt, read without antbench, which must all be complete."""
    with contextlib.closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert connection.execute("PRAGMA foreign_key_check").fetchall() == []
        if not connection.execute("SELECT name FROM sqlite_master").fetchall():
            return []
        rows = connection.execute(
            "SELECT serial, outcome, (SELECT count(*) FROM checks WHERE attempt_id = id), "
            "(SELECT length(arrays) FROM evidence WHERE attempt_id = id) FROM attempts ORDER BY id"
        ).fetchall()
    for _, outcome, *parts in rows:
        assert parts == ([checks, 61 * 24] if outcome in ("pass", "fail") else [0, 0])
    return [row[:2] for row in rows]
