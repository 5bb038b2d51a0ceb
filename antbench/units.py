"""Unit factors, and numbers as people like to read them."""

import math

SPEED_OF_LIGHT_M_PER_S = 299_792_458.0
DIPOLE_GAIN_DBI = 2.15
DB_PER_NEPER = 20 / math.log(10)
HERTZ_PER_UNIT = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12}
METRES_PER_UNIT = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "mil": 25.4e-6, "in": 25.4e-3}
# Units of power, by the level in dBm of 0 on a decibel scale and of 1 on a linear one.
# Voltages are across 50 Ω.
DBM_AT_ZERO = {"dBm": 0.0, "dBW": 30.0, "dBmV": -46.99, "dBuV": -106.99}
DBM_AT_ONE = {"W": 30.0, "mW": 0.0, "uW": -30.0, "nW": -60.0, "pW": -90.0}
MISSING = "–"


def power_unit(written: str) -> str | None:
    """The key of DBM_AT_ZERO or DBM_AT_ONE for a unit in any letter case, with µ or u."""
    plain = written.casefold().replace("μ", "u")
    return next((unit for unit in (*DBM_AT_ZERO, *DBM_AT_ONE) if unit.lower() == plain), None)


def frequency_unit(hertz: float) -> tuple[str, float]:
    """The largest unit that keeps `hertz` at or above 1, and its size in hertz."""
    fitting = [item for item in HERTZ_PER_UNIT.items() if item[1] <= abs(hertz)]
    return fitting[-1] if fitting else ("Hz", 1.0)


def format_frequency(hertz: float | None, digits: int = 5) -> str:
    if hertz is None or not math.isfinite(hertz):
        return MISSING
    unit, size = frequency_unit(hertz)
    return f"{hertz / size:.{max(digits, 4)}g} {unit}"


def format_span(low_hz: float, high_hz: float) -> str:
    """A frequency range, with enough digits to tell its ends apart."""
    width = abs(high_hz - low_hz)
    digits = max(5, 2 + math.ceil(math.log10(abs(high_hz) / width))) if width and high_hz else 5
    return f"{format_frequency(low_hz, digits)} to {format_frequency(high_hz, digits)}"


def format_number(value: float | None, unit: str = "", decimals: int = 2) -> str:
    if value is None or math.isnan(value):
        return MISSING
    text = f"{value:z.{decimals}f}".replace("inf", "∞")
    return f"{text}{unit}" if unit in ("", "°") else f"{text} {unit}"


def format_length(metres: float | None, decimals: int = 3) -> str:
    if metres is not None and abs(metres) >= 0.5:
        return format_number(metres, "m", decimals)
    return format_number(None if metres is None else metres * 1e3, "mm", decimals)


def format_impedance(ohm: complex | None) -> str:
    if ohm is None:
        return MISSING
    if not math.isfinite(abs(ohm)):
        return "open"
    return f"{ohm.real:z.1f} {'-' if ohm.imag < 0 else '+'} j{abs(ohm.imag):.1f} Ω"


def format_part_value(value: float, component: str) -> str:
    """An inductor's henry or a capacitor's farad, with the prefix that catalogues use."""
    prefixes = (("m", 1e-3), ("µ", 1e-6), ("n", 1e-9), ("p", 1e-12))
    usual, unit = (prefixes[:3], "H") if component == "inductor" else (prefixes[1:], "F")
    prefix, size = next((pair for pair in usual if value >= 0.9995 * pair[1]), usual[-1])
    return f"{value / size:.3g} {prefix}{unit}"
