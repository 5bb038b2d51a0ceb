"""The antennas of the simulated bench. Boresight is +z, and the E-plane is φ = 0."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.reflection.reference_plane import renormalise
from antbench.analysis.trace import Trace
from antbench.config.simulation import Simulation
from antbench.design.laminates import Substrate
from antbench.design.patch import predict
from antbench.design.patch.first_guess import first_guess
from antbench.design.patch.model import SYSTEM_OHM, Patch
from antbench.design.shapes.catalogue import SIZE_NAMES, find_shape
from antbench.errors import InputError

# Realized gain in dBi, and the |Γ| that a budget assumes of a standard and of any other antenna.
_HORNS = {"standard": (8.0, 0.1), "source": (10.0, 0.2)}

Field = tuple[ComplexArray, ComplexArray]


@dataclass(frozen=True)
class Antenna:
    reflection: Callable[[FloatArray], ComplexArray]
    field: Callable[[FloatArray, float, float], Field]
    """E_θ and E_φ at (hertz, θ, φ in degrees), scaled so that |E_θ|² + |E_φ|² is the realized
    gain. θ may be negative or past 180°, as a turntable's angle is."""

    def realized_gain_dbi(self, frequency_hz: FloatArray) -> FloatArray:
        """On boresight."""
        e_theta, e_phi = self.field(frequency_hz, 0.0, 0.0)
        return np.asarray(10 * np.log10(np.abs(e_theta) ** 2 + np.abs(e_phi) ** 2))


def _horn(realized_gain_dbi: float, gamma_mag: float) -> Antenna:
    """A linearly polarised wideband horn."""

    def field(frequency_hz: FloatArray, theta_deg: float, phi_deg: float) -> Field:
        shape = 0.05 + 0.95 * ((1 + np.cos(np.radians(theta_deg))) / 2) ** 4
        co_polar = np.full(len(frequency_hz), 10 ** (realized_gain_dbi / 20) * shape, np.complex128)
        return co_polar * np.cos(np.radians(phi_deg)), -co_polar * np.sin(np.radians(phi_deg))

    return Antenna(lambda hz: np.asarray(gamma_mag * np.exp(-2j * np.pi * hz * 1.3e-9)), field)


@cache
def default_patch() -> Patch:
    """Proximity-coupled on two layers of FR-4, for 2.44 GHz."""
    return first_guess(Substrate(4.4, 1.6e-3, 0.02), "proximity", frequency_hz=2.44e9)


@lru_cache(maxsize=32)
def _patch_reflection(patch: Patch, axis: bytes) -> ComplexArray:
    """A live view or a turning table asks for the same sweep again and again."""
    return predict.reflection(patch, np.frombuffer(axis))


class Antennas:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation

    def get(self, name: str, serial: str = "") -> Antenna:
        """`test`, `standard` or `source`. Each serial number is a slightly different board."""
        if name != "test":
            return _horn(*_HORNS[name])
        board = self._board(serial)

        def reflection(frequency_hz: FloatArray) -> ComplexArray:
            if (replayed := self._replayed) is None:
                return _patch_reflection(board, np.asarray(frequency_hz, float).tobytes()).copy()
            return replayed.at(np.clip(frequency_hz, *replayed.frequency_hz[[0, -1]]))

        def field(frequency_hz: FloatArray, theta_deg: float, phi_deg: float) -> Field:
            gamma = reflection(frequency_hz)
            if (gain_dbi := self._simulation.realized_gain_dbi) is not None:
                share_db = gain_dbi - predict.directivity_dbi(self._patch)
                share = np.full(len(frequency_hz), 10 ** (share_db / 10))
            else:
                accepted = np.maximum(1 - np.abs(gamma) ** 2, 1e-6)
                share = accepted * predict.efficiency(board, frequency_hz)
            directed = predict.far_field(self._patch, np.radians(theta_deg), np.radians(phi_deg))
            return np.sqrt(share) * directed[0], np.sqrt(share) * directed[1]

        return Antenna(reflection, field)

    @cached_property
    def _patch(self) -> Patch:
        simulation, patch = self._simulation, default_patch()
        if simulation.design:
            from antbench.config.target import load_target

            designed = load_target(simulation.design).patch
            if designed is None:
                raise InputError(
                    f"{simulation.design} has no [design] table to build a patch from."
                )
            patch = designed
        substrate = replace(patch.substrate, eps_r=simulation.eps_r or patch.substrate.eps_r)
        sizes_m = {name: size for name in SIZE_NAMES if (size := getattr(simulation, f"{name}_m"))}
        find_shape(patch.shape.name, sizes_m, "simulation.")
        return replace(patch, substrate=substrate, shape=patch.shape.with_sizes(**sizes_m))

    def _board(self, serial: str) -> Patch:
        if not serial:
            return self._patch
        seed = [self._simulation.seed, zlib.crc32(serial.encode(errors="replace"))]
        error = np.random.default_rng(seed).normal(0, self._simulation.spread_pct / 100)
        eps_r = max(self._patch.substrate.eps_r * (1 + error), 1.0)
        return replace(self._patch, substrate=replace(self._patch.substrate, eps_r=eps_r))

    @cached_property
    def _replayed(self) -> Trace | None:
        if self._simulation.antenna is None:
            return None
        from antbench.files.sweep.read import read_trace

        trace = read_trace(self._simulation.antenna)
        return renormalise(trace, SYSTEM_OHM) if trace.has_phase else trace
