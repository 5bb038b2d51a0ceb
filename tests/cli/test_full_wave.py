"""From `design --tune` to the diagnosis of a board, with a stand-in for the solver."""

from pathlib import Path

import pytest
from pytest import approx

from antbench.config.target import load_target
from antbench.design.patch.predict import predict_s11
from antbench.files.sweep.touchstone.write import touchstone_text
from tests.support.full_wave import on_laminate, stand_in

DESIGN = ("design", "--freq", "2.44GHz")


def longer(patch):
    """A solver that finds every patch 1.5 % larger than the closed form does."""
    return patch.resized(1.015 * patch.side_m)


@pytest.mark.parametrize("feed", ["proximity", "probe", "edge"])
def test_a_check_leaves_the_design_alone_and_says_where_it_lands(run_json, monkeypatch, feed):
    stand_in(monkeypatch, longer)
    plain, checked = (run_json(*DESIGN, "--feed", feed, *flag) for flag in ([], ["--full-wave"]))
    assert (checked["side_m"], checked["feed"]) == (plain["side_m"], plain["feed"])
    solved, predicted = checked["full_wave"], checked["predicted"]
    assert solved["frequency_hz"] / predicted["frequency_hz"] == approx(0.986, abs=0.002)
    assert solved["bandwidth_hz"] == approx(predicted["bandwidth_hz"], rel=0.1)
    assert solved["s11_db"] < -15 and solved["tuning"] is None and checked["simulated"]


def test_a_board_is_diagnosed_against_the_tuned_full_wave(run, run_json, monkeypatch):
    stand_in(monkeypatch, longer)
    shown = run(*DESIGN, "--tune", "--out", "board", "--report", "design.html").stdout
    assert "SIMULATED" in shown and "centred" in shown
    page = Path("design.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Full-wave check", "Extrapolated", "Overlap"))

    made = longer(load_target("board/target.toml").patch)
    for eps_r, code in ((4.4, 0), (4.6, 1)):
        measured = predict_s11(on_laminate(eps_r=eps_r)(made))
        Path("measured.s1p").write_text(touchstone_text(measured), encoding="utf-8")
        (result,) = run_json("compare", "measured.s1p", "--target", "board/target.toml", code=code)
        assert result["diagnosis"]["eps_r"] == approx(eps_r, abs=0.01)


def test_a_null_is_shown_no_deeper_than_it_is_known(run, monkeypatch):
    stand_in(monkeypatch)
    shown = run(*DESIGN, "--feed", "probe", "--full-wave").stdout
    assert "S11 below -34 dB" in shown.split("Full wave (")[1]


def test_tuning_that_falls_short_fails_but_leaves_its_best(run, monkeypatch):
    stand_in(monkeypatch, on_laminate(tan_delta=0.06))
    result = run(*DESIGN, "--tune", "--out", "board", code=1)
    assert "NOT MET" in result.stdout and "did not reach" in result.stderr
    assert Path("board/target.toml").exists()


def test_nothing_is_written_when_the_solver_gives_no_figure(run, monkeypatch):
    stand_in(monkeypatch, drift=1.0)
    assert "ring down" in run(*DESIGN, "--full-wave", "--out", "board", code=3).stderr
    assert not Path("board").exists()
