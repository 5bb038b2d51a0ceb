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
