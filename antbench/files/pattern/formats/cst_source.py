"""CST's far-field source (.ffs): the powers at each frequency, then the fields in volts."""

import math
import re
from dataclasses import replace

from antbench.analysis.arrays import FloatArray
from antbench.analysis.pattern.model import RELATIVE, Pattern, Scale
from antbench.analysis.trace import Origin
from antbench.files import size_limits
from antbench.files.pattern.assemble import assemble
from antbench.files.pattern.formats.numbers import (
    HEAD,
    Line,
    check_announced,
    complex_columns,
    damaged,
    filled_lines,
    number_rows,
)
from antbench.files.pattern.series import (
    DIRECTIVITY,
    GAIN,
    REALIZED_GAIN,
    field_series,
    theta_and_phi,
)

_FREE_SPACE_OHM = 376.730313


def is_cst_source(text: str) -> bool:
    return bool(re.search(r"(?i)// ?CST Far ?field Source File", text[:HEAD]))


def read_cst_source(text: str, name: str) -> Pattern:
    sections: list[tuple[str, list[Line]]] = []
    for line in filled_lines(text, name):
        if line[1].lstrip('"').startswith("//"):
            sections.append((line[1].lower(), []))
        elif sections:
            sections[-1][1].append(line)

    def titled(words: str) -> list[list[Line]]:
        return [lines for title, lines in sections if words in title]

    grids, tables = titled("#phi"), titled("re(e_theta)")
    size_limits.check_points(sum(map(len, tables)), name)
    if not tables or len(grids) != len(tables):
        raise damaged(name, "it has no table of far fields under a count of its angles")
    # Version 1 states no powers and no frequency.
    stated = [line for lines in titled("stimulated power") for line in lines]
    powers = number_rows(stated, 1, name).ravel() if stated else [-1.0] * 4 * len(tables)
    check_announced(len(tables), len(powers) / 4, "frequencies", name)
    found = []
    for index, (grid, table) in enumerate(zip(grids, tables, strict=True)):
        rows = number_rows(table, 6, name)
        check_announced(len(rows), number_rows(grid, 2, name)[0].prod(), "directions", name)
        *watts, hertz = map(float, powers[4 * index : 4 * index + 4])
        fields, scale = _scaled(rows[:, 2:], *watts)
        series = field_series(theta_and_phi(rows[:, 1], rows[:, 0]), *complex_columns(fields))
        found.append(replace(series, scale=scale, frequency_hz=hertz if hertz > 0 else None))
    return assemble(found, Origin(name, solver="CST"))


def _scaled(
    fields: FloatArray, radiated_w: float, accepted_w: float, stimulated_w: float
) -> tuple[FloatArray, Scale]:
    """G = 4π |E|² / (2 η P), for peak fields at 1 m. A power that is not known is written as -1."""
    for watts, scale in (
        (stimulated_w, REALIZED_GAIN),
        (accepted_w, GAIN),
        (radiated_w, DIRECTIVITY),
    ):
        if watts > 0:
            return fields * math.sqrt(2 * math.pi / (_FREE_SPACE_OHM * watts)), scale
    return fields, RELATIVE
