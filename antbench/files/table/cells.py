"""Cells of a table as numbers: decimal commas, grouped digits and units."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError
from antbench.files.frequency_units import HERTZ
from antbench.units import DBM_AT_ONE, DBM_AT_ZERO

# In their own letter case, since NW and PW are also words in headers.
_POWER_UNITS = "|".join(unit.replace("u", "[uµμ]") for unit in (*DBM_AT_ZERO, *DBM_AT_ONE))
UNIT = (
    r"(?:[kmgt]?hz|db[a-z]{0,2}|deg(?:rees?|\.)?|°|º|rad(?:ians?)?|ohms?|Ω|%|[mµμunp]?s|[mc]?m"
    rf"|[mµμu]?w|(?-i:{_POWER_UNITS})|:1)"
)

# KC901 rows begin with `F:` and Anritsu's with `P_12=`; an apostrophe marks a number kept as text.
_NUMBER = re.compile(
    r"(?:F:|P_\d+=|')?\s*(?P<sign>[+-]?)\s?"
    r"(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d{1,3}(?:,\d{3})+\.\d*|\d{1,3}(?:\.\d{3})+,\d+"
    r"|\d{1,3}(?:,\d{3}){2,}|\d{1,3}(?:\.\d{3}){2,}|\d+(?:\.\d*|,\d+)?|[.,]\d+|inf(?:inity)?|nan)"
    rf"(?P<exponent>(?<=[\d.])e[+-]?\d+)?\s*(?P<unit>{UNIT}|(?-i:[kMG]))?",
    re.IGNORECASE,
)
_MAYBE_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# Spreadsheets can show -3.5 as (3.5) or 3.5-.
_ACCOUNTING = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_REAL = r"\d+(?:\.\d*)?(?:e[+-]?\d+)?"
_RECTANGULAR = re.compile(
    rf"\(?([+-]?{_REAL}) ?([+-]) ?(?:[ij] ?({_REAL})|({_REAL}) ?[ij])\)?", re.I
)
_POLAR = re.compile(rf"([+-]?{_REAL})(?: / | ?∠ ?)([+-]?{_REAL})°?", re.IGNORECASE)
_LONGEST_NUMBER = 100


@dataclass(frozen=True)
class Numbers:
    values: FloatArray
    unit: str = ""


def is_number(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return bool(cell) and not cell[:2].isalpha() and bool(_match(cell) or complex_halves(cell))
    return "_" not in cell


def complex_halves(cell: str) -> tuple[str, str, str] | None:
    """`0.1-0.2j`, or ADS's `0.5 / -30`, as its form (`ri` or `polar`) and its two numbers."""
    if found := _RECTANGULAR.fullmatch(cell[:_LONGEST_NUMBER]):
        return "ri", found[1], found[2] + (found[3] or found[4])
    found = _POLAR.fullmatch(cell[:_LONGEST_NUMBER])
    return ("polar", found[1], found[2]) if found else None


def _match(cell: str) -> re.Match[str] | None:
    if len(cell) > _LONGEST_NUMBER:
        return None
    negative = _ACCOUNTING.fullmatch(cell)
    return _NUMBER.fullmatch(f"-{negative[1] or negative[2]}" if negative else cell)


def first_number(cell: str) -> float:
    """Good enough to tell whether a column rises; `read_numbers` settles the marks."""
    found = _match(cell)
    return _value(found, ",.") if found else math.nan


def read_numbers(
    columns: Sequence[Sequence[str]],
    units: Sequence[str],
    rows: Sequence[tuple[int, str, object]],
    name: str,
) -> tuple[list[Numbers], list[str]]:
    """Each column's values, NaN where a cell holds none, and warnings.

    `units` are those of the headers. A number such as 2,440 is read by what the other cells of
    its column, or else of its table, show the decimal mark to be.
    """
    plain = [_plain_floats(cells) for cells in columns]
    if all(values is not None for values in plain):
        return [Numbers(v, u) for v, u in zip(plain, units, strict=True) if v is not None], []
    matches = [list(map(_match, cells)) for cells in columns]
    marks = [{_decimal_mark(found) for found in column if found} - {""} for column in matches]
    table_marks = set().union(*marks)
    # Where commas are decimal marks, semicolons separate the cells.
    if not table_marks and any(_has_semicolon_cells(text) for _, text, _ in rows[:5]):
        has_comma = any(found and "," in found["digits"] for column in matches for found in column)
        table_marks = {","} if has_comma else set()
    warnings = ["Commas in numbers are read as decimal marks."] if "," in table_marks else []
    numbers = []
    for column, own_marks, unit in zip(matches, marks, units, strict=True):
        decimal = "".join(own_marks or table_marks)
        for found, (line, _, _) in zip(column, rows, strict=True):
            if found and _may_be_grouped(found) and found["digits"][-4] not in decimal:
                warnings += _grouping_warnings(found, decimal, line, name)
                break
        values = np.array([_value(found, decimal or ".") if found else np.nan for found in column])
        numbers.append(_in_one_unit(values, column, unit, name))
    return numbers, warnings


def _has_semicolon_cells(row: str) -> bool:
    """A semicolon in a remark separates nothing."""
    return ";" in row and any(is_number(cell.strip(' "')) for cell in row.split(";"))


def _plain_floats(cells: Sequence[str]) -> FloatArray | None:
    try:
        return None if "_" in "".join(cells) else np.array(list(map(float, cells)))
    except ValueError:
        return None


def _may_be_grouped(found: re.Match[str]) -> bool:
    return bool(_MAYBE_GROUPED.fullmatch(found["digits"])) and not found["exponent"]


def _decimal_mark(found: re.Match[str]) -> str:
    """The decimal mark that this number proves, if any."""
    digits = found["digits"]
    marks = [character for character in digits if character in ".,"]
    if not marks or _may_be_grouped(found):
        return ""
    if marks.count(marks[-1]) > 1:
        return "." if marks[-1] == "," else ","
    return marks[-1]


def _grouping_warnings(found: re.Match[str], decimal: str, line: int, name: str) -> list[str]:
    digits = found["digits"]
    if not decimal and "." in digits:
        return []
    whole = re.sub("[.,]", "", digits)
    if not decimal:
        raise InputError(
            f"{name}, line {line}: {digits} can mean {whole} or {digits.replace(',', '.')}. "
            "Save the table with decimal points and no thousands separators."
        )
    return [f"{digits} on line {line} is read as {whole}, since the decimal mark is '{decimal}'."]


def _value(found: re.Match[str], decimal_marks: str) -> float:
    digits = re.sub(r"[ '’]", "", found["digits"])
    decimal = _decimal_mark(found) or decimal_marks
    for mark in ".,":
        if mark not in decimal:
            digits = digits.replace(mark, "")
    return float(found["sign"] + digits.replace(",", ".") + (found["exponent"] or ""))


def _in_one_unit(
    values: FloatArray, column: Sequence[re.Match[str] | None], header_unit: str, name: str
) -> Numbers:
    typed = [(found["unit"] or "") if found else "" for found in column]
    typed = [f"{unit}Hz" if unit in ("k", "M", "G") else unit for unit in typed]
    distinct = {unit.lower(): unit for unit in typed if unit}
    if not distinct:
        return Numbers(values, header_unit)
    if distinct.keys() <= HERTZ.keys():
        unit = header_unit if header_unit.lower() in HERTZ else next(iter(distinct.values()))
        if len(distinct) > 1 and unit != header_unit:
            values = np.where([bool(each) for each in typed], values, np.nan)
        sizes = np.array([HERTZ[(each or unit).lower()] for each in typed])
        return Numbers(values * (sizes / HERTZ[unit.lower()]), unit)
    if len(distinct) > 1 and np.count_nonzero(~np.isnan(values)) > len(values) / 2:
        raise InputError(
            f"{name} mixes {' and '.join(distinct.values())} in one column. Use one unit."
        )
    return Numbers(values, next(iter(distinct.values())))
