"""Yaesu's GS-232A and GS-232B rotator interfaces, and controllers that copy them."""

import contextlib
import re

from antbench.errors import InstrumentError
from antbench.instruments.catalogue import Context
from antbench.instruments.links.transport import LinkError, Transport
from antbench.instruments.positioners.controller import Controller, limited, second_travel
from antbench.instruments.roles import Position, Travel

# +0aaa+0eee from the A; AZ=aaa  EL=eee from the B, whose copies vary the digits and spaces.
_POSITION = re.compile(r"(?:\+|AZ=)(\d{3,4})\s*(?:(?:\+|EL=)(\d{3,4}))?")
_HIGHEST_AZIMUTH_DEG = 450.0
_HIGHEST_ELEVATION_DEG = 180.0
# A move or a stop has no reply to wait for, and slow firmware drops what follows at once.
_PAUSE_S = 0.05
# K3NG's copy runs on an Arduino, which restarts when the port opens. It is deaf at first and has
# no greeting, so it must be asked until it answers. Then it ignores moves for five seconds.
FIRST_REPLY_S = 1.0
_FIRST_TRIES = 6
_IGNORES_MOVES_S = 5.5
_SLOWEST_START_S = 3.0
# Less than the time for which a table must stand still before it counts as arrived.
_PROOF_S = 0.2


class Gs232(Controller):
    identity = "GS-232 rotator controller"

    def __init__(self, transport: Transport, context: Context) -> None:
        super().__init__(transport, "GS-232", context)
        connection = context.connection
        transport.discard_input(0.05)
        self._stall_s = connection.stall_s
        self._last = self._first_angles()
        self._elevation_deg = self._last[1]
        self._obeys_from_s = self._clock.now() + _IGNORES_MOVES_S
        self._unproven: tuple[str, float] | None = None
        """A move that may have been ignored, and when it was sent."""
        elevations = (0.0, 0.0 if self._elevation_deg is None else _HIGHEST_ELEVATION_DEG)
        self.travel = Travel(
            limited(connection.azimuth_limits_deg, (0.0, 360.0), (0.0, _HIGHEST_AZIMUTH_DEG)),
            second_travel(connection, (0.0, _HIGHEST_ELEVATION_DEG), elevations),
            resolution_deg=1.0,
        )

    def position(self) -> Position:
        before, self._last = self._last, self._angles()
        if self._last != before:
            self._unproven = None
        elif self._unproven:
            self._repeat_if_ignored(*self._unproven)
        azimuth_deg, elevation_deg = self._last
        return Position(azimuth_deg, elevation_deg or 0.0 if self.travel.second_deg else 0.0)

    def _send_move(self, target: Position) -> None:
        if self._elevation_deg is None:
            second, command = None, f"M{target.azimuth_deg:z03.0f}"
        else:
            second = round(target.elevation_deg if self.travel.second_deg else self._elevation_deg)
            command = f"W{target.azimuth_deg:z03.0f} {second:03d}"
        sent_s = self._clock.now()
        self._order(command)
        if sent_s < self._obeys_from_s and (round(target.azimuth_deg), second) != self._last:
            self._unproven = command, sent_s

    def _repeat_if_ignored(self, command: str, sent_s: float) -> None:
        clock, before = self._clock, self._last
        if clock.now() - sent_s < _PROOF_S:
            return
        self._unproven = None
        self._await_motion(before, self._obeys_from_s)
        if self._last == before:
            self._order(command)
            self._await_motion(before, clock.now() + min(self._stall_s, _SLOWEST_START_S))

    def _await_motion(self, before: tuple[float, float | None], until_s: float) -> None:
        while self._last == before and self._clock.now() < until_s:
            self._operator.check_cancelled()
            self._clock.wait(2 * _PAUSE_S)
            self._last = self._angles()

    def _first_angles(self) -> tuple[float, float | None]:
        for _ in range(_FIRST_TRIES - 1):
            # A board that wakes in the middle of a command rejects the rest of it.
            with contextlib.suppress(InstrumentError):
                return self._angles(FIRST_REPLY_S)
            self._clock.wait(0.4)
        try:
            return self._angles(FIRST_REPLY_S)
        except LinkError as error:
            raise LinkError(f"{error} Check the port and the baud rate.") from error

    def _send_stop(self) -> None:
        self._unproven = None
        self._order("S")

    def _order(self, command: str) -> None:
        with self._exchange(command, "\r"):
            self._clock.wait(_PAUSE_S)

    def _angles(self, timeout_s: float | None = None) -> tuple[float, float | None]:
        with self._exchange("C2", "\r"):
            # A move may have been answered with a lone CR.
            reply = next(filter(None, self._lines(b"\r", timeout_s)))
            if "?>" in reply:
                raise self._error("C2", "it rejected this or the last move. Check azimuth_limits")
            found = _POSITION.fullmatch(reply)
            if not found or float(found[1]) > _HIGHEST_AZIMUTH_DEG:
                raise self._error("C2", f"{reply[:40]!r} is no position. Check the baud rate")
        return float(found[1]), float(found[2]) if found[2] else None
