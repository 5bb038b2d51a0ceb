"""Choosing from patterns, joining them, and giving them a gain and their errors."""

import re
from dataclasses import replace
from pathlib import PurePath
from typing import Any, TypeVar

import numpy as np

from antbench.analysis.arrays import FLOOR_DB
from antbench.analysis.pattern.errors import PatternErrors
from antbench.analysis.pattern.model import Cut, Pattern, Scale, Sphere
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.units import format_frequency, format_span

_SAME_PATTERN_WITHIN = 0.01
_POLARISATION = re.compile(
    r"[-_ ]*(?<![a-z])(?:(?P<cross>cross|x(?=[-_ ]?pol))|co)(?:[-_ ]?pol(?:ar)?)?(?![a-z])", re.I
)
_CutOrSphere = TypeVar("_CutOrSphere", Cut, Sphere)


def at_frequency(pattern: Pattern, frequency_hz: float) -> Pattern:
    """Only the nearest frequency. A pattern that states none is taken to be at this one."""
    held = sorted({cut.frequency_hz for cut in pattern.cuts if cut.frequency_hz is not None})
    if not held:
        return replace(
            pattern,
            cuts=tuple(replace(cut, frequency_hz=frequency_hz) for cut in pattern.cuts),
            spheres=tuple(replace(each, frequency_hz=frequency_hz) for each in pattern.spheres),
        )
    nearest = min(held, key=lambda each: abs(each - frequency_hz))
    if abs(nearest - frequency_hz) > _SAME_PATTERN_WITHIN * frequency_hz:
        span = format_span(held[0], held[-1]) if len(held) > 1 else format_frequency(nearest)
        raise InputError(
            f"{pattern.origin.file or 'The pattern'} has nothing at "
            f"{format_frequency(frequency_hz)}. It holds {span}; the nearest is "
            f"{format_frequency(nearest)}."
        )
    return replace(
        pattern,
        cuts=tuple(cut for cut in pattern.cuts if cut.frequency_hz == nearest),
        spheres=tuple(each for each in pattern.spheres if each.frequency_hz == nearest),
    )


def pair_cross_polar(cuts: list[Cut]) -> tuple[Cut, ...]:
    """A cut named as another's cross-polar one, such as `E cross` beside `E co`, becomes that."""

    def key(cut: Cut) -> tuple[str, float | None, str]:
        return _POLARISATION.sub("", cut.name).strip("-_, "), cut.frequency_hz, cut.scale.unit

    def is_cross(cut: Cut) -> bool:
        return bool((found := _POLARISATION.search(cut.name)) and found["cross"])

    crossed = {key(cut): cut for cut in cuts if is_cross(cut)}
    kept: list[Cut] = []
    for cut in cuts:
        if not is_cross(cut) and cut.cross is None and key(cut) in crossed:
            name, cross = key(cut)[0] or cut.name, crossed.pop(key(cut))
            kept.append(replace(cut, name=name, cross=cross, includes_cross=False))
            cuts = [each for each in cuts if each is not cross]
        elif not is_cross(cut):
            kept.append(cut)
    return (*kept, *filter(is_cross, cuts))


def join_patterns(patterns: list[Pattern]) -> Pattern:
    """Several files as one pattern, with each cut named for its file."""
    if not patterns:
        raise InputError("Name a pattern file.")
    if len(patterns) == 1:
        return patterns[0]
    names = [each.origin.file or "" for each in patterns]
    stems = [PurePath(name).stem for name in names]
    labels = stems if len(set(stems)) == len(stems) else names
    cuts = [
        replace(cut, name=label if cut.name == stem else f"{label} {cut.name}")
        for each, stem, label in zip(patterns, stems, labels, strict=True)
        for cut in each.cuts
    ]
    simulated = any(each.origin.simulated for each in patterns)
    solvers = {each.origin.solver for each in patterns}
    solver = solvers.pop() if len(solvers) == 1 else None
    return Pattern(
        pair_cross_polar(cuts),
        tuple(sphere for each in patterns for sphere in each.spheres),
        Origin(", ".join(names), simulated=simulated, solver=solver),
        tuple(f"{each.origin.file}: {text}" for each in patterns for text in each.warnings),
        all(each.complete for each in patterns),
        gate=patterns[0].gate,
    )


def with_peak(pattern: Pattern, peak_dbi: float) -> Pattern:
    """All levels shifted alike, so that the highest is this gain."""
    if len({cut.frequency_hz for cut in pattern.cuts} - {None}) > 1:
        raise InputError("--peak-gain is the gain at one frequency. Choose it with --freq.")
    if len({cut.scale.unit for cut in pattern.cuts}) > 1:
        raise InputError("--peak-gain needs cuts that are all in one unit.")
    levels = [each.level_db for each in pattern.cuts] + [each.level_db for each in pattern.spheres]
    shift_db = peak_dbi - max(float(np.nanmax(each)) for each in levels)

    def shifted(part: _CutOrSphere) -> _CutOrSphere:
        level_db = np.where(part.level_db <= FLOOR_DB, FLOOR_DB, part.level_db + shift_db)
        errors = part.errors and part.errors.shifted(shift_db)
        return replace(part, level_db=level_db, scale=Scale("gain", "dBi"), errors=errors)

    return replace(
        pattern,
        cuts=tuple(replace(shifted(c), cross=c.cross and shifted(c.cross)) for c in pattern.cuts),
        spheres=tuple(map(shifted, pattern.spheres)),
        expanded_uncertainty_db=None,
    )


def with_errors(pattern: Pattern, stated: dict[str, Any]) -> Pattern:
    """`stated` holds fields of PatternErrors. The rest are the measurement's own, or assumed. A
    solver's pattern has no range, and gets errors only where some are stated."""
    if pattern.origin.solver and not stated:
        return pattern
    peaks_db = {each.frequency_hz: float(np.nanmax(each.level_db)) for each in pattern.spheres}
    is_one_antenna = len(peaks_db) == len(pattern.spheres)

    def given(part: _CutOrSphere) -> _CutOrSphere:
        beam_db = peaks_db.get(part.frequency_hz) if is_one_antenna else None
        own = part.errors or PatternErrors(main_beam_db=beam_db)
        return replace(part, errors=own.with_stated(stated))

    cuts, spheres = tuple(map(given, pattern.cuts)), tuple(map(given, pattern.spheres))
    gain_db = stated.get("gain_db", pattern.expanded_uncertainty_db)
    return replace(pattern, cuts=cuts, spheres=spheres, expanded_uncertainty_db=gain_db)


def as_eirp(pattern: Pattern) -> Pattern:
    """Levels in dBm are the power radiated in each direction, not the power received."""

    def named(part: _CutOrSphere) -> _CutOrSphere:
        if part.scale.unit != "dBm":
            raise InputError(
                f"An EIRP is a power, and {pattern.origin.name} is in {part.scale.unit}. Leave "
                "out --eirp, or add --unit dBm if the levels are powers."
            )
        return replace(part, scale=Scale("eirp", "dBm"))

    cuts, spheres = tuple(map(named, pattern.cuts)), tuple(map(named, pattern.spheres))
    return replace(pattern, cuts=cuts, spheres=spheres)
