"""A file's frequencies in hertz, whether or not it states their unit."""

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError
from antbench.units import HERTZ_PER_UNIT, format_span

HERTZ = {unit.lower(): size for unit, size in HERTZ_PER_UNIT.items()}
# Numbers this large are hertz on every analyser; smaller ones may be kHz, MHz or GHz.
_SURELY_HERTZ = 1e6
HIGHEST_FREQUENCY_HZ = 1e13


def hertz_per(freq_unit: str) -> float:
    unit = str(freq_unit).strip().lower()
    if unit not in HERTZ:
        raise InputError(
            f"'{freq_unit}' is not a frequency unit. Use one of {', '.join(HERTZ_PER_UNIT)}."
        )
    return HERTZ[unit]


def scaled(values: FloatArray, size_hz: float) -> FloatArray:
    """To the millihertz, since 2.44 * 1e9 is not the float 2.44e9 that a limit is."""
    with np.errstate(over="ignore"):
        return values if size_hz == 1 else np.round(values * size_hz, 3)


def likely_unit(highest: float) -> str:
    """A guess to show to the user, never one to read by."""
    return "Hz" if highest >= _SURELY_HERTZ else "GHz" if highest < 100 else "MHz"


def to_hertz(
    values: FloatArray, stated_unit: str, freq_unit: str | None, name: str
) -> tuple[FloatArray, tuple[str, ...]]:
    """Frequencies in hertz, and warnings. `freq_unit` counts only where the file states none."""
    given_hz = hertz_per(freq_unit) if freq_unit else None
    if stated_hz := HERTZ.get(stated_unit.lower()):
        overruled = f"The file states its frequency unit, so --freq-unit {freq_unit} is not used."
        return scaled(values, stated_hz), () if given_hz in (None, stated_hz) else (overruled,)
    if given_hz:
        return scaled(values, given_hz), ()
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 0)
    if high < _SURELY_HERTZ:
        raise InputError(
            f"{name} states no frequency unit, and {low:g} to {high:g} could be Hz, kHz, MHz or "
            f"GHz. Say which with --freq-unit, as in --freq-unit {likely_unit(high)}."
        )
    return values, (
        f"No frequency unit is stated; hertz is assumed, which gives {format_span(low, high)}. "
        "--freq-unit sets another.",
    )
