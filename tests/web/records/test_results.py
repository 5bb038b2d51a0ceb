import contextlib
import csv
import io
import sqlite3
import zipfile

import pytest
from matplotlib.figure import Figure
from pytest import approx

from antbench import result_stats
from antbench.web.records import results
from antbench.web.records.yield_plots import cpk_plot, yield_plot
from tests.support.editors import answer
from tests.support.page import refusal
from tests.support.records import AWKWARD_SERIALS, make_record, make_run, store


@pytest.fixture
def line(data):
    """SN1 passes at its second attempt, and SN10 fails at its second."""
    first, second = make_run(), make_run(lot="L2")
    made = [(first, "SN1", 9), (first, "SN1", 12), (first, "SN10", 13), (first, "SN10", 8)]
    made += [(second, "X_1", 14), (second, "XY1", 12)]
    store(data / "results.db", *(make_record(*each, minute=at) for at, each in enumerate(made)))
    return data / "results.db"


def serials(client, **form):
    return [row["serial"] for row in answer(client, "results/search", **form)["rows"]]


def exported(client, route, **form):
    found = answer(client, f"results/{route}", **form)
    return found, client.get(f"/api/files/{found['file']}").content


def test_looking_before_the_first_record_makes_no_database(client, data):
    assert answer(client, "results/search")["is_empty"]
    refusal(client.post("/api/results/export", json={"format": "database"}))
    assert not list(data.iterdir())


def test_search(client, line):
    assert serials(client, serial="SN1") == ["SN1", "SN1"]
    assert serials(client, serial="sn") == ["SN10", "SN10", "SN1", "SN1"]
    assert serials(client, serial="_") == ["X_1"]
    assert serials(client, serial="1", lot="L1", outcome="fail") == ["SN10", "SN1"]
    assert serials(client, until="2026-02-01") == serials(client, held=True) == []
    found = answer(client, "results/search", last=2)
    assert (found["total"], found["has_more"], found["names"]["lot"]) == (6, True, ["L2", "L1"])
    assert "No record has the lot" in answer(client, "results/search", lot="L9")["warnings"][0]
    assert "not a time" in refusal(client.post("/api/results/search", json={"since": "soon"}))


def test_a_pass_that_was_overturned_is_no_certificate(client, line):
    found = answer(client, "results/show", serial="SN10", attempt=1)
    assert [row["outcome"] for row in found["history"]] == ["fail", "pass"]
    assert "PASS, BUT NO LONGER" in client.get(f"/reports/{found['report']}.html").text
    found, content = exported(client, "certificates", lot="L1", format="html")
    assert (found["file"], b"Test certificate SN1" in content) == ("exports/SN1_2.html", True)
    assert "No certificate for SN10" in found["warnings"][0]


def test_too_many_certificates_leave_no_file(client, line, data, monkeypatch):
    monkeypatch.setattr(results, "MAX_CERTIFICATES", 2)
    assert "4 passes" in refusal(client.post("/api/results/certificates", json={}))
    assert not (data / "exports").exists()


def test_exports_hold_the_selection_and_stay_out_of_the_list_of_sweeps(client, line, tmp_path):
    odd = make_run(lot="odd")
    store(line, *(make_record(odd, serial, minute=9) for serial in AWKWARD_SERIALS))
    rows = csv.DictReader(io.StringIO(exported(client, "export", lot="L2")[1].decode("utf-8-sig")))
    assert [(row["serial"], float(row["return_loss_db"])) for row in rows] == [
        ("X_1", 14),
        ("XY1", 12),
    ]
    _, content = exported(client, "export", lot="odd", format="touchstone")
    names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    assert (len(set(names)), any("/" in name for name in names)) == (len(AWKWARD_SERIALS), False)
    (copy := tmp_path / "copy.db").write_bytes(exported(client, "export", format="database")[1])
    with contextlib.closing(sqlite3.connect(copy)) as connection:
        assert connection.execute("SELECT count(*) FROM attempts").fetchone() == (14,)
    assert {entry["kind"] for entry in client.get("/api/folder").json()} == {"other"}


def test_the_bars_are_the_yields_and_the_indices(line):
    def widths(plot):
        plot.draw(figure := Figure())
        return [bar.get_width() for bar in figure.axes[0].patches]

    stats = result_stats(line)
    assert widths(yield_plot(stats)) == [75, 50, 100, 75, 50, 100]
    # First attempts 9, 13, 14 and 12 dB: the mean is 2 dB above the limit, the mean range 7/3 dB.
    assert widths(cpk_plot(stats)) == approx([2 / (3 * 7 / 3 / 1.128), 2 / (3 * 2.1602)], rel=1e-3)
