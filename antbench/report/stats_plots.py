"""A Pareto chart, histograms and control charts."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from antbench.analysis.production.statistics import D2_OF_PAIRS, ParetoBar, rule_breaks
from antbench.analysis.production.yields import FigureStats
from antbench.report.document import Plot
from antbench.report.plotting import COLOURS, LIMIT_COLOUR, MUTED_COLOUR
from antbench.units import frequency_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_BARS = 15
_JOINED_UP_TO = 300
_MOVING_RANGE_D4 = 3.267
_MARKERS = {
    "beyond_limits": ("o", "beyond 3σ"),
    "run": ("s", "run of nine"),
    "trend": ("^", "trend of six"),
}


def pareto_plot(bars: Sequence[ParetoBar]) -> Plot:
    shown = bars[:_MAX_BARS]

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        drawn = axes.barh(range(len(shown)), [bar.count for bar in shown], height=0.65)
        labels = [f"{bar.count}  ({bar.cumulative_pct:.0f} % so far)" for bar in shown]
        axes.bar_label(drawn, labels, padding=4)
        axes.set_yticks(range(len(shown)), [bar.name for bar in shown])
        axes.set(xlabel="Failed checks", xlim=(0, 1.25 * shown[0].count))
        axes.locator_params(axis="x", integer=True)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)

    return Plot("pareto", "Failures at the first test", draw, (8.0, 0.9 + 0.35 * len(shown)))


def histogram_plot(stats: FigureStats) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        label, size = _scale(stats)
        if stats.histogram:
            edges = np.array(stats.histogram.edges) / size
            counts = stats.histogram.counts
            limits = [at / size for at in (stats.minimum, stats.maximum) if at is not None]
            # Far from the limits the bars are hairlines, which white edges would wipe out.
            outline = "white" if edges[1] - edges[0] > np.ptp([*edges, *limits]) / 100 else "C0"
            axes.bar(edges[:-1], counts, np.diff(edges), align="edge", edgecolor=outline, lw=0.4)
        for name, limit in (("minimum", stats.minimum), ("maximum", stats.maximum)):
            if limit is not None:
                style = "--" if name == "minimum" else "-."
                axes.axvline(limit / size, color=LIMIT_COLOUR, ls=style, label=f"{name} allowed")
        axes.set(xlabel=label, ylabel="Units")
        axes.locator_params(axis="y", integer=True)
        _legend(axes)

    return Plot(f"histogram-{_stem(stats)}", f"Histogram of {stats.label}", draw, (8.0, 2.6))


def control_plot(stats: FigureStats) -> Plot:
    """Individuals above, moving ranges below."""

    def draw(figure: "Figure") -> None:
        upper, lower = figure.subplots(2, sharex=True, height_ratios=(5, 2))
        label, size = _scale(stats)
        values = np.asarray(stats.values) / size
        ranges = np.abs(np.diff(values))
        sigma = float(ranges.mean() / D2_OF_PAIRS)
        place = np.arange(1, len(values) + 1)
        _draw_series(upper, place, values)
        _draw_series(lower, place[1:], ranges)
        upper.axhline(values.mean(), color="black", lw=0.8, label="mean")
        for side, name in ((-3, "control limits"), (3, None)):
            upper.axhline(values.mean() + side * sigma, color=MUTED_COLOUR, ls="--", label=name)
        lower.axhline(_MOVING_RANGE_D4 * ranges.mean(), color=MUTED_COLOUR, ls="--")
        for rule, fired in rule_breaks(values, sigma).items():
            if fired.any():
                marker, name = _MARKERS[rule]
                style = {"color": COLOURS[1], "mfc": "none", "ms": 6 if len(place) < 3000 else 3}
                upper.plot(place[fired], values[fired], marker, label=name, **style)
        if stats.drift:
            upper.axvline(stats.drift.shift.index + 0.5, color=LIMIT_COLOUR, label="shift")
        upper.set_ylabel(label)
        lower.set(xlabel="Unit, in the order tested", ylabel="Moving range")
        lower.locator_params(axis="x", integer=True)
        _legend(upper)

    return Plot(f"control-{_stem(stats)}", f"Control chart of {stats.label}", draw, (8.0, 3.8))


def _draw_series(axes: "Axes", place: np.typing.ArrayLike, values: np.typing.ArrayLike) -> None:
    if np.size(values) <= _JOINED_UP_TO:
        axes.plot(place, values, ".-", lw=0.6, ms=4)
    else:
        axes.plot(place, values, ".", ms=1.5, alpha=0.6, rasterized=True)


def _legend(axes: "Axes") -> None:
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=6, frameon=False, borderaxespad=0)


def _scale(stats: FigureStats) -> tuple[str, float]:
    unit, size = stats.unit, 1.0
    if unit == "Hz" and stats.capability:
        unit, size = frequency_unit(stats.capability.maximum)
    return f"{stats.name} ({unit})" if unit else stats.name, size


def _stem(stats: FigureStats) -> str:
    return re.sub(r"\W+", "-", stats.label).strip("-")[:50]
