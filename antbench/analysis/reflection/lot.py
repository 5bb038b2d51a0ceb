"""Many files at once: their results, and the spread of traces that are not kept."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from antbench.analysis.arrays import FloatArray, covers
from antbench.analysis.reflection.summary import Analysis
from antbench.analysis.trace import NOT_IN_JSON, Trace
from antbench.result import Result


@dataclass(frozen=True)
class RefusedFile:
    """A file that gave no result, and why."""

    file: str
    error: str


@dataclass(frozen=True, eq=False)
class Envelope:
    """The lowest, highest and mean |Γ| of the traces that cover the first one's sweep."""

    frequency_hz: FloatArray
    lowest: FloatArray
    highest: FloatArray
    total: FloatArray
    count: int

    @classmethod
    def of(cls, trace: Trace) -> Self:
        magnitude = np.abs(trace.values)
        return cls(trace.frequency_hz, magnitude, magnitude, magnitude, 1)

    @property
    def mean(self) -> FloatArray:
        return self.total / self.count

    def including(self, trace: Trace) -> "Envelope":
        if not covers(trace.frequency_hz, self.frequency_hz):
            return self
        magnitude = np.interp(self.frequency_hz, trace.frequency_hz, np.abs(trace.values))
        lowest, highest = np.minimum(self.lowest, magnitude), np.maximum(self.highest, magnitude)
        return Envelope(self.frequency_hz, lowest, highest, self.total + magnitude, self.count + 1)


def envelope_of(traces: Iterable[Trace], spread: Envelope | None = None) -> Envelope | None:
    """The spread of `traces`, added to an earlier one if that is given."""
    for trace in traces:
        spread = spread.including(trace) if spread else Envelope.of(trace)
    return spread


@dataclass(frozen=True)
class Lot(Result):
    """The figures of many sweeps, from `analyze_lot`."""

    results: tuple[Analysis | RefusedFile, ...]
    """One a file, in order. In a large lot only a sample keeps its `trace`."""
    spread: Envelope | None = field(default=None, repr=False, metadata=NOT_IN_JSON)

    @property
    def analyses(self) -> tuple[Analysis, ...]:
        return tuple(result for result in self.results if isinstance(result, Analysis))

    @property
    def refused(self) -> tuple[RefusedFile, ...]:
        return tuple(result for result in self.results if isinstance(result, RefusedFile))

    @property
    def simulated(self) -> bool:
        return any(analysis.simulated for analysis in self.analyses)
