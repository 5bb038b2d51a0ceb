"""Sweeping each dip again, finely enough, and joining the sweeps into one."""

from dataclasses import replace

import numpy as np

from antbench.analysis.reflection.bands import find_resonances
from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.cautions.sampling import FINE_POINTS, fine_span_hz
from antbench.analysis.trace import BEST_TO_WORST, Trace
from antbench.instruments.roles import Parameter, SweepSettings, Vna

_ROUNDS = 2
_MAX_DIPS = 8
_ENOUGH_POINTS_IN_DIP = 15

Sweeps = dict[Parameter, Trace]


def refined_sweep(vna: Vna, settings: SweepSettings) -> Sweeps:
    """No fine sweep leaves the first one's span, and so none leaves its calibration."""
    whole = first = vna.sweep()
    axis = first["S11"].frequency_hz
    start_hz, stop_hz, is_moved = float(axis[0]), float(axis[-1]), False
    for _ in range(_ROUNDS):
        for low_hz, high_hz in _coarse_spans(whole["S11"]):
            first_hz, last_hz = max(round(low_hz), start_hz), min(round(high_hz), stop_hz)
            if last_hz - first_hz < FINE_POINTS:
                continue
            vna.configure(replace(settings, start_hz=first_hz, stop_hz=last_hz, points=FINE_POINTS))
            is_moved, fine = True, vna.sweep()
            whole = {name: _joined(trace, fine[name]) for name, trace in whole.items()}
    if is_moved:
        vna.configure(replace(settings, start_hz=start_hz, stop_hz=stop_hz, points=len(axis)))
    return whole


def _coarse_spans(trace: Trace) -> list[tuple[float, float]]:
    examined = examine(trace)
    spans = [fine_span_hz(dip) for dip in examined.narrow_dips]
    axis, power = examined.antenna.frequency_hz, np.abs(examined.antenna.values) ** 2
    for index in sorted(find_resonances(examined.antenna), key=lambda at: power[at]):
        walls = np.flatnonzero(power > (power[index] + power.max()) / 2)
        first = int(walls[walls < index].max(initial=0))
        last = int(walls[walls > index].min(initial=len(axis) - 1))
        is_taken = any(low_hz <= axis[index] <= high_hz for low_hz, high_hz in spans)
        if last - first <= _ENOUGH_POINTS_IN_DIP and not is_taken:
            half_hz = float(axis[last] - axis[first]) / 2
            spans.append((float(axis[first]) - half_hz, float(axis[last]) + half_hz))
    return spans[:_MAX_DIPS]


def _joined(coarse: Trace, fine: Trace) -> Trace:
    states = coarse.origin.correction, fine.origin.correction
    if states[1] == "off" != states[0]:
        note = "The sweep is not refined: a narrower span turns the analyser's correction off."
        return coarse if note in coarse.warnings else coarse.warned(note)
    axis, fine_hz = coarse.frequency_hz, fine.frequency_hz
    margin_hz = float(fine_hz[1] - fine_hz[0]) / 2
    below, above = axis < fine_hz[0] - margin_hz, axis > fine_hz[-1] + margin_hz
    settings = {**fine.origin.settings, **coarse.origin.settings, "refined": True}
    return replace(
        coarse,
        frequency_hz=np.concatenate((axis[below], fine_hz, axis[above])),
        values=np.concatenate((coarse.values[below], fine.values, coarse.values[above])),
        origin=replace(
            coarse.origin, correction=max(states, key=BEST_TO_WORST.index), settings=settings
        ),
        warnings=tuple(dict.fromkeys((*coarse.warnings, *fine.warnings))),
    )
