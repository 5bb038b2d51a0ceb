"""The page's routes as a script uses them."""

import time
import uuid
from pathlib import Path

from starlette.testclient import TestClient

from antbench.config.bench import load_bench
from antbench.web.app import Site, make_app

HOME = "http://127.0.0.1:8240"
FEED = "ws://127.0.0.1:8240/api/feed"
SWEEP = b"# GHz S DB R 50\n2.3 -2 0\n2.4 -20 0\n2.5 -2 0\n"


def started(bench=None, **site):
    """A client of a new server on the working folder."""
    return TestClient(make_app(Site(Path(), bench and load_bench(bench), **site)), HOME)


def eventually(look):
    deadline = time.monotonic() + 60
    while not (seen := look()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return seen


def topic(client, name):
    return client.get("/api/state").json().get(name) or {}


def prompt(client, kind):
    return eventually(lambda: topic(client, f"run.{kind}").get("prompt"))


def ended(client, kind):
    eventually(lambda: topic(client, f"run.{kind}")["status"] != "running")
    return topic(client, f"run.{kind}")


def refusal(response, status=400):
    assert response.status_code == status
    return response.json()["error"]


def carried_out(client, path, kind, **form):
    """Starts a run, confirms each of its prompts, and returns it as it ended."""
    form["id"] = uuid.uuid4().hex
    answer = client.post(f"/api/{path}", json=form)
    assert answer.is_success, answer.text

    def look():
        run = topic(client, f"run.{kind}")
        if run["prompt"]:
            client.post("/api/answer", json={"prompt": run["prompt"]["id"]})
        return run["status"] != "running" and run

    return eventually(look)


def stop_after_a_sweep(client):
    """Returns the last frame."""
    seen = topic(client, "frame").get("count", 0)
    with client.websocket_connect(FEED) as feed:
        while (news := feed.receive_json()) and (news.get("frame") or {}).get("count", 0) <= seen:
            assert news.get("live", {}).get("status") != "refused", news["live"]
            feed.send_text("next")
    client.post("/api/stop")
    eventually(lambda: not client.app.state.worker._stopping)
    return topic(client, "frame")


def swept(client, **sweep):
    answer = client.post("/api/live", json=sweep)
    assert answer.is_success, answer.text
    return stop_after_a_sweep(client)
