"""The limits that one band of a target file states."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations
from typing import get_args

from antbench.analysis.reflection.bands import Criterion
from antbench.analysis.verdict.limits import (
    BandwidthLimit,
    CouplingLimit,
    GainLimit,
    Limit,
    MatchLimit,
    PatternFigure,
    PatternLimit,
    ReflectionLimit,
    ResonanceLimit,
)
from antbench.config.quantities import (
    ANGLE,
    DECIBELS,
    FREQUENCY,
    GAIN,
    NUMBER,
    PERCENT,
    VSWR,
    Typed,
)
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
_ISOLATION = replace(
    DECIBELS, name="an isolation, which is positive", example="15dB", allowed=(0, 300)
)
_ECC = replace(NUMBER, name="a correlation", example="0.3", allowed=(0, 1))
_LONE_VALUE_IS_A_MAXIMUM = ("side_lobe_level", "axial_ratio", "vswr", "ecc")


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
    if len(set(band.ports)) < len(band.ports):
        raise InputError(f"{prefix}ports names a port twice.")
    for key, build in _BUILDERS.items():
        if getattr(band, key) is not None:
            try:
                built = list(build(band, key))
            except InputError as error:
                raise InputError(f"{prefix}{key}: {error}") from error
            for limit in built:
                yield from _for_each_port(replace(limit, name=prefix + limit.name), band.ports)


def _for_each_port(limit: Limit, ports: tuple[int, ...]) -> Iterator[Limit]:
    if not (ports and isinstance(limit, ReflectionLimit)):
        yield limit
        return
    for port in ports:
        name = f"port{port}.{limit.name}" if len(ports) > 1 else limit.name
        yield replace(limit, name=name, port=port)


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


def _match_ends(band: BandTable, key: str) -> tuple[float | None, float | None]:
    typed = getattr(band, key)
    return (None, None) if typed is None else _ends(typed, key, VSWR if key == "vswr" else DECIBELS)


def _criterion(band: BandTable, key: str) -> Criterion | None:
    low, high = _match_ends(band, key)
    if key == "vswr":
        return None if high is None else Criterion.of(highest_vswr=high)
    return None if low is None else Criterion.of(low)


def _match(band: BandTable, key: str) -> Iterator[Limit]:
    low, high = _match_ends(band, key)
    if _criterion(band, key) is None and key == "return_loss":
        Criterion.of(high)
    level = (high or VSWR.allowed[1]) if key == "vswr" else low or 0.0
    yield MatchLimit(
        name=key,
        minimum=low,
        maximum=high,
        quantity="vswr" if key == "vswr" else "return_loss",
        segments=((*_span(band), level, level),),
    )


def _coupling(band: BandTable, key: str) -> Iterator[Limit]:
    if len(band.ports) == 1:
        raise InputError("it lies between two ports. Name both, as in ports = [1, 2].")
    low, high = _ends(getattr(band, key), key, _ECC if key == "ecc" else _ISOLATION)
    (low_hz, high_hz), pairs = _span(band), list(combinations(band.ports or (1, 2), 2))
    for first, second in pairs:
        yield CouplingLimit(
            name=f"{key}.{first}-{second}" if len(pairs) > 1 else key,
            minimum=low,
            maximum=high,
            quantity="ecc" if key == "ecc" else "isolation",
            pair=(first, second),
            f_low_hz=low_hz,
            f_high_hz=high_hz,
        )


def _table(band: BandTable, key: str) -> Iterator[Limit]:
    yield read_limit_table(getattr(band, key), key)


def _bandwidth(band: BandTable, key: str) -> Iterator[Limit]:
    typed, centre_hz = getattr(band, key), _centre(band)
    low, high = _ends(typed, key, lambda end: _width_hz(end, centre_hz))
    if isinstance(typed, BandwidthBounds) and (typed.return_loss, typed.vswr) != (None, None):
        criterion = Criterion.of(typed.return_loss, typed.vswr)
    else:
        stated = list(filter(None, (_criterion(band, "return_loss"), _criterion(band, "vswr"))))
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
    "isolation": _coupling,
    "ecc": _coupling,
    "limit_table": _table,
    "bandwidth": _bandwidth,
    "gain": _gain,
    "realized_gain": _gain,
    **dict.fromkeys(_PATTERN_QUANTITIES, _pattern),
}
