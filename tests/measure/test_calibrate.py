import json
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from antbench.config.bench import BenchFile, Instruments, VnaConnection
from antbench.config.cal_kit import CalKit, Open, Short
from antbench.config.simulation import Simulation
from antbench.errors import InputError
from antbench.files.calibration import read_calibration
from antbench.instruments.bench import Bench
from antbench.instruments.catalogue import drivers
from antbench.instruments.roles import Setup, SweepSettings
from antbench.jobs.calibrate import calibrate
from antbench.jobs.sweep import sweep
from tests.support.people import Person

SWEEP = {"start": "2.2GHz", "stop": "2.7GHz", "points": 101}
BOTH = SweepSettings(parameters=("S11", "S21"))


def raw_bench(path=None, driver="pna", calibrated=False, **keys):
    vna = VnaConnection(driver=driver, calibration=path and str(path), **keys)
    file = BenchFile(instruments=Instruments(vna=vna), simulation=Simulation(calibrated=calibrated))
    return Bench(file, Person())


def with_hands(bench, mistakes):
    """Mount mistakes[name], one after another, when told to mount `name`."""
    arrange = bench.arrange

    def fumble(setup, instruction):
        instead = mistakes.get(setup.mounted)
        arrange(replace(setup, mounted=instead.pop(0)) if instead else setup, instruction)

    bench.arrange = fumble
    return bench


@pytest.fixture
def saved(tmp_path):
    with raw_bench() as bench:
        calibrate(bench, out=tmp_path / "cal.json", through=True, **SWEEP)
    return tmp_path / "cal.json"


def edit(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


@pytest.mark.parametrize("driver", [driver.name for driver in drivers("vna")])
def test_it_removes_the_error_terms_of_every_analyser(tmp_path, driver):
    with raw_bench(tmp_path / "cal.json", driver, if_bandwidth_hz=1e3) as bench:
        calibrate(bench, out=tmp_path / "cal.json", through=True, **SWEEP)
        bench.arrange(Setup(), None)
        bench.vna.configure(BOTH)
        sweep, raw, world = bench.vna.sweep(), bench.vna.raw.sweep(), bench.simulator.world
    axis = sweep["S11"].frequency_hz
    assert (len(axis), axis[0], axis[-1]) == (101, 2.2e9, 2.7e9)
    assert np.abs(raw["S11"].values - world.reflection(axis)).max() > 0.5
    assert sweep["S11"].values == pytest.approx(world.reflection(axis), abs=3e-3)
    assert sweep["S21"].values == pytest.approx(world.transmission(axis), abs=1e-3)
    assert sweep["S11"].origin.correction == "on"
    assert sweep["S11"].origin.settings["calibration"] == "cal.json"
    assert not any("calibrat" in warning.lower() for warning in sweep["S11"].warnings)


def test_another_grid_inside_the_span_is_interpolated(saved):
    with raw_bench(saved) as bench:
        bench.vna.configure(SweepSettings(2.3012e9, 2.6e9, 333))
        trace = bench.vna.sweep()["S11"]
        truth = bench.simulator.world.reflection(trace.frequency_hz)
    assert trace.origin.correction == "interpolated"
    assert trace.values == pytest.approx(truth, abs=3e-3)


def test_a_coarse_calibration_is_warned_about_when_interpolated(tmp_path):
    with raw_bench(tmp_path / "cal.json") as bench:
        calibrate(bench, out=tmp_path / "cal.json", **SWEEP | {"points": 6})
        assert "undersampled" in [each.kind for each in sweep(bench, points=201).cautions]


@pytest.mark.parametrize(
    ("changes", "settings", "message"),
    [
        ({}, SweepSettings(2.1e9, 2.6e9), "covers 2.2 GHz to 2.7 GHz, not 2.1 GHz to 2.6 GHz"),
        ({"driver": "ena"}, SweepSettings(), "Calibrate this one"),
        ({"port": 2}, SweepSettings(), "not on port 2"),
        ({"calibrated": True}, SweepSettings(), "own correction off"),
    ],
)
def test_it_is_refused_where_it_does_not_hold(saved, changes, settings, message):
    with raw_bench(saved, **changes) as bench, pytest.raises(InputError, match=message):
        bench.vna.configure(settings)
        bench.vna.sweep()


def test_one_on_top_of_the_analysers_own_says_so_at_every_sweep(tmp_path):
    with raw_bench(tmp_path / "cal.json", calibrated=True) as bench:
        calibrate(bench, out=tmp_path / "cal.json", **SWEEP)
        assert "sits on top" in bench.vna.sweep()["S11"].warnings[-1]


def test_s21_needs_a_through(tmp_path):
    with raw_bench(tmp_path / "cal.json") as bench:
        calibrate(bench, out=tmp_path / "cal.json", **SWEEP)
        with pytest.raises(InputError, match="--through"):
            bench.vna.configure(BOTH)


def test_an_old_one_is_warned_about(saved):
    then = (datetime.now().astimezone() - timedelta(days=3, hours=1)).isoformat()
    edit(saved, lambda content: content["origin"].update(taken_at=then))
    with raw_bench(saved) as bench:
        assert "3 days old" in bench.vna.sweep()["S11"].warnings[-1]
    with raw_bench(saved, calibration_age_s=4 * 86400.0) as bench:
        assert bench.vna.sweep()["S11"].warnings == ()


@pytest.mark.parametrize(
    ("mistakes", "message"),
    [
        ({"open": ["short"], "short": ["open"]}, "open and the short seem to have been swapped"),
        ({"open": ["load"], "load": ["open"]}, "load seems to have been swapped"),
        ({"short": ["load"], "load": ["short"]}, "load seems to have been swapped"),
        ({"open": ["short"], "short": ["load"], "load": ["open"]}, "load seems"),
        ({"open": ["load"], "short": ["open"], "load": ["short"]}, "load seems"),
        ({"short": ["open"] * 3}, "short and the open read alike"),
        ({"through": ["load"] * 3}, "No signal passes"),
        ({"nothing": ["load"]}, "something was connected"),
    ],
)
def test_a_wrong_standard_is_noticed_and_nothing_is_saved(tmp_path, mistakes, message):
    with with_hands(raw_bench(), mistakes) as bench, pytest.raises(InputError, match=message):
        calibrate(bench, out=tmp_path / "cal.json", through=True, **SWEEP)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("delay_ps", [0, 10, 30])
def test_standards_that_are_not_the_kits_are_warned_about(tmp_path, delay_ps):
    kit = CalKit(open=Open(delay_s=delay_ps * 1e-12), short=Short(delay_s=delay_ps * 1e-12))
    with raw_bench() as bench:
        made = calibrate(bench, out=tmp_path / "cal.json", kit=kit, **SWEEP)
    assert ["reads 30 ps away" in each for each in made.warnings] == [True] * (delay_ps == 30)


def test_a_v2_sweeps_the_span_that_it_was_calibrated_over(tmp_path):
    with raw_bench(tmp_path / "cal.json", "nanovna-v2") as bench:
        calibrate(bench, out=tmp_path / "cal.json", start="1MHz", stop="30MHz", points=100)
        bench.vna.configure(SweepSettings(1e6, 30e6, 100))
        assert bench.vna.sweep()["S11"].origin.correction == "on"


def test_a_repeated_standard_is_asked_for_again(tmp_path, saved):
    with with_hands(raw_bench(), {"load": ["short"]}) as bench:
        again = calibrate(bench, out=tmp_path / "again.json", **SWEEP)
    assert bench.operator.warnings == ["The load reads the same as the short did."]
    expected = read_calibration(saved).terms.directivity
    assert again.terms.directivity == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: content.update(version=2), "Upgrade antbench"),
        (lambda content: content.update(format="other"), "not a whole file"),
        (lambda content: content["terms"]["directivity"].pop(), "differ in length"),
        (lambda content: content["origin"].update(taken_at=None), "not a whole file"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(saved, change, message):
    edit(saved, change)
    with pytest.raises(InputError, match=message):
        read_calibration(saved)


def test_the_command_never_replaces_a_calibration_unasked(run, run_json):
    result = run_json("calibrate", "--bench", "sim", "--out", "cal.json")
    assert (result["points"], result["through"], result["simulated"]) == (401, False, True)
    refused = run("calibrate", "--bench", "sim", "--out", "cal.json", code=2)
    assert "--force" in refused.stderr
    assert "OPEN" not in refused.stderr


def test_one_on_top_of_a_correction_of_unknown_span_settles_that_doubt(tmp_path):
    with raw_bench(tmp_path / "cal.json", calibrated=True, driver="ena") as bench:
        assert "sits on top" in calibrate(bench, out=tmp_path / "cal.json", **SWEEP).warnings[-1]
        trace = bench.vna.sweep()["S11"]
    assert (trace.origin.correction, "correction_note" in trace.origin.settings) == ("on", False)
    assert "calibrated_span" not in " ".join(trace.warnings)
