"""Which rows of a pattern table belong together: those of one label and one frequency."""

import re

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import FloatArray
from antbench.files.frequency_units import to_hertz
from antbench.files.pattern.guessed.angles import Axes, words
from antbench.files.pattern.guessed.meaning import frequency_in, may_be_level, meaning_of
from antbench.files.pattern.guessed.values import is_grid
from antbench.files.pattern.series import check_count
from antbench.files.table.model import Column, DataBlock

_LABEL_WORDS = {"cut", "plane", "polarisation", "polarization", "pol", "antenna", "trace", "run"}
_STATED_CENTRE = re.compile(r"center freq\W+(\d+(?:\.\d*)?)\W+Hz", re.IGNORECASE)
_STATED_FREQUENCY = re.compile(r"\W*freq(?:uency)?\.?[\s:=,;]+([\d.,]+ ?[kmg]?hz)\W*$", re.I)


def find_labels(block: DataBlock, axes: Axes) -> dict[Column, str]:
    """The columns that tell cuts apart, each with what leads its cells in a cut's name."""
    labels = {
        c: f"{c.name}=" * (c.is_numeric and len(axes.axes) == 2)
        for c in block.columns
        if c not in axes.used and _is_label(c)
    }
    if len(axes.axes) == 1 and len(block.numeric) > 2 and not labels:
        angle_deg = axes.axes[0].grid_deg
        return {c: f"{c.name}=" for c in block.numeric if _is_setting(c, angle_deg)}
    if len(axes.axes) == 2 and len(block.numeric) > 3 and not labels:
        first, second = (axis.grid_deg for axis in axes.axes)
        distinct, directions = np.unique(first + 1j * second, return_inverse=True)
        if len(distinct) < len(directions):
            places = directions.astype(np.float64)
            return {c: f"{c.name}=" for c in block.numeric if _is_setting(c, places)}
    return labels


def _is_label(column: Column) -> bool:
    if not _LABEL_WORDS & set(words(column)) or column.unit.lower().startswith("db"):
        return False
    counts = (column.values >= 0) & (column.values % 1 == 0)
    return not column.is_numeric or bool(counts.all() and len(set(column.cells)) < len(counts) / 3)


def _is_setting(column: Column, angle_deg: FloatArray) -> bool:
    """Such as a roll or a height, with a whole turn taken at each of its values."""
    meaning = meaning_of(column)
    if meaning.form == "phase" and meaning.part != "plain":
        return False
    is_unknown = column.name and may_be_level(column) and not meaning.plausibility
    # Noisy levels come in every value at every angle too, but not equally often.
    counts = np.unique(column.values, return_counts=True)[1]
    return (
        bool(is_unknown) and counts.max() < 1.2 * counts.min() and is_grid(angle_deg, column.values)
    )


def noted(pattern: re.Pattern[str], block: DataBlock) -> str | None:
    return next((found[1] for note in block.notes if (found := pattern.match(note))), None)


def row_groups(
    block: DataBlock,
    labels: dict[Column, str],
    frequencies: Column | None,
    name: str,
    freq_unit: str | None,
) -> dict[tuple[str, float | None], NDArray[np.intp]]:
    centre = noted(_STATED_CENTRE, block)
    stated_hz = float(centre) if centre else frequency_in(noted(_STATED_FREQUENCY, block) or "")
    hertz = np.full(len(block.lines), stated_hz or 0.0)
    if frequencies is not None:
        hertz = to_hertz(frequencies.values, frequencies.unit, freq_unit, name)[0]
        # An analyser's marker wanders by a few hertz from one reading to the next.
        if np.ptp(hertz) < 1e-5 * hertz.max() and len(np.unique(hertz)) > 1:
            hertz = np.full(len(hertz), np.median(hertz))
    titles = (
        map(
            " ".join,
            zip(*([lead + cell for cell in c.cells] for c, lead in labels.items()), strict=True),
        )
        if labels
        else [""] * len(hertz)
    )
    groups: dict[tuple[str, float | None], list[int]] = {}
    for row, (title, each) in enumerate(zip(titles, hertz.tolist(), strict=True)):
        groups.setdefault((title, each if 0 < each < np.inf else None), []).append(row)
    check_count(len(groups), name)
    return {key: np.array(rows) for key, rows in groups.items()}
