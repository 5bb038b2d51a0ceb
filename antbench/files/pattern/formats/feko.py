"""Feko's far field (.ffe): for each request and frequency, `#Key: value` lines and a table."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from antbench.analysis.pattern.model import Pattern, floor_nulls
from antbench.analysis.trace import Origin
from antbench.errors import InputError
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
    Component,
    Series,
    field_series,
    theta_and_phi,
)

_SCALES = {"realisedgain": REALIZED_GAIN, "gain": GAIN, "directivity": DIRECTIVITY}
_FIELDS = ("re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")
_PARTS: tuple[Component, ...] = ("theta", "phi", "total")
_NAMING_KEYS = {
    "configuration name": "",
    "request name": "",
    "characteristic mode index": "mode ",
}


@dataclass
class _Block:
    keys: dict[str, Line] = field(default_factory=dict)
    headers: list[str] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)

    def text(self, key: str) -> str:
        return self.keys.get(key, (0, ""))[1]

    def number(self, key: str, name: str) -> float:
        if key not in self.keys:
            raise damaged(name, f"the table at line {self.rows[0][0]} has no '{key}'")
        return float(number_rows([self.keys[key]], 1, name)[0, 0])


def is_feko(text: str) -> bool:
    return bool(re.search(r"(?im)^##File Type: *Far ?field", text[:HEAD]))


def read_feko(text: str, name: str) -> Pattern:
    blocks = _blocks(filled_lines(text, name))
    size_limits.check_points(sum(len(block.rows) for block in blocks), name)
    telling = [key for key in _NAMING_KEYS if len({block.text(key) for block in blocks}) > 1]
    found = [
        replace(
            _series(block, name),
            name=" ".join(_NAMING_KEYS[key] + block.text(key) for key in telling),
            frequency_hz=max(block.number("frequency", name), 0) or None,
        )
        for block in blocks
    ]
    return assemble(found, Origin(name, solver="Feko"))


def _blocks(lines: list[Line]) -> list[_Block]:
    blocks = [_Block()]
    for number, line in lines:
        if line.startswith(("##", "**")):
            continue
        if not line.startswith("#"):
            blocks[-1].rows.append((number, line))
            continue
        if blocks[-1].rows:
            blocks.append(_Block())
        if re.match(r'#\s*"', line):
            quoted = re.findall(r'"([^"]*)"', line.lower().replace(" ", "").replace("z", "s"))
            blocks[-1].headers = blocks[-1].headers or quoted
        else:
            key, _, value = line[1:].partition(":")
            blocks[-1].keys[key.strip().lower()] = number, value.strip()
    return blocks


def _series(block: _Block, name: str) -> Series:
    if not (block.headers and block.rows):
        raise damaged(name, "a block lacks its column headers or its rows")
    if "incident wave direction" in block.keys or "rcs(total)" in block.headers:
        raise InputError(f"{name} holds a scattered field. Export the antenna's gain.")
    columns = dict(
        zip(block.headers, number_rows(block.rows, len(block.headers), name).T, strict=True)
    )
    if not {"theta", "phi"} <= columns.keys():
        raise InputError(f"{name} is not on a θ and φ grid. Request spherical coordinates.")
    counts = [block.number(f"no. of {axis} samples", name) for axis in ("theta", "phi")]
    check_announced(len(block.rows), counts[0] * counts[1], "directions", name)
    series = Series("", theta_and_phi(columns["theta"], columns["phi"]), {})
    if set(_FIELDS) <= columns.keys():
        fields = np.column_stack([columns[header] for header in _FIELDS])
        series = field_series(series.axes, *complex_columns(fields))
    for quantity, scale in _SCALES.items():
        if f"{quantity}(total)" in columns:
            given = [part for part in _PARTS if f"{quantity}({part})" in columns]
            levels = {part: floor_nulls(columns[f"{quantity}({part})"]) for part in given}
            phases = series.phase_deg if len(given) == len(_PARTS) else {}
            return replace(series, level_db=levels, phase_deg=phases, scale=scale)
    if not series.level_db:
        raise damaged(name, "it has neither fields nor gains")
    return series
