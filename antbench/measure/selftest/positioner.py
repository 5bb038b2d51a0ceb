"""A positioner's checks. It moves only when asked to, and ends where it began."""

from dataclasses import replace
from typing import cast

from antbench.analysis.pattern.model import wrap_deg
from antbench.config.bench import PositionerConnection
from antbench.instruments.bench import Bench
from antbench.instruments.roles import Position
from antbench.measure.motion import Motion
from antbench.measure.selftest.checklist import Checklist, Options, Untested, require
from antbench.measure.turntable import Turntable

WAY_DEG = 30.0
_BRAKING_S, _WATCH_S = 1.5, 0.5


class PositionerChecks:
    def __init__(self, bench: Bench, options: Options) -> None:
        self._bench, self._options, self._positioner = bench, options, bench.positioner
        self._connection = cast(PositionerConnection, bench.connection("positioner"))
        self._travel, self._clock = self._positioner.travel, bench.clock("positioner")
        self._tolerance_deg = max(self._connection.tolerance_deg, self._travel.resolution_deg)

    def run(self, checklist: Checklist) -> None:
        checklist.check("position", self._position)
        if not self._options.move:
            checklist.skip("move", f"if it is free to turn by {WAY_DEG:g}°, add --move")
            return
        steps = {"move": self._move, "stop": self._stop, "second axis": self._second_axis}
        if not self._travel.second_deg:
            del steps["second axis"]
        for name, trial in {**steps, "back where it was": self._return}.items():
            if checklist.ok:
                checklist.check(name, trial)

    def _position(self) -> str:
        if not self._travel.reads_position:
            raise Untested("the bench file gives no `position` text")
        return f"it stands at {self._positioner.position().azimuth_deg:zg}°"

    def _go(self, target: Position) -> Position:
        table = Turntable(self._bench)
        with table.stopping_on_failure():
            table.move_to(target.azimuth_deg - self._connection.boresight_deg, target.elevation_deg)
        require(
            not table.said_done_too_soon,
            "it said that the move was done before it can have been",
            "Check `done`",
        )
        return self._positioner.position()

    def _move(self) -> str:
        # Opening a turntable homes it, if the bench file asks for that.
        table, here = Turntable(self._bench), self._positioner.position()
        azimuth_deg = table.azimuth_for(here.azimuth_deg - self._connection.boresight_deg)
        require(
            azimuth_deg is not None,
            f"it stands at {here.azimuth_deg:zg}°, outside its travel",
            "Check azimuth_limits",
        )
        self._home = replace(here, azimuth_deg=azimuth_deg or 0.0)
        away_deg = _step(self._home.azimuth_deg, self._travel.azimuth_deg)
        self._away = replace(here, azimuth_deg=away_deg)
        reached = self._go(self._away)
        how = "reads" if self._travel.reads_position else "reports the move done at"
        return (
            f"sent from {self._home.azimuth_deg:zg}° to {away_deg:zg}°, it {how} "
            f"{reached.azimuth_deg:zg}°. Check by eye that it turned this far"
        )

    def _stop(self) -> str:
        """On the way back, so that a stop that fails takes it nowhere new."""
        positioner, clock = self._positioner, self._clock
        has_no_stop = self._connection.move and not self._connection.stop
        if has_no_stop or not (self._travel.reads_position and self._travel.reads_in_motion):
            raise Untested("it has no stop text, or gives no angle while it turns")
        way_deg = abs(self._away.azimuth_deg - self._home.azimuth_deg)
        motion = Motion(positioner, self._connection, clock)
        stop_at_deg = self._left_deg(motion.at[0]) - 2 * self._tolerance_deg
        started_s = clock.now()
        try:
            motion.start(self._home)
            while self._left_deg(motion.at[0]) > max(stop_at_deg, self._tolerance_deg):
                self._bench.operator.check_cancelled()
                clock.wait(0.02)
                motion.poll()
        finally:
            positioner.stop()
        # A slow table needs this long to show that it is still turning.
        watch_s = max(2 * (clock.now() - started_s), _WATCH_S)
        clock.wait(_BRAKING_S)
        stood_deg = positioner.position().azimuth_deg
        clock.wait(watch_s)
        later_deg = positioner.position().azimuth_deg
        if self._left_deg(motion.at[0]) < max(way_deg / 2, 2 * self._tolerance_deg):
            raise Untested("the move was over too soon to be stopped")
        return require(
            abs(wrap_deg(later_deg - stood_deg)) <= self._tolerance_deg < self._left_deg(later_deg),
            f"stopped at {motion.at[0]:zg}° on its way to {self._home.azimuth_deg:zg}°, it reads "
            f"{stood_deg:zg}° and then {later_deg:zg}°",
            "IT DOES NOT STOP",
        )

    def _second_axis(self) -> str:
        second_deg = _step(self._home.elevation_deg, self._travel.second_deg or (0.0, 0.0))
        reached = self._go(replace(self._home, elevation_deg=second_deg))
        return f"sent to {second_deg:zg}°, it reads {reached.elevation_deg:zg}°"

    def _return(self) -> str:
        return f"it ends at {self._go(self._home).azimuth_deg:zg}°"

    def _left_deg(self, azimuth_deg: float) -> float:
        return float(abs(wrap_deg(azimuth_deg - self._home.azimuth_deg)))


def _step(from_deg: float, limits_deg: tuple[float, float]) -> float:
    """Towards the side with more room."""
    low_deg, high_deg = limits_deg
    if high_deg - from_deg >= from_deg - low_deg:
        return min(from_deg + WAY_DEG, high_deg)
    return max(from_deg - WAY_DEG, low_deg)
