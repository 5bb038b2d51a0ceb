"""A simulated GRBL 1.1, with X and Y in degrees."""

import re

from antbench.instruments.sim.positioners.table import SimulatedTable
from antbench.instruments.sim.world import World

_BANNER = "\r\nGrbl 1.1h ['$' for help]\r\n"
_WORD = re.compile(r"([A-Z])(-?\d*\.?\d+)")
_REPORTS_AN_OFFSET = 10


class Grbl(SimulatedTable):
    """With the fault `limit` a move hits a limit switch, and with `brownout` the board restarts."""

    serial = True
    known_faults = (*SimulatedTable.known_faults, "limit", "brownout")

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.offset = (0.0, 0.0)
        """As G92 sets it."""
        self.alarm = False
        self._hold = ""
        self._feed = 0.0
        self._reports = 1

    def receive(self, data: bytes) -> bytes:
        actions = {"?": self._report, "!": self._feed_hold, "\x18": self._reset}
        reply = b""
        for character in data.decode("latin-1").replace("\r", "\n"):
            if character in actions:
                reply += actions[character]().encode()
            else:
                reply += super().receive(character.encode("latin-1"))
        return reply

    def answer(self, line: str) -> bytes:
        return f"{self._obey(line.upper().replace(' ', ''))}\r\n".encode()

    def _obey(self, line: str) -> str:
        if line == "$I":
            return (
                "error:8"
                if self.moving
                else "[VER:1.1h.20190825:SIMULATED]\r\n[OPT:V,15,128]\r\nok"
            )
        if line == "$X":
            self.alarm = False
            return "[MSG:Caution: Unlocked]\r\nok"
        if self.alarm and line:
            return "error:9"
        words = _WORD.findall(line)
        if _WORD.sub("", line) or any(letter not in "GXYF" for letter, _ in words):
            return "error:20"
        values = {letter: float(number) for letter, number in words}
        here = self.angles()
        self._feed = values.get("F", self._feed)
        x, y = (values.get(axis, here[n] - self.offset[n]) for n, axis in enumerate("XY"))
        if ("G", "92") in words:
            self.offset, self._reports = (here[0] - x, here[1] - y), 0
        elif values.keys() & {"X", "Y"}:
            return self._move(x + self.offset[0], y + self.offset[1])
        return "ok"

    def _move(self, x: float, y: float) -> str:
        if not self._feed:
            return "error:22"
        if "limit" in self.faults:
            self.alarm = True
            return "ok\r\nALARM:1\r\n[MSG:Reset to continue]"
        if "brownout" in self.faults:
            return f"ok{self._reset()}"
        self.halt()
        self.speed_deg_per_s = self._feed / 60
        self.go(x, y)
        return "ok"

    def _report(self) -> str:
        state = "Alarm" if self.alarm else self._hold or ("Run" if self.moving else "Idle")
        self._hold = self._hold and "Hold:0"
        fields = [state, "MPos:{:.3f},{:.3f},0.000".format(*self.angles()), "FS:0,0"]
        if self._reports % _REPORTS_AN_OFFSET == 0:
            fields.append("WCO:{:.3f},{:.3f},0.000".format(*self.offset))
        self._reports += 1
        return f"<{'|'.join(fields)}>\r\n"

    def _feed_hold(self) -> str:
        self._hold = "Hold:1" if self.moving else "Hold:0"
        self.halt()
        return ""

    def _reset(self) -> str:
        in_motion = self.moving or self._hold == "Hold:1"
        self.halt()
        self.alarm |= in_motion
        self.offset, self._hold, self._feed, self._reports = (0.0, 0.0), "", 0.0, 0
        return "ALARM:3\r\n" * in_motion + _BANNER
