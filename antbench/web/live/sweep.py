"""One live sweep, as it was measured and as it is shown."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from antbench.analysis.reflection.bands import Criterion
from antbench.analysis.reflection.gamma import Residuals
from antbench.analysis.reflection.summary import Analysis, summarise
from antbench.analysis.removed_cable import CABLE_REFUSED_KEY
from antbench.analysis.trace import Trace
from antbench.analysis.verdict.judge import against_reference, judge
from antbench.analysis.verdict.verdicts import Judgement
from antbench.config.cable import Cable
from antbench.config.target import Target
from antbench.errors import InputError
from antbench.web.live.wording import about_this_sweep


@dataclass(frozen=True, eq=False)
class MeasuredSweep:
    s11: Trace
    """With any cable still in it."""
    s21: Trace | None = None
    sweep_s: float = 0.0
    bench_cable: Cable = field(default_factory=Cable)
    residuals: Residuals = field(default_factory=Residuals)
    calibrated_span_hz: tuple[float, float] | None = None
    """Of a calibration file, outside which no sweep is allowed."""


@dataclass(frozen=True, eq=False)
class ShownSweep:
    """Each step is worked out once, however often a marker moves."""

    measured: MeasuredSweep
    page_cable: Cable
    target: Target | None

    @property
    def cable(self) -> Cable:
        return self.page_cable if self.page_cable.is_given else self.measured.bench_cable

    @cached_property
    def antenna(self) -> Trace:
        """Without the cable. If that cannot be taken out, the trace says so, and cannot pass."""
        s11 = self.measured.s11
        try:
            return self.cable.removed_from(s11)
        except InputError as refusal:
            settings = {**s11.origin.settings, CABLE_REFUSED_KEY: about_this_sweep(refusal, s11)}
            return replace(s11, origin=replace(s11.origin, settings=settings))

    @property
    def cable_notes(self) -> tuple[str, ...]:
        """What was taken out."""
        return self.antenna.warnings[len(self.measured.s11.warnings) :]

    @cached_property
    def trace(self) -> Trace:
        return as_judged(self.antenna, self.target)

    @cached_property
    def analysis(self) -> Analysis:
        widths = self.target.limits.bandwidths if self.target else ()
        criterion: Criterion | None = widths[0].criterion if widths else None
        return summarise(self.trace, criterion, residuals=self.measured.residuals)

    @property
    def judges_s21(self) -> bool:
        """A cable's loss would pass for isolation, and only S11 can have it taken out."""
        has_limit = bool(self.target and self.target.limits.couplings)
        return has_limit and self.measured.s21 is not None and not self.cable.is_given

    @cached_property
    def judgement(self) -> Judgement | None:
        if self.target is None:
            return None
        s21 = self.measured.s21
        ports = {(1, 1): self.antenna, (2, 1): s21} if s21 and self.judges_s21 else None
        return judge(self.target.limits, self.antenna, ports=ports)


def as_judged(trace: Trace, target: Target | None) -> Trace:
    """Against the target's impedance, or the curve would contradict the verdict."""
    return against_reference(trace, target.limits.z0_ohm if target else None) or trace
