"""The plots of `compare`: prediction beside measurement, and the fit with its residual."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.curve import Curve
from antbench.analysis.pattern.cut_figures import CutFigures
from antbench.analysis.pattern.model import Scale, make_cut
from antbench.analysis.reflection.circuit import CircuitFit
from antbench.analysis.reflection.reference_plane import extend_port
from antbench.analysis.reflection.resonance_fit import ResonanceFit
from antbench.analysis.reflection.simulation.resonances import FARTHEST_PAIR
from antbench.analysis.trace import Trace
from antbench.analysis.verdict.limits import Limits
from antbench.design.diagnosis.baseline import Baseline
from antbench.design.diagnosis.comparison import Comparison, Comparisons
from antbench.design.patch import predict
from antbench.report.checks import limit_lines
from antbench.report.document import Plot
from antbench.report.file_names import short_names
from antbench.report.pattern_plots import CutCurve, polar_plot
from antbench.report.plotting import (
    COLOURS,
    GOOD_COLOUR,
    LIMIT_COLOUR,
    MUTED_COLOUR,
    frequency_axis,
)
from antbench.report.reflection_plots import return_loss_plot, smith_plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HALF_WIDTH_IN = (4.4, 4.2)
_DEEPEST_SHOWN_DB = 45.0
_MAX_CUTS = 4


def overlays(found: Comparisons, compared: Sequence[Comparison]) -> list[Plot]:
    names = short_names([each.file for each in compared]) if len(compared) > 1 else ["measured"]
    traces = [(name, each.trace) for name, each in zip(names, compared, strict=False) if each.trace]
    if not traces:
        return []
    lines = limit_lines(found.limits)
    measured = return_loss_plot(traces, limits=lines)

    def draw(figure: "Figure") -> None:
        measured.draw(figure)
        axes = figure.axes[0]
        size = frequency_axis(axes, max(float(trace.frequency_hz[-1]) for _, trace in traces))
        if len(traces) == 1:
            axes.lines[0].set_label(" " + traces[0][0])
            # The lowest sample is not the resonance that the checks name.
            axes.lines[1].remove()
        spots = [(x.low_hz / size, x.return_loss_db) for x in lines if x.low_hz == x.high_hz]
        if spots:
            axes.plot(*zip(*spots, strict=True), "_", color=LIMIT_COLOUR, ms=18, mew=2.5)
        _draw_tolerances(axes, found.limits, size)
        if (simulation := compared[0].simulation) and simulation.trace:
            _draw_simulation(axes, simulation.trace, size)
        if found.design:
            _draw_predictions(axes, found.design, compared, size)
        axes.legend(loc="best")

    plots = [
        Plot(
            "overlay",
            f"Return loss against the {'target' if found.limits.each else 'simulation'}",
            draw,
        )
    ]
    return [*plots, _lot_plot(found)] if found.lot else plots


def _draw_simulation(axes: "Axes", trace: Trace, size: float) -> None:
    """The view keeps the measured span, and grows to hold a simulated dip just beside it."""
    (left, right), (deepest_db, top_db) = axes.get_xlim(), axes.get_ylim()
    frequency = trace.frequency_hz / size
    is_near = (frequency > left / (1 + FARTHEST_PAIR)) & (frequency < right * (1 + FARTHEST_PAIR))
    axes.plot(frequency, -trace.db, "-.", color=COLOURS[1], label="simulated")
    if is_near.any():
        dip = np.argmin(np.where(is_near, trace.db, np.inf))
        left, right = min(left, frequency[dip] * 0.97), max(right, frequency[dip] * 1.03)
        deepest_db = max(deepest_db, min(2 - trace.db[dip], _DEEPEST_SHOWN_DB))
    axes.set(xlim=(left, right), ylim=(deepest_db, min(top_db, 0)))


def _draw_tolerances(axes: "Axes", limits: Limits, size: float) -> None:
    for index, limit in enumerate(limits.resonances):
        low, high = ((hz or limit.frequency_hz) / size for hz in (limit.minimum, limit.maximum))
        label = None if index else "frequency tolerance"
        axes.axvspan(low, high, color=MUTED_COLOUR, alpha=0.15, lw=0, label=label)


def _draw_predictions(
    axes: "Axes", design: Baseline, compared: Sequence[Comparison], size: float
) -> None:
    """The view narrows to the design's resonance, the measured ones and the limits."""
    near_hz = predict.sweep_around(design.patch, design.model)
    dips_hz = np.array([hz for each in compared if (hz := each.diagnosis.frequency_hz)])
    shown_hz = np.concatenate((near_hz, dips_hz * 0.97, dips_hz * 1.03))
    left, right = axes.get_xlim()
    low_hz = min(max(left * size, shown_hz.min()), design.frequency_hz * 0.98)
    high_hz = max(min(right * size, shown_hz.max()), design.frequency_hz * 1.02)
    closed = predict.predict_s11(design.patch, np.linspace(low_hz, high_hz, 801), design.model)
    deepest_db, top_db = axes.get_ylim()
    for label, trace, dashes in (
        ("closed form", closed, "--"),
        ("full wave", design.full_wave, ":"),
    ):
        if trace:
            axes.plot(trace.frequency_hz / size, -trace.db, dashes, color="#111827", label=label)
            deepest_db = max(deepest_db, min(2 - trace.db.min(), _DEEPEST_SHOWN_DB))
    axes.set(xlim=(low_hz / size, high_hz / size), ylim=(deepest_db, top_db))


def _lot_plot(found: Comparisons) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for passed, colour, marker in ((True, GOOD_COLOUR, "o"), (False, LIMIT_COLOUR, "x")):
            points = [
                (number, error)
                for number, each in enumerate(found.compared, 1)
                if each.passed == passed
                and (error := each.diagnosis.frequency_error_pct) is not None
            ]
            if points:
                label = "passed" if passed else "not passed"
                axes.plot(*zip(*points, strict=True), marker, color=colour, ms=4, label=label)
        for limit in found.limits.resonances[:1]:
            half = 100 * ((limit.maximum or limit.frequency_hz) / limit.frequency_hz - 1)
            axes.axhspan(-half, half, color=MUTED_COLOUR, alpha=0.15, lw=0, label="tolerance")
        if found.lot:
            axes.axhline(found.lot.shift_pct, color=COLOURS[0], label="common shift")
        axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        axes.set(xlabel="File", ylabel="Frequency error (%)")
        figure.legend(loc="outside right upper")

    return Plot("lot", "Shift and spread of the lot", draw, (8.0, 2.8))


def fit_plots(trace: Trace, fit: ResonanceFit) -> list[Plot]:
    if not isinstance(fit, CircuitFit):
        return []
    kept = (trace.frequency_hz >= fit.f_low_hz) & (trace.frequency_hz <= fit.f_high_hz)
    frequency = trace.frequency_hz[kept]
    seen = Trace(frequency, trace.values[kept], z0_ohm=trace.z0_ohm)
    model = replace(seen, values=fit.reflection(frequency))

    def draw(figure: "Figure") -> None:
        upper, lower = figure.subplots(2, sharex=True, height_ratios=(2, 1))
        axis = frequency / frequency_axis(lower, fit.f_high_hz)
        upper.plot(axis, np.abs(seen.values), label="measured")
        upper.plot(axis, np.abs(model.values), "--", label="circuit")
        upper.set(ylabel="|Γ|", ylim=(0, None))
        upper.legend()
        lower.plot(axis, np.abs(seen.values - model.values), color=MUTED_COLOUR)
        lower.set(ylabel="Residual |ΔΓ|", ylim=(0, None))
        figure.align_ylabels()

    at_plane = [
        (name, extend_port(each, fit.delay_s))
        for name, each in (("measured", seen), ("circuit", model))
    ]
    smith = replace(smith_plot(at_plane), name="circuit-smith", title="At the circuit's plane")
    return [Plot("circuit-fit", "The fit and its residual", draw, _HALF_WIDTH_IN), smith]


def radiation_plots(found: Comparisons) -> list[Plot]:
    plots = []
    if found.gain and found.gain.frequency_hz is not None:
        plots.append(_gain_plot(found.gain, found.limits, found.design))
    wanted_hz = found.limits.frequency_hz or 0.0
    nearest = sorted(found.cuts, key=lambda cut: abs((cut.frequency_hz or wanted_hz) - wanted_hz))
    cuts = [cut for cut in nearest if cut.frequency_hz in (None, nearest[0].frequency_hz)]
    for number, cut in enumerate(cuts[:_MAX_CUTS], 1):
        lines = [CutCurve("measured", cut.cut)]
        lines += _predicted_cuts(found.design, cut) if found.design else []
        plots.append(polar_plot(lines, f"pattern-{number}", cut.name))
    return plots


def _predicted_gain_dbi(design: Baseline, frequency_hz: FloatArray) -> FloatArray:
    patch, model = design.patch, design.model
    accepted = 1 - np.abs(predict.reflection(patch, frequency_hz, model)) ** 2
    share = np.maximum(accepted * predict.efficiency(patch, frequency_hz, model), 1e-9)
    return np.asarray(predict.directivity_dbi(patch) + 10 * np.log10(share))


def _predicted_cuts(design: Baseline, measured: CutFigures) -> list[CutCurve]:
    """In the measured cut's plane, or in both where it names none."""
    angle_deg, lines = np.arange(-180.0, 180.0, 2.0), []
    at_hz = np.array([measured.frequency_hz or design.frequency_hz])
    loss_db = _predicted_gain_dbi(design, at_hz)[0] - predict.directivity_dbi(design.patch)
    for plane, phi_rad in (("E", 0.0), ("H", math.pi / 2)):
        if measured.plane in (None, plane):
            level = predict.directivity_dbi(design.patch, np.radians(angle_deg), phi_rad) + loss_db
            cut = make_cut(plane, angle_deg, level, scale=Scale("realized_gain", "dBi"))
            lines.append(CutCurve(f"closed form, {plane}-plane", cut, dashed=True))
    return lines


def _gain_plot(gain: Curve, limits: Limits, design: Baseline | None) -> Plot:
    def draw(figure: "Figure") -> None:
        axes, frequency = figure.subplots(), np.asarray(gain.frequency_hz)
        size = frequency_axis(axes, float(frequency[-1]))
        bars = gain.uncertainty_db
        axes.errorbar(frequency / size, gain.values_db, bars, fmt=".-", label="measured")
        if design:
            near_hz = predict.sweep_around(design.patch, design.model, 101)[25:76]
            predicted = _predicted_gain_dbi(design, near_hz)
            axes.plot(near_hz / size, predicted, "--", color="#111827", label="closed form")
        bounds = [
            ((limit.f_low_hz / size, limit.f_high_hz / size), bound)
            for limit in limits.gains
            for bound in (limit.minimum, limit.maximum)
            if limit.realized and bound is not None
        ]
        for index, (ends, bound) in enumerate(bounds):
            label = None if index else "limit"
            axes.plot(ends, [bound] * 2, color=LIMIT_COLOUR, lw=2.5, marker="_", ms=14, label=label)
        axes.set_ylabel("Realized gain (dBi)")
        axes.legend(loc="best")

    return Plot("gain", "Realized gain against the target", draw, (8.0, 3.0))
