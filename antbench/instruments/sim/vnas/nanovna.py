"""NanoVNAs with the text shell: the original firmware, and DiSlord's on an -H4."""

import struct
from typing import ClassVar

import numpy as np

from antbench.instruments.sim.shell import ShellDevice, to_unsigned
from antbench.instruments.sim.vnas.receiver import (
    SLOW_SWEEP_S,
    PanelCalibration,
    measure,
    stale_trace,
)
from antbench.instruments.sim.world import World

_SOURCE_DBM = -10.0


class OriginalNanoVna(ShellDevice):
    known_faults = ("nan", "slow", "uncalibrated", "narrow-calibration", "seam")
    board: ClassVar[str] = "NanoVNA"
    version: ClassVar[str] = "0.8.0"
    most_points: ClassVar[int] = 101

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.start_hz, self.stop_hz, self.points = 2_000_000_000, 2_700_000_000, self.most_points
        panel = PanelCalibration(self.start_hz, self.stop_hz, self.points)
        self.calibration = panel if world.simulation.calibrated else None
        self.if_bandwidth_hz, self.electrical_delay_ps, self.paused = 1000, 0.0, False
        self.sweeps_taken = 0
        self._buffers = np.array([stale_trace(self.points)] * 2)
        self.on("info", lambda _: f"Board: {self.board}\nVersion: {self.version} SIMULATED")
        self.on("version", lambda _: self.version)
        self.on("scan", self._scan)
        self.on("sweep", self._sweep)
        self.on("data", self._data)
        self.on("pause", lambda _: setattr(self, "paused", True))
        self.on("resume", lambda _: setattr(self, "paused", False))
        self.on("bandwidth", self.bandwidth)
        self.on("cal", self._status)
        self.on("edelay", lambda _: f"{self.electrical_delay_ps:f}")

    def bandwidth(self, arguments: list[str]) -> str | None:
        if len(arguments) != 1 or arguments[0] not in ("1000", "300", "100", "30", "10"):
            return "usage: bandwidth {1000|300|100|30|10}"
        self.if_bandwidth_hz = int(arguments[0])
        return None

    def keep_points(self, points: int) -> None:
        """This firmware's screen has a fixed number."""

    def print_scan(self, mask: int, rows: list[tuple[int, complex, complex]]) -> str | bytes | None:
        def line(hertz: int, s11: complex, s21: complex) -> str:
            fields = (f"{hertz} ", *(f"{s.real:.9f} {s.imag:.9f} " for s in (s11, s21)))
            return "".join(field for bit, field in enumerate(fields) if mask >> bit & 1)

        return "\n".join(line(*row) for row in rows) if mask & 7 else None

    @property
    def _calibration(self) -> PanelCalibration | None:
        return self.calibration.under(self.faults) if self.calibration else None

    def _scan(self, arguments: list[str]) -> str | bytes | None:
        if len(arguments) < 2:
            return "usage: scan {start(Hz)} {stop(Hz)} [points] [outmask]"
        numbers = [*map(to_unsigned, arguments)]
        start_hz, stop_hz, points, mask = numbers + [self.points, 0][len(numbers) - 2 :]
        if not 0 < start_hz <= stop_hz:
            return "frequency range is invalid"
        if not 2 <= points <= self.most_points:
            return f"sweep points exceeds range {self.most_points}"
        axis = np.rint(np.linspace(start_hz, stop_hz, points))
        calibration, hertz = self._calibration, self.if_bandwidth_hz
        read = (
            measure(self.world, p, axis, calibration, hertz, _SOURCE_DBM) for p in ("S11", "S21")
        )
        self._buffers = np.array([*read]) * np.exp(2e-12j * np.pi * axis * self.electrical_delay_ps)
        if "seam" in self.faults and start_hz > self.start_hz:
            self._buffers[:, 0] += 0.3
        if "nan" in self.faults:
            self._buffers[:, points // 2] = 2147483647.147483647
        self.wait(SLOW_SWEEP_S if "slow" in self.faults else points * (2 / hertz + 1e-3))
        self.paused = True
        self.sweeps_taken += 1
        self.keep_points(points)
        return self.print_scan(mask, [*zip(map(int, axis), *self._buffers.tolist(), strict=True)])

    def _sweep(self, arguments: list[str]) -> str | None:
        if not arguments:
            return f"{self.start_hz} {self.stop_hz} {self.points}"
        numbers = [*map(to_unsigned, arguments)]
        start_hz, stop_hz, points, *_ = numbers + [self.stop_hz, self.points][len(numbers) - 1 :]
        self.start_hz, self.stop_hz = (
            min(max(f, 50_000), 2_700_000_000) for f in (start_hz, stop_hz)
        )
        self.keep_points(min(points, self.most_points))
        return None

    def _data(self, arguments: list[str]) -> str:
        buffer = self._buffers[int(arguments == ["1"])].tolist()
        return "\n".join(f"{value.real:.9f} {value.imag:.9f}" for value in buffer)

    def _status(self, arguments: list[str]) -> str | None:
        if arguments:
            self.calibration = None if arguments == ["reset"] else self.calibration
            return None
        if self._calibration is None:
            return ""
        return f"load Es Er {'Et ' * ('S21' in self._calibration.parameters)}cal'ed "


class NanoVnaH4(OriginalNanoVna):
    board = "NanoVNA-H 4"
    version = "1.2.40"
    most_points = 401
    longest_line = 63

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._divider = 3

    def bandwidth(self, arguments: list[str]) -> str:
        if arguments:
            self._divider = to_unsigned(arguments[0]) % 512
            self.if_bandwidth_hz = round(4000 / (self._divider + 1))
        return f"bandwidth {self._divider} ({self.if_bandwidth_hz}Hz)"

    def keep_points(self, points: int) -> None:
        self.points = points

    def print_scan(self, mask: int, rows: list[tuple[int, complex, complex]]) -> str | bytes | None:
        def packed(hertz: int, s11: complex, s21: complex) -> bytes:
            fields = (
                struct.pack("<I", hertz),
                *(struct.pack("<2f", s.real, s.imag) for s in (s11, s21)),
            )
            return b"".join(field for bit, field in enumerate(fields) if mask >> bit & 1)

        if not mask & 128:
            return super().print_scan(mask, rows)
        return struct.pack("<HH", mask, len(rows)) + b"".join(packed(*row) for row in rows)
