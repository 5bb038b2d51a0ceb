"""Keysight (N191x, E441x, U2000) and R&S NRP power meters.

Both are read in watts: near the noise floor a reading can be negative, which dBm cannot say.
"""

import math
import re
from collections.abc import Mapping

from antbench.analysis.trace import Settings
from antbench.errors import InputError
from antbench.instruments.catalogue import Context
from antbench.instruments.links.scpi import Scpi, number
from antbench.instruments.links.transport import DEFAULT_TIMEOUT_S, Transport
from antbench.instruments.saved_settings import SavedSettings

_DEFAULT_AVERAGES = 16
_SLOWEST_SAMPLE_S = 0.1
_ZERO_TIMEOUT_S = 60.0
# Outside this range the reply cannot be watts from a zeroed sensor.
_PLAUSIBLE_WATTS = (-1e-5, 100.0)
# An 8480 sensor gives its type as one letter, such as A.
_HOLDS_ITS_DATA = re.compile(r"[ENU]\d{4}")


class _PowerMeter:
    setup: tuple[str, ...]
    corrections_off: tuple[str, ...]
    """Offsets and modes that an earlier user may have left. A model may lack any of them."""

    def __init__(self, transport: Transport, context: Context) -> None:
        self.identity = context.identity
        self._operator, self._clock = context.operator, context.clock
        self._scpi = scpi = Scpi(transport, context.identity)
        averages = context.connection.averages
        if averages is not None and averages < 1:
            raise InputError(f"The meter's averages must be 1 or more, not {averages}.")
        self._averages = averages or _DEFAULT_AVERAGES
        count = f"SENS:AVER:COUN {self._averages}"
        self._saved_settings = SavedSettings(scpi)
        self._saved_settings.save(*self.setup, *self.corrections_off, count, "SENS:FREQ")
        with self._saved_settings.restored_on_failure():
            for command in (*self.corrections_off, "*CLS", *self.setup, count):
                scpi.write(command)
            scpi.check_errors("setting up")
        if scpi.query_if_known("SENS:AVER:COUN?"):
            self._averages = round(scpi.query_number("SENS:AVER:COUN?"))
        self._tells_frequency = "SENS:FREQ" in self._saved_settings.found
        self._timeout_s = DEFAULT_TIMEOUT_S + self._averages * _SLOWEST_SAMPLE_S

    def zero(self) -> None:
        self._scpi.write("CAL:ZERO:AUTO ONCE")
        self._scpi.wait("*OPC?", _ZERO_TIMEOUT_S, self._operator.check_cancelled)
        self._scpi.check_errors("CAL:ZERO:AUTO ONCE (is RF off?)")

    def read_dbm(self, frequency_hz: float) -> float:
        scpi = self._scpi
        scpi.write(f"SENS:FREQ {number(frequency_hz)}")
        tuned_hz = scpi.query_number("SENS:FREQ?") if self._tells_frequency else frequency_hz
        if not math.isclose(tuned_hz, frequency_hz, rel_tol=1e-3):
            raise scpi.error("SENS:FREQ", f"{number(frequency_hz)} Hz is outside its range")
        watts = self._fresh_watts()
        scpi.check_errors("reading the power")
        if not _PLAUSIBLE_WATTS[0] < watts < _PLAUSIBLE_WATTS[1]:
            raise scpi.error("reading the power", f"{watts:g} W is impossible; zero the sensor")
        return 10 * math.log10(watts) + 30 if watts > 0 else -math.inf

    def settings(self) -> Settings:
        return {"averages": self._averages}

    def found_settings(self) -> Mapping[str, str]:
        return self._saved_settings.found

    def close(self) -> None:
        self._saved_settings.restore()

    def _fresh_watts(self) -> float:
        raise NotImplementedError


class KeysightMeter(_PowerMeter):
    setup = ("INIT:CONT OFF", "TRIG:SOUR IMM", "TRIG:DEL:AUTO ON", "UNIT:POW W")
    corrections_off = (
        "SENS:AVER:COUN:AUTO OFF",
        "SENS:CORR:GAIN2:STAT OFF",
        "SENS:CORR:DCYC:STAT OFF",
        "SENS:CORR:CSET2:STAT OFF",
        "CALC:GAIN:STAT OFF",
        "CALC:REL:STAT OFF",
    )
    _previous_watts = 0.0

    def __init__(self, transport: Transport, context: Context) -> None:
        super().__init__(transport, context)
        ask = self._scpi.query_if_known
        sensor = (ask("SERV:SENS1:TYPE?") or "").strip("\"'")
        table = None if _HOLDS_ITS_DATA.match(sensor) else ask("SENS:CORR:CSET1:STAT?")
        # The table that is selected may be another sensor's, so it is not switched on.
        self._ignores_frequency = table in ("0", "+0", "OFF")
        if self._ignores_frequency:
            self._operator.warn(
                f"{self._scpi.label} has its sensor table off, so with an 8480 sensor it uses one "
                "calibration factor at every frequency. That cancels between two antennas, but "
                "not in an absolute level. Select the sensor's table and switch it on."
            )

    def settings(self) -> Settings:
        uncorrected = {"frequency_correction": "off"} if self._ignores_frequency else {}
        return {**super().settings(), **uncorrected}

    def _fresh_watts(self) -> float:
        watts = self._scpi.query_number("READ?", self._timeout_s)
        # After a large step in level the first reading may not have settled.
        if not self._previous_watts / 2 < watts < self._previous_watts * 2:
            watts = self._scpi.query_number("READ?", self._timeout_s)
        self._previous_watts = watts
        return watts


class NrpSensor(_PowerMeter):
    setup = (
        "INIT:CONT OFF",
        'SENS:FUNC "POW:AVG"',
        "SENS:AVER:COUN:AUTO OFF",
        "SENS:AVER:STAT ON",
        "SENS:AVER:TCON REP",
    )
    # An NRP-Z has no unit command, and always answers in watts.
    corrections_off = (
        "UNIT:POW W",
        "TRIG:SOUR IMM",
        "SENS:CORR:OFFS:STAT OFF",
        "SENS:CORR:DCYC:STAT OFF",
    )
    _MEASURING, _CORRUPT, _ZERO_NEEDED = 1 << 4, 1 << 1, 1 << 5
    _warned_of_zero = False

    def _fresh_watts(self) -> float:
        scpi = self._scpi
        scpi.write("INIT:IMM")
        deadline = self._clock.now() + self._timeout_s
        while int(scpi.query_number("STAT:OPER:COND?")) & self._MEASURING:
            if self._clock.now() > deadline:
                raise scpi.error("INIT:IMM", f"no result within {self._timeout_s:g} s")
            self._clock.wait(0.005)
        watts = scpi.query_number("FETC?", self._timeout_s)
        questionable = int(scpi.query_number("STAT:QUES:POW:COND?"))
        if questionable & self._CORRUPT:
            raise scpi.error("FETC?", "it marks the result as corrupt; is the level too high?")
        if questionable & self._ZERO_NEEDED and not self._warned_of_zero:
            self._warned_of_zero = True
            self._operator.warn(f"{scpi.label} asks to be zeroed; low readings may be wrong.")
        return watts
