"""Reading a link while one of its antennas turns about the line between them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from antbench.analysis.arrays import FLOOR_DB
from antbench.analysis.polarisation import ProbeTurn
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.instruments.bench import Bench
from antbench.measure.gain import no_signal, zero
from antbench.measure.pattern import SOURCE_TURN
from antbench.measure.receiver import Receiver
from antbench.measure.scan import check_second_axis, rolls_by_motor
from antbench.measure.turntable import Sample, Turntable

TurnedBy = Literal["hand", "roll", "azimuth"]
_TASK = "Turning the probe"


def turn_probe(
    bench: Bench, receiver: Receiver, angles_deg: Sequence[float], by: TurnedBy | None
) -> tuple[list[ProbeTurn], Origin, tuple[str, ...]]:
    """One turn for each frequency, their origin, and warnings."""
    connection = bench.file.instruments.positioner
    by = by or ("roll" if connection and connection.second_axis == "roll" else "hand")
    table = None if by == "hand" else _table_for(bench, by, angles_deg)
    zero(bench, receiver)
    samples: list[Sample] = []
    angles: list[float] = []
    if table is None:
        for angle_deg in angles_deg:
            bench.arrange(
                replace(bench.setup, mounted="test", source_roll_deg=angle_deg),
                f"Set the source's polarisation to {angle_deg:g}°, counting {SOURCE_TURN}.",
            )
            samples.append(Sample(receiver.read(), angle_deg, 0.0))
            angles.append(angle_deg)
    else:
        with table.stopping_on_failure():
            for angle_deg in angles_deg:
                place = (0.0, angle_deg) if by == "roll" else (angle_deg, 0.0)
                samples.append(table.sample(*place, receiver.read))
                angles.append(samples[-1].second_deg if by == "roll" else samples[-1].angle_deg)
                bench.operator.progress(_TASK, len(samples), len(angles_deg))
            table.move_to(0.0)
    return _turns(samples, angles, bench)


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


def _turns(
    samples: list[Sample], angles: list[float], bench: Bench
) -> tuple[list[ProbeTurn], Origin, tuple[str, ...]]:
    traces = [sample.trace for sample in samples]
    level_db = np.array([trace.db for trace in traces])
    if level_db.max(axis=0).min() <= FLOOR_DB:
        raise no_signal("antenna under test")
    phase_deg = np.angle([trace.values for trace in traces], deg=True).astype(np.float64)
    turns = [
        ProbeTurn(
            np.array(angles),
            level_db[:, n],
            phase_deg[:, n] if traces[0].has_phase else None,
            hertz,
        )
        for n, hertz in enumerate(traces[0].frequency_hz.tolist())
    ]
    warnings = dict.fromkeys(warning for trace in traces for warning in trace.warnings)
    return turns, replace(traces[0].origin, simulated=bench.simulated), tuple(warnings)
