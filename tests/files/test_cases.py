"""The real files of the shared folder that the first release misread, through the commands."""

import pytest

from tests.support.cases import cases_in, misses


@pytest.mark.parametrize(("name", "count"), [("sweeps", 16), ("range", 15)])
def test_every_case_with_a_file_is_right(shared, monkeypatch, name, count):
    folder = shared / "cases" / name
    monkeypatch.chdir(folder)
    cases = [c for c in cases_in(folder) if any((folder / w).is_file() for w in c["args"].split())]
    assert len(cases) >= count
    assert {case["args"]: found for case in cases if (found := misses(case))} == {}


@pytest.mark.parametrize(
    ("command", "name", "cause"),
    [
        ("analyze", "sweeps/typed_return_loss_all_zero.csv", "not measured"),
        ("analyze", "sweeps/two_rows_transposed_unlabelled.csv", "across the page"),
        ("analyze", "sweeps/typed_hfss_st21.csv", "only transmission"),
        ("analyze", "sweeps/typed_s21_empty_remark_column.xlsx", "only transmission"),
        ("analyze", "sweeps/typed_gain_spanish.csv", "no S-parameter"),
        ("pattern analyze", "range/phase_against_angle.txt", "as a phase does"),
    ],
)
def test_a_refusal_is_short_and_gives_the_true_cause(shared, run, command, name, cause):
    said = run(*command.split(), shared / "cases" / name, code=2).stderr
    assert cause in said
    assert len(said) < 1000


@pytest.mark.parametrize("name", ["hfss_terminal_st11.csv", "hfss_active_s_patch.csv"])
def test_a_solvers_export_gets_no_advice_about_an_analyser(shared, run, name):
    printed = run("analyze", shared / "cases/sweeps" / name).output
    assert "calibrat" not in printed.lower()
    assert "does not name" not in printed


SUM = "gain compute --test -40dB --standard -41dB --standard-gain 8dBi"
GAIN, HALF_WIDTH = "points.0.realized_gain_dbi", "points.0.expanded_uncertainty_db"


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ([9, 0.01], [9.1, 0.01]),
        ({"at_least": 8.9}, {"at_least": 9.1}),
        ({"covers": 9.1, "within": HALF_WIDTH}, {"covers": 19, "within": HALF_WIDTH}),
        (
            {"covers": 19, "within": HALF_WIDTH, "or_words": "^"},
            {"covers": 19, "within": HALF_WIDTH, "or_words": "never said"},
        ),
    ],
)
def test_the_runner_can_fail_in_each_form(right, wrong):
    assert not misses({"args": SUM, "expect": {GAIN: right}})
    assert misses({"args": SUM, "expect": {GAIN: wrong}})
    assert misses({"args": SUM, "expect": {}, "exit": 2})
