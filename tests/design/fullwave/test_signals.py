from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from antbench.design.fullwave.signals import SETTLED, RingDown
from tests.support.full_wave import F0, circuit_ohm, gamma_of, model_of, port_signals


def conclude(signals, **model):
    return RingDown(model_of(**model)).conclude(signals)


def error_of(found, **circuit):
    return np.abs(found.values - gamma_of(circuit_ohm(found.frequency_hz, **circuit))).max()


@settings(max_examples=15)
@given(q=st.floats(8, 400), r_ohm=st.floats(15, 250), detuning=st.floats(0.9, 1.1))
def test_a_short_record_gives_the_circuits_own_reflection(q, r_ohm, detuning):
    circuit = {"q": q, "r_ohm": r_ohm, "f0_hz": detuning * F0}
    found = conclude(port_signals(25, **circuit))
    assert found.drift < SETTLED
    assert error_of(found, **circuit) < 0.003


def test_the_ports_excess_inductance_is_taken_off():
    found = conclude(port_signals(25, inductance_h=1.5e-9), excess_inductance_h=0.5e-9)
    assert error_of(found, inductance_h=1e-9) < 0.001


def test_a_record_that_is_too_short_gives_nothing_yet():
    assert conclude(port_signals(11)) is None


def test_the_answer_does_not_depend_on_how_late_the_record_is_read():
    assert np.array_equal(conclude(port_signals(25)).values, conclude(port_signals(90)).values)


def test_the_steady_remainder_of_the_absorbing_walls_is_harmless():
    signals = port_signals(40)
    rise = np.minimum(np.arange(len(signals.voltage)) / 60, 1)
    found = conclude(replace(signals, voltage=signals.voltage + 5e-4 * rise))
    assert found.drift < SETTLED
    assert error_of(found) < 0.001


def test_a_noisy_record_is_run_for_longer():
    signals = port_signals(121, q=150)
    noise = np.random.default_rng(1).normal(0, 1e-4, len(signals.voltage))
    found = conclude(replace(signals, voltage=signals.voltage + noise))
    assert found.duration_s > conclude(signals).duration_s


@pytest.mark.parametrize("growth", [1.0, 1.002, 1.2])
def test_ringing_that_does_not_decay_never_settles(growth):
    signals = port_signals(121)
    steps = np.arange(len(signals.voltage))
    ringing = 0.05 * growth**steps * np.sin(2 * np.pi * steps / 13.1)
    unstable = replace(
        signals, voltage=signals.voltage + ringing, current=signals.current - ringing / 50
    )
    assert conclude(unstable).drift == np.inf


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf])
def test_a_dead_or_overflowed_port_never_settles(value):
    signals = port_signals(121)
    assert conclude(replace(signals, current=np.full_like(signals.current, value))).drift == np.inf
