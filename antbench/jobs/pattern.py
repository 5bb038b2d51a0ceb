"""Radiation patterns: from files, from the bench, and back to files."""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from antbench.analysis.arrays import FLOOR_DB
from antbench.analysis.pattern.edits import at_frequency, join_patterns, with_peak
from antbench.analysis.pattern.model import Pattern, Plane
from antbench.analysis.pattern.result import PatternResult, summarise_pattern
from antbench.config.bench import BenchFile
from antbench.config.frequencies import Frequencies, parse_frequencies
from antbench.config.quantities import ANGLE, DURATION, FREQUENCY, GAIN, Typed, parse_range
from antbench.errors import InputError, StationError
from antbench.files.output import PathLike, check_writable, write_file
from antbench.files.pattern.csv_export import cuts_csv, spheres_csv
from antbench.files.pattern.folder import open_folder
from antbench.files.pattern.guessed.levels import level_unit
from antbench.files.pattern.guessed.series import TableOptions
from antbench.files.pattern.msi import msi_text
from antbench.files.pattern.read import read_pattern
from antbench.interaction import Operator

if TYPE_CHECKING:
    from antbench.instruments.bench import Bench
    from antbench.measure.pattern import OnPoint

_PLANES: dict[str, tuple[Plane, ...]] = {"e": ("E",), "h": ("H",), "both": ("E", "H")}


def analyze_pattern(
    source: PathLike | Sequence[PathLike] | Pattern | PatternResult,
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
) -> PatternResult:
    """The figures of a pattern file, a measurement's folder, or several files of one antenna.

    `freq` keeps one frequency. `peak_gain` puts the highest level at that gain. The other options
    say what a table does not say itself.
    """
    options = table_options(
        unit, angle_column, level_column, freq_unit, turn_time, columns, axis_start, axis_step
    )
    if isinstance(source, Pattern | PatternResult):
        patterns = [source if isinstance(source, Pattern) else source.pattern]
    else:
        paths = [source] if isinstance(source, str | os.PathLike) else source
        patterns = [read_pattern(path, options) for path in paths]
    if freq is not None:
        patterns = [at_frequency(pattern, FREQUENCY(freq)) for pattern in patterns]
    pattern = join_patterns(patterns)
    return summarise_pattern(pattern if peak_gain is None else with_peak(pattern, GAIN(peak_gain)))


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
) -> PatternResult:
    """Turn the antenna and read every frequency at each angle.

    Levels are realized gain when the bench has a standard antenna, unless `relative`. The step is
    5°, or 15° for a sphere. With `out` each point is on disk when taken, and `resume` goes on
    from there.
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
    settle_s = DURATION.optional(settle)
    with use_bench(bench, operator) as opened, contextlib.ExitStack() as stack:
        table = Turntable(opened, settle_s)
        receiver = open_receiver(opened, np.array(scan.frequency_hz), via)
        if continuous and receiver.by_hand:
            raise InputError("--continuous needs instruments that antbench reads by itself.")
        folder = None
        if out is not None:
            folder = stack.enter_context(open_folder(out, resume=resume, force=force))
        try:
            pattern = measure_session(
                opened, table, receiver, scan, folder=folder, relative=relative, on_point=on_point
            )
        except BaseException as error:
            if folder and folder.appended:
                error.add_note(f"The points so far are in {out}. Add --resume to go on from there.")
            raise
    if max(cut.level_db.max() for cut in pattern.cuts) <= FLOOR_DB:
        raise StationError("There was no signal at any angle. Check the source and the cables.")
    return summarise_pattern(pattern)


def export_pattern(result: PatternResult, path: PathLike, *, force: bool = False) -> list[Path]:
    """Write an MSI Planet file (.msi, .pln) or CSV, as the name ends; return what was written.

    A sphere gets a CSV file of its own, with `-sphere` added to the name.
    """
    target = check_export(path, force=force)
    if target.suffix.lower() != ".csv":
        return [write_file(target, msi_text(result, target.stem), overwrite=force)]
    texts = {target: cuts_csv(result.pattern)}
    if result.spheres:
        beside = check_writable(target.with_stem(f"{target.stem}-sphere"), overwrite=force)
        texts[beside] = spheres_csv(result.pattern)
    return [write_file(each, text, overwrite=force) for each, text in texts.items()]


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
