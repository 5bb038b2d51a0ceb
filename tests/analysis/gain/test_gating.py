import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from antbench.analysis.curve import Curve
from antbench.analysis.gain.gating import ringing_loss_db
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.jobs.gain import compute_gain

F = np.linspace(1.44e9, 3.44e9, 801)
RINGING_S = 1.957e-9
"""Of a matched resonance with an unloaded Q of 30 at 2.44 GHz."""
PATCH = 10 ** (-4 / 20) / (1 + 2j * np.pi * (F - 2.44e9) * RINGING_S)


def link(antenna, delay_s=10e-9, echo=0.0, echo_after_s=25e-9, hertz=F):
    paths = 1 + echo * np.exp(-2j * np.pi * hertz * echo_after_s)
    values = 0.01 * antenna * paths * np.exp(-2j * np.pi * hertz * delay_s)
    return Trace(hertz, values, parameter="S21")


def gains(result):
    return np.array([point.realized_gain_dbi for point in result.points])


def error_db(result):
    hertz = [point.frequency_hz for point in result.points]
    return np.abs(gains(result) - np.interp(hertz, F, 8 + 20 * np.log10(np.abs(PATCH)))).max()


def test_ringing_loss():
    losses = [ringing_loss_db(count * RINGING_S, RINGING_S) for count in (1, 3, 5)]
    assert losses == pytest.approx([3.98, 0.44, 0.06], abs=0.006)


@given(st.floats(0, 399e-9), st.floats(21e-9, 200e-9))
def test_a_gate_removes_an_echo_wherever_the_cables_put_the_signal(delay_s, echo_after_s):
    links = link(PATCH, delay_s, 0.2, echo_after_s), link(1.0, delay_s, 0.05, echo_after_s)
    options = {"freq": "1.9:2.98GHz", "points": 28}
    certificate = Curve(np.array([1e9, 4e9]), np.array([8.0, 8.0]))
    result = compute_gain(*links, certificate, gate="16ns", **options)
    assert error_db(result) < 0.05
    assert not result.warnings


def test_the_ends_of_the_sweep_are_not_reported():
    links = link(PATCH, echo=0.2), link(1.0)
    assert error_db(compute_gain(*links, 8)) > 1.5
    result = compute_gain(*links, 8, gate="16ns")
    assert (result.points[0].frequency_hz, result.points[-1].frequency_hz) == (1.84e9, 3.04e9)
    assert error_db(result) < 0.05
    with pytest.raises(InputError, match=r"only 1\.84 GHz to 3\.04 GHz can be trusted"):
        compute_gain(*links, 8, gate="16ns", freq="1.5GHz")


def test_a_gate_that_cuts_the_ringing_warns_and_widens_the_budget():
    result = compute_gain(link(PATCH), link(1.0), 8, gate="5:16ns", freq="2.44GHz")
    gate, lost_db = result.gates["test"], 4 - result.peak.realized_gain_dbi
    assert gate.ringing_s == pytest.approx(RINGING_S, rel=0.02)
    assert 0.4 < lost_db <= gate.ringing_loss_db < 0.7
    assert [text for text in result.warnings if "ringing" in text] == [result.warnings[0]]
    assert result.budget[-1].limit_db == gate.ringing_loss_db


def test_an_echo_stronger_than_the_direct_signal():
    result = compute_gain(link(PATCH, echo=1.5), link(1.0), 8, gate="16ns", freq="2.44GHz")
    assert result.peak.realized_gain_dbi == pytest.approx(4, abs=0.05)
    assert any("outside the gate" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("test", "gate", "message"),
    [
        (link(PATCH), "1ns", "would cut the direct signal"),
        (link(PATCH), "10.2:30ns", "would cut the direct signal"),
        (link(PATCH), "500ns", "longer than the 400 ns"),
        (link(PATCH), "-3ns", "keeps nothing"),
        (link(PATCH), "12", "needs a unit"),
        (Trace(F, np.abs(PATCH) + 0j, has_phase=False), "12ns", "has no phase"),
        (link(1.0, hertz=np.geomspace(2e9, 3e9, 101)), "12ns", "evenly spaced"),
        ("-42dB", "12ns", "has no phase"),
    ],
)
def test_refusals(test, gate, message):
    with pytest.raises(InputError, match=message):
        compute_gain(test, link(1.0), 8, gate=gate)
