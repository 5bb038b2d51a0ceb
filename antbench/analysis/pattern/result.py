"""All figures of a pattern."""

from dataclasses import dataclass, field

from antbench.analysis.arrays import FLOOR_DB
from antbench.analysis.pattern.cut_figures import CutFigures, cut_figures
from antbench.analysis.pattern.model import Pattern
from antbench.analysis.pattern.sphere import SphereFigures, sphere_figures
from antbench.analysis.trace import NOT_IN_JSON, Origin
from antbench.errors import InputError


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
    warnings = [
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
        tuple(dict.fromkeys([*pattern.warnings, *warnings])),
        pattern.origin.simulated,
        pattern,
    )
