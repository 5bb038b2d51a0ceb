"""A measured gain against frequency, with its uncertainty and its origin."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from antbench.analysis.curve import Curve
from antbench.analysis.gain.gating import GatedLink
from antbench.analysis.gain.readings import GainKind, Readings
from antbench.analysis.trace import NOT_IN_JSON, Origin
from antbench.analysis.uncertainty import BudgetLine
from antbench.result import Result

Method = Literal["comparison", "two-antenna", "three-antenna"]


@dataclass(frozen=True)
class GainPoint:
    frequency_hz: float | None
    """None for typed readings that came without one."""
    realized_gain_dbi: float
    expanded_uncertainty_db: float
    """Of the realized gain, k = 2."""
    gain_dbi: float | None = None
    """Without the antenna's mismatch loss, so it needs S11."""
    gain_uncertainty_db: float | None = None
    partial_gains_dbi: tuple[float, float | None] | None = None
    """The realized gain in each of two linear polarisations, where both were read; the second
    is None when lost in the noise."""
    standard_gain_dbi: float | None = None
    """The standard's realized gain, as it was used."""
    cable_loss_db: float = 0.0
    """What cable corrections added to the gain."""
    range_correction_db: float = 0.0
    """What the links' own distances, phase centres or an extrapolation added to the gain."""


@dataclass(frozen=True)
class Extrapolation:
    """One link's way to the far field, at the budget's frequency."""

    distances_m: tuple[float, ...]
    phase_centres_m: float
    """The fitted depths of its two antennas, added."""
    misfit_db: float | None
    """The scatter of the readings about the fit. It needs three distances."""


@dataclass(frozen=True)
class GainResult(Result):
    """Gain at each frequency, with its uncertainty budget."""

    method: Method
    points: tuple[GainPoint, ...]
    """Of the test antenna, which is antenna A of the three-antenna method."""
    budget: tuple[BudgetLine, ...]
    """At the peak. Every point's uncertainty has the same terms."""
    budget_frequency_hz: float | None
    combined_uncertainty_db: float
    coverage_factor: float
    other_antennas: Mapping[str, tuple[GainPoint, ...]]
    standard_gain_file: str | None
    standard_gain_kind: GainKind | None
    distance_m: float | None
    drift_db: float | None
    """The largest change from the first reference reading to the last."""
    gates: Mapping[str, GatedLink]
    warnings: tuple[str, ...]
    simulated: bool
    readings: Readings = field(default_factory=Readings, repr=False, metadata=NOT_IN_JSON)
    extrapolations: Mapping[str, Extrapolation] = field(default_factory=dict)
    phase_centres_m: Mapping[str, float] = field(default_factory=dict)
    """As stated, by antenna."""

    @property
    def peak(self) -> GainPoint:
        return max(self.points, key=lambda point: point.realized_gain_dbi)

    def curve(self, file: str | None = None) -> Curve:
        """The realized gain, to interpolate or to serve as a standard."""
        frequencies = [point.frequency_hz for point in self.points]
        return Curve(
            None if None in frequencies else np.array(frequencies),
            np.array([point.realized_gain_dbi for point in self.points]),
            np.array([point.expanded_uncertainty_db for point in self.points]),
            Origin(file=file, simulated=self.simulated),
            self.warnings,
        )
