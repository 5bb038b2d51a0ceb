"""Traces from and to scikit-rf Networks."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from antbench.analysis.arrays import ComplexArray
from antbench.analysis.reflection.reference_plane import OWN_REFERENCE_ADVICE
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files.sweep.candidates import Candidate, parameter_name
from antbench.files.sweep.origin_notes import origin_comments, read_origin
from antbench.units import format_impedance

if TYPE_CHECKING:
    from skrf import Network

_PLACES = {"S11": (0, 0), "S21": (1, 0), "S12": (0, 1), "S22": (1, 1)}


def network_name(network: "Network") -> str:
    return str(network.name or "the network")


def network_candidates(network: "Network") -> list[Candidate]:
    name = network_name(network)
    if not len(network.f):
        raise InputError(f"{name} holds no frequencies.")

    def load(row: int, column: int) -> Trace:
        parameter = parameter_name(row + 1, column + 1)
        trace = Trace(
            np.array(network.f, dtype=np.float64),
            np.array(network.s[:, row, column], dtype=np.complex128),
            parameter=parameter,
            origin=read_origin((network.comments or "").splitlines(), parameter, name),
        )
        return with_reference(trace, np.array(network.z0[:, column]), network.s_def == "power")

    return [
        Candidate(parameter_name(i + 1, j + 1), (i + 1, j + 1), partial(load, i, j))
        for i, j in np.ndindex(network.nports, network.nports)
    ]


def with_reference(trace: Trace, reference_ohm: ComplexArray, power_waves: bool = False) -> Trace:
    """The trace with its reference impedance, given for each row."""
    first = complex(reference_ohm[0])
    if first.real > 0 and not first.imag and np.all(reference_ohm == first):
        return replace(trace, z0_ohm=first.real)
    if not np.all(np.isfinite(reference_ohm) & (reference_ohm != 0)):
        return _magnitude_only(trace, "The ports' own reference impedance is not given")
    if power_waves and np.any(reference_ohm.real <= 0):
        return _magnitude_only(trace, "The reference of these power waves has no resistance")
    trace = replace(trace, varying_z0_ohm=np.asarray(reference_ohm, dtype=np.complex128))
    if power_waves and np.any(reference_ohm.imag):
        at = "" if np.all(reference_ohm == first) else " at the first point"
        return replace(trace, power_waves=True).warned(
            f"The figures are power waves against the file's own reference, "
            f"{format_impedance(first)}{at}. {OWN_REFERENCE_ADVICE}"
        )
    return trace.warned(
        f"The figures are against the port's own impedance ({first.real:.4g} Ω at the first "
        f"point), not a fixed resistance. {OWN_REFERENCE_ADVICE}"
    )


def _magnitude_only(trace: Trace, reason: str) -> Trace:
    values = np.abs(trace.values).astype(np.complex128)
    return replace(trace, values=values, has_phase=False).warned(
        f"{reason}, so no impedance is given. Renormalise the data to 50 Ω at their source."
    )


def s_matrix(traces: Sequence[Trace], *, two_port: bool = False) -> ComplexArray:
    """One reflection as a one-port; anything else as a two-port, zero where not measured."""
    first = traces[0]
    for trace in traces:
        if not trace.has_phase:
            raise InputError(
                f"{trace.origin.name} holds no phase, which Touchstone and Networks need."
            )
        if not np.array_equal(trace.frequency_hz, first.frequency_hz):
            raise InputError("Traces that are saved together must have the same frequencies.")
    if len(traces) == 1 and not two_port and first.parameter not in ("S21", "S12"):
        return first.values.reshape(-1, 1, 1).copy()
    parameters = [trace.parameter for trace in traces]
    if len(set(parameters) & _PLACES.keys()) < len(traces):
        raise InputError(f"A two-port holds {', '.join(_PLACES)} once each, not {parameters}.")
    matrix = np.zeros((len(first.values), 2, 2), dtype=np.complex128)
    for trace in traces:
        matrix[:, *_PLACES[trace.parameter]] = trace.values
    return matrix


def to_network(traces: Trace | Sequence[Trace]) -> "Network":
    """Turn traces into a scikit-rf Network.

    Args:
        traces: One reflection for a one-port, or up to four S-parameters of a two-port.

    Returns:
        The Network, with the origin in its comments. Parameters that were not given are zero.

    Raises:
        InputError: A trace has no phase, or the traces do not fit into one network.

    Example:
        >>> antbench.to_network(antbench.read_trace("examples/patch.s1p")).nports
        1
    """
    from skrf import Frequency, Network

    given = list(traces) if isinstance(traces, Iterable) else [traces]
    if not given or not all(isinstance(each, Trace) for each in given):
        raise InputError("to_network takes a trace, such as `analyze(path).trace`, or several.")
    matrix, first = s_matrix(given), given[0]
    return Network(
        frequency=Frequency.from_f(first.frequency_hz, unit="Hz"),
        s=matrix,
        z0=np.repeat(first.reference_ohm[:, None], matrix.shape[1], axis=1),
        s_def="power" if first.power_waves or first.varying_z0_ohm is None else "traveling",
        name=first.origin.file,
        comments="\n".join(line.removeprefix("!") for line in origin_comments(first.origin)),
    )
