"""A transport over PyVISA. An installed vendor VISA is used when present, else PyVISA-py."""

import contextlib
import socket
from collections.abc import Iterator
from functools import partial
from typing import cast

import pyvisa
from pyvisa.constants import StatusCode
from pyvisa.resources import MessageBasedResource

from antbench.instruments.links.deadline import within
from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, BufferedTransport, LinkError

_CHUNK = 2**20
_FIRST_OPEN_S, _REOPEN_S = 6.0, 3.0
_CHECK_ADDRESS = "Check that the instrument is on and connected, and its address."


class VisaTransport(BufferedTransport):
    def __init__(self, resource: str, manager: pyvisa.ResourceManager | None = None) -> None:
        super().__init__(resource)
        with self._failures():
            self._manager = manager or pyvisa.ResourceManager()
        self._resource = self._open(_FIRST_OPEN_S)

    def write(self, data: bytes) -> None:
        with self._failures():
            self._resource.timeout = DEFAULT_TIMEOUT_S * 1e3
            self._resource.write_raw(data)

    def reconnect(self) -> None:
        self.close()
        self._pending.clear()
        self._resource = self._open(_REOPEN_S)
        # On a socket a clear sends nothing, and never returns if the peer has gone.
        if self._resource.resource_class == "INSTR":
            with self._failures(), contextlib.suppress(NotImplementedError):
                self._resource.clear()

    def close(self) -> None:
        with contextlib.suppress(LinkError), self._failures():
            self._resource.close()

    def _receive(self, wait_s: float, wanted: bytes | int) -> bytes:
        resource = self._resource
        # A block holds line feeds of its own, so it is read by its count alone.
        ending, count = (wanted[-1:], _CHUNK) if isinstance(wanted, bytes) else (b"", wanted)
        with self._failures(), resource.ignore_warning(StatusCode.success_max_count_read):
            resource.read_termination = ending.decode("latin-1") or None
            resource.timeout = max(1.0, wait_s * 1e3)
            try:
                return bytes(resource.visalib.read(resource.session, min(count, _CHUNK))[0])
            except pyvisa.VisaIOError as error:
                if error.error_code != StatusCode.error_timeout:
                    raise
                return b""

    def _open(self, timeout_s: float) -> MessageBasedResource:
        # Some backends ignore their timeout while they connect, and then wait for minutes.
        connect = partial(self._manager.open_resource, self.name, open_timeout=int(timeout_s * 1e3))
        with self._failures():
            resource = within(timeout_s, connect)
        # Nagle's algorithm costs 45 ms a query, and PyVISA-py refuses the attribute for it.
        session = getattr(resource.visalib, "sessions", {}).get(resource.session)
        if isinstance(link := getattr(session, "interface", None), socket.socket):
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return cast(MessageBasedResource, resource)

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # PyVISA's backends raise everything, bare Exception included.
            reason = " ".join(str(error).split()).rstrip(".") or type(error).__name__
            advice = "Or install a vendor's VISA." if "install" in reason else _CHECK_ADDRESS
            raise LinkError(f"{self.name}: {reason}. {advice}") from error
