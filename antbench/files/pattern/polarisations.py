"""Spheres that a file gives one polarisation at a time, as chambers measure them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from antbench.files.pattern.series import PAIRS, Series

SUMMED = (
    "Its two polarisations are taken to be of one antenna and one port, and the sphere is their "
    "sum."
)
_PROBE = r"(?:pol\.?|polari[sz]ation|probe)(?: axis| angle)?="
_ZEROS = r"(?:[.,]0*)?(?![\d.,])"
_ORTHOGONAL = (
    (r"h|hpol|hor|hori\w*", r"v|vpol|ver|vert\w*"),
    ("theta", "phi"),
    ("rhcp", "lhcp"),
    ("co|copol", "cross|crosspol|xpol|x"),
    (f"{_PROBE}0{_ZEROS}", f"{_PROBE}90{_ZEROS}"),
)
_NAMES = [re.compile(rf"(?<![a-z])(?:{words})(?![a-z=])") for pair in _ORTHOGONAL for words in pair]
_TOTAL = re.compile(r"(?<![a-z])tot(?:al)?(?![a-z])")


def is_one_polarisation(series: Series) -> bool:
    parts = series.level_db.keys()
    if parts == {"plain"}:
        name = series.name.lower()
        return bool(re.search(_PROBE, name)) or any(words.search(name) for words in _NAMES)
    return not (parts & {"total", "plain"} or any(parts >= set(pair) for pair in PAIRS))


def sphere_totals(found: Sequence[Series]) -> dict[Series, Series | None]:
    """For two polarisations over the same directions: the first gives their sum, and the second
    nothing. Neither gives anything where the file has the total too."""
    halves: dict[tuple[object, int], dict[int, list[Series]]] = {}
    totals = set()
    for series in found:
        name = series.name.lower()
        if len(series.axes) == 2 and series.level_db.keys() == {"total"}:
            totals.add(_setting(series, _TOTAL.sub("", name)))
        elif len(series.axes) == 2 and series.level_db.keys() == {"plain"}:
            for place, words in enumerate(_NAMES):
                if words.search(name):
                    key = _setting(series, words.sub("", name)), place // 2
                    halves.setdefault(key, {}).setdefault(place % 2, []).append(series)
    summed: dict[Series, Series | None] = {}
    for (setting, _), sides in halves.items():
        if [len(side) for side in sides.values()] != [1, 1]:
            continue
        (first,), (second,) = sides.values()
        summed |= {first: None if setting in totals else _sum(first, second), second: None}
    return summed


def _setting(series: Series, rest_of_name: str) -> tuple[object, ...]:
    """The same for series that differ only in their polarisation."""
    directions = series.axes[0].grid_deg + 1j * series.axes[1].grid_deg
    return (
        rest_of_name.strip(" _-"),
        series.frequency_hz,
        series.scale,
        np.sort(directions).tobytes(),
    )


def _sum(first: Series, second: Series) -> Series:
    """A positioner may scan the second polarisation in the other direction."""
    first, second = (
        each.rows(np.lexsort([axis.grid_deg for axis in each.axes])) for each in (first, second)
    )
    pair = replace(
        first,
        level_db={"first": first.level_db["plain"], "second": second.level_db["plain"]},
        phase_deg={},
    )
    return pair.rows(~np.isnan(first.level_db["plain"] + second.level_db["plain"]))
