"""The HP 8753 and 8720 families: mnemonics in place of SCPI, and one trace at a time."""

import re
import struct
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import ClassVar

import numpy as np

from antbench.analysis.arrays import ComplexArray
from antbench.instruments.sim.device import Device
from antbench.instruments.sim.vnas.receiver import (
    CALIBRATION_FAULTS,
    PANEL_SWEEP,
    SLOW_SWEEP_S,
    PanelCalibration,
    measure,
    stale_trace,
)
from antbench.instruments.sim.world import World

_COMMAND = re.compile(r"([A-Z]+)([-+.\dE]*)")
_CHOICES = {
    "parameter": ("S11", "S21", "S12", "S22", "AR", "BR", "AB", "MEASA", "MEASB", "MEASR"),
    "sweep_type": ("LINFREQ", "LOGFREQ", "LISFREQ", "CWTIME", "POWS"),
    "trigger": ("CONT", "HOLD"),
    "_format": ("FORM2", "FORM4"),
}
_CALIBRATIONS = ("CALIFUL2", "CALIS111", "CALIS221", "CALIONE", "CALIRESP", "CALIRAI", "CALITRL2")
_RF_OFF_LEAKAGE_DB = -120.0


class Hp8753(Device):
    """Its output queue holds one reply, and the next one replaces it."""

    known_faults = ("nan", "slow", *CALIBRATION_FAULTS)
    identity = "HEWLETT PACKARD,8753ES,SIMULATED,7.74"
    limits_hz: ClassVar[tuple[float, float]] = (30e3, 6e9)
    point_counts: ClassVar[tuple[int, ...]] = (3, 11, 21, 26, 51, 101, 201, 401, 801, 1601)
    lacks: ClassVar[tuple[str, ...]] = ()

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.start_hz, self.stop_hz, self.points = PANEL_SWEEP
        self.if_bandwidth_hz, self.power_dbm, self.output, self.z0_ohm = 3000.0, 0.0, True, 50.0
        self.averaging, self.average_count = False, 16
        self.parameter, self.sweep_type, self.trigger = "S11", "LINFREQ", "CONT"
        self.calibration = PanelCalibration() if world.simulation.calibrated else None
        self.correction, self.interpolation = world.simulation.calibrated, False
        self.errors = deque(['33,"SYNTAX ERROR"'])
        self.sweep_time_s: float | None = None
        """Overrides the time that follows from points and bandwidth."""
        self.sweeps_taken = 0
        self.highest_power_swept_dbm = -np.inf
        self._format, self._active, self._averaged = "FORM4", "STAR", self.average_count
        self._trace = stale_trace(self.points)
        self.queries: dict[str, Callable[[], str | float | bytes]] = {}
        self.commands: dict[str, Callable[[str], None]] = {}
        self._add_settings()
        self._add_actions()
        for name in self.lacks:
            self.queries.pop(name, None)
            self.commands.pop(name, None)

    def answer(self, line: str) -> bytes:
        reply = b""
        for command in filter(None, re.sub(r"\s", "", line.upper()).split(";")):
            try:
                reply = self._obey(command) or reply
            except (KeyError, ValueError):
                self.errors.append('33,"SYNTAX ERROR"')
        return reply

    def start_sweeps(self, count: int) -> None:
        """Later commands wait until they are done."""
        axis = np.linspace(self.start_hz, self.stop_hz, self.points)
        level_dbm = self.power_dbm if self.output else _RF_OFF_LEAKAGE_DB
        parameter = self.parameter if self.parameter.startswith("S") else "S21"
        for _ in range(count):
            new = measure(
                self.world, parameter, axis, self._applied(), self.if_bandwidth_hz, level_dbm
            )
            self._averaged = min(self._averaged + 1, self.average_count) if self.averaging else 1
            self._trace = self._shown() + (new - self._shown()) / self._averaged
        self.sweeps_taken += count
        self.highest_power_swept_dbm = max(self.highest_power_swept_dbm, self.power_dbm)
        self.trigger = "HOLD"
        self.wait(count * self._one_sweep_s())

    def _obey(self, command: str) -> bytes:
        if command in self.queries:
            return _spelled(self.queries[command]())
        name, value = command, ""
        if command not in self.commands:
            if not (found := _COMMAND.fullmatch(re.sub("OFF$", "0", re.sub("ON$", "1", command)))):
                raise ValueError(command)
            name, value = found.groups()
        self.commands[name](value)
        return b""

    def _add_settings(self) -> None:
        def nearest(*allowed: int) -> Callable[[float], int]:
            return lambda wanted: min(allowed, key=lambda each: abs(each - wanted))

        def within(low: float, high: float) -> Callable[[float], float]:
            return lambda wanted: min(max(wanted, low), high)

        settings: dict[str, tuple[str, Callable[[float], float]]] = {
            "STAR": ("start_hz", within(*self.limits_hz)),
            "STOP": ("stop_hz", within(*self.limits_hz)),
            "POIN": ("points", nearest(*self.point_counts)),
            "IFBW": ("if_bandwidth_hz", nearest(10, 30, 100, 300, 1000, 3000)),
            "POWE": ("power_dbm", within(-85, 10)),
            "AVERFACT": ("average_count", nearest(*range(1, 1000))),
            "SETZ": ("z0_ohm", within(0.1, 500)),
            "AVERO": ("averaging", bool),
            "SOUP": ("output", bool),
            "CORI": ("interpolation", bool),
            "CORR": ("correction", bool),
        }
        for name, (attribute, accepted) in settings.items():
            self.commands[name] = partial(self._set, name, attribute, accepted)
            self.queries[f"{name}?"] = partial(getattr, self, attribute)
        for name, level_dbm in (("STAR", -10.0), ("STOP", 5.0)):
            self.queries[f"{name}?"] = partial(self._stimulus, settings[name][0], level_dbm)
        self.queries["CORR?"] = lambda: self._applied() is not None
        for attribute, names in _CHOICES.items():
            for name in names:
                self.commands[name] = partial(self._choose, attribute, name)
                self.queries[f"{name}?"] = partial(self._is_chosen, attribute, name)
        for name in _CALIBRATIONS:
            self.queries[f"{name}?"] = partial(self._is_calibration, name)

    def _add_actions(self) -> None:
        self.commands |= {
            "SING": lambda _: self.start_sweeps(1),
            "NUMG": lambda count: self.start_sweeps(int(count)),
            "AVERREST": lambda _: setattr(self, "_averaged", 0),
            "DEBU": lambda _: None,
        }
        self.queries |= {
            "*IDN?": lambda: self.identity,
            "OUTPIDEN": lambda: self.identity,
            "SWET?": self._one_sweep_s,
            "TRIG?": lambda: self.trigger != "CONT",
            "OUTPACTI": self._active_value,
            "OUTPERRO": lambda: self.errors.popleft() if self.errors else '0,"NO ERRORS"',
            "OUTPDATA": self._data,
        }

    def _set(
        self, name: str, attribute: str, accepted: Callable[[float], float], text: str
    ) -> None:
        """With no value it only becomes the active function."""
        self._active = name
        if not text:
            return
        setattr(self, attribute, accepted(float(text)))
        if name == "STAR":
            self.stop_hz = max(self.stop_hz, self.start_hz)
        self.start_hz = min(self.stop_hz, self.start_hz)
        made = self.calibration.under(self.faults) if self.calibration else None
        axis = np.linspace(self.start_hz, self.stop_hz, self.points)
        fits = made and (not made.misses(axis).any() if self.interpolation else made.is_for(axis))
        if self.correction and not fits and name in ("STAR", "STOP", "POIN", "CORI", "CORR"):
            self.correction = False
            self.errors.append('66,"CORRECTION TURNED OFF"')

    def _stimulus(self, attribute: str, level_dbm: float) -> float:
        return level_dbm if self.sweep_type == "POWS" else float(getattr(self, attribute))

    def _active_value(self) -> str | float | bytes:
        return self.queries[f"{self._active}?"]()

    def _choose(self, attribute: str, name: str, _: str) -> None:
        setattr(self, attribute, name)

    def _is_chosen(self, attribute: str, name: str) -> bool:
        return bool(getattr(self, attribute) == name)

    def _is_calibration(self, name: str) -> bool:
        made = self._applied()
        if made is None:
            return False
        if made.kind != "full" or "S11" not in made.parameters:
            return name == "CALIRESP"
        return name == ("CALIFUL2" if "S21" in made.parameters else "CALIS111")

    def _applied(self) -> PanelCalibration | None:
        made = self.calibration.under(self.faults) if self.calibration and self.correction else None
        return made if made and self.parameter in made.parameters else None

    def _one_sweep_s(self) -> float:
        if "slow" in self.faults:
            return SLOW_SWEEP_S
        return self.sweep_time_s or self.points * (1 / self.if_bandwidth_hz + 2e-4)

    def _shown(self) -> ComplexArray:
        return self._trace if len(self._trace) == self.points else stale_trace(self.points)

    def _data(self) -> bytes:
        """A block has no line feed after it."""
        pairs = self._shown().copy().view(np.float64).reshape(-1, 2)
        if "nan" in self.faults:
            pairs[len(pairs) // 2] = 1e35
        if self._format == "FORM4":
            lines = (f"{_number(real)},{_number(imaginary)}\n" for real, imaginary in pairs)
            return "".join(lines).encode("ascii")
        return b"#A" + struct.pack(">H", 4 * pairs.size) + pairs.astype(">f4").tobytes()


class Hp8720(Hp8753):
    """An early model, without the commands that came later."""

    identity = "HEWLETT PACKARD,8720B,SIMULATED,1.01"
    limits_hz = (130e6, 20e9)
    point_counts = (3, 11, 21, 51, 101, 201, 401, 801, 1601)
    lacks = ("SOUP", "SOUP?", "CORI", "CORI?", "CALITRL2?")


def _number(value: float) -> str:
    return f"{value:24.15E}"


def _spelled(reply: str | float | bytes) -> bytes:
    if isinstance(reply, bytes):
        return reply
    if isinstance(reply, bool):
        return b"%d\n" % reply
    return (reply if isinstance(reply, str) else _number(reply)).encode("ascii") + b"\n"
