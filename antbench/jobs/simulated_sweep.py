"""The solver's sweep that measurements are compared with."""

import re
from dataclasses import replace

from antbench.analysis.reflection.simulation.difference import (
    SimulationDifference,
    difference_from_simulation,
)
from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace
from antbench.analysis.verdict.judge import against_reference
from antbench.errors import InputError
from antbench.files.sweep.read import TraceSource
from antbench.jobs.sweep_reader import SweepReader


def read_simulated(
    source: TraceSource, trace: str | None, columns: str | None, freq_unit: str | None
) -> Trace:
    """No cable or calibration of the measurement applies to it."""
    try:
        found = SweepReader.of(trace, freq_unit, {"columns": columns})(source)
    except InputError as error:
        raise InputError(_with_own_flags(str(error))) from error
    origin = replace(found.origin, solver=found.origin.solver or "a solver")
    warnings = (f"{origin.name}: {_with_own_flags(warning)}" for warning in found.warnings)
    return replace(found, origin=origin, warnings=tuple(warnings), other_ports=())


def _with_own_flags(message: str) -> str:
    return re.sub(r"--(trace|columns)\b", r"--simulated-\1", message)


def simulation_of(
    measured: Trace, simulated: Trace, wanted_hz: float | None
) -> SimulationDifference:
    z0_ohm = measured.z0_ohm or ASSUMED_Z0_OHM
    both = [against_reference(trace, z0_ohm) for trace in (measured, simulated)]
    if both[0] is None or both[1] is None:
        reason = (
            f"The simulation is not against the measurement's {z0_ohm:g} Ω, and has no phase to "
            "convert it. Export it with its phase."
        )
        return SimulationDifference(simulated.origin.name, withheld=reason)
    return difference_from_simulation(both[0], both[1], wanted_hz)
