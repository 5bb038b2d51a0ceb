"""A serial log that names each number on every line: `Angle: 10, RSSI: -52 dBm`."""

import re
from collections import Counter
from collections.abc import Sequence

from antbench.files.table.cells import UNIT
from antbench.files.table.rows import Row

_READING = re.compile(
    r"(?<![^\W\d_])([^\W\d_][\w ()\[\]°/.]{0,40}?) *[:=][ \t]*"
    rf"([-+]?\d{{1,20}}(?:\.\d{{0,20}}|,\d{{1,20}}(?![\d.]))?(?:e[-+]?\d{{1,3}})?(?![\d:])"
    rf"(?: ?{UNIT}(?![^\W_]| *[:=]))?)",
    re.IGNORECASE,
)
_MIN_ROWS = 3
_LONGEST_LINE = 500
_LINES_SAMPLED = 200


def labelled_rows(lines: Sequence[str]) -> list[Row]:
    """A row of the names, and rows of their numbers. Empty unless most lines name the same."""
    filled = [(number, text) for number, line in enumerate(lines, 1) if (text := line.strip())]
    sample = [_split(text)[0] for _, text in filled[:: len(filled) // _LINES_SAMPLED + 1]]
    names, count = Counter(sample).most_common(1)[0] if sample else ((), 0)
    if len(names) < 2 or count < max(_MIN_ROWS, len(sample) / 2):
        return []
    rows: list[Row] = []
    has_header = False
    for number, text in filled:
        own, cells = _split(text)
        if own == names and not has_header:
            rows.append(Row(number, "\t".join(names), list(names)))
            has_header = True
        rows.append(Row(number, text, cells if own == names else []))
    return rows


def _split(text: str) -> tuple[tuple[str, ...], list[str]]:
    readings = _READING.findall(text[:_LONGEST_LINE])
    return tuple(name for name, _ in readings), [cell for _, cell in readings]
