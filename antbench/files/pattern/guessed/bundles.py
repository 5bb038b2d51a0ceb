"""Which level columns belong together: a total, its components and their phases."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from antbench.analysis.arrays import FloatArray, amplitude_db
from antbench.analysis.pattern.model import RELATIVE, floor_nulls
from antbench.files.pattern.assemble import plane_named
from antbench.files.pattern.guessed.levels import Levels, phase_deg, read_levels
from antbench.files.pattern.guessed.meaning import FixedVariables, LevelMeaning
from antbench.files.pattern.series import PAIRS, Axis, AxisKind, Component, Series
from antbench.files.table.model import Column

_H_OR_V = re.compile(r"(?<![a-z/(])(?:[hv](?:pol)?|hori\w*|vert\w*)(?![a-z/)])", re.IGNORECASE)


def column_series(
    meanings: list[LevelMeaning],
    axes: tuple[Axis, ...],
    unit: str | None,
    name: str,
    warnings: list[str],
) -> Iterator[Series]:
    """A series takes the columns that were held alike, until a part comes a second time."""
    bundles: dict[FixedVariables, list[list[LevelMeaning]]] = {}
    for meaning in sorted(meanings, key=lambda each: each.part == "cross" or each.form == "phase"):
        alike = bundles.setdefault(meaning.held, [])
        fitting = (bundle for bundle in alike if _fits(meaning, bundle))
        home = max(fitting, key=partial(_likeness, meaning), default=None)
        if home is None:
            alike.append(home := [])
        home.append(meaning)
    unread: list[Column] = []
    for held, alike in bundles.items():
        for bundle in alike:
            levels, phases = _parts(bundle, unit, name)
            if not levels:
                continue
            warnings += [warning for each in levels.values() for warning in each.warnings]
            unread += _lone_components(bundle)
            first = next((each for each in bundle if each.part == "total"), bundle[0])
            title = first.column.name.partition(" - ")[0] or f"level {meanings.index(first) + 1}"
            is_telling = len(alike) > 1 or "plane" in title.lower()
            is_telling |= len(axes) == 2 and bool(_H_OR_V.search(title))
            yield Series(
                f"{title * is_telling} {held.others}".strip(),
                _with_fixed_angle(axes, held),
                {part: each.level_db for part, each in levels.items()},
                phases,
                next(iter(levels.values())).scale,
                held.frequency_hz,
            )
    if unread:
        more = f" and {len(unread) - 1} more" * (len(unread) > 1)
        warnings.append(
            f"The total is read, and not the component '{unread[0].header[:40]}'{more}. "
            "--columns chooses other columns."
        )


def _lone_components(bundle: list[LevelMeaning]) -> list[Column]:
    """Beside a total, a component counts only with its partner, or as the cross-polar level."""
    levels = {each.part: each.column for each in bundle if each.form == "level"}
    if "total" not in levels or any(levels.keys() >= set(pair) for pair in PAIRS):
        return []
    return [column for part, column in levels.items() if part not in ("total", "cross")]


def _fits(meaning: LevelMeaning, bundle: list[LevelMeaning]) -> bool:
    planes = {plane_named(each.column.name) for each in (meaning, *bundle)} - {None}
    taken = any((other.part, other.form) == (meaning.part, meaning.form) for other in bundle)
    # `Total` beside `Vertical` may be its sum with another column, so each is a cut of its own.
    wholes = {each.part for each in (meaning, *bundle) if each.form == "level"}
    return len(planes) < 2 and not taken and not wholes >= {"total", "plain"}


def _likeness(meaning: LevelMeaning, bundle: list[LevelMeaning]) -> int:
    """How many words and numbers its header shares with those of the bundle."""
    own, *others = (set(re.findall(r"[^\W_]+", each.subject)) for each in (meaning, *bundle))
    return max(len(own & other) for other in others)


def _parts(
    bundle: list[LevelMeaning], unit: str | None, name: str
) -> tuple[dict[Component, Levels], dict[Component, FloatArray]]:
    columns = {(meaning.part, meaning.form): meaning for meaning in bundle}
    context = next((m.subject for m in bundle if m.part == "total" and "abs" in m.subject), "")
    levels = {m.part: read_levels(m, context, unit, name) for m in bundle if m.form == "level"}
    phases = {m.part: phase_deg(m) for m in bundle if m.form == "phase" and m.part in levels}
    only_complex = not levels
    for (part, form), real in columns.items():
        if form == "real" and (part, "imaginary") in columns:
            values = real.column.values + 1j * columns[part, "imaginary"].column.values
            if only_complex:
                levels[part] = Levels(floor_nulls(amplitude_db(values)), RELATIVE)
            if part in levels:
                phases[part] = np.angle(values, deg=True)
    return levels, phases


def _with_fixed_angle(axes: tuple[Axis, ...], held: FixedVariables) -> tuple[Axis, ...]:
    def fixed(kind: AxisKind, angle_deg: float) -> Axis:
        values = np.full(len(axes[0].angle_deg), angle_deg)
        return Axis(kind, values, values)

    if len(axes) == 1 and axes[0].kind == "theta" and held.phi_deg is not None:
        return axes[0], fixed("phi", held.phi_deg)
    if len(axes) == 1 and axes[0].kind == "phi" and held.theta_deg is not None:
        return fixed("theta", held.theta_deg), axes[0]
    return axes
