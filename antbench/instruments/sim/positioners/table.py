"""The motors that every simulated positioner has, and where they point the antenna."""

import math
from typing import ClassVar

from antbench.config.bench import PositionerConnection
from antbench.instruments.roles import Position
from antbench.instruments.sim.device import Device
from antbench.instruments.sim.world import World

SPEED_DEG_PER_S = 30.0
_SLACK_DEG = 0.6


def aim(connection: PositionerConnection, position: Position) -> Position:
    """The source's θ and φ as the antenna sees it, from the angles of the two axes."""
    azimuth_deg = position.azimuth_deg - connection.boresight_deg
    if connection.second_axis != "elevation" or not position.elevation_deg:
        return Position(azimuth_deg, position.elevation_deg)
    azimuth, elevation = math.radians(azimuth_deg), math.radians(position.elevation_deg)
    x, y = math.sin(azimuth), math.cos(azimuth) * math.sin(elevation)
    theta = math.acos(math.cos(azimuth) * math.cos(elevation))
    return Position(math.degrees(theta), math.degrees(math.atan2(y, x)))


class SimulatedTable(Device):
    """Both axes run at one speed. A fault acts on the moves that start while it is on: `stall`
    jams half way, `slack` stops a little short, and `runaway` never stops."""

    known_faults: ClassVar[tuple[str, ...]] = ("stall", "slack", "runaway")

    def __init__(self, world: World) -> None:
        super().__init__(world)
        connection = world.bench.instruments.positioner or PositionerConnection()
        self.speed_deg_per_s = connection.speed_deg_per_s or SPEED_DEG_PER_S
        self.driven = False
        """Whether it was told to move and not to stop since. A jammed motor is still driven."""
        self.motion_s = 0.0
        """How long all the moves that were ordered take."""
        self._from = self._to = (connection.boresight_deg, 0.0)
        self._started_s = world.now()
        world.position = lambda: aim(connection, Position(*self.angles()))

    def angles(self) -> tuple[float, float]:
        reach = self.speed_deg_per_s * (self.world.now() - self._started_s)
        azimuth, second = (
            end if abs(end - start) <= reach else start + math.copysign(reach, end - start)
            for start, end in zip(self._from, self._to, strict=True)
        )
        return azimuth, second

    @property
    def moving(self) -> bool:
        return self.angles() != self._to

    def go(self, azimuth_deg: float, second_deg: float) -> None:
        self.halt()
        way_deg = azimuth_deg - self._from[0]
        if "stall" in self.faults:
            azimuth_deg -= way_deg / 2
        elif "slack" in self.faults:
            azimuth_deg -= math.copysign(min(_SLACK_DEG, abs(way_deg)), way_deg)
        elif "runaway" in self.faults and way_deg:
            azimuth_deg = math.copysign(1e6, way_deg)
        self._to, self.driven = (azimuth_deg, second_deg), True
        self.motion_s += max(abs(way_deg), abs(second_deg - self._from[1])) / self.speed_deg_per_s

    def await_arrival(self) -> None:
        way_deg = max(abs(end - at) for at, end in zip(self.angles(), self._to, strict=True))
        self.wait(way_deg / self.speed_deg_per_s + 1e-6)
        self.halt()

    def halt(self) -> None:
        self._from = self._to = self.angles()
        self._started_s, self.driven = self.world.now(), False
