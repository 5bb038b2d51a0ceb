"""Several ports measured together: their common reference, balanced modes and correlation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.reflection.reference_plane import with_values_against
from antbench.analysis.trace import Trace
from antbench.errors import InputError

Ports = Mapping[tuple[int, int], Trace]
"""The S-parameters that were measured, by the port that receives and the port that is driven."""


def path(ports: Ports, to_port: int, from_port: int) -> Trace | None:
    """Antennas are reciprocal, so one direction stands for both."""
    return ports.get((to_port, from_port)) or ports.get((from_port, to_port))


def port_numbers(ports: Ports) -> list[int]:
    return sorted({number for pair in ports for number in pair})


def s_matrix_of(ports: Ports, numbers: Sequence[int]) -> ComplexArray | None:
    """Of shape (frequency, to, from); None unless all have phase, on the same frequencies."""
    traces = [path(ports, row, column) for row in numbers for column in numbers]
    whole = [trace for trace in traces if trace and trace.has_phase]
    if not whole or len(whole) < len(traces):
        return None
    if not all(np.array_equal(trace.frequency_hz, whole[0].frequency_hz) for trace in whole):
        return None
    return np.stack([trace.values for trace in whole], 1).reshape(-1, len(numbers), len(numbers))


def renormalise_ports(ports: Ports, z0_ohm: float) -> Ports | None:
    """As if every port were ended in `z0_ohm`; None where too little was measured for that."""
    numbers = port_numbers(ports)
    if (matrix := s_matrix_of(ports, numbers)) is None:
        return None
    from skrf.network import renormalize_s

    own = [ports[number, number] for number in numbers]
    references = np.stack([trace.reference_ohm for trace in own], 1)
    waves = "power" if any(trace.power_waves for trace in own) else "traveling"
    moved = renormalize_s(matrix, references, z0_ohm, s_def=waves)
    return {
        (row, column): with_values_against(
            replace(trace, measured_z0_ohm=None),
            moved[:, numbers.index(row), numbers.index(column)],
            z0_ohm,
        ).warned(f"All {len(numbers)} ports are renormalised to {z0_ohm:g} Ω.")
        for (row, column), trace in ports.items()
    }


def mixed_mode(ports: Ports, pair: int, *, differential: bool, name: str) -> Trace:
    """Sdd = (S11 - S12 - S21 + S22) / 2 against 2 Z0, and Scc, with all signs +, against Z0 / 2.

    Pair 1 is ports 1 and 2, and pair 2 is ports 3 and 4.
    """
    numbers, sign = (2 * pair - 1, 2 * pair), -1 if differential else 1
    parameter = f"S{'dd' if differential else 'cc'}{pair}{pair}"
    if (s := s_matrix_of(ports, numbers)) is None:
        raise InputError(
            f"{parameter} needs both reflections of ports {numbers[0]} and {numbers[1]} and the "
            f"transmission between them, with phase. {name} does not hold them all."
        )
    first, second = (ports[number, number] for number in numbers)
    if first.varying_z0_ohm is not None or first.z0_ohm != second.z0_ohm:
        raise InputError(
            f"{parameter} needs one reference resistance on both ports, which {name} lacks. "
            "Renormalise the data to 50 Ω at their source."
        )
    values = (s[:, 0, 0] + s[:, 1, 1] + sign * (s[:, 0, 1] + s[:, 1, 0])) / 2
    z0_ohm = float(first.reference_ohm[0].real) * (2 if differential else 0.5)
    return replace(first, values=values, z0_ohm=z0_ohm, parameter=parameter, other_ports=())


def envelope_correlation(matrix: ComplexArray, first: int, second: int) -> FloatArray:
    """|Σ Ski* Skj|² / ((1 - Σ |Ski|²) (1 - Σ |Skj|²)), which holds for antennas with no loss.

    It is 1 where a port takes no power, and so says nothing.
    """
    one, other = matrix[:, :, first], matrix[:, :, second]
    radiated = [np.maximum(1 - (np.abs(s) ** 2).sum(axis=1), 1e-15) for s in (one, other)]
    shared = np.abs((one.conj() * other).sum(axis=1)) ** 2
    return np.asarray(np.minimum(shared / (radiated[0] * radiated[1]), 1.0))
