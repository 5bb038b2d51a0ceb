"""SCPI messages over a transport, with errors that name the instrument and the command."""

import contextlib
import re
import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.instruments.links.messages import IDENTIFY, Messages, text_of
from antbench.instruments.links.resources import interface_of, is_stream
from antbench.instruments.links.transport import (
    ALIVE_CHECK_S,
    DEFAULT_TIMEOUT_S,
    LinkError,
    LinkTimeout,
    NoReplyInTime,
    Transport,
    not_done,
)

# SCPI sends 9.91e37 for "not a number" and ±9.9e37 for infinity.
NOT_A_READING = 9e37
_LEADING_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_FIELDS = re.compile(r"""(?:[^;'"]|'[^']*'|"[^"]*")+""")
_HERTZ = {"khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_LONGEST_ERROR_QUEUE = 128
_SLOWEST_BYTES_PER_S = 50e3
_DISCARDED_REPLY, _UNKNOWN_HEADER = re.compile(r"-4\d\d"), re.compile(r"-1[01]\d")
_OPERATION_COMPLETE, _COMMAND_ERROR = 1, 32
# With a longer limit than this, an instrument that blocks on *OPC? would be deaf for too long.
_LONGEST_BLOCKING_S = 8.0
_POLL_FRACTION, _POLL_LIMITS_S = 0.02, (0.002, 0.2)

Reply = tuple[bytes, bool]
"""The bytes, and whether they came as a block."""


def number(value: float) -> str:
    """A number for a command, with every digit that an instrument can use."""
    return f"{value:.12g}"


class Scpi(Messages):
    def __init__(self, transport: Transport, identity: str) -> None:
        super().__init__(transport, identity)
        self._is_stream = is_stream(transport.name)
        self._tells_status: bool | None = None
        self._keeps_replies: bool | None = True if self._is_stream else None

    def query_all(self, commands: Sequence[str]) -> list[str]:
        """Several commands on one line, for one round trip. Gives a reply for each query."""
        line = "".join((";" if each[0] == "*" else ";:") + each for each in commands).lstrip(";:")
        count = sum("?" in command for command in commands)
        replies: list[str] = []
        with self._exchange(line):
            while len(replies) < count:
                reply = self._read_reply(line, partial(self._read_line, DEFAULT_TIMEOUT_S))
                replies += map(str.strip, _FIELDS.findall(reply) or [""])
            if len(replies) > count:
                raise LinkError(f"{self.transport.name}: more replies came than were asked for.")
        return replies

    def query_if_known(self, command: str, *, must_tell: bool = False) -> str | None:
        """None if this model refuses the query. Needs SYST:ERR?, and empties the error queue if
        there is no reply. With `must_tell`, only "undefined header" counts as a refusal."""
        reply = self._reply_if_known(command, 0, must_tell)
        return None if reply is None else text_of(reply[0])

    def query_unless_ignored(self, command: str, timeout_s: float = ALIVE_CHECK_S) -> str | None:
        """As `query_if_known`, for a model with no error queue. On a bus that discards replies,
        a refusal can only show as a timeout: avoid it there."""
        if self._keeps_replies:
            reply = self._reply_before_identity(command, 0)
            return None if reply is None else text_of(reply[0])
        with contextlib.suppress(LinkTimeout):
            return self.query(command, timeout_s)
        self.query(IDENTIFY, ALIVE_CHECK_S)
        return None

    def keeps_replies(self, known_query: str) -> bool:
        """For a model with no error queue: whether `query_unless_ignored` needs no timeout. Even
        on a socket it may drop a reply when the next query follows at once."""
        if self._keeps_replies:
            self._keeps_replies = self._reply_before_identity(known_query, 0) is not None
        return bool(self._keeps_replies)

    def complete(
        self, command: str, timeout_s: float, meanwhile: Callable[[], None], *, join: bool = True
    ) -> None:
        """Send `command`, if any, and wait for all that is pending. `meanwhile` can raise to stop.

        While *OPC? waits, an instrument acts on nothing else, not even on RF off, until it is
        cleared. So where that may be long, or there may be no clear, *ESR? is polled.
        """
        can_leave = self._is_stream or interface_of(self.transport.name) == "TCPIP"
        polls = not (can_leave and timeout_s <= _LONGEST_BLOCKING_S) and self._clear_status()
        if command and (polls or not join):
            self.write(command)
        if polls:
            self._poll(command or "*OPC", timeout_s, meanwhile)
        query = f"{command};*OPC?" if command and join and not polls else "*OPC?"
        try:
            reply = self.wait(query, timeout_s, meanwhile)
        except NoReplyInTime as error:
            # A lost reply is worth a second try. A sweep that does not end is not.
            if self._is_still_busy():
                raise self.error(query, not_done(timeout_s)) from error
            raise
        if reply.lstrip("+") != "1":
            self.distrust()
            raise LinkError(f"{self.label}: {query} was answered with {reply[:40]!r}.")

    def query_values(self, command: str, count: int, binary: bool) -> FloatArray:
        """`count` numbers: a block of little-endian doubles, or text with or without a header."""
        with self._exchange(command):
            reply = self._read_data(count)
            while self._identity_may_come and text_of(reply[0]) == self._identity:
                reply = self._read_data(count)
        return self._values(command, reply, count, binary)

    def query_values_if_known(self, command: str, count: int, binary: bool) -> FloatArray | None:
        reply = self._reply_if_known(command, count, must_tell=False)
        return None if reply is None else self._values(command, reply, count, binary)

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

    def _reply_if_known(self, command: str, count: int, must_tell: bool) -> Reply | None:
        """A refused query gets no reply, and waiting for none would harm a bus. So *IDN? follows
        at once. If its reply comes first, the error queue tells why."""
        if self._out_of_step or self._identity_may_come:
            self.pop_errors()
        # On a bus, an old error could pass for the refusal of a reply that was silently dropped.
        for _ in range(1 if self._keeps_replies else 2):
            if (reply := self._reply_before_identity(command, count)) is not None:
                return reply
            errors = self.pop_errors()
            if not errors or _DISCARDED_REPLY.match(errors[-1]):
                break
        was_discarded = all(map(_DISCARDED_REPLY.match, errors[-1:]))
        if was_discarded and (errors or not self._link_keeps_replies()):
            with self._exchange(command):
                return self._read_data(count)
        if must_tell and not (errors and _UNKNOWN_HEADER.match(errors[-1])):
            raise self.error(command, f"it reports {errors[-1]}" if errors else "it gives no reply")
        return None

    def _reply_before_identity(self, command: str, count: int) -> Reply | None:
        with self._exchange(command):
            self.transport.write(IDENTIFY.encode("ascii") + b"\n")
            reply = self._read_data(count)
            if text_of(reply[0]) == self._identity:
                return None
            if self._read_line(DEFAULT_TIMEOUT_S) != self._identity:
                raise LinkError(f"{self.transport.name}: its replies are out of step.")
            return reply

    def _link_keeps_replies(self) -> bool:
        if self._keeps_replies is None:
            self._keeps_replies = self._reply_before_identity("SYST:ERR?", 0) is not None
            self.pop_errors()
        return self._keeps_replies

    def _clear_status(self) -> bool:
        """Returns whether this model has *ESR?, the reading of which clears it."""
        if self._tells_status is None:
            # Asking empties the error queue, which must not hide anything.
            self.check_errors("before a sweep")
            self._tells_status = self.query_if_known("*ESR?") is not None
            if not self._tells_status:
                return False
        return self._tells_status and bool(self.query("*ESR?"))

    def _poll(self, command: str, timeout_s: float, meanwhile: Callable[[], None]) -> None:
        """Some models answer nothing until the sweep ends, so each poll may take all the time."""
        started = time.monotonic()
        self.write("*OPC")
        while (waited_s := time.monotonic() - started) < timeout_s:
            try:
                status = self.wait("*ESR?", max(timeout_s - waited_s, 1.0), meanwhile).lstrip("+")
            except NoReplyInTime:
                break
            if not status.isdecimal() or int(status) & (_OPERATION_COMPLETE | _COMMAND_ERROR):
                return
            time.sleep(np.clip(waited_s * _POLL_FRACTION, *_POLL_LIMITS_S))
        raise self.error(command, not_done(timeout_s))

    def _is_still_busy(self) -> bool:
        try:
            self.query(IDENTIFY, ALIVE_CHECK_S)
            self.write("*CLS")
            if not self._clear_status():
                return False
            self.write("*OPC")
            status = self.query("*ESR?", ALIVE_CHECK_S).lstrip("+")
        except LinkTimeout:
            return True
        except LinkError:
            return False
        return status.isdecimal() and not int(status) & (_OPERATION_COMPLETE | _COMMAND_ERROR)

    def _values(self, command: str, reply: Reply, count: int, binary: bool) -> FloatArray:
        data, is_block = reply
        try:
            if binary and is_block:
                values = np.frombuffer(data, "<f8").astype(np.float64)
            else:
                values = np.array(data.replace(b",", b" ").split(), dtype=np.float64)
            if len(values) == count:
                return values
            problem = f"{len(values)} numbers came, not {count}"
        except ValueError:
            problem = "the reply is garbled"
        self.distrust()
        raise LinkError(f"{self.label}, {command}: {self.transport.name}: {problem}.")

    def _read_data(self, count: int) -> Reply:
        """With no `count`, a line."""
        timeout_s = DEFAULT_TIMEOUT_S + count * 20 / _SLOWEST_BYTES_PER_S
        if not count:
            return self._read_line(timeout_s).encode("latin-1"), False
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
