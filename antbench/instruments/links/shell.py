"""The text shell of the NanoVNA and the tinySA: a command, its echo, its lines, a prompt."""

import contextlib
from collections.abc import Callable, Iterator

from antbench.errors import InstrumentError
from antbench.instruments.links.transport import (
    ALIVE_CHECK_S,
    DEFAULT_TIMEOUT_S,
    LinkError,
    Transport,
    wait_interruptibly,
)

PROMPT = b"ch> "
LONGEST_COMMAND = 47
"""The original firmware drops what follows silently."""
_REFUSALS = ("usage:", "frequency range is invalid", "sweep points exceeds")


class Refusal(InstrumentError):
    """The firmware does not know the command, or these arguments."""


class Shell:
    """Its numbers are whole: `2.4e9` is read as 2."""

    def __init__(self, transport: Transport, label: str) -> None:
        self.transport, self.label = transport, label
        self._marks = 0
        self._out_of_step = False

    def synchronise(self) -> None:
        """Skip a banner, a half-typed line and every late reply, up to an echo that is new."""
        if self._out_of_step:
            self.transport.reconnect()
        self._out_of_step = True
        self._marks += 1
        mark = f"version {self._marks}".encode("ascii")
        self.transport.write(b"\r" + mark + b"\r")
        self.transport.read_until(mark + b"\r\n", ALIVE_CHECK_S)
        self.transport.read_until(PROMPT)
        self._out_of_step = False

    def command(self, text: str, timeout_s: float = DEFAULT_TIMEOUT_S) -> list[str]:
        with self.exchange(text):
            reply = self.transport.read_until(PROMPT, timeout_s)
        return self.lines(text, reply)

    def wait_for_reply(self, timeout_s: float, meanwhile: Callable[[], None]) -> bytes:
        """Inside `exchange`: the reply's first two bytes, however long they take."""
        link = self.transport
        return wait_interruptibly(
            link, lambda step_s: link.read_exactly(2, step_s), timeout_s, meanwhile
        )

    def lines(self, text: str, reply: bytes) -> list[str]:
        lines = [line.strip() for line in reply.removesuffix(PROMPT).decode("latin-1").split("\n")]
        if lines[0] == f"{text.partition(' ')[0]}?" or lines[0].lower().startswith(_REFUSALS):
            raise Refusal(
                f"{self.label} at {self.transport.name}, {text}: it answers {lines[0]!r}."
            )
        return [line for line in lines if line]

    @contextlib.contextmanager
    def exchange(self, text: str) -> Iterator[None]:
        """Send a command and take its echo. The block reads the rest, the prompt included."""
        if len(text) > LONGEST_COMMAND:
            raise InstrumentError(f"{self.label}, {text}: its shell takes no line this long.")
        try:
            if self._out_of_step or not self._marks:
                self.synchronise()
            self._out_of_step = True
            self.transport.write(text.encode("ascii") + b"\r")
            self.transport.read_until(text.encode("ascii") + b"\r\n")
            yield
            self._out_of_step = False
        except LinkError as error:
            raise type(error)(f"{self.label}, {text}: {error}") from error
