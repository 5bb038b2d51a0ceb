"""What a caution's button does: a change to the sweep or the cable, or a calibration."""

import math
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from antbench.analysis.arrays import covers
from antbench.units import format_frequency
from antbench.web.live.sweep import ShownSweep

MAX_LIVE_POINTS = 20_001
_WIDER = 3.0
# Ten times the bandwidth of a usual patch, on each side of its frequency.
_MARGIN_AROUND_TARGET = 0.1
_MIN_AVERAGES = 4
_MAX_AVERAGES = 64

Span = tuple[float, float]
Fields = dict[str, str | int]


class Remedy(Struct, omit_defaults=True):
    label: str
    sweep: Fields | None = None
    """The fields of `POST live` to change."""
    calibrate: Fields | None = None
    """The fields of a calibration that are to differ from the sweep's."""
    cable: Fields | None = None
    """The body of `POST live/cable`."""
    show: str | None = None
    """The way of taking out a cable whose fields the page is to show."""


CALIBRATE = Remedy("Calibrate", calibrate={})
CALIBRATE_AT_ANTENNA = Remedy("Calibrate at the antenna", calibrate={})
REMOVE_CABLE = Remedy("Take the cable out", cable={"cable": "auto"})
MEASURE_CABLE = Remedy("Measure the cable", show="file")
KEEP_CABLE = Remedy("Leave the cable in", cable={})


@dataclass(frozen=True)
class SweepRemedies:
    """Those that depend on the sweep that is running."""

    shown: ShownSweep

    @property
    def _span(self) -> Span:
        axis = self.shown.trace.frequency_hz
        return float(axis[0]), float(axis[-1])

    def wider(self) -> Remedy:
        low_hz, high_hz = self._span
        centre_hz = (low_hz + high_hz) / 2
        half_hz = max(_WIDER * (high_hz - low_hz) / 2, 0.01 * centre_hz)
        wanted = max(centre_hz - half_hz, low_hz / 2), centre_hz + half_hz
        if reach := self.shown.measured.calibrated_span_hz:
            if covers(np.array(self._span), reach):
                return Remedy("Calibrate wider", calibrate=_rounded(wanted))
            return Remedy("Sweep wider", sweep=_within(wanted, reach))
        return Remedy("Sweep wider", sweep=_rounded(wanted))

    def across(self, label: str, span: Span, points: int) -> Remedy:
        fields = _within(span, self.shown.measured.calibrated_span_hz or (0.0, math.inf))
        return Remedy(label, sweep=fields | {"points": points})

    def more_points(self, times: float) -> Remedy | None:
        """Whole multiples keep the points that were calibrated."""
        steps = self.shown.analysis.points - 1
        factor = min(math.ceil(times), (MAX_LIVE_POINTS - 1) // max(steps, 1))
        points = steps * factor + 1
        return Remedy("Use more points", sweep={"points": points}) if points > steps + 1 else None

    def calibrate_finer(self, times: float) -> Remedy:
        points = (self.shown.analysis.points - 1) * math.ceil(times) + 1
        return Remedy("Calibrate with more points", calibrate={"points": min(points, 1601)})

    def more_averages(self) -> Remedy | None:
        now = int(self.shown.trace.origin.settings.get("averages", 1))
        averages = max(2 * now, _MIN_AVERAGES)
        return Remedy("Average more", {"averages": averages}) if averages <= _MAX_AVERAGES else None

    def missed_target_span(self) -> Span | None:
        """What the target needs, if the sweep does not cover that."""
        needed = self.shown.target.limits.s11_span_hz if self.shown.target else None
        return needed if needed and not covers(self.shown.trace.frequency_hz, needed) else None

    def cover(self, needed: Span) -> Remedy:
        reach = self.shown.measured.calibrated_span_hz
        if reach and not covers(np.array(reach), needed):
            return Remedy("Calibrate the target's span", calibrate=_rounded(_around(needed)))
        fields = _within(_around(needed), reach or (0.0, math.inf))
        return Remedy("Sweep the target's span", sweep=fields)

    def calibrate(self) -> Remedy:
        """Over the target's span, where a calibration of this sweep would miss that."""
        needed = self.missed_target_span()
        return Remedy("Calibrate", calibrate=_rounded(_around(needed))) if needed else CALIBRATE


def _around(needed: Span) -> Span:
    low_hz, high_hz = needed
    centre_hz = (low_hz + high_hz) / 2
    half_hz = max(_MARGIN_AROUND_TARGET * centre_hz, 0.6 * (high_hz - low_hz))
    return max(centre_hz - half_hz, 0.7 * low_hz), centre_hz + half_hz


def _rounded(span: Span) -> Fields:
    return _within(span, (0.0, math.inf))


def _within(span: Span, reach: Span) -> Fields:
    """With no more digits than its width calls for, except at an end of `reach`."""
    step_hz = 10 ** math.floor(math.log10((span[1] - span[0]) / 20))
    low_hz = round(span[0] / step_hz) * step_hz if span[0] > 20 * step_hz else span[0]
    high_hz = round(span[1] / step_hz) * step_hz
    ends = {"start": max(low_hz, reach[0]), "stop": min(high_hz, reach[1])}
    return {name: format_frequency(hertz, 12) for name, hertz in ends.items()}
