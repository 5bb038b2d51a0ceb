"""What every simulated device is: bytes in, bytes out."""

import threading
from collections.abc import Callable
from typing import ClassVar

from antbench.instruments.sim.world import World


class Device:
    """Subclasses answer whole lines, or override `receive` for a protocol without lines."""

    line_end: ClassVar[bytes] = b"\n"
    serial: ClassVar[bool] = False
    """Whether the real one is on a serial port rather than a socket."""
    known_faults: ClassVar[tuple[str, ...]] = ()
    """The names that it acts on in `faults`, besides those that the server gives any device."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.faults: set[str] = set()
        """Switchable misbehaviour, by name."""
        self.abandoned = threading.Event()
        """Set by the server while the client that is being answered has gone."""
        self.send_early: Callable[[bytes], bytes] = lambda data: data
        """Sends part of a reply ahead where a server can, and returns what is left to send."""
        self._partial = b""

    def connected(self) -> None:
        """A new client has come."""
        self._partial = b""

    def reply_discarded(self) -> None:
        """On a bus, a new command came before the last reply was fetched."""

    def wait(self, seconds: float) -> None:
        """As `world.wait`, but a client that leaves ends it."""
        if self.world.simulation.timed:
            self.abandoned.wait(max(seconds, 0.0))
        else:
            self.world.wait(seconds)

    def receive(self, data: bytes) -> bytes:
        """Take bytes as they arrive and return the reply, after as long as that takes."""
        *lines, self._partial = (self._partial + data).split(self.line_end)
        return b"".join(self.answer(line.decode("latin-1")) for line in lines)

    def answer(self, line: str) -> bytes:
        raise NotImplementedError
