"""Polarisation: from a turning probe, live or saved, and from two complex components."""

import cmath
import math
import re
from typing import TYPE_CHECKING, Literal

import numpy as np

from antbench.analysis.pattern.errors import LevelBand, PatternErrors
from antbench.analysis.pattern.polarisation import (
    PolarisationPoint,
    PolarisationResult,
    ProbeTurn,
    ellipse_of,
    summarise_polarisation,
    with_uncertainty,
)
from antbench.analysis.trace import Origin
from antbench.config.bench import BenchFile
from antbench.config.frequencies import Frequencies, parse_frequencies
from antbench.config.quantities import ANGLE, DECIBELS, Typed
from antbench.config.range_conditions import pattern_errors
from antbench.errors import InputError
from antbench.files.output import PathLike, check_writable, write_file
from antbench.files.pattern.csv_export import probe_turns_csv
from antbench.files.pattern.read import read_probe_turns
from antbench.interaction import Operator
from antbench.jobs.pattern import table_options
from antbench.jobs.pattern_errors import stated_errors

if TYPE_CHECKING:
    from antbench.instruments.bench import Bench

_STEPS_DEG = (0.5, 45.0)


def analyze_polarisation(
    source: PathLike,
    *,
    unit: str | None = None,
    angle_column: str | int | None = None,
    level_column: str | int | None = None,
    freq_unit: str | None = None,
    turn_time: Typed | None = None,
    columns: str | None = None,
    axis_start: Typed | None = None,
    axis_step: Typed | None = None,
    stray_signal: Typed | None = None,
) -> PolarisationResult:
    """Fit the polarisation ellipse to the readings of a turning linear probe.

    Args:
        source: A table of the probe's angle, the level, and perhaps phase and frequency.
        unit: The unit of the levels, where the table does not state it.
        angle_column: The header of the angles, or their column's number from 1.
        level_column: The same for the levels.
        freq_unit: The unit of a frequency column that states none.
        turn_time: How long one steady turn took, for levels against time.
        columns: What each column is, such as "angle:deg,level:dBm".
        axis_start: The first angle of a file that holds only levels.
        axis_step: The step between its angles.
        stray_signal: The echoes and the probe's own cross-polar signal. "-30dB" is assumed.

    Returns:
        The axial ratio with its bounds, the tilt and the sense at each frequency.

    Raises:
        InputError: The table cannot be read, or its angles do not fix an ellipse.

    Example:
        >>> _ = antbench.measure_polarisation("sim", "2.44GHz", out="probe.csv")
        >>> antbench.analyze_polarisation("probe.csv").points[0].kind
        'linear'
    """
    options = table_options(
        unit, angle_column, level_column, freq_unit, turn_time, columns, axis_start, axis_step
    )
    stated = stated_errors(stray_signal=stray_signal)
    errors = PatternErrors(**stated, assumed=not stated)
    return summarise_polarisation(*read_probe_turns(source, options), errors)


def polarisation_of(
    first: complex | str, second: complex | str, *, stray_signal: Typed | None = None
) -> PolarisationResult:
    """Give the polarisation of a wave from its two field components.

    Args:
        first: E_θ or the horizontal component: a complex number, or text such as "-3dB@90".
        second: E_φ or the vertical component.
        stray_signal: The echoes of the range that measured them. Only with it are there bounds.

    Returns:
        The axial ratio, the tilt and the sense.

    Raises:
        InputError: A component cannot be read, or both are zero.

    Example:
        >>> point = antbench.polarisation_of("0dB@0", "-1dB@-90").points[0]
        >>> point.kind, point.sense, round(point.axial_ratio_db, 2)
        ('circular', 'right', 1.0)
    """
    one, other = _component(first), _component(second)
    major = (abs(one + 1j * other) + abs(one - 1j * other)) / 2
    point = PolarisationPoint(**vars(ellipse_of(one, other)), major_axis_db=20 * math.log10(major))
    errors = None
    if stated := stated_errors(stray_signal=stray_signal):
        errors = PatternErrors(**stated, assumed=False)
        point = with_uncertainty(point, LevelBand.of(errors, np.zeros(1), in_order=False), errors)
    return PolarisationResult(None, (point,), Origin(), (), False, errors)


def measure_polarisation(
    bench: "PathLike | BenchFile | Bench",
    freq: Frequencies,
    *,
    step: Typed = "15deg",
    by: Literal["hand", "roll", "azimuth"] | None = None,
    points: int | None = None,
    via: Literal["meter", "vna"] | None = None,
    out: PathLike | None = None,
    force: bool = False,
    operator: Operator | None = None,
) -> PolarisationResult:
    """Measure the polarisation through half a turn of a linear probe.

    Args:
        bench: A bench file, "sim" for the simulated bench, or an open bench.
        freq: A frequency, a range such as "2.4:2.5GHz", or a list of them.
        step: The step between the probe's angles.
        by: "hand" or "azimuth" to turn the source, or "roll" to turn the antenna.
        points: The number of frequencies in a range.
        via: "meter" or "vna". A VNA is the default, since only phase gives the sense.
        out: A CSV file that is brought up to date after each angle.
        force: Whether to replace that file.
        operator: The person who sees the prompts. A real bench needs one.

    Returns:
        The axial ratio with its bounds, the tilt and the sense at each frequency.

    Raises:
        InputError: An option is wrong, or the bench cannot turn the probe.
        StationError: An instrument failed, or there was no signal.

    Example:
        >>> antbench.measure_polarisation("sim", "2.44GHz").points[0].kind
        'linear'
    """
    from antbench.instruments.bench import use_bench
    from antbench.measure.polarisation import turn_probe
    from antbench.measure.receiver import open_receiver

    frequency_hz, step_deg = parse_frequencies(freq, points), ANGLE(step)
    if not _STEPS_DEG[0] <= step_deg <= _STEPS_DEG[1]:
        raise InputError(f"The step is {_STEPS_DEG[0]}° to {_STEPS_DEG[1]:g}°, not {step_deg:g}°.")
    if by not in (None, "hand", "roll", "azimuth"):
        raise InputError(f"The probe is turned by hand, roll or azimuth, not '{by}'.")
    if out is not None:
        check_writable(out, overwrite=force)
    angles_deg = np.arange(0, 180 - 1e-6, step_deg).round(6).tolist()
    kept = 0

    def keep(turns: list[ProbeTurn]) -> None:
        nonlocal kept
        if out is not None:
            write_file(out, probe_turns_csv(turns, opened.simulated), overwrite=True)
            kept += 1

    with use_bench(bench, operator) as opened:
        receiver = open_receiver(
            opened, frequency_hz, via or ("vna" if opened.has("vna") else None)
        )
        try:
            turns, origin, warnings = turn_probe(opened, receiver, angles_deg, by, keep)
        except BaseException as error:
            if kept:
                error.add_note(f"The readings of {kept} of {len(angles_deg)} angles are in {out}.")
            raise
    return summarise_polarisation(turns, origin, warnings, pattern_errors(opened.file))


def _component(typed: complex | str) -> complex:
    if isinstance(typed, str) and (polar := re.fullmatch(r"(.+db)m?\s*[@∠](.+)", typed, re.I)):
        return cmath.rect(10 ** (DECIBELS(polar[1]) / 20), math.radians(ANGLE(polar[2])))
    try:
        size, _, angle = str(typed).replace(" ", "").replace("∠", "@").partition("@")
        value = cmath.rect(float(size), math.radians(ANGLE(angle))) if angle else complex(size)
        if cmath.isfinite(value) and not (angle and float(size) < 0):
            return value
    except ValueError:
        pass
    raise InputError(
        f"'{typed}' is not a field component. Write a level and a phase (-3dB@90deg), an "
        "amplitude and a phase (0.7@90deg), or a complex number (0.5-0.5j)."
    )
