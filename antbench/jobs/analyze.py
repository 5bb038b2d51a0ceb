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
    """Which trace, where a file holds several: "S22", "Sdd11", its number, or part of its name."""
    freq_unit: str | None
    """For files that state no frequency unit."""
    return_loss: Typed | None
    """The band criterion; 10 dB unless this or `vswr` is given."""
    vswr: Typed | None
    at: Typed | Iterable[Typed] | None
    """Frequencies at which to give the figures."""
    band: TypedRange | Iterable[TypedRange] | None
    """Ranges, such as "2.4GHz:2.4835GHz" or "wifi2.4", over which to give the worst match."""
    z0: Typed | complex | None
    """Renormalise to this resistance, or with power waves to an impedance such as "16-170j"."""
    velocity_factor: Typed | None
    """Of the cable, to turn delays into distances; 0.66 unless given."""
    directivity: Typed | None
    """With the next two: the errors that calibration leaves, in dB."""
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
    """Best match, resonances and bands of a file, a scikit-rf Network or a Trace.

    >>> analyze("patch.s1p", at="2.44GHz", band="2.4:2.4835GHz").best_match.return_loss_db
    """
    return _analyser(options)(source)


def analyze_lot(
    paths: "TraceSource | Iterable[TraceSource]",
    *,
    operator: Operator | None = None,
    processes: int = 1,
    **options: Unpack[AnalyzeOptions],
) -> Lot:
    """As `analyze`, for files, folders and wildcards. A bad file is recorded and the rest go on.

    A script that asks for several `processes` needs an `if __name__ == "__main__":` guard.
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
