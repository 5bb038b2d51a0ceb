"""What all positioners share: travel limits, and for motors, stopping on the way out."""

import contextlib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial

from antbench.analysis.trace import Settings
from antbench.config.bench import PositionerConnection
from antbench.errors import InputError, InstrumentError
from antbench.instruments.catalogue import Context
from antbench.instruments.links.transport import (
    LinkError,
    LinkTimeout,
    NoReplyInTime,
    Transport,
    wait_interruptibly,
)
from antbench.instruments.roles import Position, Travel

AngleRange = tuple[float, float]
UNLIMITED = (-math.inf, math.inf)
ONE_TURN = (-180.0, 180.0)
REPLY_TIMEOUT_S = 4.0
HOMING_S = 180.0
# GRBL's list of settings is the longest reply.
_MOST_LINES = 300


def limited(
    stated: tuple[float, ...] | None, usual: AngleRange, possible: AngleRange
) -> AngleRange:
    """The bench file's limits, or else the usual ones, and never more than is possible."""
    low, high = stated or usual
    if max(low, possible[0]) >= min(high, possible[1]):
        raise InputError(
            f"The positioner's axis goes from {possible[0]:g}° to {possible[1]:g}°, which leaves "
            f"no travel between {low:g}° and {high:g}°. Correct its limits or second_axis in the "
            "bench file."
        )
    return max(low, possible[0]), min(high, possible[1])


def second_travel(
    connection: PositionerConnection, usual: AngleRange, possible: AngleRange
) -> AngleRange | None:
    if connection.second_axis is None:
        return None
    return limited(connection.second_limits_deg, usual, possible)


def check_target(target: Position, travel: Travel) -> None:
    axes = {
        "azimuth": (target.azimuth_deg, travel.azimuth_deg),
        "second axis": (target.elevation_deg, travel.second_deg or (0.0, 0.0)),
    }
    for axis, (angle_deg, (low, high)) in axes.items():
        if not low <= angle_deg <= high:
            raise InputError(
                f"{angle_deg:g}° is outside the travel of the positioner's {axis}, {low:g}° to "
                f"{high:g}°."
            )


class Controller(ABC):
    """A subclass sets `identity` and `travel` as it connects."""

    identity: str
    travel: Travel

    def __init__(self, transport: Transport, label: str, context: Context) -> None:
        self._transport = transport
        self._label = f"{label} at {transport.name}"
        self._operator, self._clock = context.operator, context.clock
        self._must_home = bool(context.connection.home)
        self._may_be_moving = self._out_of_step = False

    @abstractmethod
    def position(self) -> Position: ...

    @abstractmethod
    def _send_move(self, target: Position) -> None: ...

    @abstractmethod
    def _send_stop(self) -> None: ...

    def _send_home(self) -> None:
        """Return when it has arrived."""
        raise InputError(f"{self._label} cannot be homed. Remove `home` from the bench file.")

    def home(self) -> None:
        """Once, if the bench file asks for it. Connecting alone never moves anything."""
        if self._must_home:
            self._operator.tell("Homing the positioner.")
            self._may_be_moving = True
            self._send_home()
            self._must_home = False

    def start_move(self, target: Position) -> None:
        check_target(target, self.travel)
        self.home()
        self._may_be_moving = True
        self._send_move(target)

    def stop(self) -> None:
        try:
            self._send_stop()
        except LinkError:
            self._send_stop()
        self._may_be_moving = False

    def settings(self) -> Settings:
        low, high = self.travel.azimuth_deg
        return {"lowest_azimuth_deg": low, "highest_azimuth_deg": high}

    def close(self) -> None:
        if self._may_be_moving:
            self.stop()

    def _resynchronise(self) -> None:
        # Reopening a serial port would reset many controllers.
        self._transport.discard_input(0.1)

    @contextlib.contextmanager
    def _exchange(self, command: str, ending: str) -> Iterator[None]:
        """Send `command`. A late reply to an exchange that broke off is dropped first."""
        try:
            if self._out_of_step:
                self._resynchronise()
            self._out_of_step = True
            self._transport.write(f"{command}{ending}".encode("ascii"))
            yield
            self._out_of_step = False
        except LinkError as error:
            raise LinkError(f"{self._label}, {command!r}: {error}") from error

    def _lines(self, ending: bytes, timeout_s: float | None = None) -> Iterator[str]:
        """As many as any reply has, so that a babbling device cannot hold a run for ever."""
        read = partial(self._transport.read_until, ending)
        for _ in range(_MOST_LINES):
            line = self._within(timeout_s or REPLY_TIMEOUT_S, read)
            yield line.decode("latin-1").strip()
        raise LinkError("none of its lines is a reply. Check the driver and the baud rate.")

    def _within(self, timeout_s: float, read: Callable[[float], bytes]) -> bytes:
        """A wait for a whole move can be cancelled."""
        if timeout_s <= REPLY_TIMEOUT_S:
            return read(timeout_s)
        try:
            meanwhile = self._operator.check_cancelled
            return wait_interruptibly(self._transport, read, timeout_s, meanwhile)
        except NoReplyInTime:
            raise LinkTimeout(f"no reply within {timeout_s:.3g} s.") from None

    def _error(self, command: str, problem: str) -> InstrumentError:
        return InstrumentError(f"{self._label}, {command!r}: {problem}.")
