"""One fresh sweep from a network analyser, saved and analysed."""

import os
from dataclasses import replace
from typing import Unpack

from antbench.analysis.trace import BEST_TO_WORST, Trace
from antbench.config.bench import BenchFile, VnaConnection, load_bench
from antbench.config.quantities import FREQUENCY, IF_BANDWIDTH, POWER, Typed
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.files.sweep.touchstone.write import check_touchstone_path, write_touchstone
from antbench.instruments.bench import Bench, use_bench
from antbench.instruments.cable import VnaBehindCable, with_cable
from antbench.instruments.roles import SweepSettings
from antbench.instruments.vnas.checks import check_request
from antbench.interaction import Operator
from antbench.jobs.analyze import FigureOptions, analyze
from antbench.jobs.sweep_reader import CableOptions, cable_of
from antbench.measure.refine import refined_sweep
from antbench.measure.sweep import Sweep


class SweepOptions(FigureOptions, CableOptions, total=False):
    """The keywords of `analyze` that suit a fresh sweep."""


def sweep(
    bench: PathLike | BenchFile | Bench | None = None,
    *,
    vna: str | None = None,
    driver: str | None = None,
    start: Typed | None = None,
    stop: Typed | None = None,
    points: int | None = None,
    s21: bool = False,
    if_bandwidth: Typed | None = None,
    power: Typed | None = None,
    averages: int | None = None,
    calibration: PathLike | None = None,
    out: PathLike | None = None,
    force: bool = False,
    operator: Operator | None = None,
    refine: bool = False,
    **figures: Unpack[SweepOptions],
) -> Sweep:
    """Measure S11, and S21 if asked, with one fresh sweep of a network analyser.

    A setting that is left out comes from the bench file, or else stays as it is on the front panel.
    The options from `return_loss` on change the figures, and not the saved file.

    Args:
        bench: A bench file, "sim" for the simulated bench, or an open `Bench`.
        vna: The analyser's address, in place of `bench`.
        driver: The driver to use, for a model that is not recognised.
        start: The first frequency, such as "2GHz".
        stop: The last frequency. If it equals `start`, one frequency is measured.
        points: The number of frequencies, the two ends included.
        s21: Whether to measure transmission too.
        if_bandwidth: The IF bandwidth. A narrower one gives less noise and a slower sweep.
        power: The source's level, such as "-10dBm". It cannot pass the bench's `max_level`.
        averages: The number of new sweeps to average.
        calibration: A file from `calibrate`, or NanoVNA-Saver's .cal, that corrects the sweep.
        out: The Touchstone file to write: an .s1p, or with `s21` an .s2p.
        force: Whether `out` may replace a file.
        operator: Who is given notices and warnings, and may stop the sweep.
        refine: Whether to sweep each narrow dip again with more points.
        return_loss: The least return loss that counts as a band. The default is 10 dB.
        vswr: The highest VSWR that counts as a band, in place of `return_loss`.
        at: One or more frequencies at which to give the figures too.
        band: One or more ranges over which to give the worst match, such as "2.4:2.5GHz".
        z0: Renormalise to this resistance, or with power waves to an impedance such as "16-170j".
        velocity_factor: The cable's, which turns delays into distances. The default is 0.66.
        directivity: The directivity after calibration, in place of the bench file's.
        source_match: The source match after calibration, in place of the bench file's.
        tracking: The reflection tracking after calibration, in place of the bench file's.
        trace: As for `analyze`. A fresh sweep has one reflection, so leave it out.
        freq_unit: As for `analyze`. A fresh sweep is in hertz, so leave it out.
        cable: The cable to take out, in place of the bench file's: its two-port, a sweep with its
            end open or shorted, or "auto".
        cable_end: Whether that sweep's end was "open" or "short", if the sweep does not show it.
        cable_loss: The one-way loss of a cable to take out, at the sweep's centre, such as "3dB".
        port_extension: The one-way delay of a line to take out, such as "120ps".

    Returns:
        A `Sweep`, which is an `Analysis` of S11 with `s21` added. `origin.correction` says whether
        it is calibrated, and `network` gives it to scikit-rf.

    Raises:
        InputError: An option or the bench file is wrong, or `out` exists.
        InstrumentError: The analyser is absent, or its sweep failed twice.
        StationError: Another antbench program is using the bench.

    Example:
        >>> found = antbench.sweep("sim", start="2.2GHz", stop="2.7GHz", points=201)
        >>> found.points, found.simulated
        (201, True)
    """
    settings = SweepSettings(
        FREQUENCY.optional(start),
        FREQUENCY.optional(stop),
        points,
        IF_BANDWIDTH.optional(if_bandwidth),
        POWER.optional(power),
        averages,
        ("S11", "S21") if s21 else ("S11",),
    )
    if settings.start_hz and settings.start_hz == settings.stop_hz and points not in (None, 1):
        raise InputError(f"The start equals the stop, which is one frequency, not {points} points.")
    cable = cable_of(figures)
    if out is not None:
        check_touchstone_path(out, len(settings.parameters), overwrite=force)
    with use_bench(chosen_bench(bench, vna, driver, calibration), operator) as opened:
        check_request(settings, opened.file.instruments.max_level_dbm)
        opened.vna.configure(settings)
        analyser = with_cable(opened.vna)
        traces = list((refined_sweep(analyser, settings) if refine else analyser.sweep()).values())
        if isinstance(opened.vna, VnaBehindCable) and not cable.is_given:
            traces[0] = opened.vna.without_cable(traces[0])
        if out is not None:
            write_touchstone(out, for_one_file(traces), overwrite=force)
            traces = [replace(t, origin=replace(t.origin, file=os.fspath(out))) for t in traces]
    stated = opened.file.instruments.vna or VnaConnection()
    for term in ("directivity", "source_match", "tracking"):
        if figures.get(term) is None:
            figures[term] = getattr(stated, f"{term}_db")
    try:
        return Sweep.of(analyze(traces[0], **figures), traces[1] if s21 else None)
    except InputError as error:
        if out is not None:
            error.add_note(f"The sweep itself was saved in {out}.")
        raise


def for_one_file(traces: list[Trace]) -> list[Trace]:
    """A file has one origin, so it takes the poorer of the two corrections."""
    states = {f"{each.parameter.lower()}_correction": each.origin.correction for each in traces}
    if len({*states.values()}) == 1:
        return traces
    poorer = max(states.values(), key=BEST_TO_WORST.index)
    settings = {**traces[0].origin.settings, **states}
    origin = replace(traces[0].origin, correction=poorer, settings=settings)
    return [replace(each, origin=origin) for each in traces]


def chosen_bench(
    bench: PathLike | BenchFile | Bench | None,
    resource: str | None,
    driver: str | None,
    calibration: PathLike | None,
) -> BenchFile | Bench:
    if (bench is None) == (resource is None):
        raise InputError(
            "Give either --bench, with a bench file or `sim`, or --vna, with an analyser's "
            "address. `antbench instruments list` finds addresses."
        )
    if resource is not None and resource.strip().lower() in ("", "sim"):
        raise InputError("--vna takes an analyser's address. The simulator is `--bench sim`.")
    named = {"resource": resource, "driver": driver, "calibration": calibration}
    changes = {key: os.fspath(value) for key, value in named.items() if value is not None}
    if isinstance(bench, Bench):
        if changes:
            raise InputError(f"An open bench keeps its own {' and '.join(changes)}.")
        return bench
    file = BenchFile() if bench is None else load_bench(bench)
    return file.with_vna(**changes) if changes else file
