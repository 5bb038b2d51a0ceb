"""L, pi and T matching networks, in values that can be bought."""

import itertools
import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import ComplexArray, FloatArray, amplitude_db
from antbench.analysis.reflection.bands import band_around
from antbench.analysis.trace import NOT_IN_JSON
from antbench.design.lines.ladders import (
    Ladder,
    Position,
    Termination,
    l_sections,
    three_part_sections,
)
from antbench.design.lines.networks import MatchingProblem, Network
from antbench.design.lines.parts import Component, Part, Stock

Topology = Literal["L", "pi", "T"]
_Indices = NDArray[np.intp]

_FIRST_PARTS = np.geomspace(0.25, 100, 150)
# Below this a third part does so little that the network is an L section with a spare part.
_MIN_EFFECT = 0.25
_SEARCH_POINTS = 31
_SEARCH_REACH = 2
_TOLERANCE_WEIGHT = 0.25
_STARTS_PER_LAYOUT = 3
_MISMATCH_WEIGHT = 4
_REMARK_FACTOR = 0.98


@dataclass(frozen=True, kw_only=True)
class LumpedNetwork(Network):
    topology: Topology
    parts: tuple[Part, ...]
    """From the load to the source."""
    worst_s11_db: float
    """Over the band that was asked for, or at the design frequency."""
    tolerance_s11_db: float
    """The same, with the parts at the worst ends of their tolerances."""
    spread: ComplexArray = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    """Γ against frequency, one row for each mix of low, nominal and high parts."""
    path: ComplexArray = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    """Γ at the design frequency as each part grows from nothing, one row for each part."""

    @property
    def family(self) -> str:
        return self.topology


def lumped_networks(
    problem: MatchingProblem, stock: Stock, band_hz: tuple[float, float] | None
) -> list[LumpedNetwork]:
    """Every L section, the best first, and then the best pi and the best T."""
    low_hz, high_hz = band_hz or (problem.design_hz, problem.design_hz)
    inside = np.flatnonzero((problem.frequency_hz >= low_hz) & (problem.frequency_hz <= high_hz))
    search = _Search(problem, stock, inside)
    load = complex(problem.load_ohm[problem.design_index]) / problem.z0_ohm
    exact = [*l_sections(load, "series"), *l_sections(load, "shunt")]
    choices = {choice.name: choice for choice in search.choose(exact)}
    networks = [search.network("L", choice) for choice in choices.values()]
    layouts: tuple[tuple[Topology, Position], ...] = (("pi", "shunt"), ("T", "series"))
    for topology, first in layouts:
        best = search.choose(search.promising(_three_parts(load, first)))[:1]
        networks += [search.network(topology, choice) for choice in best]
    return networks


def _three_parts(load: complex, first: Position) -> list[Ladder]:
    # A very reactive load is matched only by first parts close to the one that tunes it out.
    tuned = -(load if first == "series" else 1 / load).imag
    steps = np.concatenate([_FIRST_PARTS, -_FIRST_PARTS])
    return [
        ladder
        for effect in (*steps, *(tuned + steps / 25))
        for ladder in three_part_sections(load, first, float(effect))
        if len(ladder.positions) == 3 and min(ladder.effects) >= _MIN_EFFECT
    ]


@dataclass(frozen=True, eq=False)
class _Choice:
    ideal: Ladder
    values: FloatArray
    score: float

    @property
    def name(self) -> tuple[object, ...]:
        return (*self.ideal.positions, *self.values)


def _components(ladder: Ladder) -> tuple[Component, ...]:
    return tuple("inductor" if reactance > 0 else "capacitor" for reactance in ladder.reactances)


class _Search:
    """It seeks the most power in the load, because S11 alone would reward lossy parts.

    Reflected power counts several times, since S11 is what the board is judged by.
    """

    def __init__(self, problem: MatchingProblem, stock: Stock, inside: _Indices) -> None:
        self._problem, self._stock, self._inside = problem, stock, inside
        self._omega = 2 * math.pi * problem.design_hz
        picked = np.unique(np.linspace(0, len(inside) - 1, _SEARCH_POINTS).round().astype(int))
        self._band = self._termination(inside[picked])

    def promising(self, ladders: list[Ladder]) -> list[Ladder]:
        """The best few of each order of inductors and capacitors."""
        best: list[Ladder] = []
        for _, alike in itertools.groupby(sorted(ladders, key=_components), key=_components):
            group = list(alike)
            scores = self._scores(group[0], np.array([self._ideal_values(one) for one in group]))
            best += [group[index] for index in np.argsort(-scores)[:_STARTS_PER_LAYOUT]]
        return best

    def choose(self, ladders: list[Ladder]) -> list[_Choice]:
        choices = (self._climb(ladder) for ladder in ladders if ladder.positions)
        return sorted(filter(None, choices), key=lambda choice: -choice.score)

    def network(self, topology: Topology, choice: _Choice) -> LumpedNetwork:
        problem, ladder, index = self._problem, choice.ideal, self._problem.design_index
        everywhere = self._termination(np.arange(len(problem.frequency_hz)))
        reactances = self._reactances(ladder, choice.values)
        gamma, delivered = everywhere.drive(ladder.positions, reactances)
        mixes = self._mixes(ladder, choice.values, (-1, 0, 1))
        spread, _ = everywhere.drive(ladder.positions, self._reactances(ladder, mixes))
        trace = problem.trace(problem.z0_ohm * (1 + gamma) / (1 - gamma))
        band = band_around(trace, problem.design_hz)
        return LumpedNetwork(
            kind="lc",
            elements=(),
            resistor_ohm=None,
            s11_db=float(amplitude_db(gamma[index])),
            loss_db=10 * math.log10((1 - abs(gamma[index]) ** 2) / delivered[index]),
            f_low_hz=band.f_low_hz if band else None,
            f_high_hz=band.f_high_hz if band else None,
            bandwidth_hz=band.bandwidth_hz if band else None,
            trace=trace,
            topology=topology,
            parts=self._parts(ladder, choice.values),
            worst_s11_db=float(amplitude_db(gamma[self._inside]).max()),
            tolerance_s11_db=float(amplitude_db(spread[:, self._inside]).max()),
            spread=spread,
            path=self._path(ladder, reactances),
        )

    def _climb(self, ladder: Ladder) -> _Choice | None:
        """From the nearest values in stock, step to better neighbours until there is none."""
        shelves = np.array([self._stock.values(kind) for kind in _components(ladder)])
        ideal, parts = self._ideal_values(ladder), np.arange(len(shelves))
        if np.any(ideal < shelves[:, 0]) or np.any(ideal > shelves[:, -1]):
            return None
        here = np.argmin(np.abs(np.log(shelves / ideal[:, None])), axis=1)
        reach = range(-_SEARCH_REACH, _SEARCH_REACH + 1)
        steps = np.array(list(itertools.product(reach, repeat=len(parts))))
        floor = np.minimum(np.array(ladder.effects) / 2, _MIN_EFFECT)
        is_series = np.array(ladder.positions) == "series"
        score = -math.inf
        while True:
            around = np.clip(here + steps, 0, shelves.shape[1] - 1)
            values = shelves[parts, around]
            sizes = np.abs(self._reactances(ladder, values))
            all_count = np.all(np.where(is_series, sizes, 1 / sizes) >= floor, axis=1)
            scores = np.where(all_count, self._scores(ladder, values), -1.0)
            if not scores.max() > score:
                chosen = shelves[parts, here]
                doubts = sum(bool(part.remark) for part in self._parts(ladder, chosen))
                return _Choice(ladder, chosen, score * _REMARK_FACTOR**doubts)
            here, score = around[np.argmax(scores)], float(scores.max())

    def _parts(self, ladder: Ladder, values: FloatArray) -> tuple[Part, ...]:
        ideal = self._ideal_values(ladder).tolist()
        rows = zip(ladder.positions, _components(ladder), values.tolist(), ideal, strict=True)
        return tuple(self._stock.part(*row, self._problem.design_hz) for row in rows)

    def _scores(self, ladder: Ladder, values: FloatArray) -> FloatArray:
        """The least power delivered over the band, in part with the values at their limits."""

        def least(candidates: FloatArray) -> FloatArray:
            gamma, delivered = self._band.drive(
                ladder.positions, self._reactances(ladder, candidates)
            )
            accepted = 1 - np.abs(gamma) ** 2
            return np.asarray((delivered * accepted ** (_MISMATCH_WEIGHT - 1)).min(axis=-1))

        at_limits = least(self._mixes(ladder, values, (-1, 1))).mean(axis=-1)
        return np.asarray((1 - _TOLERANCE_WEIGHT) * least(values) + _TOLERANCE_WEIGHT * at_limits)

    def _mixes(self, ladder: Ladder, values: FloatArray, ends: tuple[int, ...]) -> FloatArray:
        kinds = _components(ladder)
        shares = [self._stock.tolerances(kind, values[..., i]) for i, kind in enumerate(kinds)]
        signs = np.array(list(itertools.product(ends, repeat=len(kinds))))
        return np.asarray(values[..., None, :] * (1 + signs * np.stack(shares, -1)[..., None, :]))

    def _reactances(self, ladder: Ladder, values: FloatArray) -> FloatArray:
        scaled = self._omega * values
        is_inductor = np.array(ladder.reactances) > 0
        return np.asarray(np.where(is_inductor, scaled, -1 / scaled) / self._problem.z0_ohm)

    def _ideal_values(self, ladder: Ladder) -> FloatArray:
        ohm = np.array(ladder.reactances) * self._problem.z0_ohm
        return np.asarray(np.where(ohm > 0, ohm, -1 / ohm) / self._omega)

    def _termination(self, indices: _Indices) -> Termination:
        problem, stock = self._problem, self._stock
        return Termination(
            problem.load_ohm[indices] / problem.z0_ohm,
            problem.frequency_hz[indices] / problem.design_hz,
            stock.inductor_q,
            stock.capacitor_q,
        )

    def _path(self, ladder: Ladder, reactances: FloatArray) -> ComplexArray:
        at_design = self._termination(np.array([self._problem.design_index]))
        share, arcs = np.linspace(0, 1, 400), [at_design.load]
        for position, part in zip(ladder.positions, at_design.impedance(reactances), strict=True):
            start = arcs[-1][-1]
            arcs.append(
                start + share * part if position == "series" else 1 / (1 / start + share / part)
            )
        impedance = np.array(arcs[1:])
        return (impedance - 1) / (impedance + 1)
