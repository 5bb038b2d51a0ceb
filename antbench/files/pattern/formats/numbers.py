"""Rows of numbers in a file whose format says how many there must be."""

import re
from collections.abc import Sequence

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.text import split_lines

NUMBER = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?"
# A signature is looked for in this many characters at the start of a file.
HEAD = 20_000
Line = tuple[int, str]
"""A line's number in the file, and its text."""
# Fortran writes 1E-100 as 1-100, and may write D for E.
_FORTRAN_EXPONENT = re.compile(r"(?<=\d)[dD](?=[+-]?\d)|(?<=\.\d)(\d*)(?=[+-]\d{3}(?!\S))")
_LARGEST = 1e30


def filled_lines(text: str, name: str) -> list[Line]:
    """Without the empty cells that a spreadsheet adds at the end of a row."""
    stripped = (line.strip().rstrip(",;\t ") for line in split_lines(text, name))
    return [(number, line) for number, line in enumerate(stripped, start=1) if line]


def numbers_in(text: str, count: int) -> list[float] | None:
    """The `count` numbers of a row, separated by spaces, tabs, semicolons or commas."""
    if len(text) > size_limits.LONGEST_ROW or "_" in text:
        return None
    text = text.replace('"', " ").replace(";", " ")
    for cells in (text.replace(",", " ").split(), text.replace(",", ".").split()):
        if len(cells) == count:
            try:
                return [_number(cell) for cell in cells]
            except ValueError:
                return None
    return None


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return float(_FORTRAN_EXPONENT.sub(r"\1e", cell[:100]))


def number_rows(lines: Sequence[Line], width: int, name: str) -> FloatArray:
    """One row for each line. A level of -inf stays far below any other."""
    size_limits.check_points(len(lines), name)
    size_limits.check_width(width, size_limits.MAX_COLUMNS * 4, "columns", name)
    if not lines:
        raise damaged(name, "a table has no rows")
    try:
        rows = np.loadtxt([text for _, text in lines], ndmin=2, comments=None)
    except ValueError:
        rows = np.empty(0)
    if rows.shape != (len(lines), width):
        rows = np.array([_row(line, width, name) for line in lines])
    rows[rows == -np.inf] = -_LARGEST
    if (unusable := ~(np.abs(rows) <= _LARGEST).all(axis=1)).any():
        raise _bad_row(lines[int(unusable.argmax())], width, name)
    return rows


def _row(line: Line, width: int, name: str) -> list[float]:
    if (numbers := numbers_in(line[1], width)) is None:
        raise _bad_row(line, width, name)
    return numbers


def _bad_row(line: Line, width: int, name: str) -> InputError:
    wanted = "a number" if width == 1 else f"a row of {width} numbers"
    return InputError(
        f"{name}, line {line[0]}: '{' '.join(line[1][:200].split())[:50]}' is not {wanted}. The "
        "file is cut off or damaged; export or copy it again."
    )


def complex_columns(rows: FloatArray) -> list[ComplexArray]:
    """From columns that are real and imaginary parts in turn."""
    return list((rows[:, 0::2] + 1j * rows[:, 1::2]).T)


def check_announced(found: int, announced: float, what: str, name: str) -> None:
    if found != announced:
        raise damaged(name, f"it announces {announced:.10g} {what} and has {found}")


def damaged(name: str, problem: str) -> InputError:
    return InputError(f"{name} is cut off or damaged: {problem}. Export or copy it again.")
