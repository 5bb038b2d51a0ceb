from pathlib import Path

import pytest

from antbench.errors import InputError, InstrumentError
from antbench.instruments.links.recording import record
from antbench.jobs.sweep import sweep
from tests.support.analysers import ALL, BOTH, rig

SPAN = {"start": 2.3e9, "stop": 2.6e9, "points": 61}


@pytest.mark.parametrize("family", ALL)
def test_a_replay_gives_the_same_trace_through_the_same_fault(family, tmp_path):
    path = tmp_path / "traffic.jsonl"
    with record(path), rig(family) as lab:
        lab.strike("drop", from_bytes=400)
        live = lab.sweep(parameters=BOTH)["S21"]
    again = sweep(vna=f"replay:{path}", s21=True, **SPAN).s21.trace
    assert list(again.values) == list(live.values)
    assert "taken again" in " ".join(again.warnings)


def test_a_replay_of_real_hardware_is_not_taken_for_a_measurement(run, run_json):
    run("sweep", "--bench", "sim", "--record", "sim.jsonl")
    Path("lab").mkdir()
    traffic = Path("sim.jsonl").read_text(encoding="utf-8").replace("SIMULATED", "MY123")
    Path("lab/real.jsonl").write_text(traffic, encoding="utf-8")
    Path("lab/bench.toml").write_text('instruments.vna.resource = "replay:real.jsonl"', "utf-8")
    result = run_json("sweep", "--bench", "lab/bench.toml")
    assert "MY123" in result["origin"]["instrument"]
    assert result["simulated"]


def test_a_replay_that_goes_another_way_says_where(tmp_path):
    with record(tmp_path / "traffic.jsonl"):
        sweep("sim", **SPAN)
    with pytest.raises(InstrumentError, match=r"POIN 11.*POIN 61.*at line \d+"):
        sweep(vna=f"replay:{tmp_path / 'traffic.jsonl'}", **SPAN | {"points": 11})


def test_every_role_of_a_command_is_recorded_and_nothing_is_overwritten(run):
    run("instruments", "check", "--bench", "sim", "--record", "all.jsonl")
    traffic = Path("all.jsonl").read_text(encoding="utf-8")
    for role in ("vna", "generator", "meter", "positioner"):
        assert f'"role": "{role}", "write"' in traffic
    assert "exists" in run("sweep", "--bench", "sim", "--record", "all.jsonl", code=2).output
    assert Path("all.jsonl").read_text(encoding="utf-8") == traffic


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("# Hz S RI R 50\n", "not a recording"),
        ('{"format": "antbench-recording", "version": 2}\n', "Upgrade"),
        ('{"format": "antbench-recording", "version": 1}\n', "no traffic of a vna"),
        ('{"format": "antbench-recording", "version": 1}\n{"role": "vna", "rea', "line 2"),
    ],
)
def test_a_bad_recording_is_refused(text, problem, tmp_path):
    (tmp_path / "bad").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=problem):
        sweep(vna=f"replay:{tmp_path / 'bad'}")
