import numpy as np
import pytest
from pytest import approx

from antbench.design.diagnosis.baseline import Baseline, FullWaveSolution, full_wave_warnings
from antbench.errors import InputError
from tests.support.boards import levels, resonator
from tests.support.diagnosing import designed

WIDE_HZ = np.linspace(2e9, 3e9, 2001)


def baseline(solved_trace, side_ratio=1.0):
    patch = designed("probe").patch
    resized = patch.resized(patch.side_m * side_ratio)
    return Baseline(resized, solved=FullWaveSolution(solved_trace, patch))


def test_a_full_wave_sweep_moves_down_when_the_patch_is_made_larger():
    larger = baseline(resonator(2.48e9, frequency_hz=WIDE_HZ), 1.02)
    moved = larger.full_wave
    assert moved.frequency_hz[moved.db.argmin()] == approx(2.48e9 / 1.02, rel=0.001)
    assert larger.frequency_hz == approx(2.48e9 / 1.02, rel=0.001)


@pytest.mark.parametrize(
    ("trace", "side_ratio"),
    [
        (levels(WIDE_HZ, 1.0), 1.0),
        (resonator(2.75e9, frequency_hz=WIDE_HZ), 1.0),
        (resonator(2.45e9, frequency_hz=WIDE_HZ), 1.15),
    ],
)
def test_a_full_wave_result_of_another_patch_is_refused(trace, side_ratio):
    with pytest.raises(InputError, match="no resonance near"):
        _ = baseline(trace, side_ratio).frequency_hz


@pytest.mark.parametrize(("wanted_hz", "count"), [(2.48e9, 0), (None, 0), (2.44e9, 1)])
def test_a_frequency_outside_the_full_wave_band_is_warned_of(wanted_hz, count):
    solved = baseline(resonator(2.48e9, frequency_hz=WIDE_HZ))
    assert len(list(full_wave_warnings(solved, wanted_hz))) == count
