"""Made-up measurements for the tests of targets, verdicts and diagnoses."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from antbench.analysis.trace import Trace
from antbench.config.target import parse_target
from antbench.design.patch.predict import predict_s11

SWEEP_HZ = np.linspace(2.2e9, 2.7e9, 401)


def target_of(text):
    return parse_target(text, Path("target.toml"))


def resonator(f0_hz=2.44e9, q=30.0, r_ohm=50.0, frequency_hz=SWEEP_HZ):
    """A parallel RLC, whose S11 minimum is exactly at f0."""
    impedance = r_ohm / (1 + 1j * q * (frequency_hz / f0_hz - f0_hz / frequency_hz))
    return Trace(frequency_hz, (impedance - 50) / (impedance + 50), z0_ohm=50.0)


def levels(frequency_hz, return_loss_db):
    frequency = np.array(frequency_hz, dtype=float)
    gamma = 10 ** (-np.broadcast_to(return_loss_db, frequency.shape) / 20)
    return Trace(frequency, gamma.astype(complex), has_phase=False)


def through_cable(trace, delay_s=2e-9, loss_db=0.3, noise=0.002, seed=1):
    line = 10 ** (-loss_db / 10) * np.exp(-4j * np.pi * trace.frequency_hz * delay_s)
    hiss = np.random.default_rng(seed).normal(0, noise, (len(line), 2)) @ [1, 1j]
    return replace(trace, values=trace.values * line + hiss)


def made(patch, eps_r=None, seed=1, **substrate):
    """The sweep of a patch that was etched on another laminate, behind an adapter."""
    laminate = replace(patch.substrate, eps_r=eps_r or patch.substrate.eps_r, **substrate)
    own = predict_s11(replace(patch, substrate=laminate), SWEEP_HZ)
    return through_cable(own, delay_s=0.3e-9, loss_db=0.1, seed=seed)


def worst_gamma_error(gamma):
    """The documented default: directivity 0.01, tracking 0.005 and source match 0.02."""
    return 0.01 + 0.005 * gamma + 0.02 * gamma**2
