"""The frequency data that xnec2c saves as CSV.

Its `s11_real` and `s11_imag` are not the parts of Γ: they are in dB. So S11 comes from `s11` and
`s11_ang`, and the impedance beside them shows which reference the model used.
"""

from antbench.files.sweep.columns.group import ColumnGroup, ValueForm
from antbench.files.table.model import DataTable

_FIRST_HEADERS = ["mhz", "zreal", "zimag", "zmag", "zphase", "vswr"]
_FORMS: dict[str, ValueForm] = {"s11": "db", "s11_ang": "deg", "vswr": "vswr"}
_FORMS |= {"zreal": "r", "zimag": "x"}


def is_xnec2c(table: DataTable) -> bool:
    headers = [column.header for column in table.main.columns[: len(_FIRST_HEADERS)]]
    return headers == _FIRST_HEADERS


def xnec2c_groups(table: DataTable) -> list[ColumnGroup]:
    block = table.main
    group = ColumnGroup("s11", (1, 1), "", block, block.columns[0])
    for column in block.numeric:
        if form := _FORMS.get(column.header):
            group.add(form, column)
    return [group] if group.gives_magnitude else []
