"""What a release stored must open, whole, in every later one. Never regenerate the samples."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from antbench.config.bench import load_bench
from antbench.config.cal_kit import load_kit
from antbench.config.plan import load_plan
from antbench.config.target import load_target
from antbench.instruments.links.recording import ReplayTransport
from antbench.jobs.jig import check_jig
from tests.release.interface import SAMPLES


@pytest.fixture(autouse=True)
def copy_of_the_samples(run):
    shutil.copytree(SAMPLES, ".", dirs_exist_ok=True)


def test_sweeps(run_json):
    for sweep in run_json("analyze", "sweep.s1p", "sweep.s2p"):
        assert sweep["best_match"]["frequency_hz"] == 2.44e9
        assert sweep["best_match"]["return_loss_db"] == pytest.approx(16.95, abs=0.02)
        assert (sweep["simulated"], sweep["origin"]["correction"]) == (True, "interpolated")
        assert sweep["origin"]["settings"]["points"] == 31


def test_config_files():
    assert load_bench("bench.toml").range.distance_m == 2.0
    assert load_plan("plan.toml").name == "2.44 GHz patch"
    assert load_target("target.toml").patch.side_m == pytest.approx(0.036824)
    assert load_kit("kit.toml").short.delay_s == pytest.approx(31.785e-12)


def test_config_files_with_shapes_cables_and_other_units():
    target = load_target("target-rectangle.toml")
    assert (target.patch.shape.name, target.limits.on_caution) == ("rectangle", "incomplete")
    assert target.patch.feed.inset_m == pytest.approx(8.528501e-3)
    assert load_kit("kit-per-ghz.toml").open.delay_s == pytest.approx(29.25e-12, rel=1e-3)
    assert load_bench("bench-cable.toml").instruments.vna.cable_loss_db == 1


def test_a_self_tests_recording(run_json):
    replayed = run_json("instruments", "selftest", "--replay", "selftest.jsonl")
    assert replayed["ok"] and len(replayed["instruments"]) == 4


def test_a_target_with_its_full_wave_result():
    design = load_target("tuned/target.toml").design
    assert design.basis == "full wave"
    assert design.frequency_hz == pytest.approx(2.44e9, rel=0.003)


def test_calibration(run_json):
    Path("raw.toml").write_text("[simulation]\ncalibrated = false")
    sweep = run_json("sweep", "--bench", "raw.toml", "--calibration", "calibration.json", "--s21")
    assert sweep["best_match"]["return_loss_db"] == pytest.approx(16.95, abs=0.1)


def test_gain(run_json):
    (stored,) = json.loads(Path("gain.json").read_text("utf-8"))["points"]
    gain = run_json("gain", "show", "gain.json")
    assert gain["points"][0].items() >= stored.items()
    assert gain["budget"]


def test_gain_at_several_distances(run_json):
    (stored,) = json.loads(Path("gain-2.json").read_text("utf-8"))["points"]
    assert run_json("gain", "show", "gain-2.json")["points"][0].items() >= stored.items()
    again = run_json("gain", "absolute", "--pair", "gain-2.json", "--freq", "10GHz")
    assert again["extrapolations"]["pair"]["distances_m"] == [1, 2, 4]


def test_pattern_folder(run_json):
    (cut,) = run_json("pattern", "analyze", "pattern")["cuts"]
    assert (cut["points"], cut["unit"]) == (24, "dBi")
    assert cut["hpbw_deg"] == pytest.approx(87.5, abs=1)
    points = Path("pattern/points.jsonl")
    points.write_text("".join(points.read_text().splitlines(keepends=True)[:-5]))
    again = ("--bench", "sim", "--freq", "2.44GHz", "--step", "15deg", "--out", "pattern")
    assert run_json("pattern", "measure", *again, "--resume")["cuts"][0]["points"] == 24


@pytest.mark.parametrize(
    ("folder", "gate"), [("pattern-with-errors", ()), ("pattern-2", ("--gate", "12ns"))]
)
def test_pattern_folders_with_the_ranges_errors_and_with_a_gate(run_json, folder, gate):
    result = run_json("pattern", "analyze", folder)
    (cut,) = result["cuts"]
    assert cut["peak_db"] == pytest.approx(3.93 if gate else 3.99, abs=0.005)
    assert (cut["errors"]["stray_signal_db"], bool(result["gate"])) == (-36, bool(gate))
    again = ("--bench", "sim", "--freq", "2.44GHz", "--step", "45deg", "--out", folder, *gate)
    assert run_json("pattern", "measure", *again, "--resume")["cuts"] == result["cuts"]


def test_a_pattern_folder_keeps_the_uncertainty_that_it_stored(run_json):
    stored = json.loads(Path("pattern/measurement.json").read_text("utf-8"))
    result = run_json("pattern", "analyze", "pattern")
    assert result["expanded_uncertainty_db"] == stored["expanded_uncertainty_db"]


def test_recording():
    replay = ReplayTransport("recording.jsonl", "vna")
    replay.write(b"*IDN?\n")
    assert b"N5222B" in replay.read_until(b"\n")


def test_results_database(run, run_json):
    listed = run_json("results", "list", "--db", "results.db")
    assert [(each["serial"], each["outcome"]) for each in listed] == [
        ("007", "pass"),
        ("=1+1", "pass"),
        ("007", "pass"),
    ]
    run("results", "export", "--db", "results.db", "--serial", "=1+1", "--out", "unit.s1p")
    assert run_json("analyze", "unit.s1p")[0]["points"] == 401
    run("results", "rejudge", "--db", "results.db", "--target", "target.toml")
    run("jig", "run", "plan.toml", "--bench", "bench.toml", "--db", "results.db", "--serial", "007")
    assert run_json("results", "show", "007", "--db", "results.db")["attempt"] == 3


def test_a_plan_with_commands_and_named_sweeps():
    commands = {"supply": lambda unit: {"current": 0.2}}
    commands |= dict.fromkeys(("after_each", "on_pass"), print)
    plan = check_jig("line/plan.toml", commands=commands)
    assert [step.name for step in plan.variants[""].steps] == ["supply", "wifi", "gnss", "apart"]
    assert plan.file.follow_ups("on_pass")[0].timeout_s == 5
    assert plan.variants[""].limits.of_sweep("gnss").matches[0].best == 1.02


def test_results_database_with_cautions_and_holds(run, run_json):
    db = ("--db", "line/results-0002.db")
    listed = run_json("results", "list", *db)
    assert [(each["outcome"], each["held"], len(each["cautions"])) for each in listed] == [
        ("pass", True, 1),
        ("error", False, 1),
        ("pass", False, 0),
    ]
    values = {c["name"]: c["value"] for c in run_json("results", "show", "C", *db)["checks"]}
    assert values["supply.current"] == 0.2
    assert values["apart.isolation"] == pytest.approx(22, abs=0.05)
    run("results", "rejudge", *db, "--target", "line/gnss.toml", "--step", "gnss")
    run("results", "certificate", *db, "--out", "out", "--format", "html")
    assert [path.name for path in Path("out").iterdir()] == ["C_1.html"]
    assert run_json("results", "sync", *db, "--to", "results.db")["sent"] == 6


@pytest.mark.parametrize(
    ("file", "old", "command"),
    [
        ("sweep.s1p", "format: 1", "analyze sweep.s1p"),
        ("bench.toml", "version = 1", "sweep --bench bench.toml"),
        ("target.toml", "version = 1", "compare sweep.s1p --target target.toml"),
        ("plan.toml", "version = 1", "jig check plan.toml --bench sim"),
        ("kit.toml", "version = 1", "calibrate --bench sim --kit kit.toml --out new.json"),
        ("calibration.json", '"version": 1', "sweep --bench sim --calibration calibration.json"),
        ("gain.json", '"version": 1', "gain show gain.json"),
        ("pattern/measurement.json", '"version": 1', "pattern analyze pattern"),
    ],
)
def test_a_newer_version_is_refused(run, file, old, command):
    Path(file).write_text(Path(file).read_text("utf-8").replace(old, f"{old}99", 1), "utf-8")
    assert "upgrade" in run(*command.split(), code=2).stderr.lower()


def test_a_newer_database_is_refused_untouched(run):
    with closing(sqlite3.connect("results.db")) as database, database:
        database.execute("UPDATE alembic_version SET version_num = '9999'")
    before = Path("results.db").read_bytes()
    assert "upgrade" in run("results", "list", "--db", "results.db", code=2).stderr.lower()
    assert Path("results.db").read_bytes() == before
