"""The rows of a Touchstone file as numbers, one record a frequency."""

import math
import re

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.sweep.touchstone.text import Document
from antbench.files.truncation import cut_number_warning, cut_off_error, last_number_is_cut

_NOT_A_NUMBER = re.compile(r"[+-]?(?:1[.,]#[a-z]+\d*|nan\(\w*\))", re.IGNORECASE)
_MAX_PORTS = 99


def read_records(document: Document, ports: int | None, name: str) -> tuple[FloatArray, int]:
    """One row a frequency, and the number of ports, which is found from the rows if not given."""
    rows = document.rows
    if not rows:
        raise InputError(f"{name} has a Touchstone header but no data. Save it again.")
    if len(rows[0].split()) == 3:
        size_limits.check_points(len(rows), name)
    grid = _grid(rows)
    if grid is None:
        rows = _with_plain_numbers(document)
        grid = _grid(rows)
    if grid is not None and grid.shape[1] == 2 and not document.keywords:
        document.has_phase = False
        records, ports = np.column_stack([grid, np.zeros(len(grid))]), 1
    elif grid is None or "matrix format" in document.keywords:
        records, ports = _wrapped_records(document, rows, ports, name)
    else:
        records, ports = _without_extra_columns(document, grid, ports, name)
    if not document.is_ended and last_number_is_cut(rows):
        document.warnings.append(cut_number_warning(document.lines[-1]))
        records = records[:-1]
    return records, ports


def _grid(rows: list[str]) -> FloatArray | None:
    try:
        grid = np.loadtxt(rows, ndmin=2, comments=None)
    except ValueError:
        return None
    return grid if len(grid) == len(rows) else None


def _with_plain_numbers(document: Document) -> list[str]:
    text = _NOT_A_NUMBER.sub("nan", "\n".join(document.rows)).replace('"', " ")
    text = re.sub(r"(?<=\d)[dD](?=[+-]\d)", "e", text)
    if "," in text or ";" in text:
        first = document.rows[0].replace(";", " ").replace('"', " ")
        if "." not in text and len(first.split()) > 1 and not re.search(r",(?!\d)", first):
            document.warnings.append("Commas in numbers are read as decimal marks.")
            text = text.replace(",", ".")
        elif "." in text and re.search(r",(?!\d)|\.\d*,|,\d+\.", text):
            document.warnings.append("Commas are read as separators between numbers.")
            text = text.replace(",", " ")
    return text.replace(";", " ").split("\n")


def _without_extra_columns(
    document: Document, grid: FloatArray, ports: int | None, name: str
) -> tuple[FloatArray, int]:
    width = grid.shape[1]
    is_declared = "number of ports" in document.keywords
    if width < 3 or (is_declared and ports and ports > 1 and width != 1 + 2 * ports**2):
        return _wrapped_records(document, [" ".join(map(str, row)) for row in grid], ports, name)
    whole = math.isqrt((width - 1) // 2)
    if 1 + 2 * whole**2 == width and (not is_declared or whole == ports):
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
    if ports == 2 and len(cells[-1]) == 5 and _has_noise_data(cells):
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
            raise InputError(f"{name}, line {line}: {word} is not a number. Fix it.") from error
        is_whole_row = size == 3 or (size == 9 and len(cells[0]) == 9)
        if filled + len(row) > size or (is_whole_row and len(row) < size and not is_last):
            raise InputError(
                f"{name}, line {line}: the count of numbers does not fit a {ports}-port file, "
                f"which has {size} for each frequency. Fix or delete that row."
            )
        size_limits.check_points(len(numbers) // size, name)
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
        if len(row) % 2:
            break
        count += len(row)
    for size in (count, len(cells[0])):
        ports = math.isqrt(max(size - 1, 0) // 2)
        if 0 < ports <= _MAX_PORTS and 1 + 2 * ports**2 == size:
            return ports
    if named:
        return named
    raise InputError(
        f"{name}, line {document.lines[0]}: a Touchstone row is a frequency and a pair of numbers "
        f"for each parameter, and this one has {len(cells[0])} numbers. Export it again."
    )
