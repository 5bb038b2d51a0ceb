"""Seeing a reflection from another reference impedance or another plane."""

from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import ComplexArray
from antbench.analysis.removed_cable import Removal
from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace
from antbench.errors import InputError
from antbench.units import format_impedance

# Ends a warning about a file's own reference, which no longer holds against another.
OWN_REFERENCE_ADVICE = "--z0 renormalises."


def renormalise(trace: Trace, z0_ohm: complex) -> Trace:
    """The same load against another reference. A complex one, such as a chip, takes power waves."""
    require_phase(trace, "renormalised")
    source = f"{trace.z0_ohm:g} Ω" if trace.z0_ohm else f"an assumed {ASSUMED_Z0_OHM:g} Ω"
    if trace.varying_z0_ohm is not None:
        source = "the port impedance"
    moved = against(trace, z0_ohm)
    return moved.warned(f"Renormalised from {source} to {reference_text(z0_ohm)}.")


def against(trace: Trace, z0_ohm: complex) -> Trace:
    """As `renormalise`, without the warning."""
    old, gamma = trace.reference_ohm, trace.values
    # (Z - Z0*) / (Z + Z0) with Z multiplied out, so that an open circuit stays finite.
    voltage, current = (old.conj() if trace.power_waves else old) + old * gamma, 1 - gamma
    values = (voltage - z0_ohm.conjugate() * current) / (voltage + z0_ohm * current)
    measured_ohm = trace.measured_z0_ohm
    if measured_ohm is None and trace.varying_z0_ohm is None:
        measured_ohm = trace.z0_ohm or ASSUMED_Z0_OHM
    return with_values_against(replace(trace, measured_z0_ohm=measured_ohm), values, z0_ohm)


def with_values_against(trace: Trace, values: ComplexArray, z0_ohm: complex) -> Trace:
    is_complex = bool(z0_ohm.imag)
    return replace(
        trace,
        warnings=tuple(each for each in trace.warnings if not each.endswith(OWN_REFERENCE_ADVICE)),
        values=values,
        z0_ohm=None if is_complex else float(z0_ohm.real),
        varying_z0_ohm=np.full(len(values), z0_ohm, dtype=np.complex128) if is_complex else None,
        power_waves=is_complex,
    )


def fixed_reference_ohm(trace: Trace) -> complex | None:
    """The trace's stated reference, if it is the same at every frequency."""
    if (varying := trace.varying_z0_ohm) is None:
        return trace.z0_ohm
    return complex(varying[0]) if trace.power_waves and np.all(varying == varying[0]) else None


def reference_text(z0_ohm: complex) -> str:
    return f"{format_impedance(z0_ohm)} (power waves)" if z0_ohm.imag else f"{z0_ohm.real:g} Ω"


def extend_port(trace: Trace, delay_s: float) -> Trace:
    """Remove a lossless matched line of one-way delay `delay_s`: Γ exp(+j 2ω τ)."""
    require_phase(trace, "moved to another plane")
    values = trace.values * np.exp(4j * np.pi * trace.frequency_hz * delay_s)
    origin = replace(trace.origin, settings=Removal(delay_s=delay_s).added_to(trace))
    moved = replace(trace, values=values, origin=origin)
    return moved.warned(f"The port is extended by {delay_s * 1e12:g} ps, one way.")


def require_phase(trace: Trace, action: str) -> None:
    if not trace.has_phase:
        raise InputError(
            f"{trace.origin.name} holds no phase, so it cannot be {action}. "
            "Export the trace as Touchstone, or as real and imaginary parts."
        )
