"""EZNEC's sweeps: the table LastZ.txt, and the printed Source Data."""

import re
from collections.abc import Iterator

import numpy as np

from antbench.files.sweep.candidates import Candidate
from antbench.files.sweep.formats.wire_solvers import (
    NUMBER,
    Reading,
    number,
    source_candidates,
    split_by_frequency,
)
from antbench.files.table.read import text_table
from antbench.files.text import Text

_TITLE = re.compile(r"\W*EZNEC")
_TABLE_HEADER = re.compile(r'Freq MHz"?\W{1,3}Src #"?\W{1,3}R"?\W{1,3}X\b')
_FREQUENCY = re.compile(rf"Frequency = *({NUMBER}) MHz")
_SOURCE = re.compile(
    rf"Source +(\d+) +Voltage.*\n.*\n *Impedance = *({NUMBER}) *([-+]) *J *({NUMBER}) ohms"
)


def is_eznec(text: str) -> bool:
    start = text[:2000]
    return bool(_TABLE_HEADER.search(start) or (_TITLE.match(start) and "SOURCE DATA" in start))


def eznec_candidates(text: Text, name: str) -> list[Candidate]:
    if not _TABLE_HEADER.search(text.text, 0, 2000):
        return source_candidates(_printed(text.text), "EZNEC", name, text.warnings)
    table = text_table(text, name)
    rows = [
        row
        for block in table.blocks
        if len(block.columns) >= 4
        for row in zip(*(column.values.tolist() for column in block.columns[:4]), strict=True)
        if np.isfinite(row[1])
    ]
    is_active = len({source for _, source, _, _ in rows}) > 1
    readings = (
        Reading(
            f"source {source:g}", round(mhz * 1e6, 3), complex(resistance, reactance), is_active
        )
        for mhz, source, resistance, reactance in rows
    )
    return source_candidates(readings, "EZNEC", name, table.warnings)


def _printed(text: str) -> Iterator[Reading]:
    # EZNEC prints the decimal mark that Windows is set to.
    for section in split_by_frequency(re.sub(r"(?<=\d),(?=\d)", ".", text), _FREQUENCY):
        sources = _SOURCE.findall(section.text)
        for source, resistance, sign, reactance in sources:
            ohms = complex(number(resistance), number(reactance) * (-1 if sign == "-" else 1))
            yield Reading(f"source {source}", section.frequency_hz, ohms, len(sources) > 1)
