"""The resonances of two sweeps of one antenna, in pairs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from antbench.analysis.reflection.bands import Criterion, find_bands, find_resonances
from antbench.analysis.reflection.circuit import CircuitFit, fit_circuit
from antbench.analysis.reflection.dip import Dip, find_dip, interpolate_dip
from antbench.analysis.reflection.gamma import return_loss_db
from antbench.analysis.reflection.resonance_fit import fit_magnitude
from antbench.analysis.trace import Trace
from antbench.analysis.trace_cache import kept_with_trace
from antbench.errors import InputError

FARTHEST_PAIR = 0.25
_MAX_DIPS = 12


@dataclass(frozen=True)
class ResonanceFigures:
    """What the sweep cannot tell is None."""

    frequency_hz: float
    return_loss_db: float
    bandwidth_hz: float | None
    """Of the band around it with a return loss of 10 dB or more."""
    loaded_q: float | None = None
    q: float | None = None
    """Unloaded. It needs phase, as the coupling does."""
    coupling: float | None = None


@dataclass(frozen=True)
class ResonanceChange:
    """Each change is from the simulation to the measurement."""

    simulated: ResonanceFigures
    measured: ResonanceFigures
    frequency_shift_pct: float
    depth_change_db: float
    """Positive where the measured dip is deeper."""
    bandwidth_change_pct: float | None
    loaded_q_change_pct: float | None
    q_change_pct: float | None
    coupling_change_pct: float | None

    @staticmethod
    def between(simulated: ResonanceFigures, measured: ResonanceFigures) -> "ResonanceChange":
        return ResonanceChange(
            simulated,
            measured,
            100 * (measured.frequency_hz / simulated.frequency_hz - 1),
            measured.return_loss_db - simulated.return_loss_db,
            _change_pct(simulated.bandwidth_hz, measured.bandwidth_hz),
            _change_pct(simulated.loaded_q, measured.loaded_q),
            _change_pct(simulated.q, measured.q),
            _change_pct(simulated.coupling, measured.coupling),
        )


def _change_pct(before: float | None, after: float | None) -> float | None:
    return 100 * (after / before - 1) if before and after else None


def deepest_dips(trace: Trace) -> list[Dip]:
    """In order of frequency."""
    deepest = sorted(find_resonances(trace), key=lambda index: trace.db[index])[:_MAX_DIPS]
    dips = [interpolate_dip(trace, index) for index in sorted(deepest)]
    return dips or list(filter(None, [find_dip(trace)]))


def pair_dips(simulated: Sequence[Dip], measured: Sequence[Dip]) -> list[tuple[Dip, Dip]]:
    """Modes keep their order. Of all pairings that do, this has the deepest and nearest pairs."""

    def worth(one: Dip, other: Dip) -> float:
        apart = abs(math.log(other.frequency_hz / one.frequency_hz)) / math.log1p(FARTHEST_PAIR)
        return max(1 - max(one.gamma_mag, other.gamma_mag), 1e-6) * (1 - apart)

    @cache
    def best(i: int, j: int) -> tuple[float, tuple[tuple[Dip, Dip], ...]]:
        if i == len(simulated) or j == len(measured):
            return 0.0, ()
        pair, (total, rest) = (simulated[i], measured[j]), best(i + 1, j + 1)
        choices = best(i + 1, j), best(i, j + 1), (total + worth(*pair), (pair, *rest))
        return max(choices, key=lambda choice: choice[0])

    return list(best(0, 0)[1])


@kept_with_trace
def resonance_figures(trace: Trace, dip: Dip) -> ResonanceFigures:
    bands = (b for b in find_bands(trace, Criterion.of()) if b.holds(dip.frequency_hz))
    width_hz = next((band.bandwidth_hz for band in bands), None)
    figures = ResonanceFigures(dip.frequency_hz, float(return_loss_db(dip.gamma_mag)), width_hz)
    if find_dip(trace, dip.frequency_hz) != dip:
        return figures  # A fit would go to a deeper dip beside it.
    try:
        fit = (fit_circuit if trace.has_phase else fit_magnitude)(trace, dip.frequency_hz)
    except InputError:
        return figures
    if fit.doubts:
        return figures
    if isinstance(fit, CircuitFit):
        figures = replace(figures, q=fit.q, coupling=fit.coupling)
    return replace(figures, loaded_q=fit.loaded_q)
