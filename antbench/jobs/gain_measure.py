"""Gain measured live, with every reading on disk before anything else can go wrong."""

import tempfile
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import msgspec

from antbench.analysis.gain.readings import GainKind, RangeConditions, Reading, Readings
from antbench.analysis.gain.result import GainResult, Method
from antbench.config.antenna_range import GainSource, ValueOrFile, is_value
from antbench.config.bench import BenchFile, load_bench
from antbench.config.frequencies import Frequencies, parse_frequencies
from antbench.config.quantities import GAIN, Typed
from antbench.config.range_conditions import range_conditions, range_reflections
from antbench.errors import InputError
from antbench.files.gain.record import check_record_path, write_record
from antbench.files.output import PathLike
from antbench.instruments.bench import Bench, use_bench
from antbench.interaction import Operator
from antbench.jobs.gain_geometry import Geometry
from antbench.jobs.gain_inputs import LinkReader, overridden, with_standard
from antbench.measure.gain import checked_repeats
from antbench.measure.gain_run import Procedure, ReadingLog, run_gain
from antbench.measure.receiver import Via


def measure_gain(
    bench: PathLike | BenchFile | Bench,
    freq: Frequencies,
    *,
    points: int | None = None,
    method: Method = "comparison",
    via: Via | None = None,
    repeats: int | None = None,
    circular: bool = False,
    recheck: bool = True,
    s11: bool = True,
    standard_gain: GainSource | None = None,
    standard_gain_kind: GainKind | None = None,
    test_s11: "ValueOrFile | None" = None,
    standard_s11: "ValueOrFile | None" = None,
    through_loss: "ValueOrFile | None" = None,
    distance: Typed | None = None,
    size: Typed | None = None,
    noise_floor: Typed | None = None,
    gate: Typed | tuple[Typed, Typed] | None = None,
    out: PathLike | None = None,
    force: bool = False,
    operator: Operator | None = None,
    on_reading: Callable[[str, Reading], None] | None = None,
    standard_distance: Typed | None = None,
    phase_centre: Typed | None = None,
    standard_phase_centre: Typed | None = None,
    height: Typed | None = None,
    columns: str | None = None,
    axis_start: Typed | None = None,
    axis_step: Typed | None = None,
    stray_signal: Typed | None = None,
) -> GainResult:
    """Lead the operator through a gain measurement. However it ends, the generator is off.

    `out` is brought up to date after each link. Without it, a run that ends early saves its
    readings in the current folder and says so in a note on the exception. `on_reading` gets
    each link's name and reading as it is taken.
    """
    hertz = parse_frequencies(freq, points)
    procedure = Procedure(method, hertz, via, checked_repeats(repeats), circular, recheck, s11)
    if out is not None:
        check_record_path(out, overwrite=force)
    depths = {"test": phase_centre, "standard": standard_phase_centre}
    geometry = Geometry(distance, size, height, {"standard": standard_distance}, depths)
    if isinstance(distance, list | tuple):
        raise InputError(
            "A run has one distance. Save one at each with --out, and extrapolate them with "
            "`gain compute` or `gain absolute`."
        )
    if not isinstance(bench, Bench):
        bench = _with_simulated_range(
            load_bench(bench), standard_gain, standard_gain_kind, geometry
        )
    file, reader = bench.file if isinstance(bench, Bench) else bench, LinkReader()
    stated = with_standard(
        range_conditions(file),
        standard_gain,
        standard_gain_kind,
        None,
        columns,
        (axis_start, axis_step),
    )
    is_comparison = method == "comparison"
    if is_comparison and through_loss is not None:
        raise InputError("A comparison has no through. Leave out --through-loss.")
    if not is_comparison and (standard_distance, standard_phase_centre) != (None, None):
        raise InputError(
            "Only a comparison has a standard. Leave out its distance and phase centre."
        )
    conditions = overridden(
        stated,
        geometry,
        noise_floor=noise_floor,
        gate=gate,
        stray_signal=stray_signal,
        cable_losses=reader.losses({"through": through_loss}),
    )
    given = {"a" if method == "three-antenna" else "test": test_s11, "standard": standard_s11}
    known = (range_reflections(file) if is_comparison else {}) | reader.reflections(given)

    def on_entry(link: str, reading: Reading) -> None:
        if out is not None:
            write_record(out, reading_log.readings, overwrite=True)
        if on_reading:
            on_reading(link, reading)

    reading_log = ReadingLog(on_entry, known)
    try:
        with use_bench(bench, operator) as opened:
            result = run_gain(opened, procedure, conditions, reading_log)
        if out is not None:
            write_record(out, result, overwrite=True)
    except BaseException as error:
        if reading_log.links:
            error.add_note(_save_unfinished_readings(reading_log.readings, out))
        raise
    return result


def _with_simulated_range(
    file: BenchFile, gain: GainSource | None, kind: GainKind | None, geometry: Geometry
) -> BenchFile:
    """A simulated range must be the one that the options describe."""
    changes: dict[str, object] = {}
    if isinstance(gain, str | float | int | Path):
        changes["standard_gain"] = GAIN(str(gain)) if is_value(gain) else str(gain)
    if kind is not None:
        changes["standard_gain_kind"] = kind
    typed = geometry.over(RangeConditions())
    lengths_m = {
        "distance_m": typed.distance_m,
        "standard_distance_m": typed.standard_distance_m,
        "phase_centre_m": typed.phase_centre_m("test"),
        "standard_phase_centre_m": typed.phase_centre_m("standard"),
    }
    changes |= {name: metres for name, metres in lengths_m.items() if metres is not None}
    return msgspec.structs.replace(file, range=msgspec.structs.replace(file.range, **changes))


def _save_unfinished_readings(readings: Readings, out: PathLike | None) -> str:
    name = f"gain-readings-{datetime.now():%Y%m%d-%H%M%S-%f}.json"
    command = "compute" if "standard" in readings.links else "absolute"
    for path in (*filter(None, [out]), Path(name), Path(tempfile.gettempdir(), name)):
        try:
            write_record(path, readings, overwrite=path is out)
        except InputError:
            continue
        return f"The readings so far are in {path}. `antbench gain {command}` can read it."
    return "The readings so far could not be saved anywhere."
