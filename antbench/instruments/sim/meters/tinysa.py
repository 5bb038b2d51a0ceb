"""A simulated tinySA Ultra, left in its output mode and showing dBmV."""

import numpy as np

from antbench.instruments.sim.meters.spectrum import spectrum_dbm
from antbench.instruments.sim.shell import ShellDevice, to_unsigned
from antbench.instruments.sim.world import World

_HIGHEST_HZ = 6_000_000_000
_ABOVE_DBM = {"dBm": 0.0, "dBmV": 46.99}


class TinySa(ShellDevice):
    known_faults = ("interferer", "not-a-number", "touched")
    banner = b"\r\ntinySA Shell\r\nch> "

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.mode, self.continuous, self.rbw_hz = "output", True, 600e3
        self._span = [0, 800_000_000]
        self.unit = "dBmV"
        self.on("info", lambda _: "tinySA ULTRA\nVersion: tinySA4_v1.4 SIMULATED")
        self.on("version", lambda _: "tinySA4_v1.4")
        self.on("mode", lambda words: setattr(self, "mode", words[-1]))
        self.on("rbw", lambda words: setattr(self, "rbw_hz", to_unsigned(words[0]) * 1e3))
        self.on("trace", lambda words: setattr(self, "unit", words[0]))
        self.on("resume", lambda _: setattr(self, "continuous", True))
        self.on("sweep", self._sweep)
        self.on("scan", self._scan)

    def _sweep(self, words: list[str]) -> str | None:
        if not words:
            return f"{self._span[0]} {self._span[1]} 450"
        self._span = [min(int(word), _HIGHEST_HZ) for word in words[:2]]
        return None

    def _scan(self, words: list[str]) -> str | None:
        start, stop, points, mask = map(int, words)
        self.continuous = False
        if self.mode != "input" or mask != 3 or "touched" in self.faults:
            self.faults.discard("touched")
            return None
        self.wait(0.05)
        axis = np.linspace(start, stop, points).round()
        levels = spectrum_dbm(self.world, axis, self.rbw_hz, interferer="interferer" in self.faults)
        levels += _ABOVE_DBM.get(self.unit, 0.0)
        if "not-a-number" in self.faults:
            levels[points // 2] = np.nan
        return "\n".join(f"{hz:.0f} {dbm:.6e} 0 " for hz, dbm in zip(axis, levels, strict=True))
