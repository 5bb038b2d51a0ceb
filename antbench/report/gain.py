"""The report of a gain: the figure, its budget, and the readings behind it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from antbench.analysis.gain.gating import is_even_sweep
from antbench.analysis.gain.range_terms import FLOOR
from antbench.analysis.gain.readings import LINK_TITLES, Reading, antenna_title
from antbench.analysis.gain.result import GainPoint, GainResult
from antbench.analysis.trace import Trace
from antbench.report.document import Block, Facts, Note, Report, Section, Table, VerdictBanner
from antbench.report.gain_plots import (
    budget_plot,
    gain_plot,
    levels_plot,
    time_domain_plot,
    titled_links,
)
from antbench.report.reflection import origin_facts
from antbench.units import MISSING, format_frequency, format_length, format_number, format_span

_MAX_SUMMARY_ROWS = 11
_MAX_ROWS = 41
# A floor's echo comes a few nanoseconds late, and a narrower sweep cannot tell it apart.
_SPAN_FOR_FLOOR_HZ = 1e9
_TITLES = {
    "comparison": "Gain by comparison",
    "two-antenna": "Gain by the two-antenna method",
    "three-antenna": "Gain by the three-antenna method",
}


def gain_report(result: GainResult) -> Report:
    summary: list[Block] = []
    if len(result.points) > 1 or result.other_antennas or result.peak.partial_gains_dbi:
        summary += _point_tables(result, _MAX_SUMMARY_ROWS)
    if result.extrapolations:
        summary.append(_extrapolation_table(result))
    return Report(
        title=_TITLES[result.method],
        verdict=gain_verdict(result),
        summary=[*summary, *budget_blocks(result)],
        sections=gain_sections(result, with_budget_table=False),
        warnings=result.warnings,
        simulated=result.simulated,
    )


def gain_verdict(result: GainResult) -> VerdictBanner:
    peak = result.peak
    what = "Peak realized gain" if len(result.points) > 1 else "Realized gain"
    value = _with_uncertainty(peak.realized_gain_dbi, peak.expanded_uncertainty_db)
    gain = "Gain without the mismatch loss needs the antenna's S11."
    if peak.gain_dbi is not None:
        gain = f"Gain {_with_uncertainty(peak.gain_dbi, peak.gain_uncertainty_db)}"
        gain += ", without the mismatch loss."
    whose = {"two-antenna": " (mean of the pair)", "three-antenna": " (antenna A)"}
    return VerdictBanner(
        f"{what} {value}{_at(peak.frequency_hz)}{whose.get(result.method, '')}", detail=gain
    )


def gain_sections(result: GainResult, *, with_budget_table: bool = True) -> list[Section]:
    links = result.readings.links
    gain: list[Block] = [gain_plot(result), _method_facts(result)]
    if len(result.points) > _MAX_SUMMARY_ROWS:
        gain += _point_tables(result, _MAX_ROWS)
    budget = [*(budget_blocks(result) if with_budget_table else ()), budget_plot(result)]
    sections = [Section("Gain", gain), Section("Uncertainty of the gain", budget)]
    if result.gates and links:
        sections.append(Section("Time gate", [time_domain_plot(result), _gate_table(result)]))
    if links:
        sections.append(Section("Readings behind the gain", _reading_blocks(result)))
    return sections


def budget_blocks(result: GainResult) -> list[Block]:
    weighted = any(line.sensitivity != 1 for line in result.budget)
    rows = [
        (
            line.term,
            f"{line.limit_db:.3f}",
            line.distribution,
            *[f"{line.sensitivity:.2f}"] * weighted,
            f"{line.contribution_db:.3f}",
            "assumed" if line.assumed else "",
        )
        for line in result.budget
    ]
    header = ("Term", "Limit, dB", "Distribution", *["Weight"] * weighted, "u, dB", "")
    combined = result.combined_uncertainty_db
    total = (
        f"Combined {combined:.3f} dB; U = {result.coverage_factor * combined:.2f} dB at "
        f"k = {result.coverage_factor:g}, about 95 %."
    )
    if result.distance_m is None:
        total += "\nWithout --distance, the antennas are taken to be well in the far field."
    elif not any(line.term == FLOOR for line in result.budget) and _needs_height(result):
        total += "\nOver a bare floor or ground, give --height: its echo is not counted."
    if any(line.assumed for line in result.budget):
        total += "\nState your own range's terms under [range.uncertainty] in a bench file."
    return [
        Table(header, rows, f"Uncertainty budget{_at(result.budget_frequency_hz)}"),
        Note(total),
    ]


def _needs_height(result: GainResult) -> bool:
    """A wide sweep with phase shows an echo by itself, and a gate removes it."""
    is_stated = any(line.term == "Stray signal" and not line.assumed for line in result.budget)
    shows_echo = all(
        link.phase_deg is not None
        and is_even_sweep(link.frequency_hz)
        and link.frequency_hz[-1] - link.frequency_hz[0] >= _SPAN_FOR_FLOOR_HZ
        for link in result.readings.links.values()
    )
    return not (result.simulated or result.gates or is_stated or shows_echo)


def _at(frequency_hz: float | None) -> str:
    return "" if frequency_hz is None else f" at {format_frequency(frequency_hz)}"


def _with_uncertainty(gain_dbi: float | None, uncertainty_db: float | None) -> str:
    if gain_dbi is None:
        return MISSING
    return f"{format_number(gain_dbi, 'dBi')} ± {format_number(uncertainty_db, 'dB')}"


def _point_tables(result: GainResult, most_rows: int) -> list[Block]:
    count = len(result.points)
    shown = np.unique(np.linspace(0, count - 1, min(count, most_rows)).round().astype(int))
    title = f"{len(shown)} of {count} frequencies; --csv writes all" if len(shown) < count else ""
    if not result.other_antennas:
        return [_point_table([result.points[index] for index in shown], title)]
    antennas = [result.points, *result.other_antennas.values()]
    rows = [
        [format_frequency(result.points[index].frequency_hz, 7)]
        + [
            _with_uncertainty(
                points[index].realized_gain_dbi, points[index].expanded_uncertainty_db
            )
            for points in antennas
        ]
        for index in shown
    ]
    return [Table(("Frequency", "Realized gain of A", "B", "C"), rows, title)]


def _point_table(points: Sequence[GainPoint], title: str) -> Table:
    columns = {
        "Frequency": [format_frequency(point.frequency_hz, 7) for point in points],
        "Realized gain": [
            _with_uncertainty(point.realized_gain_dbi, point.expanded_uncertainty_db)
            for point in points
        ],
    }
    if any(point.gain_dbi is not None for point in points):
        columns["Gain"] = [_with_uncertainty(p.gain_dbi, p.gain_uncertainty_db) for p in points]
    if partials := [point.partial_gains_dbi for point in points if point.partial_gains_dbi]:
        columns["Partial, 0°"] = [format_number(first, "dBi") for first, _ in partials]
        columns["Partial, 90°"] = [format_number(second, "dBi") for _, second in partials]
    return Table(list(columns), list(zip(*columns.values(), strict=True)), title)


def _method_facts(result: GainResult) -> Facts:
    peak, rows = result.peak, [("Method", _TITLES[result.method])]
    if peak.standard_gain_dbi is not None:
        realized = format_number(peak.standard_gain_dbi, "dBi")
        kind = "realized gain" if result.standard_gain_kind == "realized" else "IEEE gain"
        rows += [
            ("Standard's realized gain", f"{realized}{_at(peak.frequency_hz)}"),
            ("Its certificate", f"{result.standard_gain_file or 'One value'}, taken as {kind}"),
        ]
    if result.distance_m is not None:
        rows.append(("Distance", format_length(result.distance_m)))
    for antenna, depth_m in result.phase_centres_m.items():
        if depth_m:
            rows.append((f"Phase centre of {antenna_title(antenna)}", format_length(depth_m, 1)))
    if round(peak.range_correction_db, 2):
        rows.append(("Correction for the range's length", f"{peak.range_correction_db:+.2f} dB"))
    if peak.cable_loss_db:
        rows.append(("Correction for cables", f"{peak.cable_loss_db:+.2f} dB"))
    if result.drift_db is not None:
        rows.append(("Drift of the reference", f"{result.drift_db:+.3f} dB"))
    return Facts(rows)


def _extrapolation_table(result: GainResult) -> Table:
    rows = [
        (
            _title(link),
            ", ".join(f"{metres:g}" for metres in fit.distances_m) + " m",
            format_length(fit.phase_centres_m, 2),
            format_number(fit.misfit_db, "dB"),
        )
        for link, fit in result.extrapolations.items()
    ]
    header = ("Link", "Distances", "Depth of both phase centres", "Misfit")
    return Table(header, rows, f"Extrapolated to the far field{_at(result.budget_frequency_hz)}")


def _gate_table(result: GainResult) -> Table:
    rows = [
        (
            _title(name),
            f"{gate.arrival_s * 1e9:.1f} ns",
            f"{gate.start_s * 1e9:.1f} to {gate.stop_s * 1e9:.1f} ns",
            f"{gate.ringing_s * 1e9:.2f} ns",
            format_number(gate.ringing_loss_db, "dB"),
            format_span(gate.f_low_hz, gate.f_high_hz),
        )
        for name, gate in result.gates.items()
    ]
    return Table(("Link", "Arrival", "Gate", "Ringing, τ", "Cut from peak", "Trusted"), rows)


def _title(link: str) -> str:
    title = LINK_TITLES.get(link, link)
    return title[0].upper() + title[1:]


def _reading_blocks(result: GainResult) -> list[Block]:
    links, hertz = result.readings.links, result.budget_frequency_hz
    header = ("Link", f"Level{_at(hertz)}", "Repeats", "Noise floor", "Source", "Taken at")
    rows = [_reading_row(title, reading, hertz) for title, reading in titled_links(result).items()]
    blocks: list[Block] = [Table(header, rows)]
    if all(len(reading.frequency_hz) > 1 for reading in links.values()):
        blocks.insert(0, levels_plot(result))
    if (last := list(links.values())[-1].origin).instrument:
        blocks.append(Facts(origin_facts(last).rows, "Instruments, at the last reading"))
    for antenna, s11 in result.readings.reflections.items():
        facts = _source_rows(s11) if isinstance(s11, Trace) else [("|Γ|", f"{s11:.3f}")]
        blocks.append(Facts(facts, f"S11 of {antenna_title(antenna)}"))
    return blocks


def _source_rows(s11: Trace) -> Sequence[tuple[str, str]]:
    return origin_facts(replace(s11.origin, settings={})).rows


def _reading_row(title: str, reading: Reading, frequency_hz: float | None) -> tuple[str, ...]:
    level, origin = reading.at(np.array([frequency_hz or np.nan])), reading.origin
    return (
        title[0].upper() + title[1:],
        format_number(float(level.db[0]), reading.unit or "dB"),
        str(level.repeats),
        format_number(reading.noise_floor_db, reading.unit or "dB", 0),
        origin.file or ("measured" if origin.instrument else "typed"),
        origin.taken_at or MISSING,
    )
