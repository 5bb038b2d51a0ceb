"""The families whose traces have numbers: ENA, Copper Mountain, FieldFox and ShockLine."""

from typing import ClassVar

from antbench.analysis.arrays import FloatArray
from antbench.instruments.sim.scpi import CommandRefused, to_choice, to_number
from antbench.instruments.sim.vnas.scpi_analyser import ScpiAnalyser, to_nothing
from antbench.instruments.sim.world import World


class _NumberedTraces(ScpiAnalyser):
    most_traces: ClassVar[int] = 16

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.on("CALCulate#:PARameter:COUNt", self._set_count)
        self.on("CALCulate#:PARameter:COUNt?", lambda _: f"{len(self.traces):+d}")
        self.on("CALCulate#:PARameter#:DEFine", self._define)
        self.on("CALCulate#:PARameter#:DEFine?", lambda _: self.traces[self.addressed()])
        self.on(
            "CALCulate#:PARameter#:SELect", lambda _: setattr(self, "selected", self.addressed())
        )
        self.on("[SENSe#:]FREQuency:DATA?", lambda _: self.encode(self.axis))

    def addressed(self) -> str:
        if (number := str(self.suffixes[1])) not in self.traces:
            raise CommandRefused(-114, "Header suffix out of range")
        return number

    def selected_data(self, _: str) -> bytes:
        """After all of the trace's processing, which is the worst case where that is unknown."""
        self.selected_parameter()
        return self.encode_trace(self.on_screen(self.selected))

    def addressed_data(self, _: str) -> bytes:
        return self.encode_trace(self.on_screen(self.addressed()))

    def _set_count(self, text: str) -> None:
        count = min(max(round(to_number(text)), 1), self.most_traces)
        self.traces = {str(n): self.traces.get(str(n), "S11") for n in range(1, count + 1)}
        if self.selected not in self.traces:
            self.selected = "1"

    def _define(self, text: str) -> None:
        if text[:1] in "'\"":
            raise CommandRefused(-158, "String data not allowed")
        self.traces[self.addressed()] = self.to_parameter(text)


class Ena(_NumberedTraces):
    identity = "Agilent Technologies,E5071C,SIMULATED,B.13.30"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.trigger_source, self.continuous, self.trigger_averages = "INT", True, False
        self.trigger_scope, self.trigger_points, self.active_channel = "ALL", False, 1
        self._armed = False
        self.add_channel_commands()
        self.on_number("SOURce#:POWer", "power_dbm", -55, 10)
        self.on_number("SENSe#:CORRection:IMPedance[:INPut][:MAGNitude]", "z0_ohm", 0.001, 1000)
        self.on_flag("OUTPut[:STATe]", "output")
        sources = ("INTernal", "EXTernal", "MANual", "BUS")
        self.on_choice("TRIGger[:SEQuence]:SOURce", "trigger_source", *sources)
        self.on_flag("TRIGger[:SEQuence]:AVERage", "trigger_averages")
        self.on_choice("TRIGger[:SEQuence]:SCOPe", "trigger_scope", "ALL", "ACTive")
        self.on_flag("TRIGger[:SEQuence]:POINt", "trigger_points")
        self.on_flag("INITiate#:CONTinuous", "continuous")
        self.on("INITiate#[:IMMediate]", lambda _: setattr(self, "_armed", True))
        self.on("TRIGger[:SEQuence]:SINGle", self._trigger)
        self.on("ABORt", self.abort)
        self.on("SENSe#:CORRection:TYPE#?", self._correction_type)
        self.on(
            "CALCulate#[:SELected]:DATA:SDATa?",
            lambda _: self.trace_data(self.selected_parameter()),
        )

    def block(self, data: bytes) -> bytes:
        return b"#6%06d%b" % (len(data), data)

    def _correction_type(self, _: str) -> str:
        parameter = self.traces[self.addressed()]
        if not (calibration := self.calibration_for(parameter)):
            return "NONE,+0,+0,+0,+0"
        if calibration.kind != "full" or "S11" not in calibration.parameters:
            return "RESPO,+1,+0,+0,+0" if parameter[1] == parameter[2] else "RESPT,+2,+1,+0,+0"
        return "SOLT2,+1,+2,+0,+0" if "S21" in calibration.parameters else "SOLT1,+1,+0,+0,+0"

    def _trigger(self, _: str) -> None:
        if self.trigger_source != "BUS" or not (self.continuous or self._armed) or self.sweeping:
            raise CommandRefused(-211, "Trigger ignored")
        self._armed = False
        if self.trigger_points or (self.trigger_scope == "ACT" and self.active_channel != 1):
            return
        all_at_once = self.trigger_averages and self.averaging
        self.start_sweeps(self.average_count if all_at_once else 1)


class CopperMountain(Ena):
    identity = "CMT, M5180, SIMULATED, 25.3.1/2"
    no_error = "0, No error"
    limits_hz = (300e3, 18e9)
    point_limits = (2, 200001)

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.on("SERVice:CHANnel:COUNt?", lambda _: "16")
        self.on("SERVice:CHANnel:ACTive?", lambda _: "1")
        self.on("SERVice:CHANnel#:TRACe:ACTive?", lambda _: self.selected)
        self.on("DISPlay:SPLit", to_nothing)
        self.on("DISPlay:WINDow#:ACTivate", to_nothing)
        self.on("CALCulate#[:SELected]:DATA:SDATa?", self.selected_data)
        self.on("CALCulate#:TRACe#:DATA:SDATa?", self.addressed_data)
        self.on("SENSe#:DATA:CORRdata?", lambda text: self.trace_data(self.to_parameter(text)))

    def block(self, data: bytes) -> bytes:
        return b"#8%08d%b" % (len(data), data)


class FieldFox(_NumberedTraces):
    identity = "Keysight Technologies,N9918A,SIMULATED,A.12.16"
    limits_hz = (30e3, 26.5e9)
    point_limits = (3, 10001)
    bandwidth_steps = (1, 3)
    formats: ClassVar = {"ASC,0": "", "REAL,32": "f4", "REAL,64": "f8"}
    most_traces = 4

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.mode, self.continuous, self.byte_order = "NA", True, "SWAP"
        self.averaging, self.average_count, self.power_dbm = True, 1, -15.0
        self.layout, self.level_mode = "D1", "MAN"
        self.on("INSTrument[:SELect]", self._set_mode)
        self.on("INSTrument[:SELect]?", lambda _: f'"{self.mode}"')
        self.on_number("SOURce:POWer", "power_dbm", -45, 3)
        self.on_choice("SOURce:POWer:ALC[:MODE]", "level_mode", "HIGH", "LOW", "MANual")
        self.on_number("[SENSe:]CORRection:IMPedance[:INPut][:MAGNitude]", "z0_ohm", 50, 75)
        self.on_choice("[SENSe:]AVERage:MODE", "average_mode", "SWEep", "POINt")
        self.on_choice("DISPlay:WINDow:SPLit", "layout", "D1", "D2", "D3", "D12H", "D12_34")
        self.on_flag("INITiate:CONTinuous", "continuous")
        self.on("INITiate[:IMMediate]", self._initiate)
        self.on("[SENSe:]CORRection:USER[:STATe]", self.set_correction)
        self.on("[SENSe:]CORRection:USER[:STATe]?", lambda _: str(int(self.corrected)))
        self.on("CALCulate[:SELected]:DATA:SDATa?", self.selected_data)

    def set_format(self, text: str) -> None:
        self.format = to_choice(text, *self.formats)

    def selected_parameter(self) -> str:
        if self.mode != "NA":
            raise CommandRefused(-113, "Undefined header; not in this mode")
        return super().selected_parameter()

    def start_sweeps(self, count: int) -> None:
        """The level that it reads back holds only in the manual mode."""
        manual_dbm = self.power_dbm
        self.power_dbm = {"HIGH": 3.0, "LOW": -45.0}.get(self.level_mode, manual_dbm)
        super().start_sweeps(count)
        self.power_dbm = manual_dbm

    def _set_mode(self, text: str) -> None:
        self.mode = to_choice(text.strip("'\""), "NA", "SA", "CAT")

    def _initiate(self, _: str) -> None:
        if self.continuous:
            raise CommandRefused(-213, "Init ignored")
        self.start_sweeps(1)


class ShockLine(_NumberedTraces):
    identity = "ANRITSU,MS46122B,SIMULATED,V2025.4.3,V2.3.20"
    no_error = "No Error"
    limits_hz = (1e6, 8e9)

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.traces = {"1": "S11", "2": "S12", "3": "S21", "4": "S22"}
        self.hold = "CONT"
        self._last_line = ""
        self.on("RTL", to_nothing)
        self.add_channel_commands()
        self.on_number("SOURce#:POWer:PORT#", "power_dbm", -30, 5)
        self.on_choice("SENSe#:HOLD:FUNCtion", "hold", "HOLD", "CONTinuous")
        self.on_choice("SENSe#:AVERage:TYPe", "average_mode", "SWEep", "POINt")
        self.on("TRIGger[:SEQuence]:SINGle", lambda _: self.start_sweeps(1))
        self.on("CALCulate#:PARameter#:DATA:SDATa?", self.addressed_data)

    @property
    def panel_is_locked(self) -> bool:
        """Any command locks it again."""
        return self._last_line not in ("", "RTL")

    def answer(self, line: str) -> bytes:
        self._last_line = line.strip().upper()
        return super().answer(line)

    def encode(self, numbers: FloatArray) -> bytes:
        data = super().encode(numbers)
        return data if self.formats[self.format] else self.block(data.replace(b",", b"\n", 3))

    def block(self, data: bytes) -> bytes:
        return b"#9%09d%b" % (len(data), data)


class VectorStar(ShockLine):
    identity = "ANRITSU,MS4647B,SIMULATED,V2023.9.1"
    limits_hz = (10e6, 40e9)

    def connected(self) -> None:
        super().connected()
        self.send_early(b"100 Connection accepted ANRITSU,MS4647B\n")
