"""From the history of a line to its yield, its failures and the capability of each figure."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.production import statistics
from antbench.analysis.production.statistics import Flags, Indices, Yield
from antbench.analysis.trace import NOT_IN_JSON
from antbench.result import Result

MIN_FOR_CAPABILITY = 30


@dataclass(frozen=True, eq=False)
class Labels:
    """A column of text, as the place in `names` where each entry first stands."""

    names: Sequence[str]
    codes: Indices

    @classmethod
    def of(cls, texts: Sequence[str]) -> Self:
        first_places: dict[str, int] = {}
        codes = map(first_places.setdefault, texts, itertools.count())
        return cls(texts, np.fromiter(codes, np.int64, len(texts)))

    def taken(self, places: Indices) -> Self:
        return type(self)(self.names, self.codes[places])

    def are(self, name: str) -> Flags:
        return np.asarray(self.codes == (self.names.index(name) if name in self.names else -1))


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
class Checks:
    """Stored checks as columns, in the order of their attempts."""

    attempt: Indices
    figure_id: Indices
    value: FloatArray
    failed: Flags
    bound_only: Flags
    """The sweep showed only a part of it, as of a band that runs off its end. It has no value."""
    figures: Mapping[int, Figure]


@dataclass(frozen=True, eq=False)
class History:
    """Attempts in the order made: the selected ones, and all others of the same units."""

    serial: Labels
    outcome: Labels
    selected: Flags
    labels: Mapping[str, Labels]
    """Each attempt's product, variant, lot and station."""
    of_run: Mapping[str, Labels]
    """Its station and operator."""
    checks: Checks

    def verdicts(self) -> tuple[Indices, Indices]:
        """Where the first and the last verdict stand, of each unit whose first was selected.

        A selection that holds only a unit's retest must not count it as a first pass.
        """
        unit = self.labels["product"].codes * len(self.serial.names) + self.serial.codes
        judged = np.flatnonzero(self.outcome.are("pass") | self.outcome.are("fail"))
        first, last = (judged[places] for places in statistics.first_and_last(unit[judged]))
        return first[self.selected[first]], last[self.selected[first]]


@dataclass(frozen=True)
class Tally(Yield):
    attempts: int
    passed: int
    failed: int
    errors: int
    aborted: int


@dataclass(frozen=True)
class YieldGroup(Yield):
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
    beyond_sweep: int = 0
    """Those of `without_value` of which the sweep showed only a part."""
    capability: statistics.Capability | None = None
    histogram: statistics.Histogram | None = None
    control_limits: tuple[float, float] | None = None
    signals: tuple[statistics.Signal, ...] = ()
    drift: Drift | None = None
    values: FloatArray | None = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class Stats(Tally, Result):
    """Yield, failures and the spread of each figure, from `result_stats`."""

    scope: dict[str, str]
    """What was selected, and the product, variant, lot or station that all the units share."""
    groups: tuple[YieldGroup, ...]
    pareto: tuple[statistics.ParetoBar, ...]
    figures: tuple[FigureStats, ...]
    warnings: tuple[str, ...]
    simulated: bool
    held: int = 0
    """Passes that came between a good check of the station and a failed one."""
    cautions: dict[str, int] = field(default_factory=dict)
    """How many passes drew each kind of caution that their target does not expect."""


def tally(history: History) -> Tally:
    return _tally(history, *history.verdicts())


def _tally(history: History, first: Indices, last: Indices) -> Tally:
    passed, chosen = history.outcome.are("pass"), history.selected
    outcomes = {"passed": "pass", "failed": "fail", "errors": "error", "aborted": "aborted"}
    counts = {key: int(history.outcome.are(name)[chosen].sum()) for key, name in outcomes.items()}
    units = statistics.yield_of(passed[first], passed[last])
    return Tally(**vars(units), attempts=int(chosen.sum()), **counts)


def summarise_line(history: History, *, simulated: bool) -> Stats:
    """Figures and failures are of first verdicts, since retests are no sample of the process."""
    (first, last), checks = history.verdicts(), history.checks
    rows = np.flatnonzero(np.isin(checks.attempt, first, kind="table"))
    figure_id = checks.figure_id[rows]
    used = {key: checks.figures[key] for key in np.flatnonzero(np.bincount(figure_id)).tolist()}
    figures = [
        _describe(figure, label, history, rows[figure_id == key])
        for (key, figure), label in zip(
            used.items(), figure_labels(list(used.values())), strict=True
        )
    ]
    failed: Counter[str] = Counter()
    for each in figures:
        failed[each.name] += each.failures
    return Stats(
        **vars(_tally(history, first, last)),
        scope=dict(_shared_labels(history, first)),
        groups=tuple(_groups(history, first, last)),
        pareto=statistics.pareto(failed),
        figures=tuple(figures),
        warnings=tuple(_warnings(figures)),
        simulated=simulated,
    )


def figure_labels(figures: Sequence[Figure]) -> Iterator[str]:
    """Names, with as much else as tells them apart."""
    differing = [by for by in ("product", "variant") if len({getattr(f, by) for f in figures}) > 1]
    seen: Counter[str] = Counter()
    for figure in figures:
        label = " ".join(filter(None, (*(getattr(figure, by) for by in differing), figure.name)))
        seen[label] += 1
        yield label if seen[label] == 1 else f"{label} (limits {seen[label]})"


def _describe(figure: Figure, label: str, history: History, rows: Indices) -> FigureStats:
    checks = history.checks
    valued = rows[np.isfinite(checks.value[rows])]
    values, serials = checks.value[valued], history.serial.taken(checks.attempt[valued])
    counted = FigureStats(
        **vars(figure),
        label=label,
        count=len(values),
        without_value=len(rows) - len(values),
        failures=int(checks.failed[rows].sum()),
        beyond_sweep=int(checks.bound_only[rows].sum()),
    )
    if not len(values):
        return counted
    capability = statistics.capability(values, figure.minimum, figure.maximum)
    mean, sigma = capability.mean, capability.sigma_within
    shift = statistics.find_shift(values)
    return replace(
        counted,
        capability=capability,
        histogram=statistics.histogram(values),
        control_limits=(mean - 3 * sigma, mean + 3 * sigma) if sigma else None,
        signals=statistics.signals(values, sigma) if sigma else (),
        drift=Drift(serials.names[serials.codes[shift.index]], shift) if shift else None,
        values=values,
    )


def _shared_labels(history: History, first: Indices) -> Iterator[tuple[str, str]]:
    for by, labels in history.labels.items():
        codes = labels.codes[first]
        if codes.size and codes.min() == codes.max() and (name := labels.names[codes[0]]):
            yield by, name


def _groups(history: History, first: Indices, last: Indices) -> Iterator[YieldGroup]:
    passed = history.outcome.are("pass")
    for by, labels in history.labels.items():
        codes = labels.codes[first]
        if not codes.size or codes.min() == codes.max():
            continue
        present, sizes = np.unique(codes, return_counts=True)
        members = np.split(np.argsort(codes), np.cumsum(sizes)[:-1])
        for code, own in zip(present.tolist(), members, strict=True):
            counts = statistics.yield_of(passed[first[own]], passed[last[own]])
            yield YieldGroup(**vars(counts), by=by, name=labels.names[code])


def _warnings(figures: Sequence[FigureStats]) -> Iterator[str]:
    if few := [f.label for f in figures if 1 < f.count < MIN_FOR_CAPABILITY]:
        yield (
            f"With fewer than {MIN_FOR_CAPABILITY} units, Cp, Cpk and the control limits are "
            f"rough: {', '.join(few)}."
        )
    for figure in figures:
        if figure.beyond_sweep:
            yield (
                f"The sweep shows only part of {figure.label} for {figure.beyond_sweep} of the "
                "units, so they are left out of its mean and capability. Let the plan's sweep hold "
                "both edges of the band, with enough points."
            )
        if figure.count and (missing := figure.without_value - figure.beyond_sweep):
            yield (
                f"{figure.label} has no value for {missing} of the units, so its "
                "mean and capability leave those out and may look better than the line is."
            )
