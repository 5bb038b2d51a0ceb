"""One S-parameter against frequency, and where it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import ComplexArray, FloatArray, amplitude_db, interpolate

ASSUMED_Z0_OHM = 50.0
_NULL_STEP_DB = 30.0
# Marks a result's field that JSON leaves out: `trace: Trace = field(metadata=NOT_IN_JSON)`.
NOT_IN_JSON = {"json": False}

CorrectionState = Literal["on", "interpolated", "doubtful", "off", "unknown"]
BEST_TO_WORST: tuple[CorrectionState, ...] = ("on", "interpolated", "unknown", "doubtful", "off")
Settings = Mapping[str, str | float | int | bool]


@dataclass(frozen=True)
class Origin:
    """What a reader needs in order to trust, or repeat, a measurement."""

    file: str | None = None
    instrument: str | None = None
    taken_at: str | None = None
    """ISO 8601, with its UTC offset."""
    correction: CorrectionState = "unknown"
    simulated: bool = False
    settings: Settings = field(default_factory=dict)
    """As read back from the instrument; keys end in their unit."""
    solver: str | None = None
    """The field solver that computed it. Such a trace has no analyser, cable or calibration."""

    @property
    def name(self) -> str:
        return self.file or self.instrument or "the trace"


@dataclass(frozen=True, eq=False)
class Trace:
    """Finite values on a strictly rising frequency axis."""

    frequency_hz: FloatArray
    values: ComplexArray
    """Linear. Without phase they hold the magnitude."""
    has_phase: bool = True
    z0_ohm: float | None = None
    """None when the source states no reference impedance, or one that varies."""
    parameter: str = "S11"
    origin: Origin = field(default_factory=Origin)
    warnings: tuple[str, ...] = ()
    varying_z0_ohm: ComplexArray | None = None

    @cached_property
    def db(self) -> FloatArray:
        return amplitude_db(self.values)

    @property
    def reference_ohm(self) -> ComplexArray:
        """The reference impedance at each frequency; ASSUMED_Z0_OHM where none is stated."""
        if self.varying_z0_ohm is not None:
            return self.varying_z0_ohm
        return np.full(len(self.values), self.z0_ohm or ASSUMED_Z0_OHM, dtype=np.complex128)

    def warned(self, *warnings: str) -> Self:
        return replace(self, warnings=(*self.warnings, *warnings))

    def at(self, frequency_hz: ArrayLike) -> ComplexArray:
        """Values between samples; a frequency outside the sweep is an InputError.

        A straight line between complex samples would cut the corner where the phase turns fast,
        and so overstate the return loss.
        """
        phase = self._between(np.unwrap(np.angle(self.values)), frequency_hz)
        return np.asarray(self.magnitude_at(frequency_hz) * np.exp(1j * phase), dtype=np.complex128)

    def magnitude_at(self, frequency_hz: ArrayLike) -> FloatArray:
        """Linear in dB, as for band edges. Beside a model's deep null that would overstate
        the return loss, so there the magnitude itself is interpolated."""
        magnitude = 10 ** (self._between(self.db, frequency_hz) / 20)
        if (is_steep := np.abs(np.diff(self.db)) > _NULL_STEP_DB).any():
            step = np.searchsorted(self.frequency_hz[1:-1], np.asarray(frequency_hz, dtype=float))
            linear = self._between(np.abs(self.values), frequency_hz)
            magnitude = np.where(is_steep[step], linear, magnitude)
        return magnitude

    def _between(self, samples: FloatArray, frequency_hz: ArrayLike) -> FloatArray:
        what = f"The sweep of {self.origin.name}"
        return interpolate(self.frequency_hz, samples, frequency_hz, what)
