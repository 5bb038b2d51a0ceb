"""The limits that one band of a target file states."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import get_args

from antbench.analysis.reflection.bands import Criterion
from antbench.analysis.verdict.limits import (
    BandwidthLimit,
    GainLimit,
    Limit,
    MatchLimit,
    PatternFigure,
    PatternLimit,
    ResonanceLimit,
)
from antbench.config.quantities import ANGLE, DECIBELS, FREQUENCY, GAIN, PERCENT, Typed
from antbench.config.target_tables import BandTable, BandwidthBounds, Bounds, CutBounds
from antbench.errors import InputError
from antbench.files.limit_table import read_limit_table
from antbench.units import format_frequency

_WIDTH = replace(FREQUENCY, example="12MHz or 0.5%", likely_units=("MHz", "kHz", "%"))
_PATTERN_QUANTITIES = {
    "beamwidth": replace(ANGLE, example="80deg", allowed=(0, 360)),
    "front_to_back": DECIBELS,
    "side_lobe_level": replace(
        DECIBELS, name="a level below the peak", example="-15dB", allowed=(-300, 0)
    ),
    "axial_ratio": replace(DECIBELS, name="an axial ratio", example="3dB", allowed=(0, 300)),
}
_LONE_VALUE_IS_A_MAXIMUM = ("side_lobe_level", "axial_ratio")


def centre_of(band: BandTable) -> float | None:
    if band.frequency is None and band.start and band.stop:
        return (band.start + band.stop) / 2
    return band.frequency


def band_limits(band: BandTable, prefix: str) -> Iterator[Limit]:
    """Each limit, named for its key with `prefix` in front."""
    if (band.start is None) != (band.stop is None):
        raise InputError(f"{prefix}start and {prefix}stop go together. Give both.")
    if band.start and band.stop and band.start >= band.stop:
        raise InputError(f"{prefix}start must be below {prefix}stop.")
    for key, build in _BUILDERS.items():
        if getattr(band, key) is not None:
            try:
                built = list(build(band, key))
            except InputError as error:
                raise InputError(f"{prefix}{key}: {error}") from error
            yield from (replace(limit, name=prefix + limit.name) for limit in built)


def _centre(band: BandTable) -> float:
    if (centre_hz := centre_of(band)) is None:
        raise InputError("say where it applies, with `frequency` or with `start` and `stop`.")
    return centre_hz


def _span(band: BandTable) -> tuple[float, float]:
    return band.start or _centre(band), band.stop or _centre(band)


def _width_hz(typed: Typed, centre_hz: float) -> float:
    text = (f"{typed:.15g}" if isinstance(typed, float) else str(typed)).strip()
    text = text.removeprefix("±").removeprefix("+/-")
    width_hz = PERCENT(text) / 100 * centre_hz if text.endswith("%") else _WIDTH(text)
    if not 0 < width_hz <= 2 * centre_hz:
        raise InputError(f"'{typed}' is no width for a band at {format_frequency(centre_hz)}.")
    return width_hz


def _ends(
    typed: Typed | Bounds, key: str, parse: Callable[[Typed], float]
) -> tuple[float | None, float | None]:
    if not isinstance(typed, Bounds):
        if key == "beamwidth":
            raise InputError('say which way it is limited: { min = "70 deg", max = "100 deg" }.')
        return (None, parse(typed)) if key in _LONE_VALUE_IS_A_MAXIMUM else (parse(typed), None)
    low, high = (None if end is None else parse(end) for end in (typed.min, typed.max))
    if low is None and high is None:
        raise InputError("give `min`, `max` or both.")
    if low is not None and high is not None and low > high:
        raise InputError("`min` is above `max`.")
    return low, high


def _resonance(band: BandTable, key: str) -> Iterator[Limit]:
    centre_hz = _centre(band)
    half_hz = _width_hz(getattr(band, key), centre_hz)
    if half_hz >= centre_hz:
        raise InputError("it must be smaller than the frequency.")
    low_hz, high_hz = centre_hz - half_hz, centre_hz + half_hz
    yield ResonanceLimit(name="frequency", minimum=low_hz, maximum=high_hz, frequency_hz=centre_hz)


def _match(band: BandTable, key: str) -> Iterator[Limit]:
    level = getattr(band, key)
    segments = ((*_span(band), level, level),)
    if key == "vswr":
        Criterion.of(highest_vswr=level)
        yield MatchLimit(name=key, maximum=level, quantity="vswr", segments=segments)
    else:
        Criterion.of(level)
        yield MatchLimit(name=key, minimum=level, quantity="return_loss", segments=segments)


def _table(band: BandTable, key: str) -> Iterator[Limit]:
    yield read_limit_table(getattr(band, key), key)


def _bandwidth(band: BandTable, key: str) -> Iterator[Limit]:
    typed, centre_hz = getattr(band, key), _centre(band)
    low, high = _ends(typed, key, lambda end: _width_hz(end, centre_hz))
    if isinstance(typed, BandwidthBounds) and (typed.return_loss, typed.vswr) != (None, None):
        criterion = Criterion.of(typed.return_loss, typed.vswr)
    else:
        stated = [Criterion.of(band.return_loss)] if band.return_loss else []
        stated += [Criterion.of(highest_vswr=band.vswr)] if band.vswr else []
        criterion = max(stated, key=lambda each: each.return_loss_db, default=Criterion.of())
    yield BandwidthLimit(
        name=key,
        minimum=low,
        maximum=high,
        frequency_hz=centre_hz,
        criterion=criterion,
        follows_resonance=any((band.tolerance, band.return_loss, band.vswr)),
    )


def _gain(band: BandTable, key: str) -> Iterator[Limit]:
    (low, high), (low_hz, high_hz) = _ends(getattr(band, key), key, GAIN), _span(band)
    yield GainLimit(
        name=key,
        minimum=low,
        maximum=high,
        realized=key == "realized_gain",
        f_low_hz=low_hz,
        f_high_hz=high_hz,
    )


def _pattern(band: BandTable, key: str) -> Iterator[Limit]:
    typed = getattr(band, key)
    figure = next(known for known in get_args(PatternFigure) if known == key)
    for each in typed if isinstance(typed, tuple) else (typed,):
        low, high = _ends(each, key, _PATTERN_QUANTITIES[key])
        cut = each.cut if isinstance(each, CutBounds) else None
        yield PatternLimit(
            name=f"{key}.{cut}" if cut else key,
            minimum=low,
            maximum=high,
            figure=figure,
            f_low_hz=band.start or band.frequency,
            f_high_hz=band.stop or band.frequency,
            cut=cut,
        )


_BUILDERS: dict[str, Callable[[BandTable, str], Iterator[Limit]]] = {
    "tolerance": _resonance,
    "return_loss": _match,
    "vswr": _match,
    "limit_table": _table,
    "bandwidth": _bandwidth,
    "gain": _gain,
    "realized_gain": _gain,
    **dict.fromkeys(_PATTERN_QUANTITIES, _pattern),
}
