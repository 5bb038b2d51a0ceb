"""What an uncorrected analyser and its cables do to a reading."""

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray

STANDARDS = {"open": 1.0, "short": -1.0, "load": 0.0, "through": 0.0, "nothing": 0.995}
"""Γ at port 1 of all that is not an antenna."""


class TrueErrorTerms:
    """Each term has a fixed size and a delay of its own, so that it turns with frequency."""

    def __init__(self, random: np.random.Generator) -> None:
        self._sizes = np.array([0.06, 0.1, 0.8, 0.7]) * random.uniform(0.8, 1.2, 4)
        self._delays_s = np.array([0.3e-9, 0.9e-9, 3e-9, 5e-9]) * random.uniform(0.8, 1.2, 4)

    def raw_reflection(self, frequency_hz: FloatArray, gamma: ComplexArray) -> ComplexArray:
        directivity, source_match, tracking, _ = self._terms(frequency_hz)
        return np.asarray(directivity + tracking * gamma / (1 - source_match * gamma))

    def raw_transmission(
        self, frequency_hz: FloatArray, s21: ComplexArray, gamma: ComplexArray
    ) -> ComplexArray:
        _, source_match, _, tracking = self._terms(frequency_hz)
        return np.asarray(tracking * s21 / (1 - source_match * gamma))

    def _terms(self, frequency_hz: FloatArray) -> ComplexArray:
        turns = np.outer(self._delays_s, frequency_hz)
        return np.asarray(self._sizes[:, None] * np.exp(-2j * np.pi * turns))
