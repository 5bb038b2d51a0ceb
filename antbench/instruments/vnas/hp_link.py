"""The HP 87xx's messages, which are older than SCPI. Its output queue holds one reply."""

import contextlib
import struct

import numpy as np

from antbench.analysis.arrays import ComplexArray
from antbench.instruments.links.messages import IDENTIFY, Messages
from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, LinkError, Transport

_NEXT_ERROR = "OUTPERRO"
_LONGEST_ERROR_QUEUE = 20
_SLOWEST_BYTES_PER_S = 5e3


class HpLink(Messages):
    def __init__(self, transport: Transport, identity: str) -> None:
        super().__init__(transport, identity)
        self._knows: dict[str, bool] = {}

    def ask(self, query: str) -> str:
        return self.query(f"{query};")

    def ask_if_known(self, query: str) -> str | None:
        if query in self._knows:
            return self.ask(query) if self._knows[query] else None
        reply = self._reply_after_identity(query)
        self._knows[query] = reply is not None
        return reply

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

    def _reply_after_identity(self, query: str) -> str | None:
        """An unknown query gets no reply, and waiting for none could hang the bus. So the identity
        is asked for first: a reply replaces it in the queue, or follows it."""
        with self._exchange(f"{IDENTIFY};{query};"):
            reply = self._read_line(DEFAULT_TIMEOUT_S).removeprefix(self._identity).lstrip(";")
            if reply:
                return reply
            self.transport.write(f"{IDENTIFY}\n".encode("ascii"))
            if (reply := self._read_line(DEFAULT_TIMEOUT_S)) == self._identity:
                return None
            self._read_line(DEFAULT_TIMEOUT_S)
            return reply

    def _read_line(self, timeout_s: float) -> str:
        """A line feed may follow a block."""
        return super()._read_line(timeout_s) or super()._read_line(timeout_s)
