"""What a restart keeps, and what it says was lost."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from antbench.config.plan import load_plan
from antbench.config.target import load_target
from tests.release.interface import SAMPLES
from tests.support.jig import TARGET, write_plan
from tests.support.page import SWEEP, carried_out, refusal, started, swept, topic

SPAN = {"start": "2.3GHz", "stop": "2.6GHz", "points": 31}


@pytest.fixture
def raw(data):
    (data.parent / "raw.toml").write_text("[simulation]\ncalibrated = false")
    return data.parent / "raw.toml"


def calibrated(client):
    (file,) = carried_out(client, "runs/calibration", "calibration", **SPAN)["files"]
    return file


def test_a_restart_keeps_the_calibration_the_target_and_the_span(raw):
    Path("t.toml").write_text(TARGET)
    with started(raw) as client:
        file = calibrated(client)
        client.post("/api/target", json={"file": "t.toml"})
        before = swept(client, **SPAN)
    with started(raw) as client:
        assert topic(client, "sweep").items() >= SPAN.items()
        assert f"the calibration {file}, the target t.toml" in topic(client, "notice")["restored"]
        after = swept(client, **SPAN)
        assert topic(client, "bench")["correction"] == "on"
        assert after["vswr"][14] == pytest.approx(before["vswr"][14], rel=0.02)
        assert after["judgement"]["verdict"] == "pass"


def test_a_calibration_that_is_gone_is_reported_until_that_is_read(client):
    Path(calibrated(client)).unlink()
    for _ in "12":
        with started("sim") as again:
            notice = topic(again, "notice")
            assert notice["calibration_lost"]
            assert "is NOT in use" in notice["lost"][0]
            assert topic(again, "bench")["calibration"] is None
    with started("sim") as again:
        again.delete("/api/notice")
    with started("sim") as again:
        assert not topic(again, "notice")


def test_a_calibration_is_not_taken_to_another_port(client, data):
    calibrated(client)
    (data.parent / "two.toml").write_text("[simulation]\n[instruments.vna]\nport = 2")
    with started(data.parent / "two.toml") as again:
        assert "chosen for the simulator, port 1" in topic(again, "notice")["lost"][0]
        assert topic(again, "bench")["calibration"] is None


def test_a_target_named_on_the_command_line_outranks_the_last_one(client):
    Path("t.toml").write_text(TARGET)
    client.post("/api/target", json={"file": "t.toml"})
    with started("sim", target=load_target(SAMPLES / "target.toml"), named=("target",)) as again:
        assert topic(again, "target")["file"] is None


@pytest.mark.parametrize("content", [b"\xff{", b'{"format": "antbench session", "version": 9}'])
def test_a_session_that_cannot_be_read_is_reported(data, content):
    Path(".session.json").write_bytes(content)
    with started("sim") as client:
        assert "was not restored" in topic(client, "notice")["lost"][0]
        client.post("/api/live", json=SPAN)
    assert (Path(".session.json").read_bytes() == content) == (b"version" in content)


def test_the_first_format_of_a_session_opens(data):
    shutil.copytree(SAMPLES, ".", dirs_exist_ok=True)
    Path("session.json").rename(".session.json")
    with started() as client:
        assert topic(client, "notice")["lost"] == []
        assert topic(client, "bench")["calibration"] == "calibration.json"
        assert topic(client, "target")["file"] == "target.toml"
        assert topic(client, "sweep")["start"] == "2.3 GHz"


def test_the_second_format_of_a_session_opens(data):
    shutil.copytree(SAMPLES, ".", dirs_exist_ok=True)
    Path("session-2.json").rename(".session.json")
    Path("model.s1p").write_bytes(SWEEP)
    with started() as client:
        assert topic(client, "notice")["lost"] == []
        assert "the cable" in topic(client, "notice")["restored"]
        assert topic(client, "cable") == {"cable_loss": "1 dB", "port_extension": "2 ns"}
        assert topic(client, "simulation")["file"] == "model.s1p"
        assert topic(client, "aim")["typed"] == "2.45 GHz"
        assert topic(client, "sweep")["averages"] == 4


def test_a_cable_is_not_taken_out_again_after_a_new_calibration(client):
    client.post("/api/live/cable", json={"cable_loss": "1 dB"})
    with started("sim") as again:
        assert topic(again, "cable")
        calibrated(again)
        assert "no longer taken out" in topic(again, "notice")["lost"][0]
        assert swept(again, **SPAN)["cable_notes"] == []


def test_a_database_in_use_is_downloaded_whole(data):
    with started("sim", plan=load_plan(write_plan(data.parent))) as client:
        for serial in "ABC":
            carried_out(client, "jig/test", "jig", serial=serial)
        (data.parent / "copy.db").write_bytes(client.get("/api/files/results.db").content)
        assert not any(name.endswith(("wal", "shm")) for name in client.get("/api/files").json())
        refusal(client.get("/api/files/results.db-shm"))
        assert "in use" in refusal(client.post("/api/analyze", json={"files": ["results.db"]}))
    with closing(sqlite3.connect(data.parent / "copy.db")) as copy:
        assert copy.execute("SELECT serial FROM attempts").fetchall() == [("A",), ("B",), ("C",)]
