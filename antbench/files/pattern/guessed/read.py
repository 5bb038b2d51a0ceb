"""A pattern from a table of no known format: a typed one, a turntable's log, a solver's report."""

import re
from dataclasses import replace

import numpy as np

from antbench.analysis.pattern.model import Pattern
from antbench.analysis.trace import Origin
from antbench.files.pattern.assemble import assemble
from antbench.files.pattern.guessed.series import read_series
from antbench.files.pattern.options import TableOptions
from antbench.files.sweep.origin_notes import read_origin
from antbench.files.table.model import DataTable

_SOLVERS = {
    "HFSS": r"(?:Gain|Dir|rE)(?:Total|Theta|Phi|[LR]HCP|L3[XY])\)* \[",
    "CST": r"Abs\((?:Dir\.|Gain|Grlz)\)",
    "Feko": r"(?:Gain|Directivity)\(Total\)",
}


def table_pattern(table: DataTable, options: TableOptions) -> Pattern:
    found, warnings = read_series(table, options)
    pattern = assemble(found, table_origin(table), warnings)
    if pattern.spheres or any(np.ptp(cut.level_db) for cut in pattern.cuts):
        return pattern
    flat = "The level is the same at every angle. Is this the column of readings?"
    return replace(pattern, warnings=(*pattern.warnings, flat))


def table_origin(table: DataTable) -> Origin:
    origin = read_origin(table.blocks[0].notes, "S21", table.name)
    headers = " ".join(column.header[:200] for column in table.main.columns)
    solver = next((name for name, words in _SOLVERS.items() if re.search(words, headers)), None)
    simulated = origin.simulated or table.main.is_simulated
    return replace(origin, simulated=simulated, solver=origin.solver or solver)
