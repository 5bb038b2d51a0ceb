"""Matching networks on lossless lines. Impedances are over Z0, and lengths in wavelengths."""

import cmath
import math
from dataclasses import dataclass
from typing import Literal, get_args

NetworkKind = Literal["quarter-wave", "single-stub", "double-stub", "wilkinson", "lc"]
NETWORK_KINDS: tuple[NetworkKind, ...] = get_args(NetworkKind)
DEFAULT_KINDS = NETWORK_KINDS[:3]
StubEnd = Literal["open", "short"]
ElementRole = Literal["line", "transformer", "open stub", "shorted stub", "two arms"]


@dataclass(frozen=True)
class IdealElement:
    role: ElementRole
    wavelengths: float
    impedance: float = 1.0


IdealNetwork = tuple[IdealElement, ...]
"""From the load to the source. Stubs are in shunt."""

WILKINSON: IdealNetwork = (IdealElement("two arms", 0.25, math.sqrt(2)),)
_NEGLIGIBLE = 1e-9


def quarter_wave(load: complex) -> list[IdealNetwork]:
    """A line to where the impedance is real, r, and then a quarter wave of √r."""
    gamma = (load - 1) / (load + 1)
    ratio = (1 + abs(gamma)) / (1 - abs(gamma))
    to_maximum = cmath.phase(gamma) / (4 * math.pi)
    return [
        (*_line(distance), IdealElement("transformer", 0.25, math.sqrt(resistance)))
        for distance, resistance in ((to_maximum, ratio), (to_maximum + 0.25, 1 / ratio))
    ]


def single_stub(load: complex, end: StubEnd) -> list[IdealNetwork]:
    """A line to where the conductance is 1, and a stub that cancels the susceptance there."""
    gamma = (load - 1) / (load + 1)
    solutions = []
    for sign in (1, -1):
        distance = (cmath.phase(gamma) + sign * math.acos(-abs(gamma))) / (4 * math.pi)
        susceptance = _admittance_through_line(1 / load, distance).imag
        solutions.append((*_line(distance), _stub(-susceptance, end)))
    return solutions


def double_stub(load: complex, end: StubEnd, spacing: float) -> list[IdealNetwork]:
    """Two stubs `spacing` apart, the first at the load.

    They cannot match a conductance above 1/sin²(2π spacing). Such a load gets a quarter wave of
    line first, which brings its conductance below 1.
    """
    angle = 2 * math.pi * spacing
    lead = 0.25 if (1 / load).real * math.sin(angle) ** 2 > 1 else 0.0
    admittance = _admittance_through_line(1 / load, lead)
    g, cotangent = admittance.real, math.cos(angle) / math.sin(angle)
    root = math.sqrt(max(g / math.sin(angle) ** 2 - g * g, 0.0))
    return [
        (
            *_line(lead),
            _stub(cotangent + signed - admittance.imag, end),
            IdealElement("line", spacing),
            _stub(cotangent + signed / g, end),
        )
        for signed in (root, -root)
    ]


def _admittance_through_line(admittance: complex, wavelengths: float) -> complex:
    cosine, sine = math.cos(2 * math.pi * wavelengths), math.sin(2 * math.pi * wavelengths)
    return (admittance * cosine + 1j * sine) / (cosine + 1j * admittance * sine)


def _shortest(wavelengths: float) -> float:
    return max((wavelengths + _NEGLIGIBLE) % 0.5 - _NEGLIGIBLE, 0.0)


def _line(wavelengths: float) -> IdealNetwork:
    length = _shortest(wavelengths)
    return (IdealElement("line", length),) if length > _NEGLIGIBLE else ()


def _stub(susceptance: float, end: StubEnd) -> IdealElement:
    """An open stub adds tan(2πl), and a shorted one -cot(2πl)."""
    as_open = math.atan(susceptance) / (2 * math.pi)
    if end == "open":
        return IdealElement("open stub", _shortest(as_open))
    return IdealElement("shorted stub", _shortest(as_open + 0.25))


def with_room(parts: IdealNetwork, wavelengths: float) -> IdealNetwork:
    """The same match, with half waves added until no stub is nearer to the load than this."""
    lead, rest = (parts[0].wavelengths, parts[1:]) if parts[0].role == "line" else (0.0, parts)
    if lead >= wavelengths or "stub" not in rest[0].role:
        return parts
    return (IdealElement("line", lead + math.ceil(2 * (wavelengths - lead)) / 2), *rest)
