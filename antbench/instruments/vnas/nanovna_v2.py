"""NanoVNA V2 (S-A-A-2), V2 Plus and LiteVNA, after the V2's USB register protocol."""

import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.instruments.catalogue import SIMULATED_MARK, Context
from antbench.instruments.links.transport import ALIVE_CHECK_S, LinkError, Transport
from antbench.instruments.roles import Parameter
from antbench.instruments.vnas.analyser import Analyser, BadSweep, NeedsSpan, RawSweep
from antbench.instruments.vnas.checks import fixed_level_warnings
from antbench.instruments.vnas.stitching import check_reach, segments, whole_hertz

IDENTIFY, READ, READ_FIFO, WRITE, WRITE_2, WRITE_8 = 0x0D, 0x10, 0x18, 0x20, 0x21, 0x23
START, STEP, POINTS, REPEATS, MODE, FIFO, VARIANT = 0x00, 0x10, 0x20, 0x22, 0x26, 0x30, 0xF0
SIMULATED_PROTOCOL = 0x53
"""It has no serial number, so the simulated one marks its protocol register instead."""
_NORMAL_MODE, _LEAVE_USB_MODE = 0, 2
_RECORD = np.dtype([("waves", "<i4", (3, 2)), ("index", "<u2"), ("reserved", "V6")])
_MAX_POINTS = 1024
_DEFAULT_POINTS = 201
# Few enough that a request which was cut short by Ctrl-C is soon over.
_RECORDS_AT_ONCE = 32
# These may have been on their way, or half measured, when the FIFO was emptied.
_EARLY_RECORDS = 2
_UPPER_FROM_HZ, _UPPER_STEP_HZ = 140e6, 12.5e3


class NanoVnaV2(Analyser):
    def __init__(self, transport: Transport, context: Context) -> None:
        super().__init__(transport, context)
        self._require_port_1()
        self._synchronise()
        transport.write(b"".join(bytes([READ, VARIANT + offset]) for offset in range(5)))
        variant, protocol, revision, major, minor = transport.read_exactly(5)
        if variant != 2:
            raise LinkError(f"{transport.name} does not answer as a NanoVNA V2 does.")
        model, self._top_hz = ("V2 Plus4", 4.4e9) if revision >= 4 else ("V2", 3e9)
        if (revision, major, minor) == (2, 2, 2):
            model, self._top_hz = "LiteVNA", 6.3e9
        mark = SIMULATED_MARK if protocol == SIMULATED_PROTOCOL else ""
        self.identity = f"NanoVNA,{model},{mark},{major}.{minor}"
        self._first_point_is_bad = (major, minor) <= (1, 1)
        self._rounds_down = model != "LiteVNA"
        self._stretches: list[NDArray[np.int64]] = []

    def rf_off(self) -> None:
        """It sweeps without pause, and has no way to stop."""

    def close(self) -> None:
        with self._synchronised():
            self.transport.write(bytes([WRITE, MODE, _LEAVE_USB_MODE]))

    def _recover(self) -> None:
        self.transport.reconnect()
        self._synchronise()

    def _synchronise(self) -> None:
        """Zeros end a half-sent command, and records still to come are skipped."""
        self.transport.write(bytes(8) + bytes([IDENTIFY]) * 8)
        self.transport.read_until(b"2" * 8, ALIVE_CHECK_S)
        self.transport.discard_input(0.01)

    def _prepare(self) -> None:
        start_hz, stop_hz = self.wanted.start_hz, self.wanted.stop_hz
        if start_hz is None or stop_hz is None:
            raise NeedsSpan(f"{self.label} does not tell its span. Give a start and a stop.")
        check_reach(self.label, start_hz, stop_hz, (50e3, self._top_hz))
        axis = whole_hertz(start_hz, stop_hz, self.wanted.points or _DEFAULT_POINTS)
        self._stretches = _whole_steps(int(axis[0]), int(axis[-1]), len(axis))

    def _measure(self) -> RawSweep:
        averages = self.wanted.averages or 1
        axis = _joined(self._stretches).astype(np.float64)
        values = _joined([self._stitch(stretch, averages) for stretch in self._stretches])
        columns: dict[Parameter, ComplexArray] = {"S11": values[:, 0], "S21": values[:, 1]}
        return RawSweep(
            axis,
            {name: columns[name].copy() for name in self.wanted.parameters},
            dict.fromkeys(self.wanted.parameters, "off"),
            {"averages": averages, "port": 1},
            warnings=fixed_level_warnings(self.context.max_level_dbm) + self._step_warnings(axis),
        )

    def _step_warnings(self, axis: FloatArray) -> tuple[str, ...]:
        is_fine = len(axis) > 1 and axis[1] - axis[0] < _UPPER_STEP_HZ
        if not (is_fine and self._rounds_down and axis[-1] > _UPPER_FROM_HZ):
            return ()
        return (
            "Above 140 MHz this model rounds each frequency down, in steps of up to 12.5 kHz. "
            "These points lie closer than that, so neighbours may be the same frequency.",
        )

    def _stitch(self, axis: NDArray[np.int64], averages: int) -> ComplexArray:
        step_hz, parts = int(axis[1] - axis[0]) if len(axis) > 1 else 0, []
        for first, end, unsettled in segments(len(axis), _MAX_POINTS - 1):
            start_hz = int(axis[first])
            lead = int(self._first_point_is_bad and not first and start_hz > step_hz)
            read = self._scan(start_hz - lead * step_hz, step_hz, end - first + lead, averages)
            parts.append(read[unsettled + lead :])
        return np.concatenate(parts)

    def _scan(self, start_hz: int, step_hz: int, points: int, averages: int) -> ComplexArray:
        """Records start at any index and wrap, and some are lost when the FIFO overflows."""
        self.transport.write(
            bytes([WRITE, MODE, _NORMAL_MODE])
            + struct.pack("<BBQBBQ", WRITE_8, START, start_hz, WRITE_8, STEP, step_hz)
            + struct.pack("<BBHBBH", WRITE_2, POINTS, points, WRITE_2, REPEATS, 1)
            + bytes([WRITE, FIFO, 0])
        )
        self._read(_EARLY_RECORDS)
        sums, counts = np.zeros((points, 2), np.complex128), np.zeros(points, np.int64)
        while missing := int(np.maximum(averages - counts, 0).sum()):
            if counts.sum() > (4 * averages + 4) * points:
                raise BadSweep(f"{self.label}: some points of the sweep never came.")
            records = np.frombuffer(self._read(min(missing, _RECORDS_AT_ONCE)), _RECORD)
            waves = records["waves"][..., 0] + 1j * records["waves"][..., 1]
            if records["index"].max() >= points or not waves[:, 0].all():
                raise BadSweep(f"{self.label}: a record of the sweep is garbled.")
            np.add.at(sums, records["index"], waves[:, 1:] / waves[:, :1])
            np.add.at(counts, records["index"], 1)
        return np.asarray(sums / counts[:, None])

    def _read(self, count: int) -> bytes:
        """Averaging set on its own screen slows it without limit, so only a stall times out."""
        self.transport.write(bytes([READ_FIFO, FIFO, count]))
        data = b""
        for _ in range(count):
            self.context.operator.check_cancelled()
            data += self.transport.read_exactly(_RECORD.itemsize)
        return data


def _whole_steps(start_hz: int, stop_hz: int, points: int) -> list[NDArray[np.int64]]:
    """It has no stop, only a step in whole hertz. Where that would fall short, a second stretch
    goes on from the last point of the first, in steps 1 Hz longer."""
    step_hz, longer = divmod(stop_hz - start_hz, max(points - 1, 1))
    first = start_hz + step_hz * np.arange(points - longer, dtype=np.int64)
    second = first[-1] + (step_hz + 1) * np.arange(longer + 1, dtype=np.int64)
    return [first, second] if longer else [first]


def _joined(stretches: list[NDArray[Any]]) -> NDArray[Any]:
    return np.concatenate([stretches[0], *(each[1:] for each in stretches[1:])])
