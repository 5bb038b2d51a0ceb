"""CST's far field as text: two angles, the total, two components with phases, the axial ratio."""

import re

from antbench.analysis.arrays import FloatArray, amplitude_db
from antbench.analysis.pattern.model import RELATIVE, Pattern, floor_nulls, power_db
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files.pattern.assemble import assemble
from antbench.files.pattern.formats.numbers import HEAD, filled_lines, number_rows
from antbench.files.pattern.series import (
    DIRECTIVITY,
    GAIN,
    REALIZED_GAIN,
    Axis,
    Component,
    Series,
    theta_and_phi,
)

_UNIT = r" *\[([^\]\n]{0,20})\]"
_COMPONENT = rf"\s+Abs\(([\w. ]+)\){_UNIT}\s+Phase\([\w. ]+\) *\[deg\.?\]"
_HEADER = re.compile(
    rf"\s*(Theta|Elev\w*)\.? *\[deg\.?\]\s+(?:Phi|Azim\w*)\.? *\[deg\.?\]"
    rf"\s+Abs\(([\w. ]+)\){_UNIT}{_COMPONENT}{_COMPONENT}\s+Ax\.Ratio{_UNIT}[ \t]*\n-{{20}}"
)
_SCALES = {"Dir": DIRECTIVITY, "Gain": GAIN, "Grlz": REALIZED_GAIN}
_PARTS: dict[str, Component] = {
    "Theta": "theta",
    "Phi": "phi",
    "Left": "left",
    "Right": "right",
    "Cross": "cross",
    "Copol": "co",
}


def is_cst_text(text: str) -> bool:
    """Several exports in one file are left to the reader of tables."""
    return bool(_HEADER.match(text, 0, HEAD)) and text.count("Ax.Ratio") == 1


def read_cst_text(text: str, name: str) -> Pattern:
    header = _HEADER.match(text, 0, HEAD)
    assert header is not None
    axis, quantity, unit, first, first_unit, second, second_unit, _ = (
        each.strip(". ") for each in header.groups()
    )
    if quantity == "RCS":
        raise InputError(f"{name} holds a radar cross section. Export the antenna's gain.")
    lines = filled_lines(text, name)
    rule = next(index for index, (_, line) in enumerate(lines) if line.startswith("-" * 20))
    columns = number_rows(lines[rule + 1 :], 8, name).T
    parts = _PARTS.get(first, "first"), _PARTS.get(second, "second")
    levels: dict[Component, FloatArray] = {
        "total": _in_db(columns[2], unit, name),
        parts[0]: _in_db(columns[3], first_unit, name),
        parts[1]: _in_db(columns[5], second_unit, name),
    }
    axes = theta_and_phi(columns[0], columns[1])
    if axis != "Theta":
        axes = Axis.exact("azimuth", columns[1]), Axis.exact("elevation", columns[0])
    phases = {parts[0]: columns[4], parts[1]: columns[6]}
    series = Series("", axes, levels, phases, _SCALES.get(quantity, RELATIVE))
    return assemble([series], Origin(name, solver="CST"))


def _in_db(values: FloatArray, unit: str, name: str) -> FloatArray:
    if unit.lower().startswith("db"):
        return floor_nulls(values)
    if (values < 0).any():
        raise InputError(f"{name} has negative levels and no dB in its header. Add --unit dB.")
    is_field = re.fullmatch(r"[mu]?[VA](?:/m)?", unit)
    return floor_nulls(amplitude_db(values)) if is_field else power_db(values)
