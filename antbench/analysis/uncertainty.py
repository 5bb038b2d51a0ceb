"""An uncertainty budget by the GUM: independent terms in dB, summed as squares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from antbench.analysis.arrays import FloatArray

COVERAGE_FACTOR = 2.0
Distribution = Literal["normal", "rectangular", "U-shaped", "type A"]
DIVISORS: dict[Distribution, float] = {
    "normal": 2.0,
    "rectangular": math.sqrt(3),
    "U-shaped": math.sqrt(2),
    "type A": 1.0,
}


@dataclass(frozen=True)
class BudgetLine:
    """One term at one frequency: contribution = sensitivity × limit / divisor."""

    term: str
    limit_db: float
    distribution: Distribution
    divisor: float
    sensitivity: float
    contribution_db: float
    assumed: bool
    """True where it rests on a default, which nobody stated or measured."""


@dataclass(frozen=True, eq=False)
class Term:
    """One term at every frequency."""

    name: str
    limit_db: float | FloatArray
    """A half-width; for `normal` the value at k = 2, for `type A` a standard deviation."""
    distribution: Distribution
    assumed: bool | FloatArray = False
    sensitivity: float | FloatArray = 1.0
    degrees_of_freedom: float = math.inf

    @property
    def contribution_db(self) -> FloatArray:
        return np.asarray(self.sensitivity * np.abs(self.limit_db) / DIVISORS[self.distribution])

    def line(self, index: int) -> BudgetLine:
        def pick(values: float | FloatArray) -> float:
            return float(np.asarray(values)[index] if np.ndim(values) else values)

        return BudgetLine(
            term=self.name,
            limit_db=pick(self.limit_db),
            distribution=self.distribution,
            divisor=DIVISORS[self.distribution],
            sensitivity=pick(self.sensitivity),
            contribution_db=pick(self.contribution_db),
            assumed=bool(pick(self.assumed)),
        )


def combined_db(terms: Sequence[Term]) -> FloatArray:
    """The combined standard uncertainty, uc = √Σu²."""
    return np.asarray(np.sqrt(sum(term.contribution_db**2 for term in terms)))


def expanded_db(terms: Sequence[Term]) -> FloatArray:
    return COVERAGE_FACTOR * combined_db(terms)


def effective_degrees_of_freedom(terms: Sequence[Term]) -> FloatArray:
    """Welch–Satterthwaite: uc⁴ / Σ(u⁴/ν). Below about 20, k = 2 covers clearly less than 95 %."""
    weak = np.asarray(sum(term.contribution_db**4 / term.degrees_of_freedom for term in terms))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(weak > 0, combined_db(terms) ** 4 / weak, np.inf)


def student_t_95(degrees: int) -> float:
    """The t within which 95 % of Student's distribution lies. scipy takes 0.2 s to import.

    With t = √ν tan θ, the density of θ is proportional to cos^(ν-1) θ.
    """
    reach = min(math.pi / 2, 12 / math.sqrt(degrees))
    edges = np.linspace(0, reach, 4001)
    share = np.cumsum(np.cos(edges[1:] - edges[1] / 2) ** (degrees - 1))
    return math.sqrt(degrees) * math.tan(np.interp(0.95 * share[-1], share, edges[1:]))
