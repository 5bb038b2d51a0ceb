"""Whether a trace looks like the standard on the port.

The limits are wide: they catch a wrong trace, format or sign, and do not grade a calibration.
"""

from collections.abc import Mapping

import numpy as np

from antbench.analysis.pattern.model import wrap_deg
from antbench.analysis.trace import Trace
from antbench.measure.selftest.checklist import Standard, Untested, require

_LOAD_DB = -20.0
_FULL_LEVEL_TOLERANCE_DB = 1.0
_PHASE_AT_DC_DEG = {"open": 0.0, "short": 180.0}
# One way. The opens and shorts of type N kits are the longest.
_LONGEST_OFFSET_S = 70e-12
_PHASE_TOLERANCE_DEG = 15.0
_LEAST_CHANGE = 0.3
_ADVICE = "Check the standard and the calibration, and compare with the analyser's own screen"


def judge_standard(standard: Standard, trace: Trace) -> str:
    """The worst tenth of the points is left out, since a span may pass the standard's range."""
    if standard == "load":
        level_db = float(np.percentile(trace.db, 90))
        seen = f"S11 is below {level_db:.1f} dB at 90 % of the points"
        return require(level_db <= _LOAD_DB, seen, f"A load is below {_LOAD_DB:g} dB. {_ADVICE}")
    off_db = float(np.percentile(np.abs(trace.db), 90))
    seen = f"{trace.parameter} is within {off_db:.2f} dB of 0 dB at 90 % of the points"
    require(off_db <= _FULL_LEVEL_TOLERANCE_DB, seen, _ADVICE)
    if standard == "through":
        return seen
    # An offset can only delay the phase, and least at the lowest frequencies.
    lowest = slice(max(len(trace.values) // 20, 1))
    longest_lag_deg = 720 * _LONGEST_OFFSET_S * float(trace.frequency_hz[lowest].mean())
    if longest_lag_deg + 2 * _PHASE_TOLERANCE_DEG >= 180:
        return f"{seen}; the sweep starts too high to judge the phase"
    phase_deg = float(np.angle(trace.values[lowest].mean(), deg=True))
    off_deg = wrap_deg(phase_deg - _PHASE_AT_DC_DEG[standard] + longest_lag_deg / 2)
    return require(
        abs(off_deg) <= longest_lag_deg / 2 + _PHASE_TOLERANCE_DEG,
        f"{seen}, and its phase starts at {phase_deg:z.0f}°",
        f"That is not the phase of the {standard}. {_ADVICE}",
    )


def judge_uncorrected(standard: Standard, traces: Mapping[Standard, Trace]) -> str:
    """Without a correction no value is known, but two standards must still read differently."""
    trace = traces[standard]
    others = {n: t for n, t in traces.items() if n != standard and t.parameter == trace.parameter}
    if not others:
        raise Untested("its correction is off, so it can only be compared with a later standard")
    change = min(
        float(np.median(np.abs(trace.values - other.values)))
        / max(float(np.median(np.abs(each.values))) for each in (trace, other))
        for other in others.values()
    )
    return require(
        change >= _LEAST_CHANGE,
        f"uncorrected, it differs from the {' and the '.join(others)} by {change:.0%} or more",
        "The trace does not follow what is on the port",
    )
