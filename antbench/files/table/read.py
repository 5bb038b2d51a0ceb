"""The one reader of tables: blocks, columns and units from the content of CSV, text or xlsx."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.output import PathLike
from antbench.files.table.blocks import RowRun, filled_width, find_runs
from antbench.files.table.cells import complex_halves, is_number, read_numbers
from antbench.files.table.headers import find_headers, names_an_axis, split_unit
from antbench.files.table.labelled import labelled_rows
from antbench.files.table.model import Column, DataBlock, DataTable
from antbench.files.table.plain import LINES_AT_EACH_END, with_rows_between
from antbench.files.table.rows import Row, find_separator, split_rows
from antbench.files.table.spreadsheet import read_sheets
from antbench.files.table.words import has_known_word
from antbench.files.text import (
    Text,
    decode,
    input_name,
    is_workbook,
    plain_signs,
    read_bytes,
    split_lines,
)
from antbench.files.truncation import cut_number_warning, cut_off_error, last_number_is_cut

_BYTES_SAMPLED = 20_000


class NoTableError(InputError):
    """The file holds no two columns of numbers. It may still hold bare levels."""


def read_table(path: PathLike) -> DataTable:
    data, name = read_bytes(path), input_name(path)
    return workbook_table(data, name) if is_workbook(data) else text_table(decode(data, name), name)


def workbook_table(data: bytes, name: str) -> DataTable:
    sheets = read_sheets(data, name)
    return _table({title: find_runs(_unpacked(rows), name) for title, rows in sheets.items()}, name)


def text_table(text: Text, name: str) -> DataTable:
    text = _in_its_code_page(text, name)
    lines = split_lines(plain_signs(text.text), name)
    size_limits.check_width(max(map(len, lines)), size_limits.LONGEST_ROW, "characters", name)
    if table := _plain_table(lines, text, name):
        return table
    if len(lines) > size_limits.MAX_POINTS:
        size_limits.check_points(sum(line.lstrip(' \t"+')[:1].isdigit() for line in lines), name)
    try:
        return _table_of_rows(split_rows(lines), len(lines), text, name)
    except NoTableError:
        if rows := labelled_rows(lines):
            return _table_of_rows(rows, len(lines), text, name)
        raise


def _in_its_code_page(text: Text, name: str) -> Text:
    """Russian and Chinese Windows save CSV in their own code pages, which a known word shows."""
    if text.legacy_bytes:
        for code_page in ("Windows-1251", "GB18030", "Big5"):
            if has_known_word(text.legacy_bytes[:_BYTES_SAMPLED].decode(code_page, "replace")):
                return decode(text.legacy_bytes, name, code_page)
    return text


def _plain_table(lines: list[str], text: Text, name: str) -> DataTable | None:
    end = LINES_AT_EACH_END
    if len(lines) < 4 * end:
        return None
    ends, skipped = [*lines[:end], *lines[-end:]], len(lines) - 2 * end
    separator = find_separator(ends)
    rows = (
        row._replace(line=row.line + skipped) if row.line > end else row
        for row in split_rows(ends, separator)
    )
    try:
        table = _table_of_rows(rows, len(lines), text, name)
    except InputError:
        return None
    whole = with_rows_between(table.main, lines, separator)
    if whole is None:
        return None
    size_limits.check_points(len(whole.lines), name)
    return replace(table, blocks=tuple(whole if b is table.main else b for b in table.blocks))


def _table_of_rows(rows: Iterable[Row], line_count: int, text: Text, name: str) -> DataTable:
    runs, warnings = find_runs(rows, name), list(text.warnings)
    if runs:
        warnings += _check_ending(runs[-1], line_count, name)
    return _table({"": runs}, name, warnings)


def _unpacked(rows: list[Row]) -> Iterable[Row]:
    """A CSV file opened with the wrong separator has each row in one cell."""
    if any(filled_width(row) > 1 for row in rows):
        return rows
    texts = {row.line: row.text for row in rows}
    return split_rows([texts.get(line, "") for line in range(1, max(texts, default=0) + 1)])


def _check_ending(run: RowRun, line_count: int, name: str) -> Iterator[str]:
    *earlier, last = run.rows[-20:]
    if earlier and last.line == line_count:
        width = min(map(filled_width, earlier))
        ends_in_numbers = all(is_number(row.cells[width - 1]) for row in earlier)
        if ends_in_numbers and (filled_width(last) < width or not is_number(last.cells[width - 1])):
            raise cut_off_error(name, last.line)
        if last_number_is_cut([row.text for row in (*earlier, last)]):
            yield cut_number_warning(run.rows.pop().line)
    opened = run.above and run.above[-1].text.startswith("BEGIN")
    if opened and not any(row.text.startswith("END") for row in run.below):
        yield "The data have no END line, so the file may be cut off."


def _table(sheets: dict[str, list[RowRun]], name: str, warnings: Sequence[str] = ()) -> DataTable:
    blocks, all_warnings = [], list(warnings)
    for sheet, runs in sheets.items():
        for run in runs:
            block, block_warnings = _block(_transposed_if_sideways(run), sheet, name)
            if len(block.numeric) >= 2:
                blocks.append(block)
                all_warnings += block_warnings
    if not blocks:
        raise NoTableError(
            f"{name} holds no table of numbers. A table has a row for each point and at least "
            "two columns, such as `Frequency (MHz), S11 (dB)`."
        )
    return DataTable(name, tuple(blocks), tuple(dict.fromkeys(all_warnings)))


def _transposed_if_sideways(run: RowRun) -> RowRun:
    """A table typed with its points across the page, turned to have them down it."""
    first = run.rows[0]
    if not (run.key and names_an_axis([first.cells[run.key - 1]]) and len(run.rows) > 1):
        return run
    # A label that many rows share, such as the polarisation `Theta`, heads no axis.
    if run.rows[1].cells[run.key - 1 : run.key] == [first.cells[run.key - 1]]:
        return run
    header, *rows = (
        Row(first.line, "\t".join(cells), list(cells))
        for cells in zip_longest(*(row.cells[run.key - 1 :] for row in run.rows), fillvalue="")
    )
    return RowRun([*run.above, header], [row for row in rows if any(row.cells)], 0)


def _block(run: RowRun, sheet: str, name: str) -> tuple[DataBlock, list[str]]:
    width = run.width
    size_limits.check_width(width, size_limits.MAX_COLUMNS, "columns", name)
    headers = _unindented(find_headers(run.above, width), run)
    _check_widths(run, headers, name)
    by_column = list(zip_longest(*(row.cells for row in run.rows), fillvalue=""))[:width]
    separated = (
        half for pair in zip(headers, by_column, strict=False) for half in _split_complex(*pair)
    )
    headers, by_column = map(list, zip(*separated, strict=True))
    names, units = zip(*map(split_unit, headers), strict=True)
    lines = tuple(row.line for row in run.rows)
    numbers, warnings = read_numbers(by_column, units, run.rows, name)
    columns = tuple(
        Column(header, column_name, read.unit, read.values, cells)
        for header, column_name, read, cells in zip(
            headers, names, numbers, by_column, strict=False
        )
        if any(cells)
    )
    headings = {row.text for row in run.above}
    if skipped := [row for row in run.skipped if row.text not in headings]:
        more = f", and {len(skipped) - 1} more" if len(skipped) > 1 else ""
        warnings.append(
            f"Line {skipped[0].line} ('{skipped[0].text[:40]}') is no row of numbers and is left "
            f"out{more}."
        )
    empty = tuple(place for place, cells in enumerate(by_column) if not any(cells))
    return DataBlock(columns, tuple(row.text for row in run.above), lines, sheet, empty), warnings


def _unindented(headers: list[str], run: RowRun) -> list[str]:
    """One header too many, and none over a full first column that is no row counter."""
    if len(headers) != run.width + 1 or headers[0]:
        return headers
    first = [row.cells[0] for row in run.rows[:3]]
    is_counter = first in (["0", "1", "2"], ["1", "2", "3"])
    return headers[1:] if all(map(is_number, first)) and not is_counter else headers


def _split_complex(header: str, cells: tuple[str, ...]) -> list[tuple[str, tuple[str, ...]]]:
    """A column of complex numbers as two columns; any other as it is."""
    sample = complex_halves(cells[len(cells) // 2])
    if sample is None:
        return [(header, cells)]
    _, first, second = zip(*(complex_halves(cell) or ("", "", "") for cell in cells), strict=True)
    words = ("real", "imag") if sample[0] == "ri" else ("", "(deg)")
    return [(f"{header} {words[0]}".strip(), first), (f"{header} {words[1]}".strip(), second)]


def _check_widths(run: RowRun, headers: Sequence[str], name: str) -> None:
    """Decimal commas in a comma-separated table split each number in two."""
    row = max(run.rows[:1000], key=filled_width)
    if not re.fullmatch(r"[-+\d, ]+", row.text) or "," not in row.text or "," in "".join(row.cells):
        return
    named = next((len(r.cells) for r in run.above[-1:] if len(r.cells) > 1), 0)
    if named and filled_width(row) > max(named, sum(map(bool, headers))):
        raise InputError(
            f"{name}, line {row.line}: '{row.text[:40]}' has more cells than the header, as if "
            "commas were both decimal marks and separators. Save it with semicolons between cells."
        )
