"""A solver's sweep, drawn over the live one and compared with it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace
from antbench.analysis.verdict.judge import against_reference
from antbench.config.target import Target
from antbench.errors import InputError, explain
from antbench.jobs.simulated_sweep import read_simulated, simulation_of
from antbench.report.simulation import simulation_headline
from antbench.web.live.curves import reflection_curves
from antbench.web.live.sweep import ShownSweep
from antbench.web.live.wording import in_page_words


@dataclass(frozen=True, eq=False)
class Overlay:
    label: str
    trace: Trace | None
    file: str | None = None
    """Its name in the data folder, if it was chosen there."""
    error: str | None = None

    @classmethod
    def of_target(cls, target: Target | None) -> Self | None:
        """The target's limits hold even if its simulation cannot be read."""
        if target is None or target.simulated is None:
            return None
        label = Path(target.simulated).name
        try:
            return cls(label, read_simulated(target.simulated, None, None, None))
        except InputError as error:
            return cls(label, None, error=explain(error))

    def drawn(self, target: Target | None) -> dict[str, object]:
        """Against the same impedance as the live trace, or not at all."""
        z0_ohm = (target.limits.z0_ohm if target else None) or ASSUMED_Z0_OHM
        trace = self.trace and against_reference(self.trace, z0_ohm)
        return {
            "label": self.label,
            "file": self.file,
            "warnings": [*filter(None, [self.error]), *(self.trace.warnings if self.trace else ())],
            "curves": trace and reflection_curves(trace),
        }

    def difference(self, shown: ShownSweep) -> dict[str, object] | None:
        if self.trace is None:
            return None
        wanted_hz = shown.target.limits.frequency_hz if shown.target else None
        found = simulation_of(shown.trace, self.trace, wanted_hz)
        lines = (*filter(None, [found.withheld]), *found.findings, *found.advice)
        return {
            "headline": simulation_headline(found),
            "lines": [in_page_words(line) for line in lines],
        }
