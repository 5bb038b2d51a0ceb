"""A transport over a serial port, 8N1 with no handshake."""

import contextlib
import time
from collections.abc import Callable, Iterator

import serial

from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, LinkError

_POLL_S = 0.02


class SerialTransport:
    def __init__(self, port: str, baud: int = 115200) -> None:
        self.name = port
        self._pending = bytearray()
        with self._failures():
            self._port = serial.Serial(
                port, baud, timeout=_POLL_S, write_timeout=DEFAULT_TIMEOUT_S, exclusive=True
            )

    def write(self, data: bytes) -> None:
        with self._failures():
            self._port.write(data)

    def read_until(self, ending: bytes, timeout_s: float = DEFAULT_TIMEOUT_S) -> bytes:
        self._fill_until(lambda: ending in self._pending, timeout_s)
        return self._take(self._pending.index(ending) + len(ending))

    def read_exactly(self, count: int, timeout_s: float = DEFAULT_TIMEOUT_S) -> bytes:
        self._fill_until(lambda: len(self._pending) >= count, timeout_s)
        return self._take(count)

    def discard_input(self, quiet_s: float) -> None:
        started = last_heard = time.monotonic()
        while time.monotonic() < min(last_heard + quiet_s, started + DEFAULT_TIMEOUT_S):
            if self._receive():
                last_heard = time.monotonic()
        self._pending.clear()

    def reconnect(self) -> None:
        self.close()
        with self._failures():
            self._port.open()
        self.discard_input(0.1)

    def close(self) -> None:
        with contextlib.suppress(LinkError), self._failures():
            self._port.close()

    def _fill_until(self, enough: Callable[[], bool], timeout_s: float) -> None:
        deadline = time.monotonic() + timeout_s
        while not enough():
            if time.monotonic() > deadline:
                raise LinkError(f"{self.name}: no complete reply within {timeout_s:.3g} s.")
            self._pending += self._receive()

    def _receive(self) -> bytes:
        with self._failures():
            return self._port.read(max(1, self._port.in_waiting))

    def _take(self, count: int) -> bytes:
        taken = bytes(self._pending[:count])
        del self._pending[:count]
        return taken

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:
            raise LinkError(
                f"{self.name}: {error}. Check that it is plugged in and that no other program "
                "has the port open."
            ) from error
