"""What all commands share: exit codes, --debug, help, and a Windows console."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from antbench.cli.main import cli
from antbench.errors import Cancelled, InputError, InstrumentError


def python(*args, **environment):
    command = [sys.executable, *map(str, args)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, check=False)


@pytest.mark.parametrize(
    ("error", "code"),
    [
        (InputError("bad"), 2),
        (InstrumentError("gone"), 3),
        (ZeroDivisionError("bug"), 3),
        (Cancelled(), 130),
        (KeyboardInterrupt(), 130),
    ],
)
def test_no_error_exits_as_a_failed_antenna_or_with_a_traceback(monkeypatch, error, code):
    def fail(*args, **keywords):
        raise error

    monkeypatch.setattr("antbench.config.starter.write_starter_files", fail)
    result = CliRunner().invoke(cli, ["init", "x"])
    assert (result.exit_code, result.stdout) == (code, "")
    assert str(error) in result.stderr
    assert "Traceback" not in result.stderr


def test_debug_anywhere_shows_the_error_itself():
    result = CliRunner().invoke(cli, ["sweep", "--bench", "missing.toml", "--debug"])
    assert isinstance(result.exception, InputError)


def test_a_mistyped_command_gets_the_nearest_and_no_summary_is_cut_short(run):
    assert "Did you mean 'sweep'?" in run("swep", code=2).stderr
    for group in ((), ("results",)):
        assert "..." not in run(*group, "--help").stdout.partition("Commands:")[2]


@pytest.mark.parametrize("form", [(), ("--json",)])
def test_a_reader_that_leaves_is_not_a_failed_antenna(form):
    command = [sys.executable, "-m", "antbench", "line", "--z0", "50", "--freq", "1GHz", *form]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 130)


def test_help_loads_no_heavy_library():
    imported = python("-X", "importtime", "-m", "antbench", "--help").stderr.decode()
    heavy = ("scipy", "matplotlib", "pyvisa", "skrf", "sqlalchemy", "uvicorn")
    assert [name for name in heavy if f" {name}\n" in imported] == []


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_legacy_console_gets_readable_text(encoding):
    done = python("-m", "antbench", "sweep", "--bench", "sim", PYTHONIOENCODING=encoding)
    text = done.stdout.decode(encoding)
    assert done.returncode == 0
    assert ">= 10 dB" in text or "≥ 10 dB" in text
    assert "\\u" not in text


def test_the_files_of_init_run_as_they_are_and_are_never_replaced_unasked(run, run_json):
    run("init", "lab")
    run("sweep", "--bench", "lab/bench.toml", "--out", "board.s1p")
    assert run_json("compare", "board.s1p", "--target", "lab/target.toml")[0]["verdict"] == "pass"
    Path("lab/bench.toml").unlink()
    assert "--force" in run("init", "lab", code=2).stderr
    assert not Path("lab/bench.toml").exists()


def test_the_demo_closes_the_loop(run, run_json):
    Path("out").mkdir()
    Path("out/first.s1p").write_text("mine")
    assert "--force" in run("demo", "--out", "out", code=2).stderr
    demo = run_json("demo", "--out", "out", "--force")
    first, second = (demo[f"{board}_comparison"]["results"][0] for board in ("first", "second"))
    assert (first["verdict"], second["verdict"]) == ("fail", "pass")
    assert first["diagnosis"]["eps_r"] == pytest.approx(4.6, abs=0.03)
    assert {check["name"]: check["verdict"] for check in second["checks"]}["beamwidth"] == "pass"
    page = Path("out/report.html").read_text("utf-8")
    assert all(part in page for part in ("SIMULATED", "Smith", "Uncertainty", "Pattern at 2.44"))
    assert run_json("analyze", "out/second.s1p")[0]["simulated"]


INTERRUPTED_IN_A_FINALISER = """
import signal, sys, time
from antbench.cli.main import main
from antbench.config import starter

class Garbage:
    def __del__(self):
        signal.raise_signal(signal.{name})
        time.sleep(0.01)

def long_job(*args, **keywords):
    Garbage()
    time.sleep(20)
    sys.exit("It went on.")

signal.signal(signal.SIGINT, signal.default_int_handler)
starter.write_starter_files = long_job
main()
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interrupt_that_lands_in_a_finaliser_still_stops_the_command(tmp_path, name):
    command = [sys.executable, "-c", INTERRUPTED_IN_A_FINALISER.format(name=name), "init", "lab"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr.strip()) == (130, "Interrupted.")
