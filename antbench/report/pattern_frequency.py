"""The figures of a pattern against frequency."""

from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from antbench.analysis.pattern.cut_figures import CutFigures
from antbench.analysis.pattern.errors import Bounds
from antbench.analysis.pattern.polarisation import CIRCULAR_UP_TO_DB, LINEAR_FROM_DB
from antbench.analysis.pattern.result import PatternResult, against_frequency
from antbench.analysis.pattern.sphere import SphereFigures
from antbench.report.document import Plot, Section
from antbench.report.plotting import COLOURS, MUTED_COLOUR, frequency_axis

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKED_UP_TO = 40
_SIZE_IN = (4.6, 3.4)
_Part = TypeVar("_Part", bound=CutFigures | SphereFigures)


class _Point(NamedTuple):
    value: float | None
    bounds: Bounds | None = None


def _of(name: str) -> Callable[[CutFigures | SphereFigures], _Point]:
    return lambda part: _Point(getattr(part, name), part.bounds.get(name))


def _axial_ratio(cut: CutFigures) -> _Point:
    ellipse = cut.polarisation
    return (
        _Point(ellipse.axial_ratio_db, ellipse.axial_ratio_bounds_db) if ellipse else _Point(None)
    )


def frequency_sections(result: PatternResult) -> list[Section]:
    cuts = dict(islice(against_frequency(result.cuts).items(), len(COLOURS) - 1))
    by_frequency = {each.frequency_hz: each for each in result.spheres if each.frequency_hz}
    spheres = {"sphere": [by_frequency[hertz] for hertz in sorted(by_frequency)]}
    both: dict[str, Sequence[CutFigures | SphereFigures]] = {**cuts, **spheres}
    units = ", ".join(dict.fromkeys(part.unit for own in both.values() for part in own))
    circular = {
        name: own
        for name, own in cuts.items()
        if any(cut.polarisation and cut.polarisation.kind != "linear" for cut in own)
    }
    plots = [
        _plot("peak", "Peak", f"({units})", both, _of("peak_db")),
        _plot("beamwidth", "Beamwidth", "(°)", cuts, _of("hpbw_deg")),
        _plot("front-to-back", "Front-to-back", "(dB)", cuts, _of("front_to_back_db")),
        _plot("axial-ratio", "Axial ratio", "at the peak (dB)", circular, _axial_ratio),
        _plot("directivity", "Directivity", "(dBi)", spheres, _of("directivity_dbi")),
        _plot("efficiency", "Total efficiency", "(%)", spheres, _of("total_efficiency")),
        _plot("efficiency", "Radiation efficiency", "(%)", spheres, _of("radiation_efficiency")),
        _plot("trp", "Total radiated power", "(dBm)", spheres, _of("trp_dbm")),
    ]
    return [Section("Against frequency", list(filter(None, plots)))] if any(plots) else []


def _plot(
    name: str,
    title: str,
    unit: str,
    series: Mapping[str, Sequence[_Part]],
    read: Callable[[_Part], _Point],
) -> Plot | None:
    held = {k: own for k, own in series.items() if sum(read(p).value is not None for p in own) > 1}

    def draw(figure: "Figure") -> None:
        axes, bands = figure.add_subplot(), []
        size = frequency_axis(axes, max(own[-1].frequency_hz or 0.0 for own in held.values()))
        for colour, (label, own) in zip(COLOURS, held.items(), strict=False):
            along = np.array([part.frequency_hz for part in own], dtype=np.float64) / size
            rows = [(p.value, *(p.bounds or (p.value, p.value))) for p in map(read, own)]
            value, low, high = np.array(rows, dtype=np.float64).T * (100 if unit == "(%)" else 1)
            marker = "." if len(own) <= _MARKED_UP_TO else ""
            axes.plot(along, value, color=colour, marker=marker, label=label.lstrip("_")[:40])
            axes.update_datalim(np.column_stack([np.tile(along, 2), np.append(low, high)]))
            bands.append((along, value, low, high, colour))
        axes.autoscale_view()
        bottom, top = axes.get_ylim()
        if name == "axial-ratio":
            bottom, top = 0.0, min(max(top, 2 * CIRCULAR_UP_TO_DB), LINEAR_FROM_DB)
            axes.axhline(CIRCULAR_UP_TO_DB, color=MUTED_COLOUR, linewidth=0.8, linestyle=":")
        for along, value, low, high, colour in bands:
            # A band with no bound runs off the plot.
            ends = np.nan_to_num(low, nan=bottom), np.nan_to_num(high, nan=top)
            known = np.isfinite(value).tolist()
            axes.fill_between(along, *ends, where=known, color=colour, alpha=0.15, linewidth=0)
        axes.set(ylabel=f"{title} {unit}", ylim=(bottom, top))
        axes.locator_params(axis="x", nbins=6)
        if list(held) != ["sphere"]:
            figure.legend(loc="outside lower center", ncols=3, frameon=False)

    return Plot(f"{name}-frequency", f"{title} against frequency", draw, _SIZE_IN) if held else None
