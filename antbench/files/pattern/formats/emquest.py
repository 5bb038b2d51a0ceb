"""EMQuest's export: for each polarisation and frequency, a matrix over two angles.

Total,Frequency  (MHz)
,2400,Theta Angle  (°),0,15,30
,,Phi Angle  (°),Power  (dBm),Power  (dBm),Power  (dBm)
,,0,-10.19,-24.52,-13.71
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.pattern.model import RELATIVE, Pattern, Scale, floor_nulls
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.frequency_units import HERTZ
from antbench.files.pattern.assemble import assemble
from antbench.files.pattern.formats.numbers import damaged, number_rows, numbers_in
from antbench.files.pattern.series import EIRP, REALIZED_GAIN, Component, Series, theta_and_phi
from antbench.files.table.rows import Row, split_rows
from antbench.files.text import split_lines

_ANGLE = re.compile(r"(Theta|Phi) Angle", re.IGNORECASE)
_SIGNATURE = re.compile(
    r"(?:Theta|Phi) Angle[^\n,;\t]{0,20}[,;\t]\"?-?\d[^\n]{0,50000}\n[,;\t\"]*(?:Theta|Phi) Angle",
    re.IGNORECASE,
)
_FREQUENCY = re.compile(r"Frequency *\(([kMG]?Hz)\)", re.IGNORECASE)
_PARTS: dict[str, Component] = {
    "total": "total",
    "theta": "theta",
    "phi": "phi",
    "hor": "first",
    "ver": "second",
    "lhcp": "left",
    "rhcp": "right",
}
_SCALES = {"dbi": REALIZED_GAIN, "dbm": Scale("level", "dBm"), "db": RELATIVE}
_HEAD = 200_000


@dataclass(frozen=True, eq=False)
class _Matrix:
    section: str
    quantity: str
    frequency_hz: float | None
    theta_deg: FloatArray
    phi_deg: FloatArray
    values: FloatArray


def is_emquest(text: str) -> bool:
    return bool(_SIGNATURE.search(text, 0, _HEAD))


def read_emquest(text: str, name: str) -> Pattern:
    found: dict[object, Series] = {}
    skipped, warnings, points = [], [], 0
    # Where the summary has a radiated power, the powers were corrected for the range's loss.
    is_trp_test = bool(re.search(r"Peak EIRP|Tot\. Rad\. Pwr", text))
    for matrix in _matrices(list(split_rows(split_lines(text, name))), name):
        size_limits.check_points((points := points + len(matrix.values)) // len(_PARTS), name)
        section = matrix.section.lower()
        part = next((part for word, part in _PARTS.items() if section.startswith(word)), None)
        unit = re.search(r"\((db[im]?)\)", matrix.quantity.lower())
        is_phase = "phase" in section
        if (section and part is None) or not (unit or is_phase):
            skipped.append(f"'{matrix.section or matrix.quantity}'")
            continue
        grid = matrix.frequency_hz, matrix.theta_deg.tobytes(), matrix.phi_deg.tobytes()
        axes = theta_and_phi(matrix.theta_deg, matrix.phi_deg)
        series = found.setdefault(grid, Series("", axes, {}, {}, RELATIVE, matrix.frequency_hz))
        if (part or "plain") in (series.phase_deg if is_phase else series.level_db):
            skipped.append(f"a second '{matrix.section}'")
        elif is_phase or unit is None:
            series.phase_deg[part or "plain"] = matrix.values
        elif re.search(r"(?i)sensitivity|\bEIS\b", matrix.quantity):
            series.level_db[part or "plain"] = -matrix.values
            warnings.append(
                "It holds sensitivities. Their sign is turned, so the best is the peak."
            )
        else:
            series.level_db[part or "plain"] = floor_nulls(matrix.values)
            is_eirp = unit[1] == "dbm" and (is_trp_test or "eirp" in matrix.quantity.lower())
            found[grid] = replace(series, scale=EIRP if is_eirp else _SCALES[unit[1]])
    if skipped:
        warnings.append(
            f"Not read, of its sections: {', '.join(list(dict.fromkeys(skipped))[:5])}."
        )
    read = [
        replace(each, phase_deg={p: v for p, v in each.phase_deg.items() if p in each.level_db})
        for each in found.values()
        if each.level_db
    ]
    if not read:
        raise InputError(f"{name} has no matrix of levels in dB, dBm or dBi. Export one of those.")
    return assemble(read, Origin(name), warnings)


def _matrices(rows: list[Row], name: str) -> Iterator[_Matrix]:
    section, unit_hz = "", 1e6
    for index, row in enumerate(rows[:-1]):
        if not row.cells or not re.search("[A-Za-z]{3}", row.text):
            continue
        if unit := _FREQUENCY.search(row.text):
            unit_hz = HERTZ[unit[1].lower()]
        at = next((n for n, cell in enumerate(row.cells) if _ANGLE.match(cell)), None)
        if at != 0 and row.cells[0][:1].isalpha():
            section = row.cells[0] * (row.cells[0].lower() not in ("polarization", "format"))
        below = [*rows[index + 1].cells[at:], "", ""]
        if at is None or not _ANGLE.match(below[0]):
            continue
        heads = list(takewhile(bool, row.cells[at + 1 :]))
        across = number_rows([(row.line, "\t".join(heads) or "?")], len(heads), name)[0]
        lines = []
        for each in (rows[n] for n in range(index + 2, len(rows))):
            if any(each.cells[:at]) or not numbers_in("".join(each.cells[at : at + 1]), 1):
                break
            lines.append((each.line, "\t".join(each.cells[at : at + 1 + len(heads)])))
        if row.cells[at][0].lower() == below[0][0].lower():
            raise damaged(name, f"line {row.line} and the next name the same angle")
        table = number_rows(lines, 1 + len(heads), name)
        angles = np.tile(across, len(table)), np.repeat(table[:, 0], len(heads))
        theta_deg, phi_deg = angles if row.cells[at][0] in "Tt" else angles[::-1]
        stated = numbers_in(row.cells[at - 1], 1) if at else None
        hertz = round(stated[0] * unit_hz, 3) if stated and 0 < stated[0] < 1e15 else None
        yield _Matrix(section, below[1], hertz, theta_deg, phi_deg, table[:, 1:].ravel())
