"""Which column of a table holds frequencies, and in what unit."""

import re
from typing import TYPE_CHECKING

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError
from antbench.units import HERTZ_PER_UNIT, format_span

if TYPE_CHECKING:
    from antbench.files.table.read import Block, Column

HERTZ = {unit.lower(): size for unit, size in HERTZ_PER_UNIT.items()}
_FREQUENCY_NAME = re.compile(r"\W*(?:fr[eé][qkc]|stimulus|f$|частота|频率|周波数)", re.IGNORECASE)
# Numbers this large are hertz on every analyser; smaller ones may be kHz, MHz or GHz.
_SURELY_HERTZ = 1e6
HIGHEST_FREQUENCY_HZ = 1e13


def is_frequency(column: "Column") -> bool:
    return column.unit.lower() in HERTZ or is_named_frequency(column)


def is_named_frequency(column: "Column") -> bool:
    return bool(_FREQUENCY_NAME.match(column.name))


def frequency_column(block: "Block") -> "Column | None":
    return next(filter(is_frequency, block.numeric), None)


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
            "GHz. Say which with --freq-unit, as in --freq-unit "
            f"{'GHz' if high < 100 else 'MHz'}."
        )
    return values, (
        f"No frequency unit is stated; hertz is assumed, which gives {format_span(low, high)}. "
        "--freq-unit sets another.",
    )
