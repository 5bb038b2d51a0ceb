import numpy as np
import pytest

from antbench.errors import InputError
from antbench.jobs.results import gauge_study, result_stats
from tests.support.jig import TARGET
from tests.support.records import make_record, make_run, store
from tests.support.station import antenna

READINGS = 11 + np.random.default_rng(1).normal(0, 1, (10, 3, 3))


def stored(db, readings):
    runs = [make_run(operator=f"operator {number}") for number in range(3)]
    records = [
        make_record(runs[operator], f"SN{unit}", value, minute=minute)
        for minute, ((unit, operator, _), value) in enumerate(np.ndenumerate(readings))
        if np.isfinite(value)
    ]
    store(db, *records)
    return db


def test_passes_and_failures_alike_are_the_study_s_readings(run, run_json, tmp_path):
    db = stored(tmp_path / "x.db", READINGS)
    study = gauge_study(db)
    assert (READINGS.min() < 10, study.warnings) == (True, ())
    assert np.array_equal(study.figures[0].values, READINGS)
    printed = run_json("results", "gauge", "--db", db, "--report", "gauge.html")
    assert printed["figures"][0]["grr_tolerance_pct"] == study.figures[0].grr_tolerance_pct
    page = (tmp_path / "gauge.html").read_text("utf-8")
    assert all(words in page for words in ("ANOVA", "Sources of spread", "Readings of"))


def test_a_unit_with_a_missing_try_is_left_out_and_that_is_said(tmp_path):
    readings = READINGS.copy()
    readings[4, 1, 2] = np.nan
    study = gauge_study(stored(tmp_path / "x.db", readings))
    assert np.array_equal(study.figures[0].values, np.delete(READINGS, 4, axis=0))
    assert "8 of 89 readings are left out" in study.warnings[0]


def test_without_repeats_there_is_no_study(tmp_path):
    with pytest.raises(InputError, match="needs at least 2 units"):
        gauge_study(stored(tmp_path / "x.db", READINGS[:, :, :1]))


def test_a_band_that_runs_off_the_sweep_is_no_width_in_statistics(start, hands, station):
    jig = start(target=TARGET + 'bandwidth = "20 MHz"')
    records = [hands.test(jig, f"SN{q}", antenna(q=q)) for q in (25, 26, 27, 4)]
    assert [each.outcome for each in records] == ["pass"] * 4
    stats = result_stats(station.db)
    (width,) = (each for each in stats.figures if each.name == "bandwidth")
    assert width.capability.mean == pytest.approx(np.mean([r.checks[2].value for r in records[:3]]))
    assert any("bandwidth" in each and "sweep" in each for each in stats.warnings)
