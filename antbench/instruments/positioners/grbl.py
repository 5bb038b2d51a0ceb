"""A stepper table under GRBL 1.1 (its interface.md), with one unit of X, and of Y, a degree."""

import contextlib
import re
import time
from dataclasses import dataclass

from antbench.instruments.catalogue import Context
from antbench.instruments.links.transport import LinkError, LinkTimeout, Transport
from antbench.instruments.positioners.controller import (
    UNLIMITED,
    Controller,
    limited,
    second_travel,
)
from antbench.instruments.roles import Position, Travel

DEFAULT_SPEED_DEG_PER_S = 10.0
_ONE_TURN = (-180.0, 180.0)
_PAIR = r"(-?\d+\.\d+),(-?\d+\.\d+)"
_STATUS = re.compile(rf"<([\w:]+)\|([MW])Pos:{_PAIR}[^>]*>")
_SOFT_RESET = "\x18"
_BOOT_S = 4.0
_BRAKING_S = 5.0
# The work offset comes with at least every 30th report.
_REPORTS_TO_AN_OFFSET = 31


@dataclass(frozen=True)
class _Status:
    state: str
    x: float
    y: float


class Grbl(Controller):
    def __init__(self, transport: Transport, context: Context) -> None:
        super().__init__(transport, "GRBL")
        connection = context.connection
        self.travel = Travel(
            limited(connection.azimuth_limits_deg, _ONE_TURN, UNLIMITED),
            second_travel(connection, _ONE_TURN, UNLIMITED),
            keeps_zero=False,
        )
        self._feed = 60 * (connection.speed_deg_per_s or DEFAULT_SPEED_DEG_PER_S)
        self._offset: tuple[float, float] | None = None
        self._await_boot()
        self._send_stop()
        self.position()
        version = re.search(r"\[VER:([^\]]*)", " ".join(self._line("$I", optional=True)))
        self.identity = f"GRBL {version[1].strip(':') if version else '1.1'}"

    def position(self) -> Position:
        status = self._status()
        if status.state not in ("Idle", "Run", "Jog", "Home"):
            advice = (
                "Home it with $H or unlock it with $X" if status.state == "Alarm" else "Free it"
            )
            raise self._error("?", f"it is in the state {status.state}. {advice}, and try again")
        return Position(status.x, status.y if self.travel.second_deg else 0.0)

    def _send_move(self, target: Position) -> None:
        second = f" Y{target.elevation_deg:z.3f}" if self.travel.second_deg else ""
        self._line("G21 G90")
        self._line(f"G1 X{target.azimuth_deg:z.3f}{second} F{self._feed:.1f}")

    def _send_stop(self) -> None:
        """Hold, and reset once it stands: a reset in motion would lose the position."""
        with self._exchange("!", ""):
            pass
        deadline = time.monotonic() + _BRAKING_S
        while (held := self._status()).state in ("Run", "Jog", "Hold:1"):
            if time.monotonic() > deadline:
                raise self._error("!", "it does not stop")
            time.sleep(0.02)
        if held.state != "Hold:0":
            return
        with self._exchange(_SOFT_RESET, ""):
            next(line for line in self._lines(b"\n") if line.startswith("Grbl"))
        self._offset = None
        after = self._status()
        if after.state == "Idle" and (after.x, after.y) != (held.x, held.y):
            # The reset forgot a zero that was set with G92.
            self._line(f"G92 X{held.x:z.3f} Y{held.y:z.3f}")
            self._offset = None

    def _await_boot(self) -> None:
        """Opening the port resets most boards, which are then deaf for a second or two."""
        deadline = time.monotonic() + _BOOT_S
        while time.monotonic() < deadline:
            self._transport.write(b"?")
            with contextlib.suppress(LinkTimeout):
                self._transport.read_until(b">", 0.3)
                return self._transport.discard_input(0.05)
        raise LinkError(f"{self._label}: no status report. Check the port and the baud rate.")

    def _status(self) -> _Status:
        for _ in range(_REPORTS_TO_AN_OFFSET):
            state, frame, x, y = self._report()
            if frame == "W" or self._offset is not None:
                break
        self._offset = self._offset or (0.0, 0.0)
        x_offset, y_offset = (0.0, 0.0) if frame == "W" else self._offset
        return _Status(state, round(x - x_offset, 3), round(y - y_offset, 3))

    def _report(self) -> tuple[str, str, float, float]:
        with self._exchange("?", ""):
            report = self._reply("?", "<")[-1]
            found = _STATUS.fullmatch(report)
            if not found:
                raise self._error("?", f"{report[:60]!r} is not a status report of GRBL 1.1")
        if offset := re.search(f"WCO:{_PAIR}", report):
            self._offset = float(offset[1]), float(offset[2])
        return found[1], found[2], float(found[3]), float(found[4])

    def _line(self, command: str, *, optional: bool = False) -> list[str]:
        # LF alone: after CR LF there would be two replies.
        with self._exchange(command, "\n"):
            reply = self._reply(command, "ok", "error")
        if reply[-1] != "ok" and not optional:
            raise self._error(command, f"it answers {reply[-1][:40]}")
        return reply

    def _reply(self, command: str, *endings: str) -> list[str]:
        lines = []
        for line in self._lines(b"\n"):
            if line.startswith("ALARM"):
                cause = {"1": ", a limit switch", "2": ", a soft limit"}.get(line[6:], "")
                raise self._error(command, f"{line[:20]}{cause}. Free the table and home it")
            if line.startswith("Grbl"):
                raise self._error(command, "it restarted and lost its position. Check its supply")
            lines.append(line)
            if line.startswith(endings):
                break
        return lines
