"""`--columns freq:GHz,-,re,im`: the user says what each column is. And the refusal that asks."""

import difflib
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from antbench.errors import InputError
from antbench.files.table.model import Column, DataBlock

SKIP = "-"
SKIP_THE_REST = "..."
_ROWS_SHOWN = 3
_COLUMNS_SHOWN = 12
_WIDEST_CELL = 22
_LONGEST_NUMBER = 11

Vocabulary = Mapping[str, Sequence[str]]
"""The roles that a kind of table knows, each with the units that it may be given."""


class Role(NamedTuple):
    name: str
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.name}:{self.unit}" if self.unit else self.name


def parse_columns(typed: str, vocabulary: Vocabulary) -> list[Role]:
    """One role for each column, spelt as in the vocabulary. A role may come several times."""
    words = [word.strip() for word in str(typed).strip("'\" ").replace(";", ",").split(",")]
    if SKIP_THE_REST in words[:-1]:
        raise InputError(f"In --columns, {SKIP_THE_REST} may only come last.")
    roles = [_role(word, vocabulary) for word in words]
    if all(role.name in (SKIP, SKIP_THE_REST) for role in roles):
        raise InputError(f"--columns names no column. {roles_on_offer(vocabulary)}")
    return roles


def roles_on_offer(vocabulary: Vocabulary) -> str:
    return f"A column is one of {', '.join(vocabulary)}, or {SKIP} to leave it out."


def assign_columns(roles: Sequence[Role], block: DataBlock, name: str) -> list[tuple[Role, Column]]:
    """The columns that are not left out, each with its role.

    Every column must be accounted for, since a miscount would read the wrong one. Empty columns
    may be counted or not.
    """
    given, count = [role for role in roles if role.name != SKIP_THE_REST], len(block.columns)
    is_open = len(given) < len(roles)
    if len(given) > count:
        places = enumerate(given)
        given = [role for at, role in places if role.name != SKIP or at not in block.empty_places]
    while len(given) > count and given[-1].name == SKIP:
        given.pop()
    if len(given) > count or (len(given) < count and not is_open):
        raise InputError(
            f"{name} has {count} column{'s' * (count > 1)}, and --columns names {len(given)}. Its "
            f"first rows are:\n{first_rows(block)}\nName every column: {SKIP} leaves one out, and "
            f"{SKIP_THE_REST} at the end leaves out the rest."
        )
    pairs = zip(given, block.columns, strict=False)
    return [(role, column) for role, column in pairs if role.name != SKIP]


def columns_flag(roles: Sequence[Role | str]) -> str:
    """The flag as it would be typed, ready to paste into any shell."""
    words = [str(role) for role in roles]
    if len(words) > _COLUMNS_SHOWN and words[-1] == SKIP:
        while words[1:] and words[-1] == SKIP:
            words.pop()
        words.append(SKIP_THE_REST)
    # A value that begins with a dash would look like another flag.
    return f"--columns{'=' if words[0] == SKIP else ' '}{','.join(words)}"


def refusal(block: DataBlock, problem: str, flags: str, advice: str = "") -> InputError:
    """`problem` is a sentence that names the file; `flags` is the best guess, filled in."""
    return InputError(
        f"{problem} Its first rows are:\n{first_rows(block)}\n"
        "If it does hold what you need, say what each column is. Check this guess first:\n"
        f"  {flags}" + (f"\n{advice}" if advice else "")
    )


def first_rows(block: DataBlock) -> str:
    """The headers and the first rows, in the columns that `--columns` counts."""
    shown = block.columns[:_COLUMNS_SHOWN]
    grid = [
        [_short(column, row) for column in shown] for row in range(len(block.lines))[:_ROWS_SHOWN]
    ]
    if any(column.header for column in shown):
        grid.insert(0, [_clipped(column.header) for column in shown])
    widths = [max(map(len, cells)) for cells in zip(*grid, strict=True)]
    hidden = len(block.columns) - len(shown)
    more = f"  (and {hidden} more columns)" if hidden else ""
    lines = ["  " + "  ".join(map(str.ljust, cells, widths)).rstrip() for cells in grid]
    return "\n".join([lines[0] + more, *lines[1:]])


def _role(word: str, vocabulary: Vocabulary) -> Role:
    if word in ("", SKIP, "_", "skip", SKIP_THE_REST):
        return Role(word if word == SKIP_THE_REST else SKIP)
    typed_name, _, typed_unit = (part.strip().lower() for part in word.partition(":"))
    names = {name.lower(): name for name in vocabulary}
    name = names.get("freq" if typed_name in ("f", "frequency") else typed_name)
    if name is None:
        nearest = difflib.get_close_matches(typed_name, names, n=1)
        hint = f" Did you mean {names[nearest[0]]}?" if nearest else ""
        raise InputError(
            f"'{word[:40]}' in --columns is unknown.{hint} {roles_on_offer(vocabulary)}"
        )
    units = {unit.lower(): unit for unit in vocabulary[name]}
    if typed_unit and typed_unit not in units:
        known = f"one of {', '.join(units.values())}" if units else "no unit"
        raise InputError(f"'{word[:40]}' in --columns has a wrong unit: {name} takes {known}.")
    return Role(name, units.get(typed_unit, ""))


def _short(column: Column, row: int) -> str:
    cell, value = column.cells[row], column.values[row]
    is_long = len(cell) > _LONGEST_NUMBER and math.isfinite(value)
    return f"{value:.6g}" if is_long else _clipped(cell)


def _clipped(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text[:100])
    return printable if len(printable) <= _WIDEST_CELL else f"{printable[: _WIDEST_CELL - 3]}..."
