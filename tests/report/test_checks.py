import pytest

from antbench.analysis.verdict.limits import Decision, Limit
from antbench.analysis.verdict.verdicts import check_value
from antbench.report.checks import checks_table


@pytest.mark.parametrize(
    ("bounds", "unit", "value", "uncertainty", "cells"),
    [
        ((37e6, None), "Hz", 52.777e6, 3.13e6, ("52.8 ± 3.1 MHz", "≥ 37 MHz", "+15.8 MHz")),
        (
            (2419e6, 2461e6),
            "Hz",
            2392.21e6,
            1.11e6,
            ("2392.2 ± 1.1 MHz", "2419 to 2461 MHz", "-26.8 MHz"),
        ),
        ((200e3, None), "Hz", 310.4e3, 12e3, ("310 ± 12 kHz", "≥ 200 kHz", "+110 kHz")),
        ((10, None), "dB", 9.998, 0.351, ("10.00 ± 0.35 dB", "≥ 10 dB", "-0.002 dB")),
        ((1.3, None), "dBi", 3.456, None, ("3.46 dBi", "≥ 1.3 dBi", "+2.16 dB")),
        ((61, 109), "deg", 88.26, 2.0, ("88.3 ± 2.0°", "61 to 109°", "+20.7°")),
        ((None, 2), "", float("inf"), float("inf"), ("∞ ± ∞", "≤ 2", "-∞")),
    ],
)
def test_a_value_shows_the_digits_that_its_uncertainty_allows(
    bounds, unit, value, uncertainty, cells
):
    limit = Limit(name="x", minimum=bounds[0], maximum=bounds[1])
    (row,) = checks_table([check_value(limit, unit, value, uncertainty, Decision())]).rows
    assert row[1:4] == cells
