"""A simulated GS-232B, which reads and takes whole degrees."""

import math
import re

from antbench.instruments.sim.positioners.table import SimulatedTable
from antbench.instruments.sim.world import World

_BOOTLOADER_S = 1.5
_MOVES_IGNORED_S = 5.0


class Gs232(SimulatedTable):
    """With the fault `restarts` it is K3NG's copy on an Arduino, which starts again when the port
    is opened: deaf at first, and then ignoring moves for a while."""

    known_faults = (*SimulatedTable.known_faults, "restarts")
    line_end = b"\r"
    serial = True
    position_format = "AZ={0:03.0f}  EL={1:03.0f}\r\n"
    """Other makes answer in other forms."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.bootloader_s = _BOOTLOADER_S
        self._opened_s: float | None = None

    def _running_s(self) -> float:
        # A pseudo-terminal does not show that it is opened, so the first bytes stand for that.
        if self._opened_s is None:
            self._opened_s = self.world.now()
        booting = "restarts" in self.faults
        return self.world.now() - self._opened_s - self.bootloader_s if booting else math.inf

    def answer(self, line: str) -> bytes:
        running_s = self._running_s()
        if running_s < 0:
            return b""
        command = line.strip().upper()
        move = re.fullmatch(r"W(\d{3}) (\d{3})|M(\d{3})", command)
        if command == "C2":
            azimuth, elevation = self.angles()
            shown = azimuth if 0 <= azimuth <= 450 else azimuth % 360
            return self.position_format.format(shown, elevation).encode()
        if command == "S":
            self.halt()
        elif move and running_s < _MOVES_IGNORED_S:
            return b""
        elif move and int(move[1] or move[3]) <= 450 and int(move[2] or 0) <= 180:
            self.go(float(move[1] or move[3]), float(move[2] or self.angles()[1]))
        else:
            return b"?>\r\n"
        return b"\r"
