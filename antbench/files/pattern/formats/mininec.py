"""The PATTERN DATA tables in MININEC's output: gains in dBi, or fields in volts per metre."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from antbench.analysis.arrays import FloatArray, from_pair
from antbench.analysis.pattern.model import Pattern, floor_nulls
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.pattern.assemble import assemble
from antbench.files.pattern.formats.numbers import Line, damaged, filled_lines, number_rows
from antbench.files.pattern.series import (
    GAIN,
    Component,
    Series,
    field_series,
    theta_and_phi,
)

_TITLE = re.compile(r"\*+ +PATTERN DATA +\*+")
_FREQUENCY = re.compile(r"FREQUENCY ?\(MHZ\): *(\d*\.?\d+)", re.IGNORECASE)
_ROW = re.compile(r"-?\.?\d")
_PARTS: dict[str, Component] = {"VERTICAL": "theta", "HORIZONTAL": "phi", "TOTAL": "total"}
_MAX_HEADER_LINES = 6


def is_mininec(text: str) -> bool:
    return bool(re.search("MINI-?NEC\n", text[:2000]))


def read_mininec(text: str, name: str) -> Pattern:
    found: dict[object, Series] = {}
    for series in _tables(filled_lines(text, name), name):
        grid = series.frequency_hz, *(axis.grid_deg.tobytes() for axis in series.axes)
        earlier = found.get(grid)
        # The same directions in volts add the phases to the gains.
        if (
            earlier
            and earlier.scale != series.scale
            and not (earlier.phase_deg and series.phase_deg)
        ):
            gains, fields = (series, earlier) if series.scale == GAIN else (earlier, series)
            found[grid] = replace(gains, phase_deg=fields.phase_deg)
        else:
            found[len(found) if earlier else grid] = series
    if not found:
        raise InputError(f"{name} is MININEC output with no pattern. Compute a far field too.")
    return assemble(list(found.values()), Origin(name, solver="MININEC"))


def _tables(lines: list[Line], name: str) -> Iterator[Series]:
    frequency_hz, points = None, 0
    for index, (number, line) in enumerate(lines):
        if stated := _FREQUENCY.match(line[:100]):
            frequency_hz = round(float(stated[1]) * 1e6, 3) or None
        elif line[0] == "*" and _TITLE.fullmatch(line[:200]):
            above = lines[index + 1 : index + _MAX_HEADER_LINES]
            header = [each for _, each in takewhile(lambda each: not _ROW.match(each[1]), above)]
            below = (lines[each] for each in range(index + 1 + len(header), len(lines)))
            rows = list(takewhile(lambda each: _ROW.match(each[1]), below))
            size_limits.check_points(points := points + len(rows), name)
            yield replace(_series(" ".join(header), rows, number, name), frequency_hz=frequency_hz)


def _series(header: str, rows: list[Line], number: int, name: str) -> Series:
    if "E(THETA)" in header:
        theta_deg, phi_deg, *fields = number_rows(rows, 6, name).T
        e_theta, e_phi = (from_pair(fields[at], fields[at + 1], "ma") for at in (0, 2))
        return field_series(theta_and_phi(theta_deg, phi_deg), e_theta, e_phi)
    # The first version has the horizontal gain first, and no total.
    parts = [_PARTS[word] for word in header.split() if word in _PARTS]
    if not {"theta", "phi"} <= set(parts):
        raise damaged(name, f"the pattern at line {number} has no column headers")
    theta_deg, phi_deg, *gains = number_rows(rows, 2 + len(parts), name).T
    levels: dict[Component, FloatArray] = dict(zip(parts, map(floor_nulls, gains), strict=True))
    return Series("", theta_and_phi(theta_deg, phi_deg), levels, {}, GAIN)
