"""SCPI messages over a transport, with errors that name the instrument and the command."""

import contextlib
import re
from collections.abc import Iterator

from antbench.errors import InstrumentError
from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, LinkError, Transport

# SCPI sends 9.91e37 for "not a number" and ±9.9e37 for infinity.
NOT_A_READING = 9e37
_LEADING_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_LONGEST_ERROR_QUEUE = 32


def number(value: float) -> str:
    """A number for a command, with every digit that an instrument can use."""
    return f"{value:.12g}"


class Scpi:
    def __init__(self, transport: Transport, identity: str) -> None:
        self.transport = transport
        self.label = f"{' '.join(part.strip() for part in identity.split(',')[:2])}".strip()
        self._out_of_step = False

    def write(self, command: str) -> None:
        with self._exchange(command):
            pass

    def query(self, command: str, timeout_s: float = DEFAULT_TIMEOUT_S) -> str:
        with self._exchange(command):
            return self.transport.read_until(b"\n", timeout_s).decode("latin-1").strip("\0 \r\n")

    def query_number(self, command: str, timeout_s: float = DEFAULT_TIMEOUT_S) -> float:
        """The reply's first number; a unit or more values may follow it."""
        reply = self.query(command, timeout_s)
        found = _LEADING_NUMBER.match(reply)
        if not found or abs(float(found[0])) >= NOT_A_READING:
            raise self.error(command, f"the reply {reply[:40]!r} is not a reading")
        return float(found[0])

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
            raise LinkError(f"{self.label}, {command}: {error}") from error
