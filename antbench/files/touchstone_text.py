"""A Touchstone file as it was really saved, tidied into its options and its rows of numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError
from antbench.files import limits
from antbench.files.cut_off import cut_number_warning, cut_off_error, last_number_is_cut
from antbench.files.table_cells import plain_signs
from antbench.files.text import split_lines

_OPTION = r"[kmgt]?hz|[syzgh]|ri|ma|db|r|r?\d[\d.,]*(?:e[+-]?\d+)?|ohms?"
_OPTION_LINE = re.compile(
    rf'[ \t"]*#[ \t,;]*(?:(?:{_OPTION})(?:[ \t,;="]+|$|(?=!)))*(?:!.*)?', re.I
)
_LOOSE_OPTION_LINE = re.compile(r"\s*#\s*[kmgt]?hz\s+[syzgh]\s.*", re.IGNORECASE)
_KEYWORD = re.compile(r"\[([^\]]*)\](.*)")
_NOT_A_NUMBER = re.compile(r"[+-]?(?:1[.,]#[a-z]+\d*|nan\(\w*\))", re.IGNORECASE)
_STARTS_WITH_NUMBER = re.compile(r'"?(?:[+-]?[.,]?\d|[+-]?nan\b)', re.IGNORECASE)
_LINES_SEARCHED = 2000
_MOST_PORTS = 99


@dataclass
class Document:
    option_line: str | None = None
    keywords: dict[str, str] = field(default_factory=dict)
    """Those of version 2, in lower case."""
    comments: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    lines: Sequence[int] = ()
    """Where each row stands in the file."""
    is_ended: bool = True
    """Whether anything, if only a line end, follows the last row."""
    warnings: list[str] = field(default_factory=list)


def has_touchstone_header(text: str) -> bool:
    for line in text[: 200 * _LINES_SEARCHED].split("\n", _LINES_SEARCHED)[:-1]:
        if _is_option_line(line) and re.search(r"\b(?:[kmgt]?hz|s|ri|ma)\b", line, re.IGNORECASE):
            return not re.fullmatch(r"\W*[kmgt]?hz\W+db\W*", line, re.IGNORECASE)
        if re.match(r"\s*\[(?:number of ports|network data)\]", line, re.IGNORECASE):
            return True
    return False


def _is_option_line(line: str) -> bool:
    line = plain_signs(line[:300])
    return "#" in line and bool(_OPTION_LINE.fullmatch(line) or _LOOSE_OPTION_LINE.fullmatch(line))


def scan(text: str, name: str) -> Document:
    """Sort the lines into options, keywords, comments and rows."""
    lines = split_lines(plain_signs(text), name)
    document, numbers, section = Document(), [], ""
    prose: list[int] = []
    for number, whole in enumerate(lines, start=1):
        line = whole.strip()
        if line[:1].isdigit() and "!" not in line and section in ("", "network data"):
            document.rows.append(line)
            numbers.append(number)
            continue
        content, mark, comment = line.partition("!")
        if not content.strip('",; \t'):
            document.comments += [comment] if mark else []
        elif _is_option_line(content):
            if document.option_line is None and document.rows:
                prose += _prose_above_options(document, numbers)
            _set_options(document, content, number, name)
        elif keyword := _KEYWORD.match(content):
            title = " ".join(keyword[1].lower().split())
            document.keywords[title] = keyword[2].strip()
            section = title if title in _SECTIONS else ""
        elif section == "reference":
            document.keywords[section] += f" {content}"
        elif section not in ("", "network data"):
            continue
        elif _STARTS_WITH_NUMBER.match(content):
            document.rows.append(content.rstrip())
            numbers.append(number)
        else:
            prose.append(number)
            document.comments.append(line)
    if prose:
        document.warnings.append(
            f"Text that is not Touchstone is left out: {len(prose)} line{'s' * (len(prose) > 1)}, "
            f"from line {min(prose)} ('{lines[min(prose) - 1].strip()[:40]}')."
        )
    document.lines, document.is_ended = numbers, not numbers or numbers[-1] < len(lines)
    return document


_SECTIONS = ("network data", "reference", "noise data", "begin information", "end")


def _prose_above_options(document: Document, numbers: list[int]) -> list[int]:
    """Lines that begin with a digit, such as a date, are not data before the option line."""
    prose = numbers.copy()
    numbers.clear()
    document.rows.clear()
    return prose


def _set_options(document: Document, line: str, number: int, name: str) -> None:
    if document.option_line is None:
        document.option_line = line
    elif line.lower().split() != document.option_line.lower().split():
        if document.rows:
            raise InputError(
                f"{name}, line {number}: a second, different option line follows data, as if two "
                "files were joined. Split them."
            )
        document.warnings.append(f"The second option line, line {number}, is ignored.")


def read_records(document: Document, ports: int | None, name: str) -> tuple[FloatArray, int]:
    """One row a frequency, and the number of ports, which is found from the rows if not given."""
    rows = document.rows
    if not rows:
        raise InputError(f"{name} has a Touchstone header but no data. Save it again.")
    if len(rows[0].split()) == 3:
        limits.check_points(len(rows), name)
    grid = _grid(rows)
    if grid is None:
        rows = _with_plain_numbers(document)
        grid = _grid(rows)
    if grid is None or ports not in (None, 1, 2) or "matrix format" in document.keywords:
        records, ports = _wrapped_records(document, rows, ports, name)
    else:
        records, ports = _without_extra_columns(document, grid, ports, name)
    if not document.is_ended and last_number_is_cut(rows):
        document.warnings.append(cut_number_warning(document.lines[-1]))
        records = records[:-1]
    return records, ports


def _grid(rows: list[str]) -> FloatArray | None:
    try:
        return np.loadtxt(rows, ndmin=2, comments=None)
    except ValueError:
        return None


def _with_plain_numbers(document: Document) -> list[str]:
    text = _NOT_A_NUMBER.sub("nan", "\n".join(document.rows)).replace('"', " ")
    text = re.sub(r"(?<=\d)[dD](?=[+-]\d)", "e", text)
    if "," in text or ";" in text:
        first = document.rows[0].replace(";", " ").replace('"', " ")
        if "." not in text and len(first.split()) > 1 and not re.search(r",(?!\d)", first):
            document.warnings.append("Commas in numbers are read as decimal marks.")
            text = text.replace(",", ".")
        elif re.search(r",(?!\d)|\.\d*,|,\d+\.", text) or len(first.split()) == 1:
            document.warnings.append("Commas are read as separators between numbers.")
            text = text.replace(",", " ")
    return text.replace(";", " ").split("\n")


def _without_extra_columns(
    document: Document, grid: FloatArray, ports: int | None, name: str
) -> tuple[FloatArray, int]:
    width = grid.shape[1]
    if width < 3 or (ports == 2 and width < 9 and "number of ports" in document.keywords):
        return _wrapped_records(document, [" ".join(map(str, row)) for row in grid], ports, name)
    whole = round(((width - 1) / 2) ** 0.5)
    if 1 + 2 * whole**2 == width and "number of ports" not in document.keywords:
        return grid, whole
    ports = 2 if width >= 9 and ports != 1 else 1
    if width > (used := 1 + 2 * ports**2):
        taken = "columns 2 and 3 are" if ports == 1 else "columns 2 to 9 are"
        document.warnings.append(
            f"The rows have {width} columns, where a {ports}-port file has {used}; {taken} taken "
            f"for {'S11' if ports == 1 else 'the parameters'} and the rest is left out."
        )
    return grid[:, :used], ports


def _wrapped_records(
    document: Document, rows: list[str], ports: int | None, name: str
) -> tuple[FloatArray, int]:
    """Rows of unequal length: a matrix over several lines, noise data, or a fault."""
    cells = [row.split() for row in rows]
    if "number of ports" not in document.keywords or ports is None:
        ports = _ports_of_first_record(cells, ports, document, name)
    is_triangle = document.keywords.get("matrix format", "full").lower() != "full"
    size = 1 + (ports * (ports + 1) if is_triangle else 2 * ports**2)
    while ports == 2 and len(cells) > 1 and len(cells[-1]) == 5 and _has_noise_data(cells):
        del cells[next(index for index, row in enumerate(cells) if len(row) == 5) :]
    numbers: list[float] = []
    for row, line in zip(cells, document.lines, strict=False):
        is_last = line == document.lines[-1]
        filled = len(numbers) % size
        try:
            numbers += map(float, row)
        except ValueError as error:
            if is_last and not document.is_ended:
                raise cut_off_error(name, line) from error
            word = str(error).rpartition(": ")[2][:40]
            raise InputError(f"{name}, line {line}: {word} is not a number. Mend it.") from error
        is_whole_row = size == 3 or (size == 9 and len(cells[0]) == 9)
        if filled + len(row) > size or (is_whole_row and len(row) < size and not is_last):
            raise InputError(
                f"{name}, line {line}: the count of numbers does not fit a {ports}-port file, "
                f"which has {size} for each frequency. Mend or delete that row."
            )
        limits.check_points(len(numbers) // size, name)
    if len(numbers) % size or not numbers:
        raise cut_off_error(name, document.lines[len(cells) - 1])
    return np.array(numbers).reshape(-1, size), ports


def _has_noise_data(cells: list[list[str]]) -> bool:
    """Rows of five after rows of nine, which start again at a lower frequency."""
    first = next(index for index, row in enumerate(cells) if len(row) == 5)
    if not first or len(cells[first - 1]) != 9 or any(len(row) != 5 for row in cells[first:]):
        return False
    try:
        return float(cells[first][0]) <= float(cells[first - 1][0])
    except ValueError:
        return False


def _ports_of_first_record(
    cells: list[list[str]], named: int | None, document: Document, name: str
) -> int:
    """A record's first line has an odd count, its frequency and pairs; the others only pairs."""
    count = len(cells[0])
    for row in cells[1:]:
        if len(row) % 2 or (count in (3, 9) and len(row) < 4):
            break
        count += len(row)
    for size in (count, len(cells[0])):
        ports = round((max(size - 1, 0) / 2) ** 0.5)
        if 0 < ports <= _MOST_PORTS and 1 + 2 * ports**2 == size:
            return ports
    if named:
        return named
    raise InputError(
        f"{name}, line {document.lines[0]}: a Touchstone row is a frequency and a pair of numbers "
        f"for each parameter, and this one has {len(cells[0])} numbers. Export it again."
    )
