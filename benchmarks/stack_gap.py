"""What the 35 µm between two boards does to a proximity patch, in openEMS. It takes a few minutes.

The gap is a layer of its own here, which shortens the time step tenfold. `design --full-wave`
mixes it into one cell. Each shift is between two runs on one coarse mesh, whose error cancels.
"""

from dataclasses import replace
from unittest import mock

import numpy as np

from antbench import design_patch
from antbench.design.fullwave import model
from antbench.design.fullwave.check import run_mesh
from antbench.design.fullwave.mesh import mesh_pair
from antbench.design.fullwave.solver import Solver
from antbench.design.laminates import Substrate
from antbench.design.layout.geometry import Dielectric, build_geometry
from antbench.design.patch.model import COPPER_THICKNESS_M
from antbench.design.patch.validity import joint_shift

FREQUENCY_HZ = 2.44e9


def main() -> None:
    patch = design_patch(freq=FREQUENCY_HZ, stack="clamped").patch
    layer, geometry = patch.substrate, build_geometry(patch)
    low_m, high_m = layer.height_m, layer.height_m + COPPER_THICKNESS_M
    usual = mesh_pair(patch, FREQUENCY_HZ)[0]
    resolved = replace(usual, z=np.union1d(usual.z, [high_m]))

    def match_hz(drawn, mesh) -> float:
        with mock.patch.object(model, "build_geometry", return_value=drawn):
            return run_mesh(patch, FREQUENCY_HZ, mesh, Solver(time_limit_s=86400)).frequency_hz

    def filled_with(eps_r: float):
        filling = Substrate(eps_r, COPPER_THICKNESS_M, layer.tan_delta * (eps_r > 1))
        layers = Dielectric(low_m, high_m, filling), Dielectric(high_m, patch.total_height_m, layer)
        return replace(geometry, dielectrics=(geometry.dielectrics[0], *layers))

    print("Shift from a gap that is filled with laminate, in MHz: full wave, closed form")
    for name, drawn, mesh, eps_r in (
        ("air", filled_with(1.0), resolved, 1.0),
        ("air, mixed into one cell", geometry, usual, 1.0),
        ("epoxy", filled_with(3.5), resolved, 3.5),
    ):
        solved = match_hz(drawn, mesh) / match_hz(filled_with(layer.eps_r), mesh) - 1
        modelled = joint_shift(patch, eps_r) - joint_shift(patch, layer.eps_r)
        print(f"{name}: {solved * FREQUENCY_HZ / 1e6:+.1f}, {modelled * FREQUENCY_HZ / 1e6:+.1f}")


if __name__ == "__main__":
    main()
