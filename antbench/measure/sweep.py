"""The result of a sweep."""

from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from antbench.analysis.reflection.summary import Analysis
from antbench.analysis.trace import NOT_IN_JSON, CorrectionState, Trace
from antbench.files.sweep.networks import to_network

if TYPE_CHECKING:
    from skrf import Network


@dataclass(frozen=True)
class Transmission:
    peak_db: float
    peak_frequency_hz: float
    correction: CorrectionState
    trace: Trace = field(repr=False, compare=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class Sweep(Analysis):
    """The figures of S11, as from `analyze`, and S21 where that was measured too."""

    s21: Transmission | None = None

    @classmethod
    def of(cls, s11: Analysis, s21: Trace | None) -> Self:
        sweep = cls(**{each.name: getattr(s11, each.name) for each in fields(s11)})
        if s21 is None:
            return sweep
        peak = int(np.argmax(s21.db))
        peak_db, peak_hz = float(s21.db[peak]), float(s21.frequency_hz[peak])
        return replace(
            sweep,
            s21=Transmission(peak_db, peak_hz, s21.origin.correction, s21),
            warnings=tuple(dict.fromkeys((*s11.warnings, *s21.warnings))),
        )

    @property
    def network(self) -> "Network":
        """A one-port, or with S21 a two-port whose S12 and S22 are zero."""
        return to_network([trace for trace in (self.trace, self.s21 and self.s21.trace) if trace])
