"""A value in dB against frequency: a gain from a certificate, or a cable's loss."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import FloatArray, covers, interpolate
from antbench.analysis.trace import Origin
from antbench.errors import InputError

UNSTATED_FREQUENCY = np.array([np.nan])
"""The axis of typed readings that came without a frequency."""


@dataclass(frozen=True, eq=False)
class Curve:
    frequency_hz: FloatArray | None
    """Strictly rising. None for one value that holds at every frequency."""
    values_db: FloatArray
    uncertainty_db: FloatArray | None = None
    """Expanded, k = 2."""
    origin: Origin = field(default_factory=Origin)
    warnings: tuple[str, ...] = ()

    @classmethod
    def constant(cls, value_db: float) -> Self:
        return cls(None, np.array([value_db]))

    def covers(self, frequency_hz: ArrayLike) -> bool:
        return self.frequency_hz is None or covers(self.frequency_hz, frequency_hz)

    def at(self, frequency_hz: ArrayLike) -> FloatArray:
        """Linear in dB between rows. A frequency outside the table is an InputError."""
        return self._sample(self.values_db, frequency_hz)

    def uncertainty_at(self, frequency_hz: ArrayLike) -> FloatArray | None:
        if self.uncertainty_db is None:
            return None
        return self._sample(self.uncertainty_db, frequency_hz)

    def _sample(self, column: FloatArray, frequency_hz: ArrayLike) -> FloatArray:
        wanted = np.atleast_1d(np.asarray(frequency_hz, dtype=np.float64))
        if self.frequency_hz is None:
            return np.full(len(wanted), column[0])
        name = self.origin.file or "The table"
        if np.isnan(wanted).any():
            raise InputError(f"{name} depends on frequency. Say where you measured, with --freq.")
        return interpolate(self.frequency_hz, column, wanted, name)
