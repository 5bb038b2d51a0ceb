"""Lines sent to an instrument and its replies, kept in step with each other."""

import contextlib
from collections.abc import Callable, Iterator
from functools import partial

from antbench.config.bench import REPLAY
from antbench.errors import InstrumentError
from antbench.instruments.links.resources import socket_address
from antbench.instruments.links.transport import (
    ALIVE_CHECK_S,
    DEFAULT_TIMEOUT_S,
    LinkError,
    LinkTimeout,
    Transport,
    wait_interruptibly,
    write_at_once,
)

IDENTIFY = "*IDN?"
GREETING = "100 Connection accepted"
"""A VectorStar may send this on a new socket."""
_MAX_STALE_LINES = 100_000


def text_of(reply: bytes) -> str:
    return reply.decode("latin-1").strip("\0 \r\n")


class Messages:
    def __init__(self, transport: Transport, identity: str) -> None:
        self.transport = transport
        self.label = f"{' '.join(part.strip() for part in identity.split(',')[:2])}".strip()
        self._identity = identity
        self._out_of_step = False
        self._identity_may_come = False
        """An exchange that broke off may have left the reply to its *IDN? on the way."""

    def write(self, command: str) -> None:
        with self._exchange(command):
            pass

    def write_now(self, command: str) -> bool:
        """For RF off: sent on the link as it is, before any clear. Never raises, and returns
        whether the link took it. Confirm it afterwards, since a clear may still discard it."""
        return write_at_once(self.transport, command.encode("ascii") + b"\n")

    def query(self, command: str, timeout_s: float = DEFAULT_TIMEOUT_S) -> str:
        with self._exchange(command):
            return self._read_reply(command, partial(self._read_line, timeout_s))

    def wait(self, command: str, timeout_s: float, meanwhile: Callable[[], None]) -> str:
        """A query with a short reply that may take long. `meanwhile` can raise to stop waiting."""
        link = self.transport
        read = partial(link.read_until, b"\n")
        with self._exchange(command):
            return self._read_reply(
                command, lambda: text_of(wait_interruptibly(link, read, timeout_s, meanwhile))
            )

    def distrust(self) -> None:
        """A reply made no sense, so get back in step before the next command."""
        self._out_of_step = True

    def error(self, command: str, problem: str) -> InstrumentError:
        return InstrumentError(f"{self.label} at {self.transport.name}, {command}: {problem}.")

    def _read_line(self, timeout_s: float) -> str:
        while (line := text_of(self.transport.read_until(b"\n", timeout_s))).startswith(GREETING):
            pass
        return line

    def _read_reply(self, command: str, read: Callable[[], str]) -> str:
        reply = read()
        while self._identity_may_come and IDENTIFY not in command.upper():
            if reply == self._identity:
                reply = read()
            else:
                self._identity_may_come = False
        return reply

    def _resynchronise(self) -> None:
        """Only a new socket is sure to hold no old reply. Elsewhere there may be no clear, so
        whatever comes before the reply to *IDN? is skipped."""
        self.transport.reconnect()
        if socket_address(self.transport.name.removeprefix(REPLAY)) or "," not in self._identity:
            return
        self._identity_may_come = True
        self.transport.write(IDENTIFY.encode("ascii") + b"\n")
        line = self._read_line(ALIVE_CHECK_S)
        # Silence after some reply will do too, for a caller that passed another identity.
        with contextlib.suppress(LinkTimeout):
            for _ in range(_MAX_STALE_LINES):
                if line.endswith(self._identity):
                    return
                line = self._read_line(ALIVE_CHECK_S)

    @contextlib.contextmanager
    def _exchange(self, command: str) -> Iterator[None]:
        """Send `command`. After an exchange that broke off, Ctrl-C included, get in step first:
        its late reply would otherwise be taken for the answer to this one."""
        try:
            if self._out_of_step:
                self._resynchronise()
            self._out_of_step = True
            self.transport.write(command.encode("ascii") + b"\n")
            yield
            self._out_of_step = False
        except LinkError as error:
            shown = command if len(command) <= 60 else f"{command[:57]}..."
            raise type(error)(f"{self.label}, {shown}: {error}") from error
