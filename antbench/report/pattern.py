"""A radiation pattern: the figures of its cuts and spheres, and their plots."""

from collections.abc import Callable, Sequence

from antbench.analysis.pattern.cut_figures import CutFigures
from antbench.analysis.pattern.result import PatternResult
from antbench.analysis.pattern.sphere import SphereFigures
from antbench.report.document import Block, Facts, Note, Report, Section, Table, VerdictBanner
from antbench.report.pattern_plots import CutCurve, cartesian_plot, polar_plot, sphere_plots
from antbench.report.polarisation import describe_ellipse
from antbench.report.reflection import origin_facts
from antbench.units import MISSING, format_frequency, format_number

_SIDE_BY_SIDE = 3
_MAX_FREQUENCIES_DRAWN = 3
_MAX_LINES = 7
_QUANTITIES = {
    "realized_gain": "realized gain",
    "gain": "gain",
    "directivity": "directivity",
    "eirp": "EIRP",
    "level": "level",
}
_DEFINITIONS = (
    "The beamwidth is between the half-power (-3.01 dB) directions. Front-to-back is against the "
    "direction opposite the peak, and front-to-rear against the highest level in the rear half. "
    "Side lobes leave out the back lobe. A dash is a figure that the cut cannot give."
)


def _db(value: float | None) -> str:
    return format_number(value, "dB", 1)


def _degrees(value: float | None) -> str:
    return format_number(value, "°", 1)


def _peak(figures: CutFigures | SphereFigures) -> str:
    return format_number(figures.peak_db, figures.unit)


def _side_lobe(cut: CutFigures) -> str:
    if not cut.side_lobes:
        return "none" if cut.full_circle else MISSING
    return f"{_db(cut.side_lobe_level_db)} at {cut.side_lobes[0].angle_deg:z.0f}°"


def _polarisation(cut: CutFigures) -> str:
    return describe_ellipse(cut.polarisation) if cut.polarisation else MISSING


_FIGURES: dict[str, Callable[[CutFigures], str]] = {
    "Frequency": lambda cut: format_frequency(cut.frequency_hz),
    "Peak": _peak,
    "Peak at": lambda cut: _degrees(cut.peak_angle_deg),
    "Beamwidth": lambda cut: _degrees(cut.hpbw_deg),
    "Front-to-back": lambda cut: _db(cut.front_to_back_db),
    "Side lobe": _side_lobe,
}
_FURTHER_FIGURES: dict[str, Callable[[CutFigures], str]] = {
    "Front-to-rear": lambda cut: _db(cut.front_to_rear_db),
    "Ripple": lambda cut: _db(cut.ripple_db),
    "Shape": lambda cut: cut.shape or MISSING,
    "Highest cross-polar": lambda cut: _db(cut.cross_polar_level_db),
    "Discrimination at peak": lambda cut: _db(cut.cross_polar_discrimination_db),
    "Polarisation at peak": _polarisation,
    "Points": lambda cut: str(cut.points),
}
_ALWAYS_SHOWN = ("Beamwidth", "Front-to-back", "Side lobe")


def pattern_report(result: PatternResult) -> Report:
    summary: list[Block] = [_cut_table(result.cuts)]
    if result.spheres:
        summary.append(_sphere_table(result.spheres))
    if facts := _measurement_facts(result):
        summary.append(Facts(facts))
    about = Section("Origin", [origin_facts(result.origin), Note(_DEFINITIONS)])
    return Report(
        f"Radiation pattern: {result.file}" if result.file else "Radiation pattern",
        _verdict(result),
        summary,
        [*pattern_sections(result), about],
        result.warnings,
        result.simulated,
    )


def pattern_sections(result: PatternResult) -> list[Section]:
    """The plots. Of many frequencies, the lowest, the middle and the highest are drawn."""
    held = sorted({cut.frequency_hz or 0.0 for cut in result.cuts})
    drawn = held
    if len(held) > _MAX_FREQUENCIES_DRAWN:
        drawn = [held[0], held[len(held) // 2], held[-1]]
    sections = []
    for hertz in drawn:
        at = f" at {format_frequency(hertz)}" if hertz else ""
        suffix = f"-{hertz / 1e6:g}MHz" if hertz and len(held) > 1 else ""
        lines = [CutCurve(c.name, c.cut) for c in result.cuts if (c.frequency_hz or 0.0) == hertz]
        blocks: list[Block] = [
            polar_plot(lines[:_MAX_LINES], f"pattern-polar{suffix}", f"Polar plot{at}"),
            cartesian_plot(
                lines[:_MAX_LINES], f"pattern-cartesian{suffix}", f"Level against angle{at}"
            ),
        ]
        if len(lines) > _MAX_LINES:
            blocks.append(Note(f"The first {_MAX_LINES} of {len(lines)} cuts are drawn."))
        spheres = [each for each in result.spheres if (each.frequency_hz or 0.0) == hertz]
        for figures in spheres[:_MAX_FREQUENCIES_DRAWN]:
            blocks += sphere_plots(figures.sphere, f"pattern-sphere{suffix}", f"Sphere{at}")
        sections.append(Section(f"Pattern{at}", blocks))
    if len(result.cuts) > _SIDE_BY_SIDE:
        sections.append(Section("Further figures", [_by_rows(result.cuts, _FURTHER_FIGURES)]))
    return sections


def _verdict(result: PatternResult) -> VerdictBanner:
    best = max(result.cuts, key=lambda cut: round(cut.peak_db, 1))
    headline = f"Peak {_QUANTITIES[best.quantity]} {_peak(best)} at {best.peak_angle_deg:z.0f}°"
    if result.expanded_uncertainty_db is not None:
        headline += f" (± {result.expanded_uncertainty_db:.2f} dB, k = 2)"
    where = best.name + (f", {format_frequency(best.frequency_hz)}" if best.frequency_hz else "")
    relative = "" if best.unit == "dBi" else ". The levels are not gains: they have no reference"
    return VerdictBanner(
        headline, "neutral" if result.complete else "doubtful", f"{where}{relative}."
    )


def _shown(
    cuts: Sequence[CutFigures], figures: dict[str, Callable[[CutFigures], str]]
) -> dict[str, list[str]]:
    cells = {label: [text(cut) for cut in cuts] for label, text in figures.items()}
    return {k: row for k, row in cells.items() if k in _ALWAYS_SHOWN or set(row) != {MISSING}}


def _cut_table(cuts: Sequence[CutFigures]) -> Table:
    if len(cuts) > _SIDE_BY_SIDE:
        return _by_rows(cuts, _FIGURES)
    rows = [(label, *row) for label, row in _shown(cuts, _FIGURES | _FURTHER_FIGURES).items()]
    return Table(["Cut", *(cut.name for cut in cuts)], rows)


def _by_rows(cuts: Sequence[CutFigures], figures: dict[str, Callable[[CutFigures], str]]) -> Table:
    columns = {"Cut": [cut.name for cut in cuts]} | _shown(cuts, figures)
    return Table(list(columns), list(zip(*columns.values(), strict=True)))


def _sphere_table(spheres: Sequence[SphereFigures]) -> Table:
    def efficiency(sphere: SphereFigures) -> str:
        kinds = {"radiation": sphere.radiation_efficiency, "total": sphere.total_efficiency}
        stated = (f"{100 * share:.1f} % ({kind})" for kind, share in kinds.items() if share)
        return next(stated, MISSING)

    rows = [
        (
            format_frequency(sphere.frequency_hz),
            _peak(sphere),
            f"θ {sphere.peak_theta_deg:g}°, φ {sphere.peak_phi_deg:g}°",
            format_number(sphere.directivity_dbi, "dBi"),
            efficiency(sphere),
        )
        for sphere in spheres
    ]
    partial = any(each.sphere.one_polarisation for each in spheres)
    header = (
        "Frequency",
        "Peak" if partial else "Peak, both polarisations",
        "At",
        "Directivity",
        "Efficiency",
    )
    return Table(header, rows, "Sphere")


def _measurement_facts(result: PatternResult) -> list[tuple[str, str]]:
    if result.smear_deg is None:
        return []
    return [("Angle smear", f"up to {result.smear_deg:.2f}° during one reading")]
