"""Radiation patterns: from files, from the bench, and back to files."""

import contextlib
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from antbench.analysis.arrays import FLOOR_DB
from antbench.analysis.gain.gating import sweep_for_gate
from antbench.analysis.gain.readings import Gate, ReceiverKind
from antbench.analysis.pattern.edits import (
    as_eirp,
    at_frequency,
    join_patterns,
    with_errors,
    with_peak,
)
from antbench.analysis.pattern.gating import gate_pattern
from antbench.analysis.pattern.model import Pattern, Plane
from antbench.analysis.pattern.result import PatternResult, summarise_pattern
from antbench.analysis.pattern.scan import Gating
from antbench.config.bench import BenchFile
from antbench.config.frequencies import Frequencies, parse_frequencies
from antbench.config.quantities import ANGLE, DURATION, FREQUENCY, GAIN, Typed, parse_range
from antbench.errors import InputError, StationError
from antbench.files.output import PathLike, check_writable, write_file
from antbench.files.pattern.csv_export import cuts_csv, figures_csv, spheres_csv
from antbench.files.pattern.folder import open_folder
from antbench.files.pattern.guessed.levels import level_unit
from antbench.files.pattern.guessed.series import TableOptions
from antbench.files.pattern.msi import msi_text
from antbench.files.pattern.read import read_pattern
from antbench.interaction import Operator
from antbench.jobs.pattern_errors import stated_errors

if TYPE_CHECKING:
    from antbench.instruments.bench import Bench
    from antbench.measure.pattern import OnPoint

_PLANES: dict[str, tuple[Plane, ...]] = {"e": ("E",), "h": ("H",), "both": ("E", "H")}


PatternSource = PathLike | Sequence[PathLike] | Pattern | PatternResult


def analyze_pattern(
    source: PatternSource,
    *,
    freq: Typed | None = None,
    peak_gain: Typed | None = None,
    unit: str | None = None,
    angle_column: str | int | None = None,
    level_column: str | int | None = None,
    freq_unit: str | None = None,
    turn_time: Typed | None = None,
    columns: str | None = None,
    axis_start: Typed | None = None,
    axis_step: Typed | None = None,
    simulated: PatternSource | None = None,
    gate: Typed | tuple[Typed, Typed] | None = None,
    eirp: bool = False,
    bench: PathLike | BenchFile | None = None,
    stray_signal: Typed | None = None,
    angle_error: Typed | None = None,
    noise_floor: Typed | None = None,
    receiver: ReceiverKind | None = None,
    gain_uncertainty: Typed | None = None,
) -> PatternResult:
    """Give the figures of a saved pattern, each with its uncertainty.

    Args:
        source: A pattern file, a measurement's folder, several files of one antenna, or a result.
        freq: The one frequency to keep.
        peak_gain: The gain at which to put the highest level.
        unit: The unit of a table's levels, where the table does not state it.
        angle_column: The header of the angles, or their column's number from 1.
        level_column: The same for the levels.
        freq_unit: The unit of a frequency column that states none.
        turn_time: How long one steady turn took, for levels against time.
        columns: What each column is, such as "angle:deg,-,level:dBm".
        axis_start: The first angle of a file that holds only levels.
        axis_step: The step between its angles.
        simulated: A simulated pattern to align with the cuts and compare with them.
        gate: The time to keep around the direct signal, such as "12ns", or a start and a stop.
        eirp: Whether levels in dBm are EIRP, so that a sphere gives the total radiated power.
        bench: A bench file whose [range.uncertainty] table describes the range.
        stray_signal: All echoes together, against the direct signal. "-30dB" is assumed.
        angle_error: How far any angle may be off. One step is assumed, up to 1°.
        noise_floor: The receiver's noise, on the scale of the file's levels.
        receiver: "power-meter", "spectrum-analyser" or "vna". It says how the noise adds.
        gain_uncertainty: The uncertainty of a gain or an EIRP at k = 2. "1dB" is assumed.

    Returns:
        The figures of each cut and sphere. A solver's file gets no uncertainty unless you state
        one of its errors.

    Raises:
        InputError: A file cannot be read as a pattern, or an option does not fit it.

    Example:
        >>> _ = antbench.measure_pattern("sim", "2.44GHz", step="15deg", out="cut")
        >>> cut = antbench.analyze_pattern("cut/cuts.csv", stray_signal="-35dB").cuts[0]
        >>> round(cut.hpbw_deg), cut.hpbw_uncertainty_deg < 10
        (87, True)
    """
    options = table_options(
        unit, angle_column, level_column, freq_unit, turn_time, columns, axis_start, axis_step
    )
    stated = stated_errors(
        bench, stray_signal, angle_error, noise_floor, receiver, gain_uncertainty
    )
    frequency_hz = FREQUENCY.optional(freq)
    patterns = [with_errors(each, stated) for each in _read(source, options, _gate(gate))]
    if frequency_hz is not None:
        patterns = [at_frequency(pattern, frequency_hz) for pattern in patterns]
    pattern = join_patterns(patterns)
    if peak_gain is not None:
        pattern = with_peak(pattern, GAIN(peak_gain))
        if "gain_db" in stated:
            pattern = with_errors(pattern, {"gain_db": stated["gain_db"]})
    pattern = as_eirp(pattern) if eirp else pattern
    _check_errors(pattern, stated)
    simulation = join_patterns(_read(simulated, TableOptions(), None)) if simulated else None
    return summarise_pattern(pattern, simulation)


def _read(source: PatternSource, options: TableOptions, gate: Gate | None) -> list[Pattern]:
    if isinstance(source, Pattern | PatternResult):
        pattern = source if isinstance(source, Pattern) else source.pattern
        return [gate_pattern(pattern, gate) if gate else pattern]
    paths = [source] if isinstance(source, str | os.PathLike) else source
    return [read_pattern(path, options, gate) for path in paths]


def _gate(typed: Typed | tuple[Typed, Typed] | None) -> Gate | None:
    if typed is None:
        return None
    from antbench.jobs.gain_inputs import parse_gate

    return parse_gate(typed)


def _check_errors(pattern: Pattern, stated: dict[str, Any]) -> None:
    top = max(pattern.cuts, key=lambda cut: cut.level_db.max())
    floor_db = top.errors.noise_floor_db if top.errors else None
    if "noise_floor_db" in stated and floor_db is not None and floor_db >= top.level_db.max():
        raise InputError(
            "The noise floor lies above the peak of the pattern. Give --noise-floor on the scale "
            "of the file's levels."
        )
    if "gain_db" in stated and all(cut.scale.quantity == "level" for cut in pattern.cuts):
        raise InputError(
            "--gain-uncertainty is for gains and EIRPs, and these levels have no reference. Add "
            "--unit dBi, --peak-gain or --eirp, or leave it out."
        )


def measure_pattern(
    bench: "PathLike | BenchFile | Bench",
    freq: Frequencies,
    *,
    step: Typed | None = None,
    out: PathLike | None = None,
    points: int | None = None,
    plane: str = "E",
    cross: bool = False,
    sphere: bool = False,
    span: str | tuple[Typed, Typed] | None = None,
    continuous: bool = False,
    settle: Typed | None = None,
    relative: bool = False,
    via: Literal["meter", "vna"] | None = None,
    resume: bool = False,
    force: bool = False,
    operator: Operator | None = None,
    on_point: "OnPoint | None" = None,
    gate: Typed | tuple[Typed, Typed] | None = None,
) -> PatternResult:
    """Turn the antenna and read every frequency at each angle.

    Args:
        bench: A bench file, "sim" for the simulated bench, or an open bench.
        freq: A frequency, a range such as "2.4:2.5GHz", or a list of them.
        step: The step between angles. It is 5°, or 15° for a sphere.
        out: A folder in which each point is saved as it is taken.
        points: The number of frequencies in a range.
        plane: "E", "H" or "both".
        cross: Whether to take each cut cross-polar as well.
        sphere: Whether to take a cut at each roll angle, in both polarisations.
        span: The part of the turn to take, such as "-90:90deg".
        continuous: Whether to read while the table turns.
        settle: The wait after each move, in place of the bench file's.
        relative: Whether to skip the standard antenna. With one, levels are realized gain.
        via: "meter" or "vna", where the bench has both.
        resume: Whether to go on with the measurement in `out`.
        force: Whether to replace a measurement in `out`.
        operator: The person who sees the prompts. A real bench needs one.
        on_point: A function that gets each point as it is taken, before any gate.
        gate: The time to keep around the direct signal, such as "12ns". It needs a VNA.

    Returns:
        The figures of each cut and sphere, with uncertainties from the bench file's [range].

    Raises:
        InputError: An option is wrong, or the positioner cannot reach the angles.
        StationError: An instrument failed, or there was no signal.

    Example:
        >>> result = antbench.measure_pattern("sim", "2.44GHz", step="15deg")
        >>> round(result.cuts[0].hpbw_deg)
        87
    """
    from antbench.instruments.bench import use_bench
    from antbench.measure.pattern_session import measure_session
    from antbench.measure.receiver import open_receiver
    from antbench.measure.scan import plan_scan
    from antbench.measure.turntable import Turntable

    if str(plane).lower() not in _PLANES:
        raise InputError(f"The plane is E, H or both, not '{plane}'.")
    if resume and out is None:
        raise InputError("--resume needs the measurement's folder as --out.")
    scan = plan_scan(
        parse_frequencies(freq, points),
        step_deg=ANGLE((15 if sphere else 5) if step is None else step),
        planes=_PLANES[plane.lower()],
        cross=cross,
        sphere=sphere,
        span_deg=None if span is None else parse_range(span, ANGLE),
        continuous=continuous,
    )
    settle_s, gating = DURATION.optional(settle), None
    if kept := _gate(gate):
        gating = Gating(kept, scan.frequency_hz)
        swept_hz = sweep_for_gate(np.array(scan.frequency_hz), kept)
        scan = replace(scan, frequency_hz=tuple(swept_hz.tolist()))
    with use_bench(bench, operator) as opened, contextlib.ExitStack() as stack:
        table = Turntable(opened, settle_s)
        if gating and (via == "meter" or not opened.has("vna")):
            raise InputError("A gate needs phase, which only a VNA reads. Use one, or no gate.")
        receiver = open_receiver(opened, np.array(scan.frequency_hz), "vna" if gating else via)
        if continuous and receiver.by_hand:
            raise InputError("--continuous needs instruments that antbench reads by itself.")
        folder = None
        if out is not None:
            folder = stack.enter_context(open_folder(out, resume=resume, force=force))
        try:
            pattern = measure_session(
                opened,
                table,
                receiver,
                scan,
                folder=folder,
                relative=relative,
                on_point=on_point,
                gating=gating,
            )
        except BaseException as error:
            if folder and folder.appended:
                error.add_note(f"The points so far are in {out}. Add --resume to go on from there.")
            raise
    if max(cut.level_db.max() for cut in pattern.cuts) <= FLOOR_DB:
        raise StationError("There was no signal at any angle. Check the source and the cables.")
    return summarise_pattern(pattern)


def export_pattern(result: PatternResult, path: PathLike, *, force: bool = False) -> list[Path]:
    """Write a pattern as CSV or as an MSI Planet file.

    Args:
        result: What `analyze_pattern` or `measure_pattern` returned.
        path: A name that ends in .csv, .msi or .pln.
        force: Whether to replace that file.

    Returns:
        The files that were written. A sphere gets a second CSV file, with `-sphere` in its name.

    Raises:
        InputError: The file exists, or the pattern lacks the two full cuts in dBi that MSI needs.

    Example:
        >>> result = antbench.measure_pattern("sim", "2.44GHz", step="15deg")
        >>> [path.name for path in antbench.export_pattern(result, "cut.csv")]
        ['cut.csv']
    """
    target = check_export(path, force=force)
    if target.suffix.lower() != ".csv":
        return [write_file(target, msi_text(result, target.stem), overwrite=force)]
    texts = {target: cuts_csv(result.pattern)}
    if result.spheres:
        beside = check_writable(target.with_stem(f"{target.stem}-sphere"), overwrite=force)
        texts[beside] = spheres_csv(result.pattern)
    return [write_file(each, text, overwrite=force) for each, text in texts.items()]


def export_figures(result: PatternResult, path: PathLike, *, force: bool = False) -> Path:
    """Write the figures as CSV, with a row for each cut and sphere at each frequency."""
    return write_file(path, figures_csv(result), overwrite=force)


def check_export(path: PathLike, *, force: bool) -> Path:
    if Path(path).suffix.lower() not in (".csv", ".msi", ".pln"):
        raise InputError(f"A pattern's name ends in .csv, .msi or .pln, and {path} does not.")
    return check_writable(path, overwrite=force)


def table_options(
    unit: str | None,
    angle_column: str | int | None,
    level_column: str | int | None,
    freq_unit: str | None,
    turn_time: Typed | None,
    columns: str | None,
    axis_start: Typed | None,
    axis_step: Typed | None,
) -> TableOptions:
    return TableOptions(
        None if angle_column is None else str(angle_column),
        None if level_column is None else str(level_column),
        level_unit(unit),
        freq_unit,
        DURATION.optional(turn_time),
        columns,
        ANGLE.optional(axis_start),
        ANGLE.optional(axis_step),
    )
