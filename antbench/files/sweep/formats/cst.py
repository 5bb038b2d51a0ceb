"""CST's text exports of curves.

Up to 2019 a curve is headed `Frequency / GHz   S1,1/abs,dB` above a rule. Later it is
`#"Frequency / GHz" "S1,1 [Magnitude]"`, after the run's parameters. A copied curve (the XY Data
Exchange Format) has a list of keys such as `Curvelabel = S1,1`. A complex one holds its real and
imaginary parts and then those of its reference, whatever the plot showed.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from antbench.files.sweep.columns.group import ColumnGroup, Curve, Ports, ValueForm, collect
from antbench.files.sweep.columns.notes import design_variables
from antbench.files.sweep.columns.values import unnamed_pair
from antbench.files.table.model import Column, DataBlock, DataTable

_AXIS = re.compile(r"Frequency / ([kMGT]?Hz)")
_RULE = re.compile(r"#?-{10,}\W*")
_KEY = re.compile(
    r"(Curvelabel|Xlabel|Title|X/Label|X/Unit|Result type|Plot type|Npoints)\s*=\s*(.*)"
)
_PORT = r"(\d{1,2}|Zm(?:in|ax))(?:\((\d{1,3})\))?"
_MATRIX_ELEMENT = re.compile(rf"([SZ]){_PORT},{_PORT}(?!\d)")
_VSWR = re.compile(r"VSWR ?(\d{0,2})")
_OTHER_RESULT = re.compile(r"Ref\. ?Imp|Y\d+,\d|(?:Rad|Tot)\. Efficiency|Balance|Z[Rr]ef")
_NAME_AND_FORM = re.compile(
    r"(.*?)(?:/([a-z]+(?:,[A-Za-z]+)?)|(?: \[[A-Za-z/ ]+\])? \[([A-Za-z ]+)\])"
)
_FORMS: dict[str, ValueForm] = {
    **dict.fromkeys(("abs,db", "magnitude in db", "db"), "db"),
    **dict.fromkeys(("abs", "abs,linear", "magnitude", "mag"), "mag"),
    **dict.fromkeys(("arg,degrees", "phase", "phase in degrees", "pha"), "deg"),
    **dict.fromkeys(("re", "real", "real part"), "re"),
    **dict.fromkeys(("im", "imag", "imaginary", "imaginary part"), "im"),
    "magnitude db": "db",
    "reference re": "z0",
    "reference im": "z0_im",
}
_OHMS: dict[ValueForm | None, ValueForm] = {"re": "r", "im": "x", "mag": "z", "deg": "z_deg"}


def is_cst(table: DataTable) -> bool:
    return any(_headers(block, table) for block in table.blocks)


def cst_groups(table: DataTable) -> list[ColumnGroup] | None:
    """None if a curve has a name of the user's own, which is left to the guesser."""
    curves = [curve for block in table.blocks for curve in _curves(block, table)]
    if None in curves:
        return None
    groups = collect(filter(None, curves))
    return [replace(group, warnings=_count_warnings(group.block)) for group in groups]


def _count_warnings(block: DataBlock) -> tuple[str, ...]:
    announced, found = _keys(block).get("Npoints", "")[:20], len(block.lines)
    if not announced.isdecimal() or int(announced) <= found:
        return ()
    return (f"The curve announces {announced} points and has {found}, so it may be cut off.",)


def _keys(block: DataBlock) -> dict[str, str]:
    found = filter(None, (_KEY.match(note[:1000]) for note in block.notes[-40:]))
    return {key[1]: value for key in found if (value := key[2].strip(" \t*"))}


def _headers(block: DataBlock, table: DataTable) -> list[str]:
    if "Curvelabel" in (keys := _keys(block)):
        # The plot's title and axis stand only above its first curve.
        plot = _keys(table.blocks[0])
        keys = {key: plot[key] for key in ("Xlabel", "Title") if key in plot} | keys
        own_axis = f"{keys.get('X/Label')} / {keys['X/Unit']}" if "X/Unit" in keys else None
        return [own_axis or keys.get("Xlabel", ""), *_copied_headers(keys, block)]
    notes = [note[:20_000] for note in block.notes[-2:]]
    if len(notes) < 2 or not _RULE.fullmatch(notes[-1]):
        return []
    if notes[-2].startswith('#"'):
        return re.findall(r'"([^"]*)"', notes[-2])
    if notes[-2].startswith('"#"'):
        # As a spreadsheet saves it again.
        return [column.header.strip('#" ') for column in block.columns]
    axis = _AXIS.match(notes[-2])
    curves = re.split(r"\s{2,}|\t", notes[-2][axis.end() :].strip()) if axis else []
    is_cst_name = any(
        _MATRIX_ELEMENT.match(each) or "/abs" in each or "/real" in each or _VSWR.fullmatch(each)
        for each in curves
    )
    return [axis[0], *curves] if axis and is_cst_name else []


def _copied_headers(keys: dict[str, str], block: DataBlock) -> list[str]:
    label, values = keys["Curvelabel"], [column.values for column in block.columns[1:]]
    is_complex = keys.get("Result type", "").startswith("complex") and len(values) in (2, 4)
    if is_complex or (len(values) in (2, 4) and unnamed_pair(*values[:2]) == ("re", "im")):
        parts = ("Re", "Im", "Reference Re", "Reference Im")[: len(values)]
        return [f"{label} [{part}]" for part in parts]
    view = re.search(r"\[([A-Za-z ]+)\]$", keys.get("Title", ""))
    shown = view[1] if view else keys.get("Plot type", "")
    return [f"{label} [{shown}]" if shown.lower() in _FORMS else label]


def _curves(block: DataBlock, table: DataTable) -> Iterator[Curve | None]:
    headers, axis = _headers(block, table), None
    if len(headers) != len(block.columns):
        yield None
        return
    for header, column in zip(headers, block.columns, strict=True):
        if unit := _AXIS.fullmatch(header):
            axis = replace(column, unit=unit[1])
            continue
        parsed = _NAME_AND_FORM.fullmatch(header[:1000])
        name, form = (parsed[1], (parsed[2] or parsed[3]).lower()) if parsed else (header, "")
        meaning = _meaning(name, _FORMS.get(form), column)
        if axis is None or meaning is None:
            yield None
        else:
            run = " ".join([_port_and_run(name), *sorted(design_variables(block))])
            yield Curve(header, run, *meaning, block, axis, column)


def _port_and_run(name: str) -> str:
    """The same for S1,1, Z1,1 and VSWR1, which are forms of one trace."""
    if vswr := _VSWR.match(name):
        return f"{vswr[1] or 1},{vswr[1] or 1}{name[vswr.end() :]}"
    return name[1:]


def _meaning(
    name: str, form: ValueForm | None, column: Column
) -> tuple[Ports | None, ValueForm] | None:
    if _OTHER_RESULT.match(name):
        return None, "other"
    if form in ("z0", "z0_im") and not (name.startswith("S") and np.any(column.values)):
        return None, "other"
    if (vswr := _VSWR.match(name)) and form in (None, "re", "mag"):
        return (int(vswr[1] or 1),) * 2, "vswr"
    element = _MATRIX_ELEMENT.match(name)
    if element is None or form is None:
        return None
    matrix, to_port, to_mode, from_port, from_mode = element.groups()
    is_reflection = (to_port, to_mode) == (from_port, from_mode)
    ports = (1, 1) if is_reflection else (2, 1)
    if to_port.isdigit() and from_port.isdigit() and (is_reflection or to_port != from_port):
        ports = int(to_port), int(from_port)
    if matrix == "Z":
        is_in_db = form == "mag" and np.any(column.values < 0)
        return ports, _OHMS.get(form, "other") if is_reflection and not is_in_db else "other"
    # `[Magnitude]` heads dB as well, whichever the plot showed.
    return ports, "db" if form == "mag" and np.any(column.values < 0) else form
