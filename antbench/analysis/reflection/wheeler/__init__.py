"""Radiation efficiency by Wheeler cap: a closed metal cap stops radiation and leaves the loss."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from antbench.analysis.arrays import covered_span, covers
from antbench.analysis.reflection.circuit import fit_circuit
from antbench.analysis.reflection.dip import find_dip
from antbench.analysis.reflection.gamma import Residuals, impedance_from_gamma
from antbench.analysis.reflection.reference_plane import renormalise
from antbench.analysis.reflection.wheeler.impedance import (
    CapLosses,
    Resonance,
    cap_losses,
    circuit_of,
)
from antbench.analysis.trace import ASSUMED_Z0_OHM, NOT_IN_JSON, Trace
from antbench.analysis.uncertainty import COVERAGE_FACTOR, DIVISORS
from antbench.errors import InputError
from antbench.result import Result
from antbench.units import format_frequency, format_span

Method = Literal["resistances", "resonance", "impedance"]
_MAX_SHIFT_PCT = 3.0
_MAX_DISAGREEMENT_PCT = 5.0
_ROUGH_PCT = 15.0
# A dip this far from the frequency that was asked for says nothing of the efficiency there.
_OTHER_FREQUENCY = 0.1


@dataclass(frozen=True)
class CapState:
    """The antenna's resonance, in the open or under the cap."""

    coupling: float
    """β: R/Z0 at a parallel resonance and Z0/R at a series one, whatever line lies before it."""
    frequency_hz: float | None = None
    q: float | None = None
    """Unloaded."""
    trace: Trace | None = field(default=None, repr=False, metadata=NOT_IN_JSON)
    impedance_ohm: complex | None = None
    """Where no resonance was fitted."""


@dataclass(frozen=True)
class EfficiencyPoint:
    frequency_hz: float
    efficiency_pct: float | None
    """None where the sweeps give none between 0 and 100 %."""
    expanded_uncertainty_pct: float | None


@dataclass(frozen=True)
class Efficiency(Result):
    """Radiation efficiency by the Wheeler cap, from `wheeler_efficiency`."""

    efficiency_pct: float
    """Radiated over accepted power: 1 - β free / β capped."""
    expanded_uncertainty_pct: float
    """In points of efficiency, k = 2."""
    efficiency_by_q_pct: float | None
    """The check that sweeps allow: 1 - Q free / Q capped."""
    resonance: Resonance | None
    """The kind of circuit. None for a fitted resonance, which needs none."""
    free: CapState
    capped: CapState
    warnings: tuple[str, ...]
    simulated: bool
    method: Method = "resonance"
    frequency_hz: float | None = None
    points: tuple[EfficiencyPoint, ...] = ()
    """At each frequency of sweeps with no resonance."""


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
    free: Trace,
    capped: Trace,
    near_hz: float | None,
    residuals: Residuals,
    resonance: Resonance | None = None,
) -> Efficiency:
    """From the resonance near `near_hz` where both sweeps show one, else from the impedances."""
    for trace in (free, capped):
        if not trace.has_phase:
            raise InputError(f"{trace.origin.name} holds no phase, which a Wheeler cap needs.")
    dip = find_dip(free, near_hz)
    if dip and near_hz and abs(dip.frequency_hz / near_hz - 1) > _OTHER_FREQUENCY:
        dip = None if covers(free.frequency_hz, near_hz) else dip
    if dip and find_dip(capped, dip.frequency_hz):
        return _of_resonances(free, capped, near_hz, residuals)
    wanted_hz = near_hz or (dip.frequency_hz if dip else None)
    return _of_impedances(free, capped, wanted_hz, residuals, resonance)


def _of_impedances(
    free: Trace,
    capped: Trace,
    wanted_hz: float | None,
    residuals: Residuals,
    resonance: Resonance | None,
) -> Efficiency:
    traces = [_in_50_ohm(each) for each in (free, capped)]
    low_hz, high_hz = covered_span(capped.frequency_hz)
    hertz = free.frequency_hz[(free.frequency_hz >= low_hz) & (free.frequency_hz <= high_hz)]
    if not hertz.size:
        raise InputError("The two sweeps share no frequency. Take both with the same settings.")
    if wanted_hz is None:
        wanted_hz = float(hertz[len(hertz) // 2])
    elif not covers(hertz, wanted_hz):
        raise InputError(
            f"The two sweeps share {format_span(hertz[0], hertz[-1])}, which leaves out "
            f"{format_frequency(wanted_hz)}."
        )
    if not np.isclose(hertz, wanted_hz, rtol=1e-9).any():
        hertz = np.union1d(hertz, [wanted_hz])
    at = int(np.abs(hertz - wanted_hz).argmin())
    free_gamma, capped_gamma = (each.at(hertz) for each in traces)
    kind = resonance or circuit_of(free_gamma[at], capped_gamma[at])
    losses = cap_losses(hertz, free_gamma, capped_gamma, kind, residuals)
    _check_lost(float(losses.lost[at]), wanted_hz, kind)
    states = []
    for trace, gamma in ((free, free_gamma[at]), (capped, capped_gamma[at])):
        ohm = complex(impedance_from_gamma(gamma, ASSUMED_Z0_OHM))
        real = (ohm / ASSUMED_Z0_OHM if kind == "series" else ASSUMED_Z0_OHM / ohm).real
        states.append(CapState(1 / real, None, None, trace, ohm))
    inherited = [f"{each.origin.name}: {text}" for each in (free, capped) for text in each.warnings]
    return Efficiency(
        efficiency_pct=100 * (1 - float(losses.lost[at])),
        expanded_uncertainty_pct=100 * float(losses.uncertainty[at]),
        efficiency_by_q_pct=None,
        resonance=kind,
        free=states[0],
        capped=states[1],
        warnings=(*inherited, *_impedance_warnings(losses, at)),
        simulated=free.origin.simulated or capped.origin.simulated,
        method="impedance",
        frequency_hz=wanted_hz,
        points=tuple(
            EfficiencyPoint(hz, *((100 * (1 - lost), 100 * within) if lost < 1 else (None, None)))
            for hz, lost, within in np.column_stack(
                [hertz, losses.lost, losses.uncertainty]
            ).tolist()
        ),
    )


def _in_50_ohm(trace: Trace) -> Trace:
    is_other = trace.varying_z0_ohm is not None or trace.z0_ohm not in (None, ASSUMED_Z0_OHM)
    return renormalise(trace, ASSUMED_Z0_OHM) if is_other else trace


def _check_lost(lost: float, frequency_hz: float, kind: Resonance) -> None:
    at = format_frequency(frequency_hz)
    if math.isnan(lost):
        raise InputError(
            f"A sweep reflects all of the power at {at}, so its resistance is lost in the "
            "analyser's errors. Calibrate at the feed, or tune the antenna with a low-loss part."
        )
    if lost >= 1:
        raise InputError(
            f"The cap does not lower the antenna's damping at {at}, which gives "
            f"{100 * (1 - lost):z.0f} %. Are free and capped the wrong way round, or is the "
            f"antenna not a {kind} circuit? The cap itself may also resonate there."
        )


def _impedance_warnings(losses: CapLosses, at: int) -> list[str]:
    if 100 * losses.by_reactance[at] > _MAX_DISAGREEMENT_PCT:
        return [
            "The cap changes the reactance too, so the result depends on the reference plane. Take "
            "out the line to the feed with --port-extension or --cable, or use a larger cap."
        ]
    if 100 * losses.uncertainty[at] > _ROUGH_PCT:
        return [
            "The antenna reflects nearly everything, so the errors of S11 make the result rough. "
            "State smaller ones with --directivity, --source-match and --tracking, or tune the "
            "antenna with a low-loss part."
        ]
    return []


def _of_resonances(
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
        method="resonance" if traces else "resistances",
        frequency_hz=free.frequency_hz,
    )


def _coupling_error(coupling: float, residuals: Residuals) -> float:
    """δβ/β = 2 δΓ / (1 - Γ²), since |Γ| = |β - 1| / (β + 1) at resonance."""
    gamma = abs(coupling - 1) / (coupling + 1)
    return 2 * residuals.gamma_error(gamma) / (1 - gamma**2)
