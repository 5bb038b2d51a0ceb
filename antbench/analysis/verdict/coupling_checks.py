"""The checks between two ports: isolation and envelope correlation."""

import numpy as np

from antbench.analysis.arrays import FloatArray, covered_span, covers
from antbench.analysis.reflection.multiport import (
    Ports,
    envelope_correlation,
    port_numbers,
    s_matrix_of,
)
from antbench.analysis.verdict.limits import CouplingLimit, Limits
from antbench.analysis.verdict.verdicts import (
    Check,
    check_value,
    not_measured,
    unjudged,
    worst_check,
)
from antbench.units import format_frequency, format_span

_LOSSLESS = "from S-parameters, which assumes antennas with no loss"


def check_coupling(limit: CouplingLimit, ports: Ports, limits: Limits) -> Check:
    paths = [ports[each] for each in (limit.pair, limit.pair[::-1]) if each in ports]
    if not paths:
        return not_measured(limit, "dB" if limit.quantity == "isolation" else "")
    if limit.quantity == "isolation":
        return worst_check(_over_band(limit, "dB", t.frequency_hz, -t.db, limits) for t in paths)
    numbers = [number for number in port_numbers(ports) if (number, number) in ports]
    matrix = s_matrix_of(ports, numbers) if set(limit.pair) <= set(numbers) else None
    if matrix is None:
        return unjudged(limit, "", "it needs both reflections and the transmission, with phase")
    ecc = envelope_correlation(matrix, *(numbers.index(port) for port in limit.pair))
    return _over_band(limit, "", paths[0].frequency_hz, ecc, limits, f", {_LOSSLESS}")


def _over_band(
    limit: CouplingLimit,
    unit: str,
    swept_hz: FloatArray,
    values: FloatArray,
    limits: Limits,
    note: str = "",
) -> Check:
    ends_hz, (first_hz, last_hz) = (limit.f_low_hz, limit.f_high_hz), covered_span(swept_hz)
    coverage = f"the sweep covers only {format_span(swept_hz[0], swept_hz[-1])}"
    inside_hz = swept_hz[(swept_hz >= ends_hz[0]) & (swept_hz <= ends_hz[1])]
    seen_hz = np.append(inside_hz, [end for end in ends_hz if first_hz <= end <= last_hz])
    if not seen_hz.size:
        return unjudged(limit, unit, coverage)
    levels, uncertainty = (
        np.interp(seen_hz, swept_hz, values),
        limits.uncertainties.get(limit.quantity),
    )

    def check_at(index: np.intp) -> Check:
        hertz = float(seen_hz[index])
        where = f"{'worst ' if np.ptp(seen_hz) else ''}at {format_frequency(hertz)}{note}"
        level = float(levels[index])
        return check_value(limit, unit, level, uncertainty, limits.decision, where, hertz)

    check = worst_check(map(check_at, (levels.argmin(), levels.argmax())))
    return check if covers(swept_hz, ends_hz) else check.unproven(coverage)
