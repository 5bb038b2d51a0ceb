"""Matching networks side by side."""

from collections import Counter
from typing import TYPE_CHECKING

from antbench.design.lines.networks import Element, Network
from antbench.design.results import MatchDesign
from antbench.report.cautions import with_cautions
from antbench.report.document import Block, Facts, Note, Plot, Report, Section, Table, VerdictBanner
from antbench.report.plotting import LIMIT_COLOUR, MUTED_COLOUR, frequency_axis
from antbench.units import format_frequency, format_impedance, format_length

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FLOOR_DB = -50
_DOUBTFUL_LOAD = VerdictBanner("The measured load may not be the antenna's own", "doubtful")


def match_report(result: MatchDesign) -> Report:
    named = _named(result.networks)
    load = f"{format_impedance(result.load_ohm)}, S11 {_level(result.load_s11_db)}"
    source = f"from {result.file}" if result.file else "taken as the same at every frequency"
    facts = [("Load", f"{load}, {source}"), ("Substrate", result.substrate.description)]
    outcomes = [
        (name, _level(network.s11_db), _band(network), f"{network.loss_db:.2f} dB")
        for name, network in named.items()
    ]
    parts = [
        (name if index == 0 else "", *_part(element))
        for name, network in named.items()
        for index, element in enumerate(network.elements)
    ]
    summary: list[Block] = [
        Facts(facts),
        Table(("Network", "S11", "10 dB band", "Loss"), outcomes, "With the lines' losses"),
        Table(("Network", "Part", "Z0", "Width", "Length", "λg", "Cut to"), parts, "From the load"),
        *map(Note, _notes(result)),
    ]
    return Report(
        title=f"Matching to {result.z0_ohm:g} Ω at {format_frequency(result.frequency_hz)}",
        verdict=with_cautions(_DOUBTFUL_LOAD, result.cautions) if result.cautions else None,
        summary=summary,
        sections=[Section("The match that results", [_plot(result, named)])],
        warnings=result.warnings,
        simulated=result.simulated,
    )


def _named(networks: tuple[Network, ...]) -> dict[str, Network]:
    totals, seen = Counter(network.kind for network in networks), Counter[str]()
    named = {}
    for network in networks:
        seen[network.kind] += 1
        number = f" {seen[network.kind]}" if totals[network.kind] > 1 else ""
        named[network.kind + number] = network
    return named


def _level(s11_db: float) -> str:
    return f"{s11_db:.1f} dB" if s11_db > _FLOOR_DB else f"below {_FLOOR_DB} dB"


def _band(network: Network) -> str:
    if network.bandwidth_hz:
        return format_frequency(network.bandwidth_hz, 4)
    return "past the sweep" if network.s11_db <= -10 else "none"


def _part(element: Element) -> tuple[str, ...]:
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
    caveats = f"Lengths start at {start}. Junctions and vias are not modelled."
    if any(e.role == "open stub" for network in result.networks for e in network.elements):
        caveats += "\nAn open stub is cut short because its end's fringing field adds the rest."
    return [*notes, caveats]


def _plot(result: MatchDesign, named: dict[str, Network]) -> Plot:
    def draw(figure: "Figure") -> None:
        axes, load = figure.subplots(), result.load_trace
        frequency = load.frequency_hz / frequency_axis(axes, load.frequency_hz[-1])
        axes.plot(frequency, load.db, color=MUTED_COLOUR, linestyle=":", label="load alone")
        for name, network in named.items():
            axes.plot(frequency, network.trace.db, label=name)
        axes.axhline(-10, color=LIMIT_COLOUR, linewidth=0.8, linestyle="--")
        axes.set(ylabel="S11 (dB)", ylim=(-40, 0))
        figure.legend(loc="outside right upper")

    return Plot("match", "Predicted S11", draw)
