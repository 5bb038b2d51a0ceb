"""Every S-parameter that a file really measured."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import median
from antbench.analysis.reflection.multiport import Ports
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files.sweep.candidates import Candidate, TraceKind
from antbench.files.sweep.in_memory import unwrapped
from antbench.files.sweep.read import TraceSource, chosen_trace, offered_traces

# Analysers fill what they did not measure with zeros, or with about -200 dB.
_FILLER = 1e-7
_MAX_PORTS = 9


def read_ports(source: TraceSource) -> Ports:
    source = unwrapped(source, "reflection")
    if isinstance(source, Trace):
        return ports_of(source)
    name, offered = offered_traces(source, "reflection", None)
    return measured_ports(name, offered) or ports_of(
        chosen_trace(name, offered, "reflection", None)
    )


def ports_of(trace: Trace) -> Ports:
    found = re.fullmatch(r"S(\d)(\d)", trace.parameter)
    return {(int(found[1]), int(found[2])) if found else (1, 1): trace}


def measured_ports(name: str, offered: Sequence[Candidate], *, paths: bool = True) -> Ports:
    """Without `paths`, only the reflections."""
    ports: dict[tuple[int, int], Trace] = {}
    for candidate in offered:
        pair = candidate.ports
        if pair is None or max(pair) > _MAX_PORTS or not (paths or pair[0] == pair[1]):
            continue
        kind: TraceKind = "reflection" if pair[0] == pair[1] else "transmission"
        try:
            trace = chosen_trace(
                name, [o for o in offered if o.ports == pair], kind, candidate.parameter
            )
        except InputError:
            continue
        if not _is_filler(trace):
            ports[pair] = trace
    return ports


def _is_filler(trace: Trace) -> bool:
    is_constant = len(trace.values) > 2 and bool(np.all(trace.values == 1))
    return not trace.origin.solver and (is_constant or median(np.abs(trace.values)) < _FILLER)


def with_other_ports(trace: Trace, name: str, offered: Sequence[Candidate]) -> Trace:
    """Notes each other reflection that tells something of its own."""
    rest = [each for each in offered if each.parameter != trace.parameter]
    others = tuple(
        other.parameter
        for other in measured_ports(name, rest, paths=False).values()
        if not np.array_equal(other.values, trace.values) and other.db.max() > -140
    )
    return replace(trace, other_ports=others) if others else trace
