"""What `compare` found."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from antbench.analysis.curve import Curve
from antbench.analysis.pattern.cut_figures import CutFigures
from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.reflection.lot import RefusedFile
from antbench.analysis.reflection.simulation.difference import SimulationDifference
from antbench.analysis.trace import NOT_IN_JSON, Trace
from antbench.analysis.verdict.limits import Decision, Limits
from antbench.analysis.verdict.verdicts import PASSING, Check, Verdict
from antbench.design.diagnosis.baseline import Baseline
from antbench.design.diagnosis.diagnosis import Diagnosis
from antbench.design.diagnosis.lot_shift import LotShift
from antbench.result import Result


@dataclass(frozen=True)
class Comparison(Result):
    """One antenna against the target or a simulation, with its verdict and diagnosis."""

    file: str
    target: str
    verdict: Verdict
    reason: str
    decision: Decision
    checks: tuple[Check, ...]
    diagnosis: Diagnosis
    warnings: tuple[str, ...]
    simulated: bool
    lot: LotShift | None = None
    """The same for every file of a lot."""
    trace: Trace | None = field(default=None, repr=False, metadata=NOT_IN_JSON)
    """In a large lot only a sample keeps it."""
    cautions: tuple[Caution, ...] = ()
    parameter: str | None = None
    """The reflection that was judged; of several, the one that is diagnosed."""
    simulation: SimulationDifference | None = None
    """How it differs from a simulated sweep, where one was given."""
    setting: "Comparisons | None" = field(
        default=None, repr=False, compare=False, metadata=NOT_IN_JSON
    )
    """The target and all else that it was compared with, with no results."""

    def alone(self) -> "Comparisons":
        """As if it had been the only file."""
        blank = Comparisons((), self.target, None, None, (), Limits(), None, None, ())
        return replace(self.setting or blank, results=(self,))

    @property
    def passed(self) -> bool:
        """It passed, or there was no target and so nothing to fail."""
        return self.verdict in PASSING or self.verdict == "skipped"


@dataclass(frozen=True)
class Comparisons(Result):
    """Each antenna against the target, and what the lot has in common. `compare` returns it."""

    results: tuple[Comparison | RefusedFile, ...]
    """One a file, in order. This is what `--json` prints."""
    target: str
    lot: LotShift | None
    corrected_target: Path | None
    warnings: tuple[str, ...]
    """Those that concern no single file."""
    limits: Limits = field(repr=False, metadata=NOT_IN_JSON)
    design: Baseline | None = field(repr=False, metadata=NOT_IN_JSON)
    gain: Curve | None = field(repr=False, metadata=NOT_IN_JSON)
    cuts: tuple[CutFigures, ...] = field(repr=False, metadata=NOT_IN_JSON)

    @property
    def compared(self) -> tuple[Comparison, ...]:
        return tuple(result for result in self.results if isinstance(result, Comparison))

    @property
    def refused(self) -> tuple[RefusedFile, ...]:
        return tuple(result for result in self.results if isinstance(result, RefusedFile))

    @property
    def passed(self) -> bool:
        """Every file was read, and passed."""
        return not self.refused and all(result.passed for result in self.compared)

    @property
    def simulated(self) -> bool:
        return any(result.simulated for result in self.compared)
