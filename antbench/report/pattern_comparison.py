"""Measured cuts beside simulated ones."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import FLOOR_DB
from antbench.analysis.pattern.comparison import MAIN_BEAM_DB, CutComparison
from antbench.analysis.pattern.result import PatternResult
from antbench.report.document import Block, Note, Section, Table
from antbench.report.pattern_plots import CutCurve, cartesian_plot, polar_plot
from antbench.units import MISSING, format_frequency

_MAX_DRAWN = 6
_SIDE_BY_SIDE = 3
_METHOD = (
    "Each simulated cut is turned, and mirrored only where that clearly fits better, until its "
    "field best matches the measured one. The main beam is where the simulation is within "
    f"{MAIN_BEAM_DB:g} dB of its peak, and there each curve counts from its own peak."
)


def _difference(
    figure: str, key: str, unit: str, decimals: int = 1
) -> Callable[[CutComparison], str]:
    def text(each: CutComparison) -> str:
        if (value := getattr(each, key)) is None:
            return MISSING
        return f"{value:+z.{decimals}f}{unit}{' *' * (figure in each.outside_uncertainty)}"

    return text


def _within_band(each: CutComparison) -> str:
    share_pct = each.main_beam_within_band_pct
    return MISSING if share_pct is None else f"{share_pct:.0f} %"


_ROWS: dict[str, Callable[[CutComparison], str]] = {
    "Frequency": lambda each: format_frequency(each.frequency_hz),
    "Simulated cut": lambda each: each.simulated_name + " (best fit)" * (each.paired_by == "shape"),
    "Turned by": lambda each: f"{each.shift_deg:+z.1f}°{', mirrored' * each.mirrored}",
    "Peak": _difference("peak_db", "peak_difference_db", " dB", 2),
    "Beamwidth": _difference("hpbw_deg", "hpbw_difference_deg", "°"),
    "Front-to-back": _difference("front_to_back_db", "front_to_back_difference_db", " dB"),
    "Side lobe": _difference("side_lobe_level_db", "side_lobe_level_difference_db", " dB"),
    "Main beam, rms": lambda each: f"{each.main_beam_rms_db:.2f} dB",
    "Main beam, largest": lambda each: f"{each.main_beam_largest_db:+z.2f} dB",
    "Main beam in the band": _within_band,
}


def comparison_table(result: PatternResult) -> Table:
    found, title = result.comparisons, "Measured minus simulated"
    if any(each.outside_uncertainty for each in found):
        title += " (* is outside the measurement's uncertainty)"
    cells = {label: [text(each) for each in found] for label, text in _ROWS.items()}
    shown = {"Cut": [each.name for each in found]}
    shown |= {label: row for label, row in cells.items() if set(row) != {MISSING}}
    if len(found) > _SIDE_BY_SIDE:
        return Table(list(shown), list(zip(*shown.values(), strict=True)), title)
    header, *rows = ((label, *row) for label, row in shown.items())
    return Table(header, rows, title)


def comparison_sections(result: PatternResult) -> list[Section]:
    blocks: list[Block] = []
    for number, each in enumerate(result.comparisons[:_MAX_DRAWN], start=1):
        simulated, label = each.simulated.cut, f"simulated, {each.simulated_name}"
        if each.peak_difference_db is None:
            lift_db = each.measured.peak_db - each.simulated.peak_db
            level_db = np.where(
                simulated.level_db > FLOOR_DB, simulated.level_db + lift_db, FLOOR_DB
            )
            simulated = replace(simulated, level_db=level_db, scale=each.measured.cut.scale)
            label = "simulated, peak matched"
        lines = [CutCurve("measured", each.measured.cut), CutCurve(label, simulated, dashed=True)]
        title = each.name + (
            f" at {format_frequency(each.frequency_hz)}" if each.frequency_hz else ""
        )
        blocks += [
            polar_plot(lines, f"simulated-polar-{number}", title),
            cartesian_plot(lines, f"simulated-cartesian-{number}", title),
        ]
    if len(result.comparisons) > _MAX_DRAWN:
        blocks.append(Note(f"The first {_MAX_DRAWN} of {len(result.comparisons)} cuts are drawn."))
    return [Section("Against the simulation", [*blocks, Note(_METHOD)])] if blocks else []
