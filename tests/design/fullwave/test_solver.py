"""Python stands in for the program here: the "model" it is given is a script."""

import os
import subprocess
import sys
import tempfile

import numpy as np
import pytest

from antbench.design.fullwave.cache import cache_folder, path_of
from antbench.design.fullwave.solver import Solver, find_program, read_signals
from antbench.errors import Cancelled, InputError, StationError
from tests.support.full_wave import circuit_ohm, gamma_of, model_of, port_signals
from tests.support.people import Person

HANGS = "import time; time.sleep(600)"
RUNS_ON = "import os, time\nwhile not os.path.exists('ABORT'): time.sleep(0.02)"


@pytest.fixture(autouse=True)
def processes(tmp_path, monkeypatch):
    """Each process that was started. None may outlive its test, nor may its folder."""
    started, start, scratch = [], subprocess.Popen, tmp_path / "scratch"
    scratch.mkdir()

    def watch(*arguments, **keywords):
        started.append(start(*arguments, **keywords))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", watch)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setenv("ANTBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("ANTBENCH_OPENEMS", raising=False)
    yield started
    assert all(process.returncode is not None for process in started)
    assert not list(scratch.iterdir())


def writing(signals, then=RUNS_ON):
    lines = ["import pathlib", "print(' | openEMS 64bit -- version v0.0.99', flush=True)"]
    for name, lag_s in (("voltage", 0.0), ("current", signals.current_lag_s)):
        values = enumerate(getattr(signals, name).tolist())
        text = "% t/s\n" + "".join(f"{n * signals.interval_s + lag_s}\t{v}\n" for n, v in values)
        lines.append(f"pathlib.Path('port_{name}').write_text({text!r})")
    return model_of("\n".join([*lines, then]))


def solve(model, **options):
    return Solver(sys.executable, **options).run(model, "A run")


def test_the_program_is_stopped_once_the_signals_suffice():
    run = solve(writing(port_signals(20)))
    exact = gamma_of(circuit_ohm(run.reflection.frequency_hz))
    assert run.reflection.values == pytest.approx(exact, abs=0.001)
    assert (run.solver, run.reused) == ("openEMS 0.0.99", False)


def test_a_finished_run_is_reused_and_another_model_is_not(processes):
    first, again = (solve(writing(port_signals(20))) for _ in range(2))
    assert again.reused and len(processes) == 1
    assert np.array_equal(again.reflection.values, first.reflection.values)
    assert not solve(writing(port_signals(20, r_ohm=56))).reused


@pytest.mark.parametrize("damage", [lambda data: data[:-99], lambda data: b"{}", lambda _: b"\xff"])
def test_a_damaged_kept_run_is_run_again(damage):
    model = writing(port_signals(20))
    solve(model)
    (kept,) = cache_folder().iterdir()
    kept.write_bytes(damage(kept.read_bytes()))
    assert [solve(model).reused for _ in range(2)] == [False, True]


def test_another_release_of_the_program_has_its_own_runs(tmp_path):
    program = tmp_path / "openEMS"
    program.write_bytes(b"old")
    before = path_of(str(program), "model")
    program.write_bytes(b"newer")
    assert path_of(str(program), "model") != before


def test_a_cache_that_cannot_be_written_costs_only_a_warning(tmp_path):
    (tmp_path / "cache").write_text("a file")
    person = Person()
    assert solve(writing(port_signals(20)), operator=person).reflection.drift < 0.002
    assert "ANTBENCH_CACHE" in person.warnings[0]


def test_the_time_limit_ends_a_run_and_nothing_is_kept():
    with pytest.raises(StationError, match=r"limit of 0.3 s passed.*A run.*--time-limit"):
        solve(model_of(HANGS), time_limit_s=0.3)
    assert not cache_folder().exists()


@pytest.mark.parametrize("stop", [Cancelled, KeyboardInterrupt])
def test_progress_is_shown_until_the_operator_stops_the_run(stop):
    shown = []

    class Impatient(Person):
        def progress(self, task, done, total):
            shown.append(done / total)

        def check_cancelled(self):
            if shown and shown[-1] > 0.4:
                raise stop

    with pytest.raises(stop):
        solve(writing(port_signals(6)), operator=Impatient())
    assert shown[-2:] == [pytest.approx(0.5, abs=0.02), 1]


@pytest.mark.parametrize(
    ("ending", "message"),
    [("raise SystemExit('bad_alloc')", "code 1 before.*bad_alloc"), ("", "code 0 before")],
)
def test_a_program_that_ends_early_gives_no_figure(ending, message):
    with pytest.raises(StationError, match=message):
        solve(writing(port_signals(6), then=ending))


def test_a_half_written_line_waits_and_garbage_is_refused(tmp_path):
    (tmp_path / "port_voltage").write_text("% t\n0\t1\n2e-11\t2\n4e-11\t3\n")
    (tmp_path / "port_current").write_text("% t\n1e-12\t4\n2.1e-11\t5\n4.1e-11\t6e")
    signals = read_signals(tmp_path)
    assert (signals.voltage.tolist(), signals.current.tolist()) == ([1, 2], [4, 5])
    assert (signals.interval_s, signals.current_lag_s) == (2e-11, 1e-12)
    (tmp_path / "port_current").write_text("0\tnone\n")
    with pytest.raises(StationError, match="port_current"):
        read_signals(tmp_path)


def test_the_program_is_found_by_option_then_variable_then_path(tmp_path, monkeypatch):
    program = tmp_path / ("openEMS.exe" if os.name == "nt" else "openEMS")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=r"apt install openems.*--openems"):
        find_program(None)
    program.touch(0o755)
    monkeypatch.chdir(tmp_path)
    assert all(program.samefile(find_program(name)) for name in (None, ".", tmp_path, program))
    monkeypatch.setenv("ANTBENCH_OPENEMS", "elsewhere")
    assert program.samefile(find_program(program))
    with pytest.raises(InputError, match="ANTBENCH_OPENEMS names elsewhere"):
        find_program(None)
