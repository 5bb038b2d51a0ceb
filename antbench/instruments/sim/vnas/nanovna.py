"""NanoVNAs with the text shell: the original firmware, DiSlord's on an -H4, the -F and the F V2."""

import struct
from typing import ClassVar

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.instruments.sim.shell import ShellDevice, to_unsigned
from antbench.instruments.sim.vnas.receiver import (
    CALIBRATION_FAULTS,
    SLOW_SWEEP_S,
    PanelCalibration,
    measure,
    stale_trace,
)
from antbench.instruments.sim.world import World

_SOURCE_DBM = -10.0
Rows = list[tuple[int, complex, complex]]


class OriginalNanoVna(ShellDevice):
    """It has no memory for a calibration but the screen's and the saved one. So whenever its
    frequencies change, it makes the first anew from the second."""

    known_faults = ("nan", "slow", "seam", *CALIBRATION_FAULTS)
    board: ClassVar[str] = "NanoVNA"
    version: ClassVar[str] = "0.8.0"
    point_limits: ClassVar[tuple[int, int]] = (2, 101)
    top_hz: ClassVar[int] = 2_700_000_000

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.start_hz, self.stop_hz = 2_000_000_000, 2_700_000_000
        self.points = self.point_limits[1]
        panel = PanelCalibration(self.start_hz, self.stop_hz, self.points)
        self.calibration = self.saved_calibration = panel if world.simulation.calibrated else None
        self.correction = True
        self.if_bandwidth_hz, self.electrical_delay_ps, self.paused = 1000, 0.0, False
        self.sweeps_taken = 0
        self._axis = self._screen_axis()
        self._buffers = np.array([stale_trace(self.points)] * 2)
        self.on("info", self.info)
        self.on("version", lambda _: self.version)
        self.on("scan", self.scan)
        self.on("sweep", self.sweep)
        self.on("frequencies", lambda _: "\n".join(f"{hz:.0f}" for hz in self._present_axis()))
        self.on("data", self._data)
        self.on("pause", self.pause)
        self.on("resume", self._resume)
        self.on("bandwidth", self.bandwidth)
        self.on("cal", self._status)
        self.on("edelay", self.edelay)

    def info(self, _: list[str]) -> str:
        return f"Board: {self.board}\nVersion: {self.version} SIMULATED"

    def bandwidth(self, arguments: list[str]) -> str | None:
        if len(arguments) != 1 or arguments[0] not in ("1000", "300", "100", "30", "10"):
            return "usage: bandwidth {1000|300|100|30|10}"
        self.if_bandwidth_hz = int(arguments[0])
        return None

    def edelay(self, arguments: list[str]) -> str | None:
        """A word is read as the number 0."""
        if arguments:
            self.electrical_delay_ps = float(to_unsigned(arguments[0]))
        return None if arguments else f"{self.electrical_delay_ps:f}"

    def pause(self, _: list[str]) -> None:
        self.finish_sweep()
        self.paused = True

    def scan(self, arguments: list[str]) -> str | bytes | None:
        if len(arguments) < 2:
            return "usage: scan {start(Hz)} {stop(Hz)} [points] [outmask]"
        numbers = [*map(to_unsigned, arguments)]
        start_hz, stop_hz, points, mask = numbers + [self.points, 0][len(numbers) - 2 :]
        if not 0 < start_hz <= stop_hz:
            return "frequency range is invalid"
        if not self.point_limits[0] <= points <= self.point_limits[1]:
            return f"sweep points exceeds range {self.point_limits[1]}"
        self.finish_sweep()
        self.frequencies_changed()
        self._axis, self.paused = np.rint(np.linspace(start_hz, stop_hz, points)), True
        self._buffers = self._swept()
        if "seam" in self.faults and start_hz > self.start_hz:
            self._buffers[:, 0] += 0.3
        self.wait(self._sweep_s(points))
        self.keep_scan(start_hz, stop_hz, points)
        rows = [*zip(map(int, self._axis), *self._buffers.tolist(), strict=True)]
        return self.print_scan(mask, rows)

    def sweep(self, arguments: list[str]) -> str | None:
        if not arguments:
            return f"{self.printed(self.start_hz)} {self.printed(self.stop_hz)} {self.points}"
        numbers = [*map(to_unsigned, arguments)]
        start_hz, stop_hz, points, *_ = numbers + [self.stop_hz, self.points][len(numbers) - 1 :]
        self.start_hz, self.stop_hz = (
            min(max(hertz, 50_000), self.top_hz) for hertz in (start_hz, stop_hz)
        )
        self.keep_points(min(points, self.point_limits[1]))
        self.frequencies_changed()
        self._axis = self._screen_axis()
        return None

    def printed(self, hertz: int) -> int:
        """As a signed number of 32 bits."""
        return (hertz + 2**31) % 2**32 - 2**31

    def frequencies_changed(self) -> None:
        if self._calibration and self.saved_calibration:
            self.calibration = self.saved_calibration

    def finish_sweep(self) -> None:
        """For a command that runs in the sweep's thread."""
        if not self.paused:
            self.wait(self._sweep_s(self.points))

    def keep_points(self, points: int) -> None:
        """This firmware's screen has a fixed number."""

    def keep_scan(self, start_hz: int, stop_hz: int, points: int) -> None:
        self.keep_points(points)

    def delays_ps(self) -> tuple[float, float]:
        return self.electrical_delay_ps, self.electrical_delay_ps

    def renewed_points(self) -> slice:
        """Those that a running screen measures between two readings."""
        return slice(None)

    def print_scan(self, mask: int, rows: Rows) -> str | bytes | None:
        def line(hertz: int, s11: complex, s21: complex) -> str:
            fields = (f"{hertz} ", *(f"{s.real:.9f} {s.imag:.9f} " for s in (s11, s21)))
            return "".join(field for bit, field in enumerate(fields) if mask >> bit & 1)

        return "\n".join(line(*row) for row in rows) if mask & 7 else None

    def status_words(self, calibration: PanelCalibration) -> str:
        reflection = {"full": "load Es Er ", "response": "Er ", "open-short": "Es Er "}
        words = reflection[calibration.kind] * ("S11" in calibration.parameters)
        return words + "Et " * ("S21" in calibration.parameters)

    @property
    def _calibration(self) -> PanelCalibration | None:
        return self.calibration.under(self.faults) if self.calibration and self.correction else None

    def _screen_axis(self) -> FloatArray:
        return np.rint(np.linspace(self.start_hz, self.stop_hz, self.points))

    def _present_axis(self) -> FloatArray:
        if not self.paused:
            self._axis = self._screen_axis()
        return self._axis

    def _sweep_s(self, points: int) -> float:
        return SLOW_SWEEP_S if "slow" in self.faults else points * (2 / self.if_bandwidth_hz + 1e-3)

    def _swept(self) -> ComplexArray:
        axis, calibration, hertz = self._present_axis(), self._calibration, self.if_bandwidth_hz
        read = [
            measure(self.world, p, axis, calibration, hertz, _SOURCE_DBM) for p in ("S11", "S21")
        ]
        values = np.array(read) * np.exp(2e-12j * np.pi * np.outer(self.delays_ps(), axis))
        if "nan" in self.faults:
            values[:, len(axis) // 2] = 2147483647.147483647
        self.sweeps_taken += 1
        return np.asarray(values)

    def _resume(self, _: list[str]) -> None:
        self.frequencies_changed()
        self.paused = False

    def _data(self, arguments: list[str]) -> str:
        """What it prints was measured before it was asked."""
        if self._buffers.shape[1] != len(self._present_axis()):
            self._buffers = np.array([stale_trace(len(self._axis))] * 2)
        buffer = self._buffers[int(arguments == ["1"])].tolist()
        self.finish_sweep()
        if not self.paused:
            renewed = self.renewed_points()
            self._buffers[:, renewed] = self._swept()[:, renewed]
        return "\n".join(f"{value.real:.9f} {value.imag:.9f}" for value in buffer)

    def _status(self, arguments: list[str]) -> str | None:
        self.finish_sweep()
        if arguments == ["reset"]:
            self.calibration = None
        elif arguments in (["on"], ["off"]):
            self.correction = arguments == ["on"]
        if arguments:
            return None
        made = self.calibration.under(self.faults) if self.calibration else None
        return self.status_words(made) + "cal'ed " * self.correction if made else ""


class EarlyNanoVna(OriginalNanoVna):
    """Its scan has no output mask."""

    version = "0.7.0"

    def scan(self, arguments: list[str]) -> str | bytes | None:
        if len(arguments) > 3:
            return "usage: scan {start(Hz)} {stop(Hz)} [points]"
        return super().scan(arguments)


class NanoVnaF(OriginalNanoVna):
    """As its published source has it. A reading can fall in the middle of a sweep."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        for word in ("scan", "info", "version", "bandwidth"):
            del self._handlers[word]
        self.on("help", lambda _: f"Commands: {' '.join(self._handlers)} SIMULATED")
        self._third = 0

    def finish_sweep(self) -> None:
        """Its commands have a thread of their own."""

    def renewed_points(self) -> slice:
        self._third = (self._third + 1) % 3
        return slice(34 * self._third, 34 * (self._third + 1))


class _LaterNanoVna(OriginalNanoVna):
    """The calibration has a memory of its own, and the screen a number of points."""

    def printed(self, hertz: int) -> int:
        return hertz

    def frequencies_changed(self) -> None:
        """The calibration stays as it was made."""

    def pause(self, _: list[str]) -> None:
        self.paused = True

    def keep_points(self, points: int) -> None:
        self.points = points


class NanoVnaFV2(_LaterNanoVna):
    version = "0.3.0"
    point_limits = (11, 201)
    top_hz = 3_000_000_000
    unknown_reply = "Command not recognised."

    def __init__(self, world: World) -> None:
        super().__init__(world)
        del self._handlers["bandwidth"]

    def info(self, _: list[str]) -> str:
        return "Model:        NanoVNA-F_V2\nFrequency:    50k ~ 3GHz\nBuild time:   SIMULATED"

    def keep_scan(self, start_hz: int, stop_hz: int, points: int) -> None:
        self.start_hz, self.stop_hz, self.points = start_hz, stop_hz, points

    def status_words(self, calibration: PanelCalibration) -> str:
        reflection = {"full": "load open short ", "response": "open ", "open-short": "open short "}
        words = reflection[calibration.kind] * ("S11" in calibration.parameters)
        return words + "thru " * ("S21" in calibration.parameters)


class NanoVnaH4(_LaterNanoVna):
    board = "NanoVNA-H 4"
    version = "1.2.52"
    point_limits = (2, 401)
    longest_line = 63

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.s21_delay_ps = self.s21_offset_db = 0.0
        self._divider = 3
        self.on("s21offset", lambda _: f"{self.s21_offset_db:f}")

    def bandwidth(self, arguments: list[str]) -> str:
        if arguments:
            self._divider = to_unsigned(arguments[0]) % 512
            self.if_bandwidth_hz = round(4000 / (self._divider + 1))
        return f"bandwidth {self._divider} ({self.if_bandwidth_hz}Hz)"

    def edelay(self, arguments: list[str]) -> str | None:
        return f"{self.s21_delay_ps:f}" if arguments == ["s21"] else super().edelay(arguments)

    def delays_ps(self) -> tuple[float, float]:
        return self.electrical_delay_ps, self.s21_delay_ps

    def print_scan(self, mask: int, rows: Rows) -> str | bytes | None:
        def packed(hertz: int, s11: complex, s21: complex) -> bytes:
            fields = (
                struct.pack("<I", hertz),
                *(struct.pack("<2f", s.real, s.imag) for s in (s11, s21)),
            )
            return b"".join(field for bit, field in enumerate(fields) if mask >> bit & 1)

        if not mask & 32:
            rows = [(hz, s11, s21 * 10 ** (self.s21_offset_db / 20)) for hz, s11, s21 in rows]
        if not mask & 128:
            return super().print_scan(mask, rows)
        return struct.pack("<HH", mask, len(rows)) + b"".join(packed(*row) for row in rows)
