"""A folder with one transmission sweep for each angle, such as `az_-30.s2p`."""

import os
import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from antbench.analysis.arrays import FREQUENCY_TOLERANCE, ComplexArray, FloatArray, amplitude_db
from antbench.analysis.pattern.model import RELATIVE, Pattern, floor_nulls
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.output import PathLike
from antbench.files.paths import expand_paths
from antbench.files.pattern.assemble import assemble
from antbench.files.pattern.options import TableOptions
from antbench.files.pattern.series import Axis, AxisKind, Series
from antbench.files.sweep.origin_notes import correction_warnings
from antbench.files.sweep.read import read_transmission

# File names write -22.5 as `-22.5`, `m22p5`, `neg22,5` and `minus_22.5`.
_NUMBER = re.compile(
    r"((?<![a-z])(?:minus|neg)[_ ]?|(?<![a-z])[mnp]|(?<![a-z])(?:plus|pos)|[-+])?(\d+(?:[.,p]\d+)?)"
)
_KINDS: dict[AxisKind, str] = {
    "theta": r"(?:theta|th|t)",
    "phi": r"(?:phi|ph)",
    "azimuth": r"az\w*",
    "elevation": r"el\w*",
}
_MIN_FILES = 3
_LEAST_SPAN_DEG = 20.0
_MAX_FREQUENCIES = 5000


def sweeps_in(folder: PathLike) -> list[str]:
    return [path for path in expand_paths(folder) if path.lower().endswith(".s2p")]


def read_sweep_folder(folder: PathLike, options: TableOptions) -> Pattern:
    name, paths = os.fspath(folder), sweeps_in(folder)
    groups, warnings = _groups(paths, options, name)
    found: list[Series] = []
    traces: list[Trace] = []
    for title, (members, axes) in groups.items():
        traces = []
        for path in members:
            traces.append(read_transmission(path))
            size_limits.check_points(len(traces) * len(traces[0].frequency_hz) // 20, name)
        found += [replace(each, name=title) for each in _by_frequency(traces, axes, warnings)]
        warnings += _sweep_warnings(traces)
    origin = replace(traces[0].origin, file=name, settings={})
    return assemble(found, origin, warnings)


def _by_frequency(traces: list[Trace], axes: tuple[Axis, ...], warnings: list[str]) -> list[Series]:
    frequency_hz = max((trace.frequency_hz for trace in traces), key=len)
    values = np.array([_on_grid(trace, frequency_hz) for trace in traces]).T
    level_db, phase_deg = floor_nulls(amplitude_db(values)), np.angle(values, deg=True)
    stride = -(-len(frequency_hz) // (_MAX_FREQUENCIES // 2))
    if stride > 1:
        warnings.append(f"Of the {len(frequency_hz)} frequencies, one in {stride} is read.")
    return [
        Series(
            "", axes, {"co": level_db[at]}, {"co": phase_deg[at]}, RELATIVE, float(frequency_hz[at])
        )
        for at in range(0, len(frequency_hz), stride)
    ]


def _on_grid(trace: Trace, frequency_hz: FloatArray) -> ComplexArray:
    """NaN where a broken row was left out of this sweep."""
    at = np.searchsorted(frequency_hz, trace.frequency_hz * (1 - FREQUENCY_TOLERANCE))
    at = np.minimum(at, len(frequency_hz) - 1)
    if not np.allclose(frequency_hz[at], trace.frequency_hz, rtol=2 * FREQUENCY_TOLERANCE, atol=0):
        raise InputError(
            f"{trace.origin.name} has other frequencies than the sweeps beside it. Move it out of "
            "the folder, or measure that angle again."
        )
    values = np.full(len(frequency_hz), np.nan, dtype=np.complex128)
    values[at] = trace.values
    return values


def _sweep_warnings(traces: list[Trace]) -> list[str]:
    """Each once. Calibration does not change the shape of a pattern."""
    first: dict[str, str] = {}
    for trace in traces:
        for warning in set(trace.warnings) - set(correction_warnings(trace.origin)):
            kind = re.sub(r"[\d.]+", "", warning.replace(trace.origin.name, ""))
            first.setdefault(kind, f"{PurePath(trace.origin.name).name}: {warning}")
    return sorted(first.values())


def _groups(
    paths: list[str], options: TableOptions, name: str
) -> tuple[dict[str, tuple[list[str], tuple[Axis, ...]]], list[str]]:
    """Files whose names differ only in their numbers make one cut, or one sphere."""
    alike: dict[str, list[str]] = {}
    for path in paths:
        form = _NUMBER.sub("\0", PurePath(path).stem.lower())
        alike.setdefault(re.sub("[-_ =]+\0", "\0", form), []).append(path)
    others = [path for members in alike.values() if len(members) < _MIN_FILES for path in members]
    alike = {form: members for form, members in alike.items() if len(members) >= _MIN_FILES}
    if not alike:
        raise InputError(
            f"{name} has no {_MIN_FILES} sweeps whose names differ only in a number. Name each "
            "for its angle, as in az_-30.s2p and az_15.s2p."
        )
    warnings = []
    if others:
        listed = ", ".join(PurePath(path).name for path in others[:3]) + ", …" * (len(others) > 3)
        warnings.append(f"Left out, because the name does not match the others: {listed}.")
    groups: dict[str, tuple[list[str], tuple[Axis, ...]]] = {}
    for form, members in alike.items():
        title = " ".join(re.findall(r"[^\W_]+", form)) if len(alike) > 1 else ""
        groups[title + " " * (title in groups) * len(groups)] = (
            members,
            _axes(members, form, options, name),
        )
    return groups, warnings


def _axes(paths: list[str], form: str, options: TableOptions, name: str) -> tuple[Axis, ...]:
    if options.gives_angles:
        return (Axis.exact("angle", options.angles_deg(len(paths))),)
    numbers = zip(*(_NUMBER.findall(PurePath(path).stem.lower()) for path in paths), strict=True)
    texts = form.split("\0")
    moving = [
        (before, values, bool(re.match(r"[_ -]?(?:deg|°|grad)", after)))
        for before, after, written in zip(texts, texts[1:], numbers, strict=False)
        if np.ptp(values := _values(written))
    ]
    axes = {
        kind: Axis.exact(kind, values) for before, values, _ in moving if (kind := _kind(before))
    }
    for first, second in (("theta", "phi"), ("azimuth", "elevation")):
        if len(moving) == 2 and axes.keys() == {first, second}:
            return tuple(sorted(axes.values(), key=lambda axis: axis.kind != first))
    # Beside a counter or the time, the angle is the number that says so.
    marked = [values for before, values, is_marked in moving if is_marked or _kind(before)]
    possible = marked or [values for _, values, _ in moving]
    if len(possible) == 1 and np.abs(possible[0]).max() <= 360:
        distinct = np.unique(possible[0])
        counts = (
            np.diff(distinct).max() == 1
            and distinct[0] >= 0
            and len(distinct) not in (180, 181, 360, 361)
        )
        if marked or not (counts or np.ptp(distinct) < _LEAST_SPAN_DEG):
            return (Axis.exact("angle", possible[0]),)
    step_deg = 360 / (len(paths) - 1 if 720 % len(paths) else len(paths))
    raise InputError(
        f"{name}: names such as {PurePath(paths[1]).name} do not tell the angle. If the files are "
        f"numbered in the order of the turn, add --axis-start 0deg --axis-step {step_deg:.6g}deg."
    )


def _kind(before: str) -> AxisKind | None:
    ending = r"(?<![a-z]){}[-_ =]*$"
    return next((k for k, word in _KINDS.items() if re.search(ending.format(word), before)), None)


def _values(written: tuple[tuple[str, str], ...]) -> FloatArray:
    """A sign that every name has, as in `cut-0` and `cut-10`, only parts the number from a word."""
    signs = [sign[:1] in ("-", "m", "n") for sign, _ in written]
    sizes = np.array([float(re.sub("[,p]", ".", digits[:20])) for _, digits in written])
    return sizes if all(signs) else np.where(signs, -sizes, sizes)
