"""What a bench file says about its range, with its tables and sweeps read."""

import msgspec

from antbench.analysis.gain.readings import ErrorLimits, RangeConditions, Reflection
from antbench.analysis.pattern.errors import PatternErrors
from antbench.analysis.reflection.gamma import Residuals
from antbench.config.antenna_range import Range, gain_curve, loss_curve, reflection
from antbench.config.bench import BenchFile

SIMULATED_STANDARD_GAIN_DBI = 8.0
SIMULATED_DISTANCE_M = 2.0
SIMULATED_LIMITS = ErrorLimits(
    standard_gain_db=0.3,
    linearity_db=0.05,
    receiver_match=0.05,
    stray_signal_db=-36.0,
    alignment_db=0.05,
)
"""The simulated range is a well-kept one, unless its bench file says otherwise."""


def bench_range(bench: BenchFile) -> Range:
    """A simulated bench has a standard and a distance even where its file names none."""
    stated = bench.range
    if bench.simulation is None:
        return stated
    standard = SIMULATED_STANDARD_GAIN_DBI if stated.standard_gain is None else stated.standard_gain
    distance_m = stated.distance_m or SIMULATED_DISTANCE_M
    return msgspec.structs.replace(stated, standard_gain=standard, distance_m=distance_m)


def range_limits(bench: BenchFile) -> ErrorLimits:
    return bench.range.uncertainty.limits(SIMULATED_LIMITS if bench.simulation else ErrorLimits())


def range_conditions(bench: BenchFile) -> RangeConditions:
    stated, vna = bench_range(bench), bench.instruments.vna
    losses = {"test": stated.test_cable_loss, "standard": stated.standard_cable_loss}
    return RangeConditions(
        standard_gain=None if stated.standard_gain is None else gain_curve(stated.standard_gain),
        standard_gain_kind=stated.standard_gain_kind,
        distance_m=stated.distance_m,
        size_m=stated.size_m,
        cable_losses={name: loss_curve(loss) for name, loss in losses.items() if loss is not None},
        limits=range_limits(bench),
        residuals=vna.residuals() if vna else Residuals(),
        standard_distance_m=stated.standard_distance_m,
        phase_centres_m=_phase_centres_m(bench),
        height_m=stated.height_m,
    )


def _phase_centres_m(bench: BenchFile) -> dict[str, float]:
    """Simulated antennas are points, unless the file gives them a depth."""
    stated = bench.range.phase_centres_m()
    if bench.simulation is None:
        return stated
    known = dict.fromkeys(("test", "standard", "source"), 0.0) | stated
    return known | {"b": known["source"], "c": known["standard"]}


def range_reflections(bench: BenchFile) -> dict[str, Reflection]:
    stated = {"standard": bench.range.standard_s11, "receiver": bench.range.receiver_s11}
    return {name: reflection(s11, name) for name, s11 in stated.items() if s11 is not None}


def pattern_errors(bench: BenchFile) -> PatternErrors:
    """What the range does to a pattern, before anything is read."""
    limits = range_limits(bench)
    return PatternErrors(
        stray_signal_db=limits.stray_signal_db,
        angle_deg=limits.angle_deg,
        linearity_db=limits.linearity_db,
        assumed=limits.assumes("stray_signal_db", "angle_deg"),
    )
