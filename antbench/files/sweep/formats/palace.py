"""Palace's port-S.csv: `f (GHz), |S[1][1]| (dB), arg(S[1][1]) (deg.)`, and so on for each port."""

import re

from antbench.files.sweep.columns.group import ColumnGroup, Curve, collect
from antbench.files.table.model import DataTable

_ELEMENT = r"S\[(\d{1,3})\]\[(\d{1,3})\]"
_LEVEL = re.compile(rf"\|{_ELEMENT}\| \(dB\)")
_PHASE = re.compile(rf"arg\({_ELEMENT}\) \(deg\.\)")


def is_palace(table: DataTable) -> bool:
    axis, *headers = (column.header for column in table.main.columns)
    is_known = all(_LEVEL.fullmatch(each) or _PHASE.fullmatch(each) for each in headers)
    return axis == "f (GHz)" and is_known and len(table.blocks) == 1


def palace_groups(table: DataTable) -> list[ColumnGroup]:
    block, curves = table.main, []
    axis, *columns = block.columns
    for column in columns:
        level = _LEVEL.fullmatch(column.header)
        if found := level or _PHASE.fullmatch(column.header):
            ports = int(found[1]), int(found[2])
            curves.append(
                Curve(
                    column.header, str(ports), ports, "db" if level else "deg", block, axis, column
                )
            )
    return collect(curves)
