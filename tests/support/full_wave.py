"""The reference patches, and stand-ins for openEMS that answer at once."""

import sys
from dataclasses import replace

import numpy as np

from antbench.design.fullwave import check
from antbench.design.fullwave.model import SolverInput, build_model
from antbench.design.fullwave.signals import PortReflection, PortSignals
from antbench.design.fullwave.solver import Solver, SolverRun
from antbench.design.laminates import Substrate
from antbench.design.patch.model import Feed, Patch
from antbench.design.patch.predict import reflection
from antbench.design.shapes.triangle import Triangle

F0 = 2.44e9
FR4 = Substrate(4.4, 1.6e-3, 0.02)
PROBE = Patch(Triangle(38.3e-3), FR4, Feed("probe", offset_m=5e-3), 0.08)
PROXIMITY = Patch(Triangle(37e-3), FR4, Feed("proximity", width_m=2.54e-3, overlap_m=11e-3), 0.08)


def model_of(text="", excess_inductance_h=0.0):
    return SolverInput(text, F0, 1e-12, 1000, excess_inductance_h)


def circuit_ohm(frequency_hz, q=30.0, r_ohm=55.0, f0_hz=F0, inductance_h=1e-9):
    """A probe's inductance in series with two modes."""

    def mode(mode_hz):
        return r_ohm / (1 + 1j * q * (frequency_hz / mode_hz - mode_hz / frequency_hz))

    return 2j * np.pi * frequency_hz * inductance_h + mode(f0_hz) + mode(3**0.5 * f0_hz)


def gamma_of(ohm):
    return (ohm - 50) / (ohm + 50)


def port_signals(periods, **circuit):
    """The solver's pulse behind 50 Ω, by an FFT so long that the circuit has stopped ringing."""
    interval_s, lag_s, count = 1 / (13 * F0), 2e-12, 2**16
    time_s, middle_s = np.arange(count) * interval_s, 9 / (2 * np.pi * 0.6 * F0)
    pulse = np.cos(2 * np.pi * F0 * (time_s - middle_s)) * np.exp(-9 * (time_s / middle_s - 1) ** 2)
    frequency = np.maximum(np.fft.rfftfreq(count, interval_s), 1.0)
    ohm = circuit_ohm(frequency, **circuit)
    current = np.fft.rfft(pulse) / (ohm + 50)
    voltage = np.fft.irfft(current * ohm)
    later = np.fft.irfft(current * np.exp(2j * np.pi * frequency * lag_s))
    return PortSignals(interval_s, lag_s, voltage[: 13 * periods], later[: 13 * periods])


def stand_in(monkeypatch, truth=lambda patch: patch, drift=0.0):
    """Every Solver answers with the cavity model of `truth(patch)`, 1 % low on 24 cells.

    Returns a list that gains the mesh's cell count at each run that is not a repeat.
    """
    asked, runs, seen = {}, [], set()

    def remember(patch, frequency_hz, mesh):
        model = build_model(patch, frequency_hz, mesh)
        asked[model.xml] = patch, mesh.cells_along_height
        return model

    def run(solver, model, task):
        patch, cells = asked[model.xml]
        if model.xml not in seen:
            seen.add(model.xml)
            runs.append(cells)
        frequency = model.frequency_hz * np.linspace(0.8, 1.2, 1601)
        values = reflection(truth(patch), frequency / (1 - 0.24 / cells))
        return SolverRun(
            PortReflection(frequency, values, 5e-9, drift), "stand-in", 0.0, reused=False
        )

    monkeypatch.setenv("ANTBENCH_OPENEMS", sys.executable)
    monkeypatch.setattr(check, "build_model", remember)
    monkeypatch.setattr(Solver, "run", run)
    return runs


def on_laminate(**changes):
    return lambda patch: replace(patch, substrate=replace(patch.substrate, **changes))
