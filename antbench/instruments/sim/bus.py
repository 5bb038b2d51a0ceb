"""A simulated device behind GPIB, USB, VXI-11 or HiSLIP, under the rules of IEEE 488.2."""

import threading
from collections import deque

from antbench.instruments.sim.device import Device


class BusInterface:
    """Commands are taken in at once and obeyed in turn. A reply waits until it is fetched, and
    the next command discards it, unless the device `keeps_replies` as some cheap ones do."""

    def __init__(self, device: Device, *, keeps_replies: bool = False) -> None:
        self.device, self.keeps_replies = device, keeps_replies
        self.timed_out_reads = 0
        self._commands: deque[bytes] = deque()
        self._replies: deque[bytes] = deque()
        self._clears = 0
        self._is_busy = False
        self._changed = threading.Condition()

    def write(self, message: bytes) -> None:
        with self._changed:
            self._commands.append(message)
            if not self._is_busy:
                self._is_busy = True
                threading.Thread(target=self._obey, daemon=True).start()

    def read(self, count: int, timeout_s: float) -> tuple[bytes, bool] | None:
        """Up to `count` bytes and whether the reply ends there, or None after the time."""
        with self._changed:
            if not self._changed.wait_for(self._has_reply, timeout_s):
                self.timed_out_reads += 1
                return None
            reply = self._replies.popleft()
            if rest := reply[count:]:
                self._replies.appendleft(rest)
            return reply[:count], not rest

    def wait_for_reply(self, timeout_s: float) -> bool:
        with self._changed:
            return self._changed.wait_for(self._has_reply, timeout_s)

    def clear(self) -> None:
        """Ends a wait for *OPC?, and empties both queues. A sweep runs on."""
        with self._changed:
            self._clears += 1
            self._commands.clear()
            self._replies.clear()
            self.device.abandoned.set()

    def wait_until_idle(self, timeout_s: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self._is_busy, timeout_s)

    def _has_reply(self) -> bool:
        return bool(self._replies) and (self.keeps_replies or not self._commands)

    def _obey(self) -> None:
        while True:
            with self._changed:
                self._changed.notify_all()
                if not self._commands:
                    self._is_busy = False
                    return
                message, clears = self._commands.popleft(), self._clears
                self.device.abandoned.clear()
                if self._replies and not self.keeps_replies:
                    self._replies.clear()
                    self.device.reply_discarded()
            reply = b"" if "silent" in self.device.faults else self.device.receive(message)
            with self._changed:
                if reply and clears == self._clears:
                    self._replies.append(reply)
