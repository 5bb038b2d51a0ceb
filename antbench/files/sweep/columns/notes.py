"""What the notes above a table add to its columns, maker by maker."""

import re
from collections.abc import Sequence

import numpy as np

from antbench.analysis.arrays import ComplexArray
from antbench.files.table.model import Column, DataBlock

_AXIS_UNIT = re.compile(r"\W*(?:x.?(?:axis.?)?unit|freq\w*.?unit)\W+(\w+)", re.IGNORECASE)
# Siglent, KC901 and ENA exports are in hertz without saying so.
_ALWAYS_HERTZ = re.compile(r"\W*(Machine Module|Curve\]|Trace \d+\W*$)")
_REFERENCE = re.compile(
    r"\W*(?:z0|zo|(?:ref\w*\.?|system|port) ?(?:impedance|z0))\b\D{1,8}(\d{1,4}(?:[.,]\d+)?)",
    re.IGNORECASE,
)
_ANRITSU_PARAMETERS = re.compile(r"\W*PARAMETER\b(.*)")
_ANRITSU_HEADER = re.compile(r"([A-Z]+)(\d{1,2})(\.\w+)?")
_CST_PARAMETERS = re.compile(r"#?Parameters += \{(.*)\}")
_REFERENCE_HEADER = re.compile(
    r"\W*(?:z_?0|z_?ref)(?:\W|_|ohms?|ω)*$|.*reference[\W_]*(?:imp|resist|ohm|z)", re.IGNORECASE
)
_MAX_NOTES = 200


def noted_axis_unit(block: DataBlock) -> str:
    return _noted(_AXIS_UNIT, block) or ("Hz" if _noted(_ALWAYS_HERTZ, block) else "")


def full_header(column: Column, block: DataBlock) -> str:
    """Anritsu numbers its columns, as in LOGMAG2, and lists each number's parameter above."""
    numbered = _ANRITSU_HEADER.fullmatch(column.header)
    parameters = re.findall(r"[^\s,;:]+", _noted(_ANRITSU_PARAMETERS, block)) if numbered else []
    if not numbered or not 1 <= int(numbered[2]) <= len(parameters):
        return column.header
    return f"Tr{numbered[2]} {parameters[int(numbered[2]) - 1]} {numbered[1]}{numbered[3] or ''}"


def stated_reference(block: DataBlock) -> ComplexArray | None:
    """The reference impedance of each row: CST's own columns, or a note such as `Z0 = 75`."""
    real, imaginary = (block.find(rf"ref\W*imp.*\b{part}") for part in ("re", "im"))
    if real:
        return np.asarray(real.values + 1j * (imaginary.values if imaginary else 0))
    ohm = float(_noted(_REFERENCE, block).replace(",", ".") or 0)
    return np.full(len(block.lines), ohm, dtype=np.complex128) if ohm else None


def reference_column(block: DataBlock) -> ComplexArray | None:
    """A column such as `Z0` that holds one resistance. One that varies may be a line's own."""
    for column in block.numeric:
        is_fixed = column.values[0] > 0 and np.all(column.values == column.values[0])
        if is_fixed and _REFERENCE_HEADER.match(column.header[:200]):
            return column.values.astype(np.complex128)
    return None


def design_variables(block: DataBlock) -> frozenset[str]:
    """CST's list, such as `w=19.3`, for one run of a parameter sweep."""
    return frozenset(filter(None, map(str.strip, _noted(_CST_PARAMETERS, block).split(";"))))


def notes_for(block: DataBlock, first: DataBlock) -> Sequence[str]:
    """A FieldFox names itself above the first block, but states a correction above each."""
    shared = [] if block is first else [note for note in first.notes if "CORRECTION" not in note]
    return [*shared, *block.notes]


def _noted(pattern: re.Pattern[str], block: DataBlock) -> str:
    matches = (pattern.match(note[:5000]) for note in block.notes[-_MAX_NOTES:])
    return next((found[1] for found in matches if found), "")
