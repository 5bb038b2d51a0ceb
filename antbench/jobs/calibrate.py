"""Calibrating an analyser on the host."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from antbench.analysis.arrays import FREQUENCY_TOLERANCE
from antbench.analysis.reflection.calibration import Calibration, solve_saved
from antbench.analysis.reflection.reference_plane import require_phase
from antbench.config.bench import BenchFile, VnaConnection
from antbench.config.cal_kit import CalKit, kit_and_warnings
from antbench.config.quantities import FREQUENCY, Typed
from antbench.errors import InputError
from antbench.files.calibration import write_calibration
from antbench.files.output import PathLike, check_writable
from antbench.files.sweep.read import TraceSource, read_trace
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
    open: "TraceSource | None" = None,
    short: "TraceSource | None" = None,
    load: "TraceSource | None" = None,
    force: bool = False,
    operator: Operator | None = None,
) -> Calibration:
    """Make a short-open-load (SOL) calibration on this computer, and save it.

    Args:
        bench: A bench file, "sim" for the simulated bench, or an open `Bench`.
        out: The file to write, such as "cal.json".
        vna: The analyser's address, in place of `bench`.
        driver: The driver to use, for a model that is not recognised.
        start: The first frequency. By default it stays as it is on the analyser.
        stop: The last frequency. By default it stays as it is on the analyser.
        points: The number of frequencies. By default it stays as it is on the analyser.
        through: Whether to measure a through too, so that S21 is corrected.
        kit: A file that describes the standards. Without it they are taken as ideal.
        open: A saved raw sweep of the open. With `short` and `load`, no analyser is needed.
        short: A saved raw sweep of the short.
        load: A saved raw sweep of the load.
        force: Whether `out` may replace a file.
        operator: Who is asked to connect each standard. A real analyser needs one.

    Returns:
        The `Calibration`, with its error terms and any `warnings`.

    Raises:
        InputError: An option is wrong, `out` exists, or the standards were mixed up.
        InstrumentError: The analyser is absent, or its settings changed meanwhile.
        StationError: Another antbench program is using the bench.

    Example:
        >>> antbench.calibrate("sim", start="2GHz", stop="3GHz", points=51, out="cal.json").points
        51
    """
    check_writable(out, overwrite=force)
    standards, kit_warnings = kit_and_warnings(kit)
    saved = {"open": open, "short": short, "load": load}
    if any(source is not None for source in saved.values()):
        if through or any(each is not None for each in (bench, vna, driver, start, stop, points)):
            raise InputError("Saved standards need no analyser. Give only them, --kit and --out.")
        calibration = _from_saved_sweeps(saved, standards)
        write_calibration(out, calibration, overwrite=force)
        return replace(calibration, warnings=kit_warnings)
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
    return replace(calibration, warnings=(*calibration.warnings, *kit_warnings))


def _from_saved_sweeps(sources: "dict[str, TraceSource | None]", kit: CalKit) -> Calibration:
    sweeps = {name: read_trace(source) for name, source in sources.items() if source is not None}
    if missing := [f"--{name}" for name in sources if name not in sweeps]:
        raise InputError(f"A calibration needs all three standards. Add {' and '.join(missing)}.")
    first = sweeps["open"]
    axis = first.frequency_hz
    for sweep in sweeps.values():
        require_phase(sweep, "used as a standard")
        is_same = len(sweep.values) == len(axis) and np.allclose(
            sweep.frequency_hz, axis, rtol=FREQUENCY_TOLERANCE, atol=0
        )
        if not is_same or len(axis) < 2 or sweep.origin.correction != first.origin.correction:
            raise InputError(
                f"{sweep.origin.name} and {first.origin.name} must be swept alike, over a span "
                "and on the same frequencies."
            )
    ideal = {name: getattr(kit, name).gamma(axis) for name in sweeps}
    terms = solve_saved(axis, {name: sweep.values for name, sweep in sweeps.items()}, ideal)
    # Only our own sweeps name their analyser exactly enough to be checked against one later.
    origin = replace(first.origin, file=None)
    if origin.taken_at is None:
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        origin = replace(origin, instrument=None, taken_at=now)
    return Calibration.of(terms, origin, int(origin.settings.get("port", 1)), kit.name)
