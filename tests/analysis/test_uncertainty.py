import pytest
from scipy import stats

from antbench.analysis.uncertainty import student_t_95


@pytest.mark.parametrize("degrees", [1, 2, 3, 7, 30, 999, 100_000])
def test_students_t_is_scipys(degrees):
    assert student_t_95(degrees) == pytest.approx(stats.t.ppf(0.975, degrees), rel=1e-5)
