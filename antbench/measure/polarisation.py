"""Reading a link while one of its antennas turns about the line between them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from antbench.analysis.arrays import FLOOR_DB
from antbench.analysis.pattern.polarisation import ProbeTurn
from antbench.analysis.trace import Origin, Trace
from antbench.errors import InputError
from antbench.instruments.bench import Bench
from antbench.measure.gain import no_signal, zero
from antbench.measure.pattern import SOURCE_TURN
from antbench.measure.receiver import Receiver
from antbench.measure.scan import check_second_axis, rolls_by_motor
from antbench.measure.turntable import Turntable

TurnedBy = Literal["hand", "roll", "azimuth"]
_TASK = "Turning the probe"


def turn_probe(
    bench: Bench,
    receiver: Receiver,
    angles_deg: Sequence[float],
    by: TurnedBy | None,
    keep: Callable[[list[ProbeTurn]], None],
) -> tuple[list[ProbeTurn], Origin, tuple[str, ...]]:
    """One turn for each frequency, their origin, and warnings. `keep` gets them as they grow."""
    connection = bench.file.instruments.positioner
    by = by or ("roll" if connection and connection.second_axis == "roll" else "hand")
    table = None if by == "hand" else _table_for(bench, by, angles_deg)
    zero(bench, receiver)
    readings: list[tuple[float, Trace]] = []

    def note(angle_deg: float, trace: Trace) -> None:
        readings.append((angle_deg, trace))
        keep(_turns(readings))

    if table is None:
        for angle_deg in angles_deg:
            bench.arrange(
                replace(bench.setup, mounted="test", source_roll_deg=angle_deg),
                f"Set the source's polarisation to {angle_deg:g}°, counting {SOURCE_TURN}.",
            )
            note(angle_deg, receiver.read())
    else:
        with table.stopping_on_failure():
            for angle_deg in angles_deg:
                place = (0.0, angle_deg) if by == "roll" else (angle_deg, 0.0)
                sample = table.sample(*place, receiver.read)
                note(sample.second_deg if by == "roll" else sample.angle_deg, sample.trace)
                bench.operator.progress(_TASK, len(readings), len(angles_deg))
            table.move_to(0.0)
    bench.rf_off()
    turns = _turns(readings)
    if min(turn.level_db.max() for turn in turns) <= FLOOR_DB:
        raise no_signal("antenna under test")
    warnings = dict.fromkeys(warning for _, trace in readings for warning in trace.warnings)
    return turns, replace(readings[0][1].origin, simulated=bench.simulated), tuple(warnings)


def _table_for(bench: Bench, by: TurnedBy, angles_deg: Sequence[float]) -> Turntable:
    table = Turntable(bench)
    if by == "roll":
        if not rolls_by_motor(table):
            raise InputError('--by roll needs a positioner with second_axis = "roll".')
        check_second_axis(table, angles_deg)
    elif bench.file.simulation is not None:
        raise InputError("The simulated table carries the antenna, not a probe. Use --by hand.")
    else:
        table.route(dict(enumerate(angles_deg)))
    return table


def _turns(readings: list[tuple[float, Trace]]) -> list[ProbeTurn]:
    angle_deg, traces = np.array([angle for angle, _ in readings]), [each for _, each in readings]
    level_db = np.array([trace.db for trace in traces])
    phase_deg = np.angle([trace.values for trace in traces], deg=True).astype(np.float64)
    return [
        ProbeTurn(
            angle_deg, level_db[:, n], phase_deg[:, n] if traces[0].has_phase else None, hertz
        )
        for n, hertz in enumerate(traces[0].frequency_hz.tolist())
    ]
