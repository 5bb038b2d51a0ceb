"""The page's routes and guards, as a script would use them."""

import time
from pathlib import Path

import numpy as np
import pytest
import skrf
from starlette.testclient import TestClient
from starlette.websockets import WebSocketDisconnect

from antbench.config.bench import load_bench
from antbench.errors import InputError
from antbench.web import app as web
from antbench.web.guard import Access
from antbench.web.server import choose_access
from tests.support.page import (
    FEED,
    HOME,
    SWEEP,
    ended,
    eventually,
    prompt,
    refusal,
    stop_after_a_sweep,
    topic,
)

TOKEN = "0123456789abcdef"


@pytest.mark.parametrize(
    "headers",
    [
        {"host": "other.example:8240"},
        {"host": "127.0.0.1.other.example"},
        {"host": "other.example@127.0.0.1"},
        {"host": "192.0.2.1:8240"},
        {"host": "[::1"},
        {"origin": "http://other.example"},
        {"origin": "http://127.0.0.1:9999"},
        {"origin": "null"},
        {"sec-fetch-site": "cross-site"},
    ],
)
def test_another_site_can_neither_post_nor_listen(client, headers):
    start = {"id": "1", "freq": "2.44GHz"}
    refusal(client.post("/api/runs/gain", json=start, headers=headers), 403)
    with pytest.raises(WebSocketDisconnect), client.websocket_connect(FEED, headers=dict(headers)):
        pass
    assert not topic(client, "run.gain")


@pytest.mark.parametrize("host", ["localhost:8240", "127.0.0.1:8240", "[::1]:8240"])
def test_the_page_itself_is_let_in_and_cannot_be_framed(client, host):
    page = client.get("/", headers={"host": host, "origin": f"http://{host}"})
    assert page.status_code == 200
    assert "frame-ancestors 'none'" in page.headers["content-security-policy"]


def test_beyond_loopback_every_request_needs_the_token(data):
    app = web.make_app(web.Site(Path(), access=Access(TOKEN, ("bench-pc",))))
    with TestClient(app, "http://bench-pc:8240") as client:
        for path in ("/", "/api/state", "/static/main.js", "/?token=wrong", "/?token=é"):
            refusal(client.get(path), 401)
        with (
            pytest.raises(WebSocketDisconnect),
            client.websocket_connect("ws://bench-pc:8240/api/feed"),
        ):
            pass
        assert client.get("/api/state", headers={"authorization": f"Bearer {TOKEN}"}).is_success
        assert client.get(f"/?token={TOKEN}").url == "http://bench-pc:8240/"
        assert client.get("/api/state").is_success
        refusal(client.get("/api/state", headers={"host": "other.example:8240"}), 403)


def test_a_token_is_made_for_any_address_but_loopback(monkeypatch):
    monkeypatch.delenv("ANTBENCH_TOKEN", raising=False)
    assert choose_access("127.0.0.1", ()).token is None
    assert len(choose_access("0.0.0.0", ()).token) >= 32
    monkeypatch.setenv("ANTBENCH_TOKEN", "short")
    with pytest.raises(InputError, match="16 or more"):
        choose_access("", ())


@pytest.mark.parametrize(
    "name", ["../secret.s1p", "..\\secret.s1p", "{parent}/secret.s1p", "link.s1p", "C:x", "", "a\0"]
)
def test_nothing_outside_the_data_folder_is_read(client, data, name):
    (data / "link.s1p").symlink_to(data.parent / "secret.s1p")
    answer = client.post("/api/analyze", json={"files": [name.format(parent=data.parent)]})
    assert "in the data folder" in refusal(answer)
    assert client.get("/api/files").json() == []
    refusal(client.get("/api/files/link.s1p"))
    refusal(client.get("/api/files/%2e%2e/secret.s1p"))


def test_an_uploaded_target_cannot_name_a_file_outside(client):
    client.put("/api/files/t.toml", content=b'limit_table = "../secret.s1p"')
    assert "outside the data folder" in refusal(client.post("/api/target", json={"file": "t.toml"}))


@pytest.mark.parametrize("name", ["..%5Cup.s1p", "%2e%2e", "NUL.s1p", ".hidden", "%3Cb%3E*.s1p"])
def test_an_upload_lands_in_the_folder_under_a_plain_name(client, data, name):
    stored = client.put(f"/api/files/{name}", content=SWEEP).json()["file"]
    assert [path.name for path in data.iterdir()] == [stored] == client.get("/api/files").json()
    assert client.post("/api/analyze", json={"files": [stored]}).is_success


def test_an_upload_never_replaces_a_file_and_is_never_shown_as_a_page(client):
    names = [client.put("/api/files/a.html", content=c).json()["file"] for c in (b"1", b"2", b"1")]
    assert names == ["a.html", "a-2.html", "a.html"]
    download = client.get("/api/files/a.html")
    assert download.content == b"1"
    assert download.headers["content-disposition"].startswith("attachment")


def test_a_large_upload_is_refused(client, data):
    chunks = (bytes(2**20) for _ in range(33))
    assert "32 MB" in refusal(client.put("/api/files/big.s1p", content=chunks), 413)
    assert not list(data.iterdir())


def test_errors_come_in_the_words_of_the_command_line(client, run):
    message = refusal(client.post("/api/design", json={"freq": "2.44"}))
    assert message in " ".join(run("design", "--freq", "2.44", code=2).stderr.split())
    assert "whole number" in refusal(client.post("/api/live", json={"points": "many"}))
    assert "out" in refusal(client.post("/api/design", json={"freq": "2GHz", "out": ".."}))
    refusal(client.post("/api/design", content=b"\xff{"))


def test_a_saved_live_sweep_is_the_one_that_was_shown(client, data):
    assert "no sweep yet" in refusal(client.post("/api/live/save"))
    client.post("/api/live", json={"start": "2.3GHz", "stop": "2,6 ghz", "points": "61"})
    stop_after_a_sweep(client)
    saved = [client.post("/api/live/save", json={"name": "trim"}).json()["file"] for _ in "12"]
    assert saved == ["trim.s1p", "trim-2.s1p"]
    with (data / "trim.s1p").open() as text:
        network = skrf.Network(text)
    frame = topic(client, "frame")
    assert frame["frequency_hz"] == pytest.approx(network.f)
    assert frame["return_loss_db"] == pytest.approx(-network.s_db[:, 0, 0], abs=1e-3)
    assert frame["vswr"] == pytest.approx(network.s_vswr[:, 0, 0], abs=1e-3)


def test_the_live_trace_is_shown_against_the_target_s_impedance(client, data):
    client.post("/api/live", json={"start": "2.34GHz", "stop": "2.54GHz", "points": "21"})
    stop_after_a_sweep(client)
    client.post("/api/live/held")
    (data / "t.toml").write_text('frequency = "2.44 GHz"\nvswr = 2\nimpedance = "75 ohm"')
    assert client.post("/api/target", json={"file": "t.toml"}).is_success
    client.post("/api/live/save", json={"name": "raw"})
    with (data / "raw.s1p").open() as text:
        ohm = skrf.Network(text).z[:, 0, 0]
    expected = -20 * np.log10(np.abs((ohm - 75) / (ohm + 75)))
    for shown in (topic(client, "frame"), *topic(client, "held")):
        assert shown["return_loss_db"] == pytest.approx(expected, abs=1e-3)
    assert topic(client, "frame")["sweep"].endswith("against 75 Ω")


def test_serve_quotes_no_password(run):
    refused = run("serve", "postgresql://jig:hunter2@127.0.0.1/x", code=2).stderr
    assert "jig:***@" in refused


def test_a_request_or_an_answer_sent_twice_acts_once(client):
    start = {"id": "1", "freq": "2.44GHz"}
    assert all(client.post("/api/runs/gain", json=start).is_success for _ in "12")
    assert "busy" in refusal(client.post("/api/runs/gain", json=start | {"id": "2"}), 409)
    refusal(client.post("/api/live"), 409)
    first = prompt(client, "gain")
    assert client.post("/api/answer", json={"prompt": first["id"]}).is_success
    refusal(client.post("/api/answer", json={"prompt": first["id"]}), 409)
    client.post("/api/stop")
    assert ended(client, "gain")["status"] == "stopped"
    client.post("/api/runs/gain", json=start)
    assert topic(client, "run.gain")["status"] == "stopped"


def test_stop_turns_rf_off_halts_the_table_and_keeps_the_points(data):
    (data.parent / "timed.toml").write_text(
        '[simulation]\ntimed = true\n[instruments]\nmeter = { driver = "spectrum" }'
    )
    app = web.make_app(web.Site(Path(), load_bench(data.parent / "timed.toml")))
    with TestClient(app, HOME) as client:
        world = app.state.worker.bench.simulator.world
        start = {"id": "1", "freq": "2.44GHz", "step": "30deg", "relative": True}
        client.post("/api/runs/pattern", json=start)
        eventually(lambda: topic(client, "run.pattern").get("cuts"))
        assert world.carrier is not None
        client.post("/api/stop")
        run = ended(client, "pattern")
        stood = world.position()
        time.sleep(0.3)
        assert (run["status"], world.carrier, world.position()) == ("stopped", None, stood)
        assert run["files"]


def test_without_a_bench_a_run_says_what_is_missing(data):
    with TestClient(web.make_app(web.Site(Path())), HOME) as client:
        client.post("/api/runs/calibration", json={"id": "1"})
        assert "needs a vna" in ended(client, "calibration")["error"]
