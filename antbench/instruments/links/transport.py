"""The byte pipe that every driver is handed."""

from typing import Protocol

from antbench.errors import InstrumentError

DEFAULT_TIMEOUT_S = 5.0


class LinkError(InstrumentError):
    """Bytes were lost or late. What arrives next cannot be trusted until `reconnect`."""


class Transport(Protocol):
    name: str
    """The resource, for messages."""

    def write(self, data: bytes) -> None: ...

    def read_until(self, ending: bytes, timeout_s: float = DEFAULT_TIMEOUT_S) -> bytes:
        """Everything up to and including `ending`, or a LinkError."""

    def read_exactly(self, count: int, timeout_s: float = DEFAULT_TIMEOUT_S) -> bytes:
        """`count` bytes, or a LinkError."""

    def discard_input(self, quiet_s: float) -> None:
        """Drop what arrives until the line has been quiet this long."""

    def reconnect(self) -> None:
        """Start afresh, so that no reply to an earlier query can arrive."""

    def close(self) -> None: ...
