"""Simulated tinySAs, left with an external gain, and showing dBmV."""

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.instruments.sim.meters.spectrum import spectrum_dbm
from antbench.instruments.sim.shell import ShellDevice, to_unsigned
from antbench.instruments.sim.world import World

_ABOVE_DBM = {"dBm": 0.0, "dBmV": 46.99}
_STEPS_PER_DB = 32


class TinySa(ShellDevice):
    """An Ultra. The faults `frozen`, `subtracted` and `normalised` are what its last user did to
    trace 1."""

    known_faults = ("interferer", "not-a-number", "touched", "frozen", "subtracted", "normalised")
    banner = b"\r\ntinySA Shell\r\nch> "
    info = "tinySA ULTRA\nVersion: tinySA4_v1.4 SIMULATED"
    zero_db = 174
    inputs_hz: tuple[tuple[str, int, int], ...] = (("low", 0, 6_000_000_000),)

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.mode, self.continuous, self.rbw_hz = ("low", "input"), True, 600e3
        self.span = [88_000_000, 108_000_000]
        self.unit, self.external_gain_db = "dBmV", 10.0
        self._reference_dbm: FloatArray | None = None
        self.on("info", lambda _: self.info)
        self.on("version", lambda _: self.info.split()[-2])
        self.on("mode", self._mode)
        self.on("rbw", lambda words: setattr(self, "rbw_hz", to_unsigned(words[0]) * 1e3 or 600e3))
        self.on("trace", self._trace)
        self.on("calc", lambda _: None)
        self.on("ext_gain", lambda words: setattr(self, "external_gain_db", float(words[0])))
        self.on("zero", lambda _: f"usage: zero {{level}}\n{self.zero_db}dBm")
        self.on("resume", lambda _: setattr(self, "continuous", True))
        self.on("sweep", self._sweep)
        self.on("scan", self._scan)
        self.on("scanraw", self._scan_raw)

    def _mode(self, words: list[str]) -> None:
        """The mode that is set already changes nothing. Another resets all but the gain."""
        if self.mode != (words[0], words[1]):
            self.mode = words[0], words[1]
            self.span, self.unit = self._limits, "dBm"
            self.faults -= {"frozen", "subtracted", "normalised"}

    @property
    def _limits(self) -> list[int]:
        return next([low, high] for name, low, high in self.inputs_hz if name == self.mode[0])

    def _trace(self, words: list[str]) -> str | None:
        if not words:
            return f"1: {self.unit} -10.000000000 10.000000000 "
        if words == ["1", "freeze", "off"]:
            self.faults.discard("frozen")
        elif words[0] in _ABOVE_DBM:
            self.unit = words[0]
        return None

    def _sweep(self, words: list[str]) -> str | None:
        if not words:
            return f"{self.span[0]} {self.span[1]} 450"
        low, high = self._limits
        self.span = [min(max(int(word), low), high) for word in words[:2]]
        return None

    def _received_dbm(self, axis: FloatArray) -> FloatArray:
        self.wait(0.05)
        levels = spectrum_dbm(self.world, axis, self.rbw_hz, interferer="interferer" in self.faults)
        return np.round((levels - self.external_gain_db) * _STEPS_PER_DB) / _STEPS_PER_DB

    def _scan(self, words: list[str]) -> str | None:
        start, stop, points, mask = map(int, words)
        self.continuous = False
        if self.mode[1] != "input" or mask != 3 or "touched" in self.faults:
            self.faults.discard("touched")
            return None
        axis = np.linspace(start, stop, points).round()
        levels = self._received_dbm(axis)
        if self._reference_dbm is None:
            self._reference_dbm = self._received_dbm(axis)
        if "frozen" in self.faults:
            levels = self._reference_dbm
        elif self.faults & {"subtracted", "normalised"}:
            levels = levels - self._reference_dbm
        levels = levels + _ABOVE_DBM[self.unit]
        if "not-a-number" in self.faults:
            levels[points // 2] = np.nan
        rows = zip(axis, levels, strict=True)
        return "\n".join(f"{hz:.0f} {_printed(dbm)} 0.000000000 " for hz, dbm in rows)

    def _scan_raw(self, words: list[str]) -> bytes:
        """What the receiver gives, before anything is done to a trace."""
        start, stop, points = map(int, words)
        levels = self._received_dbm(start + (stop - start) // points * np.arange(float(points)))
        counts = np.round((levels + self.zero_db) * _STEPS_PER_DB).astype("<u2")
        return b"{" + b"".join(b"x" + count.tobytes() for count in counts) + b"}"


class TinySaBasic(TinySa):
    info = "tinySA v0.3\nVersion: tinySA_v1.4 SIMULATED"
    zero_db = 128
    inputs_hz = (("low", 0, 350_000_000), ("high", 240_000_000, 960_000_000))


def _printed(level: float) -> str:
    """Firmware before 1.4-230 prints a leading ten as the character after 9."""
    if level in (-10, -100):
        return f"-:.000000e+0{int(level == -100)}"
    return f"{level:.6e}"
