"""The first rows of a table, from which the user says what each column is."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from antbench.errors import InputError
from antbench.files.pattern.guessed import described
from antbench.files.pattern.guessed.angles import kind_of
from antbench.files.pattern.guessed.suggestion import suggested_flags
from antbench.files.sweep.candidates import ReadOptions
from antbench.files.sweep.columns import stated
from antbench.files.sweep.guessed.suggestion import ask_for_columns
from antbench.files.sweep.touchstone.text import has_touchstone_header
from antbench.files.table.bare import bare_table
from antbench.files.table.model import Column, DataBlock, DataTable
from antbench.files.table.read import NoTableError, text_table, workbook_table
from antbench.files.table.sideways import turned
from antbench.files.text import decode, is_workbook, read_bytes
from antbench.web.records.forms import TableKind

_ROWS_SHOWN = 8
_COLUMNS_SHOWN = 40
_WIDEST_CELL = 60
_FLAG = re.compile(r"--(columns|axis-start|axis-step|unit)[ =](\S+)")
_FIRST_ROWS = re.compile(
    r" (?:Its first rows are|Compare --columns with its first rows):\n.*", re.S
)
_UNIT_FLAG = re.compile(r" Say which with --freq-unit.*")


def preview(path: Path, kind: TableKind | None) -> dict[str, Any]:
    """With the roles on offer, and the same guess as the command line makes."""
    table = table_of(path)
    kind = kind or ("pattern" if _has_angles(table.main) else "sweep")
    block = (kind == "sweep" and turned(table.main)) or table.main
    columns = block.columns[:_COLUMNS_SHOWN]
    return {
        "kind": kind,
        "headers": [column.header[:_WIDEST_CELL] for column in columns],
        "rows": [
            [column.cells[row][:_WIDEST_CELL] for column in columns]
            for row in range(len(block.lines))[:_ROWS_SHOWN]
        ],
        "row_count": len(block.lines),
        "column_count": len(block.columns),
        "roles": stated.VOCABULARY if kind == "sweep" else described.VOCABULARY,
        "guess": _guess(table, kind),
    }


def table_of(path: Path) -> DataTable:
    data, name = read_bytes(path), str(path)
    text = None if is_workbook(data) else decode(data, name)
    if text and has_touchstone_header(text.text):
        raise InputError(f"{name} is a Touchstone file, which says itself what its columns are.")
    try:
        return text_table(text, name) if text else workbook_table(data, name)
    except NoTableError:
        if bare := bare_table(data, name):
            return bare
        raise


def has_table(path: Path) -> bool:
    try:
        table_of(path)
    except InputError:
        return False
    return True


def likely_kind(path: Path) -> TableKind:
    try:
        return "pattern" if _has_angles(table_of(path).main) else "sweep"
    except InputError:
        return "sweep"


def could_be_a_sweep(path: Path) -> bool:
    """Unless a header says so, 1 to 300 may be megahertz as well as degrees."""
    try:
        block = table_of(path).main
    except InputError:
        return False
    return any(
        column.values[0] > 0 and np.all(np.diff(column.values) > 0)
        for column in _possible_axes(block)[:1]
        if not (kind_of(column) or column.unit.lower().startswith(("deg", "rad", "°")))
    )


def without_rows(message: str) -> str:
    """A refusal without the first rows and the flags, for which the preview stands in."""
    return _UNIT_FLAG.sub("", _FIRST_ROWS.sub("", message))


def traces_offered(message: str) -> tuple[str, list[tuple[str, str]]]:
    """A refusal that asks which trace is meant, and the number and name of each that it lists."""
    problem, _, listed = message.partition(" Choose with --trace, by number or name: ")
    listed, has_more = re.subn(r"; and \d+ more\.$", ".", listed)
    problem += " For one that is not listed, type its number under Reading options." * has_more
    return problem, re.findall(r"(?:^|; )(\d+) = (.*?)(?=; \d+ = |\.$)", listed)


def _possible_axes(block: DataBlock) -> Sequence[Column]:
    """Without a first column that only counts the rows."""
    first = block.numeric[0]
    is_counter = first.values[0] in (0, 1) and np.all(np.diff(first.values) == 1)
    is_spare = len(block.numeric) > 2 and is_counter and not kind_of(first)
    return block.numeric[1:] if is_spare else block.numeric


def _has_angles(block: DataBlock) -> bool:
    """By a header, or by even steps through zero, which no frequency takes."""
    for column in _possible_axes(block)[:3]:
        steps = np.diff(column.values)
        is_even = steps.size > 2 and steps[0] != 0 and np.allclose(steps, steps[0], rtol=0.01)
        is_turn = is_even and column.values.min() <= 0 and 90 <= np.ptp(column.values) <= 360
        if is_turn or (column in block.numeric[:2] and kind_of(column)):
            return True
    return False


@np.errstate(all="ignore")
def _guess(table: DataTable, kind: TableKind) -> dict[str, str]:
    if kind == "pattern":
        flags = suggested_flags(table.main)
    else:
        asked = str(ask_for_columns(table, ReadOptions("reflection"), ""))
        flags = next(line for line in asked.splitlines()[::-1] if line.startswith("  --columns"))
    found = {name.replace("-", "_"): value for name, value in _FLAG.findall(flags)}
    return {name: value for name, value in found.items() if value not in ("START", "STEP")}
