import numpy as np
import pytest
from pytest import approx

from antbench.design.patch import cavity
from antbench.design.patch.triangle import LOWEST_MODES

SIDE = 39.0493e-3
STEP = 1e-6


def inside(count=20000):
    shares = np.random.default_rng(1).dirichlet([1, 1, 1], count)
    return (shares @ cavity.corners(SIDE)).T


def slope(m, n, x, y, dx, dy):
    ahead, behind = (
        cavity.electric_field(SIDE, m, n, x + s * dx, y + s * dy) for s in (STEP, -STEP)
    )
    return (ahead - behind) / (2 * STEP)


def test_tm10_at_its_landmarks():
    base = -SIDE / (2 * np.sqrt(3))
    x, y = [-2 * base, 0, base, base, base], [0, 0, 0, SIDE / 2, -SIDE / 2]
    assert cavity.electric_field(SIDE, 1, 0, x, y) == approx([3, 0, -1, -1.5, -1.5], abs=1e-12)


def test_tm10_fields_beside_the_centroid():
    assert cavity.electric_field(SIDE, 1, 0, 0, SIDE / 4) == approx(-0.36603, abs=1e-5)
    hx, hy = cavity.magnetic_field(SIDE, 4.4, 1, 0, 0, SIDE / 4)
    # With the apex toward -x, as it is often drawn, Hy is +j7.2330 mA/m.
    assert (hx, hy) == approx((-3.4300e-3j, -7.2330e-3j), abs=1e-7)


@pytest.mark.parametrize(("m", "n"), LOWEST_MODES)
class TestMode:
    def test_solves_helmholtz(self, m, n):
        x, y = inside(50)
        steps = STEP * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
        around = sum(cavity.electric_field(SIDE, m, n, x + dx, y + dy) for dx, dy in steps)
        field = cavity.electric_field(SIDE, m, n, x, y)
        k = cavity.mode_wavenumber(SIDE, m, n)
        assert (around - 4 * field) / (STEP * k) ** 2 == approx(-field, abs=1e-5)

    def test_has_no_normal_slope_on_any_wall(self, m, n):
        corners = cavity.corners(SIDE)
        for start, end in zip(corners, np.roll(corners, 1, axis=0), strict=True):
            x, y = np.linspace(start, end, 30).T
            along_x, along_y = (end - start) / SIDE
            k = cavity.mode_wavenumber(SIDE, m, n)
            assert np.abs(slope(m, n, x, y, along_y, -along_x)).max() < 1e-8 * k
            assert np.abs(slope(m, n, x, y, along_x, along_y)).max() > 0.1 * k

    def test_obeys_faradays_law(self, m, n):
        x, y = inside(50)
        omega = cavity.mode_wavenumber(SIDE, m, n) * 299_792_458 / np.sqrt(4.4)
        omega_mu = omega * 4e-7 * np.pi
        hx, hy = cavity.magnetic_field(SIDE, 4.4, m, n, x, y)
        assert hx == approx(1j * slope(m, n, x, y, 0, 1) / omega_mu, abs=1e-8)
        assert hy == approx(-1j * slope(m, n, x, y, 1, 0) / omega_mu, abs=1e-8)

    def test_square_integral(self, m, n):
        mean = np.mean(cavity.electric_field(SIDE, m, n, *inside()) ** 2)
        assert cavity.square_integral(SIDE, m, n) == approx(mean * np.sqrt(3) / 4 * SIDE**2, 0.04)
