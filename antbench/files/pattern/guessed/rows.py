"""Which rows of a pattern table belong together: those of one label and one frequency."""

import re

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError
from antbench.files.frequency_units import to_hertz
from antbench.files.pattern.guessed.angles import Axes, is_grid, words
from antbench.files.pattern.guessed.levels import holds_frequencies, may_be_level, meaning_of
from antbench.files.table.model import Column, DataBlock

_LABEL_WORDS = {"cut", "plane", "polarisation", "polarization", "pol", "antenna", "trace", "run"}
_STATED_CENTRE = re.compile(r"center freq\W+(\d+(?:\.\d*)?)\W+Hz", re.IGNORECASE)
_MAX_SERIES = 5000


def find_labels(block: DataBlock, axes: Axes) -> dict[Column, str]:
    """The columns that tell cuts apart, each with what leads its cells in a cut's name."""
    labels = {c: "" for c in block.columns if c not in axes.used and _is_label(c)}
    if len(axes.axes) == 1 and len(block.numeric) > 2 and not labels:
        angle_deg = axes.axes[0].grid_deg
        return {c: f"{c.name}=" for c in block.numeric if _is_setting(c, angle_deg)}
    return labels


def _is_label(column: Column) -> bool:
    if not _LABEL_WORDS & set(words(column)) or column.unit.lower().startswith("db"):
        return False
    counts = (column.values >= 0) & (column.values % 1 == 0)
    return not column.is_numeric or bool(counts.all() and len(set(column.cells)) < len(counts) / 3)


def _is_setting(column: Column, angle_deg: FloatArray) -> bool:
    """Such as a roll or a height, with a whole turn taken at each of its values."""
    is_unknown = column.name and may_be_level(column) and not meaning_of(column).plausibility
    # Noisy levels come in every value at every angle too, but not equally often.
    counts = np.unique(column.values, return_counts=True)[1]
    return (
        bool(is_unknown) and counts.max() < 1.2 * counts.min() and is_grid(angle_deg, column.values)
    )


def noted(pattern: re.Pattern[str], block: DataBlock) -> str | None:
    return next((found[1] for note in block.notes if (found := pattern.match(note))), None)


def check_count(cuts: int, name: str) -> None:
    if cuts > _MAX_SERIES:
        raise InputError(f"{name} holds more than {_MAX_SERIES} cuts. Export fewer.")


def row_groups(
    block: DataBlock, labels: dict[Column, str], name: str, freq_unit: str | None
) -> dict[tuple[str, float | None], NDArray[np.bool_]]:
    column = next(filter(holds_frequencies, block.numeric), None)
    centre = noted(_STATED_CENTRE, block)
    hertz = np.full(len(block.lines), float(centre or "nan"))
    if column is not None:
        hertz = to_hertz(column.values, column.unit, freq_unit, name)[0]
        # An analyser's marker wanders by a few hertz from one reading to the next.
        if np.ptp(hertz) < 1e-5 * hertz.max() and len(np.unique(hertz)) > 1:
            hertz = np.full(len(hertz), np.median(hertz))
    keys = [
        (
            " ".join(lead + label.cells[row] for label, lead in labels.items()),
            each if each > 0 else None,
        )
        for row, each in enumerate(hertz.tolist())
    ]
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    check_count(len(numbers), name)
    of_row = np.array([numbers[key] for key in keys])
    return {key: of_row == number for key, number in numbers.items()}
