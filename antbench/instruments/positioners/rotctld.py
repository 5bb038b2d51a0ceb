"""Any rotator that Hamlib drives, through its rotctld daemon (manual page rotctld(1))."""

import re

from antbench.instruments.catalogue import Context
from antbench.instruments.links.transport import Transport
from antbench.instruments.positioners.controller import Controller, limited, second_travel
from antbench.instruments.roles import Position, Travel

_CODES = {
    1: "an argument is invalid or outside the rotator's limits",
    4: "this rotator cannot do that",
    5: "the rotator does not answer rotctld",
    6: "rotctld cannot reach the rotator's port",
    8: "the rotator's answer makes no sense to rotctld; check its model number",
    9: "the rotator rejected it",
    11: "this rotator cannot do that",
    21: "it is outside the rotator's limits",
}
_NUMBER = r"(-?\d+(?:\.\d+)?)"
# Hamlib 4.0 states the limits as bare numbers, after its protocol version and the model.
_BARE_LIMITS = re.compile(rf"^\d+\n\d+\n{_NUMBER}\n{_NUMBER}\n{_NUMBER}\n{_NUMBER}$", re.MULTILINE)
_LIMIT_NAMES = (
    "min_az|Minimum Azimuth",
    "max_az|Maximum Azimuth",
    "min_el|Minimum Elevation",
    "max_el|Maximum Elevation",
)


class Rotctld(Controller):
    def __init__(self, transport: Transport, context: Context) -> None:
        super().__init__(transport, "rotctld", context)
        connection = context.connection
        info = re.search(r"Info: *(.+)", self._command("_", optional=True))
        self.identity = f"Hamlib rotctld, {info[1] if info else 'rotator'}"
        low, high, second_low, second_high = self._limits()
        self.travel = Travel(
            limited(connection.azimuth_limits_deg, (low, high), (low, high)),
            second_travel(connection, (second_low, second_high), (second_low, second_high)),
        )
        self._elevation_deg = min(max(self._angles()[1], second_low), second_high)

    def position(self) -> Position:
        azimuth_deg, elevation_deg = self._angles()
        return Position(azimuth_deg, elevation_deg if self.travel.second_deg else 0.0)

    def _send_move(self, target: Position) -> None:
        # With one number, rotctld would take the next line for the other.
        second_deg = target.elevation_deg if self.travel.second_deg else self._elevation_deg
        self._command(f"P {target.azimuth_deg:z.2f} {second_deg:z.2f}")

    def _send_stop(self) -> None:
        self._command("S")

    def _resynchronise(self) -> None:
        self._transport.reconnect()

    def _angles(self) -> tuple[float, float]:
        reply = self._command("p")
        found = re.search(rf"Azimuth: {_NUMBER}\nElevation: {_NUMBER}\n", reply)
        if not found:
            raise self._error("p", f"the reply {reply[:60]!r} is no position")
        return float(found[1]), float(found[2])

    def _limits(self) -> list[float]:
        state = self._command("\\dump_state", optional=True)
        named = [re.search(rf"(?:{name})\s*[=:]\s*{_NUMBER}", state) for name in _LIMIT_NAMES]
        if all(named):
            return [float(found[1]) for found in named if found]
        bare = _BARE_LIMITS.search(state)
        return list(map(float, bare.groups())) if bare else [0.0, 360.0, 0.0, 90.0]

    def _command(self, command: str, *, optional: bool = False) -> str:
        """The + asks for the extended reply, which always ends in RPRT."""
        reply = ""
        with self._exchange(f"+{command}", "\n"):
            for line in self._lines(b"\n"):
                if status := re.fullmatch(r"RPRT -?(\d+)", line):
                    break
                reply += f"{line}\n"
        if status and (code := int(status[1])) and not optional:
            raise self._error(command, f"{_CODES.get(code, 'it failed')} (RPRT -{code})")
        return reply
