import contextlib
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from matplotlib.figure import Figure

from antbench.errors import Cancelled, InputError, InstrumentError
from antbench.files.sweep.touchstone.write import write_touchstone
from antbench.instruments.bench import Bench
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from antbench.instruments.vnas.analyser import Analyser
from antbench.jobs.compare import compare
from antbench.jobs.jig import Jig
from antbench.jobs.results import list_results, rejudge_results, show_result
from antbench.measure.jig import LineStopped
from antbench.report.html import render_html
from antbench.report.unit import unit_report
from antbench.version import __version__
from tests.support.jig import SWEEP, TARGET, bench_at, write_bench, write_plan
from tests.support.people import Person

WITH_GAIN = {"steps": SWEEP + ', { kind = "gain" }', "target": TARGET + 'realized_gain = "0 dBi"'}
DOUBTFUL = 'decision = "conditional"\nuncertainty.directivity = "18.5 dB"\n'
GOLDEN = '[golden]\nserial = "GOLD"\n'
NOISE = np.random.default_rng(1)


class Line:
    """A jig on a simulated bench whose next sweeps the test can spoil."""

    def __init__(self, folder, exits):
        self.folder, self.db, self._exits = folder, folder / "line.db", exits
        self.spoilers = []

    def open(self, rest="", *, bench="sim", options=(), **plan):
        self.operator = Person()
        self.bench = self._exits.enter_context(Bench(bench, self.operator))
        plan = write_plan(self.folder, rest, **plan)
        return self._exits.enter_context(Jig(plan, bench=self.bench, db=self.db, **dict(options)))

    def stored(self, kind="unit"):
        return [(each.serial, each.outcome) for each in list_results(self.db, kind=kind)]


@pytest.fixture
def line(tmp_path, monkeypatch):
    sweep = Analyser.sweep

    def spoilt_sweep(analyser):
        traces = sweep(analyser)
        if made.spoilers and (spoil := made.spoilers.pop(0)):
            values = spoil(made.bench.simulator.world, traces["S11"].frequency_hz)
            return {"S11": replace(traces["S11"], values=values)}
        return traces

    monkeypatch.setattr(Analyser, "sweep", spoilt_sweep)
    with contextlib.ExitStack() as exits:
        yield (made := Line(tmp_path, exits))


def detuned(world, hertz):
    """With noise, since the same digits twice are those of an analyser that has frozen."""
    return world.antennas.get("test").reflection(hertz * 1.03) + NOISE.normal(0, 1e-4, len(hertz))


def empty(world, hertz):
    return 0.97 * np.exp(-2j * np.pi * hertz * 1e-9)


def broken(world, hertz):
    raise InstrumentError("The analyser is on fire.\0")


def interrupted(world, hertz):
    raise KeyboardInterrupt


def test_a_record_holds_all_that_is_needed_to_trust_it(line):
    names = {"lot": "L7", "station": "S2", "operator_name": "night shift"}
    before = datetime.now(UTC)
    line.open(options=names).test("007")
    record = show_result(line.db, "007")
    assert (record.lot, record.station, record.operator) == tuple(names.values())
    assert before <= record.started_at <= record.finished_at <= datetime.now(UTC)
    assert record.run.plan["steps"] == [
        {"kind": "sweep", "start": 2.3e9, "stop": 2.6e9, "points": 61}
    ]
    assert record.run.limits[""]["resonances"][0]["maximum"] == 2.47e9
    assert record.run.software_version == __version__
    assert record.instruments["vna"]["identity"] == line.bench.vna.identity
    assert record.instruments["vna"]["settings"]["points"] == 61
    assert record.calibration["correction"] == "interpolated"
    assert record.simulated
    truth = line.bench.simulator.world.antennas.get("test", "007").reflection
    assert record.trace.values == pytest.approx(truth(record.trace.frequency_hz), abs=0.02)


@pytest.mark.parametrize(
    ("limit", "verdict", "outcome"),
    [
        ('return_loss = "8 dB"', "pass", "pass"),
        ('return_loss = "30 dB"', "fail", "fail"),
        (DOUBTFUL + 'return_loss = "12 dB"', "conditional pass", "pass"),
        (DOUBTFUL + 'return_loss = "19 dB"', "conditional fail", "fail"),
    ],
)
def test_verdicts_are_those_of_compare(line, limit, verdict, outcome):
    record = line.open(target=f'frequency = "2.44 GHz"\ntolerance = "3 %"\n{limit}').test("A")
    (compared,) = compare([record.trace], line.folder / "target.toml").results
    assert record.checks == compared.checks
    assert (compared.verdict, record.outcome) == (verdict, outcome)


def test_a_failure_gives_its_figures(line):
    line.spoilers = [detuned]
    record = line.open().test("A")
    assert record.outcome == "fail"
    assert record.reason.startswith("frequency 2.36")
    assert "GHz is below 2.41 GHz; return_loss " in record.reason


def test_a_sweep_that_misses_a_limit_is_no_failure_of_the_antenna(line):
    target = TARGET + '[[band]]\nstart = "5.1 GHz"\nstop = "5.2 GHz"\nvswr = 2'
    record = line.open(steps='{ kind = "sweep" }', target=target).test("A")
    assert record.outcome == "error"
    assert "covers only" in record.reason


def test_instruments_stay_open(line):
    jig = line.open()
    assert not line.bench.opened
    jig.test("A")
    analyser, line.spoilers = line.bench.vna, [detuned, empty]
    assert [jig.test(serial).outcome for serial in "BCD"] == ["fail", "error", "pass"]
    assert line.bench.vna is analyser


@pytest.mark.parametrize(
    ("policy", "outcome"), [("error", "error"), ("judge", "fail"), ("ask", "fail")]
)
def test_an_empty_fixture(line, policy, outcome):
    line.spoilers = [empty]
    record = line.open(f'fixture.when_empty = "{policy}"').test("A")
    assert (record.outcome, "empty" in record.reason) == (outcome, outcome == "error")
    assert record.trace is not None


def test_without_a_sweep_an_empty_fixture_shows_in_the_gain(line):
    bench = write_bench(line.folder, '[simulation]\nrealized_gain = "-35 dBi"')
    target = 'frequency = "2.44 GHz"\nrealized_gain = "0 dBi"'
    record = line.open(bench=bench, steps='{ kind = "gain", via = "vna" }', target=target).test("A")
    assert (record.outcome, "looks empty" in record.reason) == ("error", True)


def test_each_retry_is_an_attempt_of_its_own(line):
    jig = line.open("[retry]\non_error = 1\non_fail = 1")
    line.spoilers = [broken, detuned]
    assert jig.test("A").attempt == 3
    line.spoilers = [detuned] * 3
    assert jig.test("B").attempt == 2
    assert [outcome for _, outcome in line.stored()] == ["error", "fail", "pass", "fail", "fail"]
    assert line.operator.instructions == ["Reseat A.", "Reseat B."]
    tally = jig.running_yield()
    assert (tally.first_pass_yield_pct, tally.final_yield_pct) == (0, 50)


def test_a_unit_cannot_be_tested_until_it_passes(line):
    rules, line.spoilers = "[retry]\non_fail = 5\nmax_failures = 2", [detuned] * 2
    assert line.open(rules).test("A").attempt == 2
    with pytest.raises(InputError, match="as often as the plan allows"):
        line.open(rules).test("A")


def test_a_run_of_failed_units_stops_the_line(line):
    jig = line.open("stop.consecutive_failures = 2")
    line.spoilers = [detuned, None, detuned, detuned, empty, detuned]
    for serial in "ABCCDE":
        assert jig.stop_reason is None
        jig.test(serial)
    with pytest.raises(LineStopped, match="2 units failed in a row"):
        jig.test("F")
    assert len(line.stored()) == 6
    jig.resume()
    assert jig.test("F").outcome == "pass"


def test_a_run_of_errors_stops_the_line(line):
    line.spoilers = [broken, None, broken, broken]
    with pytest.raises(LineStopped, match=r"2 tests in a row.*on fire"):
        line.open("stop.consecutive_errors = 2").run("ABCDE")
    assert [outcome for _, outcome in line.stored()] == ["error", "pass", "error", "error"]


def test_an_uncalibrated_analyser_gives_no_verdict(line):
    jig = line.open(bench=write_bench(line.folder, "[simulation]\ncalibrated = false"))
    assert jig.test("A").outcome == "error"
    assert "calibration is off" in jig.stop_reason


@pytest.mark.parametrize(
    ("age_h", "complaint"), [(23, None), (25, "25.0 h old"), (None, "no date")]
)
def test_the_calibration_s_age(line, age_h, complaint):
    bench = write_bench(line.folder, "[simulation]\n[instruments]\nvna.driver = 'rs'")
    jig = line.open('stop.calibration_age = "24 h"', bench=bench)
    made = datetime.now() - timedelta(hours=age_h or 0)
    line.bench.simulator.device("vna").calibrated_at = f"{made:%m/%d/%y,%H:%M:%S}" if age_h else ""
    record = jig.test("A")
    assert record.outcome == ("error" if complaint else "pass")
    assert complaint in jig.stop_reason if complaint else record.calibration["calibrated_at"]


def test_ctrl_c_is_stored_as_aborted_and_is_not_swallowed(line):
    jig, line.spoilers = line.open(), [interrupted]
    assert jig.test("A").outcome == "aborted"
    with pytest.raises(Cancelled):
        jig.test("B")
    assert line.stored() == [("A", "aborted")]
    assert not line.bench.opened


def test_the_golden_unit_is_checked_once_a_shift_and_counts_in_no_yield(line):
    jig = line.open(GOLDEN)
    jig.run("AB")
    assert line.operator.instructions == ["Mount the golden unit, GOLD.", "Mount A."]
    assert jig.running_yield().attempts == 2
    line.open(GOLDEN).test("C")
    assert len(line.stored("golden")) == 1
    line.open(GOLDEN, options={"new_shift": True}).test("D")
    line.open(GOLDEN, options={"station": "another"}).test("E")
    line.open(GOLDEN + 'every = "1 us"').run("FG")
    assert line.stored("golden") == [("GOLD", "pass")] * 5


def test_a_failed_golden_unit_stops_the_line_until_it_passes(line):
    jig = line.open(GOLDEN)
    jig.test("A")
    line.spoilers = [detuned, detuned]
    assert jig.test("GOLD").kind == "golden"
    for stopped in (jig, line.open(GOLDEN)):
        with pytest.raises(LineStopped, match="golden unit failed: frequency"):
            stopped.test("B")
    assert line.stored() == [("A", "pass")]
    jig.resume()
    assert jig.test("B").outcome == "pass"


def test_a_golden_unit_that_could_not_be_measured_lets_no_unit_pass(line):
    jig, line.spoilers = line.open(GOLDEN), [empty]
    assert [jig.test("A").outcome for _ in range(2)] == ["error", "pass"]
    assert line.stored("golden") == [("GOLD", "error"), ("GOLD", "pass")]


def test_a_lossy_cable_improves_the_golden_units_match_and_its_reference_shows_it(line):
    write_touchstone(line.folder / "gold.s1p", line.open().test("GOLD").trace, overwrite=True)
    jig = line.open(GOLDEN + 'reference = "gold.s1p"')
    assert jig.test("GOLD").checks[-1].value < 0.01
    line.spoilers = [
        lambda world, hertz: 0.9 * world.antennas.get("test", "GOLD").reflection(hertz)
    ]
    failed = [check.name for check in jig.test("GOLD").checks if check.verdict == "fail"]
    assert failed == ["golden_difference"]
    assert jig.stop_reason


@pytest.mark.parametrize("via", ["meter", "vna"])
def test_the_standard_is_measured_once_a_shift(line, via):
    plan = WITH_GAIN | {"steps": f'{SWEEP}, {{ kind = "gain", via = "{via}" }}'}
    jig = line.open(**plan)
    records = [jig.test("A"), jig.test("B")]
    assert line.operator.instructions[-1] == "Mount A."
    records.append(line.open(**plan).test("C"))
    assert line.operator.instructions == []
    assert len(line.stored("standard")) == 1
    world = line.bench.simulator.world
    assert world.carrier is None
    for record in records:
        truth = world.antennas.get("test", record.serial).realized_gain_dbi(np.array([2.44e9]))
        assert record.checks[-1].value == pytest.approx(truth[0], abs=record.checks[-1].uncertainty)
    standard = show_result(line.db, kind="standard")
    page = render_html(unit_report(standard))
    assert "Reading of the standard" in page
    assert f"{standard.measurements[0].arrays['level_db'].mean():.2f} dB" in page
    assert "Standard antenna read" in dict(unit_report(records[2]).sections[-1].blocks[0].rows)


def test_a_certificate_plots_the_trace_that_was_judged(line):
    record = line.open(target='frequency = "2.44 GHz"\nvswr = 3\nimpedance = "75 ohm"').test("A")
    ohm = 50 * (1 + record.trace.values) / (1 - record.trace.values)
    unit_report(record).plots[0].draw(figure := Figure())
    drawn = max((each.get_ydata() for each in figure.axes[0].lines), key=len)
    assert drawn == pytest.approx(-20 * np.log10(np.abs((ohm - 75) / (ohm + 75))))


def test_the_standard_is_measured_again_when_due_or_when_the_bench_differs(line):
    line.open(**WITH_GAIN).test("A")
    line.open(bench=write_bench(line.folder, "[simulation]\nseed = 2"), **WITH_GAIN).test("B")
    steps = SWEEP + ', { kind = "gain", standard_every = "1 us" }'
    line.open(**WITH_GAIN | {"steps": steps}).run("CD")
    assert len(line.stored("standard")) == 4


def test_a_swapped_instrument_outdates_the_standard(line):
    jig = line.open(**WITH_GAIN)
    jig.test("A")
    line.bench.meter.identity += " another"
    record = jig.test("B")
    assert [each.kind for each in record.measurements] == ["sweep", "gain"]
    assert (record.outcome, len(line.stored("standard"))) == ("pass", 2)


def test_variants_have_their_own_limits_and_share_the_standard(line):
    (line.folder / "strict.toml").write_text(TARGET + 'realized_gain = "9 dBi"', encoding="utf-8")
    variants = """
        variants.plain.serial_pattern = 'P.*'
        variants.strict = { serial_pattern = 'S.*', target = "strict.toml" }
    """
    jig = line.open(variants, **WITH_GAIN)
    records = [jig.test("P1"), jig.test("S1")]
    assert [(each.variant, each.outcome) for each in records] == [
        ("plain", "pass"),
        ("strict", "fail"),
    ]
    assert len(line.stored("standard")) == 1


def test_all_steps_judged_again_come_out_the_same_though_the_table_was_left_turned(line):
    steps = (
        SWEEP + ', { kind = "gain" }, { kind = "pattern", step = "15 deg", planes = ["E", "H"] }'
    )
    target = WITH_GAIN["target"] + '\nbeamwidth = { min = "50 deg", max = "130 deg" }'
    jig = line.open(steps=steps, target=target)
    first = jig.test("A")
    line.bench.positioner.start_move(replace(line.bench.positioner.position(), azimuth_deg=120))
    line.bench.simulator.world.wait(600)
    second = jig.test("A")
    assert [each.kind for each in first.measurements] == ["sweep", "gain", "cut", "cut"]
    assert [check.verdict for check in first.checks + second.checks] == ["pass"] * 8
    again = rejudge_results(line.db, line.folder / "target.toml").results
    assert [each.checks for each in again] == [first.checks, second.checks]
    assert "Radiation pattern" in render_html(unit_report(first))


def test_a_failed_unit_may_skip_its_remaining_steps(line):
    jig = line.open("stop.skip_after_failure = true", **WITH_GAIN)
    jig.prepare()
    line.spoilers = [detuned]
    record = jig.test("A")
    assert (record.outcome, [each.kind for each in record.measurements]) == ("fail", ["sweep"])
    assert "gain" not in record.reason


def test_prompts_and_questions_reach_the_operator(tmp_path):
    steps = f'{{ kind = "prompt", message = "Close the lid." }}, {SWEEP}, '
    steps += '{ kind = "prompt", question = "Label straight?", name = "label" }'
    operator, plan = Person("Y", "SN2", "no"), write_plan(tmp_path, steps=steps)
    with (
        serve(make_device("vna", "pna", World())) as server,
        Jig(plan, bench=bench_at(tmp_path, server), db=tmp_path / "x.db", operator=operator) as jig,
    ):
        records = [jig.test("A"), jig.test("B")]
    assert [(each.outcome, each.reason) for each in records] == [
        ("pass", ""),
        ("fail", "label: Label straight? No"),
    ]
    assert operator.instructions == ["Close the lid."] * 2


def test_a_gain_step_does_not_cost_the_next_unit_the_analyser_s_own_sweep(line):
    jig = line.open(**WITH_GAIN | {"steps": '{ kind = "sweep" }, { kind = "gain", via = "vna" }'})
    assert [len(jig.test(serial).trace.values) for serial in "AB"] == [401, 401]
