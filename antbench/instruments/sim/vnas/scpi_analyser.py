"""What simulated SCPI analysers share: settings, sweeps that take time, and stale traces."""

from typing import ClassVar

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.instruments.sim.scpi import CommandRefused, ScpiDevice, to_choice, to_flag, to_number
from antbench.instruments.sim.vnas.receiver import (
    CALIBRATION_FAULTS,
    PANEL_SWEEP,
    SLOW_SWEEP_S,
    PanelCalibration,
    measure,
    stale_trace,
)
from antbench.instruments.sim.world import World

_RETRACE_S = 0.005
_RF_OFF_LEAKAGE_DB = -120.0


class ScpiAnalyser(ScpiDevice):
    """Tests play the person at the front panel by setting attributes."""

    known_faults: ClassVar[tuple[str, ...]] = ("nan", "slow", *CALIBRATION_FAULTS)
    limits_hz: ClassVar[tuple[float, float]] = (100e3, 8.5e9)
    point_limits: ClassVar[tuple[int, int]] = (2, 20001)
    bandwidth_steps: ClassVar[tuple[float, ...]] = (1, 1.5, 2, 3, 5, 7)
    formats: ClassVar[dict[str, str]] = {"ASC": "", "REAL": "f8", "REAL32": "f4"}
    """Each format as it is read back, and its numpy type."""
    ports: ClassVar[int] = 2

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.start_hz, self.stop_hz, self.points = PANEL_SWEEP
        self.sweep_type = "LIN"
        self.if_bandwidth_hz, self.power_dbm, self.output = 10e3, 0.0, True
        self.averaging, self.average_count, self.average_mode = False, 16, "SWE"
        self.format, self.byte_order = next(iter(self.formats)), "NORM"
        self.z0_ohm = 50.0
        self.fixture = self.port_extension = False
        self.calibration = PanelCalibration() if world.simulation.calibrated else None
        self.correction = world.simulation.calibrated
        self.traces = {"1": "S11"}
        self.selected = "1"
        self.processed: set[str] = set()
        """The traces that the user has put a delay and trace math on."""
        self.sweep_time_s: float | None = None
        """Overrides the time that follows from points and bandwidth."""
        self.sweeps_taken = 0
        self.highest_power_swept_dbm = -np.inf
        self._shown: dict[str, ComplexArray] = {}
        self._coming: dict[str, ComplexArray] = {}
        self._averaged = self.average_count
        self._done_at = 0.0
        self.add_commands()

    @property
    def axis(self) -> FloatArray:
        spacing = np.geomspace if self.sweep_type == "LOG" else np.linspace
        return np.asarray(spacing(self.start_hz, self.stop_hz, self.points))

    @property
    def corrected(self) -> bool:
        return bool(self.correction and self.calibration and "uncalibrated" not in self.faults)

    @property
    def one_sweep_s(self) -> float:
        if "slow" in self.faults:
            return SLOW_SWEEP_S
        if self.sweep_time_s is not None:
            return self.sweep_time_s
        return self.points * (1.1 / self.if_bandwidth_hz + 20e-6) + _RETRACE_S

    def calibration_for(self, parameter: str) -> PanelCalibration | None:
        if self.calibration and self.corrected and parameter in self.calibration.parameters:
            return self.calibration.under(self.faults)
        return None

    def start_sweeps(self, count: int) -> None:
        """Until they are done, a data query still gets the old trace."""
        self._settle()
        by_point = self.averaging and self.average_mode == "POIN"
        repeats = self.average_count if by_point else 1
        self._done_at = self.world.now() + count * repeats * self.one_sweep_s
        self._coming = {p: self._old(p) for p in self.traces.values()}
        for _ in range(count):
            running = self.averaging and not by_point
            self._averaged = min(self._averaged + 1, self.average_count) if running else 1
            for parameter, old in self._coming.items():
                new = self._sweep(parameter, self.if_bandwidth_hz / repeats)
                self._coming[parameter] = old + (new - old) / self._averaged
        self.sweeps_taken += count
        self.highest_power_swept_dbm = max(self.highest_power_swept_dbm, self.power_dbm)

    def clear_average(self, _: str = "") -> None:
        self._averaged = 0

    def abort(self, _: str = "") -> None:
        self._settle()
        self._coming, self._done_at = {}, 0.0

    @property
    def sweeping(self) -> bool:
        return self.world.now() < self._done_at

    def is_busy(self) -> bool:
        """An untimed world moves on to the sweep's end, since nobody could wait for it there."""
        if not self.world.simulation.timed:
            self.wait(self._done_at - self.world.now())
        return self.sweeping

    def span_changed(self) -> None:
        self.abort()

    def selected_parameter(self) -> str:
        if self.selected not in self.traces:
            raise CommandRefused(-227, "CALC measurement selection set to none")
        return self.traces[self.selected]

    def to_parameter(self, text: str) -> str:
        numbers = range(1, self.ports + 1)
        return to_choice(text.strip("'\""), *(f"S{i}{j}" for i in numbers for j in numbers))

    def shown(self, parameter: str) -> ComplexArray:
        self._settle()
        # A two-port correction sweeps all four parameters, whichever are displayed.
        was_swept = any(len(other) == self.points for other in self._shown.values())
        if was_swept and parameter not in self._shown and self.calibration_for("S21"):
            self._shown[parameter] = self._sweep(parameter, self.if_bandwidth_hz)
        return self._old(parameter)

    def on_screen(self, trace: str) -> ComplexArray:
        values = self.shown(self.traces[trace])
        if trace not in self.processed:
            return values
        return np.asarray(0.5 * values * np.exp(2j * np.pi * self.axis * 1e-9))

    def trace_data(self, parameter: str) -> bytes:
        return self.encode_trace(self.shown(parameter))

    def encode_trace(self, values: ComplexArray) -> bytes:
        numbers = values.copy().view(np.float64)
        if "nan" in self.faults:
            numbers[len(numbers) // 2] = 9.91e37
        return self.encode(numbers)

    def encode(self, numbers: FloatArray) -> bytes:
        if not (kind := self.formats[self.format]):
            return ",".join(f"{number:+.11E}" for number in numbers.tolist()).encode("ascii")
        return self.block(
            numbers.astype(("<" if self.byte_order == "SWAP" else ">") + kind).tobytes()
        )

    def block(self, data: bytes) -> bytes:
        return b"#%d%d%b" % (len(str(len(data))), len(data), data)

    def set_format(self, text: str) -> None:
        self.format = to_choice(text, "ASCii", "REAL", "REAL32")

    def add_commands(self) -> None:
        self.on("*OPC?", self.complete)
        self.on("*WAI", lambda _: self.wait(self._done_at - self.world.now()))
        for preset in ("*RST", "SYSTem:PRESet"):
            self.on(preset, lambda _: setattr(self, "calibration", None))
        self.on("[SENSe#:]FREQuency:STARt", self.set_start)
        self.on("[SENSe#:]FREQuency:STARt?", lambda _: self.frequency_reply(self.start_hz))
        self.on("[SENSe#:]FREQuency:STOP", self.set_stop)
        self.on("[SENSe#:]FREQuency:STOP?", lambda _: self.frequency_reply(self.stop_hz))
        self.on("[SENSe#:]FREQuency:CENTer", lambda t: self._centre_on(to_number(t), self._span_hz))
        self.on("[SENSe#:]FREQuency:CENTer?", lambda _: self.frequency_reply(self._centre_hz))
        self.on("[SENSe#:]FREQuency:SPAN", lambda t: self._centre_on(self._centre_hz, to_number(t)))
        self.on("[SENSe#:]FREQuency:SPAN?", lambda _: self.frequency_reply(self._span_hz))
        self.on_count("[SENSe#:]SWEep:POINts", "points", *self.point_limits)
        self.on("[SENSe#:]SWEep:TIME?", lambda _: f"{self.one_sweep_s:+.11E}")
        self.on("[SENSe#:]SWEep:TIME", to_nothing)
        self.on("[SENSe#:]BWIDth[:RESolution]", self._set_bandwidth)
        self.on("[SENSe#:]BWIDth[:RESolution]?", lambda _: f"{self.if_bandwidth_hz:+.11E}")
        self.on_count("[SENSe#:]AVERage:COUNt", "average_count", 1, 999)
        self.on("[SENSe#:]AVERage:CLEar", self.clear_average)
        self.on("FORMat[:DATA]", self.set_format)
        self.on("FORMat[:DATA]?", lambda _: self.format)
        self.on_choice("FORMat:BORDer", "byte_order", "NORMal", "SWAPped")

    def add_channel_commands(self) -> None:
        """What all but the FieldFox have."""
        self.on_flag("[SENSe#:]AVERage[:STATe]", "averaging")
        self.on_flag("CALCulate#:FSIMulator:STATe", "fixture")
        self.on_flag("SENSe#:CORRection:EXTension[:STATe]", "port_extension")
        self.on_choice("SENSe#:SWEep:TYPE", "sweep_type", "LINear", "LOGarithmic", "CW", "POWer")
        self.on("SENSe#:CORRection[:STATe]", self.set_correction)
        self.on("SENSe#:CORRection[:STATe]?", lambda _: str(int(self.corrected)))

    def set_correction(self, text: str) -> None:
        if to_flag(text) and self.calibration is None:
            raise CommandRefused(-221, "Settings conflict; there is no calibration")
        self.correction = to_flag(text)

    def on_count(self, header: str, attribute: str, low: int, high: int) -> None:
        self.on(
            header, lambda t: setattr(self, attribute, min(max(round(to_number(t)), low), high))
        )
        self.on(f"{header}?", lambda _: f"{getattr(self, attribute):+d}")

    def frequency_reply(self, hertz: float) -> str:
        return f"{hertz:+.11E}"

    def set_start(self, text: str) -> None:
        self.start_hz = float(np.clip(to_number(text), *self.limits_hz))
        self.stop_hz = max(self.stop_hz, self.start_hz)
        self.span_changed()

    def set_stop(self, text: str) -> None:
        self.stop_hz = float(np.clip(to_number(text), *self.limits_hz))
        self.start_hz = min(self.stop_hz, self.start_hz)
        self.span_changed()

    @property
    def _centre_hz(self) -> float:
        return (self.start_hz + self.stop_hz) / 2

    @property
    def _span_hz(self) -> float:
        return self.stop_hz - self.start_hz

    def _centre_on(self, centre_hz: float, span_hz: float) -> None:
        self.set_start(repr(centre_hz - span_hz / 2))
        self.set_stop(repr(centre_hz + span_hz / 2))

    def _set_bandwidth(self, text: str) -> None:
        valid = [step * 10.0**power for power in range(1, 6) for step in self.bandwidth_steps]
        self.if_bandwidth_hz = next((each for each in valid if each >= to_number(text)), valid[-1])

    def complete(self, _: str) -> str:
        self.wait(self._done_at - self.world.now())
        return "+1"

    def _settle(self) -> None:
        if self._coming and not self.sweeping:
            self._shown, self._coming = self._coming, {}

    def _old(self, parameter: str) -> ComplexArray:
        old = self._shown.get(parameter)
        return old if old is not None and len(old) == self.points else stale_trace(self.points)

    def _sweep(self, parameter: str, if_bandwidth_hz: float) -> ComplexArray:
        level_dbm = self.power_dbm if self.output else _RF_OFF_LEAKAGE_DB
        calibration = self.calibration_for(parameter)
        return measure(self.world, parameter, self.axis, calibration, if_bandwidth_hz, level_dbm)


def to_nothing(_: str) -> None:
    """For a command that is accepted and changes nothing that is simulated."""
