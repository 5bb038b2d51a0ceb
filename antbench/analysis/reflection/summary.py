"""All the figures of one reflection trace."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from antbench.analysis.reflection.bands import (
    Band,
    Criterion,
    find_bands,
    find_resonances,
    with_edge_bounds,
)
from antbench.analysis.reflection.cable.echoes import USUAL_VELOCITY_FACTOR, line_length_m
from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.reflection.cautions.examine import Examination, examine
from antbench.analysis.reflection.circle import Circle
from antbench.analysis.reflection.gamma import (
    Match,
    Residuals,
    impedance_note,
    match_at,
    match_at_sample,
    worst_match,
)
from antbench.analysis.reflection.reactance import ZeroReactance, find_zero_reactance
from antbench.analysis.reflection.reference_plane import fixed_reference_ohm
from antbench.analysis.reflection.resonance_fit import LOWEST_LOADED_Q
from antbench.analysis.removed_cable import Removal
from antbench.analysis.trace import ASSUMED_Z0_OHM, NOT_IN_JSON, Origin, Trace
from antbench.result import Result
from antbench.units import format_frequency, format_span

MIN_POINTS_IN_BAND = 5
MAX_BANDS_SHOWN = 8
_MAX_BANDS_NAMED = 3
# A step this many times as long as those on both sides of it is a gap in the sweep.
_GAP_STEPS = 5
# A total reflection passes 0 dB by less than this when a file rounds its numbers.
_ROUNDING_DB = 0.005


@dataclass(frozen=True)
class WorstCase:
    """The poorest match over a range."""

    f_low_hz: float
    f_high_hz: float
    worst: Match
    meets_criterion: bool


@dataclass(frozen=True)
class Reflection:
    """Where along the line a part of the signal is turned back."""

    what: Literal["antenna", "echo"]
    delay_s: float
    """One way, from the reference plane."""
    distance_m: float
    gamma_mag: float | None
    """Of an echo."""


@dataclass(frozen=True)
class Analysis(Result):
    """The figures of one sweep, from `analyze`."""

    file: str | None
    parameter: str
    points: int
    f_start_hz: float
    f_stop_hz: float
    z0_ohm: float | None
    has_phase: bool
    simulated: bool
    criterion: Criterion
    best_match: Match
    """The lowest sample, not a fit."""
    resonances: tuple[Match, ...]
    bands: tuple[Band, ...]
    at: tuple[Match, ...]
    worst_cases: tuple[WorstCase, ...]
    residuals: Residuals
    origin: Origin
    warnings: tuple[str, ...]
    trace: Trace | None = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """None in a large lot, which keeps only the figures."""
    cautions: tuple[Caution, ...] = ()
    q: float | None = None
    """Unloaded, of the deepest resonance; None without phase, or where no one resonance fits."""
    loaded_q: float | None = None
    zero_reactance: tuple[ZeroReactance, ...] = ()
    reflections: tuple[Reflection, ...] = ()
    """Empty where the sweep shows no cable."""
    velocity_factor: float = USUAL_VELOCITY_FACTOR
    complex_z0_ohm: complex | None = None
    """The reference of power waves, where `z0_ohm` is None for that reason."""

    @property
    def main_band(self) -> Band | None:
        """The band around the best match."""
        return next((b for b in self.bands if b.holds(self.best_match.frequency_hz)), None)


def summarise(
    trace: Trace,
    criterion: Criterion | None = None,
    at_hz: Sequence[float] = (),
    ranges_hz: Sequence[tuple[float, float]] = (),
    residuals: Residuals | None = None,
    velocity_factor: float = USUAL_VELOCITY_FACTOR,
) -> Analysis:
    """Spikes are left out of all but the worst cases, and a ripple's null is no resonance."""
    criterion, examined = criterion or Criterion.of(), examine(trace)
    residuals, clean = (residuals or Residuals()).for_trace(trace), examined.trace
    bands = with_edge_bounds(clean, find_bands(clean, criterion), criterion, residuals)
    best = int(np.argmin(clean.db))

    def worst_case(low_hz: float, high_hz: float) -> WorstCase:
        both = (trace, clean) if examined.has("spike") else (trace,)
        worst = max(
            (worst_match(t, low_hz, high_hz, residuals) for t in both), key=lambda m: m.gamma_mag
        )
        return WorstCase(low_hz, high_hz, worst, criterion.is_met_by(worst.return_loss_db))

    best_match = match_at_sample(clean, best, residuals)
    resonances = tuple(
        best_match if index == best else match_at_sample(clean, index, residuals)
        for index in find_resonances(examined.antenna)
    )
    used_hz = [*(b.edges_within(trace) for b in bands), *ranges_hz, *((f, f) for f in at_hz)]
    fit = examined.survey.resonance if trace.measured_z0_ohm is None else None
    if examined.narrow_dips or (fit and fit.loaded_q < LOWEST_LOADED_Q):
        fit = None
    return Analysis(
        file=trace.origin.file,
        parameter=trace.parameter,
        points=len(trace.values),
        f_start_hz=float(trace.frequency_hz[0]),
        f_stop_hz=float(trace.frequency_hz[-1]),
        z0_ohm=trace.z0_ohm,
        has_phase=trace.has_phase,
        simulated=trace.origin.simulated,
        criterion=criterion,
        best_match=best_match,
        resonances=resonances,
        bands=bands,
        at=tuple(match_at(clean, frequency, residuals) for frequency in at_hz),
        worst_cases=tuple(worst_case(low, high) for low, high in ranges_hz),
        residuals=residuals,
        origin=trace.origin,
        warnings=(
            *trace_warnings(trace, used_hz),
            *_end_warnings(clean, best),
            *_band_warnings(trace, shown_bands(bands)),
        ),
        trace=trace,
        cautions=examined.cautions,
        q=fit.loaded_q * (1 + fit.coupling) if isinstance(fit, Circle) else None,
        loaded_q=fit.loaded_q if fit else None,
        zero_reactance=find_zero_reactance(clean),
        reflections=tuple(reflections_along_line(examined, velocity_factor)),
        velocity_factor=velocity_factor,
        complex_z0_ohm=fixed_reference_ohm(trace) if trace.power_waves else None,
    )


def shown_bands(bands: Sequence[Band], most: int = MAX_BANDS_SHOWN) -> list[Band]:
    widest = set(sorted(bands, key=lambda band: -band.points)[:most])
    return [band for band in bands if band in widest]


def reflections_along_line(examined: Examination, velocity_factor: float) -> Iterator[Reflection]:
    found = examined.survey
    if not examined.trace.has_phase or examined.trace.origin.solver or found.delay_s is None:
        return
    if found.has_cable or found.echoes:
        yield Reflection(
            "antenna", found.delay_s, line_length_m(found.delay_s, velocity_factor), None
        )
    for echo in found.echoes:
        distance_m = line_length_m(echo.delay_s, velocity_factor)
        yield Reflection("echo", echo.delay_s, distance_m, abs(echo.reflection))


def trace_warnings(trace: Trace, used_hz: Sequence[tuple[float, float]]) -> Iterator[str]:
    """Those that hold for any figure taken from these ranges of the trace."""
    yield from trace.warnings
    yield from _gap_warnings(trace, used_hz)
    is_unstated = trace.z0_ohm is None and trace.varying_z0_ohm is None
    if trace.has_phase and is_unstated and impedance_note(ASSUMED_Z0_OHM) not in trace.warnings:
        yield f"No reference impedance is stated; impedances assume {ASSUMED_Z0_OHM:g} Ω."
    if trace.db.max() >= _ROUNDING_DB:
        above_one = np.count_nonzero(trace.db > 0)
        remedy = "check the calibration"
        if trace.origin.solver:
            remedy = "let the solver run longer, or refine its mesh"
        elif Removal.of(trace).loss_db:
            if trace.db.max() < 0.2 * Removal.of(trace).loss_db:
                return
            remedy = "more loss was taken out than the cable has"
        yield (
            f"|Γ| is above 1 at {above_one} of {len(trace.db)} points (up to "
            f"{trace.db.max():+.2f} dB), which no passive antenna gives: {remedy}. "
            "VSWR is infinite there."
        )


def _end_warnings(trace: Trace, best: int) -> Iterator[str]:
    if len(trace.db) == 1:
        yield "The trace holds one frequency, so no band or resonance can be measured."
    elif best in (0, len(trace.db) - 1) and trace.frequency_hz[best]:
        yield (
            f"The best match is at the end of the sweep "
            f"({format_frequency(trace.frequency_hz[best])}); a resonance may lie beyond it."
        )


def _band_warnings(trace: Trace, bands: Sequence[Band]) -> Iterator[str]:
    if len(trace.db) == 1:
        return
    for band in bands:
        if band.open:
            yield (
                f"The band seen from {format_span(*band.edges_within(trace))} runs off the sweep, "
                "so its width is unknown. Sweep wider."
            )
    sparse = [band for band in bands if band.points < MIN_POINTS_IN_BAND]
    for band in sparse[:_MAX_BANDS_NAMED]:
        yield (
            f"Only {band.points} point{'s lie' if band.points > 1 else ' lies'} in the band "
            f"{format_span(*band.edges_within(trace))}: too few to trust its edges and depth. "
            "Sweep it with more points."
        )
    if len(sparse) > _MAX_BANDS_NAMED:
        yield f"{len(sparse) - _MAX_BANDS_NAMED} more bands hold too few points to trust."


def _gap_warnings(trace: Trace, used_hz: Sequence[tuple[float, float]]) -> Iterator[str]:
    """Between the segments of a sweep, or where rows were left out, figures are interpolated."""
    frequency, steps = trace.frequency_hz, np.diff(trace.frequency_hz)
    if len(steps) < 3 or steps.max() <= _GAP_STEPS * steps.min():
        return
    beside = np.maximum(np.append(steps[1:], 0), np.append(0, steps[:-1]))
    lows, highs = np.reshape(used_hz, (-1, 2)).T
    # A digitised curve has clusters of points, and between those its ordinary step.
    for gap in np.flatnonzero((steps > _GAP_STEPS * beside) & (steps > 2 * np.median(steps))):
        start, end = frequency[gap : gap + 2]
        if np.any((lows < end) & (highs > start)):
            yield (
                f"Nothing was measured from {format_span(start, end)}, so a band or a figure that "
                "reaches into that gap is a guess. Sweep across it."
            )
            return
