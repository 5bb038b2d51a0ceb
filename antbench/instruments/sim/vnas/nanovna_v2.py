"""The NanoVNA V2's register protocol: raw data, an endless sweep, a FIFO that goes stale."""

import struct
from collections import deque
from typing import ClassVar

import numpy as np

from antbench.instruments.sim.device import Device
from antbench.instruments.sim.vnas.receiver import PanelCalibration, measure
from antbench.instruments.sim.world import World
from antbench.instruments.vnas.nanovna_v2 import SIMULATED_PROTOCOL

# How many bytes follow each opcode.
_LENGTHS = {0x10: 1, 0x11: 1, 0x12: 1, 0x18: 2, 0x20: 2, 0x21: 3, 0x22: 5, 0x23: 9}
_FIFO_RECORDS = 127
_SLOW_POINT_S = 0.3
_UPPER_FROM_HZ = 140e6
_CALIBRATED_MODE = 3


class NanoVnaV2(Device):
    serial = True
    known_faults = ("nan", "slow", "overflow")
    revision_and_firmware: ClassVar[tuple[int, int, int]] = (2, 1, 1)
    most_points: ClassVar[int] = 1024
    point_s: ClassVar[float] = 5e-3
    upper_step_hz: ClassVar[int] = 12_000
    """Its upper synthesiser rounds down to this."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.registers = bytearray(256 + 8)
        self.registers[0xF0:0xF5] = (2, SIMULATED_PROTOCOL, *self.revision_and_firmware)
        self.registers[0x26] = 2
        struct.pack_into("<Q8xQ8xHH", self.registers, 0, 100_000_000, 1_000_000, 101, 1)
        self._fifo: deque[bytes] = deque()
        self._next = 0

    def receive(self, data: bytes) -> bytes:
        self._partial += data
        reply = b""
        while self._partial and len(self._partial) > _LENGTHS.get(self._partial[0], 0):
            length = 1 + _LENGTHS.get(self._partial[0], 0)
            command, self._partial = self._partial[:length], self._partial[length:]
            reply = self.send_early(reply) if command[0] == 0x18 else reply
            reply += self._obey(command[0], command[1:])
        return reply

    def _obey(self, opcode: int, arguments: bytes) -> bytes:
        if opcode == 0x0D:
            return b"2"
        if opcode in (0x10, 0x11, 0x12):
            return bytes(self.registers[arguments[0] : arguments[0] + 2 ** (opcode - 0x10)])
        if opcode == 0x18 and arguments[0] == 0x30:
            return self._send_records(arguments[1])
        if opcode in (0x20, 0x21, 0x22, 0x23):
            self._write(arguments[0], arguments[1:])
        return b""

    def _write(self, address: int, value: bytes) -> None:
        if address == 0x30:
            self._fifo.clear()
            # Its sweep has gone on meanwhile.
            self._next += 37
        elif address < 0xF0:
            self.registers[address : address + len(value)] = value
            if address in (0x00, 0x10, 0x20, 0x22):
                self._next = 0

    def _send_records(self, count: int) -> bytes:
        """Slow ones go out one by one, as they are measured."""
        if "slow" not in self.faults:
            return self._take(count)
        return b"".join(self.send_early(self._take(1)) for _ in range(count))

    def _take(self, count: int) -> bytes:
        self.wait(count * (_SLOW_POINT_S if "slow" in self.faults else self.point_s))
        if len(self._fifo) < count:
            self._fifo.extend(self._measure(count - len(self._fifo) + _FIFO_RECORDS))
        return b"".join(self._fifo.popleft() for _ in range(count))

    def _measure(self, count: int) -> list[bytes]:
        """What is not fetched at once stays in the FIFO, however old it gets."""
        start_hz, step_hz, points = struct.unpack_from("<Q8xQ8xH", self.registers)
        points = min(max(points, 1), self.most_points)
        indices = (self._next + np.arange(count)) % points
        self._next += count + (7 if "overflow" in self.faults else 0)
        unique, places = np.unique(indices, return_inverse=True)
        hertz = np.maximum(float(start_hz) + float(step_hz) * unique, 1e3)
        hertz = np.where(hertz > _UPPER_FROM_HZ, hertz - hertz % self.upper_step_hz, hertz)
        own = PanelCalibration() if self.registers[0x26] == _CALIBRATED_MODE else None
        # Read without noise, since each record gets its own below.
        s11, s21 = (measure(self.world, p, hertz, own, 1e-9)[places] for p in ("S11", "S21"))
        if self.revision_and_firmware[1:] <= (1, 1) and points > 1:
            s21[indices == 0] += 0.1
        reference = 4e6 * np.exp(2j * np.pi * self.world.noise.random(count))
        waves = np.column_stack([reference, reference * s11, reference * s21])
        noise = self.world.noise.normal(0, 150, (count, 6))
        integers = (waves.view(np.float64) + noise).astype("<i4")
        if "nan" in self.faults:
            integers[:, :2] = 0
        return [
            row.tobytes() + struct.pack("<H6x", index)
            for row, index in zip(integers, indices.tolist(), strict=True)
        ]


class LiteVna(NanoVnaV2):
    revision_and_firmware = (2, 2, 2)
    most_points = 65535
    point_s = 1e-3
    upper_step_hz = 1
