"""GPIB through a Prologix or AR488 adapter, on a serial port or the LAN.

After the Prologix GPIB-USB and GPIB-ETHERNET manuals. One adapter serves every instrument on its
bus, so they share its link.
"""

import contextlib
import re
import threading
import time
from collections import deque
from collections.abc import Callable

from antbench.instruments.links.transport import BufferedTransport, LinkError, LinkTimeout

_SPECIAL = re.compile(rb"[\r\n\x1b+]")
_READ_LIMIT_MS = 1000
# A new command cuts a read short, so one is repeated only when it has surely given up.
_READ_AGAIN_S = _READ_LIMIT_MS / 1e3 + 0.3
_SETUP = f"++mode 1\n++auto 0\n++eoi 1\n++eos 3\n++eot_enable 0\n++read_tmo_ms {_READ_LIMIT_MS}\n"
# An AR488 is an Arduino, which restarts when its port opens.
_GREETINGS, _GREETING_S = 5, 1.0
_STEP_S = 0.1

_adapters: dict[str, "_Adapter"] = {}
_turn = threading.RLock()


class _Adapter:
    def __init__(self, link: BufferedTransport) -> None:
        self.link, self.users = link, 0
        self.is_broken = False
        self._addressed: PrologixTransport | None = None
        self._handovers: deque[PrologixTransport | None] = deque()
        """For each ++ver that is not yet answered, whose bytes come before its reply."""
        self._unsorted = bytearray()
        self._read_again_at = 0.0
        self._version = b""
        self.set_up()

    def set_up(self) -> None:
        link = self.link
        for _ in range(_GREETINGS):
            link.write(b"\n++ver\n")
            with contextlib.suppress(LinkTimeout):
                link.read_until(b"\n", _GREETING_S)
                break
        else:
            raise LinkTimeout(
                f"{link.name}: no GPIB adapter answers ++ver. Check that this is its port, and "
                "for an AR488 its `baud`."
            )
        # That line may have been the end of a reply from before.
        link.discard_input(0.05)
        link.write(b"++ver\n")
        self._version = link.read_until(b"\n")
        if not self._version.strip():
            raise LinkError(f"{link.name}: the GPIB adapter's reply to ++ver is empty.")
        # A Prologix stores each change in its EEPROM unless told not to. On an AR488 this stores.
        is_prologix = b"prologix" in self._version.lower() and b"AR488" not in self._version
        link.write(b"++savecfg 0\n" * is_prologix + _SETUP.encode("ascii"))
        self._addressed, self.is_broken = None, False
        self._handovers.clear()
        self._unsorted.clear()

    def send(self, user: "PrologixTransport", line: bytes) -> None:
        """Waits for nothing, since this may be RF off."""
        if self._addressed is not user:
            self.hand_over(self._addressed)
            line = b"++addr %d\n%b" % (user.address, line)
        self._addressed, self._read_again_at = None, 0.0
        self._write(line)
        self._addressed = user

    def hand_over(self, heir: "PrologixTransport | None") -> None:
        """What is still on its way goes to `heir`, or to nobody."""
        self._write(b"++ver\n")
        self._handovers.append(heir)

    def receive(self, user: "PrologixTransport", wait_s: float) -> bytes:
        if self._addressed is not user or time.monotonic() > self._read_again_at:
            self.send(user, b"++read eoi\n")
            self._read_again_at = time.monotonic() + _READ_AGAIN_S
        try:
            received = self.link.read_some(wait_s)
        except LinkError:
            self.is_broken = True
            raise
        if received:
            self._read_again_at = time.monotonic() + _READ_AGAIN_S
        self._unsorted += received
        while self._handovers and self._version in self._unsorted:
            earlier, _, self._unsorted = self._unsorted.partition(self._version)
            if heir := self._handovers.popleft():
                heir.inbox += earlier
        if not self._handovers:
            user.inbox += self._unsorted
            self._unsorted.clear()
        mine, user.inbox = bytes(user.inbox), bytearray()
        return mine

    def forget(self, user: "PrologixTransport") -> None:
        self._handovers = deque(None if heir is user else heir for heir in self._handovers)
        if self._addressed is user:
            self._addressed = None

    def finish(self) -> None:
        """A socket that is closed with bytes unread is reset, and the last commands may be lost."""
        with contextlib.suppress(LinkError):
            self.hand_over(None)
            for _ in range(len(self._handovers)):
                self.link.read_until(self._version, _READ_AGAIN_S)
        self.link.close()

    def _write(self, data: bytes) -> None:
        try:
            self.link.write(data)
        except LinkError:
            self.is_broken = True
            raise


class PrologixTransport(BufferedTransport):
    def __init__(
        self, name: str, address: int, adapter: str, open_link: Callable[[], BufferedTransport]
    ) -> None:
        """`adapter` is the same for every spelling of one adapter's address."""
        super().__init__(name)
        self.address, self.inbox = address, bytearray()
        self._key, self._is_open = adapter, True
        with _turn:
            if adapter not in _adapters:
                with contextlib.ExitStack() as on_failure:
                    link = open_link()
                    on_failure.callback(link.close)
                    _adapters[adapter] = _Adapter(link)
                    on_failure.pop_all()
            self._adapter = _adapters[adapter]
            self._adapter.users += 1

    def write(self, data: bytes) -> None:
        with _turn:
            self._adapter.send(self, _SPECIAL.sub(b"\x1b\\g<0>", data) + b"\n")

    def discard_input(self, quiet_s: float) -> None:
        with _turn:
            self._adapter.forget(self)
            self.inbox.clear()
            self._pending.clear()

    def reconnect(self) -> None:
        with _turn:
            if self._adapter.is_broken:
                self._adapter.link.reconnect()
                self._adapter.set_up()
            self.discard_input(0)
            self._adapter.send(self, b"++clr\n")

    def close(self) -> None:
        with _turn:
            if not self._is_open:
                return
            self._is_open = False
            with contextlib.suppress(LinkError):
                self._adapter.send(self, b"++loc\n")
            self._adapter.forget(self)
            self._adapter.users -= 1
            if not self._adapter.users:
                _adapters.pop(self._key).finish()

    def _receive(self, wait_s: float, wanted: bytes | int) -> bytes:
        with _turn:
            return self._adapter.receive(self, min(wait_s, _STEP_S))
