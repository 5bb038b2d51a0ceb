"""What a bench file says about its range, with its tables and sweeps read."""

from antbench.analysis.gain.readings import Conditions, Reflection
from antbench.analysis.reflection.gamma import Residuals
from antbench.config.antenna_range import (
    bench_range,
    gain_curve,
    loss_curve,
    range_limits,
    reflection,
)
from antbench.config.bench import BenchFile


def range_conditions(bench: BenchFile) -> Conditions:
    stated, vna = bench_range(bench), bench.instruments.vna
    losses = {"test": stated.test_cable_loss, "standard": stated.standard_cable_loss}
    return Conditions(
        standard_gain=None if stated.standard_gain is None else gain_curve(stated.standard_gain),
        standard_gain_kind=stated.standard_gain_kind,
        distance_m=stated.distance_m,
        size_m=stated.size_m,
        cable_losses={name: loss_curve(loss) for name, loss in losses.items() if loss is not None},
        limits=range_limits(bench),
        residuals=vna.residuals() if vna else Residuals(),
    )


def range_reflections(bench: BenchFile) -> dict[str, Reflection]:
    stated = {"standard": bench.range.standard_s11, "receiver": bench.range.receiver_s11}
    return {name: reflection(s11, name) for name, s11 in stated.items() if s11 is not None}
