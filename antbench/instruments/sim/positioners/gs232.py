"""A simulated GS-232B, which reads and takes whole degrees."""

import re

from antbench.instruments.sim.positioners.table import SimulatedTable


class Gs232(SimulatedTable):
    line_end = b"\r"
    serial = True
    position_format = "AZ={0:03.0f}  EL={1:03.0f}\r\n"
    """Other makes answer in other forms."""

    def answer(self, line: str) -> bytes:
        command = line.strip().upper()
        move = re.fullmatch(r"W(\d{3}) (\d{3})|M(\d{3})", command)
        if command == "C2":
            azimuth, elevation = self.angles()
            shown = azimuth if 0 <= azimuth <= 450 else azimuth % 360
            return self.position_format.format(shown, elevation).encode()
        if command == "S":
            self.halt()
        elif move and int(move[1] or move[3]) <= 450 and int(move[2] or 0) <= 180:
            self.go(float(move[1] or move[3]), float(move[2] or self.angles()[1]))
        else:
            return b"?>\r\n"
        return b"\r"
