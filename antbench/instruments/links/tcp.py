"""A transport over a raw TCP socket, for `TCPIP::host::port::SOCKET` resources.

PyVISA-py takes a closed peer for a slow one and spins until its timeout, which during a long
sweep is minutes. A socket needs nothing else from VISA.
"""

import contextlib
import socket
from collections.abc import Iterator
from functools import partial

from antbench.instruments.links.deadline import within
from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, BufferedTransport, LinkError

# Windows delivers Ctrl-C only between calls.
_LONGEST_CALL_S = 0.2
_CONNECT_TIMEOUT_S = 3.0


class TcpTransport(BufferedTransport):
    def __init__(self, name: str, host: str, port: int) -> None:
        super().__init__(name)
        self._address = (host, port)
        self._socket = self._connect()

    def write(self, data: bytes) -> None:
        with self._failures():
            self._socket.settimeout(DEFAULT_TIMEOUT_S)
            self._socket.sendall(data)

    def reconnect(self) -> None:
        self.close()
        self._pending.clear()
        self._socket = self._connect()

    def close(self) -> None:
        self._socket.close()

    def _receive(self, wait_s: float, wanted: bytes | int) -> bytes:
        with self._failures():
            self._socket.settimeout(min(wait_s, _LONGEST_CALL_S))
            try:
                received = self._socket.recv(2**18)
            except (TimeoutError, BlockingIOError):
                return b""
        if not received:
            raise LinkError(
                f"{self.name}: the instrument closed the connection. Check its cable, and that "
                "no other program has connected to it."
            )
        return received

    def _connect(self) -> socket.socket:
        # Half the time for each address, since a name may have one that does not answer.
        connect = partial(socket.create_connection, self._address, _CONNECT_TIMEOUT_S / 2)
        try:
            link = within(_CONNECT_TIMEOUT_S, connect)
        except (OSError, UnicodeError) as error:
            raise LinkError(
                f"{self.name}: cannot connect ({_reason(error)}). Check that the instrument is "
                "on, that its remote server is enabled, and its address and port."
            ) from error
        # Nagle's algorithm costs 45 ms a query.
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return link

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise LinkError(
                f"{self.name}: the connection was lost ({_reason(error)}). Check the instrument "
                "and its cable."
            ) from error


def _reason(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)
