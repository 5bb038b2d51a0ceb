"""A transport over a serial port, 8N1 with no handshake."""

import contextlib
from collections.abc import Iterator

import serial

from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, BufferedTransport, LinkError

_POLL_S = 0.02


class SerialTransport(BufferedTransport):
    def __init__(self, port: str, baud: int = 115200) -> None:
        super().__init__(port)
        with self._failures():
            self._port = serial.Serial(
                port, baud, timeout=_POLL_S, write_timeout=DEFAULT_TIMEOUT_S, exclusive=True
            )

    def write(self, data: bytes) -> None:
        with self._failures():
            self._port.write(data)

    def reconnect(self) -> None:
        self.close()
        with self._failures():
            self._port.open()
        self.discard_input(0.1)

    def close(self) -> None:
        with contextlib.suppress(LinkError), self._failures():
            self._port.close()

    def _receive(self, wait_s: float, wanted: bytes | int) -> bytes:
        with self._failures():
            return self._port.read(max(1, self._port.in_waiting))

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # An unplugged port also raises termios.error and TypeError.
            raise LinkError(f"{self.name}: {error}. {_advice(error)}") from error


def _advice(error: Exception) -> str:
    if "Permission denied" in str(error):
        return "On Linux, add your user to the port's group (usually dialout) and log in again."
    return "Check that it is plugged in and that no other program has the port open."
