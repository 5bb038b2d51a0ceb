"""Which column of a table holds frequencies."""

import re

from antbench.files.frequency_units import HERTZ
from antbench.files.table.model import Column, DataBlock
from antbench.files.table.words import in_english

_FREQUENCY_NAME = re.compile(r"\W*(?:fr[eé][qkc]|stimulus|f$|周波数)", re.IGNORECASE)


def is_frequency(column: Column) -> bool:
    return column.unit.lower() in HERTZ or is_named_frequency(column)


def is_named_frequency(column: Column) -> bool:
    return bool(_FREQUENCY_NAME.match(in_english(column.name)))


def frequency_column(block: DataBlock) -> Column | None:
    return next(filter(is_frequency, block.numeric), None)
