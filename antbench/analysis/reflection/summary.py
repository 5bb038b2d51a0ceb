"""All the figures of one reflection trace."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from antbench.analysis.reflection.bands import Band, Criterion, find_bands, find_resonances
from antbench.analysis.reflection.gamma import (
    Match,
    Residuals,
    match_at,
    match_at_sample,
    worst_match,
)
from antbench.analysis.trace import ASSUMED_Z0_OHM, NOT_IN_JSON, Origin, Trace
from antbench.units import format_frequency, format_span

MIN_POINTS_IN_BAND = 5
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
class Analysis:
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
) -> Analysis:
    criterion, residuals = criterion or Criterion.of(), residuals or Residuals()
    bands = find_bands(trace, criterion)
    best = int(np.argmin(trace.db))

    def worst_case(low_hz: float, high_hz: float) -> WorstCase:
        worst = worst_match(trace, low_hz, high_hz, residuals)
        return WorstCase(low_hz, high_hz, worst, criterion.is_met_by(worst.return_loss_db))

    best_match = match_at_sample(trace, best, residuals)
    resonances = tuple(
        best_match if index == best else match_at_sample(trace, index, residuals)
        for index in find_resonances(trace)
    )
    used_hz = [*(b.edges_within(trace) for b in bands), *ranges_hz, *((f, f) for f in at_hz)]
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
        at=tuple(match_at(trace, frequency, residuals) for frequency in at_hz),
        worst_cases=tuple(worst_case(low, high) for low, high in ranges_hz),
        residuals=residuals,
        origin=trace.origin,
        warnings=(
            *trace.warnings,
            *_trace_warnings(trace, best),
            *_band_warnings(trace, bands),
            *_gap_warnings(trace, used_hz),
        ),
        trace=trace,
    )


def _trace_warnings(trace: Trace, best: int) -> Iterator[str]:
    if trace.has_phase and trace.z0_ohm is None and trace.varying_z0_ohm is None:
        yield f"No reference impedance is stated; impedances assume {ASSUMED_Z0_OHM:g} Ω."
    if trace.db.max() >= _ROUNDING_DB:
        above_one = np.count_nonzero(trace.db > 0)
        yield (
            f"|Γ| is above 1 at {above_one} of {len(trace.db)} points (up to "
            f"{trace.db.max():+.2f} dB), which no passive antenna gives: check the calibration. "
            "VSWR is infinite there."
        )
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
    for gap in np.flatnonzero(steps > _GAP_STEPS * beside):
        start, end = frequency[gap : gap + 2]
        if np.any((lows < end) & (highs > start)):
            yield (
                f"Nothing was measured from {format_span(start, end)}, so a band or a figure that "
                "reaches into that gap is a guess. Sweep across it."
            )
            return
