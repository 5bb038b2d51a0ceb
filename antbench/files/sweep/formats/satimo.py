"""The data that Satimo (MVG) supplies with a reference antenna: S11, gain and efficiency."""

import re
from dataclasses import replace

from antbench.errors import InputError
from antbench.files.sweep.columns.group import ColumnGroup
from antbench.files.table.frequency_column import frequency_column
from antbench.files.table.headers import split_unit
from antbench.files.table.model import DataBlock, DataTable
from antbench.files.table.read import text_table
from antbench.files.text import Text

_LEGEND = re.compile(r"^\W{0,5}(\d{1,2})(?:st|nd|rd|th) column *[=:] *([^\t\n]*)", re.I | re.M)
_REFLECTION = re.compile(r"s11|return loss", re.IGNORECASE)


def is_satimo_reference(text: str) -> bool:
    start = text[:2000]
    return "#ANTENNA_REF_FILE" in start or len(_LEGEND.findall(start)) > 1


def satimo_table(text: Text, name: str) -> DataTable:
    """With the headers that the legend above the numbers gives."""
    table = text_table(text, name)
    notes = [
        note for block in table.blocks[: table.blocks.index(table.main) + 1] for note in block.notes
    ]
    block = replace(table.main, notes=tuple(notes))
    headers = _numbered_legend(block) or _ruled_legend(block)
    if len(headers) != len(block.columns) or len(table.blocks) > 1:
        raise InputError(
            f"{name} is a reference antenna's file whose legend does not fit its "
            f"{len(block.columns)} columns of numbers. Copy it again, or name the columns with "
            "--columns."
        )
    columns = tuple(
        replace(column, header=header, name=split_unit(header)[0], unit=split_unit(header)[1])
        for column, header in zip(block.columns, headers, strict=True)
    )
    return replace(table, blocks=(replace(block, columns=columns),))


def satimo_groups(table: DataTable) -> list[ColumnGroup]:
    """Satimo heads S11 in dB `Return Loss`, and writes it negative."""
    block, groups = table.main, []
    axis = frequency_column(block)
    kind = next((n.partition(":")[2].strip() for n in block.notes if "S11DataType:" in n), "")
    warnings = ("These are the maker's typical values, not this antenna's.",) * (kind == "Typical")
    for column in block.numeric:
        if axis and column.unit.lower() == "db" and _REFLECTION.search(column.name):
            group = ColumnGroup(column.header, (1, 1), "", block, axis, warnings=warnings)
            group.add("loss" if (column.values > 0).all() else "db", column)
            groups.append(group)
    return groups


def _numbered_legend(block: DataBlock) -> list[str]:
    """`2nd column=S11 [dB]`."""
    legend = {int(place): header for place, header in _LEGEND.findall("\n".join(block.notes))}
    return [legend.get(place, "").strip(' ,;"') for place in range(1, max(legend, default=0) + 1)]


def _ruled_legend(block: DataBlock) -> list[str]:
    """A row of names and a row of units, between bars."""
    rows = [
        [cell.strip('# \t,;"') for cell in note.rstrip('| \t,;"').split("|")]
        for note in block.notes
        if "|" in note
    ]
    return [" ".join(cells) for cells in zip(*rows[-2:], strict=False)]
