"""What `analyze` says of a file: nothing twice, and nothing that is not true of the result."""

import numpy as np
import pytest
import skrf

from antbench import analyze
from antbench.errors import InputError
from tests.support.sweeps import FREQUENCY_HZ, GAMMA, patch_gamma, rows, save, touchstone


def test_a_table_of_impedances_assumes_nothing_about_them(tmp_path):
    result = analyze(save(tmp_path, "f (MHz),R,X\n" + rows("{mhz},{r},{x}")))
    assert [w for w in result.warnings if "50 Ω" in w] == [
        "S11 is worked out from R and X, against 50 Ω."
    ]


def test_the_files_own_reference_is_not_mentioned_once_it_is_replaced():
    network = skrf.Network(f=FREQUENCY_HZ, f_unit="Hz", s=GAMMA, z0=20 - 150j, s_def="power")
    assert "20.0 - j150.0 Ω" in analyze(network).warnings[0]
    assert not any("own reference" in w for w in analyze(network, z0=50).warnings)


def test_the_usual_step_between_two_clusters_is_no_gap(tmp_path):
    clusters = [2.4401e9, 2.4402e9, 2.4498e9, 2.4499e9]
    frequency_hz = np.sort(np.append(FREQUENCY_HZ, clusters))
    path = save(tmp_path, touchstone(patch_gamma(frequency_hz), frequency_hz))
    assert not any("gap" in warning for warning in analyze(path).warnings)


def test_power_waves_from_a_tag(shared):
    result = analyze(shared / "cases/setups/rfid_tag_power_waves.s1p", z0=50, at="916MHz")
    assert abs(result.at[0].impedance_ohm - (18 + 170.6j)) < 0.2


def test_a_setting_that_stays_the_same_is_no_other_trace(tmp_path):
    text = "Freq (MHz),SWR,Elev.\n" + rows("{mhz},{vswr},0")
    assert not analyze(save(tmp_path, text)).warnings


def test_an_abbreviated_efficiency_is_no_reflection(tmp_path):
    with pytest.raises(InputError, match="no S-parameter"):
        analyze(save(tmp_path, "Freq (MHz),Tot. Effic. (dB)\n" + rows("{mhz},{db}")))
