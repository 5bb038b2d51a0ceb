import numpy as np
import pytest

from antbench.analysis.pattern.model import Scale, power_db
from antbench.analysis.pattern.sphere import make_sphere, sphere_figures

SHAPES = {
    "isotropic": (lambda t, p: 1 + 0 * t, 1.0),
    "short dipole along z": (lambda t, p: np.sin(t) ** 2, 1.5),
    "short dipole along x": (lambda t, p: 1 - (np.sin(t) * np.cos(p)) ** 2, 1.5),
    "half-wave dipole": (
        lambda t, p: (np.cos(np.pi / 2 * np.cos(t)) / np.sin(t + 1e-9)) ** 2,
        1.641,
    ),
    "Huygens source": (lambda t, p: (1 + np.cos(t)) ** 2 / 4, 3.0),
    "cos^4 half space": (lambda t, p: np.maximum(np.cos(t), 0) ** 4, 10.0),
}
GRIDS = {
    "usual": (np.arange(0, 181, 15), np.arange(0, 360, 15), 0.005),
    "both ends": (np.arange(0, 181, 10), np.arange(-180, 181, 10), 0.005),
    "great circles": (np.arange(-180, 180, 15), np.arange(0, 180, 15), 0.005),
    "uneven": (np.r_[0:90:2, 90:181:5], np.r_[0:90:5, 90:360:15], 0.03),
}


def figures(shape, thetas, phis, peak=1.0, scale=Scale()):  # noqa: B008
    theta, phi = (each.ravel().astype(float) for each in np.meshgrid(thetas, phis))
    level_db = power_db(peak * shape(np.radians(theta), np.radians(phi)))
    return sphere_figures(make_sphere(theta, phi, level_db, None, scale))


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("name", SHAPES)
def test_directivity_is_the_closed_form(name, grid):
    (shape, directivity), (thetas, phis, within_db) = SHAPES[name], GRIDS[grid]
    found = figures(shape, thetas, phis)
    assert found.directivity_dbi == pytest.approx(10 * np.log10(directivity), abs=within_db)
    assert (found.radiation_efficiency, found.total_efficiency) == (None, None)


def test_efficiency_is_named_for_the_kind_of_gain():
    huygens, grid = SHAPES["Huygens source"][0], GRIDS["usual"][:2]
    gain = figures(huygens, *grid, 3 * 0.6, Scale("gain", "dBi"))
    realized = figures(huygens, *grid, 3 * 0.5, Scale("realized_gain", "dBi"))
    assert (gain.radiation_efficiency, gain.total_efficiency) == (pytest.approx(0.6), None)
    assert (realized.radiation_efficiency, realized.total_efficiency) == (None, pytest.approx(0.5))
    assert "1.50 times isotropic" in figures(huygens, *grid, 4.5, Scale("gain", "dBi")).warnings[0]


@pytest.mark.parametrize(
    ("thetas", "phis"),
    [
        (np.r_[0:91:5], np.r_[0:360:5]),
        (np.r_[0:181:5], np.r_[0:181:5]),
        (np.r_[70:181:5], np.r_[0:360:5]),
    ],
)
def test_part_of_a_sphere_has_no_directivity(thetas, phis):
    found = figures(SHAPES["Huygens source"][0], thetas, phis, scale=Scale("gain", "dBi"))
    assert (found.full_sphere, found.directivity_dbi, found.radiation_efficiency) == (
        False,
        None,
        None,
    )


def test_a_beam_too_narrow_for_the_grid_is_warned_of():
    found = figures(lambda t, p: np.maximum(np.cos(t), 0) ** 200, *GRIDS["usual"][:2])
    assert "coarse" in found.warnings[0]
