"""Where the reactance passes through zero."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from antbench.analysis.arrays import noise_rms
from antbench.analysis.reflection.gamma import gamma_from_impedance, impedance_of
from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace

_NOISE_SIGMAS = 4.0
_MIN_SWING = 1e-6
_MAX_LISTED = 50


@dataclass(frozen=True)
class ZeroReactance:
    frequency_hz: float
    resistance_ohm: float
    kind: Literal["series", "parallel"]
    """The reactance rises through a series resonance, and falls through a parallel one."""


def find_zero_reactance(trace: Trace) -> tuple[ZeroReactance, ...]:
    """At the trace's own plane. Crossings within the noise of each other count once."""
    if not trace.has_phase or len(trace.values) < 2:
        return ()
    z0_ohm, gamma, axis = trace.z0_ohm or ASSUMED_Z0_OHM, trace.values, trace.frequency_hz
    if trace.varying_z0_ohm is not None:
        gamma = np.nan_to_num(gamma_from_impedance(impedance_of(trace), z0_ohm), nan=1.0)
    # Im Γ has the sign of the reactance, and stays smooth where that has a pole.
    noise = noise_rms(gamma) if len(gamma) >= 50 else 0.0
    clear = np.flatnonzero(np.abs(gamma.imag) > max(min(_NOISE_SIGMAS * noise, 0.02), _MIN_SWING))
    changes = np.flatnonzero(np.diff(gamma.imag[clear] > 0))[:_MAX_LISTED]
    found = []
    for before, after in zip(clear[changes].tolist(), clear[changes + 1].tolist(), strict=True):
        first, last = complex(gamma[before]), complex(gamma[after])
        share = first.imag / (first.imag - last.imag)
        real = _real_between(first, last, share)
        ohm = z0_ohm * (1 + real) / (1 - real) if real < 1 else np.inf
        hertz = float(axis[before] + share * (axis[after] - axis[before]))
        found.append(ZeroReactance(hertz, ohm, "series" if last.imag > 0 else "parallel"))
    return tuple(found)


def _real_between(first: complex, last: complex, share: float) -> float:
    """Near the rim the locus follows it, where a straight line would invent a resistance."""
    chord = first.real + share * (last.real - first.real)
    arc = abs(first) + share * (abs(last) - abs(first))
    return float(np.copysign(arc, chord)) if min(abs(first), abs(last), abs(chord)) > 0.5 else chord
