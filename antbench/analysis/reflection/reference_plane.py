"""Seeing a reflection from another reference impedance or another plane."""

from dataclasses import replace

import numpy as np

from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace
from antbench.errors import InputError


def renormalise(trace: Trace, z0_ohm: float) -> Trace:
    """The same load against another real reference impedance."""
    _require_phase(trace, "renormalised")
    old, gamma = trace.reference_ohm, trace.values
    # (Z - Z0') / (Z + Z0') with Z multiplied out, so that an open circuit stays finite.
    voltage, current = old * (1 + gamma), z0_ohm * (1 - gamma)
    source = "the port impedance" if trace.varying_z0_ohm is not None else f"{old[0].real:g} Ω"
    if trace.z0_ohm is None and trace.varying_z0_ohm is None:
        source = f"an assumed {ASSUMED_Z0_OHM:g} Ω"
    values = (voltage - current) / (voltage + current)
    moved = replace(trace, values=values, z0_ohm=z0_ohm, varying_z0_ohm=None)
    return moved.warned(f"Renormalised from {source} to {z0_ohm:g} Ω.")


def extend_port(trace: Trace, delay_s: float) -> Trace:
    """Remove a lossless matched line of one-way delay `delay_s`: Γ exp(+j 2ω τ)."""
    _require_phase(trace, "moved to another plane")
    values = trace.values * np.exp(4j * np.pi * trace.frequency_hz * delay_s)
    moved = replace(trace, values=values)
    return moved.warned(f"The port is extended by {delay_s * 1e12:g} ps, one way.")


def _require_phase(trace: Trace, action: str) -> None:
    if not trace.has_phase:
        raise InputError(
            f"{trace.origin.name} holds no phase, so it cannot be {action}. "
            "Export the trace as Touchstone, or as real and imaginary parts."
        )
