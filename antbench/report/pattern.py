"""A radiation pattern: the figures of its cuts and spheres, and their plots."""

from collections.abc import Callable, Sequence

from antbench.analysis.pattern.cut_figures import CutFigures
from antbench.analysis.pattern.errors import ASSUMED_GAIN_UNCERTAINTY_DB
from antbench.analysis.pattern.result import PatternResult
from antbench.analysis.pattern.sphere import SphereFigures
from antbench.report.bounded import bounded, errors_text
from antbench.report.document import Block, Facts, Note, Report, Section, Table, VerdictBanner
from antbench.report.pattern_comparison import comparison_sections, comparison_table
from antbench.report.pattern_frequency import frequency_sections
from antbench.report.pattern_plots import (
    CutCurve,
    axial_ratio_plot,
    cartesian_plot,
    polar_plot,
    sphere_plots,
)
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
    "Side lobes leave out the back lobe. A dash is a figure that the cut cannot give. The band "
    "around a curve holds the true level at about 95 %, apart from the error of the gain "
    "reference, which moves the whole curve."
)


def _figure(name: str, unit: str = "dB") -> Callable[[CutFigures], str]:
    return lambda cut: bounded(getattr(cut, name), cut.bounds.get(name), unit)


def _peak(figures: CutFigures | SphereFigures) -> str:
    return bounded(figures.peak_db, figures.bounds.get("peak_db"), figures.unit, 2)


def _side_lobe(cut: CutFigures) -> str:
    if not cut.side_lobes:
        return "none" if cut.full_circle else MISSING
    return f"{_figure('side_lobe_level_db')(cut)} at {cut.side_lobes[0].angle_deg:z.0f}°"


def _circular_width(cut: CutFigures) -> str:
    ratios = cut.axial_ratio_against_angle
    return bounded(ratios.beamwidth_deg, ratios.beamwidth_bounds_deg, "°", 0) if ratios else MISSING


def _polarisation(cut: CutFigures) -> str:
    return describe_ellipse(cut.polarisation) if cut.polarisation else MISSING


_FIGURES: dict[str, Callable[[CutFigures], str]] = {
    "Frequency": lambda cut: format_frequency(cut.frequency_hz),
    "Peak": _peak,
    "Peak at": _figure("peak_angle_deg", "°"),
    "Beamwidth": _figure("hpbw_deg", "°"),
    "Front-to-back": _figure("front_to_back_db"),
    "Side lobe": _side_lobe,
}
_FURTHER_FIGURES: dict[str, Callable[[CutFigures], str]] = {
    "Front-to-rear": _figure("front_to_rear_db"),
    "Ripple": _figure("ripple_db"),
    "Shape": lambda cut: cut.shape or MISSING,
    "Highest cross-polar": _figure("cross_polar_level_db"),
    "Discrimination at peak": _figure("cross_polar_discrimination_db"),
    "Polarisation at peak": _polarisation,
    "Axial ratio under 3 dB over": _circular_width,
    "Points": lambda cut: str(cut.points),
}
_ALWAYS_SHOWN = ("Beamwidth", "Front-to-back", "Side lobe")


def pattern_report(result: PatternResult) -> Report:
    summary: list[Block] = [_cut_table(result.cuts)]
    if result.spheres:
        summary.append(_sphere_table(result.spheres))
    if result.comparisons:
        summary.append(comparison_table(result))
    if facts := _measurement_facts(result):
        summary.append(Facts(facts))
    about = Section("Origin", [origin_facts(result.origin), Note(_DEFINITIONS)])
    return Report(
        f"Radiation pattern: {result.file}" if result.file else "Radiation pattern",
        _verdict(result),
        summary,
        [
            *comparison_sections(result),
            *frequency_sections(result),
            *pattern_sections(result),
            about,
        ],
        result.warnings,
        result.simulated or result.origin.solver is not None,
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
        cuts = [cut for cut in result.cuts if (cut.frequency_hz or 0.0) == hertz]
        lines = [CutCurve(cut.name, cut.cut) for cut in cuts]
        blocks: list[Block] = [
            polar_plot(lines[:_MAX_LINES], f"pattern-polar{suffix}", f"Polar plot{at}"),
            cartesian_plot(
                lines[:_MAX_LINES], f"pattern-cartesian{suffix}", f"Level against angle{at}"
            ),
        ]
        if circular := [cut for cut in cuts[:_MAX_LINES] if cut.axial_ratio_against_angle]:
            name, title = f"axial-ratio-angle{suffix}", f"Axial ratio against angle{at}"
            blocks.append(axial_ratio_plot(circular, name, title))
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
    peak = format_number(best.peak_db, best.unit)
    headline = f"Peak {_QUANTITIES[best.quantity]} {peak} at {best.peak_angle_deg:z.0f}°"
    if result.expanded_uncertainty_db is not None and best.peak_uncertainty_db is not None:
        headline += f" (± {best.peak_uncertainty_db:.2f} dB, k = 2)"
    where = best.name + (f", {format_frequency(best.frequency_hz)}" if best.frequency_hz else "")
    relative = (
        "" if best.quantity != "level" else ". The levels are not gains: they have no reference"
    )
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


def _efficiency(sphere: SphereFigures) -> str:
    for kind in ("radiation", "total"):
        if share := getattr(sphere, name := f"{kind}_efficiency"):
            low, high = sphere.bounds.get(name, (None, None))
            bounds = None if low is None or high is None else (100 * low, 100 * high)
            return f"{bounded(100 * share, bounds, '%')}, {kind}"
    return MISSING


def _sphere_table(spheres: Sequence[SphereFigures]) -> Table:
    partial = any(each.sphere.one_polarisation for each in spheres)
    texts: dict[str, Callable[[SphereFigures], str]] = {
        "Frequency": lambda each: format_frequency(each.frequency_hz),
        "Peak" if partial else "Peak, both polarisations": _peak,
        "At": lambda each: f"θ {each.peak_theta_deg:g}°, φ {each.peak_phi_deg:g}°",
        "Directivity": lambda s: bounded(
            s.directivity_dbi, s.bounds.get("directivity_dbi"), "dBi", 2
        ),
        "Efficiency": _efficiency,
        "TRP": lambda each: bounded(each.trp_dbm, each.bounds.get("trp_dbm"), "dBm", 2),
        "Not measured": lambda each: MISSING if each.full_sphere else f"{each.missing_pct:.2g} %",
    }
    columns = {label: [text(each) for each in spheres] for label, text in texts.items()}
    shown = {
        k: cells for k, cells in columns.items() if k == "Directivity" or set(cells) != {MISSING}
    }
    if len(spheres) == 1:
        return Table(["Sphere", ""], [(label, cell) for label, (cell,) in shown.items()])
    return Table(list(shown), list(zip(*shown.values(), strict=True)), "Sphere")


def _measurement_facts(result: PatternResult) -> list[tuple[str, str]]:
    facts = []
    if result.smear_deg is not None:
        facts.append(("Angle smear", f"up to {result.smear_deg:.2f}° during one reading"))
    if gate := result.gate:
        kept = f"{gate.start_s * 1e9:.1f} to {gate.stop_s * 1e9:.1f} ns"
        facts.append(("Time gate", f"{kept}; it removed echoes of {gate.removed_db:.0f} dB"))
    bounded_cuts = [(cut.errors, cut.quantity) for cut in result.cuts if cut.errors]
    facts += [("Uncertainty", t) for t in dict.fromkeys(errors_text(e) for e, _ in bounded_cuts)]
    if any(e.gain_db is None and e.reference_db(quantity) for e, quantity in bounded_cuts):
        facts.append(("Reference", f"± {ASSUMED_GAIN_UNCERTAINTY_DB:g} dB (assumed)"))
    elif result.expanded_uncertainty_db is not None:
        facts.append(("Reference", f"± {result.expanded_uncertainty_db:.2f} dB at k = 2"))
    return facts
