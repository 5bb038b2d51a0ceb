"""Simulated power meters. Each starts unzeroed, free-running and with a left-over offset."""

import math

from antbench.instruments.sim.scpi import CommandRefused, ScpiDevice, to_choice
from antbench.instruments.sim.world import World

_NOISE_W = 4e-11
_ZERO_ERROR_W = 2e-9
_OVERLOAD_W = 0.1
_LEFT_OVER_OFFSET = 2.0
_SENSITIVITY_DB_PER_GHZ = 0.1
_SAMPLE_S = 0.005


class _Meter(ScpiDevice):
    """With the fault `not-a-number` every reading is 9.91e37."""

    known_faults = ("not-a-number",)
    offset_header = ""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.frequency_hz, self.averages, self.unit = 50e6, 4.0, "DBM"
        self.continuous, self.offset_on, self.zeroed = True, True, False
        self.duty_cycle_on, self.automatic, self.trigger = False, True, "BUS"
        self.result_w, self.uses_frequency = 1e-6, True
        self.on_number("[SENSe#:]FREQuency", "frequency_hz", 10e6, 18e9)
        self.on_number("[SENSe#:]AVERage:COUNt", "averages", 1, 1024)
        self.on_choice("UNIT#:POWer", "unit", "DBM", "W")
        self.on_flag("INITiate#:CONTinuous", "continuous")
        self.on_flag(self.offset_header, "offset_on")
        self.on_flag("[SENSe#:]CORRection:DCYCle:STATe", "duty_cycle_on")
        self.on_flag("[SENSe#:]AVERage:COUNt:AUTO", "automatic")
        self.on_choice("TRIGger#:SOURce", "trigger", "IMMediate", "BUS", "HOLD")
        self.on("CALibration#:ZERO:AUTO", self._zero)
        self.on("FETCh#?", lambda _: self.result())

    def measure_w(self) -> float:
        if self.continuous:
            raise CommandRefused(-213, "Init ignored")
        self.wait(self.averages * _SAMPLE_S)
        watts = self.world.received_watts()
        if self.world.carrier:
            corrected_hz = self.frequency_hz if self.uses_frequency else 50e6
            mistuned_ghz = (corrected_hz - self.world.carrier[0]) / 1e9
            watts *= 10 ** (_SENSITIVITY_DB_PER_GHZ * mistuned_ghz / 10)
        watts += self.world.noise.normal(0, (_NOISE_W + 2e-3 * watts) / math.sqrt(self.averages))
        watts += 0 if self.zeroed else _ZERO_ERROR_W
        return watts * (_LEFT_OVER_OFFSET if self.offset_on or self.duty_cycle_on else 1)

    def result(self) -> str:
        if "not-a-number" in self.faults or (self.unit == "DBM" and self.result_w <= 0):
            return "+9.91000000E+37"
        value = self.result_w if self.unit == "W" else 10 * math.log10(self.result_w) + 30
        return f"{value:+.8E}"

    def _zero(self, argument: str) -> None:
        to_choice(argument, "ONCE")
        self.wait(4.0)
        if self.world.received_watts() > 10 * _ZERO_ERROR_W:
            raise CommandRefused(-231, "Data questionable;ZERO ERROR")
        self.zeroed = True


class Keysight(_Meter):
    identity = "Agilent Technologies,N1911A,SIMULATED,A1.05.04"
    offset_header = "[SENSe#:]CORRection:GAIN2:STATe"
    sensor = "N1921A"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.waits_for_filter = self.display_offset_on = self.relative = False
        self.on_flag("CALCulate#:GAIN:STATe", "display_offset_on")
        self.on_flag("CALCulate#:RELative:STATe", "relative")
        self.on_flag("TRIGger#:DELay:AUTO", "waits_for_filter")
        self.on("READ#?", self._read)
        self.on("SERVice:SENSor#:TYPE?", lambda _: self.sensor)
        self.on("[SENSe#:]CORRection:CSET1:STATe?", lambda _: "0")

    def _read(self, _: str) -> str:
        if self.trigger != "IMM":
            raise CommandRefused(-214, "Trigger deadlock")
        watts = self.measure_w()
        large_step = not self.result_w / 10 < watts < self.result_w * 10
        unsettled = 0.5 if not self.waits_for_filter else 1e-4 if large_step else 0.0
        self.result_w = watts + unsettled * (self.result_w - watts)
        if watts > _OVERLOAD_W:
            self.errors.append('-231,"Data questionable;Input Overload"')
        return self.result()


class Keysight8480(Keysight):
    """An 8480 sensor holds no data: the frequency counts only through a table in the meter."""

    identity = "HEWLETT-PACKARD,E4418B,SIMULATED,A1.09.01"
    sensor = "A"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.on_flag("[SENSe#:]CORRection:CSET1:STATe", "uses_frequency")


class Nrp(_Meter):
    identity = "ROHDE&SCHWARZ,NRP18S,SIMULATED,02.30"
    offset_header = "[SENSe#:]CORRection:OFFSet:STATe"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.averaging, self.filter = False, "MOV"
        self._pending_w: float | None = None
        self._polls = 0
        self.on("[SENSe#:]FUNCtion", lambda name: to_choice(name.strip('"'), "POWer:AVG") and None)
        self.on("[SENSe#:]FUNCtion?", lambda _: '"POW:AVG"')
        self.on_flag("[SENSe#:]AVERage:STATe", "averaging")
        self.on_choice("[SENSe#:]AVERage:TCONtrol", "filter", "REPeat", "MOVing")
        self.on("INITiate#[:IMMediate]", self._start)
        self.on("STATus:OPERation:CONDition?", self._operation)
        self.on("STATus:QUEStionable:POWer:CONDition?", self._questionable)
        self.on("FETCh#?", lambda _: f"{self.result()},0.0")

    def _start(self, _: str) -> None:
        watts = self.measure_w()
        self._pending_w = watts if self.filter == "REP" else (watts + self.result_w) / 2
        self._polls = 0

    def _operation(self, _: str) -> str:
        """The old result stays until the status has been seen to change."""
        self._polls += 1
        if self._pending_w is not None and self._polls > 1:
            self.result_w, self._pending_w = self._pending_w, None
        return "0" if self._pending_w is None else "16"

    def _questionable(self, _: str) -> str:
        return str(2 * (self.result_w > _OVERLOAD_W) + 32 * (not self.zeroed))
