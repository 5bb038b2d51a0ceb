"""What NEC-2, MININEC and EZNEC share: a printout with the sources' impedance at each frequency."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from antbench.analysis.reflection.gamma import gamma_from_impedance, impedance_note
from antbench.analysis.trace import ASSUMED_Z0_OHM, Origin, Trace
from antbench.errors import InputError
from antbench.files.sweep.candidates import Candidate

NUMBER = r"[-+]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:[ED][-+]?\d{1,3})?"
ACTIVE = "Several sources are driven together, so this is the active reflection of one of them."


class Section(NamedTuple):
    frequency_hz: float
    text: str
    """From the line that states the frequency up to the next such line."""
    line: int
    """Where it starts in the file."""


class Reading(NamedTuple):
    source: str
    frequency_hz: float
    impedance_ohm: complex
    is_active: bool
    """Whether other sources were driven at the same time."""


def number(text: str) -> float:
    """BASIC and Fortran write a double's exponent with a D."""
    return float(text.upper().replace("D", "E").replace(",", "."))


def split_by_frequency(text: str, megahertz: re.Pattern[str]) -> Iterator[Section]:
    starts = list(megahertz.finditer(text))
    ends = [*(found.start() for found in starts[1:]), len(text)]
    line, counted = 1, 0
    for found, end in zip(starts, ends, strict=False):
        line, counted = line + text.count("\n", counted, found.start()), found.start()
        yield Section(round(number(found[1]) * 1e6, 3), text[found.start() : end], line)


def source_candidates(
    readings: Iterable[Reading], solver: str, name: str, warnings: Sequence[str]
) -> list[Candidate]:
    """One for each source. A result is printed again for each pattern that is asked for."""
    by_source: dict[str, list[Reading]] = {}
    for reading in dict.fromkeys(readings):
        by_source.setdefault(reading.source, []).append(reading)
    if not by_source:
        raise InputError(
            f"{name} is {solver} output with no source impedance in it. Give the model a voltage "
            "source and run it again over a range of frequencies."
        )

    def load(rows: list[Reading]) -> Trace:
        gamma = gamma_from_impedance([row.impedance_ohm for row in rows], ASSUMED_Z0_OHM)
        active = [ACTIVE] if any(row.is_active for row in rows) else []
        return Trace(
            np.array([row.frequency_hz for row in rows]),
            gamma,
            origin=Origin(file=name, solver=solver),
            warnings=(*warnings, impedance_note(ASSUMED_Z0_OHM), *active),
        )

    return [Candidate(source, (1, 1), partial(load, rows)) for source, rows in by_source.items()]
