"""Reports that HFSS exports as CSV or tab-separated text: `"Freq [GHz]","dB(S(1,1)) []"`.

A header is an expression, its unit in brackets, and after a dash the variables held fixed. The
text report has those in a second row.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from antbench.files.sweep.columns.group import ColumnGroup, Curve, Ports, ValueForm, collect
from antbench.files.table.model import DataBlock, DataTable

_ACTIVE = "Active"
_AXIS = re.compile(r"F(?:req)? \[[kMGT]?Hz\]")
_EXPRESSION = re.compile(r" \[\]|_deg\(|\((?:Active)?[SZ]t?\(|^VSWRt?\(")
_HEADER = re.compile(r"(.+?)(?: +\[(\w*)\]( - .*)?)?")
_VARIABLES = re.compile(r"\$?\w+='")
_FUNCTION = re.compile(r"(dB|dB20|mag|abs|re|im|c?ang_deg|c?ang_rad)\((.*)\)(_\d+)?", re.IGNORECASE)
_PARAMETER = re.compile(
    r"(Active)?(S|Z|VSWR)t?(?:\(([^(),]+)(?:,([^(),]+))?\)|([1-9])([1-9])?)?(_\d+)?"
)
# Gamma is the port's propagation constant, and Zo its impedance.
_OTHER_QUANTITY = re.compile(
    r"(?:Peak|Realized|Total|Max)*(?:Gain|Dir|rE|Near[EH]|AxialRatio|Polarization|FrontToBack|Radiat"
    r"|Accepted|Incident|GroupDelay|Gamma\(|Zo\(|Lambda\(|Epsilon\(|(?:Active)?Yt?[(\d]|TDR)"
)
_FORMS: dict[str, ValueForm] = {"db": "db", "db20": "db", "mag": "mag", "abs": "mag"}
_FORMS |= {"re": "re", "im": "im"}
_OHMS: dict[str, ValueForm] = {"re": "r", "im": "x", "mag": "z", "abs": "z"}
_OHMS_PER_UNIT = {"": 1.0, "ohm": 1.0, "kohm": 1e3, "megohm": 1e6, "mohm": 1e-3}
_NUMBERED_PORT = re.compile(r"(?:(?:wave|lump(?:ed)?)?_?port|p)?_?(\d{1,2})(?:_T1)?", re.IGNORECASE)


def is_hfss(table: DataTable) -> bool:
    headers = [column.header for column in table.main.columns]
    # A column that someone has added may be a measurement.
    is_untouched = all("[" in header or _EXPRESSION.search(header) for header in headers)
    has_expression = any(map(_EXPRESSION.search, headers))
    return is_untouched and has_expression and any(map(_AXIS.fullmatch, headers))


def hfss_groups(table: DataTable) -> list[ColumnGroup] | None:
    """None if an expression is the user's own, which is left to the guesser."""
    curves = [curve for block in table.blocks for curve in _curves(block)]
    if None in curves:
        return None
    groups = collect(filter(None, curves))
    # Beside S11 itself, the active reflection is read only when it is asked for.
    if any(group.ports == (1, 1) and not group.rest.startswith(_ACTIVE) for group in groups):
        return [replace(g, ports=None) if g.rest.startswith(_ACTIVE) else g for g in groups]
    return groups


def _curves(block: DataBlock) -> Iterator[Curve | None]:
    """The columns before the frequency are swept variables."""
    axes = [column for column in block.columns if _AXIS.fullmatch(column.header)]
    if len(axes) != 1:
        yield None
        return
    place = block.columns.index(axes[0])
    if any("(" in column.header for column in block.columns[:place]):
        # Someone has moved the columns.
        yield None
        return
    columns = block.columns[place + 1 :]
    headers = _with_variables([column.header for column in columns], block)
    parsed = [_parse(header[:2000]) for header in headers]
    names = [port for each in parsed if each for port in _port_names(each[1])]
    for column, header, parts in zip(columns, headers, parsed, strict=True):
        if parts is None:
            yield None
            continue
        function, quantity, unit, fixed = parts
        ports, form, trace = None, None, ""
        if parameter := _PARAMETER.fullmatch(quantity):
            ports = _ports(_port_names(quantity), names)
            form = _form(parameter[2], function, unit, ports[0] == ports[1])
            # S, Z and VSWR of one port are forms of one trace.
            trace = f"{parameter[1]} {_port_names(quantity)} {parameter[7]} {fixed}"
        elif _OTHER_QUANTITY.match(quantity):
            form = "other"
        scale = _OHMS_PER_UNIT.get(unit, 1.0)
        if form == "z_deg" and _is_in_radians(function, unit):
            scale = math.degrees(1)
        yield form and Curve(header, trace, ports, form, block, axes[0], column, scale)


def _with_variables(headers: list[str], block: DataBlock) -> list[str]:
    cells = re.split(r"\t\s*|\s{2,}", block.notes[-1].strip()) if block.notes else []
    if len(cells) != len(headers) or not all(map(_VARIABLES.match, cells)):
        return headers
    return [f"{header} - {cell}" for header, cell in zip(headers, cells, strict=True)]


def _parse(header: str) -> tuple[str, str, str, str] | None:
    """The function, what it is applied to, the unit, and what tells one run from another."""
    found = _HEADER.fullmatch(header)
    if found is None:
        return None
    applied = _FUNCTION.fullmatch(found[1])
    function, quantity, copy = applied.groups("") if applied else ("", found[1], "")
    return function.lower(), quantity, (found[2] or "").lower(), copy + (found[3] or "")


def _port_names(quantity: str) -> list[str]:
    """Where the wave leaves and where it enters. `:1` is the first mode of a port."""
    found = _PARAMETER.fullmatch(quantity)
    if found is None:
        return []
    names = [name.strip().removesuffix(":1") for name in found.groups()[2:6] if name] or ["1"]
    return [names[0], names[-1]]


def _ports(pair: Sequence[str], all_names: Sequence[str]) -> Ports:
    """Ports bear the user's names, which give their numbers only when all are like `Port2`."""
    found = {name: _NUMBERED_PORT.fullmatch(name) for name in all_names}
    numbers = {name: int(match[1]) for name, match in found.items() if match}
    is_numbered = len(set(numbers.values())) == len(found) and 1 in numbers.values()
    if is_numbered or all(name.isdigit() and name in numbers for name in pair):
        return numbers[pair[0]], numbers[pair[1]]
    return (1, 1) if pair[0] == pair[1] else (2, 1)


def _form(kind: str, function: str, unit: str, is_reflection: bool) -> ValueForm | None:
    if kind == "VSWR":
        return "vswr" if function in ("", "mag", "abs", "re") else "other"
    if "ang_" in function:
        return "z_deg" if kind == "Z" else "rad" if _is_in_radians(function, unit) else "deg"
    if kind == "Z":
        return _OHMS.get(function, "other") if is_reflection and unit in _OHMS_PER_UNIT else "other"
    return _FORMS.get(function)


def _is_in_radians(function: str, unit: str) -> bool:
    return (unit or function[-3:]) == "rad"
