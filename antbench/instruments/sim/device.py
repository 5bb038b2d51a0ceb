"""What every simulated device is: bytes in, bytes out."""

from typing import ClassVar

from antbench.instruments.sim.world import World


class Device:
    """Subclasses answer whole lines, or override `receive` for a protocol without lines."""

    line_end: ClassVar[bytes] = b"\n"
    serial: ClassVar[bool] = False
    """Whether the real one is on a serial port rather than a socket."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.faults: set[str] = set()
        """Switchable misbehaviour, by name."""
        self._partial = b""

    def receive(self, data: bytes) -> bytes:
        """Take bytes as they arrive and return the reply, after as long as that takes."""
        *lines, self._partial = (self._partial + data).split(self.line_end)
        return b"".join(self.answer(line.decode("latin-1")) for line in lines)

    def answer(self, line: str) -> bytes:
        raise NotImplementedError
