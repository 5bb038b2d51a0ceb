"""A simulated SCPI spectrum analyser, left in max-hold by its last user."""

import numpy as np

from antbench.instruments.sim.meters.spectrum import spectrum_dbm
from antbench.instruments.sim.scpi import CommandRefused, ScpiDevice, to_number
from antbench.instruments.sim.world import World

_POINTS = 1001


class SpectrumAnalyser(ScpiDevice):
    """The fault `interferer` adds a strong signal beside the carrier."""

    known_faults = ("init-ignored", "interferer", "not-a-number")
    identity = "Keysight Technologies,N9020B,SIMULATED,A.27.05"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.centre_hz, self.span_hz, self.rbw_hz, self.vbw_hz = 13e9, 26e9, 3e6, 3e6
        self.continuous, self.marker_on, self.trace_type = True, False, "MAXH"
        self._axis_hz = np.linspace(0, 26e9, _POINTS)
        self._trace_dbm = np.full(_POINTS, -70.0)
        self._marker = 0
        self.on_number("[SENSe:]FREQuency:CENTer", "centre_hz", 10, 26.5e9)
        self.on_number("[SENSe:]FREQuency:SPAN", "span_hz", 0, 26.5e9)
        self.on_number("[SENSe:]BANDwidth:RESolution", "rbw_hz", 1, 8e6)
        self.on_number("[SENSe:]BANDwidth:VIDeo", "vbw_hz", 1, 8e6)
        self.on_flag("INITiate:CONTinuous", "continuous")
        self.on_flag("CALCulate:MARKer#:STATe", "marker_on")
        self.on_choice("TRACe#:TYPE", "trace_type", "WRITe", "MAXHold")
        self.reference_dbm = 0.0
        self.on_number("DISPlay:WINDow:TRACe:Y:RLEVel", "reference_dbm", -170, 30)
        self.on("INITiate[:IMMediate]", self._sweep)
        self.on("CALCulate:MARKer#:MAXimum", lambda _: self._place(-self._trace_dbm))
        self.on("CALCulate:MARKer#:X", lambda at: self._place(abs(self._axis_hz - to_number(at))))
        self.on("CALCulate:MARKer#:X?", lambda _: self._read(self._axis_hz))
        self.on("CALCulate:MARKer#:Y?", lambda _: self._read(self._trace_dbm))

    def _sweep(self, _: str) -> None:
        if self.continuous or "init-ignored" in self.faults:
            raise CommandRefused(-213, "Init ignored")
        self.wait(0.02)
        self._axis_hz = self.centre_hz + self.span_hz * np.linspace(-0.5, 0.5, _POINTS)
        interferer = "interferer" in self.faults
        seen = spectrum_dbm(self.world, self._axis_hz, self.rbw_hz, interferer=interferer)
        self._trace_dbm = np.maximum(seen, self._trace_dbm) if self.trace_type == "MAXH" else seen

    def _place(self, distance: np.ndarray) -> None:
        self._marker = int(np.argmin(distance))

    def _read(self, values: np.ndarray) -> str:
        readable = self.marker_on and "not-a-number" not in self.faults
        return f"{values[self._marker] if readable else 9.91e37:+.11E}"
