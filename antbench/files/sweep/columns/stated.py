"""A table read as the user describes it, with `--columns`, `--axis-start` and `--axis-step`."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from antbench.errors import InputError
from antbench.files.frequency_units import HERTZ, to_hertz
from antbench.files.sweep.candidates import ReadOptions
from antbench.files.sweep.columns.group import UNHEADED, ColumnGroup, ValueForm
from antbench.files.table.cells import is_number, read_numbers
from antbench.files.table.column_flag import (
    SKIP_THE_REST,
    Role,
    Vocabulary,
    assign_columns,
    first_rows,
    parse_columns,
)
from antbench.files.table.model import Column, DataBlock, DataTable
from antbench.files.table.sideways import turned
from antbench.units import HERTZ_PER_UNIT

VOCABULARY: Vocabulary = {
    "freq": tuple(HERTZ_PER_UNIT),
    **dict.fromkeys(("db", "rl"), ("dB",)),
    **dict.fromkeys(("vswr", "mag", "deg", "rad", "re", "im"), ()),
    **dict.fromkeys(("r", "x", "z", "z0"), ("ohm",)),
    "label": (),
}
_SYNONYMS = {
    **dict.fromkeys(("s11", "s21", "level", "s11:db", "s21:db", "level:db", "mag:db"), "db"),
    **dict.fromkeys(("s11:linear", "s21:linear", "level:linear", "mag:linear", "linear"), "mag"),
    **dict.fromkeys(("phase", "ang", "angle", "phase:deg", "ang:deg", "angle:deg"), "deg"),
    **dict.fromkeys(("phase:rad", "ang:rad", "angle:rad"), "rad"),
    **dict.fromkeys(("loss", "loss:db", "return_loss", "return_loss:db", "return-loss"), "rl"),
    **{"swr": "vswr", "real": "re", "imag": "im"},
}
_FORMS: dict[str, ValueForm] = {"rl": "loss"}
_FORMS |= {form: form for form in ("db", "vswr", "mag", "deg", "rad", "re", "im")}
_FORMS |= {form: form for form in ("r", "x", "z", "z0")}
_MIN_BARE_HERTZ = 1e6


def stated_roles(typed: str) -> list[Role]:
    words = re.split("[,;]", str(typed))
    spelt = ",".join(_SYNONYMS.get(word.strip().lower(), word) for word in words)
    return parse_columns(spelt, VOCABULARY)


def stated_groups(table: DataTable, options: ReadOptions) -> list[ColumnGroup]:
    """From every block that has the columns. A role that comes again starts another trace."""
    roles = stated_roles(options.columns or "")
    has_axis = any(role.name == "freq" for role in roles)
    if has_axis == options.gives_axis:
        raise InputError(
            f"{table.name} needs its frequencies from one place: either a `freq` in --columns, as "
            "in freq:MHz, or --axis-start with --axis-step."
        )
    groups = [
        group
        for block, pairs in _assigned(table, roles)
        for group in _block_groups(block, pairs, options, table.name)
    ]
    if not groups or not all(group.gives_magnitude for group in groups):
        raise InputError(
            f"--columns gives no whole trace of {table.name}. Name one of db, rl, vswr or mag "
            "(with deg or rad for the phase), or re and im, or r and x, or z and deg."
        )
    return groups


def misfit(table: DataTable, problem: str, _advice: str = "") -> InputError:
    """The refusal of values that cannot be what the user says they are."""
    block = turned(table.main) or table.main
    return InputError(f"{problem} Compare --columns with its first rows:\n{first_rows(block)}")


def stepped_axis(options: ReadOptions, count: int, name: str) -> Column:
    if options.axis_start is None or options.axis_step is None:
        raise InputError(f"{name} needs both --axis-start and --axis-step, as in 2.4GHz and 1MHz.")
    start = _hertz(options.axis_start, "--axis-start", options.freq_unit, _MIN_BARE_HERTZ, name)
    step = _hertz(options.axis_step, "--axis-step", options.freq_unit, start / 1e6, name)
    if not step:
        raise InputError(
            f"--axis-step is zero, so {name} would be at one frequency. Give the step."
        )
    hertz = start + step * np.arange(count, dtype=np.float64)
    return Column("", "", "Hz", hertz.round(3), ("+",) * count)


def _hertz(
    typed: str | float, flag: str, freq_unit: str | None, least_bare: float, name: str
) -> float:
    text = f"{typed:.17e}" if isinstance(typed, int | float) else str(typed).strip()
    if is_number(text):
        (read,), _ = read_numbers([[text]], [""], [(1, text, None)], flag)
        value, unit = read.values[0], read.unit or freq_unit or ""
        is_hertz = not unit and (value == 0 or abs(value) >= least_bare)
        if np.isfinite(value) and (unit.lower() in HERTZ or is_hertz):
            return float(to_hertz(read.values, unit or "Hz", None, name)[0][0])
    raise InputError(
        f"{flag} {str(typed)[:40]}, for {name}, is no frequency with its unit. Type it like "
        "2.4GHz or 500kHz."
    )


def _assigned(
    table: DataTable, roles: list[Role]
) -> list[tuple[DataBlock, list[tuple[Role, Column]]]]:
    def upright(block: DataBlock) -> DataBlock:
        return block if len(roles) == len(block.columns) else turned(block) or block

    main, fitting = upright(table.main), []
    for block in map(upright, table.blocks):
        is_like_main = roles[-1].name != SKIP_THE_REST or len(block.columns) == len(main.columns)
        # Markers and settings stand above the trace in some exports.
        if is_like_main and len(block.lines) > 1 and not block.find("marker"):
            try:
                fitting.append((block, assign_columns(roles, block, table.name)))
            except InputError:
                continue
    return fitting or [(main, assign_columns(roles, main, table.name))]


def _block_groups(
    block: DataBlock, pairs: list[tuple[Role, Column]], options: ReadOptions, name: str
) -> Iterator[ColumnGroup]:
    labels = tuple(column for role, column in pairs if role.name == "label")
    axes = {c: _axis(role, c) for role, c in pairs if role.name == "freq"}
    stepped = None if axes else (stepped_axis(options, len(block.lines), name), ())
    (axis, warnings), group = stepped or next(iter(axes.values())), None
    ports = (1, 1) if options.kind == "reflection" else (2, 1)
    for role, column in pairs:
        place = block.columns.index(column) + 1
        if role.name != "label" and not column.is_numeric:
            raise InputError(
                f"{name}: column {place} holds no numbers, so it cannot be {role.name}. Compare "
                f"--columns with its first rows:\n{first_rows(block)}"
            )
        axis, warnings = axes.get(column, (axis, warnings))
        if form := _FORMS.get(role.name):
            scale = 1.0
            if group and group.parts.keys() == {"z"} and form in ("deg", "rad"):
                form, scale = "z_deg", math.degrees(1) if form == "rad" else 1.0
            if group is None or form in group.parts or group.axis is not axis:
                label = column.header or f"{UNHEADED}{place}"
                group = ColumnGroup(label, ports, "", block, axis, {}, warnings, variants=labels)
                yield group
            group.add(form, column, scale)


def _axis(role: Role, column: Column) -> tuple[Column, tuple[str, ...]]:
    own = column.unit if column.unit.lower() in HERTZ else ""
    is_overruled = own and role.unit and own.lower() != role.unit.lower()
    warning = f"The file gives its frequencies in {own}; they are read in {role.unit}, as asked."
    return replace(column, unit=role.unit or own), (warning,) if is_overruled else ()
