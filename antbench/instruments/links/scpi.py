"""SCPI messages over a transport, with errors that name the instrument and the command."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.errors import InstrumentError
from antbench.instruments.links.transport import (
    DEFAULT_TIMEOUT_S,
    LinkError,
    LinkTimeout,
    Transport,
    wait_interruptibly,
)

# SCPI sends 9.91e37 for "not a number" and ±9.9e37 for infinity.
NOT_A_READING = 9e37
_LEADING_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_FIELDS = re.compile(r"""(?:[^;'"]|'[^']*'|"[^"]*")+""")
_HERTZ = {"khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_LONGEST_ERROR_QUEUE = 128
_REFUSAL_TIMEOUTS_S = (0.3, 2.0)
_SLOWEST_BYTES_PER_S = 50e3


def number(value: float) -> str:
    """A number for a command, with every digit that an instrument can use."""
    return f"{value:.12g}"


def _text(reply: bytes) -> str:
    return reply.decode("latin-1").strip("\0 \r\n")


class Scpi:
    def __init__(self, transport: Transport, identity: str) -> None:
        self.transport = transport
        self.label = f"{' '.join(part.strip() for part in identity.split(',')[:2])}".strip()
        self._identity = identity
        self._out_of_step = False

    def write(self, command: str) -> None:
        with self._exchange(command):
            pass

    def query(self, command: str, timeout_s: float = DEFAULT_TIMEOUT_S) -> str:
        with self._exchange(command):
            return self._read_line(timeout_s)

    def query_all(self, commands: Sequence[str]) -> list[str]:
        """Several commands on one line, for one round trip. Gives a reply for each query."""
        line = "".join((";" if each[0] == "*" else ";:") + each for each in commands).lstrip(";:")
        count = sum("?" in command for command in commands)
        replies: list[str] = []
        with self._exchange(line):
            while len(replies) < count:
                fields = _FIELDS.findall(self._read_line(DEFAULT_TIMEOUT_S)) or [""]
                replies += map(str.strip, fields)
            if len(replies) > count:
                raise LinkError(f"{self.transport.name}: more replies came than were asked for.")
        return replies

    def query_if_known(self, command: str) -> str | None:
        """None if this model refuses the query, which it shows by staying silent."""
        for timeout_s in _REFUSAL_TIMEOUTS_S:
            if (reply := self.query_unless_ignored(command, timeout_s)) is not None:
                return reply
            # Errors -400 to -499 say that the reply was thrown away, so it was only slow.
            if {bool(re.match(r"-4\d\d", entry)) for entry in self.pop_errors()} != {True}:
                break
        return None

    def query_unless_ignored(
        self, command: str, timeout_s: float = _REFUSAL_TIMEOUTS_S[0]
    ) -> str | None:
        """Replies keep their order, so if a later *IDN? is answered first, none is coming."""
        with self._exchange(command):
            with contextlib.suppress(LinkTimeout):
                return self._read_line(timeout_s)
            self.transport.write(b"*IDN?\n")
            reply = self._read_line(DEFAULT_TIMEOUT_S)
            if reply == self._identity:
                return None
            if self._read_line(DEFAULT_TIMEOUT_S) != self._identity:
                raise LinkError(f"{self.transport.name}: its replies are out of step.")
            return reply

    def wait(self, command: str, timeout_s: float, meanwhile: Callable[[], None]) -> str:
        """A query with a short reply that may take long. `meanwhile` can raise to stop waiting."""
        with self._exchange(command):
            link = self.transport
            reply = wait_interruptibly(link, partial(link.read_until, b"\n"), timeout_s, meanwhile)
        return _text(reply)

    def query_values(self, command: str, count: int, binary: bool) -> FloatArray:
        """`count` numbers: a block of little-endian doubles, or text with or without a header."""
        timeout_s = DEFAULT_TIMEOUT_S + count * 20 / _SLOWEST_BYTES_PER_S
        with self._exchange(command):
            data, is_block = self._read_data(count, timeout_s)
            try:
                if binary and is_block:
                    values = np.frombuffer(data, "<f8").astype(np.float64)
                else:
                    values = np.array(data.replace(b",", b" ").split(), dtype=np.float64)
            except ValueError:
                raise LinkError(f"{self.transport.name}: the reply is garbled.") from None
            if len(values) != count:
                raise LinkError(f"{self.transport.name}: {len(values)} numbers came, not {count}.")
        return values

    def query_number(self, command: str, timeout_s: float = DEFAULT_TIMEOUT_S) -> float:
        """The reply's first number; a unit or more values may follow it."""
        # Some Rigol firmware groups the digits of a frequency: `2.440 000 000 00GHz`.
        reply = re.sub(r"(?<=\d) (?=[\d ]+[kMG]?Hz$)", "", self.query(command, timeout_s))
        found = _LEADING_NUMBER.match(reply)
        if not found or abs(float(found[0])) >= NOT_A_READING:
            raise self.error(command, f"the reply {reply[:40]!r} is not a reading")
        return float(found[0]) * _HERTZ.get(reply[found.end() :].strip().lower(), 1)

    def query_flag(self, command: str) -> bool:
        reply = self.query(command).upper().lstrip("+")
        if reply not in ("0", "1", "OFF", "ON"):
            raise self.error(command, f"the reply {reply[:40]!r} is neither on nor off")
        return reply in ("1", "ON")

    def pop_errors(self) -> list[str]:
        """Empty the error queue."""
        errors: list[str] = []
        while len(errors) < _LONGEST_ERROR_QUEUE:
            entry = self.query("SYST:ERR?")
            if re.match(r"[+-]?0+\s*(,|$)|no error", entry, re.IGNORECASE):
                break
            errors.append(entry)
        return errors

    def check_errors(self, after: str) -> None:
        if errors := self.pop_errors():
            raise self.error(after, f"it reports {'; '.join(errors)}")

    def error(self, command: str, problem: str) -> InstrumentError:
        return InstrumentError(f"{self.label} at {self.transport.name}, {command}: {problem}.")

    def _read_line(self, timeout_s: float) -> str:
        return _text(self.transport.read_until(b"\n", timeout_s))

    def _read_data(self, count: int, timeout_s: float) -> tuple[bytes, bool]:
        link = self.transport
        first = link.read_exactly(1)
        if first != b"#":
            return (first + link.read_until(b"\n", timeout_s) if first != b"\n" else b""), False
        digits = link.read_exactly(1)
        length = link.read_exactly(int(digits)) if digits.isdigit() else b"?"
        if digits != b"0" and not length.isdigit():
            raise LinkError(f"{link.name}: the block's header is garbled.")
        # `#0` opens a block of unstated length.
        data = link.read_exactly(int(length) if length else 8 * count, timeout_s)
        if link.read_until(b"\n").strip():
            raise LinkError(f"{link.name}: the block is longer than its header says.")
        return data, True

    @contextlib.contextmanager
    def _exchange(self, command: str) -> Iterator[None]:
        """Send `command`. After an exchange that broke off, Ctrl-C included, reconnect first:
        its late reply would otherwise be taken for the answer to this one."""
        try:
            if self._out_of_step:
                self.transport.reconnect()
            self._out_of_step = True
            self.transport.write(command.encode("ascii") + b"\n")
            yield
            self._out_of_step = False
        except LinkError as error:
            shown = command if len(command) <= 60 else f"{command[:57]}..."
            raise type(error)(f"{self.label}, {shown}: {error}") from error
