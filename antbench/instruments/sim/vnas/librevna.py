"""LibreVNA-GUI 1.6 with an analyser attached."""

import numpy as np

from antbench.instruments.sim.scpi import CommandRefused, to_choice, to_number
from antbench.instruments.sim.vnas.scpi_analyser import ScpiAnalyser
from antbench.instruments.sim.world import World

_COMMAND_ERROR = 32


class LibreVna(ScpiAnalyser):
    identity = "LibreVNA,LibreVNA-GUI,SIMULATED,1.6.5"
    known_faults = ("nan", "slow", "uncalibrated", "narrow-calibration", "no-device", "unlocked")
    limits_hz = (100e3, 6e9)
    point_limits = (2, 4501)

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.traces = {name: name for name in ("S11", "S12", "S21", "S22")}
        self.paused: set[str] = set()
        self.deembedded: set[str] = set()
        """The traces that are given against 75 Ω. A new one follows the others."""
        self.mode, self.sweep_kind, self.single = "VNA", "FREQUENCY", False
        self._stopped = self._awaits_averages = False
        self.averaging, self.average_count, self.power_dbm = True, 1, -10.0

    def answer(self, line: str) -> bytes:
        """Each query on a line gets a line of its own."""
        each = super().answer
        return b"".join(each(command) for command in line.split(";"))

    def add_commands(self) -> None:
        self._handlers.clear()
        self.on("*IDN?", lambda _: self.identity)
        self.on("*OPC?", self._operation_complete)
        self.on("*ESR?", self._event_status)
        self.on("DEVice:CONNect?", lambda _: "SIMULATED" if self._attached else "Not connected")
        self.on_choice("DEVice:MODE", "mode", "VNA", "GEN", "SA")
        self.on("DEVice:STAtus:UNLOcked?", lambda _: self._flag("unlocked" in self.faults))
        for flag in ("ADCOVERload", "UNLEVel"):
            self.on(f"DEVice:STAtus:{flag}?", lambda _: self._flag(False))
        self.on_choice("VNA:SWEEP", "sweep_kind", "FREQUENCY", "POWER")
        self.on("VNA:FREQuency:START", self.set_start)
        self.on("VNA:FREQuency:START?", lambda _: f"{self.start_hz:.0f}")
        self.on("VNA:FREQuency:STOP", self.set_stop)
        self.on("VNA:FREQuency:STOP?", lambda _: f"{self.stop_hz:.0f}")
        self._on_plain("VNA:ACQuisition:POINTS", "points", *self.point_limits)
        self._on_plain("VNA:ACQuisition:IFBW", "if_bandwidth_hz", 10.0, 50e3)
        self._on_plain("VNA:ACQuisition:AVG", "average_count", 1, 99)
        self.on("VNA:ACQuisition:AVG", self._set_averages)
        self.on("VNA:ACQuisition:RUN", lambda _: self._run())
        self.on("VNA:ACQuisition:RUN?", lambda _: str(self.running).upper())
        self.on("VNA:ACQuisition:STOP", self._stop)
        self._on_plain("VNA:STIMulus:LVL", "power_dbm", -42.0, 0.0)
        self.on("VNA:ACQuisition:SINGLE", self._set_single)
        self.on("VNA:ACQuisition:SINGLE?", lambda _: str(self.single).upper())
        self.on("VNA:ACQuisition:FINished?", lambda _: str(not self.sweeping).upper())
        self.on("VNA:TRACe:LIST?", lambda _: ",".join(self.traces))
        self.on("VNA:TRACe:PARAMeter?", lambda name: self.traces[self._trace(name)])
        self.on("VNA:TRACe:PAUSED?", lambda name: str(self._trace(name) in self.paused).upper())
        self.on("VNA:TRACe:NEW", self._add_trace)
        self.on("VNA:TRACe:DELete", self._delete_trace)
        self.on("VNA:TRACe:PARAMeter", self._set_parameter)
        self.on("VNA:TRACe:DEEMBedding:ACTive", self._set_deembedding)
        self.on(
            "VNA:TRACe:DEEMBedding:ACTive?",
            lambda name: str(self._trace(name) in self.deembedded).upper(),
        )
        self.on("VNA:TRACe:DATA?", self._data)
        self.on("VNA:CALibration:ACTIVE?", self._calibration_name)

    @property
    def running(self) -> bool:
        return self.sweeping if self.single else not self._stopped

    @property
    def _attached(self) -> bool:
        return "no-device" not in self.faults

    def _on_plain(self, header: str, attribute: str, low: float, high: float) -> None:
        def change(text: str) -> None:
            setattr(self, attribute, type(low)(min(max(to_number(text), low), high)))
            self.span_changed()

        self.on(header, change)
        self.on(f"{header}?", lambda _: f"{getattr(self, attribute):g}")

    def _flag(self, raised: bool) -> str:
        if not self._attached:
            raise CommandRefused(-200, "no device")
        return str(raised).upper()

    def _event_status(self, _: str) -> str:
        status = _COMMAND_ERROR if self.errors else 0
        self.errors.clear()
        return str(status)

    def _operation_complete(self, text: str) -> str | None:
        return None if self._awaits_averages else self.complete(text).lstrip("+")

    def _set_averages(self, text: str) -> None:
        """More averages are awaited even where no sweep runs to bring them."""
        count = int(min(max(to_number(text), 1), 99))
        self._awaits_averages = count > self.average_count and not self.running
        self.average_count = count

    def _set_single(self, text: str) -> None:
        """Leaving Single does not start a sweep that has stopped."""
        was_single, was_running = self.single, self.running
        self.single = to_choice(text, "TRUE", "FALSE") == "TRUE"
        if not self.single:
            self._stopped = not was_running
        elif not (was_single and was_running):
            self._run()

    def _run(self) -> None:
        self._stopped = self._awaits_averages = False
        self.abort()
        if self.single and self._attached and self.mode == "VNA":
            self.clear_average()
            self.start_sweeps(self.average_count)

    def _stop(self, _: str) -> None:
        self._stopped, self._awaits_averages = True, False
        self.abort()

    def _add_trace(self, name: str) -> None:
        self.traces[name] = "S11"
        if self.deembedded:
            self.deembedded.add(name)

    def _delete_trace(self, handle: str) -> None:
        self.deembedded.discard(name := self._trace(handle))
        del self.traces[name]

    def _set_parameter(self, text: str) -> None:
        handle, _, parameter = text.partition(" ")
        self.traces[self._trace(handle)] = self.to_parameter(parameter)

    def _set_deembedding(self, text: str) -> None:
        handle, _, state = text.partition(" ")
        to_choice(state, "FALSE")
        self.deembedded.discard(self._trace(handle))

    def _trace(self, handle: str) -> str:
        by_index = {str(index): name for index, name in enumerate(self.traces)}
        if (name := by_index.get(handle, handle)) not in self.traces:
            raise CommandRefused(-224, "no such trace")
        return name

    def _data(self, handle: str) -> str:
        if not self._attached:
            return "EMPTY"
        values = self.on_screen(self._trace(handle)).copy()
        if self._trace(handle) in self.deembedded:
            values = (values - 0.2) / (1 - 0.2 * values)
        if "nan" in self.faults:
            values[len(values) // 2] = np.nan
        across = self.axis if self.stop_hz > self.start_hz else np.arange(self.points) * 1e-3
        points = zip(across.tolist(), values.tolist(), strict=True)
        return ",".join(f"[{x:g},{value.real:g},{value.imag:g}]" for x, value in points)

    def _calibration_name(self, _: str) -> str:
        if not self.corrected:
            return "None"
        if not self.calibration_for("S11"):
            return "ThroughNormalization_12"
        return "SOLT_12" if self.calibration_for("S21") else "SOLT_1"
