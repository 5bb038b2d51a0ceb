"""Plots of reflection traces, alone or overlaid. A large lot is drawn as its spread."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.reflection.bands import Criterion, find_bands
from antbench.analysis.reflection.gamma import (
    gamma_from_impedance,
    impedance_of,
    return_loss_db,
    vswr,
)
from antbench.analysis.reflection.lot import Envelope, envelope_of
from antbench.analysis.trace import Trace
from antbench.report.document import Plot
from antbench.report.plotting import (
    COLOURS,
    GOOD_COLOUR,
    LIMIT_COLOUR,
    MUTED_COLOUR,
    frequency_axis,
)
from antbench.units import format_frequency

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Labelled = Sequence[tuple[str, Trace]]

_MAX_DRAWN = 24
_MAX_POINTS_DRAWN = 4000
_MAX_BANDS_SHADED = 50
_LONGEST_LABEL = 40
_HALF_WIDTH_IN = (4.4, 4.2)


@dataclass(frozen=True)
class LimitLine:
    """The least return loss that is allowed over a range; at one frequency if its ends agree."""

    low_hz: float
    high_hz: float
    return_loss_db: float


def reflection_plots(
    traces: Labelled,
    criterion: Criterion | None = None,
    limits: Sequence[LimitLine] = (),
    spread: Envelope | None = None,
) -> list[Plot]:
    """All that the data allow. `spread` stands for a lot of which `traces` are a sample."""
    plots = [
        return_loss_plot(traces, criterion, limits, spread),
        vswr_plot(traces, criterion, spread),
    ]
    if any(trace.has_phase for _, trace in traces):
        plots += [smith_plot(traces, criterion), impedance_plot(traces)]
    return plots


def return_loss_plot(
    traces: Labelled,
    criterion: Criterion | None = None,
    limits: Sequence[LimitLine] = (),
    spread: Envelope | None = None,
) -> Plot:
    """Return loss grows downwards, so the curve has the shape of S11 on an analyser."""

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        size = _draw_magnitudes(axes, traces, spread, return_loss_db)
        if criterion:
            _draw_criterion(axes, criterion.return_loss_db, criterion)
        if len(traces) == 1:
            _mark_bands_and_best(axes, traces[0][1], criterion, size)
        for index, limit in enumerate(limits):
            ends, level = [limit.low_hz / size, limit.high_hz / size], [limit.return_loss_db] * 2
            label = None if index else "limit"
            axes.plot(ends, level, color=LIMIT_COLOUR, lw=2.5, marker="|", ms=9, label=label)
        lowest, highest = axes.get_ylim()
        axes.set_ylim(min(highest, 70), max(min(lowest, 0), -10))
        axes.set_ylabel("Return loss (dB)")
        _legend(axes, "best")

    return Plot("return-loss", "Return loss", draw)


def vswr_plot(
    traces: Labelled, criterion: Criterion | None = None, spread: Envelope | None = None
) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        best = max(float(vswr(trace.values).min()) for _, trace in traces)
        top = min(max(5.0, 2 * best, 1.5 * (criterion.vswr if criterion else 0)), 200.0)
        # An infinite VSWR is drawn as leaving the top of the plot.
        _draw_magnitudes(axes, traces, spread, lambda gamma: np.minimum(vswr(gamma), 50 * top))
        if criterion:
            _draw_criterion(axes, criterion.vswr, criterion)
        axes.set_ylim(1, top)
        axes.set_ylabel("VSWR")
        _legend(axes, "best")

    return Plot("vswr", "VSWR", draw, (8.0, 3.0))


def smith_plot(traces: Labelled, criterion: Criterion | None = None) -> Plot:
    """Traces without phase are left out."""

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        draw_smith_grid(axes)
        if criterion:
            circle = 10 ** (-criterion.return_loss_db / 20) * np.exp(2j * np.pi * _UNIT_STEPS)
            axes.plot(circle.real, circle.imag, color=MUTED_COLOUR, ls="--", lw=1)
        for trace, style in _styled(traces, needs_phase=True):
            gamma = trace.values[_decimated(trace.db)]
            best = trace.values[np.argmin(trace.db)]
            axes.plot(gamma.real, gamma.imag, **style)
            axes.plot(best.real, best.imag, "o", ms=4, color=style["color"])
            axes.plot(gamma[0].real, gamma[0].imag, "o", ms=4, color=style["color"], mfc="white")
        axes.set_xlabel("○ lowest frequency    ● best match", color=MUTED_COLOUR)

    references = {trace.z0_ohm for _, trace in traces if trace.has_phase}
    z0_ohm = references.pop() if len(references) == 1 else None
    against = f" ({z0_ohm:g} Ω)" if z0_ohm else ", normalised"
    return Plot("smith", f"Smith chart{against}", draw, _HALF_WIDTH_IN)


def impedance_plot(traces: Labelled) -> Plot:
    """Traces without phase are left out."""

    def draw(figure: "Figure") -> None:
        upper, lower = figure.subplots(2, sharex=True)
        size = frequency_axis(lower, _highest_hz(traces))
        reach_ohm = 0.0
        for trace, style in _styled(traces, needs_phase=True):
            ohm = impedance_of(trace)
            for axes, part in ((upper, ohm.real), (lower, ohm.imag)):
                kept = _decimated(part)
                axes.plot(trace.frequency_hz[kept] / size, part[kept], **style)
            at_best = np.nan_to_num(abs(ohm[np.argmin(trace.db)]), posinf=0)
            reach_ohm = max(reach_ohm, 6 * abs(trace.reference_ohm[0]), 2 * at_best)
        for axes, name in ((upper, "Resistance (Ω)"), (lower, "Reactance (Ω)")):
            # A pole far from the match would flatten the part that matters.
            low, high = axes.get_ylim()
            if low < reach_ohm and high > -reach_ohm:
                axes.set_ylim(
                    max(low, -reach_ohm / (6 if axes is upper else 1)), min(high, reach_ohm)
                )
            axes.set_ylabel(name)
        figure.align_ylabels()

    return Plot("impedance", "Input impedance", draw, _HALF_WIDTH_IN)


_UNIT_STEPS = np.linspace(0, 1, 181)


def _highest_hz(traces: Labelled) -> float:
    return max(float(trace.frequency_hz[-1]) for _, trace in traces)


def _styled(traces: Labelled, *, needs_phase: bool = False) -> list[tuple[Trace, dict[str, Any]]]:
    """A colour and a name for each of a few traces; a faint sample of many."""
    if len(traces) > len(COLOURS):
        sample = traces[:: -(-len(traces) // _MAX_DRAWN)]
        styled = [(trace, {"color": COLOURS[0], "lw": 0.6, "alpha": 0.45}) for _, trace in sample]
    else:
        styled = [
            (trace, {"color": colour, "label": _legend_label(label) if len(traces) > 1 else None})
            for (label, trace), colour in zip(traces, COLOURS, strict=False)
        ]
    return [(trace, style) for trace, style in styled if trace.has_phase or not needs_phase]


def _legend_label(label: str) -> str:
    shown = label if len(label) <= _LONGEST_LABEL else "…" + label[1 - _LONGEST_LABEL :]
    # matplotlib hides a label that begins with an underscore, and cannot draw a lone surrogate.
    return " " + shown.encode("utf-8", "replace").decode()


def _legend(axes: "Axes", place: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc=place)


def _decimated(values: FloatArray) -> NDArray[np.intp]:
    """The indices of each stretch's lowest and highest value, so that no dip is lost."""
    count = len(values)
    if count <= _MAX_POINTS_DRAWN:
        return np.arange(count)
    stretch = -(-2 * count // _MAX_POINTS_DRAWN)
    rows = np.pad(values, (0, -count % stretch), mode="edge").reshape(-1, stretch)
    starts = np.arange(0, count, stretch)
    extremes = [[0, count - 1], starts + rows.argmin(axis=1), starts + rows.argmax(axis=1)]
    return np.unique(np.minimum(np.concatenate(extremes), count - 1))


def _draw_magnitudes(
    axes: "Axes",
    traces: Labelled,
    spread: Envelope | None,
    level: Callable[[ComplexArray | FloatArray], FloatArray],
) -> float:
    size = frequency_axis(axes, _highest_hz(traces))
    for trace, style in _styled(traces):
        kept = _decimated(trace.db)
        axes.plot(trace.frequency_hz[kept] / size, level(trace.values[kept]), **style)
    if len(traces) > len(COLOURS):
        spread = spread or envelope_of(trace for _, trace in traces)
    if spread and spread.count > len(COLOURS):
        kept = np.union1d(_decimated(spread.lowest), _decimated(spread.highest))
        frequency, label = spread.frequency_hz[kept] / size, f"spread of {spread.count} traces"
        edges = level(spread.lowest[kept]), level(spread.highest[kept])
        axes.fill_between(frequency, *edges, color=COLOURS[0], alpha=0.15, lw=0, label=label)
        axes.plot(frequency, level(spread.mean[kept]), color=COLOURS[1], label="mean |Γ|")
    axes.margins(x=0)
    return size


def _draw_criterion(axes: "Axes", level: float, criterion: Criterion) -> None:
    axes.axhline(level, color=MUTED_COLOUR, ls="--", lw=1, label=criterion.name)


def _mark_bands_and_best(
    axes: "Axes", trace: Trace, criterion: Criterion | None, size: float
) -> None:
    bands = find_bands(trace, criterion) if criterion else ()
    for index, band in enumerate(sorted(bands, key=lambda b: -b.points)[:_MAX_BANDS_SHADED]):
        low, high = (edge / size for edge in band.edges_within(trace))
        axes.axvspan(low, high, color=GOOD_COLOUR, alpha=0.1, lw=0, label=None if index else "band")
    best = int(np.argmin(trace.db))
    frequency_hz, level = float(trace.frequency_hz[best]), -float(trace.db[best])
    label = f"{level:z.2f} dB at {format_frequency(frequency_hz)}"
    axes.plot(frequency_hz / size, level, "o", ms=5, color=COLOURS[0], label=label)


def draw_smith_grid(axes: "Axes") -> None:
    reach = np.tan(np.pi / 2 * _UNIT_STEPS * 0.999)
    grid: dict[str, Any] = {"color": "#d1d5db", "lw": 0.6, "zorder": 0}
    text: dict[str, Any] = {"color": MUTED_COLOUR, "size": 7, "ha": "center", "va": "center"}
    for value in (0.2, 0.5, 1, 2, 5):
        for sign in (1, -1):
            for line in (value + 1j * sign * reach, reach + 1j * sign * value):
                gamma = gamma_from_impedance(line, 1)
                axes.plot(gamma.real, gamma.imag, **grid)
            rim = 1.09 * complex(gamma_from_impedance(1j * sign * value, 1))
            axes.text(rim.real, rim.imag, f"{'+' if sign > 0 else '−'}j{value:g}", **text)
        axes.text((value - 1) / (value + 1) + 0.05, -0.04, f"{value:g}", **text)
    rim_line = np.exp(2j * np.pi * _UNIT_STEPS)
    axes.plot(rim_line.real, rim_line.imag, color="#9ca3af", lw=1)
    axes.plot([-1, 1], [0, 0], **grid)
    axes.set(xlim=(-1.16, 1.16), ylim=(-1.16, 1.16), aspect="equal", xticks=[], yticks=[])
    axes.set_frame_on(False)
