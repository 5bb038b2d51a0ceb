"""A measurement beside its simulation: the changes, and what would explain them."""

from collections.abc import Iterator, Sequence

from antbench.analysis.reflection.simulation.difference import SimulationDifference
from antbench.analysis.reflection.simulation.resonances import ResonanceChange
from antbench.report.document import Block, Table
from antbench.units import format_frequency, format_number


def simulation_headline(found: SimulationDifference) -> str:
    if (shift := found.frequency_shift_pct) is None:
        return "No resonance matches the simulation"
    return f"{abs(shift):.2f} % {'above' if shift > 0 else 'below'} the simulation"


def simulation_blocks(found: SimulationDifference) -> Iterator[Block]:
    for change in found.resonances:
        title = "Against the simulation"
        if len(found.resonances) > 1:
            title += f", at {format_frequency(change.simulated.frequency_hz, 4)}"
        yield Table(("", "Simulated", "Measured", "Change"), list(_rows(change)), title)
    advice = [f"Withheld. {found.withheld}"] if found.withheld else found.advice
    for title, lines in (("Why it differs", found.findings), ("To make the two agree", advice)):
        if lines:
            yield Table(("",), [[line] for line in lines], title)


def _rows(change: ResonanceChange) -> Iterator[Sequence[str]]:
    both = change.simulated, change.measured
    yield (
        "Resonance",
        *(format_frequency(each.frequency_hz) for each in both),
        _signed(change.frequency_shift_pct, "%", 2),
    )
    yield (
        "Return loss",
        *(format_number(each.return_loss_db, "dB", 1) for each in both),
        _signed(change.depth_change_db, "dB", 1),
    )
    if any(each.bandwidth_hz for each in both):
        widths = (format_frequency(each.bandwidth_hz, 3) for each in both)
        yield ("Bandwidth at 10 dB", *widths, _signed(change.bandwidth_change_pct, "%"))
    for label, values, decimals, percent in (
        ("Loaded Q", [each.loaded_q for each in both], 1, change.loaded_q_change_pct),
        ("Unloaded Q", [each.q for each in both], 1, change.q_change_pct),
        ("Coupling β", [each.coupling for each in both], 2, change.coupling_change_pct),
    ):
        if any(values):
            shown = (format_number(value, decimals=decimals) for value in values)
            yield (label, *shown, _signed(percent, "%"))


def lot_simulation_table(names: Sequence[str], found: Sequence[SimulationDifference]) -> Table:
    rows = [
        (
            name,
            _signed(each.frequency_shift_pct, "%", 2),
            _signed(each.depth_change_db, "dB", 1),
            _signed(each.bandwidth_change_pct, "%"),
            _signed(each.loaded_q_change_pct, "%"),
            _signed(each.coupling_change_pct, "%"),
        )
        for name, each in zip(names, found, strict=True)
    ]
    header = ("File", "Frequency", "Depth", "Bandwidth", "Loaded Q", "β")
    return Table(header, rows, "Change from the simulation")


def _signed(value: float | None, unit: str, decimals: int = 0) -> str:
    return format_number(None) if value is None else f"{value:+z.{decimals}f} {unit}"
