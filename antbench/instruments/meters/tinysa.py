"""tinySA and tinySA Ultra as a receiver, over the text shell."""

import contextlib

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.trace import Settings
from antbench.errors import InstrumentError
from antbench.instruments.catalogue import SIMULATED_MARK, Context, is_simulated
from antbench.instruments.links.shell import Refusal, Shell
from antbench.instruments.links.transport import Transport
from antbench.instruments.meters.carrier_search import RBW_HZ, SPAN_HZ, CarrierSearch
from antbench.units import format_frequency

_POINTS = 101
_FREQUENCY_AND_LEVEL = 3
_TOP_OF_LOW_INPUT_HZ = 350e6
_PLAUSIBLE_DBM = (-200.0, 30.0)


class TinySa:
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
        self._input = ""

    def zero(self) -> None:
        """It has no zero to set."""

    def read_dbm(self, frequency_hz: float) -> float:
        self._choose_input(frequency_hz)
        span = " ".join(str(round(frequency_hz + side * SPAN_HZ / 2)) for side in (-1, 1))
        if not self._reaches(span):
            raise InstrumentError(f"tinySA: {format_frequency(frequency_hz)} is outside its range.")
        axis_hz, level_dbm = self._scan(span)
        peak = int(np.argmax(level_dbm))
        return self._search.level_dbm(
            frequency_hz,
            (float(axis_hz[peak]), float(level_dbm[peak])),
            lambda hertz: float(np.interp(hertz, axis_hz, level_dbm)),
        )

    def settings(self) -> Settings:
        return {"span_hz": SPAN_HZ, "resolution_bandwidth_hz": RBW_HZ, "input": self._input}

    def close(self) -> None:
        self._shell.command("resume")

    def _choose_input(self, frequency_hz: float) -> None:
        """It may have been left in an output mode, where a scan transmits."""
        wanted = "low" if self._is_ultra or frequency_hz < _TOP_OF_LOW_INPUT_HZ else "high"
        if wanted != self._input:
            self._shell.command(f"mode {wanted} input")
            self._shell.command(f"rbw {RBW_HZ / 1e3:.0f}")
            # A scan prints in the screen's unit, and after any max-hold or averaging.
            for command in ("trace dBm", "calc off"):
                with contextlib.suppress(Refusal):
                    self._shell.command(command)
            self._input = wanted

    def _reaches(self, span: str) -> bool:
        """`scan` takes any frequency silently; `sweep` clamps to what it can receive."""
        try:
            self._shell.command(f"sweep {span}")
            return " ".join(self._shell.command("sweep")).startswith(f"{span} ")
        except Refusal:
            return True

    def _scan(self, span: str) -> tuple[FloatArray, FloatArray]:
        command = f"scan {span} {_POINTS} {_FREQUENCY_AND_LEVEL}"
        # A touch on its screen ends a scan with no data.
        lines = self._shell.command(command) or self._shell.command(command)
        try:
            rows = np.array([line.split()[:2] for line in lines], float).reshape(_POINTS, 2)
        except ValueError:
            raise InstrumentError(f"tinySA, {command}: the reply is not a whole scan.") from None
        if not np.all((rows[:, 1] > _PLAUSIBLE_DBM[0]) & (rows[:, 1] < _PLAUSIBLE_DBM[1])):
            raise InstrumentError(f"tinySA, {command}: a level in the reply is not a reading.")
        return rows[:, 0], rows[:, 1]
