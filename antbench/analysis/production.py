"""From the history of a line to its yield, its failures and the capability of each figure."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from antbench.analysis import statistics
from antbench.analysis.arrays import FloatArray
from antbench.analysis.statistics import Flags, Indices, Yield
from antbench.analysis.trace import NOT_IN_JSON

FEWEST_FOR_CAPABILITY = 30


@dataclass(frozen=True, eq=False)
class History:
    """Attempts in the order made: the selected ones, and all others of the same units."""

    id: Indices
    serial: Sequence[str]
    outcome: NDArray[np.str_]
    selected: Flags
    labels: Mapping[str, Sequence[str]]
    """Each attempt's product, variant, lot and station."""

    def verdicts(self) -> tuple[Indices, Indices]:
        """Where the first and the last verdict stand, of each unit whose first was selected.

        A selection that holds only a unit's retest must not count it as a first pass.
        """
        numbers: dict[tuple[str, str], int] = {}
        named = zip(self.labels["product"], self.serial, strict=True)
        unit = np.array([numbers.setdefault(name, len(numbers)) for name in named], dtype=np.int64)
        judged = np.flatnonzero((self.outcome == "pass") | (self.outcome == "fail"))
        first, last = (judged[places] for places in statistics.first_and_last(unit[judged]))
        return first[self.selected[first]], last[self.selected[first]]


@dataclass(frozen=True)
class Figure:
    """Something that is checked. Other limits make another figure."""

    product: str
    variant: str
    name: str
    unit: str
    minimum: float | None
    maximum: float | None


@dataclass(frozen=True, eq=False)
class Values:
    """Stored checks, as columns."""

    attempt_id: Indices
    figure_id: Indices
    value: FloatArray
    failed: Flags
    figures: Mapping[int, Figure]


@dataclass(frozen=True)
class Tally(Yield):
    attempts: int
    passed: int
    failed: int
    errors: int
    aborted: int


@dataclass(frozen=True)
class Group(Yield):
    by: str
    name: str


@dataclass(frozen=True)
class Drift:
    from_serial: str
    shift: statistics.Shift


@dataclass(frozen=True)
class FigureStats(Figure):
    label: str
    count: int
    without_value: int
    """Units whose check gave no finite value. They are in no other figure but `failures`."""
    failures: int
    capability: statistics.Capability | None = None
    histogram: statistics.Histogram | None = None
    control_limits: tuple[float, float] | None = None
    signals: tuple[statistics.Signal, ...] = ()
    drift: Drift | None = None
    values: FloatArray | None = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class Stats(Tally):
    groups: tuple[Group, ...]
    pareto: tuple[statistics.ParetoBar, ...]
    figures: tuple[FigureStats, ...]
    warnings: tuple[str, ...]
    simulated: bool


def tally(history: History) -> Tally:
    return _tally(history, *history.verdicts())


def _tally(history: History, first: Indices, last: Indices) -> Tally:
    passed, chosen = history.outcome == "pass", history.outcome[history.selected]
    counts = (int((chosen == name).sum()) for name in ("pass", "fail", "error", "aborted"))
    units = statistics.yield_of(passed[first], passed[last])
    return Tally(*vars(units).values(), len(chosen), *counts)


def summarise_line(history: History, values: Values, *, simulated: bool) -> Stats:
    """Figures and failures are of first verdicts, since retests are no sample of the process."""
    first, last = history.verdicts()
    place_by_id = np.full(max(history.id.max(initial=0), values.attempt_id.max(initial=0)) + 1, -1)
    place_by_id[history.id[first]] = first
    place = place_by_id[values.attempt_id]
    rows = np.flatnonzero(place >= 0)
    rows = rows[np.argsort(place[rows], kind="stable")]
    figure_id = values.figure_id[rows]
    used = {key: values.figures[key] for key in np.flatnonzero(np.bincount(figure_id)).tolist()}
    figures = []
    for (key, figure), label in zip(used.items(), _labels(list(used.values())), strict=True):
        own = rows[figure_id == key]
        failures = int(values.failed[own].sum())
        figures.append(_describe(figure, label, values.value[own], failures, place[own], history))
    failed: Counter[str] = Counter()
    for each in figures:
        failed[each.name] += each.failures
    return Stats(
        **vars(_tally(history, first, last)),
        groups=tuple(_groups(history, first, last)),
        pareto=statistics.pareto(failed),
        figures=tuple(figures),
        warnings=tuple(_doubts(figures)),
        simulated=simulated,
    )


def _labels(figures: Sequence[Figure]) -> Iterator[str]:
    """Names, with as much else as tells them apart."""
    differing = [by for by in ("product", "variant") if len({getattr(f, by) for f in figures}) > 1]
    seen: Counter[str] = Counter()
    for figure in figures:
        label = " ".join(filter(None, (*(getattr(figure, by) for by in differing), figure.name)))
        seen[label] += 1
        yield label if seen[label] == 1 else f"{label} (limits {seen[label]})"


def _describe(
    figure: Figure, label: str, read: FloatArray, failures: int, place: Indices, history: History
) -> FigureStats:
    finite = np.isfinite(read)
    values = read[finite]
    counted = (*vars(figure).values(), label, len(values), len(read) - len(values), failures)
    if not len(values):
        return FigureStats(*counted)
    capability = statistics.capability(values, figure.minimum, figure.maximum)
    mean, sigma = capability.mean, capability.sigma_within
    shift = statistics.find_shift(values)
    return FigureStats(
        *counted,
        capability=capability,
        histogram=statistics.histogram(values),
        control_limits=(mean - 3 * sigma, mean + 3 * sigma) if sigma else None,
        signals=statistics.signals(values, sigma) if sigma else (),
        drift=Drift(history.serial[place[finite][shift.index]], shift) if shift else None,
        values=values,
    )


def _groups(history: History, first: Indices, last: Indices) -> Iterator[Group]:
    passed = history.outcome == "pass"
    for by, labels in history.labels.items():
        numbers = {name: number for number, name in enumerate(dict.fromkeys(labels))}
        if len(numbers) < 2:
            continue
        group = np.fromiter(map(numbers.__getitem__, labels), np.int64)[first]
        members = np.split(np.argsort(group), np.cumsum(np.bincount(group, None, len(numbers))))
        present = [(name, own) for name, own in zip(numbers, members, strict=False) if len(own)]
        for name, own in present if len(present) > 1 else ():
            counts = statistics.yield_of(passed[first[own]], passed[last[own]])
            yield Group(**vars(counts), by=by, name=name)


def _doubts(figures: Sequence[FigureStats]) -> Iterator[str]:
    if few := [f.label for f in figures if 1 < f.count < FEWEST_FOR_CAPABILITY]:
        yield (
            f"With fewer than {FEWEST_FOR_CAPABILITY} units, Cp, Cpk and the control limits are "
            f"rough: {', '.join(few)}."
        )
    for figure in figures:
        if figure.count and figure.without_value:
            yield (
                f"{figure.label} has no value for {figure.without_value} of the units, so its "
                "mean and capability leave those out and may flatter the line."
            )
