from dataclasses import replace

import numpy as np
import pytest
import skrf
from GTC import type_b, ureal

from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files.sweep.read import read_trace
from antbench.jobs.efficiency import wheeler_efficiency
from tests.support.boards import worst_gamma_error

F = skrf.Frequency(2, 3, 801, unit="GHz")


def swept(impedance_ohm, delay_s=0.0, noise=0.0):
    gamma = (impedance_ohm - 50) / (impedance_ohm + 50) * np.exp(-4j * np.pi * F.f * delay_s)
    real, imaginary = np.random.default_rng(1).normal(0, noise, (2, len(gamma)))
    return skrf.Network(frequency=F, s=gamma + real + 1j * imaginary)


def detuning(resonance_hz):
    return F.f / resonance_hz - resonance_hz / F.f


def patch(conductance_share, resonance_hz=2.44e9, feed_ohm=0.0):
    return feed_ohm + 50 / (conductance_share + 25j * detuning(resonance_hz))


def test_resistances():
    assert wheeler_efficiency("50ohm", 125, resonance="parallel").efficiency_pct == pytest.approx(
        60
    )
    assert wheeler_efficiency(40, 10, resonance="series").efficiency_pct == pytest.approx(75)
    inferred = wheeler_efficiency(50, 125)
    assert (inferred.resonance, inferred.efficiency_pct) == ("parallel", pytest.approx(60))
    assert "taken as parallel" in inferred.warnings[0]
    with pytest.raises(InputError, match="-150 %"):
        wheeler_efficiency(50, 125, resonance="series")


@pytest.mark.parametrize("efficiency", [0.3, 0.6, 0.9])
@pytest.mark.parametrize(("delay_s", "feed_ohm"), [(0, 0), (0.13e-9, 15j), (1e-9, -30j)])
def test_a_patch_behind_any_line_and_feed(efficiency, delay_s, feed_ohm):
    free = swept(patch(1, feed_ohm=feed_ohm), delay_s, 0.001)
    capped = swept(patch(1 - efficiency, 2.46e9, feed_ohm), delay_s, 0.001)
    result = wheeler_efficiency(free, capped)
    assert result.efficiency_pct == pytest.approx(100 * efficiency, abs=1.0)
    assert result.efficiency_by_q_pct == pytest.approx(100 * efficiency, abs=1.5)
    assert not result.warnings


def test_a_broad_series_resonance():
    free, capped = (swept(ohm + 36j * 8 * detuning(2.44e9), 0.2e-9) for ohm in (36, 14.4))
    result = wheeler_efficiency(free, capped)
    assert abs(result.efficiency_pct - 60) < min(result.expanded_uncertainty_pct, 1.5)


def test_a_cap_that_disturbs_the_antenna():
    moved = wheeler_efficiency(swept(patch(1)), swept(patch(0.4, 2.6e9)))
    assert "moves the resonance by +6.6 %" in moved.warnings[-1]
    recoupled = wheeler_efficiency(swept(patch(1)), swept(patch(0.4) * 1.6))
    assert "disagrees" in recoupled.warnings[-1]
    assert recoupled.expanded_uncertainty_pct > abs(recoupled.efficiency_pct - 60)


def test_the_command(run, run_json, tmp_path):
    swept(patch(1)).write_touchstone(str(tmp_path / "free"))
    swept(patch(0.4)).write_touchstone(str(tmp_path / "cap"))
    sweeps = "efficiency", "--free", "free.s1p", "--capped", "cap.s1p"
    assert run_json(*sweeps, "--report", "r.html")["efficiency_pct"] == pytest.approx(60, abs=0.1)
    assert "Radiation efficiency 60.0 %" in (tmp_path / "r.html").read_text(encoding="utf-8")
    swapped = run("efficiency", "--free", "cap.s1p", "--capped", "free.s1p", code=2)
    assert "wrong way round" in swapped.stderr
    assert "one of each" in run(*sweeps[:4], "125ohm", code=2).stderr


def resistance_ohm(ohm):
    """As GTC finds it from a reflection with the default errors."""
    gamma = (ohm - 50) / (ohm + 50)
    read = ureal(gamma, type_b.uniform(worst_gamma_error(abs(gamma))))
    return 50 * (1 + read) / (1 - read)


@pytest.mark.parametrize(("free", "capped"), [(50, 125), (120, 900), (40, 10), (12, 9)])
def test_the_uncertainty_against_gtc(free, capped):
    lower, higher = map(resistance_ohm, sorted((free, capped)))
    expected = 100 * (1 - lower / higher)
    result = wheeler_efficiency(free, capped)
    assert result.efficiency_pct == pytest.approx(expected.x)
    assert result.expanded_uncertainty_pct == pytest.approx(2 * expected.u)
    assert ("raised" if capped > free else "lowered") in result.warnings[0]


@pytest.mark.parametrize(
    ("capped", "words"),
    [
        (patch(0.4, 2.44e9 * 1.025), None),
        (patch(0.4, 2.44e9 * 1.035), "moves the resonance"),
        (patch(0.4) * 0.4 / 0.36, None),
        (patch(0.4) * 0.4 / 0.34, "disagrees"),
    ],
)
def test_warnings_begin_at_a_shift_of_3_percent_or_a_difference_of_5_points(capped, words):
    warnings = wheeler_efficiency(swept(patch(1), noise=1e-6), swept(capped)).warnings
    assert [words in warning for warning in warnings] == ([True] if words else [])


def test_one_simulated_sweep_makes_the_result_simulated():
    free = replace(read_trace(swept(patch(1))), origin=Origin(simulated=True))
    assert wheeler_efficiency(free, swept(patch(0.4))).simulated


LOW = skrf.Frequency(300, 500, 201, unit="MHz")


def whip_ohm(loss_ohm=2.0, radiates=True, reactance_share=1.0, height_m=0.11):
    """A short monopole: Rr = 40π²(h/λ)², and the reactance of an open line."""
    length = height_m * LOW.f / 299_792_458
    reactance = -reactance_share * 180 / np.tan(2 * np.pi * length)
    return loss_ohm + radiates * 40 * np.pi**2 * length**2 + 1j * reactance


def low_sweep(impedance_ohm, through=lambda gamma: gamma):
    return skrf.Network(frequency=LOW, s=through((impedance_ohm - 50) / (impedance_ohm + 50)))


def true_pct(free_ohm, capped_ohm):
    return 100 * (1 - capped_ohm.real / free_ohm.real)


def test_a_short_monopole_needs_no_resonance():
    free, capped = whip_ohm(), whip_ohm(radiates=False, reactance_share=0.98)
    result = wheeler_efficiency(low_sweep(free), low_sweep(capped))
    assert (result.method, result.resonance, result.frequency_hz) == ("impedance", "series", 400e6)
    found = [point.efficiency_pct for point in result.points]
    assert found == pytest.approx(true_pct(free, capped), abs=0.01)
    assert result.free.impedance_ohm == pytest.approx(free[100])
    between = wheeler_efficiency(low_sweep(free), low_sweep(capped), freq="433.92MHz")
    wanted = np.interp(433.92e6, LOW.f, true_pct(free, capped))
    assert between.efficiency_pct == pytest.approx(wanted, abs=0.05)


def test_a_small_loop_and_a_parallel_circuit():
    loss, radiation = 1.5 * (LOW.f / 4e8) ** 0.5, 1.0 * (LOW.f / 4e8) ** 4
    loop = [low_sweep(ohm + 90j * LOW.f / 4e8) for ohm in (loss + radiation, loss)]
    assert wheeler_efficiency(*loop).efficiency_pct == pytest.approx(40, abs=0.01)
    shunt = [low_sweep(1 / (siemens + 0.012j * LOW.f / 4e8)) for siemens in (0.01, 0.003)]
    result = wheeler_efficiency(*shunt)
    assert (result.resonance, result.efficiency_pct) == ("parallel", pytest.approx(70))
    assert not result.warnings


def test_a_resonance_far_from_the_frequency_asked_for_is_not_used():
    free, capped = (whip_ohm(radiates=each, height_m=0.155) for each in (True, False))
    result = wheeler_efficiency(low_sweep(free), low_sweep(capped), freq="350MHz")
    assert result.efficiency_pct == pytest.approx(true_pct(free, capped)[50], abs=0.05)


def test_the_interval_holds_through_an_analysers_errors_and_noise():
    random, covered, refused = np.random.default_rng(7), 0, 0
    for _ in range(100):
        whip = {"loss_ohm": random.uniform(2, 20), "height_m": random.uniform(0.07, 0.13)}
        free = whip_ohm(**whip)
        capped = whip_ohm(**whip, radiates=False, reactance_share=random.uniform(0.97, 1))
        sizes = [0.01, 0.005, 0.02] * np.sqrt(random.uniform(size=3))
        leak, track, match = sizes * np.exp(2j * np.pi * random.uniform(size=3))

        def read(gamma, leak=leak, track=track, match=match):
            noise = random.normal(0, 0.001, (len(gamma), 2)) @ [1, 1j]
            return leak + (1 + track) * gamma / (1 - match * gamma) + noise

        try:
            result = wheeler_efficiency(low_sweep(free, read), low_sweep(capped, read))
        except InputError:
            refused += 1
            continue
        error_pct = result.efficiency_pct - true_pct(free, capped)[100]
        covered += abs(error_pct) <= result.expanded_uncertainty_pct
    assert refused < 20 and covered >= 0.93 * (100 - refused)


def test_a_poorly_matched_antenna_is_rough_until_the_analysers_errors_are_stated():
    sweeps = low_sweep(whip_ohm()), low_sweep(whip_ohm(radiates=False))
    assert "rough" in wheeler_efficiency(*sweeps).warnings[-1]
    good = wheeler_efficiency(*sweeps, directivity="60dB", source_match="60dB", tracking="0.005dB")
    assert good.expanded_uncertainty_pct < 10 and not good.warnings


def test_a_line_before_a_small_antenna_can_be_taken_out():
    free, capped = whip_ohm(10), whip_ohm(10, radiates=False, reactance_share=0.9)
    turn = np.exp(-4j * np.pi * LOW.f * 1.13e-9)
    sweeps = [low_sweep(each, lambda gamma: gamma * turn) for each in (free, capped)]
    wanted = true_pct(free, capped)[100]
    moved = wheeler_efficiency(*sweeps, port_extension="1.13ns")
    assert moved.efficiency_pct == pytest.approx(wanted, abs=0.05)
    assert "changes the reactance" in moved.warnings[-1]


def test_the_command_without_a_resonance(run, tmp_path):
    low_sweep(whip_ohm()).write_touchstone(str(tmp_path / "free"))
    low_sweep(whip_ohm(radiates=False)).write_touchstone(str(tmp_path / "cap"))
    sweeps = "efficiency", "--free", "free.s1p", "--capped", "cap.s1p"
    shown = run(*sweeps, "--plots", "plots", "--plot-format", "svg").stdout
    assert "81.0 %" in shown and "at 400 MHz" in shown and "series circuit" in shown
    assert (tmp_path / "plots/efficiency-frequency.svg").exists()
    assert "leaves out 600 MHz" in run(*sweeps, "--freq", "600MHz", code=2).stderr
    swapped = run("efficiency", "--free", "cap.s1p", "--capped", "free.s1p", code=2)
    assert "wrong way round" in swapped.stderr
