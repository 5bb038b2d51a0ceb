"""A home-made turntable that speaks in lines of text, which the bench file gives."""

import contextlib
import re
import time
from collections.abc import Iterator
from functools import partial

from antbench.config.bench import PositionerConnection
from antbench.config.table_texts import TableText
from antbench.errors import InstrumentError
from antbench.instruments.catalogue import Context
from antbench.instruments.links.resources import serial_port
from antbench.instruments.links.transport import LinkError, LinkTimeout, Transport
from antbench.instruments.positioners.controller import (
    HOMING_S,
    ONE_TURN,
    REPLY_TIMEOUT_S,
    UNLIMITED,
    Controller,
    limited,
)
from antbench.instruments.roles import Position, Travel

_ARDUINO_STARTUP_S = 2.5
_SLOWEST_DEG_PER_S = 2.0
_SETUP_QUIET_S = 0.1
_LONGEST_LINE = 200
_COMPLAINT = re.compile(r"\W*(err|alarm|fault|unknown|invalid)", re.IGNORECASE)


class TextTable(Controller):
    identity = "Turntable driven by lines of text"

    def __init__(self, transport: Transport, context: Context) -> None:
        super().__init__(transport, "The turntable", context)
        self._connection: PositionerConnection = context.connection
        connection = self._connection
        self._move, self._done = connection.text("move"), connection.text("done")
        self._reply = connection.text("position_reply")
        self._partial, self._last_line = bytearray(), ""
        self._greeting: set[str] = set()
        self._expected_deg: float | None = 0.0
        """Where the last move ends. None after a stop, until the table says where it is."""
        self._move_s = 0.0
        """How long the move in hand may take; 0 once it is known to have ended."""
        self._awaits_done, self._moves = False, 0
        self.travel = Travel(
            limited(connection.azimuth_limits_deg, ONE_TURN, UNLIMITED),
            resolution_deg=abs(self._degrees(10.0**-self._move.decimals, self._move)),
            keeps_zero=bool(connection.home),
            reads_position=bool(connection.position),
            reads_in_motion=not connection.done,
        )
        self._start_up()
        if connection.position:
            self._expected_deg = self._ask_position()

    def position(self) -> Position:
        if self._awaits_done:
            self._await_done()
        if self._connection.position:
            return Position(round(self._ask_position(), 3))
        return Position(round(self._counted_deg(), 3))

    def _start_up(self) -> None:
        """What it prints as it starts is remembered, and shows later that it has restarted."""
        connection = self._connection
        usual_s = _ARDUINO_STARTUP_S if serial_port(connection.resource.strip()) else 0.0
        self._clock.wait(usual_s if connection.startup_s is None else connection.startup_s)
        replies = [self._done, self._reply]
        self._greeting = {
            line for line in self._heard(0.0) if not any(each.fits(line) for each in replies)
        }
        for command in connection.setup:
            self._send(command)
            self._clock.wait(_SETUP_QUIET_S)
            for line in self._heard(0.0):
                self._check(command, line)

    def _send_home(self) -> None:
        self._order(str(self._connection.home), 0.0, HOMING_S)
        self._await_done()

    def _send_move(self, target: Position) -> None:
        connection, move = self._connection, self._move
        here_deg = self._start_deg() if move.is_relative else 0.0
        amount = round((target.azimuth_deg - here_deg) / self._degrees(1, move), move.decimals)
        end_deg = here_deg + self._degrees(amount, move)
        if move.is_relative and not amount:
            return
        if amount < 0 and connection.move_back:
            move, amount = connection.text("move_back"), -amount
        way_deg = 360.0
        if self._expected_deg is not None and (self._moves or connection.position):
            way_deg = abs(end_deg - self._expected_deg)
        speed = (connection.speed_deg_per_s or 2 * _SLOWEST_DEG_PER_S) / 2
        self._order(move.filled(amount), end_deg, connection.stall_s + way_deg / speed)

    def _send_stop(self) -> None:
        connection = self._connection
        if not (self._move_s or connection.position):
            return
        if connection.stop:
            self._send(connection.stop)
            self._awaits_done = False
            if not connection.position:
                self._expected_deg = None
        elif self._awaits_done or (self._move_s and not self._has_arrived()):
            self._operator.warn(
                "THE TURNTABLE MAY STILL BE MOVING: the bench file gives no `stop` text, so the "
                "move in hand runs to its end."
            )

    def _has_arrived(self) -> bool:
        with contextlib.suppress(InstrumentError):
            self._ask_position(REPLY_TIMEOUT_S)
        return not self._move_s

    def _order(self, command: str, end_deg: float, timeout_s: float) -> None:
        if self._awaits_done:
            self._await_done()
        self._take_unasked(command)
        self._command, self._expected_deg, self._move_s = command, end_deg, timeout_s
        self._awaits_done, self._moves = bool(self._connection.done), self._moves + 1
        self._send(command)

    def _await_done(self) -> None:
        line = self._await(self._command, self._done, "done", self._move_s)
        self._awaits_done = False
        if not self._connection.position:
            self._move_s = 0.0
        if (stated := self._done.number_in(line)) is not None and not self._done.is_relative:
            self._expected_deg = self._same_turn(self._degrees(stated, self._done))

    def _ask_position(self, timeout_s: float | None = None) -> float:
        """Simple firmware answers only when its move has ended."""
        connection = self._connection
        query = str(connection.position)
        self._take_unasked(query)
        self._send(query)
        timeout_s = timeout_s or REPLY_TIMEOUT_S + self._move_s
        line = self._await(query, self._reply, "position_reply", timeout_s)
        angle_deg = self._degrees(self._reply.number_in(line) or 0.0, self._reply)
        off_deg = abs(self._same_turn(angle_deg) - self._counted_deg())
        if off_deg <= max(connection.tolerance_deg, self.travel.resolution_deg):
            self._move_s = 0.0
        return angle_deg

    def _start_deg(self) -> float:
        angle_deg = self.position().azimuth_deg
        return self._same_turn(angle_deg) if self._connection.position else self._counted_deg()

    def _counted_deg(self) -> float:
        if self._expected_deg is None:
            raise self._error(
                str(self._connection.stop),
                "it was stopped in mid-move and cannot say where. Turn it to 0° and start again",
            )
        return self._expected_deg

    def _same_turn(self, angle_deg: float) -> float:
        """A table may show -10° as 350°."""
        return angle_deg + 360 * round(((self._expected_deg or 0.0) - angle_deg) / 360)

    def _degrees(self, amount: float, text: TableText) -> float:
        return amount / (self._connection.steps_per_degree or 1) if text.in_steps else amount

    def _send(self, command: str) -> None:
        with self._exchange(command, self._connection.line_end):
            pass

    def _resynchronise(self) -> None:
        """Late lines are read and judged, since one may say that it has restarted."""

    def _take_unasked(self, command: str) -> None:
        """A second `done` would be taken for the next move's, and every reading made too early."""
        for line in self._heard(0.0):
            self._check(command, line)
            if self._done.fits(line) and not self._move_s and not self._connection.position:
                raise self._error(
                    command,
                    f"it said {line!r} with no move in hand. `done` must be a line that comes "
                    "once, when a move has ended",
                )

    def _await(self, command: str, wanted: TableText, key: str, timeout_s: float) -> str:
        self._last_line = ""
        for line in self._heard(timeout_s):
            is_echo = line == command.strip() and key != "done"
            if wanted.fits(line) and not is_echo:
                return line
            self._check(command, line)
        heard = self._partial.decode("latin-1") or self._last_line
        said = f"it last said {heard[:60]!r}" if heard else "it said nothing"
        if self._partial:
            said += ", with no line end"
        raise LinkTimeout(
            f"{self._label}, {command!r}: no line fits `{key}` within {timeout_s:.3g} s; {said}. "
            f"Check {key}, line_end and baud. If it is only slow, set degrees_per_second."
        )

    def _check(self, command: str, line: str) -> None:
        if self._moves <= 1:
            # It comes with the first move too, so it is a prompt or a status.
            self._greeting.discard(line)
        elif line in self._greeting:
            raise self._error(command, f"it restarted ({line[:40]!r}) and lost its position")
        if _COMPLAINT.match(line):
            raise self._error(command, f"it answers {line[:60]!r}")

    def _heard(self, timeout_s: float) -> Iterator[str]:
        """The lines that come within this time, whether CR, LF or both end them."""
        deadline = time.monotonic() + timeout_s
        # A table that chatters without a pause must not hold the run for ever.
        while (left_s := deadline - time.monotonic()) > -REPLY_TIMEOUT_S:
            try:
                byte = self._within(max(left_s, 0.0), partial(self._transport.read_exactly, 1))
            except LinkTimeout:
                return
            except LinkError as error:
                raise LinkError(f"The turntable: {error}") from error
            if byte not in b"\r\n":
                self._partial = self._partial[-_LONGEST_LINE:] + byte
                continue
            line = self._partial.decode("latin-1").strip("\0\xff \t")
            self._partial.clear()
            if line:
                self._last_line = line
                yield line
