"""Matching networks for a typed or measured load."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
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
from antbench.config.quantities import NUMBER, PART_Q, PART_TOLERANCE, RESISTANCE, Typed
from antbench.config.substrate import DESIGN_FREQUENCY, choose_substrate
from antbench.design.layout.boards import Board
from antbench.design.layout.connectors import launch_warnings
from antbench.design.layout.network_boards import clear_run, network_board
from antbench.design.lines import matching, validity
from antbench.design.lines.lumped import LumpedNetwork, lumped_networks
from antbench.design.lines.matching import (
    DEFAULT_KINDS,
    NETWORK_KINDS,
    IdealNetwork,
    NetworkKind,
    StubEnd,
)
from antbench.design.lines.networks import MatchingProblem, Network, build_network, by_name
from antbench.design.lines.parts import E_SERIES, Stock
from antbench.design.results import MatchDesign
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.files.sweep.read import TraceSource
from antbench.jobs.analyze import TypedRange, parse_band
from antbench.jobs.match_files import write_boards
from antbench.jobs.sweep_reader import SweepFileOptions, SweepReader, check_option_names
from antbench.units import format_frequency, format_impedance, format_length, format_span

_TYPED_SWEEP = np.linspace(0.5, 1.5, 1001)
_HIGHEST_GAMMA = 0.9999
_NOTABLE_LOSS_DB = 1.0
_MATCHED_DB, _WELL_MATCHED_DB = -10.0, -20.0
_BAND_POINTS = 31


def design_match(
    load: TraceSource | complex | None = None,
    *,
    freq: Typed | None = None,
    band: TypedRange | None = None,
    kind: str | None = None,
    z0: Typed = 50.0,
    stub: str = "open",
    spacing: Typed = 0.125,
    substrate: str | None = None,
    er: Typed | None = None,
    height: Typed | None = None,
    tand: Typed | None = None,
    dispersion: bool = False,
    e_series: str | None = None,
    inductor_q: Typed | None = None,
    capacitor_q: Typed | None = None,
    part_tolerance: Typed | None = None,
    out: PathLike | None = None,
    force: bool = False,
    trace: str | None = None,
    freq_unit: str | None = None,
    **options: Unpack[SweepFileOptions],
) -> MatchDesign:
    """Design networks that match a load to the source, or a Wilkinson divider.

    Args:
        load: An impedance in ohm (30+20j, also as text), or a sweep with phase. A divider has
            the load on each output, and needs none.
        freq: The frequency to match at. By default it is the middle of `band`.
        band: For `kind="lc"`, the range or the named band to match over.
        kind: "quarter-wave", "single-stub", "double-stub", "wilkinson" or "lc". By default you
            get the first three.
        z0: The source's resistance.
        stub: "open" or "short", for the end of each stub.
        spacing: The distance between double stubs, in wavelengths.
        substrate: The name of a laminate. The default is FR-4.
        er: The relative permittivity, in place of the laminate's.
        height: The laminate's thickness.
        tand: The loss tangent, in place of the laminate's.
        dispersion: Whether to use εeff at the frequency, and not the static one.
        e_series: The values that parts come in, from "E6" to "E96". The default is "E24".
        inductor_q: The inductors' Q at the frequency. The default is 50.
        capacitor_q: The capacitors' Q at the frequency. The default is 200.
        part_tolerance: In per cent. The default is 5, but no tighter than 0.1 nH or 0.1 pF.
        out: A folder for the Gerber, drill and DXF files of each microstrip network.
        force: Whether files in `out` may be replaced.
        trace: Which trace of a file to read, such as "S22".
        freq_unit: The unit of a table's frequencies, where the file does not say.
        calibration: A calibration that corrects a raw sweep, as for `analyze`.
        cable: The cable to take out: its two-port, a sweep with its end open or shorted, or "auto".
        cable_end: Whether that sweep's end was "open" or "short", if the sweep does not show it.
        cable_loss: The one-way loss of a cable to take out, at the sweep's centre.
        port_extension: The one-way delay of a line to take out.
        columns: What each column of a table is, as in "freq:GHz,-,re,im".
        axis_start: The first frequency of a table that holds only levels.
        axis_step: The step between the frequencies of such a table.

    Returns:
        The networks, each with its sizes or parts and the match that it gives.

    Raises:
        InputError: If the load cannot be read or matched, or an option does not fit the kind.

    Example:
        >>> best = antbench.design_match(28 - 8j, freq="2.44GHz", kind="lc").networks[0]
        >>> [part.value for part in best.parts]
        [2.2e-09, 1.1e-12]
    """
    kinds = [choose(kind, NETWORK_KINDS, "kind")] if kind else list(DEFAULT_KINDS)
    stock = _stock(kinds, band, e_series, inductor_q, capacitor_q, part_tolerance)
    if stock and out is not None:
        raise InputError("--out writes boards for microstrip networks, not for --kind lc.")
    frequency_hz, band_hz = _where(freq, band)
    z0_ohm, choice = RESISTANCE(z0), choose_substrate(substrate, er, height, tand)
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
        examine(given).trace if isinstance(given, Trace) else given, frequency_hz, band_hz
    )
    index = int(np.argmin(np.abs(axis - frequency_hz)))
    problem = MatchingProblem(axis, load_ohm, index, z0_ohm, choice.layer, dispersion)
    load_trace = problem.trace(load_ohm)
    if not abs(load_trace.values[index]) < _HIGHEST_GAMMA:
        raise InputError(
            f"At {format_frequency(frequency_hz)} the load is {format_impedance(load_ohm[index])}. "
            "It takes no power, so nothing can match it. Check the value, or the calibration."
        )
    networks: Sequence[Network]
    boards: tuple[Board, ...] = ()
    if stock:
        networks = lumped = lumped_networks(problem, stock, band_hz)
        if not lumped:
            raise InputError("This load needs parts that are not made. Try a microstrip --kind.")
        warnings = list(_part_warnings(lumped))
    else:
        ends: tuple[StubEnd, ...] = ("open", "short")
        room = (
            0.0 if out is None else clear_run(problem.feed) / problem.feed.wavelength(frequency_hz)
        )
        networks, left_out = _networks(
            problem, kinds, choose(stub, ends, "stub"), NUMBER(spacing), room
        )
        warnings = [*choice.warnings, *left_out, *_line_warnings(problem, networks)]
    if kinds != ["wilkinson"] and _worst_db(load_trace, band_hz, index) < _WELL_MATCHED_DB:
        warnings.append(
            "The load is already matched to better than 20 dB; a network would only add loss."
        )
    if out is not None:
        boards = tuple(
            network_board(name.replace(" ", "-"), network, problem.feed, frequency_hz)
            for name, network in by_name(networks).items()
        )
        warnings += launch_warnings(problem.feed.width_m, choice.layer, frequency_hz)
    return MatchDesign(
        frequency_hz=frequency_hz,
        z0_ohm=z0_ohm,
        load_ohm=complex(load_ohm[index]),
        load_s11_db=float(load_trace.db[index]),
        file=measured.origin.name if measured else None,
        substrate=choice,
        dispersion=dispersion,
        networks=tuple(networks),
        warnings=tuple(dict.fromkeys((*(measured.warnings if measured else ()), *warnings))),
        simulated=bool(measured and measured.origin.simulated),
        load_trace=load_trace,
        cautions=examine(measured).cautions if measured else (),
        band_hz=band_hz,
        e_series=stock.series if stock else None,
        files=() if out is None else write_boards(Path(out), boards, overwrite=force),
        boards=boards,
    )


def _where(freq: Typed | None, band: TypedRange | None) -> tuple[float, tuple[float, float] | None]:
    if band is None:
        if freq is None:
            raise InputError("Say where to match: give --freq, or --band with --kind lc.")
        return DESIGN_FREQUENCY(freq), None
    wanted = parse_band(band)
    low_hz, high_hz = wanted.low_hz, wanted.high_hz
    frequency_hz = (low_hz + high_hz) / 2 if freq is None else DESIGN_FREQUENCY(freq)
    if not 0 < low_hz <= frequency_hz <= high_hz:
        raise InputError(
            f"The band, {format_span(low_hz, high_hz)}, must start above 0 Hz and hold --freq."
        )
    return frequency_hz, (low_hz, high_hz)


def _stock(
    kinds: list[NetworkKind],
    band: TypedRange | None,
    series: str | None,
    inductor_q: Typed | None,
    capacitor_q: Typed | None,
    tolerance: Typed | None,
) -> Stock | None:
    if kinds != ["lc"]:
        if any(value is not None for value in (band, series, inductor_q, capacitor_q, tolerance)):
            raise InputError("A band, an E series, and the parts' Q and tolerance need --kind lc.")
        return None
    usual, named = Stock(), {name.lower(): name for name in E_SERIES}
    return Stock(
        series=named[choose(series, list(named), "E series")] if series else usual.series,
        inductor_q=PART_Q.optional(inductor_q) or usual.inductor_q,
        capacitor_q=PART_Q.optional(capacitor_q) or usual.capacitor_q,
        tolerance=None if tolerance is None else PART_TOLERANCE(tolerance) / 100,
    )


def _worst_db(load: Trace, band_hz: tuple[float, float] | None, index: int) -> float:
    if band_hz is None:
        return float(load.db[index])
    return float(
        load.db[(load.frequency_hz >= band_hz[0]) & (load.frequency_hz <= band_hz[1])].max()
    )


def _read_load(load: TraceSource | complex, read: SweepReader) -> Trace | complex:
    if isinstance(load, int | float | complex):
        return complex(load)
    if isinstance(load, str) and load != "-" and not os.path.lexists(load):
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
    load: Trace | complex, frequency_hz: float, band_hz: tuple[float, float] | None
) -> tuple[FloatArray, ComplexArray]:
    """An axis that holds `frequency_hz` and the band, and the impedance on it."""
    wanted = np.append(np.linspace(*band_hz, _BAND_POINTS) if band_hz else [], frequency_hz)
    if isinstance(load, complex):
        axis = frequency_hz * _TYPED_SWEEP
        axis = np.union1d(axis, wanted) if band_hz else axis
        return axis, np.full(len(axis), load)
    axis = np.union1d(load.frequency_hz[load.frequency_hz > 0], wanted)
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
    problem: MatchingProblem, kinds: list[NetworkKind], end: StubEnd, spacing: float, room: float
) -> tuple[list[Network], list[str]]:
    """Those that the substrate allows, and why any other is left out."""
    load = complex(problem.load_ohm[problem.design_index]) / problem.z0_ohm
    networks, left_out = [], []
    for kind in kinds:
        solutions = [matching.with_room(one, room) for one in _solutions(kind, load, end, spacing)]
        for parts in sorted(solutions, key=lambda parts: sum(part.wavelengths for part in parts)):
            try:
                networks.append(build_network(kind, parts, problem))
            except InputError as impossible:
                left_out.append(f"A {kind} network is left out. {impossible}")
    if not networks:
        raise InputError(left_out[0])
    return networks, left_out


def _line_warnings(problem: MatchingProblem, networks: Sequence[Network]) -> Iterator[str]:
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
    if matchers and min(network.loss_db for network in matchers) > _NOTABLE_LOSS_DB:
        yield (
            f"Every network loses over {_NOTABLE_LOSS_DB:g} dB in its lines. Match the antenna "
            "itself more closely, or use a laminate with less loss."
        )


def _part_warnings(networks: Sequence[LumpedNetwork]) -> Iterator[str]:
    if min(network.worst_s11_db for network in networks) > _MATCHED_DB:
        yield (
            "No network reaches 10 dB of return loss everywhere that was asked. Try a narrower "
            "--band or a finer --e-series, or change the antenna itself."
        )
    elif min(network.tolerance_s11_db for network in networks) > _MATCHED_DB:
        yield (
            "Every network can miss 10 dB of return loss when its parts are at their limits. "
            "Buy parts with a smaller --part-tolerance, or tune each board."
        )
    if min(network.loss_db for network in networks) > _NOTABLE_LOSS_DB:
        yield (
            f"Every network loses over {_NOTABLE_LOSS_DB:g} dB in its parts, and that loss makes "
            "S11 look better. Use inductors of higher Q, or match the antenna itself more closely."
        )
