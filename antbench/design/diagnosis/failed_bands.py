"""A target's bands, and which of them a sweep has missed."""

from antbench.analysis.verdict.limits import BandwidthLimit, Limits, MatchLimit, ResonanceLimit
from antbench.analysis.verdict.verdicts import PASSING, Judgement


def meets_s11_limits(limits: Limits, judged: Judgement) -> bool:
    names = {limit.name for limit in limits.each if limit.needs == "s11"}
    return all(check.verdict in PASSING for check in judged.checks if check.name in names)


def failed_bands(limits: Limits, judged: Judgement) -> list[float]:
    """The frequency of each band, or stretch of a limit line, in which S11 fails."""
    named, failed_hz = {limit.name: limit for limit in limits.each}, []
    for check in judged.checks:
        if "fail" not in check.verdict:
            continue
        limit = named[check.name]
        if isinstance(limit, ResonanceLimit | BandwidthLimit):
            failed_hz.append(limit.frequency_hz)
        elif isinstance(limit, MatchLimit) and check.frequency_hz:
            failed_hz.append(_middle(limit, check.frequency_hz, limits.frequency_hz))
    return list(dict.fromkeys(failed_hz))


def _middle(limit: MatchLimit, at_hz: float, main_hz: float | None) -> float:
    low_hz, high_hz, *_ = next(segment for segment in limit.segments if at_hz <= segment[1])
    return main_hz if main_hz and low_hz <= main_hz <= high_hz else (low_hz + high_hz) / 2


def all_bands(limits: Limits) -> list[float]:
    """The frequency of each band in which the antenna is to match."""
    found_hz = [each.frequency_hz for each in limits.resonances]
    found_hz += [each.frequency_hz for each in limits.bandwidths]
    for match in limits.matches:
        if match.poorest is not None:
            found_hz += [
                _middle(match, high, limits.frequency_hz) for _, high, *_ in match.segments
            ]
    return list(dict.fromkeys(found_hz))
