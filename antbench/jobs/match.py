"""Matching networks for a typed or measured load."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Unpack

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.reflection.cable.auto import MAX_USEFUL_PHASE_ERROR_DEG
from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.gamma import impedance_at
from antbench.analysis.removed_cable import Removal
from antbench.analysis.trace import Trace
from antbench.config.choices import choose
from antbench.config.impedance import parse_impedance
from antbench.config.quantities import NUMBER, RESISTANCE, Typed
from antbench.config.substrate import DESIGN_FREQUENCY, choose_substrate
from antbench.design.lines import matching, validity
from antbench.design.lines.matching import NETWORK_KINDS, IdealNetwork, NetworkKind, StubEnd
from antbench.design.lines.networks import MatchingProblem, Network, build_network
from antbench.design.results import MatchDesign
from antbench.errors import InputError
from antbench.files.sweep.read import TraceSource
from antbench.jobs.sweep_reader import SweepFileOptions, SweepReader, check_option_names
from antbench.units import format_frequency, format_impedance, format_length

_TYPED_SWEEP = np.linspace(0.5, 1.5, 1001)
_HIGHEST_GAMMA = 0.9999
_NOTABLE_LOSS_DB = 1.0
_WELL_MATCHED_DB = -20.0


def design_match(
    load: TraceSource | complex | None = None,
    *,
    freq: Typed,
    kind: str | None = None,
    z0: Typed = 50.0,
    stub: str = "open",
    spacing: Typed = 0.125,
    substrate: str | None = None,
    er: Typed | None = None,
    height: Typed | None = None,
    tand: Typed | None = None,
    dispersion: bool = False,
    trace: str | None = None,
    freq_unit: str | None = None,
    **options: Unpack[SweepFileOptions],
) -> MatchDesign:
    """`load` is an impedance (30+20j, also as text), a file or a Network.

    A Wilkinson divider has the load on each output, and needs none. `options` are as for `analyze`.
    """
    frequency_hz, z0_ohm = DESIGN_FREQUENCY(freq), RESISTANCE(z0)
    choice = choose_substrate(substrate, er, height, tand)
    kinds = [choose(kind, NETWORK_KINDS, "kind")] if kind else list(NETWORK_KINDS[:-1])
    if load is None and kinds != ["wilkinson"]:
        raise InputError("Give the load to match: an impedance such as 30+20j, or a measured file.")
    check_option_names(options, SweepFileOptions.__annotations__)
    given = _read_load(z0_ohm if load is None else load, SweepReader.of(trace, freq_unit, options))
    measured = given if isinstance(given, Trace) else None
    if measured is None and any(value is not None for value in options.values()):
        raise InputError(
            "A cable, a calibration or columns go with a measured file, not a typed load."
        )
    axis, load_ohm = _load_against_frequency(
        examine(given).trace if isinstance(given, Trace) else given, frequency_hz
    )
    index = int(np.argmin(np.abs(axis - frequency_hz)))
    problem = MatchingProblem(axis, load_ohm, index, z0_ohm, choice.layer, dispersion)
    load_trace = problem.trace(load_ohm)
    if not abs(load_trace.values[index]) < _HIGHEST_GAMMA:
        raise InputError(
            f"At {format_frequency(frequency_hz)} the load is {format_impedance(load_ohm[index])}. "
            "It takes no power, so nothing can match it. Check the value, or the calibration."
        )
    ends: tuple[StubEnd, ...] = ("open", "short")
    networks, left_out = _networks(problem, kinds, choose(stub, ends, "stub"), NUMBER(spacing))
    warnings = (*(measured.warnings if measured else ()), *choice.warnings, *left_out)
    return MatchDesign(
        frequency_hz=frequency_hz,
        z0_ohm=z0_ohm,
        load_ohm=complex(load_ohm[index]),
        load_s11_db=float(load_trace.db[index]),
        file=measured.origin.name if measured else None,
        substrate=choice,
        dispersion=dispersion,
        networks=tuple(networks),
        warnings=tuple(dict.fromkeys((*warnings, *_warnings(problem, networks)))),
        simulated=bool(measured and measured.origin.simulated),
        load_trace=load_trace,
        cautions=examine(measured).cautions if measured else (),
    )


def _read_load(load: TraceSource | complex, read: SweepReader) -> Trace | complex:
    if isinstance(load, int | float | complex):
        return complex(load)
    if isinstance(load, str) and not os.path.lexists(load):
        if (typed := parse_impedance(load)) is not None:
            return typed
        if not Path(load).suffix[1:2].isalpha():
            raise InputError(f"'{load}' is neither a file nor an impedance such as 30+20j.")
    measured = read(load)
    if not measured.has_phase:
        raise InputError(
            f"{measured.origin.name} has no phase, and matching needs the complex impedance. "
            "Save the sweep as a Touchstone file."
        )
    if Removal.of(measured).phase_error_deg > MAX_USEFUL_PHASE_ERROR_DEG:
        raise InputError(
            "A network must be designed at the antenna's terminals, and the cable's delay is not "
            "known well enough to place them. Give --cable FILE, or --port-extension with "
            "--cable-loss, or calibrate at the antenna."
        )
    return measured


def _load_against_frequency(
    load: Trace | complex, frequency_hz: float
) -> tuple[FloatArray, ComplexArray]:
    """An axis that holds `frequency_hz`, and the impedance on it."""
    if isinstance(load, complex):
        return frequency_hz * _TYPED_SWEEP, np.full(len(_TYPED_SWEEP), load)
    axis = np.union1d(load.frequency_hz[load.frequency_hz > 0], [frequency_hz])
    return axis, impedance_at(load, axis)


def _solutions(
    kind: NetworkKind, load: complex, end: StubEnd, spacing: float
) -> list[IdealNetwork]:
    if kind == "wilkinson":
        return [matching.WILKINSON]
    if kind == "quarter-wave":
        return matching.quarter_wave(load)
    if kind == "single-stub":
        return matching.single_stub(load, end)
    if not 0.02 <= spacing <= 0.48:
        raise InputError(f"The stubs' spacing is 0.02 to 0.48 wavelengths, not {spacing:g}.")
    return matching.double_stub(load, end, spacing)


def _networks(
    problem: MatchingProblem, kinds: list[NetworkKind], end: StubEnd, spacing: float
) -> tuple[list[Network], list[str]]:
    """Those that the substrate allows, and why any other is left out."""
    load = complex(problem.load_ohm[problem.design_index]) / problem.z0_ohm
    networks, left_out = [], []
    for kind in kinds:
        solutions = _solutions(kind, load, end, spacing)
        for parts in sorted(solutions, key=lambda parts: sum(part.wavelengths for part in parts)):
            try:
                networks.append(build_network(kind, parts, problem))
            except InputError as impossible:
                left_out.append(f"A {kind} network is left out. {impossible}")
    if not networks:
        raise InputError(left_out[0])
    return networks, left_out


def _warnings(problem: MatchingProblem, networks: list[Network]) -> Iterator[str]:
    lines = dict.fromkeys(element.line for network in networks for element in network.elements)
    for line in lines:
        yield from validity.line_warnings(line, problem.design_hz)
    if not problem.dispersion:
        yield from validity.dispersion_warnings(next(iter(lines)), problem.design_hz)
    for network in networks:
        if network.kind == "double-stub" and (gap := network.elements[-2]).length_m < gap.width_m:
            yield (
                f"The two stubs are {format_length(gap.width_m, 2)} wide and only "
                f"{format_length(gap.length_m, 2)} apart, so they would merge. Use a wider "
                "--spacing, such as 0.375, or a thinner substrate."
            )
    matchers = [network for network in networks if network.kind != "wilkinson"]
    if matchers and problem.trace(problem.load_ohm).db[problem.design_index] < _WELL_MATCHED_DB:
        yield "The load is already matched to better than 20 dB; a network would only add loss."
    if matchers and min(network.loss_db for network in matchers) > _NOTABLE_LOSS_DB:
        yield (
            f"Every network loses over {_NOTABLE_LOSS_DB:g} dB in its lines. Match the antenna "
            "itself more closely, or use a laminate with less loss."
        )
