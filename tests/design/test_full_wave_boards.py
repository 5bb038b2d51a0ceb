"""The closed form and the diagnosis against stored openEMS results of every shape and feed.

`benchmarks/second_board.py --record` wrote them. No model was fitted to these boards. After a
change that moves the corrected sizes, run it again to see that the second boards still pass.
"""

import json

import numpy as np
import pytest
import tomli_w
from pytest import approx

from antbench.analysis.reflection.bands import band_around
from antbench.analysis.trace import Trace
from antbench.config.target_text import target_for
from antbench.design.patch.predict import best_match, predict_s11
from antbench.jobs.compare import compare
from tests.support.boards import target_of
from tests.support.diagnosing import PLAIN
from tests.support.reference import REFERENCE

_LINES = (REFERENCE / "second_boards.jsonl").read_text(encoding="utf-8").splitlines()
BOARDS = [json.loads(line) for line in _LINES]
each_board = pytest.mark.parametrize("board", BOARDS, ids=lambda board: board["name"])


def patch_of(keys):
    return target_of(f"{PLAIN}\n{tomli_w.dumps({'design': keys})}").patch


@each_board
def test_the_closed_form_predicts_the_board_as_it_was_made(board):
    solved = board["first"]
    patch = patch_of(solved["made"])
    frequency_hz, gamma = best_match(patch)
    assert frequency_hz == approx(solved["frequency_hz"], rel=0.02)
    assert gamma == approx(10 ** (solved["s11_db"] / 20), abs=0.13)
    band = band_around(predict_s11(patch), frequency_hz)
    assert band.bandwidth_hz == approx(solved["bandwidth_hz"], rel=0.35)


@each_board
def test_the_diagnosis_gives_the_second_board_that_was_solved(board):
    solved, second = board["first"], board["second"]
    values = np.array(solved["real"]) + 1j * np.array(solved["imaginary"])
    trace = Trace(np.linspace(*solved["span_hz"], len(values)), values, z0_ohm=50.0)
    target = target_of(target_for(patch_of(board["design"]), board["target_hz"]).text)
    found = compare(trace, target).compared[0].diagnosis
    assert found.correction.patch.shape.size_m == approx(second["size_m"], rel=0.001)
    assert found.correction.patch.feed_size_m == approx(second["feed_size_m"], rel=0.03)
    low, high = found.eps_r_range
    assert low < solved["made"]["er"] < high
