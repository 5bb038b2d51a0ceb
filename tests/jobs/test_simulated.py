"""`compare --simulated` on antennas whose one difference from the model is known."""

from dataclasses import replace

import numpy as np
import pytest

import antbench
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from tests.support.benches import Antenna
from tests.support.sweeps import save, touchstone

HZ = np.linspace(2.0e9, 3.0e9, 801)
MODEL = Antenna(2.44e9, q=50, coupling=1.0, is_series=False, feed_loss_db=0, feed_delay_s=0)


def sweep_of(*antennas, hertz=HZ, z0_ohm=50.0, has_phase=True):
    gamma = np.prod([antenna.gamma(hertz) for antenna in antennas], axis=0)
    return Trace(hertz, gamma if has_phase else np.abs(gamma) + 0j, has_phase, z0_ohm)


def difference(board, model=None):
    return antbench.compare(board, simulated=model or sweep_of(MODEL)).compared[0].simulation


def words(found):
    return " ".join((*found.findings, *found.advice))


def test_a_lower_permittivity():
    found = difference(sweep_of(replace(MODEL, f0_hz=2.44e9 / 0.95**0.5, feed_delay_s=2e-10)))
    assert found.frequency_shift_pct == pytest.approx(2.598, abs=0.01)
    assert "permittivity 5 % lower" in words(found)
    assert "2.6 % longer" in words(found)
    assert "the loss and the feed are as modelled" in words(found)


def test_more_loss_is_not_blamed_on_the_feed():
    q = 1 / (1 / 50 + 0.01)
    found = difference(sweep_of(replace(MODEL, q=q, coupling=q / 50)))
    assert found.q_change_pct == pytest.approx(-33.3, abs=0.5)
    assert "set tan δ 0.01 higher" in words(found)
    assert "The feed is as modelled" in words(found)


def test_a_moved_feed_is_not_blamed_on_loss():
    found = difference(sweep_of(replace(MODEL, coupling=1.6)))
    assert found.coupling_change_pct == pytest.approx(60, abs=2)
    assert found.depth_change_db < -10
    assert "couples less" in found.advice[-1]
    assert "tan δ" not in words(found)


def test_the_bandwidth_is_that_of_the_circuit():
    found = difference(sweep_of(replace(MODEL, q=25)))
    assert found.resonances[0].simulated.bandwidth_hz == pytest.approx(2.44e9 / 75, rel=0.005)
    assert found.bandwidth_change_pct == pytest.approx(100, abs=1)


def test_without_phase_loss_and_feed_are_not_told_apart():
    found = difference(sweep_of(replace(MODEL, coupling=1.6)), sweep_of(MODEL, has_phase=False))
    assert found.coupling_change_pct is None
    assert found.loaded_q_change_pct == pytest.approx(-23, abs=1)
    assert "both files need phase" in words(found)


@pytest.mark.parametrize(("second_pct", "said"), [(3, "move together"), (0, "different amounts")])
def test_each_resonance_is_paired(second_pct, said):
    hertz, second = np.linspace(2e9, 6e9, 3201), replace(MODEL, f0_hz=5e9, coupling=0.7)
    moved = replace(MODEL, f0_hz=2.44e9 * 1.03), replace(second, f0_hz=5e7 * (100 + second_pct))
    found = difference(sweep_of(*moved, hertz=hertz), sweep_of(MODEL, second, hertz=hertz))
    shifts = [each.frequency_shift_pct for each in found.resonances]
    assert shifts == pytest.approx([3, second_pct], abs=0.02)
    assert said in words(found)


def test_a_new_dip_is_named_and_not_paired():
    found = difference(sweep_of(MODEL, replace(MODEL, f0_hz=2.8e9, coupling=0.5)))
    assert found.frequency_shift_pct == pytest.approx(0, abs=0.02)
    assert "measured resonance at 2.8 GHz has no partner" in words(found)


def test_a_cable_is_not_taken_for_the_antennas_loss():
    board = sweep_of(replace(MODEL, coupling=2, feed_loss_db=5, feed_delay_s=8e-9))
    assert "Take the cable out" in words(difference(board))
    assert "tan δ" not in words(difference(board))


def test_an_open_cable_gets_no_advice():
    found = difference(Trace(HZ, MODEL.line(HZ, 2, 8e-9), z0_ohm=50.0))
    assert (found.frequency_shift_pct, found.advice) == (None, ())
    assert "Check the connection" in found.withheld


def test_a_simulation_against_another_impedance_is_converted():
    gamma = MODEL.gamma(HZ)
    impedance = 50 * (1 + gamma) / (1 - gamma)
    found = difference(sweep_of(MODEL), Trace(HZ, (impedance - 75) / (impedance + 75), z0_ohm=75.0))
    assert found.coupling_change_pct == pytest.approx(0, abs=0.5)


def test_the_command_needs_no_target_and_a_target_may_name_the_file(run, run_json, tmp_path):
    save(tmp_path, touchstone(MODEL.gamma(HZ) + 1e-4, HZ), "model.s1p")
    save(tmp_path, touchstone(replace(MODEL, f0_hz=2.5e9).gamma(HZ) + 1e-4, HZ), "board.s1p")
    save(tmp_path, 'frequency = "2.44 GHz"\nvswr = 2\nsimulated = "model.s1p"', "target.toml")
    (alone,) = run_json("compare", "board.s1p", "--simulated", "model.s1p")
    assert alone["verdict"] == "skipped"
    assert alone["simulation"]["frequency_shift_pct"] == pytest.approx(2.459, abs=0.005)
    judged = run("compare", "board.s1p", "--target", "target.toml", "--report", "a.html", code=1)
    assert "+2.46 %" in judged.stdout
    assert "Next board" not in judged.stdout


def test_a_refusal_names_the_simulated_files_own_flag(tmp_path):
    path = save(tmp_path, "".join(f"{n} 7 {n * n} 3 9 {-n}\n" for n in range(1, 30)), "model.txt")
    with pytest.raises(InputError, match="--simulated-"):
        antbench.compare(sweep_of(MODEL), simulated=path)


def test_something_to_compare_with_is_needed():
    with pytest.raises(InputError, match="--target FILE, --simulated FILE"):
        antbench.compare(sweep_of(MODEL))
