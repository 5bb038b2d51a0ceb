import numpy as np
import pytest
from pytest import approx

from antbench.design.diagnosis.trim import trim_advice
from tests.support.boards import resonator


@pytest.mark.parametrize(
    ("offset_pct", "words"),
    [
        (0.04, "on target"),
        (-0.07, "Scrape"),
        (0.2, "small tab"),
        (-0.4, "0.4 % shorter"),
        (19, "19 % longer"),
        (21, "too far to trim"),
    ],
)
def test_the_offset_and_what_to_do_about_it(offset_pct, words):
    trace = resonator(2e9 * (1 + offset_pct / 100), frequency_hz=np.linspace(1.5e9, 3e9, 3001))
    trim = trim_advice(trace, 2e9)
    assert trim.offset_pct == approx(offset_pct, abs=0.005)
    assert trim.offset_hz == approx(20e6 * offset_pct, abs=0.1e6)
    assert words in trim.text
    assert ("Make" in trim.text) == ("%" in words)
