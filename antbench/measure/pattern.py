"""Measuring a pattern: turning the table, reading at each angle and keeping every point."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.pattern.model import Pattern, PatternUnit
from antbench.analysis.pattern.scan import (
    Progress,
    Scan,
    ScanPoint,
    Session,
    Turn,
    assemble_pattern,
)
from antbench.config.range_conditions import pattern_errors
from antbench.errors import StationError
from antbench.instruments.bench import Bench
from antbench.measure.receiver import Receiver
from antbench.measure.scan import fit_scan, rolls_by_motor, second_axis_deg
from antbench.measure.turntable import Sample, Turntable

SOURCE_TURN = "clockwise as seen from the antenna under test"
# A point that is read again gets a warning this far off, and this far off it ends a resumed run.
_DRIFTED_DB = 0.5
_CHANGED_DB = 3.0
_STEADY_WITHIN_DB = 10.0
_STEADY_ABOVE_FLOOR_DB = 35.0
_NO_FLOOR_DB = -200.0


@dataclass(frozen=True)
class PatternPoint:
    """A point as it is taken, for a live display."""

    cut: str
    angle_deg: float
    frequency_hz: tuple[float, ...]
    level_db: tuple[float, ...]
    unit: PatternUnit
    done: int
    total: int
    seconds_left: float | None


OnPoint = Callable[[PatternPoint], None]


def measure_cuts(
    bench: Bench,
    scan: Scan,
    receiver: Receiver,
    *,
    offset_db: FloatArray | None = None,
    on_point: OnPoint | None = None,
) -> Pattern:
    """Of the antenna that is mounted. It ends on boresight, with the bench as it was found."""
    table, found = Turntable(bench), bench.setup
    offsets = None if offset_db is None else tuple(offset_db.tolist())
    scan, errors = fit_scan(scan, table), pattern_errors(bench.file)
    session = Session(scan, receiver.unit, receiver.read().origin, offsets, errors=errors)
    run = PatternRun(bench, table, receiver, Progress(session), on_point=on_point)
    with table.stopping_on_failure():
        run.measure()
        run.return_to_boresight()
    run.arrange(Turn(found.roll_deg, found.source_roll_deg))
    return assemble_pattern(run.progress)


class PatternRun:
    """Takes the points that `progress` lacks, and hands each to `keep` before moving on."""

    def __init__(
        self,
        bench: Bench,
        table: Turntable,
        receiver: Receiver,
        progress: Progress,
        keep: Callable[[ScanPoint | str], None] | None = None,
        on_point: OnPoint | None = None,
    ) -> None:
        self.progress = progress
        self._bench, self._table, self._receiver = bench, table, receiver
        self._keep, self._on_point = keep, on_point
        self._scan = progress.session.scan
        self._spent_s, self._timed = 0.0, 0

    def measure(self) -> None:
        for number, turn in enumerate(self._scan.turns):
            if self._missing(number):
                self.arrange(turn)
                self._measure_turn(number, second_axis_deg(turn, self._table))

    def prepare_resume(self) -> None:
        """Before resuming: show what is stored, and check that the bench still reads the same."""
        points = list(self.progress.points.values())
        for done, point in enumerate(points, start=1):
            self._show(point, done)
        if self.progress.complete:
            return
        turn = self._scan.turns[points[-1].turn if points else 0]
        self._bench.operator.tell(f"Resuming after {len(points)} of {self._scan.size} points.")
        # Between turns, the operator may have got half way through changing the bench.
        if points:
            is_setup_unknown = not self._missing(points[-1].turn)
        else:
            is_setup_unknown = turn != Turn() or self.progress.session.offset_db is not None
        self.arrange(turn, prompt_all=is_setup_unknown, silent=not is_setup_unknown)
        # The top shows a change of level, and the last point, on a slope, a change of angle.
        if steady := self._steady_points():
            top = max(steady, key=lambda point: max(point.level_db))
            for point in dict.fromkeys([top, steady[-1]]):
                self._check_unchanged(point)

    def return_to_boresight(self) -> None:
        """On the way, read the strong point nearest to it again, which shows drift."""
        if steady := self._steady_points():
            point = min(steady, key=lambda each: abs(each.angle_deg))
            if abs(change_db := self._change_db(point)) > _DRIFTED_DB:
                self.note(
                    f"The reading at {point.angle_deg:z.0f}° changed by {change_db:+.1f} dB during "
                    "the last turn. Look for a flexing cable, a slipping table or a cold source."
                )
        self._table.move_to(0.0)

    def arrange(self, turn: Turn, *, prompt_all: bool = False, silent: bool = False) -> None:
        """Prompt for what differs from the present set-up, or with `prompt_all` for all of it."""
        now, by_motor = self._bench.setup, rolls_by_motor(self._table)
        roll_deg = 0.0 if by_motor else turn.roll_deg
        wanted = replace(
            now, mounted="test", roll_deg=roll_deg, source_roll_deg=turn.source_roll_deg
        )
        steps = []
        if prompt_all or now.mounted != "test":
            steps.append(f"Mount the antenna under test, {_rolled(roll_deg)}.")
        elif now.roll_deg != roll_deg:
            steps.append(f"Remount the antenna {_rolled(roll_deg)}.")
        if prompt_all or now.source_roll_deg != turn.source_roll_deg:
            across = f"across the plane of the cut, turned 90° {SOURCE_TURN}"
            lying = across if turn.source_roll_deg else "in the plane of the cut"
            steps.append(f"Polarise the source {lying}.")
        prompt = "" if silent else " ".join(steps)
        self._bench.arrange(wanted, f"{turn.name}: {prompt}" if prompt else None)

    def note(self, entry: ScanPoint | str) -> None:
        if isinstance(entry, ScanPoint) or entry not in self.progress.warnings:
            if self._keep:
                self._keep(entry)
            self.progress.add(entry)

    def _missing(self, number: int) -> dict[int, float]:
        steps = enumerate(self._scan.angle_deg)
        return {step: angle for step, angle in steps if (number, step) not in self.progress.points}

    def _measure_turn(self, number: int, second_deg: float) -> None:
        task, last_s = self._scan.turns[number].name, None
        self._bench.operator.progress(task, len(self.progress.points), self._scan.size)
        for step, sample in self._samples(number, second_deg):
            trace = sample.trace
            point = ScanPoint(
                number,
                step,
                sample.angle_deg,
                tuple(trace.db.round(4).tolist()),
                tuple(np.angle(trace.values, True).round(3).tolist()) if trace.has_phase else None,
                sample.second_deg if self._table.travel.second_deg else None,
                sample.smear_deg,
                trace.origin.taken_at,
            )
            self.note(point)
            for warning in trace.warnings:
                self.note(warning)
            # The way to a turn's first point says nothing about the pace.
            if last_s is not None:
                self._spent_s += time.monotonic() - last_s
                self._timed += 1
            last_s = time.monotonic()
            self._bench.operator.progress(task, len(self.progress.points), self._scan.size)
            self._show(point, len(self.progress.points))

    def _samples(self, number: int, second_deg: float) -> Iterator[tuple[int, Sample]]:
        table, read, angles = self._table, self._receiver.read, self._scan.angle_deg
        route = table.route(self._missing(number))
        if self._scan.continuous and len(route) > 2:
            for index, sample in table.read_while_turning(
                [angles[step] for step in route], second_deg, read
            ):
                yield route[index], sample
            if route := table.route(self._missing(number)):
                self._bench.operator.tell(
                    f"The table passed {len(route)} of the angles too fast. Going back for them."
                )
        for step in route:
            yield step, table.sample(angles[step], second_deg, read)

    def _show(self, point: ScanPoint, done: int) -> None:
        if self._on_point is None:
            return
        session, size = self.progress.session, self._scan.size
        self._on_point(
            PatternPoint(
                self._scan.turns[point.turn].name,
                point.angle_deg,
                self._scan.frequency_hz,
                tuple(session.levels_db([point])[0].tolist()),
                session.scale.unit,
                done,
                size,
                (size - done) * self._spent_s / self._timed if self._timed else None,
            )
        )

    def _steady_points(self) -> list[ScanPoint]:
        """Those of the latest turn that are strong enough to be read the same twice."""
        points = list(self.progress.points.values())
        latest = [point for point in points if point.turn == points[-1].turn]
        top_db = max((max(point.level_db) for point in latest), default=0.0)
        floor_db = max(self.progress.session.noise_floor_db or _NO_FLOOR_DB, _NO_FLOOR_DB)
        least_db = max(top_db - _STEADY_WITHIN_DB, floor_db + _STEADY_ABOVE_FLOOR_DB)
        return [point for point in latest if max(point.level_db) > least_db]

    def _change_db(self, point: ScanPoint) -> float:
        """Read a point again, at its strongest frequency."""
        angle_deg = point.angle_deg if point.smear_deg else self._scan.angle_deg[point.step]
        second_deg = second_axis_deg(self._scan.turns[point.turn], self._table)
        now_db = self._table.sample(angle_deg, second_deg, self._receiver.read).trace.db
        strongest = int(np.argmax(point.level_db))
        return float(now_db[strongest]) - point.level_db[strongest]

    def _check_unchanged(self, point: ScanPoint) -> None:
        change_db = self._change_db(point)
        found = (
            f"The reading at {point.angle_deg:z.0f}° is {change_db:+.1f} dB from before the "
            "interruption"
        )
        if abs(change_db) > _CHANGED_DB:
            raise StationError(
                f"{found}, so the two parts would not fit. Check the antenna, the source's "
                "polarisation and level, and the table's zero; or start again with --force."
            )
        if abs(change_db) > _DRIFTED_DB:
            self.note(f"{found}. The pattern has a step of about that size where it was resumed.")


def _rolled(roll_deg: float) -> str:
    if roll_deg in (0, 90):
        return f"with its {'H' if roll_deg else 'E'}-plane in the plane of the cut" + (
            " (rolled 90° anticlockwise, as seen from behind)" if roll_deg else ""
        )
    return f"with its E-plane {roll_deg:g}° anticlockwise from the cut, as seen from behind"
