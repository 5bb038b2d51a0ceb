"""Calibrating an analyser on the host."""

from antbench.analysis.reflection.calibration import Calibration
from antbench.config.bench import BenchFile, VnaConnection
from antbench.config.cal_kit import CalKit, load_kit
from antbench.config.quantities import FREQUENCY, Typed
from antbench.files.calibration import write_calibration
from antbench.files.output import PathLike, check_writable
from antbench.instruments.bench import Bench, use_bench
from antbench.instruments.roles import SweepSettings
from antbench.interaction import Operator
from antbench.jobs.sweep import chosen_bench
from antbench.measure import calibrate as procedure


def calibrate(
    bench: PathLike | BenchFile | Bench | None = None,
    *,
    out: PathLike,
    vna: str | None = None,
    driver: str | None = None,
    start: Typed | None = None,
    stop: Typed | None = None,
    points: int | None = None,
    through: bool = False,
    kit: PathLike | CalKit | None = None,
    force: bool = False,
    operator: Operator | None = None,
) -> Calibration:
    """Lead the operator through open, short, load and, for S21, through; save the result.

    A sweep setting left out stays as it is on the analyser. Without `kit` the standards are ideal.
    """
    check_writable(out, overwrite=force)
    standards = load_kit(kit)
    settings = SweepSettings(
        FREQUENCY.optional(start),
        FREQUENCY.optional(stop),
        points,
        parameters=("S11", "S21") if through else ("S11",),
    )
    with use_bench(chosen_bench(bench, vna, driver, None), operator) as opened:
        port = (opened.file.instruments.vna or VnaConnection()).port
        calibration = procedure.calibrate(opened, settings, standards, port)
        write_calibration(out, calibration, overwrite=force)
        # An open bench may be using the file that was just replaced.
        opened.release("vna")
    return calibration
