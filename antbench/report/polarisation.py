"""A polarisation: its ellipse, and the probe's readings beside the fit."""

from typing import TYPE_CHECKING, Any

import numpy as np

from antbench.analysis.pattern.polarisation import (
    CIRCULAR_UP_TO_DB,
    HIGHEST_AXIAL_RATIO_DB,
    Ellipse,
    PolarisationPoint,
    PolarisationResult,
    discrimination_bounds_db,
)
from antbench.report.bounded import bounded, errors_text
from antbench.report.document import Block, Facts, Plot, Report, Section, Table, VerdictBanner
from antbench.report.plotting import COLOURS, frequency_axis
from antbench.report.reflection import origin_facts
from antbench.units import MISSING, format_frequency, format_number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DEPTH_SHOWN_DB = 45


def describe_ellipse(ellipse: Ellipse) -> str:
    return f"{_kind(ellipse)}, AR {_axial_ratio(ellipse)}"


def polarisation_report(result: PolarisationResult) -> Report:
    points = result.points
    middle = points[len(points) // 2]
    at = f" at {format_frequency(middle.frequency_hz)}" if middle.frequency_hz else ""
    rows = [
        (
            format_frequency(point.frequency_hz),
            _kind(point),
            _axial_ratio(point),
            _tilt(point),
            _discrimination(point),
            format_number(point.misfit_pct, "%", 1),
        )
        for point in points
    ]
    header = ("Frequency", "Polarisation", "Axial ratio", "Tilt", "Discrimination", "Misfit")
    filled = [n for n in range(len(header)) if any(row[n] != MISSING for row in rows)]
    plots: list[Block] = [_ellipse_plot(middle, at)]
    if middle.turn is not None:
        plots.append(_turn_plot(middle, at))
    if len(points) > 1:
        plots.append(_axial_ratio_plot(points))
    sections = [Section("Plots", plots)]
    if middle.turn is not None:
        sections.append(Section("Origin", [origin_facts(result.origin)]))
    no_sense = middle.sense is None and middle.kind != "linear"
    summary: list[Block] = [
        Table([header[n] for n in filled], [[row[n] for n in filled] for row in rows])
    ]
    if result.errors:
        summary.append(Facts([("Uncertainty", errors_text(result.errors, with_angle=False))]))
    return Report(
        f"Polarisation: {result.file}" if result.file else "Polarisation",
        VerdictBanner(
            f"{_kind(middle).capitalize()}{at}, axial ratio {_axial_ratio(middle)}",
            detail="Its sense is unknown, since the readings have no phase." * no_sense,
        ),
        summary,
        sections,
        result.warnings,
        result.simulated or result.origin.solver is not None,
    )


def _kind(ellipse: Ellipse) -> str:
    return f"{ellipse.sense}-hand {ellipse.kind}" if ellipse.sense else ellipse.kind


def _axial_ratio(ellipse: Ellipse) -> str:
    if ellipse.axial_ratio_is_lower_bound:
        least_db = (ellipse.axial_ratio_bounds_db or [None])[0] or ellipse.axial_ratio_db
        return f"over {np.floor(least_db):.0f} dB"
    return bounded(ellipse.axial_ratio_db, ellipse.axial_ratio_bounds_db, "dB", 2)


def _tilt(ellipse: Ellipse) -> str:
    tilt_deg, within_deg = ellipse.tilt_deg, ellipse.tilt_uncertainty_deg
    if tilt_deg is None or within_deg is None:
        return bounded(tilt_deg, ellipse.axial_ratio_bounds_db and (None, None), "°")
    return bounded(tilt_deg, (tilt_deg - within_deg, tilt_deg + within_deg), "°")


def _discrimination(ellipse: Ellipse) -> str:
    bounds = discrimination_bounds_db(ellipse)
    return bounded(ellipse.cross_polar_discrimination_db, bounds, "dB")


def _ellipse_plot(point: PolarisationPoint, at: str) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.add_subplot()
        phase = np.linspace(0, 2 * np.pi, 181)
        minor = 10 ** (-point.axial_ratio_db / 20) * (-1 if point.sense == "left" else 1)
        tip = (np.cos(phase) + 1j * minor * np.sin(phase)) * np.exp(
            1j * np.radians(point.tilt_deg or 0.0)
        )
        axes.plot(tip.real, tip.imag)
        if point.sense:
            arrow: dict[str, Any] = {"arrowstyle": "-|>", "color": COLOURS[0], "mutation_scale": 20}
            tail, head = ((each.real, each.imag) for each in tip[[44, 47]])
            axes.annotate("", head, tail, arrowprops=arrow)
        axes.set(xlim=(-1.1, 1.1), ylim=(1.1, -1.1), aspect="equal")
        axes.set(xticks=(-1, 0, 1), yticks=(-1, 0, 1))
        axes.set(xlabel="Field along 0°", ylabel="Field along 90°")

    return Plot("polarisation-ellipse", f"Seen from behind the antenna{at}", draw, (4.6, 4.2))


def _turn_plot(point: PolarisationPoint, at: str) -> Plot:
    def draw(figure: "Figure") -> None:
        assert point.turn is not None
        axes, top_db = figure.add_subplot(), point.major_axis_db
        angle_deg = np.linspace(point.turn.angle_deg.min(), point.turn.angle_deg.max(), 721)
        fitted_db, read_db = point.level_db(angle_deg) - top_db, point.turn.level_db - top_db
        axes.plot(angle_deg, fitted_db, label="Fitted ellipse")
        axes.plot(point.turn.angle_deg, read_db, "o", markersize=4, label="Readings")
        depth_db = min(max(5, 2 - fitted_db.min(), 2 - read_db.min()), _DEPTH_SHOWN_DB)
        axes.set(xlabel="Probe angle (°)", ylabel="Level (dB from the major axis)")
        axes.set_ylim(-depth_db, max(1, read_db.max() + 1))
        axes.legend()

    return Plot("polarisation-turn", f"The probe's turn{at}", draw, (4.6, 4.2))


def _axial_ratio_plot(points: tuple[PolarisationPoint, ...]) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.add_subplot()
        hertz = np.array([point.frequency_hz for point in points], dtype=np.float64)
        size = frequency_axis(axes, np.nanmax(hertz))
        axes.plot(hertz / size, [point.axial_ratio_db for point in points], marker=".")
        bounds = [point.axial_ratio_bounds_db or (point.axial_ratio_db,) * 2 for point in points]
        ends_db = np.nan_to_num(np.array(bounds, dtype=np.float64), nan=2 * HIGHEST_AXIAL_RATIO_DB)
        axes.fill_between(hertz / size, *ends_db.T, alpha=0.16, linewidth=0)
        axes.set_ylabel("Axial ratio (dB)")
        axes.set_ylim(0, 1.1 * max(CIRCULAR_UP_TO_DB, *(point.axial_ratio_db for point in points)))

    return Plot("axial-ratio", "Axial ratio against frequency", draw)
