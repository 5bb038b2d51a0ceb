"""EDX's antenna (.pat): `'name', gain in dBi, type`, the azimuths, `999`, then vertical slices.

Type 1 holds relative fields, and type 2 dB below the peak. After `999` come the number of slices
and of elevations in each. A slice starts with its azimuth.
"""

import re

import numpy as np

from antbench.analysis.arrays import amplitude_db
from antbench.analysis.pattern.model import Cut, Pattern, make_cut
from antbench.analysis.trace import Origin
from antbench.files import size_limits
from antbench.files.pattern.formats.numbers import (
    HEAD,
    Line,
    check_announced,
    damaged,
    filled_lines,
    number_rows,
)
from antbench.files.pattern.msi import COUNTED_UPWARDS
from antbench.files.pattern.series import GAIN, check_count

_TITLE = re.compile(r"\s*'[^'\n]*'[ ,\t]+([-+]?\d{1,3}(?:\.\d*)?)[ ,\t]+([12])[ ,\t]*\n")
_END_OF_AZIMUTHS = re.compile(r"999(?:\.0*)?")
_RELATIVE_FIELD = "1"


def is_edx(text: str) -> bool:
    return bool(_TITLE.match(text, 0, HEAD))


def read_edx(text: str, name: str) -> Pattern:
    lines = filled_lines(text, name)[1:]
    size_limits.check_points(len(lines), name)
    title = _TITLE.match(text, 0, HEAD)
    end = next((at for at, (_, line) in enumerate(lines) if _END_OF_AZIMUTHS.fullmatch(line)), None)
    if title is None or end is None:
        raise damaged(name, "no line of 999 ends its azimuths")
    gain_dbi, is_field = float(title[1]), title[2] == _RELATIVE_FIELD

    def cut(called: str, rows: list[Line]) -> Cut:
        angle_deg, values = number_rows(rows, 2, name).T
        level_db = amplitude_db(values) if is_field else values
        if np.abs(angle_deg).max() > 360 or level_db.max() > 0.5 or (is_field and values.min() < 0):
            raise damaged(name, f"the cut at line {rows[0][0]} is not relative to the peak")
        return make_cut(called, angle_deg, level_db + gain_dbi, scale=GAIN)

    slices = _slices(lines[end + 1 :], name)
    vertical = (
        cut(f"Vertical {f'at {azimuth_deg:g}° ' * (len(slices) > 1)}{COUNTED_UPWARDS}", rows)
        for azimuth_deg, rows in slices
    )
    return Pattern((cut("Horizontal", lines[:end]), *vertical), origin=Origin(name))


def _slices(lines: list[Line], name: str) -> list[tuple[float, list[Line]]]:
    if not lines:
        return []
    count, elevations = number_rows(lines[:1], 2, name)[0]
    if min(count, elevations) < 0 or count % 1 or elevations % 1:
        raise damaged(name, f"line {lines[0][0]} should count the vertical slices")
    check_count(int(count), name)
    check_announced(len(lines) - 1, count * (elevations + 1), "lines of vertical slices", name)
    size = int(elevations) + 1
    return [
        (float(number_rows([lines[at]], 1, name)[0, 0]), lines[at + 1 : at + size])
        for at in range(1, len(lines), size)
    ]
