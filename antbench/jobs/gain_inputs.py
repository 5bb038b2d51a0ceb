"""What the user names for a gain, turned into readings and conditions."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias, TypeGuard, cast, get_args

import numpy as np

from antbench.analysis.arrays import FREQUENCY_TOLERANCE
from antbench.analysis.curve import UNSTATED_FREQUENCY, Curve
from antbench.analysis.gain.evidence import FrequencySelection
from antbench.analysis.gain.readings import (
    LINK_TITLES,
    GainKind,
    Gate,
    LevelUnit,
    RangeConditions,
    Reading,
    ReceiverKind,
    Reflection,
)
from antbench.config.antenna_range import (
    STRAY_SIGNAL,
    GainSource,
    ValueOrFile,
    gain_curve,
    is_value,
    loss_curve,
    reflection,
)
from antbench.config.frequencies import Frequencies, is_range, listed, parse_frequencies
from antbench.config.quantities import DECIBELS, DELAY, FREQUENCY, POWER, Typed, parse_range
from antbench.errors import InputError
from antbench.files.gain.links import read_link
from antbench.files.gain.record import is_record, read_readings
from antbench.files.gain.table import describes_gain
from antbench.files.output import PathLike
from antbench.files.sweep.in_memory import listed_sweeps
from antbench.jobs.gain_geometry import Geometry

LevelSources: TypeAlias = "ValueOrFile | Sequence[ValueOrFile]"
"""A value, a file or a Network; several are repeats of one reading."""


@dataclass(frozen=True)
class LinkReader:
    """How the files of one calculation are read."""

    trace: str | None = None
    s11_trace: str | None = None
    freq_unit: str | None = None
    is_ratio: bool = True
    geometry: Geometry = field(default_factory=Geometry)
    columns: str | None = None

    def links(self, named: Mapping[str, "LevelSources | None"]) -> dict[str, Reading]:
        repeats = {link: _repeats_of(given) for link, given in named.items()}
        links = {
            link: self._joined(link, [self._link(source, link) for source in sources])
            for link, sources in repeats.items()
            if sources
        }
        brought: dict[str, Reading] = {}
        for link in links:
            saved = _saved_with(link, repeats[link])
            brought |= {name: self._joined(name, each) for name, each in saved.items()}
        if "test_cross" not in links | brought:
            brought.pop("standard_cross", None)
        return links | {name: each for name, each in brought.items() if name not in links}

    def reflections(self, named: Mapping[str, "ValueOrFile | None"]) -> dict[str, Reflection]:
        return {
            antenna: reflection(source, antenna, self.s11_trace, self.freq_unit)
            for antenna, source in named.items()
            if source is not None
        }

    def losses(self, named: Mapping[str, "ValueOrFile | None"]) -> dict[str, Curve]:
        given = {link: source for link, source in named.items() if source is not None}
        return {link: loss_curve(source, self.freq_unit) for link, source in given.items()}

    def _joined(self, link: str, repeats: list[Reading]) -> Reading:
        return _as_repeats(self.geometry.placed(link, repeats), link)

    def _link(self, source: ValueOrFile, link: str) -> Reading:
        if isinstance(source, float | int) or is_value(source):
            level_db, unit = parse_level(str(source))
            return Reading(UNSTATED_FREQUENCY, np.array([[level_db]]), unit=unit)
        return read_link(
            source,
            link,
            trace=self.trace,
            freq_unit=self.freq_unit,
            is_ratio=self.is_ratio,
            columns=self.columns,
        )


def parse_level(typed: Typed) -> tuple[float, LevelUnit | None]:
    """A received power, or S21 in dB. A bare number can be either."""
    text = str(typed).strip().lower()
    if text.endswith("db"):
        return DECIBELS(typed), "dB"
    return POWER(typed), "dBm" if re.search(r"[a-z]$", text) else None


def parse_gate(typed: Typed | tuple[Typed, Typed]) -> Gate:
    """`12ns` after the direct arrival, or `START:STOP` on the time-domain plot."""
    if isinstance(typed, tuple) or (isinstance(typed, str) and is_range(typed)):
        start_s, stop_s = parse_range(typed, DELAY)
        return Gate(stop_s, start_s)
    if DELAY(typed) <= 0:
        raise InputError(f"A gate of '{typed}' keeps nothing. Example: 12ns.")
    return Gate(DELAY(typed))


def parse_selection(freq: Frequencies | None, points: int | None) -> FrequencySelection:
    """One range without `points` keeps the files' own samples."""
    entries = [] if freq is None else listed(freq)
    if not entries and points is None:
        return None
    if len(entries) == 1 and is_range(entries[0]) and points is None:
        return parse_range(str(entries[0]), FREQUENCY)
    return parse_frequencies(entries, points)


def overridden(
    stated: RangeConditions,
    geometry: Geometry,
    *,
    noise_floor: Typed | None,
    receiver: ReceiverKind | None = None,
    gate: Typed | tuple[Typed, Typed] | None,
    cable_losses: Mapping[str, Curve],
    stray_signal: Typed | None = None,
) -> RangeConditions:
    """An option takes the place of what the bench file says."""
    limits = stated.limits
    if stray_signal is not None:
        given = limits.stated | {"stray_signal_db"}
        limits = replace(limits, stray_signal_db=STRAY_SIGNAL(stray_signal), stated=given)
    return replace(
        geometry.over(stated),
        limits=limits,
        receiver=checked_receiver(receiver),
        noise_floor_db=None if noise_floor is None else parse_level(noise_floor)[0],
        gate=None if gate is None else parse_gate(gate),
        cable_losses={**stated.cable_losses, **cable_losses},
    )


def checked_receiver(receiver: ReceiverKind | None) -> ReceiverKind | None:
    if receiver is not None and receiver not in get_args(ReceiverKind):
        raise InputError(f"A receiver is {', '.join(get_args(ReceiverKind))}, not '{receiver}'.")
    return receiver


def split_columns(columns: str | Sequence[str] | None) -> tuple[str | None, str | None]:
    """The description of the standard's gain table, and that of the readings' files."""
    given = [columns] if isinstance(columns, str) else list(columns or ())
    of_gain = [each for each in given if describes_gain(each)]
    of_readings = [each for each in given if each not in of_gain]
    if len(of_gain) > 1 or len(of_readings) > 1:
        raise InputError(
            "Give --columns at most once for the gain table and once for the readings."
        )
    return next(iter(of_gain), None), next(iter(of_readings), None)


def with_standard(
    stated: RangeConditions,
    gain: GainSource | None,
    kind: GainKind | None,
    freq_unit: str | None = None,
    columns: str | None = None,
    axis: tuple[Typed | None, Typed | None] = (None, None),
) -> RangeConditions:
    if kind not in (None, "realized", "ieee"):
        raise InputError(f"A standard's gain is 'realized' or 'ieee', not '{kind}'.")
    axis_hz = FREQUENCY.optional(axis[0]), FREQUENCY.optional(axis[1])
    if (columns or any(axis_hz)) and (gain is None or is_value(gain)):
        raise InputError("These columns or this axis describe a table. Give it as --standard-gain.")
    curve = stated.standard_gain
    if gain is not None:
        curve = gain_curve(gain, freq_unit, columns=columns, axis_hz=axis_hz)
    return replace(
        stated, standard_gain=curve, standard_gain_kind=kind or stated.standard_gain_kind
    )


def saved_files(given: "LevelSources | None") -> list[PathLike]:
    """The saved gains among a reading's repeats."""
    return [each for each in _repeats_of(given) if _is_saved(each)]


def _repeats_of(given: "LevelSources | None") -> list[ValueOrFile]:
    if isinstance(given, list | tuple | np.ndarray) or hasattr(given, "ntwk_set"):
        return listed_sweeps(given)
    return [] if given is None else [cast("ValueOrFile", given)]


def _is_saved(source: object) -> TypeGuard[PathLike]:
    return not is_value(source) and is_record(source)


def _saved_with(link: str, sources: list[ValueOrFile]) -> dict[str, list[Reading]]:
    """A saved gain brings the whole readings that belong with this one."""
    saved = [read_readings(source).links for source in saved_files(sources)]
    return {
        name: [links[name] for links in saved]
        for name in (f"{link}_cross", f"{link}_again")
        if len(saved) == len(sources)
        and all(name in links and _same_axis(links[name], links[link]) for links in saved)
    }


def _as_repeats(readings: list[Reading], link: str) -> Reading:
    first = readings[0]
    if len(readings) == 1:
        return first
    units = {reading.unit for reading in readings} - {None}
    if len(units) > 1 or not all(_same_axis(first, reading) for reading in readings):
        raise InputError(
            f"The repeats of the {LINK_TITLES[link]} differ in their frequencies or their unit. "
            "Repeats are the same measurement, taken again."
        )
    if len({reading.distance_m is None for reading in readings}) > 1:
        raise InputError(
            f"Only some repeats of the {LINK_TITLES[link]} have a distance. Give one for each."
        )
    floors_db = [each.noise_floor_db for each in readings if each.noise_floor_db is not None]
    phases = [reading.phase_deg for reading in readings if reading.phase_deg is not None]
    files = [reading.origin.file for reading in readings if reading.origin.file]
    simulated = any(reading.origin.simulated for reading in readings)
    return replace(
        first,
        level_db=np.vstack([reading.level_db for reading in readings]),
        phase_deg=np.vstack(phases) if len(phases) == len(readings) else None,
        unit=next(iter(units), None),
        noise_floor_db=max(floors_db, default=None),
        distance_m=tuple(m for reading in readings for m in reading.distance_m or ()) or None,
        origin=replace(first.origin, file=", ".join(files) or None, simulated=simulated),
        warnings=tuple(text for reading in readings for text in reading.warnings),
    )


def _same_axis(first: Reading, second: Reading) -> bool:
    return first.frequency_hz.shape == second.frequency_hz.shape and np.allclose(
        first.frequency_hz, second.frequency_hz, rtol=FREQUENCY_TOLERANCE, equal_nan=True
    )
