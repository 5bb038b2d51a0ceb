"""Values as people type them: `2.44GHz`, `2,44 ghz`, `62mil`, `-42dBm`, `6dBd`."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping, Sized
from dataclasses import dataclass
from functools import partial

from antbench.errors import InputError
from antbench.units import DBM_AT_ONE, DBM_AT_ZERO, DIPOLE_GAIN_DBI, HERTZ_PER_UNIT, METRES_PER_UNIT

Typed = str | float
"""A number in the base unit, or text with a unit."""

_NUMBER_AND_UNIT = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?)\s*(.*)", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_SPELLINGS = str.maketrans({"−": "-", "–": "-", "μ": "u", "ω": "ohm", "°": "deg"})
_GROUPED_DIGITS = re.compile(r"[+-]?\d{1,3}(?:(?:[ '’]\d{3})+|(?:,\d{3}){2,}|,\d{3}(?=\.\d))(?!\d)")
_OTHER_NAMES = {
    **{"g": "ghz", "m": "mhz", "k": "khz", "mils": "mil", "thou": "mil", "inch": "in"},
    **{"sec": "s", "degree": "deg", "day": "d", "hour": "h", "r": "ohm"},
}
_RANGE_MARK = re.compile(r":|\.\.+|\s+to\s+|(?<=[\dz])\s*[-–]\s*(?=\d)", re.IGNORECASE)
_ANYTHING = (-math.inf, math.inf)


@dataclass(frozen=True)
class Quantity:
    """A kind of value. Calling it turns what was typed into the base unit."""

    name: str
    example: str
    units: Mapping[str, float | Callable[[float], float]]
    """Each unit's factor or conversion to the base unit, which comes first."""
    allowed: tuple[float, float] = _ANYTHING
    plausible_bare: tuple[float, float] = _ANYTHING
    """A number with no unit outside this range probably lost its unit. Zero has none to lose."""
    likely_units: tuple[str, ...] = ()

    def __call__(self, typed: Typed) -> float:
        found = _NUMBER_AND_UNIT.fullmatch(_tidy(typed))
        if not found:
            raise self._refusal(typed, "it does not start with a number")
        digits, unit = found.groups()
        value = self._in_base_unit(typed, float(digits.replace(",", ".")), unit)
        if _MAYBE_THOUSANDS.fullmatch(digits):
            self._refuse_if_ambiguous(typed, digits, unit)
        if not unit and value and not _within(abs(value), self.plausible_bare):
            choices = " or ".join(f"{digits}{likely}" for likely in self.likely_units)
            raise InputError(f"'{typed}' needs a unit. Did you mean {choices}?")
        if not _within(value, self.allowed):
            low, high = self.allowed
            base = next(iter(self.units), "")
            raise self._refusal(typed, f"it is outside {low:g} to {high:g} {base}".strip())
        return value

    def optional(self, typed: Typed | None) -> float | None:
        return None if typed is None else self(typed)

    def _in_base_unit(self, typed: Typed, number: float, unit: str) -> float:
        if not unit:
            return number
        conversions = {name.lower(): size for name, size in self.units.items()}
        conversion = conversions.get(unit) or conversions.get(_OTHER_NAMES.get(unit, ""))
        if conversion is None:
            known = f"one of {', '.join(self.units)}" if self.units else "wanted"
            raise self._refusal(typed, f"'{unit}' after the number is not {known}")
        if callable(conversion):
            return conversion(number)
        # 2.44 * 1e9 is not the float 2.44e9, and limits are compared with such values.
        return float(f"{number * conversion:.15g}")

    def _refuse_if_ambiguous(self, typed: Typed, digits: str, unit: str) -> None:
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        if _within(self._in_base_unit(typed, float(whole), unit), self.allowed):
            raise InputError(f"In '{typed}' the comma can mean {whole} or {decimal}. Write either.")

    def _refusal(self, typed: Typed, reason: str) -> InputError:
        return InputError(f"'{typed}' is not {self.name}: {reason}. Example: {self.example}.")


def _tidy(typed: Typed) -> str:
    # The ordinal sign is often typed for the degree sign. cmd.exe passes single quotes on.
    text = unicodedata.normalize("NFKC", str(typed).replace("º", "°")).strip().strip("'")
    text = text.lower().translate(_SPELLINGS)
    if grouped := _GROUPED_DIGITS.match(text):
        return re.sub("[ '’,]", "", grouped[0]) + text[grouped.end() :]
    return text


def _within(value: float, limits: tuple[float, float]) -> bool:
    return math.isfinite(value) and limits[0] <= value <= limits[1]


def _dbm_from_decibels(dbm_at_zero: float, level: float) -> float:
    return level + dbm_at_zero


def _dbm_from_linear(dbm_at_one: float, power: float) -> float:
    return 10 * math.log10(power) + dbm_at_one if power > 0 else math.nan


_POWER_UNITS = {
    **{unit: partial(_dbm_from_decibels, dbm) for unit, dbm in DBM_AT_ZERO.items()},
    **{unit: partial(_dbm_from_linear, dbm) for unit, dbm in DBM_AT_ONE.items()},
}
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
_LONG_TIMES = {"min": 60.0, "h": 3600.0, "hours": 3600.0, "d": 86400.0, "days": 86400.0}

FREQUENCY = Quantity(
    "a frequency", "2.44GHz", HERTZ_PER_UNIT, (0, 2e12), (1e5, 2e12), ("GHz", "MHz", "kHz")
)
IF_BANDWIDTH = Quantity("a bandwidth", "1kHz", HERTZ_PER_UNIT, (0.1, 1e8))
LENGTH = Quantity("a length", "1.6mm", METRES_PER_UNIT, (0, 10), (1e-6, 0.1), ("mm", "mil"))
DISTANCE = Quantity(
    "a distance", "2m", {**METRES_PER_UNIT, "ft": 0.3048}, (0, 1e4), (0, 30), ("m", "cm", "mm")
)
POWER = Quantity("a power", "-42dBm", _POWER_UNITS, (-200, 70))
GAIN = Quantity(
    "a gain", "8dBi", {"dBi": 1.0, "dB": 1.0, "dBd": lambda x: x + DIPOLE_GAIN_DBI}, (-100, 80)
)
DECIBELS = Quantity("a level in dB", "10dB", {"dB": 1.0}, (-300, 300))
ANGLE = Quantity("an angle", "5deg", {"deg": 1.0, "degrees": 1.0, "rad": math.degrees}, (-720, 720))
DURATION = Quantity("a duration", "0.5s", {**_SECONDS, **_LONG_TIMES}, (0, 1e9))
DELAY = Quantity("a delay", "120ps", _SECONDS, (-1e-3, 1e-3), (0, 1e-3), ("ps", "ns"))
RESISTANCE = Quantity("a resistance", "50ohm", {"ohm": 1.0, "ohms": 1.0, "kohm": 1e3}, (1e-3, 1e6))
PERCENT = Quantity("a percentage", "2%", {"%": 1.0}, (0, 200))
NUMBER = Quantity("a number", "4.4", {})
PERMITTIVITY = Quantity("a relative permittivity", "4.4", {}, (1, 200))
VELOCITY_FACTOR = Quantity("a velocity factor", "0.66", {"": 1.0, "%": 0.01}, (0.1, 1))
PART_Q = Quantity("a part's Q", "50", {}, (1, 1e9))
PART_TOLERANCE = Quantity("a tolerance", "2%", {"%": 1.0}, (0, 50))
VSWR = Quantity("a VSWR", "2", {":1": 1.0}, (1, 1000))


def is_range(typed: object) -> bool:
    return bool(_RANGE_MARK.search(typed)) if isinstance(typed, str) else isinstance(typed, Sized)


def parse_range(typed: str | tuple[Typed, Typed], quantity: Quantity) -> tuple[float, float]:
    """`2.4GHz:2.5GHz`, `2.4:2.5GHz`, `2.4-2.5GHz` or a pair, low end first."""
    ends = [
        str(end).strip() for end in (_RANGE_MARK.split(typed) if isinstance(typed, str) else typed)
    ]
    if len(ends) != 2:
        raise InputError(f"'{typed}' is not a range. Write its two ends as LOW:HIGH.")
    first, second = (_NUMBER_AND_UNIT.fullmatch(_tidy(end)) for end in ends)
    borrows_unit = isinstance(typed, str) and first and second and not first[2]
    high = quantity(ends[1])
    try:
        low = quantity(ends[0] + second[2] if borrows_unit and second else ends[0])
    except InputError:
        low = quantity(ends[0])
    if low >= high:
        raise InputError(f"The range '{typed}' must go from low to high.")
    return low, high
