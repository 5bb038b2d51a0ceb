"""Simulated SCPI spectrum analysers, left in max-hold and with a level offset by the last user.

Each takes only its maker's spellings.
"""

from functools import partial

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.instruments.sim.meters.spectrum import spectrum_dbm
from antbench.instruments.sim.refusals import refuse
from antbench.instruments.sim.scpi import CommandRefused, ScpiDevice, to_number
from antbench.instruments.sim.world import World

_POINTS = 1001


class SpectrumAnalyser(ScpiDevice):
    """The fault `interferer` adds a strong signal beside the carrier."""

    known_faults = ("init-ignored", "interferer", "not-a-number")
    identity = "Keysight Technologies,N9020B,SIMULATED,A.27.05"
    bandwidth_header = "[SENSe:]BANDwidth"
    reference_header = "DISPlay:WINDow:TRACe:Y[:SCALe]:RLEVel"
    trace_header = "TRACe#:TYPE"
    peak_header = "CALCulate:MARKer#:MAXimum"
    spectrum_mode = "SA"
    answers_early = False
    """Whether *OPC? is answered while the sweep still runs."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.centre_hz, self.span_hz, self.rbw_hz, self.vbw_hz = 13e9, 26e9, 3e6, 3e6
        self.rbw_coupled = self.vbw_coupled = True
        self.continuous, self.marker_on, self.trace_type = True, False, "MAXH"
        self.reference_dbm, self.offset_db, self.sweep_s = 0.0, 6.0, 0.02
        self.mode = self.spectrum_mode
        self._axis_hz = np.linspace(0, 26e9, _POINTS)
        self._trace_dbm = np.full(_POINTS, -70.0)
        self._running: tuple[float, FloatArray, FloatArray] | None = None
        self._marker = 0
        self.on_number("[SENSe:]FREQuency:CENTer", "centre_hz", 10, 26.5e9)
        self.on_number("[SENSe:]FREQuency:SPAN", "span_hz", 0, 26.5e9)
        for name, word in (("rbw", "RESolution"), ("vbw", "VIDeo")):
            header = f"{self.bandwidth_header}:{word}"
            self.on_number(header, f"{name}_hz", 1, 8e6)
            self.on(header, partial(self._set_bandwidth, name))
            self.on_flag(f"{header}:AUTO", f"{name}_coupled")
        self.on_flag("INITiate:CONTinuous", "continuous")
        self.on_flag("CALCulate:MARKer#:STATe", "marker_on")
        self.on_choice(self.trace_header, "trace_type", "WRITe", "MAXHold")
        self.on(f"{self.reference_header}?", lambda _: f"{self.reference_dbm + self.offset_db:E}")
        self.on_number(f"{self.reference_header}:OFFSet", "offset_db", -300, 300)
        self.on("INSTrument[:SELect]?", lambda _: self.mode)
        self.on("[SENSe:]SWEep:TIME?", lambda _: f"{self.sweep_s:E}")
        self.on("INITiate[:IMMediate]", self._sweep)
        self.on(self.peak_header, lambda _: self._place(-self._trace()))
        self.on("CALCulate:MARKer#:X", lambda at: self._place(abs(self._axis_hz - to_number(at))))
        self.on("CALCulate:MARKer#:X?", lambda _: self._read(self._axis_hz))
        self.on("CALCulate:MARKer#:Y?", lambda _: self._read(self._trace() + self.offset_db))

    def _set_bandwidth(self, name: str, text: str) -> None:
        setattr(self, f"{name}_hz", min(max(to_number(text), 1), 8e6))
        setattr(self, f"{name}_coupled", False)

    def _sweep(self, _: str) -> None:
        if self.continuous or "init-ignored" in self.faults:
            raise CommandRefused(-213, "Init ignored")
        axis_hz = self.centre_hz + self.span_hz * np.linspace(-0.5, 0.5, _POINTS)
        seen = spectrum_dbm(
            self.world, axis_hz, self.rbw_hz, interferer="interferer" in self.faults
        )
        self._running = self.world.now() + self.sweep_s * self.answers_early, axis_hz, seen
        if not self.answers_early:
            self.wait(self.sweep_s)

    def _trace(self) -> FloatArray:
        if self._running and self.world.now() >= self._running[0]:
            _, self._axis_hz, seen = self._running
            held = self.trace_type == "MAXH"
            self._trace_dbm = np.maximum(seen, self._trace_dbm) if held else seen
            self._running = None
        return self._trace_dbm

    def _place(self, distance: np.ndarray) -> None:
        self._marker = int(np.argmin(distance))

    def _read(self, values: np.ndarray) -> str:
        readable = self.marker_on and "not-a-number" not in self.faults
        return f"{values[self._marker] if readable else 9.91e37:+.11E}"


class RohdeSchwarz(SpectrumAnalyser):
    identity = "Rohde&Schwarz,FSV-30,SIMULATED,3.40"
    reference_header = "DISPlay[:WINDow]:TRACe:Y[:SCALe]:RLEVel"
    trace_header = "DISPlay[:WINDow]:TRACe#:MODE"
    spectrum_mode = "SAN"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.screen_live = False
        self.on_flag("SYSTem:DISPlay:UPDate", "screen_live")


class Rigol(SpectrumAnalyser):
    identity = "Rigol Technologies,DSA875,SIMULATED,00.01.12.00.02"
    reference_header = "DISPlay:WINdow:TRACe:Y:SCALe:RLEVel"
    trace_header = "TRACe#:MODE"
    peak_header = "CALCulate:MARKer#:MAXimum:MAX"
    answers_early = True

    def __init__(self, world: World) -> None:
        super().__init__(world)
        refuse(self, "INSTrument[:SELect]?")


class Siglent(SpectrumAnalyser):
    identity = "Siglent Technologies,SSA3075X Plus,SIMULATED,3.2.2.5.1R1"
    bandwidth_header = "[SENSe:]BWIDth"
    trace_header = "TRACe#:MODE"
    answers_early = True

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.unit, self.marker_mode, self.marker_function = "DBM", "POS", "OFF"
        self.marker_trace, self.time_coupled = 1.0, True
        self.on_choice("UNIT:POWer", "unit", "DBM")
        self.on_choice("CALCulate:MARKer#:MODE", "marker_mode", "POSition")
        self.on_choice("CALCulate:MARKer#:FUNCtion", "marker_function", "OFF")
        self.on_number("CALCulate:MARKer#:TRACe", "marker_trace", 1, 4)
        self.on_flag("[SENSe:]SWEep:TIME:AUTO", "time_coupled")
        refuse(self, "SYSTem:ERRor[:NEXT]?")
        self.on("*ESR?", self._error_bits)

    def _error_bits(self, _: str) -> str:
        """32 for a command that is unknown, 16 for one that could not be carried out."""
        bits = {32 if error.startswith("-1") else 16 for error in self.errors}
        self.errors.clear()
        return str(sum(bits))
