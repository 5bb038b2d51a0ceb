"""Telling our carrier from noise and other signals on a swept receiver."""

from collections.abc import Callable

from antbench.interaction import Operator
from antbench.units import format_frequency

SPAN_HZ = 1e6
RBW_HZ = 100e3
# The two instruments' references may differ by this much.
_REFERENCE_ERROR = 20e-6
_STANDS_OUT_DB = 15.0


class CarrierSearch:
    def __init__(self, label: str, operator: Operator) -> None:
        self._label, self._operator = label, operator
        self._warned = False

    def level_dbm(
        self, carrier_hz: float, peak: tuple[float, float], level_at: Callable[[float], float]
    ) -> float:
        """The peak's level if it is the carrier, else the level where the carrier should be.

        In a pattern null a peak search finds noise, or someone's Wi-Fi.
        """
        peak_hz, peak_dbm = peak
        if abs(peak_hz - carrier_hz) <= RBW_HZ / 2 + _REFERENCE_ERROR * carrier_hz:
            return peak_dbm
        level_dbm = level_at(carrier_hz)
        if peak_dbm > level_dbm + _STANDS_OUT_DB and not self._warned:
            self._warned = True
            self._operator.warn(
                f"{self._label} sees a stronger signal at {format_frequency(peak_hz, 8)} than at "
                f"{format_frequency(carrier_hz, 8)}: interference, or a generator off frequency."
            )
        return level_dbm
