"""A Prologix or AR488 GPIB adapter, with simulated instruments on its bus."""

import re
from collections.abc import Mapping

from antbench.instruments.sim.bus import BusInterface
from antbench.instruments.sim.device import Device

_LINE = re.compile(rb"((?:\x1b.|[^\r\n\x1b])*)[\r\n]", re.DOTALL)
_ENDINGS = (b"\r\n", b"\r", b"\n", b"")
_LONGEST_READ_MS = 3000


class Prologix(Device):
    version = b"Prologix GPIB-ETHERNET Controller version 01.06.06.00\r\n"

    def __init__(self, instruments: Mapping[int, Device]) -> None:
        super().__init__(next(iter(instruments.values())).world)
        self.bus = {address: BusInterface(device) for address, device in instruments.items()}
        # As another program left it.
        self.settings = {"addr": 5, "auto": 1, "eos": 0, "mode": 1, "read_tmo_ms": 500}
        self.in_remote: set[int] = set()

    def receive(self, data: bytes) -> bytes:
        self._partial += data
        reply = b""
        while line := _LINE.match(self._partial):
            self._partial = self._partial[line.end() :]
            reply = self.send_early(reply + self._obey(line[1]))
        return reply

    def _obey(self, line: bytes) -> bytes:
        address = self.settings["addr"]
        instrument = self.bus.get(address)
        if not line.startswith(b"++"):
            if not (line and instrument):
                return b""
            # A plus that is not escaped is dropped.
            message = re.sub(rb"\x1b(.)|\+", lambda found: found[1] or b"", line, flags=re.DOTALL)
            instrument.write(message + _ENDINGS[self.settings["eos"]])
            self.in_remote.add(address)
            return self._read() if self.settings["auto"] else b""
        word, _, value = line[2:].decode("latin-1").partition(" ")
        if word == "ver":
            return self.version
        if word == "read":
            return self._read()
        if word == "clr" and instrument:
            instrument.clear()
        elif word == "loc":
            self.in_remote.discard(address)
        elif value.isdecimal():
            self.settings[word] = int(value)
        return b""

    def _read(self) -> bytes:
        instrument = self.bus.get(self.settings["addr"])
        limit_s = min(self.settings["read_tmo_ms"], _LONGEST_READ_MS) / 1e3
        return (instrument.read(2**30, limit_s) or (b"", True))[0] if instrument else b""


class Ar488(Prologix):
    serial = True
    version = b"AR488 GPIB controller, ver. 0.51.29, 18/03/2024\r\n"
