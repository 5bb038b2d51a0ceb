"""Bare levels: one column or one row of numbers, whose axis is given as a start and a step."""

import re

from antbench.files import size_limits
from antbench.files.table.cells import is_number, read_numbers
from antbench.files.table.headers import split_unit
from antbench.files.table.model import Column, DataBlock, DataTable
from antbench.files.table.spreadsheet import read_sheets
from antbench.files.text import decode, is_workbook, plain_signs, split_lines

_MIN_LEVELS = 3
_PADDING = ' \t,;"[]'

_Numbered = list[tuple[int, str]]


def bare_table(data: bytes, name: str) -> DataTable | None:
    """A table of one column for each sheet that holds only that; None if there is none."""
    warnings: list[str] = []
    if is_workbook(data):
        sheets = read_sheets(data, name).items()
        pages = {title: [(row.line, row.text) for row in rows] for title, rows in sheets}
    else:
        decoded = decode(data, name)
        pages = {"": list(enumerate(split_lines(plain_signs(decoded.text), name), start=1))}
        warnings += decoded.warnings
    blocks = []
    for sheet, lines in pages.items():
        filled = [(number, text) for number, line in lines if (text := line.strip(_PADDING))]
        first = next((at for at, (_, text) in enumerate(filled) if _starts_levels(text)), 0)
        notes = tuple(text for _, text in filled[:first])
        if levels := _down_the_page(filled[first:]) or _across_the_page(filled[first:]):
            size_limits.check_points(len(levels), name)
            header = notes[-1].lstrip("!#% ") if notes else ""
            column_name, unit = split_unit(header[:300])
            numbers, cells = zip(*levels, strict=True)
            rows = [(number, cell, None) for number, cell in levels]
            (read,), found = read_numbers([cells], [unit], rows, name)
            column = Column(header[:300], column_name, read.unit, read.values, cells)
            blocks.append(DataBlock((column,), notes, numbers, sheet))
            warnings += found
    return DataTable(name, tuple(blocks), tuple(warnings)) if blocks else None


def _starts_levels(text: str) -> bool:
    return is_number(text) or all(map(is_number, _cells(text[:200])[:_MIN_LEVELS]))


def _down_the_page(lines: _Numbered) -> _Numbered:
    """A cell of text keeps its place, or every level after it would move by a step."""
    lines = [(number, text) for number, text in lines if text[0] not in "!%" and text[:2] != "# "]
    while lines and not _starts_levels(lines[-1][1]):
        lines.pop()
    count = sum(is_number(text) for _, text in lines)
    return lines if count >= max(_MIN_LEVELS, 0.9 * len(lines)) else []


def _across_the_page(lines: _Numbered) -> _Numbered:
    cells = _cells(lines[0][1]) if len(lines) == 1 else []
    is_levels = len(cells) >= _MIN_LEVELS and all(map(is_number, cells))
    return [(lines[0][0], cell) for cell in cells] if is_levels else []


def _cells(text: str) -> list[str]:
    separator = "[;\t]" if re.search("[;\t]", text) else "," if "," in text else " +"
    return [cell.strip(' "') for cell in re.split(separator, text)]
