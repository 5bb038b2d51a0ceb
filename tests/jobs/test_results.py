import csv
import io
import json
import math
from dataclasses import replace
from datetime import datetime, timedelta
from xml.etree import ElementTree

import numpy as np
import pytest
import skrf
from pypdf import PdfReader

from antbench.analysis.verdict.limits import Decision, Limit, Limits, MatchLimit
from antbench.analysis.verdict.verdicts import Judgement, check_value
from antbench.errors import InputError, StationError
from antbench.files.sweep.read import read_trace
from antbench.jobs.results import list_results, rejudge_results, result_stats, show_result
from antbench.jobs.results_export import export_results, write_certificates
from antbench.jobs.results_sync import sync_results
from antbench.report.html import render_html
from antbench.report.reasons import reason_of
from antbench.report.results import list_report
from antbench.report.stats import percent, stats_report
from antbench.report.unit import unit_report
from antbench.store.append import append_copies
from antbench.store.database import Database
from tests.support.records import AWKWARD_SERIALS, START, make_record, make_run, store


@pytest.fixture
def db(tmp_path):
    return tmp_path / "results.db"


def store_many(db, records):
    numbered = [replace(r, number=n, sorted_at=r.finished_at) for n, r in enumerate(records, 1)]
    with Database(db, write=True) as database:
        append_copies(database, numbered)


@pytest.fixture
def shift(db):
    """Five units with a verdict: A and C pass at once, B after rework, and D and E end failed."""
    line, rework = make_run(), make_run(station="rework", lot="L2")
    store(
        db,
        make_record(line, "A", 14, minute=1),
        make_record(line, "B", 8, minute=2),
        make_record(line, "C", minute=3, outcome="error", checks=()),
        make_record(line, "C", 16, minute=4),
        make_record(line, "D", 9, minute=5),
        make_record(line, "E", 13, minute=6),
        make_record(line, "F", minute=7, outcome="aborted", checks=()),
        make_record(line, "GOLD", 30, minute=8, kind="golden"),
        make_record(rework, "B", 20, minute=60),
        make_record(rework, "E", 7, minute=61),
        make_record(rework, "A", minute=62, outcome="error", checks=()),
    )
    return db


def test_yield_counts_units_and_verdicts_only(shift):
    stats = result_stats(shift)
    assert (stats.units, stats.first_pass_yield_pct, stats.final_yield_pct) == (5, 60, 60)
    counts = (stats.attempts, stats.passed, stats.failed, stats.errors, stats.aborted)
    assert counts == (10, 4, 3, 2, 1)
    assert [(bar.name, bar.count) for bar in stats.pareto] == [("return_loss", 2)]
    (figure,) = stats.figures
    assert figure.values.tolist() == [14, 8, 16, 9, 13]
    assert figure.capability.cpk == pytest.approx((12 - 10) / (3 * 6.25 / 1.128), rel=1e-3)


def test_a_database_with_nothing_in_it_has_no_yield(db):
    db.touch()
    stats = result_stats(db)
    assert (stats.units, stats.first_pass_yield_pct, stats.figures) == (0, None, ())
    assert "No unit" in render_html(stats_report(stats))


def test_a_selection_does_not_turn_a_retest_into_a_first_pass(shift):
    later = START + timedelta(minutes=30)
    for only_rework in ({"station": "rework"}, {"lot": "L2"}, {"since": later}):
        stats = result_stats(shift, **only_rework)
        assert (stats.units, stats.first_pass_yield_pct, stats.attempts) == (0, None, 3)
    assert result_stats(shift, until=START + timedelta(minutes=2.5)).final_yield_pct == 100


def test_yield_agrees_with_a_plain_count_of_a_random_line(db):
    random, verdicts = np.random.default_rng(1), {}
    run, records = make_run(), []
    for minute in range(400):
        serial, variant = str(random.integers(150)), str(random.choice(["eu", "us"]))
        outcome = str(random.choice(["pass", "pass", "fail", "error", "aborted"]))
        records.append(make_record(run, serial, minute=minute, outcome=outcome, variant=variant))
        if outcome in ("pass", "fail"):
            verdicts.setdefault(serial, []).append((variant, outcome == "pass"))
    store_many(db, records)
    groups = result_stats(db).groups
    assert {group.name for group in groups} == {"eu", "us"}
    for group in groups:
        own = [unit for unit in verdicts.values() if unit[0][0] == group.name]
        expected = len(own), sum(unit[0][1] for unit in own), sum(unit[-1][1] for unit in own)
        for counted in (group, result_stats(db, variant=group.name)):
            assert (counted.units, counted.first_pass, counted.final_pass) == expected


def test_simulated_units_never_mix_unmarked(shift, tmp_path):
    store(shift, make_record(make_run(), "D", 15, minute=99, simulated=True))
    real, simulated = result_stats(shift), result_stats(shift, simulated=True)
    assert (real.simulated, real.units, real.final_pass) == (False, 5, 3)
    assert "1 simulated records are left out" in real.warnings[0]
    assert (simulated.simulated, simulated.units) == (True, 1)
    assert show_result(shift, "D").outcome == "fail"
    assert list_report(list_results(shift)).summary[0].rows[-1][-2] == "pass (simulated)"
    (path,) = export_results(shift, tmp_path / "traces", simulated=True)
    assert path.name == "D_1_simulated.s1p"


def test_other_limits_make_another_figure(db):
    run, tighter = make_run(), Limit(name="return_loss", minimum=12.0)
    store(db, make_record(run, "A", 5), make_record(run, "B", 11, limit=tighter))
    stats = result_stats(db)
    assert [(figure.minimum, figure.count) for figure in stats.figures] == [(10, 1), (12, 1)]
    assert len({figure.label for figure in stats.figures}) == 2
    assert stats.pareto[0].count == 2
    assert "return_loss (limits 2): ≥ 12.00 dB" in render_html(stats_report(stats))


def test_statistics_say_what_they_cover(shift):
    product = make_run().product
    assert result_stats(shift).scope["product"] == product
    stats = result_stats(shift, lot="L2", since=START)
    assert (stats.scope["lot"], datetime.fromisoformat(stats.scope["since"])) == ("L2", START)
    assert ("Lot", "L2") in stats_report(stats).summary[0].rows
    store(shift, make_record(make_run(product="horn"), "Z"))
    assert "product" not in result_stats(shift).scope


@pytest.mark.parametrize(
    ("unit", "value", "limit", "words"),
    [
        ("", 2.0036, 2.0, "2.004 is above 2.000"),
        ("deg", 100.02, 100.0, "100.020° is above 100.000°"),
        ("Hz", 2.458004e9, 2.458e9, "2.458004 GHz is above 2.458 GHz"),
    ],
)
def test_a_near_miss_does_not_read_as_its_limit(unit, value, limit, words):
    check = check_value(Limit(name="x", maximum=limit), unit, value, None, Decision())
    assert reason_of(Judgement("fail", (check,))) == f"x {words}"


def test_a_sync_makes_no_folder_in_place_of_a_server(shift, tmp_path):
    with pytest.raises(StationError, match="no folder"):
        sync_results(shift, tmp_path / "server" / "antennas")
    assert not (tmp_path / "server").exists()


def test_under_a_sloping_limit_the_margin_is_the_figure(db):
    mask = MatchLimit(name="mask", quantity="return_loss", segments=((2e9, 3e9, 6.0, 12.0),))
    run = make_run(limits={"": Limits(matches=(mask,)).snapshot()})
    store(db, *(make_record(run, str(n), 15, limit=Limit(name="mask", minimum=n)) for n in (7, 9)))
    (figure,) = result_stats(db).figures
    assert (figure.name, figure.minimum, figure.values.tolist()) == ("mask margin", 0, [8, 6])
    assert show_result(db, "9").checks[0].minimum == 9


def test_units_without_a_value_are_owned_up_to(db):
    run = make_run()
    failed = make_record(run, "A", 5)
    odd = [replace(failed.checks[0], value=value) for value in (None, math.inf)]
    store(db, make_record(run, "B"), *(replace(failed, serial=str(c), checks=(c,)) for c in odd))
    stats = result_stats(db)
    assert (stats.figures[0].count, stats.figures[0].failures) == (1, 2)
    assert "no value for 2 of the units" in stats.warnings[0]


def test_the_report_flags_a_drift_where_it_began(db):
    values, run = np.random.default_rng(2).normal(15, 0.3, 120), make_run()
    values[80:] -= 4.7
    store_many(db, [make_record(run, f"<{n}>", v, minute=n) for n, v in enumerate(values.tolist())])
    report = stats_report(result_stats(db))
    names = ["pareto", "histogram-return_loss", "control-return_loss"]
    assert [plot.name for plot in report.plots] == names
    assert "dB around &lt;80&gt; (unit 81)" in render_html(report)


def test_a_yield_with_a_failure_in_it_never_reads_100():
    assert [percent(share) for share in (100, 99.99999, 99.96)] == [
        "100.0 %",
        "99.999 %",
        "99.960 %",
    ]


def test_show_finds_an_attempt_and_says_that_it_was_superseded(shift):
    assert (show_result(shift).serial, show_result(shift, "E").attempt) == ("A", 2)
    report = unit_report(show_result(shift, "E", attempt=1))
    assert report.title == "Test record E"
    assert "Attempt 2 came later" in report.warnings[0]
    assert show_result(shift, "GOLD").kind == "golden"
    with pytest.raises(InputError, match="no such record"):
        show_result(shift, "E", attempt=3)
    store(shift, make_record(make_run(product="horn"), "E"))
    with pytest.raises(InputError, match="--product"):
        show_result(shift, "E")


def test_times_as_people_type_them(shift):
    day = f"{START.astimezone():%Y-%m-%d}"
    assert list_results(shift, since=day, until=day, serial="D")
    assert not list_results(shift, since="8h")
    assert len(list_results(shift, since="2026-03-02 07:00Z")) == 3
    with pytest.raises(InputError, match="not a time"):
        list_results(shift, since="yesterday")


def test_only_units_that_stand_as_passed_get_a_certificate(shift, tmp_path):
    with pytest.warns(UserWarning, match="No certificate for A, E: a later attempt"):
        paths = write_certificates(shift, tmp_path / "out")
    assert [path.name for path in paths] == ["C_2.pdf", "B_2.pdf"]
    text = PdfReader(paths[1]).pages[0].extract_text()
    assert all(part in text for part in ("Test certificate B", "20.00 ± 0.40 dB", "rework", "fail"))
    with pytest.raises(InputError, match="nothing to certify"):
        write_certificates(shift, tmp_path / "E.pdf", serial="E")


def test_judging_again_changes_no_record(shift, tmp_path):
    (tmp_path / "new.toml").write_text('frequency = "2.5 GHz"\nreturn_loss = "15 dB"', "utf-8")
    before = shift.read_bytes()
    again = rejudge_results(shift, tmp_path / "new.toml")
    assert (len(again.results), again.passed_before) == (7, 4)
    assert [each.serial for each in again.results if each.outcome == "pass"] == ["C", "B"]
    assert (shift.read_bytes(), again.warnings) == (before, ())
    store(shift, make_record(make_run(limits={"eu": make_run().limits[""]}), "G", variant="eu"))
    assert "Several products" in rejudge_results(shift, tmp_path / "new.toml").warnings[0]


class TestAwkwardSerials:
    @pytest.fixture(autouse=True)
    def _stored(self, db):
        run = make_run(lot="=cmd|x")
        store(db, *(make_record(run, serial) for serial in AWKWARD_SERIALS))

    def test_csv(self, db, tmp_path):
        (path,) = export_results(db, tmp_path / "out.csv")
        rows = list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig"))))
        assert [row["serial"] for row in rows] == ["007", "'=1+1", *AWKWARD_SERIALS[2:]]
        assert (rows[0]["lot"], rows[0]["return_loss_db"]) == ("'=cmd|x", "15")

    def test_json_and_junit(self, db, tmp_path):
        (path,) = export_results(db, tmp_path / "out.json")
        records = json.loads(path.read_bytes())
        assert tuple(record["serial"] for record in records) == AWKWARD_SERIALS
        assert len(records[0]["measurements"][0]["arrays"]["values"]) == 5
        (path,) = export_results(db, tmp_path / "out.xml")
        cases = ElementTree.parse(path).iter("testcase")
        assert tuple(case.get("name") for case in cases) == AWKWARD_SERIALS

    def test_touchstone(self, db, tmp_path):
        twins = ("_b_", "_B_", "CON", "-rf", "𠀀" * 200)
        store(db, *(make_record(make_run(), serial, minute=1) for serial in twins))
        paths = export_results(db, tmp_path / "out")
        assert {path.parent for path in paths} == {tmp_path / "out"}
        assert len({path.name.casefold() for path in paths}) == len(paths)
        named = tuple(read_trace(path).origin.settings["serial"] for path in paths)
        assert named == AWKWARD_SERIALS + twins
        text = io.StringIO(paths[0].read_text(encoding="ascii"))
        text.name = paths[0].name
        assert np.array_equal(skrf.Network(text).s[:, 0, 0], show_result(db, "007").trace.values)

    def test_html(self, db):
        page = render_html(unit_report(show_result(db, "<b>")))
        assert "&lt;b&gt;" in page
        assert "<b>" not in page


def test_an_export_replaces_nothing_unasked_and_never_the_database(shift, tmp_path):
    for name in ("out.csv", "traces"):
        export_results(shift, tmp_path / name)
        with pytest.raises(InputError, match="--force"):
            export_results(shift, tmp_path / name)
    with pytest.raises(InputError, match="database itself"):
        export_results(shift, shift, format="csv", force=True)
