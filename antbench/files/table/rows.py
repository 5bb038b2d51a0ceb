"""Lines of text as rows of cells, with the separator found from the content."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from antbench.files.table.cells import UNIT, is_number

# A spreadsheet's error, such as #N/A, is a cell and no comment.
_COMMENT = re.compile(r'[\s"]*(?:[!%]|//|#(?!N/A|NAME\?|(?:DIV/0|VALUE|REF|NUM|NULL)!))')
SPACES = " "
# In order of preference, since a comma or a space may also lie inside a number.
_SEPARATORS = ("\t", ";", "|", SPACES, ",")
_LINES_SAMPLED = 200
_MAX_LINES_IN_A_CELL = 4
_SPACED_CELL = re.compile(rf'"([^"]*)"|(\S*\d ?{UNIT}(?!\S)|\S+)', re.IGNORECASE)
_MORE_THAN_NUMBERS = re.compile(r"[^-+.,0-9eE \t]")
_QUOTED_ROW = re.compile(r'"((?:[^"]|"")*)"[,;]*')


class Row(NamedTuple):
    line: int
    text: str
    cells: list[str]
    """Empty for a comment."""


def split_rows(lines: Sequence[str], separator: str | None = None) -> Iterator[Row]:
    """The rows that are not blank."""
    separator = separator or find_separator(lines)
    for number, line in _whole_lines(lines):
        text = line.strip()
        if text.strip(',;|\t "'):
            yield Row(
                number, text, [] if is_comment(text, separator) else split_cells(line, separator)
            )


def is_comment(text: str, separator: str) -> bool:
    """A `#` that fills a cell heads a counter."""
    return bool(_COMMENT.match(text)) and text[1:2] != separator


def split_cells(line: str, separator: str) -> list[str]:
    if '"' in line and (whole := _QUOTED_ROW.fullmatch(line.strip())):
        # A spreadsheet that took the whole row for one cell saves it in quotes.
        line = whole[1].replace('""', '"')
    if separator == SPACES:
        if not _MORE_THAN_NUMBERS.search(line):
            return line.split()
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def _whole_lines(lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Numbered lines, joined where a quoted cell holds a line break."""
    joined_until = 0
    for number, line in enumerate(lines, start=1):
        if number <= joined_until:
            continue
        whole = line
        if '"' in line and line.count('"') % 2 and re.search(r'(?:^|[,;\t])"[^"]*$', line[-200:]):
            for count, following in enumerate(lines[number : number + _MAX_LINES_IN_A_CELL], 1):
                if following.count('"') % 2:
                    joined_until = number + count
                    whole = " ".join(lines[number - 1 : joined_until])
                    break
        yield number, whole


def find_separator(lines: Sequence[str]) -> str:
    filled = [line for line in lines if line and not _COMMENT.match(line)]
    sample = filled[:: len(filled) // _LINES_SAMPLED + 1]

    def score(separator: str) -> float:
        total = 0.0
        for line in sample:
            cells = [cell for cell in split_cells(line[:2000], separator) if cell]
            numbers = sum(map(is_number, cells))
            total += numbers / len(cells) if numbers >= 2 else 0
        return total

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores.values())
    # Spaces also split a table of tabs, but lose its empty cells.
    for separator in _SEPARATORS[:3]:
        if scores[separator] > best / 2:
            return separator
    return max(scores, key=scores.__getitem__)
