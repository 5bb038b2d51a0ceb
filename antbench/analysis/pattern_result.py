"""All figures of a pattern."""

from dataclasses import dataclass, field, replace

from antbench.analysis.arrays import FLOOR_DB
from antbench.analysis.cut_figures import CutFigures, cut_figures
from antbench.analysis.pattern import Pattern
from antbench.analysis.sphere import SphereFigures, sphere_figures
from antbench.analysis.trace import NOT_IN_JSON, Origin
from antbench.errors import InputError
from antbench.units import format_frequency, format_span

_SAME_PATTERN_WITHIN = 0.01


@dataclass(frozen=True)
class PatternResult:
    file: str | None
    cuts: tuple[CutFigures, ...]
    spheres: tuple[SphereFigures, ...]
    complete: bool
    expanded_uncertainty_db: float | None
    smear_deg: float | None
    origin: Origin
    warnings: tuple[str, ...]
    simulated: bool
    pattern: Pattern = field(metadata=NOT_IN_JSON)


def summarise_pattern(pattern: Pattern) -> PatternResult:
    silent = [cut for cut in pattern.cuts if cut.level_db.max() <= FLOOR_DB]
    if len(silent) == len(pattern.cuts):
        where = pattern.origin.file or "The pattern"
        raise InputError(f"{where} has no signal at any angle. Check the source and the cables.")
    cuts = tuple(cut_figures(cut) for cut in pattern.cuts if cut not in silent)
    spheres = tuple(map(sphere_figures, pattern.spheres))
    doubts = [
        *(f"{cut.name}: There is no signal at any angle, so it is left out." for cut in silent),
        *(f"{cut.name}: {warning}" for cut in cuts for warning in cut.warnings),
        *(f"Sphere: {warning}" for sphere in spheres for warning in sphere.warnings),
    ]
    return PatternResult(
        pattern.origin.file,
        cuts,
        spheres,
        pattern.complete,
        pattern.expanded_uncertainty_db,
        pattern.smear_deg,
        pattern.origin,
        tuple(dict.fromkeys([*pattern.warnings, *doubts])),
        pattern.origin.simulated,
        pattern,
    )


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
