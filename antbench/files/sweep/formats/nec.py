"""The printed output of NEC-2: the Fortran program, nec2c and 4nec2's engines."""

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
from antbench.files.truncation import cut_off_error

_TITLE = re.compile(r"(?<!MINI-)NUMERICAL ELECTROMAGNETICS CODE|- STRUCTURE SPECIFICATION -")
_FREQUENCY = re.compile(rf"FREQUENCY ?[=:] *({NUMBER}) MHZ *\n *WAVELENGTH", re.IGNORECASE)
_SOURCES = re.compile(r"ANTENNA INPUT PARAMETERS.*\n(?: *\n)?.*TAG.*\n.*REAL.*\n")
# Fortran's columns run together where a number is negative.
_FIELD = re.compile(r"[-+]?\d\.\d+E[-+]\d\d\d?(?![\d.])|[-+]?(?:NAN|INF)", re.IGNORECASE)
_SEGMENT = re.compile(r" *(\d+)[ *]+(\d+)(?=[ -])")
_FIELDS_OF_A_SOURCE = 9
_NETWORK = re.compile(r"^ *(\d+) +(\d+) +(\d+) +(\d+)((?: *-?\d\.\d+E[-+]\d\d){6}) *$", re.M)
_INVERTER = [0, 0, 0, 1, 0, 0]


def is_nec(text: str) -> bool:
    return bool(_TITLE.search(text, 0, 10_000))


def sections(text: str) -> Iterator[Section]:
    return split_by_frequency(text, _FREQUENCY)


def nec_candidates(text: Text, name: str) -> list[Candidate]:
    readings = [reading for part in sections(text.text) for reading in _readings(part, name)]
    is_ended = "RUN TIME" in text.text[-2000:].upper() or " EN " in text.text[-2000:]
    cut = () if is_ended else ("The output has no end line, so the run may be unfinished.",)
    return source_candidates(readings, "NEC-2", name, (*text.warnings, *cut))


def _readings(section: Section, name: str) -> Iterator[Reading]:
    for heading in _SOURCES.finditer(section.text):
        end = section.text.find("\n\n", heading.end())
        rows = section.text[heading.end() : end if end > 0 else None].split("\n")
        rows = [row for row in rows if _SEGMENT.match(row)]
        line = section.line + section.text.count("\n", 0, heading.end())
        inverters = _current_sources(section.text[: heading.start()])
        for offset, row in enumerate(rows):
            fields = [number(field) for field in _FIELD.findall(row)]
            if len(fields) != _FIELDS_OF_A_SOURCE:
                raise _damaged(name, line + offset, is_last=end < 0)
            tag, segment = re.findall(r"\d+", row)[:2]
            ohms = complex(*fields[4:6])
            if (tag, segment) in inverters:
                (tag, segment), ohms = inverters[tag, segment], complex(*fields[6:8])
            source = f"tag {tag} segment {segment}"
            yield Reading(source, section.frequency_hz, ohms, len(rows) > 1)


def _current_sources(text: str) -> dict[tuple[str, str], tuple[str, str]]:
    """From each stand-in segment to the one that it feeds.

    NEC-2 has no current source. Front ends put a voltage source on a far wire and join it through
    a network with Y12 = j, so the admittance printed there is the antenna's impedance.
    """
    ends: dict[tuple[str, str], tuple[str, str]] = {}
    for row in _NETWORK.finditer(text, max(text.rfind("NETWORK DATA"), 0)):
        if [abs(number(field)) for field in _FIELD.findall(row[5])] == _INVERTER:
            ends |= {(row[1], row[2]): (row[3], row[4]), (row[3], row[4]): (row[1], row[2])}
    return ends


def _damaged(name: str, line: int, *, is_last: bool) -> InputError:
    if is_last:
        return cut_off_error(name, line)
    return InputError(f"{name}, line {line}: this row of a source is damaged. Run NEC again.")
