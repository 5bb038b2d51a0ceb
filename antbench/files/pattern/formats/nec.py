"""The RADIATION PATTERNS tables in the output of NEC-2, nec2c, 4nec2 and NEC-4."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from antbench.analysis.arrays import from_pair
from antbench.analysis.pattern.model import Pattern
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.pattern.assemble import assemble
from antbench.files.pattern.formats.numbers import Line, filled_lines, number_rows
from antbench.files.pattern.series import (
    DIRECTIVITY,
    GAIN,
    Series,
    field_series,
    theta_and_phi,
    with_total,
)

_TITLE = re.compile(r"[- ]+RADIATION PATTERNS[- ]+")
_FREQUENCY = re.compile(r"FREQUENCY ?[=:] *(\d*\.\d+(?:E[+-]?\d\d)?) MHZ", re.IGNORECASE)
_ROW = re.compile(r"-?\d*\.\d")
_SENSE = re.compile("LINEAR|RIGHT|LEFT")
# Fortran's columns touch where a number fills its own.
_TOUCHING = re.compile(r"(?<=\d)-")
_MAX_HEADER_LINES = 8


def is_nec(text: str) -> bool:
    return " NUMERICAL ELECTROMAGNETICS CODE" in text[:20000] or "- RADIATION PATTERNS -" in text


def read_nec(text: str, name: str) -> Pattern:
    found = list(_tables(filled_lines(text, name), name))
    if not found:
        raise InputError(f"{name} is NEC output with no pattern. Add an RP card and run it again.")
    return assemble(found, Origin(name, solver="NEC"))


def _tables(lines: list[Line], name: str) -> Iterator[Series]:
    frequency_hz, is_scattered, points = None, False, 0
    for index, (_, line) in enumerate(lines):
        if stated := _FREQUENCY.match(line):
            frequency_hz = round(float(stated[1]) * 1e6, 3) or None
        elif line.startswith("PLANE WAVE") or "ANTENNA INPUT PARAMETERS" in line:
            is_scattered = line.startswith("PLANE WAVE") and "THETA" in line
        elif line[0] == "-" and _TITLE.fullmatch(line[:200]):
            if is_scattered:
                raise InputError(
                    f"{name} holds the field scattered from a plane wave, and no gain. Feed the "
                    "antenna with a voltage source (EX 0) and run it again."
                )
            above = lines[index + 1 : index + _MAX_HEADER_LINES]
            header = list(takewhile(lambda each: not _ROW.match(each[1]), above))
            below = (lines[each] for each in range(index + 1 + len(header), len(lines)))
            rows = list(takewhile(lambda each: _ROW.match(each[1]), below))
            size_limits.check_points(points := points + len(rows), name)
            # An RP card may ask for the average gain alone.
            if rows:
                is_directive = any("DIRECTIVE" in each for _, each in header)
                yield replace(_series(rows, is_directive, name), frequency_hz=frequency_hz)


def _series(lines: list[Line], is_directive: bool, name: str) -> Series:
    """θ, φ, two partial gains, the total, axial ratio, tilt, then each field and its phase."""
    plain = [(number, _TOUCHING.sub(" -", _SENSE.sub(" ", line))) for number, line in lines]
    columns = number_rows(plain, 11, name).T
    fields = field_series(
        theta_and_phi(columns[0], columns[1]),
        from_pair(columns[7], columns[8], "ma"),
        from_pair(columns[9], columns[10], "ma"),
    )
    return with_total(fields, columns[4], DIRECTIVITY if is_directive else GAIN)
