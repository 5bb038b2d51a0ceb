"""The columns that make one trace. A trace may take two columns, or come in several forms."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.files.table.model import Column, DataBlock

ValueForm = Literal[
    "db", "loss", "mag", "re", "im", "deg", "rad", "phase", "vswr", "r", "x", "z", "z_deg",
    "z0", "z0_im", "other",
]  # fmt: skip
"""`z0` and `z0_im` are the parts of the reference impedance."""
Ports = tuple[int, int]
MAGNITUDES: frozenset[ValueForm | None] = frozenset(("db", "loss", "mag", "vswr", None))
UNHEADED = "column "


@dataclass
class ColumnGroup:
    label: str
    ports: Ports | None
    rest: str
    """What its headers say besides parameter and form."""
    block: DataBlock
    axis: Column
    parts: dict[ValueForm | None, FloatArray] = field(default_factory=dict)
    """None stands for a column that names no form."""
    warnings: tuple[str, ...] = ()
    columns: list[Column] = field(default_factory=list)
    variants: tuple[Column, ...] | None = None
    """The columns that tell one sweep's rows from another's; None if they are to be found."""

    def add(self, form: ValueForm | None, column: Column, scale: float = 1.0) -> None:
        self.parts[form] = column.values * scale
        self.columns.append(column)

    @property
    def gives_magnitude(self) -> bool:
        """The impedance between two ports gives no S-parameter."""
        forms = self.parts.keys()
        is_reflection = self.ports is None or self.ports[0] == self.ports[1]
        has_ohms = {"r", "x"} <= forms or {"z", "z_deg"} <= forms
        has_pair = {"re", "im"} <= forms or (is_reflection and has_ohms)
        return "other" not in forms and (has_pair or bool(MAGNITUDES & forms))


class Curve(NamedTuple):
    """One column of a format that says exactly what it holds."""

    label: str
    trace: str
    """The same for all the forms of one trace."""
    ports: Ports | None
    form: ValueForm
    block: DataBlock
    axis: Column
    column: Column
    scale: float = 1.0


def collect(curves: Iterable[Curve]) -> list[ColumnGroup]:
    """The traces, in the order in which they first appear."""
    groups: list[ColumnGroup] = []
    named: dict[str, list[ColumnGroup]] = {}
    for curve in curves:
        if curve.form == "other":
            continue
        namesakes = named.setdefault(curve.trace, [])
        fitting = (
            group
            for group in namesakes
            if curve.form not in group.parts
            and np.array_equal(group.axis.values, curve.axis.values, equal_nan=True)
        )
        if (group := next(fitting, None)) is None:
            group = ColumnGroup(curve.label, curve.ports, curve.trace, curve.block, curve.axis)
            groups.append(group)
            namesakes.append(group)
        group.add(curve.form, curve.column, curve.scale)
    return [group for group in groups if group.gives_magnitude]
