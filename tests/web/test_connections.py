"""Choosing instruments on the page, and what it refuses to open."""

import sys
from types import SimpleNamespace

import pytest

from antbench.config.bench import load_bench
from antbench.config.bench_text import bench_text
from antbench.config.starter import TEMPLATES
from antbench.instruments import discovery
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from tests.release.interface import SAMPLES
from tests.support.page import (
    FEED,
    carried_out,
    ended,
    eventually,
    prompt,
    refusal,
    started,
    swept,
    topic,
)

POSIX = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
RANGE = """
[instruments]
max_level = "-3 dBm"
vna = { resource = "COM9", if_bandwidth = "300 Hz", calibrated_span = ["2 GHz", "3 GHz"] }
[instruments.positioner]
resource = "COM7"
driver = "grbl"
azimuth_limits = ["-90 deg", "90 deg"]
degrees_per_second = 12
settle = "50 ms"
[range]
distance = "3.5 m"
standard_gain = "9 dBi"
"""


@pytest.fixture
def analyser():
    with serve(make_device("vna", "pna", World())) as server:
        yield server


def test_an_analyser_is_tested_connected_and_saved(analyser, run_json):
    vna = {"resource": analyser.resource}
    with started() as client:
        tested = carried_out(client, "bench/test", "connect", vna=vna)
        assert [(each["role"], each["ok"]) for each in tested["checks"]] == [("vna", True)]
        assert topic(client, "bench")["roles"] == []
        assert carried_out(client, "bench", "connect", vna=vna, max_level="-5dBm")["connected"]
        assert len(swept(client, points="21")["frequency_hz"]) == 21
        client.post("/api/bench/save", json={"vna": vna, "max_level": "-5dBm", "name": "lab"})
    assert load_bench("lab.toml").instruments.max_level_dbm == -5
    assert run_json("instruments", "check", "--bench", "lab.toml")["ok"]


def test_the_instruments_come_back_unless_others_are_named(data, analyser):
    with started() as client:
        carried_out(client, "bench", "connect", vna={"resource": analyser.resource})
    with started() as client:
        assert topic(client, "connections")["instruments"]["vna"]["resource"] == analyser.resource
        assert "the instruments" in topic(client, "notice")["restored"]
    with started("sim") as client:
        assert topic(client, "connections")["simulated"]
        assert not topic(client, "notice")


def test_a_failed_connection_leaves_the_bench_as_it_was(client, analyser):
    run = carried_out(client, "bench", "connect", meter={"resource": analyser.resource})
    assert (run["connected"], run["checks"][0]["ok"]) == (False, False)
    assert topic(client, "connections")["simulated"]
    assert swept(client)["frequency_hz"]


@pytest.mark.parametrize(
    "address",
    [
        "{file}",
        "ASRL{file}::INSTR",
        "ASRLnotes",
        "PRLGX-ASRL::{file}::16::INSTR",
        "replay:{file}",
        "/dev/..{file}",
        "{link}",
        "\\\\.\\{file}",
        "notes.txt",
    ],
)
@pytest.mark.parametrize("path", ["bench", "bench/test", "bench/save"])
def test_no_file_is_opened_as_an_instrument(data, path, address):
    file, link = data / "notes", data / "ttyUSB0"
    file.write_text("mine")
    link.symlink_to(file)
    with started() as client:
        vna = {"resource": address.format(file=file, link=link), "driver": "nanovna"}
        refusal(client.post(f"/api/{path}", json={"vna": vna}))
        assert not topic(client, "run.connect")
    assert file.read_text() == "mine"
    assert {each.name for each in data.iterdir()} == {"notes", "ttyUSB0"}


def test_the_highest_level_cannot_be_raised_and_other_settings_stay(data):
    (data.parent / "lab.toml").write_text(RANGE)
    before = load_bench(data.parent / "lab.toml")
    form = {"vna": {"resource": "COM9"}, "positioner": {"resource": "COM7", "driver": "grbl"}}
    with started(before) as client:
        for bench in (form, {"simulated": True}):
            raised = client.post("/api/bench", json=bench | {"max_level": "0dBm"})
            assert "cannot raise the highest level above -3 dBm" in refusal(raised)
        refusal(client.post("/api/bench", json={"vna": {"resource": "COM9", "power": "9dBm"}}))
        assert load_bench(client.post("/api/bench/save", json=form).json()["file"]) == before
        carried_out(client, "bench", "connect", simulated=True)
        assert topic(client, "connections")["max_level_dbm"] == -3


def test_a_simulated_range_is_not_kept_for_real_instruments(data, analyser):
    assert load_bench(TEMPLATES / "bench.toml").range.distance_m
    with started(TEMPLATES / "bench.toml") as client:
        saved = client.post("/api/bench/save", json={"vna": {"resource": analyser.resource}})
    bench = load_bench(saved.json()["file"])
    assert (bench.simulation, bench.range.distance_m) == (None, None)


@pytest.mark.parametrize("path", [TEMPLATES / "bench.toml", SAMPLES / "bench.toml", "sim"])
def test_a_written_bench_file_reads_back_the_same(data, path):
    (data / "again.toml").write_text(bench_text(load_bench(path)), "utf-8")
    assert load_bench(data / "again.toml") == load_bench(path)


@POSIX
def test_the_network_is_searched_only_when_asked_for(data, searches, monkeypatch):
    with serve(make_device("vna", "nanovna", World())) as nanovna, started() as client:
        port = SimpleNamespace(device=nanovna.resource, vid=0x0483, pid=0x5740, description="USB")
        monkeypatch.setattr(discovery, "serial_ports", lambda: [port])
        assert client.get("/api/bench/ports").json() == [{"resource": port.device, "note": "USB"}]
        assert searches == []
        carried_out(client, "bench", "connect", vna={"resource": port.device})
        swept(client)
        (found,) = carried_out(client, "bench/search", "connect")["found"]
        assert (found["role"], found["driver"]) == ("vna", "nanovna")
        assert "TCPIP" not in searches
        carried_out(client, "bench/search", "connect", lan=True)
        assert "TCPIP" in searches


def test_a_lost_analyser_is_told_briefly_and_its_alert_ends_when_it_is_back(data):
    device = make_device("vna", "pna", World())
    with started() as client, client.websocket_connect(FEED):
        with serve(device) as analyser:
            carried_out(client, "bench", "connect", vna={"resource": analyser.resource})
            client.post("/api/live", json={"points": "21"})
            eventually(lambda: topic(client, "frame"))
        eventually(lambda: topic(client, "live")["status"] == "lost")
        live, alert = topic(client, "live"), topic(client, "alert")
        assert alert["text"].endswith("RF MAY STILL BE ON.")
        assert max(len(live["error"]), len(alert["text"])) < 100
        assert analyser.resource in live["detail"]
        with serve(device, int(analyser.resource.split("::")[2])):
            eventually(lambda: topic(client, "live")["status"] == "sweeping")
            assert not topic(client, "alert")
            client.post("/api/stop")


def test_a_generator_s_alert_outlasts_the_analyser_s(client):
    client.app.state.worker.operator.warn(
        "RF MAY STILL BE ON: switch the generator off by hand. X."
    )
    swept(client, points="21")
    assert "generator" in topic(client, "alert")["text"]
    client.delete("/api/alert")
    assert not topic(client, "alert")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--vna", "192.0.2.1"], "not an instrument's address"),
        (["--vna", "COM3", "--bench", "sim"], "either --bench"),
        (["--vna", "COM3", "--driver", "nano"], "no vna driver"),
    ],
)
def test_serve_refuses_a_bad_analyser_before_it_starts(run, options, words):
    assert words in " ".join(run("serve", *options, code=2).stderr.split())


def test_an_analyser_unplugged_in_a_run_or_a_test_is_told_of_in_plain_words(data):
    vna = {"resource": str(data / "port")}
    (data / "b.toml").write_text(f"[instruments.vna]\nresource = '{vna['resource']}'")
    with started(data / "b.toml") as client:
        with serve(make_device("vna", "nanovna", World())) as nanovna:
            (data / "port").symlink_to(nanovna.resource)
            client.post("/api/runs/calibration", json={"id": "1"})
            asked = prompt(client, "calibration")
            (data / "port").unlink()
        client.post("/api/answer", json={"prompt": asked["id"]})
        run = ended(client, "calibration")
        assert (run["warnings"], "Errno" in run["cause"]) == ([], True)
        assert "RF MAY STILL BE ON" in topic(client, "alert")["text"]
        (check,) = carried_out(client, "bench/test", "connect", vna=vna)["checks"]
        for text in (run["error"], check["detail"]):
            assert "does not answer. Check that it is plugged in" in text
            assert "Errno" not in text
