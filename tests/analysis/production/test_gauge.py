import numpy as np
import pytest

from antbench.analysis.production.gauge import study_figure
from antbench.analysis.production.yields import Figure

FIGURE = Figure("patch", "", "return_loss", "dB", 10.0, 22.0)


def study(values, figure=FIGURE):
    units, operators = (tuple(map(str, range(count))) for count in values.shape[:2])
    return study_figure(figure, units, operators, values)


def drawn(seed, shape, unit=2.0, operator=0.3, interaction=0.2, error=0.1):
    random, (units, operators, _) = np.random.default_rng(seed), shape
    sizes = ((units, 1, 1), (1, operators, 1), (units, operators, 1), shape)
    sigmas = (unit, operator, interaction, error)
    return 16 + sum(random.normal(0, *each) for each in zip(sigmas, sizes, strict=True))


def statsmodels_anova(values, formula):
    import pandas
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    unit, operator, _ = np.indices(values.shape).reshape(3, -1)
    table = pandas.DataFrame({"y": values.ravel(), "part": unit, "o": operator})
    return anova_lm(ols(formula, table).fit()), table


@pytest.mark.parametrize("shape", [(10, 3, 3), (5, 2, 2), (7, 4, 5)])
def test_the_table_is_that_of_statsmodels(shape):
    from statsmodels.stats.anova import AnovaRM

    values = drawn(1, shape)
    found, (theirs, table) = study(values), statsmodels_anova(values, "y ~ C(part) * C(o)")
    assert [row.degrees_of_freedom for row in found.anova] == list(theirs["df"])
    assert [row.sum_of_squares for row in found.anova] == pytest.approx(list(theirs["sum_sq"]))
    assert found.anova[2].p_value == pytest.approx(theirs["PR(>F)"].iloc[2])
    # With the units as subjects, it tests the operators against the interaction.
    repeated = AnovaRM(table, "y", "part", ["o"], aggregate_func="mean").fit().anova_table
    assert found.anova[1].p_value == pytest.approx(repeated["Pr > F"].iloc[0])


def test_a_small_interaction_is_pooled_as_in_the_model_without_one():
    values = drawn(2, (10, 3, 3), interaction=0.0)
    found, (theirs, _) = study(values), statsmodels_anova(values, "y ~ C(part) + C(o)")
    unit, operator, error = theirs["mean_sq"]
    grr = (error + (operator - error) / 30) ** 0.5
    assert found.interaction_pooled
    assert found.grr_tolerance_pct == pytest.approx(100 * 6 * grr / 12)
    assert found.distinct_categories == int(2**0.5 * ((unit - error) / 9) ** 0.5 / grr)


def test_the_variances_are_those_that_the_readings_were_drawn_with():
    spreads = [study(drawn(seed, (10, 3, 3))).sigma for seed in range(600)]
    truth = {"unit": 2.0, "operator": 0.3, "interaction": 0.2, "repeatability": 0.1}
    for name, sigma in truth.items():
        mean = np.mean([getattr(each, name) ** 2 for each in spreads])
        assert mean == pytest.approx(sigma**2, rel=0.1)


def test_with_one_limit_the_tolerance_is_the_distance_from_it():
    found = study(values := drawn(3, (10, 3, 3)), Figure("patch", "", "x", "dB", 10.0, None))
    assert found.grr_tolerance_pct == pytest.approx(300 * found.sigma.grr / (values.mean() - 10))


def test_a_gauge_that_always_reads_the_same_is_not_rated_good():
    found = study(drawn(4, (10, 3, 3), operator=0, interaction=0, error=0) * 1.1e8)
    assert (found.sigma.repeatability, found.rating) == (0, None)
