"""What each level column of a pattern table holds, and its values in dB."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from antbench.analysis.arrays import FloatArray, amplitude_db
from antbench.analysis.pattern.model import (
    PatternQuantity,
    PatternUnit,
    Plane,
    Scale,
    floor_nulls,
    power_db,
)
from antbench.errors import InputError
from antbench.files.frequency_units import HERTZ
from antbench.files.pattern.guessed.angles import degrees, words
from antbench.files.table.frequency_column import is_frequency
from antbench.files.table.model import Column
from antbench.units import DBM_AT_ONE, DIPOLE_GAIN_DBI, power_unit

Component = Literal["plain", "total", "co", "cross", "theta", "phi", "left", "right"]
LevelForm = Literal["level", "phase", "real", "imaginary"]

LEVEL_UNITS = ("dB", "dBi", "dBd", "dBm", "linear", "voltage", "attenuation")

_PARTS: dict[Component, str] = {
    "cross": r"cross|(?<![a-z])(?:x[-_ ]?pol|xp(?![a-z])|cx)",
    "co": r"(?<![a-z])co(?:[-_ ]?pol|(?![a-z]))|copolar",
    "left": r"lhcp|\(left",
    "right": r"rhcp|\(right",
    "theta": r"(?:theta|θ)(?!\s*[=\d]|_\d)",
    "phi": r"(?:phi|φ)(?!\s*[=\d]|_\d)",
    "total": r"total|abs ?\((?:dir|gain|grlz|[eph] *\))",
}
_FORMS: dict[LevelForm, str] = {
    "phase": r"phase(?!d)|ang_(?:deg|rad)|(?<![a-z])arg(?![a-z])",
    "real": r"(?<![a-z])(?:real|re)(?![a-z]|\.? gain)",
    "imaginary": r"(?<![a-z])(?:imag(?:inary)?|im)(?![a-z])",
}
_QUANTITIES: dict[PatternQuantity, str] = {
    "level": r"normali[sz]e|(?<![a-z])norm(?![a-z])|relative|/ ?\w?_?max",
    "realized_gain": r"reali[sz]ed|grlz",
    "directivity": r"directivity|(?<![a-z])dir(?:\.|total|theta|phi|[lr]hcp)",
    "gain": "gain",
}
_NOT_A_LEVEL = re.compile(
    r"ax(?:ial|\.)? ?_?ratio|(?<![a-z])(?:time|timestamp|date|index|no|nr|id|count|temp\w*|std\w*|"
    r"uncertainty|error|tilt|s11|s22|v?swr|noise|step|point|sample|distance)(?![a-z])|^#$"
    r"|(?:return|cable|mismatch)[ _]?loss"
    r"|(?<![a-z])(?:tx|transmit\w*|source|generator)[ _]?(?:power|level)"
)
_LEVEL_WORD = re.compile(r"gain|level|power|ampl|mag|rssi|s21|signal|field|volt|abs|dir|atten")
_ATTENUATION = re.compile(
    r"att?[eé]nua|atten|loss|d(?:ä|ae)mpf|verlust|perte|p[eé]rdida|ослаб|затух|衰减"
)
_LINEAR = re.compile(r"(?<![a-z])lin(?!\w*[ -]pol)|w/m")
_RATIO_OF_POWERS = re.compile(r"power|gain|intensity|^[pg](?:n|_?norm\w*)?(?![a-z])")
_RATIO_OF_FIELDS = re.compile(r"amplitude|array factor|^af\b|\|e\||^e(?:n\b|_?norm| ?/ ?e)")
_HIGHEST_RECEIVED_DBM = 20.0
_SOLVER_HEADER = re.compile(r"\[\s*\]|abs ?\(|(?:gain|dir)(?:total|theta|phi|[lr]hcp)")
_VOLTS = re.compile(r"volt|field|(?<![a-z])(?:[mµμu]?v|a/m|re(?:total|theta|phi|[lr]hcp))(?![a-z])")
_BARE_VOLTS = re.compile(r"volt|(?<![a-z])[mµμu]?v(?![a-z])")
_FIELD = re.compile(r"field|v/m|(?<![a-z])r?e(?:total|theta|phi|[lr]hcp)?(?![a-z])")
_PREFIXED = re.compile(r"(?<![a-z])([mµμunp])[vw](?![a-z])")
_PREFIXES = {"m": 1e-3, "µ": 1e-6, "μ": 1e-6, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_FIXED = re.compile(r"([\w$]+)\s*=\s*'?([^'\s]*)'?")
_NUMBER_AND_UNIT = re.compile(r"(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)\s*([a-z°]*)", re.IGNORECASE)
_FREQUENCY = re.compile(r"(\d+(?:[.,p]\d+)?)\s*([kmg]?hz)", re.IGNORECASE)
_THOUSANDS = re.compile(r"\d,\d{3}\s*mhz", re.IGNORECASE)
_PLANE = re.compile(r"(?<![a-z])([eh])[-_ ]?plane|^([eh])(?:[-_ ](?:co|cross|x[-_ ]?pol)\S*)?$")


@dataclass(frozen=True)
class FixedVariables:
    """What was held fixed for a column. HFSS writes it after the header's dash."""

    frequency_hz: float | None = None
    theta_deg: float | None = None
    phi_deg: float | None = None
    others: str = ""


@dataclass(frozen=True, eq=False)
class LevelMeaning:
    column: Column
    subject: str
    """The header in lower case, without what was held fixed."""
    part: Component
    form: LevelForm
    held: FixedVariables

    @property
    def in_db(self) -> bool:
        return "db" in self.subject or self.column.unit.lower().startswith("db")

    @property
    def plausibility(self) -> int:
        """Where some columns are plainly levels, the rest are something else."""
        return 2 if self.in_db else int(bool(_LEVEL_WORD.search(self.subject)))


@dataclass(frozen=True, eq=False)
class Levels:
    level_db: FloatArray
    scale: Scale
    warnings: tuple[str, ...] = ()


def level_unit(typed: str | None) -> str | None:
    units = {unit.lower(): unit for unit in LEVEL_UNITS}
    if typed is not None and typed.lower() not in units:
        raise InputError(f"'{typed}' is not a unit of levels. Use {', '.join(LEVEL_UNITS)}.")
    return None if typed is None else units[typed.lower()]


def meaning_of(column: Column) -> LevelMeaning:
    subject, dash, fixed = column.header.partition(" - ")
    if "=" not in fixed:
        subject, fixed = subject + dash + fixed, ""
    # `Gain(theta,phi)` is a function of direction, not a component.
    subject = re.sub(r"\((?:theta|θ), ?(?:phi|φ)\)", "", subject.lower())
    part: Component = next(
        (part for part, pattern in _PARTS.items() if re.search(pattern, subject)), "plain"
    )
    form: LevelForm = next(
        (form for form, pattern in _FORMS.items() if re.search(pattern, subject)), "level"
    )
    return LevelMeaning(column, subject, part, form, _fixed_variables(column.header, fixed))


def level_columns(columns: list[Column]) -> list[Column]:
    """Failing all else, `Gain at 1 m distance` is a gain."""
    possible = [column for column in columns if may_be_level(column)]
    if any(re.match(r"p_?r(?![a-z])", column.header, re.IGNORECASE) for column in possible):
        possible = [c for c in possible if not re.match(r"p_?t(?![a-z])", c.header, re.IGNORECASE)]
    return possible or [column for column in columns if _LEVEL_WORD.match(column.header.lower())]


def may_be_level(column: Column) -> bool:
    subject = column.header.partition(" - ")[0].lower()
    return not (_NOT_A_LEVEL.search(subject) or holds_frequencies(column))


def holds_frequencies(column: Column) -> bool:
    """Unlike a column of levels that is headed with its frequency."""
    named = is_frequency(column) or {"freq", "frequency"} & set(words(column))
    return bool(named) and not _FREQUENCY.search(column.header)


def _fixed_variables(header: str, fixed: str) -> FixedVariables:
    angles: dict[str, float] = {}
    others = []
    for key, value in _FIXED.findall(fixed):
        found = _NUMBER_AND_UNIT.fullmatch(value)
        if key.lower() in ("theta", "phi") and found:
            size = np.degrees(1) if found[2] == "rad" else 1
            angles[key.lower()] = float(found[1]) * size
        elif key.lower() != "freq":
            others.append(f"{key}={value}")
    stated = re.search(r"\bfreq='([^']*)'", fixed, re.IGNORECASE)
    frequency = _FREQUENCY.search(stated[1] if stated else header)
    hertz = _hertz(frequency) if frequency else None
    return FixedVariables(hertz, angles.get("theta"), angles.get("phi"), " ".join(others))


def _hertz(found: re.Match[str]) -> float:
    """Headers write 2.4 GHz as `2,4 GHz`, `2p4GHz` and `2,400 MHz` too."""
    number = re.sub("[,pP]", "" if _THOUSANDS.fullmatch(found[0]) else ".", found[1])
    return round(float(number) * HERTZ[found[2].lower()], 3)


def plane_named(name: str) -> Plane | None:
    found = _PLANE.search(name.lower())
    return None if not found else "E" if (found[1] or found[2]) == "e" else "H"


def phase_deg(meaning: LevelMeaning) -> FloatArray:
    values = meaning.column.values
    return np.degrees(values) if "ang_rad" in meaning.subject else degrees(meaning.column)


def read_levels(meaning: LevelMeaning, context: str, unit: str | None, name: str) -> Levels:
    """`context` is the header of the total, from which CST's components take their meaning."""
    subject = f"{meaning.subject} {context}"
    values = meaning.column.values
    quantity = next((each for each, word in _QUANTITIES.items() if re.search(word, subject)), None)
    warnings: tuple[str, ...] = ()
    if unit is None:
        unit, warnings = _unit_of(meaning, subject, quantity, name)
    if unit in ("linear", "voltage", "watts") and (values < 0).any():
        raise InputError(
            f"{name}: {_called(meaning)} is read as {unit} but has negative values. If they are "
            "decibels, add --unit dB."
        )
    if unit == "voltage":
        prefixed = _PREFIXED.search(f"{meaning.subject} {meaning.column.unit.lower()}")
        size = _PREFIXES[prefixed[1]] if prefixed else 1.0
        return Levels(floor_nulls(amplitude_db(values * size)), Scale(), warnings)
    if unit == "watts":
        milliwatts = 10 ** (DBM_AT_ONE[power_unit(meaning.column.unit) or "W"] / 10)
        return Levels(power_db(values * milliwatts), Scale("level", "dBm"))
    if unit == "attenuation":
        return Levels(floor_nulls(-values), Scale(), warnings)
    level_db = power_db(values) if unit == "linear" else floor_nulls(values)
    is_gain = quantity not in (None, "level")
    is_ratio = unit == "linear" and not (np.nanmax(values) == 1 or "%" in subject)
    absolute = is_gain and (is_ratio or bool(_SOLVER_HEADER.search(subject)))
    if unit in ("dBi", "dBd") or (absolute and unit != "dBm"):
        level_db = floor_nulls(level_db + DIPOLE_GAIN_DBI * (unit == "dBd"))
        return Levels(
            level_db, Scale(quantity if is_gain and quantity else "gain", "dBi"), warnings
        )
    shown: PatternUnit = "dBm" if unit == "dBm" else "dB"
    return Levels(level_db, Scale("level", shown), warnings)


def _unit_of(
    meaning: LevelMeaning, subject: str, quantity: PatternQuantity | None, name: str
) -> tuple[str, tuple[str, ...]]:
    values, stated = meaning.column.values, meaning.column.unit.lower()
    own = f"{meaning.subject} {stated}"
    if _ATTENUATION.search(own) and not (values < 0).any():
        return "attenuation", ()
    if meaning.in_db:
        found = re.search(r"db([idm])(?:c|l)?(?![a-z])", own)
        unit = f"dB{found[1] if found else ''}"
        return unit, _sign_warnings(meaning, unit)
    if power_unit(stated) in DBM_AT_ONE:
        return "watts", ()
    if _BARE_VOLTS.search(own) and not _FIELD.search(own):
        return "voltage", (
            f"{_called(meaning, 'The')} is read as an RF voltage. A square-law detector's output "
            "follows the power instead: for that, add --unit linear.",
        )
    if _VOLTS.search(subject) or (re.search(r"s\(?2,?1", own) and not (values < 0).any()):
        return "voltage", ()
    if (quantity or "power" in own or "w/m" in own) and (
        _LINEAR.search(own) or _SOLVER_HEADER.search(subject)
    ):
        return "linear", ()
    if (values < 0).any():
        return "dB", ()
    if ratio := _kind_of_ratio(own, float(np.nanmax(values))):
        return ratio, ()
    # In dBi a beam's nulls would be negative.
    if quantity not in (None, "level") and np.nanmin(values) < np.nanmax(values) / 10:
        return "linear", (
            f"{_called(meaning, 'The')} has no unit and no negative value, so it is read "
            "as a linear power ratio. --unit sets another.",
        )
    raise InputError(
        f"{name}: {_called(meaning)} runs from {np.nanmin(values):g} to {np.nanmax(values):g} and "
        "could be decibels, a power ratio, a voltage or an attenuation. Say which with --unit: "
        f"{', '.join(LEVEL_UNITS)}."
    )


def _kind_of_ratio(header: str, highest: float) -> str | None:
    """For levels that are said to be linear, or are normalised to 1 or 100 %."""
    is_share = np.isclose(highest, 100 if "%" in header else 1, rtol=0.02)
    normalised = is_share and (highest in (1, 100) or re.search("norm|relative|max|%", header))
    of_powers, of_fields = _RATIO_OF_POWERS.search(header), _RATIO_OF_FIELDS.search(header)
    if not (normalised or _LINEAR.search(header)) or bool(of_powers) == bool(of_fields):
        return None
    return "linear" if of_powers else "voltage"


def _sign_warnings(meaning: LevelMeaning, unit: str) -> tuple[str, ...]:
    """Levels that were typed without their minus signs turn the pattern inside out."""
    lowest, highest = np.nanmin(meaning.column.values), np.nanmax(meaning.column.values)
    counts_down = unit == "dB" and lowest == 0 < highest
    too_strong = unit == "dBm" and lowest > _HIGHEST_RECEIVED_DBM and "irp" not in meaning.subject
    if not (counts_down or too_strong):
        return ()
    return (
        f"{_called(meaning, 'The')} runs from {lowest:g} up to {highest:g}, and the highest is "
        "taken as the peak. If they are losses or lack minus signs, add --unit attenuation.",
    )


def _called(meaning: LevelMeaning, article: str = "the") -> str:
    header = meaning.column.header
    return f"{article} column '{header}'" if header else f"{article} level column"
