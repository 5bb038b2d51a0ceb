"""The boards of `match --out`, measured in the Gerber files."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import skrf
from gerbonara import LayerStack
from matplotlib.path import Path as Outline
from pytest import approx
from skrf.media import MLine

from antbench import design_match
from antbench.errors import InputError
from tests.support.gerber import area, crossings, has_copper, holes, regions

pytestmark = pytest.mark.filterwarnings("error::SyntaxWarning")
F0 = 2.44e9
STOCK = {"freq": F0, "er": 3.55, "height": "0.813mm", "tand": 0.002}


def read_back(folder, load, **options):
    design = design_match(load, **STOCK, **options, out=folder)
    boards = [LayerStack.open(folder / f"{board.name}.zip") for board in design.boards]
    return design, boards


def track(board):
    return max(regions(board["top", "copper"]), key=area)


def microstrip(width_mm):
    frequency = skrf.Frequency.from_f([F0], unit="Hz")
    return MLine(frequency, z0_port=50, w=width_mm / 1e3, h=0.813e-3, t=None, ep_r=3.55, tand=0.002)


def cascade(board, load_ohm):
    """Γ at the source, from the copper alone. Whatever stands out to one side is an open stub."""
    copper = track(board)
    edges = sorted({round(x, 6) for x, _ in copper}, reverse=True)
    low, high = crossings(copper, x=1.0)
    feed = microstrip(high - low)
    # The copper ends 0.3 mm before the board's edge, where the load is.
    network = feed.line(0.3, "mm") ** feed.load((load_ohm - 50) / (load_ohm + 50))
    for right, left in pairwise(edges):
        bottom, top = crossings(copper, x=(left + right) / 2)
        if bottom + top == approx(low + high, abs=1e-3):
            network = microstrip(top - bottom).line(right - left, "mm") ** network
        else:
            # Hammerstad's open end adds 0.34 mm to a line of 50 Ω on this laminate.
            stub = microstrip(right - left).shunt_delay_open(top - bottom - high + low + 0.34, "mm")
            half = feed.line((right - left) / 2, "mm")
            network = half**stub**half**network
    return abs(network.s[0, 0, 0])


@pytest.mark.parametrize("load", [30 + 20j, 110 - 40j])
def test_the_etched_copper_matches_the_load_in_scikit_rf(tmp_path, load):
    design, boards = read_back(tmp_path, load, dispersion=True)
    assert len(boards) == 6
    assert max(cascade(board, load) for board in boards) < 0.07
    assert min(cascade(board, 50) for board in boards) > 0.25
    for board in boards:
        assert len(regions(board["top", "copper"])) == 5, "no stub touches one of the four pads"
        for x, y, _ in holes(board.drill_pth):
            assert has_copper(board["top", "copper"], x, y)
            assert has_copper(board["bottom", "copper"], x, y)
            assert not Outline(track(board)).contains_point((x, y))
    assert all(path.is_file() for path in design.files)


def test_a_shorted_stub_ends_in_a_via_that_is_allowed_for(tmp_path):
    design, boards = read_back(tmp_path, 30 + 20j, kind="single-stub", stub="short")
    for network, board in zip(design.networks, boards, strict=True):
        copper = track(board)
        (via,) = (
            hole for hole in holes(board.drill_pth) if Outline(copper).contains_point(hole[:2])
        )
        shortened = network.elements[-1].length_m * 1e3 - (via[1] - crossings(copper, x=1.0)[1])
        # 0.09 nH for this via, on a line of 0.28 nH/mm.
        assert shortened == approx(0.32, abs=0.1)


def test_the_dividers_arms_are_a_quarter_wave_and_meet_only_at_the_resistor(tmp_path):
    _, (board,) = read_back(tmp_path, None, kind="wilkinson")
    copper = track(board)
    middle = np.mean(crossings(copper, x=1.0))
    _, inner_left = crossings(copper, y=middle + 1e-4)
    top_x = max((point for point in copper if point[0] < inner_left + 6), key=lambda p: p[1])[0]
    *_, inner, outer = (y - middle for y in crossings(copper, x=top_x))
    arm = microstrip(outer - inner)
    assert abs(arm.z0_characteristic[0]) == approx(50 * math.sqrt(2), rel=0.02)
    # The outputs leave the ring about 15° before its end.
    degrees = arm.beta[0] * (inner + outer) / 2e3 * 165
    assert degrees == approx(90, abs=5)
    assert len(crossings(copper, x=max(copper)[0] - 1)) == 4
    assert len(holes(board.drill_pth)) == 18


def test_a_divider_too_small_for_its_lines_is_refused(tmp_path):
    with pytest.raises(InputError, match="thinner substrate"):
        design_match(freq="12GHz", kind="wilkinson", out=tmp_path)
    assert not list(tmp_path.iterdir())


def test_boards_are_replaced_only_with_force(run):
    command = ("match", "100", "--freq", "2.44GHz", "--kind", "quarter-wave", "--out", "boards")
    assert "quarter-wave-1.zip" in run(*command).stdout
    assert "--force" in run(*command, code=2).stderr
    run(*command, "--force")
    assert Path("boards/dxf/quarter-wave-1-feed.dxf").is_file()
