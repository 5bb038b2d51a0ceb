"""The families whose traces have names: Keysight PNA and Rohde & Schwarz."""

from typing import ClassVar

import numpy as np

from antbench.instruments.sim.scpi import CommandRefused, to_choice
from antbench.instruments.sim.vnas.receiver import PanelCalibration
from antbench.instruments.sim.vnas.scpi_analyser import ScpiAnalyser, to_nothing
from antbench.instruments.sim.world import World


class _NamedTraces(ScpiAnalyser):
    formats: ClassVar = {"ASC,0": "", "REAL,32": "f4", "REAL,64": "f8"}
    point_limits = (1, 100001)
    quote: ClassVar[str]

    def __init__(self, world: World, first_trace: str) -> None:
        super().__init__(world)
        self.traces, self.selected = {first_trace: "S11"}, first_trace
        self.trigger_source = "IMM"
        self.add_channel_commands()
        self.on_number("SOURce#:POWer#", "power_dbm", -60, 13)
        self.on_flag("OUTPut#[:STATe]", "output")
        self.on_choice("TRIGger#:SOURce", "trigger_source", "IMMediate", "EXTernal", "MANual")
        self.on("CALCulate#:PARameter:SELect", self._select)
        self.on("CALCulate#:PARameter:SELect?", lambda _: self.quoted(self.selected))
        self.on("CALCulate#:PARameter:DELete", self._delete)
        self.on("CALCulate#:DATA?", self._data)

    def quoted(self, text: str) -> str:
        return f"{self.quote}{text}{self.quote}"

    def catalogue(self) -> str:
        return ",".join(f"{name},{parameter}" for name, parameter in self.traces.items())

    def define(self, text: str) -> str:
        name, _, parameter = text.partition(",")
        self.traces[name.strip("'\"")] = self.to_parameter(parameter.strip())
        return name.strip("'\"")

    def set_format(self, text: str) -> None:
        kind, _, length = text.replace("+", "").partition(",")
        wanted = "ASC,0" if to_choice(kind, "ASCii", "REAL") == "ASC" else f"REAL,{length or 32}"
        self.format = to_choice(wanted, *self.formats)

    def _known(self, text: str) -> str:
        name = text.partition(",")[0].strip("'\"")
        if name not in self.traces:
            raise CommandRefused(-224, "Illegal parameter value; no such trace")
        return name

    def _select(self, text: str) -> None:
        self.selected = self._known(text)

    def _delete(self, text: str) -> None:
        del self.traces[self._known(text)]
        if self.selected not in self.traces:
            self.selected = ""

    def _data(self, text: str) -> bytes:
        to_choice(text, "SDATa")
        return self.trace_data(self.selected_parameter())


class Pna(_NamedTraces):
    identity = "Keysight Technologies,N5222B,SIMULATED,A.13.95.09"
    limits_hz = (10e6, 26.5e9)
    quote = '"'

    def __init__(self, world: World) -> None:
        super().__init__(world, "CH1_S11_1")
        self.sweep_mode, self.group_count = "CONT", 1
        self.on("SENSe#:SWEep:MODE", self._set_mode)
        self.on("SENSe#:SWEep:MODE?", lambda _: self._mode())
        self.on_count("SENSe#:SWEep:GROups:COUNt", "group_count", 1, 2_000_000)
        self.on_choice("SENSe#:AVERage:MODE", "average_mode", "SWEep", "POINt")
        self.on_number("SENSe:CORRection:IMPedance:INPut:MAGNitude", "z0_ohm", 0.001, 1000)
        self.on("ABORt", self.abort)
        self.on("FORMat[:DATA]?", lambda _: self.format.replace(",", ",+"))
        self.on("CALCulate#:PARameter:CATalog[:EXTended]?", self._catalogue)
        self.on("CALCulate#:PARameter[:DEFine]:EXTended", self._define_new)
        self.on("CALCulate#:CORRection:INDicator?", self._indicator)
        self.on("CALCulate#:CORRection:TYPE?", lambda _: self.quoted(self._correction_type()))
        for header in ("SENSe#:X[:VALues]?", "CALCulate#:X[:VALues]?"):
            self.on(header, lambda _: self.encode(self.axis))
        self.on("SYSTem:ACTive:CHANnel?", lambda _: "+1")
        self.on("SYSTem:ACTive:MEASurement?", lambda _: self.quoted(self.selected))
        self.on("SYSTem:CAPability:HARDware:PORTs:COUNt?", lambda _: f"{self.ports:+d}")
        self.on("SYSTem:CHANnels:CATalog?", lambda _: '"1"')
        self.on("SYSTem:ERRor:COUNt?", lambda _: f"{len(self.errors):+d}")
        self.on("MMEMory:STORe:TRACe:FORMat:SNP", to_nothing)
        self.on("MMEMory:STORe:TRACe:FORMat:SNP?", lambda _: "RI")
        self.on("CALCulate#:DATA:SNP:PORTs?", self._touchstone)
        self.on("DISPlay:WINDow#:CATalog?", lambda _: '"1"')
        self.on("DISPlay:WINDow#:TRACe#:FEED", to_nothing)

    def span_changed(self) -> None:
        super().span_changed()
        if (calibration := self.calibration_for("S11")) and calibration.misses(self.axis).any():
            self.correction = False

    def set_correction(self, text: str) -> None:
        super().set_correction(text)
        self.span_changed()

    def _mode(self) -> str:
        if (
            self.sweep_mode in ("SING", "GRO")
            and not self.sweeping
            and self.trigger_source == "IMM"
        ):
            self.sweep_mode = "HOLD"
        return self.sweep_mode

    def _set_mode(self, text: str) -> None:
        self.sweep_mode = to_choice(text, "HOLD", "CONTinuous", "GROups", "SINGle")
        self.abort()
        if self.sweep_mode in ("SING", "GRO") and self.trigger_source == "IMM":
            self.start_sweeps(1 if self.sweep_mode == "SING" else self.group_count)

    def _catalogue(self, _: str) -> str:
        return self.quoted(self.catalogue() or "NO CATALOG")

    def _define_new(self, text: str) -> None:
        if text.partition(",")[0].strip("'\"") in self.traces:
            raise CommandRefused(-224, "Duplicate measurement name")
        self.define(text)

    def _touchstone(self, text: str) -> bytes:
        """Frequencies, then real and imaginary rows in Touchstone's order: S11 S21 S12 S22."""
        ports = text.strip("'\"").split(",")
        traces = [self.shown(self.to_parameter(f"S{to}{of}")) for of in ports for to in ports]
        rows = [part for trace in traces for part in (trace.real, trace.imag)]
        return self.encode(np.concatenate([self.axis, *rows]))

    def _correction_type(self) -> str:
        parameter = self.selected_parameter()
        if not (calibration := self.calibration_for(parameter)):
            return ""
        if calibration.kind != "full" or "S11" not in calibration.parameters:
            return f"Response({parameter})"
        return "Full 2 Port(1,2)" if "S21" in calibration.parameters else "Full 1 Port(1)"

    def _indicator(self, _: str) -> str:
        calibration = self.calibration_for(self.selected_parameter())
        return "NONE" if not calibration else "MAST" if calibration.is_for(self.axis) else "INT"


class RohdeSchwarz(_NamedTraces):
    identity = "Rohde-Schwarz,ZNB8-2Port,SIMULATED,3.45"
    no_error = '0,"No error"'
    limits_hz = (9e3, 8.5e9)
    quote = "'"

    def __init__(self, world: World) -> None:
        super().__init__(world, "Trc1")
        self.byte_order, self.continuous = "SWAP", True
        # Left there by the last user.
        self.sweep_count = 3
        self.calibrated_at = ""
        self._group: list[str] = []
        self._updates_screen = False
        self.on_flag("INITiate#:CONTinuous[:ALL]", "continuous")
        self.on("INITiate#[:IMMediate]", self._initiate)
        self.on_count("SENSe#:SWEep:COUNt", "sweep_count", 1, 100_000)
        self.on("CALCulate#:PARameter:CATalog?", lambda _: self.quoted(self.catalogue()))
        self.on("CALCulate#:PARameter:SDEFine", lambda t: setattr(self, "selected", self.define(t)))
        self.on("CALCulate#:DATA:STIMulus?", lambda _: self.encode(self.axis))
        self.on("SENSe#:CORRection:SSTate?", lambda _: self.quoted(self._state()))
        self.on("SENSe#:CORRection:DATE?", lambda _: self.quoted(self.calibrated_at))
        self.on("SENSe#:CORRection:DATA:PARameter#?", self._correction_type)
        self.on_flag("SYSTem:DISPlay:UPDate", "_updates_screen")
        self.on("CALCulate#:PARameter:DEFine:SGRoup", self._define_group)
        self.on("CALCulate#:DATA:SGRoup?", self._group_data)
        self.on("INSTrument:NSELect?", lambda _: "1")
        self.on("INSTrument:PORT:COUNt?", lambda _: str(self.ports))
        self.on("DISPlay[:WINDow#]:TRACe#:EFEed", to_nothing)

    def frequency_reply(self, hertz: float) -> str:
        if self.sweep_type not in ("LIN", "LOG"):
            raise CommandRefused(-221, "Settings conflict; not a frequency sweep")
        return f"{hertz:.12g}"

    def calibration_for(self, parameter: str) -> PanelCalibration | None:
        calibration = super().calibration_for(parameter)
        return calibration if calibration and not calibration.misses(self.axis).any() else None

    @property
    def screen_is_blank(self) -> bool:
        """As it is under remote control, unless told otherwise."""
        return not self._updates_screen

    def _correction_type(self, text: str) -> str:
        to_choice(text, "TYPE")
        if not (calibration := self.calibration and self.calibration.under(self.faults)):
            raise CommandRefused(-200, "Execution error; no calibration")
        if "S11" not in calibration.parameters:
            return "FRTR"
        if calibration.kind != "full":
            return "REFL"
        return "TOSM" if "S21" in calibration.parameters else "FOP"

    def _initiate(self, _: str) -> None:
        if self.continuous:
            raise CommandRefused(-213, "Init ignored")
        if self.trigger_source == "IMM":
            self.start_sweeps(self.sweep_count)

    def _define_group(self, text: str) -> None:
        ports = text.replace(" ", "").split(",")
        self._group = [self.define(f"SG_S{to}{of},S{to}{of}") for to in ports for of in ports]

    def _group_data(self, _: str) -> bytes:
        if not self._group:
            raise CommandRefused(-221, "Settings conflict; no S-parameter group")
        values = np.concatenate([self.shown(name.removeprefix("SG_")) for name in self._group])
        return self.encode(values.view(np.float64))

    def _state(self) -> str:
        if calibration := self.calibration_for(self.selected_parameter()):
            return "Cal" if calibration.is_for(self.axis) else "Cai"
        return "Cal Off" if self.calibration else ""
