"""The figures of saved sweeps: one, or a whole lot."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypedDict, Unpack

from antbench.analysis.reflection.bands import Criterion
from antbench.analysis.reflection.gamma import Residuals
from antbench.analysis.reflection.lot import Lot, RefusedFile, envelope_of
from antbench.analysis.reflection.reference_plane import extend_port, renormalise
from antbench.analysis.reflection.summary import Analysis, summarise
from antbench.config import quantities
from antbench.config.quantities import Typed, is_range, parse_range
from antbench.files.frequency_units import hertz_per
from antbench.files.output import PathLike
from antbench.files.paths import expand_paths
from antbench.files.sweep.read import TraceSource, read_trace
from antbench.interaction import Operator
from antbench.jobs.lots import map_files

TypedRange: TypeAlias = str | tuple[Typed, Typed]
MAX_TRACES_KEPT = 24


class AnalyzeOptions(TypedDict, total=False):
    """The keywords of `analyze` and `analyze_lot`."""

    trace: str | None
    """Which trace, where a file holds several: "S22", its number, or part of its name."""
    freq_unit: str | None
    """For files that state no frequency unit."""
    return_loss: Typed | None
    """The band criterion; 10 dB unless this or `vswr` is given."""
    vswr: Typed | None
    at: Typed | Iterable[Typed] | None
    """Frequencies at which to give the figures."""
    band: TypedRange | Iterable[TypedRange] | None
    """Ranges, such as "2.4GHz:2.4835GHz", over which to give the worst match."""
    z0: Typed | None
    """Renormalise to this resistance."""
    port_extension: Typed | None
    """The one-way delay of a line to remove."""
    directivity: Typed | None
    """With the next two: the errors that calibration leaves, in dB."""
    source_match: Typed | None
    tracking: Typed | None


@dataclass(frozen=True)
class _Analyser:
    """Checked options. It pickles, so other processes can run it."""

    trace: str | None
    freq_unit: str | None
    criterion: Criterion
    at_hz: Sequence[float]
    ranges_hz: Sequence[tuple[float, float]]
    z0_ohm: float | None
    delay_s: float | None
    residuals: Residuals

    def __call__(self, source: TraceSource) -> Analysis:
        trace = read_trace(source, trace=self.trace, freq_unit=self.freq_unit)
        # The line is matched to the analyser's reference, so it comes off first.
        if self.delay_s:
            trace = extend_port(trace, self.delay_s)
        if self.z0_ohm and self.z0_ohm != trace.z0_ohm:
            trace = renormalise(trace, self.z0_ohm)
        return summarise(trace, self.criterion, self.at_hz, self.ranges_hz, self.residuals)


def analyze(source: TraceSource, **options: Unpack[AnalyzeOptions]) -> Analysis:
    """Best match, resonances and bands of a file, a scikit-rf Network or a Trace.

    >>> analyze("patch.s1p", at="2.44GHz", band="2.4:2.4835GHz").best_match.return_loss_db
    """
    return _analyser(options)(source)


def analyze_lot(
    paths: PathLike | Iterable[PathLike],
    *,
    operator: Operator | None = None,
    processes: int = 1,
    **options: Unpack[AnalyzeOptions],
) -> Lot:
    """As `analyze`, for files, folders and wildcards. A bad file is recorded and the rest go on.

    A script that asks for several `processes` needs an `if __name__ == "__main__":` guard.
    """
    analyser, files = _analyser(options), expand_paths(paths)
    results: list[Analysis | RefusedFile] = []
    kept: list[tuple[int, Analysis]] = []
    spread, analysed, keep_every = None, 0, 1
    for result in map_files(analyser, files, operator, "Analysing", processes):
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
    if unknown := options.keys() - AnalyzeOptions.__optional_keys__:
        known = ", ".join(AnalyzeOptions.__annotations__)
        raise TypeError(f"Unknown option {', '.join(sorted(unknown))}. The options are {known}.")
    if freq_unit := options.get("freq_unit"):
        hertz_per(freq_unit)
    decibels = quantities.DECIBELS.optional
    return _Analyser(
        trace=options.get("trace"),
        freq_unit=freq_unit,
        criterion=Criterion.of(
            decibels(options.get("return_loss")), quantities.VSWR.optional(options.get("vswr"))
        ),
        at_hz=[quantities.FREQUENCY(frequency) for frequency in _several(options.get("at"))],
        ranges_hz=[parse_range(r, quantities.FREQUENCY) for r in _ranges(options.get("band"))],
        z0_ohm=quantities.RESISTANCE.optional(options.get("z0")),
        delay_s=quantities.DELAY.optional(options.get("port_extension")),
        residuals=Residuals.from_db(
            decibels(options.get("directivity")),
            decibels(options.get("source_match")),
            decibels(options.get("tracking")),
        ),
    )


def _ranges(band: TypedRange | Iterable[TypedRange] | None) -> list[TypedRange]:
    """One range or several. Two plain values are the ends of one."""
    given = _several(band)
    is_one_pair = len(given) == 2 and not any(map(is_range, given))
    return [(given[0], given[1])] if is_one_pair else given


def _several(given: object) -> list[Any]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [] if given is None else [given]
