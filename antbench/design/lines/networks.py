"""A matching network in microstrip: its sizes, and the match that it gives with its losses."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, amplitude_db
from antbench.analysis.reflection.bands import band_around
from antbench.analysis.reflection.gamma import gamma_from_impedance
from antbench.analysis.trace import NOT_IN_JSON, Origin, Trace
from antbench.design.laminates import Substrate
from antbench.design.lines.matching import ElementRole, IdealElement, IdealNetwork, NetworkKind
from antbench.design.lines.microstrip import Line, line_of_impedance


@dataclass(frozen=True)
class Element:
    role: ElementRole
    z0_ohm: float
    width_m: float
    length_m: float
    cut_length_m: float
    """What to etch: an open stub's end adds the rest."""
    length_wavelengths: float
    line: Line = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True)
class Network:
    kind: NetworkKind
    elements: tuple[Element, ...]
    """From the load to the source."""
    resistor_ohm: float | None
    """Across a Wilkinson divider's outputs."""
    s11_db: float
    """At the design frequency, with the lines' losses."""
    loss_db: float
    """Accepted over delivered power, at the design frequency."""
    f_low_hz: float | None
    f_high_hz: float | None
    bandwidth_hz: float | None
    """At 10 dB return loss; None if that is not reached or the band runs off the sweep."""
    trace: Trace = field(metadata=NOT_IN_JSON, repr=False)

    @property
    def family(self) -> str:
        return self.kind


def by_name(networks: Sequence[Network]) -> dict[str, Network]:
    """Those of one family are numbered."""
    totals, seen = Counter(network.family for network in networks), Counter[str]()
    named = {}
    for network in networks:
        seen[network.family] += 1
        number = f" {seen[network.family]}" if totals[network.family] > 1 else ""
        named[network.family + number] = network
    return named


@dataclass(frozen=True, eq=False)
class MatchingProblem:
    """A load to match at one of the frequencies at which it is known."""

    frequency_hz: FloatArray
    load_ohm: ComplexArray
    design_index: int
    z0_ohm: float
    substrate: Substrate
    dispersion: bool

    @property
    def design_hz(self) -> float:
        return float(self.frequency_hz[self.design_index])

    @property
    def feed(self) -> Line:
        """A line of the source's impedance."""
        line = line_of_impedance(self.z0_ohm, self.substrate)
        return line.dispersed(self.design_hz) if self.dispersion else line

    def trace(self, impedance_ohm: ComplexArray) -> Trace:
        gamma = gamma_from_impedance(impedance_ohm, self.z0_ohm)
        return Trace(self.frequency_hz, gamma, z0_ohm=self.z0_ohm, origin=Origin(simulated=True))


def build_network(kind: NetworkKind, parts: IdealNetwork, problem: MatchingProblem) -> Network:
    elements = tuple(_element(part, problem) for part in parts)
    voltage, current = problem.load_ohm, np.ones_like(problem.load_ohm)
    for element in elements:
        voltage, current = _through(element, voltage, current, problem.frequency_hz)
    trace, index = problem.trace(voltage / current), problem.design_index
    accepted = (voltage[index] * current[index].conjugate()).real
    delivered = problem.load_ohm[index].real * (2 if kind == "wilkinson" else 1)
    band = band_around(trace, problem.design_hz)
    return Network(
        kind=kind,
        elements=elements,
        resistor_ohm=2 * problem.z0_ohm if kind == "wilkinson" else None,
        s11_db=float(amplitude_db(trace.values[index])),
        loss_db=10 * math.log10(accepted / delivered),
        f_low_hz=band.f_low_hz if band else None,
        f_high_hz=band.f_high_hz if band else None,
        bandwidth_hz=band.bandwidth_hz if band else None,
        trace=trace,
    )


def _element(part: IdealElement, problem: MatchingProblem) -> Element:
    line = line_of_impedance(part.impedance * problem.z0_ohm, problem.substrate)
    end_m = line.open_end_extension() if part.role == "open stub" else 0.0
    if problem.dispersion:
        line = line.dispersed(problem.design_hz)
    length_m = part.wavelengths * line.wavelength(problem.design_hz)
    cut_m = max(length_m - end_m, 0.0)
    return Element(part.role, line.z0_ohm, line.width_m, length_m, cut_m, part.wavelengths, line)


def _through(
    element: Element, voltage: ComplexArray, current: ComplexArray, frequency_hz: FloatArray
) -> tuple[ComplexArray, ComplexArray]:
    """Voltage and current on the element's source side."""
    if element.role in ("open stub", "shorted stub"):
        turn = np.tanh(element.line.propagation(frequency_hz) * element.length_m)
        admittance = turn if element.role == "open stub" else 1 / turn
        return voltage, current + voltage * admittance / element.z0_ohm
    voltage, current = element.line.carry(voltage, current, element.length_m, frequency_hz)
    # Equal loads leave a divider's resistor without current.
    return voltage, current * (2 if element.role == "two arms" else 1)
