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
    write_at_once,
)

PROMPT = b"ch> "
LONGEST_COMMAND = 47
"""The original firmware drops what follows silently."""
_REFUSALS = ("usage:", "frequency range is invalid", "sweep points exceeds")
_UNKNOWN = "command not recogni"


class Refusal(InstrumentError):
    """The firmware does not know the command, or these arguments."""


class UnknownCommand(Refusal):
    """The firmware has no such command."""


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

    def slow_command(self, text: str, timeout_s: float, meanwhile: Callable[[], None]) -> list[str]:
        """One that may wait for a sweep to end. `meanwhile` can raise to stop waiting."""
        with self.exchange(text):
            reply = self.read_rest(self.wait_for_reply(timeout_s, meanwhile))
        return self.lines(text, reply)

    def write_now(self, *commands: str) -> bool:
        """Typed ahead, for a device that is busy or out of step. Their replies are skipped."""
        self._out_of_step = True
        return write_at_once(self.transport, "\r".join(["", *commands, ""]).encode("ascii"))

    def read_rest(self, head: bytes) -> bytes:
        """The reply that begins with the two bytes of `wait_for_reply`."""
        return head + self.transport.read_until(b"> " if head == PROMPT[:2] else PROMPT)

    def wait_for_reply(self, timeout_s: float, meanwhile: Callable[[], None]) -> bytes:
        """Inside `exchange`: the reply's first two bytes, however long they take."""
        link = self.transport
        return wait_interruptibly(
            link, lambda step_s: link.read_exactly(2, step_s), timeout_s, meanwhile
        )

    def lines(self, text: str, reply: bytes) -> list[str]:
        lines = [line.strip() for line in reply.removesuffix(PROMPT).decode("latin-1").split("\n")]
        first = next(filter(None, lines), "").lower()
        is_unknown = first == f"{text.partition(' ')[0].lower()}?" or first.startswith(_UNKNOWN)
        if is_unknown or first.startswith(_REFUSALS):
            raise (UnknownCommand if is_unknown else Refusal)(
                f"{self.label} at {self.transport.name}, {text}: it answers {first!r}."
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
