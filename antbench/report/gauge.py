"""A gauge R&R study: how much of a figure's spread is the station's own."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from antbench.analysis.production.gauge import (
    GOOD_BELOW_PCT,
    POOR_ABOVE_PCT,
    GaugeFigure,
    GaugeStudy,
    Rating,
)
from antbench.report.document import Note, Plot, Report, Section, Table, Tone, VerdictBanner
from antbench.report.plotting import COLOURS, MUTED_COLOUR
from antbench.report.stats import format_spread
from antbench.units import MISSING, format_number, frequency_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TONES: dict[Rating | None, Tone] = {
    "good": "good",
    "marginal": "doubtful",
    "poor": "bad",
    None: "neutral",
}
_MOST_UNITS_NAMED = 30
_LETTERS_IN_A_ROW = 60
_KEY = (
    f"%GRR is the gauge's 6σ as a share of the tolerance: good under {GOOD_BELOW_PCT:g} %, poor "
    f"over {POOR_ABOVE_PCT:g} %. With one limit, the tolerance is twice the mean's distance from "
    "it. To tell units apart, a gauge needs 5 distinct categories or more."
)


def gauge_report(study: GaugeStudy) -> Report:
    rows = [
        (
            each.name,
            format_spread(each.sigma.repeatability, each.unit),
            format_spread(each.sigma.reproducibility, each.unit) if each.operators[1:] else MISSING,
            _percent(each.grr_tolerance_pct),
            str(each.distinct_categories or MISSING),
            each.rating or MISSING,
        )
        for each in study.figures
    ]
    header = ("Figure", "σ repeat", f"σ {study.by}s", "%GRR", "Categories", "Rating")
    worst = max(study.figures, key=lambda each: each.grr_tolerance_pct or 0.0)
    return Report(
        title="Gauge R&R",
        verdict=VerdictBanner(
            f"%GRR is {_percent(worst.grr_tolerance_pct)} at worst, for {worst.name}",
            _TONES[worst.rating],
            _size(worst, study.by),
        ),
        summary=[Table(header, rows, tones=[_TONES[f.rating] for f in study.figures]), Note(_KEY)],
        sections=[_section(each, study.by) for each in study.figures],
        warnings=study.warnings,
        simulated=study.simulated,
    )


def _percent(share_pct: float | None) -> str:
    return format_number(share_pct, "%", 1)


def _size(figure: GaugeFigure, by: str) -> str:
    count = len(figure.operators)
    return f"{len(figure.units)} units, {count} {by}{'s' * (count > 1)}, {figure.tries} tries."


def _shares(figure: GaugeFigure) -> list[tuple[str, float, float | None, float | None]]:
    """Each source's σ, and its share of the total σ and of the tolerance."""
    sigma, share_pct = figure.sigma, figure.grr_tolerance_pct
    sources = {
        "Gauge R&R": sigma.grr,
        "Repeatability": sigma.repeatability,
        "Reproducibility": sigma.reproducibility,
        "Unit to unit": sigma.unit,
    }
    return [
        (
            name,
            own,
            100 * own / sigma.total if sigma.total else None,
            share_pct * own / sigma.grr if share_pct else None,
        )
        for name, own in sources.items()
        if name != "Reproducibility" or figure.operators[1:]
    ]


def _section(figure: GaugeFigure, by: str) -> Section:
    spread = [
        (name, format_spread(own, figure.unit), _percent(of_total), _percent(of_tolerance))
        for name, own, of_total, of_tolerance in _shares(figure)
    ]
    anova = [
        (
            row.source.replace("operator", by).capitalize(),
            str(row.degrees_of_freedom),
            f"{row.sum_of_squares:.4g}",
            f"{row.mean_square:.4g}",
            MISSING if row.f is None else f"{row.f:.4g}",
            format_number(row.p_value, "", 3),
        )
        for row in figure.anova
    ]
    pooled = " The interaction is small, so it counts as repeatability."
    return Section(
        figure.name,
        [
            Table(("Source", "σ", "Of the total σ", "Of the tolerance"), spread),
            _shares_plot(figure),
            _readings_plot(figure),
            Table(("Source", "DF", "Sum of squares", "Mean square", "F", "p"), anova, "ANOVA"),
            Note(_size(figure, by) + pooled * figure.interaction_pooled),
        ],
    )


def _stem(figure: GaugeFigure) -> str:
    return re.sub(r"\W+", "-", figure.name).strip("-")[:50]


def _shares_plot(gauge: GaugeFigure) -> Plot:
    def draw(figure: "Figure") -> None:
        axes, shares = figure.subplots(), _shares(gauge)
        places = np.arange(len(shares))
        series = {
            "of the total σ": [row[2] or 0.0 for row in shares],
            "of the tolerance": [row[3] or 0.0 for row in shares],
        }
        for side, (label, widths) in zip((-0.2, 0.2), series.items(), strict=True):
            axes.bar_label(axes.barh(places + side, widths, 0.4, label=label), fmt=" %.1f")
        for limit_pct in (GOOD_BELOW_PCT, POOR_ABOVE_PCT):
            axes.axvline(limit_pct, color=MUTED_COLOUR, ls="--", lw=0.8, zorder=0.9)
        axes.set_yticks(places, [row[0] for row in shares])
        axes.set_xlabel("Share (%)")
        axes.margins(x=0.08)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        figure.legend(loc="outside right upper", frameon=False)

    return Plot(
        f"gauge-shares-{_stem(gauge)}", f"Sources of spread in {gauge.name}", draw, (8, 2.4)
    )


def _readings_plot(gauge: GaugeFigure) -> Plot:
    """Every reading above; below, with its unit's mean taken off, the gauge's part alone."""

    def draw(figure: "Figure") -> None:
        upper, lower = figure.subplots(2, sharex=True)
        rest = gauge.values - gauge.values.mean(axis=(1, 2), keepdims=True)
        count, handles = len(gauge.operators), []
        for axes, values, label in (
            (upper, gauge.values, "Reading"),
            (lower, rest, "From unit mean"),
        ):
            unit, size = gauge.unit.replace("dBi", "dB") if axes is lower else gauge.unit, 1.0
            if unit == "Hz":
                unit, size = frequency_unit(float(np.abs(values).max()))
            for place in range(count):
                at = np.arange(len(gauge.units)) + 0.6 * ((place + 0.5) / count - 0.5)
                own, colour = values[:, place] / size, COLOURS[place % len(COLOURS)]
                handles += axes.plot(np.repeat(at, gauge.tries), own.ravel(), ".", color=colour)
                axes.vlines(at, own.min(axis=1), own.max(axis=1), color=colour, lw=0.8)
            axes.set_ylabel(f"{label} ({unit})" if unit else label)
        lower.axhline(0, color="black", lw=0.8)
        if len(gauge.units) <= _MOST_UNITS_NAMED:
            names = [name if len(name) <= 12 else f"…{name[-11:]}" for name in gauge.units]
            is_crowded = len(names) * max(map(len, names)) > _LETTERS_IN_A_ROW
            slant: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
            lower.set_xticks(range(len(names)), names, **(slant if is_crowded else {}))
        lower.set_xlabel("Unit")
        names = [name or "(none)" for name in gauge.operators]
        figure.legend(handles[:count], names, loc="outside right upper", frameon=False)

    return Plot(f"gauge-readings-{_stem(gauge)}", f"Readings of {gauge.name}", draw, (8.0, 4.6))
