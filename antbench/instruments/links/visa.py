"""A transport over PyVISA. An installed vendor VISA is used when present, else PyVISA-py."""

import contextlib
import socket
import time
from collections.abc import Iterator
from typing import cast

import pyvisa
from pyvisa.resources import MessageBasedResource

from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, LinkError


class VisaTransport:
    def __init__(self, resource: str, manager: pyvisa.ResourceManager | None = None) -> None:
        self.name = resource
        self._manager = manager or pyvisa.ResourceManager()
        self._resource = self._open()

    def write(self, data: bytes) -> None:
        with self._failures():
            self._resource.write_raw(data)

    def read_until(self, ending: bytes, timeout_s: float = DEFAULT_TIMEOUT_S) -> bytes:
        deadline, received = time.monotonic() + timeout_s, b""
        with self._failures():
            self._resource.read_termination = ending[-1:].decode("latin-1")
            while not received.endswith(ending):
                self._resource.timeout = max(1, (deadline - time.monotonic()) * 1e3)
                received += self._resource.read_raw()
        return received

    def read_exactly(self, count: int, timeout_s: float = DEFAULT_TIMEOUT_S) -> bytes:
        with self._failures():
            self._resource.read_termination = None
            self._resource.timeout = timeout_s * 1e3
            return bytes(self._resource.read_bytes(count))

    def discard_input(self, quiet_s: float) -> None:
        deadline = time.monotonic() + DEFAULT_TIMEOUT_S
        with contextlib.suppress(LinkError):
            while time.monotonic() < deadline:
                self.read_exactly(1, quiet_s)

    def reconnect(self) -> None:
        self.close()
        self._resource = self._open()
        if self._resource.resource_class == "INSTR":
            with self._failures(), contextlib.suppress(NotImplementedError):
                self._resource.clear()

    def close(self) -> None:
        with contextlib.suppress(LinkError), self._failures():
            self._resource.close()

    def _open(self) -> MessageBasedResource:
        with self._failures():
            resource = self._manager.open_resource(
                self.name, open_timeout=int(DEFAULT_TIMEOUT_S * 1e3)
            )
        # Nagle's algorithm costs 45 ms a query, and PyVISA-py refuses the attribute for it.
        session = getattr(resource.visalib, "sessions", {}).get(resource.session)
        if isinstance(link := getattr(session, "interface", None), socket.socket):
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return cast(MessageBasedResource, resource)

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except NotImplementedError:
            raise
        except Exception as error:  # PyVISA's backends raise everything, bare Exception included.
            raise LinkError(f"{self.name}: {error}") from error
