import socket
import subprocess
import sys
from pathlib import Path

import pytest

from antbench.cli.commands.sim import serve
from antbench.instruments.sim.bench import families
from antbench.jobs.simulator import serve_simulator
from antbench.jobs.sweep import sweep


def test_what_it_prints_is_a_working_bench_file(run_json):
    roles = "--vna rs --generator keysight --meter nrp --positioner gs232"
    command = [sys.executable, "-m", "antbench", "sim", "serve", *roles.split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            lines = [server.stdout.readline() for _ in range(5)]
            Path("served.toml").write_text("".join(lines), encoding="utf-8")
            result = run_json("instruments", "check", "--bench", "served.toml")
        finally:
            server.terminate()
    assert [each["driver"] for each in result["instruments"]] == ["rs", "keysight", "nrp", "gs232"]
    assert result["simulated"]


def test_a_fault_strikes_the_trace():
    with serve_simulator(vna="ena", fault=["drop"], instant=True) as resources:
        _, warning = sweep(vna=resources["vna"]).warnings
    assert "DATA?" in warning
    assert "closed the connection" in warning


def test_nonsense_does_not_stop_the_server():
    with serve_simulator(vna="pna", instant=True) as resources:
        with socket.create_connection(("127.0.0.1", int(resources["vna"].split("::")[2]))) as link:
            link.sendall(b"\xff\x00;;'\nSENS:SWE:POIN 1e999\nCALC:DATA?\nSENS:FREQ:ST")
        assert sweep(vna=resources["vna"]).points == 401


def test_the_help_names_every_family():
    listed = serve.params[0].help.replace(",", " ").rstrip(".").split()
    assert set(families("vna")) <= set(listed)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "--vna pna"),
        ("--vna hp", "Choose: pna, ena"),
        ("--vna pna --fault smoke", "Choose from: silent"),
        ("--vna pna --fault meter:late", "none is being served"),
        ("--vna pna --bench real.toml", "no [simulation] table"),
        ("--vna pna --bench lost.toml", "lost.s1p"),
        ("--vna pna --port {taken}", "Cannot serve on port"),
    ],
)
def test_mistakes_are_refused(run, arguments, message):
    Path("real.toml").write_text("[instruments]\n", encoding="utf-8")
    Path("lost.toml").write_text('simulation.antenna = "lost.s1p"\n', encoding="utf-8")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        typed = arguments.format(taken=taken.getsockname()[1]).split()
        assert message in run("sim", "serve", *typed, code=2).output
