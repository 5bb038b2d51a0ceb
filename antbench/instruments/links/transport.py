"""The byte pipe that every driver is handed."""

import contextlib
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Protocol

from antbench.errors import InstrumentError

DEFAULT_TIMEOUT_S = 5.0
ALIVE_CHECK_S = 2.0
"""After a fault, so that a dead instrument is given up on soon."""
_WAIT_STEP_S = 0.5
_LONGEST_REPLY = 64 * 2**20


class LinkError(InstrumentError):
    """Bytes were lost or late. What arrives next cannot be trusted until `reconnect`."""


class LinkTimeout(LinkError):
    """The link is up, but the reply is not complete. What has come is kept for the next read."""


class NoReplyInTime(LinkTimeout):
    """A long wait reached its limit."""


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
        """Open it again, and clear the instrument where the link can."""

    def close(self) -> None: ...


def write_at_once(link: Transport, data: bytes) -> bool:
    """For RF off. The link is opened again only if it refuses. Returns whether it took the data."""
    with contextlib.suppress(InstrumentError):
        link.write(data)
        return True
    with contextlib.suppress(InstrumentError):
        link.reconnect()
    with contextlib.suppress(InstrumentError):
        link.write(data)
        return True
    return False


def wait_interruptibly(
    link: Transport, read: Callable[[float], bytes], timeout_s: float, meanwhile: Callable[[], None]
) -> bytes:
    """Wait for a short reply in steps, between which Ctrl-C and `meanwhile` can end the wait.

    The instrument sees none of the steps: a bus is told the whole limit, and reads once.
    """
    expect_reply(link, timeout_s + 2 * _WAIT_STEP_S)
    deadline = time.monotonic() + timeout_s
    for _ in range(math.ceil(timeout_s / _WAIT_STEP_S)):
        meanwhile()
        with contextlib.suppress(LinkTimeout):
            return read(_WAIT_STEP_S)
        if time.monotonic() > deadline:
            break
    raise NoReplyInTime(f"{link.name}: {not_done(timeout_s)}.")


def expect_reply(link: Transport, within_s: float) -> None:
    if tell := getattr(link, "expect_reply", None):
        tell(within_s)


def not_done(timeout_s: float) -> str:
    return (
        f"not done after {timeout_s:.3g} s. If it is only slow, set `sweep_timeout` in the bench "
        "file"
    )


class BufferedTransport(ABC):
    """A Transport for a link that hands over bytes as they come."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._pending = bytearray()

    @abstractmethod
    def write(self, data: bytes) -> None: ...

    @abstractmethod
    def reconnect(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _receive(self, wait_s: float, wanted: bytes | int) -> bytes:
        """What comes within `wait_s`, or sooner. `wanted` is the ending or the count awaited."""

    def read_until(self, ending: bytes, timeout_s: float = DEFAULT_TIMEOUT_S) -> bytes:
        deadline, searched = time.monotonic() + timeout_s, 0
        while (found := self._pending.find(ending, searched)) < 0:
            searched = max(0, len(self._pending) - len(ending))
            self._fill(deadline, timeout_s, ending)
        return self._take(found + len(ending))

    def read_exactly(self, count: int, timeout_s: float = DEFAULT_TIMEOUT_S) -> bytes:
        deadline = time.monotonic() + timeout_s
        while len(self._pending) < count:
            self._fill(deadline, timeout_s, count - len(self._pending))
        return self._take(count)

    def read_some(self, wait_s: float) -> bytes:
        """What has come or comes within `wait_s`, which may be nothing."""
        return self._take(len(self._pending)) or self._receive(wait_s, 1)

    def discard_input(self, quiet_s: float) -> None:
        started = last_heard = time.monotonic()
        while True:
            if self._receive(quiet_s, 1):
                last_heard = time.monotonic()
            elif time.monotonic() >= last_heard + quiet_s:
                break
            if last_heard > started + DEFAULT_TIMEOUT_S:
                break
        self._pending.clear()

    def _fill(self, deadline: float, timeout_s: float, wanted: bytes | int) -> None:
        if len(self._pending) > _LONGEST_REPLY:
            raise LinkError(f"{self.name}: its reply does not end.")
        left_s = deadline - time.monotonic()
        received = self._receive(max(left_s, 0.0), wanted)
        self._pending += received
        # One read past the deadline: on a busy computer the reply may be waiting already.
        if left_s <= 0 and not self._holds(wanted, len(received)):
            what = f"only {len(self._pending)} bytes of a" if self._pending else "no"
            raise LinkTimeout(f"{self.name}: {what} reply within {timeout_s:.3g} s.")

    def _holds(self, wanted: bytes | int, received: int) -> bool:
        return wanted in self._pending if isinstance(wanted, bytes) else received >= wanted

    def _take(self, count: int) -> bytes:
        taken = bytes(self._pending[:count])
        del self._pending[:count]
        return taken
