"""A column's values as levels in dB, with their unit taken from the header or the values."""

import re
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, FloatArray, amplitude_db
from antbench.analysis.pattern.model import (
    PatternQuantity,
    Scale,
    floor_nulls,
    power_db,
)
from antbench.errors import InputError
from antbench.files.pattern.checks import HIGHEST_LEVEL
from antbench.files.pattern.guessed.angles import degrees
from antbench.files.pattern.guessed.meaning import LevelMeaning
from antbench.files.pattern.guessed.values import UnclearTableError
from antbench.files.pattern.series import EIRP
from antbench.units import DBM_AT_ONE, DBM_AT_ZERO, DIPOLE_GAIN_DBI, power_unit

LEVEL_UNITS = ("dB", "dBi", "dBd", *DBM_AT_ZERO, *DBM_AT_ONE, "linear", "voltage", "attenuation")

_QUANTITIES: dict[PatternQuantity, str] = {
    "level": r"normali[sz]e|(?<![a-z])norm(?![a-z])|relative|/ ?\w?_?max",
    "realized_gain": r"reali[sz]ed|grlz",
    "directivity": r"directivity|(?<![a-z])dir(?:\.| |$|total|theta|phi|[lr]hcp)",
    "gain": "gain",
}
_ATTENUATION = re.compile(r"atten|loss|verlust|perte|p[eé]rdida")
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


@dataclass(frozen=True, eq=False)
class Levels:
    level_db: FloatArray
    scale: Scale
    warnings: tuple[str, ...] = ()


def level_unit(typed: str | None) -> str | None:
    units = {unit.lower(): unit for unit in LEVEL_UNITS}
    plain = (typed or "").casefold().replace("μ", "u")
    if typed is not None and plain not in units:
        raise InputError(f"'{typed}' is not a unit of levels. Use {', '.join(LEVEL_UNITS)}.")
    return None if typed is None else units[plain]


def phase_deg(meaning: LevelMeaning) -> FloatArray:
    values = meaning.column.values
    if meaning.unit:
        return np.degrees(values) if meaning.unit == "rad" else values
    return np.degrees(values) if "ang_rad" in meaning.subject else degrees(meaning.column)


def read_levels(meaning: LevelMeaning, context: str, unit: str | None, name: str) -> Levels:
    """`context` is the header of the total, from which CST's components take their meaning."""
    subject = f"{meaning.subject} {context}"
    values = meaning.column.values
    named = (each for each, word in _QUANTITIES.items() if re.search(word, subject))
    quantity, unit = meaning.quantity or next(named, None), meaning.unit or unit
    warnings: tuple[str, ...] = ()
    if unit is None:
        unit, warnings = _unit_of(meaning, subject, quantity, name)
    if unit in ("linear", "voltage", *DBM_AT_ONE) and (values < 0).any():
        raise UnclearTableError(
            f"{name}: {_called(meaning)} is read as {unit} but has negative values."
        )
    if unit == "voltage":
        prefixed = _PREFIXED.search(f"{meaning.subject} {meaning.column.unit.lower()}")
        size = _PREFIXES[prefixed[1]] if prefixed else 1.0
        return Levels(floor_nulls(amplitude_db(values * size)), Scale(), warnings)
    if unit in DBM_AT_ONE:
        return _powers(power_db(values), DBM_AT_ONE[unit], meaning, warnings)
    if unit in DBM_AT_ZERO:
        return _powers(floor_nulls(values), DBM_AT_ZERO[unit], meaning, warnings)
    if unit == "attenuation":
        return Levels(floor_nulls(-values), Scale(), warnings)
    level_db = power_db(values) if unit == "linear" else floor_nulls(values)
    is_gain = quantity not in (None, "level")
    is_ratio = unit == "linear" and not (np.nanmax(values) == 1 or "%" in subject)
    absolute = is_gain and (is_ratio or bool(_SOLVER_HEADER.search(subject)))
    if unit in ("dBi", "dBd") or absolute or (is_gain and meaning.quantity):
        if np.nanmax(level_db) > HIGHEST_LEVEL["dBi"] and not meaning.unit:
            raise UnclearTableError(
                f"{name}: {_called(meaning)} reaches {np.nanmax(level_db):g} dBi, which no "
                "antenna does."
            )
        level_db = floor_nulls(level_db + DIPOLE_GAIN_DBI * (unit == "dBd"))
        return Levels(
            level_db, Scale(quantity if is_gain and quantity else "gain", "dBi"), warnings
        )
    return Levels(level_db, Scale(), warnings)


def _powers(
    level_db: FloatArray, to_dbm: float, meaning: LevelMeaning, warnings: tuple[str, ...]
) -> Levels:
    """ERP is stated against a dipole, and EIRP against an isotropic antenna."""
    radiated = re.search(r"(?<![a-z])e\.?(i\.?)?r\.?p(?![a-z])", meaning.subject)
    to_dbm += DIPOLE_GAIN_DBI if radiated and not radiated[1] else 0.0
    level_dbm = floor_nulls(np.where(level_db <= FLOOR_DB, FLOOR_DB, level_db + to_dbm))
    return Levels(level_dbm, EIRP if radiated else Scale("level", "dBm"), warnings)


def _unit_of(
    meaning: LevelMeaning, subject: str, quantity: PatternQuantity | None, name: str
) -> tuple[str, tuple[str, ...]]:
    values, stated = meaning.column.values, meaning.column.unit.lower()
    own = f"{meaning.subject} {stated}"
    if _ATTENUATION.search(own) and not (values < 0).any():
        return "attenuation", ()
    if meaning.in_db:
        unit = stated_unit(meaning) or "dB"
        return unit, _sign_warnings(meaning, unit)
    if watts := power_unit(stated):
        return watts, ()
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
    raise UnclearTableError(
        f"{name}: {_called(meaning)} runs from {np.nanmin(values):g} to {np.nanmax(values):g} and "
        "could be decibels, a power ratio, a voltage or an attenuation.",
        f"That unit, or --unit, is one of {', '.join(LEVEL_UNITS)}.",
    )


def stated_unit(meaning: LevelMeaning) -> str | None:
    """The kind of decibel that the header names, if it names one."""
    own = f"{meaning.subject} {meaning.column.unit.lower()}"
    found = re.search(r"db([id])[cl]?(?![a-z])", own)
    return _decibels_of_power(own) or f"dB{found[1] if found else ''}" if meaning.in_db else None


def _decibels_of_power(header: str) -> str | None:
    """dBm, dBW, dBmV or dBµV. A field strength, in dBµV/m, is no power."""
    if re.search(r"db ?\(?[mµμu]?[vw] ?/ ?m", header):
        return None
    found = re.search(r"db[ (]?(mw?|w|[mµμu]v)(?![a-z])", header)
    return power_unit(f"dB{found[1].replace('mw', 'm')}") if found else None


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
    too_strong = (
        unit == "dBm"
        and lowest > _HIGHEST_RECEIVED_DBM
        and not re.search("irp|erp", meaning.subject)
    )
    if not (counts_down or too_strong):
        return ()
    return (
        f"{_called(meaning, 'The')} runs from {lowest:g} up to {highest:g}, and the highest is "
        "taken as the peak. If they are losses or lack minus signs, add --unit attenuation.",
    )


def _called(meaning: LevelMeaning, article: str = "the") -> str:
    header = meaning.column.header
    return f"{article} column '{header}'" if header else f"{article} level column"
