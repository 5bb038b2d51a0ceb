import io
import math

import ezdxf
import pytest
from gerbonara import LayerStack
from matplotlib.path import Path as Outline
from pytest import approx

from antbench.design.laminates import LAMINATES, Substrate
from antbench.design.layout.boards import build_boards
from antbench.design.patch.first_guess import first_guess
from antbench.design.shapes.catalogue import SHAPES
from antbench.errors import InputError
from antbench.files.fabrication import ALL_BOARD_FILES, board_files
from antbench.files.output import write_file
from antbench.jobs.design import design_patch
from tests.support.gerber import area, crossings, has_copper, holes, regions

FR4 = Substrate(4.4, 1.6e-3, 0.02)
pytestmark = pytest.mark.filterwarnings("error::SyntaxWarning")


def read_back(folder, patch):
    """Each board's zip, as a board house would open it."""
    stacks = {}
    for board in build_boards(patch):
        for name, content in board_files(board).items():
            assert name in ALL_BOARD_FILES
            write_file(folder / name, content, overwrite=True)
        stacks[board.name] = LayerStack.open(folder / f"{board.name}.zip")
    return stacks


def test_proximity_boards(tmp_path):
    patch = first_guess(FR4, frequency_hz=2.44e9)
    lower, upper = read_back(tmp_path, patch).values()
    (triangle,) = regions(upper["top", "copper"])
    sides = [math.dist(triangle[i], triangle[(i + 1) % 3]) for i in range(3)]
    assert sides == approx([36.824] * 3, abs=1e-3)
    base_x = min(x for x, _ in triangle)
    line = max(regions(lower["top", "copper"]), key=max)
    end = sorted(set(line))[-2:]
    assert end[0][0] - base_x == approx(patch.feed.overlap_m * 1e3, abs=1e-5)
    assert (end[0][1], end[1][1]) == approx((40 - 2.547 / 2, 40 + 2.547 / 2), abs=1e-3)
    screws = [(5, 5, 3.2), (5, 75, 3.2), (75, 5, 3.2), (75, 75, 3.2)]
    assert holes(lower.drill_npth) == holes(upper.drill_npth) == screws
    assert not has_copper(lower["bottom", "copper"], 5 + 1.8, 5)
    cut = Outline([(edge.x1, edge.y1) for edge in upper.outline.objects])
    assert len(holes(lower.drill_pth)) == 6
    for x, y, _ in holes(lower.drill_pth):
        assert has_copper(lower["top", "copper"], x, y)
        assert has_copper(lower["bottom", "copper"], x, y)
        assert not Outline(line).contains_point((x, y))
        assert not cut.contains_point((x, y)), "the upper board must clear the connector"
    assert cut.contains_point((7, 40))


def test_probe_is_joined_to_the_patch_and_clear_of_the_ground(tmp_path):
    patch = first_guess(FR4, "probe", frequency_hz=2.44e9)
    (board,) = read_back(tmp_path, patch).values()
    ((x, y, diameter),) = holes(board.drill_pth)
    base_x = min(regions(board["top", "copper"])[0])[0]
    assert (x - base_x, y, diameter) == approx((patch.feed.offset_m * 1e3, 40, 1.4), abs=1e-3)
    ground = [has_copper(board["bottom", "copper"], x + away, y) for away in (0.8, 1.5, 2.2)]
    assert ground == [True, False, True]


@pytest.mark.parametrize(("feed", "fork"), [("edge", False), ("proximity", True)])
@pytest.mark.parametrize("laminate", LAMINATES[::3], ids=lambda each: each.name)
def test_the_feed_is_one_contour_from_the_connector_on(tmp_path, laminate, feed, fork):
    patch = first_guess(laminate.substrate, feed, frequency_hz=3.5e9, fork=fork)
    copper = next(iter(read_back(tmp_path, patch).values()))["top", "copper"]
    assert len(regions(copper)) == 3
    contour = Outline(max(regions(copper), key=max))
    base, middle = patch.margin_m * 1e3, patch.board_m * 500
    branch = (patch.feed.fork_spacing_m or 0) * 500
    assert contour.contains_points([(1, middle), (base + 1, middle + branch)]).all()
    assert contour.contains_point((base + 1, middle)) != fork


def test_dxf_is_in_millimetres():
    (board,) = build_boards(first_guess(FR4, "probe", sizes_m={"side": 37.704e-3}))
    document = ezdxf.read(io.StringIO(board_files(board)["dxf/patch.dxf"].decode("cp1252")))
    assert document.units == ezdxf.units.MM
    assert not document.audit().has_errors
    (triangle,) = document.modelspace().query('LWPOLYLINE[layer=="COPPER"]')
    assert triangle.closed
    assert math.dist(*triangle.get_points("xy")[:2]) == approx(37.704, abs=1e-3)
    screws = document.modelspace().query('CIRCLE[layer=="HOLES"]')
    assert [screw.dxf.radius for screw in screws] == approx([1.6] * 4)


def test_a_board_without_room_for_the_connector_is_refused():
    with pytest.raises(InputError, match="at least 47 mm"):
        build_boards(first_guess(FR4, frequency_hz=2.44e9, board_m=0.046))


@pytest.mark.parametrize(
    ("sizes", "square_mm"),
    [({"length": "28mm", "width": "37mm"}, 28 * 37), ({"radius": "17mm"}, math.pi * 17**2)],
)
def test_a_rectangle_and_a_circle_have_their_area_and_are_centred(tmp_path, sizes, square_mm):
    (board,) = read_back(tmp_path, design_patch(**sizes, feed="probe").patch).values()
    (copper,) = regions(board["top", "copper"])
    assert area(copper) == approx(square_mm, rel=1e-4)
    half = 14 if "length" in sizes else 17
    assert crossings(copper, y=40.01) == approx([40 - half, 40 + half], abs=1e-3)


@pytest.mark.parametrize("shape", SHAPES)
def test_an_inset_has_its_depth_and_an_open_gap_on_each_side(tmp_path, shape):
    design = design_patch(freq=2.44e9, shape=shape, feed="inset", inset="7mm", inset_gap="0.8mm")
    (board,) = read_back(tmp_path, design.patch).values()
    layer, edge = board["top", "copper"], design.patch.margin_m * 1e3
    assert len(regions(layer)) == 3, "line and patch are one contour, beside two ground pads"
    copper, half = max(regions(layer), key=area), 3.059 / 2
    inner = [y - 40 for y in crossings(copper, x=edge + 5)[1:-1]]
    assert inner == approx([-half - 0.8, -half, half, half + 0.8], abs=1e-3)
    assert crossings(copper, y=40 + half + 0.4)[0] == approx(edge + 7, abs=1e-3)
    assert crossings(copper, y=40.01)[0] == approx(0.3)


def test_an_edge_feed_joins_a_circle_without_a_sliver(tmp_path):
    patch = design_patch(freq=2.44e9, shape="circle", feed="edge").patch
    (board,) = read_back(tmp_path, patch).values()
    copper = max(regions(board["top", "copper"]), key=area)
    assert len(crossings(copper, y=40 + 0.49e3 * patch.feed.transformer_width_m)) == 2


@pytest.mark.parametrize(("stack", "pads"), [("glued", 0), ("clamped", 8)])
def test_clamped_boards_rest_on_copper_at_each_screw(tmp_path, stack, pads):
    lower, _ = read_back(tmp_path, design_patch(freq=2.44e9, stack=stack).patch).values()
    layer = lower["top", "copper"]
    beside = [(x, y + away) for x, y, _ in holes(lower.drill_npth) for away in (-2.5, 2.5)]
    assert sum(has_copper(layer, x, y) for x, y in beside) == pads
    assert not any(has_copper(layer, x, y + 1.7) for x, y, _ in holes(lower.drill_npth))


def test_a_bonded_stack_is_one_board_whose_pin_reaches_only_the_line(tmp_path):
    patch = design_patch(freq=2.44e9, shape="rectangle", stack="bonded").patch
    (board,) = read_back(tmp_path, patch).values()
    top, line, empty, ground = (layer for _, layer in board.copper_layers)
    ((x, y, _),) = holes(board.drill_pth)
    (strip,), (face,) = regions(line), regions(top)
    start, end = crossings(strip, y=y)
    assert start == approx(x, abs=1e-3)
    assert end - crossings(face, y=y)[0] == approx(patch.feed.overlap_m * 1e3, abs=1e-3)
    assert not empty.objects and not Outline(face).contains_point((x, y))
    assert [has_copper(ground, x + away, y) for away in (1.5, 2.2)] == [False, True]


@pytest.mark.parametrize("feed", ["proximity", "edge", "inset"])
def test_the_narrow_and_the_wide_sma_stand_on_ground_pads(tmp_path, feed):
    design = design_patch(freq=2.44e9, feed=feed)
    layer = next(iter(read_back(tmp_path, design.patch).values()))["top", "copper"]
    pads = [Outline(pad) for pad in sorted(regions(layer), key=area)[:2]]
    for leg in (2.37, 3.18, 3.81, 5.08, -2.37, -3.18, -3.81, -5.08):
        assert any(pad.contains_point((2.0, 40 + leg)) for pad in pads)
    assert len(design.connectors) == 3
