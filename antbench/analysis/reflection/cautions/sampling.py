"""Cautions about the samples themselves: spikes, and steps that are too long."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from antbench.analysis.locus import phase_slope
from antbench.analysis.reflection.calibration import CALIBRATION_STEP_KEY
from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.reflection.cautions.samples import NarrowDip, Spike
from antbench.analysis.reflection.gamma import vswr
from antbench.analysis.trace import Trace
from antbench.units import format_frequency, format_span

_MAX_PHASE_STEP_DEG = 90.0
_MAX_CALIBRATION_STEP_DEG = 30.0
_WANTED_PHASE_STEP_DEG = 30.0
_MIN_POINTS = 8
_MAX_NAMED = 3
FINE_POINTS = 101


def spike_caution(trace: Trace, spikes: Sequence[Spike]) -> Caution | None:
    if not spikes:
        return None
    count = sum(len(spike.indices) for spike in spikes)
    places = ", ".join(
        format_frequency(trace.frequency_hz[spike.indices[0]]) for spike in spikes[:_MAX_NAMED]
    )
    more = " and elsewhere" if len(spikes) > _MAX_NAMED else ""
    subject = "One sample lies" if count == 1 else f"{count} samples lie"
    return Caution(
        "spike",
        f"{subject} off the curve, by up to {max(spike.size for spike in spikes):.2f} in Γ, at "
        f"{places}{more}. That is interference or a glitch of the analyser, and is not taken for "
        "a resonance. Sweep again; if it stays, sweep narrowly across it.",
    )


def fine_span_hz(dip: NarrowDip) -> tuple[float, float]:
    """A sweep that shows the dip whole, with room for the error in its place."""
    half_hz = max(2.5 * dip.width_hz, 0.1 * dip.step_hz)
    return max(dip.frequency_hz - half_hz, dip.frequency_hz / 2), dip.frequency_hz + half_hz


def fine_sweep_text(dip: NarrowDip) -> str:
    digit_hz = 10 ** math.floor(math.log10(float(np.ptp(fine_span_hz(dip))) / 4))
    low_hz, high_hz = (end / digit_hz for end in fine_span_hz(dip))
    span = format_span(math.floor(low_hz) * digit_hz, math.ceil(high_hz) * digit_hz)
    return f"{span} with {FINE_POINTS} points"


def undersampled_cautions(trace: Trace, dips: Sequence[NarrowDip]) -> Iterator[Caution]:
    for dip in sorted(dips, key=lambda each: each.lowest)[:_MAX_NAMED]:
        remedy = f"Sweep {fine_sweep_text(dip)}, or use sweep --refine."
        if trace.origin.solver:
            remedy = f"Solve {fine_sweep_text(dip)}."
        if dip.may_be_spike:
            yield Caution(
                "undersampled",
                f"The sweep shows no dip but for a stray sample at "
                f"{format_frequency(dip.frequency_hz, 4)}. A narrow dip of any depth may lie "
                f"between samples there. {remedy}",
            )
            continue
        yield Caution(
            "undersampled",
            f"A dip near {format_frequency(dip.frequency_hz, 4)} is about "
            f"{format_frequency(float(f'{dip.width_hz:.2g}'))} wide and lies between samples "
            f"{format_frequency(dip.step_hz, 3)} apart. They read VSWR "
            f"{float(vswr(dip.lowest_sample)):.3g} at best, and it may reach "
            f"{float(vswr(dip.lowest)):.2g}. {remedy}",
        )
    if caution := _phase_caution(trace):
        yield caution
    step_deg = trace.origin.settings.get(CALIBRATION_STEP_KEY)
    if isinstance(step_deg, float | int) and step_deg > _MAX_CALIBRATION_STEP_DEG:
        yield Caution(
            "undersampled",
            f"This sweep lies between the calibration's points, and the calibration turns by "
            f"{step_deg:.0f}° from one to the next. Γ may be wrong by 0.1 or more. Sweep on the "
            f"calibrated points, or calibrate with {math.ceil(step_deg / 20)} times as many.",
        )


def phase_step_deg(trace: Trace) -> float:
    """How far a line turns the phase in the sweep's usual step; 0 where no steady turn shows."""
    if not trace.has_phase or len(trace.values) < _MIN_POINTS:
        return 0.0
    turns = trace.values[1:] * trace.values[:-1].conj()
    total = complex(turns.sum())
    is_slow = abs(np.angle(total)) * len(turns) < 2 * math.pi
    if is_slow or abs(total) < 0.5 * float(np.abs(turns).sum()):
        return 0.0
    step_hz = float(np.median(np.diff(trace.frequency_hz)))
    return -math.degrees(phase_slope(trace.frequency_hz, trace.values) * step_hz)


def _phase_caution(trace: Trace) -> Caution | None:
    step_deg, steps = phase_step_deg(trace), len(trace.values) - 1
    # Steady anticlockwise turning is a step of nearly a whole turn, or a port extended too far.
    is_backwards = step_deg * steps < -720
    if is_backwards:
        step_deg += 360
    if step_deg <= _MAX_PHASE_STEP_DEG:
        return None
    other = ", unless too long a line was taken off" if is_backwards else ""
    return Caution(
        "undersampled",
        f"The phase turns by {step_deg:.0f}° from one sample to the next{other}, as behind a long "
        "cable. Between samples the impedance may be wholly wrong, and ripple cannot be seen. "
        f"Sweep with {math.ceil(steps * step_deg / _WANTED_PHASE_STEP_DEG) + 1} points or a "
        "narrower span, or calibrate at the antenna.",
    )
