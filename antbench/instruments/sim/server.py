"""A simulated device on a loopback socket or a pseudo-terminal, with the link's own faults."""

import contextlib
import logging
import os
import queue
import select
import socket
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator

from antbench.errors import InputError
from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S
from antbench.instruments.sim.device import Device

_ONE_TIME_FAULTS = ("late", "drop", "short", "garble", "unplug")
LINK_FAULTS = ("silent", "trickle", *_ONE_TIME_FAULTS)
_POLL_S = 0.02
_LOG = logging.getLogger(__name__)


class Server(ABC):
    """Switch a fault on by adding its name to `device.faults`. A one-time fault then strikes the
    next reply of at least `fault_from_bytes`, and switches itself off."""

    resource: str

    def __init__(self, device: Device) -> None:
        self.device = device
        self.fault_from_bytes = 0
        self.late_by_s = DEFAULT_TIMEOUT_S + 0.5
        device.send_early = self._send_early
        self._stopped = threading.Event()
        self._threads: list[threading.Thread] = []

    def stop(self) -> None:
        self._stopped.set()
        self.device.abandoned.set()
        for thread in self._threads:
            thread.join(1.0)

    @abstractmethod
    def _send(self, data: bytes) -> None: ...

    @abstractmethod
    def _hang_up(self) -> None: ...

    def _start(self, *threads: threading.Thread) -> None:
        self._threads += threads
        for thread in threads:
            thread.start()

    def _handle(self, data: bytes) -> None:
        if "silent" in self.device.faults:
            return
        try:
            self._send_early(self.device.receive(data))
        except Exception:
            _LOG.exception("The simulated device failed on %r", data[:200])

    def _send_early(self, reply: bytes) -> bytes:
        if reply:
            with contextlib.suppress(OSError):
                self._deliver(reply)
        return b""

    def _deliver(self, reply: bytes) -> None:
        faults, half = self.device.faults, len(reply) // 2
        exposed = len(reply) >= self.fault_from_bytes
        fault = next((name for name in _ONE_TIME_FAULTS if exposed and name in faults), "")
        faults.discard(fault)
        if fault == "late":
            self.device.abandoned.wait(self.late_by_s)
        elif fault == "garble":
            end = min(half + 32, len(reply) - 1)
            reply = reply[:half] + b"\xff" * (end - half) + reply[end:]
        elif fault:
            reply = reply[:half]
        piece = max(3, len(reply) // 7) if "trickle" in faults else max(1, len(reply))
        for start in range(0, len(reply), piece):
            if start:
                self._stopped.wait(0.001)
            self._send(reply[start : start + piece])
        if fault == "unplug":
            self._stopped.set()
        if fault in ("drop", "unplug"):
            self._hang_up()


class _SocketServer(Server):
    """One client at a time, as on an instrument: a new one displaces the old."""

    def __init__(self, device: Device, port: int) -> None:
        super().__init__(device)
        try:
            self._listener = socket.create_server(("127.0.0.1", port))
        except (OSError, OverflowError) as error:
            reason = str(error).rstrip(".")
            raise InputError(f"Cannot serve on port {port}: {reason}. Choose another.") from error
        self.resource = f"TCPIP0::127.0.0.1::{self._listener.getsockname()[1]}::SOCKET"
        self._client: socket.socket | None = None
        self._arrivals: queue.SimpleQueue[socket.socket] = queue.SimpleQueue()
        self._start(
            *(threading.Thread(target=job, daemon=True) for job in (self._accept, self._run))
        )

    def _accept(self) -> None:
        with self._listener:
            while not self._stopped.is_set():
                if select.select([self._listener], [], [], _POLL_S)[0]:
                    with contextlib.suppress(OSError):
                        client = self._listener.accept()[0]
                        self.device.abandoned.set()
                        self._arrivals.put(client)
        with contextlib.suppress(queue.Empty):
            while True:
                self._arrivals.get_nowait().close()

    def _run(self) -> None:
        while not self._stopped.is_set():
            with contextlib.suppress(queue.Empty, OSError):
                self._client = self._arrivals.get(timeout=_POLL_S)
                with self._client:
                    self._converse(self._client)

    def _converse(self, client: socket.socket) -> None:
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.device.abandoned.clear()
        self.device.connected()
        while not self._stopped.is_set():
            displaced = not self._arrivals.empty()
            if select.select([client], [], [], 0 if displaced else _POLL_S)[0]:
                if not (data := client.recv(2**16)):
                    return
                self._handle(data)
            elif displaced:
                return

    def _send(self, data: bytes) -> None:
        if self._client:
            self._client.sendall(data)

    def _hang_up(self) -> None:
        if self._client:
            self._client.shutdown(socket.SHUT_RDWR)


class _TerminalServer(Server):
    _near: int
    _far: int

    def __init__(self, device: Device) -> None:
        if sys.platform == "win32":
            raise InputError("Windows has no pseudo-terminals. Serve this device on a port.")
        import tty

        super().__init__(device)
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.resource: str = os.ttyname(self._far)
        device.abandoned.clear()
        self._start(threading.Thread(target=self._run, daemon=True))

    def _run(self) -> None:
        try:
            while not self._stopped.is_set():
                if select.select([self._near], [], [], _POLL_S)[0]:
                    self._handle(os.read(self._near, 2**16))
        finally:
            os.close(self._near)
            os.close(self._far)

    def _send(self, data: bytes) -> None:
        while data and not self._stopped.is_set():
            if select.select([], [self._near], [], _POLL_S)[1]:
                with contextlib.suppress(BlockingIOError):
                    data = data[os.write(self._near, data) :]

    def _hang_up(self) -> None:
        """A serial line has no connection to close; the rest of the reply is simply lost."""


@contextlib.contextmanager
def serve(device: Device, port: int | None = None) -> Iterator[Server]:
    """Serve `device` from a thread. With no `port`, a serial device gets a pseudo-terminal where
    there are such, and any other a free port."""
    on_terminal = device.serial and port is None and sys.platform != "win32"
    server = _TerminalServer(device) if on_terminal else _SocketServer(device, port or 0)
    try:
        yield server
    finally:
        server.stop()
