"""Which columns of a gain table hold the gain and its uncertainty, and in which units."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError
from antbench.files.table.column_flag import Role, Vocabulary, assign_columns, parse_columns
from antbench.files.table.model import Column, DataBlock
from antbench.files.table.words import in_english, in_latin_units
from antbench.units import DIPOLE_GAIN_DBI, HERTZ_PER_UNIT

_VOCABULARY: Vocabulary = {
    "freq": tuple(HERTZ_PER_UNIT),
    "gain": ("dBi", "dBd", "linear"),
    "af": ("dB/m",),
    "u": ("dB", "%"),
}
_UNCERTAINTY = re.compile(
    r"uncert|^u(?![a-z])|(?:±|\+/-)(?!\s*\d)|toleran|accura|error"
    r"|unsicher|incert|onzeker|погреш|неопред|不确定",
    re.IGNORECASE,
)
_NOT_A_GAIN = re.compile(
    r"factor|(?<![a-z])ac?f(?![a-z])|db/m|db\(1/m|s\d\d|swr|return|loss|atten|db[mwµμu]|beam|deg"
    r"|efficien|phase|axial|reflect|impedance|front|f/b|isolation|temperature|distance|angle"
    r"|(?<![a-z])(?:st?[(\[]\d|no\.?$|index|effi?c?\b(?!\W*gain))|^#"
)
_ANTENNA_FACTOR = re.compile(
    r"ant\w*[ ._-]*fa[ck]t|(?<![a-z])(?:ac?f|afe|k-fa[ck]tor)(?![a-z])|db ?\(?1?/m|db ?\(?m\^?-1"
    r"|fac?te?u?o?r d\w? ?'?anten|калибровк|天线[系因]"
)
# A spectrum analyser's correction file names the unit that it makes: dBµV/m, or `DBUV_M`.
_FACTOR_TITLE = re.compile(r"ant\w*[ ._-]*fa[ck]t|db[µμu]v[/_]m")
# A cable's loss is in dB/m too. A loop's magnetic factor and a transmit factor have other formulas.
_OTHER_FACTOR = re.compile(r"loss|atten|cable|s/m|magnetic|transmit|(?<![a-z])(?:taf|afh)|v/m")
# HFSS gives a ratio empty brackets. `Abs. gain` and `linear polarisation` are no ratios.
_LINEAR = re.compile(
    r"numeric|(?<![a-z])(?:(?:num|lin|linear|ratio)(?![a-z]|\.?[ -]pol)|abs ?\()|\[ *\]"
)
_OTHER_TITLE = re.compile(r"\b(?:S[12]{2}|(?:return|cable|insertion) loss)\b", re.IGNORECASE)
_LENGTH_UNITS = ("m", "cm", "mm", "um", "mil", "in")
_CONDITION = re.compile(r"solid angle|(?:@|\bat\b)[^(\[]*(?:distance|angle|temperature)")
_COMPONENT = re.compile(r"[lr]hcp|theta|phi|l3[xy]|co.?pol|cross|x.?pol")
_GAIN_WORD = re.compile(r"gain|guadagno|^g\b")
# G = 4π η / (R λ² AF²), with R = 50 Ω and the frequency in MHz.
_ANTENNA_FACTOR_DB = 10 * math.log10(4 * math.pi * 376.730313 / 50 / 299.792458**2)
_ROUNDING_DB = 0.15


@dataclass(frozen=True)
class GainColumns:
    frequency: Column
    gain: Column
    unit: str
    """dBi, dBd, linear, or dB/m for an antenna factor."""
    uncertainty: Column | None = None
    warnings: tuple[str, ...] = ()

    def gain_dbi(self, values: FloatArray, frequency_hz: FloatArray) -> FloatArray:
        if self.unit == "dB/m":
            return _gain_of_factor_dbi(values, frequency_hz)
        return values + (DIPOLE_GAIN_DBI if self.unit == "dBd" else 0.0)

    @property
    def values_db(self) -> FloatArray:
        values = self.gain.values
        return (
            10 * np.log10(np.where(values > 0, values, np.nan)) if self.unit == "linear" else values
        )


def describes_gain(columns: str) -> bool:
    """Whether this `--columns` is for a gain table, and not for a file of readings."""
    return bool(re.search(r"(?:^|[,;])\W*(?:gain|af)\W*(?:[:,;]|$)", columns, re.IGNORECASE))


def described_columns(typed: str, block: DataBlock, axis: Column | None, name: str) -> GainColumns:
    """`axis` holds the frequencies where a start and a step gave them."""
    pairs = assign_columns(parse_columns(typed, _VOCABULARY), block, name)
    pairs += [(Role("freq"), axis)] if axis else []
    axes, gains, limits = (
        [(role, column) for role, column in pairs if role.name in names]
        for names in (("freq",), ("gain", "af"), ("u",))
    )
    if len(axes) != 1 or len(gains) != 1 or len(limits) > 1:
        raise InputError(
            f"--columns must name for {name} one freq (or give --axis-start and --axis-step), one "
            "gain or af, and at most one u."
        )
    frequency, *uncertainty = (replace(c, unit=r.unit or c.unit) for r, c in (*axes, *limits))
    role, gain = gains[0]
    unit = "dB/m" if role.name == "af" else role.unit or stated_unit(gain, block) or "dBi"
    return GainColumns(frequency, gain, unit, uncertainty[0] if uncertainty else None)


def likeliest_gains(columns: list[Column], axis: Column) -> list[Column]:
    """The columns that could be the gain, or else an antenna factor. One, if the table is clear."""
    columns = [column for column in columns if not is_uncertainty(column)]
    possible = [c for c in columns if not _NOT_A_GAIN.search(_label(c))]
    named = [c for c in columns if re.search("db[id]", _label(c))]
    factors = [c for c in columns if is_antenna_factor(c)]
    if not any(_GAIN_WORD.search(_label(c)) or c in named for c in possible):
        agreeing = [c for c in possible if any(_is_gain_of(c, each, axis) for each in factors)]
        possible = named or agreeing or factors or possible
    for pattern in (r"gain|dbi|dbd|^g\b", "gain", r"reali[sz]ed", r"db", "dbi"):
        matching = [c for c in possible if re.search(pattern, _label(c))]
        possible = matching or possible
    wholes = [c for c in possible if not _COMPONENT.search(_label(c))]
    if len(wholes) == 1 and "total" in _label(wholes[0]):
        return wholes
    return [
        column
        for at, column in enumerate(possible)
        if not (at and np.array_equal(column.values, possible[0].values, equal_nan=True))
    ]


def _is_gain_of(column: Column, factor: Column, axis: Column) -> bool:
    """Whether it is the gain that this antenna factor gives, in some unit of frequency."""
    hertz_per_unit = np.array(list(HERTZ_PER_UNIT.values()))[:, None]
    gains_dbi = _gain_of_factor_dbi(factor.values, axis.values * hertz_per_unit)
    return bool((np.abs(gains_dbi - column.values) < _ROUNDING_DB).all(axis=1).any())


def _gain_of_factor_dbi(factor_db: FloatArray, frequency_hz: FloatArray) -> FloatArray:
    return np.asarray(20 * np.log10(frequency_hz / 1e6) - factor_db + _ANTENNA_FACTOR_DB)


def guessed_columns(
    axis: Column, gain: Column, others: list[Column], block: DataBlock, name: str
) -> GainColumns:
    label, unit, warnings = _label(gain), stated_unit(gain, block), []
    called = f"the column '{gain.header}'" if gain.header else "its second column"
    if unit is None:
        or_factor = " For an antenna factor, add --columns freq,af." * (not gain.header)
        warnings.append(f"{called} names no unit of gain, and is read as dBi.{or_factor}")
    if unit == "dB/m" and not is_antenna_factor(gain):
        warnings.append(f"its title names an antenna factor, so {called} is read as one.")
    if "dbic" in label:
        warnings.append(
            "its gains are in dBic, and hold for a source of the same circular polarisation. With "
            "a linear source they are 3 dB too high, and so is the result."
        )
    if "directivity" in label:
        warnings.append(f"{called} is read as the gain, which is lower by the antenna's losses.")
    uncertainty = next(filter(is_uncertainty, others), None)
    unread = [c for c in others if c not in (gain, uncertainty) and _may_be_another_gain(c, gain)]
    if unread:
        listed = ", ".join(f"'{column.header[:40]}'" for column in unread[:5])
        warnings.append(f"{called} is read, and not {listed}. --columns chooses another.")
    return GainColumns(
        axis, gain, unit or "dBi", uncertainty, tuple(f"{name}: {w}" for w in warnings)
    )


def _may_be_another_gain(column: Column, gain: Column) -> bool:
    """Unlike another quantity, the same gain in another unit, or the gain before mismatch."""
    label = _label(column)
    if _NOT_A_GAIN.search(label) or is_uncertainty(column):
        return False
    is_setting = np.ptp(column.values) == 0 < np.ptp(gain.values) or column.unit in _LENGTH_UNITS
    if is_setting and not _GAIN_WORD.search(label):
        return False
    is_part = _COMPONENT.search(label) and "total" in _label(gain)
    if _GAIN_WORD.search(label) and re.search("reali[sz]ed", _label(gain)) and not is_part:
        return False
    twins = column.values, 10 * np.log10(np.abs(column.values)), column.values + DIPOLE_GAIN_DBI
    return not any(np.allclose(each, gain.values, atol=0.1, equal_nan=True) for each in twins)


def is_uncertainty(column: Column) -> bool:
    return bool(_UNCERTAINTY.search(column.header))


def is_antenna_factor(column: Column) -> bool:
    label = _label(column)
    return bool(_ANTENNA_FACTOR.search(label)) and not _OTHER_FACTOR.search(label)


def stated_unit(gain: Column, block: DataBlock) -> str | None:
    """As the header says, or else the lines above it."""
    label, notes = _label(gain), in_latin_units(" ".join(block.notes)[-5000:]).lower()
    is_unnamed = not (_GAIN_WORD.search(label) or re.search("gain|db[id]", notes))
    is_titled = is_unnamed and _FACTOR_TITLE.search(notes) and not re.search("s/m|magnetic", notes)
    if (is_antenna_factor(gain) or is_titled) and not re.search("db[id]", label):
        return "dB/m"
    if "db" not in label and _LINEAR.search(label):
        return "linear"
    for text in (label, notes):
        if re.search("db[id]", text):
            return "dBi" if "dbi" in text else "dBd"
    return "dBi" if _GAIN_WORD.search(label) and "db" in label else None


def titled_quantity(column: Column, block: DataBlock) -> str | None:
    """What an unnamed column holds instead of a gain, as an analyser's export says above it."""
    notes = " ".join(in_english(note[:300]) for note in block.notes[-50:])
    if stated_unit(column, block) or re.search("gain", f"{_label(column)} {notes}", re.IGNORECASE):
        return None
    found = _OTHER_TITLE.search(notes)
    return found[0] if found else None


def expanded_db(uncertainty: Column) -> FloatArray:
    label, values = _label(uncertainty), np.abs(uncertainty.values)
    in_db = 10 * np.log10(1 + values / 100) if uncertainty.unit == "%" else values
    return np.asarray(
        in_db * (2 if re.search(r"k ?= ?1\b|standard unc|1 ?(σ|sigma)", label) else 1)
    )


def _label(column: Column) -> str:
    """In English, and without the conditions: what HFSS held fixed, or `at 3 m distance`."""
    header = re.sub(r" - .*=.*", "", column.header[:300])
    english = f"{in_english(in_latin_units(header))} {column.unit}".lower().strip()
    return _CONDITION.sub("", english) if _GAIN_WORD.search(english) else english
