"""A simulated Windfreak SynthHD, with channel A cabled to the range, and left sweeping."""

import re

from antbench.instruments.sim.device import Device
from antbench.instruments.sim.world import World

_COMMAND = re.compile(r"([A-Za-z/])(\?|-?[\d.]+)?|([+-])")
_LIMITS = {"f": (10.0, 15000.0), "W": (-80.0, 20.0)}
_HIGHEST_LEVELLED_DBM = 17.0
_LOST_TO_A_FUNCTION_DB = 3.0


class SynthHd(Device):
    """With the fault `stuck-on` the output stages ignore being switched off."""

    known_faults = ("stuck-on",)
    serial = True

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.channels = [{"f": 1000.0, "W": 0.0, "h": 0.0, "E": 0.0, "r": 0.0} for _ in "AB"]
        self.eeprom_writes = 0
        self.functions = dict.fromkeys("cgAjD/w", True)
        """Repeated and running sweep, AM, the two pulse modes, FM and the trigger's function."""
        self._selected = self.channels[1]

    def receive(self, data: bytes) -> bytes:
        commands = _COMMAND.findall(data.decode("latin-1"))
        replies = [self._obey(letter or sign, value) for letter, value, sign in commands]
        cabled = self.channels[0]
        on = all(cabled[stage] for stage in "hEr")
        level_dbm = cabled["W"] - _LOST_TO_A_FUNCTION_DB * any(self.functions.values())
        self.world.carrier = (cabled["f"] * 1e6, level_dbm) if on else None
        return "".join(f"{reply}\n" for reply in replies if reply is not None).encode()

    def _obey(self, letter: str, value: str) -> str | None:
        channel = self._selected
        if letter == "C":
            self._selected = self.channels[value == "1"]
        elif letter in self.functions and value.isdigit():
            self.functions[letter] = value != "0"
        elif letter == "e":
            self.eeprom_writes += 1
        elif letter in channel and value == "?":
            return f"{channel[letter]:.8f}" if letter in _LIMITS else f"{channel[letter]:.0f}"
        elif letter in channel and value:
            stuck = "stuck-on" in self.faults and channel[letter] == 1
            low, high = _LIMITS.get(letter, (float(stuck), 1.0))
            channel[letter] = min(max(float(value), low), high)
        return {
            "+": "WFT SynthHD 1",
            "-": "SIMULATED",
            "v": "Firmware Version 3.22",
            "p": f"{channel['E']:.0f}",
            "V": str(int(channel["W"] <= _HIGHEST_LEVELLED_DBM)),
        }.get(letter)
