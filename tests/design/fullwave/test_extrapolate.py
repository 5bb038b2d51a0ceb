import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from antbench.analysis.trace import Trace
from antbench.design.fullwave.extrapolate import extrapolate
from tests.support.full_wave import F0, circuit_ohm, gamma_of

AXIS = F0 * np.linspace(0.8, 1.2, 1601)


def on_cells(size, frequency_hz, q, shift):
    """Resonance, resistance and the line's length all err in proportion to the cell."""
    ohm = circuit_ohm(frequency_hz, q, r_ohm=55 - 4 * size, f0_hz=F0 * (1 + shift * size))
    return gamma_of(ohm) * np.exp(-1j * (5 + 0.2 * size) * frequency_hz / F0)


@settings(max_examples=20)
@given(q=st.floats(15, 300), shift=st.floats(-0.02, 0.02))
def test_errors_proportional_to_the_cell_are_removed(q, shift):
    coarse, fine = (Trace(AXIS, on_cells(size, AXIS, q, shift)) for size in (1, 0.5))
    limit = extrapolate(coarse, fine)
    frequency = limit.trace.frequency_hz
    exact = on_cells(0, frequency, q, shift)

    assert limit.shift == pytest.approx(-shift / 2, abs=0.001)
    dip, exact_dip = np.abs(limit.trace.values).argmin(), np.abs(exact).argmin()
    assert frequency[dip] == pytest.approx(frequency[exact_dip], rel=6e-4)
    assert np.median(np.abs(limit.trace.values - exact)) < 0.01
    assert np.abs(limit.trace.values).max() <= 1 + 1e-12


def test_the_depth_is_extrapolated_too():
    coarse, fine = (Trace(AXIS, on_cells(size, AXIS, 30, -0.02)) for size in (1, 0.5))
    found = extrapolate(coarse, fine).trace
    assert np.abs(found.values - on_cells(0, found.frequency_hz, 30, 0)).max() < 0.015


def test_meshes_that_agree_are_left_as_they_are():
    trace = Trace(AXIS, on_cells(0, AXIS, 30, 0))
    limit = extrapolate(trace, trace)
    assert limit.reshaping < 1e-4
    assert limit.trace.values == pytest.approx(trace.at(limit.trace.frequency_hz), abs=1e-4)
