import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skrf

from antbench.files.sweep.read import read_trace
from antbench.instruments.bench import Bench
from antbench.jobs.sweep import sweep
from tests.support.analysers import rig

SPAN = ("--start", "2.2GHz", "--stop", "2.7GHz", "--points", 201)


def test_it_gives_what_analyze_gives_for_the_saved_file(run_json):
    swept = run_json("sweep", "--bench", "sim", *SPAN, "--at", "2.45GHz", "--out", "a.s1p")
    (analysed,) = run_json("analyze", "a.s1p", "--at", "2.45GHz")
    for key in ("file", "points", "f_start_hz", "z0_ohm", "best_match", "bands", "at", "origin"):
        assert swept[key] == analysed[key]
    assert swept["best_match"]["frequency_hz"] == pytest.approx(2.44e9, rel=0.005)
    assert swept["simulated"]
    assert "N5222B" in analysed["origin"]["instrument"]
    assert analysed["origin"]["settings"]["if_bandwidth_hz"] == 10e3


def test_scikit_rf_reads_the_saved_two_port(run):
    with rig("ena") as lab:
        shown = run("sweep", "--vna", lab.server.resource, *SPAN, "--s21", "--out", "a.s2p")
    text = io.StringIO(Path("a.s2p").read_text(encoding="utf-8"))
    text.name = "a.s2p"
    network = skrf.Network(text)
    assert np.abs(network.s[:, 0, 0] - lab.world.reflection(network.f)).max() < 1e-3
    assert np.abs(network.s[:, 1, 0] - lab.world.transmission(network.f)).max() < 1e-3
    assert "Highest S21" in shown.stdout
    assert "SIMULATED" in shown.stdout


def test_a_real_patch_comes_through_the_driver_unchanged(run_json, shared):
    patch = shared / "corpus/open/fieldfox_n9923a_patch_2g4.s1p"
    Path("bench.toml").write_text(f"[simulation]\nantenna = '{patch}'\n", encoding="utf-8")
    axis = read_trace(patch).frequency_hz
    span = ("--start", axis[0], "--stop", axis[-1], "--points", len(axis))
    result = run_json("sweep", "--bench", "bench.toml", *span)
    assert result["best_match"]["s11_db"] == pytest.approx(-15.76, abs=0.02)
    assert result["bands"][0]["fractional_bandwidth_pct"] == pytest.approx(7.88, abs=0.02)


def test_a_file_does_not_pass_an_uncalibrated_s21_off_as_calibrated(tmp_path):
    with rig("pna") as lab:
        lab.device.calibration = replace(lab.device.calibration, parameters=("S11",))
        result = sweep(lab.bench, s21=True, out=tmp_path / "a.s2p")
    assert any(warning.startswith("S21 is UNCALIBRATED") for warning in result.warnings)
    assert result.network.nports == 2
    origin = read_trace(tmp_path / "a.s2p").origin
    assert (origin.correction, origin.settings["s11_correction"]) == ("off", "on")


def test_a_host_calibration_corrects_a_raw_analyser(run, run_json):
    Path("v2.toml").write_text('[simulation]\n[instruments.vna]\ndriver = "nanovna-v2"\n', "utf-8")
    true_db = sweep("sim", start=2.2e9, stop=2.7e9, points=201).best_match.s11_db
    raw = run_json("sweep", "--bench", "v2.toml", *SPAN)
    assert "UNCALIBRATED" in raw["warnings"][0]
    run("calibrate", "--bench", "v2.toml", *SPAN, "--out", "cal.json")
    corrected = run_json("sweep", "--bench", "v2.toml", "--calibration", "cal.json")
    assert corrected["warnings"] == []
    assert corrected["best_match"]["s11_db"] == pytest.approx(true_db, abs=0.02)
    assert raw["best_match"]["s11_db"] != pytest.approx(true_db, abs=0.5)


def test_an_open_bench_stays_open_and_set():
    with Bench("sim") as bench:
        first = sweep(bench, points=11)
        assert bench.simulator.device("vna").points == 11
        assert list(sweep(bench, points=11).trace.values) != list(first.trace.values)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--start 3GHz --stop 2GHz", "is above the stop"),
        ("--start 2.4 --stop 2.5", "Did you mean 2.4GHz"),
        ("--start 0 --stop 1GHz", "above 0 Hz"),
        ("--points 0", "1 to 500001 points"),
        ("--points 1", "both the start and the stop"),
        ("--start 2GHz --stop 2GHz --points 201", "one frequency"),
        ("--averages 0", "Averages must be"),
        ("--power 20dBm", "limit of 10 dBm"),
        ("--s21 --out a.s1p", ".s2p"),
        ("--out kept.s1p", "--force"),
        ("--out a.s1p --record a.s1p", "same file"),
        ("--driver hp", "Choose from: pna"),
        ("--vna COM3", "either --bench"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_sent(run, arguments, message):
    Path("kept.s1p").write_text("kept", encoding="utf-8")
    with rig("pna") as lab:
        Path("b.toml").write_text(f'instruments.vna.resource = "{lab.server.resource}"', "utf-8")
        assert message in run("sweep", "--bench", "b.toml", *arguments.split(), code=2).output
    assert not lab.sent
    assert Path("kept.s1p").read_text(encoding="utf-8") == "kept"


def test_a_figure_that_cannot_be_given_does_not_lose_the_sweep(run):
    shown = run("sweep", "--bench", "sim", "--at", "5GHz", "--out", "a.s1p", code=2)
    assert "saved in a.s1p" in shown.output
    assert len(read_trace("a.s1p").values) == 401


@pytest.mark.parametrize("fault", ["silent", "nan"])
def test_an_instrument_fault_is_exit_3_and_leaves_no_file(run, fault):
    with rig("pna") as lab:
        lab.device.faults.add(fault)
        shown = run("sweep", "--vna", lab.server.resource, "--out", "a.s1p", code=3)
    assert lab.server.resource in shown.stderr
    assert not Path("a.s1p").exists()


def test_the_benchs_residual_errors_are_in_db_and_a_flag_overrules_them(run, run_json):
    bench = Path("bench.toml")
    stated = 'directivity = "46 dB", source_match = 40, tracking = "0.02 dB"'
    bench.write_text(f"[simulation]\n[instruments]\nvna = {{ {stated} }}")
    found = run_json("sweep", "--bench", bench, "--source-match", "20dB")["residuals"]
    expected = {"directivity": 0.00501, "source_match": 0.1, "tracking": 0.0023, "assumed": False}
    assert found == pytest.approx(expected, abs=1e-5)
    bench.write_text("[simulation]\n[instruments]\nvna = { directivity = 0.01 }")
    refusal = run("sweep", "--bench", bench, code=2).stderr
    assert "bench.toml" in refusal and "in dB" in refusal


def test_a_missing_file_of_the_simulation_is_bad_input_and_no_instrument_fault(run):
    Path("bench.toml").write_text('[simulation]\nantenna = "absent.s1p"')
    refusal = run("sweep", "--bench", "bench.toml", code=2).stderr
    assert "absent.s1p" in refusal and "N5222B" not in refusal


@pytest.mark.parametrize(("more", "columns"), [((), 3), (("--s21",), 9)])
def test_a_dash_sends_the_sweep_to_standard_output(run, more, columns):
    result = run("sweep", "--bench", "sim", "--points", "11", "--out", "-", *more)
    rows = [line.split() for line in result.stdout.splitlines() if line[0] not in "!#"]
    assert [len(row) for row in rows] == [columns] * 11
    assert "Wrote standard output" in result.stderr and ".snp" not in result.stderr
