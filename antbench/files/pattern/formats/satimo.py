"""Exports of Satimo's and MVG's SatEnv: a list, a matrix, or a .trx file.

Each holds layers, such as `E(Theta). Real part` or `Gain . dB`, over axes. Angles are in radians
unless the user chose degrees, and a calibrated far field is scaled so that |E|² is realized gain.
"""

import math
import re
from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, from_pair
from antbench.analysis.pattern.model import Pattern, floor_nulls, power_db
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files.frequency_units import HERTZ
from antbench.files.pattern.assemble import assemble
from antbench.files.pattern.formats.satimo_layout import Layers, list_or_matrix, trx
from antbench.files.pattern.series import (
    DIRECTIVITY,
    REALIZED_GAIN,
    Axis,
    Component,
    Series,
    check_count,
    field_series,
    unrounded_deg,
    with_total,
)

_SIGNATURE = re.compile(
    r"^\W*(?:Frequency|Phi|Theta|Azimuth|Elevation)\b.{0,200}?[\t,;]\"?"
    r"(?:E\((?:Phi|Theta)\)|Gain(?: Phi| Theta)?|Dir\w*|ETotal|Polar [LR]C) ?\. ?"
    r"(?:Real part|Amp|dB|lin)",
    re.IGNORECASE | re.MULTILINE,
)
_TOTALS = (("gain", REALIZED_GAIN), ("dir", DIRECTIVITY), ("directivity", DIRECTIVITY))
_PARTS: dict[Component, tuple[str, ...]] = {
    "theta": ("gaintheta", "e(theta)"),
    "phi": ("gainphi", "e(phi)"),
    "left": ("polarlc",),
    "right": ("polarrc",),
}
_HEAD = 2000


def is_satimo(text: str) -> bool:
    return _is_trx(text) or bool(_SIGNATURE.search(text, 0, _HEAD))


def _is_trx(text: str) -> bool:
    return text[:_HEAD].lstrip().startswith("TRXV")


def read_satimo(text: str, name: str) -> Pattern:
    layers = trx(text, name) if _is_trx(text) else list_or_matrix(text, name)
    if layers.keys() & {"probe", "r", "polar1realpart"}:
        raise InputError(
            f"{name} holds the probes' near-field readings. Transform them to the far field in "
            "SatEnv, and export that."
        )
    series = _series(layers, _axes(layers, name), name)
    hertz = layers.get("frequency", np.zeros(len(series.axes[0].grid_deg)))
    frequencies = np.unique(hertz)
    check_count(len(frequencies), name)
    # A frequency with no unit is in hertz, unless the user chose MHz or GHz.
    unit = "Hz" if frequencies[-1] >= 1e6 else "MHz" if frequencies[-1] > 120 else "GHz"
    found = [
        replace(
            series.rows(hertz == each),
            frequency_hz=round(float(each) * HERTZ[unit.lower()], 3) if each > 0 else None,
        )
        for each in frequencies
    ]
    assumed = unit != "Hz" and frequencies[-1] > 0
    warnings = [f"Its frequencies have no unit; {unit} is assumed."] * bool(assumed)
    return assemble(found, Origin(name), warnings)


def _axes(layers: Layers, name: str) -> tuple[Axis, ...]:
    """The arch's elevation is θ, and the mast's azimuth is φ."""
    theta, phi = (
        layers.get(a, layers.get(b)) for a, b in (("theta", "elevation"), ("phi", "azimuth"))
    )
    given = [each for each in (theta, phi) if each is not None]
    if not any(np.ptp(each) for each in given):
        raise InputError(f"{name} holds nothing against angle. Export the far field over θ and φ.")
    in_radians = max(np.abs(each).max() for each in given) < 2 * math.pi + 0.01

    def in_degrees(values: FloatArray) -> FloatArray:
        exact = np.degrees(values) if in_radians else values
        is_rounded = in_radians and np.array_equal(values.round(4), values)
        return (unrounded_deg(values) if is_rounded else exact).round(4)

    kinds = (("theta", theta), ("phi", phi))
    return tuple(
        Axis.exact("theta" if kind == "theta" else "phi", in_degrees(values))
        for kind, values in kinds
        if values is not None
    )


def _series(layers: Layers, axes: tuple[Axis, ...], name: str) -> Series:
    e_theta, e_phi = _field(layers, "e(theta)"), _field(layers, "e(phi)")
    totals = ((_level_db(layers, word), scale) for word, scale in _TOTALS)
    total_db, scale = next(((db, s) for db, s in totals if db is not None), (None, REALIZED_GAIN))
    if e_theta is not None and e_phi is not None:
        fields = field_series(axes, e_theta, e_phi)
        return (
            replace(fields, scale=scale)
            if total_db is None
            else with_total(fields, total_db, scale)
        )
    levels: dict[Component, FloatArray] = {}
    for part, words in _PARTS.items():
        for level_db in (_level_db(layers, word) for word in reversed(words)):
            if level_db is not None:
                levels[part] = level_db
    total_db = _level_db(layers, "etotal") if total_db is None else total_db
    if total_db is not None:
        levels["total"] = total_db
    if not levels:
        raise InputError(f"{name} has no layer of gain or field. Export `Gain . dB`.")
    return Series("", axes, levels, {}, scale)


def _field(layers: Layers, word: str) -> ComplexArray | None:
    if f"{word}realpart" in layers and f"{word}imaginarypart" in layers:
        return from_pair(layers[f"{word}realpart"], layers[f"{word}imaginarypart"], "ri")
    level_db, phase = _level_db(layers, word), layers.get(f"{word}phase")
    if level_db is None or phase is None:
        return None
    return from_pair(level_db, np.degrees(phase) if np.abs(phase).max() < 6.3 else phase, "db")


def _level_db(layers: Layers, word: str) -> FloatArray | None:
    for key in (f"{word}db", f"{word}ampdb"):
        if key in layers:
            return floor_nulls(layers[key])
    if f"{word}realpart" in layers and f"{word}imaginarypart" in layers:
        return power_db(layers[f"{word}realpart"] ** 2 + layers[f"{word}imaginarypart"] ** 2)
    for key in (f"{word}lin", f"{word}amplin"):
        if key in layers:
            return power_db(layers[key] ** (1 if word.startswith(("gain", "dir")) else 2))
    return None
