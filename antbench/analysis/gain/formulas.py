"""The formulas of a gain measurement. Levels are in dB or dBm, and gains in dBi."""

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.arrays import FloatArray, amplitude_db
from antbench.units import SPEED_OF_LIGHT_M_PER_S


def path_loss_db(frequency_hz: ArrayLike, distance_m: float) -> FloatArray:
    """Friis, between isotropic antennas in free space: 20 log10(4πR/λ)."""
    return amplitude_db(4 * np.pi * distance_m / wavelength_m(frequency_hz))


def re_reflection_db(gamma: ArrayLike, receiver_gamma: ArrayLike) -> FloatArray:
    """What waves between antenna and receiver add to a level: -20 log10 |1 - Γ Γr|."""
    return -amplitude_db(1 - np.asarray(gamma) * np.asarray(receiver_gamma))


def total_of_partials_dbi(first_dbi: FloatArray, second_dbi: FloatArray) -> FloatArray:
    """Two orthogonal partial gains add as powers."""
    return np.asarray(10 * np.log10(10 ** (first_dbi / 10) + 10 ** (second_dbi / 10)))


def far_field_distance_m(frequency_hz: ArrayLike, size_m: ArrayLike) -> FloatArray:
    """max(2D²/λ, 5D, 1.6λ), with D the antenna's largest dimension, ground plane included."""
    wavelength, size = wavelength_m(frequency_hz), np.asarray(size_m, dtype=np.float64)
    return np.asarray(np.maximum(np.maximum(2 * size**2 / wavelength, 5 * size), 1.6 * wavelength))


def smallest_aperture_m(frequency_hz: ArrayLike, gain_dbi: ArrayLike) -> FloatArray:
    """The diameter of a uniformly lit disc with this gain: D = λ √G / π."""
    return np.asarray(wavelength_m(frequency_hz) * 10 ** (np.asarray(gain_dbi) / 20) / np.pi)


def wavelength_m(frequency_hz: ArrayLike) -> FloatArray:
    return np.asarray(SPEED_OF_LIGHT_M_PER_S / np.asarray(frequency_hz, dtype=np.float64))
