"""The HP 87xx's messages, which are older than SCPI. Its output queue holds one reply."""

import contextlib
import struct
from functools import cached_property

import numpy as np

from antbench.analysis.arrays import ComplexArray
from antbench.instruments.clock import Clock
from antbench.instruments.links.messages import IDENTIFY, Messages
from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, LinkError, Transport

_NEXT_ERROR, _NO_SUCH_QUERY = "OUTPERRO", "ZZZZ?"
_LONGEST_ERROR_QUEUE = 20
_SLOWEST_BYTES_PER_S = 5e3
_PARSING_S = 0.05


class HpLink(Messages):
    def __init__(self, transport: Transport, identity: str, clock: Clock) -> None:
        super().__init__(transport, identity)
        self._clock = clock
        self._knows: dict[str, bool] = {}

    def ask(self, query: str) -> str:
        return self.query(f"{query};")

    def knows(self, query: str) -> bool:
        if query not in self._knows:
            self._knows[query] = self._is_known(query)
        return self._knows[query]

    def ask_if_known(self, query: str) -> str | None:
        return self.ask(query) if self.knows(query) else None

    def pop_errors(self) -> list[str]:
        errors: list[str] = []
        while len(errors) < _LONGEST_ERROR_QUEUE:
            entry = self.ask_if_known(_NEXT_ERROR) or "0"
            with contextlib.suppress(ValueError):
                if float(entry.partition(",")[0]) == 0:
                    break
            errors.append(entry)
        return errors

    def trace(self, points: int, binary: bool) -> ComplexArray:
        """The corrected data, before any delay, gate or trace math."""
        with self._exchange(f"FORM{2 if binary else 4};OUTPDATA;"):
            numbers = self._block(8 * points) if binary else self._lines(points)
        with np.errstate(invalid="ignore"):
            return numbers.astype(np.float64).view(np.complex128)

    def _block(self, length: int) -> np.typing.NDArray[np.floating]:
        header = self.transport.read_exactly(4)
        if header.startswith(b"#A") and header[2:] != struct.pack(">H", length):
            raise LinkError(f"{self.transport.name}: the block is not of {length} bytes.")
        timeout_s = DEFAULT_TIMEOUT_S + length / _SLOWEST_BYTES_PER_S
        return np.frombuffer(self.transport.read_exactly(length, timeout_s), ">f4")

    def _lines(self, points: int) -> np.typing.NDArray[np.floating]:
        rows = [self._read_line(DEFAULT_TIMEOUT_S).split(",") for _ in range(points)]
        try:
            return np.array(rows, dtype=np.float64).reshape(2 * points)
        except ValueError:
            raise LinkError(f"{self.transport.name}: the trace is garbled.") from None

    def _is_known(self, query: str) -> bool:
        """An unknown query gets no reply, and waiting for none could hang the bus. So it goes out
        with *IDN?. One reply may replace the other, by a race, and then the error queue tells."""
        tells_errors = query != _NEXT_ERROR and self._queues_refusals
        if tells_errors:
            self.pop_errors()
        if self._replies_before_identity(query):
            return True
        return not self.pop_errors() if tells_errors else self._replies_after_identity(query)

    @cached_property
    def _queues_refusals(self) -> bool:
        self.pop_errors()
        self.write(f"{_NO_SUCH_QUERY};")
        return bool(self.pop_errors())

    def _replies_before_identity(self, query: str) -> bool:
        with self._exchange(f"{query};{IDENTIFY};"):
            first = self._read_line(DEFAULT_TIMEOUT_S)
            if not first.endswith(self._identity):
                self._read_line(DEFAULT_TIMEOUT_S)
        return first != self._identity

    def _replies_after_identity(self, query: str) -> bool:
        """For a model that has let the later reply replace the earlier one."""
        with self._exchange(f"{IDENTIFY};{query};"):
            self._clock.wait(_PARSING_S)
            return self._read_line(DEFAULT_TIMEOUT_S) != self._identity

    def _read_line(self, timeout_s: float) -> str:
        """A line feed may follow a block."""
        return super()._read_line(timeout_s) or super()._read_line(timeout_s)
