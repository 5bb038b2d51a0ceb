"""A strip's impedance by finite differences, which shares nothing with the image series."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def _graded(start, stop, count):
    """Lines that crowd toward `start`, where the field is singular."""
    return start + (stop - start) * np.linspace(0, 1, count + 1) ** 3


def _capacitance(width, height, cover, eps_r, lid, count):
    far = 150 * (width + height + cover)
    x = np.unique(
        np.concatenate((_graded(width / 2, 0, count), _graded(width / 2, far, 4 * count)))
    )
    parts = [_graded(height, 0, count), _graded(height, height + cover, count)]
    parts += [] if lid else [_graded(height + cover, far, 3 * count)]
    z = np.unique(np.concatenate(parts).round(12))
    dx, dz = np.diff(x), np.diff(z)
    eps = np.where(z[:-1] + dz / 2 < height + cover, eps_r, 1.0)

    def stiffness(weights):
        step = sparse.diags([-1.0, 1.0], [0, 1], shape=(len(weights), len(weights) + 1))
        return step.T @ sparse.diags(weights) @ step

    def lumped(sizes):
        return sparse.diags(np.convolve(sizes, [0.5, 0.5]))

    energy = sparse.kron(stiffness(1 / dx), lumped(eps * dz))
    energy = (energy + sparse.kron(lumped(dx), stiffness(eps / dz))).tocsr()
    grid_x, grid_z = (grid.ravel() for grid in np.meshgrid(x, z, indexing="ij"))
    strip = (np.abs(grid_z - height) < 1e-11) & (grid_x <= width / 2)
    free = ~strip & (grid_z > z[0]) & (grid_z < z[-1])
    volts = strip.astype(float)
    volts[free] = spsolve(energy[free][:, free], -(energy @ volts)[free])
    return 2 * volts @ energy @ volts


def solve_strip(width, height, cover, eps_r, *, lid=False):
    """Z0 and εeff. Sizes in millimetres; `lid` puts a second ground on the cover."""
    coarse, fine = (
        np.array([_capacitance(width, height, cover, eps, lid, count) for eps in (eps_r, 1.0)])
        for count in (14, 28)
    )
    filled, empty = (4 * fine - coarse) / 3
    return 376.730 / np.sqrt(filled * empty), filled / empty
