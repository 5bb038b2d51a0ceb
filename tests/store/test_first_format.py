"""A database as the first release wrote it must open for ever. Never regenerate the sample."""

import contextlib
import sqlite3
from pathlib import Path

import pytest

from antbench.analysis.verdict.limits import Limits
from antbench.jobs.results import list_results, result_stats, show_result
from antbench.jobs.results_sync import sync_results
from antbench.measure.findings import judge_findings, unpack_reading
from antbench.report.html import render_html
from antbench.report.unit import unit_report
from tests.support.records import make_record, make_run, store


@pytest.fixture
def sample(tmp_path):
    script = Path(__file__).with_name("schema_0001.sql").read_text(encoding="utf-8")
    with contextlib.closing(sqlite3.connect(tmp_path / "first.db")) as connection:
        connection.executescript(script)
    return tmp_path / "first.db"


def test_it_is_read_judged_and_reported(sample):
    listed = [(each.serial, each.outcome) for each in list_results(sample)]
    assert listed == [("007", "pass"), ("008", "fail")]
    assert result_stats(sample).first_pass_yield_pct == 50
    record = show_result(sample, "007")
    assert [each.kind for each in record.measurements] == ["sweep", "gain", "cut", "answer"]
    judged = judge_findings(Limits.from_snapshot(record.run.limits[""]), record.measurements)
    assert [c.value for c in judged.checks] == pytest.approx([c.value for c in record.checks], 1e-3)
    assert "Test certificate 007" in render_html(unit_report(record))
    standard = unpack_reading(show_result(sample, kind="standard").measurements[0])
    assert standard.level_db.shape == (5, 1)


def test_it_is_added_to_and_synced(sample, tmp_path):
    store(sample, make_record(make_run(), "009"))
    assert sync_results(sample, tmp_path / "central.db").sent == 4
