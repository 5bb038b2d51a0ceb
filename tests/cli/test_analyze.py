import csv
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support.sweeps import (
    FREQUENCY_HZ,
    GAMMA,
    patch_gamma,
    patch_impedance,
    rows,
    save,
    touchstone,
)


@pytest.fixture
def patch(tmp_path):
    return save(tmp_path, touchstone(), "patch.s1p").name


@pytest.fixture
def lot(tmp_path):
    folder = tmp_path / "lot"
    folder.mkdir()
    for number in (1, 2, 10):
        gamma = patch_gamma(resonance_hz=2.4e9 + number * 1e7)
        save(folder, touchstone(gamma), f"board{number}.s1p")
    for stray in ("photo.PNG", ".DS_Store", "~$lot.xlsx", "README.md"):
        save(folder, "not data", stray)
    return folder


def read_csv(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def test_json_keys_and_values(run_json, patch):
    (result,) = run_json("analyze", patch)
    assert (result["file"], result["points"], result["z0_ohm"]) == (patch, 31, 50)
    assert (result["f_start_hz"], result["f_stop_hz"], result["warnings"]) == (2.3e9, 2.6e9, [])
    best = result["best_match"]
    assert best["frequency_hz"] == 2.44e9
    assert best["impedance_ohm"] == pytest.approx([57, 0], abs=1e-9)
    assert (best["gamma_mag"], best["vswr"]) == pytest.approx((7 / 107, 1.14))
    assert best["return_loss_db"] == -best["s11_db"] == pytest.approx(23.6857, abs=1e-4)
    (band,) = result["bands"]
    assert band["bandwidth_hz"] == pytest.approx(band["f_high_hz"] - band["f_low_hz"])
    assert {"f_center_hz", "fractional_bandwidth_pct", "ratio", "broadband"} < band.keys()


def test_figures_at_a_frequency_and_over_a_range(run, run_json, patch):
    asked = ("--at", "2,4GHz", "--band", "2.42:2.45GHz", "--band", "2.3GHz:2.5GHz")
    (result,) = run_json("analyze", patch, *asked)
    assert complex(*result["at"][0]["impedance_ohm"]) == pytest.approx(patch_impedance(2.4e9))
    cases = [(c["worst"]["frequency_hz"], c["meets_criterion"]) for c in result["worst_cases"]]
    assert cases == [(2.42e9, True), (2.3e9, False)]
    assert "Not matched over all of 2.3 GHz to 2.5 GHz" in run("analyze", patch, *asked).stdout


def test_the_criterion_is_named(run, patch):
    assert "(VSWR ≤ 2)" in run("analyze", patch, "--vswr", "2").stdout
    assert (
        "No band: nowhere is return loss ≥ 30 dB"
        in run("analyze", patch, "--return-loss", "30").stdout
    )


def test_an_open_band_is_given_no_width(run, patch):
    printed = run("analyze", patch, "--return-loss", "1").stdout
    assert "runs off the sweep" in printed
    assert "%" not in printed


def test_residuals_are_assumed_until_stated(run, run_json, patch):
    assert "assumed residual errors" in run("analyze", patch).stdout
    stated = ("--directivity", "46dB", "--source-match", "300", "--tracking", "0")
    assert "assumed" not in run("analyze", patch, *stated).stdout
    bounds = run_json("analyze", patch, *stated)[0]["best_match"]["return_loss_bounds_db"]
    assert bounds == pytest.approx([23.045, 24.378], abs=1e-3)


def test_renormalising_after_port_extension(run_json, tmp_path):
    path = save(tmp_path, touchstone(GAMMA * np.exp(-4j * np.pi * FREQUENCY_HZ * 120e-12)))
    (result,) = run_json("analyze", path, "--port-extension", "120ps", "--z0", "60")
    assert result["z0_ohm"] == 60
    assert result["best_match"]["vswr"] == pytest.approx(60 / 57)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--at", "2.44"), "Did you mean 2.44GHz"),
        (("--at", "5GHz"), "leaves out 5 GHz"),
        (("--freq-unit", "mm"), "not a frequency unit"),
        (("--vswr", "2", "--return-loss", "10"), "not both"),
        (("--csv", "patch.s1p"), "exists"),
        (("absent.s1p",), "no such file"),
        (("absent/*.s1p",), "no file matches"),
    ],
)
def test_mistakes(run, patch, arguments, message):
    assert message in run("analyze", patch, *arguments, code=2).stderr
    assert Path(patch).read_text(encoding="utf-8") == touchstone()


@pytest.mark.parametrize(
    "paths", [["lot"], ["lot/*.s1p"], ["**/b*.s1p"], ["lot/board1.s1p", "./lot"]]
)
def test_folders_and_wildcards(run_json, lot, paths):
    results = run_json("analyze", *paths)
    assert [Path(r["file"]).stem for r in results] == ["board1", "board2", "board10"]
    assert [r["best_match"]["frequency_hz"] for r in results] == [2.41e9, 2.42e9, 2.5e9]


def test_brackets_in_a_real_name_are_no_pattern(run_json, tmp_path):
    assert run_json("analyze", save(tmp_path, touchstone(), "a[1].s1p").name)[0]["points"] == 31


def test_a_bad_file_does_not_stop_the_lot(run, run_json, lot):
    save(lot, "# Hz S RI R 50\n", "board3.s1p")
    results = run_json("analyze", "lot", "--csv", "lot.csv", code=2)
    assert [set(result) == {"file", "error"} for result in results] == [0, 0, 1, 0]
    assert [row["frequency_hz"] for row in read_csv("lot.csv")] == [
        "2410000000",
        "2420000000",
        "",
        "2500000000",
    ]
    assert "no data" in read_csv("lot.csv")[2]["error"]
    assert "board3.s1p has a Touchstone header" in run("analyze", "lot", code=2).stderr


def test_an_export_into_the_lot_can_be_repeated(run, lot):
    for _ in range(2):
        run("analyze", "lot", "--csv", "lot/all.csv", "--at", "2.41GHz")
    first, *others = read_csv("lot/all.csv")
    assert (float(first["at_2410000000_hz_vswr"]), len(others)) == (pytest.approx(1.14), 2)


def test_a_name_that_looks_like_a_formula_stays_text(run, patch):
    shutil.copy(patch, "=1+1.s1p")
    run("analyze", "=1+1.s1p", "--csv", "lot.csv")
    (row,) = read_csv("lot.csv")
    assert row["file"] == "'=1+1.s1p"
    assert float(row["s11_db"]) < 0


def test_values_at_each_frequency(run, patch, lot, tmp_path):
    run("analyze", patch, "--points-csv", "points.csv")
    table = read_csv("points.csv")
    impedances = [complex(float(r["resistance_ohm"]), float(r["reactance_ohm"])) for r in table]
    assert impedances == pytest.approx(patch_impedance().tolist())
    scalar = save(tmp_path, "Freq (MHz),VSWR\n" + rows("{mhz},{vswr}"))
    run("analyze", scalar, "--points-csv", "points.csv")
    row = read_csv("points.csv")[14]
    assert (row["vswr"], row["phase_deg"], row["resistance_ohm"]) == ("1.14", "", "")
    assert "one file" in run("analyze", "lot", "--points-csv", "points.csv", code=2).stderr


def test_report_and_plots(run, patch):
    run("analyze", patch, "--report", "r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    order = [
        "Matched from",
        "23.69 dB",
        "Smith chart (50 Ω)",
        "Input impedance",
        "Origin of the data",
    ]
    assert [page.index(words) for words in order] == sorted(page.index(words) for words in order)


def test_no_heavy_library_is_loaded_for_a_plain_file(patch, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "antbench", "analyze", patch]
    imports = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stderr
    assert not [name for name in (b"scipy", b"matplotlib", b"pyvisa") if name in imports]


def test_a_wildcard_in_a_folder_with_brackets(run_json, tmp_path):
    (tmp_path / "lot [7]").mkdir()
    save(tmp_path / "lot [7]", touchstone(), "a.s1p")
    assert run_json("analyze", tmp_path / "lot [7]" / "*.s1p")[0]["points"] == 31


def test_an_earlier_export_is_not_taken_for_a_sweep(run, run_json, lot):
    count = len(run_json("analyze", lot, "--csv", lot / "lot.csv"))
    assert len(run_json("analyze", lot)) == count
    assert "results of a lot" in run("analyze", lot / "lot.csv", code=2).stderr


def test_no_export_takes_the_place_of_a_sweep_or_of_another(run, patch, lot, tmp_path):
    before, export = Path(patch).read_bytes(), tmp_path / "out.csv"
    assert "files to read" in run("analyze", lot, patch, "--csv", patch, "--force", code=2).stderr
    assert Path(patch).read_bytes() == before
    run("analyze", patch, "--csv", export, "--points-csv", export, code=2)
    run("analyze", patch, "--csv", export.with_suffix(".xlsx"), code=2)


def test_exported_points_keep_their_reference_and_stay_simulated(run, run_json, tmp_path):
    sweep = save(tmp_path, "! antbench format: 1\n! antbench simulated: true\n" + touchstone())
    export = tmp_path / "points.csv"
    assert "against 75 Ω" in run("analyze", sweep, "--z0", "75", "--points-csv", export).stdout
    (result,) = run_json("analyze", export, "--at", "2.44GHz")
    assert (result["z0_ohm"], result["simulated"]) == (75, True)
    assert result["at"][0]["impedance_ohm"] == pytest.approx([57, 0], abs=1e-6)


def test_a_lot_names_the_files_that_are_not_matched(run, patch, tmp_path):
    detuned = save(tmp_path, touchstone(patch_gamma(resonance_hz=2.55e9)), "detuned.s1p")
    printed = run("analyze", patch, detuned.name, "--band", "2.42:2.46GHz").stdout
    assert "Not matched: detuned.s1p." in printed
