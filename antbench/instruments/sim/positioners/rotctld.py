"""A simulated rotctld. Its replies are those of Hamlib 4.5's dummy rotator."""

from antbench.instruments.sim.positioners.table import SimulatedTable

_LIMITS = {
    "Minimum Azimuth": -180.0,
    "Maximum Azimuth": 450.0,
    "Minimum Elevation": 0.0,
    "Maximum Elevation": 180.0,
}
_NAMES = {"p": "get_pos", "P": "set_pos", "S": "stop", "_": "get_info"}


class Rotctld(SimulatedTable):
    def answer(self, line: str) -> bytes:
        word, *arguments = line.removeprefix("+").split() or [""]
        command = _NAMES.get(word, word.removeprefix("\\"))
        outcome = self._obey(command, arguments)
        if outcome is None:
            return b""
        code, values = outcome
        if line.startswith("+"):
            labelled = (f"{name}: {value}" if name else value for name, value in values)
            lines = [" ".join([f"{command}:", *arguments]), *labelled, f"RPRT {code}"]
        else:
            lines = [value for _, value in values] or [f"RPRT {code}"]
        return "".join(f"{each}\n" for each in lines).encode("latin-1")

    def _obey(self, command: str, arguments: list[str]) -> tuple[int, list[tuple[str, str]]] | None:
        match command, arguments:
            case "get_pos", _:
                azimuth, elevation = self.angles()
                return 0, [("Azimuth", f"{azimuth:.2f}"), ("Elevation", f"{elevation:.2f}")]
            case "set_pos", [azimuth_text, elevation_text]:
                return self._set_position(azimuth_text, elevation_text), []
            case "stop", _:
                self.halt()
                return 0, []
            case "get_info", _:
                return 0, [("Info", "SIMULATED rotator")]
            case "dump_state", _:
                limits = [(name, f"{value:f}") for name, value in _LIMITS.items()]
                return 0, [("rotctld Protocol Ver", "1"), *limits, ("", "done")]
        return None

    def _set_position(self, azimuth_text: str, elevation_text: str) -> int:
        low, high, lowest, highest = _LIMITS.values()
        try:
            azimuth, elevation = float(azimuth_text), float(elevation_text)
        except ValueError:
            return -1
        if not (low <= azimuth <= high and lowest <= elevation <= highest):
            return -1
        self.go(azimuth, elevation)
        return 0
