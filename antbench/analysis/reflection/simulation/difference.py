"""How a measured sweep differs from a simulated one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.dip import Dip, find_dip
from antbench.analysis.reflection.simulation.explanation import (
    Explanation,
    explain_frequency,
    explain_match,
    place_text,
)
from antbench.analysis.reflection.simulation.resonances import (
    FARTHEST_PAIR,
    ResonanceChange,
    deepest_dips,
    pair_dips,
    resonance_figures,
)
from antbench.analysis.trace import NOT_IN_JSON, Trace
from antbench.units import format_frequency, format_span

# A dip that is shallower than 6 dB in both sweeps is no part of the design.
_WORKING_GAMMA = 0.5


@dataclass(frozen=True)
class SimulationDifference:
    """The changes at the top are those of the main resonance. What cannot be told is None."""

    file: str
    frequency_shift_pct: float | None = None
    """Positive where the measured resonance lies above the simulated one."""
    depth_change_db: float | None = None
    bandwidth_change_pct: float | None = None
    loaded_q_change_pct: float | None = None
    q_change_pct: float | None = None
    coupling_change_pct: float | None = None
    resonances: tuple[ResonanceChange, ...] = ()
    findings: tuple[str, ...] = ()
    advice: tuple[str, ...] = ()
    withheld: str | None = None
    """Why there is no advice."""
    trace: Trace | None = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """The simulated sweep."""


def difference_from_simulation(
    measured: Trace, simulated: Trace, wanted_hz: float | None = None
) -> SimulationDifference:
    """Both are against one reference impedance.

    The main resonance is the simulated one nearest to `wanted_hz`, or else the deepest. With
    `wanted_hz` there is no advice for the board, which is to meet that and not the simulation.
    """
    found, examined = (
        SimulationDifference(simulated.origin.name, trace=simulated),
        examine(measured),
    )
    antenna, model_dips = examined.antenna, deepest_dips(simulated)
    board_dips = [] if examined.has("no_antenna") else deepest_dips(antenna)
    if not model_dips:
        return replace(found, withheld="The simulated sweep holds no resonance.")
    pairs = pair_dips(model_dips, board_dips)
    lone = (
        *_unpaired(model_dips, [one for one, _ in pairs], antenna, "simulated", "measured"),
        *_unpaired(board_dips, [other for _, other in pairs], simulated, "measured", "simulated"),
    )
    swept = [dip for dip in model_dips if _covers(antenna, dip) or dip in dict(pairs)]
    main_dip = _main_dip(simulated, swept or model_dips, wanted_hz)
    changes = {
        one: ResonanceChange.between(
            resonance_figures(simulated, one), resonance_figures(antenna, other)
        )
        for one, other in pairs
        if one == main_dip or min(one.gamma_mag, other.gamma_mag) <= _WORKING_GAMMA
    }
    found = replace(found, resonances=tuple(changes.values()), findings=lone)
    if (main := changes.get(main_dip)) is None:
        near = format_frequency(main_dip.frequency_hz, 4)
        return replace(
            found,
            withheld=f"No measured resonance within {100 * FARTHEST_PAIR:.0f} % matches the "
            f"simulated one at {near}. Check the connection, the span and the two files.",
        )
    bar = examined.bar_to_advice(main.measured.frequency_hz)
    if examine(simulated).bar_to_advice(main.simulated.frequency_hz):
        bar = bar or "The simulated dip lies between samples. Export it with more points."
    found = replace(
        found,
        frequency_shift_pct=main.frequency_shift_pct,
        depth_change_db=main.depth_change_db,
        bandwidth_change_pct=main.bandwidth_change_pct,
        loaded_q_change_pct=main.loaded_q_change_pct,
        q_change_pct=main.q_change_pct,
        coupling_change_pct=main.coupling_change_pct,
        withheld=bar,
    )
    if bar:
        return found
    explained = list(_explanations(main, found.resonances, examined.has("cable_loss")))
    advice = [f"Model: {each.for_model}" for each in explained if each.for_model]
    if wanted_hz is None:
        advice += [f"Next board: {each.for_board}" for each in explained if each.for_board]
    findings = (*(each.finding for each in explained), *lone)
    return replace(found, findings=findings, advice=tuple(dict.fromkeys(advice)))


def _main_dip(simulated: Trace, dips: Sequence[Dip], wanted_hz: float | None) -> Dip:
    if wanted_hz and (nearest := find_dip(simulated, wanted_hz)):
        return nearest
    return min(dips, key=lambda dip: dip.gamma_mag)


def _explanations(
    main: ResonanceChange, changes: Sequence[ResonanceChange], has_cable_loss: bool
) -> Iterator[Explanation]:
    yield explain_frequency(main, changes)
    if has_cable_loss:
        yield Explanation(
            "A cable's loss makes the measured dips deeper and wider, so they tell nothing of the "
            "antenna's loss or feed. Take the cable out first."
        )
        return
    for change in changes:
        for each in explain_match(change, place_text(change) if len(changes) > 1 else ""):
            yield each if change is main else Explanation(each.finding)


def _covers(trace: Trace, dip: Dip) -> bool:
    return bool(trace.frequency_hz[0] <= dip.frequency_hz <= trace.frequency_hz[-1])


def _unpaired(
    dips: Sequence[Dip], paired: Sequence[Dip], other: Trace, own_name: str, other_name: str
) -> Iterator[str]:
    lone = [dip for dip in dips if dip not in paired and dip.gamma_mag <= _WORKING_GAMMA]
    span = format_span(other.frequency_hz[0], other.frequency_hz[-1])
    for is_covered, reason in (
        (True, f"has no partner in the {other_name} sweep"),
        (False, f"lies outside the {other_name} sweep, {span}"),
    ):
        places = [d.frequency_hz for d in lone if _covers(other, d) == is_covered]
        if places:
            listed = ", ".join(format_frequency(hertz, 4) for hertz in places)
            subject = "The" if len(places) == 1 else "Each"
            yield f"{subject} {own_name} resonance at {listed} {reason}."
