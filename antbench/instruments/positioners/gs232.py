"""Yaesu's GS-232A and GS-232B rotator interfaces, and controllers that copy them."""

import re
import time

from antbench.instruments.catalogue import Context
from antbench.instruments.links.transport import Transport
from antbench.instruments.positioners.controller import Controller, limited, second_travel
from antbench.instruments.roles import Position, Travel

# +0aaa+0eee from the A; AZ=aaa  EL=eee from the B, whose copies vary the digits and spaces.
_POSITION = re.compile(r"(?:\+|AZ=)(\d{3,4})\s*(?:(?:\+|EL=)(\d{3,4}))?")
_HIGHEST_AZIMUTH_DEG = 450.0
_HIGHEST_ELEVATION_DEG = 180.0
# A move or a stop has no reply to wait for, and slow firmware drops what follows at once.
_PAUSE_S = 0.05


class Gs232(Controller):
    identity = "GS-232 rotator controller"

    def __init__(self, transport: Transport, context: Context) -> None:
        super().__init__(transport, "GS-232")
        connection = context.connection
        transport.discard_input(0.05)
        self._elevation_deg = self._angles()[1]
        elevations = (0.0, 0.0 if self._elevation_deg is None else _HIGHEST_ELEVATION_DEG)
        self.travel = Travel(
            limited(connection.azimuth_limits_deg, (0.0, 360.0), (0.0, _HIGHEST_AZIMUTH_DEG)),
            second_travel(connection, (0.0, _HIGHEST_ELEVATION_DEG), elevations),
            resolution_deg=1.0,
        )

    def position(self) -> Position:
        azimuth_deg, elevation_deg = self._angles()
        return Position(azimuth_deg, elevation_deg or 0.0 if self.travel.second_deg else 0.0)

    def _send_move(self, target: Position) -> None:
        if self._elevation_deg is None:
            self._order(f"M{target.azimuth_deg:03.0f}")
        else:
            second_deg = target.elevation_deg if self.travel.second_deg else self._elevation_deg
            self._order(f"W{target.azimuth_deg:z03.0f} {second_deg:z03.0f}")

    def _send_stop(self) -> None:
        self._order("S")

    def _order(self, command: str) -> None:
        with self._exchange(command, "\r"):
            time.sleep(_PAUSE_S)

    def _angles(self) -> tuple[float, float | None]:
        with self._exchange("C2", "\r"):
            # A move may have been answered with a lone CR.
            reply = next(filter(None, self._lines(b"\r")))
            if "?>" in reply:
                raise self._error("C2", "it rejected this or the last move. Check azimuth_limits")
            found = _POSITION.fullmatch(reply)
            if not found or float(found[1]) > _HIGHEST_AZIMUTH_DEG:
                raise self._error("C2", f"{reply[:40]!r} is no position. Check the baud rate")
        return float(found[1]), float(found[2]) if found[2] else None
