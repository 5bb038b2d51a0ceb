"""A SCPI spectrum analyser as a receiver: the marker's level on the carrier."""

import math
import re
import time

from antbench.analysis.trace import Settings
from antbench.instruments.catalogue import Context
from antbench.instruments.links.scpi import Scpi, number
from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, Transport
from antbench.instruments.meters.carrier_search import RBW_HZ, SPAN_HZ, CarrierSearch

# Max-hold or trace averaging would carry one angle's level into the next. Makers spell the
# remedy differently, and each analyser rejects the others' spellings harmlessly.
_PLAIN_TRACE = ("TRAC1:TYPE WRIT", "DISP:TRAC1:MODE WRIT", "TRAC1:MODE WRIT", "AVER:STAT OFF")
_OPTIONAL = (*_PLAIN_TRACE, "SWE:COUN 1", "SWE:TIME:AUTO ON", "CALC:MARK1:STAT ON", "UNIT:POW DBM")


class SpectrumAnalyser:
    def __init__(self, transport: Transport, context: Context) -> None:
        self.identity = context.identity
        self._scpi = scpi = Scpi(transport, context.identity)
        self._search = CarrierSearch(scpi.label, context.operator)
        self._was_continuous = scpi.query_flag("INIT:CONT?")
        for command in (*_OPTIONAL, "*CLS", "INIT:CONT OFF", f"FREQ:SPAN {number(SPAN_HZ)}"):
            scpi.write(command)
        scpi.write(f"BAND:RES {number(RBW_HZ)}")
        scpi.write(f"BAND:VID {number(RBW_HZ / 100)}")
        self._rbw_hz = scpi.query_number("BAND:RES?")
        self._reports_done_early = re.match("rigol|siglent", self.identity, re.IGNORECASE)

    def zero(self) -> None:
        """It has no zero to set."""

    def read_dbm(self, frequency_hz: float) -> float:
        scpi = self._scpi
        scpi.write(f"FREQ:CENT {number(frequency_hz)}")
        if not math.isclose(scpi.query_number("FREQ:CENT?"), frequency_hz, abs_tol=RBW_HZ / 10):
            raise scpi.error("FREQ:CENT", f"{number(frequency_hz)} Hz is outside its range")
        scpi.write("INIT")
        if self._reports_done_early:
            time.sleep(1.2 * scpi.query_number("SWE:TIME?"))
        scpi.query("*OPC?", 2 * DEFAULT_TIMEOUT_S)
        scpi.write("CALC:MARK:MAX")
        peak = scpi.query_number("CALC:MARK:X?"), scpi.query_number("CALC:MARK:Y?")
        return self._search.level_dbm(frequency_hz, peak, self._level_at)

    def settings(self) -> Settings:
        return {"span_hz": SPAN_HZ, "resolution_bandwidth_hz": self._rbw_hz}

    def close(self) -> None:
        if self._was_continuous:
            self._scpi.write("INIT:CONT ON")

    def _level_at(self, frequency_hz: float) -> float:
        self._scpi.write(f"CALC:MARK:X {number(frequency_hz)}")
        return self._scpi.query_number("CALC:MARK:Y?")
