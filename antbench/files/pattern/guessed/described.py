"""The columns of a pattern table as `--columns` describes them."""

from dataclasses import replace

from antbench.analysis.pattern.model import PatternQuantity
from antbench.errors import InputError
from antbench.files.pattern.guessed.angles import Axes, axis_of, from_time
from antbench.files.pattern.guessed.layout import Layout
from antbench.files.pattern.guessed.levels import LEVEL_UNITS
from antbench.files.pattern.guessed.meaning import LevelForm, LevelMeaning, meaning_of
from antbench.files.pattern.options import TableOptions
from antbench.files.pattern.series import AxisKind, Component
from antbench.files.table.column_flag import Role, Vocabulary
from antbench.files.table.model import Column
from antbench.units import HERTZ_PER_UNIT

ANGLES: tuple[AxisKind, ...] = ("angle", "theta", "phi", "azimuth", "elevation")
_AXES = ({"theta", "phi"}, {"azimuth", "elevation"})
_QUANTITIES: dict[str, PatternQuantity] = {
    "gain": "gain",
    "realized": "realized_gain",
    "directivity": "directivity",
}
_PARTS: dict[str, Component] = {
    "co": "co",
    "cross": "cross",
    "etheta": "theta",
    "ephi": "phi",
    "rhcp": "right",
    "lhcp": "left",
}
_COMPLEX: dict[str, tuple[Component, LevelForm]] = {
    "re": ("plain", "real"),
    "im": ("plain", "imaginary"),
    "re-theta": ("theta", "real"),
    "im-theta": ("theta", "imaginary"),
    "re-phi": ("phi", "real"),
    "im-phi": ("phi", "imaginary"),
}
VOCABULARY: Vocabulary = {
    **dict.fromkeys(ANGLES, ("deg", "rad")),
    "time": ("s", "ms"),
    "freq": tuple(HERTZ_PER_UNIT),
    "level": LEVEL_UNITS,
    **dict.fromkeys(_QUANTITIES, ("dBi", "dBd", "dB", "linear")),
    **dict.fromkeys(_PARTS, LEVEL_UNITS),
    "phase": ("deg", "rad"),
    **dict.fromkeys((*_COMPLEX, "label"), ()),
}


def described_layout(pairs: list[tuple[Role, Column]], name: str, options: TableOptions) -> Layout:
    for role, column in pairs:
        if role.name != "label" and not column.is_numeric:
            raise InputError(f"{name}: the column given as {role.name} holds no numbers.")
    united = [(role.name, replace(c, unit=role.unit) if role.unit else c) for role, c in pairs]
    frequencies = [column for role, column in united if role == "freq"]
    if len(frequencies) > 1:
        raise InputError("--columns names freq twice. Leave one out with -.")
    labels = {
        c: f"{c.name}=" * bool(c.is_numeric and c.name) for r, c in pairs if r.name == "label"
    }
    axes = _axes(united, name, options)
    return Layout(axes, _meanings(pairs), labels, frequencies[0] if frequencies else None)


def _axes(columns: list[tuple[str, Column]], name: str, options: TableOptions) -> Axes:
    axes = [axis_of(kind, [c]) for kind in ANGLES for role, c in columns if role == kind]
    times = [column for role, column in columns if role == "time"]
    if times and not axes and options.turn_time_s:
        return from_time(times[0], options.turn_time_s)
    if len(axes) == 1 or (len(axes) == 2 and {axis.kind for axis in axes} in _AXES):
        return Axes(tuple(axes), ())
    raise InputError(
        f"--columns must name the angles of {name}: one angle, theta and phi, or azimuth and "
        "elevation. Bare levels need --axis-step instead, and a time needs --turn-time."
    )


def _meanings(pairs: list[tuple[Role, Column]]) -> list[LevelMeaning]:
    """A phase belongs to the level before it."""
    meanings: list[LevelMeaning] = []
    for role, column in pairs:
        part: Component = _PARTS.get(role.name, "plain")
        form: LevelForm = "level"
        if role.name in _COMPLEX:
            part, form = _COMPLEX[role.name]
        elif role.name == "phase":
            part, form = meanings[-1].part if meanings else "plain", "phase"
        elif role.name not in ("level", *_QUANTITIES, *_PARTS):
            continue
        told = replace(meaning_of(column), part=part, form=form, unit=role.unit or None)
        meanings.append(replace(told, quantity=_QUANTITIES.get(role.name)))
    real, imaginary = (
        sorted(m.part for m in meanings if m.form == f) for f in ("real", "imaginary")
    )
    if real != imaginary or all(meaning.form == "phase" for meaning in meanings):
        raise InputError("--columns must name a level, such as level:dB, or both re and im.")
    return meanings
