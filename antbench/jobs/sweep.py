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
    """Measure S11, and S21 if asked, on a bench or on the analyser at the resource `vna`.

    A setting left out comes from the bench file, else stays as it is on the front panel.
    `refine` sweeps each dip again, finely enough. `figures` are the options of `analyze`: they do
    not change what is saved, and a cable among them stands in place of the bench file's.

    >>> sweep("sim", start="2.2GHz", stop="2.7GHz", points=201, out="patch.s1p").network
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
            write_touchstone(out, _for_one_file(traces), overwrite=force)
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


def _for_one_file(traces: list[Trace]) -> list[Trace]:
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
