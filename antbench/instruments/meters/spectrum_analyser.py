"""A SCPI spectrum analyser as a receiver: the marker's level on the carrier."""

import math
import re
from collections.abc import Mapping

from antbench.analysis.trace import Settings
from antbench.instruments.catalogue import Context
from antbench.instruments.links.scpi import Scpi, number
from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, Transport
from antbench.instruments.meters.carrier_search import RBW_HZ, SPAN_HZ, CarrierSearch
from antbench.instruments.meters.spectrum_dialects import dialect_of
from antbench.instruments.saved_settings import SavedSettings

_SPECTRUM_MODES = ("SA", "SAN", "SANALYZER", "GPSA", "SPECTRUM")
# After an early *OPC?: the least wait, and the wait in sweep times.
_EARLY_ANSWER_WAIT_S, _SWEEP_MARGIN = 0.3, 1.5
_ERROR_BITS = 0b111100


class SpectrumAnalyser:
    has_zero = False

    def __init__(self, transport: Transport, context: Context) -> None:
        self.identity = context.identity
        self._scpi = scpi = Scpi(transport, context.identity)
        self._search = CarrierSearch(scpi.label, context.operator)
        self._dialect, self._clock = dialect_of(self.identity), context.clock
        self._saved = SavedSettings(scpi, has_error_queue=self._dialect.has_error_queue)
        self._settings = {"span_hz": SPAN_HZ}
        self._peak, self._wait_s = self._dialect.peak[0], 0.0
        if not self._dialect.has_error_queue:
            scpi.keeps_replies("FREQ:CENT?")
        self._check_mode()
        with self._saved.restored_on_failure():
            self._set_up()

    def zero(self) -> None:
        """It has no zero to set."""

    def read_dbm(self, frequency_hz: float) -> float:
        scpi = self._scpi
        scpi.write(f"FREQ:CENT {number(frequency_hz)}")
        if not math.isclose(scpi.query_number("FREQ:CENT?"), frequency_hz, abs_tol=RBW_HZ / 10):
            raise scpi.error("FREQ:CENT", f"{number(frequency_hz)} Hz is outside its range")
        scpi.write("INIT")
        self._clock.wait(self._wait_s)
        scpi.query("*OPC?", 2 * DEFAULT_TIMEOUT_S)
        scpi.write(self._peak)
        peak_hz, peak_dbm = scpi.query_number("CALC:MARK:X?"), scpi.query_number("CALC:MARK:Y?")
        self._check_errors("sweeping")
        if peak_dbm > self._settings.get("reference_level_dbm", math.inf):
            problem = f"{peak_dbm:.1f} dBm is above its reference level and may be compressed"
            raise scpi.error("CALC:MARK:Y?", f"{problem}. Raise that, or lower the generator's")
        return self._search.level_dbm(frequency_hz, (peak_hz, peak_dbm), self._level_at)

    def settings(self) -> Settings:
        return self._settings

    def found_settings(self) -> Mapping[str, str]:
        return self._saved.found

    def close(self) -> None:
        self._saved.restore()

    def _check_mode(self) -> None:
        """In another mode the same marker commands may give a number that is no level."""
        has_modes = re.search(self._dialect.with_modes, self.identity, re.IGNORECASE)
        mode = (has_modes and self._saved.ask("INST?")) or "SA"
        if mode.strip("\"'").upper() not in _SPECTRUM_MODES:
            problem = f"it is in the mode {mode[:20]}. Switch it to spectrum analysis"
            raise self._scpi.error("INST?", problem)

    def _set_up(self) -> None:
        scpi, dialect, saved = self._scpi, self._dialect, self._saved
        band = self._spelling(dialect.bandwidth, ":RES?") or dialect.bandwidth[0]
        reference = self._spelling(dialect.reference, "?")
        where_known = [*dialect.plain_trace, "SWE:TIME:AUTO ON", "UNIT:POW DBM"]
        if reference:
            where_known.append(f"{reference.replace('Y:RLEV', 'Y:SCAL:RLEV')}:OFFS 0")
        needed = (
            "INIT:CONT OFF",
            f"FREQ:SPAN {number(SPAN_HZ)}",
            f"{band}:RES {number(RBW_HZ)}",
            f"{band}:VID {number(RBW_HZ / 100)}",
        )
        saved.save(f"{band}:RES:AUTO", f"{band}:VID:AUTO", *needed, "FREQ:CENT", *where_known)
        for command in where_known:
            scpi.write(command)
        self._choose_peak_search()
        for command in ("*CLS", *needed):
            scpi.write(command)
        self._check_errors("setting up")
        self._settings["resolution_bandwidth_hz"] = scpi.query_number(f"{band}:RES?")
        if reference:
            self._settings["reference_level_dbm"] = scpi.query_number(f"{reference}?")
        if dialect.answers_early:
            sweep_s = scpi.query_number("SWE:TIME?") if saved.ask("SWE:TIME?") else 0.0
            self._wait_s = max(_EARLY_ANSWER_WAIT_S, _SWEEP_MARGIN * sweep_s)
            scpi.write("*CLS")

    def _spelling(self, headers: tuple[str, ...], ending: str) -> str | None:
        return next((each for each in headers if self._saved.ask(each + ending)), None)

    def _choose_peak_search(self) -> None:
        for other in self._dialect.peak[1:]:
            self._scpi.write("*CLS")
            self._scpi.write(self._peak)
            if any(error.startswith("-11") for error in self._scpi.pop_errors()):
                self._peak = other

    def _level_at(self, frequency_hz: float) -> float:
        self._scpi.write(f"CALC:MARK:X {number(frequency_hz)}")
        return self._scpi.query_number("CALC:MARK:Y?")

    def _check_errors(self, after: str) -> None:
        if self._dialect.has_error_queue:
            self._scpi.check_errors(after)
        elif int(self._scpi.query_number("*ESR?")) & _ERROR_BITS:
            raise self._scpi.error(after, "it refused a command")
