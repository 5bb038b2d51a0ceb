"""Radiation efficiency by Wheeler cap: a closed metal cap stops radiation and leaves the loss."""

import math
from dataclasses import dataclass, field
from typing import Literal

from antbench.analysis.reflection.circuit import fit_circuit
from antbench.analysis.reflection.gamma import Residuals
from antbench.analysis.trace import ASSUMED_Z0_OHM, NOT_IN_JSON, Trace
from antbench.analysis.uncertainty import COVERAGE_FACTOR, DIVISORS
from antbench.errors import InputError
from antbench.result import Result

Resonance = Literal["parallel", "series"]
_MAX_SHIFT_PCT = 3.0
_MAX_DISAGREEMENT_PCT = 5.0


@dataclass(frozen=True)
class CapState:
    """The antenna's resonance, in the open or under the cap."""

    coupling: float
    """β: R/Z0 at a parallel resonance and Z0/R at a series one, whatever line lies before it."""
    frequency_hz: float | None = None
    q: float | None = None
    """Unloaded."""
    trace: Trace | None = field(default=None, repr=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class Efficiency(Result):
    efficiency_pct: float
    """Radiated over accepted power: 1 - β free / β capped."""
    expanded_uncertainty_pct: float
    """In points of efficiency, k = 2."""
    efficiency_by_q_pct: float | None
    """The check that sweeps allow: 1 - Q free / Q capped."""
    resonance: Resonance | None
    """Of typed resistances. Sweeps need none."""
    free: CapState
    capped: CapState
    warnings: tuple[str, ...]
    simulated: bool


def efficiency_of_resistances(
    free_ohm: float, capped_ohm: float, resonance: Resonance | None, residuals: Residuals
) -> Efficiency:
    """Series: 1 - R capped / R free. Parallel, as in a patch: 1 - R free / R capped."""
    kind: Resonance = resonance or ("parallel" if capped_ohm > free_ohm else "series")
    power = 1 if kind == "parallel" else -1
    free, capped = (CapState((ohm / ASSUMED_Z0_OHM) ** power) for ohm in (free_ohm, capped_ohm))
    change = "raised" if kind == "parallel" else "lowered"
    inferred = f"The cap {change} the resistance, so the resonance is taken as {kind}."
    return _efficiency(free, capped, kind, residuals, [] if resonance else [inferred])


def efficiency_of_sweeps(
    free: Trace, capped: Trace, near_hz: float | None, residuals: Residuals
) -> Efficiency:
    """Each resonance is fitted where it lies, together with the line that leads to it."""
    free_fit = fit_circuit(free, near_hz)
    fits = ((free, free_fit), (capped, fit_circuit(capped, free_fit.match_hz)))
    loadings = [CapState(fit.coupling, fit.match_hz, fit.q, trace) for trace, fit in fits]
    warnings = [
        f"{trace.origin.name}: {text}"
        for trace, fit in fits
        for text in (*trace.warnings, *fit.doubts)
    ]
    shift_pct = 100 * (fits[1][1].match_hz / free_fit.match_hz - 1)
    if abs(shift_pct) > _MAX_SHIFT_PCT:
        warnings.append(
            f"The cap moves the resonance by {shift_pct:+.1f} %, so it changes the antenna's "
            "currents, or this dip is the cap's own. Try a cap of another size."
        )
    return _efficiency(loadings[0], loadings[1], None, residuals, warnings)


def _efficiency(
    free: CapState,
    capped: CapState,
    resonance: Resonance | None,
    residuals: Residuals,
    warnings: list[str],
) -> Efficiency:
    lost = free.coupling / capped.coupling
    if lost >= 1:
        raise InputError(
            f"The cap does not lower the antenna's damping, which gives {100 * (1 - lost):z.0f} %. "
            "Are free and capped the wrong way round"
            + (f", or is the resonance not {resonance}?" if resonance else "?")
        )
    limits = [lost * _coupling_error(each.coupling, residuals) for each in (free, capped)]
    by_q_pct = None
    if free.q and capped.q:
        by_q_pct, apart = 100 * (1 - free.q / capped.q), abs(free.q / capped.q - lost)
        limits.append(apart)
        if 100 * apart > _MAX_DISAGREEMENT_PCT:
            warnings.append(
                f"The two Qs give {by_q_pct:.0f} %, which disagrees. The cap changes the feed's "
                "coupling or resonates itself; the uncertainty includes the difference."
            )
    traces = [each.trace for each in (free, capped) if each.trace]
    return Efficiency(
        efficiency_pct=100 * (1 - lost),
        expanded_uncertainty_pct=(
            100 * COVERAGE_FACTOR * math.hypot(*limits) / DIVISORS["rectangular"]
        ),
        efficiency_by_q_pct=by_q_pct,
        resonance=resonance,
        free=free,
        capped=capped,
        warnings=tuple(warnings),
        simulated=any(trace.origin.simulated for trace in traces),
    )


def _coupling_error(coupling: float, residuals: Residuals) -> float:
    """δβ/β = 2 δΓ / (1 - Γ²), since |Γ| = |β - 1| / (β + 1) at resonance."""
    gamma = abs(coupling - 1) / (coupling + 1)
    return 2 * residuals.gamma_error(gamma) / (1 - gamma**2)
