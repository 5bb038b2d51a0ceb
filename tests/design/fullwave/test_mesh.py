import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from antbench.design.fullwave.mesh import mesh_pair
from antbench.design.fullwave.model import build_model
from antbench.design.fullwave.staircase import patch_outline
from antbench.design.laminates import Substrate
from antbench.design.layout.geometry import build_geometry
from antbench.design.patch.constraints import feed_range
from antbench.design.patch.first_guess import first_guess
from antbench.design.patch.model import Feed
from antbench.design.shapes.catalogue import SHAPES
from antbench.errors import InputError
from tests.support.full_wave import F0, FR4, PROBE, PROXIMITY
from tests.support.gerber import area

DESIGNS = {
    "probe": (F0, FR4, "probe", False),
    "proximity": (F0, FR4, "proximity", False),
    "fork": (F0, FR4, "proximity", True),
    "edge": (F0, FR4, "edge", False),
    "thin": (433e6, Substrate(4.4, 0.8e-3, 0.02), "probe", False),
    "foam": (1.5e9, Substrate(1.0, 5e-3, 0.0), "probe", False),
    "ceramic": (5.8e9, Substrate(10.2, 0.635e-3, 0.002), "edge", False),
    "millimetre": (24e9, Substrate(2.2, 0.254e-3, 0.001), "proximity", False),
}


@pytest.fixture(scope="module", params=DESIGNS)
def design(request):
    frequency_hz, substrate, feed, fork = DESIGNS[request.param]
    return first_guess(substrate, feed, frequency_hz=frequency_hz, fork=fork), frequency_hz


def assert_sound(patch, frequency_hz):
    coarse, fine = mesh_pair(patch, frequency_hz)
    cell_m = patch.shape.extent_m / 24
    for axis in "xyz":
        assert np.isin(getattr(coarse, axis), getattr(fine, axis)).all()
        assert np.diff(getattr(fine, axis)).min() > cell_m / 100
        assert np.diff(getattr(coarse, axis)).max() < 3e8 / frequency_hz / 13
    for mesh in (coarse, fine):
        x = mesh.x[(mesh.x >= 0) & (mesh.x <= patch.shape.extent_m)]
        assert x[::-1] == pytest.approx(
            patch.shape.extent_m - math.sqrt(3) * mesh.y[: len(x)], abs=1e-12
        )
    for layer in build_geometry(patch).copper:
        assert layer.z_m in coarse.z
        for point in (point for polygon in layer.polygons for point in polygon):
            assert math.dist(point, fine.snap(point)) < cell_m / 5
    return fine


def test_both_meshes_follow_the_board_with_a_regular_staircase(design):
    assert assert_sound(*design).cells < 1_000_000


@given(share=st.floats(0, 1))
def test_no_feed_position_makes_a_sliver_that_slows_the_run(share):
    usual_s = mesh_pair(PROXIMITY, F0)[1].time_step_s
    for patch in (
        PROXIMITY.with_feed(overlap_m=share * feed_range(PROXIMITY)[1]),
        PROBE.with_feed(offset_m=float(np.interp(share, (0, 1), feed_range(PROBE)))),
    ):
        assert assert_sound(patch, F0).time_step_s > usual_s / 4.5


def test_tuning_the_side_leaves_the_layers_cells_alone(design):
    patch, frequency_hz = design
    smaller = patch.resized(0.9 * patch.side_m)
    heights = (mesh_pair(each, frequency_hz)[0].z for each in (patch, smaller))
    assert np.array_equal(*heights)


def test_every_corner_in_the_file_lies_exactly_on_a_line(design):
    patch, frequency_hz = design
    for mesh in mesh_pair(patch, frequency_hz):
        root = ElementTree.fromstring(build_model(patch, frequency_hz, mesh).xml)
        x, y, z = (root.findtext(f".//{axis}Lines").split(",") for axis in "XYZ")
        assert {metal.get("Name") for metal in root.iter("Metal")} == {
            layer.name for layer in build_geometry(patch).copper
        }
        for polygon in root.iter("Polygon"):
            assert polygon.get("Elevation") in z
            assert all(v.get("X1") in x and v.get("X2").lstrip("-") in y for v in polygon)


def test_the_laminate_carries_its_own_loss_and_the_coppers():
    root = ElementTree.fromstring(build_model(PROBE, F0, mesh_pair(PROBE, F0)[0]).xml)
    tan_delta = float(root.find(".//Property").get("Kappa")) / (2 * math.pi * F0 * 8.854e-12 * 4.4)
    assert tan_delta == pytest.approx(0.02 + 1.338e-6 / 1.6e-3, rel=1e-3)


def test_a_board_too_large_for_memory_is_refused():
    with pytest.raises(InputError, match=r"million cells.*smaller board"):
        mesh_pair(replace(PROBE, board_m=3.0), F0)


@pytest.mark.parametrize("shape", ["rectangle", "circle"])
@pytest.mark.parametrize("feed", ["probe", "proximity", "edge", "inset"])
def test_both_meshes_hold_one_outline_with_the_patchs_area(shape, feed):
    patch = first_guess(FR4, feed, shape=SHAPES[shape], frequency_hz=F0)
    coarse, fine = mesh_pair(patch, F0)
    drawn = area(build_geometry(patch).layer("patch").polygons[0])
    assert patch_outline(patch, coarse) == patch_outline(patch, fine)
    assert area(patch_outline(patch, fine)) == pytest.approx(drawn, rel=0.01)
    assert fine.cells < 1_000_000


def test_the_air_of_a_clamped_stack_lies_in_series_in_the_cell_above_the_line():
    patch = first_guess(FR4, Feed("proximity", stack="clamped"), frequency_hz=F0)
    for mesh in mesh_pair(patch, F0):
        gap = ElementTree.fromstring(build_model(patch, F0, mesh).xml).find(".//*[@Name='air_gap']")
        low_m, high_m = (float(gap.find(f".//{corner}").get("Z")) for corner in ("P1", "P2"))
        along, _, across = map(float, gap.find("Property").get("Epsilon").split(","))
        laminate_m = high_m - low_m - 35e-6
        assert low_m == 1.6e-3 and high_m == pytest.approx(mesh.z[mesh.z > low_m][0])
        assert (high_m - low_m) / across == pytest.approx(35e-6 + laminate_m / 4.4)
        assert (high_m - low_m) * along == pytest.approx(35e-6 + laminate_m * 4.4)
