"""What each column beside the angles holds, as its header says."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from antbench.analysis.pattern.model import PatternQuantity
from antbench.files.frequency_units import HERTZ
from antbench.files.pattern.guessed.angles import words
from antbench.files.pattern.series import Component
from antbench.files.table.frequency_column import is_frequency
from antbench.files.table.model import Column
from antbench.files.table.words import in_english, in_latin_units

LevelForm = Literal["level", "phase", "real", "imaginary"]

_PARTS: dict[Component, str] = {
    "cross": r"cross|(?<![a-z])(?:x[-_ ]?pol|xp(?![a-z])|cx)",
    "co": r"(?<![a-z])co(?:[-_ ]?pol|(?![a-z]))|copolar",
    "left": r"lhcp|\(left",
    "right": r"rhcp|\(right",
    "theta": r"(?:theta|θ)(?![\s_]*[=\d]|\s-\d)",
    "phi": r"(?:phi|φ)(?![\s_]*[=\d]|\s-\d)",
    "total": r"total|(?<![a-z])tot(?![a-z])|abs ?\((?:dir|gain|grlz|[eph] *\))",
}
_FORMS: dict[LevelForm, str] = {
    "phase": r"phase(?!d)|(?<![a-z])pha(?![a-z])|ang_(?:deg|rad)|(?<![a-z])arg(?![a-z])"
    r"|s(?:21|12)[\W_]*(?:deg|rad)",
    "real": r"(?<![a-z])(?:real|re)(?![a-z]|\.? gain)",
    "imaginary": r"(?<![a-z])(?:imag(?:inary)?|im)(?![a-z])",
}
_NOT_A_LEVEL = re.compile(
    r"ax(?:ial|\.)? ?_?ratio|(?<![a-z])(?:time|timestamp|date|index|no|nr|id|count|temp\w*|std\w*|"
    r"sd|sigma|variance|deviation|"
    r"uncertainty|error|tilt|s11|s22|v?swr|noise|step|point|sample|distance)(?![a-z])|^#$"
    r"|(?:return|cable|mismatch)[ _]?loss|efficiency|reflection|impedance|resistance|reactance"
    r"|(?<![a-z])ar(?![a-z])|(?<![a-z])s[t(]{0,2}(?:1,?1|2,?2)(?!\d)|(?<![a-z])limit"
    r"|(?<![a-z])(?:tx|transmit\w*|source|generator)[ _]?(?:power|level)"
)
_LEVEL_WORD = re.compile(r"gain|level|power|ampl|mag|rssi|s21|signal|field|volt|abs|dir|atten")
_FIXED = re.compile(r"([\w$]+)\s*=\s*'?([^'\s]*)'?")
_NUMBER_AND_UNIT = re.compile(r"(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)\s*([a-z°]*)", re.IGNORECASE)
_FREQUENCY = re.compile(r"(\d{1,15}(?:[.,p]\d+)?)\s*([kmg]?hz)", re.IGNORECASE)
_THOUSANDS = re.compile(r"\d,\d{3}\s*mhz", re.IGNORECASE)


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
    unit: str | None = None
    quantity: PatternQuantity | None = None
    """These two as the user described the column."""

    @property
    def in_db(self) -> bool:
        return "db" in self.subject or self.column.unit.lower().startswith("db")

    @property
    def plausibility(self) -> int:
        """Where some columns are plainly levels, the rest are something else."""
        return 2 if self.in_db else int(bool(_LEVEL_WORD.search(self.subject)))


def meaning_of(column: Column) -> LevelMeaning:
    subject, dash, fixed = column.header.partition(" - ")
    if "=" not in fixed:
        subject, fixed = subject + dash + fixed, ""
    # `Gain(theta,phi)` is a function of direction, not a component.
    subject = re.sub(r"\((?:theta|θ), ?(?:phi|φ)\)", "", _english(subject))
    part: Component = next(
        (part for part, pattern in _PARTS.items() if re.search(pattern, subject)), "plain"
    )
    form: LevelForm = next(
        (form for form, pattern in _FORMS.items() if re.search(pattern, subject)), "level"
    )
    return LevelMeaning(column, subject, part, form, _fixed_variables(column.header, fixed))


def _english(header: str) -> str:
    return in_english(in_latin_units(header)).lower()


def level_columns(columns: list[Column]) -> list[Column]:
    """Failing all else, `Gain at 1 m distance` is a gain."""
    possible = [column for column in columns if may_be_level(column)]
    if any(re.match(r"p_?r(?![a-z])", column.header, re.IGNORECASE) for column in possible):
        possible = [c for c in possible if not re.match(r"p_?t(?![a-z])", c.header, re.IGNORECASE)]
    return possible or [column for column in columns if _LEVEL_WORD.match(_english(column.header))]


def may_be_level(column: Column) -> bool:
    subject = _english(column.header.partition(" - ")[0])
    return not (_NOT_A_LEVEL.search(subject) or holds_frequencies(column))


def holds_frequencies(column: Column) -> bool:
    """Unlike a column of levels that is headed with its frequency, or a normalised F(θ)."""
    if (
        column.header.lower() == "f"
        and np.nanmin(column.values) < np.nanmax(column.values) / 2 <= 0.5
    ):
        return False
    named = is_frequency(column) or {"freq", "frequency"} & set(words(column))
    return bool(named) and not frequency_in(column.header)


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
    hertz = frequency_in(stated[1] if stated else header)
    return FixedVariables(hertz, angles.get("theta"), angles.get("phi"), " ".join(others))


def frequency_in(text: str) -> float | None:
    """Headers write 2.4 GHz as `2,4 GHz`, `2p4GHz` and `2,400 MHz` too."""
    if not (found := _FREQUENCY.search(in_latin_units(text[:1000]))):
        return None
    number = re.sub("[,pP]", "" if _THOUSANDS.fullmatch(found[0]) else ".", found[1])
    return round(float(number) * HERTZ[found[2].lower()], 3) or None
