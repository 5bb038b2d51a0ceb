"""A stepper table under GRBL 1.1 (its interface.md), with one unit of X, and of Y, a degree."""

import contextlib
import re
from dataclasses import dataclass

from antbench.errors import InstrumentError
from antbench.instruments.catalogue import Context
from antbench.instruments.links.transport import LinkError, LinkTimeout, Transport
from antbench.instruments.positioners.controller import (
    HOMING_S,
    ONE_TURN,
    UNLIMITED,
    Controller,
    limited,
    second_travel,
)
from antbench.instruments.roles import Position, Travel

DEFAULT_SPEED_DEG_PER_S = 10.0
_MM_PER_INCH = 25.4
_PAIR = r"(-?\d+\.\d+),(-?\d+\.\d+)"
_STATUS = re.compile(rf"<([\w:]+)\|([MW])Pos:{_PAIR}[^>]*>")
_SOFT_RESET = "\x18"
BOOT_S = 4.0
_BRAKING_S = 5.0
# The work offset comes with at least every 30th report.
_REPORTS_TO_AN_OFFSET = 31
# Homing it from another program does not help, since opening the port restarts most boards.
_ALARM_ADVICE = (
    "If it has homing switches, set home = true in the bench file. If not, set $22=0 on the "
    "board, free the table and switch the board off and on"
)


@dataclass(frozen=True)
class _Status:
    state: str
    x: float
    y: float


class _Alarm(InstrumentError):
    """Its motors stand. After a limit's alarm it answers nothing until it is reset."""


class Grbl(Controller):
    def __init__(self, transport: Transport, context: Context) -> None:
        super().__init__(transport, "GRBL", context)
        connection = context.connection
        self.travel = Travel(
            limited(connection.azimuth_limits_deg, ONE_TURN, UNLIMITED),
            second_travel(connection, ONE_TURN, UNLIMITED),
            keeps_zero=bool(connection.home),
        )
        self._feed = 60 * (connection.speed_deg_per_s or DEFAULT_SPEED_DEG_PER_S)
        self._offset: tuple[float, float] | None = None
        self._needs_reset = False
        self._await_boot()
        held = self._hold_and_reset()
        # With $13=1 it reports inches, whatever G21 says.
        self._scale = _MM_PER_INCH if "$13=1" in self._line("$$", optional=True) else 1.0
        self._restore_zero(held)
        self.position()
        version = re.search(r"\[VER:([^\]]*)", " ".join(self._line("$I", optional=True)))
        self.identity = f"GRBL {version[1].strip(':') if version else '1.1'}"

    def position(self) -> Position:
        status = self._status()
        awaits_homing = status.state == "Alarm" and self._must_home
        if status.state not in ("Idle", "Run", "Jog", "Home") and not awaits_homing:
            advice = _ALARM_ADVICE if status.state == "Alarm" else "Free it, and try again"
            raise self._error("?", f"it is in the state {status.state}. {advice}")
        x_deg, y_deg = self._degrees(status)
        return Position(x_deg, y_deg if self.travel.second_deg else 0.0)

    def _send_home(self) -> None:
        # While it homes it takes no notice of a hold.
        self._needs_reset = True
        reply = self._line("$H", optional=True, timeout_s=HOMING_S)[-1]
        self._needs_reset, self._offset = False, None
        if reply != "ok":
            raise self._error("$H", f"it answers {reply[:40]}. Homing needs switches and $22=1")

    def _send_move(self, target: Position) -> None:
        second = f" Y{target.elevation_deg:z.3f}" if self.travel.second_deg else ""
        self._line("G21 G90")
        self._line(f"G1 X{target.azimuth_deg:z.3f}{second} F{self._feed:.1f}")

    def _send_stop(self) -> None:
        if self._needs_reset:
            return self._reset()
        try:
            return self._restore_zero(self._hold_and_reset())
        except _Alarm:
            return self._reset()
        except LinkTimeout:
            self._needs_reset = True
            raise

    def _hold_and_reset(self) -> _Status | None:
        """Where it was held. A reset in motion would lose the position."""
        with self._exchange("!", ""):
            pass
        # It answers a ? before it acts on a ! that came with it.
        self._report()
        deadline = self._clock.now() + _BRAKING_S
        while (held := self._status()).state in ("Run", "Jog", "Hold:1"):
            if self._clock.now() > deadline:
                raise self._error("!", "it does not stop")
            self._clock.wait(0.02)
        if held.state != "Hold:0":
            return None
        self._reset()
        return held

    def _reset(self) -> None:
        with self._exchange(_SOFT_RESET, ""):
            next(line for line in self._lines(b"\n") if line.startswith("Grbl"))
        self._needs_reset, self._offset = False, None

    def _restore_zero(self, held: _Status | None) -> None:
        """A reset forgets a zero that was set with G92."""
        if held is None:
            return
        after = self._status()
        if after.state == "Idle" and self._degrees(after) != self._degrees(held):
            x_deg, y_deg = self._degrees(held)
            self._line(f"G92 X{x_deg:z.3f} Y{y_deg:z.3f}")
            self._offset = None

    def _degrees(self, status: _Status) -> tuple[float, float]:
        return round(status.x * self._scale, 3), round(status.y * self._scale, 3)

    def _await_boot(self) -> None:
        """A board that restarts when the port opens greets; one that does not answers the ?.
        One that does neither may be waiting for a reset after an alarm."""
        for command in ("?", _SOFT_RESET):
            with contextlib.suppress(LinkTimeout):
                self._transport.write(command.encode("ascii"))
                next(line for line in self._lines(b"\n", BOOT_S) if re.search("Grbl|<.*>", line))
                return self._transport.discard_input(0.05)
        raise LinkError(f"{self._label}: no status report. Check the port and the baud rate.")

    def _status(self) -> _Status:
        for _ in range(_REPORTS_TO_AN_OFFSET):
            state, frame, x, y = self._report()
            if frame == "W" or self._offset is not None:
                break
        self._offset = self._offset or (0.0, 0.0)
        x_offset, y_offset = (0.0, 0.0) if frame == "W" else self._offset
        return _Status(state, x - x_offset, y - y_offset)

    def _report(self) -> tuple[str, str, float, float]:
        with self._exchange("?", ""):
            report = self._reply("?", "<")[-1]
            found = _STATUS.fullmatch(report)
            if not found:
                raise self._error("?", f"{report[:60]!r} is not a status report of GRBL 1.1")
        if offset := re.search(f"WCO:{_PAIR}", report):
            self._offset = float(offset[1]), float(offset[2])
        return found[1], found[2], float(found[3]), float(found[4])

    def _line(
        self, command: str, *, optional: bool = False, timeout_s: float | None = None
    ) -> list[str]:
        # LF alone: after CR LF there would be two replies.
        with self._exchange(command, "\n"):
            reply = self._reply(command, "ok", "error", timeout_s=timeout_s)
        if reply[-1] != "ok" and not optional:
            raise self._error(command, f"it answers {reply[-1][:40]}")
        return reply

    def _reply(self, command: str, *endings: str, timeout_s: float | None = None) -> list[str]:
        lines = []
        for line in self._lines(b"\n", timeout_s):
            if line.startswith("ALARM"):
                self._needs_reset = True
                cause = {"1": ", a limit switch", "2": ", a soft limit"}.get(line[6:], "")
                advice = "Free the table, and check azimuth_limits and the switches"
                raise _Alarm(str(self._error(command, f"{line[:20]}{cause}. {advice}")))
            if line.startswith("Grbl"):
                raise self._error(command, "it restarted and lost its position. Check its supply")
            lines.append(line)
            if line.startswith(endings):
                break
        return lines
