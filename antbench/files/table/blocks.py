"""Grouping rows into runs of numbers and the text that stands above each."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import takewhile

from antbench.files import size_limits
from antbench.files.table.cells import first_number, is_number
from antbench.files.table.headers import header_cells, is_rule, names_an_axis, starts_a_table
from antbench.files.table.rows import Row

_BLOCK_KEYWORD = re.compile(r"(?:BEGIN|END)\b")


@dataclass
class RowRun:
    above: list[Row]
    rows: list[Row]
    key: int
    """The first column that holds numbers."""
    skipped: list[Row] = field(default_factory=list)
    """Remarks and broken rows that stand between its rows."""
    below: list[Row] = field(default_factory=list)

    @property
    def width(self) -> int:
        return max(map(filled_width, self.rows))


def filled_width(row: Row) -> int:
    width = len(row.cells)
    while width and not row.cells[width - 1]:
        width -= 1
    return width


def find_runs(rows: Iterable[Row], name: str) -> list[RowRun]:
    runs: list[RowRun] = []
    pending: list[Row] = []
    for row in rows:
        key = _first_numeric(row.cells)
        run = runs[-1] if runs else None
        if key is None:
            pending.append(row)
        elif (
            run
            and _columns_align(run, row, key)
            and (not pending or _continues_run(run, pending, row))
        ):
            run.rows.append(row)
            run.skipped += pending
            pending = []
            size_limits.check_points(len(run.rows), name)
        elif _starts_run(row, key, pending, run):
            if run and _was_text(run):
                pending = [*runs.pop().above, *run.rows, *pending]
            broken = _broken_first_rows(pending, filled_width(row))
            runs.append(RowRun(pending[: len(pending) - len(broken)], [row], key, broken))
            pending = []
        else:
            pending.append(row)
    for run, following in zip(runs, [*(run.above for run in runs[1:]), pending], strict=False):
        run.below = following
    if runs:
        runs[-1].skipped += takewhile(_has_number, pending)
    return runs


def _first_numeric(cells: list[str]) -> int | None:
    for index, cell in enumerate(cells):
        if is_number(cell):
            return index
    return None


def _columns_align(run: RowRun, row: Row, key: int) -> bool:
    """Columns on the left may be empty: a merged cell, a note, or a shorter trace."""
    if key == run.key:
        return True
    recent, start = run.rows[-2:], max(key, run.key)
    emptier = row if key > run.key else run.rows[0]
    if (
        _was_text(run)
        or any(emptier.cells[min(key, run.key) : start])
        or any(filled_width(each) != filled_width(row) for each in recent)
        or any(sum(map(is_number, each.cells[start:])) < 2 for each in (*recent, row))
    ):
        return False
    if len(recent) == 1 or any(_first_numeric(each.cells) == key for each in recent):
        return True
    # Otherwise it must carry an axis on, which a row of totals or of column titles does not.
    before, last, new = (first_number(each.cells[start]) for each in (*recent, row))
    return last != before and 0.2 < (new - last) / (last - before) < 5


def _has_number(row: Row) -> bool:
    return _first_numeric(row.cells) is not None


def _broken_first_rows(above: list[Row], width: int) -> list[Row]:
    """Rows between a header and the first good row, such as one whose frequency is `n/a`."""
    broken = list(takewhile(_has_number, reversed(above)))[::-1]
    before = above[: -len(broken)][-2:] if broken else []
    header = next((row for row in reversed(before) if not is_rule(row)), None)
    return broken if header and starts_a_table(header_cells(header, width) or ()) else []


def _continues_run(run: RowRun, between: list[Row], row: Row) -> bool:
    """Whether `row` continues the run after an interruption, such as a remark or a page head."""
    width = filled_width(row)
    if width != filled_width(run.rows[-1]) or _was_text(run):
        return False
    known = {earlier.text for earlier in run.above}
    for other in between:
        # Two words are a remark, unless they name an axis or are separated as cells are.
        is_parted = re.search(r"[,;\t]", other.text) or names_an_axis(other.cells)
        is_new_header = other.cells and other.text not in known and _is_header(other, width)
        if (is_new_header and is_parted) or _BLOCK_KEYWORD.match(other.text):
            return False
    key = max(_first_numeric(each.cells) or 0 for each in (run.rows[-1], row))
    earliest = next(each for each in run.rows if len(each.cells) > key)
    first, last, new = (first_number(each.cells[key]) for each in (earliest, run.rows[-1], row))
    return new > last if last >= first else new < last


def _is_header(row: Row, width: int) -> bool:
    return not _has_number(row) and header_cells(row, width) is not None


def _starts_run(row: Row, key: int, above: list[Row], current: RowRun | None) -> bool:
    numbers = sum(map(is_number, row.cells))
    has_header = bool(above) and _is_header(above[-1], max(filled_width(row), 2))
    if current and key > current.key and not has_header and not _was_text(current):
        return False
    mostly_numbers = 2 * numbers >= sum(map(bool, row.cells))
    return (numbers >= 2 and (mostly_numbers or has_header)) or (has_header and key == 0)


def _was_text(run: RowRun) -> bool:
    """A lone row with words in it, before other numbers, was a title or a header."""
    cells = [cell for cell in run.rows[0].cells if cell]
    return len(run.rows) == 1 and (run.key > 0 or not all(map(is_number, cells[:2])))
