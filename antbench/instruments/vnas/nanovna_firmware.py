"""The NanoVNAs' text shell, and how its firmwares differ: ttrftech's original, DiSlord's NanoVNA-D,
the NanoVNA-F's, and the closed one of the F V2, F V3 and SV models."""

import contextlib
import re
from collections.abc import Callable

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.errors import InstrumentError
from antbench.instruments.catalogue import SIMULATED_MARK, Context, is_simulated
from antbench.instruments.links.shell import PROMPT, Refusal, Shell, UnknownCommand
from antbench.instruments.links.transport import LinkError, Transport, not_done
from antbench.instruments.vnas.checks import Grid
from antbench.instruments.vnas.stitching import Window

_USUAL_POINTS = 101
"""Every firmware takes this many."""
_ORIGINAL_TOPS_HZ = (2.7e9, 1.5e9)
# By board: the highest frequency that it accepts, the highest at which it is any good, and the
# fewest points in a scan.
_BOARDS = {
    r"SV6301": (6.3e9, 6.3e9, 101),
    r"F.V3": (6.3e9, 6.3e9, 51),
    r"SV4401": (4.4e9, 4.4e9, 101),
    r"F.V2": (3e9, 3e9, 11),
    r"": (*_ORIGINAL_TOPS_HZ, 2),
}
_FEWEST_POINTS = (11, 51, _USUAL_POINTS)
_FREQUENCY_S11_S21 = 7
_BINARY_WITHOUT_S21_OFFSET = 128 | 32
_POINT = np.dtype([("hz", "<u4"), ("values", "<c8", 2)])
_POLL_S = 0.05
_OVERFLOW = 1e4


class ScanRefused(InstrumentError):
    """`Firmware.point_counts` or `Firmware.can_scan` has changed, so plan the sweep again."""


class Firmware:
    def __init__(self, transport: Transport, context: Context) -> None:
        self.shell = Shell(transport, "The NanoVNA")
        self.meanwhile: Callable[[], None] = context.operator.check_cancelled
        self._clock = context.clock
        info = self.optional("info") or self.optional("help")
        if "tinysa" in info.lower():
            raise InstrumentError(f"{transport.name} is a tinySA, which is a meter, not a vna.")
        named = re.search(r"(?:Board|Model):\s*(.+)", info)
        board = (named[1] if named else "NanoVNA").replace(",", " ")
        version = " ".join(self.optional("version").split())
        self.identity = f"NanoVNA,{board},{SIMULATED_MARK if is_simulated(info) else ''},{version}"
        self.top_hz, self.good_up_to_hz, self._fewest_points = next(
            limits for name, limits in _BOARDS.items() if re.search(name, board)
        )
        self.bandwidth_hz: float | None = None
        self.is_dislord = self.bandwidth_divider() is not None
        self.is_original = not self.is_dislord and self.top_hz == _ORIGINAL_TOPS_HZ[0]
        self._most_points = 401 if self.is_dislord and re.search(r"H.?4", board) else _USUAL_POINTS
        self.can_scan, self._has_scanned = True, False

    @property
    def point_counts(self) -> range:
        return range(self._fewest_points, self._most_points + 1)

    def optional(self, command: str) -> str:
        """Empty where the firmware lacks it."""
        with contextlib.suppress(Refusal):
            return "\n".join(self.shell.command(command))
        return ""

    def number(self, command: str) -> float:
        """0 where the firmware lacks it."""
        with contextlib.suppress(ValueError):
            return float(self.optional(command))
        return 0.0

    def after_sweep(self, command: str, limit_s: float) -> list[str]:
        """For a command that may run only when the screen's sweep has ended."""
        return self.shell.slow_command(command, limit_s, self.meanwhile)

    def bandwidth_divider(self, divider: int | str = "") -> int | None:
        """Only DiSlord's firmware tells it."""
        reply = self.optional(f"bandwidth {divider}".strip())
        found = re.search(r"(\d+) \(([1-9]\d*)Hz\)", reply)
        self.bandwidth_hz = float(found[2]) if found else None
        return int(found[1]) if found else None

    def screen(self) -> Grid:
        reply = " ".join(self.shell.command("sweep"))
        if not re.fullmatch(r"-?\d+\s+-?\d+\s+\d+", reply):
            raise self._garbled(f"it gives its sweep as {reply[:60]!r}")
        first, second, points = map(int, reply.split())
        # Early versions print a centre and minus the span. Later ones print signed 32-bit numbers,
        # which are negative above 2.147 GHz, but never as near to zero as that.
        if -_ORIGINAL_TOPS_HZ[1] <= second <= 0 < first:
            return Grid(first + second // 2, first - second // 2, points)
        start_hz, stop_hz = sorted((first % 2**32, second % 2**32))
        return Grid(start_hz, stop_hz, points)

    def frequencies(self, limit_s: float) -> FloatArray:
        return self._table(self.after_sweep("frequencies", limit_s), 1)[:, 0]

    def scan(self, window: Window, binary: bool, limit_s: float) -> tuple[FloatArray, ComplexArray]:
        """One sweep, after which the device is paused."""
        binary &= self.is_dislord
        mask = _FREQUENCY_S11_S21 | (_BINARY_WITHOUT_S21_OFFSET if binary else 0)
        command = f"scan {window.start_hz} {window.stop_hz} {window.points} {mask}"
        with self.shell.exchange(command):
            head = self.shell.wait_for_reply(limit_s, self.meanwhile)
            if head == mask.to_bytes(2, "little"):
                length = 2 + window.points * _POINT.itemsize + len(PROMPT)
                return self._fitting(window, *_unpacked(self.shell.transport.read_exactly(length)))
            reply = self.shell.read_rest(head)
        table = self._table(self._scanned_lines(command, reply, window.points), 5)
        self._has_scanned = True
        return self._fitting(window, table[:, 0], table[:, 1::2] + 1j * table[:, 2::2])

    def read_running(self, window: Window, limit_s: float) -> tuple[FloatArray, ComplexArray]:
        """The screen's own sweep. Nothing tells when one ends, but noise changes each point that
        is measured again."""
        axis, deadline = self.frequencies(limit_s), self._clock.now() + 2 * limit_s
        s11 = self._trace(0, len(axis), limit_s)
        # A value that is stuck at an overflow is left for the check of the whole trace.
        is_fresh = ~(np.abs(s11) < _OVERFLOW)
        while not is_fresh.all():
            if self._clock.now() > deadline:
                raise InstrumentError(
                    f"{self.shell.label} at {self.shell.transport.name}, data 0: "
                    f"{not_done(2 * limit_s)}. Check that its screen is not paused."
                )
            before, s11 = s11, self._trace(0, len(axis), limit_s)
            if not (~is_fresh & (s11 != before)).any():
                self._clock.wait(_POLL_S)
            is_fresh |= s11 != before
        values = np.column_stack([s11, self._trace(1, len(axis), limit_s)])
        return self._fitting(window, axis, values)

    def _scanned_lines(self, command: str, reply: bytes, points: int) -> list[str]:
        """A refusal shows that it needs more points, or else that its scan prints nothing."""
        lines: list[str] = []
        try:
            lines = self.shell.lines(command, reply)
        except UnknownCommand:
            points = _USUAL_POINTS
        except Refusal:
            pass
        if len(lines) > 2 or (lines and lines[0][0].isdigit()):
            return lines
        if more := next((each for each in _FEWEST_POINTS if each > points), None):
            self._fewest_points = more
        elif self._has_scanned:
            return lines
        else:
            self.can_scan = False
        raise ScanRefused(f"{self.shell.label} at {self.shell.transport.name} refuses {command}.")

    def _trace(self, channel: int, points: int, limit_s: float) -> ComplexArray:
        table = self._table(self.after_sweep(f"data {channel}", limit_s), 2)[:points]
        if len(table) < points:
            raise self._garbled("the trace came back incomplete")
        return table[:, 0] + 1j * table[:, 1]

    def _table(self, lines: list[str], columns: int) -> FloatArray:
        try:
            return np.array([line.split() for line in lines], np.float64).reshape(-1, columns)
        except ValueError:
            raise self._garbled("its numbers came back garbled") from None

    def _fitting(
        self, window: Window, axis: FloatArray, values: ComplexArray
    ) -> tuple[FloatArray, ComplexArray]:
        if not window.fits(axis):
            raise self._garbled("the scan came back garbled or incomplete")
        return axis, values

    def _garbled(self, problem: str) -> LinkError:
        return LinkError(f"{self.shell.transport.name}: {problem}.")


def _unpacked(data: bytes) -> tuple[FloatArray, ComplexArray]:
    """After the mask come the number of points, the points and the prompt."""
    points = np.frombuffer(data[2 : -len(PROMPT)] if data.endswith(PROMPT) else b"", _POINT)
    with np.errstate(invalid="ignore"):
        return points["hz"].astype(np.float64), points["values"].astype(np.complex128)
