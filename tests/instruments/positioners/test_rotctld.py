"""Against Hamlib's own daemon."""

import contextlib
import json
import signal
import socket
import subprocess
import sys
import time

import pytest

from antbench.config.bench import BenchFile, Instruments, PositionerConnection
from antbench.errors import InputError
from antbench.instruments.bench import Bench
from antbench.instruments.roles import Position
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from antbench.measure.turntable import Turntable
from tests.support.patterns import bench_file

DUMMY, GS232B = "1", "603"
# A move ends within 0.02° of its target, and the dummy needs a moment for the last digit.
SETTLE_S = 0.05


@pytest.fixture
def rotctld(program):
    """Starts the daemon on loopback and returns its port."""
    with contextlib.ExitStack() as stack:

        def start(model, *arguments):
            with socket.create_server(("127.0.0.1", 0)) as free:
                port = free.getsockname()[1]
            command = [program("rotctld"), "-m", model, "-T", "127.0.0.1", "-t", str(port)]
            stack.callback(stack.enter_context(subprocess.Popen([*command, *arguments])).kill)
            for _ in range(500):
                with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    return port
                time.sleep(0.02)
            pytest.fail("rotctld did not start")

        yield start


def bench_at(port, **settings):
    resource = f"TCPIP0::127.0.0.1::{port}::SOCKET"
    connection = PositionerConnection(driver="rotctld", resource=resource, **settings)
    return Bench(BenchFile(instruments=Instruments(positioner=connection)))


def ask(port, line):
    with socket.create_connection(("127.0.0.1", port), timeout=10) as link:
        link.sendall(f"{line}\n".encode())
        reply = ""
        while "RPRT" not in reply or not reply.endswith("\n"):
            reply += link.recv(999).decode()
        return reply


def test_dummy_rotator_arrives_on_both_axes_within_its_own_limits(rotctld):
    port = rotctld(DUMMY)
    with bench_at(port, second_axis="elevation", settle_s=SETTLE_S) as bench:
        table = Turntable(bench)
        assert (table.travel.azimuth_deg, table.travel.second_deg) == ((-180, 450), (0, 90))
        assert not bench.simulated
        table.move_to(-4.5, 3)
        assert "Azimuth: -4.50\nElevation: 3.00" in ask(port, "+p")
        with pytest.raises(InputError):
            table.positioner.start_move(Position(451))


def test_simulated_daemon_answers_as_the_real_one(rotctld):
    port, device = rotctld(DUMMY), make_device("positioner", "rotctld", World())
    for line in ("+p", "+P 500 0", "P abc 0", "+P 0.00 0.00", "S", "+S"):
        assert device.receive(f"{line}\n".encode()).decode() == ask(port, line)


def test_hamlibs_gs232_driver_turns_our_simulated_controller(rotctld):
    """It sends -10° as 350°, and reads it back so."""
    world = World(bench_file("degrees_per_second = 300"))
    with serve(make_device("positioner", "gs232", world)) as server:
        with bench_at(rotctld(GS232B, "-r", server.resource)) as bench:
            sample = Turntable(bench).sample(-10, 0, lambda: None)
        assert (sample.angle_deg, world.position().azimuth_deg) == (-10, 350)


def test_a_cut_is_measured_and_ctrl_c_stops_the_real_rotator(rotctld, tmp_path):
    port = rotctld(DUMMY)
    with serve(make_device("vna", "pna", World())) as vna:
        (tmp_path / "bench.toml").write_text(
            f'[instruments]\nvna.resource = "{vna.resource}"\npositioner = {{ driver = "rotctld", '
            f'resource = "TCPIP0::127.0.0.1::{port}::SOCKET", settle = {SETTLE_S} }}\n',
            encoding="utf-8",
        )
        command = [sys.executable, "-m", "antbench", "pattern", "measure", "--bench", "bench.toml"]
        command += ["--freq", "2.44GHz", "--step", "3deg", "--span", "0:170", "--out", "cut"]
        log = tmp_path / "cut" / "points.jsonl"
        with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as run:
            while run.poll() is None and not (log.exists() and log.read_bytes().count(b"step") > 2):
                time.sleep(0.02)
            run.send_signal(signal.SIGINT)
            assert "--resume" in run.stderr.read()
    assert run.returncode == 130
    stopped = ask(port, "+p")
    time.sleep(0.3)
    assert ask(port, "+p") == stopped
    entries = map(json.loads, log.read_text(encoding="ascii").splitlines())
    assert [each["angle_deg"] for each in entries if isinstance(each, dict)][:3] == [0, 3, 6]
