"""Matching networks side by side."""

from antbench.design.layout.connectors import landing_text
from antbench.design.lines.lumped import LumpedNetwork
from antbench.design.lines.microstrip import line_of_impedance
from antbench.design.lines.networks import Element, Network, by_name
from antbench.design.lines.parts import Part
from antbench.design.results import MatchDesign
from antbench.report.cautions import with_cautions
from antbench.report.document import Block, Facts, Note, Report, Section, Table, VerdictBanner
from antbench.report.match_plots import board_plot, lumped_plot, s11_plot
from antbench.units import (
    format_frequency,
    format_impedance,
    format_length,
    format_part_value,
    format_span,
)

_FLOOR_DB = -50
_DOUBTFUL_LOAD = VerdictBanner("The measured load may not be the antenna's own", "doubtful")


def match_report(result: MatchDesign) -> Report:
    named = by_name(result.networks)
    lumped = {name: one for name, one in named.items() if isinstance(one, LumpedNetwork)}
    load = f"{format_impedance(result.load_ohm)}, S11 {_level(result.load_s11_db)}"
    source = f"from {result.file}" if result.file else "taken as the same at every frequency"
    loaded = ("Load", f"{load}, {source}")
    sections = [Section("The match that results", [s11_plot(result, named)])]
    if lumped:
        plots = [lumped_plot(result, name, network) for name, network in lumped.items()]
        sections.append(Section("The networks", plots))
    if result.boards:
        sections.append(Section("The boards", [board_plot(board) for board in result.boards]))
    where = f"at {format_frequency(result.frequency_hz)}"
    if result.band_hz:
        where = f"over {format_span(*result.band_hz)}"
    return Report(
        title=f"Matching to {result.z0_ohm:g} Ω {where}",
        verdict=with_cautions(_DOUBTFUL_LOAD, result.cautions) if result.cautions else None,
        summary=_of_parts(result, lumped, loaded) if lumped else _of_lines(result, named, loaded),
        sections=sections,
        warnings=result.warnings,
        simulated=result.simulated,
    )


def _of_lines(result: MatchDesign, named: dict[str, Network], load: tuple[str, str]) -> list[Block]:
    facts = [load, ("Substrate", result.substrate.description)]
    if result.files:
        layer = result.substrate.layer
        line_m = line_of_impedance(result.z0_ohm, layer).width_m
        facts.append(("Connectors", landing_text(line_m, layer.height_m)))
        archives = [str(path) for path in result.files if path.suffix == ".zip"]
        facts.append(("To order", ", ".join(archives)))
    outcomes = [
        (name, _level(network.s11_db), _band(network), f"{network.loss_db:.2f} dB")
        for name, network in named.items()
    ]
    parts = [
        (name if index == 0 else "", *_element(element))
        for name, network in named.items()
        for index, element in enumerate(network.elements)
    ]
    return [
        Facts(facts),
        Table(("Network", "S11", "10 dB band", "Loss"), outcomes, "With the lines' losses"),
        Table(("Network", "Part", "Z0", "Width", "Length", "λg", "Cut to"), parts, "From the load"),
        *map(Note, _notes(result)),
    ]


def _of_parts(
    result: MatchDesign, named: dict[str, LumpedNetwork], load: tuple[str, str]
) -> list[Block]:
    outcomes = [
        (
            name,
            _level(network.worst_s11_db),
            _level(network.tolerance_s11_db),
            _band(network),
            f"{network.loss_db:.2f} dB",
        )
        for name, network in named.items()
    ]
    s11 = "Worst S11 in the band" if result.band_hz else "S11"
    parts = [
        (name if index == 0 else "", *_part(part))
        for name, network in named.items()
        for index, part in enumerate(network.parts)
    ]
    start = "the plane at which the file was measured" if result.file else "the load"
    return [
        Facts([load]),
        Table(
            ("Network", s11, "Parts at their limits", "10 dB band", "Loss"),
            outcomes,
            f"With {result.e_series} values and the parts' losses",
        ),
        Table(("Network", "Part", "Value", "Tolerance", "Q", "Ideal", ""), parts, "From the load"),
        Note(
            f"The first part stands at {start}. Pads, vias and self-resonance are not modelled, "
            "so measure the board again with the parts on it."
        ),
    ]


def _part(part: Part) -> tuple[str, ...]:
    ideal = part.ideal_inductance_h or part.ideal_capacitance_f or 0.0
    return (
        f"{part.position} {part.component}",
        format_part_value(part.value, part.component),
        f"±{part.tolerance_pct:.2g} %",
        f"{part.q:g}",
        format_part_value(ideal, part.component),
        part.remark or "",
    )


def _level(s11_db: float) -> str:
    return f"{s11_db:.1f} dB" if s11_db > _FLOOR_DB else f"below {_FLOOR_DB} dB"


def _band(network: Network) -> str:
    if network.bandwidth_hz:
        return format_frequency(network.bandwidth_hz, 4)
    return "past the sweep" if network.s11_db <= -10 else "none"


def _element(element: Element) -> tuple[str, ...]:
    return (
        element.role,
        f"{element.z0_ohm:.1f} Ω",
        format_length(element.width_m, 2),
        format_length(element.length_m, 2),
        f"{element.length_wavelengths:.3f}",
        format_length(element.cut_length_m, 2) if element.role == "open stub" else "",
    )


def _notes(result: MatchDesign) -> list[str]:
    notes = [
        f"Put {network.resistor_ohm:g} Ω across the two outputs. The load is on each of them."
        for network in result.networks
        if network.resistor_ohm
    ]
    start = "the plane at which the file was measured" if result.file else "the load"
    left_out = "Junctions and vias are not modelled."
    if any(board.top.pads for board in result.boards):
        left_out = "Junctions are not modelled. The boards allow for the length that a via adds."
    caveats = f"Lengths start at {start}. {left_out}"
    if any(e.role == "open stub" for network in result.networks for e in network.elements):
        caveats += "\nAn open stub is cut short because its end's fringing field adds the rest."
    if result.boards and not notes:
        caveats += (
            "\nThe load must stand at the board's right edge. If a connector or a cable comes "
            "between,\nmeasure the load through it. A line is half a wave longer where a stub "
            "would touch the connector."
        )
    return [*notes, caveats]
