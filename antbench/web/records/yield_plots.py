"""Yield and Cpk at a glance, for the top of the page's statistics."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from antbench.analysis.production.yields import Stats
from antbench.analysis.verdict.verdicts import YES_OR_NO
from antbench.report.document import Plot, Report
from antbench.report.plotting import COLOURS, LIMIT_COLOUR
from antbench.report.stats import CAPABLE_CPK, percent
from antbench.units import format_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_BARS = 12
_LONGEST_LABEL = 36
_SHADES = (COLOURS[0], COLOURS[5])
# A far better figure would squeeze those that matter, so its bar ends here.
_LONGEST_CPK_BAR = 4.0

_Row = tuple[str, float | None, float | None]


def with_yield_plots(report: Report, stats: Stats) -> Report:
    plots = filter(None, (yield_plot(stats), cpk_plot(stats)))
    return replace(report, summary=[*plots, *report.summary])


def yield_plot(stats: Stats) -> Plot | None:
    if not stats.units:
        return None
    lowest = sorted(stats.groups, key=lambda group: group.first_pass_yield_pct or 0.0)[:_MAX_BARS]
    groups = [(f"{g.by} {g.name or '(none)'}", g) for g in stats.groups if g in lowest]
    rows: list[_Row] = [
        (f"{_short(name)} ({each.units})", each.first_pass_yield_pct, each.final_yield_pct)
        for name, each in (("All units", stats), *groups)
    ]

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        _pairs(axes, rows, ("First pass", "Final"), percent)
        axes.set(xlabel="Yield (%)", xlim=(0, 112), xticks=range(0, 101, 20))
        figure.legend(loc="outside upper right", ncols=2)

    which = f", with the {_MAX_BARS} lowest groups" * (len(stats.groups) > _MAX_BARS)
    return Plot("yield", f"Yield{which} (units in brackets)", draw, _size(rows))


def cpk_plot(stats: Stats) -> Plot | None:
    rows: list[_Row] = [
        (_short(figure.label), figure.capability.cpk, figure.capability.ppk)
        for figure in stats.figures
        if figure.capability and figure.capability.cpk is not None and figure.unit != YES_OR_NO
    ]
    rows = sorted(rows, key=lambda row: row[1] or 0.0)[:_MAX_BARS]
    if not rows:
        return None

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        _pairs(axes, rows, ("Cpk", "Ppk"), format_number, _LONGEST_CPK_BAR)
        axes.axvline(CAPABLE_CPK, color=LIMIT_COLOUR, ls="--", label=f"Capable: {CAPABLE_CPK}")
        axes.margins(x=0.12)
        is_cut = any(abs(index or 0.0) > _LONGEST_CPK_BAR for row in rows for index in row[1:])
        axes.set(xlabel="Capability index" + f" (bars end at {_LONGEST_CPK_BAR:g})" * is_cut)
        figure.legend(loc="outside upper right", ncols=3)

    return Plot("cpk", "Capability, the weakest first", draw, _size(rows))


def _pairs(
    axes: "Axes",
    rows: list[_Row],
    names: tuple[str, str],
    spell: Callable[[float | None], str],
    longest: float = np.inf,
) -> None:
    for side, name in enumerate(names):
        values = [row[1:][side] for row in rows]
        lengths = np.clip([value or 0.0 for value in values], -longest, longest)
        bars = axes.barh(
            np.arange(len(rows)) + 0.4 * side - 0.2, lengths, 0.38, label=name, color=_SHADES[side]
        )
        axes.bar_label(bars, [spell(value) for value in values], padding=3)
    axes.set_yticks(range(len(rows)), [row[0] for row in rows])
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)


def _short(label: str) -> str:
    half = _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[: half - 1]}…{label[-half:]}"


def _size(rows: list[_Row]) -> tuple[float, float]:
    return 8.0, 0.95 + 0.42 * len(rows)
