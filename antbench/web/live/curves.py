"""The numbers that the plots draw."""

import math

import numpy as np

from antbench.analysis.arrays import FloatArray, amplitude_db
from antbench.analysis.reflection.bands import Criterion
from antbench.analysis.reflection.cable.echoes import delay_profile
from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.gamma import impedance_of, vswr
from antbench.analysis.reflection.summary import Analysis
from antbench.analysis.trace import Trace
from antbench.config.target import Target
from antbench.report.checks import limit_lines

_MAX_VSWR = 1e3
_MAX_OHM = 1e6
# In cycles of ripple across the sweep, which is the resolution in delay.
_MIN_CYCLES_SHOWN = 16
_CYCLES_BEFORE_PLANE = 2
_MAX_DELAYS = 2000


def reflection_curves(trace: Trace) -> dict[str, object]:
    """Those that need phase are empty without it."""
    kept = slice(None if trace.has_phase else 0)
    gamma, impedance = trace.values[kept], impedance_of(trace)[kept]
    resistance, reactance = (
        np.clip(np.nan_to_num(part, nan=_MAX_OHM), -_MAX_OHM, _MAX_OHM)
        for part in (impedance.real, impedance.imag)
    )
    return {
        "frequency_hz": trace.frequency_hz.tolist(),
        "return_loss_db": rounded(-trace.db, 3),
        "vswr": rounded(np.minimum(vswr(trace.values), _MAX_VSWR), 3),
        "gamma": [rounded(gamma.real, 4), rounded(gamma.imag, 4)],
        "phase_deg": rounded(np.angle(gamma, deg=True), 2),
        "resistance_ohm": rounded(resistance, 2),
        "reactance_ohm": rounded(reactance, 2),
    }


def distance_curve(trace: Trace, analysis: Analysis) -> dict[str, object] | None:
    """Reflection against one-way delay. The range doubles in steps, so that it stands still."""
    profile = delay_profile(examine(trace).trace, oversampling=8)
    if profile is None:
        return None
    level, cycle_s = profile.magnitude, profile.resolution_s
    delay_s = profile.delay_s(0) + profile.step_s * np.arange(len(level))
    places_s = [delay_s[np.argmax(level)], *(each.delay_s for each in analysis.reflections)]
    cycles = max(1.2 * max(places_s) / cycle_s + 4, _MIN_CYCLES_SHOWN)
    first = math.floor(min(*places_s, 0.0) / cycle_s / 4 + 0.25) * 4 - _CYCLES_BEFORE_PLANE
    shown = np.flatnonzero(
        (delay_s >= first * cycle_s) & (delay_s <= 2 ** math.ceil(math.log2(cycles)) * cycle_s)
    )
    # The highest of each group is kept, so that no echo is lost.
    starts = np.arange(0, len(shown), math.ceil(len(shown) / _MAX_DELAYS))
    return {
        "delay_ns": rounded(1e9 * np.asarray(delay_s[shown][starts]), 5),
        "level_db": rounded(amplitude_db(np.maximum.reduceat(level[shown], starts)), 2),
        "marks": [(each.what, 1e9 * each.delay_s) for each in analysis.reflections],
    }


def target_lines(target: Target) -> dict[str, object]:
    limits = target.limits
    return {
        "frequency_hz": limits.frequency_hz,
        "window_hz": [
            hertz for each in limits.resonances for hertz in (each.minimum, each.maximum) if hertz
        ],
        "limits": [
            (line.low_hz, line.high_hz, line.return_loss_db, Criterion.of(line.return_loss_db).vswr)
            for line in limit_lines(limits)
            if line.return_loss_db > 0
        ],
    }


def rounded(values: FloatArray, decimals: int) -> list[float]:
    numbers: list[float] = np.round(values, decimals).tolist()
    return numbers
