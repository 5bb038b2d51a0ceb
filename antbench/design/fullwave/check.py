"""The full-wave check of one patch: two meshes, extrapolated."""

import math
from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import amplitude_db
from antbench.analysis.reflection.bands import Band, band_around
from antbench.analysis.reflection.dip import find_dip
from antbench.analysis.reflection.gamma import impedance_from_gamma
from antbench.analysis.trace import Origin, Trace
from antbench.design.fullwave.extrapolate import Extrapolation, extrapolate
from antbench.design.fullwave.mesh import COARSE_CELLS, Mesh, mesh_pair
from antbench.design.fullwave.model import LONGEST_RUN_PERIODS, build_model
from antbench.design.fullwave.result import FullWave, MeshRun
from antbench.design.fullwave.signals import SETTLED
from antbench.design.fullwave.solver import Solver
from antbench.design.patch.model import SYSTEM_OHM, Patch
from antbench.errors import InputError, StationError
from antbench.units import format_span

_USABLE_DRIFT = 0.03
_MAX_RESHAPING = 0.1
_MAX_MESH_SHIFT = 0.02
# The error's order is known only roughly, so this much of each correction is uncertain.
_UNCERTAIN_FRACTION = 0.5
# What halving the cells does not reveal: the absorbing walls, and the error of second order.
_MIN_FREQUENCY_ERROR = 0.003
_MIN_GAMMA_ERROR = 0.02


@dataclass(frozen=True)
class _Match:
    """The lowest S11, placed between the samples, and the 10 dB band around it."""

    frequency_hz: float
    gamma: complex
    band: Band | None

    @property
    def s11_db(self) -> float:
        return float(amplitude_db(self.gamma))

    @property
    def bandwidth_hz(self) -> float | None:
        return self.band.bandwidth_hz if self.band else None


def check_patch(
    patch: Patch, frequency_hz: float, solver: Solver, *, cells: int = COARSE_CELLS, label: str = ""
) -> FullWave:
    """Simulate within 20 % of `frequency_hz`, at which the loss tangent is exact."""
    meshes = mesh_pair(patch, frequency_hz, cells)
    coarse, fine = (run_mesh(patch, frequency_hz, mesh, solver, label) for mesh in meshes)
    limit = extrapolate(coarse.trace, fine.trace)
    dip = _best_match(limit.trace)
    return FullWave(
        frequency_hz=dip.frequency_hz,
        frequency_uncertainty_hz=dip.frequency_hz * _uncertainty(patch, cells, limit),
        s11_db=dip.s11_db,
        gamma_uncertainty=max(limit.reshaping * _UNCERTAIN_FRACTION, _MIN_GAMMA_ERROR),
        impedance_ohm=complex(impedance_from_gamma(dip.gamma, SYSTEM_OHM)),
        bandwidth_hz=dip.bandwidth_hz,
        f_low_hz=dip.band.f_low_hz if dip.band else None,
        f_high_hz=dip.band.f_high_hz if dip.band else None,
        solver=fine.trace.origin.name,
        meshes=(coarse, fine),
        trace=limit.trace,
        warnings=(*coarse.trace.warnings, *fine.trace.warnings, *_warnings(limit)),
    )


def run_mesh(
    patch: Patch, frequency_hz: float, mesh: Mesh, solver: Solver, label: str = ""
) -> MeshRun:
    name = "coarse mesh" if mesh.coarse is None else "fine mesh"
    model = build_model(patch, frequency_hz, mesh)
    run = solver.run(model, f"{label or 'Full wave'}, {name}")
    reflection = run.reflection
    trace = Trace(
        reflection.frequency_hz,
        reflection.values,
        z0_ohm=SYSTEM_OHM,
        origin=Origin(instrument=run.solver, simulated=True),
        warnings=_ring_down_warnings(name, reflection.drift),
    )
    dip = _best_match(trace)
    return MeshRun(
        cells_along_height=mesh.cells_along_height,
        cells=mesh.cells,
        time_steps=round(reflection.duration_s / model.time_step_s),
        run_time_s=run.run_time_s,
        reused=run.reused,
        frequency_hz=dip.frequency_hz,
        s11_db=dip.s11_db,
        bandwidth_hz=dip.bandwidth_hz,
        trace=trace,
    )


def _best_match(trace: Trace) -> _Match:
    dip = find_dip(trace)
    if dip is None:
        span = format_span(trace.frequency_hz[0], trace.frequency_hz[-1])
        raise InputError(
            f"The simulated S11 has no dip from {span}: the feed hardly couples to the patch. "
            "Move the feed, or leave its position out so that it is chosen for you."
        )
    gamma = complex(np.interp(dip.frequency_hz, trace.frequency_hz, trace.values))
    return _Match(dip.frequency_hz, gamma, band_around(trace, dip.frequency_hz))


def _ring_down_warnings(name: str, drift: float) -> tuple[str, ...]:
    if drift < SETTLED:
        return ()
    problem = f"The run on the {name} did not ring down in {LONGEST_RUN_PERIODS} periods"
    if drift < _USABLE_DRIFT:
        return (f"{problem}: |S11| may be out by {drift:.3f}.",)
    raise StationError(
        f"{problem}, so there is no full-wave figure. Check the loss tangent and the height; "
        "a thicker or lossier substrate rings for less long."
    )


def _uncertainty(patch: Patch, cells: int, limit: Extrapolation) -> float:
    """Relative. A cell wider than the substrate is high also misses part of the fringing field."""
    cell_m, height_m = patch.shape.extent_m / cells, patch.total_height_m
    unresolved = max(0.0, 1 - height_m / cell_m) * height_m / patch.shape.breadth_m
    return math.hypot(limit.shift * _UNCERTAIN_FRACTION, _MIN_FREQUENCY_ERROR, unresolved / 2)


def _warnings(limit: Extrapolation) -> list[str]:
    warnings = []
    if abs(limit.shift) > _MAX_MESH_SHIFT:
        warnings.append(
            f"The two meshes differ by {100 * abs(limit.shift):.1f} % in frequency, where up to "
            "1 % is usual, so the extrapolation is rough."
        )
    if limit.reshaping > _MAX_RESHAPING:
        warnings.append(
            f"The two meshes differ by {limit.reshaping:.2f} in S11 once their dips are aligned, "
            "so the depth and width of the full-wave match are rough."
        )
    return warnings
