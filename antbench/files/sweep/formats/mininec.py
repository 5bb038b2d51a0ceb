"""The printed output of MININEC: the BASIC programs and pymininec."""

import re
from collections.abc import Iterator

from antbench.errors import InputError
from antbench.files.sweep.candidates import Candidate
from antbench.files.sweep.formats.wire_solvers import (
    NUMBER,
    Reading,
    Section,
    number,
    source_candidates,
    split_by_frequency,
)
from antbench.files.text import Text

_TITLE = re.compile(r"MINI-NUMERICAL ELECTROMAGNETICS CODE|\*\n *MINI-?NEC *\n")
_FREQUENCY = re.compile(rf"FREQUENCY ?\(MHZ\): *({NUMBER})")
_PULSE = re.compile(r"PULSE +(\d+) +VOLTAGE =")
_SOURCE = re.compile(rf"{_PULSE.pattern}.*\n.*\n *IMPEDANCE = \( *({NUMBER}) *, *({NUMBER}) *J\)")


def is_mininec(text: str) -> bool:
    return bool(_TITLE.search(text, 0, 2000))


def sections(text: str) -> Iterator[Section]:
    return split_by_frequency(text, _FREQUENCY)


def mininec_candidates(text: Text, name: str) -> list[Candidate]:
    readings = [reading for part in sections(text.text) for reading in _readings(part, name)]
    return source_candidates(readings, "MININEC", name, text.warnings)


def _readings(section: Section, name: str) -> Iterator[Reading]:
    for run in section.text.split("SOURCE DATA")[1:]:
        sources = _SOURCE.findall(run)
        if not sources or len(sources) != len(_PULSE.findall(run)):
            raise InputError(
                f"{name}: the source data after line {section.line} are cut off or damaged. "
                "Run MININEC again."
            )
        for pulse, resistance, reactance in sources:
            ohms = complex(number(resistance), number(reactance))
            yield Reading(f"pulse {pulse}", section.frequency_hz, ohms, len(sources) > 1)
