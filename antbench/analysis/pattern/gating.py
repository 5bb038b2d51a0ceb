"""Time gating of a pattern that was swept at every angle."""

from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, ComplexArray, FloatArray, amplitude_db
from antbench.analysis.gain.gating import gate_reading
from antbench.analysis.gain.readings import Gate, Reading
from antbench.analysis.pattern.model import Cut, Pattern, PatternGate
from antbench.analysis.trace import Origin
from antbench.errors import InputError

_MOST_RINGING_LOSS_DB = 0.1
_NEEDS = (
    "A gate needs a sweep with phase at each angle: a folder of .s2p files, a table with "
    "frequency and phase, or `pattern measure --gate`."
)


def gate_sweeps(
    frequency_hz: FloatArray, values: ComplexArray, gate: Gate, name: str
) -> tuple[FloatArray, ComplexArray, PatternGate]:
    """A row for each direction. All share one gate, placed on the strongest of them, since in a
    null the first signal to arrive is an echo."""
    order = np.argsort(-np.sum(np.abs(values) ** 2, axis=1))
    rows = values[order]
    reading = Reading(
        frequency_hz, amplitude_db(rows), np.angle(rows, deg=True), None, None, Origin(name)
    )
    gated, link = gate_reading(reading, gate, "pattern")
    kept = gated.values[np.argsort(order)]
    before = values[:, np.isin(frequency_hz, gated.frequency_hz)]
    removed = np.mean(np.abs(before - kept) ** 2, axis=1).max() / np.mean(
        np.abs(gated.values[0]) ** 2
    )
    return (
        gated.frequency_hz,
        kept,
        PatternGate(**vars(link), removed_db=float(amplitude_db(np.sqrt(removed)))),
    )


def gate_warnings(gate: PatternGate) -> tuple[str, ...]:
    warnings = []
    if gate.ringing_loss_db > _MOST_RINGING_LOSS_DB:
        warnings.append(
            f"The gate cuts the antenna's ringing, which takes up to {gate.ringing_loss_db:.2f} dB "
            f"off its levels. Keep at least {5e9 * gate.ringing_s:.3g} ns."
        )
    if gate.removed_db > 0:
        warnings.append(
            f"The gate removes more than it keeps. The strongest signal comes at "
            f"{gate.strongest_s * 1e9:.3g} ns; check that the gate holds the direct one."
        )
    return tuple(warnings)


def gate_pattern(pattern: Pattern, gate: Gate) -> Pattern:
    """Each cut without its echoes, at the frequencies that can still be trusted."""
    name = pattern.origin.file or "The pattern"
    sweeps: dict[tuple[str, bool], list[Cut]] = {}
    for cut in sorted(pattern.cuts, key=lambda each: each.frequency_hz or 0.0):
        sweeps.setdefault((cut.name, False), []).append(cut)
        if cut.cross is not None:
            crossed = replace(cut.cross, frequency_hz=cut.frequency_hz)
            sweeps.setdefault((cut.name, True), []).append(crossed)
    hertz = np.array([cut.frequency_hz or np.nan for cut in next(iter(sweeps.values()))])
    values = [_values(cuts, hertz, name) for cuts in sweeps.values()]
    kept_hz, kept, found = gate_sweeps(hertz, np.concatenate(values), gate, name)
    parts = np.split(kept, np.cumsum([len(each) for each in values])[:-1])
    gated = {
        key: [
            replace(cuts[at], level_db=amplitude_db(row), phase_deg=np.angle(row, deg=True))
            for at, row in zip(hertz.searchsorted(kept_hz), part.T, strict=True)
        ]
        for (key, cuts), part in zip(sweeps.items(), parts, strict=True)
    }
    cuts = [
        replace(
            own[at],
            cross=gated[title, True][at] if (title, True) in gated else None,
            components=None,
        )
        for at in range(len(kept_hz))
        for (title, is_cross), own in gated.items()
        if not is_cross
    ]
    left_out = ("Only the cuts are gated, so the sphere is left out.",) * bool(pattern.spheres)
    warnings = (*pattern.warnings, *left_out, *gate_warnings(found))
    return replace(pattern, cuts=tuple(cuts), spheres=(), warnings=warnings, gate=found)


def _values(cuts: list[Cut], frequency_hz: FloatArray, name: str) -> ComplexArray:
    """A row for each angle, and a column for each frequency."""
    phases = [cut.phase_deg for cut in cuts if cut.phase_deg is not None]
    if len(phases) < len(cuts) or len(cuts) < 2:
        lack = "no phase" if len(phases) < len(cuts) else "one frequency"
        raise InputError(f"{name} has {lack}. {_NEEDS}")
    same_angles = all(np.array_equal(cut.angle_deg, cuts[0].angle_deg) for cut in cuts)
    same_sweep = np.array_equal([cut.frequency_hz or np.nan for cut in cuts], frequency_hz)
    if not (same_angles and same_sweep and np.isfinite(phases).all()):
        raise InputError(f"{name} lacks some readings of '{cuts[0].name}'. {_NEEDS}")
    level_db = np.maximum([cut.level_db for cut in cuts], FLOOR_DB)
    return np.asarray(10 ** (level_db / 20) * np.exp(1j * np.radians(phases))).T
