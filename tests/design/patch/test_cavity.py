"""Each shape's modes against the equations that define them."""

import numpy as np
import pytest
from matplotlib.path import Path as Outline
from pytest import approx

from antbench.design.patch import cavity
from antbench.design.shapes.catalogue import SHAPES
from antbench.design.shapes.triangle import Triangle

SIDE = 39.0493e-3
STEP = 1e-6
CAVITIES = [shape.usual(4.4).scaled(SIDE) for shape in SHAPES.values()]


def inside(shape, count):
    """Points from the centroid, and the area that each stands for."""
    corners = cavity.corners(shape)
    points = np.random.default_rng(1).uniform(corners.min(0), corners.max(0), (count, 2))
    return *points[Outline(corners).contains_points(points)].T, np.ptp(corners, 0).prod() / count


def slope(shape, mode, x, y, dx, dy):
    ahead, behind = (shape.field(*mode, x + s * dx, y + s * dy) for s in (STEP, -STEP))
    return (ahead - behind) / (2 * STEP)


def test_the_triangles_tm10_at_its_landmarks():
    base = -SIDE / (2 * np.sqrt(3))
    x, y = [-2 * base, 0, base, base, base], [0, 0, 0, SIDE / 2, -SIDE / 2]
    assert Triangle(SIDE).field(1, 0, x, y) == approx([3, 0, -1, -1.5, -1.5], abs=1e-12)


def test_the_triangles_tm10_fields_beside_the_centroid():
    assert Triangle(SIDE).field(1, 0, 0, SIDE / 4) == approx(-0.36603, abs=1e-5)
    hx, hy = cavity.magnetic_field(Triangle(SIDE), 4.4, 1, 0, 0, SIDE / 4)
    # With the apex toward -x, as it is often drawn, Hy is +j7.2330 mA/m.
    assert (hx, hy) == approx((-3.4300e-3j, -7.2330e-3j), abs=1e-7)


@pytest.mark.parametrize(
    ("shape", "mode"), [(shape, mode) for shape in CAVITIES for mode in shape.lowest_modes], ids=str
)
class TestMode:
    def test_solves_helmholtz(self, shape, mode):
        x, y, _ = inside(shape, 80)
        steps = STEP * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
        around = sum(shape.field(*mode, x + dx, y + dy) for dx, dy in steps)
        field = shape.field(*mode, x, y)
        assert (around - 4 * field) / (STEP * shape.wavenumber(*mode)) ** 2 == approx(
            -field, abs=1e-5
        )

    def test_has_no_normal_slope_on_any_wall(self, shape, mode):
        start = cavity.corners(shape)
        walls = np.roll(start, 1, axis=0) - start
        shares = np.linspace(0.1, 0.9, 9)[:, None, None] if len(start) < 9 else 0.5
        x, y = np.moveaxis(start + shares * walls, -1, 0)
        along_x, along_y = walls.T / np.hypot(*walls.T)
        assert np.abs(slope(shape, mode, x, y, along_y, -along_x)).max() < 1e-4 * shape.wavenumber(
            *mode
        )

    def test_obeys_faradays_law(self, shape, mode):
        x, y, _ = inside(shape, 80)
        omega_mu = shape.wavenumber(*mode) * 299_792_458 / np.sqrt(4.4) * 4e-7 * np.pi
        hx, hy = cavity.magnetic_field(shape, 4.4, *mode, x, y)
        assert hx == approx(1j * slope(shape, mode, x, y, 0, 1) / omega_mu, abs=1e-8)
        assert hy == approx(-1j * slope(shape, mode, x, y, 1, 0) / omega_mu, abs=1e-8)

    def test_square_integral(self, shape, mode):
        x, y, area = inside(shape, 30000)
        assert shape.square_integral(*mode) == approx(
            area * np.sum(shape.field(*mode, x, y) ** 2), 0.04
        )
