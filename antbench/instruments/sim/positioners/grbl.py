"""A simulated GRBL 1.1, with X and Y in degrees."""

import re

from antbench.instruments.sim.positioners.table import SimulatedTable
from antbench.instruments.sim.world import World

_BANNER = "\r\nGrbl 1.1h ['$' for help]\r\n"
_WORD = re.compile(r"([A-Z])(-?\d*\.?\d+)")
_REPORTS_AN_OFFSET = 10


class Grbl(SimulatedTable):
    """With the fault `limit` a move hits a limit switch, with `soft-limit` it is refused, and with
    `brownout` the board restarts. `inches` is $13=1, and `homing` is $22=1."""

    serial = True
    known_faults = (
        *SimulatedTable.known_faults,
        "limit",
        "soft-limit",
        "brownout",
        "inches",
        "homing",
    )

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.offset = (0.0, 0.0)
        """As G92 sets it."""
        self.alarm = False
        self.homed = False
        self.halted = False
        """After a limit's alarm it does nothing but wait for a reset."""
        self._hold = ""
        self._hold_pending = False
        self._feed = 0.0
        self._reports = 1

    def receive(self, data: bytes) -> bytes:
        actions = {"?": self._report, "!": self._flag_hold, "\x18": self._reset}
        reply = b""
        for character in data.decode("latin-1").replace("\r", "\n"):
            if self.halted and character != "\x18":
                continue
            if character != "?":
                self._feed_hold()
            if character in actions:
                reply += actions[character]().encode()
            else:
                reply += super().receive(character.encode("latin-1"))
        return reply

    @property
    def state(self) -> str:
        """Once it has acted on all that it was sent."""
        self._feed_hold()
        return self._state()

    def _state(self) -> str:
        locked = self.alarm or ("homing" in self.faults and not self.homed)
        return "Alarm" if locked else self._hold or ("Run" if self.moving else "Idle")

    def answer(self, line: str) -> bytes:
        return f"{self._obey(line.upper().replace(' ', ''))}\r\n".encode()

    def _obey(self, line: str) -> str:
        if line.startswith("$"):
            return "error:8" if self.moving else self._system_command(line)
        if self._state() == "Alarm" and line:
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

    def _system_command(self, line: str) -> str:
        inches, homing = (int(name in self.faults) for name in ("inches", "homing"))
        if line == "$I":
            return "[VER:1.1h.20190825:SIMULATED]\r\n[OPT:V,15,128]\r\nok"
        if line == "$$":
            return f"$1=255\r\n$10=1\r\n$13={inches}\r\n$22={homing}\r\n$130=360.000\r\nok"
        if line == "$X":
            self.alarm, self.homed = False, True
            return "[MSG:Caution: Unlocked]\r\nok"
        if line != "$H":
            return "error:3"
        if not homing:
            return "error:5"
        self.go(0.0, 0.0)
        self.await_arrival()
        self.alarm, self.homed = False, True
        return "ok"

    def _move(self, x: float, y: float) -> str:
        if not self._feed:
            return "error:22"
        for fault, lines in (("limit", "ok\r\nALARM:1"), ("soft-limit", "ALARM:2")):
            if fault in self.faults:
                self.alarm = self.halted = True
                return f"{lines}\r\n[MSG:Reset to continue]"
        if "brownout" in self.faults:
            return f"ok{self._reset()}"
        self.halt()
        self.speed_deg_per_s = self._feed / 60
        self.go(x, y)
        return "ok"

    def _report(self) -> str:
        """A hold that came just before is acted on only after this report."""
        fields = [self._state(), f"MPos:{self._coordinates(self.angles())}", "FS:0,0"]
        self._hold = self._hold and "Hold:0"
        self._feed_hold()
        if self._reports % _REPORTS_AN_OFFSET == 0:
            fields.append(f"WCO:{self._coordinates(self.offset)}")
        self._reports += 1
        return f"<{'|'.join(fields)}>\r\n"

    def _coordinates(self, pair: tuple[float, float]) -> str:
        in_inches = "inches" in self.faults
        return ",".join(f"{n / 25.4:.4f}" if in_inches else f"{n:.3f}" for n in (*pair, 0))

    def _flag_hold(self) -> str:
        self._hold_pending = True
        return ""

    def _feed_hold(self) -> None:
        if self._hold_pending and self._state() != "Alarm":
            self._hold = "Hold:1" if self.moving else "Hold:0"
            self.halt()
        self._hold_pending = False

    def _reset(self) -> str:
        in_motion = self.moving or self._hold == "Hold:1"
        self.halt()
        self.alarm, self.halted = self.alarm or in_motion, False
        self.offset, self._hold, self._feed, self._reports = (0.0, 0.0), "", 0.0, 0
        return "ALARM:3\r\n" * in_motion + _BANNER
