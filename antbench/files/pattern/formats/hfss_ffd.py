"""HFSS's far-field data (.ffd): the θ grid, the φ grid, then the fields with φ changing fastest.

The file does not state the power that fed the antenna, so its levels are relative.
"""

import re
from dataclasses import replace

import numpy as np

from antbench.analysis.pattern.model import Pattern
from antbench.analysis.trace import Origin
from antbench.files import size_limits
from antbench.files.pattern.assemble import assemble
from antbench.files.pattern.formats.numbers import (
    HEAD,
    Line,
    check_announced,
    complex_columns,
    filled_lines,
    number_rows,
    numbers_in,
)
from antbench.files.pattern.series import field_series, theta_and_phi

_KEYWORD = re.compile(r"frequenc(y|ies)[\s,;]+(.*)", re.IGNORECASE)


def is_hfss_ffd(text: str) -> bool:
    lines = [line.strip(" \t,;") for line in text[:HEAD].split("\n") if line.strip(" \t,;")]
    if len(lines) < 3:
        return False
    grids = [numbers_in(line, 3) for line in lines[:2]]
    are_grids = all(
        grid and grid[2] >= 1 and grid[2].is_integer() and max(map(abs, grid[:2])) <= 360
        for grid in grids
    )
    return are_grids and bool(_KEYWORD.match(lines[2]) or numbers_in(lines[2], 4))


def read_hfss_ffd(text: str, name: str) -> Pattern:
    lines = filled_lines(text, name)
    theta, phi = number_rows(lines[:2], 3, name)
    tables: list[tuple[float | None, list[Line]]] = []
    announced = 1.0
    for number, line in lines[2:]:
        if line[0] in "Ff" and (keyword := _KEYWORD.fullmatch(line)):
            value = float(number_rows([(number, keyword[2])], 1, name)[0, 0])
            if keyword[1].lower() == "ies":
                announced = value
            else:
                tables.append((value if value > 0 else None, []))
        else:
            tables = tables or [(None, [])]
            tables[-1][1].append((number, line))
    check_announced(len(tables), announced, "frequencies", name)
    size_limits.check_points(sum(len(table) for _, table in tables), name)
    found = []
    for frequency_hz, table in tables:
        fields = complex_columns(number_rows(table, 4, name))
        check_announced(len(table), theta[2] * phi[2], "directions", name)
        steps = (np.linspace(start, stop, int(count)) for start, stop, count in (theta, phi))
        axes = theta_and_phi(*(each.ravel() for each in np.meshgrid(*steps, indexing="ij")))
        found.append(replace(field_series(axes, *fields), frequency_hz=frequency_hz))
    return assemble(found, Origin(name, solver="HFSS"))
