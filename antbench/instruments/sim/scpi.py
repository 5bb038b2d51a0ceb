"""The SCPI grammar and error queue that simulated instruments share."""

import math
import re
from collections import deque
from collections.abc import Callable
from functools import cache

from antbench.instruments.sim.device import Device
from antbench.instruments.sim.world import World

Handler = Callable[[str], str | bytes | None]
"""Takes the command's arguments as text, and returns a query's reply."""

_COMMANDS = re.compile(r"""(?:[^;'"]|'[^']*'|"[^"]*")+""")
_SUFFIXED = re.compile(r"([-+.\de]+)\s*([a-z]*)")
_SUFFIXES = {"": 1, "hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "dbm": 1, "db": 1, "s": 1}
_OPERATION_COMPLETE, _COMMAND_ERROR = 1, 32


class CommandRefused(Exception):
    """Queues an error, and a query gets no reply."""

    def __init__(self, code: int, text: str) -> None:
        super().__init__(f'{code},"{text}"')


class ScpiDevice(Device):
    identity = ""
    no_error = '+0,"No error"'

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.errors = deque(['-113,"Undefined header; left by an earlier user"'])
        self.suffixes: list[int] = []
        """The number at each # of the command being handled; 1 where it was left out."""
        self._handlers: list[tuple[re.Pattern[str], Handler]] = []
        self._resolved: dict[str, tuple[list[int], Handler]] = {}
        self._reports_end, self._status = False, 0
        self.on("*IDN?", lambda _: self.identity)
        self.on("*CLS", self._clear_status)
        self.on("*OPC", lambda _: setattr(self, "_reports_end", True))
        self.on("*ESR?", self._event_status)
        self.on("*OPC?", lambda _: "1")
        self.on("*WAI", lambda _: None)
        self.on("SYSTem:ERRor[:NEXT]?", self._next_error)

    def on(self, header: str, handler: Handler) -> None:
        """Handle a header written as in a manual: `[SENSe#:]FREQuency:STARt?`. The latest wins."""
        self._handlers.insert(0, (_header_pattern(header), handler))
        self._resolved.clear()

    def on_number(self, header: str, attribute: str, low: float, high: float) -> None:
        """A numeric setting and its query. It is clamped silently, as real ones are."""
        self.on(header, lambda text: setattr(self, attribute, min(max(to_number(text), low), high)))
        self.on(f"{header}?", lambda _: f"{getattr(self, attribute):+.11E}")

    def on_flag(self, header: str, attribute: str) -> None:
        self.on(header, lambda text: setattr(self, attribute, to_flag(text)))
        self.on(f"{header}?", lambda _: str(int(getattr(self, attribute))))

    def on_choice(self, header: str, attribute: str, *choices: str) -> None:
        """A setting that takes one of `choices`, as in a manual, and keeps its short form."""
        self.on(header, lambda text: setattr(self, attribute, to_choice(text, *choices)))
        self.on(f"{header}?", lambda _: str(getattr(self, attribute)))

    def answer(self, line: str) -> bytes:
        replies: list[bytes] = []
        branch = ""
        for command in filter(None, map(str.strip, _COMMANDS.findall(line))):
            header, _, arguments = command.partition(" ")
            if not header.startswith("*"):
                header = header[1:] if header.startswith(":") else branch + header
                branch = header[: header.rfind(":") + 1]
            try:
                reply = self._dispatch(header, arguments.strip())
            except CommandRefused as refusal:
                self.errors.append(str(refusal))
                self._status |= _COMMAND_ERROR if str(refusal).startswith("-1") else 0
                continue
            if reply is not None:
                replies.append(reply.encode("latin-1") if isinstance(reply, str) else reply)
        return b";".join(replies) + b"\n" if replies else b""

    def _dispatch(self, header: str, arguments: str) -> str | bytes | None:
        if header not in self._resolved:
            self._resolved[header] = self._resolve(header)
        self.suffixes, handler = self._resolved[header]
        return handler(arguments)

    def _resolve(self, header: str) -> tuple[list[int], Handler]:
        for pattern, handler in self._handlers:
            if found := pattern.fullmatch(header):
                return [int(suffix or 1) for suffix in found.groups()], handler
        raise CommandRefused(-113, f"Undefined header; {header}")

    def is_busy(self) -> bool:
        """Whether an operation is pending, for *OPC."""
        return False

    def reply_discarded(self) -> None:
        self.errors.append('-410,"Query INTERRUPTED"')

    def _clear_status(self, _: str) -> None:
        self.errors.clear()
        self._reports_end, self._status = False, 0

    def _event_status(self, _: str) -> str:
        status, self._status = self._status, 0
        if self._reports_end and not self.is_busy():
            status, self._reports_end = status | _OPERATION_COMPLETE, False
        return f"{status:+d}"

    def _next_error(self, _: str) -> str:
        return self.errors.popleft() if self.errors else self.no_error


def to_number(text: str) -> float:
    found = _SUFFIXED.fullmatch(text.lower())
    try:
        number = float(found[1]) * _SUFFIXES[found[2]] if found else math.nan
    except (KeyError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise CommandRefused(-104, "Data type error")
    return number


def to_flag(text: str) -> bool:
    return to_choice(text, "ON", "OFF", "1", "0") in ("ON", "1")


def to_choice(text: str, *choices: str) -> str:
    for choice in choices:
        if _header_pattern(choice).fullmatch(text):
            return re.sub("[a-z]", "", choice)
    raise CommandRefused(-224, "Illegal parameter value")


@cache
def _header_pattern(header: str) -> re.Pattern[str]:
    marks = {"[": "(?:", "]": ")?", "#": r"(\d*)"}

    def translate(token: re.Match[str]) -> str:
        return (
            f"(?:{token[0]})?" if token[0].islower() else marks.get(token[0], re.escape(token[0]))
        )

    return re.compile(re.sub(r"[a-z]+|.", translate, header), re.IGNORECASE)
