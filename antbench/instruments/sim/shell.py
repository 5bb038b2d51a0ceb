"""The text shell that simulated NanoVNAs and tinySAs share."""

import re
from collections.abc import Callable
from typing import ClassVar

from antbench.instruments.sim.device import Device
from antbench.instruments.sim.world import World

Handler = Callable[[list[str]], str | bytes | None]
"""Takes the arguments. Text that it returns is printed as lines, and bytes go out as they are."""
_MAX_ARGUMENTS = 4


class ShellDevice(Device):
    line_end = b"\r"
    serial = True
    longest_line: ClassVar[int] = 47
    banner: ClassVar[bytes] = b"\r\nNanoVNA Shell\r\nch> "
    unknown_reply: ClassVar[str] = "{}?"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._handlers: dict[str, Handler] = {}
        self._unsent = self.banner
        self.on("help", lambda _: f"Commands: {' '.join(self._handlers)}")

    def on(self, word: str, handler: Handler) -> None:
        self._handlers[word] = handler

    def receive(self, data: bytes) -> bytes:
        """The echo comes before the command is run, however long that takes."""
        *lines, self._partial = (self._partial + data).split(self.line_end)
        reply, self._unsent = self._unsent, b""
        for line in lines:
            typed = re.sub(rb"[\x00-\x1f]", b"", line)[: self.longest_line]
            reply = self.send_early(reply + typed + b"\r\n")
            reply += self._run(typed.decode("latin-1").split()) + b"ch> "
        return reply

    def _run(self, words: list[str]) -> bytes:
        if not words:
            return b""
        if len(words) - 1 > _MAX_ARGUMENTS:
            return b"too many arguments, max 4\r\n"
        handler = self._handlers.get(words[0], lambda _: self.unknown_reply.format(words[0]))
        reply = handler(words[1:])
        if isinstance(reply, str):
            return (reply.replace("\n", "\r\n") + "\r\n").encode("latin-1")
        return reply or b""


def to_unsigned(text: str) -> int:
    """As the firmware parses: up to the first character that is no digit, in 32 bits."""
    digits = re.match(r"\d+", text)
    return int(digits[0]) % 2**32 if digits else 0
