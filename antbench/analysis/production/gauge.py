"""Gauge repeatability and reproducibility (R&R) by a crossed analysis of variance."""

import math
from dataclasses import dataclass, field
from typing import Literal

from antbench.analysis.arrays import FloatArray
from antbench.analysis.production.yields import Figure
from antbench.analysis.trace import NOT_IN_JSON
from antbench.result import Result

KEEP_INTERACTION_BELOW_P = 0.25
STUDY_SIGMAS = 6.0
GOOD_BELOW_PCT, POOR_ABOVE_PCT = 10.0, 30.0
Rating = Literal["good", "marginal", "poor"]


@dataclass(frozen=True)
class AnovaRow:
    source: Literal["unit", "operator", "interaction", "repeatability"]
    degrees_of_freedom: int
    sum_of_squares: float
    mean_square: float
    f: float | None = None
    p_value: float | None = None


@dataclass(frozen=True)
class Spread:
    """Standard deviations, in the figure's unit."""

    repeatability: float
    operator: float
    interaction: float
    reproducibility: float
    grr: float
    unit: float
    total: float


@dataclass(frozen=True)
class GaugeFigure(Figure):
    units: tuple[str, ...]
    operators: tuple[str, ...]
    tries: int
    mean: float
    anova: tuple[AnovaRow, ...]
    """With the interaction, also where `interaction_pooled`."""
    interaction_pooled: bool
    sigma: Spread
    grr_tolerance_pct: float | None
    """6σ over the tolerance; for one limit, 3σ over the mean's distance from it."""
    grr_study_pct: float | None
    distinct_categories: int | None
    rating: Rating | None
    """By `grr_tolerance_pct`."""
    values: FloatArray = field(repr=False, compare=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class GaugeStudy(Result):
    """How much spread comes from the test itself, from `gauge_study`."""

    by: str
    """What stands in the operators' place: operator, or station."""
    figures: tuple[GaugeFigure, ...]
    warnings: tuple[str, ...]
    simulated: bool


def study_figure(
    figure: Figure, units: tuple[str, ...], operators: tuple[str, ...], values: FloatArray
) -> GaugeFigure:
    """`values` is units by operators by tries, with two units and two tries at least."""
    rows = _anova(values)
    sigma, pooled = _spread({row.source: row for row in rows}, *values.shape)
    mean = float(values.mean())
    share_pct = _share_of_tolerance(sigma.grr, mean, figure)
    return GaugeFigure(
        **vars(figure),
        units=units,
        operators=operators,
        tries=values.shape[2],
        mean=mean,
        anova=rows,
        interaction_pooled=pooled,
        sigma=sigma,
        grr_tolerance_pct=share_pct,
        grr_study_pct=100 * sigma.grr / sigma.total if sigma.total else None,
        distinct_categories=max(int(2**0.5 * sigma.unit / sigma.grr), 1) if sigma.grr else None,
        # A gauge that always reads the same is too coarse to show its own spread.
        rating=None if share_pct is None or not sigma.grr else _rating(share_pct),
        values=values,
    )


def _anova(values: FloatArray) -> tuple[AnovaRow, ...]:
    """Units and operators are random effects, so each is tested against their interaction."""
    units, operators, tries = values.shape
    # Taking one reading off first leaves equal readings at exactly zero.
    centred = values - values.flat[0]
    centred = centred - centred.mean()
    cell = centred.mean(axis=2)
    of_unit, of_operator = cell.mean(axis=1, keepdims=True), cell.mean(axis=0, keepdims=True)
    repeats = values - values[:, :, :1]
    within = float(((repeats - repeats.mean(axis=2, keepdims=True)) ** 2).sum())
    error = _row("repeatability", units * operators * (tries - 1), within, None)
    between_units = operators * tries * float((of_unit**2).sum())
    if operators == 1:
        return _row("unit", units - 1, between_units, error), error
    crossed = tries * _squares(cell - of_unit - of_operator, values)
    interaction = _row("interaction", (units - 1) * (operators - 1), crossed, error)
    between_operators = units * tries * _squares(of_operator, values)
    return (
        _row("unit", units - 1, between_units, interaction),
        _row("operator", operators - 1, between_operators, interaction),
        interaction,
        error,
    )


def _squares(effects: FloatArray, values: FloatArray) -> float:
    """What rounding leaves of no effect at all would be rated as an excellent gauge."""
    is_rounding = abs(effects).max() <= 1e-13 * abs(values).max()
    return 0.0 if is_rounding else float((effects**2).sum())


def _row(
    source: Literal["unit", "operator", "interaction", "repeatability"],
    freedom: int,
    squares: float,
    against: AnovaRow | None,
) -> AnovaRow:
    from scipy.special import fdtrc

    mean_square = squares / freedom
    if against is None or not against.mean_square:
        return AnovaRow(source, freedom, squares, mean_square)
    f = mean_square / against.mean_square
    p_value = float(fdtrc(freedom, against.degrees_of_freedom, f))
    return AnovaRow(source, freedom, squares, mean_square, f, p_value)


def _spread(
    rows: dict[str, AnovaRow], units: int, operators: int, tries: int
) -> tuple[Spread, bool]:
    """From the expected mean squares. A variance that comes out below zero is zero."""
    error, crossed = rows["repeatability"], rows.get("interaction")
    repeatability = base = error.mean_square
    pooled = crossed is not None and (crossed.p_value or 0.0) > KEEP_INTERACTION_BELOW_P
    if crossed and pooled:
        freedom = error.degrees_of_freedom + crossed.degrees_of_freedom
        repeatability = base = (error.sum_of_squares + crossed.sum_of_squares) / freedom
    elif crossed:
        base = crossed.mean_square
    interaction = max(base - repeatability, 0.0) / tries
    operator = max(rows["operator"].mean_square - base, 0.0) / (units * tries) if crossed else 0.0
    unit = max(rows["unit"].mean_square - base, 0.0) / (operators * tries)
    grr = repeatability + operator + interaction
    variances = (
        repeatability,
        operator,
        interaction,
        operator + interaction,
        grr,
        unit,
        grr + unit,
    )
    return Spread(*map(math.sqrt, variances)), pooled


def _share_of_tolerance(sigma: float, mean: float, figure: Figure) -> float | None:
    limits = [limit for limit in (figure.minimum, figure.maximum) if limit is not None]
    width = limits[1] - limits[0] if len(limits) == 2 else 2 * abs(mean - limits[0])
    return 100 * STUDY_SIGMAS * sigma / width if width > 0 else None


def _rating(share_pct: float) -> Rating:
    if share_pct < GOOD_BELOW_PCT:
        return "good"
    return "marginal" if share_pct <= POOR_ABOVE_PCT else "poor"
