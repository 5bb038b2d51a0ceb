"""Telling that a file ends before its data do."""

import re
from collections.abc import Sequence

from antbench.errors import InputError

_ROWS_COMPARED = 10
_AFTER_DECIMAL_MARK = re.compile(r"[.,](\d*(?:[eE][+-]?\d*)?)\s*$")


def cut_off_error(name: str, line: int) -> InputError:
    return InputError(
        f"{name} is cut off in the middle of a row, at line {line}: the file is truncated or "
        "still being written. Save or copy it again, or delete that row to use the rest."
    )


def last_number_is_cut(rows: Sequence[str]) -> bool:
    """Whether the unended last row stops well short of the digits that those above it have."""
    tails = [_AFTER_DECIMAL_MARK.search(row[-40:]) for row in rows[-_ROWS_COMPARED - 1 :]]
    *above, last = (len(tail[1]) if tail else 0 for tail in tails)
    if len(above) < _ROWS_COMPARED or min(above) < 4:
        return False
    all_have_exponents = all(tail and "e" in tail[1].lower() for tail in tails[:-1])
    return last < min(above) if all_have_exponents else last < min(above) / 2


def cut_number_warning(line: int) -> str:
    return f"The file seems cut off inside the last number of line {line}; that row is left out."
