"""The figures of saved sweeps: one, or a whole lot."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypedDict, Unpack

from antbench.analysis.reflection.bands import Criterion
from antbench.analysis.reflection.cable.echoes import USUAL_VELOCITY_FACTOR
from antbench.analysis.reflection.gamma import Residuals
from antbench.analysis.reflection.lot import Lot, RefusedFile, envelope_of
from antbench.analysis.reflection.summary import Analysis, summarise
from antbench.config import quantities
from antbench.config.impedance import parse_reference
from antbench.config.named_bands import NamedBand, find_band, named_band
from antbench.config.quantities import Typed, is_range, parse_range
from antbench.files.paths import expand_paths
from antbench.files.sweep.in_memory import listed_sweeps
from antbench.files.sweep.read import TraceSource
from antbench.interaction import Operator
from antbench.jobs.lots import map_files
from antbench.jobs.sweep_reader import SweepFileOptions, SweepReader, check_option_names

TypedRange: TypeAlias = str | tuple[Typed, Typed]
MAX_TRACES_KEPT = 24


class FigureOptions(TypedDict, total=False):
    """The keywords that say which figures to give."""

    trace: str | None
    freq_unit: str | None
    return_loss: Typed | None
    vswr: Typed | None
    at: Typed | Iterable[Typed] | None
    band: TypedRange | Iterable[TypedRange] | None
    z0: Typed | complex | None
    velocity_factor: Typed | None
    directivity: Typed | None
    source_match: Typed | None
    tracking: Typed | None


class AnalyzeOptions(FigureOptions, SweepFileOptions, total=False):
    """The keywords of `analyze` and `analyze_lot`."""


@dataclass(frozen=True)
class _Analyser:
    """Checked options. It pickles, so other processes can run it."""

    read: SweepReader
    criterion: Criterion
    at_hz: Sequence[float]
    bands: Sequence[NamedBand]
    velocity_factor: float
    residuals: Residuals

    def __call__(self, source: TraceSource) -> Analysis:
        trace, ranges_hz = self.read(source), [(b.low_hz, b.high_hz) for b in self.bands]
        found = summarise(
            trace, self.criterion, self.at_hz, ranges_hz, self.residuals, self.velocity_factor
        )
        notes = [warning for band in self.bands for warning in band.warnings]
        return replace(found, warnings=(*found.warnings, *notes)) if notes else found


def analyze(source: TraceSource, **options: Unpack[AnalyzeOptions]) -> Analysis:
    """Give the return loss, VSWR, impedance, resonances and bands of one sweep.

    Args:
        source: The sweep: a file, another job's result, a scikit-rf Network, a DataFrame, or a pair
            of arrays (frequency in Hz, complex Γ).
        return_loss: The least return loss that counts as a band. The default is 10 dB.
        vswr: The highest VSWR that counts as a band, in place of `return_loss`.
        at: One or more frequencies at which to give the figures too.
        band: One or more ranges over which to give the worst match, such as "2.4:2.5GHz" or
            "wifi2.4".
        z0: Renormalise to this resistance, or with power waves to an impedance such as "16-170j".
        velocity_factor: The cable's, which turns delays into distances. The default is 0.66.
        directivity: The directivity after calibration, for the bounds. 40 dB is assumed.
        source_match: The source match after calibration. 34 dB is assumed.
        tracking: The reflection tracking after calibration. 0.043 dB is assumed.
        trace: Which of several traces to read: "S22", "Sdd11", its number or part of its name.
        freq_unit: The frequency unit, such as "MHz", of data that state none.
        calibration: A calibration that corrects a raw sweep: a file from `calibrate`, or
            NanoVNA-Saver's .cal.
        cable: The cable to take out: its two-port, a sweep with its end open or shorted, or "auto".
        cable_end: Whether that sweep's end was "open" or "short", if the sweep does not show it.
        cable_loss: The one-way loss of a cable to take out, at the sweep's centre, such as "3dB".
        port_extension: The one-way delay of a line to take out, such as "120ps".
        columns: What each column of a table is, as in "freq:GHz,-,re,im".
        axis_start: The first frequency of a table that holds only levels.
        axis_step: The step between the frequencies of such a table.

    Returns:
        An `Analysis`. Read its `cautions` and `warnings` before you trust its figures.

    Raises:
        InputError: The sweep cannot be read, or an option cannot be used.

    Example:
        >>> found = antbench.analyze("examples/patch.s1p", at="2.44GHz", band="wifi2.4")
        >>> round(found.at[0].vswr, 2), found.worst_cases[0].meets_criterion
        (1.15, True)
    """
    return _analyser(options)(source)


def analyze_lot(
    paths: "TraceSource | Iterable[TraceSource]",
    *,
    operator: Operator | None = None,
    processes: int = 1,
    **options: Unpack[AnalyzeOptions],
) -> Lot:
    """Analyse many sweeps. A file that cannot be read is recorded, and the rest go on.

    Args:
        paths: Files, folders or wildcards. A NetworkSet, or a list of the sweeps that `analyze`
            takes, serves too.
        operator: Who is told of the progress, and may stop the job.
        processes: How many cores to use on files. With more than one, a script needs the guard
            `if __name__ == "__main__":`.
        return_loss: The least return loss that counts as a band. The default is 10 dB.
        vswr: The highest VSWR that counts as a band, in place of `return_loss`.
        at: One or more frequencies at which to give the figures too.
        band: One or more ranges over which to give the worst match, such as "2.4:2.5GHz" or
            "wifi2.4".
        z0: Renormalise to this resistance, or with power waves to an impedance such as "16-170j".
        velocity_factor: The cable's, which turns delays into distances. The default is 0.66.
        directivity: The directivity after calibration, for the bounds. 40 dB is assumed.
        source_match: The source match after calibration. 34 dB is assumed.
        tracking: The reflection tracking after calibration. 0.043 dB is assumed.
        trace: Which of several traces to read: "S22", "Sdd11", its number or part of its name.
        freq_unit: The frequency unit, such as "MHz", of data that state none.
        calibration: A calibration that corrects a raw sweep: a file from `calibrate`, or
            NanoVNA-Saver's .cal.
        cable: The cable to take out: its two-port, a sweep with its end open or shorted, or "auto".
        cable_end: Whether that sweep's end was "open" or "short", if the sweep does not show it.
        cable_loss: The one-way loss of a cable to take out, at the sweep's centre, such as "3dB".
        port_extension: The one-way delay of a line to take out, such as "120ps".
        columns: What each column of a table is, as in "freq:GHz,-,re,im".
        axis_start: The first frequency of a table that holds only levels.
        axis_step: The step between the frequencies of such a table.

    Returns:
        A `Lot`, with `analyses` and `refused`. Of more than 24 sweeps, only a sample keeps its
        `trace`.

    Raises:
        InputError: No file is named, an option cannot be used, or a sweep in memory is faulty.

    Example:
        >>> lot = antbench.analyze_lot("examples/lot", vswr=2)
        >>> len(lot.analyses), lot.refused
        (3, ())
    """
    analyser, sweeps = _analyser(options), listed_sweeps(paths)
    if all(isinstance(each, str | os.PathLike) for each in sweeps):
        found = map_files(analyser, expand_paths(sweeps), operator, "Analysing", processes)
    else:
        found = map(analyser, sweeps)
    results: list[Analysis | RefusedFile] = []
    kept: list[tuple[int, Analysis]] = []
    spread, analysed, keep_every = None, 0, 1
    for result in found:
        if isinstance(result, Analysis) and result.trace:
            spread = envelope_of([result.trace], spread)
            if not analysed % keep_every:
                kept.append((len(results), result))
            if len(kept) > MAX_TRACES_KEPT:
                kept, keep_every = kept[::2], 2 * keep_every
            results.append(replace(result, trace=None))
            analysed += 1
        else:
            results.append(result)
    for index, whole in kept:
        results[index] = whole
    return Lot(tuple(results), spread)


def _analyser(options: AnalyzeOptions) -> _Analyser:
    check_option_names(options, AnalyzeOptions.__annotations__)
    decibels, z0_ohm = quantities.DECIBELS.optional, parse_reference(options.get("z0"))
    return _Analyser(
        read=SweepReader.of(options.get("trace"), options.get("freq_unit"), options, z0_ohm),
        criterion=Criterion.of(
            decibels(options.get("return_loss")), quantities.VSWR.optional(options.get("vswr"))
        ),
        at_hz=[quantities.FREQUENCY(frequency) for frequency in _several(options.get("at"))],
        bands=[parse_band(band) for band in _ranges(options.get("band"))],
        velocity_factor=quantities.VELOCITY_FACTOR.optional(options.get("velocity_factor"))
        or USUAL_VELOCITY_FACTOR,
        residuals=Residuals.from_db(
            decibels(options.get("directivity")),
            decibels(options.get("source_match")),
            decibels(options.get("tracking")),
        ),
    )


def parse_band(typed: TypedRange) -> NamedBand:
    if isinstance(typed, str) and (
        find_band(typed) or re.match(r"\s*[a-z]|\d+ ?c?m$", typed, re.I)
    ):
        return named_band(typed)
    return NamedBand(*parse_range(typed, quantities.FREQUENCY))


def _ranges(band: TypedRange | Iterable[TypedRange] | None) -> list[TypedRange]:
    """One range or several. Two plain values are the ends of one."""
    given = _several(band)
    is_one_pair = len(given) == 2 and not any(is_range(e) or find_band(str(e)) for e in given)
    return [(given[0], given[1])] if is_one_pair else given


def _several(given: object) -> list[Any]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [] if given is None else [given]
