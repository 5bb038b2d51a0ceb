"""The full-wave part of a design's report."""

from typing import TYPE_CHECKING

import numpy as np

from antbench.analysis.arrays import amplitude_db
from antbench.analysis.trace import Trace
from antbench.design.fullwave.result import FullWave, Tuning
from antbench.report.document import Block, Facts, Note, Plot, Section, Table
from antbench.report.plotting import COLOURS, LIMIT_COLOUR, MUTED_COLOUR, frequency_axis
from antbench.units import (
    MISSING,
    format_frequency,
    format_impedance,
    format_length,
    format_number,
    format_span,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEED_SIZES = {
    "overlap_m": "Overlap",
    "offset_m": "Offset",
    "transformer_width_m": "Transformer",
    "inset_m": "Inset",
}
_PLOTTED_WIDTHS = 1.2
_PLOT_FLOOR_DB = -40.0
_METHOD = (
    "The error of a mesh is proportional to its cells, so the result lies as far beyond the fine "
    "mesh as that lies beyond the coarse one. The estimated error is that of the simulation alone. "
    "Metal is thin and smooth, and the connector is an ideal 50 Ω port."
)


def full_wave_facts(result: FullWave) -> Facts:
    band = "none"
    if result.f_low_hz and result.f_high_hz:
        band = f"{_width(result.bandwidth_hz)}, {format_span(result.f_low_hz, result.f_high_hz)}"
    elif result.f_low_hz or result.f_high_hz:
        band = "wider than the simulated sweep"
    place = f"{format_frequency(result.frequency_hz)}, {format_impedance(result.impedance_ohm)}"
    share = result.frequency_uncertainty_hz / result.frequency_hz
    error = f"±{format_frequency(float(f'{result.frequency_uncertainty_hz:.2g}'))}"
    rows = [
        ("Best match", f"S11 {_depth(result.s11_db, result)} at {place}"),
        ("10 dB band", band),
        ("Mesh error", f"{error} ({100 * share:.1f} %), ±{result.gamma_uncertainty:.2f} in |S11|"),
    ]
    if tuning := result.tuning:
        outcome = "centred" if tuning.met else "NOT MET"
        level = f"S11 {_depth(tuning.s11_db, result)} at {format_frequency(tuning.frequency_hz)}"
        rows.append(("Tuning", f"{outcome}: {level}"))
    return Facts(rows, f"Full wave ({result.solver})")


def full_wave_section(result: FullWave, closed_form: Trace | None = None) -> Section:
    plot = Plot("full-wave", "Simulated S11", lambda figure: _draw(figure, result, closed_form))
    blocks: list[Block] = [plot, _meshes(result), Note(_METHOD)]
    if result.tuning:
        blocks.append(_steps(result.tuning))
    return Section("Full-wave check", blocks)


def _depth(s11_db: float, result: FullWave) -> str:
    """A null is only as deep as it is known to be."""
    if s11_db < amplitude_db(result.gamma_uncertainty):
        return f"below {amplitude_db(10 ** (s11_db / 20) + result.gamma_uncertainty):.0f} dB"
    return format_number(s11_db, "dB", 1)


def _width(bandwidth_hz: float | None) -> str:
    return MISSING if bandwidth_hz is None else format_frequency(float(f"{bandwidth_hz:.3g}"))


def _figures(frequency_hz: float, s11_db: float) -> tuple[str, str]:
    return format_frequency(frequency_hz), format_number(s11_db, "dB", 1)


def _meshes(result: FullWave) -> Table:
    rows = [
        (
            f"{run.cells_along_height} cells along the patch",
            *_figures(run.frequency_hz, run.s11_db),
            _width(run.bandwidth_hz),
            f"{run.cells:,}",
            "reused" if run.reused else format_number(run.run_time_s, "s", 0),
        )
        for run in result.meshes
    ]
    limit = (*_figures(result.frequency_hz, result.s11_db), _width(result.bandwidth_hz))
    header = ("Mesh", "Best match", "S11", "10 dB band", "Cells", "Run")
    return Table(header, [*rows, ("Extrapolated", *limit, "", "")], "Meshes")


def _steps(tuning: Tuning) -> Table:
    size = next(name for name in _FEED_SIZES if getattr(tuning.steps[0], name) is not None)
    rows = [
        (
            str(number),
            format_length(step.main_size[1]),
            format_length(getattr(step, size)),
            *_figures(step.frequency_hz, step.s11_db),
            "both" if step.confirmed else "coarse, corrected",
        )
        for number, step in enumerate(tuning.steps, 1)
    ]
    tuned = tuning.steps[0].main_size[0].capitalize()
    return Table(("Step", tuned, _FEED_SIZES[size], "Best match", "S11", "Meshes"), rows, "Tuning")


def _draw(figure: "Figure", result: FullWave, closed_form: Trace | None) -> None:
    axes, trace, dip_hz = figure.subplots(), result.trace, result.frequency_hz
    unit = frequency_axis(axes, dip_hz)
    error_hz = result.frequency_uncertainty_hz
    ends = (dip_hz - error_hz) / unit, (dip_hz + error_hz) / unit
    axes.axvspan(*ends, color=COLOURS[0], alpha=0.1, lw=0, label="Estimated error")
    for run, dashes in zip(result.meshes, (":", "--"), strict=True):
        label, frequency = f"{run.cells_along_height} cells", run.trace.frequency_hz / unit
        axes.plot(frequency, run.trace.db, dashes, color=MUTED_COLOUR, lw=1, label=label)
    if closed_form is not None:
        frequency = closed_form.frequency_hz / unit
        axes.plot(frequency, closed_form.db, color=COLOURS[1], lw=1, label="Closed form")
    axes.plot(trace.frequency_hz / unit, trace.db, color=COLOURS[0], lw=2, label="Extrapolated")
    axes.axhline(-10, color=LIMIT_COLOUR, lw=0.8, ls="--")

    power = np.abs(trace.values) ** 2
    in_dip_hz = trace.frequency_hz[power < (power.min() + power.max()) / 2]
    reach_hz = max(_PLOTTED_WIDTHS * float(np.ptp(in_dip_hz)), 0.03 * dip_hz)
    low_hz, high_hz = np.clip((dip_hz - reach_hz, dip_hz + reach_hz), *trace.frequency_hz[[0, -1]])
    lowest_db = min(result.s11_db, *(run.s11_db for run in result.meshes), -15.0)
    axes.set(xlim=(low_hz / unit, high_hz / unit), ylabel="S11 (dB)")
    axes.set_ylim(max(lowest_db - 3, _PLOT_FLOOR_DB), 0)
    axes.legend(loc="lower left")
