import math

import pytest

from antbench.analysis.reflection.circuit import fit_circuit
from antbench.design.fullwave.check import check_patch, run_mesh
from antbench.design.fullwave.mesh import mesh_pair
from antbench.design.fullwave.solver import Solver
from antbench.design.patch.predict import predict
from antbench.errors import InputError, StationError
from tests.support.full_wave import F0, PROBE, PROXIMITY, stand_in


@pytest.fixture
def openems(program, tmp_path, monkeypatch):
    monkeypatch.setenv("ANTBENCH_CACHE", str(tmp_path))
    # One thread, since threads that wait for each other crawl on a busy machine.
    monkeypatch.setattr("antbench.design.fullwave.solver._usable_cores", lambda: 1)
    return Solver(program("openEMS"))


def test_openems_meets_the_proximity_reference_on_half_the_usual_cells(openems):
    """The reference is a separately built model: 2.425 GHz, -20.5 dB, 60 MHz, 42.5 - j4.4 Ω."""
    result = check_patch(PROXIMITY, F0, openems, cells=12)
    assert result.frequency_hz == pytest.approx(2.425e9, rel=0.008)
    assert result.bandwidth_hz == pytest.approx(60e6, rel=0.08)
    assert result.s11_db == pytest.approx(-20.5, abs=2.5)
    assert result.impedance_ohm == pytest.approx(42.5 - 4.4j, abs=3)
    assert result.solver.startswith("openEMS 0.")


def test_openems_gives_a_probe_the_inductance_of_its_pin(openems):
    """The reference has Q 35.2, and 0.85 nH for a probe somewhat thinner than this one."""
    run = run_mesh(PROBE, F0, mesh_pair(PROBE, F0, 12)[0], openems)
    fit = fit_circuit(run.trace, coupler="inductor", delay_s=0, line_loss_db=0)
    assert fit.inductance_h == pytest.approx(0.75e-9, abs=0.15e-9)
    assert fit.q == pytest.approx(35.2, rel=0.1)


def test_two_meshes_that_read_low_give_the_true_match(monkeypatch):
    stand_in(monkeypatch)
    result, true = check_patch(PROXIMITY, F0, Solver()), predict(PROXIMITY)
    shares = [run.frequency_hz / true.frequency_hz for run in result.meshes]
    assert shares == pytest.approx([0.99, 0.995], abs=2e-4)
    assert result.frequency_hz == pytest.approx(true.frequency_hz, rel=2e-4)
    assert result.bandwidth_hz == pytest.approx(true.bandwidth_hz, rel=0.005)
    assert result.s11_db == pytest.approx(true.s11_db, abs=0.05)
    assert 0.003 < result.frequency_uncertainty_hz / F0 < 0.005
    assert result.trace.origin.simulated and not result.warnings


def test_meshes_far_apart_widen_the_error_and_warn(monkeypatch):
    stand_in(monkeypatch)
    result = check_patch(PROXIMITY, F0, Solver(), cells=5)
    assert result.frequency_uncertainty_hz > 0.012 * F0
    assert "differ by 2.5 % in frequency" in result.warnings[0]


def test_a_shallow_match_has_no_bandwidth(monkeypatch):
    stand_in(monkeypatch)
    result = check_patch(PROBE.with_feed(offset_m=8.5e-3), F0, Solver())
    assert -10 < result.s11_db < -1
    assert (result.bandwidth_hz, result.f_low_hz, result.f_high_hz) == (None, None, None)


def test_a_probe_at_the_null_gives_no_figure(monkeypatch):
    stand_in(monkeypatch)
    with pytest.raises(InputError, match="no dip"):
        check_patch(PROBE.with_feed(offset_m=PROBE.shape.extent_m / 3), F0, Solver())


def test_a_run_that_nearly_rang_down_warns(monkeypatch):
    stand_in(monkeypatch, drift=0.01)
    assert "did not ring down" in check_patch(PROBE, F0, Solver()).warnings[0]


@pytest.mark.parametrize("drift", [0.05, math.inf, math.nan])
def test_a_run_that_did_not_ring_down_gives_no_figure(monkeypatch, drift):
    stand_in(monkeypatch, drift=drift)
    with pytest.raises(StationError, match="did not ring down"):
        check_patch(PROBE, F0, Solver())
