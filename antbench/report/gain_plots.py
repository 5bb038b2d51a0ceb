"""Plots of a gain, its budget and its readings."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from antbench.analysis.gain.gating import impulse_response
from antbench.analysis.gain.readings import LINK_TITLES, Reading
from antbench.analysis.gain.result import GainPoint, GainResult
from antbench.report.document import Plot
from antbench.report.plotting import COLOURS, MUTED_COLOUR, frequency_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_MARKERS = 31
_MIN_FOR_A_BAND = 5


def gain_plot(result: GainResult) -> Plot:
    def draw(figure: "Figure") -> None:
        axes, points = figure.subplots(), result.points
        size = frequency_axis(axes, points[-1].frequency_hz or 1.0)
        x = np.array([point.frequency_hz or 0.0 for point in points]) / size
        antennas = {"a": points, **result.other_antennas}
        for colour, (name, own) in zip(COLOURS, antennas.items(), strict=False):
            whose = f" of {name.upper()}" if result.other_antennas else ""
            _draw_realized(axes, x, own, f"Realized gain{whose} ± U", colour)
        others = {"Gain, without mismatch loss": [point.gain_dbi for point in points]}
        if partials := [point.partial_gains_dbi for point in points if point.partial_gains_dbi]:
            others["Partial gain, 0°"] = [first for first, _ in partials]
            others["Partial gain, 90°"] = [second for _, second in partials]
        marker = "x" if len(x) < _MIN_FOR_A_BAND else ""
        for colour, (label, gains) in zip(COLOURS[len(antennas) :], others.items(), strict=False):
            if any(gain is not None for gain in gains):
                style = "none" if len(x) == 1 else "--"
                y = np.array(gains, dtype=float)
                axes.plot(x, y, linestyle=style, marker=marker, color=colour, label=label)
        if len(x) == 1:
            axes.set_xticks(x, ["not stated" if points[0].frequency_hz is None else f"{x[0]:g}"])
            axes.margins(y=0.5)
        if points[0].frequency_hz is None:
            axes.set_xlabel("Frequency")
        axes.set_ylabel("Gain (dBi)")
        axes.legend()

    size_in = (8.0, 3.6) if len(result.points) > 1 else (5.0, 3.0)
    return Plot("gain", "Gain, with its uncertainty at k = 2", draw, size_in)


def _draw_realized(
    axes: "Axes", x: np.ndarray, points: Sequence[GainPoint], label: str, colour: str
) -> None:
    gain = np.array([point.realized_gain_dbi for point in points])
    spread = np.array([point.expanded_uncertainty_db for point in points])
    if len(x) < _MIN_FOR_A_BAND:
        axes.errorbar(x, gain, spread, fmt="o", capsize=4, color=colour, label=label)
        return
    marker = "o" if len(x) <= _MAX_MARKERS else ""
    axes.plot(x, gain, marker=marker, markersize=3, color=colour, label=label)
    axes.fill_between(x, gain - spread, gain + spread, color=colour, alpha=0.18, linewidth=0)


def budget_plot(result: GainResult) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        lines = sorted(result.budget, key=lambda line: line.contribution_db)
        kinds = ((False, "Stated or measured", COLOURS[0]), (True, "Assumed", COLOURS[4]))
        for assumed, label, colour in kinds:
            if rows := [row for row, line in enumerate(lines) if line.assumed == assumed]:
                widths = [lines[row].contribution_db for row in rows]
                axes.barh(rows, widths, color=colour, label=label)
        axes.set_yticks(range(len(lines)), [line.term for line in lines])
        axes.set_xlabel("Standard uncertainty (dB)")
        axes.grid(axis="y", visible=False)
        axes.legend(loc="lower right")

    height_in = 0.9 + 0.22 * len(result.budget)
    return Plot("gain-budget", "What the uncertainty is made of", draw, (8.0, height_in))


def titled_links(result: GainResult) -> dict[str, Reading]:
    """Readings at several distances are no repeats, so each distance stands by itself."""
    titled: dict[str, Reading] = {}
    for name, reading in result.readings.links.items():
        title = LINK_TITLES[name]
        parts = {f"{title}, {metres:g} m": part for metres, part in reading.by_distance().items()}
        titled |= parts or {title: reading}
    return titled


def levels_plot(result: GainResult) -> Plot:
    def draw(figure: "Figure") -> None:
        axes, links = figure.subplots(), titled_links(result)
        size = frequency_axis(axes, max(link.frequency_hz[-1] for link in links.values()))
        for title, link in links.items():
            level_db, style = link.at(link.frequency_hz).db, "--" if "at the end" in title else "-"
            axes.plot(link.frequency_hz / size, level_db, style, label=title)
        is_power = any(link.unit == "dBm" for link in links.values())
        axes.set_ylabel("Received power (dBm)" if is_power else "S21 (dB)")
        axes.legend()

    return Plot("gain-readings", "The readings as taken", draw, (8.0, 3.0))


def time_domain_plot(result: GainResult) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        gates = {name: gate for name, gate in result.gates.items() if "again" not in name}
        for colour, (name, gate) in zip(COLOURS, gates.items(), strict=False):
            reading = result.readings.links[name]
            farthest = list(reading.by_distance().values() or [reading])[-1]
            time_s, response_db = impulse_response(farthest)
            period_s, length_s = time_s[1] * len(time_s), gate.stop_s - gate.start_s
            # The response repeats, so it is unrolled from a little before the gate.
            first_s = gate.start_s - min(length_s, period_s - length_s) / 2
            time_s = (time_s - first_s) % period_s + first_s
            shown = [i for i in np.argsort(time_s) if time_s[i] < first_s + 4 * length_s]
            axes.plot(
                time_s[shown] * 1e9, response_db[shown], color=colour, label=LINK_TITLES[name]
            )
            span_ns = gate.start_s * 1e9, gate.stop_s * 1e9
            label = "kept by the gate" if name == list(gates)[-1] else None
            axes.axvspan(*span_ns, color=MUTED_COLOUR, alpha=0.25 / len(gates), lw=0, label=label)
        axes.set(xlabel="Time (ns)", ylabel="dB below each link's peak", ylim=(-80, 3))
        axes.legend(loc="upper right")

    return Plot("gain-time-domain", "The links in the time domain, before gating", draw)
