"""NanoVNA, -H, -H4 and -F over the text shell, after the original and DiSlord firmwares."""

import re

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.trace import CorrectionState
from antbench.errors import InstrumentError
from antbench.instruments.catalogue import SIMULATED_MARK, Context, is_simulated
from antbench.instruments.links.shell import PROMPT, Refusal, Shell
from antbench.instruments.links.transport import LinkError, Transport
from antbench.instruments.roles import Parameter
from antbench.instruments.vnas.analyser import Analyser, BadSweep, RawSweep
from antbench.instruments.vnas.checks import Grid, fixed_level_warnings, span_between
from antbench.instruments.vnas.stitching import check_reach, segments, whole_hertz
from antbench.units import format_frequency

# By board: the highest frequency that it accepts, and the highest at which it is any good.
_TOPS_HZ = {
    r"SV6301|F.V3": (6.3e9, 6.3e9),
    r"SV4401": (4.4e9, 4.4e9),
    r"F.V2": (3e9, 3e9),
    r"": (2.7e9, 1.5e9),
}
_ORIGINAL_BANDWIDTHS_HZ = (10, 30, 100, 300, 1000)
_FREQUENCY_S11_S21 = 7
_BINARY_WITHOUT_S21_OFFSET = 128 | 32
_POINT = np.dtype([("hz", "<u4"), ("values", "<c8", 2)])


class NanoVna(Analyser):
    def __init__(self, transport: Transport, context: Context) -> None:
        super().__init__(transport, context)
        self._require_port_1()
        self._shell = Shell(transport, "The NanoVNA")
        info = "\n".join(self._shell.command("info"))
        if "tinysa" in info.lower():
            raise InstrumentError(f"{transport.name} is a tinySA, which is a meter, not a vna.")
        named = re.search(r"(?:Board|Model):\s*(.+)", info)
        board = (named[1] if named else "NanoVNA").replace(",", " ")
        version = " ".join(self._shell.command("version"))
        self.identity = f"NanoVNA,{board},{SIMULATED_MARK if is_simulated(info) else ''},{version}"
        self._tops_hz = next(tops for name, tops in _TOPS_HZ.items() if re.search(name, board))
        self._bandwidth_hz: float | None = None
        self._users_divider: int | None = None
        self._is_dislord = self._read_bandwidth() is not None
        self._is_original = not self._is_dislord and self._tops_hz == _TOPS_HZ[""]
        self._most_points = 401 if self._is_dislord and re.search(r"H.?4", board) else 101
        self._screen = self._read_screen()
        self._scanned_points: int | None = None
        self._axis = np.zeros(0, dtype=np.int64)

    def rf_off(self) -> None:
        """Its source cannot be switched off; paused, it rests on one frequency."""
        with self._synchronised():
            self._scanned_points = self._scanned_points or self._screen.points
            self._shell.command("pause")

    def close(self) -> None:
        with self._synchronised():
            if self._users_divider is not None:
                self._shell.command(f"bandwidth {self._users_divider}")
            if self._scanned_points is not None:
                self._follow_screen()
                screen = self._screen
                self._shell.command(
                    f"sweep {screen.start_hz:.0f} {screen.stop_hz:.0f} {screen.points}"
                )
                self._shell.command("resume")

    def _recover(self) -> None:
        self._shell.synchronise()

    def _prepare(self) -> None:
        self._follow_screen()
        wanted, screen = self.wanted, self._screen
        start_hz, stop_hz = span_between(wanted, screen) or (screen.start_hz, screen.stop_hz)
        lowest_hz = 600 if self._is_dislord else 50e3
        check_reach(self.label, start_hz, stop_hz, (lowest_hz, self._tops_hz[0]))
        self._axis = whole_hertz(start_hz, stop_hz, wanted.points or screen.points)
        self._set_bandwidth(wanted.if_bandwidth_hz)

    def _measure(self) -> RawSweep:
        averages = self.wanted.averages or 1
        status = self._status()
        passes = [self._scan_all() for _ in range(averages)]
        axis, values = passes[0][0], np.mean([each[1] for each in passes], axis=0)
        if self._status() != status:
            raise BadSweep(f"{self.label}: its calibration was changed during the sweep.")
        settings: dict[str, float] = {"averages": averages, "port": 1}
        if self._bandwidth_hz:
            settings["if_bandwidth_hz"] = self._bandwidth_hz
        warnings = fixed_level_warnings(self.context.max_level_dbm)
        if axis[-1] > self._tops_hz[1]:
            warnings += (
                f"Above {format_frequency(self._tops_hz[1])} this model works on weak harmonics "
                "and its readings are poor. Check them against a known load.",
            )
        if self._is_original and "cal'ed" in (status or ()):
            warnings += (
                "This firmware corrects with the calibration that was last SAVED on it. If yours "
                "was not saved, calibrate again and save.",
            )
        if delay_ps := self._electrical_delay_ps():
            warnings += (f"The screen's electrical delay of {delay_ps:g} ps is in the phase.",)
        columns: dict[Parameter, ComplexArray] = {"S11": values[:, 0], "S21": values[:, 1]}
        swept = Grid(axis[0], axis[-1], len(axis))
        return RawSweep(
            axis,
            {name: columns[name].copy() for name in self.wanted.parameters},
            {name: self._correction(name, status, swept) for name in self.wanted.parameters},
            settings,
            warnings=warnings,
        )

    def _scan_all(self) -> tuple[FloatArray, ComplexArray]:
        axes, values = [], []
        for first, end, unsettled in segments(len(self._axis), self._most_points):
            axis, read = self._scan(int(self._axis[first]), int(self._axis[end - 1]), end - first)
            axes.append(axis[unsettled:])
            values.append(read[unsettled:])
        return np.concatenate(axes), np.concatenate(values)

    def _scan(self, start_hz: int, stop_hz: int, points: int) -> tuple[FloatArray, ComplexArray]:
        # The firmware divides by points - 1.
        self._scanned_points = points = max(points, 2)
        binary = self._is_dislord and self.connection.binary
        mask = _FREQUENCY_S11_S21 | (_BINARY_WITHOUT_S21_OFFSET if binary else 0)
        command, link = f"scan {start_hz} {stop_hz} {points} {mask}", self.transport
        slowest_hz = self._bandwidth_hz or _ORIGINAL_BANDWIDTHS_HZ[0]
        timeout_s = self._timeout_s(2 * points * (2 / slowest_hz + 2e-3))
        with self._shell.exchange(command):
            head = self._shell.wait_for_reply(timeout_s, self.context.operator.check_cancelled)
            if head == mask.to_bytes(2, "little"):
                axis, values = _from_binary(link.read_exactly(2 + points * _POINT.itemsize + 4))
            else:
                rest = link.read_until(b"> " if head == PROMPT[:2] else PROMPT)
                axis, values = _from_text(self._shell.lines(command, head + rest))
            even = np.linspace(start_hz, stop_hz, points)
            if len(axis) != points or np.abs(axis - even).max() > points:
                raise LinkError(f"{link.name}: the scan came back garbled or incomplete.")
        return axis, values

    def _read_screen(self) -> Grid:
        fields = " ".join(self._shell.command("sweep")).split()
        if len(fields) != 3 or not all(field.isdecimal() for field in fields):
            raise LinkError(f"{self.label}: it gives its sweep as {' '.join(fields)[:60]!r}.")
        return Grid(int(fields[0]), int(fields[1]), int(fields[2]))

    def _follow_screen(self) -> None:
        """A scan leaves its own number of points on the screen."""
        now = self._read_screen()
        points = self._screen.points if now.points == self._scanned_points else now.points
        self._screen = Grid(now.start_hz, now.stop_hz, points)

    def _read_bandwidth(self, divider: int | str = "") -> int | None:
        """The divider. Only DiSlord's firmware tells it."""
        try:
            reply = " ".join(self._shell.command(f"bandwidth {divider}".strip()))
        except Refusal:
            return None
        found = re.search(r"(\d+) \(([1-9]\d*)Hz\)", reply)
        self._bandwidth_hz = float(found[2]) if found else None
        return int(found[1]) if found else None

    def _set_bandwidth(self, wanted_hz: float | None) -> None:
        if not self._is_dislord:
            if wanted_hz and self._is_original:
                choice = min(_ORIGINAL_BANDWIDTHS_HZ, key=lambda hz: abs(np.log(hz / wanted_hz)))
                self._shell.command(f"bandwidth {choice}")
                self._bandwidth_hz = choice
            return
        now = self._read_bandwidth()
        if now is None or self._bandwidth_hz is None:
            raise LinkError(f"{self.label}: its bandwidth came back garbled.")
        divider = self._users_divider
        if wanted_hz:
            widest_hz = round(self._bandwidth_hz * (now + 1), -3)
            divider = int(np.clip(round(widest_hz / wanted_hz) - 1, 0, 511))
        if divider is not None and divider != now:
            self._users_divider = now if self._users_divider is None else self._users_divider
            self._read_bandwidth(divider)

    def _status(self) -> list[str] | None:
        try:
            return " ".join(self._shell.command("cal")).split()
        except Refusal:
            return None

    def _correction(
        self, parameter: Parameter, status: list[str] | None, swept: Grid
    ) -> CorrectionState:
        if status is None:
            return "unknown"
        # Et is the transmission term, which only a calibration with a through has.
        if "cal'ed" not in status or (parameter == "S21" and not {"Et", "thru"} & {*status}):
            return "off"
        return self._screen.correction_at(swept)

    def _electrical_delay_ps(self) -> float:
        try:
            return float(" ".join(self._shell.command("edelay")))
        except (Refusal, ValueError):
            return 0.0


def _from_binary(data: bytes) -> tuple[FloatArray, ComplexArray]:
    """After the mask come the number of points, the points and the prompt."""
    points = np.frombuffer(data[2 : -len(PROMPT)] if data.endswith(PROMPT) else b"", _POINT)
    with np.errstate(invalid="ignore"):
        return points["hz"].astype(np.float64), points["values"].astype(np.complex128)


def _from_text(lines: list[str]) -> tuple[FloatArray, ComplexArray]:
    try:
        table = np.array([line.split() for line in lines], dtype=np.float64).reshape(len(lines), 5)
    except ValueError:
        table = np.zeros((0, 5))
    return table[:, 0], table[:, 1::2] + 1j * table[:, 2::2]
