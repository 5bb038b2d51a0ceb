"""A simulated analyser behind a real socket or pseudo-terminal, and a bench that reaches it."""

import contextlib
import threading
import time
from unittest import mock

import numpy as np

from antbench.config.bench import BenchFile, Instruments, VnaConnection
from antbench.config.simulation import Simulation
from antbench.instruments.bench import Bench
from antbench.instruments.links.serial_port import SerialTransport
from antbench.instruments.links.tcp import TcpTransport
from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, BufferedTransport, LinkTimeout
from antbench.instruments.roles import SweepSettings
from antbench.instruments.sim.bench import families, make_device
from antbench.instruments.sim.refusals import refuse
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from antbench.interaction import Operator

ALL = tuple(families("vna"))
SCPI = ("pna", "ena", "fieldfox", "rs", "cmt", "anritsu")
WITH_PANEL = (*SCPI, "librevna")
HP = ("hp87xx", "hp87xx-8720")
SHELL = ("nanovna", "nanovna-original", "nanovna-f", "nanovna-f-v2")
RAW = ("nanovna-v2", "litevna")
BOTH = ("S11", "S21")
TRACE_BYTES = 600
# Above the noise. The error terms, a stale trace or a shifted axis are ten times as much.
CLOSE = 3e-3


class Listener(Operator):
    def __init__(self):
        self.warnings = []

    def warn(self, message):
        self.warnings.append(message)


class Rig:
    """Timeouts pass at once when the server has nothing more to say, and add up in `waited_s`."""

    def __init__(self, server, connection, max_level_dbm):
        self.server, self.device, self.world = server, server.device, server.device.world
        self.operator = Listener()
        vna = VnaConnection(resource=server.resource, **connection)
        self.file = BenchFile(instruments=Instruments(vna=vna, max_level_dbm=max_level_dbm))
        self.bench = Bench(self.file, self.operator)
        self.sent = bytearray()
        self.waited_s = 0.0
        self._handled = 0
        self._holding_back = False
        self._timed_out = threading.Event()

    def sweep(self, start_hz=2.3e9, stop_hz=2.6e9, points=61, **settings):
        self.bench.vna.configure(SweepSettings(start_hz, stop_hz, points, **settings))
        return self.bench.vna.sweep()

    def close(self):
        """Returns once the device has acted on all that was sent."""
        self.bench.close()
        deadline = time.monotonic() + DEFAULT_TIMEOUT_S
        while self._handled < len(self.sent) and time.monotonic() < deadline:
            time.sleep(0.002)

    def error(self, trace):
        """How far a trace is from the truth, as the analyser should see it, at its worst."""
        corrected = trace.origin.correction != "off"
        truth = self.world.analyser_reading(
            trace.parameter, trace.frequency_hz, corrected=corrected, if_bandwidth_hz=1e-12
        )
        return np.abs(trace.values - truth).max()

    def strike(self, fault, from_bytes=TRACE_BYTES):
        self.server.fault_from_bytes = from_bytes
        self.device.faults.add(fault)

    def patches(self):
        handle = self.server._handle

        def counted_handle(data):
            handle(data)
            self._handled += len(data)

        self.server._handle = counted_handle
        if not self.world.simulation.timed:
            yield mock.patch.object(self.device.abandoned, "wait", self._hold_back)
            yield mock.patch.object(
                TcpTransport, "reconnect", self._noticed(TcpTransport.reconnect)
            )
        for kind in (TcpTransport, SerialTransport):
            yield mock.patch.object(kind, "write", self._counted(kind.write))
        for name in ("read_until", "read_exactly"):
            hurried = self._hurried(getattr(BufferedTransport, name))
            yield mock.patch.object(BufferedTransport, name, hurried)

    def _hold_back(self, seconds):
        self._timed_out.clear()
        self._holding_back = True
        while not (
            self.device.abandoned.is_set() or (self.device.serial and self._timed_out.is_set())
        ):
            time.sleep(0.002)
        self._holding_back = False

    def _noticed(self, reconnect):
        """On a busy computer the server may be slow to see that its client has left."""

        def noticed(transport):
            reconnect(transport)
            deadline = time.monotonic() + DEFAULT_TIMEOUT_S
            while self._holding_back and time.monotonic() < deadline:
                time.sleep(0.002)

        return noticed

    def _counted(self, write):
        def counted(transport, data):
            write(transport, data)
            self.sent += data

        return counted

    def _hurried(self, read):
        def hurried(transport, wanted, timeout_s=DEFAULT_TIMEOUT_S):
            deadline = time.monotonic() + timeout_s
            while True:
                holding = self._holding_back and not (
                    self.device.serial and self._timed_out.is_set()
                )
                stalled = holding or self._handled >= len(self.sent)
                try:
                    return read(transport, wanted, 0.04 if self.device.serial else 0.01)
                except LinkTimeout:
                    if stalled or time.monotonic() > deadline:
                        self.waited_s += timeout_s
                        self._timed_out.set()
                        raise

        return hurried


@contextlib.contextmanager
def rig(family, *, timed=False, max_level_dbm=10.0, **connection):
    """`family` is a name or a Device class. The driver follows from the identity."""
    world = World(BenchFile(simulation=Simulation(timed=timed)))
    device = make_device("vna", family, world) if isinstance(family, str) else family(world)
    with serve(device) as server, contextlib.ExitStack() as stack:
        made = Rig(server, connection, max_level_dbm)
        for patch in made.patches():
            stack.enter_context(patch)
        with made.bench:
            yield made


def panel(device):
    """Everything that the person at a simulated analyser could see."""
    unseen = ("sweeps_taken", "highest_power_swept_dbm", "selected", "queries", "commands")
    return {
        name: dict(value) if isinstance(value, dict) else value
        for name, value in vars(device).items()
        if isinstance(value, str | float | int | dict) and name[0] != "_" and name not in unseen
    }


def lacking(family, *headers):
    def make(world):
        device = family(world)
        refuse(device, *headers)
        return device

    return make


def after_trigger(lab, act):
    """Do something once, while the next sweep runs."""
    start = lab.device.start_sweeps

    def start_then_act(count):
        lab.device.start_sweeps = start
        start(count)
        act()

    lab.device.start_sweeps = start_then_act


def commands(lab, since=0):
    lines = lab.sent[since:].decode().splitlines()
    return [command.lstrip(":") for line in lines for command in line.split(";")]
