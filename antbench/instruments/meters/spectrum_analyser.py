"""A SCPI spectrum analyser as a receiver: the marker's level on the carrier."""

import math
import time

from antbench.analysis.trace import Settings
from antbench.instruments.catalogue import Context
from antbench.instruments.links.scpi import Scpi, number
from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, Transport
from antbench.instruments.meters.carrier_search import RBW_HZ, SPAN_HZ, CarrierSearch
from antbench.instruments.meters.saved_settings import SavedSettings

_SETUP = (
    "INIT:CONT OFF",
    f"FREQ:SPAN {number(SPAN_HZ)}",
    f"BAND:RES {number(RBW_HZ)}",
    f"BAND:VID {number(RBW_HZ / 100)}",
)
# Max-hold or trace averaging would carry one angle's level into the next, and a delta or noise
# marker is no level. Makers spell the remedies differently, and reject the others' harmlessly.
_WHERE_KNOWN = (
    *("TRAC1:TYPE WRIT", "DISP:TRAC1:MODE WRIT", "TRAC1:MODE WRIT", "AVER:STAT OFF", "SWE:COUN 1"),
    *("CALC:MARK1:STAT ON", "CALC:MARK1:MODE POS", "CALC:MARK1:FUNC OFF"),
    *("CALC:MARK1:FUNC:NOIS OFF", "SWE:TIME:AUTO ON", "UNIT:POW DBM"),
)
_REFERENCE_LEVEL = "DISP:WIND:TRAC:Y:RLEV?"
# Rigol and Siglent models may answer *OPC? early; a sweep of this span is over well within this.
_EARLY_ANSWER_WAIT_S = 0.3
_ERROR_BITS = 0b111100


class SpectrumAnalyser:
    def __init__(self, transport: Transport, context: Context) -> None:
        self.identity = context.identity
        self._scpi = scpi = Scpi(transport, context.identity)
        self._search = CarrierSearch(scpi.label, context.operator)
        maker = self.identity.lower()
        self._answers_early = maker.startswith(("rigol", "siglent"))
        self._has_error_queue = not maker.startswith("siglent")
        self._saved_settings = SavedSettings(scpi, can_ask=self._has_error_queue)
        self._saved_settings.save(*_SETUP, "FREQ:CENT")
        for command in (*_WHERE_KNOWN, "*CLS", *_SETUP):
            scpi.write(command)
        self._check_errors("setting up")
        self._settings = {
            "span_hz": SPAN_HZ,
            "resolution_bandwidth_hz": scpi.query_number("BAND:RES?"),
        }
        if self._has_error_queue and scpi.query_if_known(_REFERENCE_LEVEL):
            self._settings["reference_level_dbm"] = scpi.query_number(_REFERENCE_LEVEL)

    def zero(self) -> None:
        """It has no zero to set."""

    def read_dbm(self, frequency_hz: float) -> float:
        scpi = self._scpi
        scpi.write(f"FREQ:CENT {number(frequency_hz)}")
        if not math.isclose(scpi.query_number("FREQ:CENT?"), frequency_hz, abs_tol=RBW_HZ / 10):
            raise scpi.error("FREQ:CENT", f"{number(frequency_hz)} Hz is outside its range")
        scpi.write("INIT")
        time.sleep(_EARLY_ANSWER_WAIT_S * self._answers_early)
        scpi.query("*OPC?", 2 * DEFAULT_TIMEOUT_S)
        scpi.write("CALC:MARK:MAX")
        peak_hz, peak_dbm = scpi.query_number("CALC:MARK:X?"), scpi.query_number("CALC:MARK:Y?")
        self._check_errors("sweeping")
        if peak_dbm > self._settings.get("reference_level_dbm", math.inf):
            problem = f"{peak_dbm:.1f} dBm is above its reference level and may be compressed"
            raise scpi.error("CALC:MARK:Y?", f"{problem}. Raise that, or lower the generator's")
        return self._search.level_dbm(frequency_hz, (peak_hz, peak_dbm), self._level_at)

    def settings(self) -> Settings:
        return self._settings

    def close(self) -> None:
        self._saved_settings.restore()

    def _level_at(self, frequency_hz: float) -> float:
        self._scpi.write(f"CALC:MARK:X {number(frequency_hz)}")
        return self._scpi.query_number("CALC:MARK:Y?")

    def _check_errors(self, after: str) -> None:
        if self._has_error_queue:
            self._scpi.check_errors(after)
        elif int(self._scpi.query_number("*ESR?")) & _ERROR_BITS:
            raise self._scpi.error(after, "it refused a command")
