"""All figures of a pattern."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from antbench.analysis.arrays import FLOOR_DB
from antbench.analysis.pattern.comparison import CutComparison, compare_cuts
from antbench.analysis.pattern.cut_figures import CutFigures, cut_figures
from antbench.analysis.pattern.model import Pattern, PatternGate
from antbench.analysis.pattern.sphere import SphereFigures, sphere_figures
from antbench.analysis.trace import NOT_IN_JSON, Origin
from antbench.errors import InputError
from antbench.result import Result


@dataclass(frozen=True)
class PatternResult(Result):
    """The figures of a radiation pattern's cuts and spheres."""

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
    gate: PatternGate | None = None
    simulation_file: str | None = None
    comparisons: tuple[CutComparison, ...] = ()
    """Of each cut with its simulated one."""


def against_frequency(cuts: Sequence[CutFigures]) -> dict[str, list[CutFigures]]:
    """By name, the cuts that were taken at several frequencies, lowest first."""
    named: dict[str, dict[float, CutFigures]] = {}
    for cut in cuts:
        if cut.frequency_hz:
            named.setdefault(cut.name, {}).setdefault(cut.frequency_hz, cut)
    return {name: [own[hz] for hz in sorted(own)] for name, own in named.items() if len(own) > 1}


def summarise_pattern(pattern: Pattern, simulation: Pattern | None = None) -> PatternResult:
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
    comparisons: tuple[CutComparison, ...] = ()
    if simulation is not None:
        offered = [cut for cut in simulation.cuts if cut.level_db.max() > FLOOR_DB]
        if not offered:
            raise InputError(f"{simulation.origin.name} has no signal at any angle.")
        comparisons, doubts = compare_cuts(cuts, offered, simulation.origin.name)
        warnings += [
            *(f"{simulation.origin.name}: {text}" for text in simulation.warnings),
            *doubts,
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
        pattern.gate,
        simulation.origin.file if simulation else None,
        comparisons,
    )
