"""A bench's positioner in the pattern's own angles, where 0° is boresight."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import cast

from antbench.analysis.pattern.model import wrap_deg
from antbench.analysis.trace import Trace
from antbench.config.bench import PositionerConnection
from antbench.errors import AntbenchError, InputError
from antbench.instruments.bench import Bench
from antbench.instruments.positioners.controller import Controller
from antbench.instruments.roles import Position
from antbench.measure.motion import Motion

_FASTEST_DEG_PER_S = 500.0
_SHORTEST_TIMED_DEG = 20.0


@dataclass(frozen=True)
class Sample:
    """A reading, and where the table was found to be."""

    trace: Trace
    angle_deg: float
    second_deg: float
    smear_deg: float = 0.0


class Turntable:
    def __init__(self, bench: Bench, settle_s: float | None = None) -> None:
        if not bench.has("positioner"):
            raise InputError(
                "This needs a positioner, and the bench file has none. For a table that you turn "
                'by hand, add under [instruments]: positioner = { driver = "manual" }'
            )
        self.connection = cast(PositionerConnection, bench.connection("positioner"))
        self.positioner = bench.positioner
        self.travel = self.positioner.travel
        self._operator = bench.operator
        self._settle_s = self.connection.settle_s if settle_s is None else settle_s
        self._clock = bench.clock("positioner")
        if bench.file.simulation is not None and self.travel.by_hand:
            from antbench.instruments.sim.positioners.table import aim

            # A simulated bench follows a table that is turned by hand.
            world = bench.simulator.world
            world.position = lambda: aim(self.connection, self.positioner.position())
        if isinstance(self.positioner, Controller):
            self.positioner.home()
        # A recording, or a served simulator, need not take a move's time.
        self._doubts_done = not self.travel.reads_position and (
            bench.file.simulation is not None or not bench.simulated
        )
        self.said_done_too_soon = False
        self._motion = Motion(self.positioner, self.connection, self._clock)

    def azimuth_for(self, angle_deg: float) -> float | None:
        """The controller's angle for this direction, if it has one within its travel."""
        low, high = self.travel.azimuth_deg
        choices = (angle_deg + self.connection.boresight_deg + 360 * n for n in (0, 1, -1, 2, -2))
        return next((round(each, 6) for each in choices if low <= round(each, 6) <= high), None)

    def route(self, angles_deg: dict[int, float]) -> list[int]:
        """The keys in the order of one pass that starts from the nearer end."""
        azimuths = {key: self._azimuth(angle) for key, angle in angles_deg.items()}
        order = sorted(azimuths, key=azimuths.__getitem__)
        here = self._motion.at[0]
        backwards = order and abs(azimuths[order[-1]] - here) < abs(azimuths[order[0]] - here) - 1
        return order[::-1] if backwards else order

    def move_to(self, angle_deg: float, second_deg: float = 0.0) -> None:
        motion, azimuth_deg = self._motion, self._azimuth(angle_deg)
        way_deg, started_s = abs(wrap_deg(azimuth_deg - motion.at[0])), self._clock.now()
        motion.start(Position(azimuth_deg, second_deg))
        if self._doubts_done and way_deg >= _SHORTEST_TIMED_DEG:
            self.positioner.position()
            self._check_speed(float(way_deg), self._clock.now() - started_s)
        self._await_arrival()

    def sample(self, angle_deg: float, second_deg: float, read: Callable[[], Trace]) -> Sample:
        self.move_to(angle_deg, second_deg)
        return self._placed(read(), angle_deg, self._motion.at[0])

    def read_while_turning(
        self, angles_deg: Sequence[float], second_deg: float, read: Callable[[], Trace]
    ) -> Iterator[tuple[int, Sample]]:
        """Read each angle while passing it. One that goes by during a reading is left out."""
        motion, last = self._motion, len(angles_deg) - 1
        if not self.travel.reads_in_motion:
            self._operator.tell("This table gives no angle while it turns, so it stops at each.")
            for index, angle_deg in enumerate(angles_deg):
                yield index, self.sample(angle_deg, second_deg, read)
            return
        yield 0, self.sample(angles_deg[0], second_deg, read)
        azimuths = [self._azimuth(angle) for angle in angles_deg]
        way = 1 if azimuths[-1] > azimuths[0] else -1
        motion.start(Position(azimuths[-1], second_deg))
        # The controller may count the same direction a whole turn higher or lower.
        lap_deg = 360 * round((motion.at[0] - azimuths[0]) / 360)
        smear_deg = 0.0
        for index in range(1, last):
            step_deg = abs(azimuths[index + 1] - azimuths[index])
            left_deg = self._approach(azimuths[index] + lap_deg - way * smear_deg / 2, way)
            if -min(step_deg / 4, 2.0) <= left_deg <= 0:
                sample = self._read_in_motion(angles_deg[index], read)
                smear_deg = sample.smear_deg
                yield index, sample
        self._await_arrival()
        yield last, self._placed(read(), angles_deg[last], motion.at[0])

    @contextlib.contextmanager
    def stopping_on_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            # If this fails too, closing the bench tries again and warns.
            with contextlib.suppress(AntbenchError):
                self.positioner.stop()
            raise

    def _azimuth(self, angle_deg: float) -> float:
        azimuth_deg = self.azimuth_for(angle_deg)
        if azimuth_deg is None:
            low, high = self.travel.azimuth_deg
            raise InputError(
                f"The positioner travels from {low:g}° to {high:g}° with boresight at "
                f"{self.connection.boresight_deg:g}°, so it cannot reach {angle_deg:g}° off "
                "boresight. Change --span, or azimuth_limits and boresight in the bench file."
            )
        return azimuth_deg

    def _check_speed(self, way_deg: float, took_s: float) -> None:
        is_waited_out = way_deg <= (self.connection.speed_deg_per_s or 0.0) * self._settle_s
        if way_deg > _FASTEST_DEG_PER_S * took_s and not is_waited_out:
            self._doubts_done, self.said_done_too_soon = False, True
            self._operator.warn(
                f"The table reported a move of {way_deg:.0f}° as done after {took_s:.2f} s. If "
                "that line only accepts the move, the readings are taken before it arrives: give "
                "`done` the line that comes last, or set `degrees_per_second`, and `settle` to "
                "the longest move's time."
            )

    def _await_arrival(self) -> None:
        if self.travel.by_hand:
            return self._motion.take_as_read()
        while True:
            self._operator.check_cancelled()
            self._motion.poll()
            if self._motion.has_arrived(self._settle_s):
                return None
            self._motion.pause(settle_s=self._settle_s)

    def _approach(self, azimuth_deg: float, way: int) -> float:
        """Wait until the table passes this azimuth or stops; how far it then has to go."""
        while True:
            self._operator.check_cancelled()
            self._motion.poll()
            left_deg = float(way * (azimuth_deg - self._motion.at[0]))
            if left_deg <= 0 or self._motion.has_arrived(0.0):
                return left_deg
            self._motion.pause(left_deg)

    def _read_in_motion(self, angle_deg: float, read: Callable[[], Trace]) -> Sample:
        motion = self._motion
        before_deg, before_s = motion.at[0], motion.at_s
        started_s = self._clock.now()
        trace = read()
        ended_s = self._clock.now()
        motion.poll()
        speed = (motion.at[0] - before_deg) / max(motion.at_s - before_s, 1e-9)
        middle_deg = before_deg + speed * ((started_s + ended_s) / 2 - before_s)
        smear_deg = abs(speed) * (ended_s - started_s) + motion.resolution_deg
        return self._placed(trace, angle_deg, middle_deg, smear_deg)

    def _placed(
        self, trace: Trace, wanted_deg: float, azimuth_deg: float, smear_deg: float = 0.0
    ) -> Sample:
        off_deg = float(wrap_deg(azimuth_deg - self.connection.boresight_deg - wanted_deg))
        second_deg = round(float(self._motion.at[1]), 3)
        return Sample(trace, round(wanted_deg + off_deg, 3), second_deg, round(float(smear_deg), 3))
