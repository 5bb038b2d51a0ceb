"""Watching one move: no controller says that it has arrived, stalled or run away."""

from dataclasses import astuple

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.pattern.model import wrap_deg
from antbench.config.bench import PositionerConnection
from antbench.errors import InstrumentError
from antbench.instruments.clock import Clock
from antbench.instruments.roles import Position, Positioner

# A reading that changes by less than this is an encoder's jitter.
_JITTER_DEG = 0.1
_EXACT_DEG = 0.02
# Off its target, or with a coarse scale, a table counts as still only after this long.
_QUIET_S = 0.4
# A reading that flickers within tolerance is accepted after this long.
_FLICKER_S = 2.0
_OVERSHOOT_DEG = 15.0
_BEYOND_LIMIT_DEG = 3.0
_SHORTEST_WAIT_S, _IDLE_WAIT_S, _LONGEST_WAIT_S = 0.001, 0.02, 0.2


class Motion:
    """The axes as they are polled. Angles are unwrapped: some controllers read -10° as 350°."""

    def __init__(self, positioner: Positioner, connection: PositionerConnection, clock: Clock):
        self._positioner, self._connection, self._clock = positioner, connection, clock
        # A coarse stepper cannot come nearer than half a step.
        self._tolerance_deg = max(connection.tolerance_deg, 0.51 * positioner.travel.resolution_deg)
        self._raw = self.at = self._read()
        self.at_s = clock.now()
        self._fine = False
        self._speed_deg_per_s = 0.0
        self._aim(self.at)

    def start(self, target: Position) -> None:
        self._positioner.start_move(target)
        self.at = self._raw
        self._aim(np.array(astuple(target), dtype=np.float64))

    def _aim(self, target: FloatArray) -> None:
        self._target, self._start = target, self.at
        self._low = self._high = self._anchor = self.at
        self._nearest_deg, self._excess_deg = self._off_deg, self._beyond_limits_deg
        self.at_s = self._changed_s = self._gained_s = self._near_s = self._clock.now()
        self._repeats = 0

    def poll(self) -> None:
        """Read the axes, and raise if they have stalled or are running away."""
        asked_s = self._clock.now()
        raw = self._read()
        now_s = (asked_s + self._clock.now()) / 2
        change = wrap_deg(raw - self._raw)
        self._raw, self.at, self.at_s = raw, self.at + change, now_s
        self._fine |= bool((raw % 1).any())
        self._repeats = 0 if np.abs(change).max() > _EXACT_DEG else self._repeats + 1
        if (moved_deg := np.abs(self.at - self._anchor).max()) > _JITTER_DEG:
            self._speed_deg_per_s = moved_deg / max(now_s - self._changed_s, 1e-6)
            self._anchor, self._changed_s = self.at, now_s
        if self._off_deg > self._tolerance_deg:
            self._near_s = now_s
            self._check_stall(asked_s)
            self._check_runaway()

    def take_as_read(self) -> None:
        """A hand has arrived when it says so, and takes as long as it likes."""
        self._raw = self.at = self._read()

    def has_arrived(self, settle_s: float) -> bool:
        if self._off_deg > self._tolerance_deg:
            return False
        landed = self._fine and self._repeats and np.abs(self.at - self._target).max() < _EXACT_DEG
        still = self.at_s - self._changed_s >= max(settle_s, 0.0 if landed else _QUIET_S)
        return bool(still or self.at_s - self._near_s >= settle_s + _FLICKER_S)

    def pause(self, distance_deg: float | None = None, settle_s: float = 0.0) -> None:
        """Until the table has nearly gone this far, or to its target, or has settled."""
        left_deg = self._off_deg if distance_deg is None else distance_deg
        if left_deg < _EXACT_DEG and distance_deg is None:
            quiet_s = max(settle_s, 0.0 if self._fine and self._repeats < 2 else _QUIET_S)
            seconds = self._changed_s + quiet_s - self._clock.now()
        elif self._speed_deg_per_s and not self._repeats:
            seconds = 0.9 * left_deg / self._speed_deg_per_s
        else:
            seconds = _IDLE_WAIT_S
        self._clock.wait(min(max(seconds, _SHORTEST_WAIT_S), _LONGEST_WAIT_S))

    @property
    def resolution_deg(self) -> float:
        """1° for a controller that has only ever shown whole degrees."""
        return 0.0 if self._fine else 1.0

    def _read(self) -> FloatArray:
        return np.array(astuple(self._positioner.position()), dtype=np.float64)

    @property
    def _off_deg(self) -> float:
        return float(np.abs(wrap_deg(self.at - self._target)).max())

    @property
    def _beyond_limits_deg(self) -> float:
        travel = self._positioner.travel
        azimuth, second = self._raw
        readings = azimuth + np.array([0, -360, 360] if 0 <= azimuth <= 360 else [0])
        second_low, second_high = travel.second_deg or (0.0, 0.0)
        excess = np.maximum(travel.azimuth_deg[0] - readings, readings - travel.azimuth_deg[1])
        return float(max(excess.min(), second_low - second, second - second_high, 0.0))

    def _check_stall(self, asked_s: float) -> None:
        new_ground = np.maximum(self._low - self.at, self.at - self._high).max() > _JITTER_DEG
        if new_ground or self._off_deg < self._nearest_deg - _JITTER_DEG:
            self._low, self._high = np.minimum(self._low, self.at), np.maximum(self._high, self.at)
            self._nearest_deg, self._gained_s = min(self._nearest_deg, self._off_deg), self.at_s
        elif asked_s - self._gained_s > self._connection.stall_s:
            raise self._fault(
                "stalled",
                "Look for a caught cable or an end stop. If it always stops this far off, raise "
                "the positioner's `tolerance`",
            )

    def _check_runaway(self) -> None:
        way = np.sign(self._target - self._start)
        overshot = ((self.at - self._target) * way).max() > _OVERSHOOT_DEG
        # Going the other way round is allowed: a rotator does so to avoid its end stop.
        longest_deg = np.maximum(np.abs(self._target - self._start) + _OVERSHOOT_DEG, 360)
        lapped = np.abs(self.at - self._start) > longest_deg
        outside = self._beyond_limits_deg > self._excess_deg + _BEYOND_LIMIT_DEG
        if overshot or outside or lapped.any():
            raise self._fault("ran astray", "Check its wiring, its calibration and its limits")

    def _fault(self, what: str, advice: str) -> InstrumentError:
        axis = int(np.abs(wrap_deg(self.at - self._target)).argmax())
        return InstrumentError(
            f"{self._positioner.identity}: its {('azimuth', 'second axis')[axis]} {what} at "
            f"{self._raw[axis]:zg}°, on the way to {self._target[axis]:zg}°. {advice}."
        )
