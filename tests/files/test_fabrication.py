import io
import math

import ezdxf
import pytest
from gerbonara import LayerStack
from gerbonara.graphic_objects import Flash, Region
from matplotlib.path import Path as Outline
from pytest import approx

from antbench.design.laminates import LAMINATES, Substrate
from antbench.design.layout.boards import build_boards
from antbench.design.patch.first_guess import first_guess
from antbench.errors import InputError
from antbench.files.fabrication import ALL_BOARD_FILES, board_files
from antbench.files.output import write_file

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


def regions(layer):
    return [shape.outline for shape in layer.objects if isinstance(shape, Region)]


def has_copper(layer, x, y):
    dark = False
    for shape in layer.objects:
        if isinstance(shape, Flash):
            covers = math.dist((x, y), (shape.x, shape.y)) < shape.aperture.diameter / 2
        else:
            covers = Outline(shape.outline).contains_point((x, y))
        dark = shape.polarity_dark if covers else dark
    return dark


def holes(drill):
    return sorted((hole.x, hole.y, hole.aperture.diameter) for hole in drill.objects)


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
