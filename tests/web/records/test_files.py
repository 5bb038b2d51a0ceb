import inspect
import re
import shutil
from pathlib import Path

import pytest
from starlette.testclient import TestClient

from antbench import design_patch
from antbench.design.shapes.catalogue import SHAPES
from antbench.jobs.design import FEED_OPTIONS
from antbench.web import report_cache
from antbench.web.app import Site, make_app
from antbench.web.guard import Access
from antbench.web.records import forms
from tests.support import pattern_files
from tests.support.editors import answer
from tests.support.page import HOME, SWEEP, refusal

TESTS = Path(__file__).parents[2]
SAMPLES = TESTS / "release/samples"
UNHEADED = "".join(f"{n},{140 + n},{-1 - 20 / (1 + (n - 5) ** 2 / 9):.2f}\n" for n in range(11))


@pytest.fixture
def show(client, monkeypatch):
    """The answer, with the report itself under `shown`, so that no plot is drawn."""
    kept = []
    monkeypatch.setattr(report_cache.ReportCache, "put", lambda _, made: kept.append(made) or "id")

    def ask(*files, route="show", **form):
        found = answer(client, route, **({"files": files} if files else {}), **form)
        return found | {"shown": kept.pop() if kept else None}

    return ask


def test_files_are_listed_as_what_they_are(client, data):
    shutil.copytree(SAMPLES / "pattern", data / "pattern")
    kinds = {"gain.json": "gain", "sweep.s1p": "data", "results.db": "other"}
    kinds |= {f"{kind}.toml": kind for kind in ("target", "plan", "bench", "kit")}
    for name in (kinds := kinds | {"calibration.json": "calibration"}):
        shutil.copy(SAMPLES / name, data)
    (data / "broken.toml").write_text("[[")
    listed = {entry["name"]: entry["kind"] for entry in client.get("/api/folder").json()}
    assert listed.items() >= (kinds | {"broken.toml": "unknown"}).items()
    assert [kind for name, kind in listed.items() if "/" in name and kind != "other"] == ["pattern"]


def test_saved_runs_are_shown_and_judged_with_a_sweep(show, data):
    shutil.copytree(SAMPLES, data, dirs_exist_ok=True)
    runs = "gain.json", "pattern/measurement.json"
    assert "ain" in show(runs[0])["shown"].title
    assert "attern" in show(runs[1])["shown"].title
    assert "gain.json" in show("sweep.s1p", *runs)["notes"][0]
    (data / "t.toml").write_text(
        'frequency = "2.44 GHz"\nrealized_gain = "-20 dBi"\nbeamwidth = { min = 5 }\nvswr = 9\n'
    )
    assert "INCOMPLETE" in show("sweep.s1p", target="t.toml")["shown"].verdict.headline
    assert "PASS" in show("sweep.s1p", *runs, target="t.toml")["shown"].verdict.headline


def test_a_dropped_pattern_is_analysed_as_one(show, data):
    shutil.copy(TESTS / "reference/yagi5_eplane.csv", data)
    # nec2c gives 49.08° from a cut ten times as fine.
    assert re.search(r"49\.[01]", repr(show("yagi5_eplane.csv")["shown"].summary))
    for name in ("cst_text", "feko", "nec", "hfss_ffd"):
        (data / f"{name}.txt").write_text(getattr(pattern_files, name)(), "utf-8")
        assert "attern" in show(f"{name}.txt")["shown"].title


@pytest.mark.parametrize(("header", "counter"), [("", ""), ("x,y\n", ""), ("", "{},")])
def test_a_bare_table_that_may_be_either_is_asked_about(show, data, header, counter):
    rows = (f"{f},{-1 - 20 / (1 + (f - 145) ** 2 / 40)}\n" for f in range(10, 300))
    (data / "a.csv").write_text(header + "".join(counter.format(n) + r for n, r in enumerate(rows)))
    found = show("a.csv")
    assert (found["shown"], found["refused"][0]["has_table"]) == (None, True)
    assert "frequenc" in found["refused"][0]["error"]


def test_a_refused_table_is_read_with_the_columns_of_its_preview(client, show, data):
    (data / "a.csv").write_text(UNHEADED)
    (data / "b.s1p").write_bytes(SWEEP)
    (data / "notes.txt").write_text("no data")
    found = show("a.csv", "b.s1p", "notes.txt")
    assert [(each["file"], each["has_table"]) for each in found["refused"]] == [
        ("a.csv", True),
        ("notes.txt", False),
    ]
    preview = answer(client, "columns", file="a.csv")
    assert (preview["kind"], preview["rows"][5]) == ("sweep", ["5", "145", "-21.00"])
    told = {"a.csv": {"columns": "-,freq:MHz,db"}}
    both = repr(show("a.csv", "b.s1p", described=told)["shown"].summary)
    assert all(figure in both for figure in ("145", "21.0", "20.0"))
    (data / "t.toml").write_text('frequency = "145 MHz"\nreturn_loss = 20\n')
    assert "PASS" in show("a.csv", described=told, target="t.toml")["shown"].verdict.headline
    assert show("a.csv", described={"a.csv": {"columns": "freq,db"}})["refused"]


def test_a_file_with_several_traces_offers_each(show, data):
    (data / "a.csv").write_text(
        "Frequency (MHz),A S11 (dB),B S11 (dB)\n1,-1,-2\n2,-11,-17\n3,-1,-2\n"
    )
    assert show("a.csv")["refused"][0]["traces"] == [["1", "A S11 (dB)"], ["2", "B S11 (dB)"]]
    assert "17.0" in repr(show("a.csv", described={"a.csv": {"trace": "2"}})["shown"].summary)


def test_design_offers_all_that_the_job_does_but_openems(client, show):
    fields = set(forms.Design.__struct_fields__) - {"save"}
    solver = {"full_wave", "tune", "time_limit", "openems", "out", "force", "operator"}
    assert fields == inspect.signature(design_patch).parameters.keys() - solver
    markup = client.get("/").text.partition('id="view-design"')[2].partition("</section>")[0]
    assert set(re.findall(r'name="(\w+)"', markup)) == fields
    for shape, feed in zip((*SHAPES, "rectangle"), FEED_OPTIONS, strict=True):
        title = show(route="design", freq="2.44GHz", shape=shape, feed=feed)["shown"].title.lower()
        assert SHAPES[shape].adjective in title
        assert feed in title


@pytest.mark.parametrize(
    ("route", "form"),
    [
        ("show", {"files": ["../secret.s1p"]}),
        ("columns", {"file": "../secret.s1p"}),
        ("design", {"target": "../secret.s1p"}),
        *((route, {"file": "../secret.s1p"}) for route in ("plan", "plan/open", "target/open")),
    ],
)
def test_nothing_outside_the_data_folder_is_read(client, route, form):
    assert "in the data folder" in refusal(client.post(f"/api/{route}", json=form))


def test_every_route_has_the_guards(data):
    app = make_app(Site(Path(), access=Access(token := "0123456789abcdef")))
    known = {"authorization": f"Bearer {token}"}
    routes = [(min(r.methods), r.path) for r in app.routes if getattr(r, "methods", None)]
    assert ("POST", "/api/plan/save") in routes
    with TestClient(app, HOME) as client:
        for method, path in routes:
            refusal(client.request(method, path), 401)
            for foreign in ({"host": "other.example"}, {"origin": "http://other.example"}):
                refusal(client.request(method, path, headers=known | foreign), 403)
