"""Ways in which a bad unit might come to pass, or to get a certificate."""

import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest

from antbench.errors import InputError, StationError
from antbench.jobs import jig_records
from antbench.jobs.compare import compare
from antbench.jobs.jig import Jig
from antbench.jobs.results import list_results, rejudge_results, result_stats, show_result
from antbench.jobs.results_export import export_results, write_certificates
from antbench.report.html import render_html
from antbench.report.unit import unit_report
from tests.support.jig import SWEEP, TARGET, write_plan
from tests.support.station import GOLDEN, WITH_GAIN, antenna, behind_cable, resistor

VSWR = 'frequency = "2.44 GHz"\nvswr = 2\n'
POOR = antenna(ohm=125)


def golden_checks(station):
    return [each.outcome for each in list_results(station.db, kind="golden")]


def certified(station, hands):
    paths = write_certificates(station.db, station.folder / "out", format="html", operator=hands)
    return [path.stem for path in paths]


def test_a_unit_read_as_the_first_standard_gets_no_verdict(start, hands, station):
    jig, hands.mounts_standard = start(**WITH_GAIN), False
    record = hands.test(jig, "A", gain_dbi=-6.9)
    assert (record.outcome, "reads just as the standard" in jig.stop_reason) == ("error", True)
    hands.mounts_standard = True
    record = hands.test(start(**WITH_GAIN), "A", gain_dbi=-6.9)
    assert (record.outcome, record.checks[-1].value) == ("fail", pytest.approx(-6.9, abs=0.1))


@pytest.mark.parametrize(
    ("left_in_dbi", "finding"),
    [(3.0, "-5.0 dB from its last reading"), (7.4, "just as the unit A")],
)
def test_a_unit_left_in_the_standard_s_place_stops_the_line(start, hands, left_in_dbi, finding):
    jig = start(**WITH_GAIN)
    assert hands.test(jig, "A", gain_dbi=left_in_dbi).outcome == "pass"
    jig.resume()
    hands.mounts_standard = False
    with pytest.raises(StationError, match=finding):
        jig.prepare()
    assert hands.test(jig, "B", gain_dbi=-6.9).outcome == "error"
    assert jig.stop_reason


def test_a_range_that_was_moved_on_purpose_takes_a_new_baseline(start, hands, station):
    hands.test(start(**WITH_GAIN), "A")
    station.mount_standard = lambda: station.mount(resistor(0.1), 6.0)
    jig = start(options={"new_shift": True}, **WITH_GAIN)
    assert "--new-baseline" in hands.test(jig, "B", gain_dbi=1.0).reason
    jig.resume(new_baseline=True)
    assert hands.test(jig, "B", gain_dbi=1.0).checks[-1].value == pytest.approx(3.0, abs=0.1)


def test_the_standard_left_in_the_fixture_does_not_pass_as_a_unit(start, hands, station):
    plan = {
        "steps": '{ kind = "gain", via = "vna" }',
        "target": VSWR[:23] + 'realized_gain = "0 dBi"',
    }
    jig = start(**plan)
    hands.test(jig, "A")
    jig.resume()
    hands.answers = ["n"]
    assert "Take the standard out" in hands.test(jig, "B", gain_dbi=8.0).reason


@pytest.mark.parametrize("restarts", [True, False])
def test_a_wrong_calibration_makes_the_golden_unit_due(start, hands, station, restarts):
    station.calibrate()
    jig = start(GOLDEN, target=VSWR)
    assert [hands.test(jig, "A").outcome, hands.test(jig, "B", POOR).outcome] == ["pass", "fail"]
    if restarts:
        start.end()
        station.calibrate(load=0.15)
        jig = start(GOLDEN, target=VSWR)
    else:
        jig._bench.close()
        station.calibrate(load=0.15)
    # Under that calibration the golden unit still meets its limit, and so would B.
    with pytest.raises(StationError, match=r"golden_difference.*held.*\(1\): A\."):
        hands.test(jig, "B", POOR)
    assert golden_checks(station) == ["pass", "fail"]
    start.end()
    station.calibrate()
    assert hands.test(start(GOLDEN, target=VSWR), "B", POOR).outcome == "fail"


@pytest.mark.parametrize("change", ["nothing", "analyser", "bench file", "power"])
def test_any_change_of_the_station_makes_the_golden_unit_due(start, hands, station, change):
    hands.test(start(GOLDEN), "A")
    start.end()
    if change == "analyser":
        station.analyser.identity += ".1"
    elif change == "bench file":
        station.describe("averages = 2")
    elif change == "power":
        station.analyser.receive(b"SOUR1:POW -17\n")
    assert hands.test(start(GOLDEN), "B").outcome == "pass"
    assert len(golden_checks(station)) == (1 if change == "nothing" else 2)
    assert [each.serial for each in list_results(station.db)] == ["A", "B"]


def test_passes_before_a_failed_golden_unit_are_held_until_they_pass_again(start, hands, station):
    jig, db = start(GOLDEN), station.db
    hands.test(jig, "A")
    hands.test(jig, "GOLD", hands.golden[0])
    for serial in "BC":
        hands.test(jig, serial)
    hands.test(jig, "D", POOR)
    hands.test(jig, "GOLD", POOR)
    assert "(2): B, C." in jig.stop_reason
    assert [each.serial for each in list_results(db, held=True)] == ["B", "C"]
    assert [each.serial for each in jig.recent if each.held] == ["C", "B"]
    assert result_stats(db).held == 2
    page = render_html(unit_report(show_result(db, "B")))
    assert "PASS, BUT HELD" in page
    assert "Test certificate" not in page
    for suffix in ("csv", "json", "xml"):
        export_results(db, station.folder / f"all.{suffix}")
    with (station.folder / "all.csv").open(encoding="utf-8-sig") as file:
        assert [row["held"] for row in csv.DictReader(file)] == ["false", "true", "true", "false"]
    exported = json.loads((station.folder / "all.json").read_bytes())
    assert [each["held"] for each in exported] == [False, True, True, False]
    assert ElementTree.parse(station.folder / "all.xml").getroot().get("errors") == "2"

    jig.resume()
    hands.test(jig, "C")
    assert certified(station, hands) == ["A_1", "C_2"]
    assert "No certificate for B: the station failed" in hands.warnings[-1]


def test_a_unit_that_later_reads_as_open_loses_its_certificate(start, hands, station):
    jig = start()
    for serial in "AB":
        hands.test(jig, serial)
    assert certified(station, hands) == ["A_1", "B_1"]
    assert hands.test(jig, "A", resistor(0.99)).outcome == "error"
    assert certified(station, hands) == ["B_1"]
    assert "no longer stand: A_1.html" in hands.warnings[-1]
    with pytest.raises(InputError, match="nothing to certify"):
        write_certificates(station.db, station.folder / "A.pdf", serial="A", outcome="pass")
    assert "Test certificate" not in render_html(
        unit_report(show_result(station.db, "A", attempt=1))
    )


@pytest.mark.parametrize("points", [7, 401])
@pytest.mark.parametrize(
    "gamma",
    [resistor(0), resistor(0.02, 3e-9), resistor(0.2), resistor(0.25, 8e-9)],
    ids=["load", "load behind a cable", "75 ohm", "open behind a 6 dB pad"],
)
def test_what_is_matched_but_no_antenna_is_an_error(start, hands, station, gamma, points):
    record = hands.test(start(target=VSWR, steps=SWEEP.replace("61", str(points))), "A", gamma)
    assert (record.outcome, "looks empty" in record.reason) == ("error", True)
    assert show_result(station.db, "A").cautions[0].kind == "no_antenna"


def test_a_load_with_ripple_is_no_antenna_but_a_wide_band_one_is(start, hands):
    def rippling(hertz):
        return resistor(0.05, 1e-9)(hertz) + resistor(0.04, 2.5e-9)(hertz)

    jig = start(target=VSWR)
    assert "like that of a 50 Ω load" in hands.test(jig, "A", rippling).reason
    assert hands.test(jig, "B", antenna(ohm=50, q=2)).outcome == "pass"


def test_a_sweep_that_is_matched_throughout_says_that_a_load_would_pass(start, hands):
    def padded(hertz):
        return resistor(0.2, 1e-9)(hertz) + resistor(0.09, 0.1e-9)(hertz)

    for rule, gamma, warned in (
        ("", padded, True),
        ("", antenna(), False),
        ('fixture.when_load = "judge"', antenna(ohm=50, q=2), False),
    ):
        record = hands.test(start(rule, target=VSWR), "A", gamma)
        assert any("cannot be told from an antenna" in each for each in record.warnings) == warned


def test_a_sweep_too_short_to_show_a_load_says_so(start, hands):
    steps = '{ kind = "sweep", start = "2.44 GHz", stop = "2.44 GHz", points = 1 }'
    for target, warned in ((VSWR, True), (VSWR.replace("= 2", "= { min = 1.02, max = 2 }"), False)):
        record = hands.test(start(steps=steps, target=target), "A")
        assert any("cannot be told from an antenna" in each for each in record.warnings) == warned


@pytest.mark.parametrize(
    ("rule", "target", "outcome"),
    [
        ('fixture.when_load = "judge"', "", "pass"),
        ('fixture.when_load = "ask"', "", "fail"),
        ('fixture = { when_empty = "judge", when_load = "error" }', "", "error"),
        ("", 'expected_cautions = ["no_antenna"]', "pass"),
        ('fixture.when_load = "judge"', 'return_loss = { min = "9 dB", max = "40 dB" }', "fail"),
    ],
)
def test_a_plan_may_treat_a_load_otherwise(start, hands, rule, target, outcome):
    hands.answers = ["y"]
    assert hands.test(start(rule, target=VSWR + target), "A", resistor(0)).outcome == outcome


@pytest.mark.parametrize(
    ("target", "option", "outcome"),
    [
        ("", None, "pass"),
        ('on_caution = "incomplete"', None, "error"),
        ("", "incomplete", "error"),
        ('on_caution = "incomplete"\nexpected_cautions = ["cable_loss"]', None, "pass"),
    ],
)
def test_cautions_are_stored_and_honoured(start, hands, station, target, option, outcome):
    jig = start(target=VSWR + target, options={"on_caution": option})
    record = hands.test(jig, "A", behind_cable(POOR))
    (compared,) = compare(record.trace, station.folder / "target.toml", on_caution=option).results
    assert (record.outcome, record.checks) == (outcome, compared.checks)
    assert [each.kind for each in compared.cautions] == ["cable_loss"]
    stored = show_result(station.db, "A")
    assert stored.cautions == list_results(station.db)[0].cautions == compared.cautions
    assert "cable_loss" in render_html(unit_report(stored))
    is_doubtful_pass = not (target or option)
    assert result_stats(station.db).cautions == ({"cable_loss": 1} if is_doubtful_pass else {})
    assert hands.test(jig, "B").cautions == ()


@pytest.mark.parametrize(("answer", "outcome"), [("n", "error"), ("y", "pass")])
def test_the_operator_is_asked_whether_the_golden_unit_is_still_in(start, hands, answer, outcome):
    hands.answers = [answer]
    record = hands.test(start(GOLDEN), "A", hands.golden[0])
    assert hands.heard[-1].startswith("A reads just as GOLD did")
    assert (record.outcome, record.may_be_another_antenna) == (outcome, False)


def test_where_nobody_can_be_asked_the_certificate_comes_with_a_warning(hands, station):
    with Jig(write_plan(station.folder), bench=station.bench_file, db=station.db) as jig:
        assert jig.run("AB").passed == 2
    assert certified(station, hands) == ["A_1", "B_1"]
    assert hands.warnings[0].startswith("The sweep of B was just like the one before")
    assert "A may still be in" in (station.folder / "out" / "B_1.html").read_text("utf-8")


@pytest.mark.parametrize(("is_stuck", "outcome"), [(True, "error"), (False, "fail")])
def test_a_stuck_switch_does_not_pass_one_antenna_for_two(start, hands, station, is_stuck, outcome):
    left, right = (SWEEP.replace("{", f'{{ name = "{name}",') for name in ("left", "right"))
    steps = f'{left}, {{ kind = "command", name = "switch" }}, {right}'
    commands = {"switch": lambda unit: None if is_stuck else station.mount(POOR)}
    hands.answers = ["n"]
    record = hands.test(start(steps=steps, options={"commands": commands}), "A")
    assert (record.outcome, "Check the switch" in record.reason) == (outcome, is_stuck)


def test_a_change_that_no_instrument_reports_fails_the_golden_unit(start, hands, station):
    jig = start(GOLDEN, target=VSWR)
    hands.test(jig, "A")
    assert hands.test(jig, "B", behind_cable(POOR, 1.5)).outcome == "pass"
    assert hands.test(jig, "GOLD", behind_cable(hands.golden[0], 1.5)).outcome == "fail"
    assert "(2): A, B." in jig.stop_reason


@pytest.mark.parametrize(
    ("before", "after", "outcome"),
    [("", "cable_loss = '1 dB'", "pass"), ("cable_loss = '1 dB'", "", "fail")],
)
def test_a_bench_file_may_not_flatter_the_golden_unit(
    start, hands, station, before, after, outcome
):
    golden = behind_cable(hands.golden[0], 1.0)
    for vna, expected in ((before, "pass"), (after, outcome)):
        station.describe(vna)
        assert hands.test(start(GOLDEN), "GOLD", golden).outcome == expected


def test_other_points_do_not_fail_the_golden_unit(start, hands):
    for points in ("21", "401", "21"):
        jig = start(GOLDEN, steps=SWEEP.replace("61", points), target=VSWR)
        record = hands.test(jig, "GOLD", behind_cable(antenna(q=15), 0.0))
        assert record.outcome == "pass", record.reason
    assert record.checks[-1].value < 0.005


def test_gains_from_a_standard_that_then_reads_higher_are_held(start, hands, station):
    mount_standard = station.mount_standard
    station.mount_standard = lambda: station.mount(antenna(), -6.9)
    jig = start(**WITH_GAIN)
    assert hands.test(jig, "A", gain_dbi=-5.0).checks[-1].value == pytest.approx(9.9, abs=0.1)
    station.mount_standard = mount_standard
    jig.resume()
    assert hands.test(jig, "B").outcome == "error"
    assert "+14.9 dB from its last reading" in jig.stop_reason
    assert "(1): A." in jig.stop_reason
    assert [each.serial for each in jig.recent if each.held] == ["A"]
    jig.resume(new_baseline=True)
    hands.test(jig, "B")
    assert certified(station, hands) == ["B_2"]


def test_trying_a_wrong_standard_again_and_again_does_not_wear_out_its_history(
    start, hands, monkeypatch
):
    monkeypatch.setattr(jig_records, "_LOADED_AT_ONCE", 2)
    jig = start(**WITH_GAIN)
    hands.test(jig, "A")
    hands.mounts_standard = False
    for _ in range(4):
        jig.resume()
        assert "from its last reading" in hands.test(jig, "B", gain_dbi=-6.9).reason
    assert not any(each.held for each in jig.recent)


def test_another_bench_of_the_same_name_does_not_vouch_for_this_one(start, hands, station):
    jig = start(GOLDEN)
    hands.test(jig, "A")
    jig._bench.close()
    with Jig(jig.plan, bench=station.bench_file, db=station.db, operator=hands) as other:
        assert hands.test(other, "GOLD", hands.golden[0]).outcome == "pass"
    hands.test(jig, "GOLD", POOR)
    assert "(1): A." in jig.stop_reason


def test_a_failed_retest_with_caps_lock_on_is_named_with_the_certificate(start, hands, station):
    jig = start()
    hands.test(jig, "SN1")
    hands.test(jig, "sn1", POOR)
    assert certified(station, hands) == ["SN1_1"]
    assert "under the serial sn1 did not pass" in hands.warnings[-1]


@pytest.mark.parametrize(
    ("retest", "gamma", "is_named"),
    [
        (TARGET, antenna(), False),
        (TARGET.replace("8 dB", "3 dB"), POOR, True),
        (TARGET.replace('return_loss = "8 dB"', ""), POOR, True),
    ],
)
def test_a_retest_under_easier_limits_is_named(start, hands, station, retest, gamma, is_named):
    assert hands.test(start(), "A", POOR).outcome == "fail"
    hands.test(start(target=retest), "A", gamma)
    assert certified(station, hands) == ["A_2"]
    assert ["not under the limits" in each for each in hands.warnings] == [True] * is_named


def test_a_reading_that_is_not_a_number_passes_nothing(start, hands):
    def broken(hertz):
        return np.where(hertz == 2.44e9, np.nan, antenna()(hertz))

    assert hands.test(start(), "A", broken).outcome == "error"


def test_a_lot_s_certificates_name_a_unit_that_passed_again_in_another(start, hands, station):
    for lot, serials in (("L1", "ABB"), ("L2", "A")):
        jig = start(options={"lot": lot})
        for serial in serials:
            hands.test(jig, serial)
    paths = write_certificates(station.db, station.folder, format="html", lot="L1", operator=hands)
    assert [path.stem for path in paths] == ["B_2"]
    assert hands.warnings == ["No certificate for A: the last attempt is outside this selection."]


@pytest.mark.parametrize(("rule", "outcome"), [("warn", "pass"), ("error", "error")])
def test_a_good_unit_that_is_left_in_the_fixture_is_noticed(start, hands, rule, outcome):
    jig, good = start(f'fixture.when_unchanged = "{rule}"'), antenna()
    records = [hands.test(jig, serial, good) for serial in "AAB"]
    records.append(hands.test(jig, "C", antenna(2.4401e9)))
    assert [each.outcome for each in records] == ["pass", "pass", outcome, "pass"]
    noticed = ["reads just as A" in " ".join((r.reason, *r.warnings)) for r in records]
    assert noticed == [False, False, True, False]


def test_an_analyser_that_has_frozen_passes_nothing(start, hands, station):
    jig = start()
    frozen = hands.test(jig, "A").trace.values
    station.analyser_reading = lambda *_, **__: frozen
    outcomes = [hands.test(jig, serial, POOR).outcome for serial in "BCD"]
    assert outcomes == ["error"] * 3


def test_looser_limits_do_not_pass_a_unit_whose_later_steps_were_left_out(start, hands, station):
    steps = SWEEP + ', { kind = "prompt", question = "Label straight?", name = "label" }'
    assert (
        hands.test(start("stop.skip_after_failure = true", steps=steps), "A", POOR).outcome
        == "fail"
    )
    (loose := station.folder / "loose.toml").write_text(TARGET.replace("8 dB", "3 dB"), "utf-8")
    assert rejudge_results(station.db, loose).results[0].outcome == "error"
