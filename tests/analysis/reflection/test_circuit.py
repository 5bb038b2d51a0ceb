from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from antbench.analysis.reflection.circuit import fit_circuit
from antbench.analysis.reflection.dip import find_dip
from antbench.analysis.reflection.resonance_fit import fit_magnitude
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files.sweep.read import read_trace
from tests.support.boards import SWEEP_HZ, resonator, through_cable
from tests.support.reference import REFERENCE, known_answers

# The buried line of the proximity case, from the board's edge to the patch's base.
TO_BASE_M, LINE_EPS_EFF, LINE_DB_PER_M = 29.319e-3, 4.067, 9.2


def lumped(r_ohm=75.0, c_f=26.091e-12, l_h=0.16307e-9, cc_f=1.8668e-12):
    s = 2j * np.pi * SWEEP_HZ
    impedance = 1 / (s * cc_f) + 1 / (1 / r_ohm + s * c_f + 1 / (s * l_h))
    return Trace(SWEEP_HZ, (impedance - 50) / (impedance + 50), z0_ohm=50.0)


def reference(name):
    facts = known_answers(f"{name}_fr4_2g44")
    span_hz = 0.1 * facts["touchstone_file_values"]["f_s11_min_hz"]
    return read_trace(REFERENCE / f"{name}_fr4_2g44.s1p"), facts, span_hz


@pytest.mark.parametrize("delay_s", [0.0, 0.17e-9, 6e-9, -0.3e-9])
def test_the_golden_circuit_is_found_at_any_plane(delay_s):
    fit = fit_circuit(through_cable(lumped(), delay_s, loss_db=0.7, noise=0))
    assert (fit.r_ohm, fit.q, fit.capacitance_f * 1e12) == pytest.approx((75, 30, 1.8668), rel=2e-3)
    assert (fit.f0_hz, fit.match_hz) == pytest.approx((2.44e9, 2.41141e9), rel=1e-4)
    assert fit.delay_s == pytest.approx(delay_s, abs=1e-12)
    assert (fit.line_loss_db, fit.coupling) == pytest.approx((0.7, 1), abs=0.005)
    assert fit.max_residual < 1e-4
    assert not fit.doubts


@settings(max_examples=25)
@given(st.floats(15, 120), st.floats(0.25, 4), st.floats(0, 8e-9), st.floats(0, 2))
def test_q_and_coupling_come_through_cable_and_noise(q, coupling, delay_s, loss_db):
    trace = through_cable(resonator(q=q, r_ohm=50 * coupling), delay_s, loss_db)
    fit = fit_circuit(trace)
    assert (fit.q, fit.coupling) == pytest.approx((q, coupling), rel=0.07)
    assert not fit.doubts
    kept = (fit.f_low_hz <= SWEEP_HZ) & (fit.f_high_hz >= SWEEP_HZ)
    error = np.abs(fit.reflection(SWEEP_HZ) - trace.values)[kept]
    assert np.sqrt(np.mean(error**2)) == pytest.approx(fit.rms_residual, rel=0.05)


def test_the_probe_case_gives_its_reference_circuit():
    trace, facts, span_hz = reference("probe")
    wanted = facts["circuit_fit"]
    fit = fit_circuit(trace, coupler="inductor", delay_s=0, line_loss_db=0, span_hz=span_hz)
    assert fit.f0_hz == pytest.approx(wanted["f0_hz"], rel=1e-4)
    assert (fit.r_ohm, fit.q, fit.inductance_h * 1e9) == pytest.approx(
        (wanted["r_ohm"], wanted["q"], wanted["lp_nh"]), rel=0.01
    )
    assert fit.max_residual == pytest.approx(wanted["max_s11_error"], abs=0.002)


def test_the_proximity_case_gives_its_reference_circuit_at_the_base():
    trace, facts, span_hz = reference("proximity")
    wanted = facts["circuit_fit"]["plane_at_base"]
    delay_s, loss_db = TO_BASE_M * LINE_EPS_EFF**0.5 / 299_792_458, TO_BASE_M * LINE_DB_PER_M
    fit = fit_circuit(
        trace, coupler="capacitor", delay_s=delay_s, line_loss_db=loss_db, span_hz=span_hz
    )
    assert fit.f0_hz == pytest.approx(wanted["f0_hz"], rel=1e-4)
    assert (fit.r_ohm, fit.q, fit.capacitance_f * 1e12) == pytest.approx(
        (wanted["r_ohm"], wanted["q"], wanted["cc_pf"]), rel=0.01
    )
    assert fit.max_residual == pytest.approx(wanted["max_s11_error"], abs=0.002)


@pytest.mark.parametrize(("name", "q_within"), [("probe", 0.01), ("proximity", 0.11)])
def test_a_free_plane_fits_the_full_wave_cases(name, q_within):
    trace, facts, span_hz = reference(name)
    wanted = facts["circuit_fit"].get("plane_free", facts["circuit_fit"])
    fit = fit_circuit(trace, span_hz=span_hz)
    assert fit.q == pytest.approx(wanted["q"], rel=q_within)
    assert fit.max_residual <= wanted["max_s11_error"]
    assert fit.match_hz == pytest.approx(facts["touchstone_file_values"]["f_s11_min_hz"], rel=6e-4)
    assert not fit.doubts


@pytest.mark.parametrize(
    ("name", "is_one_resonance"),
    [
        ("nanovna_saver_pcb_868.s1p", True),
        ("openems_patch_r100.s1p", True),
        ("fieldfox_n9912a_1to3ghz.csv", True),
        ("fieldfox_n9923a_patch_2g4.s1p", False),
        ("siglent_sva1075x_patch_5g.csv", False),
        ("eesof_horn_zero_filled.s2p", False),
        ("librevna_saw_filter.s2p", False),
    ],
)
def test_real_files_are_fitted_or_doubted(shared, name, is_one_resonance):
    trace = read_trace(shared / "corpus" / "open" / name)
    fit = fit_circuit(trace) if trace.has_phase else fit_magnitude(trace)
    assert (not fit.doubts) == is_one_resonance
    assert fit.f_low_hz <= trace.frequency_hz[np.argmin(trace.db)] <= fit.f_high_hz
    if is_one_resonance:
        assert fit.match_hz == pytest.approx(trace.frequency_hz[np.argmin(trace.db)], rel=0.004)


# The fit takes the loss for a line's, which grows as √f. A pad's is flat, and costs a little.
@pytest.mark.parametrize(("growth", "q_error"), [(0.5, 1e-3), (0.0, 3e-3)], ids=["line", "pad"])
def test_magnitude_alone_gives_the_loaded_q(growth, q_error):
    trace = resonator(q=30, r_ohm=100)
    loss = 0.9 ** ((trace.frequency_hz / 2.44e9) ** growth)
    bare = replace(trace, values=loss * np.abs(trace.values) + 0j, has_phase=False)
    fit = fit_magnitude(bare)
    assert fit.loaded_q == pytest.approx(10, rel=q_error)
    assert fit.match_hz == pytest.approx(2.44e9, rel=1e-3)
    with pytest.raises(InputError, match="no phase"):
        fit_circuit(bare)


def test_two_close_resonances_are_no_good_fit():
    impedance = sum(45 / (1 + 40j * (SWEEP_HZ / f0 - f0 / SWEEP_HZ)) for f0 in (2.41e9, 2.47e9))
    fit = fit_circuit(Trace(SWEEP_HZ, (impedance - 50) / (impedance + 50)), 2.44e9)
    assert "one resonance misses the trace" in fit.doubts[0]


def test_a_coarse_sweep_is_refused():
    with pytest.raises(InputError, match="more points"):
        fit_circuit(resonator(frequency_hz=np.linspace(2e9, 3e9, 16)))


@given(st.floats(2.3e9, 2.6e9), st.floats(30, 90))
def test_the_dip_is_placed_between_coarse_samples(f0_hz, r_ohm):
    trace = resonator(f0_hz, r_ohm=r_ohm, frequency_hz=np.linspace(2.2e9, 2.7e9, 51))
    assert find_dip(trace).frequency_hz == pytest.approx(f0_hz, abs=0.5e6)


def test_noise_moves_the_dip_far_less_than_the_lowest_sample():
    traces = [through_cable(resonator(r_ohm=25), noise=0.004, seed=seed) for seed in range(20)]
    fitted = np.std([find_dip(trace).frequency_hz for trace in traces])
    assert fitted < 0.5 * np.std([SWEEP_HZ[np.argmin(trace.db)] for trace in traces])


def test_the_dip_meant_is_the_nearest_real_one():
    def two(r_near_ohm):
        near = resonator(2.44e9, q=150, r_ohm=r_near_ohm)
        return replace(near, values=near.values * resonator(2.6e9, q=150).values)

    assert find_dip(two(35), 2.44e9).frequency_hz == pytest.approx(2.44e9, rel=1e-3)
    assert find_dip(two(4), 2.44e9).frequency_hz == pytest.approx(2.6e9, rel=1e-3)


def test_a_dip_in_a_broad_rippled_match_stays_at_its_own_minimum():
    ripple = 0.09 + 0.06 * np.cos(2 * np.pi * (SWEEP_HZ - 2.6e9) / 80e6 + np.pi)
    gamma = ripple + 0.1 * ((SWEEP_HZ - 2.6e9) / 400e6) ** 2
    assert find_dip(Trace(SWEEP_HZ, gamma + 0j)).frequency_hz == pytest.approx(2.6e9, abs=1e6)
