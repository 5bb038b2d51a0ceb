"""Stored repeats, arranged as the balanced table that a gauge study needs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from antbench.analysis.production.gauge import GaugeFigure, GaugeStudy, study_figure
from antbench.analysis.production.yields import History, figure_labels
from antbench.analysis.verdict.verdicts import YES_OR_NO
from antbench.errors import InputError

_ENOUGH_UNITS, _ENOUGH_FREEDOM = 10, 30
Cells = dict[str, dict[str, list[float]]]
"""By unit and then by operator, the values in the order measured."""


def study_gauge(history: History, by: str, *, simulated: bool) -> GaugeStudy:
    tables = _cells_by_figure(history, by)
    figures = [history.checks.figures[key] for key in tables]
    studied, without = [], []
    warnings: list[str] = []
    for figure, label, cells in zip(figures, figure_labels(figures), tables.values(), strict=True):
        units, operators, tries = _largest_balanced(cells)
        if len(units) < 2:
            without.append(label)
            continue
        values = np.array([[cells[unit][name][:tries] for name in operators] for unit in units])
        studied.append(study_figure(replace(figure, name=label), units, operators, values))
        warnings += _warnings(studied[-1], cells, by)
    if not studied:
        raise InputError(
            "A gauge study needs at least 2 units that each have 2 verdicts or more from every "
            f"{by}, and the selection has none. The usual study is 10 units, 3 operators and 3 "
            "tries, in a lot of its own."
        )
    if without:
        warnings.append(f"Too few repeats gave a value for {', '.join(without)}.")
    return GaugeStudy(by, tuple(studied), tuple(dict.fromkeys(warnings)), simulated)


def _cells_by_figure(history: History, by: str) -> dict[int, Cells]:
    checks, serial, names = history.checks, history.serial, history.of_run[by]
    judged = history.selected & (history.outcome.are("pass") | history.outcome.are("fail"))
    tables: dict[int, Cells] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for row in np.flatnonzero(judged[checks.attempt]).tolist():
        key, attempt = int(checks.figure_id[row]), checks.attempt[row]
        if checks.figures[key].unit != YES_OR_NO:
            cells = tables[key]
            if np.isfinite(value := float(checks.value[row])):
                unit, name = serial.names[serial.codes[attempt]], names.names[names.codes[attempt]]
                cells[unit][name].append(value)
    return tables


def _largest_balanced(cells: Cells) -> tuple[tuple[str, ...], tuple[str, ...], int]:
    """Every operator who repeated two units, and the count of tries that keeps most readings."""
    repeated = [name for row in cells.values() for name, got in row.items() if len(got) > 1]
    operators = tuple(name for name in dict.fromkeys(repeated) if repeated.count(name) > 1)
    fewest = {
        unit: min((len(row.get(name, ())) for name in operators), default=0)
        for unit, row in cells.items()
    }
    choices = [
        (tuple(unit for unit, count in fewest.items() if count >= tries), tries)
        for tries in sorted(set(fewest.values()) - {0, 1})
    ]
    usable = (each for each in choices if len(each[0]) > 1)
    units, tries = max(usable, key=lambda each: len(each[0]) * each[1], default=((), 0))
    return units, operators, tries


def _warnings(figure: GaugeFigure, cells: Cells, by: str) -> Iterator[str]:
    units, operators, tries = figure.values.shape
    stored = sum(len(got) for row in cells.values() for got in row.values())
    if left_out := stored - figure.values.size:
        others = {name for row in cells.values() for name in row} - set(figure.operators)
        named = f", among them all by {', '.join(sorted(others))}" * bool(others)
        yield (
            f"{left_out} of {stored} readings are left out{named}. The study takes the first "
            f"{tries} tries of the {units} units that every {by} measured so often."
        )
    if operators == 1:
        yield f"With one {by} the study shows repeatability alone, so %GRR is too small."
    if units < _ENOUGH_UNITS or units * operators * (tries - 1) < _ENOUGH_FREEDOM:
        yield "A study this small is rough. The usual one is 10 units, 3 operators and 3 tries."
    if not figure.sigma.repeatability:
        yield f"{figure.name} is the same at every try, so it is too coarse to show its spread."
