"""tinySA and tinySA Ultra as a receiver, over the text shell."""

import re
from collections.abc import Mapping

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.trace import Settings
from antbench.errors import InstrumentError
from antbench.instruments.catalogue import SIMULATED_MARK, Context, is_simulated
from antbench.instruments.links.shell import PROMPT, Refusal, Shell
from antbench.instruments.links.transport import Transport
from antbench.instruments.meters.carrier_search import RBW_HZ, SPAN_HZ, CarrierSearch
from antbench.instruments.roles import OutOfRange
from antbench.units import format_frequency

_POINTS = 101
_FREQUENCY_AND_LEVEL = 3
_TOP_OF_LOW_INPUT_HZ = 350e6
_PLAUSIBLE_DBM = (-200.0, 30.0)
_HIGHEST_FLOOR_DBM, _SAME_FLOOR_DB = -25.0, 3.0
_RAW_STEPS_PER_DB = 32
_Scan = tuple[FloatArray, FloatArray]
"""Frequencies and levels."""


class TinySa:
    has_zero = False

    def __init__(self, transport: Transport, context: Context) -> None:
        self._shell = Shell(transport, "tinySA")
        info = " ".join(self._shell.command("info"))
        if "tinysa" not in info.lower():
            raise InstrumentError(f"{transport.name} is no tinySA: it says {info[:60]!r}.")
        self._is_ultra = "tinysa4" in info.lower()
        model = "Ultra" if self._is_ultra else "Basic"
        serial = SIMULATED_MARK if is_simulated(info) else ""
        self.identity = f"tinySA,{model},{serial},{' '.join(self._shell.command('version')[:1])}"
        self._search = CarrierSearch("The tinySA", context.operator)
        self._operator = context.operator
        self._input = ""
        self._needs_raw: bool | None = None
        self._last_dbm, self._warned_of_repeat = np.empty(0), False
        self._found = {}
        for command, pattern in (("sweep", r"(\d+ \d+)"), ("trace", r"\d: (\w+)")):
            if found := re.match(pattern, " ".join(self._optional(command) or ())):
                self._found[command] = found[1]

    def zero(self) -> None:
        """It has no zero to set."""

    def read_dbm(self, frequency_hz: float) -> float:
        self._choose_input(frequency_hz)
        span = " ".join(str(round(frequency_hz + side * SPAN_HZ / 2)) for side in (-1, 1))
        if not self._reaches(span):
            raise OutOfRange(f"tinySA: {format_frequency(frequency_hz)} is outside its range.")
        axis_hz, level_dbm = self._unprocessed(span, self._scan(span))
        if not np.all((level_dbm > _PLAUSIBLE_DBM[0]) & (level_dbm < _PLAUSIBLE_DBM[1])):
            raise InstrumentError("tinySA, scan: a level in the reply is not a reading.")
        peak = int(np.argmax(level_dbm))
        return self._search.level_dbm(
            frequency_hz,
            (float(axis_hz[peak]), float(level_dbm[peak])),
            lambda hertz: float(np.interp(hertz, axis_hz, level_dbm)),
        )

    def settings(self) -> Settings:
        return {"span_hz": SPAN_HZ, "resolution_bandwidth_hz": RBW_HZ, "input": self._input}

    def found_settings(self) -> Mapping[str, str]:
        return self._found

    def close(self) -> None:
        if self._input:
            if "sweep" in self._found:
                found_input = self._input_for(int(self._found["sweep"].split()[1]) - 1)
                self._shell.command(f"mode {found_input} input")
            # It does not tell whether its bandwidth was coupled, and starts so.
            for command, found in {**self._found, "rbw": "auto"}.items():
                self._optional(f"{command} {found}")
        self._shell.command("resume")

    def _input_for(self, frequency_hz: float) -> str:
        return "low" if self._is_ultra or frequency_hz < _TOP_OF_LOW_INPUT_HZ else "high"

    def _choose_input(self, frequency_hz: float) -> None:
        """It may have been left in an output mode, where a scan transmits."""
        wanted = self._input_for(frequency_hz)
        if wanted != self._input:
            self._shell.command(f"mode {wanted} input")
            self._shell.command(f"rbw {RBW_HZ / 1e3:.0f}")
            # A scan prints in the screen's unit, and after any max-hold or averaging.
            for command in ("trace dBm", "calc off", "trace 1 freeze off"):
                self._optional(command)
            if self._optional("ext_gain 0") is None:
                # Its name in early firmware.
                self._optional("offset 0")
            self._input, self._needs_raw = wanted, None

    def _reaches(self, span: str) -> bool:
        """`scan` takes any frequency silently; `sweep` clamps to what it can receive."""
        try:
            self._shell.command(f"sweep {span}")
            return " ".join(self._shell.command("sweep")).startswith(f"{span} ")
        except Refusal:
            return True

    def _scan(self, span: str) -> _Scan:
        command = f"scan {span} {_POINTS} {_FREQUENCY_AND_LEVEL}"
        # A touch on its screen ends a scan with no data.
        lines = self._shell.command(command) or self._shell.command(command)
        try:
            # Firmware before 1.4-230 prints -100 as -:.000000e+01, where the colon is ten.
            words = [line.replace(":.", "10.").split()[:2] for line in lines]
            rows = np.array(words, float).reshape(_POINTS, 2)
        except ValueError:
            raise InstrumentError(f"tinySA, {command}: the reply is not a whole scan.") from None
        if not np.all(np.isfinite(rows)):
            raise InstrumentError(f"tinySA, {command}: a level in the reply is not a reading.")
        return rows[:, 0], rows[:, 1]

    def _unprocessed(self, span: str, scan: _Scan) -> _Scan:
        """A scan prints trace 1, whose subtraction and normalisation no command shows or ends.
        A raw scan is free of them, so the first of each input is compared with one."""
        repeats = np.array_equal(scan[1], self._last_dbm)
        self._last_dbm = scan[1]
        if self._needs_raw is not False or repeats:
            raw = self._scan_raw(span)
            if raw is not None and _floor_dbm(raw) < _HIGHEST_FLOOR_DBM:
                differs = abs(_floor_dbm(raw) - _floor_dbm(scan)) > _SAME_FLOOR_DB
                self._needs_raw = bool(self._needs_raw or repeats or differs)
                return raw if self._needs_raw else scan
            if self._needs_raw:
                raise InstrumentError("tinySA, scanraw: the reply is not a whole scan.")
            self._needs_raw = False
        if _floor_dbm(scan) > _HIGHEST_FLOOR_DBM:
            raise InstrumentError(
                f"tinySA: its noise floor reads {_floor_dbm(scan):.0f} dBm. Switch off trace 1's "
                "normalisation or subtraction on its screen, or lower the level at its input."
            )
        if repeats and not self._warned_of_repeat:
            self._warned_of_repeat = True
            self._operator.warn("The tinySA gave the same scan twice. Its trace 1 may be frozen.")
        return scan

    def _scan_raw(self, span: str) -> _Scan | None:
        """None where the firmware has no such scan, or does not tell its zero."""
        with self._shell.exchange("zero"):
            zero = re.search(rb"(\d+) ?dBm", self._shell.transport.read_until(PROMPT))
        if not zero:
            return None
        count = _POINTS - 1
        # Every third byte is an x, so the data cannot hold a prompt.
        with self._shell.exchange(f"scanraw {span} {count}"):
            reply = self._shell.transport.read_until(PROMPT)
        if not (block := re.search(rb"\{((?:x..){%d})\}" % count, reply, re.DOTALL)):
            return None
        steps = np.frombuffer(block[1], [("mark", "u1"), ("steps", "<u2")])["steps"]
        start_hz, stop_hz = map(int, span.split())
        axis_hz = np.linspace(start_hz, stop_hz, count, endpoint=False)
        return axis_hz, steps / _RAW_STEPS_PER_DB - int(zero[1])

    def _optional(self, command: str) -> list[str] | None:
        try:
            return self._shell.command(command)
        except Refusal:
            return None


def _floor_dbm(scan: _Scan) -> float:
    return float(np.percentile(scan[1], 25))
