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
    """Lead the operator through a gain measurement, and leave the generator off.

    Args:
        bench: A bench file, "sim" for the simulated bench, or an open bench.
        freq: A frequency, a range such as "2.4:2.5GHz", or a list of them.
        points: The number of frequencies in a range.
        method: "comparison", "two-antenna" or "three-antenna".
        via: "meter" or "vna", where the bench has both.
        repeats: How often to take each reading. It is 5, or 1 by hand.
        circular: Whether to add the reading of the antenna turned by 90°.
        recheck: Whether to read the reference again at the end.
        s11: Whether to take S11 too, if the bench has a VNA.
        standard_gain: The standard's gain: "8dBi", "6dBd", a table, or a saved gain.
        standard_gain_kind: "realized", or "ieee" if that gain leaves out the standard's mismatch.
        test_s11: The test antenna's S11: a sweep, "-14dB", 0.2, or a VSWR such as "1.5:1".
        standard_s11: The standard's S11.
        through_loss: The loss of an adapter or pad that only the through has.
        distance: The distance between the antennas' fronts.
        size: The size of the largest antenna, to check the far field.
        noise_floor: The receiver's noise, on the scale of the readings.
        gate: The time to keep around the direct signal, such as "12ns", or a start and a stop.
        out: A .json file that is brought up to date after each link. Without it, a run that ends
            early saves its readings in the current folder.
        force: Whether to replace that file.
        operator: The person who sees the prompts. A real bench needs one.
        on_reading: A function that gets each link's name and reading as it is taken.
        standard_distance: The standard's distance from the source, where it differs.
        phase_centre: How far the test antenna's phase centre lies behind its front.
        standard_phase_centre: The same for the standard.
        height: The antennas' height above a floor or ground that is bare.
        columns: What each column of a table is, such as "freq:MHz,-,gain:dBi".
        axis_start: The first frequency of a table that holds only gains.
        axis_step: The step between its frequencies.
        stray_signal: All echoes together, against the direct signal. "-30dB" is assumed.

    Returns:
        The gain and its uncertainty at each frequency, with the budget and any warnings.

    Raises:
        InputError: An option is wrong, or the bench lacks an instrument.
        StationError: An instrument failed, or there was no signal.

    Example:
        >>> result = antbench.measure_gain("sim", "2.44GHz")
        >>> round(result.peak.realized_gain_dbi)
        4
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
