import csv
import math
from pathlib import Path

import numpy as np
import pytest
import skrf

from antbench.jobs.gain import compute_gain

TYPED = "gain compute --test -42dBm --standard -38dBm --standard-gain 8dBi"
FILES = "gain compute --test patch.s2p --standard horn.s2p --standard-gain"


def two_port(s21_db, low_ghz=2.0, high_ghz=3.0, points=11):
    s = np.zeros((points, 2, 2), complex)
    s[:, 1, 0], s[:, 0, 1], s[:, 0, 0], s[:, 1, 1] = 10 ** (s21_db / 20), 1e-4, 0.1, 1 / 3
    return skrf.Network(frequency=skrf.Frequency(low_ghz, high_ghz, points, unit="GHz"), s=s)


@pytest.fixture
def files(tmp_path):
    two_port(-42).write_touchstone(str(tmp_path / "patch"))
    two_port(-38, 1.5, 3.5, 8).write_touchstone(str(tmp_path / "horn"))
    two_port(-38, 5, 6).write_touchstone(str(tmp_path / "high"))
    two_port(-38).s11.write_touchstone(str(tmp_path / "s11"))
    texts = {
        "horn.csv": "Frequency (GHz),Gain (dBi)\n2.2,8\n2.7,9\n",
        "bare.txt": "2.4 -36\n2.5 -36\n",
        "bench.toml": """
            [range]
            distance = "4 m"
            standard_gain = "horn.csv"
            [range.uncertainty]
            standard_gain = "0.2 dB"
            distance = "20 mm"
            receiver_match = "1.1:1"
            other = [{ name = "=<b>Radome</b>", limit = "0.3 dB", distribution = "u-shaped" }]
        """,
        "typo.toml": '[range.uncertainty]\nlinearty = "0.1 dB"\n',
        "sign.toml": '[range.uncertainty]\nstray_signal = "30 dB"\n',
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding="utf-8")


def test_typed_readings(run, run_json):
    result = run_json(*TYPED.split())
    (point,) = result["points"]
    assert (point["frequency_hz"], point["realized_gain_dbi"], point["gain_dbi"]) == (None, 4, None)
    squares = sum(line["contribution_db"] ** 2 for line in result["budget"])
    assert point["expanded_uncertainty_db"] == pytest.approx(2 * squares**0.5)
    assert (result["simulated"], result["warnings"]) == (False, [])
    printed = run(*TYPED.split()).stdout
    assert "Realized gain 4.00 dBi ± 0.84 dB" in printed
    assert max(map(len, printed.splitlines())) <= 80


def test_columns_describe_a_reading_that_has_no_header(run_json, tmp_path):
    for name, level_db in (("test.txt", -42), ("standard.txt", -38)):
        (tmp_path / name).write_text("".join(f"{mhz} 7 {level_db}\n" for mhz in (400, 410, 420)))
    readings = "--test test.txt --standard standard.txt --columns freq:MHz,-,s21:dB"
    points = run_json("gain", "compute", *readings.split(), "--standard-gain", "8dBi")["points"]
    assert (points[0]["frequency_hz"], points[0]["realized_gain_dbi"]) == pytest.approx((4e8, 4))


def test_networks_from_python():
    result = compute_gain(two_port(-42), two_port(-38), 8, test_s11=two_port(0).s22, freq=2.44e9)
    assert (result.peak.realized_gain_dbi, result.peak.gain_dbi) == pytest.approx((4, 4.512), 1e-3)


def test_a_table_is_never_extrapolated(run_json, files):
    result = run_json(*FILES.split(), "horn.csv", "--test-s11", "patch.s2p", "--s11-trace", "S22")
    points = result["points"]
    assert [p["frequency_hz"] for p in points] == pytest.approx(np.linspace(2.2e9, 2.7e9, 6))
    assert [p["realized_gain_dbi"] for p in points] == pytest.approx(np.linspace(4, 5, 6))
    assert points[0]["gain_dbi"] == pytest.approx(4.512, abs=1e-3)
    assert "the standard's gain reach" in result["warnings"][0]


@pytest.mark.parametrize(
    ("options", "ghz"),
    [
        ("--freq 2.35:2.6GHz", [2.4, 2.5, 2.6]),
        ("--freq 2.35:2.55GHz --points 2", [2.35, 2.55]),
        ("--freq 2.48GHz --freq 2402MHz", [2.402, 2.48]),
    ],
)
def test_choosing_frequencies(run_json, files, options, ghz):
    points = run_json(*FILES.split(), "8dBi", *options.split())["points"]
    assert [point["frequency_hz"] / 1e9 for point in points] == pytest.approx(ghz)


def test_the_bench_files_terms_are_no_longer_assumed(run_json, files, tmp_path):
    options = "--bench", "bench.toml", "--freq", "2.45GHz", "--report", "r.html"
    result = run_json(*TYPED.split()[:-2], *options, "--test-s11", "0.2")
    stated = {line["term"]: line["limit_db"] for line in result["budget"] if not line["assumed"]}
    assert result["points"][0]["realized_gain_dbi"] == pytest.approx(4.5)
    expected = {"Standard's gain": 0.2, "Distance": 0.0434, "Mismatch, test antenna": 0.0827}
    assert stated.pop("Multiple reflections") < 0.01
    assert stated == pytest.approx(expected | {"=<b>Radome</b>": 0.3}, abs=1e-4)
    assert "<b>Radome" not in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"{FILES} horn.csv --freq 2.8GHz", "horn.csv covers 2.2 GHz to 2.7 GHz"),
        (f"{FILES} 8dBi --freq 3.2GHz", "patch.s2p covers 2 GHz to 3 GHz"),
        (f"{FILES} 8dBi --freq 2.44", "Did you mean 2.44GHz"),
        (f"{FILES} 8dBi --points 5", "--points divides a range"),
        (f"{FILES} 8dBm", "is not a gain"),
        (f"{FILES} absent.csv", "absent.csv"),
        (f"{FILES} 8dBi --test horn.s2p", "repeats of the test antenna differ"),
        (f"{FILES} 8dBi --out gain.csv", "ends in .json"),
        (f"{FILES} 8dBi --csv horn.csv", "horn.csv exists"),
        (f"{FILES} 8dBi --test-s11 2", "or VSWR 2:1"),
        (f"{FILES} 8dBi --standard-gain-kind ieee --standard-s11 0.995", "well below 0 dB"),
        (f"{FILES} 8dBi --test-cable-loss -1dB", "is not a loss"),
        (f"{FILES} 8dBi --bench typo.toml", "Did you mean 'linearity'"),
        (f"{FILES} 8dBi --bench sign.toml", "below the direct signal"),
        (f"{FILES} 8dBi --standard-cross horn.s2p", "Give both"),
        (
            "gain compute --test patch.s2p --standard high.s2p --standard-gain 8",
            "share no frequency",
        ),
        ("gain compute --test s11.s1p --standard horn.s2p --standard-gain 8", "s11.s1p"),
        ("gain compute --test patch.s2p --standard -38dB --standard-gain 8", "is one value"),
        ("gain compute --test -42dBm --standard -38dB --standard-gain 8", "the same receiver"),
        ("gain compute --test -42 --standard -38 --standard-gain horn.csv", "with --freq"),
        ("gain compute --test -42 --standard -38", "needs the standard antenna's gain"),
        ("gain compute --test -42 --standard -38 --bench sim", "needs the standard antenna's gain"),
        ("gain absolute --pair -36dB --freq 2.44GHz", "needs the distance"),
        ("gain absolute --pair -36dB --freq 2.44GHz --distance 0m", "is not a distance"),
        ("gain absolute --pair -36dB --distance 2m", "needs the frequency"),
        ("gain absolute --pair -36dBm --distance 2m --freq 2.44GHz", "the power that was sent"),
        ("gain absolute --pair bare.txt --distance 2m", "--freq-unit"),
        ("gain absolute --ab -36 --ac -35 --distance 2m --freq 2.44GHz", "--ab, --ac and --bc"),
        ("gain measure --bench sim --freq 2.44GHz --repeats 0", "Take 1 to"),
        ("gain measure --bench sim --freq 2.44GHz --gate 12ns --via meter", "only a VNA"),
        ("gain measure --bench sim --freq 2.44GHz --circular --method two-antenna", "comparison"),
        ("gain measure --bench bench.toml --freq 2.44GHz", "a generator and a meter, or a vna"),
        ("gain show g.json --csv g.json --force", "saved gain's name"),
        ("gain show horn.csv", "not a whole result"),
    ],
)
def test_mistakes(run, files, command, message):
    result = run(*command.split(), code=2)
    assert message in result.stderr
    assert not result.stdout


def test_a_measurement_is_saved_shown_and_drawn(run, run_json, tmp_path):
    command = "gain measure --bench sim --freq 2.3:2.6GHz --points 13 --gate 12ns --circular"
    measured = run_json(*command.split(), "--repeats", "2", "--out", "g.json", "--csv", "g.csv")
    assert measured["simulated"]
    assert run_json("gain", "show", "g.json") == measured
    assert "SIMULATED" in run("gain", "show", "g.json", "--plots", "p", "--report", "g.pdf").stdout
    plots = {path.stem for path in (tmp_path / "p").iterdir()}
    assert plots == {"gain", "gain-budget", "gain-readings", "gain-time-domain"}
    rows = list(csv.DictReader((tmp_path / "g.csv").read_text(encoding="utf-8").splitlines()))
    gains = [point["realized_gain_dbi"] for point in measured["points"]]
    assert [float(row["realized_gain_dbi"]) for row in rows] == pytest.approx(gains)
    assert run_json(*TYPED.split()[:-1], "g.csv", "--freq", "2.44GHz")["simulated"]
    assert "exists" in run(*command.split(), "--out", "g.json", code=2).stderr


MILLIVOLT_W = 1e-3**2 / 50


@pytest.mark.parametrize(
    ("unit", "level"),
    [
        ("dBuV", 60),
        ("dBµV", 60),
        ("dBμV", 60),
        ("dBmV", 0),
        ("dBW", 10 * math.log10(MILLIVOLT_W)),
        ("W", MILLIVOLT_W),
        ("mW", MILLIVOLT_W * 1e3),
        ("µW", MILLIVOLT_W * 1e6),
        ("nW", MILLIVOLT_W * 1e9),
        ("pW", MILLIVOLT_W * 1e12),
    ],
)
def test_a_millivolt_is_the_same_level_in_every_unit_typed_or_in_a_file(run_json, unit, level):
    Path("header.csv").write_text(f"Freq (GHz),Level ({unit})\n2.4,{level}\n2.5,{level}\n", "utf-8")
    Path("cells.csv").write_text(
        f"Freq (GHz),Level\n2.4,{level} {unit}\n2.5,{level} {unit}\n", "utf-8"
    )
    standard = ("--standard", "-40dBm", "--standard-gain", "8dBi", "--freq", "2.44GHz")
    for reading in (f"{level}{unit}", "header.csv", "cells.csv"):
        (point,) = run_json("gain", "compute", "--test", reading, *standard)["points"]
        assert point["realized_gain_dbi"] == pytest.approx(1.0103, abs=1e-3), reading


def test_a_field_strength_is_no_level(run):
    standard = ("--standard", "-40dBm", "--standard-gain", "8dBi", "--freq", "2.44GHz")
    assert "dBuV" in run("gain", "compute", "--test", "65dBuV/m", *standard, code=2).stderr
    Path("field.csv").write_text("Freq (GHz),Field (dBµV/m)\n2.4,65\n2.5,65\n", "utf-8")
    run("gain", "compute", "--test", "field.csv", *standard, code=2)
